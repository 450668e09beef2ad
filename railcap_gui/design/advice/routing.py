"""The choice among route variants that gives the lowest weighted locking rate.

A choice is a set of promoted variants, so it belongs to the layout and every analysis follows it.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

from railcap_gui.analyses.locking.summary import chosen_area
from railcap_gui.layout.edits import with_rule
from railcap_gui.layout.model import Layout, RouteRule
from railcap_gui.operations.budget import Budget
from railcap_gui.tracknet.locks import locks_of, overlap_behind
from railcap_gui.tracknet.routes import Route
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.passes import passes

MOST_VARIANTS = 30
_LIMIT_S = 6.0


@dataclass(frozen=True, slots=True)
class _LikeTrains:
    """Trains that lock the same track, whatever is chosen."""

    fixed: int
    """One bit for each resource."""
    routes: tuple[int, ...]
    """Positions of its routes that have a choice."""


class Choices:
    """A choice is a list with a position among the variants for each route; 0 is as it is now."""

    def __init__(self, inputs: Inputs, only: Collection[Route] | None = None) -> None:
        self.derived = derived = inputs.derived
        self.complete = not derived.has_overlaps
        """Whether the model is exact and has every variant."""
        carried = [movement for movement in inputs.movements.carried if movement.row.trains]
        main = {route.steps: route for route in derived.routes if only is None or route in only}
        users: dict[tuple[int, ...], list[Movement]] = {}
        for movement in carried:
            for stage in (stage for stage in movement.stages if stage.steps in main):
                users.setdefault(stage.steps, []).append(movement)
        found = (self._variants(main[steps], trains) for steps, trains in users.items())
        self.variants = [variants for variants in found if len(variants) > 1]
        self.held = [[self._held(route) for route in variants] for variants in self.variants]
        position = {variants[0].steps: i for i, variants in enumerate(self.variants)}
        trains: Counter[_LikeTrains] = Counter()
        for one in passes(derived, carried, chosen_area(inputs)):
            fixed = [r for s in one.stages if s.steps not in position for r in s.locks.whole]
            free = {position[s.steps] for s in one.stages if s.steps in position}
            trains[_LikeTrains(_bits(fixed), tuple(sorted(free)))] += one.movement.row.trains
        self.ways, self.counts = list(trains), list(trains.values())

    def _variants(self, route: Route, users: Sequence[Movement]) -> list[Route]:
        """Those that all its trains can take, with their stops where they were."""
        net = self.derived.net
        electric = any(movement.train.electric for movement in users)
        stops = {track.node for track in net.tracks if any(m.track for m in users)}

        def passed(variant: Route) -> set[int]:
            return stops.intersection(net.end_node(step).index for step in variant.steps)

        listed = list(islice(self.derived.route_set.variants(route), MOST_VARIANTS + 1))
        self.complete &= len(listed) <= MOST_VARIANTS
        return [route] + [
            variant
            for variant in listed[:MOST_VARIANTS]
            if variant.steps != route.steps
            and passed(variant) == passed(route)
            and not (electric and not all(net.segment(s).line.electrified for s in variant.steps))
        ]

    def _held(self, route: Route) -> int:
        graph = self.derived.graph
        overlap = overlap_behind(graph, route.end_vertex, self.derived.overlap_m)
        return _bits(locks_of(graph, route.steps, overlap).whole)

    def _masks(self, choice: Sequence[int]) -> list[int]:
        masks = []
        for way in self.ways:
            mask = way.fixed
            for route in way.routes:
                mask |= self.held[route][choice[route]]
            masks.append(mask)
        return masks

    def locked(self, choice: Sequence[int]) -> int:
        """Ordered pairs of trains that conflict."""
        ways = list(zip(self._masks(choice), self.counts, strict=True))
        return sum(n * sum(m for other, m in ways if mask & other) for mask, n in ways)

    def descend(self, allowed: Callable[[Route], bool] = lambda route: True) -> list[int]:
        """Changes one route at a time for as long as that helps."""
        choice = [0] * len(self.variants)
        least, improved = self.locked(choice), True
        while improved:
            improved = False
            for route, variants in enumerate(self.variants):
                for number, variant in enumerate(variants):
                    if number != choice[route] and (not number or allowed(variant)):
                        trial = [*choice[:route], number, *choice[route + 1 :]]
                        if (locked := self.locked(trial)) < least:
                            choice, least, improved = trial, locked, True
        return choice

    def best(self) -> tuple[list[int], bool]:
        """With the fewest routes changed among equals, and whether none is better."""
        start = self.descend()
        pairs = self._open_pairs()
        if not pairs:
            return start, self.complete
        from ortools.sat.python import cp_model

        model = cp_model.CpModel()
        chosen = [[model.new_bool_var("") for _ in variants] for variants in self.variants]
        for route, flags in enumerate(chosen):
            model.add_exactly_one(flags)
            for number, flag in enumerate(flags):
                model.add_hint(flag, number == start[route])
        masks, cost = self._masks(start), []
        for i, j in pairs:
            meet = model.new_bool_var("")
            model.add_hint(meet, bool(masks[i] & masks[j]))
            cost.append((len(chosen) + 1) * self.counts[i] * self.counts[j] * meet)
            for one, other in ((self.ways[i], self.ways[j]), (self.ways[j], self.ways[i])):
                for route in one.routes:
                    for flag, held in zip(chosen[route], self.held[route], strict=True):
                        if held & other.fixed:
                            model.add_implication(flag, meet)
                            continue
                        for rival in (r for r in other.routes if r > route):
                            theirs = zip(chosen[rival], self.held[rival], strict=True)
                            if clash := [their for their, bits in theirs if bits & held]:
                                model.add(flag + sum(clash) <= 1 + meet)
        model.minimize(sum(cost) + sum(1 - flags[0] for flags in chosen))
        outcome = Budget(_LIMIT_S).solve(model, 1.0)
        if (solver := outcome.solver) is None:
            return start, False
        found = [[solver.value(flag) for flag in flags].index(1) for flags in chosen]
        return min(found, start, key=self.locked), self.complete and outcome.finished

    def _open_pairs(self) -> list[tuple[int, int]]:
        """The pairs of ways whose conflict depends on the choice."""
        surely, perhaps = [], []
        for way in self.ways:
            least = most = way.fixed
            for route in way.routes:
                common = -1
                for held in self.held[route]:
                    common, most = common & held, most | held
                least |= common
            surely.append(least)
            perhaps.append(most)
        return [
            (i, j)
            for i, j in combinations(range(len(self.ways)), 2)
            if perhaps[i] & perhaps[j] and not surely[i] & surely[j]
        ]

    def changed(self, choice: Sequence[int]) -> list[Route]:
        return [variants[n] for variants, n in zip(self.variants, choice, strict=True) if n]

    def promoting(self, routes: Sequence[Route]) -> Layout:
        layout, turns = self.derived.with_names_remembered().layout, self.derived.route_set.turns
        for route in routes:
            layout = with_rule(layout, RouteRule(route.start, route.end, turns=turns(route)))
        return layout


def _bits(resources: Collection[int]) -> int:
    return sum(1 << (2 * r if r >= 0 else 2 * ~r + 1) for r in set(resources))
