"""Shares the search for the shortest cycle among cycles of one or more patterns of trains.

A pattern has all services in their proportions. Like trains can only take tracks in turn if the
cycle holds several, so each such multiple has a search of its own.
"""

from collections.abc import Callable, Sequence
from copy import copy

from railcap_gui.operations.bound import Demand, least_cycle_s
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.cycle_search import CycleSearch
from railcap_gui.operations.orders import Compressed
from railcap_gui.operations.repertoire import Repertoire
from railcap_gui.operations.services import Service, repeats_in_period

PROVED_WITHIN = 0.001
_GAIN = 0.002
"""A longer cycle is harder to read, so it must gain at least this share."""
_SMALL = 12
"""Workings in a cycle, up to which it is cheap to search."""
_STEPS_PER_S = 10_000_000
_AGREEING = 4
"""Once so many runs have found the same best cycle, no more are made."""
_RACE = ((9, 0.4), (3, 0.38), (1, 0.22))
"""How many of the best runs go on in each round, and that round's share of the work."""


class CycleRuns:
    def __init__(self, services: Sequence[Service], regularity: float) -> None:
        self.services, self.regularity = services, regularity
        self.in_period = repeats_in_period(services)
        """How many patterns make the traffic of one period."""
        self.counts = [len(service.workings) // self.in_period for service in services]
        self.repertoires = [Repertoire(service.first) for service in services]
        self.bound_s = least_cycle_s(
            Demand(count, list(loads.values()))
            for own, count in zip(self.repertoires, self.counts, strict=True)
            for loads in own.loads
        )
        """For one pattern."""
        self.searches: dict[int, CycleSearch] = {}
        """By the number of patterns in the cycle."""
        self.reached_s: list[float] = []
        """For one pattern, by each run that started afresh."""

    def copy(self) -> "CycleRuns":
        """For a search that is to leave this one's answers as they are."""
        twin = copy(self)
        twin.searches, twin.reached_s = {}, list(self.reached_s)
        for multiple, search in self.searches.items():
            twin.search(multiple).best = search.best
        return twin

    def search(self, multiple: int) -> CycleSearch:
        if multiple not in self.searches:
            counts = [count * multiple for count in self.counts]
            bound_s = self.bound_s * multiple
            self.searches[multiple] = CycleSearch(
                self.repertoires, counts, self.regularity, bound_s
            )
        return self.searches[multiple]

    def pattern_s(self, multiple: int) -> float:
        return self.searches[multiple].best_s / multiple

    @property
    def multiple(self) -> int:
        """That of the best cycle."""
        least_s = min(map(self.pattern_s, self.searches))
        return min(m for m in self.searches if self.pattern_s(m) <= least_s * (1 + _GAIN))

    @property
    def best(self) -> Compressed:
        found = self.searches[self.multiple].best
        assert found
        return found

    @property
    def proved(self) -> bool:
        return min(map(self.pattern_s, self.searches)) <= self.bound_s * (1 + PROVED_WITHIN)

    @property
    def noise(self) -> float:
        """The share by which the second best of the runs fell short of the best."""
        if self.proved or len(self.reached_s) < 2:
            return 0.0
        best_s, second_s = sorted(self.reached_s)[:2]
        return second_s / best_s - 1

    @property
    def _agreed(self) -> bool:
        best_s = min(self.reached_s) * (1 + PROVED_WITHIN)
        return sum(own_s <= best_s for own_s in self.reached_s) >= _AGREEING + len(self.searches)

    def _multiples(self) -> list[int]:
        size = sum(self.counts)
        # As many trains of a service as it has tracks may have to take them in turn.
        turns = max(
            len({(p.origin.name, p.track and p.track.name, p.destination.name) for p in paths})
            // count
            for own, count in zip(self.repertoires, self.counts, strict=True)
            for paths in own.paths
        )
        most = max(min(4, 8 // size), min(turns, 2 * _SMALL // size), 1 + (size <= _SMALL))
        return list(range(1, min(most, _SMALL) + 1))

    def _wanted_s(self) -> float:
        """More trains, more paths and longer runs all need more."""
        size = sum(self.counts)
        choice = sum(len(paths) - 1 for own in self.repertoires for paths in own.paths)
        usual = (service.first.usual for service in self.services)
        length = max(1.0, max(len(variant.times) for variant in usual if variant) / 25)
        wanted_s = 0.3 + 0.012 * size * (size + choice) + 1.5 * (size > 2 and choice > 0)
        return min(wanted_s * length**2, max(3.5, min(size / 4, 15) * length))

    def run(self, budget: Budget, effort: float, report: Callable[[float], None]) -> None:
        """A few trains need less work than many, whatever the time limit."""
        size, multiples = sum(self.counts), self._multiples()
        wanted_s = self._wanted_s()
        self._left = total = max(1.0, min(effort * wanted_s, budget.left_s) * _STEPS_PER_S)
        self._budget = budget
        if multiples == [1] and size <= 3 * _SMALL and effort >= 1:
            return self._race(report)
        share = total / (len(multiples) + 4)
        for multiple in multiples:
            if multiple == 1 or not (self.proved or self._left <= 0):
                self._anneal(multiple, share, fresh=True)
                report(1 - self._left / total)
        turn = 0
        while self._left > 0 and not self.proved and not self._agreed:
            ranked = sorted(self.searches, key=lambda m: self.pattern_s(m) * (1 + _GAIN * m))
            close = [m for m in ranked if self.pattern_s(m) < 1.05 * self.pattern_s(ranked[0])]
            last = self._left < 2 * share
            multiple = ranked[0] if last else close[turn % len(close)]
            self._anneal(
                multiple, share * (1 + last), fresh=not last and (size <= 3 * _SMALL or not turn)
            )
            report(1 - self._left / total)
            turn += 1
        self.searches[self.multiple].simplify()

    def _race(self, report: Callable[[float], None]) -> None:
        """Among this many trains, a poor start shows early and is seldom mended."""
        total, search = self._left, self.search(1)
        leaders: list[Compressed | None] = [None] * _RACE[0][0]
        for count, share in _RACE:
            found: list[Compressed] = []
            for start in leaders[:count]:
                if not search.best or not (self.proved or self._left <= 0):
                    found.append(self._annealed(1, total * share / count, start, count > 1))
                    report(1 - self._left / total)
            found.sort(key=lambda own: own.cycle_s)
            leaders = list(found)
            self.reached_s = [own.cycle_s for own in found] if found[1:] else self.reached_s
        search.simplify()

    def polish(self, multiple: int, budget: Budget, work_s: float = 0.5) -> None:
        """Goes on for a while from the best cycle, which has come from elsewhere."""
        self._left, self._budget = min(work_s, budget.left_s) * _STEPS_PER_S, budget
        self._anneal(multiple, self._left, fresh=False)
        self.searches[multiple].simplify()

    def _anneal(self, multiple: int, steps: float, fresh: bool) -> None:
        start = None if fresh else self.search(multiple).best
        reached = self._annealed(multiple, steps, start, fresh)
        self.reached_s += [reached.cycle_s / multiple] * fresh

    def _annealed(
        self, multiple: int, steps: float, start: Compressed | None, hot: bool
    ) -> Compressed:
        """The best cycle of one run, which begins from nothing without a `start`."""
        search = self.search(multiple)
        search.steps = 0
        search.resume(start) if start else search.start()
        moves, reached = 10 + 6 * search.size**2, search.current
        steps = min(steps, self._left)
        heat = min(0.04, 0.4 / search.size) / (1 if hot else 2)
        for move in range(moves):
            done = max(move / moves, search.steps / max(steps, 1))
            if done >= 1 or self.proved or not self._budget.spend(0):
                break
            search.move(heat * (1 - done))
            reached = min(reached, search.current, key=lambda own: own.cycle_s)
        in_time = self._budget.spend_s(search.steps / _STEPS_PER_S)
        self._left = self._left - search.steps - 1 if in_time else 0.0
        return reached
