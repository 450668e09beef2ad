"""The track as a plane graph: what meets where, and in which order round each place.

A **link** is track between two vertices, and a **dart** is one of its two ends. The darts of a
vertex form two **fans**, which point opposite ways; each lists its darts anticlockwise.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal

from railcap_gui.layout.geometry import Polyline, angle_deg, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.tracknet.topology import Node, Topology

Dart = int
VertexKind = Literal["end", "plain", "switch", "crossing", "turn", "other"]
"""A turn is where the picture doubles back. Whatever has no standard shape is "other"."""

# Tracks that cross more steeply than this may be drawn running either way past each other.
_STEEP_DEG = 30.0


def twin(dart: Dart) -> Dart:
    """The other end of its link."""
    return dart ^ 1


def link_of(dart: Dart) -> int:
    return dart >> 1


def darts_of(link: int) -> tuple[Dart, Dart]:
    return 2 * link, 2 * link + 1


@dataclass(slots=True)
class Vertex:
    at: Point
    kind: VertexKind
    fans: list[list[Dart]]
    nodes: list[Node] = field(default_factory=list)
    leans: dict[Dart, int] = field(default_factory=dict)
    """By how many legs each dart lies to the left of the straight one."""
    axis_deg: float = 0.0
    """The true heading of its first fan."""
    steep: bool = False

    def side(self, dart: Dart) -> int:
        return int(dart in self.fans[1])

    @property
    def darts(self) -> list[Dart]:
        return self.fans[0] + self.fans[1]


@dataclass(slots=True)
class Run:
    """Plain track from one place where tracks meet or end to the next."""

    steps: list[Step]
    offsets_m: list[float]
    """Real distances to the start of each step, and to the end."""
    shape: Polyline
    links: list[int]
    """More than one where a tie or a turn has cut it."""

    def point_at(self, offset_m: float) -> Point:
        return self.shape.point_at(offset_m / self.offsets_m[-1] * self.shape.length_m)


@dataclass(slots=True)
class Link:
    run: Run | None
    """None for a ghost, which is never drawn and only keeps things in order."""
    start_m: float = 0.0
    end_m: float = 0.0

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m


class Skeleton:
    def __init__(self, net: Topology) -> None:
        self.net = net
        self.vertices: list[Vertex] = []
        self.links: list[Link] = []
        self.runs: list[Run] = []
        self.owner: dict[Dart, int] = {}
        """The vertex of each dart."""
        self.leg: dict[Dart, Step] = {}
        """The step by which a dart leaves, where its vertex is a node of the topology."""
        self.heading_deg: dict[Dart, float] = {}
        self.ties: list[tuple[int, int]] = []
        """Vertices on tracks that lie side by side without meeting."""
        places = self._places()
        dart_of = self._add_runs(places)
        for nodes in places:
            self.add_vertex(self._vertex(nodes, dart_of))

    def add_vertex(self, vertex: Vertex) -> int:
        self.owner.update(dict.fromkeys(vertex.darts, len(self.vertices)))
        self.vertices.append(vertex)
        return len(self.vertices) - 1

    def add_link(self, link: Link) -> tuple[Dart, Dart]:
        self.links.append(link)
        return darts_of(len(self.links) - 1)

    def vertex(self, dart: Dart) -> Vertex:
        return self.vertices[self.owner[dart]]

    def way(self, dart: Dart) -> int:
        """1 if it leaves eastwards and -1 if westwards, once the vertices are oriented."""
        return 2 * self.vertex(dart).side(dart) - 1

    def joints(self, link: Link) -> list[tuple[int, float]]:
        """The nodes within a link, each with its real distance along the run."""
        assert link.run
        return [
            (self.net.end_node(step).index, offset_m)
            for step, offset_m in zip(link.run.steps[:-1], link.run.offsets_m[1:], strict=False)
            if link.start_m < offset_m <= link.end_m
        ]

    def is_ghost(self, dart: Dart) -> bool:
        return self.links[link_of(dart)].run is None

    def drawn_links(self) -> Iterator[tuple[int, Link, Run]]:
        return ((i, link, link.run) for i, link in enumerate(self.links) if link.run)

    def cut(self, number: int, offset_m: float) -> tuple[Point, Dart, Dart]:
        """Cuts a link. Returns the place, and the darts for a vertex there: back, and onward."""
        link, far = self.links[number], darts_of(number)[1]
        assert link.run
        onward, new_far = self.add_link(Link(link.run, offset_m, link.end_m))
        link.end_m = offset_m
        link.run.links.insert(link.run.links.index(number) + 1, link_of(onward))
        vertex = self.vertex(far)
        vertex.fans = [[new_far if dart == far else dart for dart in fan] for fan in vertex.fans]
        for table in (self.owner, self.leg, vertex.leans):
            if far in table:
                table[new_far] = table.pop(far)
        if far in self.heading_deg:
            self.heading_deg[new_far] = self.heading_deg.pop(far)
        return link.run.point_at(offset_m), far, onward

    def _places(self) -> list[list[Node]]:
        """The nodes of each vertex. A free end is on its own, whatever else is at its place."""
        together: dict[Point, list[Node]] = {}
        for node in self.net.nodes:
            if not node.is_free_end:
                together.setdefault(node.at, []).append(node)
        places = [[node] for node in self.net.nodes if node.is_free_end]
        return places + [n for n in together.values() if len(n) > 1 or n[0].kind != "joint"]

    def _add_runs(self, places: list[list[Node]]) -> dict[Step, Dart]:
        net = self.net
        stops = {node.index for nodes in places for node in nodes}
        dart_of: dict[Step, Dart] = {}
        seen: set[int] = set()

        def follow(node: Node) -> None:
            for leg in node.legs:
                if leg in dart_of:
                    continue
                steps = [leg]
                while (joint := net.end_node(steps[-1])).index not in stops:
                    steps.append(next(s for s in joint.legs if s != reverse(steps[-1])))
                seen.update(map(segment_of, steps))
                offsets_m = [0.0, *accumulate(net.length_m([step]) for step in steps)]
                run = Run(steps, offsets_m, Polyline(net.points(steps)), [len(self.links)])
                self.runs.append(run)
                darts = self.add_link(Link(run, 0.0, offsets_m[-1]))
                dart_of.update(zip((leg, reverse(steps[-1])), darts, strict=True))

        for nodes in places:
            for node in nodes:
                follow(node)
        for node in net.nodes:  # What is left are rings.
            if segment_of(node.legs[0]) not in seen:
                stops.add(node.index)
                places.append([node])
                follow(node)
        self.leg = {dart: leg for leg, dart in dart_of.items()}
        known = {leg: deg for meeting in net.meetings for leg, deg in meeting.legs.items()}
        for leg, dart in dart_of.items():
            self.heading_deg[dart] = known[leg] if leg in known else heading_of(net, leg)
        return dart_of

    def _vertex(self, nodes: list[Node], dart_of: dict[Step, Dart]) -> Vertex:
        headings = self.heading_deg
        darts = sorted((dart_of[leg] for n in nodes for leg in n.legs), key=headings.__getitem__)
        ways = [(dart_of[w.first], dart_of[w.second], w) for n in nodes for w in n.passages]
        through = [(a, b) for a, b, way in ways if way.through]
        axis = through[0] if through else (darts[0],)
        axis_deg = headings[axis[0]]

        def off_deg(dart: Dart, side: int) -> float:
            return (headings[dart] - axis_deg + 180 * side + 180) % 360 - 180

        fans: list[list[Dart]] = [[], []]
        for dart in darts:
            turns_deg = [angle_deg(headings[dart], headings[end]) for end in axis]
            fans[turns_deg[0] > (turns_deg[1] if through else 91)].append(dart)
        fans = [sorted(fan, key=lambda d: off_deg(d, side)) for side, fan in enumerate(fans)]
        vertex = Vertex(nodes[0].at, "other", fans, nodes, axis_deg=axis_deg)
        for fan, straight in zip(fans, (*axis, None), strict=False):
            middle = fan.index(straight) if straight in fan else 0
            vertex.leans.update((dart, i - middle) for i, dart in enumerate(fan))
        opposite = {frozenset(pair) for pair in zip(darts[:2], darts[2:], strict=False)}
        if len(darts) == 1:
            vertex.kind = "end"
        elif len(darts) == 2 and through:
            vertex.kind = "plain"
        elif len(darts) == 4 and opposite == set(map(frozenset, through)):
            apart_deg = angle_deg(headings[darts[0]], headings[darts[1]])
            if apart_deg > 90:
                darts.append(darts.pop(0))
            vertex.kind, vertex.fans = "crossing", [darts[:2], darts[2:]]
            vertex.axis_deg = headings[darts[0]]
            vertex.steep = len(ways) == 2 and _STEEP_DEG < apart_deg < 180 - _STEEP_DEG
        elif len(nodes) == 1 and len(through) == 1 and len(ways) == len(fans[0]) * len(fans[1]):
            self._read_switch(vertex, [(a, b) for a, b, way in ways if not way.branches])
        return vertex

    def _read_switch(self, vertex: Vertex, straight: list[tuple[Dart, Dart]]) -> None:
        leans = vertex.leans
        if len(straight) == 2 and len(leans) == 3:  # Symmetric: neither leg is the branch.
            right, left = vertex.fans[len(vertex.fans[1]) == 2]
            leans[right], leans[left] = -1, 1
        elif len(straight) != 1 or max(leans.values()) - min(leans.values()) > 2:
            return
        vertex.kind = "switch"


def heading_of(net: Topology, leg: Step) -> float:
    shape = Polyline(net.points([leg]))
    return heading_deg(shape.points[0], shape.point_at(1.0))
