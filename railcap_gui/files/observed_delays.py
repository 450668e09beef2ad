"""Reads observed delays: a row for each train that was seen, punctual ones included."""

from collections import defaultdict
from typing import NamedTuple

from railcap_gui.analyses.delays.settings import LONGEST_MIN, Observed
from railcap_gui.files.tables import Column, Table
from railcap_gui.wording import counted

COLUMNS = (
    Column("late_min", ("late", "lateness", "lateness_min", "delay", "delay_min")),
    Column("overstay_min", ("overstay",)),
    Column("class", ("train_class", "category")),
    Column("name", ("train", "service")),
)
_TIMES = ("late_min", "overstay_min")


class ObservedDelays(NamedTuple):
    observed: tuple[Observed, ...]
    notes: tuple[str, ...]


def observed_from(table: Table) -> ObservedDelays:
    """A row that has both a name and a class counts for both."""
    for either in (_TIMES, ("class", "name")):
        if not any(map(table.has, either)):
            raise table.grid.error(
                f"no column is headed {' or '.join(either)}", table.header.row_number
            )
    found: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    spelt: dict[tuple[str, str], tuple[str, str]] = {}
    early = blank = 0
    for row in table.rows:
        name, kind = table.name(row, "name"), table.name(row, "class")
        if not (name or kind):
            raise table.error(row, "class" if table.has("class") else "name", "the cell is empty")
        times = {
            key: table.number(row, key, least=-LONGEST_MIN, most=LONGEST_MIN, unit="min")
            for key in _TIMES
        }
        blank += all(minutes is None for minutes in times.values())
        for key, minutes in times.items():
            if minutes is not None:
                early += minutes < 0
                for whose in {(name, ""), ("", kind)} - {("", "")}:
                    folded = whose[0].casefold(), whose[1].casefold()
                    found[spelt.setdefault(folded, whose)][key].append(max(minutes, 0.0))
    if not found:
        raise table.grid.error("there are no delays under the headings", table.header.row_number)
    notes = [*table.notes]
    notes += [f"{counted(early, 'early time')} taken as punctual."] * bool(early)
    notes += [f"{counted(blank, 'row')} without a time left out."] * bool(blank)
    observed = (
        Observed(*whose, *(tuple(sorted(own[key])) for key in _TIMES))
        for whose, own in sorted(found.items())
    )
    return ObservedDelays(tuple(observed), tuple(notes))
