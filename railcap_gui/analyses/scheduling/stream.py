"""The least headway of an endless stream of like trains, which all stand equally long.

For a given headway and turnaround it is known which ways exclude each other n trains apart. The
stream can run if some endless row of ways avoids them all: a cycle in the graph whose states are
the ways that are closed to the next few trains.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product, zip_longest
from math import ceil

import numpy as np
from numpy.typing import NDArray

from railcap_gui.analyses.junction.budget import Budget
from railcap_gui.analyses.platforming.holds import Stay

MOST_WAYS = 62
"""A set of ways is the bits of a machine word."""
_HAIR_S = 1e-6
_MOST_STATES = 3000


class _UndecidedError(Exception):
    """The search for a row of ways was too long."""


@dataclass(frozen=True, slots=True)
class Stream:
    headway_s: int
    turnaround_s: float
    pattern: tuple[int, ...]
    """The ways that the trains take in turn."""
    least_s: int
    """No headway below this one works."""


class Streams:
    def __init__(
        self, stays: Sequence[Sequence[Stay]], stands: Sequence[int], budget: Budget
    ) -> None:
        """For each way: its holds, and the lock of its station track."""
        self.count, self.budget = len(stays), budget
        self._beyond_s: dict[int, float] = {}
        """For each station track, how much longer than the turnaround a train holds it."""
        for own, stand in zip(stays, stands, strict=True):
            spans = [
                s.end_s - s.start_s for s in own if s.lock == stand and s.ends_late > s.starts_late
            ]
            extra_s = max(spans, default=0.0)
            self._beyond_s[stand] = min(extra_s, self._beyond_s.get(stand, extra_s))
        # A train on way b, t seconds after one on way a, meets it if t lies between the two limits.
        # Each limit is a constant plus the turnaround times -1, 0 or 1.
        found: dict[tuple[int, int, int, int], list[tuple[float, float]]] = {}
        by_lock: dict[int, list[tuple[int, Stay]]] = {}
        for way, own in enumerate(stays):
            for stay in own:
                by_lock.setdefault(stay.lock, []).append((way, stay))
        for users in by_lock.values():
            for (a, x), (b, y) in product(users, users):
                key = (a, b, x.starts_late - y.ends_late, x.ends_late - y.starts_late)
                found.setdefault(key, []).append((x.start_s - y.end_s, x.end_s - y.start_s))
        rows = [(*key, *limits) for key, spans in found.items() for limits in _joined(spans)]
        first, second, self._low_rate, self._high_rate, self._low_s, self._high_s = np.array(rows).T
        self._first, self._bit = first.astype(int), 1 << second.astype(np.int64)
        self._all = np.ones(len(rows), bool)
        self._lasting = (self._low_rate <= 0) & (self._high_rate >= 0)
        """Conflicts that a longer turnaround cannot end."""

    def least(self, turnaround_s: float, exactly: bool, share: float, start_s: int = 1) -> Stream:
        """In whole seconds. Unless `exactly`, trains stand longer where that helps."""
        spare = self.budget.work * (1 - share)
        headway_s, least_s = start_s, None
        while True:
            hurry = self.budget.work < spare or self.budget.cut_by_clock
            for stand_s in self._turnarounds(headway_s, turnaround_s, exactly or hurry):
                try:
                    if pattern := self._pattern(headway_s, stand_s, self._all):
                        return Stream(headway_s, stand_s, pattern, least_s or headway_s)
                except _UndecidedError:
                    least_s = least_s or headway_s
                if self.budget.work < spare and not exactly:
                    least_s = least_s or headway_s
                    break
            if hurry and self._has_room(headway_s, turnaround_s):
                least_s = least_s or headway_s
                headway_s += headway_s // 30
            headway_s += 1

    def limit(self, headway_s: int, turnaround_s: float) -> str:
        """What rules out this headway."""
        if not self._has_room(headway_s, turnaround_s):
            return "station tracks"
        following = (self._low_rate == 0) & (self._high_rate == 0)
        return (
            "crossing moves"
            if self._may_run(headway_s, turnaround_s, following)
            else "following trains"
        )

    def _has_room(self, headway_s: int, turnaround_s: float) -> bool:
        """A track that is held for n headways takes at most every nth train."""
        turns = Counter(
            max(1, ceil((turnaround_s + extra_s - _HAIR_S) / max(headway_s, _HAIR_S)))
            for extra_s in self._beyond_s.values()
        )
        return sum(tracks / every for every, tracks in turns.items()) >= 1 - 1e-9

    def _may_run(self, headway_s: int, turnaround_s: float, rows: NDArray[np.bool_]) -> bool:
        try:
            return bool(self._pattern(headway_s, turnaround_s, rows))
        except _UndecidedError:
            return True

    def _turnarounds(self, headway_s: int, least_s: float, only: bool) -> Iterator[float]:
        """The least, and then each longer one at which some conflict ends."""
        if not self._has_room(headway_s, least_s):
            return
        yield least_s
        if only or not self._may_run(headway_s, least_s, self._lasting):
            return
        most_s = len(self._beyond_s) * headway_s
        reach_s = most_s + max(abs(self._low_s).max(), self._high_s.max())
        lags_s = np.arange(headway_s, reach_s + 1, headway_s)[:, None]
        ends = (
            lags_s - self._low_s[self._low_rate > 0],
            self._high_s[self._high_rate < 0] - lags_s,
        )
        found = np.unique(np.concatenate([end.ravel() for end in ends]).round(7))
        for stand_s in found[found > least_s].tolist():
            if not self._has_room(headway_s, stand_s):
                return
            yield stand_s

    def _pattern(
        self, headway_s: int, turnaround_s: float, rows: NDArray[np.bool_]
    ) -> tuple[int, ...]:
        """Empty if there is none."""
        low_s = (self._low_s + self._low_rate * turnaround_s)[rows] + _HAIR_S
        high_s = (self._high_s + self._high_rate * turnaround_s)[rows] - _HAIR_S
        lags_s = np.arange(headway_s, high_s.max(initial=0) + headway_s + 1, headway_s)
        row, lag = np.nonzero((low_s[:, None] < lags_s) & (lags_s < high_s[:, None]))
        table = np.zeros((self.count, len(lags_s)), np.int64)
        np.bitwise_or.at(table, (self._first[rows][row], lag), self._bit[rows][row])
        self.budget.spend(200 + len(low_s) * len(lags_s) // 50)
        closes, everything = table.tolist(), (1 << self.count) - 1

        start = (0,) * len(lags_s)
        depth, dead = {start: 0}, set()
        states, taken = [start], [-1]
        work = 0
        try:
            while states:
                state = states[-1]
                open_ways = (everything & ~state[0]) >> (taken[-1] + 1)
                if not open_ways:
                    dead.add(states.pop())
                    del depth[state], taken[-1]
                    continue
                taken[-1] += (open_ways & -open_ways).bit_length()
                after = tuple(
                    a | b for a, b in zip_longest(state[1:], closes[taken[-1]], fillvalue=0)
                )
                work += 1
                if after in depth:
                    return tuple(taken[depth[after] :])
                if work > _MOST_STATES:
                    raise _UndecidedError
                if after not in dead and everything not in after:
                    depth[after] = len(states)
                    states.append(after)
                    taken.append(-1)
            return ()
        finally:
            self.budget.spend(work * (6 + len(lags_s) // 3))


def _joined(spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    found: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if found and low < found[-1][1] and low < high:
            found[-1] = (found[-1][0], max(high, found[-1][1]))
        else:
            found.append((low, high))
    return found
