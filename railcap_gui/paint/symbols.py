"""The symbols of a signalling plan. They are drawn in pixels, so they keep their size."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from railcap_gui.layout.model import Point
from railcap_gui.layout.view import Floats, View
from railcap_gui.paint.labels import draw_text, text_width_px
from railcap_gui.paint.lines import arrowhead, beside, draw_edges, polygon, units
from railcap_gui.paint.scene import Fork, Junction
from railcap_gui.paint.theme import Theme, pen
from railcap_gui.tracknet.topology import Node

PLATE_PX = 14.0


def signal_size(view: View) -> float:
    """Somewhat smaller where a signal would otherwise stand on the next track."""
    return min(max(4.5 * view.px_per_m * view.stretch / 20, 0.6), 1.0)


def signal_head(at: Point, way: Point, size: float = 1.0) -> Point:
    """A signal stands on the right of the track, and its head points the way that trains run."""
    return beside(at, way, 10 * size, 8 * size)


def signals(
    painter: QPainter, placed: Sequence[tuple[Point, Point]], colour: str, size: float = 1.0
) -> None:
    """Each at its pixel, facing its way."""
    posts, heads = [], []
    for at, way in placed:
        foot, head = beside(at, way, 0, 8 * size), signal_head(at, way, size)
        posts += [QLineF(*at, *beside(foot, way, 0, 0.6)), QLineF(*foot, *head)]
        heads.append(QPointF(*head))
    painter.setPen(pen(colour, 1.3))
    painter.drawLines(posts)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    for centre in heads:
        painter.drawEllipse(centre, 3.6 * size, 3.6 * size)


def junctions(painter: QPainter, view: View, shapes: Sequence[Junction], theme: Theme) -> None:
    """A switch is a filled wedge between its frog legs. A slip has a bar beside each curve too."""
    at, ways, room_px = _forks(view, [fork for shape in shapes for fork in shape.wedges])
    # Long enough to open to about 7 px, however flat the angle looks.
    opening = np.maximum(np.linalg.norm(ways[:, 0] - ways[:, 1], axis=1), 0.3)
    length_px = np.minimum(7 / opening, np.maximum(room_px / 2, 7))
    corners = np.concatenate([at, at + ways * length_px[:, None, None]], axis=1)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.ink))
    for wedge in corners.tolist():
        painter.drawConvexPolygon(polygon(wedge))
    at, ways, _ = _forks(view, [fork for shape in shapes for fork in shape.curves])
    out = units(np.stack([-ways[:, 0], ways[:, 1]], axis=1))
    along = out[:, ::-1] * (8, -8)
    middle = at[:, 0] + out * 5.5
    draw_edges(painter, np.stack([middle - along, middle + along], axis=1), theme.ink, 1.2)


def _forks(view: View, forks: list[Fork]) -> tuple[Floats, Floats, Floats]:
    """In pixels: each node, the directions of its two legs, and the length of the shorter."""
    px = view.all_to_px(np.array(forks, float).reshape(-1, 3, 2))
    legs = px[:, 1:] - px[:, :1]
    lengths = np.maximum(np.linalg.norm(legs, axis=2), 1e-9)
    return px[:, :1], legs / lengths[:, :, None], lengths.min(axis=1)


def bridge(painter: QPainter, at: Point, way: Point, theme: Theme, width_px: float) -> None:
    """The track along `way` passes over the other, between two parapets."""
    deck = QLineF(*beside(at, way, -9), *beside(at, way, 9))
    painter.setPen(pen(theme.paper, 9))
    painter.drawLine(deck)
    painter.setPen(pen(theme.ink, width_px))
    painter.drawLine(deck)
    painter.setPen(pen(theme.ink, 1))
    for side in (-1, 1):
        corners = ((-12, 7.5), (-9, 4.5), (9, 4.5), (12, 7.5))
        painter.drawPolyline(polygon(beside(at, way, x, y * side) for x, y in corners))


def buffer(painter: QPainter, at: Point, outwards: Point, colour: str) -> None:
    painter.setPen(pen(colour, 2))
    corners = ((-4, 5), (0, 5), (0, -5), (-4, -5))
    painter.drawPolyline(polygon(beside(at, outwards, x, y) for x, y in corners))


def boundary(painter: QPainter, at: Point, outwards: Point, node: Node, theme: Theme) -> None:
    """An arrow for each way that trains may pass; filled for the regular one."""
    regular = node.end.regular if node.end else None
    inwards = (-outwards[0], -outwards[1])
    both = node.inbound and node.outbound
    painter.setPen(pen(theme.ink, 1.1))
    if node.inbound:
        painter.setBrush(QColor(theme.ink if regular == "in" or not both else theme.paper))
        painter.drawPolygon(arrowhead(at, inwards, 7))
    if node.outbound:
        painter.setBrush(QColor(theme.ink if regular == "out" or not both else theme.paper))
        painter.drawPolygon(arrowhead(beside(at, outwards, 16 if both else 7), outwards, 7))


def direction_arrow(painter: QPainter, at: Point, way: Point, colour: str) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon(arrowhead(beside(at, way, 5), way, 9))


def break_mark(painter: QPainter, at: Point, way: Point, theme: Theme) -> None:
    """The draughtsman's sign for a length that is not to scale."""
    painter.setPen(pen(theme.paper, 5))
    painter.drawLine(QLineF(*beside(at, way, -2, 0), *beside(at, way, 2, 0)))
    painter.setPen(pen(theme.ink, 1.2))
    for x in (-2.5, 2.5):
        painter.drawLine(QLineF(*beside(at, way, x - 2, 6), *beside(at, way, x + 2, -6)))


def plate_box(at: Point, text: str) -> QRectF:
    width_px = max(PLATE_PX, text_width_px(text, 10, True) + 7)
    return QRectF(at[0] - width_px / 2, at[1] - PLATE_PX / 2, width_px, PLATE_PX)


def plate(painter: QPainter, box: QRectF, text: str, colour: str, theme: Theme) -> None:
    """A station track's number, set into the track as plans do."""
    painter.setPen(pen(colour, 1))
    painter.setBrush(QColor(theme.paper))
    painter.drawRoundedRect(box, 3, 3)
    left = box.center().x() - text_width_px(text, 10, True) / 2
    draw_text(painter, (left, box.center().y()), text, colour, 10, True)


def problem(painter: QPainter, at: Point, guess: bool, theme: Theme) -> None:
    painter.setPen(pen(theme.tones["warning" if guess else "bad"], 1.2 if guess else 2, guess))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    radius_px = 8 if guess else 10
    painter.drawEllipse(QPointF(*at), radius_px, radius_px)
