"""Rows become named trains, once, for every analysis. Nothing here depends on a layout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.settings import Section
from railcap_gui.tracknet.names import unique
from railcap_gui.traffic.classes import NO_CLASS, TrainClass
from railcap_gui.traffic.midnight import overnight
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.wording import listed

HOUR_S = 3600.0
MOST_TRAINS = 100_000
_MOST_PERIODS = 6
"""Intervals that do not divide the period lengthen it, to at most so many times."""
_HAIR = 1e-9


def class_named(name: str, classes: Sequence[TrainClass]) -> TrainClass | None:
    if not name:
        return NO_CLASS
    return next((c for c in classes if c.name.casefold() == name.casefold()), None)


def class_of(row: TrafficRow, classes: Sequence[TrainClass]) -> TrainClass:
    """Its class, with the row's own values on top. One that is not known counts as none."""
    base = class_named(row.train_class, classes) or NO_CLASS
    dwells = row.arrival_s is not None and (row.departure_s or 0.0) > row.arrival_s
    at_station = row.times_at == "station" or (bool(row.via) and row.times_at != "ends")
    stops = base.stops or bool(row.calls) or (at_station and dwells)
    return replace(
        base,
        length_m=row.length_m or base.length_m,
        electric=base.electric if row.electric is None else row.electric,
        stops=stops or bool(row.via and row.dwell_min) if row.stops is None else row.stops,
    )


def priority_of(row: TrafficRow, classes: Sequence[TrainClass]) -> float:
    """What a minute of its delay counts for."""
    if row.priority is not None:
        return row.priority
    return (class_named(row.train_class, classes) or NO_CLASS).priority


@dataclass(frozen=True, slots=True, eq=False)
class Train:
    name: str
    """Unique. The trains of a service are numbered: R #1, R #2."""
    index: int
    """Position of its row in the traffic."""
    number: int
    """Position among its row's trains."""
    row: TrafficRow
    """With this train's own times."""

    @property
    def timetabled(self) -> bool:
        return self.row.timetabled


def renamed_train(name: str, old: str, new: str) -> str:
    """A train's name after a row has got a new one."""
    row, mark, number = name.rpartition(" #")
    if row == old and number.isdigit():
        return new + mark + number
    return new if name == old else name


class TrafficSettings(Section, frozen=True):
    KEY = "traffic"
    TITLE = "Traffic"

    period_min: Annotated[
        Annotated[float, Meta(ge=0.01, le=1_000_000)] | None,
        Meta(
            title="Period (min)",
            description="The time in which the traffic runs once, and to which a row's trains "
            "refer. Blank: an hour, or the whole hours that the timetable covers",
        ),
    ] = None


@dataclass(frozen=True, eq=False)
class Timetable:
    rows: tuple[TrafficRow, ...]
    """With their times running on past midnight, and `trains` counted for the period."""
    row_names: tuple[str, ...]
    """Made unique."""
    intervals_s: tuple[float, ...]
    """Between the trains of each row."""
    period_s: float
    """The time in which all these trains run."""
    start_s: float
    """The first time that any row states, or 0."""
    stated: bool
    """Whether the period is the user's."""
    notes: list[Caveat]

    @property
    def counts(self) -> list[int]:
        return [row.trains for row in self.rows]

    @property
    def running(self) -> list[TrafficRow]:
        """The rows that have any trains."""
        return [row for row in self.rows if row.trains > 0]

    @property
    def repeats(self) -> bool:
        """Whether the period comes round again, as it must for trains without times."""
        endless = (row.repeats and row.until_s is None for row in self.running)
        return not all(row.timetabled for row in self.running) or all(endless)

    @cached_property
    def of_row(self) -> tuple[tuple[Train, ...], ...]:
        if (count := sum(self.counts)) > MOST_TRAINS:
            raise InputError(f"the traffic has {count:,} trains, and the limit is {MOST_TRAINS:,}")
        # Single trains keep their names whatever the services around them are called.
        taken = set(self.row_names)
        return tuple(
            tuple(
                Train(
                    unique(f"{name} #{number + 1}", taken) if row.trains > 1 else name,
                    index,
                    number,
                    row.later(number * interval_s) if number and row.timetabled else row,
                )
                for number in range(row.trains)
            )
            for index, (name, row, interval_s) in enumerate(
                zip(self.row_names, self.rows, self.intervals_s, strict=True)
            )
        )

    @property
    def trains(self) -> list[Train]:
        return [train for trains in self.of_row for train in trains]


def period_covering(times_s: Sequence[float], start_s: float | None = None) -> float:
    """The whole hours that these times of trains cover."""
    if not times_s:
        return HOUR_S
    span_s = max(times_s) - (min(times_s) if start_s is None else start_s)
    # In dense traffic, a few minutes over are the trains at the edges and not another hour.
    edge_s = max(0.0, 600 - span_s / len(times_s))
    return HOUR_S * (math.floor(max(0.0, span_s - edge_s) / HOUR_S) + 1)


def stated_times_s(rows: Sequence[TrafficRow]) -> list[float]:
    """The first time of each train that has one whatever the period."""
    found = []
    for row in (row for row in rows if row.trains > 0 and row.timetabled):
        count, interval_s = _spacing(row, 0.0, 1) if row.until_s is not None else (1, 0.0)
        found += [row.times_s[0] + n * interval_s for n in range(min(count, MOST_TRAINS))]
    return found


def timetable_of(traffic: Sequence[TrafficRow], period_min: float | None = None) -> Timetable:
    rows = overnight(traffic)
    times_s = stated_times_s(rows)
    period_s = 60 * period_min if period_min else period_covering(times_s)
    periods = _periods([row for row in rows if row.trains > 0], period_s)
    taken: set[str] = set()
    names = tuple(unique(row.name, taken if row.trains else set()) for row in rows)
    spacings = [_spacing(row, period_s, periods) for row in rows]
    uneven = [
        name
        for name, row, (count, interval_s) in zip(names, rows, spacings, strict=True)
        if count and row.until_s is None and abs(count * interval_s - periods * period_s) > 1e-6
    ]
    notes = []
    if periods > 1:
        matter = f"The services repeat together only after {periods * period_s / 60:g} min."
        notes.append(Caveat(matter, "For a shorter plan, change an interval.", Weight.SLIGHT))
    if uneven:
        notes.append(
            Caveat(
                f"The period of {period_s / 60:g} min is no multiple of the interval of "
                f"{listed(uneven, 3)}, so the number of trains was rounded up.",
                "Change the period or the interval.",
            )
        )
    return Timetable(
        tuple(replace(row, trains=count) for row, (count, _) in zip(rows, spacings, strict=True)),
        names,
        tuple(interval_s for _, interval_s in spacings),
        periods * period_s,
        min(times_s, default=0.0),
        bool(period_min),
        notes,
    )


def _periods(rows: Sequence[TrafficRow], period_s: float) -> int:
    """How many it takes until services, such as one every 40 min, all come round."""
    if any(row.timetabled and (not row.repeats or row.until_s is not None) for row in rows):
        return 1
    counts = (Fraction(period_s / 60 / row.every_min) for row in rows if row.every_min)
    periods = math.lcm(*(count.limit_denominator(1000).denominator for count in counts))
    return periods if periods <= _MOST_PERIODS else 1


def _spacing(row: TrafficRow, period_s: float, periods: int) -> tuple[int, float]:
    """How many trains a row has, and the time from one to the next."""
    if row.trains <= 0:
        return 0, 0.0
    every_s = 60 * (row.every_min or 0.0)
    if row.until_s is not None and row.timetabled:
        span_s = max(0.0, row.until_s - row.times_s[0])
        if every_s:
            return math.floor(span_s / every_s + _HAIR) + 1, every_s
        return row.trains, span_s / max(row.trains - 1, 1)
    if every_s:
        return math.ceil(periods * period_s / every_s - _HAIR), every_s
    return row.trains * periods, period_s / row.trains
