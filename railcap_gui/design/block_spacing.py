"""Spaces block signals for a wanted headway, by timing trains through trial blocks."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace as changed

from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment, alignment_at
from railcap_gui.layout.geometry import ON_TRACK_M, Polyline
from railcap_gui.layout.model import Layout, Point
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.routes import Route
from railcap_gui.tracknet.works import with_block_signals
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.occupation import minimum_headway

SHORTEST_BLOCK_M = 200
_STEP_M = 25


class Spacing(NamedTuple):
    layout: Layout
    headway_s: float
    """The minimum headway of like trains on the stretch, for those that need most."""
    train: str
    """Their row, or their class if no traffic runs there."""


class _Stretch:
    def __init__(self, layout: Layout, start: Point, end: Point) -> None:
        track = alignment_at(layout, start, end)
        self.track: Alignment = (
            track if track.locate(start)[0] <= track.locate(end)[0] else track.reversed()
        )
        self.start_m, self.end_m = self.track.locate(start)[0], self.track.locate(end)[0]

    def shared_m(self, derived: Derived, steps: tuple[int, ...]) -> float:
        """How much of it a route runs along, the same way."""
        shape = Polyline(derived.net.points(steps))
        first_m, last_m = (self.track.locate(shape.points[i])[0] for i in (0, -1))
        low_m, high_m = max(first_m, self.start_m), min(last_m, self.end_m)
        on_it = shape.nearest(self.track.point_at((low_m + high_m) / 2))[0] <= ON_TRACK_M
        return max(high_m - low_m, 0.0) * on_it

    def has(self, derived: Derived, steps: tuple[int, ...]) -> bool:
        shorter_m = min(derived.net.length_m(steps), self.end_m - self.start_m)
        return self.shared_m(derived, steps) > shorter_m / 2

    def headways(self, inputs: Inputs) -> Iterator[tuple[float, Movement]]:
        """A route in which a train stands is left out: no block signal shortens a dwell."""
        for movement in inputs.running:
            own = {n for n, s in enumerate(movement.stages) if self.has(inputs.derived, s.steps)}
            times = inputs.timer.stairway(movement.path).by_stage if own else ()
            own -= {time.stage for time in times if time.start_leg != time.end_leg}
            times = tuple(time for time in times if time.stage in own)
            if headway := minimum_headway(times, times):
                yield headway.time_s, movement


def spaced_for(inputs: Inputs, start: Point, end: Point, headway_s: float) -> Spacing:
    """The longest blocks in which all trains from `start` to `end` can follow their like."""
    stretch = _Stretch(inputs.layout, start, end)
    length_m = stretch.end_m - stretch.start_m
    if length_m < SHORTEST_BLOCK_M:
        raise InputError("drag along the line, in the direction of travel")

    def blocked(block_m: int) -> Inputs:
        return replace(inputs, layout=with_block_signals(inputs.layout, start, end, block_m))

    rows = _rows_along(blocked(SHORTEST_BLOCK_M), stretch)

    @cache
    def trial(block_m: int) -> Spacing:
        tried = replace(blocked(block_m), traffic=rows)
        found = ((time_s, movement.name) for time_s, movement in stretch.headways(tried))
        # Without a route that counts, the blocks are so long that every one has a stop in it.
        return Spacing(tried.layout, *max(found, default=(float("inf"), "")))

    least = trial(SHORTEST_BLOCK_M)
    if least.headway_s > headway_s:
        raise InputError(
            f"block signals cannot bring {least.train} below {least.headway_s / 60:.1f} min here"
        )
    lengths_m = range(SHORTEST_BLOCK_M, int(length_m) + 2 * _STEP_M, _STEP_M)
    too_long = bisect_left(lengths_m, True, 1, key=lambda m: trial(m).headway_s > headway_s)
    return trial(lengths_m[too_long - 1])


def _rows_along(inputs: Inputs, stretch: _Stretch) -> tuple[TrafficRow, ...]:
    """The traffic on the stretch, like trains once. Without any, a train of the first class."""
    derived = inputs.derived
    found = {movement.path: movement for _, movement in stretch.headways(inputs)}
    if found:
        return tuple(changed(m.row, name=m.name, next="") for m in found.values())
    routes = [route for route in derived.routes if stretch.has(derived, route.steps)]

    def along_m(route: Route, tip: int) -> int:
        return round(stretch.track.locate(derived.net.points(route.steps)[tip])[0])

    if routes:
        first = min(routes, key=lambda route: (along_m(route, -1), route.branches))
        last = min(routes, key=lambda route: (-along_m(route, 0), route.branches))
        name, ends = inputs.classes[0].name if inputs.classes else "", (first.start, last.end)
        row = TrafficRow(name or "a train", *ends, train_class=name, electric=False, stops=False)
        if any(stretch.headways(replace(inputs, traffic=(row,)))):
            return (row,)
    raise InputError("no train can run along there in that direction")
