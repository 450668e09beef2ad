"""The one error that users are meant to read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(Exception):
    """Input that cannot be used. Its text is one line: the file, the place and the cause.

    `flag` mends it on the command line, and is named only there.
    """

    def __init__(self, cause: str, source: str = "", place: str = "", flag: str = "") -> None:
        super().__init__(cause, source, place, flag)
        self.flag = flag
        self.cause = cause
        self.source = source
        self.place = place

    def __str__(self) -> str:
        text = ": ".join(part for part in (self.source, self.place, self.cause) if part)
        return " ".join(text.splitlines())


class Failure(str):
    """The message of a job that broke down, and was not refused: it may work another time."""

    __slots__ = ()


@contextmanager
def naming(source: Path) -> Iterator[None]:
    """Adds the file's name to errors that arise where it is not known."""
    try:
        yield
    except InputError as error:
        file = error.source or str(source)
        raise InputError(error.cause, file, error.place, error.flag) from None
