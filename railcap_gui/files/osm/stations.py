"""One station track for each platform edge, stop position and numbered track."""

import math
from bisect import bisect_left
from collections import Counter
from functools import cached_property
from itertools import groupby, islice

import shapely
from msgspec import Struct, field

from railcap_gui.files.map_tags import label
from railcap_gui.files.osm.draft import Draft, Names
from railcap_gui.files.osm.extract import is_station, is_stop_position
from railcap_gui.files.osm.neighbours import Located, stations_of
from railcap_gui.files.osm.network import Network, Stretch
from railcap_gui.files.osm.numbers import platform_numbers, station_name, without_sector
from railcap_gui.files.osm.platforms import Face, Platform
from railcap_gui.files.osm.signals import Mapped
from railcap_gui.layout.geometry import ON_TRACK_M, ahead
from railcap_gui.layout.model import Point, Stop
from railcap_gui.tracknet.contacts import PolylineIndex
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.pieces import Cut
from railcap_gui.wording import counted, listed

# Parts with one number this near each other are one track, with a switch or a gap between.
_SAME_TRACK_M = 150.0
_SAME_STATION_M = 400.0
_CLEAR_M = 2.0
_ADJOINING_M = 10.0


class _Track(Struct, eq=False, dict=True):
    along: list[Stretch]
    platform_m: float | None
    station: str = ""
    numbers: list[str] = field(default_factory=list)
    """Those that passengers see."""
    others: list[str] = field(default_factory=list)
    """Those of the operator, and of a platform that it shares."""
    face: Face | None = None
    stops: list[int] = field(default_factory=list)
    at: Point = (0.0, 0.0)
    spare_m: float = 0.0
    """How far its stop could move either way."""
    block: tuple[int, int] = (0, 0)
    """The part of a strand between two signals or switches, in which it has its stop."""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self.numbers + self.others))

    @cached_property
    def extent(self) -> list[shapely.LineString]:
        return [shapely.linestrings(part.points) for part in self.along]


def make_stops(
    net: Network, faces: list[Face], cut: Cut, signals: list[Mapped], draft: Draft
) -> list[Stop]:
    maker = _Maker(net, signals, draft)
    calling = maker.at_platforms(faces)
    tracks = maker.with_numbered(maker.one_each(calling), unknown=not calling)
    _clear_of_bridges(net, tracks, cut.shapes)

    # Traffic names tracks by bare numbers, and those can belong to one station only.
    sizes = Counter(track.station for track in tracks if track.station and track.names)
    main = max(sorted(sizes), key=lambda name: (_is_central(name), sizes[name]), default="")

    def full(track: _Track, number: str) -> str:
        return number if number and track.station == main else f"{track.station} {number}".strip()

    names = Names()
    tracks.sort(key=lambda track: (not track.station, not track.numbers, track.platform_m == 0))
    wanted = [full(track, next(iter(track.names), "")) or "Stop" for track in tracks]
    bare = [track for track in tracks if track.platform_m == 0]
    platforms = [Located(t.along, t.at, t.station) for t in tracks if t.platform_m != 0]
    found = stations_of(net, [Located(track.along, track.at) for track in bare], platforms)
    beside = dict(zip(bare, found, strict=True))
    given = [
        names.unique(
            f"{beside[track]} {name}".strip() if track in beside and name in names.taken else name
        )
        for track, name in zip(tracks, wanted, strict=True)
    ]
    stops = []
    for track, wish, name in zip(tracks, wanted, given, strict=True):
        if name != wish and track.numbers and track.station:
            cause = f"Two platform tracks of {track.station} have the number {track.numbers[0]}"
            draft.note(track.at, f'{cause}. This one is called "{name}"')
        aliases = (full(track, number) for number in track.names[1:])
        free = tuple(alias for alias in aliases if alias not in names.taken)
        station = beside.get(track, track.station)
        stops.append(Stop(draft.new_id(), name, track.at, track.platform_m, station, free))
    if unknown := [stop for stop in stops if stop.platform_m is None]:
        which = listed(sorted((stop.name for stop in unknown), key=natural_key), 3)
        cause = (
            f"The map gives no platform length for {counted(len(unknown), 'station track')} "
            f"({which}), so any train is taken to fit"
        )
        draft.note(draft.nearest([stop.at for stop in unknown]), cause)
    return stops


def _clear_of_bridges(net: Network, tracks: list[_Track], lines: PolylineIndex) -> None:
    """A stop right under other track could be taken to stand on that."""
    for track, hits in zip(tracks, lines.near([t.at for t in tracks], ON_TRACK_M), strict=True):
        if len({hit.polyline for hit in hits}) > 1:
            shape = net.strands[track.block[0]].shape
            offset_m = shape.nearest(track.at)[1]
            shifts = (sign * m for m in range(2, int(track.spare_m), 2) for sign in (1, -1))
            places = [shape.point_at(offset_m + shift_m) for shift_m in islice(shifts, 60)]
            found = zip(places, lines.near(places, ON_TRACK_M), strict=True)
            clear = (at for at, near in found if len({hit.polyline for hit in near}) == 1)
            track.at = next(clear, track.at)


def _is_central(station: str) -> bool:
    words = ("Hauptbahnhof", "Hbf", "HB", "hl.n.", "nádraží", "Główny")
    return station.endswith((*words, "Central", "Centraal", "Centrale"))


class _Maker:
    def __init__(self, net: Network, signals: list[Mapped], draft: Draft) -> None:
        self._net = net
        self._draft = draft
        self._bounds = {net.on_track(one.node) for one in signals if one.heading_deg is not None}
        self._bounds.update(net.through)
        self._cuts_m: dict[int, list[float]] = {}

    def at_platforms(self, faces: list[Face]) -> list[_Track]:
        """Where trains call: beside each platform edge, and at stop positions that have none."""
        net, draft = self._net, self._draft
        tracks = [
            _Track(f.track, float(round(f.length_m)) if f.whole else None, face=f, stops=f.stops)
            for f in faces
        ]
        for track in tracks:
            self._place(track)
        at_faces = {node for face in faces for node in face.stops}
        stations = []
        for node, tags in net.tagged(lambda tags: is_station(tags) or is_stop_position(tags)):
            on_track = net.on_track(node) is not None
            if is_station(tags) and not (on_track and is_stop_position(tags)):
                stations.append(node)
            elif not on_track:
                net.leave_off_track("stop", node, draft)
            elif node not in at_faces:
                tracks.append(self._at_node(node))
            draft.count("stop")
        for node in stations:
            near = (math.dist(net.at[node], track.at) < _SAME_STATION_M for track in tracks)
            if net.on_track(node) is not None and not any(near):
                tracks.append(self._at_node(node))
        for track in tracks:
            stops = [net.own_tags(node) for node in track.stops]
            edges = [p for p in track.face.platforms if p.shape == "edge"] if track.face else []
            stated = [*map(platform_numbers, stops), *(edge.numbers for edge in edges)]
            track.numbers = list(dict.fromkeys(number for found in stated for number in found))
            track.station = next(filter(None, map(station_name, stops)), "")
            track.others = self._operating_numbers(track)
        self._name_stations(tracks, stations)
        self._number_from_platforms(tracks)
        for node in stations:
            name, at = station_name(net.own_tags(node)), net.at[node]
            if not any(t.station == name or math.dist(at, t.at) < _SAME_TRACK_M for t in tracks):
                reason = (
                    "they are stations with no platform or stop position on track that is taken"
                )
                draft.leave_out("stop", reason, name or f"node {node}", at)
        return tracks

    def _at_node(self, node: int) -> _Track:
        strand, index = self._net.place_of(node)
        offset_m = strand.shape.offsets_m[index]
        # A stop position is where the front of a train halts, often right at a signal.
        ends = max(offset_m - _CLEAR_M, 0.0), min(offset_m + _CLEAR_M, strand.shape.length_m)
        return self._place(_Track([Stretch(strand, *ends)], None, stops=[node]))

    def _place(self, track: _Track) -> _Track:
        """Its stop goes in the middle of its longest part that no signal or switch divides."""
        best = -1.0
        for strand, low_m, high_m in track.along:
            if strand.number not in self._cuts_m:
                offsets = strand.shape.offsets_m
                inner = [m for m, n in zip(offsets, strand.nodes, strict=True) if n in self._bounds]
                self._cuts_m[strand.number] = sorted({0.0, *inner, offsets[-1]})
            cuts = self._cuts_m[strand.number]
            for i in range(max(bisect_left(cuts, low_m), 1), len(cuts)):
                start_m, end_m = max(low_m, cuts[i - 1]), min(high_m, cuts[i])
                if start_m > high_m:
                    break
                if end_m - start_m > best:
                    best = end_m - start_m
                    track.at = strand.shape.point_at((start_m + end_m) / 2)
                    track.block, track.spare_m = (strand.number, i), best / 2
        return track

    def _operating_numbers(self, track: _Track) -> list[str]:
        """The longest first. One that merely reaches the end of a platform is not its track's."""
        lengths = self._net.track_numbers(track.along)
        least_m = min(25.0, sum(part.length_m for part in track.along) / 4)
        return [n for n in sorted(lengths, key=lambda n: -lengths[n]) if lengths[n] >= least_m]

    def _name_stations(self, tracks: list[_Track], stations: list[int]) -> None:
        """A track without a named stop position goes with the nearest name."""
        net = self._net
        places = [(track.at, track.station) for track in tracks if track.station]
        places += [(net.at[node], station_name(net.own_tags(node))) for node in stations]
        of_platform = {
            platform: track.station
            for track in tracks
            if track.face and track.station
            for platform in track.face.platforms
        }
        for track in tracks:
            if track.station:
                continue
            platforms = track.face.platforms if track.face else []
            stated = [name for p in platforms if (name := station_name(p.tags))]
            near = sorted((math.dist(at, track.at), name) for at, name in places if name)
            names = [name for apart_m, name in near if apart_m < _SAME_STATION_M]
            shared = [of_platform[p] for p in platforms if p in of_platform]
            track.station = next(
                iter(shared + [n for n in stated if n in names] + names + stated), ""
            )

    def _number_from_platforms(self, tracks: list[_Track]) -> None:
        beside: dict[Platform, list[_Track]] = {}
        for track in tracks:
            for platform in track.face.platforms if track.face else ():
                if platform.numbers and platform.shape != "edge":
                    beside.setdefault(platform, []).append(track)
        for platform, own in beside.items():
            for track in own:
                # The platform's own number goes before those of its sectors.
                stated = track.numbers or track.others
                found = [n for n in stated if n in platform.numbers] or [
                    n for n in map(without_sector, track.numbers) if n in platform.numbers
                ]
                track.numbers = list(dict.fromkeys(found[:1] + track.numbers))
        # Those that leave no choice go first, since they show which way the numbers run.
        for platform, own in sorted(beside.items(), key=lambda item: len(item[1])):
            blank = [track for track in own if not track.numbers]
            spare = [n for n in platform.numbers if all(n not in t.numbers for t in own)]
            if len(blank) == 1 and len(spare) == len(own) == 2:
                # The other has a platform on each side, and the nearer number is its own.
                (other,) = (track for track in own if track.numbers)
                spare.sort(key=natural_key)
                is_below = natural_key(other.numbers[0]) < natural_key(spare[0])
                other.others.append(spare.pop(0 if is_below else 1))
                blank[0].numbers = spare
            elif len(blank) == 1 and spare and not (len(spare) > 1 and blank[0].others):
                blank[0].numbers = spare
            elif len(spare) == len(blank) > 1:
                self._guess_sides(blank, sorted(spare, key=natural_key), tracks, beside)
            else:  # As in Poland, where a platform has a number and so has each of its tracks.
                for track in blank:
                    track.others += spare

    def _guess_sides(
        self,
        blank: list[_Track],
        numbers: list[str],
        tracks: list[_Track],
        beside: dict[Platform, list[_Track]],
    ) -> None:
        strand, start_m, end_m = blank[0].along[0]
        across = ahead((0.0, 0.0), strand.shape.heading_at((start_m + end_m) / 2) % 180 + 90, 1)

        def side_m(track: _Track) -> float:
            return track.at[0] * across[0] + track.at[1] * across[1]

        if all(track.others for track in blank):
            blank.sort(key=lambda track: natural_key(track.others[0]))
        else:
            known = [(t, t.numbers[0]) for t in tracks if t.numbers]
            known += [(t, p.numbers[0]) for p, own in beside.items() for t in own if t not in blank]
            middle_m = sum(map(side_m, blank)) / len(blank)
            lowest = natural_key(without_sector(numbers[0]))
            rising = sum(
                1 if (side_m(t) > middle_m) == (natural_key(without_sector(n)) > lowest) else -1
                for t, n in known
                if math.dist(t.at, blank[0].at) < _SAME_STATION_M
            )
            blank.sort(key=side_m, reverse=rising < 0)
        for track, number in zip(blank, numbers, strict=True):
            track.numbers = [number]
        cause = f"The map does not say which side of this platform is which of {listed(numbers)}"
        self._draft.note(blank[0].at, f"{cause}. This one is taken as {numbers[0]}")

    def one_each(self, found: list[_Track]) -> list[_Track]:
        """Two are one if they share a block, or a number and a train can run through both."""
        kept: list[_Track] = []
        of_station: dict[str, list[_Track]] = {}
        found = sorted(found, key=lambda t: (not t.face, not t.numbers, -(t.platform_m or 0)))
        for track in found:
            others = of_station.setdefault(track.station, [])
            same = next((other for other in others if self._is_same(other, track)), None)
            if same is None:
                others.append(track)
                kept.append(track)
                continue
            if track.face and same.face and _adjoin(same, track):
                if same.platform_m and track.platform_m:
                    same.platform_m += track.platform_m
                else:
                    same.platform_m = None
                whole = without_sector(next(iter(same.numbers), ""))
                if whole in map(without_sector, track.numbers):
                    same.numbers.insert(0, whole)
                else:
                    cause = "Two platforms lie end to end with no signal between them"
                    self._draft.note(track.at, f"{cause}. They make one station track")
            elif track.face and same.face:
                cause = (
                    f"A further platform of {track.face.length_m:.0f} m lies along the same track "
                    f"as one of {same.face.length_m:.0f} m. They make one station track, with the "
                    "longer platform"
                )
                self._draft.note(track.at, cause)
            same.numbers += track.numbers
            same.others += track.others
            same.along = same.along + track.along
        return kept

    def _is_same(self, kept: _Track, track: _Track) -> bool:
        apart_m = math.dist(kept.at, track.at)
        if kept.block == track.block:
            return bool(track.station) or apart_m < _SAME_STATION_M
        alike = not set(kept.names).isdisjoint(track.numbers or track.others)
        if not alike and (track.face or track.names):
            return False
        reach_m = _SAME_TRACK_M if track.face else _SAME_STATION_M
        return apart_m < 3 * _SAME_STATION_M and self._net.in_line(track.along, kept.along, reach_m)

    def with_numbered(self, calling: list[_Track], unknown: bool) -> list[_Track]:
        """Adds the tracks that have only a number. `unknown`: the map shows no platforms at all."""
        net, found = self._net, []
        for strand in net.strands:
            start, offsets = 0, None
            for number, group in groupby(way.tags.get("railway:track_ref") for way in strand.ways):
                end = start + len(list(group))
                tags = strand.ways[(start + end) // 2].tags
                if number and (name := label(tags, "railway:track_ref")):
                    offsets = offsets or strand.shape.offsets_m
                    may_call = unknown and tags.get("service") not in ("yard", "spur")
                    part = Stretch(strand, offsets[start], offsets[end])
                    found.append(
                        self._place(_Track([part], None if may_call else 0.0, others=[name]))
                    )
                start = end
        kept = list(calling)
        in_block = {track.block: track for track in calling}
        by_number: dict[str, list[_Track]] = {}
        for track in calling:
            for name in track.names:
                by_number.setdefault(name, []).append(track)
        for track in sorted(found, key=lambda track: -track.along[0].length_m):
            namesakes = by_number.setdefault(track.others[0], [])
            same = any(_are_near(track, other) for other in namesakes)
            namesakes.append(track)  # Even if it goes: the next part may be near this one only.
            if not same:
                first = in_block.setdefault(track.block, track)
                if first is track:
                    kept.append(track)
                else:
                    first.others += track.others
        return kept


def _adjoin(first: _Track, second: _Track) -> bool:
    """Two platforms end to end, at which one long train can stand."""
    overlap_m = sum(a.shared_m(b) for a in first.along for b in second.along)
    return overlap_m < _ADJOINING_M and any(
        a.strand is b.strand and max(a.start_m - b.end_m, b.start_m - a.end_m) < _ADJOINING_M
        for a in first.along
        for b in second.along
    )


def _are_near(first: _Track, second: _Track) -> bool:
    reach_m = sum(part.length_m for part in first.along + second.along) + _SAME_TRACK_M
    return math.dist(first.at, second.at) < reach_m + _SAME_STATION_M and any(
        a.distance(b) < _SAME_TRACK_M for a in first.extent for b in second.extent
    )
