"""Decides which way each track runs in the picture, and where it has to double back.

Going once round a face of the plane graph makes two half turns: one at each corner within a fan,
and one back at each free end. Where a face makes more or fewer, as in a wye or a balloon loop,
links get turns, as few as will do (Tamassia's flow, for half turns). Ghosts then tie each free
end into its face (Bertolazzi and others), after which the picture can be swept from left to right.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import shapely

from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import TOUCH_M, angle_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.schematic.skeleton import (
    Dart,
    Link,
    Skeleton,
    Vertex,
    darts_of,
    link_of,
    twin,
)
from railcap_gui.tracknet.schematic.ties import parts_of
from railcap_gui.tracknet.unions import Unions

WEST, EAST = 0, 1
"""The fans of a vertex, once it is oriented."""


@dataclass(slots=True)
class Part:
    """Track that hangs together, by links or ties."""

    vertices: list[int]
    entering: list[Dart]
    """The darts by which ghosts from the far left reach it, from the bottom up."""


def orient(skeleton: Skeleton, eastward: dict[Point, float], axis_deg: float) -> list[float]:
    """Puts each vertex's west fan first, and returns how far along the line each vertex lies.

    East is the heading that `eastward` remembers for a place, and else the axis.
    """
    _settle_steep_crossings(skeleton)
    _add_turns(skeleton)
    vertices, mileage_m = skeleton.vertices, [0.0] * len(skeleton.vertices)
    for group, tree in _spanning_trees(skeleton):
        for dart in tree:
            here, there = skeleton.vertex(dart), skeleton.vertex(twin(dart))
            if here.side(dart) == there.side(twin(dart)):
                _turn_round(there)
            length_m = skeleton.links[link_of(dart)].length_m
            mileage_m[skeleton.owner[twin(dart)]] = mileage_m[skeleton.owner[dart]] + (
                length_m if here.side(dart) == EAST else -length_m
            )
        known = [vertices[i] for i in group if vertices[i].at in eastward]
        voters = known or [vertices[i] for i in group if vertices[i].kind != "turn"]
        votes = (math.cos(math.radians(v.axis_deg - eastward.get(v.at, axis_deg))) for v in voters)
        if sum(votes) > 0:
            for i in group:
                _turn_round(vertices[i])
                mileage_m[i] *= -1
    return mileage_m


def _turn_round(vertex: Vertex) -> None:
    vertex.fans.reverse()
    vertex.axis_deg = (vertex.axis_deg + 180) % 360


def _spanning_trees(skeleton: Skeleton) -> Iterator[tuple[list[int], list[Dart]]]:
    """For each part its vertices, and darts that reach them all by the shortest links."""
    import networkx as nx

    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(len(skeleton.vertices)))
    for number, link in sorted(enumerate(skeleton.links), key=lambda pair: -pair[1].length_m):
        first, second = (skeleton.owner[dart] for dart in darts_of(number))
        graph.add_edge(first, second, weight=link.length_m, link=number)
    forest = nx.minimum_spanning_tree(graph)
    for group in parts_of(skeleton).groups():
        steps = ((a, darts_of(forest[a][b]["link"])) for a, b in nx.bfs_edges(forest, group[0]))
        yield group, [darts[skeleton.owner[darts[0]] != a] for a, darts in steps]


def _settle_steep_crossings(skeleton: Skeleton) -> None:
    """Lets a track that crosses steeply run whichever way the rest of the layout needs."""
    steep = [vertex for vertex in skeleton.vertices if vertex.steep]
    if not steep:
        return
    same_way = Unions(2 * len(skeleton.links))

    def join(first: Dart, second: Dart) -> None:
        if same_way.find(first) != same_way.find(twin(second)):
            same_way.join(first, second)
            same_way.join(twin(first), twin(second))

    for vertex in skeleton.vertices:
        ways = vertex.fans[0] + [twin(dart) for dart in vertex.fans[1]]
        for first, second in zip(ways, ways[2:], strict=False) if vertex.steep else pairwise(ways):
            join(first, second)
    headings = skeleton.heading_deg
    for vertex in sorted(steep, key=lambda v: angle_deg(*(headings[d] for d in v.fans[0]))):
        a, b, c, d = vertex.darts
        join(a, b)
        if same_way.find(a) != same_way.find(b):
            vertex.fans = [[d, a], [b, c]]


def _faces(skeleton: Skeleton) -> list[list[Dart]]:
    """Each as the darts by which one leaves its corners, with the face on the left."""
    before = {b: a for v in skeleton.vertices for a, b in pairwise([v.darts[-1], *v.darts])}
    faces = []
    while before:
        face = [twin(next(iter(before)))]
        while (dart := before.pop(twin(face[-1]))) != face[0]:
            face.append(dart)
        faces.append(face)
    return faces


def _half_turns(skeleton: Skeleton, dart: Dart) -> int:
    """To the left, at the corner that lies anticlockwise of a dart."""
    vertex = skeleton.vertex(dart)
    side = vertex.side(dart)
    return 1 if dart != vertex.fans[side][-1] else 0 if vertex.fans[1 - side] else -1


def _points(skeleton: Skeleton, dart: Dart) -> tuple[Point, ...]:
    link = skeleton.links[link_of(dart)]
    if link.run is None:
        return skeleton.vertex(dart).at, skeleton.vertex(twin(dart)).at
    scale = link.run.shape.length_m / link.run.offsets_m[-1]
    points = link.run.shape.part(link.start_m * scale, link.end_m * scale)
    return points if dart == darts_of(link_of(dart))[0] else points[::-1]


def _add_turns(skeleton: Skeleton) -> None:
    import networkx as nx

    faces, parts = _faces(skeleton), parts_of(skeleton)
    face_of = {dart: number for number, face in enumerate(faces) for dart in face}
    lacking = [2 - sum(_half_turns(skeleton, dart) for dart in face) for face in faces]
    outer: dict[int, tuple[float, int]] = {}
    for number, face in enumerate(faces):
        x, y = skeleton.vertex(face[0]).at
        ring = [(p[0] - x, p[1] - y) for dart in face for p in _points(skeleton, dart)]
        area = sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise([*ring, ring[0]]))
        part = parts.find(skeleton.owner[face[0]])
        outer[part] = min(outer.get(part, (area, number)), (area, number))
    for _, number in outer.values():
        lacking[number] -= 4
    if not any(lacking):
        return
    if sum(lacking):
        x, y = _unclear_place(skeleton)
        raise InputError(
            f"near x {x:.0f}, y {y:.0f} tracks lie so close that it is not clear which is on "
            "which side; move them apart"
        )
    dual: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    dual.add_nodes_from((number, {"demand": count}) for number, count in enumerate(lacking))
    for dart, left in face_of.items():
        if not skeleton.is_ghost(dart) and left != face_of[twin(dart)]:
            dual.add_edge(face_of[twin(dart)], left, dart, weight=_turn_cost(skeleton, dart))
    flows = nx.network_simplex(dual)[1]
    turns = [(d, n) for out in flows.values() for arcs in out.values() for d, n in arcs.items()]
    for dart, count in turns:
        link = skeleton.links[link_of(dart)]
        step_m = link.length_m / (count + 1)
        for _ in range(count):
            at, back, onward = skeleton.cut(link_of(dart), link.end_m - step_m)
            fan = [onward, back] if dart == darts_of(link_of(dart))[0] else [back, onward]
            leans = dict(zip(fan, (-1, 1), strict=True))
            skeleton.add_vertex(Vertex(at, "turn", [fan, []], leans=leans))


def _unclear_place(skeleton: Skeleton) -> Point:
    """Where tracks cross without a node, or else where two nodes all but coincide."""
    shapes = [shapely.LineString(run.shape.points) for run in skeleton.runs]
    nodes = shapely.MultiPoint([vertex.at for vertex in skeleton.vertices])
    for first, second in shapely.STRtree(shapes).query(shapes, predicate="crosses").T.tolist():
        for x, y in shapely.get_coordinates(shapes[first].intersection(shapes[second])).tolist():
            if nodes.distance(shapely.Point(x, y)) > TOUCH_M:
                return x, y
    return min(skeleton.runs, key=lambda run: run.shape.length_m).shape.points[0]


def _turn_cost(skeleton: Skeleton, dart: Dart) -> int:
    """Least on a long link that truly curves to the left."""
    points = _points(skeleton, dart)
    ways = [complex(*b) - complex(*a) for a, b in pairwise(points) if a != b]
    left = sum(math.atan2((b / a).imag, (b / a).real) for a, b in pairwise(ways))
    short = 300 / (skeleton.links[link_of(dart)].length_m + 100)
    return round(100 * (2 + short - min(max(left, -math.pi), math.pi) / 2))


def tie_ends(skeleton: Skeleton, mileage_m: list[float]) -> list[Part]:
    """Gives each free end and turn a ghost, from or to the corner of its face that suits it."""
    parts = parts_of(skeleton)
    found = {group[0]: Part(group, []) for group in parts.groups()}
    for face in _faces(skeleton):
        left = _tie_within(skeleton, face, mileage_m)
        if not left:
            continue
        # The outer face is walked clockwise: up its west side, and down the east.
        westward = [skeleton.vertex(dart).side(dart) == EAST for dart in left]
        first = next(i for i, west in enumerate(westward) if west and not westward[i - 1])
        for dart in (left[first:] + left[:first])[: sum(westward)]:
            outside, inside = skeleton.add_link(Link(None))
            skeleton.vertex(dart).fans[WEST].append(inside)
            skeleton.owner[inside] = skeleton.owner[dart]
            found[parts.find(skeleton.owner[dart])].entering.append(outside)
    return list(found.values())


def _tie_within(skeleton: Skeleton, face: list[Dart], mileage_m: list[float]) -> list[Dart]:
    """Returns the free ends that are left over, as only those of an outer face are."""
    position = {dart: i for i, dart in enumerate(face)}
    turns = {dart: turn for dart in face if (turn := _half_turns(skeleton, dart))}
    corners = list(turns)
    # Ghosts divide a corner. What is left of the face then lies anticlockwise of this dart.
    after = {dart: dart for dart in corners}

    @cache
    def misfit_m(end: Dart, start: Dart, stop: Dart, goal: Dart) -> float:
        first, count = position[start], (position[stop] - position[start]) % len(face)
        beside = [p for i in range(count) for p in _points(skeleton, face[(first + i) % len(face)])]
        vertex = skeleton.vertex(end)
        beyond_m = mileage_m[skeleton.owner[end]] - mileage_m[skeleton.owner[goal]]
        beyond_m *= 1 if vertex.fans[WEST] else -1
        return shapely.LineString(beside).distance(shapely.Point(vertex.at)) + max(beyond_m, 0.0)

    while len(corners) > 2:
        options = []
        for i, end in enumerate(corners):
            for way in (1, -1) if turns[end] < 0 else ():
                near, goal = (corners[(i + way * n) % len(corners)] for n in (1, 2))
                if turns[near] == turns[goal] == 1:
                    start, stop = (near, goal)[::way]
                    options.append((misfit_m(end, start, stop, goal), end, near, goal, way))
        if not options:
            break
        _, end, near, goal, way = min(options)
        at_end, at_goal = skeleton.add_link(Link(None))
        vertex = skeleton.vertex(end)
        vertex.fans[1 - vertex.side(end)].append(at_end)
        vertex = skeleton.vertex(goal)
        fan = vertex.fans[vertex.side(goal)]
        fan.insert(fan.index(after[goal]) + 1, at_goal)
        skeleton.owner.update({at_end: skeleton.owner[end], at_goal: skeleton.owner[goal]})
        if way < 0:
            after[goal] = at_goal
        corners.remove(end)
        corners.remove(near)
    return [dart for dart in corners if turns[dart] < 0]
