"""Changes to the traffic and the train classes. What is typed is read like a cell of a file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from msgspec import structs

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.grid import Grid, Row
from railcap_gui.files.tables import Header, Table
from railcap_gui.files.traffic_table import (
    COLUMNS,
    MAX_TRAFFIC_ROWS,
    MAX_TRAINS,
    traffic_from,
)
from railcap_gui.settings import Settings
from railcap_gui.study.model import Study
from railcap_gui.study.renaming import row_renamed
from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.links import missing_links
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import Timetable, timetable_of
from railcap_gui.ui.panels.traffic.columns import KEYS, shown_cells

_HEADER = Header(0, {key: position for position, key in enumerate(KEYS)})


def retyped(row: TrafficRow, typed: Mapping[int, str]) -> TrafficRow:
    """The row with new text in some of its columns."""
    arrival, departure = KEYS.index("arrival"), KEYS.index("departure")
    if typed.keys() == {arrival} and row.arrival_s is not None and row.departure_s is not None:
        # An arrival moved past the departure takes the departure along.
        moved = retyped(structs.replace(row, departure_s=None), typed)
        later_s = (moved.arrival_s or 0.0) - row.arrival_s
        passed = (moved.arrival_s or 0.0) > row.departure_s
        typed = {**typed, departure: cells.clock_text(row.departure_s + later_s * passed)}
    texts = [cells.tidy(typed.get(i, text)) for i, text in enumerate(shown_cells(row))]
    trains, every = KEYS.index("trains"), KEYS.index("every_min")
    # A number of trains and an interval say the same, so the one that is typed replaces the other.
    if typed.get(every) and trains not in typed:
        texts[trains] = ""
    elif typed.get(trains, "0") not in ("", "0") and every not in typed and row.trains:
        texts[every] = ""
    texts[trains] = texts[trains] or "1"  # An empty row is skipped.
    return traffic_from(Table(Grid("", (Row(1, tuple(texts)),)), COLUMNS, _HEADER)).rows[0]


def with_cells(study: Study, typed: Mapping[tuple[int, int], str]) -> Study:
    """Cells below the last row add rows."""
    by_row: dict[int, dict[int, str]] = {}
    for (number, column), text in sorted(typed.items()):
        if column >= len(KEYS):
            raise InputError("the cells reach beyond the last column")
        by_row.setdefault(number, {})[column] = text
    rows, renames = list(study.traffic), []
    for number, texts in by_row.items():
        if number >= len(rows):
            rows.append(TrafficRow(""))
            number = len(rows) - 1
        old = rows[number]
        try:
            new = rows[number] = retyped(old, texts)
        except InputError as error:
            raise InputError(error.cause, place=f"row {number + 1}") from None
        if old.name and old.name != new.name and all(row.name != old.name for row in rows):
            renames.append((old.name, new.name))
    study = with_traffic(study, rows)
    for names in renames:
        study = row_renamed(study, *names)
    return study


def with_traffic(study: Study, rows: Sequence[TrafficRow]) -> Study:
    if len(rows) > MAX_TRAFFIC_ROWS or sum(timetable_of(rows).counts) > MAX_TRAINS:
        raise InputError(f"the limit is {MAX_TRAFFIC_ROWS:,} rows and {MAX_TRAINS:,} trains")
    return replace(study, traffic=tuple(rows))


def without_rows(study: Study, numbers: Collection[int]) -> Study:
    """Trains that went on as one of them end where they are."""
    kept = [row for number, row in enumerate(study.traffic) if number not in numbers]
    gone = {study.traffic[number].name for number in numbers} - {row.name for row in kept}
    for number, row in enumerate(kept):
        if gone.intersection(names := names_in(row.next)):
            kept[number] = structs.replace(row, next="|".join(n for n in names if n not in gone))
    return with_traffic(study, kept)


def with_missing_links(study: Study, timetable: Timetable) -> Study:
    rows = list(study.traffic)
    for ending, starting in missing_links(timetable):
        rows[ending] = structs.replace(rows[ending], next=timetable.row_names[starting])
    return with_traffic(study, rows)


def with_class(study: Study, position: int, changed: TrainClass) -> Study:
    """Rows follow a class that is renamed."""
    classes, old = list(study.classes), study.classes[position].name
    others = classes[:position] + classes[position + 1 :]
    if not changed.name or any(c.name.casefold() == changed.name.casefold() for c in others):
        raise InputError("each class needs a name of its own")
    classes[position] = changed
    traffic = tuple(
        structs.replace(row, train_class=changed.name)
        if old != changed.name and row.train_class.casefold() == old.casefold()
        else row
        for row in study.traffic
    )
    settings = Settings(
        tuple(s.renamed("class", old, changed.name) for s in study.settings.changed)
    )
    return replace(study, classes=tuple(classes), traffic=traffic, settings=settings)
