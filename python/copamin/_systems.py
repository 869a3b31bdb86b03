"""Labelled transition systems."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import blaming, warn

Equivalence = Literal["bisim", "branching-bisim", "dpbranching-bisim", "weak-bisim", "dpweak-bisim"]


class Lts:
    """A transition system from triples of a source, a label and a target. `tau` is silent.

    States count from 0, up to the greatest that is named unless `states` says how many there are.
    """

    def __init__(
        self, transitions: Iterable[tuple[int, str, int]], initial: int = 0, states: int | None = None
    ) -> None:
        with blaming("a transition is a state, a label and a state, and states count from 0"):
            triples = [(source, label, target) for source, label, target in transitions]
            if states is None:
                states = 1 + int(max([initial, *(max(source, target) for source, _, target in triples)]))
            self._native = _native.Lts(initial, states, triples)

    @classmethod
    def _of(cls, native: _native.Lts) -> "Lts":
        lts = cls.__new__(cls)
        lts._native = native
        return lts

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Lts":
        """Reads an `.aut` file."""
        with blaming("expected a path"):
            return cls._of(_native.Lts.open(os.fsdecode(path)))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes an `.aut` file, whole or not at all."""
        with blaming("expected a path"):
            self._native.save(os.fsdecode(path))

    @property
    def initial(self) -> int:
        """The initial state."""
        return self._native.initial()

    @property
    def states(self) -> int:
        """The number of states."""
        return self._native.states()

    @property
    def transitions(self) -> list[tuple[int, str, int]]:
        """The source, the label and the target of each transition."""
        return self._native.transitions()

    def __repr__(self) -> str:
        return f"<copamin.Lts: {self.states} states>"

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._native = _native.Lts.from_bytes(state)


@dataclass(frozen=True, eq=False)
class Reduced:
    """The minimal system, and for each original state its state there."""

    lts: Lts
    classes: NDArray[np.uint32]


def hidden_names(tau: str | Iterable[str]) -> list[str]:
    return tau.split(",") if isinstance(tau, str) else list(tau)


def reduce(
    system: Lts | str | os.PathLike[str],
    equivalence: Equivalence = "branching-bisim",
    *,
    tau: str | Iterable[str] = (),
) -> Reduced:
    """Minimises an `Lts` or an `.aut` file. `tau` names more actions that are silent."""
    with blaming("expected an `Lts` or a path, and names for `equivalence` and `tau`"):
        hidden = hidden_names(tau)
        if isinstance(system, Lts):
            minimal, classes, warnings = system._native.reduce(equivalence, hidden)
        else:
            minimal, classes, warnings = _native.reduce_file(os.fsdecode(system), equivalence, hidden)
    warn(warnings)
    return Reduced(Lts._of(minimal), classes)
