"""Many questions about the same models."""

import difflib
import os
from typing import Any

from . import _native, _questions
from ._errors import Error, blaming, warn
from ._models import snapshot
from ._questions import Adjacency, Arguments, Posed, Sources, Spacing, Standing, frame_for, neighbours, pose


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
        self._start()
        warn(_slips_for_options(loads))

    def _start(self) -> None:
        with blaming("`memory` is a number of bytes"):
            checker = _native.Checker(None if self._memory is None else int(self._memory))
        sources = Sources(self._arguments)
        self._standing = Standing(sources, checker)
        neighbours(self._arguments.adjacency)
        # Slips show now, though a file, which only a question opens, may still turn the axes.
        frame = frame_for(sources.models())
        sources.operands(frame, sources.models())
        frame.spacing(self._arguments.spacing)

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
        return pose(question, Arguments(None, named, spacing, adjacency), self._standing)

    def __getstate__(self) -> dict[str, Any]:
        """A copy in another process starts with nothing kept."""
        return {"_arguments": self._arguments, "_memory": self._memory}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._arguments, self._memory = state["_arguments"], state["_memory"]
        self._start()


def _slips_for_options(keywords: dict[str, Any]) -> list[str]:
    """No question need use all of a checker's names, so a misspelt option would never be found out."""
    return [
        f"`{keyword}` is taken as a name for formulas; did you mean the option `{option}`?"
        for keyword in keywords
        for option in difflib.get_close_matches(keyword, ["spacing", "adjacency", "memory"], n=1, cutoff=0.8)
    ]
