"""Which station a numbered track without a platform belongs to."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from railcap_gui.files.osm.network import Network, Strand, Stretch
from railcap_gui.layout.geometry import Polyline, compass, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.stations import NEAR_M

_THROAT_M = 1000.0
_STATION_AREA_M = 1200.0
# A stop position is at one end of its platform.
_AROUND_STOP_M = 100.0

_Start = tuple[Strand, int, int]
"""The index of one of its nodes, and 1 or -1 for the way to go."""


class Located(NamedTuple):
    along: list[Stretch]
    at: Point
    station: str = ""


def stations_of(net: Network, tracks: list[Located], platforms: list[Located]) -> list[str]:
    """The station's own name for a track that can stand in for one at a platform.

    Its approach tracks, and lines that merely pass it, are named after the side that they lie on.
    Otherwise they would be counted to it, and every stopping train on them would have to call.
    """
    if not platforms:
        return [""] * len(tracks)
    ahead = _JunctionsAhead(net)
    reached = cache(lambda number: set().union(*ahead.of(platforms[number].along)))
    xs, ys = np.array([platform.at for platform in platforms]).T

    def station(track: Located) -> str:
        apart_m = np.hypot(xs - track.at[0], ys - track.at[1])
        if apart_m[nearest := int(apart_m.argmin())] > _STATION_AREA_M:
            return ""
        reach_m = track.along[0].length_m + _AROUND_STOP_M + NEAR_M
        close: list[int] = np.flatnonzero(apart_m < reach_m).tolist()
        sides = None
        for i in _abreast(track, {i: platforms[i].at for i in sorted(close, key=apart_m.item)}):
            sides = [side for side in ahead.of(track.along) if side] if sides is None else sides
            shared = sides and not any(side.isdisjoint(reached(i)) for side in sides)
            if shared and not net.in_line(track.along, platforms[i].along, reach_m):
                return platforms[i].station
        name, side = platforms[nearest].station, heading_deg(platforms[nearest].at, track.at)
        return name and f"{name} {compass(side)}"

    return list(map(station, tracks))


def _abreast(track: Located, places: dict[int, Point]) -> Iterator[int]:
    if not places:
        return
    strand, start_m, end_m = track.along[0]
    ends_m = max(start_m - _AROUND_STOP_M, 0), min(end_m + _AROUND_STOP_M, strand.shape.length_m)
    shape = Polyline(strand.shape.part(*ends_m))
    for number, at in places.items():
        beside_m, offset_m = shape.nearest(at)
        if beside_m < (NEAR_M if 0 < offset_m < shape.length_m - 1 else _AROUND_STOP_M):
            yield number


class _JunctionsAhead:
    def __init__(self, net: Network) -> None:
        self._net = net
        self._hop = cache(self._to_junction)
        self._leaving = {
            (strand.nodes[i], strand.nodes[i + way]): (strand, i, way)
            for strand in net.strands
            for i in strand.junctions
            for way in (1, -1)
            if 0 <= i + way < len(strand.nodes)
        }

    def of(self, along: list[Stretch]) -> list[set[int]]:
        """Those that a train reaches from the middle of a track, in each direction."""
        part = max(along, key=lambda part: part.length_m)
        i = part.strand.shape.index_at((part.start_m + part.end_m) / 2)
        starts = (part.strand, i, 1), (part.strand, i + 1, -1)
        return [self._from(start, _THROAT_M + part.length_m / 2) for start in starts]

    def _from(self, first: _Start, reach_m: float) -> set[int]:
        found, seen, waiting = set(), {first}, [(first, 0.0)]
        for start, run_m in waiting:
            node, length_m, onward = self._hop(start)
            if onward and run_m + length_m < reach_m:
                found.add(node)
                waiting += [(leg, run_m + length_m) for leg in onward if leg not in seen]
                seen.update(onward)
        return found

    def _to_junction(self, start: _Start) -> tuple[int, float, list[_Start]]:
        """The next one, how far it is, and the ways by which a train leaves it."""
        strand, i, way = start
        number = bisect_left(strand.junctions, i + (way > 0)) - (way < 0)
        if not 0 <= number < len(strand.junctions):
            return 0, 0.0, []
        j, offsets = strand.junctions[number], strand.shape.offsets_m
        before, node = strand.nodes[j - way], strand.nodes[j]
        legs = [sum(pair) - before for pair in self._net.passable(node) if before in pair]
        return node, abs(offsets[j] - offsets[i]), [self._leaving[node, leg] for leg in legs]
