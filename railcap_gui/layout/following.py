"""Moves parts of a layout so that whatever is attached to them stays attached."""

import math
from collections.abc import Collection, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from railcap_gui.layout.edits import updated
from railcap_gui.layout.geometry import ON_TRACK_M, TOUCH_M, Polyline, between, heading_deg
from railcap_gui.layout.hits import Hits, Vertex, distances_px
from railcap_gui.layout.model import (
    Layout,
    LayoutObject,
    Mark,
    Note,
    Point,
    PointObject,
    Signal,
    Turnout,
)

_HAIR_M = 1e-6


class Anchor(NamedTuple):
    """A place on a line, as it was before the move."""

    line: int
    edge: int
    share: float


class Follower:
    """Made once for a gesture, and asked for each position of the pointer."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._hits = Hits(layout)
        self._lines = {line.id: line for line in layout.lines}
        self._objects = {item.id: item for item in layout.point_objects()}
        self._ends = [(line.id, i) for line in layout.lines for i in (0, len(line.points) - 1)]
        places = [self._lines[line].points[i] for line, i in self._ends]
        places += [item.at for item in self._objects.values()]
        self._places = np.array(places, float).reshape(-1, 2)
        self._anchors: dict[tuple[Point, float], list[Anchor]] = {}
        self._near: dict[int, tuple[list[Vertex], list[PointObject]]] = {}

    def anchors(self, at: Point, within_m: float = ON_TRACK_M) -> list[Anchor]:
        """One for each line that passes a point, nearest first."""
        if (at, within_m) not in self._anchors:
            distance, share = distances_px(self._hits.edges, at)
            near = np.flatnonzero(distance <= within_m + _HAIR_M)
            found: dict[int, Anchor] = {}
            for index in near[np.argsort(distance[near], kind="stable")].tolist():
                on = self._hits.on_edge(index, 0)
                found.setdefault(on.line.id, Anchor(on.line.id, on.edge, float(share[index])))
            self._anchors[at, within_m] = list(found.values())
        return self._anchors[at, within_m]

    def near(self, line: int) -> tuple[list[Vertex], list[PointObject]]:
        """The ends of lines and the objects that may be attached to a line."""
        if line not in self._near:
            points = np.array(self._lines[line].points)
            low, high = points.min(axis=0) - ON_TRACK_M, points.max(axis=0) + ON_TRACK_M
            inside = ((self._places >= low) & (self._places <= high)).all(axis=1)
            objects, count = list(self._objects.values()), len(self._ends)
            found = np.flatnonzero(inside).tolist()
            self._near[line] = (
                [self._ends[i] for i in found if i < count and self._ends[i][0] != line],
                [objects[i - count] for i in found if i >= count],
            )
        return self._near[line]

    def shifted(self, ids: Collection[int], vertices: Collection[Vertex], by: Point) -> Layout:
        """Moves a selection. What stands on track that stays behind slides along that track."""

        def plus(at: Point) -> Point:
            return at[0] + by[0], at[1] + by[1]

        whole = [(n, i) for n in ids if n in self._lines for i in range(len(self._lines[n].points))]
        moves = {(n, i): plus(self._lines[n].points[i]) for n, i in (*whole, *vertices)}
        slid = dict(moves)
        for (line, index), target in moves.items():
            if index in (0, len(self._lines[line].points) - 1):
                hosts = self.hosts((line, index))
                slid[line, index] = self._slide(hosts[0], target, moves) if hosts else target
        return self.reshaped(
            slid, {n: plus(self._objects[n].at) for n in ids if n in self._objects}
        )

    def hosts(self, end: Vertex) -> list[Anchor]:
        """Where the end of a line lies on other lines, away from their own ends."""
        at = self._lines[end[0]].points[end[1]]
        return [
            anchor
            for anchor in self.anchors(at, TOUCH_M)
            for points in [self._lines[anchor.line].points]
            if anchor.line != end[0]
            and min(math.dist(at, points[0]), math.dist(at, points[-1])) > TOUCH_M
        ]

    def reshaped(
        self, vertices: Mapping[Vertex, Point], objects: Mapping[int, Point] | None = None
    ) -> Layout:
        """Puts vertices in new places, and objects as near to theirs as their track allows."""
        moves, wanted = dict(vertices), objects or {}
        changed = list(dict.fromkeys(line for line, _ in moves))
        for line in changed:  # It grows as lines pull others along.
            for end in self.near(line)[0]:
                at = self._lines[end[0]].points[end[1]]
                anchors = self.hosts(end) or self.anchors(at, TOUCH_M)
                anchor = next((a for a in anchors if a.line == line), None)
                if anchor and end not in moves:
                    target = self._carried(anchor, moves)
                    if math.dist(target, self._carried(anchor, {})) > _HAIR_M:
                        moves[end] = target
                        changed.append(end[0])
        items: list[LayoutObject] = [
            replace(self._lines[line], points=self._points(line, moves)) for line in set(changed)
        ]
        touched = {item.id for line in changed for item in self.near(line)[1]}
        for number in touched | set(wanted):
            item = self._followed(self._objects[number], moves, wanted.get(number))
            items += [item] if item != self._objects[number] else []
        carried = {t: self._followed_turnout(t, moves) for t in self.turnouts_on(changed)}
        turnouts = tuple(carried.get(one, one) for one in self.layout.turnouts)
        return replace(updated(self.layout, *items), turnouts=turnouts)

    def turnouts_on(self, ids: Collection[int]) -> list[Turnout]:
        """Those that stand on any of these lines."""
        boxes = [self._lines[n].points for n in ids if n in self._lines]
        if not (boxes and self.layout.turnouts):
            return []
        points, places = np.concatenate(boxes), np.array([t.at for t in self.layout.turnouts])
        low, high = points.min(axis=0) - ON_TRACK_M, points.max(axis=0) + ON_TRACK_M
        near = compress(self.layout.turnouts, ((places >= low) & (places <= high)).all(axis=1))
        return [one for one in near if any(anchor.line in ids for anchor in self.anchors(one.at))]

    def legs(self, at: Point) -> list[int]:
        """The line of each leg at a place: once for a line that ends there, else twice."""
        return [
            anchor.line
            for anchor in self.anchors(at)
            for points in [self._lines[anchor.line].points]
            for tip in (points[0], points[-1])
            if math.dist(tip, at) > ON_TRACK_M
        ]

    def _followed_turnout(self, turnout: Turnout, moves: Mapping[Vertex, Point]) -> Turnout:
        """A switch is where its branch ends, and a slip where its lines cross."""
        anchors, legs = self.anchors(turnout.at), self.legs(turnout.at)
        if ending := [anchor for anchor in anchors if legs.count(anchor.line) < 2]:
            return replace(turnout, at=self._carried(ending[0], moves))
        note = Note(0, "", turnout.at, "")
        return replace(turnout, at=self._followed_meeting(note, anchors, moves).at)

    def _points(self, line: int, moves: Mapping[Vertex, Point]) -> tuple[Point, ...]:
        return tuple(moves.get((line, i), at) for i, at in enumerate(self._lines[line].points))

    def _edge(self, anchor: Anchor, moves: Mapping[Vertex, Point]) -> tuple[Point, Point]:
        line, edge, _ = anchor
        points = self._lines[line].points
        return moves.get((line, edge), points[edge]), moves.get((line, edge + 1), points[edge + 1])

    def _carried(self, anchor: Anchor, moves: Mapping[Vertex, Point]) -> Point:
        """Keeps its distance from an end that stays, so that lengthening a line moves nothing."""
        old, new, share = self._edge(anchor, {}), self._edge(anchor, moves), anchor.share
        old_m, new_m = math.dist(*old), math.dist(*new)
        if min(share, 1 - share) * old_m > TOUCH_M:
            if new[0] == old[0] and share * old_m < new_m - TOUCH_M:
                share *= old_m / new_m
            elif new[1] == old[1] and (1 - share) * old_m < new_m - TOUCH_M:
                share = 1 - (1 - share) * old_m / new_m
        return new[1] if share == 1 else between(*new, share)

    def _slide(self, host: Anchor, target: Point, moves: Mapping[Vertex, Point]) -> Point:
        shape = Polyline(self._points(host.line, moves))
        distance_m, offset_m = shape.nearest(target)
        return target if distance_m < _HAIR_M else shape.point_at(offset_m)

    def _followed(
        self, item: PointObject, moves: Mapping[Vertex, Point], wanted: Point | None
    ) -> PointObject:
        anchors = self.anchors(item.at)
        if not anchors:
            return replace(item, at=wanted or item.at)
        if isinstance(item, Mark | Note):
            return self._followed_meeting(item, anchors, moves)
        anchor = anchors[0]
        old = self._edge(anchor, {})
        if wanted is None and self._edge(anchor, moves) == old:
            return item
        slides = wanted is not None and item in (*self.layout.signals, *self.layout.stops)
        at = (
            self._slide(anchor, wanted, moves)
            if wanted and slides
            else self._carried(anchor, moves)
        )
        if isinstance(item, Signal) and item.heading_deg is not None:
            shape = Polyline(self._points(anchor.line, moves))
            turn_deg = shape.heading_at(shape.nearest(at)[1]) - heading_deg(*old)
            return replace(item, at=at, heading_deg=(item.heading_deg + turn_deg) % 360)
        return replace(item, at=at)

    def _followed_meeting(
        self, item: Mark | Note, anchors: list[Anchor], moves: Mapping[Vertex, Point]
    ) -> PointObject:
        """A mark stays where its lines meet."""
        moved = [a for a in anchors if self._edge(a, moves) != self._edge(a, {})]
        if not moved:
            return item
        at = self._carried(moved[0], moves)
        others = [a for a in anchors if a is not moved[0]]
        if others:
            other = replace(self._lines[others[0].line], points=self._points(others[0].line, moves))
            hits, own = Hits(Layout((other,))), self._points(moved[0].line, moves)
            met = [on.at for i in range(len(own) - 1) for on in hits.crossings(own[i], own[i + 1])]
            at = min(met, key=lambda point: math.dist(point, at), default=at)
        return replace(item, at=at)

    def without(self, ids: Collection[int]) -> set[int]:
        """These ids, and those of the objects that mean nothing once these lines are gone."""
        gone = set(ids)
        for line in (number for number in ids if number in self._lines):
            for item in self.near(line)[1]:
                anchors = self.anchors(item.at)
                left = [a for a in anchors if a.line not in ids]
                if isinstance(item, Mark | Note):
                    # Without its mark, tracks that are kept apart would meet.
                    keeps_apart = isinstance(item, Mark) and item.kind in ("bridge", "stated")
                    stranded = len(left) < len(anchors) and not (keeps_apart and len(left) > 1)
                else:
                    held = any(a.line not in ids for a in self.anchors(item.at, TOUCH_M))
                    stranded = bool(anchors) and anchors[0].line in ids and not held
                gone |= {item.id} if stranded else set()
        return gone
