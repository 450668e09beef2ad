"""Finds, in bulk, where polylines touch or cross."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely
from msgspec import Struct
from numpy.typing import NDArray

from railcap_gui.layout.geometry import TOUCH_M, Polyline
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import array_of, vertices_of

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

# An inner vertex joins other track only when it lies right on it. The wider tolerance
# of ends would turn the first metres of every finely drawn turnout into contacts.
_VERTEX_M = 1e-3
# Two offsets on one line this close are the same stretch of it, not the line meeting itself.
SAME_STRETCH_M = 1.0
SHARPEST_TURN_DEG = 89.99
"""Trains turn by less than 90 degrees. The margin keeps rounding from opening a right angle."""
INTERLACED_M = 1.5
"""Tracks whose middles are closer than this have their rails between each other's."""
# The arrays for so many pieces stay in the processor's cache.
_AT_ONCE = 2000


class Alongside(NamedTuple):
    """A stretch of the first polyline that is within `INTERLACED_M` of the second."""

    first: int
    second: int
    start_m: float
    end_m: float
    gap_m: float
    """The least."""


class Contact(Struct, frozen=True):
    first: int
    first_m: float
    second: int
    second_m: float


class Hit(NamedTuple):
    distance_m: float
    polyline: int
    offset_m: float


class PolylineIndex:
    """The straight pieces of many polylines, in arrays and a spatial index."""

    def __init__(self, polylines: Sequence[Polyline]) -> None:
        self.polylines = polylines
        vertices, owners = vertices_of([p.points for p in polylines])
        offsets = np.fromiter(chain.from_iterable(p.offsets_m for p in polylines), float)
        starts = np.flatnonzero(owners[:-1] == owners[1:])
        self._owner: Ints = owners[starts]
        self._start: Floats = vertices[starts]
        self._end: Floats = vertices[starts + 1]
        self._start_m: Floats = offsets[starts]
        self._end_m: Floats = offsets[starts + 1]
        self._is_last = np.append(self._owner[:-1] != self._owner[1:], True)[: len(starts)]
        # Each piece by the diagonal of its box, widened so that close pieces' boxes meet.
        low, high = np.minimum(self._start, self._end), np.maximum(self._start, self._end)
        boxes = np.stack([low - INTERLACED_M / 2, high + INTERLACED_M / 2], axis=1)
        self._tree = shapely.STRtree(np.asarray(shapely.linestrings(boxes)))

    def near(self, points: Sequence[Point], radius_m: float) -> list[list[Hit]]:
        """For each point, the straight pieces within the radius, nearest first."""
        hits: list[list[Hit]] = [[] for _ in points]
        if not points or not self.polylines:
            return hits
        at = array_of(points)
        asked, piece = self._query(at - radius_m, at + radius_m)
        distance, offset = self._project(at[asked], piece)
        keep = distance <= radius_m
        columns = (asked, distance, self._owner[piece], offset)
        asking, *rest = (column[keep].tolist() for column in columns)
        for i, hit in zip(asking, map(Hit, *rest), strict=True):
            hits[i].append(hit)
        for found in hits:
            found.sort()
        return hits

    def passes_near(self, sides: Sequence[tuple[Point, Point]], radius_m: float) -> list[int]:
        """The straight sides that may be within the radius of a polyline."""
        if not sides or not self.polylines:
            return []
        ends = np.array(sides, dtype=float)
        asked, _ = self._query(ends.min(axis=1) - radius_m, ends.max(axis=1) + radius_m)
        return sorted(set(asked.tolist()))

    def contacts(self) -> tuple[list[Contact], list[Contact]]:
        """Vertices that lie on other track (the vertex is `first`), and clean crossings."""
        if not self.polylines:
            return [], []
        reach = TOUCH_M + 1e-6
        one, other = self._neighbours
        tolerance = np.where(self._start_m[one] == 0, reach, _VERTEX_M)
        last = self._is_last[one]
        touches = self._touches(self._start, self._start_m, one, other, tolerance)
        touches += self._touches(self._end, self._end_m, one[last], other[last], reach)
        once = one < other
        return touches, self._crossings(one[once], other[once])

    def alongside(self, shortest_m: float) -> list[Alongside]:
        """Where two polylines keep close together without touching."""
        if not self.polylines:
            return []
        one, other = self._neighbours
        keep = self._owner[one] < self._owner[other]
        one, other = one[keep], other[keep]
        (u0, v0), (u1, v1) = self._in_frame(one, other)
        # The shares of `one` between which it is abreast of `other`, and close to it.
        low, high = np.zeros(len(one)), np.ones(len(one))
        length_m = self._end_m[other] - self._start_m[other]
        for start, end, least, most in (
            (u0, u1, -TOUCH_M, length_m + TOUCH_M),
            (v0, v1, -INTERLACED_M, INTERLACED_M),
        ):
            change = np.where(np.abs(end - start) < 1e-9, 1e-9, end - start)
            shares = (least - start) / change, (most - start) / change
            low, high = np.maximum(low, np.minimum(*shares)), np.minimum(high, np.maximum(*shares))
        left, right = v0 + (v1 - v0) * low, v0 + (v1 - v0) * high
        gap_m = np.where(left * right < 0, 0.0, np.minimum(np.abs(left), np.abs(right)))
        columns = (
            self._owner[one],
            self._owner[other],
            *(self._offset(one, s) for s in (low, high)),
        )
        rows = np.stack([*columns, gap_m])[:, low < high]
        found: list[list[float]] = []
        for row in rows[:, np.lexsort(rows[2::-1])].T.tolist():
            if found and (last := found[-1])[:2] == row[:2] and row[2] < last[3] + SAME_STRETCH_M:
                last[3:] = max(last[3], row[3]), min(last[4], row[4])
            else:
                found.append(row)
        return [
            Alongside(int(first), int(second), start_m, end_m, gap_m)
            for first, second, start_m, end_m, gap_m in found
            if gap_m > TOUCH_M and end_m - start_m >= shortest_m
        ]

    @cached_property
    def _neighbours(self) -> tuple[Ints, Ints]:
        """Pairs of straight pieces that may be close, both ways round."""
        # The next piece of a line touches this one, which matters only if the line doubles back.
        goes_on = np.append(self._cosines > 0, False) & ~self._is_last
        firsts = range(0, len(self._start), _AT_ONCE)
        ones, others = zip(*(self._close_to(first, goes_on) for first in firsts), strict=True)
        return np.concatenate(ones), np.concatenate(others)

    def _close_to(self, first: int, goes_on: NDArray[np.bool_]) -> tuple[Ints, Ints]:
        one, other = self._tree.query(self._tree.geometries[first : first + _AT_ONCE])
        one += first
        keep = (one != other) & ~((np.abs(one - other) == 1) & goes_on[np.minimum(one, other)])
        one, other = one[keep], other[keep]
        # Boxes meet all along parallel tracks, however far apart those are.
        (_, start), (_, end) = self._in_frame(one, other)
        keep = (np.minimum(start, end) <= INTERLACED_M) & (np.maximum(start, end) >= -INTERLACED_M)
        return one[keep], other[keep]

    @cached_property
    def _directions(self) -> Floats:
        """Unit vectors along the pieces: all x, then all y."""
        return np.ascontiguousarray((self._end - self._start).T / (self._end_m - self._start_m))

    @cached_property
    def _cosines(self) -> Floats:
        """Of the turn from each piece to the next."""
        x, y = self._directions
        found: Floats = x[:-1] * x[1:] + y[:-1] * y[1:]
        return found

    def _in_frame(self, one: Ints, other: Ints) -> list[tuple[Floats, Floats]]:
        """Both ends of `one`, as distances along `other` and to its left."""
        origin = self._start.take(other, axis=0)
        x, y = self._directions.take(other, axis=1)
        ends = [(tips.take(one, axis=0) - origin).T for tips in (self._start, self._end)]
        return [(x * east + y * north, x * north - y * east) for east, north in ends]

    def hairpins(self) -> list[tuple[int, float]]:
        """Inner vertices too sharp for a train: (polyline, offset)."""
        sharp = self._cosines <= np.cos(np.radians(SHARPEST_TURN_DEG))
        found = np.flatnonzero(sharp & ~self._is_last[:-1])
        return list(zip(self._owner[found].tolist(), self._end_m[found].tolist(), strict=True))

    def _query(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        found = self._tree.query(shapely.linestrings(np.stack([low, high], axis=1)))
        return found[0], found[1]

    def _project(self, at: Floats, piece: Ints) -> tuple[Floats, Floats]:
        start = self._start.take(piece, axis=0)
        (x, y), (dx, dy) = (at - start).T, (self._end.take(piece, axis=0) - start).T
        share = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-18), 0, 1)
        return np.hypot(x - dx * share, y - dy * share), self._offset(piece, share)

    def _offset(self, piece: Ints, share: Floats) -> Floats:
        return self._start_m[piece] * (1 - share) + self._end_m[piece] * share

    def _touches(
        self, vertices: Floats, offsets: Floats, one: Ints, other: Ints, tolerance: Floats | float
    ) -> list[Contact]:
        distance, offset = self._project(vertices.take(one, axis=0), other)
        own = self._owner[one] == self._owner[other]
        keep = (distance <= tolerance) & ~(own & (np.abs(offsets[one] - offset) < SAME_STRETCH_M))
        order = np.flatnonzero(keep)[np.argsort(distance[keep], kind="stable")]
        columns = (self._owner[one], offsets[one], self._owner[other], offset)
        nearest: dict[tuple[int, float, int], Contact] = {}
        for contact in map(Contact, *(column[order].tolist() for column in columns)):
            nearest.setdefault((contact.first, contact.first_m, contact.second), contact)
        return list(nearest.values())

    def _crossings(self, one: Ints, other: Ints) -> list[Contact]:
        clean_one, share_one = self._straddles(one, other)
        clean_other, share_other = self._straddles(other, one)
        keep = clean_one & clean_other
        one, other = one[keep], other[keep]
        columns = (
            self._owner[one],
            self._offset(one, share_one[keep]),
            self._owner[other],
            self._offset(other, share_other[keep]),
        )
        return list(map(Contact, *(column.tolist() for column in columns)))

    def _straddles(self, one: Ints, other: Ints) -> tuple[NDArray[np.bool_], Floats]:
        """Whether `one` has an end clearly on each side of `other`, and where it crosses."""
        (_, left_start), (_, left_end) = self._in_frame(one, other)
        clear = np.minimum(np.abs(left_start), np.abs(left_end)) > _VERTEX_M / 2
        clean = clear & (left_start * left_end < 0)
        return clean, left_start / np.where(clean, left_start - left_end, 1.0)
