"""The symbols of a signalling plan. They are drawn in pixels, so they keep their size."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from railcap_gui.layout.model import Point
from railcap_gui.layout.view import View
from railcap_gui.paint.labels import draw_text, text_width_px
from railcap_gui.paint.lines import arrowhead, beside, polygon, way_between
from railcap_gui.paint.plan import Junction
from railcap_gui.paint.theme import Theme, pen
from railcap_gui.tracknet.topology import Node

PLATE_PX = 14.0


def signal_size(view: View) -> float:
    """Somewhat smaller where a signal would otherwise stand on the next track."""
    return min(max(4.5 * view.px_per_m * view.stretch / 20, 0.6), 1.0)


def signal_head(at: Point, way: Point, size: float = 1.0) -> Point:
    """A signal stands on the right of the track, and its head points the way that trains run."""
    return beside(at, way, 10 * size, 8 * size)


def signal(painter: QPainter, at: Point, way: Point, colour: str, size: float = 1.0) -> None:
    foot, head = beside(at, way, 0, 8 * size), signal_head(at, way, size)
    painter.setPen(pen(colour, 1.3))
    painter.drawPolyline(polygon([at, foot, head]))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawEllipse(QPointF(*head), 3.6 * size, 3.6 * size)


def junction(painter: QPainter, view: View, at: Point, shape: Junction, theme: Theme) -> None:
    """A switch is a filled wedge between its frog legs. A slip has a bar beside each curve too."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.ink))
    for first, second in shape.wedges:
        ways = [view.direction(leg.heading_deg) for leg in (first, second)]
        room_px = min(math.dist(at, view.to_px(leg.reach)) for leg in (first, second))
        # Long enough to open to about 7 px, however flat the angle looks.
        length_px = min(7 / max(math.dist(*ways), 0.3), max(room_px * 0.5, 7))
        painter.drawPolygon(polygon([at, *(beside(at, way, length_px) for way in ways)]))
    painter.setPen(pen(theme.ink, 1.2))
    for first, second in shape.curves:
        a, b = (view.direction(leg.heading_deg) for leg in (first, second))
        out = way_between((0.0, 0.0), (a[0] + b[0], a[1] + b[1]))
        middle = beside(at, out, 5.5)
        painter.drawLine(QLineF(*beside(middle, out, 0, -8), *beside(middle, out, 0, 8)))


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
