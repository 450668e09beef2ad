"""The boxes, curves and dots of a chart, and the picture of a matrix, without their axes."""

import math
from collections.abc import Collection

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QTransform

from railcap_gui.analyses.result import Box, Chart, Curve, Dot, Matrix
from railcap_gui.layout.hits import distances_px
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import Floats, edges_of
from railcap_gui.paint import lines
from railcap_gui.paint.labels import Space, draw_text, shortened, text_width_px
from railcap_gui.paint.theme import Theme, ink_on, mixed, pen

_CLOCK_STEPS_S = (1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)
_DOT_PX = 5.5


class Marks:
    """Painted in pixels: `to_px` maps chart values into a picture of the given size."""

    def __init__(self, chart: Chart, theme: Theme) -> None:
        self.chart = chart
        self.theme = theme
        self.colours = theme.colours(chart.legend)
        marks: list[Box | Curve | Dot] = [*chart.boxes, *chart.curves, *chart.dots]
        self._keys = {mark.key for mark in marks}
        corners = [((b.x[0], b.y[0]), (b.x[1], b.y[1])) for b in chart.boxes]
        self._boxes = np.array(corners, float).reshape(-1, 2, 2)
        self._edges, self._owners = edges_of([tuple(curve.points) for curve in chart.curves])
        self._dots = np.array([dot.at for dot in chart.dots], float).reshape(-1, 2)

    def bounds(self) -> tuple[Point, Point]:
        """The ranges of x and y that show every mark and every named position, with a margin."""
        points = np.concatenate(
            [self._boxes.reshape(-1, 2), self._edges.reshape(-1, 2), self._dots]
        )
        ranges = []
        for values, axis in zip(points.T, (self.chart.x, self.chart.y), strict=True):
            every = [*(at for at, _ in axis.ticks), *values[np.isfinite(values)].tolist()] or [0.0]
            low, high = min(every), max(every)
            margin = (high - low) * (0.1 if self.chart.dots else 0.03) or abs(high) * 0.1 or 1.0
            ranges.append((low - margin, high + margin))
        return ranges[0], ranges[1]

    def colour(self, mark: Box | Curve | Dot, selected: Collection[str] = ()) -> QColor:
        colour = self.colours[mark.category % len(self.colours)]
        dimmed = bool(selected) and mark.key not in selected
        return mixed(colour, self.theme.paper, 0.7) if dimmed else colour

    def paint(
        self, painter: QPainter, to_px: QTransform, size: Point, selected: Collection[str] = ()
    ) -> None:
        """With keys selected, the other marks fade."""
        chart = self.chart
        if self._keys.isdisjoint(selected):
            selected = ()
        space = Space(size)
        painter.save()
        painter.setClipRect(QRectF(0, 0, *size), Qt.ClipOperation.IntersectClip)
        self._paint_boxes(painter, _mapped(self._boxes, to_px), size, selected)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        curves = self._paint_curves(painter, _mapped(self._edges, to_px), size, selected)
        dots = list(zip(map(tuple, _mapped(self._dots, to_px).tolist()), chart.dots, strict=True))
        dots = [(at, dot) for at, dot in dots if 0 <= at[0] <= size[0] and 0 <= at[1] <= size[1]]
        for at, dot in dots:
            painter.setPen(pen(self.theme.ink, 2) if dot.emphasised else pen(self.theme.paper, 1))
            painter.setBrush(self.colour(dot, selected))
            painter.drawEllipse(QPointF(*at), _DOT_PX, _DOT_PX)
            space.take(at[0] - 4, at[1] - 4, 8, 8)
        named = [(at, dot.label) for at, dot in dots] + [(at, c.label) for at, c in curves]
        for at, label in [pair for pair in named if pair[1]][:300]:
            space.label(painter, at, label, self.theme.ink, gap_px=8, size_px=10)
        painter.restore()

    def _paint_boxes(
        self, painter: QPainter, corners: Floats, size: Point, selected: Collection[str]
    ) -> None:
        shown = np.flatnonzero(lines.on_screen(corners, size))
        corners = np.clip(corners[shown], -2, np.array(size) + 2)
        low = corners.min(axis=1)
        extent = np.maximum(corners.max(axis=1) - low, 1.0)
        batches: dict[tuple[int, bool, bool, bool], tuple[Box, list[QRectF]]] = {}
        labelled = []
        for index, row in zip(shown.tolist(), np.hstack([low, extent]).tolist(), strict=True):
            box, rect = self.chart.boxes[index], QRectF(*row)
            look = (box.category, box.faint, box.emphasised, box.key in selected)
            batches.setdefault(look, (box, []))[1].append(rect)
            if box.label and row[2] > 14 and row[3] >= 9:
                labelled.append((box, rect))
        for look in sorted(batches, key=lambda look: (look[3], not look[1], look[2])):
            box, rects = batches[look]
            painter.setBrush(self._fill(box, selected))
            edge = self.theme.ink if box.emphasised else self.colour(box, selected).darker(125)
            painter.setPen(pen(edge, 1.6 if box.emphasised else 0.6))
            painter.drawRects(rects)
        for box, rect in labelled:
            text = box.label
            while len(text) > 2 and text_width_px(text, 10) > rect.width() - 4:
                text = shortened(text, len(text) - 1)
            if text == box.label or len(text) > 4:
                left = (rect.center().x() - text_width_px(text, 10) / 2, rect.center().y())
                draw_text(painter, left, text, ink_on(self._fill(box, selected)), 10)

    def _fill(self, box: Box, selected: Collection[str]) -> QColor:
        colour = self.colour(box, selected)
        return mixed(colour, self.theme.paper, 0.65) if box.faint else colour

    def _paint_curves(
        self, painter: QPainter, edges: Floats, size: Point, selected: Collection[str]
    ) -> list[tuple[Point, Curve]]:
        """Returns those in view, each with a place for its label."""
        shown = np.unique(self._owners[lines.on_screen(edges, size)])
        first, last = (np.searchsorted(self._owners, shown, side) for side in ("left", "right"))
        found = []
        for index, start, end in zip(shown.tolist(), first.tolist(), last.tolist(), strict=True):
            curve = self.chart.curves[index]
            points = [(x, y) for x, y in (*edges[start:end, 0].tolist(), edges[end - 1, 1])]
            colour = self.colour(curve, selected)
            bold = curve.emphasised or curve.key in selected
            way = lines.way_between(points[-2], points[-1])
            if curve.arrow:
                # It stops short of the dot that it points at.
                points[-1] = lines.beside(points[-1], way, -_DOT_PX * bool(self.chart.dots))
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour)
                painter.drawPolygon(lines.arrowhead(points[-1], way, 9 if bold else 7))
            painter.setPen(
                pen(colour, 2.4 if bold else 1.0 if len(shown) > 60 else 1.4, curve.dashed)
            )
            painter.drawPolyline(lines.polygon(points))
            x, y = edges[(start + end) // 2].mean(axis=0).tolist()
            found.append(((x, y), curve))
        return found

    def at(self, to_px: QTransform, px: Point) -> Box | Curve | Dot | None:
        """The mark under a pixel."""
        for dot, place in zip(self.chart.dots, _mapped(self._dots, to_px).tolist(), strict=True):
            if math.dist(place, px) <= _DOT_PX + 2:
                return dot
        corners = _mapped(self._boxes, to_px)
        inside = (corners.min(axis=1) - 1 <= px) & (px <= corners.max(axis=1) + 1)
        boxes = [self.chart.boxes[i] for i in np.flatnonzero(inside.all(axis=1)).tolist()]
        if boxes:
            return max(reversed(boxes), key=lambda box: (bool(box.key), not box.faint))
        if len(self._edges):
            distance, _ = distances_px(_mapped(self._edges, to_px), px)
            if distance.min() < 4:
                return self.chart.curves[int(self._owners[distance.argmin()])]
        return None


def _mapped(points: Floats, to_px: QTransform) -> Floats:
    found: Floats = points * (to_px.m11(), to_px.m22()) + (to_px.dx(), to_px.dy())
    return found


def matrix_image(matrix: Matrix, theme: Theme) -> QImage:
    """One pixel for each cell."""
    cells = np.ascontiguousarray(matrix.cells)
    rows, columns = cells.shape
    image = QImage(cells.tobytes(), columns, rows, columns, QImage.Format.Format_Indexed8).copy()
    image.setColorTable([colour.rgb() for colour in matrix_colours(matrix, theme)])
    return image


def matrix_colours(matrix: Matrix, theme: Theme) -> list[QColor]:
    return [QColor(theme.grid), *theme.colours(matrix.legend)[1:]]


def clock_step_s(least_s: float) -> int:
    """A round time between the ticks of an axis."""
    return next((step_s for step_s in _CLOCK_STEPS_S if step_s >= least_s), math.ceil(least_s))
