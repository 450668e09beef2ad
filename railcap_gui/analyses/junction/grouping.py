"""Groups of compatible trains: the paper's vertex colouring and weighted vertex colouring.

The paper's programme gives each train a colour. That is slow, because colours and like trains can
be swapped in countless ways. Here like trains are one flow with a count, and there are two models.
A dense junction has few maximal compatible sets, and the trains are covered with those. A sparse
one has too many, but needs few groups, so flows are assigned to groups sorted by duration.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from math import gcd

from railcap_gui.analyses.junction.cliques import (
    covering_cliques,
    heaviest_clique,
    maximal_cliques,
    members,
)
from railcap_gui.analyses.junction.problem import Problem
from railcap_gui.operations.budget import Budget

_MOST_SETS = 8000


@dataclass(frozen=True, slots=True)
class Grouping:
    groups: list[list[int]]
    """The flows that have a train in each."""
    time: int
    least_groups: int
    """No grouping has fewer."""
    least_time: int
    """No grouping takes less; unless their number is free, none with this many groups or fewer."""


@dataclass(frozen=True, slots=True)
class _Graph:
    """Flows from the longest to the shortest, so a group's lowest bit gives its duration."""

    neighbours: list[int]
    counts: list[int]
    weights: list[int]

    def cost(self, groups: Sequence[int]) -> int:
        return sum(self.weights[next(members(group))] for group in groups)

    def unweighted(self) -> "_Graph":
        return _Graph(self.neighbours, self.counts, [1] * len(self.counts))


def group_trains(problem: Problem, budget: Budget) -> Grouping:
    flows = problem.flows
    twins: dict[tuple[int, int], list[int]] = {}
    for i in sorted(range(len(flows)), key=lambda i: (-flows[i].duration, flows[i].name)):
        twins.setdefault((flows[i].duration, problem.neighbours[i]), []).append(i)
    kinds = list(twins.values())
    unit = gcd(*(flow.duration for flow in flows)) or 1
    firsts = [kind[0] for kind in kinds]
    graph = _Graph(
        [
            sum(1 << b for b, conflicts in enumerate(row) if conflicts)
            for row in problem.conflict[firsts][:, firsts].tolist()
        ],
        [sum(flows[i].trains for i in kind) for kind in kinds],
        [flows[i].duration // unit for i in firsts],
    )
    groups, least_groups, least_cost = _colour(graph, problem.settings.free_groups, budget)
    waiting = [[i for i in kind for _ in range(flows[i].trains)] for kind in kinds]
    groups.sort(key=lambda group: list(members(group)))
    named = [sorted(waiting[kind].pop(0) for kind in members(group)) for group in groups]
    return Grouping(named, unit * graph.cost(groups), least_groups, unit * least_cost)


def _colour(graph: _Graph, free: bool, budget: Budget) -> tuple[list[int], int, int]:
    needed = _needed(graph, budget)
    least_groups = max(needed.values())
    least_cost = sum((a - b) * needed[a] for a, b in pairwise([*needed, 0]))
    groups = _greedy(graph, free, least_groups, least_cost, budget)
    if not free and len(groups) > least_groups:
        plain = graph.unweighted()
        groups, least_groups = _improve(plain, groups, None, {1: least_groups}, budget, 0.3)
    if graph.cost(groups) > least_cost:
        most = None if free else len(groups)
        groups, least_cost = _improve(graph, groups, most, needed, budget, 0.8 if free else 0.5)
    return groups, least_groups, least_cost


def _needed(graph: _Graph, budget: Budget) -> dict[int, int]:
    """For each duration, longest first, how many groups at least must last that long."""
    needed = {}
    most = 0
    tries = min(300, budget.steps(0.1) // len(graph.counts) ** 2)
    for flow, weight in enumerate(graph.weights):
        longer = graph.neighbours[flow] & (1 << flow) - 1
        most = max(
            most, heaviest_clique(graph.neighbours, graph.counts, longer, tries, 1 << flow)[0]
        )
        needed[weight] = most
    return needed


def _first_fit(graph: _Graph, trains: Sequence[int]) -> list[int]:
    groups: list[int] = []
    for flow in trains:
        others = graph.neighbours[flow]
        for position, group in enumerate(groups):
            if not group & others:
                groups[position] |= 1 << flow
                break
        else:
            groups.append(1 << flow)
    return groups


def _greedy(
    graph: _Graph, free: bool, least_groups: int, least_cost: int, budget: Budget
) -> list[int]:
    """Longest first; then again and again group by group, with a few groups or trains moved up."""

    def rank(groups: list[int]) -> tuple[int, int]:
        return (0 if free else len(groups) - least_groups), graph.cost(groups) - least_cost

    trains = [flow for flow, count in enumerate(graph.counts) for _ in range(count)]
    best = _first_fit(graph, trains)
    rng = random.Random(0)
    steps = len(trains) * (len(best) // 4 + 6)
    for _ in range(min(10 * len(trains), budget.steps(0.05) // steps)):
        if rank(best) == (0, 0) or not budget.spend(steps):
            break
        order = sorted(best, key=lambda group: group & -group)
        order.insert(rng.randrange(len(order)), order.pop(rng.randrange(len(order))))
        trains = [flow for group in order for flow in members(group)]
        for _ in range(rng.randrange(3)):
            late = rng.randrange(len(trains))
            trains.insert(rng.randint(0, late), trains.pop(late))
        groups = _first_fit(graph, trains)
        if rank(groups) <= rank(best):
            best = groups
    return best


def _improve(
    graph: _Graph,
    groups: list[int],
    most: int | None,
    needed: dict[int, int],
    budget: Budget,
    share: float,
) -> tuple[list[int], int]:
    """The cheapest groups found, `most` of them at most, and a bound on their cost."""
    least = sum((a - b) * needed[a] for a, b in pairwise([*needed, 0]))
    sets = _compatible_sets(graph, min(_MOST_SETS, budget.steps(0.001)))
    if sets is not None:
        found, bound = _cover(graph, sets, groups, most, budget, share)
    else:
        if most is None:
            # Each group beyond those that are needed costs at least the shortest duration.
            spare = (graph.cost(groups) - least) // max(graph.weights[-1], 1)
            most = max(len(groups), max(needed.values()) + spare)
        found, bound = _assign(graph, groups, most, needed, budget, share)
    if found and graph.cost(found) < graph.cost(groups):
        groups = found
    return groups, max(least, bound)


def _compatible_sets(graph: _Graph, most: int) -> list[int] | None:
    """For each flow, the maximal compatible sets that it is the longest of. None if too many."""
    everyone = (1 << len(graph.counts)) - 1
    compatible = [everyone & ~others for others in graph.neighbours]
    sets: list[int] = []
    for flow, weight in enumerate(graph.weights):
        # Where flows last equally long, a set belongs to the first of them that fits into it.
        as_long = (1 << flow) - (1 << graph.weights.index(weight))
        shorter = compatible[flow] >> flow << flow
        earlier = [compatible[other] for other in members(as_long & compatible[flow])]
        cliques = maximal_cliques(compatible, shorter) if shorter else [0]
        found = (c | 1 << flow for c in cliques if all(c & ~e for e in earlier))
        sets += islice(found, most + 1 - len(sets))
        if len(sets) > most:
            return None
    return sets


def _cover(
    graph: _Graph, sets: list[int], hint: list[int], most: int | None, budget: Budget, share: float
) -> tuple[list[int] | None, int]:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    flows = [list(members(found)) for found in sets]
    uses = [model.new_int_var(0, max(graph.counts[i] for i in held), "") for held in flows]
    holding: list[list[cp_model.IntVar]] = [[] for _ in graph.counts]
    for held, use in zip(flows, uses, strict=True):
        for flow in held:
            holding[flow].append(use)
    for count, found in zip(graph.counts, holding, strict=True):
        model.add(cp_model.LinearExpr.sum(found) >= count)
    if most is not None:
        model.add(cp_model.LinearExpr.sum(uses) <= most)
    cost = cp_model.LinearExpr.weighted_sum(uses, [graph.weights[held[0]] for held in flows])
    model.add(cost < graph.cost(hint))
    model.minimize(cost)
    outcome = budget.solve(
        model,
        share,
        linearization_level=2,
        cp_model_presolve=False,
        cp_model_probing_level=0,
        symmetry_level=0,
        add_lp_constraints_lazily=False,
    )
    if outcome.solver is None:
        return None, graph.cost(hint) if outcome.finished else min(outcome.bound, graph.cost(hint))
    left = list(graph.counts)
    groups = []
    for held, use in zip(flows, uses, strict=True):
        for _ in range(outcome.solver.value(use)):
            wanted = [flow for flow in held if left[flow]]
            for flow in wanted:
                left[flow] -= 1
            groups.append(sum(1 << flow for flow in wanted))
    return [group for group in groups if group], outcome.bound


def _assign(
    graph: _Graph, hint: list[int], most: int, needed: dict[int, int], budget: Budget, share: float
) -> tuple[list[int] | None, int]:
    # A train can always move up to the first group in which it meets nobody.
    reach = [min(most, sum(graph.counts[i] for i in members(bits))) for bits in graph.neighbours]
    most = max(reach)
    if not budget.allows(sum(reach) + most * len(needed)):
        return None, 0
    cliques = [list(members(clique)) for clique in covering_cliques(graph.neighbours)]
    if not budget.allows(most * sum(map(len, cliques))):
        return None, 0
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    lasts = [{weight: model.new_bool_var("") for weight in needed} for _ in range(most)]
    within = [[model.new_bool_var("") for _ in range(places)] for places in reach]
    for position, levels in enumerate(lasts):
        for longer, shorter in pairwise(needed):
            model.add_implication(levels[longer], levels[shorter])
        for weight, level in levels.items():
            if position < needed[weight]:
                model.add_bool_or([level])
            elif position:
                model.add_implication(level, lasts[position - 1][weight])
        for clique in cliques:
            here = [within[flow][position] for flow in clique if position < reach[flow]]
            model.add_at_most_one([*here, ~levels[graph.weights[clique[-1]]]])
    for flow, places in enumerate(within):
        model.add(sum(places) == graph.counts[flow])
        for place, levels in zip(places, lasts, strict=False):
            model.add_implication(place, levels[graph.weights[flow]])
    cost = sum((a - b) * levels[a] for levels in lasts for a, b in pairwise([*needed, 0]))
    model.add(cost < graph.cost(hint))
    model.minimize(cost)
    outcome = budget.solve(model, share, linearization_level=0, symmetry_level=0)
    solver = outcome.solver
    if solver is None:
        return None, graph.cost(hint) if outcome.finished else min(outcome.bound, graph.cost(hint))
    groups = [0] * most
    for flow, places in enumerate(within):
        for position, place in enumerate(places):
            groups[position] |= solver.value(place) << flow
    return [group for group in groups if group], outcome.bound
