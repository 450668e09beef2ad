"""Whole pieces of railway, signals and all. Each function takes a layout and returns a new one.

`start` and `end` are points on one track, and `left_m` is to the left of the way from one to the
other. What cannot be built cleanly is refused with an InputError that says why.
"""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout import shapes
from railcap_gui.layout.alignments import Alignment, alignment_at, alignments_of
from railcap_gui.layout.edits import added, next_name, updated, without
from railcap_gui.layout.flyovers import Flyover, flyovers
from railcap_gui.layout.geometry import ON_TRACK_M, ahead, angle_deg, real_length_m
from railcap_gui.layout.hits import Hits
from railcap_gui.layout.model import End, Layout, Point, Stop, Turnout
from railcap_gui.layout.snapping import TURNOUT_SPEED_KMH
from railcap_gui.layout.view import main_axis_deg
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.marking import end_of
from railcap_gui.tracknet.names import unique
from railcap_gui.tracknet.ramps import DECK_M, USUAL_HEIGHT_M, USUAL_PERMILLE, with_ramps
from railcap_gui.tracknet.signalling import STARTER_M, junctions_at, with_blocks, with_signals

STEEPEST_PERMILLE = 40.0
"""As on suburban lines. A heavy train that cannot climb it is reported as not carried."""
_MOST_TRIES = 3
_DOUBLE_LINE_M = 7.0


def with_passing_loop(
    layout: Layout, start: Point, end: Point, left_m: float = 4.5, ratio: float = 12.0
) -> Layout:
    """A loop with its signals. It and the track beside it are station tracks without platform."""
    return with_passing_station(layout, start, end, left_m, ratio, 0.0, both_tracks=False)


def with_passing_station(
    layout: Layout,
    start: Point,
    end: Point,
    left_m: float = 4.5,
    ratio: float = 12.0,
    platform_m: float = 300.0,
    both_tracks: bool = True,
) -> Layout:
    """A loop, stops and signals. With `both_tracks` a double line gets a loop on each side."""
    stretch = _stretch(layout, start, end)
    tracks = [(stretch, left_m)]
    if both_tracks and (twin := _twin(layout, stretch)):
        outwards_m = math.copysign(left_m, stretch.locate(twin.shape.points[0])[1])
        tracks = [(stretch, -outwards_m), (twin, outwards_m)]
    made, places = layout, []
    for main, aside_m in tracks:
        made = shapes.with_loop(made, main, aside_m, ratio)
        needed_m = 2 * (abs(aside_m) * ratio + STARTER_M) + platform_m
        if main.length_m < needed_m:
            what = f"a platform of {platform_m:g} m" if platform_m else "its signals"
            raise InputError(f"with {what} it needs at least {needed_m:,.0f} m along the track")
        loop = Alignment(made.lines[-1:])
        places.append(loop.point_at(loop.length_m / 2))
        if not any(main.passes(stop.at) for stop in layout.stops):
            places.append(main.point_at(main.length_m / 2))
    up = ahead((0.0, 0.0), main_axis_deg(layout) + 90, 1)
    for at in sorted(places, key=lambda at: -(at[0] * up[0] + at[1] * up[1])):
        made = added(made, Stop(made.next_id(), next_name("", made.stops), at, platform_m))
    return _finished(layout, made)


def with_platform_track(
    layout: Layout, beside: Alignment, points: Sequence[Point], ratio: float, stop: Stop, bay: bool
) -> Layout:
    """One more track for a station, along these points, with this stop. A bay ends at a buffer."""
    made = shapes.with_line_along(layout, beside, points, ratio)
    if bay:
        made = updated(made, replace(made.lines[-1], direction="both"))
        made = added(made, End(made.next_id(), "", points[-1], "buffer"))
    track = Alignment(made.lines[-1:])
    at = track.point_at(track.locate(stop.at)[0])
    return _finished(layout, added(made, replace(stop, id=made.next_id(), at=at)))


def with_flyover(
    layout: Layout, start: Point, end: Point, ratio: float = 12.0, row_m: float = 4.5
) -> Layout:
    """From one track to another, bridging all between. It has signals if the layout has any.

    Its ramps are the usual ones where there is room, and else as gentle as they can be.
    """
    room_m, refusal = 0.0, None
    for courses in flyovers(layout, start, end, ratio, row_m):
        room_m = max(room_m, *(one.room_m - DECK_M for one in courses))
        fitting = [one for one in courses if _ramp_permille(one) <= STEEPEST_PERMILLE]
        fitting.sort(key=lambda one: (len(one.bridges), _ramp_permille(one), len(one.line.points)))
        for one in fitting[:_MOST_TRIES]:
            try:
                return _finished(layout, _lifted(layout, one), signals=bool(layout.signals))
            except InputError as error:
                refusal = refusal or error
    ramp_m = 1000 * USUAL_HEIGHT_M / STEEPEST_PERMILLE
    raise refusal or InputError(
        f"at {STEEPEST_PERMILLE:g} ‰ a ramp needs {ramp_m:,.0f} m, "
        f"but there are {room_m:,.0f} m; move its ends further from the bridge"
    )


def _ramp_permille(flyover: Flyover) -> float:
    ramp_m = max(flyover.room_m - DECK_M, 1.0)
    return max(math.ceil(2000 * USUAL_HEIGHT_M / ramp_m) / 2, USUAL_PERMILLE)


def _lifted(layout: Layout, flyover: Flyover) -> Layout:
    made = flyover.built_on(layout)
    net = Derived(made).net
    nodes = [net.nodes[i] for meeting in net.meetings if meeting.is_bridge for i in meeting.nodes]
    deck = [n.index for n in nodes if net.segment(n.legs[0]).line.id == flyover.line.id]
    if len(deck) != len(flyover.bridges):
        raise InputError("it would not cross the other tracks cleanly; move along the track")
    permille = _ramp_permille(flyover)
    return with_ramps(made, net, net.nodes[deck[0]], USUAL_HEIGHT_M, permille, deck)


def with_second_track(
    layout: Layout, start: Point, end: Point, left_m: float = 4.5, ratio: float = 12.0
) -> Layout:
    """At the line's own speed, and with signals if the layout has any.

    At a boundary it gets one of its own, which answers to the same name. Abreast of the corner of
    a loop it carries that loop on. Elsewhere it joins by a turnout.
    """
    stretch, derived = _stretch(layout, start, end), Derived(layout)
    ends_m = (0.0, stretch.length_m)
    tips, abreast = ([stretch.point_at(m, aside_m) for m in ends_m] for aside_m in (0.0, left_m))
    boundaries = [node for node in derived.net.nodes if node.kind == "boundary"]
    open_ends = [
        next((n for n in boundaries if math.dist(n.at, tip) < ON_TRACK_M), None) for tip in tips
    ]
    corners = [point for line in layout.lines for point in line.points]
    joins = [next((c for c in corners if math.dist(c, at) < ON_TRACK_M), None) for at in abreast]
    first, last = (not (node or join) for node, join in zip(open_ends, joins, strict=True))
    level = shapes.between_turnouts(stretch, left_m, ratio, (first, last))
    made = shapes.with_parallel(layout, level, left_m)
    lines = list(made.lines[len(layout.lines) :])
    ramps_m = (stretch.locate(level.shape.points[0])[0], stretch.locate(level.shape.points[-1])[0])
    for side, turnout in ((0, first), (-1, last)):
        points = lines[side].points[:: 1 if side == 0 else -1]
        stated_m = lines[side].length_m
        if turnout:
            points = (tips[side], *points)
            stated_m = stated_m and real_length_m(lines[side]) + abs(ends_m[side] - ramps_m[side])
        elif join := joins[side]:
            points = (join, *points[1:])
        points = points[:: 1 if side == 0 else -1]
        lines[side] = replace(lines[side], points=points, length_m=stated_m)
    made = added(layout, *lines)
    for side, turnout in ((0, first), (-1, last)):
        if turnout and ratio in TURNOUT_SPEED_KMH:
            stated = Turnout(tips[side], TURNOUT_SPEED_KMH[ratio])
            made = replace(made, turnouts=(*made.turnouts, stated))
        elif node := open_ends[side]:
            old = end_of(made, node)
            old = replace(old, name=node.name, group=old.group or node.name)
            made = added(without(made, {old.id}), old)
            name = unique(f"{node.name} 2", set(derived.places.names()))
            at = lines[side].points[side]
            made = added(made, End(made.next_id(), name, at, "boundary", old.direction, old.group))
    return _finished(layout, made, signals=bool(layout.signals))


def with_block_signals(layout: Layout, start: Point, end: Point, block_m: float) -> Layout:
    """For trains from `start` to `end`, in equal blocks of at most this length."""
    alignment = alignment_at(layout, start, end)
    if alignment.locate(end)[0] < alignment.locate(start)[0]:
        alignment = alignment.reversed()
    start_m, end_m = alignment.locate(start)[0], alignment.locate(end)[0]
    if not alignment.allows((start_m + end_m) / 2):
        raise InputError("trains run the other way on this track")
    return with_blocks(Derived(layout), alignment, start_m, end_m, block_m)


def _stretch(layout: Layout, start: Point, end: Point) -> Alignment:
    alignment = alignment_at(layout, start, end)
    if not alignment.passes(end):
        raise InputError("both ends must lie on one track")
    return alignment.part(alignment.locate(start)[0], alignment.locate(end)[0])


def _twin(layout: Layout, stretch: Alignment) -> Alignment | None:
    """The other track of a double line, over the same stretch and the same way."""
    middle_m, tips = stretch.length_m / 2, (stretch.shape.points[0], stretch.shape.points[-1])
    across = (stretch.point_at(middle_m, side * _DOUBLE_LINE_M) for side in (1, -1))
    found = []
    for on in Hits(layout).crossings(*across):
        off_deg = angle_deg(on.heading_deg, stretch.heading_at(middle_m))
        if stretch.passes(on.at) or min(off_deg, 180 - off_deg) > 2:
            continue
        other = alignments_of(layout.lines).through(on.line)
        apart_m = [other.shape.nearest(tip)[0] for tip in tips]
        if min(apart_m) > 2 * ON_TRACK_M and max(apart_m) <= _DOUBLE_LINE_M:
            found.append(other.part(*(other.locate(tip)[0] for tip in tips)))
    return found[0] if len(found) == 1 else None


def _finished(before: Layout, made: Layout, signals: bool = True) -> Layout:
    """Refuses new problems and new flat crossings, and guards the new switches."""
    derived, new = Derived(made), made.by_id().keys() - before.by_id().keys()
    net = derived.net
    for problem in net.problems:
        if new.intersection(problem.objects) and not (signals and problem.kind == "unprotected"):
            overlap = problem.kind == "overlap"
            raise InputError("there is a track there already" if overlap else problem.cause)
    junctions = junctions_at(net, {line.id for line in made.lines} & new)
    if any(net.nodes[node].kind != "switch" for node in junctions):
        raise InputError("it would cross another track on the level")
    return with_signals(derived, junctions) if signals else made
