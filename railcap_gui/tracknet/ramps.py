"""The ramps of a bridge, as an edit: gradients on one of the tracks that cross there."""

from collections.abc import Collection, Iterator
from math import ceil, copysign
from typing import NamedTuple

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.edits import updated
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.hits import OnLine
from railcap_gui.layout.model import Layout, Line
from railcap_gui.layout.parts import split
from railcap_gui.tracknet.steps import Step, is_backward
from railcap_gui.tracknet.topology import Meeting, Node, Topology

USUAL_HEIGHT_M = 7.5
"""Rail to rail, over a track with wires."""
USUAL_PERMILLE = 12.5
DECK_M = 15.0
"""How far the track stays level beyond one that it crosses."""
_SLIVER_M = 1.01


class Ramp(NamedTuple):
    height_m: float
    """Of the bridge above the ramp's foot. Below 0 for a dive-under."""
    permille: float
    foot_m: float
    """From the bridge."""


def tracks_over(net: Topology, meeting: Meeting) -> list[Node]:
    """The plain tracks of a bridge, the one that stands highest first, or else the last drawn."""
    nodes = [net.nodes[i] for i in meeting.nodes if net.nodes[i].kind == "joint"]

    def rank(node: Node) -> tuple[float, int]:
        return sum(ramp.height_m for ramp in ramps_of(net, node) if ramp), max(node.legs)

    return sorted(nodes, key=rank, reverse=True)


def ramps_of(net: Topology, node: Node) -> list[Ramp | None]:
    """On each side, the even slope that follows a level deck."""
    found: list[Ramp | None] = []
    for leg in node.legs:
        permille = length_m = foot_m = 0.0
        for step, _, end_m in _outwards(net, leg):
            if length_m and net.gradient_permille(step) != permille:
                break
            if permille := net.gradient_permille(step):
                length_m += net.segment(step).length_m
                foot_m = end_m
            elif end_m > 20 * DECK_M:
                break
        is_ramp = length_m and not net.gradient_permille(leg)
        found.append(Ramp(-permille * length_m / 1e3, abs(permille), foot_m) if is_ramp else None)
    return found


def _outwards(net: Topology, leg: Step) -> Iterator[tuple[Step, float, float]]:
    """Each step up to the next junction or end, with its distances from the bridge."""
    at_m = 0.0
    for step in net.plain_run(leg):
        yield step, at_m, (at_m := at_m + net.segment(step).length_m)


def with_ramps(
    layout: Layout,
    net: Topology,
    node: Node,
    height_m: float,
    permille: float,
    deck: Collection[int] = (),
) -> Layout:
    """Lifts a track over a bridge, in place of the ramps that it has. A height of 0 removes them.

    The deck reaches over further tracks that a ramp would not clear, and to the nodes in `deck`.
    """
    ramp_m = abs(height_m) / permille * 1000
    crossed = {index for meeting in net.meetings if meeting.is_bridge for index in meeting.nodes}
    stretches: dict[int, list[tuple[float, float, float]]] = {}
    for leg, old in zip(node.legs, ramps_of(net, node), strict=True):
        steps, deck_m = list(_outwards(net, leg)), DECK_M
        for step, _, end_m in steps:
            reached = net.end_node(step).index
            if reached in deck or (reached in crossed and end_m < deck_m + ramp_m):
                deck_m = end_m + DECK_M
        last, _, room_m = steps[-1]
        if ramp_m and deck_m + ramp_m > room_m + _SLIVER_M:
            raise _no_room(net.end_node(last), height_m, ramp_m, room_m - deck_m)
        wanted = [(0.0, max(old.foot_m if old else 0.0, deck_m if ramp_m else 0.0), 0.0)]
        wanted.append((deck_m, deck_m + ramp_m, -copysign(permille, height_m)))
        for from_m, to_m, rising in wanted:
            for step, start_m, end_m in steps:
                if min(to_m, end_m) > max(from_m, start_m):
                    shares = [(x - start_m) / (end_m - start_m) for x in (from_m, to_m)]
                    line = net.segment(step).line
                    stretches.setdefault(line.id, []).append(_on_line(net, step, shares, rising))
    for line in layout.lines:
        if line.id in stretches:
            layout = _graded(layout, line, stretches[line.id])
    return layout


def _no_room(end: Node, height_m: float, ramp_m: float, room_m: float) -> InputError:
    cause = f"a ramp needs {ramp_m:,.0f} m, but there are {max(room_m, 0):,.0f} m to {end.label}"
    if room_m > 10 * abs(height_m):
        cause += f"; it would fit at {ceil(abs(height_m) / room_m * 1e4) / 10:g} ‰"
    return InputError(cause)


def _on_line(
    net: Topology, step: Step, shares: list[float], rising: float
) -> tuple[float, float, float]:
    """Part of a step and its gradient, as its line has them: drawn offsets, rising with them."""
    segment = net.segment(step)
    if is_backward(step):
        shares, rising = [1 - share for share in reversed(shares)], 0.0 - rising
    a, b = (segment.start_m + min(max(s, 0), 1) * (segment.end_m - segment.start_m) for s in shares)
    return a, b, rising


def _graded(layout: Layout, line: Line, stretches: list[tuple[float, float, float]]) -> Layout:
    """Splits a line where its gradient is to change. Later stretches overrule earlier ones."""
    shape = Polyline(line.points)

    def wanted(at_m: float) -> float:
        found = (rising for a, b, rising in reversed(stretches) if a <= at_m <= b)
        return next(found, line.gradient_permille)

    cuts_m = [0.0]
    for at_m in sorted({x for a, b, _ in stretches for x in (a, b)}):
        inside = cuts_m[-1] + _SLIVER_M < at_m < shape.length_m - _SLIVER_M
        if inside and wanted(at_m - 0.01) != wanted(at_m + 0.01):
            cuts_m.append(at_m)
    rest = line
    for start_m, end_m in zip(cuts_m, [*cuts_m[1:], shape.length_m], strict=True):
        rest = replace(rest, gradient_permille=wanted((start_m + end_m) / 2))
        layout = updated(layout, rest)
        if end_m < shape.length_m:
            own = Polyline(rest.points)
            layout = split(
                layout, OnLine(rest, own.index_at(end_m - start_m), shape.point_at(end_m))
            )
            rest = layout.lines[-1]
    return layout
