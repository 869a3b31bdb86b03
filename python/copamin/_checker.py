"""Many questions about the same models."""

import os
from dataclasses import replace
from numbers import Real
from typing import Any

from . import _native, _questions
from ._errors import Error, blaming, warn
from ._models import Frame, is_path, snapshot
from ._questions import Adjacency, Arguments, Posed, Setting, Spacing, pose


class Checker:
    """Opens its models once, and answers any number of specifications and expressions about them.

    It takes what `check` and `evaluate` take, and gives the same answers and warnings. It keeps values
    by their formula in about `memory` bytes, 1 GiB by default, so a second question costs only what
    changed. Arrays and graphs are copied when it is made. A file that has changed is read again.
    """

    def __init__(
        self,
        model: Any = None,
        /,
        *,
        spacing: Spacing = None,
        adjacency: Adjacency = None,
        memory: int | None = None,
        **loads: Any,
    ) -> None:
        with blaming("a model cannot be copied"):
            copies = {name: snapshot(source) for name, source in loads.items()}
            self._arguments = Arguments(snapshot(model), copies, snapshot(spacing), adjacency)
        self._memory = memory
        # By whether x comes first, which a later question can decide.
        self._settings: dict[bool, Setting] = {}
        self._setting_for(False)

    def evaluate(self, expression: str, /, **named: Any) -> Any:
        """The value of one expression, as `copamin.evaluate` gives it. Keywords hold for this call only."""
        value, warnings = self._pose(_questions.expression(expression), named).value()
        warn(warnings)
        return value

    def check(self, specification: str | os.PathLike[str], /, **loads: Any) -> dict[str, Any]:
        """Each `save` and `print` by its name, as `copamin.check` gives them. Keywords hold for this call only."""
        values, warnings = self._pose(_questions.specification(specification), loads).values_by_name()
        warn(warnings)
        return values

    def _pose(self, question: _native.Question, named: dict[str, Any]) -> Posed:
        spacing = named.pop("spacing", self._arguments.spacing)
        adjacency = named.pop("adjacency", self._arguments.adjacency)
        if "memory" in named:
            raise Error("`memory` is set when the checker is made")

        def setting_for(is_x_first: bool) -> Setting:
            kept = self._setting_for(is_x_first)
            # The call's arrays need not have the shape of those that they replace.
            frame = Frame(kept.frame.has_x_first) if self._loses_all_arrays_to(named) else kept.frame.copy()
            return replace(kept, frame=frame)

        return pose(question, Arguments(None, named, spacing, adjacency), setting_for)

    def _loses_all_arrays_to(self, named: dict[str, Any]) -> bool:
        own = {"model": self._arguments.model, **self._arguments.named}
        return all(
            name in named or source is None or is_path(source) or isinstance(source, Real)
            for name, source in own.items()
        )

    def _setting_for(self, is_x_first: bool) -> Setting:
        is_x_first = is_x_first or self._arguments.has_x_first()
        if is_x_first not in self._settings:
            frame = Frame(is_x_first)
            operands = self._arguments.operands(frame)
            with blaming("`memory` is a number of bytes"):
                memory = None if self._memory is None else int(self._memory)
                # Each question gives the spacing, since that may have more arrays.
                self._settings[is_x_first] = Setting(frame, _native.Checker(replace(operands, spacing=None), memory))
        return self._settings[is_x_first]

    def __getstate__(self) -> dict[str, Any]:
        """A copy in another process starts with nothing kept."""
        return {**self.__dict__, "_settings": {}}
