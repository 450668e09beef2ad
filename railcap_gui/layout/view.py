"""How the metres of a layout map to pixels. The view turns and stretches; the model never does."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, product
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from railcap_gui.layout.model import Layout, Line, Point

Floats = NDArray[np.float64]

MAX_STRETCH = 999.0
_APART_PX_PER_M = 3.5
_LONG_LINE_PX_PER_M = 0.12
_PX_PER_M = (1e-4, 200.0)


@dataclass(frozen=True)
class View:
    centre: Point = (700.0, 0.0)
    px_per_m: float = 0.7
    """Along the window."""
    axis_deg: float = 0.0
    """The heading that runs from left to right."""
    stretch: float = 8.0
    """How much larger distances across the window are shown."""
    size: Point = (1000.0, 400.0)

    @cached_property
    def matrix(self) -> tuple[float, float, float, float, float, float]:
        """In Qt's order: x' = m11 x + m21 y + dx, and y' = m12 x + m22 y + dy."""
        cos, sin = math.cos(math.radians(self.axis_deg)), math.sin(math.radians(self.axis_deg))
        along, across = self.px_per_m, self.px_per_m * self.stretch
        m11, m21, m12, m22 = along * cos, along * sin, across * sin, -across * cos
        x, y = self.centre
        dx, dy = self.size[0] / 2 - m11 * x - m21 * y, self.size[1] / 2 - m12 * x - m22 * y
        return m11, m12, m21, m22, dx, dy

    def to_px(self, at: Point) -> Point:
        m11, m12, m21, m22, dx, dy = self.matrix
        return m11 * at[0] + m21 * at[1] + dx, m12 * at[0] + m22 * at[1] + dy

    def all_to_px(self, points: Floats) -> Floats:
        """For any array whose last axis is (x, y)."""
        m11, m12, m21, m22, dx, dy = self.matrix
        x, y = points[..., 0], points[..., 1]
        return np.stack([m11 * x + m21 * y + dx, m12 * x + m22 * y + dy], axis=-1)

    def to_m(self, px: Point) -> Point:
        along_m = (px[0] - self.size[0] / 2) / self.px_per_m
        across_m = (self.size[1] / 2 - px[1]) / (self.px_per_m * self.stretch)
        return self.offset(self.centre, along_m, across_m)

    def offset(self, at: Point, along_m: float, across_m: float) -> Point:
        """A point moved to the right and upwards in the window."""
        cos, sin = math.cos(math.radians(self.axis_deg)), math.sin(math.radians(self.axis_deg))
        return at[0] + along_m * cos - across_m * sin, at[1] + along_m * sin + across_m * cos

    def split(self, start: Point, end: Point) -> Point:
        """The metres to the right and upwards from one point to another."""
        cos, sin = math.cos(math.radians(self.axis_deg)), math.sin(math.radians(self.axis_deg))
        dx, dy = end[0] - start[0], end[1] - start[1]
        return dx * cos + dy * sin, dy * cos - dx * sin

    def direction(self, heading_deg: float) -> Point:
        """The unit vector on screen for a heading."""
        angle = math.radians(heading_deg - self.axis_deg)
        x, y = math.cos(angle), -math.sin(angle) * self.stretch
        length = math.hypot(x, y)
        return x / length, y / length

    def apart_px(self, first: Point, second: Point) -> float:
        return math.dist(self.to_px(first), self.to_px(second))

    def panned(self, dx_px: float, dy_px: float) -> Self:
        middle = (self.size[0] / 2 - dx_px, self.size[1] / 2 - dy_px)
        return replace(self, centre=self.to_m(middle))

    def zoomed(self, about_px: Point, factor: float = 1.0, stretch_factor: float = 1.0) -> Self:
        """What lies under the pixel stays there."""
        view = replace(
            self,
            px_per_m=min(max(self.px_per_m * factor, _PX_PER_M[0]), _PX_PER_M[1]),
            stretch=min(max(self.stretch * stretch_factor, 1.0), MAX_STRETCH),
        )
        x, y = view.to_px(self.to_m(about_px))
        return view.panned(about_px[0] - x, about_px[1] - y)

    def fitted(
        self,
        points: Floats,
        margin_px: Point = (60, 44),
        stretch: bool = False,
        most_stretch: float = 10.0,
    ) -> Self:
        """Shows all the points. With `stretch` it also picks the stretch that fills the height."""
        if not len(points):
            return self
        frame = View((0.0, 0.0), 1.0, self.axis_deg, 1.0, (0.0, 0.0))
        flat = frame.all_to_px(points)
        low, high = flat.min(axis=0), flat.max(axis=0)
        width_m, height_m = max(high[0] - low[0], 20.0), max(high[1] - low[1], 1.0)
        room = [max(s - 2 * m, s / 3, 1.0) for s, m in zip(self.size, margin_px, strict=True)]
        along, across = room[0] / width_m, room[1] / height_m
        factor = self.stretch
        if stretch:
            # Beyond 10 flat turnouts look like right angles, which only tracks that would merge
            # are worth. Beyond 8 px/m tracks are far apart.
            most = max(most_stretch, min(_APART_PX_PER_M / along, MAX_STRETCH))
            factor = max(1.0, min(across / along, most, 8.0 / along))
        middle = frame.to_m((float(low[0] + high[0]) / 2, float(low[1] + high[1]) / 2))
        px_per_m = min(max(float(min(along, across / factor)), _PX_PER_M[0]), _PX_PER_M[1])
        return replace(self, centre=middle, px_per_m=px_per_m, stretch=float(factor))


def array_of(points: Iterable[Point]) -> Floats:
    """Several times as quick as `np.array`, which looks into each point for its shape."""
    return np.fromiter(chain.from_iterable(points), float).reshape(-1, 2)


def vertices_of(polylines: list[tuple[Point, ...]]) -> tuple[Floats, NDArray[np.intp]]:
    """Every point, and the position of the polyline that it is from."""
    points = array_of(chain.from_iterable(polylines))
    return points, np.repeat(np.arange(len(polylines)), [len(line) for line in polylines])


def edges_between(points: Floats, owners: NDArray[Any]) -> tuple[Floats, NDArray[np.intp]]:
    starts = np.flatnonzero(owners[:-1] == owners[1:])
    return np.stack([points[starts], points[starts + 1]], axis=1), owners[starts]


def edges_of(polylines: list[tuple[Point, ...]]) -> tuple[Floats, NDArray[np.intp]]:
    """Every straight piece as [start, end], and the position of the polyline that it is from."""
    return edges_between(*vertices_of(polylines))


@lru_cache(maxsize=2)
def vertices_of_lines(lines: tuple[Line, ...]) -> tuple[Floats, NDArray[np.intp]]:
    """Kept, since opening a region asks several times. Callers must not change the arrays."""
    return vertices_of([line.points for line in lines])


def points_of(*layouts: Layout) -> Floats:
    return np.concatenate([vertices_of_lines(layout.lines)[0] for layout in layouts])


def is_schematic(layout: Layout) -> bool:
    """Whether it has no scale, since most of its lines state their length."""
    stated = sum(line.length_m is not None for line in layout.lines)
    drawn = sum(line.length_m is None and line.kind == "line" for line in layout.lines)
    return stated > 2 and stated > 2 * drawn


def is_long_line(layout: Layout, size: Point) -> bool:
    """Whether it is so long and thin that, seen whole, its stations would be dots."""
    if len(layout.lines) < 2 or is_schematic(layout):
        return False
    view = best_view(layout, size)
    along_px, across_px = np.ptp(view.all_to_px(points_of(layout)), axis=0)
    return bool(view.px_per_m < _LONG_LINE_PX_PER_M and across_px / view.stretch < along_px / 2)


def same_place(first: Layout, second: Layout) -> bool:
    """Whether one view suits both: together they are not much larger than either."""
    each = [points_of(first), points_of(second)]
    if first.crs != second.crs or not all(map(len, each)):
        return False
    *own_m, both_m = (float(np.ptp(p, axis=0).max()) for p in (*each, np.concatenate(each)))
    return both_m <= 2 * min(own_m) and is_schematic(first) == is_schematic(second)


def main_axis_deg(layout: Layout) -> float:
    """The heading along which the station lies: that of most track, near its station tracks."""
    edges, _ = edges_between(*vertices_of_lines(layout.lines))
    if not len(edges):
        return 0.0
    along = edges[:, 1] - edges[:, 0]
    weights = np.hypot(along[:, 0], along[:, 1])
    # Doubled angles, since a track has no front and back.
    turns = np.exp(2j * np.arctan2(along[:, 1], along[:, 0]))
    level = float(weights[np.abs(along[:, 1]) < 1e-6].sum() / max(weights.sum(), 1e-9))
    if level > 0.3:
        return 0.0  # Drawn by hand along the window.
    core = station_core(layout)
    if len(core):
        away = np.linalg.norm(edges.mean(axis=1) - core.mean(axis=0), axis=1)
        weights = weights * np.exp(-((away / 300) ** 2))
    mean = complex((turns * weights).sum() / max(weights.sum(), 1e-9))
    # Track that runs every way, as in a region, is best left with north up.
    return round(math.degrees(math.atan2(mean.imag, mean.real)) / 2, 1) if abs(mean) > 0.45 else 0.0


def station_core(layout: Layout) -> Floats:
    """The stops of the layout's one large station. Empty if there is none, or there are many."""
    chosen = [stop for stop in layout.stops if stop.platform_m != 0] or layout.stops
    stops = np.array([stop.at for stop in chosen], dtype=float).reshape(-1, 2)
    if not 0 < len(stops) <= 60:
        return stops[:0]
    near = np.linalg.norm(stops[:, None] - stops[None], axis=2) < 400
    core: Floats = stops[near[near.sum(axis=1).argmax()]]
    return core if 2 * len(core) >= len(stops) else stops[:0]


def best_view(layout: Layout, size: Point, *others: Layout) -> View:
    """The whole layout along the window, stretched to fill it. Others are kept in view too."""
    view = View(axis_deg=main_axis_deg(layout), size=size)
    if is_schematic(layout):
        return schematic_view(size, layout, *others)
    return view.fitted(points_of(layout, *others), stretch=True)


def schematic_view(size: Point, *layouts: Layout) -> View:
    """Its one slope reads well at up to 55 degrees. The names of its ends need room."""
    return View(size=size).fitted(points_of(*layouts), (min(100, size[0] / 9), 44), True, 17.0)


def opening_view(layout: Layout, size: Point, *others: Layout) -> View:
    """As `best_view`, but closer to the station if its tracks could not be told apart."""
    view = best_view(layout, size, *others)
    core = station_core(layout)
    if (
        len(core) < 2
        or is_schematic(layout)
        or (view.px_per_m * view.stretch >= 2.0 and view.px_per_m > _LONG_LINE_PX_PER_M)
    ):
        return view
    if np.median(np.diff(np.sort(view.all_to_px(core)[:, 1]))) >= 12:
        return view  # A schematic, with its tracks far apart.
    ends = np.array([line.points[i] for line in layout.lines for i in (0, -1)], dtype=float)
    px_per_m = max(view.px_per_m, size[0] / 1400)
    middle = (float(core[:, 0].mean()), float(core[:, 1].mean()))
    shifts = np.array(list(product(np.linspace(-0.2, 0.2, 5), np.linspace(-0.2, 0.2, 9))))
    found: list[tuple[tuple[bool, float], View, float, float]] = []
    # Stations curve. Of the views that show every platform, take the one with the most switches.
    for turn_deg in range(-16, 17, 2):
        close = View(middle, px_per_m, view.axis_deg + turn_deg, 1.0, size)
        width_m = float(np.ptp(close.all_to_px(core)[:, 1])) / px_per_m
        across = min(2.4, 0.62 * size[1] / max(width_m, 1.0))
        close = replace(close, stretch=max(1.0, across / px_per_m))
        stops_px, ends_px = close.all_to_px(core), close.all_to_px(ends)
        off_centre = np.abs(stops_px / size + shifts[:, None] - 0.5).max(axis=(1, 2))
        seen = (np.abs(ends_px / size + shifts[:, None] - 0.5) < 0.46).all(axis=2).sum(axis=1)
        scores = zip(off_centre < 0.38, seen - abs(turn_deg) - 20 * off_centre, strict=True)
        found += [
            (s, close, x, y) for s, (x, y) in zip(scores, (shifts * size).tolist(), strict=True)
        ]
    _, close, dx, dy = max(found, key=lambda entry: entry[0])
    return close.panned(dx, dy)
