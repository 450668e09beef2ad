"""Routes: the main one between each start and end, and its variants on demand."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from railcap_gui.layout.model import RouteRule
from railcap_gui.tracknet.graph import Tracknet
from railcap_gui.tracknet.names import natural_key, unique
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.search import Arcs, Labels, Walk, straightest, turned_round, walks
from railcap_gui.tracknet.steps import steps_on


@dataclass(frozen=True, slots=True)
class Route:
    name: str
    start: str
    end: str
    steps: tuple[int, ...]
    end_vertex: int
    length_m: float
    branches: int
    promoted: bool = False


def _trace(
    step: int,
    best: Labels,
    traced: dict[int, tuple[tuple[int, ...], int]],
) -> tuple[int, ...]:
    """The steps up to this one. `traced` has an earlier path through a step, and how far along."""
    rest = []
    while step not in traced:
        rest.append(step)
        step = best[step][2].tail
    earlier, count = traced[step]
    rest.reverse()
    steps = earlier[:count] + tuple(rest)
    for position, step in enumerate(rest, count + 1):
        traced[step] = steps, position
    return steps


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
        self.problems: list[Problem] = []
        self._find(rules)

    def _find(self, rules: tuple[RouteRule, ...]) -> None:
        unused = {(rule.start, rule.end): rule for rule in rules}
        order = {v: natural_key(name) for v, name in (self.starts | self.ends).items()}
        taken: set[str] = set()
        for start in sorted(self.starts, key=order.__getitem__):
            arrivals = self._arrivals(start)
            for end in sorted(arrivals, key=order.__getitem__):
                branches, length_m, steps = arrivals[end]
                names = self.starts[start], self.ends[end]
                name = unique("-".join(names), taken)
                route = Route(name, *names, steps, end, length_m, branches)
                rule = unused.pop(names, None)
                if rule and rule.turns:
                    route = self._promote(route, rule)
                (self.banned if rule and rule.banned else self.main).append(route)
        for rule in unused.values():
            self._lost(rule, "is no longer a route")

    def _arrivals(self, start: int) -> dict[int, Walk]:
        """By end, the straightest run that keeps to one gauge. It leaves out the end's vertex."""
        arrivals: dict[int, Walk] = {}
        for arcs in self._by_gauge:
            best = straightest(self.graph, arcs, [start], self.ends)
            traced: dict[int, tuple[tuple[int, ...], int]] = {start: ((start,), 1)}
            for end in best.keys() & self.ends.keys():
                branches, length_m, last = best[end]
                if end not in arrivals or (branches, length_m) < arrivals[end][:2]:
                    arrivals[end] = Walk(branches, length_m, _trace(last.tail, best, traced))
        return arrivals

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
            reached = straightest(self.graph, backward, [end], self.ends)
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
