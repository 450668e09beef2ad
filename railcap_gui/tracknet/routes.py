"""Routes: the main one between each start and end, and its variants on demand."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from railcap_gui.layout.model import RouteRule
from railcap_gui.tracknet.graph import Arc, Tracknet
from railcap_gui.tracknet.names import natural_key, unique
from railcap_gui.tracknet.problems import Problem

SAME_LENGTH_M = 0.005
"""Lengths this close are equal, so that rounding never picks between two like paths."""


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


def arrival_preference(graph: Tracknet, arc: Arc) -> tuple[int, float, str]:
    """Chooses between equally good ways to one vertex: the one that arrives straighter.

    Nothing here changes when a drawing is moved, turned, mirrored or drawn in another order.
    """
    return arc.branches, round(arc.length_m, 2), graph.line_name(arc.tail)


def _trace(
    step: int,
    best: dict[int, tuple[int, float, Arc]],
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
            best, arrivals = self._search(start)
            traced: dict[int, tuple[tuple[int, ...], int]] = {start: ((start,), 1)}
            for end in sorted(arrivals, key=order.__getitem__):
                branches, length_m, last = arrivals[end]
                steps = _trace(last.tail, best, traced)
                names = self.starts[start], self.ends[end]
                name = unique("-".join(names), taken)
                route = Route(name, *names, steps, end, length_m, branches)
                rule = unused.pop(names, None)
                if rule and rule.turns:
                    route = self._promote(route, rule)
                (self.banned if rule and rule.banned else self.main).append(route)
        for rule in unused.values():
            self._lost(rule, "is no longer a route")

    def _search(
        self, start: int
    ) -> tuple[dict[int, tuple[int, float, Arc]], dict[int, tuple[int, float, Arc]]]:
        """Dijkstra on (branch legs, length): the best arc into each vertex, and into each end."""
        graph, onward, ends = self.graph, self.graph.onward, self.ends
        best: dict[int, tuple[int, float, Arc]] = {}
        queue = [(0, 0.0, start)]
        done = set()
        while queue:
            branches, length_m, vertex = heapq.heappop(queue)
            if vertex in done:
                continue
            done.add(vertex)
            for arc in onward[vertex]:
                head = arc.head
                label = (branches + arc.branches, length_m + arc.length_m, arc)
                old = best.get(head)
                if old is not None:
                    if old[0] == label[0] and abs(old[1] - label[1]) < SAME_LENGTH_M:
                        if arrival_preference(graph, arc) >= arrival_preference(graph, old[2]):
                            continue
                    elif old[:2] < label[:2]:
                        continue
                best[head] = label
                if head not in ends:
                    heapq.heappush(queue, (label[0], label[1], head))
        return best, {vertex: label for vertex, label in best.items() if vertex in ends}

    def variants(self, route: Route) -> Iterator[Route]:
        """Every run from the route's start to its end, best first, the main route included.

        Each costs a few steps of search, however many there are in all.
        """
        onward = self.graph.onward
        to_go = self._cost_to_end(route)
        tickets = count()
        start = route.steps[0]
        # Among equals the newest goes first; otherwise 2^40 equal variants would be a wide search.
        queue: list[tuple[int, float, int, int, float, tuple[int, ...]]] = []
        queue.append((0, 0.0, 0, 0, 0.0, (start,)))
        while queue:
            *_, branches, length_m, vertices = heapq.heappop(queue)
            if len(vertices) > 1 and vertices[-1] == route.end_vertex:
                names = route.name, route.start, route.end
                yield Route(*names, vertices[:-1], route.end_vertex, length_m, branches)
                continue
            for arc in reversed(onward[vertices[-1]]):
                if arc.head == route.end_vertex:
                    rest = (0, 0.0)
                elif arc.head in to_go and arc.head not in vertices:
                    rest = to_go[arc.head]
                else:
                    continue
                so_far = (branches + arc.branches, length_m + arc.length_m)
                bound = (so_far[0] + rest[0], round(so_far[1] + rest[1], 2))
                heapq.heappush(queue, (*bound, -next(tickets), *so_far, (*vertices, arc.head)))

    def _cost_to_end(self, route: Route) -> dict[int, tuple[int, float]]:
        into: dict[int, list[Arc]] = {}
        seen, stack = {route.steps[0]}, [route.steps[0]]
        while stack:
            for arc in self.graph.onward[stack.pop()]:
                into.setdefault(arc.head, []).append(arc)
                if arc.head not in seen and arc.head not in self.ends:
                    seen.add(arc.head)
                    stack.append(arc.head)
        costs: dict[int, tuple[int, float]] = {}
        queue = [(arc.branches, arc.length_m, arc.tail) for arc in into[route.end_vertex]]
        heapq.heapify(queue)
        while queue:
            branches, length_m, vertex = heapq.heappop(queue)
            if vertex not in costs and vertex != route.steps[0]:
                costs[vertex] = (branches, length_m)
                for arc in into.get(vertex, ()):
                    heapq.heappush(
                        queue, (branches + arc.branches, length_m + arc.length_m, arc.tail)
                    )
        return costs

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
        self.problems.append(Problem("lost_rule", cause, "Remove the rule", at))
