"""Edits that mend a problem, where it is clear what they should be."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from railcap_gui.layout.edits import updated, with_rule, without
from railcap_gui.layout.geometry import Polyline, compass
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


def _headings(layout: Layout, at: Point) -> list[float]:
    """The directions in which trains may pass a point."""
    line = min(layout.lines, key=lambda line: Polyline(line.points).nearest(at)[0])
    shape = Polyline(line.points)
    forward = shape.heading_at(shape.nearest(at)[1])
    ways = {"backward": forward, "forward": (forward + 180) % 360}
    return [heading for barred_by, heading in ways.items() if line.direction != barred_by]
