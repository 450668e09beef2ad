"""Makes a schematic into a layout of its own, which reads as the same railway.

A line's stated length is spread evenly along it, so lines are cut wherever the scale changes.
The parts keep their line's name.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import Polyline, angle_deg
from railcap_gui.layout.model import Layout, Line, Mark, NodeName, Point, RouteRule
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.marking import Crossing, crossing_now
from railcap_gui.tracknet.routes import Route
from railcap_gui.tracknet.schematic.deriving import Schematic, schematic_of
from railcap_gui.tracknet.schematic.projection import Projection
from railcap_gui.tracknet.schematic.shaping import corners
from railcap_gui.tracknet.topology import Meeting, Topology
from railcap_gui.wording import listed

_THROUGH_SHARE = 0.4
_MOST_VARIANTS = 10_000


@dataclass(slots=True)
class _Part:
    line: Line
    points: list[Point]
    length_m: float

    @property
    def scale(self) -> float:
        return self.length_m / Polyline(self.points).length_m

    def cut_off(self, drawn_m: float, real_m: float, at_end: bool) -> list[Point]:
        shape = Polyline(self.points)
        cut_m = shape.length_m - drawn_m if at_end else drawn_m
        first, second = list(shape.part(0, cut_m)), list(shape.part(cut_m, shape.length_m))
        self.points, self.length_m = first if at_end else second, self.length_m - real_m
        return second if at_end else first


def redrawn(
    layout: Layout,
    row_m: float = 4.5,
    ratio: float = 12.0,
    schematic: Schematic | None = None,
    progress: Progress = no_progress,
) -> Layout:
    """It is read back, and refused unless routes, conflicts, stations and lengths are the same."""
    derived = Derived(layout)
    schematic = schematic or schematic_of(derived, row_m, ratio)
    projection = Projection(derived, schematic)
    true, net = derived.net, projection.net
    ids = count(derived.layout.next_id())
    meetings = {meeting.nodes[0]: meeting for meeting in net.meetings}
    pairs = [(old, meetings[i]) for old in true.meetings for i in old.nodes if i in meetings]
    read = {meeting.mark.id for meeting in true.meetings if meeting.mark}
    # Stations are found by distance, which a schematic does not keep.
    stations = {track.stop.id: derived.stations.of(track).name for track in true.tracks}
    layout = replace(
        projection.layout,
        stops=tuple(
            replace(stop, station=stations.get(stop.id, stop.station))
            for stop in projection.layout.stops
        ),
        lines=tuple(_lines(net, ids)),
        marks=(
            *(mark for old, new in pairs if (mark := _mark(net, old, new, ids))),
            *(mark for mark in projection.layout.marks if mark.id not in read),
        ),
        node_names=tuple(NodeName(n.name, n.at, n.is_free_end) for n in net.nodes if n.name),
    )
    drawn = Derived(layout)
    if any(rule.turns for rule in layout.route_rules):
        rules = tuple(_rule(derived, drawn, rule) for rule in layout.route_rules)
        drawn = Derived(replace(layout, route_rules=rules))
    _check(derived, drawn)
    return drawn.with_names_remembered().layout


def left_out(layout: Layout, schematic: Layout) -> str:
    """Names the lines that were no track: too short, or wholly on top of another."""
    kept = {line.id for line in schematic.lines}
    names = [line.name for line in layout.lines if line.id not in kept]
    return f"Left out, as too short or drawn twice: {listed(names)}." if names else ""


def _crossing(net: Topology, meeting: Meeting) -> Crossing | None:
    # Two switches back to back connect the same legs as a double slip, and are not one.
    switch = any(net.nodes[node].kind == "switch" for node in meeting.nodes)
    return None if switch else crossing_now(net, meeting)


def _is_plain(net: Topology, meeting: Meeting) -> bool:
    """Whether it reads the same however its lines are cut."""
    one_switch = len(meeting.legs) == 3 and len(meeting.nodes) == 1
    return one_switch or _crossing(net, meeting) is not None


def _lines(net: Topology, ids: Iterator[int]) -> Iterator[Line]:
    meetings = {node: meeting for meeting in net.meetings for node in meeting.nodes}
    parts: list[_Part] = []
    node = -1
    for segment in net.segments:
        part = _Part(segment.line, list(segment.points), segment.length_m)
        last = parts[-1] if parts else None
        if last and last.line is part.line and segment.nodes[0] == node:
            if math.isclose(last.scale, part.scale, rel_tol=1e-9):
                parts.pop()
                part = _Part(
                    part.line, last.points + part.points[1:], last.length_m + part.length_m
                )
            elif node in meetings and not _is_plain(net, meetings[node]):
                parts.append(_across(last, part))
        parts.append(part)
        node = segment.nodes[1] if net.nodes[segment.nodes[1]].passages else -1
    used: set[int] = set()
    for part in parts:
        number = next(ids) if part.line.id in used else part.line.id
        used.add(number)
        yield replace(
            part.line, id=number, points=tuple(corners(part.points)), length_m=part.length_m
        )


def _across(before: _Part, after: _Part) -> _Part:
    """A piece of line through a place that is read by which of its lines pass through."""
    drawn_m = _THROUGH_SHARE * min(Polyline(part.points).length_m for part in (before, after))
    real_m = drawn_m * min(before.scale, after.scale)
    points = before.cut_off(drawn_m, real_m, True) + after.cut_off(drawn_m, real_m, False)[1:]
    return _Part(before.line, points, 2 * real_m)


def _mark(net: Topology, old: Meeting, new: Meeting, ids: Iterator[int]) -> Mark | None:
    mark = old.mark
    if crossing := _crossing(net, new):
        kind, side_deg = crossing
        return Mark(
            mark.id if mark else next(ids), mark.name if mark else "", new.at, kind, side_deg
        )
    if mark is None:
        return None

    def drawn_deg(true_deg: float) -> float:
        leg = min(new.legs, key=lambda leg: angle_deg(old.legs[leg], true_deg))
        return new.legs[leg]

    connections = tuple((drawn_deg(a), drawn_deg(b)) for a, b in mark.connections)
    return replace(mark, at=new.at, connections=connections)


def _places(net: Topology, route: Route) -> tuple[list[str], float]:
    names = [name for step in route.steps if (name := net.end_node(step).name)]
    return names, round(route.length_m, 2)


def _rule(derived: Derived, drawn: Derived, rule: RouteRule) -> RouteRule:
    """The legs of a three-way switch may rank otherwise at one slope."""

    def route_in(one: Derived) -> Route | None:
        routes = one.route_set.main + one.route_set.banned
        return next((r for r in routes if (r.start, r.end) == (rule.start, rule.end)), None)

    old, new = route_in(derived), route_in(drawn)
    if old and new and old.promoted:
        for variant in islice(drawn.route_set.variants(new), _MOST_VARIANTS):
            if _places(drawn.net, variant) == _places(derived.net, old):
                return replace(rule, turns=drawn.route_set.turns(variant))
    return rule


def _check(true: Derived, drawn: Derived) -> None:
    def facts(derived: Derived) -> dict[str, tuple[object, float]]:
        net, rows = derived.net, derived.table.rows
        found: dict[str, tuple[object, float]] = {
            node.label: (sorted(way.branches for way in node.passages), 0.0)
            for node in net.nodes
            if node.name
        }
        for track in net.tracks:
            found[f"station track {track.name}"] = (derived.stations.of(track).name, track.length_m)
        for route, row in zip(derived.routes, rows, strict=True):
            found[f"route {route.name}"] = (row, route.length_m)
        return found

    before, after = facts(true), facts(drawn)
    for name in (*(n for n in before | after if n not in before or n not in after), *before):
        old, new = before.get(name), after.get(name)
        if not (old and new and old[0] == new[0] and math.isclose(old[1], new[1], rel_tol=1e-3)):
            raise InputError(
                f"as a schematic, {name} would not be the same; "
                "mend the layout's problems, or state which legs connect there"
            )
