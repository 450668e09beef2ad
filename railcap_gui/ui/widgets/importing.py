"""The preview of a table that is being imported, where columns and names are matched by hand."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.grid import TABLE_SUFFIXES, Grid, Row, column_letters
from railcap_gui.files.tables import Column, Header, Table, find_header, find_table
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.places import names_in
from railcap_gui.ui.panel import scrolling
from railcap_gui.ui.widgets.encoding import EncodingChoice
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import label, sentence
from railcap_gui.ui.widgets.sheet import Cell, Sheet
from railcap_gui.wording import counted

_MOST_COLUMNS = 200
_MOST_NAMES = 100
_MOST_READINGS = 50
_SEPARATORS = {",": "Commas", ";": "Semicolons", "\t": "Tabs"}


class Imported(Protocol):
    @property
    def notes(self) -> Sequence[str]: ...


T = TypeVar("T", bound=Imported)


def _title(key: str) -> str:
    """Such as "Length (m)" for the column `length_m`."""
    return re.sub(r"_(m|s|min)$", r" (\1)", key).replace("_", " ").capitalize()


def choose_table(parent: QWidget, title: str) -> Path | None:
    kinds = f"Tables (*{' *'.join(TABLE_SUFFIXES)});;All files (*)"
    name, _ = QFileDialog.getOpenFileName(parent, title, "", kinds)
    return Path(name) if name else None


class ImportDialog(QDialog, Generic[T]):
    """`read` turns a table into what is imported, or raises InputError.

    `known` gives, for each column that refers to something, the names that there are. The dialog
    can only be accepted while the table reads, and `taken` is then called with what was read and
    the one of `actions` that was chosen. `decoded` reads a text file again in another encoding.
    """

    def __init__(
        self,
        parent: QWidget,
        grids: Iterable[Grid],
        columns: Sequence[Column],
        read: Callable[[Table], T],
        taken: Callable[[T, str], object],
        known: Mapping[str, Sequence[str]] | None = None,
        actions: Sequence[str] = ("Import",),
        decoded: Callable[[str], Iterable[Grid]] | None = None,
    ) -> None:
        # First, so that a file that cannot be read leaves no dialog behind.
        self._grids = list(islice(grids, _MOST_READINGS))
        super().__init__(parent)
        self._columns, self._read, self._known = columns, read, known or {}
        self._renamed: dict[tuple[str, str], str] = {}
        self.value: T | None = None
        self.setWindowTitle(f"Import {Path(self._grids[0].source).name}")
        self.resize(1000, 600)

        self.reading, self.header_row = Choice(), QSpinBox()
        self.header_row.setSpecialValueText("none")
        self.encoding, self._decoded = EncodingChoice(), decoded
        self.meaning = {column.key: Choice() for column in columns}
        self.matches: dict[tuple[str, str], Choice] = {}
        self.preview, self.status = Sheet(), label(wrap=True)
        side, names = QWidget(), QWidget()
        form, self._names = QFormLayout(side), QFormLayout(names)
        if decoded and not self._grids[0].sheet:
            form.addRow("Encoding", self.encoding)
        form.addRow("Sheet" if self._grids[0].sheet else "Separated by", self.reading)
        form.addRow("Headings in row", self.header_row)
        for key, choice in self.meaning.items():
            form.addRow(_title(key), choice)
            choice.activated.connect(self._update)
        self._names_area = scrolling(names)
        self._names_area.setMaximumHeight(170)
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons = {text: box.addButton(text, box.ButtonRole.AcceptRole) for text in actions}
        for text, made in self.buttons.items():
            made.clicked.connect(lambda _=False, text=text: self.value and taken(self.value, text))
        box.accepted.connect(self.accept)
        box.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)

        frame, right = QHBoxLayout(self), QVBoxLayout()
        frame.addWidget(scrolling(side), 3)
        frame.addLayout(right, 7)
        right.addWidget(self.preview, 1)
        for widget in (self._names_area, self.status, box):
            right.addWidget(widget)
        self.encoding.activated.connect(self._decode)
        self.reading.activated.connect(lambda: self._guess(None))
        self.header_row.valueChanged.connect(self._guess)
        self._offer_readings()

    def _offer_readings(self) -> None:
        self.reading.clear()
        self.reading.addItems(
            [g.sheet or _SEPARATORS.get(g.delimiter, "Text") for g in self._grids]
        )
        with suppress(InputError):  # The first then, and the user will match its columns.
            best = find_table(self._grids, self._columns).grid
            self.reading.setCurrentIndex(self._grids.index(best))
        self._guess(None)

    def _decode(self) -> None:
        assert self._decoded
        try:
            self._grids = list(islice(self._decoded(self.encoding.currentData()), _MOST_READINGS))
        except InputError as error:
            self._conclude(None, [_in_words(error)])
            return
        by_hand = {key: choice.currentIndex() for key, choice in self.meaning.items()}
        self._offer_readings()
        for key, choice in self.meaning.items():
            if 0 < by_hand[key] < choice.count():
                choice.setCurrentIndex(by_hand[key])
        self._update()

    @property
    def _grid(self) -> Grid:
        return self._grids[self.reading.currentIndex()]

    def _guess(self, number: int | None) -> None:
        """Matches the columns by the headings in one row, or in whichever row suits best."""
        grid = self._grid
        rows = tuple(row for row in grid.rows if number in (None, row.number))
        try:
            header = find_header(replace(grid, rows=rows), self._columns) if rows else None
        except InputError:  # Two columns mean the same, and the user will say which.
            header = None
        if number is None:
            number = header.row_number if header else grid.rows[0].number
        with QSignalBlocker(self.header_row):
            self.header_row.setMaximum(grid.rows[-1].number)
            self.header_row.setValue(number)
        headings = next((row for row in grid.rows if row.number == number), Row(0, ()))
        self._width = min(max(len(row.cells) for row in grid.rows), _MOST_COLUMNS)
        entries = [f"{column_letters(i)}  {headings.cell(i)}".strip() for i in range(self._width)]
        for key, choice in self.meaning.items():
            choice.clear()
            choice.addItems(["–", *entries])
            choice.setCurrentIndex(header.positions.get(key, -1) + 1 if header else 0)
        self._update()

    def _update(self) -> None:
        chosen = ((key, choice.currentIndex() - 1) for key, choice in self.meaning.items())
        header = Header(self.header_row.value(), {key: i for key, i in chosen if i >= 0})
        unknown = self._unknown(header)
        if unknown[:_MOST_NAMES] != list(self.matches):
            self._offer_matches(unknown[:_MOST_NAMES])
        self._names_area.setVisible(bool(unknown))
        grid = self._with_matches(header)
        keys = {index: key for key, index in header.positions.items()}

        def cell(row: int, column: int) -> Cell:
            number = grid.rows[row].number
            used = column in keys and number >= header.row_number
            colour = "" if used else "gray"
            return Cell(
                grid.rows[row].cell(column), False, colour, bold=number == header.row_number
            )

        headings = [f"{column_letters(i)}: {keys.get(i, 'not used')}" for i in range(self._width)]
        self.preview.show_cells(headings, [str(row.number) for row in grid.rows], cell)
        try:
            if not keys or len(keys) < len(header.positions):
                raise InputError("choose on the left which column holds what, each column once")
            table = Table(grid, self._columns, header)
            value = self._read(table)
            lines = [f"{counted(len(table.rows), 'row')} can be read.", *value.notes]
            if left := sum(pair not in self._renamed for pair in unknown):
                lines.append(f"Still not known: {counted(left, 'name')}.")
        except InputError as error:
            self._conclude(None, [_in_words(error)])
        else:
            self._conclude(value, lines)

    def _conclude(self, value: T | None, lines: list[str]) -> None:
        self.value = value
        self.status.setText(" ".join(lines))
        for made in self.buttons.values():
            made.setEnabled(self.value is not None)

    def _unknown(self, header: Header) -> list[tuple[str, str]]:
        found: list[tuple[str, str]] = []
        for key, known in self._known.items():
            if key in header.positions and known:
                folded = {name.casefold() for name in known}
                rows = (row for row in self._grid.rows if row.number > header.row_number)
                names = {n for row in rows for n in _names(row.cell(header.positions[key]))}
                found += [
                    (key, n) for n in sorted(names, key=natural_key) if n.casefold() not in folded
                ]
        return found

    def _offer_matches(self, unknown: list[tuple[str, str]]) -> None:
        while self._names.rowCount():
            self._names.removeRow(0)
        self._names.addRow(label("Names that are not known here", bold=True))
        self.matches = {}
        for key, name in unknown:
            known = sorted(self._known[key], key=natural_key)
            choice = self.matches[key, name] = Choice()
            choice.addItem("Keep as it is", "")
            for other in dict.fromkeys([*get_close_matches(name, known), *known]):
                choice.addItem(other, other)
            choice.setCurrentIndex(choice.findData(self._renamed.get((key, name), "")))
            choice.activated.connect(lambda _, pair=(key, name): self._match(pair))
            self._names.addRow(label(f"{_title(key)}: {cells.quoted(name)}"), choice)

    def _match(self, pair: tuple[str, str]) -> None:
        self._renamed.pop(pair, None)
        if name := self.matches[pair].currentData():
            self._renamed[pair] = name
        self._update()

    def _with_matches(self, header: Header) -> Grid:
        changed = {key for key, _ in self._renamed}
        keys = {index: key for key, index in header.positions.items() if key in changed}

        def matched(index: int, cell: str) -> str:
            if index not in keys:
                return cell
            return cells.guarded(
                "|".join(self._renamed.get((keys[index], n), n) for n in _names(cell))
            )

        rows = tuple(
            Row(row.number, tuple(matched(*item) for item in enumerate(row.cells)))
            if keys and row.number > header.row_number
            else row
            for row in self._grid.rows
        )
        return replace(self._grid, rows=rows)


def _in_words(error: InputError) -> str:
    return sentence(str(InputError(error.cause, place=error.place)))


def _names(cell: str) -> list[str]:
    try:
        return names_in(cells.name(cell))
    except InputError:  # Reading the table reports it, with its place.
        return [cell]
