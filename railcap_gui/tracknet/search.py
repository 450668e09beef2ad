"""The search over the tracknet's arcs, for routes, their variants and trains' paths alike.

It is written by hand because it runs after every edit: see the docstring of `straightest`.
"""

import heapq
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from railcap_gui.tracknet.graph import Arc, Tracknet

SAME_LENGTH_M = 0.005
"""Lengths this close are equal, so that rounding never picks between two like paths."""
_MOST_TRIES = 20_000
"""Only a maze of loops makes the search for the next walk this long."""

Arcs = Sequence[Sequence[Arc]]
"""For each vertex, the arcs that leave it."""
Labels = dict[int, tuple[int, float, Arc]]
"""For each vertex reached: branch legs, metres, and the last arc."""


class Walk(NamedTuple):
    branches: int
    length_m: float
    vertices: tuple[int, ...]


def arrival_preference(graph: Tracknet, arc: Arc) -> tuple[int, float, str]:
    """Chooses between equally good ways to one vertex: the one that arrives straighter.

    Nothing here changes when a drawing is moved, turned, mirrored or drawn in another order.
    """
    return (
        arc.branches,
        round(arc.length_m, 2),
        graph.line_name(min(arc.tail, graph.step_count - 1)),
    )


def turned_round(arcs: Arcs) -> list[list[Arc]]:
    """For searching backwards."""
    found: list[list[Arc]] = [[] for _ in arcs]
    for leaving in arcs:
        for arc in leaving:
            found[arc.head].append(arc._replace(tail=arc.head, head=arc.tail))
    return found


def straightest(
    graph: Tracknet, arcs: Arcs, starts: Iterable[int], ends: Container[int] = ()
) -> Labels:
    """Dijkstra on (branch legs, length). It goes no further than `ends`.

    With networkx, building the graph and searching it takes several times as long for the routes
    of a large station, and ties could not be settled by `arrival_preference`.
    """
    best: Labels = {}
    queue = [(0, 0.0, start) for start in sorted(starts)]
    done = set()
    while queue:
        branches, length_m, vertex = heapq.heappop(queue)
        if vertex in done:
            continue
        done.add(vertex)
        for arc in arcs[vertex]:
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
    return best


def walks(
    arcs: Arcs, start: int, goals: Container[int], to_go: Mapping[int, tuple[int, float, Arc]]
) -> Iterator[Walk]:
    """Every walk to a goal, straightest first. It passes only the vertices of `to_go`.

    `to_go` comes from searching backwards from the goals, so each walk costs a few steps, however
    many there are in all.
    """
    tickets = count()
    # Among equals the newest goes first; otherwise 2^40 equal walks would be a wide search.
    queue: list[tuple[int, float, int, int, float, tuple[int, ...]]] = [(0, 0, 0, 0, 0, (start,))]
    tries = 0
    while queue and (tries := tries + 1) < _MOST_TRIES:
        *_, branches, length_m, vertices = heapq.heappop(queue)
        if len(vertices) > 1 and vertices[-1] in goals:
            yield Walk(branches, length_m, vertices)
            tries = 0
            continue
        for arc in reversed(arcs[vertices[-1]]):
            so_far = bound = (branches + arc.branches, length_m + arc.length_m)
            if arc.head not in goals:
                if arc.head not in to_go or arc.head in vertices:
                    continue
                bound = (so_far[0] + to_go[arc.head][0], so_far[1] + to_go[arc.head][1])
            entry = (bound[0], round(bound[1], 2), -next(tickets), *so_far, (*vertices, arc.head))
            heapq.heappush(queue, entry)
