"""The time-distance diagram, with blocking-time stairways, along any line that trains run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railcap_gui.analyses.playback import Journey
from railcap_gui.analyses.result import Axis, Box, Category, Chart, Curve, format_value
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.tracknet.topology import Topology
from railcap_gui.traffic.running import Profile, offsets_m
from railcap_gui.traffic.train_paths import TrainPath

TIME_DISTANCE = "Time and distance"
_MOST_BOXES = 12_000
_BETWEEN = 4
"""Points of a curve between two samples, where the speed changes."""


class RunLine(NamedTuple):
    name: str
    steps: tuple[Step, ...]


def lines_of(derived: Derived, paths: Sequence[TrainPath]) -> list[RunLine]:
    """Between each two ends, the run that most trains take. The one that shows most is first."""
    net, runs = derived.net, Counter(run.steps for path in paths for run in path.runs)
    found: dict[str, tuple[Step, ...]] = {}
    for steps, _ in runs.most_common():
        name = f"{_end_name(derived, reverse(steps[0]))} to {_end_name(derived, steps[-1])}"
        if tuple(map(reverse, reversed(steps))) not in found.values():
            found.setdefault(name, steps)
    trains = Counter(segment_of(s) for path in paths for run in path.runs for s in run.steps)

    def train_km(line: RunLine) -> float:
        return sum(trains[segment_of(step)] * net.segment(step).length_m for step in line.steps)

    return sorted((RunLine(*pair) for pair in found.items()), key=train_km, reverse=True)


def _end_name(derived: Derived, step: Step) -> str:
    node = derived.net.end_node(step)
    track = derived.stations.at_node.get(node.index)
    return f"track {track.name}" if track else node.name or "a reversal"


def line_chart(
    derived: Derived, line: RunLine, journeys: Sequence[Journey], legend: Sequence[Category]
) -> Chart:
    net, sections = derived.net, derived.sections
    offsets = offsets_m(net, line.steps)
    nodes = [net.start_node(line.steps[0]), *map(net.end_node, line.steps)]
    along_m = {node.index: at_m for node, at_m in zip(nodes, offsets, strict=True)}
    extents: dict[int, tuple[float, float]] = {}
    for step, (from_m, to_m) in zip(line.steps, pairwise(offsets), strict=True):
        section = sections.of[segment_of(step)]
        extents[section] = extents.get(section, (from_m,))[0], to_m
    boxes: list[Box] = []
    curves: list[Curve] = []
    for journey in journeys:
        name, category = journey.name, journey.category
        for section, start_s, end_s, *_ in journey.timing.blocking_times:
            if section in extents and len(boxes) < _MOST_BOXES:
                times = " to ".join(format_value(s, "clock", 1) for s in (start_s, end_s))
                hint = f"{name} holds {sections.names[section]}: {times}"
                y = extents[section]
                boxes.append(Box((start_s, end_s), y, category, "", name, hint, faint=True))
        traces = (trace for run in journey.timing.runs for trace in _traces(net, run, along_m))
        curves += [Curve(t, category, "" if n else name, name) for n, t in enumerate(traces)]
    stations = derived.stations
    ticks = [(offsets[0], _end_name(derived, reverse(line.steps[0])))]
    ticks += [(offsets[-1], _end_name(derived, line.steps[-1]))]
    for node in nodes[1:-1]:
        if track := stations.at_node.get(node.index):
            name = stations.of(track).name if len(stations.all) > 1 else f"track {track.name}"
            ticks.append((along_m[node.index], name))
    distance = Axis(line.name, ticks=sorted(ticks), inverted=True)
    return Chart(TIME_DISTANCE, Axis(unit="clock"), distance, legend, boxes, curves)


def _traces(net: Topology, run: Profile, along_m: dict[int, float]) -> Iterator[list[Point]]:
    """A train on a parallel track, such as a loop, is drawn between where it leaves and rejoins."""
    nodes = [net.start_node(run.steps[0]), *map(net.end_node, run.steps)]
    shared = [
        (own_m, along_m[node.index])
        for node, own_m in zip(nodes, offsets_m(net, run.steps), strict=True)
        if node.index in along_m
    ]
    if len(shared) < 2:
        return
    from_m, to_m = max(shared[0][0], run.samples[0].at_m), min(shared[-1][0], run.samples[-1].at_m)
    if from_m >= to_m:
        return
    times_s = [run.reaches_s(from_m), run.leaves_s(to_m)]
    for one, other in pairwise(run.samples):
        parts = _BETWEEN if one.speed_ms != other.speed_ms else 1
        times_s += [one.time_s + (other.time_s - one.time_s) * n / parts for n in range(parts)]
    times_s = sorted(time_s for time_s in times_s if times_s[0] <= time_s <= times_s[1])
    own_m = [run.at(time_s).at_m for time_s in times_s]
    places_m = np.interp(own_m, *np.array(shared).T).tolist()
    yield list(zip(times_s, places_m, strict=True))
