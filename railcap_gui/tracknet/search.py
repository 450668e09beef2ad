"""The search over the tracknet's arcs, for routes, their variants and trains' paths alike.

It is written by hand because it runs after every edit: see the docstring of `straightest`.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from railcap_gui.tracknet.graph import Arc, RoutePart

SAME_LENGTH_M = 0.005
"""Lengths this close are equal, so that rounding never picks between two like paths."""
_MOST_TRIES = 20_000
"""Only a maze of loops makes the search for the next walk this long."""

Arcs = Sequence[Sequence[Arc]]
"""For each vertex, the arcs that leave it."""
Labels = dict[int, tuple[int, float, Arc]]
"""For each vertex reached: branch legs, metres, and the last arc."""
A = TypeVar("A", Arc, RoutePart)


class Walk(NamedTuple):
    branches: int
    length_m: float
    vertices: tuple[int, ...]


def turned_round(arcs: Arcs) -> list[list[Arc]]:
    """For searching backwards."""
    found: list[list[Arc]] = [[] for _ in arcs]
    for leaving in arcs:
        for arc in leaving:
            found[arc.head].append(replace(arc, tail=arc.head, head=arc.tail))
    return found


def straightest(
    prefer: Callable[[A], tuple[int, float, str]],
    arcs: Sequence[Sequence[A]],
    starts: Iterable[int],
    ends: Container[int] = (),
) -> dict[int, tuple[int, float, A]]:
    """Dijkstra on (branch legs, length). It goes no further than `ends`.

    With networkx, building the graph and searching it took twice as long for the routes of Köln
    Hbf, besides its import at start-up, and ties could not be settled by `prefer`.
    """
    best: dict[int, tuple[int, float, A]] = {}
    queue = [(0, 0.0, start) for start in sorted(starts)]
    done = set()
    while queue:
        branches, length_m, vertex = heappop(queue)
        if vertex in done:
            continue
        done.add(vertex)
        for arc in arcs[vertex]:
            head, legs, run_m = arc.head, branches + arc.branches, length_m + arc.length_m
            if head in best:
                old_legs, old_m, old = best[head]
                if old_legs < legs:
                    continue
                if old_legs == legs and (
                    prefer(arc) >= prefer(old)
                    if abs(old_m - run_m) < SAME_LENGTH_M
                    else old_m < run_m
                ):
                    continue
            best[head] = legs, run_m, arc
            if head not in ends:
                heappush(queue, (legs, run_m, head))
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
        *_, branches, length_m, vertices = heappop(queue)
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
            heappush(queue, entry)
