"""Ways chained into lines and crossovers, with their speeds, gradients, gauges and wires."""

from collections import Counter, defaultdict
from itertools import compress, count, groupby, pairwise
from operator import is_not, itemgetter
from typing import NamedTuple

from railcap_gui.files.map_tags import Tags, Track, label, lacks_gradient, speed_kmh, track_of
from railcap_gui.files.osm.draft import Draft, Names
from railcap_gui.files.osm.network import Network, Strand, Stretch
from railcap_gui.layout.model import DEFAULT_SPEED_KMH, Line

SERVICE_SPEED_KMH = 40.0
_LONGEST_CROSSOVER_M = 120.0
_LONGEST_TAGGED_CROSSOVER_M = 500.0
# So near a switch its legs almost touch, and a line that ended there would join the wrong one.
_CLEAR_OF_SWITCH_M = 10.0
# Trains run through from 1,435 to 1,432 mm, and from 1,520 to 1,524 mm.
_SAME_GAUGE_MM = 5


class Drawn(NamedTuple):
    line: Line
    nodes: list[int]
    """One for each of its points."""
    strand: Strand
    start_m: float


class _Part(NamedTuple):
    """A strand from one of its nodes to another, all on one way."""

    start: int
    end: int
    tags: Tags
    track: Track
    crossover: int = 0
    """Differs for each crossover, and is 0 on other track."""


def make_lines(net: Network, draft: Draft, by_name: bool = False) -> list[Drawn]:
    """`by_name`: a way's name comes before its numbers."""
    maker = _Maker(net, draft, by_name)
    lines = [line for strand in net.strands for line in maker.lines(strand)]
    maker.note_gaps()
    return lines


def _tracks_of_ways(net: Network) -> dict[int, Track]:
    """A way without a gauge gets that of its kind of railway, if the map shows only one."""
    tracks = {way.id: track_of(way.tags) for way in net.ways}
    used = Counter(mm for track in tracks.values() for mm in track.gauges_mm)
    usual = {
        mm: next(other for other, _ in used.most_common() if abs(other - mm) <= _SAME_GAUGE_MM)
        for mm in used
    }
    stated: dict[str, set[int]] = {}
    kinds = {(way.tags["railway"], tracks[way.id]) for way in net.ways}
    for railway, track in kinds:
        stated.setdefault(railway, set()).update(usual[mm] for mm in track.gauges_mm)
    settled = {}
    for railway, track in kinds:
        gauges = (
            stated[railway]
            if len(stated[railway]) == 1
            else map(usual.__getitem__, track.gauges_mm)
        )
        settled[railway, track] = track._replace(gauges_mm=tuple(sorted(set(gauges))))
    return {way.id: settled[way.tags["railway"], tracks[way.id]] for way in net.ways}


class _Maker:
    def __init__(self, net: Network, draft: Draft, by_name: bool) -> None:
        self._net = net
        self._draft = draft
        self._names = Names()
        self._keys = [("railway:track_ref", "Track "), ("ref", ""), ("name", "")]
        self._keys[:0] = [("name", "")] * by_name
        self._of_way = _tracks_of_ways(net)
        self._crossovers = 0
        self._unmapped: dict[str, list[Stretch]] = defaultdict(list)

    def lines(self, strand: Strand) -> list[Drawn]:
        nodes = strand.nodes
        # A diamond does not end a run, so that each half of a scissors is one crossover.
        inner = (i for i in strand.junctions if 0 < i < len(nodes) - 1)
        cuts = [0, *(i for i in inner if not self._is_diamond(nodes[i])), len(nodes) - 1]
        parts = [part for start, end in pairwise(cuts) for part in self._run(strand, start, end)]
        lines = []
        for (track, crossover), group in groupby(parts, itemgetter(3, 4)):
            own = list(group)
            start, end = own[0].start, own[-1].end
            line = Line(
                self._draft.new_id(),
                self._name(strand, own),
                strand.shape.points[start : end + 1],
                "crossover" if crossover else "line",
                speed_kmh=track.speed_kmh,
                electrified=track.electrified,
                speed_back_kmh=None if track[0] == track[1] else track.speed_back_kmh,
                gradient_permille=track.gradient_permille,
                gauges_mm=track.gauges_mm,
            )
            lines.append(Drawn(line, nodes[start : end + 1], strand, strand.shape.offsets_m[start]))
        return lines

    def note_gaps(self) -> None:
        messages = {
            "speed": "The map gives no speed for {} of track, such as here. Sidings, yards and "
            f"crossovers are taken as {SERVICE_SPEED_KMH:g} km/h, and other track as "
            f"{DEFAULT_SPEED_KMH['line']:g} km/h or the lowest speed between the same switches",
            "electrified": "The map does not say whether {} of track, such as here, is "
            "electrified. It is taken to be",
            "gradient": "The map says that {} of track, such as here, has a gradient, but not how "
            "steep it is. It is taken to be level",
        }
        for key, message in messages.items():
            if found := self._unmapped[key]:
                total_m = sum(stretch.length_m for stretch in found)
                amount = f"{total_m:.0f} m" if total_m < 1000 else f"{total_m / 1000:.1f} km"
                strand, start_m, end_m = max(found, key=lambda stretch: stretch.length_m)
                at = strand.shape.point_at((start_m + end_m) / 2)
                self._draft.note(at, message.format(amount))

    def _is_diamond(self, node: int) -> bool:
        if len(self._net.through[node]) < 4:
            return False
        tags = self._net.tags(node)
        return tags.get("railway") != "switch" and "railway:switch" not in tags

    def _run(self, strand: Strand, start: int, end: int) -> list[_Part]:
        """The parts from switch to switch."""
        net, legs, offsets = self._net, strand.legs, strand.shape.offsets_m
        cuts = [
            start,
            *compress(count(start + 1), map(is_not, legs[start + 1 : end], legs[start:end])),
            end,
        ]
        parts = []
        for first, last in pairwise(cuts):
            way, forward = legs[first]
            track = self._of_way[way.id]
            parts.append(_Part(first, last, way.tags, track if forward else track.turned()))
        known = [speed for part in parts for speed in part.track[:2] if speed]
        is_crossover = self._is_crossover(strand, parts)
        if is_crossover:
            ends = net.tags(strand.nodes[start]), net.tags(strand.nodes[end])
            known += filter(
                None, (speed_kmh(t.get("railway:maxspeed:diverging", "")) for t in ends)
            )
        for i, (first, last, tags, track, _) in enumerate(parts):
            if not (track.speed_kmh and track.speed_back_kmh):
                usual = min(known, default=SERVICE_SPEED_KMH if "service" in tags else None)
                track = Track(track.speed_kmh or usual, track.speed_back_kmh or usual, *track[2:])
                parts[i] = _Part(first, last, tags, track)
                if not (is_crossover and known):
                    self._unmapped["speed"].append(Stretch(strand, offsets[first], offsets[last]))
            if "incline" in tags and lacks_gradient(tags):
                self._unmapped["gradient"].append(Stretch(strand, offsets[first], offsets[last]))
            if "electrified" not in tags:
                self._unmapped["electrified"].append(Stretch(strand, offsets[first], offsets[last]))
        if is_crossover:
            self._crossovers += 1
            track = _strictest([part.track for part in parts])
            return [_Part(*part[:3], track, self._crossovers) for part in parts]
        if len(parts) > 1:
            for node in (start, end):
                self._keep_clear(strand, node, parts)
                parts.reverse()
        return parts

    def _keep_clear(self, strand: Strand, node: int, parts: list[_Part]) -> None:
        """Moves a change of speed or the like that lies just behind a switch onto the switch."""
        if strand.nodes[node] not in self._net.through:
            return
        offsets, i = strand.shape.offsets_m, 0
        while i + 1 < len(parts) and all(
            abs(offsets[index] - offsets[node]) < _CLEAR_OF_SWITCH_M for index in parts[i][:2]
        ):
            i += 1
        track = parts[i].track
        wired = all(part.track.electrified for part in parts[: i + 1])
        if wired or not track.electrified:  # Never close a gap in the wires.
            parts[:i] = [part._replace(track=track) for part in parts[:i]]

    def _is_crossover(self, strand: Strand, parts: list[_Part]) -> bool:
        net, nodes, start, end = self._net, strand.nodes, parts[0].start, parts[-1].end
        if nodes[start] not in net.through or nodes[end] not in net.through:
            return False
        length_m = strand.shape.offsets_m[end] - strand.shape.offsets_m[start]
        if length_m >= _LONGEST_TAGGED_CROSSOVER_M:
            return False
        if all(part.tags.get("service") == "crossover" for part in parts):
            return True
        if length_m >= _LONGEST_CROSSOVER_M:
            return False
        ends = ((nodes[start], nodes[start + 1]), (nodes[end], nodes[end - 1]))
        branches = [leg not in net.through[node] for node, leg in ends]
        slips = [len(net.legs[node]) == 4 for node, _ in ends]
        return (
            any(branches)
            and all(map(max, branches, slips))
            and not any("railway:track_ref" in part.tags for part in parts)
        )

    def _name(self, strand: Strand, parts: list[_Part]) -> str:
        if parts[0].crossover:
            tips = strand.nodes[parts[0].start], strand.nodes[parts[-1].end]
            ends = [label(self._net.tags(node), "ref") for node in tips]
            if all(ends):
                return self._names.unique(f"Crossover {ends[0]}/{ends[1]}")
            return self._names.numbered("Crossover ")
        offsets = strand.shape.offsets_m
        longest_first = sorted(parts, key=lambda part: offsets[part.start] - offsets[part.end])
        for key, prefix in self._keys:
            for part in longest_first:
                if key in part.tags and (name := label(part.tags, key)):
                    return self._names.unique(prefix + name)
        service = label(longest_first[0].tags, "service") or "line"
        return self._names.numbered(f"{service.title()} ")


def _strictest(tracks: list[Track]) -> Track:
    if len(tracks) == 1:
        return tracks[0]
    gauges = [set(track.gauges_mm) for track in tracks if track.gauges_mm] or [set()]
    return Track(
        min(filter(None, (track.speed_kmh for track in tracks)), default=None),
        min(filter(None, (track.speed_back_kmh for track in tracks)), default=None),
        round(sum(track.gradient_permille for track in tracks) / len(tracks), 2),
        all(track.electrified for track in tracks),
        tuple(sorted(set.intersection(*gauges) or gauges[0])),
    )
