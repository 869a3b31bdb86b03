"""Whether two models or two transition systems are equivalent."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from . import _native
from ._errors import blaming, warn
from ._minimal import Minimal
from ._models import Frame, alone, is_path
from ._questions import Adjacency, neighbours
from ._systems import Equivalence, Lts, hidden_names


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
    (one, one_frame), (other, other_frame) = _side("`first`", first), _side("`second`", second)
    sides, frames = (one, other), (one_frame, other_frame)
    with blaming("expected names for `equivalence` and `tau`"):
        found = _native.compare(sides, equivalence, hidden_names(tau), neighbours(adjacency))
    warn([*(warning for frame in frames if frame for warning in frame.warnings), *found["diagnostics"]])
    lets, formula = found["explanation"] or (None, None)
    if found["witness"] is None:
        return Comparison(found["equivalent"], lets, formula)
    (side, number), (size, has_x_first, name) = found["witness"]
    source, frame = (first, second)[side], frames[side] or Frame(has_x_first)
    point: Hashable
    if isinstance(source, Minimal):
        point = source._point(number)
    elif len(size) > 1:
        point = frame.point(number, size)
    else:
        point = name if frame.nodes is None else frame.nodes[number]
    return Comparison(False, lets, formula, side, point)


def _side(name: str, source: Any) -> tuple[_native.Model | _native.Minimal | _native.Lts | str, Frame | None]:
    """What the library takes for it, and its axes unless it knows those itself."""
    if isinstance(source, Minimal | Lts):
        return source._native, None
    return (os.fsdecode(source), None) if is_path(source) else alone(name, source)
