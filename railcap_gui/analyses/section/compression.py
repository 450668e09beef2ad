"""One plan, compressed for all trains and for the basic trains alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railcap_gui.analyses.section.clashes import Conflict, conflicts, workable_order
from railcap_gui.analyses.section.network import (
    CompressedCycle,
    Precedences,
    compressed_cycle,
    network,
)
from railcap_gui.analyses.section.occupations import Floats, Ints, Occupations
from railcap_gui.traffic.midnight import DAY_S


@dataclass(frozen=True, slots=True)
class Link:
    """A critical pair."""

    first: int
    second: int
    section: int
    headway_s: float
    closes: bool
    touch_s: float
    """When the section passes from the one to the other in the compressed timetable."""


@dataclass(frozen=True, eq=False)
class Compression:
    plan: Occupations
    net: Precedences
    cycle: CompressedCycle

    @cached_property
    def chain(self) -> list[Link]:
        """The critical pairs, from the first basic train if there is one among them."""
        net, headway_s = self.net, self.net.headway_s(self.plan)
        links = [
            Link(
                int(net.first[edge]),
                int(net.second[edge]),
                int(net.section[edge]),
                float(headway_s[edge]),
                bool(net.closes[edge]),
                float(net.freed_s[edge] + self.cycle.shift_s[net.first[edge]]),
            )
            for edge in self.cycle.critical
        ]
        start = min(links, key=lambda link: (not self.plan.trains[link.first].basic, link.first))
        return links[links.index(start) :] + links[: links.index(start)]

    @cached_property
    def critical(self) -> frozenset[int]:
        return frozenset(link.first for link in self.chain)

    @property
    def laps(self) -> int:
        """How many cycles the critical chain takes to come round."""
        return sum(link.closes for link in self.chain)

    def kind(self, first: int, second: int) -> str:
        ways = self.plan.trains[first].direction * self.plan.trains[second].direction
        return {1: "following", -1: "crossing", 0: "in turn"}[ways]


@dataclass(frozen=True, eq=False)
class Compressed:
    whole: Compression
    basic: Compression | None
    period_s: float
    conflicts: list[Conflict]
    all_conflicts: bool
    gave_way: list[int]

    @property
    def plan(self) -> Occupations:
        return self.whole.plan

    @cached_property
    def held_s(self) -> Floats:
        """The sum of each section's occupations."""
        plan = self.plan
        lengths_s = plan.end_s - plan.start_s
        return np.bincount(plan.section, lengths_s, len(plan.sections)).astype(np.float64)


def compress(plan: Occupations, period_s: float) -> Compressed:
    order, net, gave_way = workable_order(plan)
    whole = Compression(plan, net, compressed_cycle(plan, net))
    daily = period_s == DAY_S and np.ptp(plan.entry_s) < DAY_S
    found, complete = conflicts(plan, DAY_S if daily else None)
    return Compressed(whole, _basic_alone(whole, order), period_s, found, complete, gave_way)


def _basic_alone(whole: Compression, order: Ints) -> Compression | None:
    plan = whole.plan
    is_basic = np.array([train.basic for train in plan.trains])
    if is_basic.all() or not is_basic.any():
        return whole if is_basic.all() else None
    basic = plan.only(dict.fromkeys(np.flatnonzero(is_basic).tolist(), 0.0))
    kept = is_basic[plan.train]
    net = network(basic, (np.cumsum(kept) - 1)[order[kept[order]]])
    return Compression(basic, net, compressed_cycle(basic, net))
