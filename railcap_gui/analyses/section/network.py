"""The network diagram: trains as nodes, and an edge for each pair that follow one another."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railcap_gui.analyses.section.occupations import Floats, Ints, Occupations
from railcap_gui.operations.cycles import Edge, shortest_cycle


@dataclass(frozen=True, eq=False)
class Precedences:
    """One edge at each position of the arrays, sorted by its second train."""

    first: Ints
    second: Ints
    closes: NDArray[np.bool_]
    """Whether the second train is that of the next cycle."""
    shift_s: Floats
    """How much later than the first the second train must be moved; negative where it has slack."""
    section: Ints
    """The section that binds the pair."""
    freed_s: Floats
    """When the first train frees that section, as planned."""

    def headway_s(self, plan: Occupations) -> Floats:
        """The least time between the two trains' entries, each at its own reference point."""
        return self.shift_s + plan.entry_s[self.second] - plan.entry_s[self.first]


def network(plan: Occupations, order: Ints) -> Precedences:
    """Links each section's trains in this order, last to first too, and reduces parallel edges."""
    section = plan.section[order]
    closes = np.r_[section[1:] != section[:-1], True]
    following = np.roll(order, -1)
    following[closes] = order[np.roll(closes, 1)]
    first, second = plan.train[order], plan.train[following]
    shift_s = plan.end_s[order] - plan.start_s[following]
    pair = (second * 2 + closes) * len(plan.trains) + first
    ranked = np.lexsort((-shift_s, pair))
    kept = ranked[np.r_[True, np.diff(pair[ranked]) != 0]]
    kept = kept[closes[kept] | (first[kept] != second[kept])]
    columns = (first, second, closes, shift_s, section, plan.end_s[order])
    return Precedences(*(column[kept] for column in columns))


@dataclass(frozen=True, eq=False)
class CompressedCycle:
    length_s: float
    shift_s: Floats
    """How far each train moves when the timetable is compressed."""
    critical: list[int]
    """The edges of the chain that sets the length, in order."""


def edges_of(net: Precedences, among: Ints) -> list[Edge]:
    columns = (net.first, net.second, net.shift_s, net.closes)
    return list(zip(*(column[among].tolist() for column in columns), strict=True))


def compressed_cycle(plan: Occupations, net: Precedences) -> CompressedCycle:
    """The order of trains must be one that can be run: see `workable_order`.

    With a basic train and no overtaking every chain runs through that train, and this is the
    critical path of the published method.
    """
    floors_s = (plan.entry_s.min() - plan.entry_s).tolist()
    found = shortest_cycle(floors_s, edges_of(net, np.arange(len(net.first))), least=-1.0)
    return CompressedCycle(max(found.length, 0.0), np.array(found.times), found.critical)
