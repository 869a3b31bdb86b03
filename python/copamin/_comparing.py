"""Whether two models or two transition systems are equivalent."""

import os
import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._checking import minimise
from ._errors import Error, blaming, warn
from ._minimal import Minimal
from ._models import is_path
from ._questions import Adjacency
from ._systems import Equivalence, Lts, hidden_names

_AUT_HEADER = re.compile(rb"(\xef\xbb\xbf)?\s*des\s*\(")


@dataclass(frozen=True)
class Comparison:
    """What `compare` gives. It is true if the two are equivalent.

    For systems, `formula` is in mCRL2's language and holds in the first. For models, it holds at `point`
    of the one numbered `model`, 0 or 1, and nowhere in the other. A point is a node, or an index in
    that model's own axes. `lets` goes before the formula. Both are None if there is no formula.
    """

    equivalent: bool
    lets: str | None = None
    formula: str | None = None
    model: int | None = None
    point: Hashable | None = None

    def __bool__(self) -> bool:
        return self.equivalent


def compare(
    first: Any,
    second: Any,
    equivalence: Equivalence | None = None,
    *,
    tau: str | Iterable[str] = (),
    adjacency: Adjacency = None,
) -> Comparison:
    """Compares two of `Lts` or `.aut` files, by default modulo `branching-bisim`; or any two models.

    Without an `adjacency`, an image takes that of a minimal model beside it.
    """
    with blaming("expected names for `tau`"):
        hidden = hidden_names(tau)
    is_system = [_is_system(first), _is_system(second)]
    if is_system[0] != is_system[1]:
        system, other = ("first", "second") if is_system[0] else ("second", "first")
        raise Error(f"only one is a transition system: `{system}`, and `{other}` is no `Lts` and no .aut file")
    if is_system[0] and adjacency is not None:
        raise Error("`adjacency` is for images")
    if is_system[0]:
        chosen = "branching-bisim" if equivalence is None else equivalence
        comparison, warnings = _compare_systems(first, second, chosen, hidden)
    elif equivalence is not None or hidden:
        raise Error("`equivalence` and `tau` are for transition systems")
    else:
        comparison, warnings = _compare_models(_minimal_models([first, second], adjacency))
    warn(warnings)
    return comparison


def _is_system(given: Any) -> bool:
    if not is_path(given):
        return isinstance(given, Lts)
    if os.fsdecode(given).lower().endswith((".aut", ".aut.gz")):
        return True
    if not (os.path.isfile(given) and os.access(given, os.R_OK)):
        return False
    with open(given, "rb") as file:
        return _AUT_HEADER.match(file.read(256)) is not None


def _compare_systems(first: Any, second: Any, equivalence: str, hidden: list[str]) -> tuple[Comparison, list[str]]:
    one, other = (given if isinstance(given, Lts) else Lts.read(given) for given in (first, second))
    with blaming("expected names for `equivalence` and `tau`"):
        equivalent, explanation, _, warnings = one._native.compare(other._native, equivalence, hidden)
    lets, formula = explanation or (None, None)
    return Comparison(equivalent, lets, formula), warnings


def _minimal_models(sources: list[Any], adjacency: Adjacency) -> list[Minimal]:
    def minimal(source: Any, adjacency: Adjacency) -> Minimal:
        return source if isinstance(source, Minimal) and adjacency is None else minimise(source, adjacency=adjacency)

    models = [minimal(source, adjacency) for source in sources]
    if not any(model._native.has_face_adjacency() for model in models):
        return models
    # Only a model that was minimised before has that adjacency unasked. Now the other takes it too.
    return [
        model if model._native.has_face_adjacency() or model.nodes is not None else minimal(source, "face")
        for source, model in zip(sources, models, strict=True)
    ]


def _compare_models(models: list[Minimal]) -> tuple[Comparison, list[str]]:
    _, explanation, unmatched, warnings = models[0]._native.compare(models[1]._native)
    if unmatched is None:
        return Comparison(True), warnings
    side, number = unmatched
    lets, formula = explanation or (None, None)
    return Comparison(False, lets, formula, side, _point(models[side], number)), warnings


def _point(model: Minimal, number: int) -> Hashable:
    if not model._has_points:
        # It was pickled as its graph alone, whose points are the classes.
        number = int(np.argmax(model.labels.ravel(order="F" if model._has_x_first else "C") == number))
    if model.nodes is not None:
        return model.nodes[number]
    index = np.unravel_index(number, model.labels.shape, order="F" if model._has_x_first else "C")
    return tuple(int(place) for place in index)
