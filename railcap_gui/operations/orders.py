"""Who follows whom on each section of a repeating plan, as edges for `cycles`.

The order is read off a draft, in which trains may still overlap: on each section they follow each
other as the middles of their blocking times do. `compressed` then gives the shortest cycle for it.
"""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from math import inf
from typing import NamedTuple

import numpy as np

from railcap_gui.operations.cycles import Edge, shortest_cycle
from railcap_gui.operations.variants import Variant
from railcap_gui.traffic.stairways import BlockingTime


class Shape:
    """A variant as arrays. None of its blocking times can overlap another of its own."""

    def __init__(self, variant: Variant, least_s: Sequence[float] | None = None) -> None:
        """`least_s` takes the place of the variant's own."""
        self.variant = variant
        self.least_s = list(variant.least_s if least_s is None else least_s)
        self.times = _apart(variant.times, self.least_s)
        self.before_s = list(accumulate(self.least_s, initial=0.0))
        """The shift of each leg if the first has none, and the train never waits."""
        self.table = np.array([time[:5] for time in self.times], dtype=float).T
        self.paths = [choice.path for choice in variant.choices]
        self.entry = variant.parts[0].entry
        self.entry_s = self.before_s[self.entry.leg] + self.entry.time_s
        """Likewise."""


def _apart(times: Sequence[BlockingTime], least_s: list[float]) -> list[BlockingTime]:
    """Lengthens a stand too short to part two holds of a section, and joins any that none can."""
    found: list[BlockingTime] = []
    latest: dict[int, int] = {}
    for new in (time for time in times if time.end_leg > time.start_leg or time[2] > time[1]):
        if new.section in latest:
            old = found[latest[new.section]]
            short_s = old.end_s - new.start_s - sum(least_s[old.end_leg : new.start_leg])
            if new.start_leg > old.end_leg:
                least_s[new.start_leg - 1] += max(0.0, short_s)
            elif short_s > 0 or new.start_leg < old.end_leg:
                start_leg, start_s = min((t.start_leg, t.start_s) for t in (old, new))
                end_leg, end_s = max((t.end_leg, t.end_s) for t in (old, new))
                joined = BlockingTime(new.section, start_s, end_s, start_leg, end_leg, old.stage)
                found[latest[new.section]] = joined
                continue
        latest[new.section] = len(found)
        found.append(new)
    return found


class Placed(NamedTuple):
    """A working in a draft."""

    shape: Shape
    shifts_s: Sequence[float]
    service: int = -1
    """Those of one service are kept near an even spacing. None is, at -1."""
    turn: float = 0.0
    """How far into the cycle an even spacing puts it, from 0 to 1."""
    leeway: float = 0.0
    """The share of the cycle by which it may be off that."""

    @property
    def entry_s(self) -> float:
        return self.shifts_s[self.shape.entry.leg] + self.shape.entry.time_s


class Holds(NamedTuple):
    """The blocking times of a draft, by section and in their order there."""

    sections: np.ndarray
    start_s: np.ndarray
    """Like `end_s`, to be added to the shift of its leg."""
    end_s: np.ndarray
    start_legs: np.ndarray
    """Positions among all legs of the draft."""
    end_legs: np.ndarray
    laps: np.ndarray
    shifts_s: np.ndarray
    """Of all legs."""


def holds_of(draft: Sequence[Placed], cycle_s: float) -> Holds:
    table = np.concatenate([placed.shape.table for placed in draft], axis=1)
    firsts = list(accumulate((len(placed.shifts_s) for placed in draft), initial=0))
    first = np.repeat(firsts[:-1], [len(placed.shape.times) for placed in draft])
    shifts_s = np.array([shift_s for placed in draft for shift_s in placed.shifts_s])
    start_legs, end_legs = table[3:].astype(int) + first
    middle_s = (shifts_s[start_legs] + table[1] + shifts_s[end_legs] + table[2]) / 2
    laps, within_s = np.divmod(middle_s, cycle_s)
    by = np.lexsort((within_s, table[0]))
    sections, start_s, end_s = table[:3, by]
    return Holds(
        sections.astype(int), start_s, end_s, start_legs[by], end_legs[by], laps[by], shifts_s
    )


class Order:
    """Its times are the legs of the draft in turn, and then the start of each service."""

    def __init__(self, draft: Sequence[Placed], cycle_s: float) -> None:
        self.draft, self.cycle_s = draft, cycle_s
        self.edges: list[Edge] = []
        self.sections: list[int] = []
        """For each edge that keeps two trains apart, where. These edges come first."""
        self.firsts = list(accumulate((len(placed.shifts_s) for placed in draft), initial=0))
        self.starts: dict[int, int] = {}
        """The time that each service's even spacing starts from."""
        self._follow(holds_of(draft, cycle_s))
        for placed, first in zip(draft, self.firsts, strict=False):
            shape = placed.shape
            self.edges += [(first + n, first + n + 1, s, 0.0) for n, s in enumerate(shape.least_s)]
            if placed.service >= 0:
                start = self.starts.setdefault(placed.service, self.firsts[-1] + len(self.starts))
                leg, time_s = first + shape.entry.leg, shape.entry.time_s
                self.edges.append((start, leg, -time_s, placed.leeway - placed.turn))
                self.edges.append((leg, start, time_s, placed.leeway + placed.turn))

    def _follow(self, holds: Holds) -> None:
        count = len(holds.sections)
        last = np.ones(count, dtype=bool)
        last[:-1] = holds.sections[1:] != holds.sections[:-1]
        following = np.arange(1, count + 1)
        lasts = np.flatnonzero(last)
        following[lasts] = np.concatenate(([0], lasts[:-1] + 1))
        firsts, seconds = holds.end_legs, holds.start_legs[following]
        gaps_s = holds.end_s - holds.start_s[following]
        cycles = holds.laps - holds.laps[following] + last
        # Of the sections on which two legs follow each other, only the tightest matters.
        by = np.lexsort((-gaps_s, cycles, seconds, firsts))
        firsts, seconds, cycles = firsts[by], seconds[by], cycles[by]
        new = np.ones(count, dtype=bool)
        new[1:] = (firsts[1:] != firsts[:-1]) | (seconds[1:] != seconds[:-1])
        new[1:] |= cycles[1:] != cycles[:-1]
        columns = firsts[new], seconds[new], gaps_s[by[new]], cycles[new]
        self.edges = list(zip(*(column.tolist() for column in columns), strict=True))
        self.sections = holds.sections[by[new]].tolist()

    def with_times(self, times_s: Sequence[float]) -> list[Placed]:
        return [
            Placed(shape, times_s[first : first + len(shifts_s)], service, turn, leeway)
            for (shape, shifts_s, service, turn, leeway), first in zip(
                self.draft, self.firsts, strict=False
            )
        ]

    def compressed(self, least_s: float, most_s: float = inf, late: bool = False) -> "Compressed":
        """Trains stay about where they are. If `late`, they would rather wait outside."""
        scale = least_s / self.cycle_s
        floors_s = []
        for placed in self.draft:
            before_s = placed.shape.before_s
            start_s = (placed.shifts_s[-1] - before_s[-1] if late else placed.shifts_s[0]) * scale
            floors_s += [start_s + time_s for time_s in before_s]
        found = shortest_cycle([*floors_s, *[-inf] * len(self.starts)], self.edges, least_s, most_s)
        return Compressed(self, found.length, found.times, found.critical)


class Compressed(NamedTuple):
    order: Order
    cycle_s: float
    """Infinite if the order contradicts itself, or needs too long."""
    times_s: list[float]
    critical: list[int]
    """The edges that set the cycle. None if it is the least that was allowed."""

    @property
    def draft(self) -> list[Placed]:
        return self.order.with_times(self.times_s)

    @property
    def critical_sections(self) -> list[int]:
        sections = self.order.sections
        return [sections[edge] for edge in self.critical if edge < len(sections)]

    @property
    def critical_stands(self) -> list[tuple[int, int, float]]:
        """Those that set the cycle: the position in the draft, the leg before, and the time."""
        order, found = self.order, []
        for edge in (edge for edge in self.critical if edge >= len(order.sections)):
            first, second, time_s, _ = order.edges[edge]
            if max(first, second) < order.firsts[-1]:
                place = bisect_right(order.firsts, first) - 1
                found.append((place, first - order.firsts[place], time_s))
        return found

    @property
    def critical_places(self) -> list[int]:
        """The positions in the draft of the workings that set the cycle."""
        order = self.order
        edges = (order.edges[edge] for edge in self.critical if edge < len(order.sections))
        legs = [leg for edge in edges for leg in edge[:2]]
        places = np.searchsorted(order.firsts, legs, side="right") - 1
        return list(dict.fromkeys(places.tolist()))
