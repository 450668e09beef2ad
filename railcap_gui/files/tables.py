"""The one reader of tables with headings. A matrix is read from the `Grid` beneath it.

    table = find_table(read_grids(path), columns)
    for row in table.rows:
        table.name(row, "train"), table.number(row, "start_min", least=0)

Every error names the file, the row and the column.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.grid import Grid, Row, column_letters
from railcap_gui.files.totals import total_rows

HEADER_WITHIN_ROWS = 50
_END_OF_CODE_BLOCK = ("```",)

T = TypeVar("T")


@dataclass(frozen=True)
class Column:
    key: str
    aliases: tuple[str, ...] = ()
    """Case, accents, spaces and punctuation do not count: `Length (m)` is `length_m`."""
    required: bool = False
    is_time: bool = False


@dataclass(frozen=True)
class Header:
    """Where the headings are and what they mean. Found by `find_header`, or matched by hand."""

    row_number: int
    """0 if the table has no headings."""
    positions: Mapping[str, int]
    """Column key to index. Columns that are not listed are ignored."""


class Table:
    """The rows under a header. A column that the file lacks reads as blank."""

    def __init__(self, grid: Grid, columns: Sequence[Column], header: Header) -> None:
        self.grid = grid
        self.header = header
        self._columns = columns
        self._decimals: dict[str, str] = {}
        self._headings = next(
            (row for row in grid.rows if row.number == header.row_number), Row(0, ())
        )
        missing = [c.key for c in columns if c.required and c.key not in header.positions]
        if missing:
            raise grid.error(f"no column is headed {' or '.join(missing)}", header.row_number)
        below = [row for row in grid.rows if row.number > header.row_number]
        below = [row for row in below if row.cells != _END_OF_CODE_BLOCK]
        body = [row for row in below if row.cells != self._headings.cells]
        totals = total_rows(body, grid.usual_decimal)
        self.rows = tuple(row for row in body if row.number not in totals)
        self._check_widths()
        self.notes = (*grid.notes, *self._left_out(len(below) - len(body), totals))

    def has(self, key: str) -> bool:
        return key in self.header.positions

    def text(self, row: Row, key: str) -> str:
        return row.cell(self.header.positions[key]) if self.has(key) else ""

    def name(self, row: Row, key: str) -> str:
        return self.read(row, key, cells.name)

    def yes_no(self, row: Row, key: str) -> bool | None:
        return self.read(row, key, cells.yes_no)

    def time_s(self, row: Row, key: str) -> float | None:
        """For a column marked `is_time`."""
        return self.read(row, key, self._clock.seconds)

    def number(
        self, row: Row, key: str, *, least: float = -1e9, most: float = 1e9, unit: str = ""
    ) -> float | None:
        if key not in self._decimals:
            column = (self.text(other, key) for other in self.rows)
            self._decimals[key] = cells.decimal_mark(column, self.grid.usual_decimal)
        value = self.read(row, key, lambda cell: cells.number(cell, self._decimals[key], unit))
        if value is not None and not least <= value <= most:
            bound = f"at least {least:,.10g}" if value < least else f"at most {most:,.10g}"
            cause = f"{cells.quoted(self.text(row, key))} must be {bound} {unit}"
            raise self.error(row, key, cause.strip())
        return value

    def read(self, row: Row, key: str, parse: Callable[[str], T]) -> T:
        try:
            return parse(self.text(row, key))
        except InputError as error:
            raise self.error(row, key, error.cause) from None

    def error(self, row: Row, key: str, cause: str) -> InputError:
        label = self._label(self.header.positions[key]) if self.has(key) else key
        return self.grid.error(cause, row.number, label)

    @cached_property
    def _clock(self) -> cells.Clock:
        keys = [column.key for column in self._columns if column.is_time]
        return cells.Clock(self.text(row, key) for row in self.rows for key in keys)

    def _label(self, index: int) -> str:
        heading = self._headings.cell(index)
        return cells.quoted(heading) if heading else column_letters(index)

    def _check_widths(self) -> None:
        """In a text file, a row of another width has usually slipped or been cut off."""
        width = len(self._headings.cells)
        if not (self.grid.delimiter and width and self.rows):
            return
        for row in self.rows:
            if any(row.cells[width:]):
                raise self.grid.error(
                    f"the row has more cells than the {width} headings; put quotation marks "
                    "around any name or number that holds the separator",
                    row.number,
                )
        *others, last = self.rows
        cut = self.grid.ends_mid_line and self.grid.delimiter != "\t" and len(last.cells) < width
        if cut and others and all(len(row.cells) >= width for row in others):
            cause = f"the row has {len(last.cells)} of {width} cells: the file seems cut short"
            raise self.grid.error(cause, last.number)

    def _left_out(self, repeats: int, totals: set[int]) -> Iterable[str]:
        used = set(self.header.positions.values())
        widths = [len(row.cells) for row in self.rows]
        others = [i for i in range(max(widths, default=0)) if i not in used]
        if ignored := [i for i in others if any(row.cell(i) for row in self.rows)]:
            yield f"Columns that were not used: {listed(map(self._label, ignored))}."
        # A title is no loss, but a row as full as the table's own may be.
        above = [
            str(row.number)
            for row in self.grid.rows
            if row.number < self.header.row_number and sum(map(bool, row.cells)) >= len(used)
        ]
        if above:
            yield f"Rows above the headings were not used: {listed(above)}."
        if repeats:
            yield "Rows that repeat the headings were skipped."
        if totals:
            yield f"Rows of totals were skipped: {listed(map(str, sorted(totals)))}."
        last = max(used, default=0)
        if short := [str(row.number) for row in self.rows if len(row.cells) <= last]:
            yield f"Rows with fewer cells than headings were filled with blanks: {listed(short)}."


def listed(items: Iterable[str], most: int = 8) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if texts[most:] else "")


def find_table(grids: Iterable[Grid], columns: Sequence[Column]) -> Table:
    """The sheet, or reading of a text, with the most of these columns; the first among equals."""
    best: tuple[int, Grid] | None = None
    for grid in grids:
        count = len(_best_row(grid, columns)[1])
        if best is None or count > best[0]:
            best = count, grid
        if grid.delimiter and count >= 2:
            break  # No other delimiter can give headings too.
    assert best is not None
    grid = best[1]
    header = find_header(grid, columns)
    if header is None:
        keys = ", ".join(column.key for column in columns)
        raise grid.error(f"no row of headings was found; it needs two or more of: {keys}")
    return Table(grid, columns, header)


def find_header(grid: Grid, columns: Sequence[Column]) -> Header | None:
    row, matches = _best_row(grid, columns)
    alone = all(sum(map(bool, other.cells)) == 1 for other in grid.rows) and len(row.cells) == 1
    if len(matches) < (1 if alone and _plain(row.cells[0]) == _plain(columns[0].key) else 2):
        return None
    positions = {}
    body = [other for other in grid.rows if other.number > row.number]
    for key, found in matches.items():
        found = [i for i in found if any(other.cell(i) for other in body)] or found
        found = [i for i in found if _plain(row.cells[i]) == _plain(key)] or found
        if any(other.cell(i) != other.cell(found[0]) for i in found[1:] for other in body):
            both = " and ".join(f"{column_letters(i)} ({row.cells[i]})" for i in found)
            raise grid.error(f"columns {both} each mean {key}; remove or rename one", row.number)
        positions[key] = found[0]
    return Header(row.number, positions)


def _best_row(grid: Grid, columns: Sequence[Column]) -> tuple[Row, dict[str, list[int]]]:
    keys = {_plain(word): c.key for c in columns for word in (*c.aliases, c.key)}
    best: tuple[Row, dict[str, list[int]]] = (grid.rows[0], {})
    for row in grid.rows[:HEADER_WITHIN_ROWS]:
        matches: dict[str, list[int]] = {}
        for index, cell in enumerate(row.cells):
            if key := keys.get(_plain(cell)):
                matches.setdefault(key, []).append(index)
        if len(matches) > len(best[1]):
            best = row, matches
    return best


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading.casefold()))
