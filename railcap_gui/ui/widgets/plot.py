"""The pyqtgraph plot under charts and matrices. pyqtgraph loads slowly, so import this late."""

import html
import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QMouseEvent
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from railcap_gui.analyses.result import Axis, Category, format_value
from railcap_gui.paint.labels import shortened
from railcap_gui.paint.marks import clock_step_s
from railcap_gui.paint.theme import Theme, font

_MOST_ENTRIES = 16


class AxisItem(pg.AxisItem):  # type: ignore[misc]
    """Shows named positions, as many as there is room for, or numbers in the result's unit."""

    def __init__(self, side: str) -> None:
        self.axis = Axis()
        self._theme: Theme | None = None
        self._names: dict[float, str] = {}
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickFont=font(10), tickLength=-4)

    def describe(self, axis: Axis, theme: Theme) -> None:
        before, self.axis = (self.axis._replace(ticks=()), self._theme), axis
        self._names = {at: shortened(name, 22) for at, name in sorted(axis.ticks)}
        self._theme = theme
        # Each of these calls makes pyqtgraph lay out anew.
        if before != (axis._replace(ticks=()), theme):
            self.setPen(theme.faint)
            self.setTextPen(theme.ink)
            unit = f" ({axis.unit})" if axis.unit not in ("", "clock", "%") else ""
            self.setLabel(html.escape(f"{axis.label}{unit}") if axis.label else None)
            self.setVisible(not axis.hidden)
        if self.orientation == "left" and not axis.hidden:
            names_px = self._widest_px() + (30 if axis.label else 12)
            self.setWidth(names_px if self._names else None)
        self.picture = None
        self.update()

    def _widest_px(self) -> float:
        longest = sorted(self._names.values(), key=len)[-3:]
        return max(map(QFontMetricsF(font(10)).horizontalAdvance, longest), default=0.0)

    def tickValues(self, low: float, high: float, size_px: float) -> Any:
        low, high = sorted((low, high))
        per_px = (high - low) / max(size_px, 1)
        if self._names:
            room = per_px * (12 if self.orientation == "left" else self._widest_px() + 8)
            shown: list[float] = []
            for at in self._names:
                if low <= at <= high and (not shown or at - shown[-1] >= room):
                    shown.append(at)
            return [(1, shown)]
        if self.axis.unit == "clock":
            wanted_s = per_px * (30 if self.orientation == "left" else 70)
            step = clock_step_s(wanted_s)
            return [(step, list(range(math.ceil(low / step) * step, math.floor(high) + 1, step)))]
        return super().tickValues(low, high, size_px)[:2]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self._names:
            return [self._names.get(value, "") for value in values]
        step = spacing * (100 if self.axis.unit == "%" else 1)
        digits = 0 if self.axis.unit == "clock" else max(0, math.ceil(-math.log10(step) - 1e-9))
        return [format_value(v, self.axis.unit, digits, with_unit=False) for v in values]


class Plot(QWidget):
    """A plot with its legend above. The wheel zooms, and a double click shows everything."""

    pointed_at = Signal(object)
    """A QPointF in the scene, or None when the pointer leaves."""
    clicked_at = Signal(object)

    def __init__(self, view_box: Any = None) -> None:
        super().__init__()
        self.axes = {side: AxisItem(side) for side in ("left", "bottom")}
        self.box = view_box or pg.ViewBox()
        self.widget = pg.PlotWidget(viewBox=self.box, axisItems=self.axes, enableMenu=False)
        self.widget.hideButtons()
        self.widget.getPlotItem().layout.setContentsMargins(1, 7, 8, 1)
        self.widget.setMinimumHeight(90)
        self.widget.viewport().installEventFilter(self)
        self.widget.scene().sigMouseClicked.connect(self._clicked)
        self.legend = QLabel()
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.legend.setWordWrap(True)
        self.legend.setMargin(3)
        self.ranges: tuple[tuple[float, float], tuple[float, float]] = ((0, 1), (0, 1))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.legend)
        layout.addWidget(self.widget, 1)

    def describe(
        self, x: Axis, y: Axis, legend: Sequence[Category], colours: Sequence[QColor], theme: Theme
    ) -> None:
        self.widget.setBackground(theme.paper)
        self.axes["bottom"].describe(x, theme)
        self.axes["left"].describe(y, theme)
        self.box.invertX(x.inverted)
        self.box.invertY(y.inverted)
        entries = [
            f"<span style='color:{colour.name()}'>■</span>&nbsp;"
            + html.escape(category.label).replace(" ", "&nbsp;")
            for category, colour in zip(legend, colours, strict=False)
            if category.label
        ]
        if len(entries) > _MOST_ENTRIES:
            entries[_MOST_ENTRIES:] = [f"and {len(entries) - _MOST_ENTRIES} more"]
        self.legend.setText(" &nbsp; ".join(entries))
        style = f"QLabel {{background:{theme.paper}; color:{theme.ink}}}"
        if style != self.legend.styleSheet():
            self.legend.setStyleSheet(style)
        self.legend.setVisible(bool(entries))

    def show_all(self) -> None:
        self.box.setRange(xRange=self.ranges[0], yRange=self.ranges[1], padding=0)

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.show_all()
        elif event.button() == Qt.MouseButton.LeftButton:
            self.clicked_at.emit(event.scenePos())

    def eventFilter(self, watched: Any, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self.pointed_at.emit(None)
        elif event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent):
            at: QPointF = self.widget.mapToScene(event.position().toPoint())
            self.pointed_at.emit(at if self.box.sceneBoundingRect().contains(at) else None)
        return False
