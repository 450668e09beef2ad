"""The traffic table, from a file or pasted cells, and back to CSV."""

import csv
import io
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from railcap_gui.files import cells
from railcap_gui.files.grid import PASTED, Row, parse_grids, read_grids
from railcap_gui.files.tables import Column, Table, find_table, listed
from railcap_gui.files.text import write_atomically
from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.model import TrafficRow

MAX_TRAFFIC_ROWS = 20_000
MAX_TRAINS = 100_000
MAX_LENGTH_M = 10_000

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
    if sum(row.trains for row in rows) > MAX_TRAINS:
        raise table.grid.error(f"the traffic has more than the limit of {MAX_TRAINS:,} trains")
    counts = Counter(row.name for row in rows)
    remarks = {
        "Rows with nothing in the traffic columns were skipped": unused,
        "The departure was taken to be on the next day in rows": overnight,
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
    return TrafficRow(
        name=table.name(row, "name") or path or f"Row {row.number}",
        origin=origin,
        destination=destination,
        via=via,
        train_class=table.name(row, "class"),
        trains=1 if trains is None else int(trains),
        arrival_s=arrival_s,
        departure_s=departure_s,
        duration_min=table.number(row, "duration_min", least=0.001, most=100_000, unit="min"),
        length_m=table.number(row, "length_m", least=2, most=MAX_LENGTH_M, unit="m"),
        electric=table.yes_no(row, "electric"),
        stops=table.yes_no(row, "stops"),
    )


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
        str(row.trains),
        *("" if time_s is None else cells.clock_text(time_s) for time_s in times),
        *(_number_text(value) for value in (row.duration_min, row.length_m)),
        *({None: "", True: "yes", False: "no"}[flag] for flag in (row.electric, row.stops)),
    ]


def _number_text(value: float | None) -> str:
    text = "" if value is None else repr(value).removesuffix(".0")
    # A fourth decimal shows that the point does not mark thousands.
    return f"{text}0" if text[-4:-3] == "." else text


def write_traffic(path: Path | str, rows: Iterable[TrafficRow]) -> None:
    delimiter = "\t" if Path(path).suffix.lower() == ".tsv" else ","
    # Without the byte-order mark Excel reads UTF-8 as a local code page.
    write_atomically(path, traffic_text(rows, delimiter).encode("utf-8-sig"))
