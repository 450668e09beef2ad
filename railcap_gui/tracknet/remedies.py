"""Edits that mend a problem, where it is clear what they should be."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from railcap_gui.layout.edits import updated, with_rule, without
from railcap_gui.layout.geometry import TOUCH_M, Polyline, compass
from railcap_gui.layout.model import Layout, Line, Point, RouteRule, Signal
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.problems import Problem


class Remedy(NamedTuple):
    name: str
    apply: Callable[[], Layout]


def remedies(derived: Derived, problem: Problem) -> list[Remedy]:
    layout, kind, target = derived.layout, problem.kind, problem.target
    if kind == "lost_rule":
        lost = (r for r in layout.route_rules if problem.cause.startswith(f"{r.start}-{r.end} "))
        return [
            Remedy("Remove the rule", partial(with_rule, layout, RouteRule(rule.start, rule.end)))
            for rule in lost
        ]
    item = layout.by_id().get(problem.objects[0]) if problem.objects else None
    if item is None:
        return []
    delete = partial(without, layout, {item.id})
    if kind == "overlap":
        return _shortenings(layout, problem)
    if isinstance(item, Line):
        if target and kind in ("gap", "overshoot"):
            name = "Close the gap" if kind == "gap" else "Shorten it"
            return [Remedy(name, partial(updated, layout, _ending_at(item, problem.at, target)))]
        return [Remedy("Delete it", delete)] if kind in ("too_short", "dangling") else []
    if kind == "guess":
        return [Remedy("Confirm", delete)]
    found = []
    if target:
        found.append(Remedy("Move it there", partial(updated, layout, replace(item, at=target))))
    if kind == "no_direction" and isinstance(item, Signal):
        for heading in _headings(layout, item.at):
            faced = replace(item, heading_deg=heading)
            name = f"For trains going {compass(heading)}"
            found.append(Remedy(name, partial(updated, layout, faced)))
    if kind == "same_name":
        net = derived.net
        given = [place.name for place in net.signals if place.signal.id == item.id]
        given += [track.name for track in net.tracks if track.stop.id == item.id]
        given += [node.name for node in net.nodes if node.end and node.end.id == item.id]
        return [
            Remedy(f"Call it {n}", partial(updated, layout, replace(item, name=n))) for n in given
        ]
    return found if kind == "on_switch" else [*found, Remedy("Delete it", delete)]


def _ending_at(line: Line, end: Point, target: Point) -> Line:
    backwards = math.dist(line.points[0], end) < math.dist(line.points[-1], end)
    points = line.points[::-1] if backwards else line.points
    shape = Polyline(points)
    distance_m, offset_m = shape.nearest(target)
    beyond = distance_m < 0.01 and shape.length_m - offset_m < 3
    points = shape.part(0, offset_m) if beyond else (*points[:-1], target)
    return replace(line, points=points[::-1] if backwards else points)


def _shortenings(layout: Layout, problem: Problem) -> list[Remedy]:
    """For each of two lines that ends on top of the other, the later drawn first."""
    lines = [line for line in layout.lines[::-1] if line.id in problem.objects]
    found = []
    for line, other in zip(lines, lines[::-1], strict=True) if len(lines) == 2 else ():
        under = Polyline(other.points)
        for way in (1, -1):
            shape = Polyline(line.points[::way])
            near = (shape.nearest(point) for point in other.points)
            marks_m = sorted({*shape.offsets_m, *(m for apart_m, m in near if apart_m <= TOUCH_M)})
            shared_m = 0.0
            for start_m, end_m in pairwise(marks_m):
                probes = (shape.point_at(m) for m in (start_m, (start_m + end_m) / 2, end_m))
                if any(under.nearest(probe)[0] > TOUCH_M for probe in probes):
                    break
                shared_m = end_m
            if shared_m >= shape.length_m:
                found.append(Remedy(f"Delete {line.name}", partial(without, layout, {line.id})))
                break
            if shared_m > shape.nearest(problem.at)[1]:
                stated_m = line.length_m and line.length_m * (1 - shared_m / shape.length_m)
                points = shape.part(shared_m, shape.length_m)[::way]
                shorter = replace(line, points=points, length_m=stated_m)
                found.append(Remedy(f"Shorten {line.name}", partial(updated, layout, shorter)))
    return found


def _headings(layout: Layout, at: Point) -> list[float]:
    """The directions in which trains may pass a point."""
    line = min(layout.lines, key=lambda line: Polyline(line.points).nearest(at)[0])
    shape = Polyline(line.points)
    forward = shape.heading_at(shape.nearest(at)[1])
    ways = {"backward": forward, "forward": (forward + 180) % 360}
    return [heading for barred_by, heading in ways.items() if line.direction != barred_by]
