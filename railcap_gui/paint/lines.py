"""Many lines at once, in pixels."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shiboken6
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter, QPolygonF

from railcap_gui.layout.model import Point
from railcap_gui.layout.view import Floats
from railcap_gui.paint.theme import pen

_MARGIN_PX = 20.0


def on_screen(edges: Floats, size: Point) -> NDArray[np.bool_]:
    x0, y0, x1, y1 = edges.reshape(-1, 4).T
    inside: NDArray[np.bool_] = (
        (np.maximum(x0, x1) > -_MARGIN_PX)
        & (np.minimum(x0, x1) < size[0] + _MARGIN_PX)
        & (np.maximum(y0, y1) > -_MARGIN_PX)
        & (np.minimum(y0, y1) < size[1] + _MARGIN_PX)
    )
    return inside


def clipped(edges: Floats, size: Point) -> Floats:
    """Cuts edges to the window: zoomed in, one line can be a million pixels long."""
    return clipping(edges, size)[0]


def clipping(edges: Floats, size: Point) -> tuple[Floats, NDArray[np.intp]]:
    """As `clipped`, with the positions of the edges that are left."""
    shown = np.flatnonzero(on_screen(edges, size))
    x0, y0, x1, y1 = edges[shown].reshape(-1, 4).T
    enter, leave = np.zeros(len(shown)), np.ones(len(shown))
    for start, along, most in ((x0, x1 - x0, size[0]), (y0, y1 - y0, size[1])):
        safe = np.where(np.abs(along) < 1e-9, 1e-9, along)
        near, far = (-_MARGIN_PX - start) / safe, (most + _MARGIN_PX - start) / safe
        enter = np.maximum(enter, np.minimum(near, far))
        leave = np.minimum(leave, np.maximum(near, far))
    ends = [a + (b - a) * share for share in (enter, leave) for a, b in ((x0, x1), (y0, y1))]
    return np.stack(ends, axis=1).reshape(-1, 2, 2)[enter < leave], shown[enter < leave]


def units(edges: Floats) -> Floats:
    along = edges[:, 1] - edges[:, 0]
    found: Floats = along / np.maximum(np.hypot(along[:, 0], along[:, 1]), 1e-9)[:, None]
    return found


def shifted(edges: Floats, left_px: Floats) -> Floats:
    """Each edge moved to the left of its direction. On screen y runs down."""
    aside = units(edges)[:, ::-1] * (1, -1) * left_px[:, None]
    moved: Floats = edges + aside[:, None, :]
    return moved


def draw_edges(painter: QPainter, edges: Floats, colour: str | QColor, width_px: float) -> None:
    if len(edges):
        # Overlapping a little closes the wedge at each bend, at a fraction of a round cap's cost.
        reach = units(edges) * (width_px / 6)
        ends = [edges[:, 0] - reach, edges[:, 1] + reach]
        rows = np.ascontiguousarray(np.concatenate(ends, axis=1), np.float64)
        painter.setPen(pen(colour, width_px))
        # A QLineF is four doubles, so Qt can read the array as it is, as it does for pyqtgraph.
        first: Any = shiboken6.wrapInstance(rows.ctypes.data, QLineF)
        painter.drawLines(first, len(rows))


def polygon(points: Iterable[Point]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


def beside(at: Point, way: Point, ahead_px: float, right_px: float = 0.0) -> Point:
    """A point ahead along a unit vector, and to the right of it."""
    return (
        at[0] + way[0] * ahead_px - way[1] * right_px,
        at[1] + way[1] * ahead_px + way[0] * right_px,
    )


def way_between(start: Point, end: Point) -> Point:
    length = math.dist(start, end) or 1.0
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


def arrowhead(tip: Point, way: Point, size_px: float) -> QPolygonF:
    half_px = size_px * 0.48
    return polygon([tip, beside(tip, way, -size_px, half_px), beside(tip, way, -size_px, -half_px)])
