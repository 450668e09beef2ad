"""Cuts the drawn lines into pieces between the sites where they meet."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from operator import attrgetter, sub
from typing import NamedTuple

from msgspec import Struct, field

from railcap_gui.layout.geometry import TOUCH_M, Polyline, heading_deg, without_jitter
from railcap_gui.layout.model import Line, Point
from railcap_gui.tracknet.contacts import SAME_STRETCH_M, Alongside, Contact, Hit, PolylineIndex
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.unions import Unions

# A leg's heading is taken this far out, so that a slightly missed joint does not skew it.
_HEADING_BASE_M = 1.0
_FLATTEST_SWITCH = 1 / 300
_SHORTEST_INTERLACED_M = 20.0


class Piece(Struct):
    index: int
    line: Line
    shape: Polyline
    start_m: float
    """Drawn offset on the line."""
    end_m: float
    scale: float
    """Real metres to a drawn metre."""
    sites: tuple[int, int]


class Leg(Struct, frozen=True):
    """A piece as seen from a site."""

    piece: Piece
    forward: bool
    """Whether it leaves the site the way its line was drawn."""
    heading_deg: float

    @property
    def line(self) -> Line:
        return self.piece.line

    @property
    def offset_m(self) -> float:
        return self.piece.start_m if self.forward else self.piece.end_m


class Site(Struct):
    at: Point
    legs: list[Leg] = field(default_factory=list)


class Cut(NamedTuple):
    pieces: list[Piece]
    sites: list[Site]
    problems: list[Problem]
    lines: list[Line]
    """Those that are long enough to be track, in the order of `shapes`."""
    shapes: PolylineIndex
    alongside: list[Alongside]
    on_line: list[list[Piece]]
    """The pieces of each of the `lines`."""

    def near(self, points: Sequence[Point], radius_m: float) -> list[list[Hit]]:
        """As `PolylineIndex.near`, but with the pieces as its polylines."""
        found = self.shapes.near(points, radius_m)
        return [
            sorted(hit for on_line in hits for hit in self._on_pieces(on_line)) for hits in found
        ]

    def _on_pieces(self, hit: Hit) -> Iterator[Hit]:
        pieces = self.on_line[hit.polyline]
        first = bisect_left(pieces, hit.offset_m - TOUCH_M, key=attrgetter("end_m"))
        for piece in pieces[first : first + 2]:
            if (
                beyond_m := max(piece.start_m - hit.offset_m, hit.offset_m - piece.end_m, 0)
            ) < TOUCH_M:
                offset_m = min(max(hit.offset_m - piece.start_m, 0.0), piece.shape.length_m)
                yield Hit(math.hypot(hit.distance_m, beyond_m), piece.index, offset_m)


@lru_cache(maxsize=1)
def cut_into_pieces(drawn: tuple[Line, ...]) -> Cut:
    """Callers must not change what they get: it is kept for as long as the lines stay the same."""
    problems: list[Problem] = []
    lines, shapes = _usable(drawn, problems)
    line_index = PolylineIndex(shapes)
    sites, cuts = _find_sites(shapes, line_index)
    pieces = []
    for line, shape, line_cuts in zip(lines, shapes, cuts, strict=True):
        scale = line.length_m / shape.length_m if line.length_m else 1.0
        for (start_m, first), (end_m, second) in pairwise(line_cuts):
            part = shape if len(line_cuts) == 2 else Polyline(shape.part(start_m, end_m))
            pieces.append(Piece(0, line, part, start_m, end_m, scale, (first, second)))
    pieces = _without_overlaps(pieces, problems)
    on_line: dict[int, list[Piece]] = {id(line): [] for line in lines}
    for index, piece in enumerate(pieces):
        piece.index = index
        on_line[id(piece.line)].append(piece)
        shape = piece.shape
        out = heading_deg(shape.points[0], shape.point_at(_HEADING_BASE_M))
        back = heading_deg(shape.points[-1], shape.point_at(shape.length_m - _HEADING_BASE_M))
        sites[piece.sites[0]].legs.append(Leg(piece, True, out))
        sites[piece.sites[1]].legs.append(Leg(piece, False, back))
    alongside = line_index.alongside(_SHORTEST_INTERLACED_M)
    return Cut(
        pieces, sites, problems, lines, line_index, alongside, [on_line[id(line)] for line in lines]
    )


def _usable(drawn: Sequence[Line], problems: list[Problem]) -> tuple[list[Line], list[Polyline]]:
    lines, shapes = [], []
    for line in drawn:
        shape = Polyline(line.points)
        if min(map(sub, shape.offsets_m[1:], shape.offsets_m), default=0.0) < 2 * TOUCH_M:
            shape = Polyline(without_jitter(line.points))
        if shape.length_m > 2 * TOUCH_M:
            lines.append(line)
            shapes.append(shape)
        else:
            cause = f"Line {line.name} is too short to be track"
            problems.append(Problem("too_short", cause, "Delete it", line.points[0], (line.id,)))
    return lines, shapes


def _find_sites(
    shapes: list[Polyline], index: PolylineIndex
) -> tuple[list[Site], list[list[tuple[float, int]]]]:
    """The sites, and for each line its cuts in order: (offset, site)."""
    touches, crossings = index.contacts()
    contacts = touches + _without_overshoots(crossings, touches, shapes)
    pairs = [((c.first, c.first_m), (c.second, c.second_m)) for c in contacts]
    ends = ((i, m) for i, shape in enumerate(shapes) for m in (0.0, shape.length_m))
    # Marks that touch along a line are one spot, and contacts join spots into sites.
    spots: dict[tuple[int, float], int] = {}
    spot, before = -1, (-1, 0.0)
    for mark in sorted({*chain.from_iterable(pairs), *index.hairpins(), *ends}):
        spot += mark[0] != before[0] or mark[1] - before[1] > TOUCH_M + 1e-6
        spots[mark], before = spot, mark
    unions = Unions(spot + 1)
    for first, second in pairs:
        unions.join(spots[first], spots[second])

    sites: list[Site] = []
    numbers: dict[int, int] = {}
    cuts: list[list[tuple[float, int]]] = [[] for _ in shapes]
    for (line, offset_m), spot in spots.items():
        site = numbers.setdefault(unions.find(spot), len(sites))
        if site == len(sites):
            sites.append(Site(shapes[line].point_at(offset_m)))
        own = cuts[line]
        if not own or own[-1][1] != site or offset_m - own[-1][0] >= SAME_STRETCH_M:
            own.append((offset_m, site))
        elif offset_m == shapes[line].length_m and len(own) > 1:
            own[-1] = (offset_m, site)
    return sites, cuts


def _without_overshoots(
    crossings: list[Contact], touches: list[Contact], shapes: list[Polyline]
) -> list[Contact]:
    """A line that ends a hair beyond another at a flat angle crosses it a metre or two earlier.

    That crossing belongs to the switch; it is no diamond.
    """
    ends: dict[tuple[int, int], list[float]] = {}
    for touch in touches:
        if touch.first_m in (0.0, shapes[touch.first].length_m):
            ends.setdefault((touch.first, touch.second), []).append(touch.first_m)

    def hugs(line: int, offset_m: float, host: int) -> bool:
        for end_m in ends.get((line, host), ()):
            tail = Polyline(shapes[line].part(*sorted((offset_m, end_m))))
            probes = (*tail.points, tail.point_at(tail.length_m / 2))
            if all(shapes[host].nearest(probe)[0] <= TOUCH_M + 1e-6 for probe in probes):
                return True
        return False

    return [
        c
        for c in crossings
        if not hugs(c.first, c.first_m, c.second) and not hugs(c.second, c.second_m, c.first)
    ]


def _without_overlaps(pieces: list[Piece], problems: list[Problem]) -> list[Piece]:
    """Track drawn twice counts once: two copies would let two trains share it unnoticed."""
    between: dict[tuple[int, int], list[Piece]] = {}
    for piece in pieces:
        between.setdefault((min(piece.sites), max(piece.sites)), []).append(piece)
    dropped: set[int] = set()
    reported: set[tuple[int, int]] = set()
    for twins in between.values():
        if len(twins) < 2:
            continue
        kept: list[Piece] = []
        # The choice must not depend on the order of drawing.
        for piece in sorted(twins, key=lambda p: (p.line.kind != "line", p.line.name, p.line.id)):
            twin = next((other for other in kept if _overlap(piece, other)), None)
            if twin is None:
                kept.append(piece)
                continue
            dropped.add(id(piece))
            pair = (piece.line.id, twin.line.id)
            if pair not in reported:
                reported.add(pair)
                problems.append(
                    Problem(
                        "overlap",
                        f"Lines {piece.line.name} and {twin.line.name} overlap; "
                        f"the shared track counts once, as {twin.line.name}",
                        "Shorten, move or delete one of them",
                        piece.shape.point_at(piece.shape.length_m / 2),
                        pair,
                    )
                )
    return [piece for piece in pieces if id(piece) not in dropped]


def _overlap(first: Piece, second: Piece) -> bool:
    return _coincide(first.shape, second.shape) and not _part_company(first, second)


def _part_company(first: Piece, second: Piece) -> bool:
    """Whether these are the first metres of two legs of a switch, cut off by track across both."""
    ends = [
        [(p.shape.points[0], p.start_m), (p.shape.points[-1], p.end_m)] for p in (first, second)
    ]
    pairs = zip(ends[0], ends[1] if first.sites == second.sites else ends[1][::-1], strict=True)
    narrow, wide = sorted(pairs, key=lambda pair: math.dist(pair[0][0], pair[1][0]))
    widening_m = math.dist(wide[0][0], wide[1][0]) - math.dist(narrow[0][0], narrow[1][0])
    return widening_m > _FLATTEST_SWITCH * first.shape.length_m and all(
        TOUCH_M < offset_m < Polyline(piece.line.points).length_m - TOUCH_M
        for piece, (_, offset_m) in zip((first, second), wide, strict=True)
    )


def _coincide(first: Polyline, second: Polyline) -> bool:
    if not math.isclose(first.length_m, second.length_m, rel_tol=0.01, abs_tol=0.5):
        return False
    return all(
        other.nearest(point)[0] <= TOUCH_M + 1e-6
        for one, other in ((first, second), (second, first))
        for point in (one.point_at(one.length_m / 2), *one.points[1:-1])
    )
