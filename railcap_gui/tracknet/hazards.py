"""Track that can be read, but on which trains would meet with nothing to keep them apart."""

import math
from collections.abc import Iterator, Sequence

from railcap_gui.layout.geometry import ON_TRACK_M, Polyline
from railcap_gui.layout.model import Mark, Point
from railcap_gui.tracknet.contacts import INTERLACED_M, Alongside
from railcap_gui.tracknet.pieces import Cut
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.steps import Step, reverse, steps_on
from railcap_gui.tracknet.topology import Topology

# A boundary this near a junction stands for the signal that guards it, just outside the drawing.
_BOUNDARY_AS_SIGNAL_M = 1500.0
_HOME_M = 100.0
_DECK_REACH_M = 50.0


def middle_of(cut: Cut, close: Alongside) -> Point:
    return cut.shapes.polylines[close.first].point_at((close.start_m + close.end_m) / 2)


def levels_marked(cut: Cut, marks: Sequence[Mark]) -> dict[Alongside, Mark]:
    """A bridge on a stretch where two tracks keep close says that one is above the other."""
    if not cut.alongside:
        return {}
    bridges = [mark for mark in marks if mark.kind == "bridge" and not mark.connections]
    hits = cut.shapes.near([mark.at for mark in bridges], ON_TRACK_M + INTERLACED_M)
    on_line: dict[int, list[tuple[float, Mark]]] = {}
    for mark, found in zip(bridges, hits, strict=True):
        for hit in found:
            on_line.setdefault(hit.polyline, []).append((hit.offset_m, mark))
    return {
        close: mark
        for close in cut.alongside
        for offset_m, mark in on_line.get(close.first, ())
        if close.start_m <= offset_m <= close.end_m
    }


def interlaced(net: Topology, cut: Cut, apart: dict[Alongside, Mark]) -> Iterator[Problem]:
    """Gauntlet track. The legs of a switch are as close, but their routes conflict already."""
    found = [close for close in cut.alongside if close not in apart]
    on_line: dict[int, list[int]] = {}
    for number, segment in enumerate(net.segments if found else ()):
        on_line.setdefault(segment.line.id, []).append(number)

    bridges = {node: m for m in (net.meetings if found else ()) if m.is_bridge for node in m.nodes}

    def shared_places(line_id: int, offset_m: float, at: Point, reach_m: float) -> set[int]:
        """The junctions that a track leads to, and a bridge whose deck is a line of its own."""
        nodes = [
            net.end_node(step)
            for number in on_line.get(line_id, ())
            if net.segments[number].start_m <= offset_m <= net.segments[number].end_m
            for first in steps_on(number)
            for step in net.plain_run(first)
        ]
        decks = (bridges[n.index] for n in nodes if n.index in bridges)
        near = {deck.nodes[0] for deck in decks if math.dist(deck.at, at) <= reach_m}
        return near | {node.index for node in nodes if node.is_junction}

    for close in found:
        first, second = cut.lines[close.first], cut.lines[close.second]
        if first.length_m or second.length_m:
            continue  # Not drawn to scale.
        at = middle_of(cut, close)
        other_m = cut.shapes.polylines[close.second].nearest(at)[1]
        around = at, close.end_m - close.start_m + _DECK_REACH_M
        places = shared_places(first.id, (close.start_m + close.end_m) / 2, *around)
        if places & shared_places(second.id, other_m, *around):
            continue
        cause = (
            f"Lines {first.name} and {second.name} lie as little as {close.gap_m:.2f} m apart for "
            f"{close.end_m - close.start_m:,.0f} m, but trains on them do not conflict"
        )
        remedy = "Make them conflict, mark a bridge if one is above the other, or move them apart"
        yield Problem("interlaced", cause, remedy, at, (first.id, second.id))


def unprotected(net: Topology) -> Iterator[Problem]:
    """Trains from a far boundary that run into other track, in a layout that has signals."""
    guarded = {place.arriving for place in net.signals}
    for node in net.nodes if net.signals else ():
        if not node.inbound or (node.end and node.end.regular == "out"):
            continue
        run = min(_to_merges(net, node.legs[0], guarded), key=net.length_m, default=[])
        if (length_m := round(net.length_m(run), 2)) > _BOUNDARY_AS_SIGNAL_M:
            junction = net.end_node(run[-1])
            cause = (
                f"No signal protects {junction.label} from trains that enter at {node.name}, so "
                f"each holds it from {length_m:,.0f} m away"
            )
            shape = Polyline(net.points(run))
            last = Polyline(net.points([*net.plain_run(reverse(run[-1]))]))
            before_m = min(_HOME_M, last.length_m / 2)
            target = shape.point_at(shape.length_m - before_m)
            line = net.segment(run[-1]).line
            remedy = "Place a signal before it, or make the boundary outbound only"
            yield Problem("unprotected", cause, remedy, junction.at, (line.id,), target)


def _to_merges(net: Topology, first: Step, guarded: set[Step | None]) -> Iterator[list[Step]]:
    """The runs that reach other track before any signal, going straight on at facing switches."""
    before: dict[Step, Step] = {}
    waiting = [first]
    for step in waiting:
        if step in guarded or not net.allows(step):
            continue
        node, back = net.end_node(step), reverse(step)
        ways = [way for way in node.passages if back in (way.first, way.second)]
        if 0 < len(ways) < len(node.passages):
            run = [step]
            while run[-1] != first:
                run.append(before[run[-1]])
            yield run[::-1]
            continue
        for way in ways:
            onward = way.second if way.first == back else way.first
            if not way.branches and onward not in before:
                before[onward] = step
                waiting.append(onward)
