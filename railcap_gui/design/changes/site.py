"""A layout as the proposers see it: where it is full, what runs there, and where there is room."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import shapely

from railcap_gui.design.changes.limits import Limits
from railcap_gui.errors import InputError
from railcap_gui.layout.alignments import Alignment, alignments_of, main_line
from railcap_gui.layout.geometry import between, compass, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.layout.shapes import between_turnouts
from railcap_gui.settings import DrawingSettings
from railcap_gui.tracknet.signalling import FOULING_M, STARTER_M
from railcap_gui.tracknet.steps import Step, is_backward, reverse, segment_of
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import class_of

CLEAR_M = 10.0
"""From a new switch to any other, and to a signal."""
SPARE_M = 20.0
"""Beyond a train's length, so that it need not stop to the metre."""
_BY_THE_LINE_M = 30.0
_MOST_JUNCTIONS = 40
"""Among more, a kilometre does not say which track is meant."""
_AT_STATION_M = 1500.0
_LEAST_SPACING = 0.85
"""Of the study's track spacing."""


class Site:
    def __init__(
        self,
        inputs: Inputs,
        limits: Limits,
        paths: Sequence[TrainPath],
        hot: Sequence[int],
        prices: Mapping[int, float],
    ) -> None:
        """`paths` are in use. `hot` are the sections that limit capacity, the worst first.

        `prices` say how scarce each section is, from 0 to about 2.
        """
        self.inputs, self.limits = inputs, limits
        self.paths, self.hot, self.prices = paths, hot, prices
        self.derived, self.layout, self.net = inputs.derived, inputs.layout, inputs.derived.net
        drawing = inputs.settings.get(DrawingSettings)
        self.ratio, self.row_m = drawing.ratio, drawing.row_spacing_m

    @cached_property
    def trains(self) -> list[TrainClass]:
        """Also those that have no path."""
        rows = self.inputs.timetable.running
        return list(dict.fromkeys(class_of(row, self.inputs.classes) for row in rows))

    @cached_property
    def users(self) -> dict[Step, list[TrainPath]]:
        found: dict[Step, list[TrainPath]] = {}
        for path in self.paths:
            for step in (step for run in path.runs for step in run.steps):
                found.setdefault(step, []).append(path)
        return found

    def steps_in(self, section: int) -> list[Step]:
        """Those that trains take over a section, or up to it if it is a junction."""
        resources = self.derived.sections.resources[section]
        if resources[0] < 0:
            return [s for s in map(reverse, self.net.nodes[~resources[0]].legs) if s in self.users]
        return [step for step in self.users if segment_of(step) in resources]

    def whole_run(self, step: Step) -> list[Step]:
        """The plain track that a step is part of, from junction to junction."""
        back = list(self.net.plain_run(reverse(step)))
        return list(self.net.plain_run(reverse(back[-1])))

    def alignment(self, step: Step) -> Alignment:
        """It runs the way of the step."""
        found = alignments_of(self.layout.lines).through(self.net.segment(step).line)
        return found.reversed() if is_backward(step) else found

    @cached_property
    def _track(self) -> shapely.STRtree:
        return shapely.STRtree([shapely.LineString(s.points) for s in self.net.segments])

    def is_free(self, points: Sequence[Point]) -> bool:
        """Whether a new track along these points keeps its distance from all others."""
        shape, apart_m = shapely.LineString(points), _LEAST_SPACING * self.row_m
        return self.limits.allows(points) and not len(self._track.query(shape, "dwithin", apart_m))

    def crosses(self, ramp: tuple[Point, Point]) -> bool:
        """Whether a new track meets any other, once it has left its switch at the first point."""
        return bool(
            len(
                self._track.query(shapely.LineString((between(*ramp, 0.05), ramp[1])), "intersects")
            )
        )

    @cached_property
    def _things(self) -> shapely.STRtree:
        places = [node.at for node in self.net.nodes if node.is_junction or node.is_free_end]
        places += [signal.at for signal in self.layout.signals]
        return shapely.STRtree([shapely.Point(at) for at in places])

    def takes_a_switch(self, track: Alignment, along_m: float) -> bool:
        at = track.point_at(along_m)
        near = self._things.query(shapely.Point(at), "dwithin", CLEAR_M)
        on_it = (track.passes(self._things.geometries[n].coords[0]) for n in near)
        return 0 < along_m < track.length_m and self.limits.allows([at]) and not any(on_it)

    def switch_near(self, track: Alignment, along_m: float, way: int) -> float:
        """The first place that takes one, from here on."""
        places_m = (along_m + way * n * CLEAR_M for n in range(20))
        return next((m for m in places_m if self.takes_a_switch(track, m)), along_m)

    def level(
        self, track: Alignment, start_m: float, end_m: float, left_m: float
    ) -> tuple[Point, ...] | None:
        """The course of a loop beside this part, between its turnouts. None if there is no room."""
        with suppress(InputError):
            part = between_turnouts(track.part(start_m, end_m), left_m, self.ratio)
            if self.is_free(points := part.beside(left_m).points):
                return points
        return None

    @property
    def fouling_m(self) -> float:
        """From a switch to the nearest signal behind it."""
        return FOULING_M * self.ratio // 5 * 5 + 5 + STARTER_M

    def to_signal_m(self, left_m: float) -> float:
        """From a switch to where a train may stand behind it."""
        return abs(left_m) * self.ratio + STARTER_M

    def where(self, at: Point) -> str:
        """By the kilometres of the main line, or else by the nearest thing with a name."""
        first = self.limits.derived  # What other changes add may not be built in the end.
        line, net = main_line(first.layout), first.net
        simple = len(net.meetings) <= _MOST_JUNCTIONS
        if line and simple and line.shape.nearest(at)[0] <= _BY_THE_LINE_M:
            return f"at km {line.locate(at)[0] / 1000:.{1 + (line.length_m < 10_000)}f}"
        named = [(node.at, node.label) for node in net.nodes if node.name]
        named += [(place.signal.at, f"signal {place.name}") for place in net.signals]
        place, name = min(named, key=lambda one: math.dist(one[0], at))
        apart_m = round(math.dist(place, at), -1)
        way = compass(heading_deg(place, at))
        return f"{apart_m:,.0f} m {way} of {name}" if apart_m else f"at {name}"

    def end_name(self, step: Step) -> str:
        """Of where a step ends: the station just beyond, or else the junction or end of track."""
        node, stations = self.net.end_node(step), self.derived.stations
        for leg in (leg for leg in node.legs if leg != reverse(step)):
            along_m = 0.0
            for onward in self.net.plain_run(leg):
                along_m += self.net.segment(onward).length_m
                track = stations.at_node.get(self.net.end_node(onward).index)
                if track and along_m < _AT_STATION_M:
                    return stations.of(track).name
        return node.label if node.is_junction else node.name
