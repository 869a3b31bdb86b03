"""Errors and warnings."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Span:
    """A stretch of a specification. Lines and columns count from 1, and the end is just past it."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int


@dataclass(frozen=True)
class Diagnostic:
    """An error, a warning or a note, with what to do about it. `str` gives it as a command shows it."""

    severity: Literal["error", "warning", "note"]
    message: str
    hints: list[str] = field(default_factory=list)
    span: Span | None = None
    _shown: str = field(default="", repr=False, compare=False)

    def __str__(self) -> str:
        return self._shown or self.message


class Error(Exception):
    """Anything that copamin cannot do, with the file, the place and the cause in its message.

    `kind` is "io", "model", "specification", "argument" or "internal". `file`, `line` and `column`
    are None where they are not known. If several things are wrong, those describe the first, and
    `diagnostics` has them all.
    """

    def __init__(
        self,
        message: str,
        kind: str = "argument",
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        diagnostics: list[Diagnostic] | None = None,
    ) -> None:
        super().__init__(message)
        self.kind = kind
        self.file = file
        self.line = line
        self.column = column
        self.diagnostics = diagnostics or [Diagnostic("error", message)]


class CopaminWarning(UserWarning):
    """An answer may not be what was meant. `diagnostic` has that as data."""

    diagnostic: Diagnostic


def warn(remarks: Iterable[Diagnostic | str]) -> None:
    """Warns at the line that called the public function that calls this."""
    for remark in remarks:
        warning = CopaminWarning(str(remark))
        warning.diagnostic = remark if isinstance(remark, Diagnostic) else Diagnostic("warning", remark)
        warnings.warn(warning, stacklevel=3)


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Turns a failed conversion of an argument into an `Error` that says `what` was expected."""
    try:
        yield
    except (TypeError, ValueError, OverflowError) as cause:
        raise Error(f"{what}: {cause}") from cause
