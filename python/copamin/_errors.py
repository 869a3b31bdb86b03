"""Errors and warnings."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Error(Exception):
    """Anything that copamin cannot do, with the file, the place and the cause in its message.

    `kind` is "io", "model", "specification", "argument" or "internal". `file`, `line` and `column`
    are None where they are not known.
    """

    def __init__(
        self,
        message: str,
        kind: str = "argument",
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.kind = kind
        self.file = file
        self.line = line
        self.column = column


class CopaminWarning(UserWarning):
    """An answer may not be what was meant."""


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that called the public function that calls this."""
    for message in messages:
        warnings.warn(message, CopaminWarning, stacklevel=3)


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Turns a failed conversion of an argument into an `Error` that says `what` was expected."""
    try:
        yield
    except (TypeError, ValueError, OverflowError) as cause:
        raise Error(f"{what}: {cause}") from cause
