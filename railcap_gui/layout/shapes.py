"""Ready-made pieces of track. Each function returns the layout with the new piece in it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment
from railcap_gui.layout.edits import added, next_name, updated
from railcap_gui.layout.geometry import GAP_M, Polyline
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


def with_line_along(
    layout: Layout, stretch: Alignment, points: Sequence[Point], ratio: float
) -> Layout:
    """A line that keeps company with a stretch, and so has its scale, rise, wires and gauges."""
    hosts, drawn_m = stretch.lines, Polyline(points).length_m
    length_m = stretch.length_m + max(drawn_m - stretch.shape.length_m, 0.0)
    ways = {host.direction for host in hosts}
    line = Line(
        layout.next_id(),
        next_name("L", layout.lines),
        tuple(points),
        direction=ways.pop() if len(ways) == 1 else "both",
        speed_kmh=TURNOUT_SPEED_KMH.get(ratio),
        electrified=all(host.electrified for host in hosts),
        length_m=None if stretch.to_scale else round(length_m, 2),
        gradient_permille=round(1000 * stretch.rise_m / length_m, 2),
        gauges_mm=hosts[0].gauges_mm,
    )
    return added(layout, line)


def with_parallel(layout: Layout, stretch: Alignment, left_m: float) -> Layout:
    """A copy of each of its lines."""
    shape = stretch.beside(left_m)
    inner_m = (shape.nearest(stretch.point_at(m, left_m))[1] for m in stretch.joints_m[1:-1])
    cuts_m = pairwise([0.0, *inner_m, shape.length_m])
    for line, (start_m, end_m) in zip(stretch.lines, cuts_m, strict=True):
        if end_m > start_m:
            name = next_name("X" if line.kind == "crossover" else "L", layout.lines)
            points = shape.part(start_m, end_m)
            layout = added(layout, replace(line, id=layout.next_id(), name=name, points=points))
    return layout


def between_turnouts(
    stretch: Alignment, left_m: float, ratio: float, turnouts: tuple[bool, bool] = (True, True)
) -> Alignment:
    """The part of a stretch beside which a track runs, if turnouts at its ends lead there."""
    drawn_m = stretch.shape.length_m
    first_m, last_m = (abs(left_m) * ratio * there for there in turnouts)
    if drawn_m < first_m + last_m + 5:
        needed_m = (first_m + last_m + 5) * stretch.length_m / drawn_m
        raise InputError(
            f"{abs(left_m):.3g} m to the side, it needs at least {needed_m:,.0f} m along the track"
        )
    return stretch.part(stretch.along_m(first_m), stretch.along_m(drawn_m - last_m))


def with_loop(
    layout: Layout, stretch: Alignment, left_m: float, ratio: float, siding: bool = False
) -> Layout:
    """A track beside a stretch, reached by a turnout at its start.

    A loop rejoins at its end; a siding ends there, at a buffer.
    """
    level = between_turnouts(stretch, left_m, ratio, (True, not siding)).beside(left_m)
    start, end = stretch.shape.points[0], stretch.shape.points[-1]
    points = [start, *level.points, *([] if siding else [end])]
    layout = with_line_along(layout, stretch, points, ratio)
    if not siding:
        return layout
    line = replace(layout.lines[-1], direction="both")
    return added(updated(layout, line), End(layout.next_id(), "", points[-1], "buffer"))
