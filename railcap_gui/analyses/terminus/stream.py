"""The least headway of an endless stream of like trains, which all stand equally long.

For a given headway and turnaround it is known which ways exclude each other n trains apart. The
stream can run if some endless row of ways avoids them all: a cycle in the graph whose states are
the ways that are closed to the next few trains.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, product
from math import ceil

import numpy as np
from numpy.typing import NDArray

from railcap_gui.operations.budget import Budget
from railcap_gui.traffic.occupation import HAIR_S, barred_shifts
from railcap_gui.traffic.stairways import BlockingTime

MOST_WAYS = 62
"""A set of ways is the bits of a machine word."""
_QUICK_TRIES, _MOST_TRIES = 1500, 300_000
_QUICK_STANDS = 8
_FEW_WAYS = 4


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
        self, stays: Sequence[Sequence[BlockingTime]], stands: Sequence[int], budget: Budget
    ) -> None:
        """For each way: its blocking times, and the section of its station track.

        They count from the arrival in leg 0, and from the departure in leg 1.
        """
        self.count, self.budget = len(stays), budget
        self._beyond_s: dict[int, float] = {}
        """For each station track, how much longer than the turnaround a train holds it."""
        for own, stand in zip(stays, stands, strict=True):
            spans = [
                s.end_s - s.start_s for s in own if s.section == stand and s.end_leg > s.start_leg
            ]
            extra_s = max(spans, default=0.0)
            self._beyond_s[stand] = min(extra_s, self._beyond_s.get(stand, extra_s))
        # A train on way b, t seconds after one on way a, meets it if t lies between the two limits.
        # Each limit is a constant plus the turnaround times -1, 0 or 1.
        found: dict[tuple[int, int, int, int], list[tuple[float, float]]] = {}
        self._users: dict[int, list[tuple[int, BlockingTime]]] = {}
        for way, own in enumerate(stays):
            for stay in own:
                self._users.setdefault(stay.section, []).append((way, stay))
        for a, b in product(range(self.count), repeat=2):
            for low_s, high_s, x, y in barred_shifts(stays[a], stays[b]):
                key = (a, b, x.start_leg - y.end_leg, x.end_leg - y.start_leg)
                found.setdefault(key, []).append((low_s, high_s))
        rows = [(*key, *limits) for key, spans in found.items() for limits in _joined(spans)]
        first, second, self._low_rate, self._high_rate, self._low_s, self._high_s = np.array(rows).T
        self._first, self._bit = first.astype(int), 1 << second.astype(np.int64)
        self._all = np.ones(len(rows), bool)
        self._lasting = (self._low_rate <= 0) & (self._high_rate >= 0)
        """Conflicts that a longer turnaround cannot end."""
        self._ending = (
            np.unique(self._low_s[self._low_rate > 0].round(7)),
            np.unique(self._high_s[self._high_rate < 0].round(7)),
        )
        self._spare = 0.0

    def least(self, turnaround_s: float, exactly: bool, share: float, start_s: int = 1) -> Stream:
        """In whole seconds. Unless `exactly`, trains stand longer where that helps."""
        self._spare = max(0.0, self.budget.work * (1 - share))
        floor_s = max(start_s, self._load_bound(turnaround_s))
        while not self._has_room(floor_s, turnaround_s) or (
            self._time_left() and not self._may_run(floor_s, turnaround_s, self._lasting)
        ):
            floor_s += 1
        ruled_out: set[int] = set()

        open_stands: dict[int, list[float]] = {}

        def stands_for(headway_s: int) -> list[float]:
            if headway_s not in open_stands:
                longer = [] if exactly else self._longer_stands(headway_s, turnaround_s)
                open_stands[headway_s] = [turnaround_s, *longer]
            return open_stands[headway_s]

        def attempt(headway_s: int, thorough: bool) -> Stream | None:
            stands = stands_for(headway_s)
            decided = thorough or len(stands) <= _QUICK_STANDS
            if not decided:  # A whole headway more only brings the same crossings round again.
                near = [stand_s for stand_s in stands if stand_s < turnaround_s + headway_s]
                stands = near[:: ceil(len(near) / _QUICK_STANDS)]
            for number, stand_s in enumerate(stands):
                if number and thorough and not self._time_left():
                    return None
                try:
                    if pattern := self._pattern(headway_s, stand_s, self._all, thorough):
                        return Stream(headway_s, stand_s, pattern, floor_s)
                except _UndecidedError:
                    decided = False
            if decided:
                ruled_out.add(headway_s)
            return None

        # Strides up to a headway that works, then back down: at a glance, and then for a proof.
        headway_s = floor_s
        while not (best := attempt(headway_s, False)):
            headway_s += 1 + headway_s // 20
        for thorough in (False, True):
            # Short headways fall easily, and raise the bound even if the last few are too hard.
            for headway_s in range(floor_s, best.headway_s) if thorough else ():
                if not self._time_left():
                    break
                if headway_s not in ruled_out:
                    open_stands[headway_s] = self._sifted(headway_s, stands_for(headway_s))
                    if not open_stands[headway_s]:
                        ruled_out.add(headway_s)
            for headway_s in range(best.headway_s - 1, floor_s - 1, -1):
                if not self._time_left() or (not thorough and headway_s < 0.85 * best.headway_s):
                    break
                if headway_s not in ruled_out:
                    best = attempt(headway_s, thorough) or best
        return replace(best, least_s=next(h for h in count(floor_s) if h not in ruled_out))

    def _time_left(self) -> bool:
        return self.budget.work > self._spare and not self.budget.cut_by_clock

    def _load_bound(self, turnaround_s: float) -> int:
        """However the trains share the ways, each takes its time on the busiest lock."""
        if self.count <= _FEW_WAYS or not self._time_left():
            return 1
        from ortools.linear_solver import pywraplp

        solver = pywraplp.Solver.CreateSolver("GLOP")
        headway = solver.NumVar(0, solver.infinity(), "")
        shares = [solver.NumVar(0, 1, "") for _ in range(self.count)]
        solver.Add(solver.Sum(shares) == 1)
        for users in self._users.values():
            load = solver.Constraint(-solver.infinity(), 0)
            load.SetCoefficient(headway, -1)
            for way, stay in users:
                held_s = stay.end_s - stay.start_s
                held_s += turnaround_s * (stay.end_leg - stay.start_leg)
                load.SetCoefficient(shares[way], held_s)
        solver.Minimize(headway)
        self.budget.spend(10 * sum(map(len, self._users.values())))
        return int(headway.solution_value()) if solver.Solve() == solver.OPTIMAL else 1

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
            max(1, ceil((turnaround_s + extra_s - HAIR_S) / max(headway_s, HAIR_S)))
            for extra_s in self._beyond_s.values()
        )
        return sum(tracks / every for every, tracks in turns.items()) >= 1 - 1e-9

    def _may_run(
        self, headway_s: int, turnaround_s: float, rows: NDArray[np.bool_], more_s: float = 0.0
    ) -> bool:
        try:
            return bool(self._pattern(headway_s, turnaround_s, rows, more_s=more_s))
        except _UndecidedError:
            return True

    def _sifted(self, headway_s: int, stands: list[float]) -> list[float]:
        """Without those that fail at a glance, which whole runs of them do together."""
        if not self._time_left():
            return stands
        if not self._may_run(headway_s, stands[0], self._all, stands[-1] - stands[0]):
            return []
        if not (half := len(stands) // 2):
            return stands
        return self._sifted(headway_s, stands[:half]) + self._sifted(headway_s, stands[half:])

    def _longer_stands(self, headway_s: int, least_s: float) -> list[float]:
        """Each at which some conflict ends, for as long as the tracks have room."""
        most_s = len(self._beyond_s) * headway_s
        reach_s = most_s + max(abs(self._low_s).max(), self._high_s.max())
        lags_s = np.arange(headway_s, reach_s + 1, headway_s)[:, None]
        ends = (lags_s - self._ending[0], self._ending[1] - lags_s)
        found = np.unique(np.concatenate([end.ravel() for end in ends]).round(7))
        self.budget.spend(200 + len(found))
        stands: list[float] = found[found > least_s].tolist()
        return stands[: bisect_left(stands, True, key=lambda s: not self._has_room(headway_s, s))]

    def _pattern(
        self,
        headway_s: int,
        turnaround_s: float,
        rows: NDArray[np.bool_],
        thorough: bool = False,
        more_s: float = 0.0,
    ) -> tuple[int, ...]:
        """Empty if there is none. A state has a word of closed ways for each coming train.

        With `more_s`, only the conflicts count that hold for every stand up to that much longer.
        """
        low_s = self._low_s + self._low_rate * turnaround_s + more_s * (self._low_rate > 0)
        high_s = self._high_s + self._high_rate * turnaround_s - more_s * (self._high_rate < 0)
        low_s, high_s = low_s[rows] + HAIR_S, high_s[rows] - HAIR_S
        lags_s = np.arange(headway_s, high_s.max(initial=0) + headway_s + 1, headway_s)
        row, lag = np.nonzero((low_s[:, None] < lags_s) & (lags_s < high_s[:, None]))
        table = np.zeros((self.count, len(lags_s)), "<i8")
        np.bitwise_or.at(table, (self._first[rows][row], lag), self._bit[rows][row])
        everything = (1 << self.count) - 1
        if not (usable := _usable(table)):
            self.budget.spend(250 + len(low_s) * len(lags_s) // 15)
            return ()
        table |= everything & ~usable
        closes = [int.from_bytes(words.tobytes(), "little") for words in table]
        # Adding 1 to a word carries into its spare bit only if every way is closed.
        ones = sum(1 << 64 * lag for lag in range(len(lags_s)))
        full = ones << self.count

        depth, dead = {0: 0}, set()
        path = [(0, usable, -1)]
        tries, most = 0, _MOST_TRIES if thorough else _QUICK_TRIES
        try:
            while path:
                state, untried, _ = path.pop()
                while untried:
                    way = (untried & -untried).bit_length() - 1
                    untried &= untried - 1
                    after = state >> 64 | closes[way]
                    tries += 1
                    if (after + ones) & full or after in dead:
                        continue
                    path.append((state, untried, way))
                    if after in depth:
                        return tuple(taken for _, _, taken in path[depth[after] :])
                    depth[after] = len(path)
                    path.append((after, everything & ~after, -1))
                    break
                else:
                    dead.add(state)
                    del depth[state]
                if tries > most:
                    raise _UndecidedError
            return ()
        finally:
            self.budget.spend(250 + len(low_s) * len(lags_s) // 15 + 2 * tries)


def _usable(table: NDArray[np.int64]) -> int:
    """The ways that leave some usable way open to every train before and after theirs."""
    numbers = np.arange(len(table))
    while len(numbers):
        usable, words = int((1 << numbers).sum()), table[numbers]
        shut_by_all = np.bitwise_or.reduce(np.bitwise_and.reduce(words, axis=0))
        lost = (words & usable == usable).any(axis=1) | (shut_by_all >> numbers & 1 == 1)
        if not lost.any():
            return usable
        numbers = numbers[~lost]
    return 0


def _joined(spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    found: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if found and low < found[-1][1] and low < high:
            found[-1] = (found[-1][0], max(high, found[-1][1]))
        else:
            found.append((low, high))
    return found
