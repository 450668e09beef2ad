"""Ties tracks that lie side by side without meeting, so that they stay side by side."""

import numpy as np
import shapely

from railcap_gui.layout.geometry import Polyline, ahead, angle_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.schematic.skeleton import Link, Run, Skeleton, Vertex, darts_of
from railcap_gui.tracknet.unions import Unions

_REACH_M = 300.0
_CLEAR_M = 0.05


def parts_of(skeleton: Skeleton) -> Unions:
    """The vertices that links join."""
    parts = Unions(len(skeleton.vertices))
    for number in range(len(skeleton.links)):
        first, second = darts_of(number)
        parts.join(skeleton.owner[first], skeleton.owner[second])
    return parts


def tie_parts(skeleton: Skeleton) -> None:
    """Each tie is a ghost crossover, straight across to the nearest track of another part."""
    parts = parts_of(skeleton)
    if len(parts.groups()) < 2:
        return
    part = [parts.find(skeleton.owner[darts_of(run.links[0])[0]]) for run in skeleton.runs]
    made: list[shapely.LineString] = []
    for _, first, second, start, end in sorted(_candidates(skeleton.runs, part)):
        tie = shapely.LineString([start, end])
        if parts.find(part[first]) != parts.find(part[second]) and not any(
            map(tie.intersects, made)
        ):
            parts.join(part[first], part[second])
            made.append(tie)
            _tie(skeleton, (skeleton.runs[first], start), (skeleton.runs[second], end))


def _candidates(runs: list[Run], part: list[int]) -> list[tuple[float, int, int, Point, Point]]:
    """(How poor a tie it makes, both runs, both places)."""
    shapes = np.array([shapely.LineString(run.shape.points) for run in runs])
    starts, rays = [], []
    for number, run in enumerate(runs):
        for share in (0.5, 0.13, 0.87) if run.shape.length_m > 100 else (0.5,):
            at, along_deg = _place(run.shape, share * run.shape.length_m)
            for turn in (90, -90):
                starts.append((number, at, along_deg, share))
                rays.append([ahead(at, along_deg + turn, m) for m in (_CLEAR_M, _REACH_M)])
    lines = np.asarray(shapely.linestrings(rays))
    ray, hit = shapely.STRtree(shapes).query(lines, predicate="intersects")
    apart_m = shapely.distance(
        shapely.get_point(lines[ray], 0), shapely.intersection(lines[ray], shapes[hit])
    )
    nearest: dict[int, tuple[float, int]] = {}
    for i, other, distance_m in zip(ray.tolist(), hit.tolist(), apart_m.tolist(), strict=True):
        nearest[i] = min(nearest.get(i, (distance_m, other)), (distance_m, other))
    found = []
    for i, (distance_m, other) in nearest.items():
        number, at, along_deg, share = starts[i]
        if part[number] == part[other]:
            continue
        shape = runs[other].shape
        offset_m = shape.nearest(ahead(at, along_deg + (90, -90)[i % 2], distance_m + _CLEAR_M))[1]
        end, other_deg = _place(shape, offset_m)
        skew_deg = 90 - abs(angle_deg(along_deg, other_deg) - 90)
        # A tie cuts both runs, and a short run would lose its straight shape by that.
        short_m = max(0.0, 200 - min(shape.length_m, runs[number].shape.length_m))
        if 1 < offset_m < shape.length_m - 1:
            cost = distance_m + 2 * skew_deg + short_m / 4 + abs(share - 0.5)
            found.append((round(cost, 3), number, other, at, end))
    return found


def _place(shape: Polyline, offset_m: float) -> tuple[Point, float]:
    return shape.point_at(offset_m), shape.heading_at(offset_m)


def _tie(skeleton: Skeleton, first: tuple[Run, Point], second: tuple[Run, Point]) -> None:
    ghosts = skeleton.add_link(Link(None))
    leaves_deg = None
    for (run, at), (_, other), ghost in zip((first, second), (second, first), ghosts, strict=True):
        drawn_m = run.shape.nearest(at)[1]
        offset_m = drawn_m / run.shape.length_m * run.offsets_m[-1]
        number = next(n for n in run.links if skeleton.links[n].end_m >= offset_m)
        _, back, onward = skeleton.cut(number, offset_m)
        along_deg = run.shape.heading_at(drawn_m)
        fans = [[onward], [back]]
        # It leaves the first run forwards, so it must reach the second from behind.
        if leaves_deg is not None and angle_deg(along_deg, leaves_deg) < 90:
            fans, along_deg = fans[::-1], along_deg + 180
        leaves_deg = along_deg
        x, y = ahead((0.0, 0.0), along_deg, 1)
        on_left = x * (other[1] - at[1]) - y * (other[0] - at[0]) > 0
        fans[0].insert(on_left, ghost)
        leans = {onward: 0, back: 0}
        skeleton.add_vertex(Vertex(at, "plain", fans, leans=leans, axis_deg=along_deg))
    skeleton.ties.append((skeleton.owner[ghosts[0]], skeleton.owner[ghosts[1]]))
