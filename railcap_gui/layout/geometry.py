"""Plane geometry on single points and polylines. Bulk work uses shapely and numpy instead."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

from railcap_gui.layout.model import Line, Point

TOUCH_M = 0.1
"""A line that ends this close to another is joined to it."""
GAP_M = 2.0
"""A free end this close to other track was probably meant to join it."""
ON_TRACK_M = 1.0
"""How far a signal, stop or mark may stand from the place that it belongs to."""


def heading_deg(start: Point, end: Point) -> float:
    return math.degrees(math.atan2(end[1] - start[1], end[0] - start[0])) % 360


def angle_deg(first_deg: float, second_deg: float) -> float:
    """The angle between two headings, 0 to 180."""
    return abs((first_deg - second_deg + 180) % 360 - 180)


def ahead(at: Point, towards_deg: float, distance_m: float) -> Point:
    angle = math.radians(towards_deg)
    return at[0] + distance_m * math.cos(angle), at[1] + distance_m * math.sin(angle)


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def centre(points: Sequence[Point]) -> Point:
    return sum(p[0] for p in points) / len(points), sum(p[1] for p in points) / len(points)


def nearest_share(start: Point, end: Point, at: Point) -> float:
    """How far from `start` to `end` the point nearest to `at` lies, 0 to 1."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    square = dx * dx + dy * dy
    if square == 0:
        return 0.0
    return min(1.0, max(0.0, ((at[0] - start[0]) * dx + (at[1] - start[1]) * dy) / square))


def without_jitter(points: Sequence[Point]) -> tuple[Point, ...]:
    """Drops repeated and nearly repeated points, whose headings mean nothing. The ends stay."""
    kept = list(points[:1])
    for point in points[1:-1]:
        if math.dist(point, kept[-1]) > TOUCH_M:
            kept.append(point)
    while len(kept) > 1 and math.dist(kept[-1], points[-1]) <= TOUCH_M:
        kept.pop()
    return (*kept, *points[1:][-1:])


class Polyline:
    """Two or more points, addressed by the drawn distance from the first."""

    __slots__ = ("length_m", "offsets_m", "points")

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = tuple(points)
        self.offsets_m = [0.0, *accumulate(map(math.dist, points, points[1:]))]
        self.length_m = self.offsets_m[-1]

    def index_at(self, offset_m: float) -> int:
        """The vertex that starts the straight piece holding this offset."""
        return bisect_right(self.offsets_m, offset_m, 1, len(self.points) - 1) - 1

    def point_at(self, offset_m: float) -> Point:
        points, offsets_m = self.points, self.offsets_m
        if offset_m >= self.length_m:
            return points[-1]
        if offset_m <= 0:
            return points[0]
        i = bisect_right(offsets_m, offset_m)
        before_m = offsets_m[i - 1]
        if offset_m == before_m:
            return points[i - 1]
        return between(points[i - 1], points[i], (offset_m - before_m) / (offsets_m[i] - before_m))

    def heading_at(self, offset_m: float) -> float:
        i = self.index_at(offset_m)
        return heading_deg(self.points[i], self.points[i + 1])

    def part(self, start_m: float, end_m: float) -> tuple[Point, ...]:
        first = bisect_right(self.offsets_m, start_m + 1e-6)
        last = bisect_left(self.offsets_m, end_m - 1e-6)
        return (self.point_at(start_m), *self.points[first:last], self.point_at(end_m))

    def nearest(self, at: Point) -> tuple[float, float]:
        """The distance from `at` to the polyline, and the offset where it is least."""
        least, index, best = math.inf, 0, 0.0
        x, y = at
        for i, ((x0, y0), (x1, y1)) in enumerate(pairwise(self.points)):
            dx, dy = x1 - x0, y1 - y0
            share = ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy or 1.0)
            share = 0.0 if share < 0 else 1.0 if share > 1 else share
            if (distance := math.hypot(x - (x0 + dx * share), y - (y0 + dy * share))) < least:
                least, index, best = distance, i, share
        before_m, after_m = self.offsets_m[index : index + 2]
        return least, before_m + best * (after_m - before_m)


def real_length_m(line: Line) -> float:
    return line.length_m or Polyline(line.points).length_m


def compass(towards_deg: float) -> str:
    points = ("east", "north-east", "north", "north-west", "west", "south-west", "south")
    return (*points, "south-east")[round(towards_deg / 45) % 8]
