"""Conflict tables and interval matrices: names down the side, and the same names along the top."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass

from railcap_gui.analyses.junction.problem import as_spelt
from railcap_gui.analyses.junction.settings import MAX_INTERVAL_MIN, ConflictTable, Interval
from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.grid import Grid, Row, column_letters
from railcap_gui.files.tables import HEADER_WITHIN_ROWS
from railcap_gui.wording import nearest

_CONFLICT = frozenset(("x", "×", "1", "yes", "true"))
_COMPATIBLE = frozenset(("", "0", "no", "false"))
_MINUS = frozenset(("-", "–", "—", "−"))


@dataclass(frozen=True)
class _Matrix:
    grid: Grid
    header: Row
    rows: dict[str, Row]
    columns: dict[str, int]
    notes: list[str]

    def text(self, first: str, second: str) -> str:
        return self.rows[first].cell(self.columns[second])

    def error(self, cause: str, first: str, second: str) -> InputError:
        index = self.columns[second]
        column = f"{column_letters(index)} ({first} against {second})"
        return self.grid.error(cause, self.rows[first].number, column)


def _side(rows: Iterable[Row]) -> int:
    return min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)


def _plain(cell: str) -> str:
    try:
        return cells.name(cell)
    except InputError:
        return cell  # It is reported, with its place, if the cell is used.


def _corners(grid: Grid) -> Iterator[tuple[int, int, int | None]]:
    """For rows that may be the headings: the names they share with a column, and which that is.

    None stands for the first column. Others are tried only if it leaves names unmatched.
    """
    headings = [
        {_plain(c).casefold() for c in row.cells if c}
        for row in grid.rows[:-1][:HEADER_WITHIN_ROWS]
    ]

    def below(position: int, side: int) -> set[str]:
        return {_plain(row.cell(side)).casefold() for row in grid.rows[position + 1 :]}

    for position in range(len(headings)):
        side = _side(grid.rows[position + 1 : position + 2])
        names = {_plain(cell).casefold() for cell in grid.rows[position].cells[side + 1 :] if cell}
        count = len(below(position, side) & names)
        yield count, position, None
        if count > max(1, (len(grid.rows) - position) // 2):
            return
    for side in range(max(len(row.cells) for row in grid.rows)):
        column = below(0, side)
        for position, names in enumerate(headings):
            # Marks and numbers repeat by chance, but only names match all the way down.
            count = len(grid.rows) - position - 1
            if 1 < count <= len(column & names) and len(below(position, side) & names) == count:
                yield count, position, side


def _find_matrix(grids: Iterable[Grid], is_entry: Callable[[str], bool]) -> _Matrix:
    """The headings are the row that shares the most names with a column beneath it.

    A column that has no row, and holds remarks or nothing, is left out with a note.
    """
    best: tuple[int, Grid, int, int | None] | None = None
    for grid in grids:
        best = best or (0, grid, 0, None)
        for count, position, moved in _corners(grid):
            if count > best[0]:
                best = count, grid, position, moved
        if grid.delimiter and best[0]:
            break
    assert best is not None
    _, grid, position, moved = best
    header = grid.rows[position]
    body = [row for row in grid.rows[position + 1 :] if row.cells != header.cells]
    if not body or (moved is None and not any(header.cells[_side(body) + 1 :])):
        raise grid.error("a matrix needs names along its first row and down its first column")
    side = _side(body) if moved is None else moved
    matrix = _Matrix(grid, header, {}, {}, [*grid.notes])
    down = {_plain(row.cell(side)) for row in body}
    headed = {side}
    for index, cell in enumerate(header.cells):
        if cell and (index > side if moved is None else index != side):
            headed.add(index)
            name = as_spelt(_plain(cell), down)
            if name in matrix.columns:
                raise grid.error(f"{cells.quoted(cell)} heads two columns", header.number, index)
            if name in down or any(is_entry(_plain(row.cell(index))) for row in body):
                matrix.columns[name] = index
            else:
                matrix.notes.append(f"The column {cells.quoted(cell)} was not used.")
    for row in body:
        name = _plain(row.cell(side))
        if not name or name in matrix.rows:
            cause = f"{cells.quoted(name)} has two rows" if name else "the row has no name"
            raise grid.error(cause, row.number, side)
        for index, cell in enumerate(row.cells):
            if cell and index not in headed:
                raise grid.error(f"{cells.quoted(cell)} is under no heading", row.number, index)
        matrix.rows[name] = row
    return matrix


def conflict_table(grids: Iterable[Grid]) -> tuple[ConflictTable, tuple[str, ...]]:
    """With notes for the user. Conflicts are x or 1; or - where + marks compatible pairs."""
    matrix = _find_matrix(grids, lambda text: text.casefold() in {*_CONFLICT, *_MINUS, "+"})
    grid, names = matrix.grid, list(matrix.rows)
    for name, row in matrix.rows.items():
        if name not in matrix.columns:
            cause = f'no column is headed "{name}"{nearest(name, matrix.columns)}'
            raise grid.error(cause, row.number)
    for name, index in matrix.columns.items():
        if name not in matrix.rows:
            raise grid.error(f'there is no row for "{name}"', matrix.header.number, index)
    signs = {(a, b): _plain(matrix.text(a, b)).casefold() for a in names for b in names}
    own = {signs.pop((name, name)) for name in names}
    used = set(signs.values())
    # Beside crosses a dash means "nothing here"; beside plus signs it means a conflict.
    paper = "+" in used or (used <= _MINUS and not own & _CONFLICT)
    conflicts = {}
    for (a, b), sign in signs.items():
        cause = ""
        if sign not in _CONFLICT | _COMPATIBLE | _MINUS and sign != "+":
            cause = f"{cells.quoted(sign)} is no mark: use x or 1 for a conflict, or + and -"
        elif paper and sign not in _MINUS and sign != "+":
            cause = "where + and - are used, every cell needs one of them"
        elif sign in _MINUS and not paper and not used & _CONFLICT:
            cause = "this dash may mean a conflict or none: mark conflicts with x"
        if cause:
            raise matrix.error(cause, a, b)
        conflicts[a, b] = sign in (_MINUS if paper else _CONFLICT)
    pairs = []
    for position, a in enumerate(names):
        for b in names[position + 1 :]:
            if conflicts[a, b] != conflicts[b, a]:
                first, second = (a, b) if conflicts[a, b] else (b, a)
                mirror = f"{column_letters(matrix.columns[first])}{matrix.rows[second].number}"
                cause = (
                    f"the table is not symmetric: {first} conflicts with {second} here, but "
                    f"{second} does not conflict with {first} in cell {mirror}"
                )
                raise matrix.error(cause, first, second)
            if conflicts[a, b]:
                pairs.append((a, b))
    return ConflictTable(tuple(names), tuple(pairs)), tuple(matrix.notes)


def interval_matrix(
    grids: Iterable[Grid], known: Collection[str]
) -> tuple[tuple[Interval, ...], tuple[str, ...]]:
    """With notes. Minutes from the end of the row's train to the start of the column's."""
    matrix = _find_matrix(grids, lambda text: text.lstrip("+-−.,")[:1].isdigit())
    grid = matrix.grid
    places: list[tuple[str, int, int | str]] = [(n, r.number, "") for n, r in matrix.rows.items()]
    places += [(name, matrix.header.number, index) for name, index in matrix.columns.items()]
    spelt = {name: as_spelt(name, known) for name, _, _ in places}
    for name, number, column in places:
        if spelt[name] not in known:
            alike = [other for other in known if other.count(" (") <= name.count(" (")]
            cause = f'the traffic has no "{name}"{nearest(name, sorted(alike or known))}'
            raise grid.error(cause, number, column)
    pairs = [(a, b) for a in matrix.rows for b in matrix.columns]
    decimal = cells.decimal_mark((matrix.text(*pair) for pair in pairs), grid.usual_decimal)
    intervals = []
    for a, b in pairs:
        text = matrix.text(a, b)
        try:
            value = None if _plain(text) == "+" else cells.number(text, decimal, "min")
        except InputError as error:
            raise matrix.error(error.cause, a, b) from None
        if value is not None and abs(value) > MAX_INTERVAL_MIN:
            raise matrix.error(f"the limit is {MAX_INTERVAL_MIN:,} min", a, b)
        if value is not None:
            intervals.append(Interval(spelt[a], spelt[b], value))
    if not intervals:
        raise grid.error("the matrix holds no intervals")
    return tuple(intervals), tuple(matrix.notes)
