"""Routes: the main one between each start and end, and its variants on demand."""

import heapq
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from msgspec import Struct

from railcap_gui.layout.model import RouteRule
from railcap_gui.tracknet.graph import RoutePart, Tracknet
from railcap_gui.tracknet.names import natural_key, unique
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.search import Arcs, straightest, turned_round, walks
from railcap_gui.tracknet.steps import steps_on


class Route(Struct, frozen=True):
    name: str
    start: str
    end: str
    steps: tuple[int, ...]
    end_vertex: int
    length_m: float
    branches: int
    promoted: bool = False


class RouteTree(NamedTuple):
    """The main routes from one start. They mostly begin alike, and what they share is held once.

    Each twig runs one part on from its parent, which comes before it. Twig 0 is the start.
    """

    routes: range
    """Their positions among the main routes."""
    leaves: list[int]
    """The last twig of each."""
    parents: list[int]
    parts: list[int]


class RouteSet:
    """The main routes of a tracknet, after the user's bans and promotions."""

    def __init__(self, graph: Tracknet, rules: tuple[RouteRule, ...]) -> None:
        self.graph = graph
        self.starts: dict[int, str] = {}
        """The vertices where routes start, with their names."""
        self.ends: dict[int, str] = {}
        for node in graph.end_nodes:
            if node.inbound:
                self.starts[node.legs[0]] = node.name
            if node.outbound or node.kind == "buffer":
                self.ends[graph.sink[node.index]] = node.name
        for vertex, place in graph.signal_at.items():
            self.starts[vertex] = self.ends[vertex] = place.name
        self.main: list[Route] = []
        self.banned: list[Route] = []
        self.trees: list[RouteTree] = []
        self.parts: list[tuple[int, ...]] = []
        """The steps of each."""
        self.problems: list[Problem] = []
        self._find(rules)

    def _find(self, rules: tuple[RouteRule, ...]) -> None:
        unused = {(rule.start, rule.end): rule for rule in rules}
        order = {v: natural_key(name) for v, name in (self.starts | self.ends).items()}
        taken: set[str] = set()
        ranks = {vertex: rank for rank, vertex in enumerate(sorted(order, key=order.__getitem__))}
        by_gauge = list(map(self._parts_of, self._by_gauge))
        for start in sorted(self.starts, key=ranks.__getitem__):
            first, origin = len(self.main), self.starts[start]
            tree = RouteTree(range(0), [], [0], [0])
            arrivals = self._arrivals(start, by_gauge, tree)
            for end in sorted(arrivals, key=ranks.__getitem__):
                branches, length_m, steps, leaf = arrivals[end]
                goal = self.ends[end]
                name = unique(f"{origin}-{goal}", taken)
                route = Route(name, origin, goal, steps, end, length_m, branches)
                rule = unused.pop((origin, goal), None) if unused else None
                if rule and rule.turns:
                    route, leaf = self._promote(route, rule), len(tree.parts)
                    tree.parents.append(0)
                    tree.parts.append(len(self.parts))
                    self.parts.append(route.steps)
                if rule and rule.banned:
                    self.banned.append(route)
                else:
                    self.main.append(route)
                    tree.leaves.append(leaf)
            if tree.leaves:
                self.trees.append(RouteTree(range(first, len(self.main)), *tree[1:]))
        for rule in unused.values():
            self._lost(rule, "is no longer a route")

    def _parts_of(self, arcs: Arcs) -> list[list[RoutePart]]:
        """By vertex, the parts that leave it. There is one way to any vertex within a part."""
        ways_in = Counter([arc.head for leaving in arcs for arc in leaving])
        hubs = {v for v, count in ways_in.items() if count > 1} | {*self.starts, *self.ends}
        found: list[list[RoutePart]] = [[]] * len(arcs)
        for hub in sorted(hubs):
            found[hub] = own = []
            waiting: list[tuple[tuple[int, ...], float, int]] = [((hub,), 0.0, 0)]
            for steps, length_m, branches in waiting:
                for arc in arcs[steps[-1]]:
                    run_m, legs = length_m + arc.length_m, branches + arc.branches
                    if arc.head in hubs:
                        own.append(RoutePart(hub, arc.head, run_m, legs, arc, len(self.parts)))
                        self.parts.append(steps)
                    else:
                        waiting.append(((*steps, arc.head), run_m, legs))
        return found

    def _arrivals(
        self, start: int, by_gauge: list[list[list[RoutePart]]], tree: RouteTree
    ) -> dict[int, tuple[int, float, tuple[int, ...], int]]:
        """By end, the straightest run on one gauge: branch legs, length, steps and last twig."""
        arrivals: dict[int, tuple[int, float, tuple[int, ...], int]] = {}
        steps_of, parents, parts = self.parts, tree.parents, tree.parts
        for leaving in by_gauge:
            best = straightest(self._preference, leaving, [start], self.ends)
            traced: dict[int, tuple[int, tuple[int, ...]]] = {start: (0, ())}
            for end in best.keys() & self.ends.keys():
                branches, length_m, part = best[end]
                if end in arrivals and arrivals[end][:2] <= (branches, length_m):
                    continue
                rest = [part]
                while part.tail not in traced:
                    rest.append(part := best[part.tail][2])
                twig, steps = traced[part.tail]
                for part in reversed(rest):
                    parents.append(twig)
                    twig, steps = len(parts), steps + steps_of[part.number]
                    parts.append(part.number)
                    if part.head != end:
                        traced[part.head] = twig, steps
                arrivals[end] = branches, length_m, steps, twig
        return arrivals

    def _preference(self, part: RoutePart) -> tuple[int, float, str]:
        return self.graph.preference(part.last)

    @cached_property
    def _by_gauge(self) -> list[Arcs]:
        """The arcs for the trains of each gauge."""
        graph = self.graph
        lines = [segment.line for segment in graph.net.segments]
        gauges_mm = sorted({gauge_mm for line in lines for gauge_mm in line.gauges_mm})
        if len(gauges_mm) < 2:
            return [graph.onward]
        found: list[Arcs] = []
        for gauge_mm in gauges_mm:
            arcs = list(graph.onward)
            for number, line in enumerate(lines):
                if line.gauges_mm and gauge_mm not in line.gauges_mm:
                    along, against = steps_on(number)
                    arcs[along] = arcs[against] = ()
            found.append(arcs)
        return found

    def variants(self, route: Route) -> Iterator[Route]:
        """Every run from the route's start to its end, best first, the main route included."""
        names, end = (route.name, route.start, route.end), route.end_vertex
        each = []
        for arcs, backward in zip(self._by_gauge, self._backward, strict=True):
            reached = straightest(self.graph.preference, backward, [end], self.ends)
            to_go = {vertex: label for vertex, label in reached.items() if vertex not in self.ends}
            each.append(walks(arcs, route.steps[0], {end}, to_go))
        seen = set()
        for walk in heapq.merge(*each):
            if walk not in seen:
                seen.add(walk)
                yield Route(*names, walk.vertices[:-1], end, walk.length_m, walk.branches)

    @cached_property
    def _backward(self) -> list[Arcs]:
        return list(map(turned_round, self._by_gauge))

    def turns(self, route: Route) -> tuple[tuple[str, int], ...]:
        """Describes a variant by names alone, so that it outlasts edits to the drawing."""
        graph = self.graph
        turns = []
        for step, head in zip(route.steps, (*route.steps[1:], route.end_vertex), strict=True):
            if len(graph.onward[step]) > 1:
                arc = next(arc for arc in graph.onward[step] if arc.head == head)
                turns.append((graph.net.end_node(step).name, arc.rank))
        return tuple(turns)

    def _promote(self, route: Route, rule: RouteRule) -> Route:
        ranks: dict[str, list[int]] = {}
        for switch, rank in rule.turns:
            ranks.setdefault(switch, []).append(rank)
        vertex, branches = route.steps[0], 0
        steps: dict[int, None] = {}
        while vertex not in steps and self.graph.onward[vertex]:
            steps[vertex] = None
            arcs = self.graph.onward[vertex]
            wanted = ranks.get(self.graph.net.end_node(vertex).name) if len(arcs) > 1 else None
            rank = wanted.pop(0) if wanted else 0
            arc = next((arc for arc in arcs if arc.rank == rank), arcs[0])
            vertex, branches = arc.head, branches + arc.branches
            if vertex in self.ends:
                break
        missed = any(rank for left in ranks.values() for rank in left)
        if vertex != route.end_vertex or missed:
            self._lost(rule, "no longer has the variant that was promoted")
            return route
        length_m = self.graph.net.length_m(steps)
        names = route.name, route.start, route.end
        return Route(*names, tuple(steps), vertex, length_m, branches, promoted=True)

    def _lost(self, rule: RouteRule, fault: str) -> None:
        net = self.graph.net
        steps = [
            v for v, name in self.starts.items() if name == rule.start and v < self.graph.step_count
        ]
        at = net.start_node(steps[0]).at if steps else (0.0, 0.0)
        cause = f"{rule.start}-{rule.end} {fault}, so its rule has no effect"
        self.problems.append(Problem("lost_rule", cause, "Remove the rule", at, rule=rule))
