"""The shortest cycle in which trains can repeat, given who follows whom.

Each `Edge` says that one time is at least so much later than another, less so many cycles. A ring
of edges therefore needs its length divided by its cycles. Starting low, the cycle is raised to what
each ring that does not fit needs, until all fit (Newton's method on the Bellman-Ford search).

It is written by hand because searches call it thousands of times. With networkx's
`find_negative_cycle`, the 58 trains on one line through Köln Hbf took about 180 times as long.
"""

import heapq
from collections.abc import Sequence
from math import ceil, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_NOISE_S = 1e-7
_NEAREST = 6

Edge = tuple[int, int, float, float]
"""(first, second, gap, cycles): times[second] >= times[first] + gap - cycles * cycle."""


class Cycle(NamedTuple):
    length: float
    """Infinite if none will do: the order contradicts itself."""
    times: list[float]
    """The earliest that fit it."""
    critical: list[int]
    """The edges of the ring that sets the length, or of the contradiction, in order."""


def shortest_cycle(
    floors: Sequence[float], edges: Sequence[Edge], least: float = 0.0, most: float = inf
) -> Cycle:
    """No time comes before its floor. It is quickest if times are numbered in about their order."""
    onward: list[list[tuple[int, float, float, int]]] = [[] for _ in floors]
    for number, (first, second, gap, cycles) in enumerate(edges):
        onward[first].append((second, gap, cycles, number))
    length = least
    critical: list[int] = []
    while True:
        times, ring = _earliest(floors, edges, onward, length)
        if not ring:
            return Cycle(length, times, critical)
        cycles = sum(edges[number][3] for number in ring)
        needed = sum(edges[number][2] for number in ring) / cycles if cycles > 1e-9 else inf
        if needed > most or needed == inf:
            return Cycle(inf, times, ring)
        length, critical = max(needed, length + _NOISE_S), ring


def _earliest(
    floors: Sequence[float],
    edges: Sequence[Edge],
    onward: Sequence[Sequence[tuple[int, float, float, int]]],
    length: float,
) -> tuple[list[float], list[int]]:
    """The times, or a ring of edges along which one pushes itself."""
    times, pushed_by = list(floors), [-1] * len(floors)
    queued = [True] * len(floors)
    queue = list(range(len(floors)))
    while queue:
        # What is pushed behind the sweep waits for the next one, so that each is linear.
        behind = []
        while queue:
            first = heapq.heappop(queue)
            queued[first], time = False, times[first]
            for second, gap, cycles, number in onward[first]:
                if (later := time + gap - cycles * length) > times[second] + _NOISE_S:
                    times[second], pushed_by[second] = later, number
                    if not queued[second]:
                        queued[second] = True
                        if second > first:
                            heapq.heappush(queue, second)
                        else:
                            behind.append(second)
        if ring := _ring(edges, pushed_by, behind):
            return times, ring
        queue = sorted(behind)
    return times, []


def _ring(edges: Sequence[Edge], pushed_by: Sequence[int], starts: Sequence[int]) -> list[int]:
    reached_from: dict[int, int] = {}
    for start in starts:
        node = start
        while node not in reached_from and pushed_by[node] >= 0:
            reached_from[node] = start
            node = edges[pushed_by[node]][0]
        if reached_from.get(node) == start:
            ring = [pushed_by[node]]
            while edges[ring[-1]][0] != node:
                ring.append(pushed_by[edges[ring[-1]][0]])
            if len(ring) > 1 or edges[ring[0]][1] == node:
                return ring[::-1]
    return []


def shortest_whole_cycle(
    gaps: NDArray[np.int64],
    cycles: NDArray[np.int64],
    bound: NDArray[np.bool_],
    slack: NDArray[np.int64],
    least: int = 0,
) -> tuple[list[int], int]:
    """Times and cycle in whole numbers, where each pair in `bound` has an edge.

    Few of so many edges matter. Those with the least `slack` are taken first, and others as they
    are found broken.
    """
    size = len(gaps)
    ranked = np.argsort(np.where(bound, slack, slack.max() + 1), axis=1, kind="stable")
    taken = np.zeros_like(bound)
    taken[np.arange(size)[:, None], ranked[:, :_NEAREST]] = True
    taken &= bound
    while True:
        columns = (*np.nonzero(taken), gaps[taken], cycles[taken])
        edges = list(zip(*(column.tolist() for column in columns), strict=True))
        found = shortest_cycle([0.0] * size, edges, least)
        if found.length != (least := ceil(found.length - 1e-6)):
            found = shortest_cycle([0.0] * size, edges, least)
        times = np.rint(found.times).astype(np.int64)
        short = np.where(bound, times[:, None] + gaps - cycles * least - times, 0)
        if short.max() <= 0:
            return times.tolist(), least
        rows = np.flatnonzero(short.max(axis=1) > 0)
        taken[rows, short[rows].argmax(axis=1)] = True
