"""What lies under the pointer. Distances are in pixels, since the view stretches the plane."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from railcap_gui.layout.geometry import Polyline, between, heading_deg
from railcap_gui.layout.model import Layout, Line, Point, PointObject
from railcap_gui.layout.view import Floats, View, edges_of

REACH_PX = 9.0
_CORNER_DEG = 2.5
Vertex = tuple[int, int]
"""A line's id, and a position among its points."""


def distances_px(edges: Floats, px: Point) -> tuple[Floats, Floats]:
    """From a point to each edge, and how far along each edge (0 to 1) it comes nearest."""
    start, along = edges[:, 0], edges[:, 1] - edges[:, 0]
    away = np.array(px) - start
    share = np.clip(
        (away * along).sum(axis=1) / np.maximum((along * along).sum(axis=1), 1e-18), 0, 1
    )
    rest = away - along * share[:, None]
    return np.hypot(rest[:, 0], rest[:, 1]), share


@dataclass(frozen=True, slots=True)
class OnLine:
    line: Line
    edge: int
    at: Point

    @property
    def heading_deg(self) -> float:
        return heading_deg(*self.line.points[self.edge : self.edge + 2])

    @property
    def offset_m(self) -> float:
        return Polyline([*self.line.points[: self.edge + 1], self.at]).length_m


class Hits:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.edges, self.owners = edges_of([line.points for line in layout.lines])
        self._ids = np.array([line.id for line in layout.lines], np.intp)[self.owners]
        self._points = list(layout.point_objects())

    @cached_property
    def _places(self) -> Floats:
        return np.array([item.at for item in self._points], float).reshape(-1, 2)

    def on_edge(self, index: int, share: float) -> OnLine:
        owner = int(self.owners[index])
        line, edge = self.layout.lines[owner], index - int(np.searchsorted(self.owners, owner))
        at = between(line.points[edge], line.points[edge + 1], share)
        return OnLine(line, edge, line.points[edge + 1] if share == 1 else at)

    def line(
        self, view: View, at: Point, reach_px: float = REACH_PX, skip: Collection[int] = ()
    ) -> OnLine | None:
        if not len(self.edges):
            return None
        distance, share = distances_px(view.all_to_px(self.edges), view.to_px(at))
        distance[np.isin(self._ids, list(skip))] = np.inf
        index = int(distance.argmin())
        if distance[index] > reach_px or np.isinf(distance[index]):
            return None
        return self.on_edge(index, float(share[index]))

    def vertex(
        self,
        view: View,
        at: Point,
        among: Collection[int] | None = None,
        skip: Collection[int] = (),
    ) -> Vertex | None:
        """The nearest end of any line, or the nearest vertex of the lines given."""
        if not len(self.edges):
            return None
        distance = np.linalg.norm(view.all_to_px(self.edges) - view.to_px(at), axis=2)
        if among is None:
            inner = self.owners[:-1] == self.owners[1:]
            distance[1:, 0][inner] = distance[:-1, 1][inner] = np.inf
        else:
            distance[~np.isin(self._ids, list(among))] = np.inf
        distance[np.isin(self._ids, list(skip))] = np.inf
        index, side = divmod(int(distance.argmin()), 2)
        if distance[index, side] > REACH_PX:
            return None
        found = self.on_edge(index, 0)
        return found.line.id, found.edge + side

    def corner(self, view: View, at: Point, skip: Collection[int] = ()) -> OnLine | None:
        """The nearest place where a line bends by more than a curve does at each of its points."""
        edges = self._corners[~np.isin(self._ids[self._corners], list(skip))]
        distance = np.linalg.norm(view.all_to_px(self.edges[edges, 1]) - view.to_px(at), axis=1)
        if not len(edges) or distance.min() > REACH_PX:
            return None
        return self.on_edge(int(edges[distance.argmin()]), 1)

    @cached_property
    def _corners(self) -> NDArray[np.intp]:
        """The edges that end at one."""
        ways = (self.edges[:, 1] - self.edges[:, 0]) @ np.array([1, 1j])
        turns_deg = np.abs(np.angle(ways[1:] * ways[:-1].conjugate(), deg=True))
        return np.flatnonzero((self.owners[:-1] == self.owners[1:]) & (turns_deg > _CORNER_DEG))

    def point_objects(self, view: View, at: Point, reach_px: float) -> list[PointObject]:
        """Nearest first."""
        distance = np.linalg.norm(view.all_to_px(self._places) - view.to_px(at), axis=1)
        near = np.flatnonzero(distance <= reach_px)
        return [self._points[i] for i in near[np.argsort(distance[near], kind="stable")].tolist()]

    def crossings(self, start: Point, end: Point) -> list[OnLine]:
        """Where the straight way between two points meets track, in order, its ends included."""
        way = np.array(end) - start
        origin, along = self.edges[:, 0] - start, self.edges[:, 1] - self.edges[:, 0]
        cross = way[0] * along[:, 1] - way[1] * along[:, 0]
        cross = np.where(np.abs(cross) < 1e-9, np.nan, cross)
        far = (origin[:, 0] * along[:, 1] - origin[:, 1] * along[:, 0]) / cross
        share = (origin[:, 0] * way[1] - origin[:, 1] * way[0]) / cross
        met = np.flatnonzero(
            (np.abs(far - 0.5) <= 0.5 + 1e-6) & (np.abs(share - 0.5) <= 0.5 + 1e-9)
        )
        return [
            self.on_edge(i, min(max(float(share[i]), 0.0), 1.0))
            for i in met[np.argsort(far[met], kind="stable")].tolist()
        ]
