"""Whole numbers whose differences are bounded or wished for. Slopes, rows and columns all are.

Such a programme is the dual of a minimum-cost circulation, so it is solved exactly, and in
milliseconds. OR-Tools finds the circulation; networkx takes a hundred times as long.
"""

import numpy as np
from numpy.typing import NDArray

ZERO = 0
"""The unknown that the others are measured from."""
_MUST = 10**10

Ints = NDArray[np.int64]


class Differences:
    def __init__(self, count: int = 0) -> None:
        """The unknowns 1 to `count` are there from the start."""
        self.count = count + 1
        self._terms: list[tuple[int, int, int, int]] = []

    def unknown(self) -> int:
        self.count += 1
        return self.count - 1

    def at_least(self, high: int, low: int, gap: int, weight: int = _MUST) -> None:
        """Each unit by which `high - low` falls short of the gap costs the weight."""
        if high != low and weight:
            self._terms.append((high, low, weight, -gap))

    def near(self, high: int, low: int, gap: int, weight: int) -> None:
        """Each unit by which `high - low` misses the gap costs the weight."""
        self.at_least(high, low, gap, weight)
        self.at_least(low, high, -gap, weight)

    def shrink(self, high: int, low: int, weight: int) -> None:
        """Each unit by which `high` is above `low` costs the weight."""
        self.at_least(low, high, 0, weight)

    def solve(self) -> list[int]:
        """Where there is a choice, each unknown lies in the middle of its range."""
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        if not self._terms:
            return [0] * self.count
        tails, heads, weights, costs = np.array(self._terms, np.int64).T
        network = SimpleMinCostFlow()
        arcs = network.add_arcs_with_capacity_and_unit_cost(
            tails.astype(np.int32), heads.astype(np.int32), weights.copy(), costs.copy()
        )
        if network.solve() != network.OPTIMAL:
            raise ArithmeticError("no circulation was found")
        flows = network.flows(arcs)
        free, used = flows < weights, flows > 0
        starts = np.concatenate([tails[free], heads[used]])
        ends = np.concatenate([heads[free], tails[used]])
        lengths = np.concatenate([costs[free], -costs[used]])
        middle = (self._least(starts, ends, lengths) - self._least(ends, starts, lengths)) // 2
        values: list[int] = (middle - middle[ZERO]).tolist()
        return values

    def _least(self, starts: Ints, ends: Ints, lengths: Ints) -> Ints:
        """Bellman and Ford: the shortest way to each unknown from any other."""
        distance = np.zeros(self.count, np.int64)
        while True:
            reached = distance[starts] + lengths
            shorter = reached < distance[ends]
            if not shorter.any():
                return distance
            np.minimum.at(distance, ends[shorter], reached[shorter])
