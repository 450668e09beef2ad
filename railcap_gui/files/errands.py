"""Reading and writing in the form that a background job takes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from railcap_gui.files import formats
from railcap_gui.files.study_file import fingerprint
from railcap_gui.progress import Progress, no_progress
from railcap_gui.study.model import Alternative, Study


def read(
    path: Path, options: Mapping[str, Any], progress: Progress = no_progress
) -> tuple[Study, str | None]:
    """With the file's fingerprint, if it is a study."""
    own = path.suffix.lower() == formats.STUDY_SUFFIX
    before = fingerprint(path) if own else None
    return formats.open_study(path, **options), before


def survey(
    path: Path, progress: Progress = no_progress
) -> tuple[list[tuple[str, int, bool]], str | None]:
    """A CAD drawing's layers (name, entities, visible) and units, with no need of ezdxf to read."""
    from railcap_gui.files.dxf import dxf_contents

    contents = dxf_contents(path)
    return [
        (layer.name, layer.entities, layer.visible) for layer in contents.layers
    ], contents.units


def write(
    path: Path, study: Study, alternative: Alternative, progress: Progress = no_progress
) -> None:
    formats.write_file(path, study, alternative)
