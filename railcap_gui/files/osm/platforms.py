"""Where the edges of mapped platforms run beside track."""

import math
from collections.abc import Iterator
from itertools import chain, combinations, pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely
from msgspec import Struct, field

from railcap_gui.files.map_tags import Tags, is_marked_unused, label
from railcap_gui.files.osm.draft import Draft
from railcap_gui.files.osm.extract import Extract, Way, is_platform, is_stop_position
from railcap_gui.files.osm.lines import Drawn
from railcap_gui.files.osm.network import BEHIND_BUFFER_M, Network, Stretch
from railcap_gui.files.osm.numbers import platform_numbers
from railcap_gui.layout.geometry import Polyline, ahead, between
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import array_of, vertices_of
from railcap_gui.tracknet.pieces import Cut
from railcap_gui.tracknet.unions import Unions

Shape = Literal["edge", "area", "middle"]

# An edge is some 1.7 m from the middle of its track, and over 5.5 m from that of the next.
# A platform that is mapped as one open way runs along its own middle.
_REACH_M: dict[Shape, float] = {"edge": 3.8, "area": 3.8, "middle": 8.0}
# Track and platform are often traced from different photographs, and then lie up to this far
# apart. Track that bends away from a platform is told from that by its angle.
_SHIFTED_M = 5.0
_ALONGSIDE = math.cos(math.radians(2.5))
# With no stop position or number to vouch for it, a second track must be about as near.
_SURE_M = 2.6
_FURTHER_M = 1.0
_STEP_M = 6.0
_PARALLEL = math.cos(math.radians(20))
_BREAK_M = 10.0
_AT_SWITCH_M = 25.0
_SHORTEST_M = 20.0
_BRUSH_M = 60.0
_BEYOND_END_M = 30.0
NEAR_STOP_M = 30.0
_OTHER_MODES = ("tram", "subway", "light_rail", "bus")


class Platform(Struct, eq=False):
    element: str
    tags: Tags
    outline: list[list[Point]]
    shape: Shape
    whole: bool
    """False if the file lacks part of its outline."""
    numbers: list[str]

    @property
    def at(self) -> Point | None:
        return next((part[0] for part in self.outline if part), None)

    @property
    def size_m(self) -> float:
        xs, ys = zip(*chain.from_iterable(self.outline), strict=True)
        return math.hypot(max(xs) - min(xs), max(ys) - min(ys))


class _Span(NamedTuple):
    """One platform beside one strand."""

    on: Stretch
    platform: Platform
    gap_m: float


class Face(Struct, eq=False):
    """One platform edge, however many pieces it is mapped in, with the track beside it."""

    track: list[Stretch]
    spans: list[_Span]
    stops: list[int] = field(default_factory=list)
    """The stop positions on it."""

    @property
    def platforms(self) -> list[Platform]:
        longest_first = sorted(self.spans, key=lambda span: -span.on.length_m)
        return list(dict.fromkeys(span.platform for span in longest_first))

    @property
    def length_m(self) -> float:
        return sum(part.length_m for part in self.track)

    @property
    def whole(self) -> bool:
        return all(span.platform.whole for span in _measuring(self.spans))


def find_faces(
    extract: Extract, net: Network, drawn: list[Drawn], cut: Cut, trams: list[Way], draft: Draft
) -> list[Face]:
    """`trams` is track that is left out, and may have platforms of its own."""
    platforms = list(_platforms(extract, net))
    _spread_gaps(platforms)
    draft.count("platform", len(platforms))
    only_rail = all(way.tags.get("railway") == "rail" for way in net.ways)
    in_use = [platform for platform in platforms if not is_marked_unused(platform.tags)]
    possible = [p for p in in_use if not (only_rail and _is_for_others(p.tags))]
    stops: dict[int, list[tuple[float, int]]] = {}
    for node, _ in net.tagged(is_stop_position):
        if net.on_track(node) is not None:
            strand, index = net.place_of(node)
            stops.setdefault(strand.number, []).append((strand.shape.offsets_m[index], node))
    faces = _joined(net, _runs(_Beside(net, drawn, cut, stops).spans(possible)))
    _give_stops(faces, stops)
    faces = _believable(net, faces, trams)
    for face in faces:
        _note_cut_short(net, face, draft)
    used = {platform for face in faces for platform in face.platforms}
    for platform in platforms:
        if platform in used:
            continue
        if is_marked_unused(platform.tags):
            reason = "they are mapped as out of use"
        elif only_rail and _is_for_others(platform.tags):
            reason = "they are for trams, underground trains or buses"
        elif any(len(part) > 1 for part in platform.outline):
            reason = "they have no edge beside track that is taken"
        else:
            reason = "the file has no outline of them"
        draft.leave_out("platform", reason, platform.element, platform.at)
    return faces


def _platforms(extract: Extract, net: Network) -> Iterator[Platform]:
    at = net.at
    areas = [(f"way {w.id}", [w.id], w.tags) for w in extract.ways.values() if is_platform(w.tags)]
    areas += [(f"relation {n}", *area) for n, area in extract.platform_areas.items()]
    for element, members, tags in sorted(areas, key=lambda area: area[0]):
        ways = [extract.ways[way].nodes for way in members if way in extract.ways]
        whole = len(ways) == len(members) and all(node in at for way in ways for node in way)
        outline: list[list[Point]] = []
        for way in ways:
            outline.append([])
            for node in way:
                if node in at:
                    outline[-1].append(at[node])
                else:
                    outline.append([])
        is_open = len(members) == len(ways) == 1 and ways[0][:1] != ways[0][-1:]
        shape: Shape = "middle" if is_open and tags.get("area") != "yes" else "area"
        if tags.get("railway") == "platform_edge":
            shape = "edge"
        yield Platform(element, tags, outline, shape, whole, platform_numbers(tags))
    for node, tags in net.tagged(is_platform):
        yield Platform(f"node {node}", tags, [[at[node]]], "area", False, [])


def _spread_gaps(platforms: list[Platform]) -> None:
    """A platform that is mapped in pieces is not whole if one of them is not."""
    broken = {
        (platform.shape, tuple(platform.numbers), at)
        for platform in platforms
        if not platform.whole
        for part in platform.outline
        for at in part
    }
    for platform in platforms if broken else ():
        kind = platform.shape, tuple(platform.numbers)
        platform.whole &= all((*kind, at) not in broken for part in platform.outline for at in part)


def _is_for_others(tags: Tags) -> bool:
    other_mode = any(tags.get(mode) == "yes" for mode in _OTHER_MODES)
    return tags.get("train") == "no" or (other_mode and tags.get("train") != "yes")


def _is_underground(tags: Tags) -> bool | None:
    """None if the tags say nothing of its level."""
    below = tags.get("layer", "").startswith("-") or tags.get("level", "").startswith("-")
    if below or tags.get("tunnel") == "yes" or tags.get("location") == "underground":
        return True
    return False if "layer" in tags or "level" in tags else None


class _Sighting(NamedTuple):
    """A short piece of an outline, as seen from a strand."""

    piece: tuple[int, bool]
    """With the side of it that the track is on."""
    gap_m: float
    offset_m: float
    half_m: float


class _Beside:
    def __init__(
        self, net: Network, drawn: list[Drawn], cut: Cut, stops: dict[int, list[tuple[float, int]]]
    ) -> None:
        self._net = net
        self._stops = stops
        self._cut = cut
        by_id = {one.line.id: one for one in drawn}
        self._drawn = [by_id[line.id] for line in self._cut.lines]

    def spans(self, platforms: list[Platform]) -> Iterator[_Span]:
        for platform, seen in self._sightings(platforms).items():
            # Each piece of an outline belongs to the nearest track on its level.
            levels = {strand: self._on_level(platform, strand, seen[strand]) for strand in seen}
            level = [strand for strand in seen if levels[strand]]
            if not level and _is_underground(platform.tags) is None:
                level = list(seen)
            nearest: dict[tuple[int, bool], tuple[float, int]] = {}
            for strand in level:
                for one in seen[strand]:
                    mine = one.gap_m, strand
                    nearest[one.piece] = min(mine, nearest.get(one.piece, mine))
            for strand in level:
                own = [one for one in seen[strand] if nearest[one.piece][1] == strand]
                yield from self._spans(platform, strand, own)

    def _sightings(self, platforms: list[Platform]) -> dict[Platform, dict[int, list[_Sighting]]]:
        index = self._cut.shapes
        sides = [
            (platform, a, b)
            for platform in platforms
            for part in platform.outline
            for a, b in pairwise(part)
            if a != b
        ]
        close = index.passes_near([side[1:] for side in sides], max(_REACH_M.values()))
        pieces, middles = [], []
        for platform, a, b in (sides[i] for i in close):
            length_m = math.dist(a, b)
            count = min(math.ceil(length_m / _STEP_M), 1000)
            along = (b[0] - a[0]) / length_m, (b[1] - a[1]) / length_m
            pieces += [(platform, along, length_m / count / 2)] * count
            middles += [between(a, b, (i + 0.5) / count) for i in range(count)]
        seen: dict[Platform, dict[int, list[_Sighting]]] = {}
        for number, hits in enumerate(index.near(middles, max(_REACH_M.values()))):
            (platform, (dx, dy), half_m), (x, y) = pieces[number], middles[number]
            strands = set()
            for gap_m, line, offset_m in hits:
                if gap_m > max(_REACH_M[platform.shape], _SHIFTED_M):
                    break
                drawn, shape = self._drawn[line], index.polylines[line]
                if drawn.strand.number in strands:
                    continue
                strands.add(drawn.strand.number)
                i = shape.index_at(offset_m)
                (x0, y0), (x1, y1) = shape.points[i : i + 2]
                cosine = abs(dx * (x1 - x0) + dy * (y1 - y0)) / math.hypot(x1 - x0, y1 - y0)
                if cosine > (_ALONGSIDE if gap_m > _REACH_M[platform.shape] else _PARALLEL):
                    foot = shape.point_at(offset_m)
                    left = platform.shape != "edge" and dx * (foot[1] - y) > dy * (foot[0] - x)
                    one = _Sighting(
                        (number, left), gap_m, drawn.start_m + offset_m, half_m * cosine
                    )
                    seen.setdefault(platform, {}).setdefault(drawn.strand.number, []).append(one)
        return seen

    def _on_level(self, platform: Platform, number: int, seen: list[_Sighting]) -> bool:
        """A track may pass under a building part of the way, so a quarter will do."""
        net, strand = self._net, self._net.strands[number]
        offsets = [one.offset_m for one in seen]
        ways = [strand.ways[strand.shape.index_at(m)].tags for m in offsets[:: len(seen) // 16 + 1]]
        numbers = {label(way, "railway:track_ref") for way in ways}
        for offset_m, node in self._stops.get(number, ()):
            if min(offsets) - NEAR_STOP_M <= offset_m <= max(offsets) + NEAR_STOP_M:
                numbers.update(platform_numbers(net.own_tags(node)))
        if not numbers.isdisjoint(platform.numbers):
            return True
        below = bool(_is_underground(platform.tags))
        return 4 * sum(bool(_is_underground(way)) == below for way in ways) >= len(ways)

    def _spans(self, platform: Platform, number: int, seen: list[_Sighting]) -> Iterator[_Span]:
        strand = self._net.strands[number]
        groups: list[list[_Sighting]] = []
        for one in sorted(seen, key=lambda one: one.offset_m):
            if not groups or one.offset_m - groups[-1][-1].offset_m > _BREAK_M + _STEP_M:
                groups.append([])
            groups[-1].append(one)
        for group in groups:
            start_m = max(min(one.offset_m - one.half_m for one in group), 0.0)
            end_m = min(max(one.offset_m + one.half_m for one in group), strand.shape.length_m)
            # The back of a narrow platform is in sight too, so the nearer pieces count.
            gap_m = sorted(one.gap_m for one in group)[len(group) // 4]
            # An area's far side may be a fence; only a mapped edge is sure to face a track.
            faces_it = platform.shape == "edge" or gap_m <= _REACH_M[platform.shape]
            if faces_it and end_m - start_m > _STEP_M:
                yield _Span(Stretch(strand, start_m, end_m), platform, gap_m)


def _measuring(spans: list[_Span]) -> list[_Span]:
    """Edges where they are mapped, since a platform's area may run on past its edge."""
    edges = [span for span in spans if span.platform.shape == "edge"]
    return [
        span
        for span in spans
        if span.platform.shape == "edge"
        or all(span.on.shared_m(edge.on) < _STEP_M for edge in edges)
    ]


def _differ(first: list[_Span], second: list[_Span]) -> bool:
    """Whether two that follow each other are numbered as two platforms."""
    one, other = (
        {number for span in _measuring(spans) for number in span.platform.numbers}
        for spans in (first, second)
    )
    return bool(one and other) and one.isdisjoint(other)


def _runs(spans: Iterator[_Span]) -> list[Face]:
    """The spans that overlap or continue each other on one strand."""
    by_strand: dict[int, list[_Span]] = {}
    for span in spans:
        by_strand.setdefault(span.on.strand.number, []).append(span)
    faces: list[Face] = []
    for _, own in sorted(by_strand.items()):
        measuring, first = _measuring(own), len(faces)
        for span in sorted(measuring, key=lambda span: span.on.start_m):
            last = faces[-1] if len(faces) > first else None
            apart_m = span.on.start_m - last.track[0].end_m if last else math.inf
            if last and apart_m < (-_BREAK_M if _differ(last.spans, [span]) else _BREAK_M):
                end_m = max(last.track[0].end_m, span.on.end_m)
                last.track[0] = last.track[0]._replace(end_m=end_m)
                last.spans.append(span)
            else:
                faces.append(Face([span.on], [span]))
        for face in faces[first:]:
            on = face.track[0]
            face.spans += [s for s in own if s not in measuring and s.on.shared_m(on) >= _STEP_M]
    return faces


def _joined(net: Network, faces: list[Face]) -> list[Face]:
    """A platform may follow its track over the branch of a switch, onto another strand."""
    at_node: dict[int, list[tuple[int, float, int, bool]]] = {}
    for number, face in enumerate(faces):
        strand, start_m, end_m = face.track[0]
        offsets = strand.shape.offsets_m
        for tip_m, is_start in ((start_m, True), (end_m, False)):
            for i in strand.indices(tip_m - _AT_SWITCH_M, tip_m + _AT_SWITCH_M):
                goes_on = end_m > offsets[i] + 1 if is_start else start_m < offsets[i] - 1
                if strand.nodes[i] in net.through and goes_on:
                    leg = strand.nodes[i + (1 if is_start else -1)]
                    at_node.setdefault(strand.nodes[i], []).append(
                        (number, offsets[i], leg, is_start)
                    )
    unions = Unions(len(faces))
    joined: set[tuple[int, bool]] = set()
    for node, tips in at_node.items():
        tips.sort(key=lambda tip: -faces[tip[0]].length_m)
        for pair in combinations(tips, 2):
            one, other = (faces[tip[0]] for tip in pair)
            legs = pair[0][2], pair[1][2]
            if (
                one.track[0].strand is not other.track[0].strand
                and joined.isdisjoint((tip[0], tip[3]) for tip in pair)
                and net.turn_deg(node, legs) < 90
                and not _differ(one.spans, other.spans)
            ):
                unions.join(pair[0][0], pair[1][0])
                for number, offset_m, _, is_start in pair:
                    joined.add((number, is_start))
                    strand, start_m, end_m = faces[number].track[0]
                    ends = (offset_m, end_m) if is_start else (start_m, offset_m)
                    faces[number].track[0] = Stretch(strand, *ends)
    return [
        Face([faces[i].track[0] for i in group], [s for i in group for s in faces[i].spans])
        for group in map(sorted, unions.groups())
    ]


def _give_stops(faces: list[Face], stops: dict[int, list[tuple[float, int]]]) -> None:
    nearest: dict[int, tuple[float, float, int]] = {}
    for number, face in enumerate(faces):
        for part in face.track:
            for offset_m, node in stops.get(part.strand.number, ()):
                off_m = max(part.start_m - offset_m, offset_m - part.end_m, 0.0)
                if off_m <= NEAR_STOP_M:
                    mine = off_m, -face.length_m, number
                    nearest[node] = min(mine, nearest.get(node, mine))
    for node, (_, _, number) in sorted(nearest.items()):
        faces[number].stops.append(node)


def _believable(net: Network, faces: list[Face], trams: list[Way]) -> list[Face]:
    """Without the tracks that merely pass behind a platform, or brush its end."""
    faces = [face for face in faces if face.length_m >= _SHORTEST_M]
    nearest_m: dict[Platform, float] = {}
    for span in (span for face in faces for span in face.spans):
        nearest_m[span.platform] = min(span.gap_m, nearest_m.get(span.platform, math.inf))
    doubtful = [
        face
        for face in faces
        if not face.stops
        and not any(set(p.numbers) & net.track_numbers(face.track).keys() for p in face.platforms)
    ]
    unstated = {p for face in doubtful for p in face.platforms if p.tags.get("train") != "yes"}
    for platform, gap_m in _gaps_to(net, trams, unstated).items():
        nearest_m[platform] = min(gap_m, nearest_m[platform])
    return [
        face
        for face in faces
        if face not in doubtful
        or (
            any(s.gap_m <= max(_SURE_M, nearest_m[s.platform] + _FURTHER_M) for s in face.spans)
            and face.length_m >= min(_BRUSH_M, max(p.size_m for p in face.platforms) / 4)
        )
    ]


def _note_cut_short(net: Network, face: Face, draft: Draft) -> None:
    """Where the track leaves the map, or lacks a way, and its platform goes on."""
    for strand, start_m, end_m in face.track:
        shape = strand.shape
        for index, offset_m, turn_deg in ((0, start_m, 180), (-1, end_m, 0)):
            node, at = strand.nodes[index], shape.points[index]
            if len(net.legs[node]) > 1 or abs(shape.offsets_m[index] - offset_m) > _STEP_M:
                continue
            tail = strand.indices(offset_m - BEHIND_BUFFER_M, offset_m + BEHIND_BUFFER_M)
            if any(net.tags(strand.nodes[i]).get("railway") == "buffer_stop" for i in tail):
                continue
            beyond = ahead(at, shape.heading_at(offset_m) + turn_deg, _BEYOND_END_M)
            if any(
                Polyline(part).nearest(beyond)[0] <= max(_REACH_M[platform.shape], _SHIFTED_M)
                for platform in face.platforms
                for part in platform.outline
                if len(part) > 1
            ):
                cause = "The track ends here with no buffer stop, but its platform goes on"
                draft.note(at, f"{cause}. Only the {face.length_m:.0f} m beside the track count")


def _gaps_to(net: Network, ways: list[Way], platforms: set[Platform]) -> dict[Platform, float]:
    corners = [(p, at) for p in platforms for part in p.outline for at in part]
    paths = [tuple(filter(None, map(net.at.get, way.nodes))) for way in ways if corners]
    gaps: dict[Platform, float] = {}
    if paths := [path for path in paths if len(path) > 1]:
        vertices, owners = vertices_of(paths)
        tree = shapely.STRtree(np.asarray(shapely.linestrings(vertices, indices=owners)))
        points = np.asarray(shapely.points(array_of(at for _, at in corners)))
        (found, _), gaps_m = tree.query_nearest(points, max(_REACH_M.values()), True)
        for corner, gap_m in zip(found.tolist(), gaps_m.tolist(), strict=True):
            platform = corners[corner][0]
            gaps[platform] = min(gap_m, gaps.get(platform, math.inf))
    return gaps
