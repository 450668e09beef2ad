"""Where the pointer is taken to be: on an end, a corner, a track, a row or a turnout angle."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from railcap_gui.layout.geometry import ahead, angle_deg, between, nearest_share
from railcap_gui.layout.hits import REACH_PX, Hits, OnLine
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import View

TURNOUT_SPEED_KMH = {9.0: 40.0, 12.0: 60.0, 18.5: 100.0}
"""The usual speed over the branch of a turnout of 1 in so many."""

_TURNOUT_REACH_PX = 14.0
_STEP_PX = 3.0
_PARALLEL_DEG = 1.0


@dataclass(frozen=True, slots=True)
class Snap:
    at: Point
    on: OnLine | None = None
    ratio: float | None = None
    """The turnout, 1 in so many, whose angle leads here."""
    reference_deg: float | None = None
    """The heading from which that angle is measured for a line that goes on from here."""


@dataclass(frozen=True, slots=True)
class Snapper:
    hits: Hits
    view: View
    row_m: float = 4.5
    skip: Collection[int] = ()
    """Lines that are being moved, and so are nothing to snap to."""
    exact: bool = False
    """The place along the track was typed, and stays as it is."""

    @property
    def step_m(self) -> float:
        """Lengths come out round, as finely as the zoom lets one point."""
        if self.exact:
            return 1e-6
        steps = (0.1, 0.5, 1.0, 5.0, 10.0, 50.0, 100.0)
        return next((s for s in steps if s * self.view.px_per_m >= _STEP_PX), 500.0)

    def snap(self, at: Point, start: Snap | None = None) -> Snap:
        """With a start, also to turnout angles from there."""
        view = self.view
        on = self.hits.line(view, at, skip=self.skip)
        if on and not self.exact and (end := self._end_near(at) or self._corner_near(at)):
            return Snap(end.at, end, None, end.heading_deg)
        if on:
            return self.on_track(on, at, start)
        origin = start.at if start else self._row_origin(at)
        across_m = round(view.split(origin, at)[1] / self.row_m) * self.row_m
        along_m = (
            round(view.split(origin if start else (0.0, 0.0), at)[0] / self.step_m) * self.step_m
        )
        along_m -= 0 if start else view.split((0.0, 0.0), origin)[0]
        on_row = view.offset(origin, along_m, across_m)
        row_near = abs(view.to_px(on_row)[1] - view.to_px(at)[1]) <= 1.5 * REACH_PX
        if start and row_near and across_m:
            row = (on_row, view.offset(on_row, 1, 0))
            if found := self._turnout_onto(start, row, at):
                return Snap(found[0], None, found[1], view.axis_deg)
        if start and not row_near and not self.exact and (ray := self._on_ray(start, at)):
            return ray
        if not row_near:
            on_row = view.offset(origin, along_m, view.split(origin, at)[1])
        return Snap(on_row, reference_deg=view.axis_deg)

    def on_track(self, on: OnLine, at: Point, start: Snap | None = None) -> Snap:
        edge = (on.line.points[on.edge], on.line.points[on.edge + 1])
        ratio = None
        if start and (found := self._turnout_onto(start, edge, at)):
            place, ratio = found
        else:
            along_m = self.view.split((0.0, 0.0), on.at)[0]
            slope = math.cos(math.radians(on.heading_deg - self.view.axis_deg))
            miss_m = round(along_m / self.step_m) * self.step_m - along_m
            place = ahead(on.at, on.heading_deg, miss_m / slope) if abs(slope) > 0.7 else on.at
        inside = between(*edge, nearest_share(*edge, place))
        ratio = ratio if math.dist(inside, place) < 0.01 else None
        return Snap(inside, OnLine(on.line, on.edge, inside), ratio, on.heading_deg)

    def _end_near(self, at: Point) -> OnLine | None:
        vertex = self.hits.vertex(self.view, at, skip=self.skip)
        if vertex is None:
            return None
        line = next(line for line in self.hits.layout.lines if line.id == vertex[0])
        place = line.points[vertex[1]]
        # Where it ends on a track, that track is the one to branch from.
        host = self.hits.line(self.view, place, 0.01, skip={line.id, *self.skip})
        if host and host.at not in (host.line.points[0], host.line.points[-1]):
            return OnLine(host.line, host.edge, place)
        return OnLine(line, max(vertex[1] - 1, 0), place)

    def _corner_near(self, at: Point) -> OnLine | None:
        """On the flatter of its two edges, from which turnout angles are measured."""
        on = self.hits.corner(self.view, at, self.skip)
        if on is None:
            return None
        sides = (on, OnLine(on.line, on.edge + 1, on.at))
        return min(sides, key=lambda side: abs(self.view.direction(side.heading_deg)[1]))

    def _row_origin(self, at: Point) -> Point:
        """Rows are counted from the nearest track that runs along the window."""
        on = self.hits.line(self.view, at, math.inf, self.skip)
        off_deg = angle_deg(on.heading_deg, self.view.axis_deg) if on else 90.0
        return on.at if on and min(off_deg, 180 - off_deg) < _PARALLEL_DEG else (0.0, 0.0)

    def rays(self, start: Snap) -> list[tuple[float, float | None]]:
        """Headings, each with its turnout. Each stands for its opposite too."""
        base_deg = self.view.axis_deg if start.reference_deg is None else start.reference_deg
        return [(base_deg, None)] + [
            (base_deg + side * math.degrees(math.atan(1 / ratio)), ratio)
            for ratio in TURNOUT_SPEED_KMH
            for side in (1, -1)
        ]

    def _turnout_onto(
        self, start: Snap, edge: tuple[Point, Point], at: Point
    ) -> tuple[Point, float] | None:
        found = [
            (self.view.apart_px(met, at), met, ratio)
            for heading, ratio in self.rays(start)
            if ratio and (met := meeting(start.at, heading, edge))
            if math.dist(met, start.at) > 1
        ]
        best = min(found, default=None)
        return best[1:] if best and best[0] <= _TURNOUT_REACH_PX and not self.exact else None

    def _on_ray(self, start: Snap, at: Point) -> Snap | None:
        found = []
        for heading, ratio in self.rays(start):
            # Nearest as the eye sees it, which in a stretched view is not nearest in metres.
            origin, unit = self.view.to_px(start.at), self.view.to_px(ahead(start.at, heading, 1))
            way, px = (unit[0] - origin[0], unit[1] - origin[1]), self.view.to_px(at)
            length_m = (px[0] - origin[0]) * way[0] + (px[1] - origin[1]) * way[1]
            length_m /= way[0] ** 2 + way[1] ** 2
            place = ahead(start.at, heading, round(length_m / self.step_m) * self.step_m)
            found.append((self.view.apart_px(place, at), place, ratio or 0.0, heading))
        apart_px, place, ratio, heading = min(found)
        return Snap(place, None, ratio or None, heading) if apart_px <= REACH_PX else None


def meeting(origin: Point, towards_deg: float, edge: tuple[Point, Point]) -> Point | None:
    """Where two endless straight lines meet."""
    way = ahead((0.0, 0.0), towards_deg, 1)
    along = (edge[1][0] - edge[0][0], edge[1][1] - edge[0][1])
    cross = way[0] * along[1] - way[1] * along[0]
    if abs(cross) < 1e-9:
        return None
    far_m = ((edge[0][0] - origin[0]) * along[1] - (edge[0][1] - origin[1]) * along[0]) / cross
    return ahead(origin, towards_deg, far_m)
