"""The `.railcap` file: JSON, with a version."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import msgspec

from railcap_gui.errors import InputError, naming
from railcap_gui.files import limits
from railcap_gui.files.options import BACKUP_SUFFIX
from railcap_gui.files.study_checks import check_study
from railcap_gui.files.text import MAX_FILE_BYTES, MB, decode, read_bytes, write_atomically
from railcap_gui.layout.model import Record
from railcap_gui.layout.underlay import Underlay
from railcap_gui.settings import Settings
from railcap_gui.study.model import Alternative, Study
from railcap_gui.study.sections import all_sections
from railcap_gui.traffic.classes import DEFAULT_CLASSES, TrainClass
from railcap_gui.traffic.model import TrafficRow

VERSION = 2


def _from_version_1(document: dict[str, Any]) -> dict[str, Any]:
    """Format 2 only adds fields. A class with a built-in's name gets its priority."""
    classes = document.get("classes")
    for kind in classes if isinstance(classes, list) else ():
        for usual in DEFAULT_CLASSES:
            if isinstance(kind, dict) and kind.get("name") == usual.name:
                kind.setdefault("priority", usual.priority)
    return document


MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {1: _from_version_1}
"""For each older version, what turns its JSON into that of the next."""


class _File(Record, frozen=True):
    format: Literal["railcap"]
    version: int
    alternatives: tuple[Alternative, ...]
    baseline: int | None = None
    traffic: tuple[TrafficRow, ...] = ()
    classes: tuple[TrainClass, ...] = DEFAULT_CLASSES
    settings: dict[str, dict[str, Any]] = msgspec.field(default_factory=dict)
    underlay: Underlay | None = None


def read_study(path: Path) -> Study:
    with naming(path):
        return _study_from(limits.parse_json(decode(read_bytes(path)).text))


def write_study(path: Path, study: Study, keep_previous: bool = True) -> str:
    """Returns the file's new fingerprint. What it held before is kept at `backup_path`."""
    with naming(path):
        data = study_bytes(study)
    write_atomically(path, data, backup_path(path) if keep_previous else None)
    return _digest(data)


def backup_path(path: Path) -> Path:
    return path.with_name(path.name + BACKUP_SUFFIX)


def fingerprint(path: Path) -> str | None:
    """Changes when the content does, and not when a file is merely touched. None: no such file.

    Take it before reading, so that a change during the reading shows too.
    """
    try:
        return _digest(read_bytes(path))
    except InputError:
        return None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def study_bytes(study: Study) -> bytes:
    """Equal studies give equal bytes. A study that could not be opened again is refused."""
    try:
        # Passing through the reader also turns 100 into 100.0 wherever a number may be fractional.
        written = json.loads(json.dumps(_document(study)))
        data = (_laid_out(_document(_study_from(written)), "") + "\n").encode()
    except InputError as error:
        raise InputError(f"cannot be saved: {error.cause}", place=error.place) from None
    except ValueError:
        raise InputError("cannot be saved: a number is not finite, or a name is not text") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"cannot be saved: it is over the limit of {MAX_FILE_BYTES // MB} MB")
    return data


def _document(study: Study) -> Any:
    # Every setting is written, so that a later change of a default cannot alter a saved study.
    sections = sorted(all_sections().items())
    settings = {key: msgspec.to_builtins(study.settings.get(kind)) for key, kind in sections}
    parts = study.alternatives, study.baseline, study.traffic, study.classes
    return msgspec.to_builtins(_File("railcap", VERSION, *parts, settings, study.underlay))


def _laid_out(value: Any, indent: str, in_list: bool = False) -> str:
    """One line for each object of the drawing, row of traffic and setting."""
    inner = indent + " "
    if isinstance(value, dict) and value and (not in_list or any(map(_nests, value.values()))):
        rows = [f"{inner}{_inline(str(key))}: {_laid_out(v, inner)}" for key, v in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if not isinstance(value, dict) and _nests(value):
        rows = [inner + _laid_out(item, inner, in_list=True) for item in value]
        return "[\n" + ",\n".join(rows) + f"\n{indent}]"
    return _inline(value)


def _nests(value: object) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, dict)


def _inline(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _study_from(document: Any) -> Study:
    document = _migrated(document)
    try:
        json.dumps(document.get("settings"), allow_nan=False)
    except ValueError:
        raise InputError("a number is not finite", place="settings") from None
    content = _converted(document, _File)
    settings = Settings()
    for key, values in content.settings.items():
        if key not in all_sections():
            raise InputError(
                f'the settings "{key[:40]}" may be from a newer Railcap; please update'
            )
        settings = settings.with_section(_converted(values, all_sections()[key], f"settings.{key}"))
    study = Study(
        content.alternatives,
        content.traffic,
        content.classes,
        settings,
        content.baseline,
        content.underlay,
    )
    check_study(study)
    return study


def _migrated(document: Any) -> Any:
    if not isinstance(document, dict) or document.get("format") != "railcap":
        raise InputError("this is not a Railcap study")
    version = document.get("version")
    if type(version) is not int or version < min(MIGRATIONS, default=VERSION):
        raise InputError("the study's version is missing or damaged")
    if version > VERSION:
        raise InputError(
            f"this study was saved by a newer Railcap (format {version}, and this one reads up to "
            f"{VERSION}); please update Railcap to open it"
        )
    for older in range(version, VERSION):
        document = MIGRATIONS[older](document)
    return document


def _converted(values: object, kind: Any, place: str = "") -> Any:
    try:
        return msgspec.convert(values, kind, str_keys=True)
    except (msgspec.ValidationError, OverflowError) as error:
        cause, _, inner = str(error).replace("`", "").partition(" - at $")
        hint = "; it may be from a newer Railcap" if "unknown field" in cause else ""
        cause = f"this is not a valid study ({cause[:200]}){hint}"
        raise InputError(cause, place=(place + inner).lstrip(".")) from None
