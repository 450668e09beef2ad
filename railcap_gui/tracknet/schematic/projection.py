"""Carries places between the true shape and the schematic."""

import math
from collections.abc import Sequence
from dataclasses import replace as changed
from functools import cached_property
from itertools import pairwise

from msgspec.structs import replace

from railcap_gui.layout.geometry import ON_TRACK_M, Polyline, ahead, angle_deg, real_length_m
from railcap_gui.layout.hits import Hits
from railcap_gui.layout.model import Layout, LayoutObject, Line, Point, Signal
from railcap_gui.layout.view import View
from railcap_gui.tracknet.contacts import PolylineIndex
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.schematic.deriving import Schematic
from railcap_gui.tracknet.schematic.shaping import corners
from railcap_gui.tracknet.schematic.skeleton import heading_of
from railcap_gui.tracknet.topology import Topology

_ON_IT_M = 0.3
_SAMPLE_M = 25.0
_MOST_PATHS = 50_000


class _Side:
    """The segments in one of the two pictures."""

    def __init__(self, segments: Sequence[Sequence[Point]]) -> None:
        self.shapes = [Polyline(points) for points in segments]

    @cached_property
    def index(self) -> PolylineIndex:
        return PolylineIndex(self.shapes)

    def locate(self, at: Point) -> tuple[int, float, float]:
        """The nearest segment, the share of its length, and the metres to its left."""
        radius_m = ON_TRACK_M
        while not (hits := self.index.near([at], radius_m)[0]):
            radius_m *= 8
        distance_m, number, offset_m = hits[0]
        shape = self.shapes[number]
        left = ahead(shape.point_at(offset_m), shape.heading_at(offset_m) + 90, distance_m)
        side = 1 if math.dist(left, at) < distance_m * math.sqrt(2) else -1
        return number, offset_m / shape.length_m, side * distance_m

    def place(self, number: int, share: float, left_m: float) -> tuple[Point, float]:
        """With the heading of the segment there."""
        shape = self.shapes[number]
        along_deg = shape.heading_at(share * shape.length_m)
        return ahead(shape.point_at(share * shape.length_m), along_deg + 90, left_m), along_deg


class Projection:
    """`layout` and `net` are the true ones in all but shape: ids and numbers are the same."""

    def __init__(self, derived: Derived, schematic: Schematic) -> None:
        self.derived = derived
        self.schematic = schematic
        self._true = _Side([segment.points for segment in derived.net.segments])
        self._drawn = _Side(schematic.segments)
        self._paths: dict[tuple[Point, Point], tuple[Point, ...]] = {}

    @cached_property
    def net(self) -> Topology:
        true = self.derived.net
        shapes = zip(true.segments, self.schematic.segments, strict=True)
        net = changed(true, segments=[replace(s, points=points) for s, points in shapes])
        net.nodes = [replace(node, at=net.points(node.legs[:1])[0]) for node in true.nodes]
        net.meetings = []
        for meeting in true.meetings:
            # Free ends are drawn apart from what they do not meet.
            nodes = [net.nodes[i] for i in meeting.nodes if not net.nodes[i].is_free_end]
            legs = {leg: heading_of(net, leg) for node in nodes for leg in node.legs}
            if len(legs) > 2:
                numbers = [node.index for node in nodes]
                net.meetings.append(replace(meeting, at=nodes[0].at, legs=legs, nodes=numbers))
        return net

    @cached_property
    def layout(self) -> Layout:
        true = self.derived.layout
        points: dict[int, list[Point]] = {}
        for segment in self.net.segments:
            line = points.setdefault(segment.line.id, [])
            line += segment.points[bool(line) :]
        lines = [
            replace(line, points=tuple(corners(points[line.id])), length_m=real_length_m(line))
            for line in true.lines
            if line.id in points
        ]
        placed = self._placed

        def moved(items: tuple[LayoutObject, ...]) -> tuple[LayoutObject, ...]:
            return tuple(placed.get(item.id) or self._loose(item) for item in items)

        fields = ("signals", "stops", "ends", "marks", "notes")
        return replace(
            true,
            lines=tuple(lines),
            turnouts=tuple(
                replace(turnout, at=self.point(turnout.at)) for turnout in true.turnouts
            ),
            node_names=(),
            crs="",
            **{field: moved(getattr(true, field)) if lines else () for field in fields},
        )

    @cached_property
    def hits(self) -> Hits:
        return Hits(self.layout)

    @cached_property
    def _placed(self) -> dict[int, LayoutObject]:
        """What the topology has a node for."""
        net = self.net
        items: list[LayoutObject] = [replace(t.stop, at=net.nodes[t.node].at) for t in net.tracks]
        items += [replace(node.end, at=node.at) for node in net.nodes if node.end]
        items += [replace(m.mark, at=m.at) for m in net.meetings if m.mark]
        for place in net.signals:
            node = net.nodes[place.node]
            if place.leaving is None:
                towards_deg = heading_of(net, node.legs[0]) + 180
            else:
                towards_deg = heading_of(net, place.leaving)
            items.append(replace(place.signal, at=node.at, heading_deg=towards_deg % 360))
        return {item.id: item for item in items}

    def item(self, item: LayoutObject) -> LayoutObject:
        """Any object, also one that is only proposed."""
        if isinstance(item, Line):
            return replace(item, points=self.path(item.points))
        return self._loose(item)

    def _loose(self, item: LayoutObject) -> LayoutObject:
        assert not isinstance(item, Line)
        at, turn_deg = self._carried(item.at, self._true, self._drawn)
        if isinstance(item, Signal) and item.heading_deg is not None:
            return replace(item, at=at, heading_deg=(item.heading_deg + turn_deg) % 360)
        return replace(item, at=at)

    @cached_property
    def _nodes(self) -> dict[Point, Point]:
        return {a.at: b.at for a, b in zip(self.derived.net.nodes, self.net.nodes, strict=True)}

    @cached_property
    def _true_nodes(self) -> dict[Point, Point]:
        return {b.at: a.at for a, b in zip(self.derived.net.nodes, self.net.nodes, strict=True)}

    def point(self, at: Point) -> Point:
        """A place off the track stays on its side of the nearest one, within a row of it."""
        return self._nodes.get(at) or self._carried(at, self._true, self._drawn)[0]

    def true_point(self, at: Point) -> Point:
        return self._true_nodes.get(at) or self._carried(at, self._drawn, self._true)[0]

    def true_view(self, view: View, at: Point) -> tuple[Point, View]:
        """The true place for one in the schematic, and a view that shows it there much the same."""
        # The nearest track as the eye sees it, which in a stretched view is not nearest in metres.
        on = self.hits.line(view, at, math.inf)
        if on is None:
            return at, view
        number, share, _ = self._drawn.locate(on.at)
        foot, along_deg = self._true.place(number, share, 0.0)
        westward = angle_deg(self._drawn.place(number, share, 0.0)[1], view.axis_deg) > 90
        scale = self._drawn.shapes[number].length_m / self._true.shapes[number].length_m
        px_per_m, axis_deg = view.px_per_m * scale, along_deg + 180 * westward
        true = View(foot, px_per_m, axis_deg, view.stretch / scale, view.size)
        along_m, across_m = view.split(on.at, at)
        place = true.offset(foot, along_m / scale, across_m)
        return place, changed(true, centre=place)

    def _carried(self, at: Point, source: _Side, target: _Side) -> tuple[Point, float]:
        """With the angle by which the track there is turned."""
        if not source.shapes:
            return at, 0.0
        number, share, left_m = source.locate(at)
        most_m = 0.6 * self.schematic.row_m
        place, along_deg = target.place(number, share, min(max(left_m, -most_m), most_m))
        return place, along_deg - source.place(number, share, 0.0)[1]

    def path(self, points: Sequence[Point]) -> tuple[Point, ...]:
        """A polyline along the track follows that track round every corner of the schematic."""
        edges = list(pairwise(points))
        if not edges or not self._true.shapes:
            return tuple(map(self.point, points))
        self.learn(edges)
        found: list[Point] = []
        for edge in edges:
            part = self._paths[edge]
            found += part[bool(found) and math.dist(found[-1], part[0]) < 1e-6 :]
        return tuple(found)

    def learn(self, edges: Sequence[tuple[Point, Point]]) -> None:
        """Works out the picture of straight pieces, which is quicker for many at once."""
        if not self._true.shapes:
            return
        if len(self._paths) > _MOST_PATHS:  # Moving trains ask for new ones in every frame.
            self._paths.clear()
        new = [edge for edge in dict.fromkeys(edges) if edge not in self._paths]
        middles = [((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in new]
        for edge, hits in zip(new, self._true.index.near(middles, _ON_IT_M), strict=True):
            self._paths[edge] = (hits and self._along(edge, *hits[0][1:])) or self._beside(edge)

    def _along(self, edge: tuple[Point, Point], number: int, middle_m: float) -> tuple[Point, ...]:
        """Nothing, unless the edge lies on this segment."""
        true, drawn = self._true.shapes[number], self._drawn.shapes[number]
        half_m = math.dist(*edge) / 2
        for way in (1, -1):
            ends_m = [middle_m - way * half_m, middle_m + way * half_m]
            if max(map(math.dist, map(true.point_at, ends_m), edge)) < min(_ON_IT_M, half_m + 1e-6):
                start_m, end_m = sorted(m * drawn.length_m / true.length_m for m in ends_m)
                return drawn.part(max(start_m, 0.0), min(end_m, drawn.length_m))[::way]
        return ()

    def _beside(self, edge: tuple[Point, Point]) -> tuple[Point, ...]:
        """Track that the layout does not have, or an edge over several segments."""
        shape = Polyline(edge)
        count = min(int(shape.length_m / (4 * _SAMPLE_M)), 12) + 1
        return tuple(
            self.point(shape.point_at(shape.length_m * i / count)) for i in range(count + 1)
        )
