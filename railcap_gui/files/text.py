"""Bytes and text in and out of files: size limits, encodings and writes that are all or nothing."""

import codecs
import errno
import os
import re
import stat
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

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
_ALPHABETS = {
    "Windows-1252": (
        "äöüßé",
        "àâçéèêëîïôùûüœäö",
        "áéíóúñüàèòç",
        "àèéìòù",
        "áâãàçéêíóôõú",
        "åæøäöéü",
    ),
    "Windows-1250": (
        "áčďéěíňóřšťúůýžäöü",
        "áäčďéíĺľňóôŕšťúýž",
        "ąćęłńóśźż",
        "áéíóöőúüű",
        "čćđšž",
        "ăâîşţ",
    ),
}
_VOWELS = frozenset("aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýœěůąęőűă")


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
                data = stream.read(limit_bytes + 1)  # A pipe does not tell its size.
    except OSError as error:
        raise InputError(f"cannot be read: {os_cause(error)}", str(path)) from error
    if max(status.st_size, len(data)) > limit_bytes:
        raise InputError(f"the file is larger than the limit of {limit_bytes / MB:g} MB", str(path))
    return data


def read_text(path: Path | str, limit_bytes: int = MAX_FILE_BYTES) -> str:
    """Use `decode` instead where a guessed encoding can be reported to the user."""
    return decode(read_bytes(path, limit_bytes), str(path)).text


def decode(data: bytes, source: str = "") -> Decoded:
    """Text in any usual encoding, without its byte-order mark. Line ends stay as they are."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), _wide(data))
    encoding, guess = marked or "UTF-8", ""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if marked or _mostly_utf8(data):
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = f"the {encoding} text is cut short, damaged or mixed with another encoding"
            raise InputError(cause, source, f"line {line}") from error
        text, guess = _legacy(data, source)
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


def _legacy(data: bytes, source: str) -> Decoded:
    readings = {}
    for name in _ALPHABETS:
        with suppress(UnicodeDecodeError):
            readings[name] = data.decode(name)
    sample = data[:MB]
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    if not readings or in_runs > len(re.findall(rb"[\x80-\xff]", sample)) / 2:
        from charset_normalizer import from_bytes  # Not a Latin script.

        best = from_bytes(sample).best()
        if best is not None:
            with suppress(UnicodeDecodeError):
                text = data.decode(best.encoding)
                return Decoded(text, _guess_note(best.encoding, text))
    if not readings:
        raise InputError("this is not text in a known encoding; save it as UTF-8", source)
    name = min(readings, key=lambda name: _oddness(readings[name][:MB], _ALPHABETS[name]))
    text = readings[name]
    if len(readings) > 1 and len(set(readings.values())) == 1:
        return Decoded(text)
    return Decoded(text, _guess_note(name, text))


def _oddness(text: str, alphabets: tuple[str, ...]) -> float:
    """How little the accented letters look like words of one language.

    Statistical detectors need prose, and a table holds a few place names. Where the two code
    pages differ, one mostly has a vowel and the other a consonant, so the neighbours tell.
    """
    text = f" {text.lower()} "
    places = [match.start() for match in re.finditer(r"[^\x00-\x7f]", text)][:2000]
    oddness = 0.0
    for i in places:
        before, letter, after = text[i - 1], text[i], text[i + 1]
        beside_vowel = before in _VOWELS or after in _VOWELS
        if not letter.isalpha():
            oddness += 2 * (before.isalpha() or after.isalpha())
        elif (letter in "ìòù" and after.isalpha()) or (letter == "õ" and after != "e"):
            oddness += 1  # Italian has these only at the end, and Portuguese only “õe”.
        elif before + letter == "iè" and after.isalpha() and after not in _VOWELS | {"k", "n"}:
            continue  # The one common pair of vowels here: Liège, Asnières.
        elif (letter in _VOWELS) == beside_vowel:
            oddness += 0.5 if beside_vowel else 0.75
    letters = [text[i] for i in places if text[i].isalpha()]
    return oddness + min(sum(c not in alphabet for c in letters) for alphabet in alphabets)


def _guess_note(encoding: str, text: str) -> str:
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:MB])
    example = f", which gives “{word[0]}”" if word else ""
    return (
        f"The file does not state its encoding and was read as {encoding}{example}. "
        "If names look wrong, save it as UTF-8."
    )


def write_atomically(path: Path | str, data: bytes, backup: Path | None = None) -> None:
    """Afterwards the file holds either all of `data` or exactly what it held before.

    What it held goes to `backup`, unless that is the same as `data`.
    """
    target = Path(os.path.realpath(path))  # Write through a link, not over it.
    draft = target.parent / f".railcap-{os.urandom(6).hex()}.tmp"
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "")
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A device or pipe must not be replaced.
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "")
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            with suppress(OSError):  # No old file, or a share that has no modes.
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            if backup and target.exists() and (previous := target.read_bytes()) != data:
                write_atomically(backup, previous)
                with suppress(OSError):
                    backup.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        cause = "the folder does not exist" if error.errno == errno.ENOENT else os_cause(error)
        raise InputError(f"cannot be written: {cause}", str(path)) from error


def os_cause(error: OSError) -> str:
    """The operating system's complaint in a user's words."""
    if isinstance(error, PermissionError):
        return "permission is denied; it may be read-only, or open in another program"
    causes: dict[int | None, str] = {
        errno.ENOENT: "there is no such file",
        errno.EISDIR: "this is a folder, not a file",
        errno.ENOSPC: "the disk is full",
        errno.EDQUOT: "the disk is full, or your share of it is",
        errno.EROFS: "the disk is read-only",
    }
    return causes.get(error.errno) or (error.strerror or str(error)).lower()
