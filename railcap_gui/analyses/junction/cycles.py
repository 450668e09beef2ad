"""The steps of the method, one after the other."""

from dataclasses import dataclass, replace

import numpy as np

from railcap_gui.analyses.junction.bottleneck import Bottleneck, bottleneck
from railcap_gui.analyses.junction.grouping import Grouping, group_trains
from railcap_gui.analyses.junction.ordering import Order, order_groups
from railcap_gui.analyses.junction.problem import TICKS_PER_MIN, Problem
from railcap_gui.analyses.junction.rules import regrouped, rules_of, unmet
from railcap_gui.analyses.junction.tight import TightCycle, tight_cycle
from railcap_gui.operations.budget import Budget
from railcap_gui.progress import Progress, no_progress


@dataclass(frozen=True, slots=True)
class Cycles:
    problem: Problem
    grouping: Grouping
    order: Order
    tight: TightCycle
    bottleneck: Bottleneck
    unmet: list[tuple[str, str]]
    """Order constraints that do not hold: (constraint, reason)."""
    rules_proved: bool
    """Whether it is sure that no more of them can be met."""
    cut_by_clock: bool

    @property
    def proved(self) -> dict[str, bool]:
        grouping = self.grouping
        free = self.problem.settings.free_groups
        return {
            "groups": free or len(grouping.groups) == grouping.least_groups,
            "group_time": grouping.time == grouping.least_time,
            "order": self.rules_proved and self.order.cycle == self.order.least_cycle,
            "tight_cycle": self.tight.cycle == self.tight.least_cycle,
        }


def find_cycles(problem: Problem, budget: Budget, progress: Progress = no_progress) -> Cycles:
    progress(0.1, "Forming groups")
    grouping = group_trains(problem, budget)
    neck = bottleneck(problem, budget)
    progress(0.3, "Ordering the groups")
    rules, failed = rules_of(problem)
    order = order_groups(problem, grouping.groups, rules, budget)
    sure = True
    if unmet(rules, order.groups):
        grouping, sure = regrouped(problem, replace(grouping, groups=order.groups), rules, budget)
        if grouping.groups != order.groups:
            order = order_groups(problem, grouping.groups, rules, budget)
    missed = [rule for rule in rules if not rule.met(order.groups)]
    for rule in missed:
        reason = "no way to meet it was found within the time limit"
        if sure:
            reason = f"no cycle of {len(order.groups)} groups with this group time allows it"
            reason += " together with the other constraints" if len(rules) > len(missed) else ""
        failed.append((rule.text, reason))
    progress(0.5, "Seeking the tight cycle")
    tight = tight_cycle(problem, order, neck, budget)
    order = replace(order, least_cycle=max(order.least_cycle, tight.least_cycle))
    sure = sure or not missed
    return Cycles(problem, grouping, order, tight, neck, failed, sure, budget.cut_by_clock)


@dataclass(frozen=True, slots=True)
class Potthoff:
    """Potthoff's estimate for trains that come in random order. Buffer time is not in it."""

    flows: list[int]
    locked_pairs: int
    simultaneous: float
    blocking_min: float
    occupation_min: float


def potthoff(problem: Problem) -> list[Potthoff]:
    """For each set of flows that interact, the fullest first."""
    import networkx as nx

    found = []
    for own in map(sorted, nx.connected_components(nx.from_numpy_array(problem.conflict))):
        among, counts = np.ix_(own, own), np.array(problem.counts)[own]
        pairs = np.outer(counts, counts) * problem.conflict[among]
        total, locked = int(counts.sum()), int(pairs.sum())
        simultaneous = total**2 / locked
        blocking_min = int((pairs * problem.headway[among]).sum()) / locked / TICKS_PER_MIN
        occupation_min = total * blocking_min / simultaneous
        found.append(Potthoff(own, locked, simultaneous, blocking_min, occupation_min))
    return sorted(found, key=lambda one: -one.occupation_min)
