"""Pushes everything together from west to east, in quarters of the run of a one-row diagonal.

Drawn far enough apart, in the order of the sweep, the vertices make a picture without a false
crossing. It stays so for as long as whatever touches one level keeps its order on that level.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from railcap_gui.layout.model import Point
from railcap_gui.tracknet.placing import nearby
from railcap_gui.tracknet.schematic.differences import ZERO, Differences
from railcap_gui.tracknet.schematic.rows import ROW, Rows
from railcap_gui.tracknet.schematic.skeleton import Dart, Link, Skeleton, darts_of, link_of
from railcap_gui.tracknet.topology import StationTrack

_BETWEEN_SWITCHES = 5
_FOR_SIGNAL = 5
_FOR_STOP = {True: 20, False: 8}
"""With a platform, and without."""
_FOR_NAME = 9
_STRAIGHT = 400
_REMEMBERED = 30
_ABREAST_M = 80.0


class Corner(NamedTuple):
    unknown: int
    more: float
    """Its column is that much beyond the unknown."""
    level: int


class Columns(NamedTuple):
    vertices: list[int]
    approaches: dict[Dart, list[Point]]
    """From each dart's vertex to the level stretch of its link: (column, level)."""
    fanned: set[int]
    """The vertices whose links leave at other slopes than were chosen for them."""


def find_columns(skeleton: Skeleton, rows: Rows, remembered: dict[int, int]) -> Columns:
    problem = Differences(len(skeleton.vertices))
    rank: dict[int, int] = {}
    approaches: dict[Dart, list[Corner]] = {}
    fanned = {number for number in rows.order if not _keeps_slopes(skeleton, rows, number)}
    for position, number in enumerate(rows.order):
        vertex, here = skeleton.vertices[number], Corner(number + 1, 0, rows.vertices[number])
        rank[here.unknown] = 3 * position
        heights = {dart: abs(rows.links[link_of(dart)] - here.level) for dart in vertex.leans}
        for dart, height in heights.items():
            way, level = skeleton.way(dart), rows.links[link_of(dart)]
            corners = approaches[dart] = [here]
            if number in fanned:
                height = max(ROW, *heights.values())
            elif height and not rows.slopes[dart]:
                jog = problem.unknown()
                corners.append(Corner(jog, 0, here.level))
                rank[jog] = 3 * position + way
                east, west = (jog, here.unknown)[::way]
                problem.shrink(east, west, 30)
            if height:
                corners.append(Corner(corners[-1].unknown, way * height, level))
    least: dict[tuple[Corner, Corner], int] = {}
    signalled = {place.node for place in skeleton.net.signals}
    stops = {track.node: _room_for(track) for track in skeleton.net.tracks}
    stretches: list[tuple[Point, Corner, Corner]] = []
    for number, link, _ in skeleton.drawn_links():
        first, second = sorted(darts_of(number), key=skeleton.way, reverse=True)
        start, end = approaches[first][-1], approaches[second][-1]
        named = (node for node, _ in skeleton.joints(link) if node in stops)
        stretches += [(skeleton.net.nodes[node].at, start, end) for node in named]
        diagonal = rows.links[number] % ROW != 0
        least[start, end] = 0 if diagonal else _room(skeleton, link, signalled, stops)
        if least[start, end] == _BETWEEN_SWITCHES:
            # The side of a scissors is as long as its diagonals.
            least[start, end] = ROW
            gap = math.ceil(_BETWEEN_SWITCHES + start.more - end.more)
            problem.at_least(end.unknown, start.unknown, gap, _STRAIGHT // 4)
        pull = _STRAIGHT if diagonal else 2 + round(600 / (link.length_m + 30))
        problem.shrink(end.unknown, start.unknown, pull)
    _keep_order(skeleton, problem, approaches, rank, least)
    _keep_abreast(skeleton, problem)
    _keep_stations_together(problem, stretches)
    for number, column in remembered.items():
        problem.near(number + 1, ZERO, column, _REMEMBERED)
    values = problem.solve()
    placed = {
        dart: [(values[corner.unknown] + corner.more, float(corner.level)) for corner in corners]
        for dart, corners in approaches.items()
    }
    return Columns(values[1 : len(skeleton.vertices) + 1], placed, fanned)


def _keeps_slopes(skeleton: Skeleton, rows: Rows, number: int) -> bool:
    vertex = skeleton.vertices[number]
    if vertex.kind == "other" and any(node.passages for node in vertex.nodes):
        return False
    for fan in vertex.fans:
        slopes = [rows.slopes[dart] for dart in fan if dart in vertex.leans]
        if len(set(slopes)) < len(slopes):
            return False
    return all(
        (rows.links[link_of(dart)] - rows.vertices[number]) * slope * skeleton.way(dart) > 0
        for dart in vertex.leans
        if (slope := rows.slopes[dart])
    )


def _room_for(track: StationTrack) -> int:
    return max(_FOR_STOP[track.stop.platform_m != 0], 2 * min(len(track.name), 16))


def _room(skeleton: Skeleton, link: Link, signalled: set[int], stops: dict[int, int]) -> int:
    """What a level stretch needs. Plain line gets a little more for each doubling of its length."""
    joints = [node for node, _ in skeleton.joints(link)]
    room = _FOR_SIGNAL * len(signalled.intersection(joints))
    room += sum(stops[node] for node in joints if node in stops)
    return max(_BETWEEN_SWITCHES + room, round(4 * math.log2(1 + link.length_m / 150)))


def _keep_order(
    skeleton: Skeleton,
    problem: Differences,
    approaches: dict[Dart, list[Corner]],
    rank: dict[int, int],
    least: dict[tuple[Corner, Corner], int],
) -> None:
    on_level: dict[int, set[Corner]] = {}
    for corners in approaches.values():
        for corner in corners:
            on_level.setdefault(corner.level, set()).add(corner)
        for start, end in pairwise(corners):
            for level in range(start.level, end.level, 1 if end.level > start.level else -1):
                more = end.more * (level - start.level) / (end.level - start.level)
                on_level.setdefault(level, set()).add(Corner(end.unknown, more, level))
    named = {
        number + 1
        for number, vertex in enumerate(skeleton.vertices)
        if vertex.kind == "end" and vertex.nodes[0].kind == "boundary"
    }
    gaps: dict[tuple[int, int], int] = {}
    for corners_there in on_level.values():
        for west, east in pairwise(sorted(corners_there, key=lambda c: (rank[c.unknown], c.more))):
            pair = east.unknown, west.unknown
            clear = _BETWEEN_SWITCHES + _FOR_NAME * len(named.intersection(pair))
            gap = math.ceil(least.get((west, east), clear) + west.more - east.more)
            gaps[pair] = max(gap, gaps.get(pair, gap))
    for pair, gap in gaps.items():
        problem.at_least(*pair, gap)


def _keep_abreast(skeleton: Skeleton, problem: Differences) -> None:
    """Tied tracks, and the ends of tracks that end together."""
    ends = [number for number, vertex in enumerate(skeleton.vertices) if vertex.kind == "end"]
    places = [skeleton.vertices[number].at for number in ends]
    ways = [skeleton.way(next(iter(skeleton.vertices[number].leans))) for number in ends]
    for i, near in enumerate(nearby(places, places, _ABREAST_M)):
        for j in [j for j in near if ways[j] == ways[i]][1:3]:
            problem.near(ends[i] + 1, ends[j] + 1, 0, 12)
    for first, second in skeleton.ties:
        problem.near(first + 1, second + 1, 0, 3)


def _keep_stations_together(
    problem: Differences, stretches: list[tuple[Point, Corner, Corner]]
) -> None:
    """Station tracks whose stops are truly abreast share a platform's length of the picture."""
    places = [at for at, _, _ in stretches]
    for (_, start, _), near in zip(stretches, nearby(places, places, _ABREAST_M), strict=True):
        for _, _, end in (stretches[other] for other in near[1:5]):
            gap = math.ceil(_FOR_STOP[True] + start.more - end.more)
            problem.at_least(end.unknown, start.unknown, gap, 6)
