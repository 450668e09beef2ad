"""Which station a numbered track without a platform belongs to."""

import math
from typing import NamedTuple

import shapely

from railcap_gui.files.osm.network import Network, Stretch
from railcap_gui.layout.geometry import compass, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.stations import NEAR_M

_THROAT_M = 1000.0
# A stop position is at one end of its platform.
_AROUND_STOP_M = 100.0


class Located(NamedTuple):
    along: list[Stretch]
    at: Point
    station: str = ""


def stations_of(net: Network, tracks: list[Located], platforms: list[Located]) -> list[str]:
    """The station's own name for a track that can stand in for one at a platform.

    Its approach tracks, and lines that merely pass it, are named after the side that they lie on.
    Otherwise they would be counted to it, and every stopping train on them would have to call.
    """
    if not tracks or not platforms:
        return [""] * len(tracks)
    tree = shapely.STRtree(shapely.points([platform.at for platform in platforms]))
    reached: dict[int, set[int]] = {}

    def station(track: Located) -> str:
        (strand, start_m, end_m), *_ = track.along
        around = shapely.Point(track.at).buffer(_THROAT_M + (end_m - start_m) / 2, 2)
        near: list[int] = tree.query(around).tolist()
        near.sort(key=lambda i: math.dist(track.at, platforms[i].at))
        sides = None
        for i in near:
            beside_m, offset_m = strand.shape.nearest(platforms[i].at)
            if beside_m < NEAR_M and start_m - _AROUND_STOP_M < offset_m < end_m + _AROUND_STOP_M:
                if i not in reached:
                    reached[i] = set().union(*_junctions_beyond(net, platforms[i].along))
                sides = sides or [side for side in _junctions_beyond(net, track.along) if side]
                shared = sides and all(side & reached[i] for side in sides)
                if shared and not net.in_line(track.along, platforms[i].along, _THROAT_M):
                    return platforms[i].station
        if not near or not (nearest := platforms[near[0]]).station:
            return ""
        return f"{nearest.station} {compass(heading_deg(nearest.at, track.at))}"

    return list(map(station, tracks))


def _junctions_beyond(net: Network, along: list[Stretch]) -> list[set[int]]:
    """Those that a train reaches from the middle of a track, in each direction."""
    part = max(along, key=lambda part: part.length_m)
    i = part.strand.shape.index_at((part.start_m + part.end_m) / 2)
    a, b = part.strand.nodes[i : i + 2]
    reach_m = _THROAT_M + part.length_m / 2
    return [
        net.through.keys() & {node for _, node in net.onward([(*edge, 0.0)], reach_m)}
        for edge in ((a, b), (b, a))
    ]
