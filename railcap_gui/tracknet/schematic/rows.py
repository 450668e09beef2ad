"""Puts every link and vertex on a level, in quarters of a row.

A link has one level stretch, which may have no length, and reaches it by a diagonal from each
end. A sweep from west to east says which lies above which. Its order starts as the true one,
and gives way where that lets tracks stay level.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from railcap_gui.tracknet.schematic.differences import ZERO, Differences
from railcap_gui.tracknet.schematic.orienting import EAST, WEST, Part
from railcap_gui.tracknet.schematic.skeleton import Dart, Skeleton, darts_of, link_of, twin

ROW = 4
"""Levels to a row. A scissors crosses on a half, and its legs pass the quarters."""
Item = int
"""A link's number, or a vertex's number after those of all links."""

_STEP = 400
_DIAGONAL = 12
_WRONG_SLOPE = 20_000
_REMEMBERED = 150
_LOOK_AHEAD_M = 250.0
_ISLAND_M = 7.5


@dataclass(slots=True)
class Rows:
    slopes: dict[Dart, int]
    links: list[int]
    vertices: list[int]
    order: list[int]
    """The vertices from west to east."""


class RowFinder:
    def __init__(
        self,
        skeleton: Skeleton,
        parts: list[Part],
        mileage_m: list[float],
        level: list[bool],
        weights: list[float],
        remembered: dict[Item, int],
    ) -> None:
        self.skeleton = skeleton
        self.parts = parts
        self.mileage_m = mileage_m
        self.level = level
        self.weights = weights
        self.remembered = remembered
        self.first_vertex = len(skeleton.links)
        self._platforms = _platforms(skeleton)
        self._islands: dict[tuple[Item, Item], bool] = {}
        self._slopes: dict[Dart, int] = {}
        self._offsets: list[int] = []
        self._step_costs: dict[Dart, int] = {}

    def find(
        self,
        slopes: dict[Dart, int],
        guide: Rows | None = None,
        stepping: Collection[Dart] = (),
        ease: int = 1,
    ) -> Rows:
        """Level track steps to another row `ease` times more readily, and freely if `stepping`."""
        self._slopes, self._offsets = slopes, self._off_row(slopes)
        self._step_costs = {
            dart: _DIAGONAL + 8
            if dart in stepping
            else round(_STEP * (1 + self.weights[link_of(dart)]) / ease)
            for dart in slopes
        }
        if guide is None:
            levels = self._levels(self._sweep(None)[1], strict=False)
        else:
            levels = guide.links + guide.vertices
        order, pairs = self._sweep(levels)
        levels = self._levels(pairs, strict=True)
        return Rows(slopes, levels[: self.first_vertex], levels[self.first_vertex :], order)

    def _off_row(self, slopes: dict[Dart, int]) -> list[int]:
        skeleton = self.skeleton
        halves = [all(slopes[dart] for dart in vertex.leans) for vertex in skeleton.vertices]
        offsets = [0] * self.first_vertex + [2 * half for half in halves]
        for number, _, _ in skeleton.drawn_links():
            first, second = darts = darts_of(number)
            if slopes[first] == slopes[second] != 0 and not self.level[number]:
                beside = [slopes[d] * skeleton.way(d) for d in darts if halves[skeleton.owner[d]]]
                offsets[number] = 2 + sum(beside[:1])
        return offsets

    def _gap(self, low: Item, high: Item) -> int:
        if self._offsets[low] or self._offsets[high]:
            return 1
        if low in self._platforms and high in self._platforms:
            if (low, high) not in self._islands:
                run = self.skeleton.links[high].run
                assert run
                self._islands[low, high] = run.shape.nearest(self._platforms[low])[0] > _ISLAND_M
            return ROW * (1 + self._islands[low, high])
        return ROW

    def _sweep(self, levels: list[int] | None) -> tuple[list[int], dict[tuple[Item, Item], float]]:
        """The order, and each (lower, upper) pair of neighbours with the distance they share."""
        order: list[int] = []
        pairs: dict[tuple[Item, Item], float] = {}
        for part in self.parts:
            for number, touching in self._sweep_part(part, levels):
                order.append(number)
                for low, high in touching:
                    ahead_m = min(self._end_m(low), self._end_m(high)) - self.mileage_m[number]
                    pairs.setdefault((low, high), ahead_m)
        return order, pairs

    def _end_m(self, item: Item) -> float:
        if item >= self.first_vertex:
            return self.mileage_m[item - self.first_vertex]
        return max(self.mileage_m[self.skeleton.owner[dart]] for dart in darts_of(item))

    def _sweep_part(
        self, part: Part, levels: list[int] | None
    ) -> Iterator[tuple[int, list[tuple[Item, Item]]]]:
        skeleton, mileage_m = self.skeleton, self.mileage_m
        active = [twin(dart) for dart in part.entering]
        """From the bottom up, the east end of each link that the sweep is crossing."""
        waiting = {i: len(skeleton.vertices[i].fans[WEST]) for i in part.vertices}
        ready: list[int] = []

        def reach(darts: list[Dart]) -> None:
            for dart in darts:
                waiting[number := skeleton.owner[dart]] -= 1
                if not waiting[number]:
                    ready.append(number)

        reach(active)
        while ready:
            ready.sort(key=lambda i: (mileage_m[i], i))
            best: tuple[int, int, list[tuple[Item, Item]]] | None = None
            for number in ready:
                if mileage_m[number] > mileage_m[ready[0]] + _LOOK_AHEAD_M:
                    break
                touching = self._touching(active, number)
                lacks = 0
                if levels:
                    lacks = sum(
                        max(0, self._gap(a, b) - levels[b] + levels[a]) for a, b in touching
                    )
                if best is None or lacks < best[0]:
                    best = lacks, number, touching
                if not lacks:
                    break
            assert best
            _, number, touching = best
            ready.remove(number)
            west, east = skeleton.vertices[number].fans
            at = active.index(west[-1])
            active[at : at + len(west)] = onward = [twin(dart) for dart in east]
            reach(onward)
            yield number, touching

    def _touching(self, active: list[Dart], number: int) -> list[tuple[Item, Item]]:
        """What becomes next to what, if the sweep passes this vertex now."""
        links = self.skeleton.links
        west, east = self.skeleton.vertices[number].fans
        at = active.index(west[-1])
        below, above = (
            next(([link_of(d)] for d in darts if links[link_of(d)].run), [])
            for darts in (reversed(active[:at]), active[at + len(west) :])
        )
        onward = [link_of(dart) for dart in east if links[link_of(dart)].run]
        return [
            *pairwise([*below, self.first_vertex + number, *above]),
            *pairwise([*below, *onward, *above]),
        ]

    def _levels(self, pairs: dict[tuple[Item, Item], float], strict: bool) -> list[int]:
        """Unless strict, neighbours that share little distance may pass each other's level."""
        skeleton, offsets = self.skeleton, self._offsets
        problem = Differences(len(offsets))

        def rows(low: Item, high: Item, gap: int) -> tuple[int, int, int]:
            return high + 1, low + 1, math.ceil((gap + offsets[low] - offsets[high]) / ROW)

        for (low, high), shared_m in pairs.items():
            apart = rows(low, high, self._gap(low, high))
            if strict or shared_m > _LOOK_AHEAD_M:
                problem.at_least(*apart)
            else:
                problem.at_least(*apart, round(max(shared_m, 0.0) ** 2 / 40))
            if high < self.first_vertex and low < self.first_vertex:
                problem.at_least(apart[1], apart[0], -apart[2], 2)
        for number, vertex in enumerate(skeleton.vertices):
            item = self.first_vertex + number
            for fan in (vertex.fans[WEST][::-1], vertex.fans[EAST]):
                for low, high in pairwise(link_of(d) for d in fan if d in vertex.leans):
                    problem.at_least(*rows(low, high, self._gap(low, high)))
            for dart in vertex.leans:
                link, rise = link_of(dart), self._slopes[dart] * skeleton.way(dart)
                if rise:
                    high, low, gap = rows(item, link, 1) if rise > 0 else rows(link, item, 1)
                    problem.at_least(high, low, gap, _WRONG_SLOPE)
                    problem.at_least(low, high, -gap, _DIAGONAL)
                else:
                    problem.near(item + 1, link + 1, 0, self._step_costs[dart])
        for item, level in self.remembered.items():
            problem.near(item + 1, ZERO, (level - offsets[item]) // ROW, _REMEMBERED)
        values = problem.solve()
        return [ROW * values[item + 1] + offset for item, offset in enumerate(offsets)]


def _platforms(skeleton: Skeleton) -> dict[Item, tuple[float, float]]:
    """The links of tracks with a platform, each with the place of its stop."""
    net = skeleton.net
    stops = {track.node: track.stop.at for track in net.tracks if track.stop.platform_m != 0}
    return {
        number: stops[node]
        for number, link, _ in skeleton.drawn_links()
        for node, _ in skeleton.joints(link)
        if node in stops
    }
