"""Ready-made pieces of track. Each function returns the layout with the new piece in it."""

import math
from collections.abc import Sequence
from itertools import pairwise

import shapely
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.edits import added, next_name
from railcap_gui.layout.geometry import GAP_M, Polyline, heading_deg
from railcap_gui.layout.hits import Hits, OnLine
from railcap_gui.layout.model import End, Layout, Line, LineKind, Point
from railcap_gui.layout.snapping import TURNOUT_SPEED_KMH


def with_line(
    layout: Layout,
    points: Sequence[Point],
    kind: LineKind = "line",
    ratio: float | None = None,
    electrified: bool = True,
) -> Layout:
    """A turnout's ratio gives the line that turnout's speed."""
    name = next_name("X" if kind == "crossover" else "L", layout.lines)
    speed_kmh = TURNOUT_SPEED_KMH.get(ratio or 0)
    line = Line(layout.next_id(), name, tuple(points), kind, "both", speed_kmh, electrified)
    return added(layout, line)


def with_crossover(layout: Layout, start: OnLine, end: OnLine, ratio: float | None) -> Layout:
    wired = start.line.electrified and end.line.electrified
    return with_line(layout, (start.at, end.at), "crossover", ratio, wired)


def with_scissors(layout: Layout, start: OnLine, end: OnLine, ratio: float | None) -> Layout:
    def opposite(on: OnLine, other: OnLine) -> OnLine:
        shape = Polyline(on.line.points)
        offset_m = shape.nearest(other.at)[1]
        return OnLine(on.line, shape.index_at(offset_m), shape.point_at(offset_m))

    second = opposite(start, end), opposite(end, start)
    if not Hits(with_line(Layout(), (start.at, end.at))).crossings(second[0].at, second[1].at):
        raise InputError("a scissors needs two tracks side by side")
    return with_crossover(with_crossover(layout, start, end, ratio), *second, ratio)


def with_ladder(hits: Hits, start: OnLine, end: OnLine, ratio: float | None) -> Layout:
    """A crossover from each track to the next, in one straight line."""
    rungs = [start]
    for on in hits.crossings(start.at, end.at):
        clear = min(math.dist(on.at, rungs[-1].at), math.dist(on.at, end.at)) > GAP_M
        if clear and on.line.kind == "line":
            rungs.append(on)
    layout = hits.layout
    for first, second in pairwise([*rungs, end]):
        layout = with_crossover(layout, first, second, ratio)
    return layout


def beside(points: Sequence[Point], left_m: float) -> tuple[Point, ...]:
    shape = shapely.offset_curve(shapely.LineString(points), left_m, join_style="mitre")
    if not isinstance(shape, shapely.LineString) or shape.is_empty:
        raise InputError("the track bends too sharply for a parallel at this distance")
    return tuple((x, y) for x, y in shapely.get_coordinates(shape).tolist())


def left_of(line: Line, at: Point) -> tuple[float, float]:
    """How far along a line a point lies, and how far to its left."""
    shape = Polyline(line.points)
    offset_m = shape.nearest(at)[1]
    foot = shape.point_at(offset_m)
    turn = math.radians(heading_deg(foot, at) - shape.heading_at(offset_m))
    return offset_m, math.dist(foot, at) * math.sin(turn)


def with_parallel(layout: Layout, line: Line, left_m: float) -> Layout:
    name = next_name("X" if line.kind == "crossover" else "L", layout.lines)
    copy = replace(line, id=layout.next_id(), name=name, points=beside(line.points, left_m))
    return added(layout, copy)


def with_loop(
    layout: Layout,
    host: Line,
    start_m: float,
    end_m: float,
    left_m: float,
    ratio: float,
    siding: bool = False,
) -> Layout:
    """A track beside another, reached by a turnout at `start_m`.

    A loop rejoins at `end_m`; a siding ends there, at a buffer.
    """
    shape = Polyline(host.points if end_m > start_m else host.points[::-1])
    if end_m < start_m:
        start_m, end_m, left_m = shape.length_m - start_m, shape.length_m - end_m, -left_m
    turnout_m = abs(left_m) * ratio
    first_m, last_m = start_m + turnout_m, end_m - (0 if siding else turnout_m)
    if last_m - first_m < 5:
        needed_m = turnout_m * (1 if siding else 2) + 5
        raise InputError(f"it needs at least {needed_m:.0f} m along the track")
    points = [shape.point_at(start_m), *beside(shape.part(first_m, last_m), left_m)]
    points += [] if siding else [shape.point_at(end_m)]
    layout = with_line(layout, points, "line", ratio, host.electrified)
    return added(layout, End(layout.next_id(), "", points[-1], "buffer")) if siding else layout
