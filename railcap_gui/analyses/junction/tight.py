"""The tight cycle: the shortest repeating schedule when trains need not start in groups.

Trains start at points on a circle as long as the cycle. Between two that conflict, the headway of
the first to the second must fit one way round, and that of the second to the first the other way.
"""

import random
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from railcap_gui.analyses.junction.bottleneck import Bottleneck
from railcap_gui.analyses.junction.ordering import Order
from railcap_gui.analyses.junction.problem import Problem
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.cycles import shortest_whole_cycle


@dataclass(frozen=True, slots=True)
class TightCycle:
    trains: list[int]
    """The flow of each."""
    starts: list[int]
    cycle: int
    least_cycle: int


def tight_cycle(problem: Problem, order: Order, neck: Bottleneck, budget: Budget) -> TightCycle:
    least = neck.time
    known = sorted(
        (flow, start % order.cycle)
        for group, start in zip(order.groups, order.starts, strict=True)
        for flow in group
    )
    trains = [flow for flow, _ in known]
    best = TightCycle(trains, [start for _, start in known], order.cycle, least)
    if best.cycle > least:
        best = _search(problem, best, neck, budget)
    pairs = int(problem.conflict[trains][:, trains].sum())
    if best.cycle > least and budget.allows(4 * pairs):
        # The larger the model, the longer the solver takes over each unit of its counted work.
        best = _solve(problem, best, neck, budget, min(0.8, (300 / pairs) ** 0.5))
    # Begin the cycle at the start that finds the fewest trains under way.
    starts, lengths = np.array(best.starts), [problem.flows[flow].duration for flow in trains]
    begin = min(
        best.starts, key=lambda at: ((starts - at) % best.cycle + lengths > best.cycle).sum()
    )
    return replace(best, starts=((starts - begin) % best.cycle).tolist())


class _Circle:
    """Puts trains on a circle one by one, each at the first place that is free."""

    def __init__(self, problem: Problem, trains: list[int]) -> None:
        self.trains = trains
        self.spacing: list[list[int]] = problem.spacing.tolist()
        self.others = [np.flatnonzero(row).tolist() for row in problem.conflict]
        self.steps = 20 * len(trains) + 3 * int(problem.conflict[trains][:, trains].sum())

    def place(self, order: list[int], cycle: int) -> tuple[list[int], list[int]]:
        """The starts, and the trains that found no place."""
        starts, left = [0] * len(order), []
        barred: list[list[tuple[int, int]]] = [[] for _ in self.others]
        for train in order:
            flow, start = self.trains[train], 0
            for low, high in sorted(barred[flow]):
                if low >= start:
                    break
                if high > start:
                    start = high
            if start >= cycle:
                left.append(train)
                continue
            starts[train] = start
            onward = self.spacing[flow]
            for other in self.others[flow]:
                high = (start + onward[other]) % cycle
                low = high - onward[other] - self.spacing[other][flow]
                barred[other].append((low, high))
                if low < 0:
                    barred[other].append((low + cycle, high + cycle))
        return starts, left


def _search(problem: Problem, best: TightCycle, neck: Bottleneck, budget: Budget) -> TightCycle:
    """Tries ever shorter cycles. Trains that find no place get an earlier turn in the next try."""
    trains, least = best.trains, best.least_cycle
    circle = _Circle(problem, trains)
    rng = random.Random(0)
    tries = min(30 * len(trains), budget.steps(0.4) // circle.steps)
    patience = max(1, min(len(trains), tries // 15))
    share = 1.0
    while tries > 0 and best.cycle > least:
        cycle = best.cycle - max(1, int(share * (best.cycle - least)))
        order = sorted(range(len(trains)), key=best.starts.__getitem__)
        if share == 1:
            order.sort(key=lambda train: trains[train] not in neck.flows)
        for _ in range(patience):
            tries -= 1
            if not budget.spend(circle.steps):
                return best
            starts, left = circle.place(order, cycle)
            if not left:
                best = _squeezed(problem, TightCycle(trains, starts, cycle, least), budget)
                share = min(1.0, 1.5 * share)
                break
            for train in left:
                position = order.index(train)
                order.insert(rng.randint(0, position), order.pop(position))
        else:
            share = share / 2 if share > 0.02 else 1.0
    return best


def _squeezed(problem: Problem, schedule: TightCycle, budget: Budget) -> TightCycle:
    """The shortest cycle in which every train keeps its turn."""
    trains, starts = schedule.trains, np.array(schedule.starts)
    steps = 2000 + 300 * len(trains) + len(trains) ** 2 // 2
    if steps >= budget.steps(0.1) or not budget.spend(steps):
        return schedule
    spacing, conflict = problem.spacing[trains][:, trains], problem.conflict[trains][:, trains]
    laps, slack = np.divmod(starts - starts[:, None] - spacing, schedule.cycle)
    times, cycle = shortest_whole_cycle(spacing, -laps, conflict, slack, schedule.least_cycle)
    return TightCycle(trains, [time % cycle for time in times], cycle, schedule.least_cycle)


def _solve(
    problem: Problem, best: TightCycle, neck: Bottleneck, budget: Budget, share: float
) -> TightCycle:
    from ortools.sat.python import cp_model

    trains, least = best.trains, best.least_cycle
    spacing = problem.spacing.tolist()
    # Turn the circle so that a train of the bottleneck starts it, and keep like trains in order.
    first = trains.index(neck.flows[0])
    turned = [(start - best.starts[first]) % best.cycle for start in best.starts]
    hints = [start for _, start in sorted(zip(trains, turned, strict=True))]
    model = cp_model.CpModel()
    cycle = model.new_int_var(least, best.cycle, "")
    model.add_hint(cycle, best.cycle)
    starts = [model.new_int_var(0, best.cycle * (t != first), "") for t in range(len(trains))]
    for start, hint in zip(starts, hints, strict=True):
        model.add(start < cycle)
        model.add_hint(start, hint)
    for a, b in combinations(range(len(trains)), 2):
        if not problem.conflict[trains[a], trains[b]]:
            continue
        onward, back = spacing[trains[a]][trains[b]], spacing[trains[b]][trains[a]]
        # How many cycles later b is taken. Only headways below 0 allow more than 0 and 1.
        laps = range(min(0, onward // least), max(1, 1 - back // least) + 1)
        if trains[a] == trains[b]:
            laps = range(1)
        choices = [model.new_bool_var("") for _ in laps]
        model.add_exactly_one(choices)
        for lap, chosen in zip(laps, choices, strict=True):
            apart = starts[b] - starts[a] + lap * cycle
            model.add(apart >= onward).only_enforce_if(chosen)
            model.add(cycle - apart >= back).only_enforce_if(chosen)
            model.add_hint(chosen, lap == -((hints[b] - hints[a] - onward) // best.cycle))
    model.minimize(cycle)
    outcome = budget.solve(model, share, linearization_level=0, cp_model_probing_level=0)
    least = min(max(least, outcome.bound), best.cycle)
    if (solver := outcome.solver) is None:
        return TightCycle(trains, best.starts, best.cycle, least)
    found = TightCycle(trains, [solver.value(s) for s in starts], solver.value(cycle), least)
    return _squeezed(problem, found, budget)
