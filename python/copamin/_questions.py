"""Translates a question and its operands for the library, and the answers back.

The library matches the operands to the loads. All that is decided here is which way the axes run.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np

from . import _native
from ._errors import Diagnostic, blaming
from ._models import Frame, has_x_first, is_path
from ._objects import Prepared

# None is "full", or what a minimised model says.
Adjacency = Literal["full", "face"] | None
Spacing = Sequence[float] | float | Literal["pixels", "mm", "um"] | None
Warnings = list[Diagnostic | str]
# A model without a name replaces the first `load`.
Named = list[tuple[str | None, _native.Model | float | str]]


@dataclass(frozen=True)
class Operands:
    """What the library takes."""

    named: Named
    standing: Named
    spacing: list[float] | str | None
    adjacency: _native.Neighbours | None
    checker: _native.Checker


@dataclass(frozen=True)
class Arguments:
    """What the user gave."""

    model: Any
    named: dict[str, Any]
    spacing: Spacing
    adjacency: Adjacency


class Sources:
    """The models and numbers of one call, or of a checker. An object is converted once for each way of the axes."""

    def __init__(self, arguments: Arguments) -> None:
        self._given: dict[str | None, Any] = {} if arguments.model is None else {None: arguments.model}
        self._given.update(arguments.named.items())
        self._prepared: dict[tuple[str | None, bool], Prepared] = {}
        # Before the axes are known, a single pixel stands in for each object.
        self.stand_ins: Named = [(name, _stand_in(name, source)) for name, source in self._given.items()]

    def has_files(self) -> bool:
        return any(isinstance(operand, str) for _, operand in self.stand_ins)

    def models(self) -> list[_native.Model]:
        return [operand for _, operand in self.stand_ins if isinstance(operand, _native.Model)]

    def operands(self, frame: Frame, in_use: list[_native.Model]) -> Named:
        """The stand-ins, with the real model for each that is in use."""
        named = list(self.stand_ins)
        for place, (name, operand) in enumerate(named):
            if isinstance(operand, _native.Model) and any(map(operand.is_same, in_use)):
                key, called = (name, frame.has_x_first), f"`{name or 'model'}`"
                if key not in self._prepared:
                    self._prepared[key] = frame.prepare(called, self._given[name])
                named[place] = (name, frame.adopt(called, self._prepared[key]))
        return named


def _stand_in(name: str | None, source: Any) -> _native.Model | float | str:
    if is_path(source):
        return os.fsdecode(source)
    if name is not None and isinstance(source, Real):
        with blaming(f"`{name}` is too large a number"):
            return float(source)
    pixel = _native.Model.from_array(np.zeros(1, np.uint8), [1, 1], None)
    return pixel.with_x_first() if has_x_first(source) else pixel


@dataclass(frozen=True)
class Standing:
    """What holds for many questions. The default is for a single one."""

    sources: Sources = field(default_factory=lambda: Sources(Arguments(None, {}, None, None)))
    checker: _native.Checker = field(default_factory=_native.Checker.forgetful)


def neighbours(adjacency: Adjacency) -> _native.Neighbours | None:
    return None if adjacency is None else _native.Neighbours(str(adjacency))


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
class Posed:
    """A question that is ready for the library."""

    question: _native.Question
    operands: Operands
    frame: Frame

    def answers(self) -> tuple[list[tuple[str, Any]], Warnings]:
        outcome = self.question.answer(self.operands)
        frame = self.frame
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


def frame_for(models: list[_native.Model]) -> Frame:
    """One model with x first, as NIfTI has it, turns the axes of all."""
    return Frame(any(model.has_x_first() for model in models))


def pose(question: _native.Question, arguments: Arguments, standing: Standing | None = None) -> Posed:
    """The library says which models the question uses, and those decide the axes."""
    standing = standing or Standing()
    own, kept = Sources(arguments), standing.sources
    if question.is_expression() and not own.has_files() and not kept.stand_ins:
        in_use = own.models()
    else:
        in_use = question.models_in_use(Operands(own.stand_ins, kept.stand_ins, None, None, standing.checker))
    frame = frame_for(in_use)
    standing_operands, own_operands = kept.operands(frame, in_use), own.operands(frame, in_use)
    spacing, adjacency = frame.spacing(arguments.spacing), neighbours(arguments.adjacency)
    return Posed(question, Operands(own_operands, standing_operands, spacing, adjacency, standing.checker), frame)
