"""The courses that a flyover can take from one track to another, bridging all that it crosses."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import count, pairwise, product
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment, alignment_at
from railcap_gui.layout.edits import added
from railcap_gui.layout.geometry import (
    GAP_M,
    TOUCH_M,
    Polyline,
    angle_deg,
    between,
    heading_deg,
    real_length_m,
)
from railcap_gui.layout.hits import Hits, distances_px
from railcap_gui.layout.model import Layout, Line, Mark, Point
from railcap_gui.layout.shapes import with_line, with_line_along
from railcap_gui.layout.snapping import meeting
from railcap_gui.layout.view import Floats, is_schematic

_STEEPEST_DEG = 25.0
_ALONG_DEG = 0.2
_LEAD_SHARES = np.arange(1, 11) / 16
"""Of its length, for which a flyover may keep beside its first track, to gain height."""


class Flyover(NamedTuple):
    line: Line
    bridges: list[Point]
    room_m: float
    """For each ramp: from the outermost bridge to where the track is clear of its turnout."""

    def built_on(self, layout: Layout) -> Layout:
        ids = count(self.line.id + 1)
        return added(layout, self.line, *(Mark(next(ids), "", at, "bridge") for at in self.bridges))


def flyovers(
    layout: Layout, start: Point, end: Point, ratio: float = 12.0, row_m: float = 4.5
) -> Iterator[list[Flyover]]:
    """Between two points on track: for each manner of joining, the best first, its courses.

    There is at least one, or it raises.
    """
    source, target = alignment_at(layout, start), alignment_at(layout, end)
    if target.passes(start):
        raise InputError("end on another track")
    hits, found = Hits(layout), False
    taken = [item.at for item in layout.point_objects()]
    taken += [line.points[i] for line in layout.lines for i in (0, -1)]
    # Either end may be the one that it leaves by, whichever way it was drawn.
    tasks = [
        (lead, _Task(first, second, lead[-1], to, ratio, row_m))
        for first, second, at, to in ((source, target, start, end), (target, source, end, start))
        for lead in _leads(first, at, to, ratio, row_m)
    ]
    refusal = InputError("a flyover must leave and join at a flat angle; move along the track")
    for manner in _MANNERS:
        courses = []
        for lead, task in tasks:
            for rest in manner(task):
                points = [*lead[:-1], *rest][:: 1 if task.end == end else -1]
                flat = _is_flat(source, *points[:2]) and _is_flat(target, *points[:-3:-1])
                if not (flat and _runs_on(points)):
                    continue
                try:
                    bridges = _bridges(hits, np.array(taken), points)
                except InputError as error:
                    refusal = error if len(lead) == 1 else refusal
                    continue
                line = _line(layout, target, points, ratio)
                courses.append(Flyover(line, bridges, _room_m(line, bridges, row_m * ratio)))
        if courses:
            found = True
            yield courses
    if not found:
        raise refusal


def _line(layout: Layout, target: Alignment, points: Sequence[Point], ratio: float) -> Line:
    line = with_line(layout, points, ratio=ratio, electrified=target.lines[0].electrified).lines[-1]
    if is_schematic(layout) or not target.to_scale:
        with suppress(InputError):  # It may lie wholly beyond the end of its target.
            stretch = target.part(target.locate(points[0])[0], target.locate(points[-1])[0])
            stated_m = with_line_along(layout, stretch, points, ratio).lines[-1].length_m
            return replace(line, length_m=stated_m)
    return line


def _room_m(line: Line, bridges: Sequence[Point], turnout_m: float) -> float:
    shape = Polyline(line.points)
    offsets_m = [shape.nearest(at)[1] for at in bridges]
    drawn_m = min(min(offsets_m), shape.length_m - max(offsets_m))
    return drawn_m * real_length_m(line) / shape.length_m - turnout_m


def _leads(
    source: Alignment, start: Point, end: Point, ratio: float, row_m: float
) -> Iterator[list[Point]]:
    """The start alone, and then ever longer runs beside its track, on either side."""
    yield [start]
    start_m, end_m = source.locate(start)[0], source.locate(end)[0]
    if end_m < start_m:
        source, start_m = source.reversed(), source.length_m - start_m
    first_m = source.drawn_m(start_m) + row_m * ratio
    for share, side in product(_LEAD_SHARES.tolist(), (1, -1)):
        last_m = first_m + share * math.dist(start, end)
        if last_m < source.shape.length_m:
            with suppress(InputError):
                level = source.part(source.along_m(first_m), source.along_m(last_m))
                yield [start, *level.beside(side * row_m).points]


def _is_flat(alignment: Alignment, at: Point, towards: Point) -> bool:
    off_deg = angle_deg(alignment.heading_at(alignment.locate(at)[0]), heading_deg(at, towards))
    return min(off_deg, 180 - off_deg) < _STEEPEST_DEG


class _Task(NamedTuple):
    source: Alignment
    target: Alignment
    start: Point
    """On the source, or beside it."""
    end: Point
    ratio: float
    row_m: float


def _into_corner(task: _Task) -> Iterator[list[Point]]:
    """End on, as into the corner of a loop."""
    source, target, start, end, ratio, _ = task
    leaves_deg = source.heading_at(source.locate(start)[0])
    leaves_deg += 180 * (angle_deg(leaves_deg, heading_deg(start, end)) > 90)
    turnout_deg = math.degrees(math.atan(1 / ratio))
    for edge in pairwise(target.shape.points):
        for behind, corner in (edge, edge[::-1]):
            for side in (1, -1) if math.dist(corner, end) <= TOUCH_M else ():
                met = meeting(start, leaves_deg + side * turnout_deg, (behind, corner))
                if met and _runs_on([start, met, end, behind]) and math.dist(met, end) > 5:
                    yield [start, met, end]


def _beside(task: _Task, side: int) -> Iterator[list[Point]]:
    """Along the target before it joins: on the side that it comes from (1), or beyond (-1)."""
    _, target, start, end, ratio, row_m = task
    (start_m, left_m), end_m = target.locate(start), target.locate(end)[0]
    aside_m = side * math.copysign(row_m, left_m)
    with suppress(InputError):
        stretch = target.part(start_m, end_m)
        first_m = abs(left_m - aside_m) * ratio
        last_m = stretch.shape.length_m - row_m * ratio
        if GAP_M < first_m < last_m - 5:
            level = stretch.part(stretch.along_m(first_m), stretch.along_m(last_m))
            yield [start, *level.beside(aside_m if end_m > start_m else -aside_m).points, end]


def _direct(task: _Task) -> Iterator[list[Point]]:
    if task.source.passes(task.start):
        yield [task.start, task.end]


_MANNERS: tuple[Callable[[_Task], Iterator[list[Point]]], ...] = (
    _into_corner,
    partial(_beside, side=-1),
    partial(_beside, side=1),
    _direct,
)


def _runs_on(points: Sequence[Point]) -> bool:
    headings = [heading_deg(*edge) for edge in pairwise(points)]
    return all(angle_deg(*pair) < _STEEPEST_DEG for pair in pairwise(headings))


def _bridges(hits: Hits, taken: Floats, points: Sequence[Point]) -> list[Point]:
    """Where it crosses track. It must do so cleanly, and keep clear of track elsewhere."""
    found: list[Point] = []
    for edge in pairwise(points):
        for on in hits.crossings(*edge):
            if all(math.dist(on.at, at) > TOUCH_M for at in (points[0], points[-1], *found)):
                found.append(on.at)
    if not found:
        raise InputError("it would bridge no track; use a crossover")
    for at in found:
        crowded = any(math.dist(at, other) < GAP_M for other in found if other is not at)
        if crowded or np.hypot(*(taken - at).T).min() < GAP_M:
            raise InputError("a bridge would stand on a switch or signal; move along the track")
    for (first, second), share in product(pairwise(points), (0.02, 0.5, 0.98)):
        distance_m, _ = distances_px(hits.edges, between(first, second, share))
        for index in np.flatnonzero(distance_m < GAP_M).tolist():
            off_deg = angle_deg(hits.on_edge(index, 0).heading_deg, heading_deg(first, second))
            if min(off_deg, 180 - off_deg) < _ALONG_DEG:
                raise InputError("it would run along on top of another track")
    return found
