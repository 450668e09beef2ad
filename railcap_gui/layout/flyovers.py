"""Finds a way for a flyover from one track to another, and bridges all that it crosses."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, pairwise

import numpy as np
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment, alignment_at
from railcap_gui.layout.edits import added, updated
from railcap_gui.layout.geometry import GAP_M, TOUCH_M, angle_deg, between, heading_deg
from railcap_gui.layout.hits import Hits, distances_px
from railcap_gui.layout.model import Layout, Mark, Point
from railcap_gui.layout.shapes import with_line, with_line_along
from railcap_gui.layout.snapping import meeting
from railcap_gui.layout.view import is_schematic

_STEEPEST_DEG = 25.0
_ALONG_DEG = 0.2


def with_flyover_track(
    layout: Layout, start: Point, end: Point, ratio: float = 12.0, row_m: float = 4.5
) -> Layout:
    """Both points are on track. It has no signals."""
    source, target = alignment_at(layout, start), alignment_at(layout, end)
    if target.passes(start):
        raise InputError("end on another track")
    hits = Hits(layout)
    refusal = InputError("a flyover must leave and join at a flat angle; move along the track")
    for points in _ways(source, target, start, end, ratio, row_m):
        if not (_is_flat(source, *points[:2]) and _is_flat(target, *points[:-3:-1])):
            continue
        try:
            bridges = _bridges(hits, points)
        except InputError as error:
            refusal = error
            continue
        made = with_line(layout, points, ratio=ratio, electrified=target.lines[0].electrified)
        if is_schematic(layout) or not target.to_scale:
            with suppress(InputError):  # It may lie wholly beyond the end of its target.
                stretch = target.part(target.locate(start)[0], target.locate(end)[0])
                stated_m = with_line_along(layout, stretch, points, ratio).lines[-1].length_m
                made = updated(made, replace(made.lines[-1], length_m=stated_m))
        ids = count(made.next_id())
        return added(made, *(Mark(next(ids), "", at, "bridge") for at in bridges))
    raise refusal


def _is_flat(alignment: Alignment, at: Point, towards: Point) -> bool:
    off_deg = angle_deg(alignment.heading_at(alignment.locate(at)[0]), heading_deg(at, towards))
    return min(off_deg, 180 - off_deg) < _STEEPEST_DEG


def _ways(
    source: Alignment, target: Alignment, start: Point, end: Point, ratio: float, row_m: float
) -> Iterator[list[Point]]:
    """The best first: end on into a corner, then beside the target on either side, then direct."""
    leaves_deg = source.heading_at(source.locate(start)[0])
    leaves_deg += 180 * (angle_deg(leaves_deg, heading_deg(start, end)) > 90)
    turnout_deg = math.degrees(math.atan(1 / ratio))
    for edge in pairwise(target.shape.points):
        for behind, corner in (edge, edge[::-1]):
            for side in (1, -1) if math.dist(corner, end) <= TOUCH_M else ():
                met = meeting(start, leaves_deg + side * turnout_deg, (behind, corner))
                if met and _runs_on([start, met, end, behind]) and math.dist(met, end) > 5:
                    yield [start, met, end]
    (start_m, left_m), end_m = target.locate(start), target.locate(end)[0]
    for aside_m in (-math.copysign(row_m, left_m), math.copysign(row_m, left_m)):
        with suppress(InputError):
            stretch = target.part(start_m, end_m)
            first_m = abs(left_m - aside_m) * ratio
            last_m = stretch.shape.length_m - row_m * ratio
            if GAP_M < first_m < last_m - 5:
                level = stretch.part(stretch.along_m(first_m), stretch.along_m(last_m))
                yield [start, *level.beside(aside_m if end_m > start_m else -aside_m).points, end]
    yield [start, end]


def _runs_on(points: Sequence[Point]) -> bool:
    headings = [heading_deg(*edge) for edge in pairwise(points)]
    return all(angle_deg(*pair) < _STEEPEST_DEG for pair in pairwise(headings))


def _bridges(hits: Hits, points: Sequence[Point]) -> list[Point]:
    """Where it crosses track. It must do so cleanly, and keep clear of track elsewhere."""
    layout = hits.layout
    found: list[Point] = []
    for edge in pairwise(points):
        for on in hits.crossings(*edge):
            if all(math.dist(on.at, at) > TOUCH_M for at in (points[0], points[-1], *found)):
                found.append(on.at)
    taken = [item.at for item in layout.point_objects()]
    taken += [line.points[i] for line in layout.lines for i in (0, -1)]
    for at in found:
        if any(math.dist(at, other) < GAP_M for other in (*taken, *found) if other is not at):
            raise InputError("a bridge would stand on a switch or signal; move along the track")
    for first, second in pairwise(points):
        distance_m, _ = distances_px(hits.edges, between(first, second, 0.5))
        for index in np.flatnonzero(distance_m < GAP_M).tolist():
            off_deg = angle_deg(hits.on_edge(index, 0).heading_deg, heading_deg(first, second))
            if min(off_deg, 180 - off_deg) < _ALONG_DEG:
                raise InputError("it would run along on top of another track")
    return found
