"""What a click or a rubber band takes hold of."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.hits import REACH_PX, Hits, OnLine, Vertex
from railcap_gui.layout.model import End, Line, Mark, Note, Point, PointObject, Signal
from railcap_gui.layout.view import View
from railcap_gui.paint import symbols
from railcap_gui.paint.labels import shortened, text_width_px
from railcap_gui.paint.scene import Scene
from railcap_gui.tracknet.topology import Meeting, Node, Topology
from railcap_gui.ui.session import Selection, Session
from railcap_gui.ui.tools.base import Surface

_ARROWS_PX = 19.0


@dataclass(frozen=True, slots=True)
class Target:
    item: PointObject | None = None
    vertex: Vertex | None = None
    node: Point | None = None
    on: OnLine | None = None

    @property
    def selection(self) -> Selection:
        if self.item:
            return Selection(frozenset({self.item.id}))
        if self.node:
            return Selection(node=self.node)
        number = self.vertex[0] if self.vertex else self.on.line.id if self.on else None
        return Selection(frozenset(() if number is None else (number,)))


def target_at(canvas: Surface, px: Point) -> Target:
    """In the true layout, whichever way that is shown."""
    session, view, scene = canvas.session, canvas.view, canvas.shown()
    for stop in session.layout.stops:
        if stop.id in canvas.plates and canvas.plates[stop.id].contains(*px):
            return Target(stop, on=session.hits.line(view, stop.at))
    if scene.projection is None:
        return _target_in(scene, session.hits, view, view.to_m(px), session.selection.ids)
    shown = _target_in(scene, scene.projection.hits, view, view.to_m(px), ())
    true, place = session.layout.by_id(), scene.projection.true_point
    item, line = shown.item and true.get(shown.item.id), shown.on and true.get(shown.on.line.id)
    on = None
    if shown.on and isinstance(line, Line):
        shape = Polyline(line.points)
        offset_m = shape.nearest(place(shown.on.at))[1]
        on = OnLine(line, shape.index_at(offset_m), shape.point_at(offset_m))
    node = shown.node and place(shown.node)
    return Target(None if isinstance(item, Line) else item, None, node, on)


def _target_in(scene: Scene, hits: Hits, view: View, at: Point, chosen: Collection[int]) -> Target:
    """Small things win over the lines that they stand on."""
    px = view.to_px(at)
    on = hits.line(view, at)

    def apart_px(item: PointObject) -> float:
        place = view.to_px(item.at)
        if isinstance(item, Signal) and item.heading_deg is not None:
            head = symbols.signal_head(
                place, view.direction(item.heading_deg), symbols.signal_size(view)
            )
            return min(math.dist(head, px), math.dist(place, px) + 4)
        # A mark or an end on its track is edited through its node.
        return math.inf if on and isinstance(item, End | Mark | Note) else math.dist(place, px)

    item = min(hits.point_objects(view, at, 24), key=apart_px, default=None)
    handle = hits.vertex(view, at, among=chosen)
    if item and apart_px(item) <= REACH_PX - 1:
        return Target(item, on=on)
    node = _node_near(scene.net, view, at)
    if node is None and (boundary := boundary_shown_at(scene, view, px)):
        place, on_arrows = boundary
        if on_arrows:
            return _target_in(scene, hits, view, place, chosen)
        if on is None:
            return Target(node=place)
    vertex = handle or hits.vertex(view, at)
    if node and vertex and not handle:
        line = next(line for line in hits.layout.lines if line.id == vertex[0])
        vertex = vertex if math.dist(line.points[vertex[1]], node) < 0.3 else None
    return Target(None, vertex, node, on)


def _node_near(net: Topology, view: View, at: Point) -> Point | None:
    places = [node.at for node in net.nodes if node.is_free_end] + [m.at for m in net.meetings]
    if not places:
        return None
    distance = np.linalg.norm(view.all_to_px(np.array(places)) - view.to_px(at), axis=1)
    return places[int(distance.argmin())] if distance.min() <= REACH_PX - 2 else None


def boundary_shown_at(scene: Scene, view: View, px: Point) -> tuple[Point, bool] | None:
    """The boundary whose arrows (True) or name (False) are there. Both lie beyond its track."""
    found = []
    for place, node in scene.ends.in_view(view, 200):
        if node.kind == "boundary":
            x, y = view.direction(scene.leg(node.legs[0]).heading_deg + 180)
            dx, dy = px[0] - place[0], px[1] - place[1]
            along_px, aside_px = dx * x + dy * y, abs(dx * y - dy * x)
            name_px = max(abs(x) * text_width_px(shortened(node.name), 11, True), 12)
            if aside_px <= REACH_PX and 0 <= along_px <= _ARROWS_PX + name_px + 4:
                found.append((along_px > _ARROWS_PX, aside_px, node.at))
    if not found:
        return None
    on_name, _, at = min(found)
    return at, not on_name


def node_at(session: Session, at: Point | None) -> Meeting | Node | None:
    """The meeting of tracks, or else the free end, at a place."""
    if at is None or not session.ready:
        return None
    net = session.derived.net
    found: list[Meeting | Node] = [*net.meetings, *(n for n in net.nodes if n.is_free_end)]
    return next((place for place in found if math.dist(place.at, at) < 0.2), None)


def within(view: View, first: Point, second: Point, points: list[Point]) -> list[bool]:
    """Whether each point lies in the box between two pixels."""
    px, corners = view.all_to_px(np.array(points, float).reshape(-1, 2)), np.array([first, second])
    inside: list[bool] = ((px >= corners.min(0)) & (px <= corners.max(0))).all(axis=1).tolist()
    return inside


def banded(canvas: Surface, first: Point, second: Point) -> Selection:
    """A line that is partly inside gives its vertices, so that dragging them stretches it."""
    scene, view = canvas.shown(), canvas.view
    layout = scene.layout
    items = list(layout.point_objects())
    inside = within(view, first, second, [item.at for item in items])
    ids = {item.id for item, chosen in zip(items, inside, strict=True) if chosen}
    vertices: set[Vertex] = set()
    flags = iter(within(view, first, second, [p for line in layout.lines for p in line.points]))
    for line in layout.lines:
        chosen_ones = [(line.id, i) for i in range(len(line.points)) if next(flags)]
        if len(chosen_ones) == len(line.points):
            ids.add(line.id)
        elif scene.projection is None:
            vertices.update(chosen_ones)
    return Selection(frozenset(ids), frozenset(vertices))
