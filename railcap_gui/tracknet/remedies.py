"""Edits that mend a problem, where it is clear what they should be."""

import math
from collections.abc import Callable, Collection
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from railcap_gui.layout.edits import added, next_name, updated, with_rule, without
from railcap_gui.layout.geometry import (
    GAP_M,
    TOUCH_M,
    Polyline,
    angle_deg,
    compass,
    heading_deg,
)
from railcap_gui.layout.model import (
    End,
    Layout,
    Line,
    Mark,
    Note,
    NoteKind,
    Point,
    RouteRule,
    Signal,
)
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.hazards import middle_of
from railcap_gui.tracknet.pieces import cut_into_pieces
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.signalling import with_signals
from railcap_gui.tracknet.turnouts import with_turnout_moved


class Remedy(NamedTuple):
    name: str
    apply: Callable[[], Layout]


def remedies(derived: Derived, problem: Problem) -> list[Remedy]:
    layout, kind, target = derived.layout, problem.kind, problem.target
    if rule := problem.rule:
        cleared = RouteRule(rule.start, rule.end)
        return [Remedy("Remove the rule", partial(with_rule, layout, cleared))]
    if kind == "stray_turnout":
        places = {"Move it there": target} if target else {}
        return [
            Remedy(name, partial(with_turnout_moved, layout, problem.at, place))
            for name, place in (*places.items(), ("Delete it", None))
        ]
    item = layout.by_id().get(problem.objects[0]) if problem.objects else None
    if item is None:
        return []
    delete = partial(without, layout, {item.id})
    if kind == "overlap":
        return _shortenings(layout, problem)
    if isinstance(item, Note):
        mends: dict[NoteKind, Remedy] = {
            "few_signals": Remedy("Place signals", partial(signals_placed, derived)),
            "apart": Remedy("Join them", lambda: _joined(delete(), item.at)),
        }
        return [*filter(None, [mends.get(item.kind)]), Remedy("Confirm", delete)]
    if kind == "interlaced":
        bridge = Mark(layout.next_id(), "", problem.at, "bridge")
        return [
            Remedy("Make them conflict", partial(_interlaced, layout, problem)),
            Remedy("One is above the other", partial(added, layout, bridge)),
        ]
    if kind == "unprotected" and target:
        return [Remedy("Place a signal", partial(_protected, layout, target, problem.at))]
    if isinstance(item, Line):
        if target and kind == "hairpin":
            return [Remedy("Let trains enter and leave", partial(_opened, layout, item, problem))]
        if target and kind in ("gap", "overshoot"):
            name = "Close the gap" if kind == "gap" else "Shorten it"
            return [Remedy(name, partial(updated, layout, _ending_at(item, problem.at, target)))]
        return [Remedy("Delete it", delete)] if kind in ("too_short", "dangling") else []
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


def signals_placed(derived: Derived, junctions: Collection[int] | None = None) -> Layout:
    """At these junctions, or at all, which answers an import's warning of few signals."""
    layout = with_signals(derived, junctions)
    if junctions is not None:
        return layout
    return without(layout, {note.id for note in layout.notes if note.kind == "few_signals"})


def _joined(layout: Layout, end: Point) -> Layout:
    """Takes a free end onto the nearest other line, and removes what kept the two apart."""
    cut = cut_into_pieces(layout.lines)
    hits = cut.shapes.near([end], GAP_M)[0]
    own = next((hit for hit in hits if _is_end(cut.shapes.polylines[hit.polyline], end)), None)
    other = next((hit for hit in hits if own and hit.polyline != own.polyline), None)
    if own is None or other is None:
        return layout  # The user has moved them since.
    shape = cut.shapes.polylines[other.polyline]
    tips = (tip for tip in (shape.points[0], shape.points[-1]) if math.dist(tip, end) <= GAP_M)
    target = next(tips, shape.point_at(other.offset_m))
    keepers: list[End | Mark] = [*layout.ends, *layout.marks]
    gone = {
        k.id for k in keepers if min(math.dist(k.at, end), math.dist(k.at, target)) < 2 * TOUCH_M
    }
    return updated(without(layout, gone), _ending_at(cut.lines[own.polyline], end, target))


def _is_end(shape: Polyline, at: Point) -> bool:
    return min(math.dist(at, shape.points[0]), math.dist(at, shape.points[-1])) < 0.001


def _opened(layout: Layout, leg: Line, problem: Problem) -> Layout:
    """Gives a switch whose toe is missing a short one, which ends at a boundary."""
    toe = Line(
        layout.next_id(),
        next_name("Toe ", layout.lines),
        (problem.at, problem.target or problem.at),
        speed_kmh=leg.limit_kmh,
        electrified=leg.electrified,
    )
    return added(layout, toe)


def _interlaced(layout: Layout, problem: Problem) -> Layout:
    """Lets the two lines share a frog at each end of the stretch, as gauntlet track does."""
    cut = cut_into_pieces(layout.lines)
    close = next(close for close in cut.alongside if middle_of(cut, close) == problem.at)
    shape, other = cut.shapes.polylines[close.first], cut.shapes.polylines[close.second]
    points: list[Point] = []
    marks: list[Mark] = []
    done_m = 0.0
    for offset_m in (close.start_m + 4, close.end_m - 4):
        other_m = other.nearest(shape.point_at(offset_m))[1]
        frog = other.point_at(other_m)
        points += (*shape.part(done_m, offset_m - 3), frog)
        done_m = offset_m + 3
        pairs = tuple(
            (
                heading_deg(frog, own.point_at(at_m - far_m)),
                heading_deg(frog, own.point_at(at_m + far_m)),
            )
            for own, at_m, far_m in ((shape, offset_m, 3), (other, other_m, 1))
        )
        marks.append(Mark(layout.next_id() + len(marks), "", frog, "stated", None, pairs))
    points += shape.part(done_m, shape.length_m)
    return added(updated(layout, replace(cut.lines[close.first], points=tuple(points))), *marks)


def _protected(layout: Layout, at: Point, junction: Point) -> Layout:
    towards_deg = heading_deg(at, junction)
    heading = min(_headings(layout, at), key=lambda deg: angle_deg(deg, towards_deg))
    name = next_name("S", [*layout.signals, *layout.ends])
    return added(layout, Signal(layout.next_id(), name, at, heading))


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
