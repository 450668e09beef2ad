"""Standard output and error, which may be full, closed, absent or short of letters."""

import codecs
import errno
import io
import os
import sys
import unicodedata
from contextlib import suppress
from typing import TextIO

from railcap_gui.errors import InputError
from railcap_gui.files.text import os_cause

_SIGNS = {"Δ": "Delta", "→": "->", "←": "<-", "↔": "<->", "≤": "<=", "≥": ">=", "≈": "~", "×": "x"}
_SIGNS |= dict.fromkeys("−–—", "-") | dict.fromkeys("“”„", '"') | dict.fromkeys("‘’", "'")
_SIGNS |= dict(zip("ŁłĐđıØø", "LlDdiOo", strict=True)) | {"‰": "per mille", "ß": "ss"}


class ReaderLeftError(Exception):
    """Whoever read the output has had enough, as `head` does."""


def take_over_streams() -> None:
    """For a process of its own."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # Windows gives none without a console.
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", encoding="utf-8"))
        elif not stream.isatty() and not os.environ.get("PYTHONIOENCODING"):
            # Windows would write a file or pipe in a code page, which lacks most letters.
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def spell_out_missing_letters() -> None:
    codecs.register_error("railcap", _plain)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="railcap")


def _plain(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    escaped = letter.encode("ascii", "backslashreplace").decode()
    return _SIGNS.get(letter) or bare or escaped, error.start + 1


def say(text: str = "", end: str = "\n") -> None:
    """Prints at once, so that a failure has its cause named and is not left to Python's exit."""
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        _give_up(sys.stdout)
        # On Windows a closed pipe is an invalid argument.
        if isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL:
            raise ReaderLeftError from None
        raise InputError(f"cannot be written: {os_cause(error)}", "standard output") from None


def complain(text: str) -> None:
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        _give_up(sys.stderr)


def _give_up(stream: TextIO) -> None:
    """Keeps Python from trying again, and failing again, at exit."""
    with suppress(OSError, ValueError):
        descriptor = stream.fileno()
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
