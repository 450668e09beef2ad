"""From rows and columns to a polyline for each segment, with its signals spaced out."""

import math
from itertools import pairwise

import numpy as np

from railcap_gui.layout.geometry import Polyline, ahead, between, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.schematic.columns import Columns
from railcap_gui.tracknet.schematic.rows import ROW, Rows
from railcap_gui.tracknet.schematic.skeleton import Dart, Run, Skeleton, darts_of
from railcap_gui.tracknet.steps import is_backward, segment_of

# A node is read from the first metre of its legs.
_TRUE_LEG_M = 1.2
_SHORTEST_SEGMENT_M = 4.0


class Shaper:
    def __init__(
        self, skeleton: Skeleton, rows: Rows, columns: Columns, row_m: float, ratio: float
    ) -> None:
        self._skeleton = skeleton
        self._unit_m = row_m * ratio
        self._signalled = {place.node for place in skeleton.net.signals}
        self._stops = {track.node for track in skeleton.net.tracks}
        self._approaches = approaches = {
            dart: [(x * self._unit_m / ROW, y * row_m / ROW) for x, y in points]
            for dart, points in columns.approaches.items()
        }
        for number, vertex in enumerate(skeleton.vertices):
            if vertex.kind == "turn":
                self._blunt(*vertex.leans)
            elif number in columns.fanned and len(vertex.leans) > 1:
                for dart in vertex.leans:
                    if vertex.kind == "other":
                        out_deg = skeleton.heading_deg[dart] - vertex.axis_deg + 180
                    else:
                        out_deg = math.degrees(math.atan(rows.slopes[dart] / ratio))
                        out_deg += 180 * (skeleton.way(dart) < 0)
                    approaches[dart][1:1] = _true_leg(approaches[dart], out_deg)

    def _blunt(self, *darts: Dart) -> None:
        """Trains cannot pass a tip, but they can pass two corners of under 90 degrees."""
        legs = [self._approaches[dart] for dart in darts]
        cuts = [between(a, b, self._unit_m / 8 / abs(b[0] - a[0])) for a, b, *_ in legs]
        for points, cut in zip(legs, cuts, strict=True):
            points[:1] = [between(cuts[0], cuts[1], 0.5), cut]

    def _fouled_m(self, dart: Dart) -> float:
        """How far level track runs in the fork of a switch, where no signal has room."""
        vertex = self._skeleton.vertex(dart)
        forked = sum(other in vertex.leans for other in vertex.fans[vertex.side(dart)]) > 1
        return self._unit_m * (forked and len(self._approaches[dart]) == 1)

    def segments(self) -> list[tuple[Point, ...]]:
        """Each in the direction of its line."""
        found: list[tuple[Point, ...]] = [()] * len(self._skeleton.net.segments)
        for run in self._skeleton.runs:
            shape, cuts_m = self._shape(run)
            for step, (start_m, end_m) in zip(run.steps, pairwise(cuts_m), strict=True):
                points = shape.part(start_m, end_m)
                found[segment_of(step)] = points[::-1] if is_backward(step) else points
        return found

    def _shape(self, run: Run) -> tuple[Polyline, list[float]]:
        """With the drawn distance to each joint. Signals and stops keep to level track."""
        skeleton, unit_m = self._skeleton, self._unit_m
        points: list[Point] = []
        knots, rooms, done_m = [(0.0, 0.0)], [], 0.0
        for number in run.links:
            link = skeleton.links[number]
            first, second = (self._approaches[dart] for dart in darts_of(number))
            points += [*first, *second[::-1]]
            start_m, end_m = done_m, done_m + Polyline([*first, *second[::-1]]).length_m
            done_m = end_m
            if math.dist(first[-1], second[-1]) > unit_m / 2:
                clear_m = [self._fouled_m(dart) for dart in darts_of(number)]
                shrunk = min(1.0, math.dist(first[-1], second[-1]) / 2 / (sum(clear_m) or 1))
                start_m += Polyline(first).length_m + clear_m[0] * shrunk
                end_m -= Polyline(second).length_m + clear_m[1] * shrunk
            joints = skeleton.joints(link)
            signals_m = [real_m for node, real_m in joints if node in self._signalled]
            wanted_m = np.interp(signals_m, (link.start_m, link.end_m), (start_m, end_m)).tolist()
            # Signals need more room between them than to the ends of the level track.
            slack_m = min(0.7 * unit_m, (end_m - start_m) / (len(signals_m) + 1) / 2)
            placed_m = _spread(wanted_m, start_m - slack_m, end_m + slack_m, 1.4 * unit_m)
            knots += zip(signals_m, placed_m, strict=True)
            rooms += [(node, real_m, start_m, end_m) for node, real_m in joints]
        shape = Polyline(corners(points))
        knots.append((run.offsets_m[-1], shape.length_m))
        reals_m, drawns_m = zip(*knots, strict=True)
        cuts_m = []
        for node, real_m, start_m, end_m in rooms:
            cut_m = float(np.interp(real_m, reals_m, drawns_m))
            if node in self._stops and node not in self._signalled:
                start_m = max(start_m, *(m for m in drawns_m if m <= cut_m))
                end_m = min(end_m, *(m for m in drawns_m if m >= cut_m))
                cut_m = _spread([cut_m], start_m, end_m, unit_m)[0]
            cuts_m.append(cut_m)
        cuts_m = _spread(cuts_m, 0.0, shape.length_m, _SHORTEST_SEGMENT_M)
        return shape, [0.0, *cuts_m, shape.length_m]


def _true_leg(approach: list[Point], out_deg: float) -> list[Point]:
    """The points that make an approach start at this heading, with no corner too sharp."""
    first = ahead(approach[0], out_deg, _TRUE_LEG_M)
    turn_deg = (heading_deg(first, approach[1]) - out_deg + 180) % 360 - 180
    return [first, ahead(first, out_deg + turn_deg / 2, 0.5)] if abs(turn_deg) > 60 else [first]


def _spread(wanted_m: list[float], start_m: float, end_m: float, gap_m: float) -> list[float]:
    """In the same order, and as far from each other and from both ends as there is room for."""
    gap_m = min(gap_m, (end_m - start_m) / (len(wanted_m) + 1))
    found = [start_m]
    for number, at_m in enumerate(wanted_m):
        found.append(min(max(at_m, found[-1] + gap_m), end_m - gap_m * (len(wanted_m) - number)))
    return found[1:]


def corners(points: list[Point]) -> list[Point]:
    """Without the points at which the line runs straight on."""
    kept = points[:1]
    for point in points[1:]:
        if math.dist(point, kept[-1]) < 1e-6:
            continue
        if len(kept) > 1:
            (x0, y0), (x1, y1) = kept[-2:]
            if abs((x1 - x0) * (point[1] - y1) - (y1 - y0) * (point[0] - x1)) < 1e-6:
                kept.pop()
        kept.append(point)
    return kept
