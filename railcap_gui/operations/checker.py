"""Verifies a finished plan before it is shown. It shares no reasoning with the solvers.

It reads only what a reader of the plan would: each train's motion, stands and blocking times.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import floor

from railcap_gui.operations.planned_trains import PlannedTrain
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.running import offsets_m
from railcap_gui.traffic.timing_points import least_stands_s, timing_points

_HAIR_S = 0.01


class FaultyPlanError(RuntimeError):
    """A solver has gone wrong. No figure may rest on its plan."""


def verify(
    inputs: Inputs, trains: Sequence[PlannedTrain], cycle_s: float | None, on_the_clock: bool = True
) -> None:
    if found := faults(inputs, trains, cycle_s, on_the_clock):
        raise FaultyPlanError(f"the plan failed its check: {'; '.join(found[:3])}")


def faults(
    inputs: Inputs, trains: Sequence[PlannedTrain], cycle_s: float | None, on_the_clock: bool = True
) -> list[str]:
    """A plan that is not `on_the_clock` has been compressed, so stated times do not bind it."""
    found = [*_double_use(inputs, trains, cycle_s), *_broken_links(inputs, trains)]
    linked = {train.index for pair in inputs.links.pairs for train in pair}
    for train in trains:
        found += _too_quick(inputs, train, on_the_clock, train.member.train.index in linked)
        found += _unheld(train, train.member.train.index in linked)
    return found


def _double_use(
    inputs: Inputs, trains: Sequence[PlannedTrain], cycle_s: float | None
) -> Iterator[str]:
    uses = defaultdict(list)
    for train in trains:
        for section, start_s, end_s, *_ in train.occupations:
            lap_s = floor(start_s / cycle_s) * cycle_s if cycle_s else 0.0
            uses[section].append((start_s - lap_s, end_s - lap_s, train.name))
    for section, own in uses.items():
        own.sort()
        own += [(own[0][0] + cycle_s, 0.0, own[0][2])] if cycle_s else []
        for (_, end_s, first), (start_s, _, second) in pairwise(own):
            if start_s < end_s - _HAIR_S:
                yield f"{first} and {second} both hold {inputs.derived.sections.name(section)}"


def _unheld(train: PlannedTrain, linked: bool) -> Iterator[str]:
    """Wherever any part of it is, it must hold the section."""
    net, sections, path = train.path.derived.net, train.path.derived.sections, train.path
    held = defaultdict(list)
    for section, start_s, end_s, *_ in train.timing.blocking_times if linked else train.occupations:
        held[section].append((start_s - _HAIR_S, end_s + _HAIR_S))
    for run in train.timing.runs:
        first, last = run.samples[0], run.samples[-1]
        for step, (from_m, to_m) in zip(
            run.steps, pairwise(offsets_m(net, run.steps)), strict=True
        ):
            clear_m = to_m + path.train.length_m
            if first.at_m <= from_m and clear_m < last.at_m:
                section = sections.of[segment_of(step)]
                on_s, off_s = run.leaves_s(from_m), run.reaches_s(clear_m)
                if not any(start_s <= on_s and off_s <= end_s for start_s, end_s in held[section]):
                    yield f"{train.name} runs over {sections.name(section)} without holding it"


def _too_quick(
    inputs: Inputs, train: PlannedTrain, on_the_clock: bool, linked: bool
) -> Iterator[str]:
    timing, stairway, row = train.timing, train.timing.stairway, train.member.train.row
    halts = tuple(stand.stage for stand in stairway.stands if stand.kind == "signal")
    quickest = inputs.timer.stairway(train.path, halts, 1.0)
    if stairway.exit.time_s < quickest.exit.time_s - _HAIR_S:
        yield f"{train.name} runs faster than it can"
    points = timing_points(row, train.member.movement.itinerary)
    least_s = least_stands_s(inputs.timer, row, stairway, points, hurried=True)
    for stand, need_s, (since_s, until_s) in zip(
        stairway.stands, least_s, pairwise(timing.shifts_s), strict=True
    ):
        shared = linked and stand.kind in ("start", "end")
        if until_s - since_s < need_s - _HAIR_S and not shared:
            yield f"{train.name} stands for less than its {need_s:.0f} s"
    for point in points if on_the_clock else ():
        stands = point.event == "departure" and train.path.stops[point.visit]
        early_s = point.time_s - timing.time_s(point.on(stairway))
        if (stands or point.event == "entry") and early_s > _HAIR_S:
            yield f"{train.name} leaves early"


def _broken_links(inputs: Inputs, trains: Sequence[PlannedTrain]) -> Iterator[str]:
    known = {(train.member.train.index, train.member.train.number): train for train in trains}
    onward = defaultdict(set)
    for first, second in inputs.links.pairs:
        onward[first.index].add(second.index)
    for (row, number), one in known.items():
        for other in filter(None, (known.get((then, number)) for then in onward[row])):
            stated_min = (train.member.train.row.dwell_min or 0.0 for train in (one, other))
            if other.timing.entry_s - one.timing.exit_s < 60 * max(stated_min) - _HAIR_S:
                yield f"{other.name} leaves too soon after {one.name} has arrived"
            if one.path.destination.track is not other.path.origin.track:
                yield f"{other.name} does not start where {one.name} ends"
