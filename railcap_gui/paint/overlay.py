"""Paints a result on the drawing."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from railcap_gui.analyses.result import Marker, Overlay, Stroke
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.hits import distances_px
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import View, vertices_of
from railcap_gui.paint import lines
from railcap_gui.paint.labels import Space, draw_text, shortened, text_width_px
from railcap_gui.paint.scene import Scattered, Scene, Shapes
from railcap_gui.paint.theme import Theme, ink_on, mixed, pen
from railcap_gui.tracknet.schematic import Projection

_SCALE_STEPS = 24


def projected(overlay: Overlay, projection: Projection | None) -> Overlay:
    """The same marks on the same track, in the schematic if there is one."""
    if projection is None:
        return overlay
    projection.learn([edge for stroke in overlay.strokes for edge in pairwise(stroke.points)])
    return overlay._replace(
        strokes=[s._replace(points=projection.path(s.points)) for s in overlay.strokes],
        markers=[m._replace(at=projection.point(m.at)) for m in overlay.markers],
    )


_FAR_PX, _MOST_FAR = (32, 48, 70, 100), 40
"""Where the tracks' names leave no room, a few labels stand further off, at the end of a line."""


class PaintedOverlay:
    """An overlay sorted by colour, so that a frame needs one call for each."""

    def __init__(self, overlay: Overlay, theme: Theme, outdated: bool = False) -> None:
        self.overlay = overlay
        self.theme = theme
        self.outdated = outdated
        # The scale comes first, so that categories are painted over it.
        self.colours = [*_ramp(theme), *theme.colours(overlay.legend)]
        if outdated:
            self.colours = [mixed(theme.platform, c, 0.12) for c in self.colours]
        self._strokes = [stroke for stroke in overlay.strokes if len(stroke.points) > 1]
        self._shapes = Shapes(*vertices_of([tuple(stroke.points) for stroke in self._strokes]))
        looks = [2 * self._index(stroke) + bool(stroke.side) for stroke in self._strokes]
        self._look = np.array(looks, np.intp)
        # High values lie on top of low ones, and later categories on top of earlier ones.
        self._looks = sorted(set(looks)) if overlay.scale else list(dict.fromkeys(looks))
        self._side = np.array([stroke.side for stroke in self._strokes], float)
        self._markers = Scattered([(marker.at, marker) for marker in overlay.markers])
        self._tips = Scattered([(s.points[-1], s) for s in self._strokes if s.arrow])
        self._named = Scattered([(_middle(s), s) for s in self._strokes if s.label])

    def category_colour(self, category: int) -> QColor:
        return self.colours[_SCALE_STEPS + category % (len(self.colours) - _SCALE_STEPS)]

    def _index(self, mark: Stroke | Marker) -> int:
        scale = self.overlay.scale
        if mark.value is None or scale is None:
            return _SCALE_STEPS + mark.category % (len(self.colours) - _SCALE_STEPS)
        share = (mark.value - scale.low) / (scale.high - scale.low or 1)
        return round(min(max(share, 0), 1) * (_SCALE_STEPS - 1))

    def paint_strokes(self, painter: QPainter, view: View, scene: Scene) -> None:
        """Wider than the track and under it, so that the plan stays readable."""
        width_px = _width_px(view, self.theme)
        edges, owners = self._shapes.edges(view)
        if self._side.any():
            edges = lines.shifted(edges, self._side[owners] * width_px * 0.75)
        edges, shown = lines.clipping(edges, view.size)
        looks = self._look[owners[shown]]
        for look in self._looks:
            colour, beside = divmod(look, 2)
            chosen = edges[looks == look]
            lines.draw_edges(
                painter, chosen, self.colours[colour], width_px * (0.6 if beside else 1)
            )
        self._paint_dots(painter, view, scene, at_junctions=True)

    def _paint_dots(self, painter: QPainter, view: View, scene: Scene, at_junctions: bool) -> None:
        """Those at junctions lie under the track, or a slip could not be told from a diamond."""
        radius_px = _width_px(view, self.theme) * (1.0 if at_junctions else 0.72)
        painter.setPen(pen(self.theme.paper, 1))
        for at, marker in self._markers.in_view(view, 800):
            if (marker.at in scene.junction_places) == at_junctions:
                painter.setBrush(self.colours[self._index(marker)])
                painter.drawEllipse(QPointF(*at), radius_px, radius_px)

    def paint_marks(self, painter: QPainter, view: View, scene: Scene) -> None:
        width_px = _width_px(view, self.theme)
        painter.setPen(Qt.PenStyle.NoPen)
        for tip, stroke in self._tips.in_view(view, 1200):
            if len(self._strokes) > 20 and math.dist(view.to_px(stroke.points[0]), tip) < 24:
                continue
            way = lines.way_between(view.to_px(stroke.points[-2]), tip)
            tip = lines.beside(tip, way, -3 if stroke.side else 5, -stroke.side * width_px * 0.75)
            painter.setBrush(self.colours[self._index(stroke)])
            painter.drawPolygon(lines.arrowhead(tip, way, width_px * (1.4 if stroke.side else 2.3)))
        self._paint_dots(painter, view, scene, at_junctions=False)

    def paint_labels(self, painter: QPainter, view: View, space: Space) -> None:
        marks: list[tuple[Point, Stroke | Marker]] = [*self._named.in_view(view, 200)]
        marks += [(at, m) for at, m in self._markers.in_view(view, 800) if m.label]
        for at, mark in marks:
            text = shortened(mark.label)
            size = (text_width_px(text, 10, True) + 8, 14.0)
            box = space.beside(at, size, gap_px=7) or space.beside(at, size, gap_px=18)
            corner = (at[0] - size[0] / 2, at[1] - size[1] / 2)
            # A result matters more than the few metres of its own track that its label hides.
            if box is None and space.claim(*corner, *size, on_track=True):
                box = QRectF(*corner, *size)
            colour = self.colours[self._index(mark)]
            for gap_px in _FAR_PX if box is None and len(marks) <= _MOST_FAR else ():
                if box := space.beside(at, size, gap_px=gap_px):
                    x = min(max(at[0], box.left()), box.right())
                    y = min(max(at[1], box.top()), box.bottom())
                    lines.draw_edges(painter, np.array([[at, (x, y)]]), colour, 1)
                    break
            if box:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour)
                painter.drawRoundedRect(box, 3, 3)
                left = (box.left() + 4, box.center().y())
                draw_text(painter, left, text, ink_on(colour), 10, True)

    def hint_at(self, view: View, px: Point) -> str:
        for at, marker in self._markers.in_view(view, 800):
            if marker.hint and math.dist(at, px) < 8:
                return marker.hint
        edges, owners = self._shapes.edges(view)
        if not len(edges):
            return ""
        edges = lines.shifted(edges, self._side[owners] * _width_px(view, self.theme) * 0.75)
        distance, _ = distances_px(edges, px)
        return self._strokes[owners[distance.argmin()]].hint if distance.min() < 6 else ""


@cache
def _ramp(theme: Theme) -> list[QColor]:
    return [theme.on_scale(i / (_SCALE_STEPS - 1)) for i in range(_SCALE_STEPS)]


def _middle(stroke: Stroke) -> Point:
    shape = Polyline(stroke.points)
    return shape.point_at(shape.length_m * 0.35)


def _width_px(view: View, theme: Theme) -> float:
    """Narrower where neighbouring tracks come close."""
    return min(max(view.px_per_m * view.stretch * 4.5 * 0.6, theme.least_stroke_px), 7.5)
