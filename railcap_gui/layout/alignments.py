"""An **alignment** is track followed straight on, however it was cut into lines.

Places along it are in real metres from its start, so stated lengths count.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np
import shapely
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import (
    ON_TRACK_M,
    TOUCH_M,
    Polyline,
    ahead,
    angle_deg,
    heading_deg,
    real_length_m,
    without_jitter,
)
from railcap_gui.layout.hits import Hits, distances_px
from railcap_gui.layout.model import Layout, Line, Point
from railcap_gui.layout.parts import turned
from railcap_gui.layout.view import edges_of, main_axis_deg

_SHARPEST_JOINT_DEG = 60.0
_MAIN_CANDIDATES = 12
_MOST_LINES = 1000
"""A larger layout is a network, and has no one main line."""


class Alignment:
    def __init__(self, lines: Sequence[Line]) -> None:
        """The lines follow each other, and all run the way of the alignment."""
        self.lines = tuple(lines)
        points, joints = list(without_jitter(lines[0].points)[:1]), [0]
        for line in lines:
            points += without_jitter(line.points)[1:]
            joints.append(len(points) - 1)
        self.shape = Polyline(points)
        self._drawn_m = [self.shape.offsets_m[i] for i in joints]
        spans = zip(lines, self._drawn_m, self._drawn_m[1:], strict=False)
        self.joints_m = [0.0, *accumulate(line.length_m or b - a for line, a, b in spans)]
        """Where each line starts, and where the last ends."""
        self.length_m = self.joints_m[-1]
        self._edges = edges_of([self.shape.points])[0]

    def reversed(self) -> "Alignment":
        return Alignment([turned(line) for line in reversed(self.lines)])

    def drawn_m(self, along_m: float) -> float:
        return float(np.interp(along_m, self.joints_m, self._drawn_m))

    def along_m(self, drawn_m: float) -> float:
        return float(np.interp(drawn_m, self._drawn_m, self.joints_m))

    def point_at(self, along_m: float, left_m: float = 0.0) -> Point:
        at = self.shape.point_at(self.drawn_m(along_m))
        return ahead(at, self.heading_at(along_m) + 90, left_m) if left_m else at

    def heading_at(self, along_m: float) -> float:
        return self.shape.heading_at(self.drawn_m(along_m))

    def locate(self, at: Point) -> tuple[float, float]:
        """How far along it a point lies, and how far to its left."""
        distance_m, share = distances_px(self._edges, at)
        edge, offsets_m = int(distance_m.argmin()), self.shape.offsets_m
        drawn_m = offsets_m[edge] + float(share[edge]) * (offsets_m[edge + 1] - offsets_m[edge])
        start, end = self.shape.points[edge : edge + 2]
        turn = math.radians(heading_deg(start, at) - heading_deg(start, end))
        return self.along_m(drawn_m), math.dist(start, at) * math.sin(turn)

    def passes(self, at: Point) -> bool:
        return bool(distances_px(self._edges, at)[0].min() <= ON_TRACK_M)

    def runs_as(self, line: Line) -> bool:
        """Whether it runs the way that one of its lines was drawn."""
        return line in self.lines

    def allows(self, along_m: float) -> bool:
        """Whether trains may run the way of the alignment there."""
        number = min(bisect_right(self.joints_m, along_m), len(self.lines)) - 1
        return self.lines[number].direction != "backward"

    def part(self, start_m: float, end_m: float) -> "Alignment":
        """It runs from the start to the end, whichever way that is."""
        if end_m < start_m:
            return self.part(end_m, start_m).reversed()
        found = []
        for line, first_m, last_m in zip(
            self.lines, self.joints_m, self.joints_m[1:], strict=False
        ):
            first_m, last_m = max(first_m, start_m), min(last_m, end_m)
            if last_m - first_m > 1e-6:
                points = self.shape.part(self.drawn_m(first_m), self.drawn_m(last_m))
                stated_m = line.length_m and last_m - first_m
                found.append(replace(line, points=points, length_m=stated_m))
        if not found:
            raise InputError("move along the track")
        return Alignment(found)

    def tangent(self, along_m: float, drawn_m: float) -> "Alignment":
        """Straight on from a place, as track of the same kind and scale would run."""
        number = min(bisect_right(self.joints_m, along_m), len(self.lines)) - 1
        line, at = self.lines[number], self.point_at(along_m)
        stated_m = line.length_m and line.length_m * drawn_m / Polyline(line.points).length_m
        points = at, ahead(at, self.heading_at(along_m), drawn_m)
        return Alignment([replace(line, points=points, length_m=stated_m)])

    def beside(self, left_m: float) -> Polyline:
        line = shapely.LineString(self.shape.points)
        shape = shapely.line_merge(
            shapely.offset_curve(line, left_m, join_style="mitre"), directed=True
        )
        if not isinstance(shape, shapely.LineString) or shape.is_empty:
            raise InputError("the track bends too sharply for a parallel at this distance")
        return Polyline([(x, y) for x, y in shapely.get_coordinates(shape).tolist()])

    @property
    def to_scale(self) -> bool:
        return all(line.length_m is None for line in self.lines)

    @property
    def rise_m(self) -> float:
        return sum(line.gradient_permille * real_length_m(line) for line in self.lines) / 1000


class Alignments:
    """The alignments of one set of lines."""

    def __init__(self, lines: tuple[Line, ...]) -> None:
        self._lines = [line for line in lines if _is_track(line)]
        tips = [line.points[i] for line in self._lines for i in (0, -1)]
        self._tips = np.array(tips, float).reshape(-1, 2)
        self._known: dict[int, Alignment] = {}

    def through(self, line: Line) -> Alignment:
        """It runs the way of this line. It ends where its track ends, or joins as a branch."""
        if not _is_track(line):
            raise InputError(f"line {line.name} is too short to be track")
        if line.id not in self._known:
            seen = {line.id}
            after = list(self._onward(line, seen))
            before = [turned(other) for other in self._onward(turned(line), seen)]
            self._known[line.id] = Alignment([*reversed(before), line, *after])
        return self._known[line.id]

    def _onward(self, line: Line, seen: set[int]) -> Iterator[Line]:
        while True:
            near = np.flatnonzero(np.hypot(*(self._tips - line.points[-1]).T) <= TOUCH_M)
            tips = [divmod(tip, 2) for tip in near.tolist()]
            legs = [turned(self._lines[n]) if last else self._lines[n] for n, last in tips]
            best = _straight_on(turned(line), legs)
            back = best and _straight_on(best, legs)
            if not (best and back and back.id == line.id) or best.id in seen:
                return
            seen.add(best.id)
            yield (line := best)

    def foremost(self) -> Alignment | None:
        def weight(*lines: Line) -> int:
            return round(sum(real_length_m(line) * line.limit_kmh for line in lines) / 100)

        lines = sorted(self._lines, key=weight, reverse=True)[:_MAIN_CANDIDATES]
        # Of two tracks that are all but equal, the first drawn is taken.
        found = map(self.through, sorted(lines, key=lambda line: line.id))
        return max(found, key=lambda alignment: weight(*alignment.lines), default=None)


def _is_track(line: Line) -> bool:
    return any(math.dist(line.points[0], point) > 2 * TOUCH_M for point in line.points[::-1])


def _straight_on(leg: Line, legs: list[Line]) -> Line | None:
    """Of lines that all start at one place, the one most nearly opposite to this."""

    def turn_deg(other: Line) -> float:
        ways = (heading_deg(*without_jitter(one.points)[:2]) for one in (leg, other))
        return 180 - angle_deg(*ways)

    best = min(legs, key=turn_deg, default=None)
    return best if best and turn_deg(best) < _SHARPEST_JOINT_DEG else None


@lru_cache(maxsize=2)
def alignments_of(lines: tuple[Line, ...]) -> Alignments:
    return Alignments(lines)


def alignment_at(layout: Layout, at: Point, towards: Point | None = None) -> Alignment:
    """The one through a point on the track. At a switch, the one that passes nearest `towards`."""
    hits = Hits(layout)
    near = np.flatnonzero(distances_px(hits.edges, at)[0] <= ON_TRACK_M)
    lines = [layout.lines[i] for i in dict.fromkeys(hits.owners[near].tolist())]
    if not lines:
        raise InputError(f"there is no track at x {at[0]:.0f}, y {at[1]:.0f}")

    def misses_m(alignment: Alignment) -> tuple[float, float]:
        apart_m = (alignment.shape.nearest(point)[0] for point in (at, towards or at))
        return round(sum(apart_m), 2), -alignment.length_m

    return min(map(alignments_of(layout.lines).through, lines), key=misses_m)


@lru_cache(maxsize=2)
def main_line(layout: Layout) -> Alignment | None:
    """The alignment that is longest and fastest, from left to right. Kilometres count along it."""
    alignment = alignments_of(layout.lines).foremost() if len(layout.lines) <= _MOST_LINES else None
    if alignment is None:
        return None
    way_deg = heading_deg(alignment.shape.points[0], alignment.shape.points[-1])
    return alignment.reversed() if angle_deg(way_deg, main_axis_deg(layout)) > 90 else alignment
