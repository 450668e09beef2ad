"""One stop for each station track, from stop positions and track numbers."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise

import shapely

from railcap_gui.files.osm.draft import Draft, Names, label
from railcap_gui.files.osm.extract import Tags
from railcap_gui.files.osm.lineside import is_main_signal
from railcap_gui.files.osm.network import Network
from railcap_gui.files.osm.platforms import Platforms, Span
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Point, Stop

_TRACK_REF = "railway:track_ref"
# Parts with one number this near each other are one track, with a switch or a gap between.
_SAME_TRACK_M = 150.0
_PLATFORM_NEAR_STOP_M = 30.0
_AROUND_M = 1000.0
_CLEAR_M = 2.0


@dataclass
class _Track:
    number: str
    station: str
    at: Point
    platform_m: float | None
    stretch: tuple[int, int]
    extent: shapely.Point | shapely.LineString
    rank: tuple[bool, bool, float]
    """Of several candidates for one track, the highest gets the stop."""


def make_stops(
    net: Network, strands: list[list[int]], platforms: Platforms, draft: Draft
) -> list[Stop]:
    signals = {node for node, tags in net.tagged if is_main_signal(tags)}
    halts = {node for node, tags in net.tagged if _is_stop_position(tags)}
    found: list[_Track] = []
    for number, path in enumerate(strands):
        found += _Strand(net, number, path, signals, platforms).tracks(halts)
    tracks = _one_each(found)

    # Traffic names tracks by bare numbers, and those can belong to one station only.
    sizes = Counter(track.station for track in tracks if track.station and track.number)
    main = max(sorted(sizes), key=lambda name: (_is_central(name), sizes[name]), default="")
    names = Names()
    stops = []
    for track in sorted(tracks, key=lambda track: not track.station):
        bare = track.number if track.station == main else ""
        name = bare or f"{track.station} {track.number}".strip() or "Stop"
        stops.append(Stop(draft.new_id(), names.unique(name), track.at, track.platform_m))
    return stops


def _is_central(station: str) -> bool:
    words = ("Hauptbahnhof", "Hbf", "HB", "hl.n.", "nádraží", "Central", "Centraal", "Główny")
    return station.endswith(words)


def _is_stop_position(tags: Tags) -> bool:
    is_halt = tags.get("railway") in ("stop", "halt", "tram_stop")
    return is_halt or tags.get("public_transport") == "stop_position"


def _one_each(found: list[_Track]) -> list[_Track]:
    kept: list[_Track] = []
    by_number: dict[str, list[_Track]] = {}
    by_stretch: dict[tuple[int, int], list[_Track]] = {}
    for track in sorted(found, key=lambda track: track.rank, reverse=True):
        namesakes = by_number.setdefault(track.number, []) if track.number else []
        same = any(
            other.station == track.station and math.dist(other.at, track.at) < _AROUND_M
            if track.station
            else other.extent.distance(track.extent) < _SAME_TRACK_M
            for other in namesakes
        )
        namesakes.append(track)  # Even if it goes: the next part may be near this one only.
        neighbours = by_stretch.setdefault(track.stretch, [])
        if not same and not any(track.station in ("", other.station) for other in neighbours):
            neighbours.append(track)
            kept.append(track)
    return kept


class _Strand:
    def __init__(
        self, net: Network, number: int, path: list[int], signals: set[int], platforms: Platforms
    ) -> None:
        self._net = net
        self._number = number
        self._path = path
        self._signals = signals
        self._platforms = platforms
        self._ways = [net.legs[a][b].way.tags for a, b in pairwise(path)]

    def tracks(self, halts: set[int]) -> list[_Track]:
        path = self._path
        if halts.isdisjoint(path) and not any(_TRACK_REF in way for way in self._ways):
            return []
        self._shape = Polyline([self._net.at[node] for node in path])
        offsets = self._shape.offsets_m
        inner = (i for i, n in enumerate(path) if n in self._signals or n in self._net.through)
        cuts = sorted({0, *inner, len(path) - 1})
        self._stretches = [(offsets[a], offsets[b]) for a, b in pairwise(cuts)]
        tracks = [self._at_halt(i) for i, node in enumerate(path) if node in halts]
        start = 0
        for _, group in groupby(way.get(_TRACK_REF) for way in self._ways):
            end = start + len(list(group))
            if label(self._ways[start], _TRACK_REF):
                may_have_platform = not halts and not self._platforms
                tracks.append(self._numbered(start, end, may_have_platform))
            start = end
        return tracks

    def _at_halt(self, i: int) -> _Track:
        tags, offset_m = self._net.tags(self._path[i]), self._shape.offsets_m[i]
        ways = self._ways[max(i - 1, 0) : i + 1]
        way = max(ways, key=lambda way: _TRACK_REF in way)
        number = label(way, _TRACK_REF) or label(tags, "local_ref", "ref")
        spans = self._spans(offset_m, offset_m, way, number, _PLATFORM_NEAR_STOP_M)
        span = max(spans, key=lambda span: span.end_m - span.start_m, default=None)
        # A stop position is where the front of a train halts, often right at a signal.
        low_m, high_m = span[:2] if span else (offset_m - _CLEAR_M, offset_m + _CLEAR_M)
        at, stretch = self._place(low_m, high_m)
        station = label(tags, "name")
        rank = (True, bool(number), high_m - low_m)
        return _Track(number, station, at, _length_m(span), stretch, shapely.Point(at), rank)

    def _numbered(self, start: int, end: int, may_have_platform: bool) -> _Track:
        way = self._ways[(start + end) // 2]
        number = label(way, _TRACK_REF)
        low_m, high_m = self._shape.offsets_m[start], self._shape.offsets_m[end]
        extent = shapely.LineString(self._shape.points[start : end + 1])
        spans = self._spans(low_m, high_m, way, number, -_PLATFORM_NEAR_STOP_M)
        span = max(spans, key=lambda span: span.end_m - span.start_m, default=None)
        platform_m = _length_m(span)
        if span:
            low_m, high_m = max(low_m, span.start_m), min(high_m, span.end_m)
        elif not may_have_platform or way.get("service") in ("yard", "spur"):
            platform_m = 0.0
        at, stretch = self._place(low_m, high_m)
        rank = (False, bool(span), high_m - low_m)
        return _Track(number, "", at, platform_m, stretch, extent, rank)

    def _spans(
        self, low_m: float, high_m: float, way: Tags, number: str, slack_m: float
    ) -> list[Span]:
        start_m = max(low_m - _AROUND_M, 0.0)
        end_m = min(high_m + _AROUND_M, self._shape.length_m)
        track = shapely.LineString(self._shape.part(start_m, end_m))
        return [
            Span(span.start_m + start_m, span.end_m + start_m, span.whole)
            for span in self._platforms.beside(track, way, number)
            if min(span.end_m + start_m, high_m) - max(span.start_m + start_m, low_m) > -slack_m
        ]

    def _place(self, low_m: float, high_m: float) -> tuple[Point, tuple[int, int]]:
        """The middle of the longest part of this range that no signal or switch divides."""
        parts = [(max(low_m, start_m), min(high_m, end_m)) for start_m, end_m in self._stretches]
        best = max(range(len(parts)), key=lambda i: parts[i][1] - parts[i][0])
        return self._shape.point_at(sum(parts[best]) / 2), (self._number, best)


def _length_m(span: Span | None) -> float | None:
    return float(round(span.end_m - span.start_m)) if span and span.whole else None
