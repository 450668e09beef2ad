"""Any table file, or pasted cells, as rows of text that keep the file's row numbers."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from railcap_gui.errors import InputError
from railcap_gui.files import cells, workbook
from railcap_gui.files.text import MB, decode, read_bytes

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
MAX_TABLE_BYTES = 32 * MB
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
PASTED = "pasted cells"

_DELIMITERS = "\t;,"
_UNTIDY = re.compile("[^!-~]")


class Row(NamedTuple):
    number: int
    """As the user counts it: the row of a sheet, or the line of a text file."""
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, with tidied cells. Rows of text files may differ in length."""

    source: str
    rows: tuple[Row, ...]
    sheet: str = ""
    delimiter: str = ""
    """Empty for a workbook."""
    notes: tuple[str, ...] = ()
    ends_mid_line: bool = False
    is_guessed: bool = False
    """Its encoding is. The first note then says so."""

    @property
    def usual_decimal(self) -> str:
        """The decimal mark that goes with the delimiter, for `cells.decimal_mark`."""
        return {",": ".", ";": ","}.get(self.delimiter, "")

    def error(self, cause: str, row: int | None = None, column: int | str = "") -> InputError:
        """`row` is a `Row.number`; `column` is an index or a heading."""
        label = column_letters(column) if isinstance(column, int) else column
        parts = (
            self.sheet and f"sheet {cells.quoted(self.sheet)}",
            "" if row is None else f"row {row}",
            label and f"column {label}",
        )
        return InputError(cause, self.source, ", ".join(part for part in parts if part))


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def parse_grid(text: str, source: str = PASTED) -> Grid:
    return next(parse_grids(text, source))


def read_grids(path: Path | str, encoding: str = "", names: Iterable[str] = ()) -> Iterator[Grid]:
    """One or more readings, likeliest first: each sheet of a workbook, or each delimiter.

    The content decides the format, since files often carry the wrong extension. `encoding` and
    `names` are those of `decode`.
    """
    source = str(path)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if not workbook.is_workbook(data):
        text, guess = decode(data, source, encoding, names)
        note = f"{guess} If names look wrong, choose another encoding."
        for grid in parse_grids(text, source):
            yield replace(grid, notes=(note,) if guess else (), is_guessed=bool(guess))
        return
    sheets = [
        Grid(source, rows, sheet)
        for sheet, values in workbook.sheets(data, source)
        if (rows := _rows(enumerate(values, 1), source))
    ]
    if not sheets:
        raise InputError("the workbook is empty", source)
    for grid in sheets:
        others = ", ".join(cells.quoted(other.sheet) for other in sheets if other is not grid)
        note = f"Sheet {cells.quoted(grid.sheet)} was read. Not read: {others}."
        yield replace(grid, notes=(note,) if others else ())


def parse_grids(text: str, source: str = PASTED) -> Iterator[Grid]:
    if len(text) > MAX_TABLE_BYTES:
        raise InputError(
            f"the table is larger than the limit of {MAX_TABLE_BYTES // MB} MB", source
        )
    text = re.sub(r"\r*\n|\r", "\n", text.lstrip("\ufeff"))
    if re.match(r"\s*(<[?!a-zA-Z]+[\s>]|\{\s*\"|%PDF)", text):
        raise InputError("this is not a table; save it as CSV, XLSX or ODS", source)
    if stated := re.match(r'"?sep=([^"\n])"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        text, delimiters = text[stated.end() :], [stated[1]]
    else:
        scores = {mark: _score(text[:100_000], mark) for mark in _DELIMITERS}
        delimiters = sorted(filter(scores.__getitem__, scores), key=lambda mark: -scores[mark])
    for rank, delimiter in enumerate(delimiters or ","):
        try:
            rows = _rows(_records(text, delimiter, source), source)
        except InputError:
            if rank == 0:
                raise
            continue
        if not rows:
            raise InputError("the table is empty", source)
        yield Grid(source, rows, delimiter=delimiter, ends_mid_line=not text.endswith("\n"))


def _score(text: str, delimiter: str) -> int:
    """How many cuts the delimiter makes in rows of one width. Decimal commas do not count."""
    text = re.sub(r'"[^"]*"', "q", text)
    if ";" in text or "\t" in text:
        text = re.sub(r"(?<![^;\t\n]) *-?\d+,\d+ *(?![^;\t\n])", "0", text)
    cuts = Counter(line.count(delimiter) for line in islice(text.split("\n"), 500))
    return max(min(count, 3) * rows * rows for count, rows in cuts.items())


def _records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    mark = re.escape(delimiter)
    # A space after a closing quote is harmless, but the strict reader would stop at it.
    text = re.sub(rf'("(?:[^"]++|"")*+")(?: +(?={mark}|\n|$))?', r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            if reader.line_num > line and any(
                "\n" in cell and cell.count(delimiter) >= max(len(record) - 1, 2) for cell in record
            ):
                raise csv.Error  # Two stray quotes have swallowed the rows between them.
            yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        cause = 'a quotation mark (") is unpaired or out of place, or the file is cut short'
        if "limit" in str(error):
            cause = 'a cell is too long, or a quotation mark (") is unpaired'
        raise InputError(cause, source, f"row {line}") from error


def _rows(records: Iterable[tuple[int, Sequence[str]]], source: str) -> tuple[Row, ...]:
    rows: list[Row] = []
    size = 0
    for number, record in records:
        if not any(record):
            continue
        size += len(record)
        if len(record) > MAX_COLUMNS or len(rows) >= MAX_ROWS or size > workbook.MAX_CELLS:
            raise InputError(
                f"the table is past the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns "
                f"or {workbook.MAX_CELLS:,} cells",
                source,
                f"row {number}",
            )
        if _UNTIDY.search("".join(record)):
            record = [c if isinstance(c, cells.Numeric) else c and cells.tidy(c) for c in record]
        tidied = tuple(record)
        if any(tidied):
            rows.append(Row(number, tidied))
    return tuple(rows)
