"""Expressions, specifications and minimisation, one question at a time."""

import os
from typing import Any

from . import _questions
from ._errors import Error, warn
from ._minimal import Minimal
from ._models import alone
from ._questions import Adjacency, Arguments, Spacing, pose


def evaluate(
    expression: str, model: Any = None, /, *, spacing: Spacing = None, adjacency: Adjacency = None, **named: Any
) -> Any:
    """The value of one expression: a Boolean array, a float32 array, a number or a truth value.

    Each keyword defines a name. A Boolean array is a set, any other grey image a number image, a
    number a number, and a colour image a model for `red`, `green` and `blue`. `ap` looks at `model`,
    or else at the first image. `spacing` follows the axes of the arrays,
    or is "pixels", or "mm" or "um" for what a file states.
    """
    arguments = Arguments(model, named, spacing, adjacency)
    value, warnings = pose(_questions.expression(expression), arguments).value()
    warn(warnings)
    return value


def check(
    specification: str | os.PathLike[str],
    model: Any = None,
    /,
    *,
    spacing: Spacing = None,
    adjacency: Adjacency = None,
    **loads: Any,
) -> dict[str, Any]:
    """The value of each `save` and `print` of a specification, by its name. No file is written.

    `specification` is the text, or the path of a file. `model` replaces the first `load`, and each
    keyword the `load` of its name; the other loads read their files. A keyword may also give a number,
    in place of the `let` of its name.
    """
    arguments = Arguments(model, loads, spacing, adjacency)
    values, warnings = pose(_questions.specification(specification), arguments).values_by_name()
    warn(warnings)
    return values


def minimise(
    model: Any,
    *,
    specification: str | os.PathLike[str] | None = None,
    spacing: Spacing = None,
    adjacency: Adjacency = None,
    **loads: Any,
) -> Minimal:
    """Merges the points that no formula tells apart.

    `model` is an array, a path, a nibabel image, or a networkx graph whose nodes have `atoms`. With a
    `specification`, and keywords as for `check`, only the tests that it makes tell points apart.
    """
    if specification is not None and model is not None:
        posed = pose(_questions.specification(specification), Arguments(model, loads, spacing, adjacency))
        frame, minimal = posed.frame, posed.question.minimise(posed.operands)
    elif loads:
        raise Error(f"`{next(iter(loads))}` is no option of `minimise`, and there is no specification to load it")
    else:
        native, frame = alone("`model`", model)
        steps = frame.spacing(spacing)
        if isinstance(steps, str):
            native = native.with_unit(steps)
        elif steps is not None:
            native = native.with_spacing(steps * 3 if len(steps) == 1 else steps)
        minimal = native.minimise(_questions.neighbours(adjacency))
    warn([*frame.warnings, *minimal.diagnostics()])
    return Minimal(minimal, frame)
