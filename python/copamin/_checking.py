"""Expressions, specifications and minimisation."""

import os
from collections.abc import Sequence
from numbers import Real
from typing import Any, Literal

import numpy as np

from . import _native
from ._errors import Error, blaming, warn
from ._minimal import Minimal
from ._models import Frame

Adjacency = Literal["full", "face"]
Spacing = Sequence[float] | float | None


class _Question:
    """An expression or a specification, with its operands as native models and numbers."""

    def __init__(self, text: Any, is_expression: bool, model: Any, named: dict[str, Any], spacing: Spacing) -> None:
        # A specification has quotes.
        is_file = isinstance(text, os.PathLike) or (
            isinstance(text, str) and '"' not in text and text.lower().endswith((".imgql", ".grql"))
        )
        with blaming("expected the text of a formula"):
            if is_file and not is_expression:
                self.check = _native.Check("", os.fsdecode(text), False)
            else:
                self.check = _native.Check(text, None, is_expression)
        with blaming("a number is too large"):
            numbers = [(name, float(value)) for name, value in named.items() if isinstance(value, Real)]
        sources: dict[str | None, Any] = {} if model is None else {None: model}
        sources.update((name, value) for name, value in named.items() if not isinstance(value, Real))

        loads = [] if is_expression else self.check.loads(numbers)
        for name, _ in loads:
            if name in dict(numbers):
                raise Error(f"`{name}` is a load, and a number cannot replace it")
        if model is None and not is_expression and "model" in sources and "model" not in dict(loads):
            sources = {None: sources.pop("model"), **sources}
        kept = {name: path for name, path in loads[None in sources :] if name not in sources}
        self.frame = Frame([*sources.values(), *kept.values()], spacing)
        if spacing is not None:
            sources.update(kept.items())
        models = [(name, self.frame.model(f"`{name or 'model'}`", source)) for name, source in sources.items()]
        self.operands = (models, numbers)

    def answers(self, adjacency: Adjacency) -> list[tuple[str, Any]]:
        answers, size, warnings = self.check.run(self.operands, str(adjacency))
        self.frame.warnings += warnings
        return [
            (name, self.frame.array(value, size) if isinstance(value, np.ndarray) else value) for name, value in answers
        ]


def evaluate(
    expression: str, model: Any = None, /, *, spacing: Spacing = None, adjacency: Adjacency = "full", **named: Any
) -> Any:
    """The value of one expression: a Boolean array, a float32 array, a number or a truth value.

    Each keyword defines a name. A Boolean array is a set, any other grey image a number image, a
    number a number, and a colour image a model for `red`, `green` and `blue`. `ap` looks at `model`,
    or else at the first image. `spacing` follows the axes of the arrays.
    """
    question = _Question(expression, True, model, named, spacing)
    [(_, value)] = question.answers(adjacency)
    warn(question.frame.warnings)
    return value


def check(
    specification: str | os.PathLike[str],
    model: Any = None,
    /,
    *,
    spacing: Spacing = None,
    adjacency: Adjacency = "full",
    **loads: Any,
) -> dict[str, Any]:
    """The value of each `save` and `print` of a specification, by its name. No file is written.

    `specification` is the text, or the path of a file. `model` replaces the first `load`, and each
    keyword the `load` of its name; the other loads read their files. A keyword may also define a number.
    """
    question = _Question(specification, False, model, loads, spacing)
    values: dict[str, Any] = {}
    for name, value in question.answers(adjacency):
        if name in values:
            question.frame.warnings.append(f"several answers are called {name!r}, and only the last is kept")
        values[name] = value
    warn(question.frame.warnings)
    return values


def minimise(
    model: Any,
    *,
    specification: str | os.PathLike[str] | None = None,
    spacing: Spacing = None,
    adjacency: Adjacency = "full",
    **loads: Any,
) -> Minimal:
    """Merges the points that no formula tells apart.

    `model` is an array, a path, a nibabel image, or a networkx graph whose nodes have `atoms`. With a
    `specification`, and keywords as for `check`, only the tests that it makes tell points apart.
    """
    if specification is not None and model is not None:
        question = _Question(specification, False, model, loads, spacing)
        frame, native = question.frame, question.operands[0][0][1]
        minimal = question.check.minimise(question.operands, str(adjacency))
    elif loads:
        raise Error(f"`{next(iter(loads))}` is no option of `minimise`, and there is no specification to load it")
    else:
        frame = Frame([model], spacing)
        native = frame.model("`model`", model)
        minimal = native.minimise(str(adjacency))
    warn(frame.warnings + minimal.warnings())
    nodes = frame.nodes or (list(native.point_names()) if len(minimal.size()) == 1 else None)
    return Minimal(minimal, frame.array(minimal.labels(), minimal.size()), nodes)
