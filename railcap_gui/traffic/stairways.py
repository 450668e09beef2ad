"""Blocking-time stairways, and their place on the clock.

The stands of a train cut its run into **legs**: one before the first stand, and one after each. A
leg can only be moved in time as a whole. So a `Stairway` is worked out once, with stands that take
no time, and any run on that path is the stairway and a **shift** for each leg.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Literal, NamedTuple

from railcap_gui.traffic.running import HAIR_M, Profile, Sample


class BlockingTime(NamedTuple):
    """A train holds a track section from `start_s` to `end_s`. Each moves with its leg."""

    section: int
    start_s: float
    end_s: float
    start_leg: int = 0
    end_leg: int = 0
    stage: int = 0
    """Position of its route in the path's stages."""


BareTime = tuple[int, float, float, int, int, int]
"""The fields of a `BlockingTime`. Python unpacks a plain tuple about twice as fast."""


class Stand(NamedTuple):
    kind: Literal["start", "stop", "reversal", "signal", "end"]
    run: int
    at_m: float
    visit: int | None = None
    """Position in the path's tracks, if it is at one of them."""
    stage: int = 0
    """At a signal: the route that starts there."""


class Moment(NamedTuple):
    leg: int
    time_s: float


@dataclass(frozen=True, eq=False)
class Stairway:
    """It enters at 0 s. Stand n lies between legs n and n + 1."""

    runs: tuple[Profile, ...]
    stands: tuple[Stand, ...]
    by_stage: tuple[BlockingTime, ...]
    """In running order, one for each route and section."""
    arrivals: tuple[Moment, ...]
    """At each of the path's tracks."""
    departures: tuple[Moment, ...]
    main: int | None
    entry: Moment
    """The head passes `from`, or sets off from there."""
    exit: Moment
    """The head passes `to`, or comes to rest there."""

    @cached_property
    def blocking_times(self) -> tuple[BlockingTime, ...]:
        """In running order. Those of one section are joined unless a stand can part them."""
        found: list[BlockingTime] = []
        latest: dict[int, int] = {}
        for new in self.by_stage:
            old = found[latest[new.section]] if new.section in latest else None
            if old and new.start_leg <= old.end_leg and new.start_s <= old.end_s:
                start_leg, start_s = min((b.start_leg, b.start_s) for b in (old, new))
                end_leg, end_s = max((b.end_leg, b.end_s) for b in (old, new))
                joined = BlockingTime(new.section, start_s, end_s, start_leg, end_leg, old.stage)
                found[latest[new.section]] = joined
            else:
                latest[new.section] = len(found)
                found.append(new)
        return tuple(found)

    def timing(self, stands_s: Sequence[float], entry_s: float = 0.0) -> "Timing":
        shifts_s = list(accumulate(stands_s, initial=0.0))
        by_s = entry_s - shifts_s[self.entry.leg]
        return Timing(self, tuple(shift_s + by_s for shift_s in shifts_s))


def shifted(times: Iterable[BareTime], shifts_s: Sequence[float]) -> list[BlockingTime]:
    return [
        BlockingTime(section, start_s + shifts_s[a], end_s + shifts_s[b], a, b, stage)
        for section, start_s, end_s, a, b, stage in times
    ]


def merged(times: Iterable[BlockingTime]) -> list[BlockingTime]:
    """Of one train on the clock: joins those of a section that overlap. By section and time."""
    found: list[BlockingTime] = []
    for new in sorted(times):
        if not found or found[-1].section != new.section or new.start_s > found[-1].end_s:
            found.append(new)
        elif new.end_s > found[-1].end_s:
            found[-1] = found[-1]._replace(end_s=new.end_s, end_leg=new.end_leg)
    return found


@dataclass(frozen=True, eq=False)
class Timing:
    """A stairway on the clock."""

    stairway: Stairway
    shifts_s: tuple[float, ...]

    def time_s(self, moment: Moment) -> float:
        return moment.time_s + self.shifts_s[moment.leg]

    @property
    def entry_s(self) -> float:
        return self.time_s(self.stairway.entry)

    @property
    def exit_s(self) -> float:
        return self.time_s(self.stairway.exit)

    @property
    def arrival_s(self) -> float | None:
        """At its main station track. None without one; equal to the departure if it passes."""
        main = self.stairway.main
        return None if main is None else self.time_s(self.stairway.arrivals[main])

    @property
    def departure_s(self) -> float | None:
        main = self.stairway.main
        return None if main is None else self.time_s(self.stairway.departures[main])

    @property
    def start_s(self) -> float:
        return min(time.start_s for time in self.blocking_times)

    @property
    def end_s(self) -> float:
        return max(time.end_s for time in self.blocking_times)

    @property
    def by_stage(self) -> list[BlockingTime]:
        return shifted(self.stairway.by_stage, self.shifts_s)

    @cached_property
    def blocking_times(self) -> list[BlockingTime]:
        """In the order in which they start. None overlaps another of its section."""
        times = merged(shifted(self.stairway.blocking_times, self.shifts_s))
        return sorted(times, key=lambda time: (time.start_s, time.end_s))

    @cached_property
    def runs(self) -> tuple[Profile, ...]:
        """With the stands. That of a reversal is at the end of the run before it."""
        stands, leg, runs = self.stairway.stands, 0, []
        for number, run in enumerate(self.stairway.runs):
            samples = []
            for at_m, time_s, speed_ms in run.samples:
                samples.append(Sample(at_m, time_s + self.shifts_s[leg], speed_ms))
                while leg < len(stands) and stands[leg][1:3] <= (number, at_m + HAIR_M):
                    leg += 1
                    if self.shifts_s[leg] > self.shifts_s[leg - 1]:
                        samples.append(Sample(at_m, time_s + self.shifts_s[leg], 0.0))
            runs.append(Profile(run.steps, tuple(samples)))
        return tuple(runs)

    def shifted(self, by_s: float) -> "Timing":
        return Timing(self.stairway, tuple(shift_s + by_s for shift_s in self.shifts_s))
