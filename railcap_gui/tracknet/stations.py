"""Stations: the groups of station tracks that can stand in for each other."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from msgspec import Struct

from railcap_gui.layout.geometry import Polyline, ahead
from railcap_gui.tracknet.names import natural_key, unique
from railcap_gui.tracknet.placing import nearby
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.tracknet.topology import StationTrack, Topology
from railcap_gui.tracknet.unions import Unions

NEAR_M = 150.0
"""Tracks further apart than this are not of one station."""
_BESIDE_M = 40.0
"""A line this close to a platform runs through its station."""
_REACH_M = 400.0
"""Without signals a station track runs on for kilometres. So much of it counts on either side."""
_UNKNOWN_PLATFORM_M = 200.0
_SAME_ROW_M = 0.5
_TRACK_NUMBER = re.compile(r"[\s_-]*\d+[a-z]?$")


def room_m(track: StationTrack) -> float:
    """The longest train that can stand there: the station track, between its signals or switches.

    Signals part-way along a platform do not shorten it, so where the platform is longer, or a map
    does not give its length, the room goes on towards the switches.
    """
    platform_m = math.inf if track.stop.platform_m is None else track.stop.platform_m
    # To the centimetre, so that a train as long as the track fits however the drawing is turned.
    return round(min(max(track.length_m, platform_m), track.clear_length_m), 2)


class Station(Struct, frozen=True, eq=False):
    name: str
    tracks: tuple[StationTrack, ...]

    @property
    def platforms(self) -> int:
        return sum(track.stop.platform_m != 0 for track in self.tracks)


class _Extent(Struct, frozen=True):
    shape: Polyline
    """The track around its stop."""
    platform: Polyline
    stretch: float
    """Real metres for each drawn one."""


class Stations:
    def __init__(self, net: Topology, to_scale: bool = True) -> None:
        self.net = net
        self._to_scale = to_scale
        self.tracks = sorted(net.tracks, key=lambda track: natural_key(track.name))
        self.at_node = {track.node: track for track in self.tracks}
        self._extents = {track.name: self._extent(track) for track in self.tracks}
        self._offsets: dict[str, dict[str, float]] = {}
        self._away: dict[tuple[str, str], int] = {}
        self.all = self._named(self._groups())
        self._of = {track.name: station for station in self.all for track in station.tracks}

    def of(self, track: StationTrack) -> Station:
        return self._of[track.name]

    def _extent(self, track: StationTrack) -> _Extent:
        shape = Polyline(self.net.points(track.steps))
        stretch = track.length_m / shape.length_m
        stop_m = shape.nearest(track.stop.at)[1]

        def around(reach_m: float) -> Polyline:
            low_m, high_m = stop_m - reach_m / stretch, stop_m + reach_m / stretch
            return Polyline(shape.part(max(0.0, low_m), min(shape.length_m, high_m)))

        half_m = (track.stop.platform_m or _UNKNOWN_PLATFORM_M) / 2
        next_m = min(map(self._to_next_stop_m, self.net.nodes[track.node].legs))
        return _Extent(around(max(half_m, min(_REACH_M, 0.4 * next_m))), around(half_m), stretch)

    def _to_next_stop_m(self, leg: Step) -> float:
        length_m = 0.0
        for step in self.net.plain_run(leg, across_diamonds=True):
            length_m += self.net.segment(step).length_m
            if self.net.end_node(step).index in self.at_node:
                return length_m
        return math.inf

    def _groups(self) -> list[list[StationTrack]]:
        unions = Unions(len(self.tracks))
        extents = [self._extents[track.name] for track in self.tracks]
        places = [track.stop.at for track in self.tracks]
        longest_m = max((extent.shape.length_m for extent in extents), default=0.0)
        near = nearby(places, places, 2 * longest_m + NEAR_M)
        for i, j in ((i, j) for i, found in enumerate(near) for j in found if i < j):
            a, b = extents[i], extents[j]
            close = math.dist(places[i], places[j]) < a.shape.length_m + b.shape.length_m + NEAR_M
            if close and unions.find(i) != unions.find(j) and (_joins(a, b) or _joins(b, a)):
                unions.join(i, j)
        return [[self.tracks[i] for i in sorted(group)] for group in unions.groups()]

    def _named(self, groups: list[list[StationTrack]]) -> list[Station]:
        """A track that states no station goes with its nearest neighbour that states one."""
        members: dict[str, list[StationTrack]] = {}
        taken = {track.stop.station for track in self.tracks}
        for group in sorted(groups, key=lambda group: natural_key(group[0].name)):
            stated = [track.stop for track in group if track.stop.station]
            automatic = "" if stated else unique(_automatic_name(group), taken)
            for track in group:
                nearest = min(stated, key=lambda s: math.dist(s.at, track.stop.at), default=None)
                name = track.stop.station or (nearest.station if nearest else automatic)
                members.setdefault(name, []).append(track)
        return [
            Station(name, tuple(sorted(tracks, key=lambda track: natural_key(track.name))))
            for name, tracks in members.items()
        ]

    @cached_property
    def beside(self) -> dict[int, Station]:
        """By segment, the station whose platforms it runs past, on a track of its own or not."""
        platforms = [track for track in self.tracks if track.stop.platform_m != 0]
        if not platforms:
            return {}
        import shapely

        tree = shapely.STRtree([shapely.LineString(s.points) for s in self.net.segments])
        stops = shapely.points([track.stop.at for track in platforms])
        pairs = tree.query(stops, predicate="dwithin", distance=_BESIDE_M).T.tolist()
        return {segment: self.of(platforms[number]) for number, segment in pairs}

    def passed(self, steps: Sequence[Step]) -> list[tuple[Station, StationTrack | None]]:
        """The stations along a run, each with every track whose stop it passes, or with none."""
        found: list[tuple[Station, StationTrack | None]] = []
        for step in steps:
            if track := self.at_node.get(self.net.start_node(step).index):
                found.append((self.of(track), track))
            if station := self.beside.get(segment_of(step)):
                found.append((station, None))
        if track := self.at_node.get(self.net.start_node(reverse(steps[-1])).index):
            found.append((self.of(track), track))
        return found

    def away(self, home: StationTrack, track: StationTrack) -> int:
        """1 for the next track, and 1 more for each track of the station between the two.

        Only those count that lie beside the first one's stop, so an island platform's other face
        is next door, whatever bays or sidings end between them further along.
        """
        if track is home:
            return 0
        if (home.name, track.name) not in self._away:
            self._away[home.name, track.name] = self._rows_between(home, track) + 1
        return self._away[home.name, track.name]

    def _rows_between(self, home: StationTrack, track: StationTrack) -> int:
        offsets = self._offsets_from(home)
        low, high = sorted((0.0, offsets[track.name]))
        beside = (t for t in self.of(home).tracks if self._is_level_with(t, home))
        rows, last_m = 0, low
        for offset_m in sorted(offsets[other.name] for other in beside):
            if last_m + _SAME_ROW_M < offset_m < high - _SAME_ROW_M:
                rows, last_m = rows + 1, offset_m
        return rows

    def _is_level_with(self, track: StationTrack, home: StationTrack) -> bool:
        if not self._to_scale:
            # A schematic keeps tracks side by side, but not their stops abreast.
            own = self._extents[home.name].shape
            dx, dy = ahead((0.0, 0.0), own.heading_at(own.nearest(home.stop.at)[1]), 1)
            xs, home_xs = (
                [x * dx + y * dy for x, y in self.net.points(t.steps)] for t in (track, home)
            )
            return min(xs) < max(home_xs) and min(home_xs) < max(xs)
        shape = self._extents[track.name].shape
        return 1 < shape.nearest(home.stop.at)[1] < shape.length_m - 1

    def across(self, tracks: Sequence[StationTrack]) -> list[StationTrack]:
        """As a chart lists them: the largest station first, each from the top of the drawing."""

        def place(track: StationTrack) -> tuple[object, ...]:
            station = self.of(track)
            height_m = self._offsets_from(station.tracks[0])[track.name]
            return -len(station.tracks), natural_key(station.name), -height_m

        return sorted(tracks, key=place)

    def _offsets_from(self, home: StationTrack) -> dict[str, float]:
        """Metres to the side of its stop, upwards on the drawing."""
        if home.name not in self._offsets:
            shape, at = self._extents[home.name].shape, home.stop.at
            heading = math.radians(shape.heading_at(shape.nearest(at)[1]))
            left = (-math.sin(heading), math.cos(heading))
            left = left if left[1] >= 0 else (-left[0], -left[1])
            offsets = self._offsets[home.name] = {}
            for track in self.of(home).tracks:
                other = self._extents[track.name].shape
                x, y = other.point_at(other.nearest(at)[1]) if self._to_scale else track.stop.at
                offsets[track.name] = (x - at[0]) * left[0] + (y - at[1]) * left[1]
        return self._offsets[home.name]


def _joins(one: _Extent, other: _Extent) -> bool:
    """Whether the two tracks lie side by side, or their platforms nearly end to end."""
    for share in (0.0, 0.5, 1.0):
        apart_m, along_m = one.shape.nearest(other.shape.point_at(share * other.shape.length_m))
        if apart_m < NEAR_M and 1 < along_m < one.shape.length_m - 1:
            return True
        apart_m, _ = one.platform.nearest(other.platform.point_at(share * other.platform.length_m))
        if apart_m * max(one.stretch, other.stretch, 1.0) < NEAR_M:
            return True
    return False


def _automatic_name(tracks: Sequence[StationTrack]) -> str:
    """Tracks P1 and P2 make station P. Tracks with bare numbers name it after the first."""
    stem, count = Counter(_TRACK_NUMBER.sub("", t.name) for t in tracks).most_common(1)[0]
    names_a_track = len(tracks) > 1 and any(track.name == stem for track in tracks)
    generic = stem.casefold() in ("", "track", "platform", "stop")
    if generic or names_a_track or 2 * count <= len(tracks):
        return f"Station {tracks[0].name}"
    return stem
