"""Which station tracks make up one station, and how they lie side by side."""

import math
from collections.abc import Sequence

from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.topology import StationTrack, Topology
from railcap_gui.tracknet.unions import Unions

NEAR_M = 150.0
"""Tracks further apart than this, as drawn, are neither abreast nor of one station."""
_SAME_ROW_M = 0.5


def room_m(track: StationTrack) -> float:
    """The longest train that can stand there: the station track, between its signals or switches.

    Signals part-way along a platform do not shorten it, so where the platform is longer, or a map
    does not give its length, the room goes on towards the switches.
    """
    platform_m = math.inf if track.stop.platform_m is None else track.stop.platform_m
    # To the centimetre, so that a train as long as the track fits however the drawing is turned.
    return round(min(max(track.length_m, platform_m), track.clear_length_m), 2)


class Stations:
    def __init__(self, net: Topology) -> None:
        self.tracks = sorted(net.tracks, key=lambda track: natural_key(track.name))
        self._shapes = {t.name: Polyline(net.points(t.steps)) for t in self.tracks}
        self._near: dict[str, set[str]] = {track.name: {track.name} for track in self.tracks}
        self._offsets: dict[str, dict[str, float]] = {}
        unions = Unions(len(self.tracks))
        for i, first in enumerate(self.tracks):
            for j, second in enumerate(self.tracks[:i]):
                near, abreast = self._relation(first, second)
                if near:
                    self._near[first.name].add(second.name)
                    self._near[second.name].add(first.name)
                if abreast:
                    unions.join(i, j)
        self._abreast = {
            self.tracks[i].name: [self.tracks[j] for j in sorted(group)]
            for group in unions.groups()
            for i in group
        }

    def _relation(self, first: StationTrack, second: StationTrack) -> tuple[bool, bool]:
        a, b = self._shapes[first.name], self._shapes[second.name]
        if math.dist(first.stop.at, second.stop.at) > a.length_m + b.length_m + NEAR_M:
            return False, False
        near = abreast = False
        for shape, other in ((a, b), (b, a)):
            for share in (0.0, 0.5, 1.0):
                at = other.point_at(share * other.length_m)
                along_m = _nearest_m(shape, at)
                if math.dist(at, shape.point_at(along_m)) < NEAR_M:
                    near, abreast = True, abreast or 1 < along_m < shape.length_m - 1
        return near, abreast

    def abreast(self, track: StationTrack) -> list[StationTrack]:
        """The tracks that lie side by side with this one, itself included."""
        return self._abreast[track.name]

    def station(self, track: StationTrack) -> set[str]:
        """Those, and the bays and sidings close to them."""
        return set().union(*(self._near[other.name] for other in self.abreast(track)))

    def away(self, home: StationTrack, track: StationTrack) -> int:
        """1 for the next track, and 1 more for each station track between the two."""
        if track is home:
            return 0
        offsets = self._offsets_from(home)
        low, high = sorted((0.0, offsets[track.name]))
        rows, last_m = 0, low
        for offset_m in sorted(offsets[other.name] for other in self.abreast(home)):
            if last_m + _SAME_ROW_M < offset_m < high - _SAME_ROW_M:
                rows, last_m = rows + 1, offset_m
        return rows + 1

    def across(self, tracks: Sequence[StationTrack]) -> list[StationTrack]:
        """As a chart lists them: the largest station first, each from the top of the drawing."""

        def place(track: StationTrack) -> tuple[object, ...]:
            group = self.abreast(track)
            return (
                -len(group),
                natural_key(group[0].name),
                -self._offsets_from(group[0])[track.name],
            )

        return sorted(tracks, key=place)

    def _offsets_from(self, home: StationTrack) -> dict[str, float]:
        """Metres to the side of its stop, upwards on the drawing."""
        if home.name not in self._offsets:
            shape, at = self._shapes[home.name], home.stop.at
            heading = math.radians(shape.heading_at(_nearest_m(shape, at)))
            left = (-math.sin(heading), math.cos(heading))
            left = left if left[1] >= 0 else (-left[0], -left[1])
            offsets = self._offsets[home.name] = {}
            for name in self.station(home):
                other = self._shapes[name]
                x, y = other.point_at(_nearest_m(other, at))
                offsets[name] = (x - at[0]) * left[0] + (y - at[1]) * left[1]
        return self._offsets[home.name]


def _nearest_m(shape: Polyline, at: Point) -> float:
    return shape.nearest(at)[1]
