"""Translates a question and its operands for the library, and the answers back.

The library matches the operands to the loads. All that is decided here is which way the axes run.
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from . import _native
from ._errors import Diagnostic, blaming
from ._models import Frame, has_x_first, is_path

# None is "full", or what a minimised model says.
Adjacency = Literal["full", "face"] | None
Spacing = Sequence[float] | float | Literal["pixels", "mm", "um"] | None
Warnings = list[Diagnostic | str]


@dataclass(frozen=True)
class Operands:
    """What the library takes. A model without a name replaces the first `load`."""

    named: list[tuple[str | None, _native.Model | float | str]]
    spacing: list[float] | str | None
    adjacency: _native.Neighbours | None


@dataclass(frozen=True)
class Arguments:
    """What the user gave."""

    model: Any
    named: dict[str, Any]
    spacing: Spacing
    adjacency: Adjacency

    def has_x_first(self) -> bool:
        return any(map(has_x_first, [self.model, *self.named.values()]))

    def operands(self, frame: Frame) -> Operands:
        named: list[tuple[str | None, _native.Model | float | str]] = []
        if self.model is not None:
            named.append((None, _model(frame, "model", self.model)))
        for name, value in self.named.items():
            with blaming(f"`{name}` is too large a number"):
                number = float(value) if isinstance(value, Real) else None
            named.append((name, _model(frame, name, value) if number is None else number))
        return Operands(named, frame.spacing(self.spacing), neighbours(self.adjacency))


def neighbours(adjacency: Adjacency) -> _native.Neighbours | None:
    return None if adjacency is None else _native.Neighbours(str(adjacency))


def _model(frame: Frame, name: str, source: Any) -> _native.Model | str:
    return os.fsdecode(source) if is_path(source) else frame.model(f"`{name}`", source)


def expression(text: str) -> _native.Question:
    with blaming("expected the text of a formula"):
        return _native.Question.expression(text)


def specification(source: str | os.PathLike[str]) -> _native.Question:
    # The text of a specification has quotes, and the name of a file has none.
    names_file = isinstance(source, str) and '"' not in source and source.lower().endswith((".imgql", ".grql"))
    with blaming("expected the text of a formula"):
        if isinstance(source, os.PathLike) or names_file:
            return _native.Question.file(os.fsdecode(source))
        return _native.Question.specification(source)


@dataclass(frozen=True)
class Setting:
    """What a question is asked in: the axes, and a checker whose models have those axes, if there is one."""

    frame: Frame
    checker: _native.Checker | None = None


@dataclass(frozen=True)
class Posed:
    """A question that is ready for the library."""

    question: _native.Question
    operands: Operands
    setting: Setting

    def answers(self) -> tuple[list[tuple[str, Any]], Warnings]:
        outcome = self.question.answer(self.operands, self.setting.checker)
        frame = self.setting.frame
        answers = [
            (name, frame.array(value, outcome["size"]) if isinstance(value, np.ndarray) else value)
            for name, value in outcome["answers"]
        ]
        return answers, [*frame.warnings, *outcome["diagnostics"]]

    def value(self) -> tuple[Any, Warnings]:
        [(_, value)], warnings = self.answers()
        return value, warnings

    def values_by_name(self) -> tuple[dict[str, Any], Warnings]:
        answers, warnings = self.answers()
        values: dict[str, Any] = {}
        for name, value in answers:
            if name in values:
                warnings.append(f"several answers are called {name!r}, and only the last is kept")
            values[name] = value
        return values, warnings


def pose(
    question: _native.Question,
    arguments: Arguments,
    setting_for: Callable[[bool], Setting] = lambda is_x_first: Setting(Frame(is_x_first)),
) -> Posed:
    """`setting_for` is told whether a model of this question has x first, as NIfTI does."""

    def posed_in(setting: Setting) -> Posed:
        return Posed(question, arguments.operands(setting.frame), setting)

    posed = posed_in(setting_for(arguments.has_x_first()))
    if posed.setting.frame.has_x_first or question.is_expression():
        return posed
    # A NIfTI file that the specification itself loads turns the axes too.
    files = question.files(posed.operands, posed.setting.checker)
    return posed_in(setting_for(True)) if any(map(has_x_first, files)) else posed
