"""A result's table: it sorts, filters and copies, and makes its rows on demand."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    QSignalBlocker,
    Qt,
    Signal,
)
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from railcap_gui.analyses.result import Table, Value
from railcap_gui.tracknet.names import natural_key
from railcap_gui.ui.widgets.plain import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MEASURED_ROWS = 40
_WRAPPED_ROWS = 100
_WIDEST_PX = 340


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.table = Table("", (), ())
        self.order: Sequence[int] = ()
        """The table's row for each row on screen."""
        self.wanted = ""
        self._sorting = (-1, False)

    def arrange(self, table: Table) -> None:
        self.beginResetModel()
        self.table = table
        rows, (column, descending) = table.rows, self._sorting
        self.order = range(len(rows))
        if self.wanted:
            self.order = [i for i in self.order if self.wanted in _words(rows[i])]
        if 0 <= column < len(table.columns):
            self.order = sorted(
                self.order, key=lambda i: _sort_key(rows[i][column]), reverse=descending
            )
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order == Qt.SortOrder.DescendingOrder)
        self.arrange(self.table)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.TextAlignmentRole and self.table.rows:
            return _LEFT if isinstance(self.table.rows[0][section], str) else _RIGHT
        return self.table.columns[section].heading if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in _ANSWERED:
            return None
        row, column = self.order[index.row()], index.column()
        value = self.table.rows[row][column]
        if role == Role.TextAlignmentRole:
            return None if isinstance(value, str) else _RIGHT
        text = self.table.columns[column].text(value)
        if role == Role.ToolTipRole:
            return tooltip(self.table.hints.get((row, column)) or (text if len(text) > 25 else ""))
        return text


_ANSWERED = frozenset(map(int, (Role.DisplayRole, Role.TextAlignmentRole, Role.ToolTipRole)))


def _words(row: Sequence[Value]) -> str:
    return "\n".join(value for value in row if isinstance(value, str)).casefold()


def _sort_key(value: Value) -> tuple[int, Any]:
    if isinstance(value, str):
        return 1, natural_key(value)
    return (2, 0) if value is None else (0, value)


class TableView(QTableView):
    """Its signals give rows as the table numbers them, however they are sorted; -1 for none."""

    pointed = Signal(int)
    chosen = Signal(int)
    cell_chosen = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self._pointed = -1
        self.setModel(self._model)
        self.setMouseTracking(True)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.setHighlightSections(False)
        self.setSortingEnabled(True)
        self.clicked.connect(self._clicked)
        self.selectionModel().currentRowChanged.connect(self._moved)

    @property
    def table(self) -> Table:
        return self._model.table

    @property
    def current_row(self) -> int:
        return self.row_of(self.currentIndex())

    def row_of(self, index: QModelIndex) -> int:
        return self._model.order[index.row()] if index.isValid() else -1

    def show_table(self, table: Table) -> None:
        position = self.verticalScrollBar().value()
        self._pointed = -1
        self._model.arrange(table)
        width_px = self.fontMetrics().horizontalAdvance
        sample = table.rows[:: len(table.rows) // _MEASURED_ROWS + 1]
        for number, column in enumerate(table.columns):
            longest = max((column.text(row[number]) for row in sample), key=len, default="")
            needed = max(width_px(column.heading) + 22, min(width_px(longest) + 20, _WIDEST_PX))
            self.setColumnWidth(number, needed)
        last = table.rows[0][-1] if table.rows else None
        self.horizontalHeader().setStretchLastSection(isinstance(last, str))
        wraps = self.wordWrap() and len(table.rows) <= _WRAPPED_ROWS
        modes = QHeaderView.ResizeMode
        self.verticalHeader().setSectionResizeMode(modes.ResizeToContents if wraps else modes.Fixed)
        self.verticalScrollBar().setValue(position)

    def show_only(self, text: str) -> None:
        self._model.wanted = text.strip().casefold()
        self._model.arrange(self.table)

    def show_row(self, row: int) -> None:
        """Selects it, without a signal."""
        with QSignalBlocker(self):
            if row in self._model.order:
                self.selectRow(self._model.order.index(row))
            else:
                self.selectionModel().clear()

    def show_key(self, key: str) -> None:
        keys = self.table.keys
        if self.current_row < 0 or not keys or keys[self.current_row] != key:
            self.show_row(keys.index(key) if key and key in keys else -1)

    def _moved(self, index: QModelIndex) -> None:
        if index.isValid():
            self.chosen.emit(self.row_of(index))

    def _clicked(self, index: QModelIndex) -> None:
        self.chosen.emit(self.row_of(index))
        self.cell_chosen.emit(self.row_of(index), index.column())

    def _point(self, row: int) -> None:
        if row != self._pointed:
            self._pointed = row
            self.pointed.emit(row)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._point(self.row_of(self.indexAt(event.position().toPoint())))

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Leave, QEvent.Type.Hide):
            self._point(-1)
        return super().viewportEvent(event)
