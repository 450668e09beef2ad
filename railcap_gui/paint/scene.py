"""A layout made ready for painting: what goes where, worked out once for any number of frames."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from railcap_gui.analyses.strokes import points_between
from railcap_gui.layout.alignments import main_line
from railcap_gui.layout.geometry import Polyline, ahead, heading_deg
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.view import Floats, View, edges_between, is_schematic, vertices_of_lines
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.ramps import tracks_over
from railcap_gui.tracknet.schematic import Projection
from railcap_gui.tracknet.steps import is_backward
from railcap_gui.tracknet.topology import Meeting, Node, StationTrack, Topology

T = TypeVar("T")
_UNKNOWN_PLATFORM_M = 150.0
_LONG_M = 900.0
_EXACT = -1
POST_STEPS_M = (100_000, 50_000, 10_000, 5000, 1000, 500, 100)
_MOST_POSTS = 250


class Scattered(Generic[T]):
    """Things with a place, of which a frame asks only for those in view."""

    def __init__(self, items: Sequence[tuple[Point, T]]) -> None:
        self.items = [item for _, item in items]
        self.places = np.array([at for at, _ in items], dtype=float).reshape(-1, 2)

    def in_view(self, view: View, most: int = 400) -> list[tuple[Point, T]]:
        """With their pixels. None at all if there are too many to tell apart."""
        px = view.all_to_px(self.places)
        found = np.flatnonzero(((px > -30) & (px < np.array(view.size) + 30)).all(axis=1))
        if len(found) > most:
            return []
        pairs = zip(px[found].tolist(), found.tolist(), strict=True)
        return [((x, y), self.items[i]) for (x, y), i in pairs]


class Shapes:
    """Polylines as edges, with fewer of them where the detail would be under a pixel."""

    def __init__(self, points: Floats, owners: NDArray[np.intp]) -> None:
        self._points, self._owners = points, owners
        self._levels = {_EXACT: edges_between(self._points, self._owners)}

    @cached_property
    def geometries(self) -> NDArray[np.object_]:
        return np.asarray(shapely.linestrings(self._points, indices=self._owners))

    def edges(self, view: View) -> tuple[Floats, NDArray[np.intp]]:
        """In pixels, each with the position of its polyline."""
        # A level may be off by 0.1 m times its power of 2, which is 0.4 px at most.
        level = max(math.floor(math.log2(4 / (view.px_per_m * view.stretch))), _EXACT)
        level = level if len(self._points) > 600 else _EXACT
        if level not in self._levels:
            simple = shapely.simplify(self.geometries, 0.1 * 2**level, preserve_topology=False)
            self._levels[level] = edges_between(*shapely.get_coordinates(simple, return_index=True))
        edges, owners = self._levels[level]
        return view.all_to_px(edges), owners


class Arm(NamedTuple):
    heading_deg: float
    reach: Point
    """How far it runs straight."""


Fork = tuple[Point, Point, Point]
"""A node, and a point on each of two of its legs."""


class Junction(NamedTuple):
    wedges: list[Fork]
    """The frog side of each switch."""
    curves: list[Fork]
    """The legs that each curve of a slip joins."""


class Platform(NamedTuple):
    points: tuple[Point, ...]
    side: int
    known: bool


class Scene:
    """Without a topology, as while a large layout is being derived, it holds bare lines."""

    def __init__(
        self,
        layout: Layout,
        net: Topology | None = None,
        problems: Sequence[Problem] = (),
        projection: Projection | None = None,
    ) -> None:
        self.layout = layout
        self.projection = projection
        """With one, the layout and topology are its own, and true places must go through it."""
        self.to_scale = projection is None and not is_schematic(layout)
        self.net = net = net or Topology()
        self.track = Shapes(*vertices_of_lines(layout.lines))
        self.wired = np.array([line.electrified for line in layout.lines], np.bool_)
        self.problems = Scattered([(p.at, p) for p in problems if p.kind != "lost_rule"])
        self.signals = Scattered([(signal.at, signal) for signal in layout.signals])
        self.stops = Scattered([(stop.at, stop) for stop in layout.stops])
        self.junctions = Scattered([(n.at, n) for n in net.nodes if n.is_junction])
        self.junction_places = {node.at for node in self.junctions.items}
        self.ends = Scattered([(n.at, n) for n in net.nodes if n.is_free_end])
        self.bridges = Scattered([(m.at, m) for m in net.meetings if m.is_bridge])
        self.tracks = {track.stop.id: track for track in net.tracks}
        self._junctions: dict[int, Junction] = {}

    def leg(self, step: int) -> Arm:
        points = self.net.segment(step).points
        start, end = (points[-1], points[-2]) if is_backward(step) else points[:2]
        return Arm(heading_deg(start, end), end)

    def junction(self, node: Node) -> Junction:
        if node.index not in self._junctions:
            wedges = {}
            for toe in node.legs:
                ways = [w for w in node.passages if toe in (w.first, w.second)]
                others = sorted(w.first + w.second - toe for w in ways)
                for other in others[1:]:
                    wedges[others[0], other] = (
                        node.at,
                        self.leg(others[0]).reach,
                        self.leg(other).reach,
                    )
            slip = node.kind in ("single_slip", "double_slip")
            curves = [
                (node.at, self.leg(w.first).reach, self.leg(w.second).reach)
                for w in node.passages
                if slip and not w.through
            ]
            self._junctions[node.index] = Junction(list(wedges.values()), curves)
        return self._junctions[node.index]

    @cached_property
    def arrows(self) -> Scattered[tuple[float, float]]:
        """On one-way track: (heading, drawn length of the stretch)."""
        found = []
        for segment in self.net.segments:
            if segment.line.direction != "both":
                shape = Polyline(segment.points)
                middle_m, turned = shape.length_m / 2, segment.line.direction == "backward"
                heading = shape.heading_at(middle_m) + 180 * turned
                found.append((shape.point_at(middle_m), (heading, shape.length_m)))
        return Scattered(found)

    @cached_property
    def stated(self) -> Scattered[tuple[float, float]]:
        """On track that is not drawn to scale: (heading, real length).

        In a schematic none is, and only long stretches that are much shortened are marked.
        """
        if self.to_scale:
            stated = [(line.points, line.length_m) for line in self.layout.lines if line.length_m]
        else:
            stated = [(s.points, s.length_m) for s in self.net.segments if s.length_m > _LONG_M]
        found = []
        for points, length_m in stated:
            shape = Polyline(points)
            scale = length_m / (shape.length_m or 1)
            if abs(scale - 1) > 0.02 if self.to_scale else scale > 2:
                offset_m = shape.length_m * (0.42 if self.to_scale else 0.62)
                found.append((shape.point_at(offset_m), (shape.heading_at(offset_m), length_m)))
        return Scattered(found)

    @cached_property
    def gradients(self) -> Scattered[tuple[float, float, float]]:
        """On lines that are not level: (heading uphill, per mille, drawn length)."""
        found = []
        for line in self.layout.lines:
            if permille := line.gradient_permille:
                shape = Polyline(line.points)
                middle_m = shape.length_m / 2
                uphill_deg = shape.heading_at(middle_m) + 180 * (permille < 0)
                found.append((shape.point_at(middle_m), (uphill_deg, abs(permille), 2 * middle_m)))
        return Scattered(found)

    def upper_leg(self, bridge: Meeting) -> int:
        """Of the track that its ramps lift highest; without any, of the one drawn last."""
        tracks = tracks_over(self.net, bridge) if self.gradients.items else []
        return max(tracks[0].legs if tracks else bridge.legs)

    @cached_property
    def posts(self) -> Scattered[int]:
        """Kilometre posts, by their metres along the main line."""
        true = self.projection.derived.layout if self.projection else self.layout
        track = main_line(true) if self.net.segments else None
        if track is None:
            return Scattered([])
        step_m = next((m for m in POST_STEPS_M[::-1] if track.length_m / m <= _MOST_POSTS), None)
        posts_m = range(0, int(track.length_m + 0.5) + 1, step_m) if step_m else range(0)
        shown = self.projection.point if self.projection else lambda at: at
        return Scattered([(shown(track.point_at(m)), m) for m in posts_m])

    @cached_property
    def platforms(self) -> list[Platform]:
        found = [self._platform(track) for track in self.net.tracks if track.stop.platform_m != 0]
        # The side is not part of the model, so each goes where there is more room.
        probes = []
        for platform in found:
            shape = Polyline(platform.points)
            middle, heading = (
                shape.point_at(shape.length_m / 2),
                shape.heading_at(shape.length_m / 2),
            )
            probes += [
                (ahead(middle, heading + turn, 0.5), ahead(middle, heading + turn, 14))
                for turn in (90, -90)
            ]
        if not probes:
            return []
        rays, track = np.asarray(shapely.linestrings(probes)), self.track.geometries
        ray, line = shapely.STRtree(track).query(rays, predicate="intersects")
        room_m = np.full(len(probes), np.inf)
        np.minimum.at(room_m, ray, shapely.distance(shapely.get_point(rays[ray], 0), track[line]))
        left = (room_m[::2] >= room_m[1::2] - 0.1).tolist()
        return [
            p._replace(side=1 if on_left else -1) for p, on_left in zip(found, left, strict=True)
        ]

    def _platform(self, track: StationTrack) -> Platform:
        net, stop = self.net, track.stop
        before = [net.start_node(step).index for step in track.steps] + [track.node]
        stop_m = net.length_m(track.steps[: before.index(track.node)])
        length_m = min(stop.platform_m or _UNKNOWN_PLATFORM_M, track.length_m)
        start_m = min(max(stop_m - length_m / 2, 0.0), track.length_m - length_m)
        points = points_between(net, track.steps, start_m, start_m + length_m)
        return Platform(points or (stop.at, stop.at), 1, stop.platform_m is not None)

    def warm_up(self) -> None:
        """Works out now what the first frame would otherwise have to."""
        _ = self.posts, self.platforms, self.arrows, self.stated, self.gradients


def scene_of(derived: Derived) -> Scene:
    return derived.keep("scene", lambda: Scene(derived.layout, derived.net, derived.problems))


def schematic_scene(projection: Projection) -> Scene:
    problems = [replace(p, at=projection.point(p.at)) for p in projection.derived.problems]
    return Scene(projection.layout, projection.net, problems, projection)
