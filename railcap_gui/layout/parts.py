"""Edits on parts of a layout: split, join, copy, paste, mirror and rotate."""

import math
from collections.abc import Callable, Collection
from itertools import count

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.edits import added, next_name, updated, without
from railcap_gui.layout.following import Follower
from railcap_gui.layout.geometry import TOUCH_M, Polyline
from railcap_gui.layout.hits import OnLine, Vertex
from railcap_gui.layout.mapping import all_points, mapped
from railcap_gui.layout.model import Layout, LayoutObject, Line, Mark, Note, Point, Stop

_OPPOSITE = {"forward": "backward", "backward": "forward", "both": "both"}


def deleted(layout: Layout, ids: Collection[int]) -> Layout:
    """Takes with each line the signals, stops and marks that stood on it."""
    follower = Follower(layout)
    gone = {
        t for t in follower.turnouts_on(ids) if sum(n not in ids for n in follower.legs(t.at)) < 3
    }
    kept = tuple(turnout for turnout in layout.turnouts if turnout not in gone)
    return replace(without(layout, follower.without(ids)), turnouts=kept)


def with_vertex(layout: Layout, on: OnLine) -> Layout:
    points = on.line.points
    return updated(
        layout, replace(on.line, points=(*points[: on.edge + 1], on.at, *points[on.edge + 1 :]))
    )


def without_vertex(layout: Layout, line: Line, index: int) -> Layout:
    # It is first moved into line with its neighbours, so that what is attached comes along.
    before, after = line.points[index - 1], line.points[index + 1]
    straight = Polyline([before, after])
    share = (
        math.dist(before, line.points[index])
        / Polyline(line.points[index - 1 : index + 2]).length_m
    )
    vertex: Vertex = (line.id, index)
    layout = Follower(layout).reshaped({vertex: straight.point_at(share * straight.length_m)})
    return updated(layout, replace(line, points=line.points[:index] + line.points[index + 1 :]))


def split(layout: Layout, on: OnLine) -> Layout:
    line, shape = on.line, Polyline(on.line.points)
    if not 1 < on.offset_m < shape.length_m - 1:
        raise InputError("a line cannot be split at its end")

    def part(start_m: float, end_m: float) -> Line:
        stated_m = line.length_m and line.length_m * (end_m - start_m) / shape.length_m
        return replace(line, points=shape.part(start_m, end_m), length_m=stated_m)

    name = _fresh(line, layout)
    rest = replace(part(on.offset_m, shape.length_m), id=layout.next_id(), name=name)
    return added(updated(layout, part(0, on.offset_m)), rest)


def turned(line: Line) -> Line:
    """The same track, drawn from its other end."""
    if line.speed_back_kmh:
        line = replace(line, speed_kmh=line.speed_back_kmh, speed_back_kmh=line.limit_kmh)
    return replace(
        line,
        points=line.points[::-1],
        direction=_OPPOSITE[line.direction],
        gradient_permille=0.0 - line.gradient_permille,
    )


def joined(layout: Layout, ids: Collection[int]) -> Layout:
    """Makes one line of lines that meet end to end and are alike, so that nothing is lost."""
    rest = [line for line in layout.lines if line.id in ids]
    if len(rest) < 2:
        raise InputError("select two or more lines that meet end to end")
    whole = rest.pop(0)
    while rest:
        ways = [way for line in rest for way in (line, turned(line))]
        after = next((w for w in ways if math.dist(whole.points[-1], w.points[0]) <= TOUCH_M), None)
        other = after or next(
            (w for w in ways if math.dist(whole.points[0], w.points[-1]) <= TOUCH_M), None
        )
        if other is None:
            raise InputError(f"line {rest[0].name} does not meet line {whole.name} end to end")
        drawn_m = [Polyline(line.points).length_m for line in (whole, other)]
        scales = [(n.length_m or m) / m for n, m in zip((whole, other), drawn_m, strict=True)]
        for what, same in (
            ("direction", whole.direction == other.direction),
            ("speed", whole.limit_kmh == other.limit_kmh),
            ("speed", whole.limit_back_kmh == other.limit_back_kmh),
            ("gradient", whole.gradient_permille == other.gradient_permille),
            ("electrification", whole.electrified == other.electrified),
            ("the scale of their stated length", math.isclose(*scales, rel_tol=1e-3)),
        ):
            if not same:
                raise InputError(f"lines {whole.name} and {other.name} differ in {what}")
        first, second = (whole, other) if after else (other, whole)
        stated_m = (whole.length_m or drawn_m[0]) + (other.length_m or drawn_m[1])
        length_m = stated_m if whole.length_m or other.length_m else None
        whole = replace(whole, points=first.points + second.points[1:], length_m=length_m)
        rest = [line for line in rest if line.id != other.id]
    merged = {line.id for line in layout.lines if line.id in ids} - {whole.id}
    return without(updated(layout, whole), merged)


def copied(layout: Layout, ids: Collection[int]) -> Layout:
    """The selected objects, with what stands on the selected lines."""
    follower = Follower(layout)
    taken = set(ids)
    for item in layout.point_objects():
        on = [anchor.line in ids for anchor in follower.anchors(item.at)]
        if on and (all(on) if isinstance(item, Mark | Note) else on[0]):
            taken.add(item.id)
    # A switch goes with its branch, and a slip with both of its lines.
    turnouts = tuple(
        turnout
        for turnout in follower.turnouts_on(ids)
        for legs in [follower.legs(turnout.at)]
        if all(n in ids for n in legs) or any(n in ids and legs.count(n) == 1 for n in legs)
    )
    return added(
        Layout(turnouts=turnouts), *(item for item in layout.objects() if item.id in taken)
    )


def _fresh(item: LayoutObject, layout: Layout) -> str:
    """The item's name if that is free; otherwise the next of its series."""
    rivals: list[LayoutObject] = [*layout.signals, *layout.ends]
    if isinstance(item, Line | Stop | Mark):
        rivals = [other for other in layout.objects() if type(other) is type(item)]
    if not item.name or all(other.name != item.name for other in rivals):
        return item.name
    return next_name(item.name.rstrip("0123456789"), rivals)


def pasted(layout: Layout, part: Layout, by: Point) -> Layout:
    """Names are kept where they are free, so that the traffic still finds them."""
    ids = count(layout.next_id())
    part = mapped(part, lambda at: (at[0] + by[0], at[1] + by[1]))
    layout = replace(layout, turnouts=(*layout.turnouts, *part.turnouts))
    for item in part.objects():
        layout = added(layout, replace(item, id=next(ids), name=_fresh(item, layout)))
    return layout


def rotated(layout: Layout, ids: Collection[int], by_deg: float) -> Layout:
    """Anticlockwise, about the middle of the selection."""
    turn = complex(math.cos(math.radians(by_deg)), math.sin(math.radians(by_deg)))
    return _transformed(layout, ids, lambda z: z * turn, lambda deg: (deg + by_deg) % 360)


def mirrored(layout: Layout, ids: Collection[int], axis_deg: float) -> Layout:
    """In the line with this heading through the middle of the selection."""
    turn = complex(math.cos(math.radians(2 * axis_deg)), math.sin(math.radians(2 * axis_deg)))
    return _transformed(
        layout, ids, lambda z: z.conjugate() * turn, lambda deg: (2 * axis_deg - deg) % 360
    )


def _transformed(
    layout: Layout,
    ids: Collection[int],
    change: Callable[[complex], complex],
    heading: Callable[[float], float],
) -> Layout:
    """The part moves as one body. Other track is not bent to follow it."""
    part = copied(layout, ids)
    xs, ys = zip(*all_points(part), strict=True)
    middle = complex(min(xs) + max(xs), min(ys) + max(ys)) / 2

    def point(at: Point) -> Point:
        z = change(complex(*at) - middle) + middle
        return round(z.real, 9), round(z.imag, 9)

    moved = mapped(part, point, heading)
    stayed = (turnout for turnout in layout.turnouts if turnout not in part.turnouts)
    return replace(updated(layout, *moved.objects()), turnouts=(*stayed, *moved.turnouts))
