"""Conflicts in the planned timetable, and an order of trains that can be run in spite of them."""

from bisect import bisect_right, insort
from dataclasses import dataclass
from math import inf

import numpy as np

from railcap_gui.analyses.section.network import Precedences, edges_of, network
from railcap_gui.analyses.section.occupations import TOUCH_S, Floats, Ints, Occupations
from railcap_gui.operations.cycles import shortest_cycle

MAX_CONFLICTS = 5_000
_MAX_OVERLAPS = 500_000
_NOISE_S = TOUCH_S / 100
"""Far below what the search for longest paths heeds, so that no loop is left for it to run in."""


@dataclass(frozen=True, slots=True)
class Conflict:
    """Two trains planned on the same track at once, where they overlap longest."""

    first: int
    second: int
    section: int
    start_s: float
    end_s: float
    sections: tuple[int, ...]
    """Everywhere that they overlap."""


def conflicts(plan: Occupations, repeat_s: float | None = None) -> tuple[list[Conflict], bool]:
    """One for each pair of trains, by time, and whether that is all of them.

    With `repeat_s` the timetable also meets its own repetition, as a day's does after midnight.
    """
    train, section, start_s, end_s = plan.train, plan.section, plan.start_s, plan.end_s
    if repeat_s:
        again = start_s + repeat_s < end_s.max()
        train, section = np.r_[train, train[again]], np.r_[section, section[again]]
        start_s, end_s = (np.r_[times, times[again] + repeat_s] for times in (start_s, end_s))
    order = np.lexsort((end_s, start_s, section))
    train, section, start_s, end_s = train[order], section[order], start_s[order], end_s[order]
    rows = np.arange(len(order))
    earlier, later = [], []
    lag = count = 0
    while len(rows) and count < _MAX_OVERLAPS:
        lag += 1
        rows = rows[rows + lag < len(order)]
        overlaps = start_s[rows + lag] < end_s[rows] - TOUCH_S
        rows = rows[overlaps & (section[rows + lag] == section[rows])]
        earlier.append(rows)
        later.append(rows + lag)
        count += len(rows)
    one, other = np.concatenate(earlier), np.concatenate(later)
    until_s = np.minimum(end_s[one], end_s[other])
    pair = np.minimum(train[one], train[other]) * len(plan.trains)
    pair += np.maximum(train[one], train[other])
    ranked = np.lexsort((start_s[other] - until_s, pair))
    bounds = np.r_[np.unique(pair[ranked], return_index=True)[1], len(ranked)]
    by_time = np.argsort(start_s[other[ranked[bounds[:-1]]]], kind="stable")
    found = []
    for group in by_time[:MAX_CONFLICTS]:
        members = ranked[bounds[group] : bounds[group + 1]]
        a, b = one[members[0]], other[members[0]]
        everywhere = tuple(sorted(set(section[one[members]].tolist())))
        times_s = float(start_s[b]), float(until_s[members[0]])
        found.append(Conflict(int(train[a]), int(train[b]), int(section[a]), *times_s, everywhere))
    return found, not len(rows) and len(by_time) <= MAX_CONFLICTS


def workable_order(plan: Occupations) -> tuple[Ints, Precedences, list[int]]:
    """The planned order with its network, and the trains that had to give way, if any.

    Conflicts can contradict each other: two trains that meet head-on are each first in one section,
    and no shift separates them. Only there is the order changed: the later train waits.
    """
    order = plan.order()
    net = network(plan, order)
    knots = [knot for knot in _knots(plan, net) if _contradictory(net, knot)]
    if not knots:
        return order, net, []
    knot_of = np.arange(len(plan.trains))
    delay_s = np.zeros(len(plan.trains))
    for knot in knots:
        knot_of[knot] = knot.start
        delay_s[knot] = _delays_s(plan, knot)
    # In every section a knot's trains come in a row, so they change places only with each other.
    delayed = plan.order(delay_s)
    delayed = delayed[np.lexsort((knot_of[plan.train[delayed]], plan.section[delayed]))]
    outside = ~np.isin(knot_of[plan.train[order]], [knot.start for knot in knots])
    inside = np.isin(knot_of[plan.train[delayed]], [knot.start for knot in knots])
    changed = order.copy()
    changed[~outside] = delayed[inside]
    later = np.argsort(changed) > np.argsort(order)
    return changed, network(plan, changed), np.unique(plan.train[later]).tolist()


def _knots(plan: Occupations, net: Precedences) -> list[range]:
    """Runs of trains tied together by edges that lead back. Every loop lies within one."""
    back = ~net.closes & (net.first > net.second)
    cover = np.zeros(len(plan.trains) + 1, dtype=np.intp)
    np.add.at(cover, net.second[back], 1)
    np.add.at(cover, net.first[back], -1)
    bounds = np.flatnonzero(np.diff(np.r_[0, np.cumsum(cover) > 0])).tolist()
    return [range(low, high + 1) for low, high in zip(bounds[::2], bounds[1::2], strict=True)]


def _contradictory(net: Precedences, knot: range) -> bool:
    """Whether some train would have to push itself later."""
    among = np.arange(*np.searchsorted(net.second, [knot.start, knot.stop]))
    among = among[
        ~net.closes[among] & (net.first[among] >= knot.start) & (net.first[among] < knot.stop)
    ]
    edges = [(a - knot.start, b - knot.start, s, 0.0) for a, b, s, _ in edges_of(net, among)]
    return shortest_cycle([0.0] * len(knot), edges).length == inf


def _delays_s(plan: Occupations, knot: range) -> Floats:
    """Each train stays behind those it was planned behind, and takes the first free slot."""
    rows = np.flatnonzero((plan.train >= knot.start) & (plan.train < knot.stop))
    own: dict[int, list[tuple[int, float, float]]] = {train: [] for train in knot}
    columns = (c[rows].tolist() for c in (plan.train, plan.section, plan.start_s, plan.end_s))
    for train, section, start_s, end_s in zip(*columns, strict=True):
        own[train].append((section, start_s, end_s))
    taken: dict[int, list[tuple[float, float, float]]] = {}
    """By section: (end, start, planned start), sorted."""
    delays_s = []
    for occupations in own.values():
        delay_s, before_s = 0.0, -1.0
        for section, start_s, _ in occupations:
            slots = taken.setdefault(section, [])
            ahead_s = next((slot[0] for slot in reversed(slots) if slot[2] <= start_s), start_s)
            delay_s = max(delay_s, ahead_s - start_s)
        while delay_s != before_s:
            before_s = delay_s
            for section, start_s, end_s in occupations:
                slots = taken[section]
                ahead = bisect_right(slots, (start_s + delay_s + _NOISE_S,))
                for free_s, held_s, _ in slots[ahead:]:
                    if held_s < end_s + delay_s - _NOISE_S:
                        delay_s = max(delay_s, free_s - start_s)
        for section, start_s, end_s in occupations:
            insort(taken[section], (end_s + delay_s, start_s + delay_s, start_s))
        delays_s.append(delay_s)
    return np.array(delays_s)
