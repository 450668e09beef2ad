"""Many lines at once, in pixels."""

import math
from collections.abc import Iterable

import numpy as np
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
    edges = edges[on_screen(edges, size)]
    start, along = edges[:, 0], edges[:, 1] - edges[:, 0]
    safe = np.where(np.abs(along) < 1e-9, 1e-9, along)
    near, far = (-_MARGIN_PX - start) / safe, (np.array(size) + _MARGIN_PX - start) / safe
    enter = np.maximum(np.minimum(near, far).max(axis=1), 0.0)
    leave = np.minimum(np.maximum(near, far).min(axis=1), 1.0)
    cut = np.stack([start + along * enter[:, None], start + along * leave[:, None]], axis=1)
    inside: Floats = cut[enter < leave]
    return inside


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
        rows = np.concatenate([edges[:, 0] - reach, edges[:, 1] + reach], axis=1).tolist()
        painter.setPen(pen(colour, width_px))
        painter.drawLines([QLineF(*row) for row in rows])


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
