"""Gradients on the drawing: a wedge that thickens uphill, and the figure."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter

from railcap_gui.layout.view import View
from railcap_gui.paint.labels import Space, draw_text, text_width_px
from railcap_gui.paint.lines import beside, polygon
from railcap_gui.paint.scene import Scene
from railcap_gui.paint.theme import Theme

_WEDGE_PX = 16.0


def paint_gradients(
    painter: QPainter, scene: Scene, view: View, theme: Theme, space: Space
) -> None:
    for at, (uphill_deg, permille, length_m) in scene.gradients.in_view(view, 150):
        if length_m * view.px_per_m < _WEDGE_PX:
            continue
        x, y = way = view.direction(uphill_deg)
        text, upright = f"{permille:.3g} ‰", abs(y) > 0.95
        size = _WEDGE_PX + text_width_px(text, 10) + 5, _WEDGE_PX if upright else 10
        sides = sorted([(y, -x), (-y, x)], key=lambda side: side[1])
        if box := space.beside(at, size, sides, 5):
            middle = box.left() + _WEDGE_PX / 2, box.center().y()
            # Its foot is level unless the track runs up the screen, so that it reads as a slope.
            way = (0.0, 1.0 if y > 0 else -1.0) if upright else (1.0 if x > 0 else -1.0, 0.0)
            down = 3.5 if way[0] >= 0 else -3.5
            corners = (-_WEDGE_PX / 2, down), (_WEDGE_PX / 2, down), (_WEDGE_PX / 2, -down)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.faint))
            painter.drawPolygon(polygon(beside(middle, way, *corner) for corner in corners))
            draw_text(painter, (box.left() + _WEDGE_PX + 3, middle[1]), text, theme.faint, 10)
