"""What can be taken out of the window: the view, and each chart and table that is on screen."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QTableView, QWidget

from railcap_gui.analyses.result import Column, Result, Table, Value
from railcap_gui.files.cells import Numeric
from railcap_gui.paint.chart import chart_picture, matrix_picture
from railcap_gui.paint.drawing import paint_drawing
from railcap_gui.paint.overlay import PaintedOverlay
from railcap_gui.paint.pictures import Picture
from railcap_gui.paint.theme import LIGHT
from railcap_gui.ui.canvas.canvas import Canvas
from railcap_gui.ui.widgets.chart import ChartView, MatrixView
from railcap_gui.ui.widgets.figures import Figures
from railcap_gui.ui.widgets.table import TableView

_NUMBER = re.compile(r"-\d+|-?\d+\.\d+")


@dataclass(frozen=True, slots=True)
class Item:
    kind: str
    title: str
    make: Callable[[], Picture | Table]


def view_item(canvas: Canvas) -> Item:
    """On white whatever the theme, without the grid and the selection."""

    def make() -> Picture:
        canvas.catch_up()
        scene, view, shown = canvas.scene, canvas.view, canvas.overlay
        outdated = canvas.session.display.shown_is_outdated
        overlay = PaintedOverlay(shown, LIGHT, outdated) if shown else None

        def paint(painter: QPainter) -> None:
            for under in () if scene.projection else canvas.under:
                under(painter)
            paint_drawing(painter, scene, view, LIGHT, overlay)

        return Picture(view.size, paint)

    return Item("view", canvas.session.alternative.name, make)


def item_of(widget: QWidget) -> Item | None:
    """What is outdated is disabled, and is not handed out."""
    if not (widget.isVisible() and widget.isEnabled()):
        return None
    if isinstance(widget, ChartView):
        return Item("chart", widget.chart.title, lambda: _chart(widget))
    if isinstance(widget, MatrixView) and (matrix := widget.matrix):
        return Item("chart", matrix.title, lambda: matrix_picture(matrix, (900, 960)).framed())
    if isinstance(widget, Figures) and widget.result.figures and not widget.outdated:
        return Item("figures", widget.result.title, lambda: _figures(widget.result))
    if isinstance(widget, QTableView) and widget.model() and widget.model().rowCount():
        table = getattr(widget, "table", None)
        return Item("table", table.title if table else "", lambda: _table(widget))
    return None


def _chart(view: ChartView) -> Picture:
    """What is zoomed to, high enough to name each of its rows."""
    (left, right), (low, high) = view.box.viewRange()
    rows = sum(low <= at <= high for at, _ in view.chart.y.ticks)
    size = max(view.width(), 700), max(view.box.height(), min(13 * rows, 2800), 260)
    return chart_picture(view.chart, size, ((left, right), (low, high))).framed()


def _figures(result: Result) -> Table:
    """With what must be known to trust them."""
    rows: list[list[Value]] = []
    for figure in result.figures:
        column, value = Column(figure.label, figure.unit, figure.digits), figure.value
        value = Numeric(column.text(value)) if isinstance(value, int | float) else value
        rows.append([column.heading, value, "not proved" * (not figure.proved)])
    rows += [["Not carried", name, why] for name, why in result.not_carried]
    rows += [["Warning", None, text] for text in result.warnings]
    return Table(result.title, [Column("Figure"), Column("Value"), Column("Remark")], rows)


def _table(view: QTableView) -> Table:
    """As it is sorted and filtered."""
    model, table = view.model(), getattr(view, "table", None)
    rows = range(model.rowCount())
    if isinstance(view, TableView):
        order = (view.row_of(model.index(row, 0)) for row in rows)
        return replace(view.table, rows=[view.table.rows[row] for row in order])
    if isinstance(table, Table):
        return table
    columns = [
        Column(" ".join(str(model.headerData(i, Qt.Orientation.Horizontal)).split()))
        for i in range(model.columnCount())
    ]
    cells = [[_value(model.index(row, i).data()) for i in range(len(columns))] for row in rows]
    names = [str(model.headerData(row, Qt.Orientation.Vertical)) for row in rows]
    if names == [str(row + 1) for row in rows]:
        return Table("", columns, cells)
    named = [[name, *row] for name, row in zip(names, cells, strict=True)]
    return Table("", [Column(""), *columns], named)


def _value(text: object) -> Value:
    """An editable sheet has only text. What has a sign or a decimal point is a number."""
    said = "" if text is None else str(text)
    return Numeric(said) if _NUMBER.fullmatch(said) else said
