"""A table that is edited in place. It holds no data: its owner supplies cells and takes edits."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractItemModel, QAbstractTableModel, QEvent, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from railcap_gui.ui.widgets.plain import tooltip
from railcap_gui.ui.widgets.table import Index, Role

_ROOT = QModelIndex()
_WIDEST_PX = 170
_TYPING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.KeypadModifier


class Cell(NamedTuple):
    text: str
    editable: bool = True
    colour: str = ""
    hint: str = ""
    bold: bool = False
    implied: str = ""
    """What a blank comes to. It is shown in italics, and is not the cell's text."""


class _Model(QAbstractTableModel):
    def __init__(self, sheet: "Sheet") -> None:
        super().__init__(sheet)
        self.sheet = sheet
        self.headings: dict[Qt.Orientation, Sequence[str]] = dict.fromkeys(Qt.Orientation, ())
        self.cell: Callable[[int, int], Cell] = lambda row, column: Cell("")

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings[Qt.Orientation.Vertical])

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.headings[Qt.Orientation.Horizontal])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        names = self.headings[orientation]
        return names[section] if role == Role.DisplayRole and section < len(names) else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        editable = index.isValid() and self.cell(index.row(), index.column()).editable
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in _ANSWERED:
            return None
        cell = self.cell(index.row(), index.column())
        shown, is_implied = cell.text or cell.implied, bool(cell.implied and not cell.text)
        if role == Role.ToolTipRole:
            return tooltip("\n".join(filter(None, (shown * (len(shown) > 18), cell.hint))))
        if role == Role.ForegroundRole and is_implied:
            return self.sheet.palette().placeholderText().color()
        if role == Role.ForegroundRole:
            return QColor(cell.colour) if cell.colour else None
        if role == Role.FontRole:
            font = QFont(self.sheet.font())
            font.setBold(cell.bold)
            font.setItalic(is_implied)
            return font
        return shown if role == Role.DisplayRole else cell.text

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        if value != self.cell(index.row(), index.column()).text:
            self.sheet.edited.emit(index.row(), index.column(), str(value).strip())
        return True


_ANSWERED = frozenset(
    map(
        int, (Role.DisplayRole, Role.EditRole, Role.ToolTipRole, Role.ForegroundRole, Role.FontRole)
    )
)


class _Editor(QStyledItemDelegate):
    def __init__(self, sheet: "Sheet") -> None:
        super().__init__(sheet)
        self._sheet = sheet

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if not (choices := self._sheet.choices(index.column())):
            return super().createEditor(parent, option, index)
        box = QComboBox(parent, editable=True, maxVisibleItems=20)
        box.addItems(list(choices))
        box.setMinimumWidth(110)
        if completer := box.completer():
            # Completing in the line would turn track 1 into track 10 unasked.
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
        # The box also reports a choice as it is closed, when it has been committed already.
        box.activated.connect(lambda: self.commitData.emit(box) if box.hasFocus() else None)
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox) and (line := editor.lineEdit()):
            line.setText(index.data(Role.EditRole))
            line.selectAll()
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        else:
            super().setModelData(editor, model, index)


class Sheet(QTableView):
    edited = Signal(int, int, str)
    delete_pressed = Signal()
    copy_pressed = Signal()
    paste_pressed = Signal()

    def __init__(self, choices: Callable[[int], Sequence[str]] = lambda column: ()) -> None:
        super().__init__()
        self.choices = choices
        self._model = _Model(self)
        self.setModel(self._model)
        self.setItemDelegate(_Editor(self))
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)

    def show_cells(
        self, columns: Sequence[str], rows: Sequence[str] | int, cell: Callable[[int, int], Cell]
    ) -> None:
        """`rows` are headings, or a count. The selection stays if the size does."""
        model = self._model
        rows = [str(number + 1) for number in range(rows)] if isinstance(rows, int) else rows
        headings = {Qt.Orientation.Horizontal: columns, Qt.Orientation.Vertical: rows}
        if headings == model.headings:
            model.cell = cell
            self.viewport().update()
        else:
            position = self.verticalScrollBar().value()
            model.beginResetModel()
            model.headings, model.cell = headings, cell
            model.endResetModel()
            self.verticalScrollBar().setValue(position)
        width_px = self.fontMetrics().horizontalAdvance
        sample = range(0, len(rows), len(rows) // (40 if len(columns) < 25 else 2) + 1)
        for column, heading in enumerate(columns):
            cells = (cell(row, column) for row in sample)
            longest = max((one.text or one.implied for one in cells), key=len, default="")
            needed = max(
                *map(width_px, heading.split("\n")), min(width_px(longest), _WIDEST_PX), 28
            )
            self.setColumnWidth(column, needed + 14)

    def selected_cells(self) -> list[tuple[int, int]]:
        return [
            (row, column)
            for part in self.selectionModel().selection().toList()
            for row in range(part.top(), part.bottom() + 1)
            for column in range(part.left(), part.right() + 1)
        ]

    def selected_rows(self) -> list[int]:
        return sorted({row for row, _ in self.selected_cells()})

    def go_to(self, row: int, column: int = 0) -> None:
        self.setCurrentIndex(self._model.index(row, column))

    def start_row(self, row: int) -> None:
        """Takes the keyboard too: typed anywhere else, a name would be a run of shortcuts."""
        self.go_to(row)
        self.setFocus()

    def event(self, event: QEvent) -> bool:
        # A letter starts the entry in a cell, and must not choose a tool or another alternative.
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            plain = not event.modifiers() & ~_TYPING
            if plain and event.text() and event.text().isprintable():
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        for key, signal in (
            (keys.Delete, self.delete_pressed),
            (keys.Copy, self.copy_pressed),
            (keys.Paste, self.paste_pressed),
        ):
            if event.matches(key):
                signal.emit()
                return
        super().keyPressEvent(event)
