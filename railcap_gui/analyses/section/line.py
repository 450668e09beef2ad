"""The observed line: the track between the points that the user chose, or the gap in it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise, product

from railcap_gui.analyses.section.settings import Waypoint
from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import GAP_M, Polyline, angle_deg, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Topology

_FACING_DEG = 30.0
_MORE = 10**15
"""Than any sum of the next criterion, so that one whole number ranks by all three."""


class BrokenLineError(InputError):
    """No train could run the line. `gap` is where it breaks: two points, which may be the same."""

    gap: tuple[Point, Point]


@dataclass(frozen=True, slots=True)
class _Spot:
    """A waypoint on this layout: the steps by which a line leaves it, and those that reach it."""

    text: str
    leaving: frozenset[int]
    reaching: frozenset[int]
    is_node: bool


def waypoint_at(derived: Derived, at: Point, reach_m: float) -> Waypoint | None:
    """What a click means: the end, signal or stop on the track under it, or else that track."""
    net = derived.net
    hit = _nearest_segment(net, at)
    if hit is None or hit[0] > reach_m:
        return None
    _, segment, on_track = hit
    named = {place.node: place.name for place in net.signals}
    named |= {track.node: track.name for track in net.tracks}
    named |= {node.index: node.name for node in net.nodes if node.is_free_end}
    for index in sorted(net.segments[segment].nodes, key=lambda i: math.dist(net.nodes[i].at, at)):
        if index in named and math.dist(net.nodes[index].at, on_track) <= reach_m:
            # A name that also stands for a group, or for something else, would not find it again.
            for name in (named[index], f"track {named[index]}"):
                if _nodes_named(derived, name) == [index]:
                    return Waypoint(name)
    return Waypoint(at=(round(on_track[0], 3), round(on_track[1], 3)))


def waypoint_points(derived: Derived, point: Waypoint) -> list[Point]:
    if point.at is not None and not point.name:
        return [point.at]
    return [derived.net.nodes[index].at for index in _nodes_named(derived, point.name)]


def _nearest_segment(net: Topology, at: Point) -> tuple[float, int, Point] | None:
    found = []
    for index, segment in enumerate(net.segments):
        shape = Polyline(segment.points)
        distance_m, offset_m = shape.nearest(at)
        found.append((distance_m, index, shape.point_at(offset_m)))
    return min(found, default=None)


def _nodes_named(derived: Derived, name: str) -> list[int]:
    places = derived.places.find(name)
    if not places and name.casefold().startswith("track "):
        places = derived.places.find(name[len("track ") :], tracks_only=True)
    junctions = (n for n in derived.net.nodes if n.is_junction)
    labelled = [node.index for node in junctions if node.label.casefold() == name.casefold()]
    return [place.node for place in places] or labelled


def _spot(derived: Derived, point: Waypoint, number: int) -> _Spot:
    net = derived.net
    if point.name or point.at is None:
        nodes = _nodes_named(derived, point.name)
        if not nodes:
            raise InputError(derived.places.unknown(point.name))
        legs = frozenset(leg for index in nodes for leg in net.nodes[index].legs)
        return _Spot(point.name, legs, frozenset(reverse(leg) for leg in legs), is_node=True)
    hit = _nearest_segment(net, point.at)
    if hit is None or hit[0] > GAP_M:
        raise InputError(
            f"point {number} of the observed line is not on a track of this layout; "
            "choose the line again, at named ends or signals if it is to suit every alternative"
        )
    both = frozenset((2 * hit[1], 2 * hit[1] + 1))
    return _Spot(f"point {number}", both, both, is_node=False)


def line_steps(derived: Derived, points: Sequence[Waypoint]) -> tuple[tuple[int, ...], bool, bool]:
    """The straightest way through the points, and whether each end is a place of its own.

    A point on plain track stands for all of that track up to the next signal, switch or stop.
    """
    if len(points) < 2:
        raise InputError("choose the two ends of the line to observe")
    net = derived.net
    spots = [_spot(derived, point, number) for number, point in enumerate(points, 1)]
    if len(spots) == 2 and spots[0].is_node and spots[0].leaving == spots[1].leaving:
        raise InputError(f"the observed line starts and ends at {spots[0].text}")
    steps = _search(net, spots, lawful=True) or _search(net, spots)
    if steps is None:
        for first, second in pairwise(spots):
            if _search(net, [first, second]) is None:
                raise _broken(net, first, second)
        turn = next(i for i in range(1, len(spots)) if _search(net, spots[: i + 2]) is None)
        at = waypoint_points(derived, points[turn])[0]
        raise _error(f"the observed line would have to reverse at {spots[turn].text}", at, at)
    if len({segment_of(step) for step in steps}) < len(steps):
        raise InputError("the observed line runs over the same track twice; choose a part of it")
    return steps, spots[0].is_node, spots[-1].is_node


def return_steps(derived: Derived, points: Sequence[Waypoint]) -> tuple[int, ...]:
    """The line in the other direction, between its ends alone."""
    spots = [_spot(derived, points[number - 1], number) for number in (len(points), 1)]
    if (steps := _search(derived.net, spots, lawful=True)) is None:
        raise InputError("no train can run the line in the other direction")
    return steps


def with_track(
    derived: Derived, line: Sequence[Waypoint], point: Waypoint
) -> tuple[Waypoint, ...] | None:
    """The line led over one more point, which replaces any that it cannot be run together with."""
    inner = [other for other in line[1:-1] if other != point]
    for dropped in range(len(inner) + 1):
        for at in range(len(inner) - dropped + 1):
            points = (line[0], *inner[:at], point, *inner[at + dropped :], line[-1])
            with suppress(InputError):
                line_steps(derived, points)
                return points
    return None


def _onward(net: Topology, step: int) -> Iterator[tuple[int, int]]:
    """The steps that can follow, whatever their direction of use, with their branch legs."""
    for way in net.end_node(step).passages:
        if reverse(step) in (way.first, way.second):
            yield (way.second if way.first == reverse(step) else way.first), way.branches


def _search(net: Topology, spots: Sequence[_Spot], lawful: bool = False) -> tuple[int, ...] | None:
    """Regular line tracks first, then the fewest branch legs, then the least length.

    A `lawful` way keeps to every direction of use.
    """
    import networkx as nx

    # A vertex is a step, and the position of the spot that is due after it.
    graph: nx.DiGraph[tuple[int, int]] = nx.DiGraph()
    start, goal = (-1, 0), (-1, len(spots))

    def join(last: tuple[int, int], step: int, due: int, branches: int) -> None:
        if lawful and not net.allows(step):
            return
        ends = (net.start_node(step).end, "out"), (net.end_node(step).end, "in")
        irregular = sum(way in (end.regular, end.direction) for end, way in ends if end)
        while due < len(spots) and step in spots[due].reaching:
            due += 1
        length_mm = round(1000 * net.segment(step).length_m)
        weight = (irregular * _MORE + branches) * _MORE + length_mm
        graph.add_edge(last, (step, due), weight=weight)
        if due == len(spots):
            graph.add_edge((step, due), goal, weight=0)

    graph.add_nodes_from((start, goal))
    for step in sorted(spots[0].leaving):
        join(start, step, 1, 0)
    for step, due in product(sorted(_reach(net, spots[0].leaving)), range(1, len(spots))):
        for onward, branches in _onward(net, step):
            join((step, due), onward, due, branches)
    try:
        return tuple(step for step, _ in nx.dijkstra_path(graph, start, goal)[1:-1])
    except nx.NetworkXNoPath:
        return None


def _reach(net: Topology, starts: Iterable[int]) -> set[int]:
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(steps := range(2 * len(net.segments)))
    graph.add_edges_from((step, onward) for step in steps for onward, _ in _onward(net, step))
    return {step for layer in nx.bfs_layers(graph, list(starts)) for step in layer}


def _broken(net: Topology, first: _Spot, second: _Spot) -> BrokenLineError:
    from shapely import MultiLineString
    from shapely.ops import nearest_points

    between = f"between {first.text} and {second.text}"
    sides = [sorted(_reach(net, spot.leaving)) for spot in (first, second)]
    tips = [
        [net.points([step])[-2:] for step in side if net.end_node(step).is_free_end]
        for side in sides
    ]
    facing = [
        (math.dist(one[1], other[1]), one[1], other[1])
        for one in tips[0]
        for other in tips[1]
        if one[1] != other[1]
        and angle_deg(heading_deg(*one), heading_deg(one[1], other[1])) < _FACING_DEG
        and angle_deg(heading_deg(*other), heading_deg(other[1], one[1])) < _FACING_DEG
    ]
    shared = sorted(set(sides[0]) & set(sides[1]))
    if facing:
        _, start, end = min(facing)
    elif shared:
        fed = {onward for step in shared for onward, _ in _onward(net, step)}
        node = net.start_node(min(shared, key=lambda step: step in fed))
        cause = f"no train can run {between} without reversing, such as beyond {node.label}"
        return _error(cause, node.at, node.at)
    else:
        shapes = [MultiLineString([net.points([step]) for step in side]) for side in sides]
        start, end = ((p.x, p.y) for p in nearest_points(*shapes))
    where = f"x = {start[0]:.0f}, y = {start[1]:.0f}"
    if math.dist(start, end) < 0.01:
        cause = f"the observed line is broken {between}: no train can pass from the one track "
        return _error(cause + f"to the other where they meet at {where}", start, end)
    gap = f"a gap of {math.dist(start, end):,.1f} m at {where}"
    return _error(f"the observed line is broken {between}: there is {gap}", start, end)


def _error(cause: str, start: Point, end: Point) -> BrokenLineError:
    error = BrokenLineError(cause)
    error.gap = (start, end)
    return error
