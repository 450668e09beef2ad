"""The traffic table, from a file or pasted cells, and back to CSV."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.calls import calls_text, parse_calls
from railcap_gui.files.grid import PASTED, Row, parse_grids, read_grids
from railcap_gui.files.tables import Column, Table, find_table, listed
from railcap_gui.files.text import write_atomically
from railcap_gui.files.workbook import sheet_bytes
from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import MOST_TRAINS, timetable_of

MAX_TRAFFIC_ROWS = 20_000
MAX_TRAINS = MOST_TRAINS
MAX_LENGTH_M = 10_000
LONGEST_MIN = 100_000
SHORTEST_INTERVAL_MIN = 0.1
PRIORITY = 0.001, 1000
_SMALL_HOURS_S = 4 * 3600
"""A service that runs until then ends in the night after it began."""

COLUMNS = (
    Column("name", ("train", "train name", "train number", "train no", "route", "flow", "zug")),
    Column("class", ("train class", "category", "type", "train type", "gattung")),
    Column("from", ("origin", "entry", "von")),
    Column("via", ("track", "platform", "station track", "gleis")),
    Column("to", ("destination", "exit", "nach")),
    Column("trains", ("count", "number of trains", "train count", "anzahl")),
    Column("arrival", ("arr", "arrives", "arrival time", "ankunft"), is_time=True),
    Column("departure", ("dep", "departs", "departure time", "abfahrt"), is_time=True),
    Column("duration_min", ("duration", "duration minutes", "occupation min")),
    Column("length_m", ("length", "train length", "train length m", "länge", "länge m")),
    Column("electric", ("electrical", "elektrisch")),
    Column("stops", ("stopping",)),
    Column("every_min", ("every", "every minutes", "interval", "interval min", "takt")),
    Column("until", ("last train",), is_time=True),
    Column("times_at"),
    Column("calls", ("calls at", "calling at", "calling points", "halte")),
    Column("dwell_min", ("dwell", "dwell minutes", "turnround", "turnround min", "haltezeit min")),
    Column("next", ("next train", "next working", "forms", "folgezug")),
    Column("priority", ("priorität",)),
)


@dataclass(frozen=True)
class TrafficTable:
    rows: tuple[TrafficRow, ...]
    row_numbers: tuple[int, ...]
    """The file's row for each of `rows`."""
    notes: tuple[str, ...]
    """What was left out or assumed. Show these to the user."""


def read_traffic(path: Path | str) -> TrafficTable:
    return traffic_from(find_table(read_grids(path), COLUMNS))


def parse_traffic(text: str, source: str = PASTED) -> TrafficTable:
    return traffic_from(find_table(parse_grids(text, source), COLUMNS))


def traffic_from(table: Table) -> TrafficTable:
    """For columns matched by hand, pass `Table(grid, COLUMNS, Header(...))`."""
    if not table.rows:
        raise table.grid.error("there are no trains under the headings", table.header.row_number)
    if len(table.rows) > MAX_TRAFFIC_ROWS:
        raise table.grid.error(f"the traffic has more than the limit of {MAX_TRAFFIC_ROWS:,} rows")
    rows, numbers, unused, overnight = [], [], [], []
    for row in table.rows:
        if not any(table.text(row, column.key) for column in COLUMNS):
            unused.append(str(row.number))
            continue
        rows.append(_traffic_row(table, row))
        numbers.append(row.number)
        if rows[-1].departure_s != table.time_s(row, "departure"):
            overnight.append(str(row.number))
    if sum(timetable_of(rows).counts) > MAX_TRAINS:
        raise table.grid.error(f"the traffic has more than the limit of {MAX_TRAINS:,} trains")
    counts = Counter(row.name for row in rows)

    def where(holds: Callable[[TrafficRow], object]) -> list[str]:
        return [str(number) for number, row in zip(numbers, rows, strict=True) if holds(row)]

    remarks = {
        "Rows with nothing in the traffic columns were skipped": unused,
        "The departure was taken to be on the next day in rows": overnight,
        "The last train was taken to be on the next day in rows": where(
            lambda row: row.until_s and row.times_s[0] < cells.DAY_S <= row.until_s
        ),
        "The interval takes the place of the number of trains in rows": where(
            lambda row: row.every_min and row.trains > 1
        ),
        "Without an interval or a number of trains, “until” adds no trains in rows": where(
            lambda row: row.until_s is not None and row.trains == 1 and not row.every_min
        ),
        "Names on more than one row": [cells.quoted(name) for name in counts if counts[name] > 1],
    }
    notes = (f"{remark}: {listed(items)}." for remark, items in remarks.items() if items)
    return TrafficTable(tuple(rows), tuple(numbers), (*table.notes, *notes))


def _traffic_row(table: Table, row: Row) -> TrafficRow:
    trains = table.number(row, "trains", least=0, most=MAX_TRAINS)
    if trains is not None and not trains.is_integer():
        raise table.error(row, "trains", f"{trains:g} is not a whole number of trains")
    if trains is None and table.text(row, "trains"):
        raise table.error(row, "trains", "a dash may mean none or the usual one; write 0 or 1")
    arrival_s, departure_s = table.time_s(row, "arrival"), table.time_s(row, "departure")
    if arrival_s is not None and departure_s is not None and departure_s < arrival_s:
        if not cells.DAY_S / 2 < arrival_s - departure_s < cells.DAY_S:
            raise table.error(
                row,
                "departure",
                f"{cells.clock_text(departure_s)} is before the arrival at "
                f"{cells.clock_text(arrival_s)}",
            )
        departure_s += cells.DAY_S
    origin, via, destination = (table.read(row, key, _places) for key in ("from", "via", "to"))
    path = " – ".join(place for place in (origin, via, destination) if place)
    read = TrafficRow(
        name=table.name(row, "name") or path or f"Row {row.number}",
        origin=origin,
        destination=destination,
        via=via,
        train_class=table.name(row, "class"),
        trains=1 if trains is None else int(trains),
        arrival_s=arrival_s,
        departure_s=departure_s,
        duration_min=table.number(row, "duration_min", least=0.001, most=LONGEST_MIN, unit="min"),
        length_m=table.number(row, "length_m", least=2, most=MAX_LENGTH_M, unit="m"),
        electric=table.yes_no(row, "electric"),
        stops=table.yes_no(row, "stops"),
        every_min=table.number(
            row, "every_min", least=SHORTEST_INTERVAL_MIN, most=LONGEST_MIN, unit="min"
        ),
        times_at=table.read(row, "times_at", _times_at),
        calls=table.read(row, "calls", parse_calls),
        dwell_min=table.number(row, "dwell_min", least=0, most=LONGEST_MIN, unit="min"),
        next=table.read(row, "next", _places),
        priority=table.number(row, "priority", least=PRIORITY[0], most=PRIORITY[1]),
    )
    read = _in_one_night(read)
    return replace(read, until_s=_until_s(table, row, read))


def _in_one_night(row: TrafficRow) -> TrafficRow:
    """For a row with its own times on one side of midnight, and its calls on the other."""
    own, calls = replace(row, calls=()), TrafficRow("", calls=row.calls)
    if own.timetabled and calls.timetabled:
        if cells.DAY_S / 2 < own.times_s[0] - calls.times_s[-1] < cells.DAY_S:
            return replace(row, calls=calls.later(cells.DAY_S).calls)
        if cells.DAY_S / 2 < calls.times_s[0] - own.times_s[-1] < cells.DAY_S:
            return replace(own.later(cells.DAY_S), calls=row.calls)
    return row


def _until_s(table: Table, row: Row, read: TrafficRow) -> float | None:
    if (until_s := table.time_s(row, "until")) is None:
        return None
    if not read.timetabled:
        raise table.error(row, "until", "“until” needs the time of the first train as well")
    early_s = read.times_s[0] - until_s
    if early_s <= 0:
        return until_s
    if early_s < cells.DAY_S and (early_s > cells.DAY_S / 2 or until_s < _SMALL_HOURS_S):
        return until_s + cells.DAY_S
    first, until = cells.clock_text(read.times_s[0]), cells.clock_text(until_s)
    raise table.error(row, "until", f"“until”, {until}, is before the first train at {first}")


def _times_at(cell: str) -> Literal["", "station", "ends"]:
    match cell.casefold().strip("-–—"):
        case "":
            return ""
        case "station" | "via":
            return "station"
        case "ends" | "end":
            return "ends"
    raise InputError(f"{cells.quoted(cell)} is neither station nor ends")


def _places(cell: str) -> str:
    return "|".join(names_in(cells.name(cell)))


def traffic_text(rows: Iterable[TrafficRow], delimiter: str = ",") -> str:
    """With a tab as the delimiter this suits the clipboard."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator="\r\n")
    writer.writerow(column.key for column in COLUMNS)
    writer.writerows(map(traffic_cells, rows))
    return out.getvalue()


def traffic_cells(row: TrafficRow) -> list[str]:
    """In the order of `COLUMNS`."""
    names = (row.name, row.train_class, row.origin, row.via, row.destination)
    times = (row.arrival_s, row.departure_s)
    return [
        *map(cells.guarded, names),
        "" if row.every_min and row.trains == 1 else str(row.trains),
        *map(_time_text, times),
        *(_number_text(value) for value in (row.duration_min, row.length_m)),
        *({None: "", True: "yes", False: "no"}[flag] for flag in (row.electric, row.stops)),
        _number_text(row.every_min),
        _time_text(row.until_s),
        row.times_at,
        cells.guarded(calls_text(row.calls)),
        _number_text(row.dwell_min),
        cells.guarded(row.next),
        _number_text(row.priority),
    ]


def _time_text(time_s: float | None) -> str:
    return "" if time_s is None else cells.clock_text(time_s)


def _number_text(value: float | None) -> str:
    text = "" if value is None else repr(value).removesuffix(".0")
    # A fourth decimal shows that the point does not mark thousands.
    return f"{text}0" if text[-4:-3] == "." else text


def _typed(key: str, cell: str) -> str:
    is_number = key in ("trains", "priority") or key.endswith(("_m", "_min"))
    return cells.Numeric(cell) if is_number and cell else cells.unguarded(cell)


def write_traffic(path: Path | str, rows: Iterable[TrafficRow]) -> None:
    if Path(path).suffix.lower() == ".xlsx":
        keys = [column.key for column in COLUMNS]
        typed = ([*map(_typed, keys, traffic_cells(row))] for row in rows)
        write_atomically(path, sheet_bytes("Traffic", keys, typed))
        return
    delimiter = "\t" if Path(path).suffix.lower() == ".tsv" else ","
    # Without the byte-order mark Excel reads UTF-8 as a local code page.
    write_atomically(path, traffic_text(rows, delimiter).encode("utf-8-sig"))
