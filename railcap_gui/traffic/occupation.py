"""The one conflict check: no two trains may hold a track section at once."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Generic, NamedTuple, TypeVar

from railcap_gui.traffic.stairways import BareTime, BlockingTime, merged, shifted

HAIR_S = 1e-6
"""Blocking times that overlap by less than this only touch."""
Owner = TypeVar("Owner")


def spans(times: Iterable[BlockingTime]) -> dict[int, tuple[float, float]]:
    """For each section, its first start and its last end."""
    found: dict[int, tuple[float, float]] = {}
    for section, start_s, end_s, _, _, _ in times:
        old = found.get(section)
        found[section] = (min(old[0], start_s), max(old[1], end_s)) if old else (start_s, end_s)
    return found


class Headway(NamedTuple):
    time_s: float
    section: int
    """Where the two stairways touch."""


def minimum_headway(
    first: Iterable[BlockingTime], second: Iterable[BlockingTime]
) -> Headway | None:
    """The least that `second` must be moved by to follow `first`. None if they never meet.

    For two trains that enter at 0 s, that is the time from one entry to the next.
    """
    ahead, behind = spans(first), spans(second)
    shared = ahead.keys() & behind.keys()
    return max((Headway(ahead[s][1] - behind[s][0], s) for s in shared), default=None)


def barred_shifts(
    fixed: Iterable[BlockingTime], moving: Iterable[BlockingTime]
) -> Iterator[tuple[float, float, BlockingTime, BlockingTime]]:
    """The two collide if `moving` is moved by more than the first and less than the second."""
    by_section: dict[int, list[BlockingTime]] = {}
    for one in fixed:
        by_section.setdefault(one.section, []).append(one)
    for other in moving:
        for one in by_section.get(other.section, ()):
            yield one.start_s - other.end_s, one.end_s - other.start_s, one, other


class Obstacle(NamedTuple, Generic[Owner]):
    owner: Owner
    section: int
    until_s: float
    stage: int = 0
    """The route of the train that had to wait for it."""
    leg: int = 0


class OccupationTable(Generic[Owner]):
    """Who has each section when. With a cycle, all of it repeats."""

    def __init__(self, sections: int, cycle_s: float | None = None) -> None:
        self.cycle_s = cycle_s
        self._starts: list[list[float]] = [[inf] for _ in range(sections)]
        self._ends: list[list[float]] = [[inf] for _ in range(sections)]
        self._owners: list[list[Owner]] = [[] for _ in range(sections)]
        self._held: dict[Owner, list[tuple[int, float, float]]] = {}

    def add(self, owner: Owner, times: Iterable[BlockingTime]) -> None:
        """They must be free."""
        self.hold(owner, [time[:3] for time in merged(times) if time.end_s > time.start_s])

    def hold(self, owner: Owner, held: list[tuple[int, float, float]]) -> None:
        """As `add`, for (section, start, end) of which none overlaps another."""
        self._held[owner] = held
        if cycle_s := self.cycle_s:
            held[:] = [
                (section, start_s + by_s, end_s + by_s)
                for section, start_s, end_s in held
                for lap in (-1, 0, 1)
                if end_s + (by_s := (lap - start_s // cycle_s) * cycle_s) > 0
            ]
        starts, ends, owners = self._starts, self._ends, self._owners
        for section, start_s, end_s in held:
            at = bisect_right(ends[section], end_s)
            starts[section].insert(at, start_s)
            ends[section].insert(at, end_s)
            owners[section].insert(at, owner)

    def remove(self, owner: Owner) -> None:
        starts, ends, owners = self._starts, self._ends, self._owners
        for section, _, end_s in self._held.pop(owner):
            at = bisect_right(ends[section], end_s) - 1
            while owners[section][at] != owner:
                at -= 1
            del starts[section][at], ends[section][at], owners[section][at]

    def forget(self, before_s: float, owners: Iterable[Owner]) -> None:
        """Drops what is over by then. These owners will not be removed any more."""
        for owner in owners:
            del self._held[owner]
        for starts, ends, own in zip(self._starts, self._ends, self._owners, strict=True):
            if at := bisect_right(ends, before_s):
                del starts[:at], ends[:at], own[:at]

    def obstacles(self, times: Iterable[BlockingTime]) -> Iterator[Obstacle[Owner]]:
        """All that is in the way of these blocking times, in their order."""
        for section, start_s, end_s, leg, _, stage in times:
            lap_s = start_s // self.cycle_s * self.cycle_s if self.cycle_s else 0.0
            at = bisect_right(self._ends[section], start_s - lap_s + HAIR_S)
            while self._starts[section][at] + lap_s < end_s - HAIR_S:
                until_s = self._ends[section][at] + lap_s
                yield Obstacle(self._owners[section][at], section, until_s, stage, leg)
                at += 1

    def neighbours(self, times: Iterable[BlockingTime]) -> Iterator[tuple[Owner, float]]:
        """Who holds each section last before and first after, with the buffer between."""
        cycle_s = self.cycle_s or 0.0
        for section, start_s, end_s, *_ in times:
            starts, ends, owners = self._starts[section], self._ends[section], self._owners[section]
            # The second lap has a whole one before it, and the first a whole one after it.
            since_s = start_s % cycle_s + cycle_s if cycle_s else start_s
            until_s = end_s % cycle_s if cycle_s else end_s
            if at := bisect_right(ends, since_s + HAIR_S):
                yield owners[at - 1], since_s - ends[at - 1]
            if (at := bisect_right(starts, until_s - HAIR_S)) < len(owners):
                yield owners[at], starts[at] - until_s

    def earliest_shifts(
        self,
        times: Sequence[BareTime],
        least_s: Sequence[float],
        floors_s: Sequence[float],
        ceilings_s: Sequence[float] | None = None,
        met: list[Obstacle[Owner]] | None = None,
    ) -> list[float] | None:
        """The least shift of each leg with which a train runs, or None if one passes its ceiling.

        Each leg is at least `least_s` later than the one before it. A blocking time that meets
        another can only start after it, so its leg moves, and the train stands longer before that
        leg. That may make it meet others, which `met` lists in turn. With a cycle there must be
        ceilings.
        """
        starts, ends, cycle_s = self._starts, self._ends, self.cycle_s
        shifts_s, lap_s = list(floors_s), 0.0
        leg, last = 0, len(least_s)
        while True:
            for later in range(leg, last):
                if shifts_s[later + 1] < (after_s := shifts_s[later] + least_s[later]):
                    shifts_s[later + 1] = after_s
            if ceilings_s and any(map(float.__gt__, shifts_s, ceilings_s)):
                return None
            for section, start_s, end_s, leg, end_leg, stage in times:
                since_s = start_s + shifts_s[leg]
                if cycle_s:
                    lap_s = since_s // cycle_s * cycle_s
                at = bisect_right(ends[section], since_s - lap_s + HAIR_S)
                if starts[section][at] + lap_s < end_s + shifts_s[end_leg] - HAIR_S:
                    until_s = ends[section][at] + lap_s
                    shifts_s[leg] = until_s - start_s
                    if met is not None:
                        met.append(
                            Obstacle(self._owners[section][at], section, until_s, stage, leg)
                        )
                    break
            else:
                own = cycle_s and meets_its_repeat(shifted(times, shifts_s), cycle_s)
                return None if own else shifts_s


def meets_its_repeat(times: Sequence[BlockingTime], cycle_s: float) -> bool:
    """Whether a train is in its own way, some cycles later."""
    if max(time.end_s for time in times) - min(time.start_s for time in times) <= cycle_s:
        return False
    return any(
        max(1, (low_s + HAIR_S) // cycle_s + 1) * cycle_s < high_s - HAIR_S
        for low_s, high_s, _, _ in barred_shifts(times, times)
    )
