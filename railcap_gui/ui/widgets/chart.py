"""A result's chart or matrix, to zoom, point at and click. Import this late, as `plot` says."""

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QTransform

from railcap_gui.analyses.result import Axis, Box, Chart, Curve, Dot, Matrix
from railcap_gui.layout.model import Point
from railcap_gui.paint.marks import Marks, matrix_colours, matrix_image
from railcap_gui.paint.theme import LIGHT, Theme, pen
from railcap_gui.ui.widgets.plain import tooltip
from railcap_gui.ui.widgets.plot import Plot


class _Layer(pg.GraphicsObject):  # type: ignore[misc]
    """Fills a view box, and has a function paint it in pixels."""

    def __init__(self, box: Any, paint: Callable[[QPainter, QTransform, Point], None]) -> None:
        super().__init__()
        self._box = box
        self._paint = paint
        self.setParentItem(box)
        box.sigResized.connect(lambda: self.prepareGeometryChange())
        box.sigTransformChanged.connect(lambda: self.update())

    def boundingRect(self) -> QRectF:
        return QRectF(self._box.rect())

    def to_px(self) -> QTransform:
        return QTransform(self._box.childTransform())

    def paint(self, painter: QPainter, *_: object) -> None:
        self._paint(painter, self.to_px(), (self._box.width(), self._box.height()))


class _DragBox(pg.ViewBox):  # type: ignore[misc]
    """Offers each drag to its owner before it pans."""

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.drag: Callable[[Any], bool] = lambda event: False

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if axis is None and event.button() == Qt.MouseButton.LeftButton and self.drag(event):
            event.accept()
        else:
            super().mouseDragEvent(event, axis)


class ChartView(Plot):
    chosen = Signal(str)
    """The key of the mark that was clicked; empty beside the marks."""
    pointed = Signal(str)
    """The same, for the mark under the pointer."""
    dropped = Signal(str, float)
    """With `draggable`: the key of a box that was dragged, and the y where it was let go."""

    def __init__(self) -> None:
        super().__init__(_DragBox())
        self.draggable = False
        self.marks = Marks(Chart("", Axis(), Axis()), LIGHT)
        self._key = ""
        self._cursor_x: float | None = None
        self._dragged: tuple[Box, float] | None = None
        self._layer = _Layer(self.box, self._paint)
        self.box.drag = self._drag
        self.pointed_at.connect(self._point)
        self.clicked_at.connect(self._click)

    @property
    def chart(self) -> Chart:
        return self.marks.chart

    def show_chart(self, chart: Chart, theme: Theme) -> None:
        """The zoom is kept as long as the new chart covers much the same ground."""
        self.marks = Marks(chart, theme)
        self.describe(chart.x, chart.y, chart.legend, self.marks.colours, theme)
        self.box.setMouseEnabled(y=not 0 < len(chart.y.ticks) <= 14)
        before, self.ranges = self.ranges, self.marks.bounds()
        zoomed = [tuple(r) for r in self.box.viewRange()] != list(before)
        if not zoomed or any(
            abs(old[i] - new[i]) > 0.1 * (new[1] - new[0])
            for old, new in zip(before, self.ranges, strict=True)
            for i in (0, 1)
        ):
            self.show_all()
        self._layer.update()

    def show_key(self, key: str) -> None:
        self._key = key
        self._layer.update()

    def show_cursor(self, x: float | None) -> None:
        """A line across the chart, such as the moment that is being played."""
        self._cursor_x = x
        self._layer.update()

    def mark_at(self, scene: QPointF) -> Box | Curve | Dot | None:
        px = self.box.mapFromScene(scene)
        return self.marks.at(self._layer.to_px(), (px.x(), px.y()))

    def _paint(self, painter: QPainter, to_px: QTransform, size: Point) -> None:
        theme = self.marks.theme
        painter.setPen(pen(theme.grid))
        for at, _ in self.chart.y.ticks[:200]:
            y = to_px.map(QPointF(0, at)).y()
            if 0 <= y <= size[1]:
                painter.drawLine(QLineF(0, y, size[0], y))
        self.marks.paint(painter, to_px, size, {self._key} - {""})
        painter.setPen(pen(theme.selection, 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self._cursor_x is not None and (x := to_px.map(QPointF(self._cursor_x, 0)).x()) >= 0:
            painter.drawLine(QLineF(x, 0, x, size[1]))
        if self._dragged:
            box, y = self._dragged
            height = box.y[1] - box.y[0]
            painter.drawRect(
                to_px.mapRect(QRectF(box.x[0], y - height / 2, box.x[1] - box.x[0], height))
            )

    def _point(self, scene: QPointF | None) -> None:
        mark = None if scene is None else self.mark_at(scene)
        text = (getattr(mark, "hint", "") or mark.label or mark.key) if mark else ""
        self.widget.setToolTip(tooltip(text))
        self.pointed.emit(mark.key if mark else "")

    def _click(self, scene: QPointF) -> None:
        mark = self.mark_at(scene)
        self.chosen.emit(mark.key if mark else "")

    def _drag(self, event: Any) -> bool:
        y = self.box.mapSceneToView(event.scenePos()).y()
        if event.isStart():
            mark = self.mark_at(event.buttonDownScenePos()) if self.draggable else None
            self._dragged = (mark, y) if isinstance(mark, Box) and mark.key else None
        if self._dragged is None:
            return False
        box = self._dragged[0]
        self._dragged = None if event.isFinish() else (box, y)
        self._layer.update()
        if event.isFinish():
            self.dropped.emit(box.key, y)
        return True


class MatrixView(Plot):
    """Names appear as there is room for them, and the one cell pointed at is always named."""

    pointed = Signal(int, int)
    """Row and column; -1 for both beside the table."""
    chosen = Signal(int, int)

    def __init__(self) -> None:
        super().__init__(_DragBox())
        self.matrix: Matrix | None = None
        self._theme = LIGHT
        self._cell = self._marked = (-1, -1)
        self._layer = _Layer(self.box, self._paint)
        self.pointed_at.connect(self._point)
        self.clicked_at.connect(lambda scene: self.chosen.emit(*self.cell_at(scene)))

    def show_matrix(self, matrix: Matrix, theme: Theme) -> None:
        before = len(self.matrix.labels) if self.matrix else -1
        self.matrix, self._theme = matrix, theme
        self._image = matrix_image(matrix, theme)
        self._marked = self._cell = (-1, -1)
        count = len(matrix.labels)
        ticks = [(i + 0.5, name) for i, name in enumerate(matrix.labels)]
        colours = matrix_colours(matrix, theme)
        self.describe(
            Axis(ticks=ticks), Axis(ticks=ticks, inverted=True), matrix.legend, colours, theme
        )
        self.ranges = ((0, max(count, 1)), (0, max(count, 1)))
        if count != before:
            self.box.setLimits(xMin=0, yMin=0, xMax=max(count, 1), yMax=max(count, 1))
            self.show_all()
        self._layer.update()

    def mark(self, row: int, column: int = -1) -> None:
        self._marked = (row, column)
        self._layer.update()

    def cell_at(self, scene: QPointF | None) -> tuple[int, int]:
        if scene is not None and self.matrix:
            at = self.box.mapSceneToView(scene)
            if 0 <= min(at.x(), at.y()) <= max(at.x(), at.y()) < len(self.matrix.labels):
                return int(at.y()), int(at.x())
        return -1, -1

    def _point(self, scene: QPointF | None) -> None:
        cell = self.cell_at(scene)
        if cell != self._cell and self.matrix:
            self._cell = row, column = cell
            names, legend = self.matrix.labels, self.matrix.legend
            text = ""
            if row >= 0:
                text = f"{names[row]} and {names[column]}: {legend[self.matrix.cells[cell]].label}"
            self.widget.setToolTip(tooltip(text))
            self._layer.update()
            self.pointed.emit(*cell)

    def _paint(self, painter: QPainter, to_px: QTransform, size: Point) -> None:
        if not self.matrix or not self.matrix.labels:
            return
        count = len(self.matrix.labels)
        painter.setClipRect(QRectF(0, 0, *size))
        whole = to_px.mapRect(QRectF(0, 0, count, count))
        painter.drawImage(whole, self._image)
        width_px, height_px = whole.width() / count, whole.height() / count
        if min(width_px, height_px) > 5:
            painter.setPen(pen(self._theme.paper))
            xs = (whole.left() + i * width_px for i in range(count + 1))
            ys = (whole.top() + i * height_px for i in range(count + 1))
            painter.drawLines(
                [QLineF(x, 0, x, size[1]) for x in xs if 0 <= x <= size[0]]
                + [QLineF(0, y, size[0], y) for y in ys if 0 <= y <= size[1]]
            )
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for (row, column), width in ((self._cell, 1.0), (self._marked, 2.0)):
            if row >= 0:
                cells = QRectF(column, row, 1, 1) if column >= 0 else QRectF(0, row, count, 1)
                painter.setPen(pen(self._theme.ink, width))
                painter.drawRect(to_px.mapRect(cells))
