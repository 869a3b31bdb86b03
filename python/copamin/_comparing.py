"""Whether two models or two transition systems are equivalent."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._checking import minimise
from ._errors import Error, blaming, warn
from ._minimal import Minimal
from ._models import is_path
from ._systems import Equivalence, Lts, hidden_names


@dataclass(frozen=True)
class Comparison:
    """What `compare` gives. It is true if the two are equivalent.

    For systems, `formula` is in mCRL2's language and holds in the first. For models, it holds at `point`
    of the one numbered `model`, 0 or 1, and nowhere in the other. A point is an index or a node.
    """

    equivalent: bool
    lets: str | None = None
    formula: str | None = None
    model: int | None = None
    point: Hashable | None = None

    def __bool__(self) -> bool:
        return self.equivalent


def compare(
    first: Any, second: Any, equivalence: Equivalence | None = None, *, tau: str | Iterable[str] = ()
) -> Comparison:
    """Compares two of `Lts` or `.aut` files, by default modulo `branching-bisim`; or any two models."""
    if _is_system(first) != _is_system(second):
        raise Error("only one of the two is a transition system")
    if _is_system(first):
        return _compare_systems(first, second, equivalence or "branching-bisim", tau)
    if equivalence is not None or tau:
        raise Error("`equivalence` and `tau` are for transition systems")
    return _compare_models([model if isinstance(model, Minimal) else minimise(model) for model in (first, second)])


def _is_system(given: Any) -> bool:
    return isinstance(given, Lts) or (is_path(given) and os.fsdecode(given).lower().endswith((".aut", ".aut.gz")))


def _compare_systems(first: Any, second: Any, equivalence: Equivalence, tau: str | Iterable[str]) -> Comparison:
    one, other = (given if isinstance(given, Lts) else Lts.read(given) for given in (first, second))
    with blaming("expected names for `equivalence` and `tau`"):
        equivalent, explanation, _, warnings = one._native.compare(other._native, equivalence, hidden_names(tau))
    warn(warnings)
    lets, formula = explanation or (None, None)
    return Comparison(equivalent, lets, formula)


def _compare_models(models: list[Minimal]) -> Comparison:
    _, explanation, unmatched, warnings = models[0]._native.compare(models[1]._native)
    warn(warnings)
    if unmatched is None:
        return Comparison(True)
    side, number = unmatched
    lets, formula = explanation or (None, None)
    return Comparison(False, lets, formula, side, _point(models[side], number))


def _point(model: Minimal, number: int) -> Hashable:
    if not model._has_points:
        # It was pickled as its graph alone, whose points are the classes.
        number = int(np.argmax(model.labels.ravel(order="F" if model._has_x_first else "C") == number))
    if model.nodes is not None:
        return model.nodes[number]
    index = np.unravel_index(number, model.labels.shape, order="F" if model._has_x_first else "C")
    return tuple(int(place) for place in index)
