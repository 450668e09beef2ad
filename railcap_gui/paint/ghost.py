"""What is painted over the drawing while it is edited: ghosts, the selection and tags."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QRegion

from railcap_gui.layout.model import LayoutObject, Line, Point, Signal, Stop
from railcap_gui.layout.view import View, edges_of
from railcap_gui.paint import lines, symbols
from railcap_gui.paint.labels import draw_text, shortened, text_width_px
from railcap_gui.paint.theme import Theme, ink_on, pen

_MOST_SYMBOLS = 300


def paint_objects(
    painter: QPainter,
    view: View,
    items: Sequence[LayoutObject],
    theme: Theme,
    plates: Mapping[int, QRectF] | None = None,
) -> None:
    """In the colour of the selection. `plates` are where the drawing has the stops' numbers."""
    edges, _ = edges_of([item.points for item in items if isinstance(item, Line)])
    clear = QRegion(QRectF(0, 0, *view.size).toAlignedRect())
    for box in (plates or {}).values() if len(edges) else ():
        clear -= QRegion(box.toRect())
    painter.save()
    painter.setClipRegion(clear)
    lines.draw_edges(painter, lines.clipped(view.all_to_px(edges), view.size), theme.selection, 3)
    painter.restore()
    for item in [item for item in items if not isinstance(item, Line)][:_MOST_SYMBOLS]:
        at = view.to_px(item.at)
        if isinstance(item, Signal) and item.heading_deg is not None:
            way = view.direction(item.heading_deg)
            symbols.signals(painter, [(at, way)], theme.selection, symbols.signal_size(view))
            paint_ring(painter, symbols.signal_head(at, way, symbols.signal_size(view)), theme, 6)
        elif isinstance(item, Stop):
            text = shortened(item.name, 16)
            box = (plates or {}).get(item.id) or symbols.plate_box(at, text)
            symbols.plate(painter, box, text, theme.selection, theme)
        else:
            paint_ring(painter, at, theme)


def paint_ring(painter: QPainter, at: Point, theme: Theme, radius_px: float = 8.0) -> None:
    painter.setPen(pen(theme.selection, 1.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(QPointF(*at), radius_px, radius_px)


def paint_handles(painter: QPainter, view: View, points: Iterable[Point], theme: Theme) -> None:
    px = view.all_to_px(np.array(list(points), float).reshape(-1, 2))
    px = px[((px > 0) & (px < np.array(view.size))).all(axis=1)]
    if 0 < len(px) <= _MOST_SYMBOLS:
        painter.setPen(pen(theme.selection, 1.2))
        painter.setBrush(QColor(theme.paper))
        painter.drawRects([QRectF(x - 3, y - 3, 6, 6) for x, y in px.tolist()])


def paint_snap(painter: QPainter, at: Point, theme: Theme) -> None:
    painter.setPen(pen(theme.paper, 1))
    painter.setBrush(QColor(theme.selection))
    painter.drawEllipse(QPointF(*at), 4, 4)


def paint_band(painter: QPainter, first: Point, second: Point, theme: Theme) -> None:
    fill = QColor(theme.selection)
    fill.setAlpha(28)
    painter.setPen(pen(theme.selection, 1, dashed=True))
    painter.setBrush(fill)
    painter.drawRect(QRectF(QPointF(*first), QPointF(*second)).normalized())


def paint_tag(
    painter: QPainter, view: View, at: Point, text: str, theme: Theme, faint: bool = False
) -> None:
    """A line of text by the pointer, kept within the window."""
    width_px = text_width_px(text) + 12
    x = max(0.0, min(at[0] + 16, view.size[0] - width_px - 2))
    box = QRectF(x, at[1] + (18 if at[1] + 40 < view.size[1] else -36), width_px, 19)
    fill = QColor(theme.platform if faint else theme.ink)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(fill)
    painter.drawRoundedRect(box, 4, 4)
    draw_text(painter, (x + 6, box.center().y()), text, ink_on(fill))
