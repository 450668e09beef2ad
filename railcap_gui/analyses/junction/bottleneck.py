"""The bottleneck: trains that all conflict with each other, and so bound every cycle."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from railcap_gui.analyses.junction.cliques import heaviest_clique, maximal_cliques, members
from railcap_gui.analyses.junction.problem import Problem, Ticks
from railcap_gui.operations.budget import Budget

_MOST_FLOWS = 150


@dataclass(frozen=True, slots=True)
class Bottleneck:
    flows: list[int]
    time: int
    """No repeating schedule of these flows alone is shorter."""


def bottleneck(problem: Problem, budget: Budget) -> Bottleneck:
    spacing, counts = problem.spacing, np.array(problem.counts)
    after = np.where(problem.conflict, spacing, spacing.max()).min(axis=1)
    weights = (counts * after.clip(0)).tolist()
    everyone = (1 << len(counts)) - 1
    tries = min(5000, budget.steps(0.1) // (5 * len(counts)))
    time, clique = heaviest_clique(problem.neighbours, weights, everyone, tries)
    clique = clique or 1  # It is empty if every flow has a headway of 0 or less.
    found = {clique: time}
    if (spacing != after[:, None])[problem.conflict].any():
        # The order matters, so the heaviest by the least headways need not be the tightest.
        candidates = dict.fromkeys((clique, *_candidates(problem, min(tries, 300))))
        order = sorted(candidates, key=lambda bits: -_roughly(problem, list(members(bits))))
        allowed = max(budget.steps(0.1), 100_000)
        for bits in order[:40]:
            steps = 10 * bits.bit_count() ** 2 + 1000
            if bits.bit_count() <= _MOST_FLOWS and (allowed := allowed - steps) > 0:
                budget.spend(steps)
                found[bits] = max(found.get(bits, 0), _least_cycle(problem, list(members(bits))))
    pair = (spacing + spacing.T) * np.triu(problem.conflict, 1)
    pair += np.diag(counts * spacing.diagonal())
    first, second = divmod(int(pair.argmax()), len(counts))
    bits = 1 << first | 1 << second
    found[bits] = max(found.get(bits, 0), int(pair.max()))
    clique = max(found, key=lambda bits: (found[bits], -bits.bit_count()))
    return Bottleneck(list(members(clique)), found[clique])


def _candidates(problem: Problem, most: int) -> Iterator[int]:
    """The users of each piece of track, and some maximal cliques."""
    users: dict[int, int] = {}
    for position, flow in enumerate(problem.flows):
        for resource in flow.way.locks.whole if flow.way else ():
            users[resource] = users.get(resource, 0) | 1 << position
    yield from (users[resource] for resource in sorted(users))
    adjacent = [bits ^ 1 << flow for flow, bits in enumerate(problem.neighbours)]
    yield from islice(maximal_cliques(adjacent, (1 << len(adjacent)) - 1), most)


def _roughly(problem: Problem, flows: list[int]) -> int:
    spacing = problem.spacing[flows][:, flows]
    return int((spacing + spacing.T).min(axis=1) @ [problem.counts[i] for i in flows])


def _least_cycle(problem: Problem, flows: list[int]) -> int:
    """Each train has one successor among them: the cheapest such choice, by a flow network."""
    spacing, counts = problem.spacing[flows][:, flows], np.array(problem.counts)[flows]
    if len(flows) == 1:
        return int(counts[0] * spacing[0, 0])
    if not _take_turns(spacing):
        return 0
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    size = len(flows)
    network = SimpleMinCostFlow()
    tails, heads = np.divmod(np.arange(size * size), size)
    # A flow cannot follow only itself, or the others would not be in the cycle.
    room = np.minimum(counts[tails], counts[heads]) - (tails == heads)
    network.add_arcs_with_capacity_and_unit_cost(tails, size + heads, room, spacing.ravel())
    network.set_nodes_supplies(np.arange(2 * size), np.concatenate([counts, -counts]))
    return int(network.optimal_cost()) if network.solve() == network.OPTIMAL else 0


def _take_turns(spacing: Ticks) -> bool:
    """Trains that meet at different places may each come before the next, round in a ring.

    Then they have no one order. That shows as a ring of headways whose sum is not above 0.
    """
    least = spacing
    for k in range(len(spacing) * bool(spacing.min() <= 0)):
        least = np.minimum(least, least[:, [k]] + least[[k]])
        if least.diagonal().min() <= 0:
            return False
    return True
