"""The `.railcap` file: JSON, with a version."""

from pathlib import Path
from typing import Any, Literal

import msgspec

from railcap_gui.analyses.base import all_sections
from railcap_gui.errors import InputError
from railcap_gui.files.text import read_text, write_atomically
from railcap_gui.layout.model import Record
from railcap_gui.settings import Settings
from railcap_gui.study import Alternative, Study
from railcap_gui.traffic.model import TrafficRow, TrainClass

VERSION = 1


class _Head(msgspec.Struct):
    format: Literal["railcap"]
    version: int


class _File(Record, frozen=True):
    format: Literal["railcap"]
    version: int
    alternatives: tuple[Alternative, ...]
    baseline: int | None
    traffic: tuple[TrafficRow, ...]
    classes: tuple[TrainClass, ...]
    settings: dict[str, dict[str, Any]]


def study_bytes(study: Study) -> bytes:
    # Every setting is written, so that a later change of a default cannot alter a saved study.
    sections = sorted(all_sections().items())
    settings = {key: msgspec.to_builtins(study.settings.get(kind)) for key, kind in sections}
    content = _File(
        "railcap",
        VERSION,
        study.alternatives,
        study.baseline,
        study.traffic,
        study.classes,
        settings,
    )
    return msgspec.json.format(msgspec.json.encode(content), indent=1) + b"\n"


def write_study(path: Path, study: Study) -> None:
    write_atomically(path, study_bytes(study))


def read_study(path: Path) -> Study:
    text = read_text(path)
    try:
        version = msgspec.json.decode(text, type=_Head).version
        if version > VERSION:
            cause = f"it was saved by a newer Railcap (format {version}); please update to open it"
            raise InputError(cause, str(path))
        content = msgspec.json.decode(text, type=_File)
        settings = Settings()
        for key, values in content.settings.items():
            if key not in all_sections():
                raise InputError(f'the settings "{key}" are not known to this Railcap', str(path))
            settings = settings.with_section(msgspec.convert(values, all_sections()[key]))
    except msgspec.MsgspecError as error:
        raise InputError(f"this is not a valid study: {error}", str(path)) from None
    if not content.alternatives:
        raise InputError("the study has no alternatives", str(path))
    for alternative in content.alternatives:
        place = f'alternative "{alternative.name}"'
        layout = alternative.layout
        if len(layout.by_id()) != sum(1 for _ in layout.objects()):
            raise InputError("two objects have the same id", str(path), place)
        for line in layout.lines:
            if len(line.points) < 2:
                raise InputError(f"line {line.name} has fewer than two points", str(path), place)
    return Study(content.alternatives, content.traffic, content.classes, settings, content.baseline)
