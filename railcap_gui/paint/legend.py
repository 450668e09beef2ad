"""What stands round the drawing: the legend, the scale bar and the map credit."""

import math

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from railcap_gui.analyses.result import format_value
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import View
from railcap_gui.paint.labels import draw_text, shortened, text_width_px
from railcap_gui.paint.lines import arrowhead, beside, polygon
from railcap_gui.paint.overlay import PaintedOverlay
from railcap_gui.paint.theme import Theme, pen

_ROW_PX = 17.0
_PAD_PX = 8.0
_RAMP_PX = 96
_MOST_ENTRIES = 24


class Legend:
    """Runs along the top like a line of text, since stations leave little height to spare."""

    def __init__(self, painted: PaintedOverlay, width_px: float) -> None:
        self._painted = painted
        self._width_px = width_px - 2 * _PAD_PX
        self._x, self._y, self._right = _PAD_PX, _PAD_PX + 5, 0.0
        self._texts: list[tuple[Point, str, bool]] = []
        self._swatches: list[tuple[QRectF, QColor]] = []
        overlay = painted.overlay
        self._text(overlay.title + (" (outdated)" if painted.outdated else ""), 14, bold=True)
        if scale := overlay.scale:
            low, high = (format_value(v, scale.unit, scale.digits) for v in (scale.low, scale.high))
            self._make_room(text_width_px(f"{scale.label}: {low}{high}") + _RAMP_PX + 12)
            self._text(f"{scale.label}: {low}", 5)
            for i in range(24):
                box = QRectF(self._x + i * _RAMP_PX / 24, self._y - 4, _RAMP_PX / 24 + 0.5, 8)
                self._swatches.append((box, painted.colours[i]))
            self._x += _RAMP_PX + 5
            self._text(high, 14)
        entries = [(i, shortened(c.label, 70)) for i, c in enumerate(overlay.legend) if c.label]
        for number, label in entries[:_MOST_ENTRIES]:
            self._make_room(text_width_px(label) + 19)
            box = QRectF(self._x, self._y - 4, 14, 8)
            self._swatches.append((box, painted.category_colour(number)))
            self._x += 19
            self._text(label, 14)
        if len(entries) > _MOST_ENTRIES:
            self._text(f"and {len(entries) - _MOST_ENTRIES} more", 14)
        for word in overlay.caption.split():
            self._text(word, text_width_px(" "))
        self.box = QRectF(0, 0, self._right + _PAD_PX, self._y + _ROW_PX / 2 + 2)

    def _make_room(self, width_px: float) -> None:
        if self._x > _PAD_PX and self._x + width_px > self._width_px:
            self._x, self._y = _PAD_PX, self._y + _ROW_PX

    def _text(self, text: str, after_px: float, bold: bool = False) -> None:
        width_px = text_width_px(text, 11, bold)
        self._make_room(width_px)
        self._texts.append(((self._x, self._y), text, bold))
        self._right = max(self._right, self._x + width_px)
        self._x += width_px + after_px

    def paint(self, painter: QPainter) -> None:
        theme = self._painted.theme
        _wash(painter, self.box, theme)
        for box, colour in self._swatches:
            painter.fillRect(box, colour)
        for at, text, bold in self._texts:
            draw_text(painter, at, text, theme.ink, 11, bold)


def _wash(painter: QPainter, box: QRectF, theme: Theme) -> None:
    colour = QColor(theme.paper)
    colour.setAlpha(232)
    painter.fillRect(box, colour)


def round_length_m(most_m: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than this."""
    power = 10.0 ** math.floor(math.log10(most_m))
    return max((step * power for step in (2, 5) if step * power <= most_m), default=power)


def scale_bar(painter: QPainter, view: View, theme: Theme, on_map: bool) -> QRectF:
    length_m = round_length_m(130 / view.px_per_m)
    length_px = length_m * view.px_per_m
    text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    if view.stretch > 1.05:
        text += f"   (across the tracks enlarged {view.stretch:.2g}×)"
    x, y = 10.0, view.size[1] - 11
    end_px = x + length_px + 8 + text_width_px(text, 10)
    box = QRectF(0, y - 11, end_px + (44 if on_map else 6), 22)
    _wash(painter, box, theme)
    painter.setPen(pen(theme.ink, 1.2))
    corners = [(x, y - 3), (x, y + 3), (x + length_px, y + 3), (x + length_px, y - 3)]
    painter.drawPolyline(polygon(corners))
    draw_text(painter, (x + length_px + 8, y), text, theme.faint, 10)
    if on_map:
        at, north = (end_px + 18, y), view.direction(90)
        painter.drawLine(QLineF(*beside(at, north, -7), *beside(at, north, 3)))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.faint))
        painter.drawPolygon(arrowhead(beside(at, north, 8), north, 7))
        draw_text(painter, (at[0] + 11, y), "N", theme.faint, 10)
    return box


def no_scale(painter: QPainter, view: View, theme: Theme) -> QRectF:
    text = "Schematic, not to scale"
    box = QRectF(0, view.size[1] - 22, text_width_px(text, 10) + 16, 22)
    _wash(painter, box, theme)
    draw_text(painter, (10.0, box.center().y()), text, theme.faint, 10)
    return box


def credit(painter: QPainter, view: View, theme: Theme, text: str) -> QRectF:
    text = shortened(text, 90)
    width_px = text_width_px(text, 10) + 12
    box = QRectF(view.size[0] - width_px, view.size[1] - 18, width_px, 18)
    _wash(painter, box, theme)
    draw_text(painter, (box.left() + 6, box.center().y()), text, theme.faint, 10)
    return box
