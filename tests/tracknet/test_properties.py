"""Random layouts against a brute-force search that shares no code with the product."""

import heapq
import math
from itertools import combinations, pairwise
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.locks import locks_of, resources, shared
from railcap_gui.tracknet.paths import REVERSAL_S, PathRules, find_path
from tests.drawings import case, disguised, random_layout

seeds = st.integers(0, 10**6)


class BruteForce:
    """Knows that every line of `random_layout` is straight and drawn from west to east."""

    def __init__(self, layout):
        self.layout = layout
        self.marks = {m.at: m.kind for m in layout.marks}
        self.ends = {e.at: e for e in layout.ends}
        spots = {p for line in layout.lines for p in line.points} | set(self.marks)
        spots |= {s.at for s in layout.signals}
        for a, b in combinations(layout.lines, 2):
            if a.name[1:] == b.name[1:] and a.kind == b.kind == "crossover":
                spots.add(tuple((p + q) / 2 for p, q in zip(*a.points, strict=True)))
        self.edges = []
        for line in layout.lines:
            first, last = line.points
            span = math.dist(first, last)
            on = sorted(p for p in spots if math.dist(first, p) + math.dist(p, last) < span + 1e-9)
            for a, b in pairwise(on):
                self.edges += [(a, b, line)] if line.direction != "backward" else []
                self.edges += [(b, a, line)] if line.direction != "forward" else []

    def onward(self, edge):
        """The edges that can follow, each with its number of branch legs."""
        before, at, line = edge
        for other in self.edges:
            if other[0] == at and (other[1][0] > at[0]) == (at[0] > before[0]):
                if other[2] is line:
                    yield other, 0
                elif at in line.points + other[2].points or self.marks.get(at) == "double_slip":
                    yield other, 1

    def signal_for(self, at, east):
        return next(
            (s for s in self.layout.signals if (s.at, s.heading_deg == 0) == (at, east)), None
        )

    def all_runs(self):
        runs = {}

        def walk(start, path, branches):
            before, at, _ = path[-1]
            goal = self.signal_for(at, at[0] > before[0])
            end = self.ends.get(at)
            if end and (end.kind == "buffer" or end.direction != "in"):
                goal = end
            if goal:
                length = sum(math.dist(a, b) for a, b, _ in path)
                runs.setdefault((start.name, goal.name), []).append((branches, length, path))
                return
            for edge, more in self.onward(path[-1]):
                walk(start, [*path, edge], branches + more)

        for edge in self.edges:
            end = self.ends.get(edge[0])
            start = self.signal_for(edge[0], edge[1][0] > edge[0][0])
            if end and end.kind == "boundary" and end.direction != "out":
                start = end
            if start:
                walk(start, [edge], 0)
        return runs

    def held(self, path):
        track = {frozenset(edge[:2]) for edge in path}
        return track | {edge[0] for edge in path[1:] if self.marks.get(edge[0]) != "bridge"}

    def quickest_s(self, start, end):
        """With reversals that run the track up to the next switch or end, and back."""

        def seconds(edge):
            return math.dist(*edge[:2]) * 3.6 / edge[2].limit_kmh

        def is_switch(at):
            ending = any(at in x.points for x in self.layout.lines if x.kind == "crossover")
            return ending or self.marks.get(at) == "double_slip"

        queue = [(0.0, edge) for edge in self.edges if edge[0] == start.at]
        done = set()
        while queue:
            time_s, edge = heapq.heappop(queue)
            if edge == ():
                return time_s
            if edge in done:
                continue
            done.add(edge)
            if edge[1] == end.at:
                heapq.heappush(queue, (time_s + seconds(edge), ()))
            for other, _ in self.onward(edge):
                heapq.heappush(queue, (time_s + seconds(edge), other))
            if is_switch(edge[0]) and edge[2].direction == "both":
                stretch = [edge]
                while not is_switch(stretch[-1][1]) and stretch[-1][1] not in self.ends:
                    stretch.append(next(self.onward(stretch[-1]))[0])
                back_s = time_s + 2 * sum(map(seconds, stretch)) + REVERSAL_S
                for other, _ in self.onward((edge[1], edge[0], edge[2])):
                    heapq.heappush(queue, (back_s, other))
        return None


@settings(max_examples=150)
@given(seeds)
def test_routes_variants_and_conflicts_agree_with_brute_force(seed):
    layout = random_layout(seed)
    derived, brute = Derived(layout), BruteForce(layout)
    runs = brute.all_runs()
    assert {problem.kind for problem in derived.problems} <= {"unprotected"}
    assert sorted((r.start, r.end) for r in derived.routes) == sorted(runs)
    held = []
    for route in derived.routes:
        costs = sorted((b, round(m, 4)) for b, m, _ in runs[route.start, route.end])
        assert (route.branches, round(route.length_m, 4)) == costs[0]
        variants = derived.route_set.variants(route)
        assert sorted((v.branches, round(v.length_m, 4)) for v in variants) == costs
        # Of equally good runs, take the one that the product chose.
        points = [(round(x, 6), round(y, 6)) for x, y in derived.net.points(route.steps)]
        paths = (path for _, _, path in runs[route.start, route.end])
        held.append(brute.held(next(p for p in paths if [e[1] for e in p] == points[1:])))
    expected = {(a, b) for a, b in combinations(range(len(held)), 2) if held[a] & held[b]}
    assert {(a, b) for a, b, _ in derived.table.pairs()} == expected
    assert derived.table.locked_cells == len(held) + 2 * len(expected)


@given(seeds)
def test_quickest_paths_agree_with_brute_force(seed):
    layout = random_layout(seed)
    derived, brute = Derived(layout), BruteForce(layout)
    for start in layout.ends[:3]:
        for end in layout.ends:
            origins, goals = derived.places.find(start.name), derived.places.find(end.name)
            path = find_path(derived.route_set, origins, goals, (), PathRules(quickest=True))
            usable = origins[0].starts and goals[0].ends
            expected_s = brute.quickest_s(start, end) if usable else None
            assert (path is None) == (expected_s is None)
            if path:
                segments = [derived.net.segments[s >> 1] for run in path.runs for s in run.steps]
                time_s = sum(s.length_m * 3.6 / s.line.limit_kmh for s in segments)
                assert time_s + REVERSAL_S * path.reversals == pytest.approx(expected_s, abs=1e-3)
                assert path.length_m == pytest.approx(sum(s.length_m for s in segments))


def essence(layout):
    derived = Derived(layout)
    names = [route.name for route in derived.routes]
    return (
        derived.net.counts(),
        {route.name: round(route.length_m, 3) for route in derived.routes},
        {(frozenset((names[a], names[b])), kind) for a, b, kind in derived.table.pairs()},
        sorted(len(area.nodes) for area in derived.areas),
        sorted(len(element.nodes) for element in derived.elements.elements),
        len(derived.graph.primitives),
        len(derived.graph.conflict_list),
        len(derived.problems),
    )


@given(seeds, seeds)
def test_results_survive_moving_turning_mirroring_and_reordering(seed, disguise):
    layout = random_layout(seed)
    assert essence(disguised(layout, disguise)) == essence(layout)


@pytest.mark.parametrize("name", ["skalice", "terminus", "junction-1", "junction-2", "junction-3"])
def test_reference_results_survive_disguise(name):
    for seed in range(4):
        assert essence(disguised(case(name), seed)) == essence(case(name))


@settings(max_examples=150)
@given(seeds)
def test_no_two_compatible_routes_or_variants_use_one_element(seed):
    derived = Derived(random_layout(seed))
    runs = [v for route in derived.routes for v in derived.route_set.variants(route)]
    held = [set(resources(derived.graph, run.steps)) for run in runs]
    elements = derived.elements.elements
    junctions = sorted(node.index for node in derived.net.nodes if node.is_junction)
    assert sorted(node for element in elements for node in element.nodes) == junctions
    for element in elements:
        users = [h for h in held if any(~node in h for node in element.nodes)]
        assert all(a & b for a, b in combinations(users, 2))


@given(seeds)
def test_a_simple_layout_has_the_papers_number_of_primitives(seed):
    layout = random_layout(seed)
    if any(mark.kind == "double_slip" for mark in layout.marks):
        return
    crossovers = [line for line in layout.lines if line.kind == "crossover"]
    touched = {y for line in crossovers for _, y in line.points}
    c, n, k = len(crossovers), len(layout.lines) - len(crossovers), len(touched)
    graph = Derived(layout).graph
    assert len(graph.primitives) == c + n - k
    owned = sorted(step for primitive in graph.primitives for step in primitive.steps)
    assert owned == list(range(graph.step_count))


@given(seeds)
def test_the_conflict_list_gives_the_same_conflicts_as_the_locking_table(seed):
    derived = Derived(random_layout(seed))
    listed = {frozenset((c.first, c.second)) for c in derived.graph.conflict_list}
    arcs = [
        [
            next(arc for arc in derived.graph.onward[tail] if arc.head == head)
            for tail, head in pairwise((*route.steps, route.end_vertex))
        ]
        for route in derived.routes
    ]
    for a, b in combinations(range(len(arcs)), 2):
        by_list = any(x == y or frozenset((x, y)) in listed for x in arcs[a] for y in arcs[b])
        assert by_list == bool(derived.table.rows[a] >> b & 1)


@given(seeds, st.sampled_from([20.0, 90.0, 400.0]))
def test_overlaps_agree_with_a_pairwise_check(seed, overlap_m):
    layout = random_layout(seed)
    derived, plain = Derived(layout, overlap_m), Derived(layout)
    table, routes, graph = derived.table, derived.routes, derived.graph
    for a, b in combinations(range(len(routes)), 2):
        expected = bool(shared(graph, table.locks(a), table.locks(b)))
        if routes[a].end == routes[b].start or routes[b].end == routes[a].start:
            follows = routes[a].end_vertex == routes[b].steps[0]
            if follows or routes[b].end_vertex == routes[a].steps[0]:
                runs = (locks_of(graph, routes[i].steps) for i in (a, b))
                expected = bool(shared(graph, *runs))
        assert bool(table.rows[a] >> b & 1) == bool(table.rows[b] >> a & 1) == expected
        assert plain.table.rows[a] & ~table.rows[a] == 0
    cells = table.cells(range(len(routes)))
    assert (cells == cells.T).all()
    assert (cells > 0).sum() == table.locked_cells


@given(st.integers(0, 10**6), st.sampled_from([0, 120]))
def test_counting_along_the_railway_agrees_with_the_table(seed, overlap_m):
    layout = random_layout(seed)
    listed = Derived(layout, overlap_m)
    rows = listed.table.rows
    with patch("railcap_gui.tracknet.conflicts._FEW_ROUTES", 0):
        along = Derived(layout, overlap_m)
        assert along.table.locked_cells == sum(row.bit_count() for row in rows)
        for area in along.areas:
            among = along.routes_in(area)
            crossed = [{listed.net.end_node(step).index for step in r.steps} for r in listed.routes]
            assert among == [i for i, nodes in enumerate(crossed) if nodes & area.nodes]
            counts = [sum(rows[a] >> b & 1 for b in among) for a in among]
            assert along.table.locked_among(among) == counts
