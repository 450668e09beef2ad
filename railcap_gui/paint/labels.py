"""Places labels clear of the track and of each other. What finds no room is left out."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from railcap_gui.layout.model import Point
from railcap_gui.layout.view import Floats
from railcap_gui.paint.theme import font, pen

_CELL_PX = 2
_LONGEST = 40
AROUND: tuple[Point, ...] = (
    *((0, -1), (0, 1), (1, 0), (-1, 0)),
    *((0.7, -0.7), (-0.7, -0.7), (0.7, 0.7), (-0.7, 0.7)),
)


@lru_cache(maxsize=16)
def _font(size_px: int, bold: bool) -> QFont:
    return font(size_px, bold)


@lru_cache(maxsize=8192)
def text_width_px(text: str, size_px: int = 11, bold: bool = False) -> float:
    return QFontMetricsF(_font(size_px, bold)).horizontalAdvance(text)


def shortened(text: str, most: int = _LONGEST) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def draw_text(
    painter: QPainter,
    left_middle: Point,
    text: str,
    colour: str | QColor,
    size_px: int = 11,
    bold: bool = False,
) -> None:
    painter.setFont(_font(size_px, bold))
    painter.setPen(pen(colour))
    painter.drawText(QPointF(left_middle[0], left_middle[1] + size_px * 0.36), text)


class Space:
    """Which parts of the picture are taken: for each row of cells, one bit a cell."""

    def __init__(self, size: Point) -> None:
        self.size = size
        self._columns = int(size[0]) // _CELL_PX + 1
        self._rows = [0] * (int(size[1]) // _CELL_PX + 1)
        self._track = list(self._rows)

    def add_track(self, edges: Floats) -> None:
        """The edges must be clipped to the picture."""
        if not len(edges):
            return
        along = edges[:, 1] - edges[:, 0]
        counts = (np.abs(along).max(axis=1) / _CELL_PX).astype(np.intp) + 2
        owner = np.repeat(np.arange(len(edges)), counts)
        share = (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]) / (counts[owner] - 1)
        x, y = (
            np.floor((edges[:, 0, i][owner] + along[:, i][owner] * share) / _CELL_PX).astype(
                np.intp
            )
            for i in (0, 1)
        )
        inside = (x >= 0) & (x < self._columns) & (y >= 0) & (y < len(self._rows))
        cells = np.zeros((len(self._rows), self._columns), np.bool_)
        cells[y[inside], x[inside]] = True
        packed = np.packbits(cells, axis=1, bitorder="little")
        for row in np.flatnonzero(packed.any(axis=1)).tolist():
            self._track[row] |= int.from_bytes(packed[row].tobytes(), "little")

    def _cells(self, x: float, y: float, width: float, height: float) -> tuple[range, int]:
        left, right = int(x) // _CELL_PX, int(x + width) // _CELL_PX
        top, below = int(y) // _CELL_PX, int(y + height) // _CELL_PX + 1
        if left < 0 or top < 0 or below > len(self._rows):
            left, right, top = max(left, 0), max(right, 0), max(top, 0)
            below = min(below, len(self._rows))
        return range(top, below), (2 << right - left) - 1 << left

    def take(self, x: float, y: float, width: float, height: float) -> None:
        rows, mask = self._cells(x, y, width, height)
        for row in rows:
            self._rows[row] |= mask

    def claim(
        self, x: float, y: float, width: float, height: float, on_track: bool = False
    ) -> bool:
        """Takes a rectangle if it is free."""
        free = self.is_free(x, y, width, height, on_track)
        if free:
            self.take(x, y, width, height)
        return free

    def is_free(self, x: float, y: float, width: float, height: float, on_track: bool) -> bool:
        """And within the picture."""
        if x < 0 or y < 0 or x + width > self.size[0] or y + height > self.size[1]:
            return False
        rows, mask = self._cells(x, y, width, height)
        taken, track = self._rows, self._track
        return not any(taken[row] & mask or (not on_track and track[row] & mask) for row in rows)

    def beside(
        self, at: Point, size: Point, ways: Iterable[Point] = AROUND, gap_px: float = 5.0
    ) -> QRectF | None:
        """Room next to a point, trying each direction in turn."""
        width, height = size
        for dx, dy in ways:
            longest = max(abs(dx), abs(dy))
            x = at[0] + dx * gap_px + (dx / longest - 1) * width / 2
            y = at[1] + dy * gap_px + (dy / longest - 1) * height / 2
            if self.claim(x, y, width, height):
                return QRectF(x, y, width, height)
        return None

    def label(
        self,
        painter: QPainter,
        at: Point,
        text: str,
        colour: str,
        ways: Iterable[Point] = AROUND,
        gap_px: float = 5.0,
        size_px: int = 11,
        bold: bool = False,
    ) -> bool:
        text = shortened(text)
        size = (text_width_px(text, size_px, bold) + 2, size_px - 1.0)
        if box := self.beside(at, size, ways, gap_px):
            draw_text(painter, (box.left() + 1, box.center().y()), text, colour, size_px, bold)
        return box is not None
