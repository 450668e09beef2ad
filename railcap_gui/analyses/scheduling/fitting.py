"""Fits one train, on one way, into the track and time that earlier trains leave free.

Time is continuous, so the time-space graph is never built. A hold that meets another train's can
only start after it, which puts a floor under its start. The train then waits as far on as it may,
and the floors rise until nothing meets.
"""

from bisect import bisect_right, insort
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from railcap_gui.analyses.platforming.holds import Hold, Sections, merged
from railcap_gui.traffic.blocking import Timer, Timing
from railcap_gui.traffic.halts import courses_of
from railcap_gui.traffic.movements import Movement

OUTSIDE, AT_STOP = -1, 0
"""Places to wait. The others are the signals, each by the position of the stage that it starts."""
_HAIR_S = 1e-6
_PROBE_S = 1024.0


class Obstacle(NamedTuple):
    until_s: float
    train: str
    lock: int


class Wait(NamedTuple):
    place: int
    seconds: float
    obstacle: Obstacle


@dataclass(frozen=True, slots=True)
class Fit:
    timing: Timing
    waits: tuple[Wait, ...]
    late_s: float
    """At its end, against this way's own unhindered run."""


class Reservations:
    """For each lock, the times for which trains have it. They never overlap."""

    def __init__(self) -> None:
        self._held: dict[int, list[tuple[float, float, str]]] = {}

    def add(self, train: str, holds: Iterable[Hold]) -> None:
        for lock, start_s, end_s, _ in merged(holds):
            insort(self._held.setdefault(lock, []), (end_s, start_s, train))

    def obstacle(self, lock: int, start_s: float, end_s: float) -> Obstacle | None:
        """The last train that has the lock at some time between these two."""
        held, found = self._held.get(lock, []), None
        for i in range(bisect_right(held, (start_s, inf)), len(held)):
            until_s, since_s, train = held[i]
            if since_s >= end_s:
                break
            found = Obstacle(until_s, train, lock)
        return found


class Runner:
    """One movement with its timetable."""

    def __init__(
        self, timer: Timer, sections: Sections, movement: Movement, ready_s: float
    ) -> None:
        """`ready_s` is when it is due to enter, if its row has no times."""
        self.timer, self.sections, self.movement = timer, sections, movement
        planned = timer.timetabled(movement)
        self.short_s = planned.late_s
        """By how much its row asks more than it can do."""
        self.stretch = 1.0
        self.least_dwell_s: float | None = None
        call = courses_of(timer.net, movement, movement.train.stops)[1]
        if (
            call
            and call.halts
            and planned.departure_s is not None
            and planned.arrival_s is not None
        ):
            self.least_dwell_s = round(planned.departure_s - planned.arrival_s, 6)
        quickest = timer.timing(movement, self.least_dwell_s)
        spare_s = planned.exit_s - planned.entry_s - quickest.exit_s
        self.dwell_s = self.least_dwell_s
        if spare_s > 1e-3 and self.dwell_s is not None:
            self.dwell_s += spare_s  # Time to spare is better spent at the platform.
        elif spare_s > 1e-3:
            running_s = timer.timing(movement, stretch=2.0).exit_s - quickest.exit_s
            self.stretch += spare_s / running_s
        self._known: dict[object, tuple[Timing, list[Hold]]] = {}
        self._floors: dict[frozenset[int], dict[int, Obstacle]] = {}
        """Track is never given back, so a flow's next train starts from the floors of the last."""
        timing, _ = self._run(self.dwell_s, {})
        entry_s = planned.entry_s if movement.row.timetabled else ready_s
        self.begin_s = entry_s + _begin_s(timing)
        self.exit_s = entry_s + timing.exit_s
        self.entry_s = entry_s
        self.due_s = entry_s + min(0.0, timing.arrival_s or 0.0)
        """When it first shows: one that starts at a station track stands there before it goes."""
        self._departure_s = entry_s + (timing.departure_s or 0.0)
        stated = movement.row.times_s
        calls = [entry_s + t for t in (timing.arrival_s, timing.departure_s) if t is not None]
        self.at_track = bool(stated) and all(any(abs(t - c) < 1e-3 for c in calls) for t in stated)
        """Whether its row's times are those at its station track, and not at its ends."""

    def _run(self, dwell_s: float | None, waits: dict[int, float]) -> tuple[Timing, list[Hold]]:
        key = (dwell_s, *waits.items())
        if key not in self._known:
            timing = self.timer.timing(self.movement, dwell_s, waits, self.stretch)
            self._known[key] = timing, self.sections.holds(timing)
        return self._known[key]

    def first_obstacle(self, reserved: Reservations) -> Obstacle | None:
        """What keeps it from running as planned."""
        timing, holds = self._run(self.dwell_s, {})
        by_s = self.begin_s - _begin_s(timing)
        found = (reserved.obstacle(lock, a + by_s, b + by_s) for lock, a, b, _ in holds)
        return next(filter(None, found), None)

    def _after_stop(self) -> list[bool]:
        """For each hold, whether a longer dwell makes it start later."""
        timing, holds = self._run(self.dwell_s, {})
        if self.dwell_s is None:
            return [False] * len(holds)
        longer, moved = self._run(self.dwell_s + _PROBE_S, {})
        by_s = _begin_s(timing) - _begin_s(longer)
        return [
            b.start_s + by_s - a.start_s > _PROBE_S / 2 for a, b in zip(holds, moved, strict=True)
        ]

    def best_fit(self, reserved: Reservations, within_s: float) -> Fit | None:
        """With as few halts at signals as its least delay allows. None if it is not `within_s`."""
        signals = set(range(1, len(self.movement.stages)))
        best = self.fit(reserved, signals, within_s + 60)
        for wait in reversed(best.waits if best else ()):
            if best and wait.place > AT_STOP:
                fewer = self.fit(reserved, signals - {wait.place}, best.late_s + _HAIR_S)
                if fewer:
                    best, signals = fewer, signals - {wait.place}
        return best if best and best.late_s < within_s else None

    def fit(self, reserved: Reservations, signals: Collection[int], within_s: float) -> Fit | None:
        """Halting only at these signals. Without any, only `within_s` can make it fail."""
        holds, after = self._run(self.dwell_s, {})[1], self._after_stop()
        beyond = sorted({hold.stage for hold, late in zip(holds, after, strict=True) if late})
        # The stop takes the place of the signal right after it.
        order = [OUTSIDE, *(k for k in sorted(signals) if not beyond or k < beyond[0]), AT_STOP]
        early = order[1:-1]
        order += [k for k in beyond[1:] if k in signals]
        places = []
        for hold, late in zip(holds, after, strict=True):
            options = order[len(early) + 2 :] if late else early
            places.append(
                max((k for k in options if k <= hold.stage), default=AT_STOP if late else OUTSIDE)
            )
        floors = self._floors.setdefault(frozenset(signals), {})
        while True:
            timing, holds, by_s, waits = self._realised(order, places, floors)
            if timing.exit_s + by_s - self.exit_s >= within_s:
                return None
            for number, (lock, start_s, end_s, _) in enumerate(holds):
                if obstacle := reserved.obstacle(lock, start_s + by_s, end_s + by_s):
                    if number in floors and obstacle.until_s <= floors[number].until_s:
                        return None  # Waiting there does not put off this hold.
                    floors[number] = obstacle
                    break
            else:
                return Fit(
                    timing.shifted(by_s), waits, max(0.0, timing.exit_s + by_s - self.exit_s)
                )

    def _realised(
        self, order: list[int], places: list[int], floors: dict[int, Obstacle]
    ) -> tuple[Timing, list[Hold], float, tuple[Wait, ...]]:
        """The earliest run above the floors, and the shift that puts it on the clock."""
        dwell_s, begin_s = self.dwell_s, self.begin_s
        halts: dict[int, float] = {}
        waits = []

        def need(place: int) -> tuple[float, Obstacle | None]:
            timing, holds = self._run(dwell_s, halts)
            by_s = begin_s - _begin_s(timing) - _HAIR_S
            own = (n for n in floors if places[n] == place)
            return max(
                ((floors[n].until_s - holds[n].start_s - by_s, floors[n]) for n in own),
                default=(0.0, None),
            )

        for place in order:
            if place == AT_STOP and dwell_s is not None and self.least_dwell_s is not None:
                timing = self._run(dwell_s, halts)[0]
                behind_s = (
                    (timing.departure_s or 0.0) + begin_s - _begin_s(timing) - self._departure_s
                )
                if behind_s > _HAIR_S:
                    dwell_s = max(self.least_dwell_s, dwell_s - behind_s)
            seconds, obstacle = need(place)
            if obstacle is None or seconds <= _HAIR_S / 2:
                continue
            if place == OUTSIDE:
                begin_s += seconds
            elif place == AT_STOP:
                dwell_s = (dwell_s or 0.0) + seconds
            else:
                halts[place] = 0.0  # Braking to a halt already takes some of the time.
                seconds = halts[place] = max(0.0, need(place)[0])
            waits.append(Wait(place, seconds, obstacle))
        timing, holds = self._run(dwell_s, halts)
        return timing, holds, begin_s - _begin_s(timing), tuple(waits)


def _begin_s(timing: Timing) -> float:
    """The one moment of a run that no wait inside the layout changes."""
    return timing.runs[0].samples[0].time_s
