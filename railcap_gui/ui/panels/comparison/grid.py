"""The comparison's table: alternatives as columns, figures as rows."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
)

from railcap_gui.analyses.result import Table
from railcap_gui.design.comparison import summary
from railcap_gui.design.comparison.table import Cell, Comparison, Row
from railcap_gui.paint.labels import shortened
from railcap_gui.paint.theme import Theme, mixed
from railcap_gui.ui.widgets.plain import tooltip

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SCROLL_BAR_PX = 20


class Grid(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[Row] = ()
        self.table = Table("", (), ())
        """What is shown, as plain data."""
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)

    def show_comparison(
        self, comparison: Comparison, rows: list[Row], in_view: int, theme: Theme
    ) -> None:
        self.rows, self.table = rows, summary.table(comparison, rows, "Comparison")
        self.setRowCount(len(rows))
        self.setColumnCount(len(comparison.entries))
        for column, name in enumerate(summary.headings(comparison)):
            item = self._item(shortened(name, 40), f"{name}\nClick to show it", column == in_view)
            self.setHorizontalHeaderItem(column, item)
        for number, row in enumerate(rows):
            self.setVerticalHeaderItem(number, self._item(row.label, row.figure.hint))
            for column, cell in enumerate(row.cells):
                self.setItem(number, column, self._cell(row, cell, theme))
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Words take a second line before they push an alternative out of view."""
        columns, line_px = range(self.columnCount()), self.fontMetrics().height()
        needs_px = [
            [self._need_px(self.item(n, c)) for c in columns] for n in range(len(self.rows))
        ]
        wordy = [any(isinstance(cell.value, str) for cell in row.cells) for row in self.rows]
        # Apart from the scroll bars, which come and go with the widths.
        room_px = self.width() - self.verticalHeader().sizeHint().width() - _SCROLL_BAR_PX
        for column in columns:
            own_px = [(own[column], words) for own, words in zip(needs_px, wordy, strict=True)]
            widths_px = (min(px, room_px // len(columns)) if words else px for px, words in own_px)
            heading_px = self.horizontalHeader().sectionSizeHint(column)
            self.setColumnWidth(column, max([heading_px, *widths_px]))
        for number, own in enumerate(needs_px):
            wraps = any(own[column] > self.columnWidth(column) for column in columns)
            self.setRowHeight(number, line_px * (1 + wraps) + 4)

    @staticmethod
    def _need_px(item: QTableWidgetItem | None) -> int:
        return QFontMetrics(item.font()).horizontalAdvance(item.text()) + 14 if item else 0

    def _item(self, text: str, hint: str, bold: bool = False) -> QTableWidgetItem:
        item = QTableWidgetItem(text)
        item.setToolTip(tooltip(hint))
        font = self.font()
        font.setBold(bold)
        item.setFont(font)
        return item

    def _cell(self, row: Row, cell: Cell, theme: Theme) -> QTableWidgetItem:
        item = self._item("not run" if cell.pending else row.text(cell), cell.hint, cell.best)
        item.setTextAlignment(_RIGHT)
        lost = row.figure.key == "not_carried" and bool(cell.value)
        doubtful = not cell.proved or row.is_flattered(cell)
        if cell.outdated or cell.pending:
            item.setForeground(QColor(theme.tones["neutral"]))
        elif lost or doubtful or cell.best:
            colour = theme.tones["bad" if lost else "warning" if doubtful else "good"]
            item.setBackground(mixed(theme.paper, colour, 0.18))
        return item
