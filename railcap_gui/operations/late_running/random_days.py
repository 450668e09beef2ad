"""How late each train is on each day. Nothing here depends on a layout, or on the order of rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import class_of, priority_of

Floats = NDArray[np.float64]
_ENTRY, _RUNNING, _ARRIVALS, _STOPS = range(4)


class Spread(NamedTuple):
    """A share of trains is late, by times that are exponential. Or else as was observed."""

    share: float = 0.0
    mean_s: float = 0.0
    observed_s: tuple[float, ...] = ()

    def at(self, chances: Floats) -> Floats:
        """The time that is exceeded with each of these chances, which are above 0."""
        if self.observed_s:
            times_s = np.array(sorted(self.observed_s, reverse=True), dtype=float)
            return times_s.take(np.ceil(chances * len(times_s)).astype(np.int64) - 1)
        if not self.share:
            return np.zeros(len(chances))
        return self.mean_s * np.log(np.maximum(self.share / chances, 1.0))

    @property
    def is_none(self) -> bool:
        return not (any(self.observed_s) if self.observed_s else self.share * self.mean_s)


class Lateness(NamedTuple):
    entry: Spread = Spread()
    overstay: Spread = Spread()


class Draws(NamedTuple):
    """Of one day. The lists are by `RandomDays.position`; unplanned trains follow."""

    late_s: list[float]
    overstays_s: list[list[float]]
    """For each train and stop. Empty if no train ever overstays."""
    runs: list[bool]
    arrivals: list[tuple[int, float]]
    """Of trains that have no place in the plan: the row, and the share of the period gone by."""


class RandomDays:
    def __init__(
        self,
        inputs: Inputs,
        lateness: Sequence[Lateness],
        seed: int = 0,
        random_arrivals: bool = False,
        traffic: float = 1.0,
    ) -> None:
        """`lateness` is for each row. With `random_arrivals`, services without times have no plan.

        Less `traffic` than 1 leaves out trains at random, and more adds some at random times.
        """
        self.seed, self.random_arrivals, self.traffic = seed, random_arrivals, traffic
        self._lateness, self._counts = lateness, inputs.timetable.counts
        rows = inputs.timetable.rows
        ranked = sorted(
            (n for n, row in enumerate(rows) if row.trains), key=_ranks(inputs).__getitem__
        )
        counts = np.array([self._counts[n] for n in ranked], dtype=int)
        self._ranked, self._rows = np.array(ranked), np.repeat(ranked, counts)
        firsts: list[int] = (counts.cumsum() - counts).tolist()
        self._firsts = dict(zip(ranked, firsts, strict=True))
        unplanned = np.array([random_arrivals and not rows[n].timetabled for n in ranked])
        self._rates = counts * np.where(unplanned, traffic, max(traffic - 1, 0.0))
        self._entries = self._by_spread([own.entry for own in lateness])
        self._overstays = self._by_spread([own.overstay for own in lateness])

    def _by_spread(self, spreads: Sequence[Spread]) -> list[tuple[Spread, NDArray[np.bool_]]]:
        """With the rows that have it."""
        kinds = [spread for spread in dict.fromkeys(spreads) if not spread.is_none]
        return [(kind, np.array([spread == kind for spread in spreads])) for kind in kinds]

    def position(self, row: int, number: int) -> int:
        return self._firsts[row] + number % self._counts[row]

    def day(self, day: int, stops: int) -> Draws:
        """A longer list of `stops` starts with the shorter one."""
        rows, arrivals = self._rows, []
        if self._rates.any():
            random = self._random(day, _ARRIVALS)
            more = np.repeat(self._ranked, random.poisson(self._rates))
            arrivals = list(zip(more.tolist(), random.random(len(more)).tolist(), strict=True))
            rows = np.concatenate((rows, more))
        overstays_s = []
        if self._overstays and stops:
            by_stop = [self._draw(self._overstays, rows, day, _STOPS + n) for n in range(stops)]
            overstays_s = np.array(by_stop).T.tolist()
        runs = [True] * len(self._rows)
        if self.traffic < 1:
            runs = (self._random(day, _RUNNING).random(len(runs)) < self.traffic).tolist()
        late_s = self._draw(self._entries, self._rows, day, _ENTRY).tolist()
        return Draws(late_s, overstays_s, runs, arrivals)

    def _random(self, day: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng((self.seed, day, purpose))

    def _draw(
        self,
        spreads: Sequence[tuple[Spread, NDArray[np.bool_]]],
        rows: NDArray[np.int_],
        day: int,
        purpose: int,
    ) -> Floats:
        chances, found_s = 1 - self._random(day, purpose).random(len(rows)), np.zeros(len(rows))
        for spread, has_it in spreads:
            found_s[has_it[rows]] = spread.at(chances[has_it[rows]])
        return found_s


def _ranks(inputs: Inputs) -> dict[int, tuple[object, ...]]:
    """Names come last, so that they part only rows that are alike in all else."""
    found: dict[int, tuple[object, ...]] = {}
    for number, row in enumerate(inputs.timetable.rows):
        kind = class_of(row, inputs.classes)
        found[number] = (
            row.times_s,
            row.trains,
            (priority_of(row, inputs.classes), kind.top_speed_kmh, kind.length_m, kind.stops),
            (row.origin, row.destination, row.via, [call.station for call in row.calls]),
            inputs.timetable.row_names[number],
        )
    return found
