"""Questions whose answers are tables: a sweep, and the objects of a set."""

import math
import os
import sys
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _questions
from ._errors import Error, blaming, warn
from ._questions import Adjacency, Arguments, Spacing, pose

_WHOLE_COLUMNS = {"part", "volume", "xmin", "ymin", "zmin", "xmax", "ymax", "zmax"}
# Seconds before progress is first shown, and then between two updates.
_PATIENCE = 2.0
_TICK = 0.2


def sweep(
    specification: str | os.PathLike[str],
    parameters: Mapping[str, Iterable[float] | str],
    model: Any = None,
    /,
    *,
    spacing: Spacing = None,
    adjacency: Adjacency = None,
    progress: bool = True,
    **loads: Any,
) -> list[dict[str, Any]]:
    """Tries every combination of some numbers of a specification, and gives a row for each.

    `parameters` has the values for each name: numbers, or a text "FROM:TO:STEP" with both ends included.
    A row has each parameter, each `print`, and "error", which is None unless that setting failed; its
    prints are then NaN. The rest is as for `check`. With `progress`, a long run counts on standard error.
    """
    if not isinstance(parameters, Mapping):
        raise Error('`parameters` is a dictionary such as {"lo": [0.7, 0.8]}')
    values = [(str(name), _values_of(name, given)) for name, given in parameters.items()]
    # Finding the axes reads the text, which may need a number for each parameter.
    stand_ins = {name: 0 for name, _ in values if name not in loads}
    posed = pose(_questions.specification(specification), Arguments(model, loads | stand_ins, spacing, adjacency))
    operands = replace(posed.operands, named=[pair for pair in posed.operands.named if pair[0] not in stand_ins])
    counter = _Counter(progress)
    try:
        swept = posed.question.sweep(operands, values, counter.show)
    finally:
        counter.close()
    header = [*(name for name, _ in values), *swept["prints"], "error"]
    remarks = [*posed.frame.warnings, *swept["diagnostics"]]
    for place, name in enumerate(header):
        while header[place] in header[:place]:
            header[place] += "_"
        if header[place] != name:
            remarks.append(f"two columns would be called {name!r}, so one is {header[place]!r}")
    warn(remarks)
    missing = [math.nan] * len(swept["prints"])
    return [
        dict(zip(header, [*setting, *(prints or missing), error], strict=True))
        for setting, prints, error in swept["rows"]
    ]


def _values_of(name: str, given: Iterable[float] | str) -> list[float] | str:
    forms = f'the values of `{name}` are some numbers, or a text "FROM:TO:STEP" or "A,B,C"'
    if isinstance(given, bytes):
        raise Error(forms)
    with blaming(forms):
        return given if isinstance(given, str) else [float(value) for value in given]


class _Counter:
    """Shows how far a sweep is, on one line that is cleared at the end."""

    def __init__(self, is_wanted: bool) -> None:
        self._due = time.monotonic() + _PATIENCE if is_wanted else math.inf
        self._shown = ""

    def show(self, done: int, settings: int) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _TICK
            self._shown = f"sweeping: {done} of {settings} settings"
            print(f"\r{self._shown}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._shown:
            print(f"\r{' ' * len(self._shown)}\r", end="", file=sys.stderr, flush=True)


def objects(
    expression: str, model: Any = None, /, *, spacing: Spacing = None, adjacency: Adjacency = None, **named: Any
) -> dict[str, NDArray[Any]]:
    """Measures each connected part of a set, and gives the columns that `save "objects.csv"` writes.

    It takes what `evaluate` takes. "mean", "min" and "max" are of `model`, or else of the first image that
    is no Boolean array.
    """
    named = dict(sorted(named.items(), key=lambda item: getattr(item[1], "dtype", None) == np.dtype(bool)))
    posed = pose(_questions.expression(expression), Arguments(model, named, spacing, adjacency))
    found = posed.question.objects(posed.operands)
    warn([*posed.frame.warnings, *found["diagnostics"]])
    return {name: numbers.astype(np.int64) if name in _WHOLE_COLUMNS else numbers for name, numbers in found["columns"]}
