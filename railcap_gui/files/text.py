"""Bytes and text in and out of files: size limits, encodings and writes that are all or nothing."""

import codecs
import errno
import os
import re
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from railcap_gui.errors import InputError

MB = 1024 * 1024
MAX_FILE_BYTES = 256 * MB

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_DRAFTS = f".railcap-{'[0-9a-f]' * 12}.tmp"


class Decoded(NamedTuple):
    text: str
    guess: str = ""
    """Says which encoding was assumed, where the file does not say and it makes a difference."""


def read_bytes(path: Path | str, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    file = Path(path)
    try:
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder, not a file", str(path))
        data = b""
        if status.st_size <= limit_bytes:
            with file.open("rb") as stream:
                data = stream.read(status.st_size + 1)
                if len(data) > status.st_size:  # A pipe does not tell its size.
                    data += stream.read(limit_bytes)
    except OSError as error:
        raise InputError(f"cannot be read: {os_cause(error)}", str(path)) from error
    if max(status.st_size, len(data)) > limit_bytes:
        raise InputError(f"the file is larger than the limit of {limit_bytes / MB:g} MB", str(path))
    return data


def read_text(path: Path | str, limit_bytes: int = MAX_FILE_BYTES) -> str:
    """Use `decode` instead where a guessed encoding can be reported to the user."""
    return decode(read_bytes(path, limit_bytes), str(path)).text


def decode(data: bytes, source: str = "", encoding: str = "", names: Iterable[str] = ()) -> Decoded:
    """Text in any usual encoding, without its byte-order mark. Line ends stay as they are.

    A mark overrules the `encoding` asked for. Without either, `names` that the text may hold help
    to guess it.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    asked, guess = "" if marked else encoding, ""
    marked = marked or asked or _wide(data)
    encoding = marked or "UTF-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if marked or _mostly_utf8(data):
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = f"the {encoding} text is cut short, damaged or mixed with another encoding"
            if asked:
                cause = f"the text is not in the encoding {asked}"
            raise InputError(cause, source, f"line {line}") from error
        text, guess = _legacy(data, source, names)
    if _CONTROL.search(text[:65536]) or "\0" in text:
        raise InputError("this is not a text file, or it is damaged", source)
    # Old Windows programs end a file with Ctrl+Z.
    return Decoded(text.lstrip("\ufeff").rstrip("\x1a"), guess)


def _wide(data: bytes) -> str:
    """UTF-16 without a mark shows in its zero bytes."""
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "UTF-16-LE"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "UTF-16-BE"
    return ""


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _legacy(data: bytes, source: str, names: Iterable[str]) -> Decoded:
    from railcap_gui.files.code_pages import likeliest

    for name in likeliest(data, names):
        with suppress(UnicodeDecodeError):
            text = data.decode(name)
            if name == "Windows-1252" and not re.search(r"(?i)[^\W\x00-\x7fäöüßé]", text):
                return Decoded(text)  # Every Latin code page of Windows has these in one place.
            word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:MB])
            example = f", which gives “{word[0]}”" if word else ""
            guess = f"The file does not state its encoding and was read as {name}{example}."
            return Decoded(text, guess)
    raise InputError("this is not text in a known encoding; save it as UTF-8", source)


def write_atomically(path: Path | str, data: bytes, backup: Path | None = None) -> None:
    """Afterwards the file holds either all of `data` or exactly what it held before.

    What it held goes to `backup`, unless that is the same as `data`.
    """
    target = Path(os.path.realpath(path))  # Write through a link, not over it.
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A device or pipe must not be replaced.
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "")
        _remove_dead_drafts(target.parent)
        _replace(target, data, backup)
    except OSError as error:
        cause = "the folder does not exist" if error.errno == errno.ENOENT else os_cause(error)
        raise InputError(f"cannot be written: {cause}", str(path)) from error


def _replace(target: Path, data: bytes, backup: Path | None) -> None:
    draft = target.parent / f".railcap-{os.urandom(6).hex()}.tmp"
    try:
        nameless = _nameless_file(target.parent)
        with nameless or draft.open("xb") as stream:
            with suppress(OSError):  # A share that has no locks.
                _lock(stream)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
            if backup and target.exists() and (previous := target.read_bytes()) != data:
                write_atomically(backup, previous)
                with suppress(OSError):
                    backup.chmod(stat.S_IMODE(target.stat().st_mode))
            if nameless:
                # Only with some `src_dir_fd` does Python follow the link to the file itself.
                os.link(f"/proc/self/fd/{stream.fileno()}", draft, src_dir_fd=stream.fileno())
            with suppress(OSError):  # No old file, or a share that has no modes.
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            if sys.platform == "win32":
                stream.close()
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _nameless_file(folder: Path) -> BinaryIO | None:
    """Where the system has such files, a write that is killed leaves nothing behind."""
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None


def _lock(stream: BinaryIO) -> None:
    """Fails while a living process has the lock. On Windows an open file is its own lock."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_dead_drafts(folder: Path) -> None:
    """What earlier writes left when they were killed."""
    with suppress(OSError):
        for draft in filter(Path.is_file, list(folder.glob(_DRAFTS))):
            with suppress(OSError):
                with draft.open("r+b") as stream:
                    _lock(stream)
                draft.unlink()


def os_cause(error: OSError) -> str:
    """The operating system's complaint in a user's words."""
    if isinstance(error, PermissionError):
        return "permission is denied; it may be read-only, or open in another program"
    causes: dict[int | None, str] = {
        errno.ENOENT: "there is no such file",
        errno.EISDIR: "this is a folder, not a file",
        errno.ENOSPC: "the disk is full",
        errno.EDQUOT: "the disk is full, or your share of it is",
        errno.EFBIG: "the file is larger than this disk or account allows",
        errno.EROFS: "the disk is read-only",
    }
    return causes.get(error.errno) or (error.strerror or str(error)).lower()
