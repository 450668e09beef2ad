"""What a diamond could become, and flyovers that take trains over a full junction."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate

from railcap_gui.design.changes.model import Change, Move, Wording
from railcap_gui.design.changes.rooms import Link
from railcap_gui.design.changes.site import Site
from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import ON_TRACK_M, Polyline
from railcap_gui.layout.model import Layout, Point
from railcap_gui.tracknet import marking
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.ramps import USUAL_HEIGHT_M, USUAL_PERMILLE, tracks_over, with_ramps
from railcap_gui.tracknet.steps import Step, reverse
from railcap_gui.tracknet.topology import Meeting, Node, Topology
from railcap_gui.tracknet.works import STEEPEST_PERMILLE, with_flyover
from railcap_gui.wording import listed

_NEXT_M = 200.0
_APPROACH_M = 450.0
"""From the end of a flyover to the first switch that it takes trains past."""
_THROAT_M = 400.0
_MOST_FLYOVERS = 4


def slips_at(net: Topology, meeting: Meeting) -> Iterator[tuple[marking.Crossing, list[Link]]]:
    """Each with the ways that it adds."""
    now, connected = marking.crossing_now(net, meeting), marking.connected(net, meeting)
    if now and now.kind in ("diamond", "single_slip"):
        for crossing, pairs in marking.crossings(meeting).items():
            if pairs > connected:
                added = sorted(pairs - connected)
                yield crossing, [x for a, b in added for x in ((reverse(a), b), (reverse(b), a))]


def can_be_bridged(net: Topology, meeting: Meeting) -> bool:
    """The two halves of a scissors leave no room for it."""
    now = marking.crossing_now(net, meeting)
    lines = (net.segment(leg).line for leg in meeting.legs)
    return bool(now and now.kind == "diamond") and any(line.kind != "crossover" for line in lines)


def _meeting_at(net: Topology, at: Point) -> Meeting:
    found = next((m for m in net.meetings if math.dist(m.at, at) <= ON_TRACK_M), None)
    if found is None:
        raise InputError("no tracks cross there")
    return found


def altered(layout: Layout, at: Point, crossing: marking.Crossing) -> Layout:
    return marking.with_crossing(layout, _meeting_at(Derived(layout).net, at), crossing)


def _bridged(layout: Layout, places: Sequence[Point]) -> Layout:
    """With the gentlest ramps that fit before the next switches. If none do, it has none."""
    for at in places:
        layout = altered(layout, at, marking.Crossing("bridge"))
    net = Derived(layout).net
    meetings = [_meeting_at(net, at) for at in places]
    deck = [node for meeting in meetings for node in meeting.nodes]
    for permille in (USUAL_PERMILLE, 25.0, STEEPEST_PERMILLE):
        for node in tracks_over(net, meetings[0]):
            ends = {net.end_node(step).index for leg in node.legs for step in net.plain_run(leg)}
            if all(ends.intersection(meeting.nodes) for meeting in meetings[1:]):
                with suppress(InputError):
                    return with_ramps(layout, net, node, USUAL_HEIGHT_M, permille, deck)
    return layout


def bridges(site: Site) -> Iterator[Move]:
    """For each diamond on which trains cross, alone and with those next to it on one track."""
    net, of = site.net, site.derived.sections.of
    nodes = [net.nodes[m.nodes[0]] for m in net.meetings if can_be_bridged(net, m)]
    nodes = [n for n in nodes if len(site.steps_in(of[~n.index])) > 1]
    nodes.sort(key=lambda node: -site.prices.get(of[~node.index], 0.0))
    seen = set()
    for node in nodes:
        rows = ([node, *_next(net, w.first), *_next(net, w.second)] for w in node.passages)
        for row in (*rows, [node]):
            places = tuple(sorted(one.at for one in row))
            if places not in seen and all(any(one is n for n in nodes) for one in row):
                seen.add(places)
                names = f"diamond{'s' * (len(row) > 1)} {listed([one.name for one in row])}"
                wording = Wording("bridge", f"for {names}", "let", "trains cross at the same time")
                change = Change("bridge", places, wording, partial(_bridged, places=places))
                yield Move((change,), places)


def _next(net: Topology, leg: Step) -> Iterator[Node]:
    along_m = 0.0
    for step in net.plain_run(leg, across_diamonds=True):
        along_m += net.segment(step).length_m
        if along_m > _NEXT_M:
            return
        if net.end_node(step).kind == "diamond":
            along_m = 0.0
            yield net.end_node(step)


def flyovers(site: Site) -> Iterator[Move]:
    """From before a full throat to after it, for trains that cross others' way there."""
    net, of, seen = site.net, site.derived.sections.of, set[Point]()
    for steps in dict.fromkeys(run.steps for path in site.paths for run in path.runs):
        along_m = list(accumulate(net.segment(step).length_m for step in steps))
        turning = [
            (m, node)
            for m, step, onward in zip(along_m, steps, steps[1:], strict=False)
            for node in [net.end_node(step)]
            if node.is_junction
            and (node.kind != "switch" or site.derived.graph.branches((step, onward)))
        ]
        for m, node in (one for one in turning if of[~one[1].index] in site.hot):
            near_m = [other for other, _ in turning if abs(other - m) < _THROAT_M]
            first_m, last_m = min(near_m) - _APPROACH_M, max(near_m) + _APPROACH_M
            if len(near_m) < 2 or first_m < 0 or last_m > along_m[-1]:
                continue
            start, end = (_point_at(net, steps, m) for m in (first_m, last_m))
            if {start, end}.isdisjoint(seen) and len(seen) < 2 * _MOST_FLYOVERS:
                seen |= {start, end}
                wording = Wording(
                    "flyover", site.where(node.at), "take", f"trains past {node.label}"
                )
                build = partial(
                    with_flyover, start=start, end=end, ratio=site.ratio, row_m=site.row_m
                )
                yield Move((Change("bridge", (start, end), wording, build),), (start, end))


def _point_at(net: Topology, steps: Sequence[Step], along_m: float) -> Point:
    for step in steps:
        if along_m <= (length_m := net.segment(step).length_m):
            break
        along_m -= length_m
    shape = Polyline(net.points([step]))
    return shape.point_at(along_m / length_m * shape.length_m)
