"""The paper's order constraints: routes kept apart, and connections."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from railcap_gui.analyses.junction.cliques import covering_cliques, members
from railcap_gui.analyses.junction.grouping import Grouping
from railcap_gui.analyses.junction.problem import Problem
from railcap_gui.operations.budget import Budget
from railcap_gui.wording import nearest


@dataclass(frozen=True, slots=True)
class Rule:
    """How often a group with one of `firsts` is followed straight away by one with a `second`."""

    text: str
    firsts: frozenset[int]
    seconds: frozenset[int]
    times: int
    """At least so often; or, if 0, never."""

    def met(self, groups: Sequence[Sequence[int]]) -> bool:
        count = sum(
            not self.firsts.isdisjoint(groups[i - 1]) and not self.seconds.isdisjoint(group)
            for i, group in enumerate(groups)
        )
        return count >= self.times if self.times else not count


def rules_of(problem: Problem) -> tuple[list[Rule], list[tuple[str, str]]]:
    """The rules, and (text, reason) for those that name a flow that does not run."""
    settings, flows = problem.settings, problem.flows
    rules, void = [], []

    def runs(text: str, *names: str) -> bool:
        for name in names:
            if not problem.named(name):
                hint = nearest(name, (flow.name for flow in flows))
                void.append((text, f'no flow called "{name}" runs here{hint}'))
                return False
        return True

    apart = set(range(len(flows))) if settings.keep_all_apart else set()
    for name in settings.keep_apart:
        if runs(f"Keep the trains of {name} apart", name):
            apart.update(problem.named(name))
    routes: dict[Hashable, list[int]] = {}
    for position, flow in enumerate(flows):
        routes.setdefault(flow.route, []).append(position)
    for alike in routes.values():
        if apart.intersection(alike) and sum(flows[i].trains for i in alike) > 1:
            names = ", ".join(dict.fromkeys(flows[i].name for i in alike))
            text = f"Keep the trains of {names} apart"
            rules.append(Rule(text, frozenset(alike), frozenset(alike), 0))
    for connection in dict.fromkeys(settings.connections):
        text = f"{connection.second} follows {connection.first}"
        if runs(text, connection.first, connection.second):
            firsts, seconds = problem.named(connection.first), problem.named(connection.second)
            times = min(flows[firsts[0]].trains, flows[seconds[0]].trains)
            rules.append(Rule(text, frozenset(firsts), frozenset(seconds), times))
    return rules, void


def regrouped(
    problem: Problem, grouping: Grouping, rules: Sequence[Rule], budget: Budget
) -> tuple[Grouping, bool]:
    """As many groups, taking no longer, in an order that meets the most rules; and if that is sure.

    The paper only reorders its groups. But short trains often fit into several, and a rule should
    not fail because of where they happened to be put.
    """
    places = range(len(grouping.groups))
    cliques = [list(members(clique)) for clique in covering_cliques(problem.neighbours)]
    if not budget.allows(len(places) * sum(map(len, cliques))):
        return grouping, False
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    durations = [flow.duration for flow in problem.flows]
    within = [[model.new_bool_var("") for _ in places] for _ in durations]
    values = cp_model.Domain.from_values(sorted(set(durations)))
    lasts = [model.new_int_var_from_domain(values, "") for _ in places]
    for flow, row in enumerate(within):
        model.add(sum(row) == problem.counts[flow])
        for place in places:
            model.add_hint(row[place], flow in grouping.groups[place])
    for place in places:
        model.add_bool_or([row[place] for row in within])
        for clique in cliques:
            model.add_at_most_one(within[flow][place] for flow in clique)
            model.add(lasts[place] >= sum(durations[i] * within[i][place] for i in clique))
    model.add(sum(lasts) <= grouping.time)
    met = [model.new_bool_var("") for _ in rules]
    for rule, holds in zip(rules, met, strict=True):
        sides = [
            ([within[i][place - 1] for i in rule.firsts], [within[i][place] for i in rule.seconds])
            for place in places
        ]
        if rule.times:
            follows = [model.new_bool_var("") for _ in places]
            for literal, pair in zip(follows, sides, strict=True):
                for side in pair:
                    model.add_bool_or([~literal, *side])
            model.add(sum(follows) >= rule.times * holds)
        else:
            for before, after in sides:
                model.add(sum(before) + sum(after) + holds <= 2)
    model.minimize(len(rules) - sum(met))
    outcome = budget.solve(model, 0.4)
    if (solver := outcome.solver) is None:
        return grouping, False
    groups = [[i for i, row in enumerate(within) if solver.value(row[place])] for place in places]
    if unmet(rules, groups) >= unmet(rules, grouping.groups):
        return grouping, outcome.finished
    time = sum(max(durations[i] for i in group) for group in groups)
    return replace(grouping, groups=groups, time=time), outcome.finished


def unmet(rules: Sequence[Rule], groups: Sequence[Sequence[int]]) -> int:
    return sum(not rule.met(groups) for rule in rules)
