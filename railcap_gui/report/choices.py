"""What the user chooses for a report. It is quick to import, unlike the writers."""

from dataclasses import dataclass
from pathlib import Path

from railcap_gui.analyses.base import analyses
from railcap_gui.design.comparison.entries import VERDICT_KEYS
from railcap_gui.errors import InputError

FORMATS = {
    "PDF documents": (".pdf",),
    "Word documents": (".docx",),
    "Web pages": (".html", ".htm"),
    "Workbooks": (".xlsx",),
}
METHODS = ("locking", "junction", "section", "platforming")
"""The analyses whose main figures stand on an alternative's page."""
CURVE, DESIGN = "delay_curve", "design"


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
    appendices: tuple[str, ...] = ()
    """The keys of the analyses that get a chapter after the short report."""
    designs: bool = False
    """Whether proposed designs follow too."""
    methods: tuple[str, ...] = METHODS
    title: str = ""
    """For a study that has none."""
    paper: str = "A4"
    remarks: tuple[str, ...] = ()
    """What was assumed or left out when the input was read."""

    def analyses(self, has_traffic: bool) -> list[str]:
        """The keys of those that every alternative needs. Without traffic, locking ranks them."""
        wanted = {*VERDICT_KEYS, *self.methods, *self.appendices, *["locking"] * (not has_traffic)}
        return [key for key in analyses() if key in wanted]


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in FORMATS["Workbooks"]


def check_format(path: Path) -> None:
    if not any(path.suffix.lower() in suffixes for suffixes in FORMATS.values()):
        known = ", ".join(suffixes[0] for suffixes in FORMATS.values())
        raise InputError(f"a report cannot be written in this format; use {known}", str(path))
