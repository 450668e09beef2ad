"""The best cyclic order of the groups: the paper's travelling salesman problem.

The paper looks only at groups that follow each other. A long interval can reach past the next
group, so here every pair of groups keeps its distance.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from railcap_gui.analyses.junction.problem import Problem, Ticks
from railcap_gui.analyses.junction.rules import Rule, unmet
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.cycles import shortest_whole_cycle


@dataclass(frozen=True, slots=True)
class Order:
    groups: list[list[int]]
    starts: list[int]
    cycle: int
    least_cycle: int
    """No order of these groups that meets as many rules is shorter."""


def group_gaps(problem: Problem, groups: Sequence[Sequence[int]]) -> Ticks:
    """The least time from the start of one group to the start of another.

    A stated duration says nothing of when track is released, so as in the paper such a train
    holds its route until the last of them in its group has ended.
    """
    stated = np.array([flow.duration * flow.stated for flow in problem.flows])
    to_flow = np.zeros((len(groups), len(stated)), np.int64)
    for row, group in zip(to_flow, map(list, groups), strict=True):
        longest = stated[group].max()
        idle = np.where(stated[group], longest - stated[group], 0)
        needs = (problem.spacing[group] + idle[:, None]) * problem.conflict[group]
        row[:] = needs.max(axis=0, initial=longest)
    return np.stack([to_flow[:, list(group)].max(axis=1) for group in groups], axis=1)


def order_groups(
    problem: Problem, groups: Sequence[list[int]], rules: Sequence[Rule], budget: Budget
) -> Order:
    gaps = group_gaps(problem, groups)
    others = np.where(np.eye(len(groups), dtype=np.bool_), gaps.max(), gaps)
    least = int(max(others.min(axis=0).sum(), others.min(axis=1).sum(), gaps.diagonal().max()))

    def rank(order: list[int], to_beat: tuple[int, int] | None = None) -> tuple[int, int]:
        missed = unmet(rules, [groups[g] for g in order]) if rules else 0
        own = gaps[order][:, order]
        if to_beat and (bound := (missed, _once_round(own))) > to_beat:
            return bound
        return missed, _timed(own)[1]

    order = list(range(len(groups)))
    best = rank(order)
    rng = random.Random(0)
    steps = (len(order) + 5) * (20 + 3 * len(rules)) + len(order) ** 2 // 20
    for _ in range(min(4 * len(order) ** 2, budget.steps(0.15) // steps)):
        if best == (0, least) or not budget.spend(steps):
            break
        turn = rng.randrange(len(order))
        trial = order[turn:] + order[:turn]
        size, to = rng.randint(1, 3), rng.randint(1, len(order))
        trial = trial[size : size + to] + trial[:size] + trial[size + to :]
        if (found := rank(trial, best)) <= best:
            order, best = trial, found
    starts, cycle = _timed(gaps[order][:, order])
    if best != (0, least) and budget.allows(10 * len(order) ** 2):
        order, starts, cycle, least = _solve(gaps, groups, rules, order, least, budget)
    return Order([groups[g] for g in order], starts, cycle, min(least, cycle))


def _once_round(gaps: Ticks) -> int:
    """From the first group to its repetition. No cycle in this order is shorter."""
    starts = gaps[0].copy()
    starts[0] = 0
    for g in range(1, len(gaps) - 1):
        np.maximum(starts[g + 1 :], starts[g] + gaps[g, g + 1 :], out=starts[g + 1 :])
    return int((starts + gaps[:, 0]).max())


def _timed(gaps: Ticks) -> tuple[list[int], int]:
    """Starts and cycle for groups in the order given, each as early as it can be."""
    turns = np.arange(len(gaps))
    laps = (turns[:, None] >= turns).astype(np.int64)
    # Mostly each group only has to follow the one before it.
    starts = np.r_[0, np.cumsum(gaps[turns, np.roll(turns, -1)])]
    starts, least = starts[:-1], int(starts[-1])
    slack = starts + laps * least - starts[:, None] - gaps
    if slack.min() >= 0:
        return starts.tolist(), least
    times, cycle = shortest_whole_cycle(gaps, laps, np.ones_like(laps, np.bool_), slack, least)
    return [time - times[0] for time in times], cycle


def _solve(
    gaps: Ticks,
    groups: Sequence[list[int]],
    rules: Sequence[Rule],
    order: list[int],
    least: int,
    budget: Budget,
) -> tuple[list[int], list[int], int, int]:
    times, known = _timed(gaps[order][:, order])
    if len(order) == 1:
        return order, times, known, known
    from ortools.sat.python import cp_model

    # Groups are numbered by the order so far, and the first stays first.
    gaps, groups = gaps[order][:, order], [groups[g] for g in order]
    gap = gaps.tolist()
    every = range(len(order))
    missed = unmet(rules, groups)
    most = int(gaps.max(axis=1).sum()) if missed else known
    model = cp_model.CpModel()
    cycle = model.new_int_var(least, most, "")
    follows = {pair: model.new_bool_var("") for pair in permutations(every, 2)}
    model.add_circuit([(a, b, literal) for (a, b), literal in follows.items()])
    model.add(cycle >= sum(gap[a][b] * literal for (a, b), literal in follows.items()))
    for (a, b), literal in follows.items():
        model.add_hint(literal, b == (a + 1) % len(order))
    model.add_hint(cycle, known)

    starts = []
    if any((gaps[:, [g]] + gaps[[g]] < gaps).any() for g in every):
        starts = [model.new_int_var(0, most if g else 0, "") for g in every]
        for start, time in zip(starts, times, strict=True):
            model.add_hint(start, time)
        for a, b in combinations(every, 2):
            before = model.new_bool_var("") if a else model.new_constant(1)
            if a:
                model.add_hint(before, True)
                model.add_implication(follows[a, b], before)
                model.add_implication(follows[b, a], ~before)
            for first, second, case in ((a, b, before), (b, a, ~before)):
                apart = starts[second] - starts[first]
                model.add(apart >= gap[first][second]).only_enforce_if(case)
                model.add(cycle - apart >= gap[second][first]).only_enforce_if(case)

    broken = [model.new_bool_var("") for _ in rules]
    for rule, fails in zip(rules, broken, strict=True):
        model.add_hint(fails, not rule.met(groups))
        count = sum(
            literal
            for (a, b), literal in follows.items()
            if rule.firsts.intersection(groups[a]) and rule.seconds.intersection(groups[b])
        )
        model.add(count >= rule.times * (1 - fails) if rule.times else count <= len(order) * fails)
    model.minimize((most + 1) * sum(broken) + cycle)
    outcome = budget.solve(model, 0.35, linearization_level=1 if starts else 2)
    solver = outcome.solver
    if solver and solver.objective_value < (most + 1) * missed + known:
        after = {a: b for (a, b), literal in follows.items() if solver.value(literal)}
        tour = [0]
        while after[tour[-1]]:
            tour.append(after[tour[-1]])
        order, missed = [order[g] for g in tour], unmet(rules, [groups[g] for g in tour])
        times, known = _timed(gaps[tour][:, tour])
        if starts and solver.value(cycle) < known:
            times, known = [solver.value(starts[g]) for g in tour], solver.value(cycle)
    return order, times, known, max(least, outcome.bound - (most + 1) * missed)
