"""What the user chooses for a report. It is quick to import, unlike the writers."""

from dataclasses import dataclass
from pathlib import Path

from railcap_gui.errors import InputError

FORMATS = {"PDF documents": (".pdf",), "Web pages": (".html", ".htm"), "Workbooks": (".xlsx",)}


@dataclass(frozen=True, slots=True)
class Paper:
    name: str
    width_mm: float
    height_mm: float
    px_per_mm: float
    """Text and symbols are sized in pixels, as on screen."""


PAPERS = {"A4": Paper("A4", 210, 297, 4.0), "A3": Paper("A3", 420, 297, 3.9)}


@dataclass(frozen=True, slots=True)
class Choices:
    alternatives: tuple[int, ...]
    """Ids."""
    analyses: tuple[str, ...]
    """Keys."""
    title: str
    author: str = ""
    paper: str = "A4"
    remarks: tuple[str, ...] = ()
    """What was assumed or left out when the input was read."""


def check_format(path: Path) -> None:
    if not any(path.suffix.lower() in suffixes for suffixes in FORMATS.values()):
        known = ", ".join(suffixes[0] for suffixes in FORMATS.values())
        raise InputError(f"a report cannot be written in this format; use {known}", str(path))
