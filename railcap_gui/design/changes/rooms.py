"""Where a crossover has room: rays at a turnout's angle, from points along every track."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from railcap_gui.layout.geometry import Polyline, ahead, angle_deg
from railcap_gui.layout.hits import OnLine
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import edges_of
from railcap_gui.progress import time_left_s
from railcap_gui.tracknet.steps import is_backward, reverse, segment_of
from railcap_gui.tracknet.topology import Topology

_CLEAR_M = 10.0
"""From a new switch to any other, to a signal and to a platform."""
_NARROWEST_M = 3.0
_STEP_M = 5.0
_MOST_STEPS = 30
_APART_M = 300.0
"""Places for one crossover that are closer than this do the same."""

Link = tuple[int, int]
"""A step, and the step that a change would let a train take from it."""


@dataclass(frozen=True, slots=True)
class Room:
    start: OnLine
    end: OnLine
    link: Link
    crosses: bool
    """Another crossover, with which it makes a scissors."""


@dataclass(frozen=True, slots=True)
class _Ray:
    step: int
    at: Point
    heading_deg: float


def rooms_along(
    net: Topology, ratio: float, widest_m: float, allowed: Callable[[Room], bool]
) -> list[Room]:
    """The first and last place for each, and the middle of a long stretch."""
    found = []
    for _, fitting in sorted(_by_link(filter(allowed, _Site(net).shoot(ratio, widest_m))).items()):
        row = _row(fitting)
        span_m = math.dist(row[0].start.at, row[-1].start.at)
        found += [row[0], row[-1]] if span_m > _CLEAR_M else []
        found += [] if _CLEAR_M < span_m < _APART_M else [row[len(row) // 2]]
    return found


def _by_link(fitting: Iterable[Room]) -> dict[Link, list[Room]]:
    found: dict[Link, list[Room]] = {}
    for room in fitting:
        first, last = room.link
        found.setdefault(min(room.link, (reverse(last), reverse(first))), []).append(room)
    return found


def _row(fitting: list[Room]) -> list[Room]:
    clear = [room for room in fitting if not room.crosses] or fitting
    return [room for room in clear if room.link == clear[0].link]


class _Site:
    def __init__(self, net: Topology) -> None:
        self.net = net
        self.shapes = [Polyline(segment.points) for segment in net.segments]
        self.edges, self.owners = edges_of([segment.points for segment in net.segments])
        self.tree = shapely.STRtree(np.asarray(shapely.linestrings(self.edges)))
        self.free = [[_CLEAR_M, shape.length_m - _CLEAR_M] for shape in self.shapes]
        """Of each segment, the drawn offsets between which a switch may lie."""
        self._keep_station_tracks()
        for number, segment in enumerate(net.segments):
            if segment.line.kind == "crossover":
                self.free[number] = [1, 0]

    def _keep_station_tracks(self) -> None:
        """A switch must not shorten a platform, nor a track that has a signal at either end."""
        net, signalled = self.net, {place.node for place in self.net.signals}
        for track in net.tracks:
            ends = net.start_node(track.steps[0]), net.end_node(track.steps[-1])
            whole = track.stop.platform_m is None or all(n.index in signalled for n in ends)
            # At a buffer the platform cannot be centred on its stop, so allow for all of it.
            share = 1.0 if any(node.kind == "buffer" for node in ends) else 0.5
            own = {segment_of(step) for step in track.steps}
            for leg in net.nodes[track.node].legs:
                left_m = math.inf if whole else share * (track.stop.platform_m or 0) + _CLEAR_M
                for step in (s for s in net.plain_run(leg) if segment_of(s) in own):
                    real_m, drawn_m = (
                        net.segment(step).length_m,
                        self.shapes[segment_of(step)].length_m,
                    )
                    taken_m, free = left_m * drawn_m / real_m, self.free[segment_of(step)]
                    if is_backward(step):
                        free[1] = min(free[1], drawn_m - taken_m)
                    else:
                        free[0] = max(free[0], taken_m)
                    left_m -= real_m

    def _rays(self, turn_deg: float) -> Iterator[_Ray]:
        for number, (low_m, high_m) in enumerate(self.free):
            if high_m < low_m:
                continue
            time_left_s()
            shape, count = self.shapes[number], min(int((high_m - low_m) / _STEP_M), _MOST_STEPS)
            for offset_m in np.linspace(low_m, high_m, count + 1).tolist():
                at, along_deg = shape.point_at(offset_m), shape.heading_at(offset_m)
                for back in (0, 1):
                    for side in (1, -1):
                        yield _Ray(2 * number + back, at, along_deg + 180 * back + side * turn_deg)

    def shoot(self, ratio: float, widest_m: float) -> Iterator[Room]:
        turn_deg = math.degrees(math.atan(1 / ratio))
        rays, reach_m = list(self._rays(turn_deg)), widest_m * math.hypot(ratio, 1)
        if not rays:
            return
        ends = np.array([(ray.at, ahead(ray.at, ray.heading_deg, reach_m)) for ray in rays])
        ray, edge = self.tree.query(np.asarray(shapely.linestrings(ends)), "intersects")
        way, along = ends[ray, 1] - ends[ray, 0], self.edges[edge, 1] - self.edges[edge, 0]
        apart = self.edges[edge, 0] - ends[ray, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            far_m = reach_m * (apart[:, 0] * along[:, 1] - apart[:, 1] * along[:, 0])
            far_m /= way[:, 0] * along[:, 1] - way[:, 1] * along[:, 0]
        hits: dict[int, list[tuple[float, int]]] = {}
        met = np.isfinite(far_m) & (far_m > 0.01)
        for i, length_m, owner in zip(
            ray[met].tolist(), far_m[met].tolist(), self.owners[edge[met]].tolist(), strict=True
        ):
            hits.setdefault(i, []).append((length_m, owner))
        for i in sorted(hits):
            time_left_s()
            if room := self._room(rays[i], sorted(hits[i]), ratio, turn_deg):
                yield room

    def _room(
        self, ray: _Ray, hits: list[tuple[float, int]], ratio: float, turn_deg: float
    ) -> Room | None:
        net = self.net
        crosses = net.segments[hits[0][1]].line.kind == "crossover" and len(hits) > 1
        length_m, number = hits[crosses]
        low_m, high_m = self.free[number]
        if number == segment_of(ray.step) or high_m < low_m or length_m < _NARROWEST_M * ratio:
            return None
        if crosses and not 0.25 < hits[0][0] / length_m < 0.75:
            return None
        at, shape = ahead(ray.at, ray.heading_deg, length_m), self.shapes[number]
        offset_m = shape.nearest(at)[1]
        meets_deg = angle_deg(ray.heading_deg, shape.heading_at(offset_m))
        if not low_m <= offset_m <= high_m:
            return None
        if not 0.5 * turn_deg <= min(meets_deg, 180 - meets_deg) <= 1.5 * turn_deg:
            return None
        first, last = ray.step, 2 * number + (meets_deg > 90)
        if not any(net.allows(first ^ back) and net.allows(last ^ back) for back in (0, 1)):
            return None
        start, end = OnLine(net.segment(first).line, 0, ray.at), net.segments[number].line
        return Room(start, OnLine(end, 0, at), (first, last), crosses)
