"""Colours. The palettes stay apart for colour-blind readers, and scales also read in grey."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import cycle

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPen

from railcap_gui.analyses.result import Category, Tone


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    paper: str
    ink: str
    faint: str
    """Unwired track and lesser text."""
    grid: str
    platform: str
    selection: str
    tones: dict[Tone, str]
    palette: tuple[str, ...]
    """After Okabe and Ito, and Paul Tol."""
    ramp: tuple[str, ...]
    """Low to high, changing steadily in lightness."""
    least_stroke_px: float = 3.0
    """Of an overlay. Paper cannot be zoomed, so it needs more."""

    def colours(self, legend: Sequence[Category]) -> list[QColor]:
        """One for each category. Automatic ones avoid the tones that stand beside them."""
        toned = {self.tones[c.tone] for c in legend if c.tone != "auto"}
        # Blue is kept for what is pointed at, so a category has one colour with or without it.
        free = cycle(colour for colour in self.palette if colour not in toned)
        found = [QColor(next(free) if c.tone == "auto" else self.tones[c.tone]) for c in legend]
        return found or [QColor(self.tones["accent"])]

    def on_scale(self, share: float) -> QColor:
        position = min(max(share, 0.0), 1.0) * (len(self.ramp) - 1)
        index = min(int(position), len(self.ramp) - 2)
        return mixed(self.ramp[index], self.ramp[index + 1], position - index)


LIGHT = Theme(
    name="light",
    paper="#ffffff",
    ink="#1d2630",
    faint="#6b7785",
    grid="#eceff3",
    platform="#c9cfd8",
    selection="#1a8cff",
    tones={
        "neutral": "#8e99a5",
        "good": "#009e73",
        "warning": "#e69f00",
        "bad": "#d1342b",
        "accent": "#0066cc",
    },
    palette=(
        *("#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#332288"),
        *("#d55e00", "#999933", "#882255", "#44aa99", "#0066cc"),
    ),
    ramp=("#fbe7a1", "#f9b64e", "#ea6f33", "#b8325a", "#5b1a6e"),
)
DARK = Theme(
    name="dark",
    paper="#171b21",
    ink="#e4e9ef",
    faint="#97a3b1",
    grid="#222831",
    platform="#4a5461",
    selection="#4db2ff",
    tones={
        "neutral": "#7c8794",
        "good": "#1fbf92",
        "warning": "#e69f00",
        "bad": "#ff6b5e",
        "accent": "#3d9bff",
    },
    palette=(
        *("#e69f00", "#7fcdf5", "#1fbf92", "#d98ab8", "#9d8cf2"),
        *("#f07b2a", "#c2c24e", "#c4507f", "#66ccbb", "#3d9bff"),
    ),
    ramp=("#3d2f6b", "#85357f", "#cf4c62", "#f58c3c", "#f9e37c"),
)


def mixed(first: str | QColor, second: str | QColor, share: float) -> QColor:
    a, b = QColor(first), QColor(second)
    parts = zip((a.red(), a.green(), a.blue()), (b.red(), b.green(), b.blue()), strict=True)
    return QColor(*(round(x + (y - x) * share) for x, y in parts))


def ink_on(fill: QColor) -> QColor:
    """Black or white, whichever reads better."""
    light = 0.299 * fill.red() + 0.587 * fill.green() + 0.114 * fill.blue() > 140
    return QColor("#10151b" if light else "#ffffff")


def pen(colour: str | QColor, width_px: float = 1.0, dashed: bool = False) -> QPen:
    """It is shared, so it must not be changed."""
    return _pen(colour if isinstance(colour, str) else colour.rgba(), width_px, dashed)


@lru_cache(maxsize=512)
def _pen(colour: str | int, width_px: float, dashed: bool) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    solid = QColor(colour) if isinstance(colour, str) else QColor.fromRgba(colour)
    return QPen(solid, width_px, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.RoundJoin)


def font(size_px: int = 11, bold: bool = False) -> QFont:
    """Sized in pixels, so that text keeps its proportion to symbols on paper as on screen."""
    made = QFont()
    made.setPixelSize(size_px)
    made.setBold(bold)
    made.setFeature(QFont.Tag("liga"), 0)  # Or a search of a PDF for "traffic" would find nothing.
    return made
