"""How full each section must be, whatever the order of the trains: a guide that needs no plan."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railcap_gui.operations.bound import Demand, Load, least_cycle_s, least_load
from railcap_gui.operations.variants import Member
from railcap_gui.operations.workings import Working, Workings
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import HOUR_S

_POWER = 8
_JUNCTION_M = 100.0
_ROUNDS = 25
_STEPS = np.geomspace(1e-3, 1, 24)[:, None]
_SPARED = 0.9
"""Of its time on a single line, what a train needs even if it starts from a stand."""
_OF_A_TIMETABLE = 3
"""Paths for each train. It keeps to its track, and there are many trains."""


@dataclass(frozen=True, slots=True)
class Loads:
    bound: float
    """Trains an hour that a plan is not likely to pass."""
    ease: float
    """Like the bound, but it also rises when only one of several full places is relieved."""
    shares: dict[int, float]
    """How full each section is at the bound, with the trains spread over their paths."""
    size: int
    """Of the work that it took: sections, times the ways in which they were timed."""


def loads_of(inputs: Inputs, workings: Workings) -> Loads:
    counts: Counter[object] = Counter()
    first: dict[object, tuple[Working, int]] = {}
    for working in workings.running:
        for number, member in enumerate(working.members):
            row = member.train.row
            alike = member.movement.itinerary, row.dwell_min
            key: object = alike if working.timetabled else member.train.index
            counts[key] += 1
            first.setdefault(key, (working, number))
    demands, uses, size = [], [], 0
    for key, (working, number) in first.items():
        paths = working.stated_paths(number)[: _OF_A_TIMETABLE if working.timetabled else None]
        load_of = _free_load if working.timetabled else least_load
        demands.append(Demand(counts[key], [load_of(working, number, path) for path in paths]))
        uses.append((working.members[number], paths))
        for path, load in zip(paths, demands[-1].loads, strict=True):
            size += len(load) * (2 if working.timetabled else 1 + len(inputs.timer.signals(path)))
    if not demands:
        return Loads(0.0, 0.0, {}, 0)
    cycle_s = least_cycle_s(demands) or 1.0
    cycle_s = max(cycle_s, _SPARED * _take_turns(inputs, demands, uses))
    bound = counts.total() * HOUR_S / cycle_s
    loads, strain = _spread(inputs, demands, cycle_s)
    shares = {int(n): float(loads[n]) for n in np.flatnonzero(loads)}
    return Loads(bound, bound / strain, shares, size)


def _free_load(working: Working, number: int, path: TrainPath) -> Load:
    """Of a train that is never held, which is much quicker to work out than the least."""
    load = defaultdict[int, float](float)
    for time in working.members[number].unhindered(working.inputs.timer, path).blocking_times:
        load[time.section] += time.end_s - time.start_s
    return load


def _take_turns(
    inputs: Inputs, demands: Sequence[Demand], uses: Sequence[tuple[Member, Sequence[TrainPath]]]
) -> float:
    """Where opposing trains must share plain track, each holds all of it, whatever the signals.

    Adds that to the loads, and returns the greatest.
    """
    net, of = inputs.derived.net, inputs.derived.sections.of
    musts = [
        set.intersection(*({step for run in path.runs for step in run.steps} for path in paths))
        for _, paths in uses
    ]
    trains: Counter[Step] = Counter()
    for demand, steps in zip(demands, musts, strict=True):
        trains.update(dict.fromkeys(steps, demand.trains))
    most_s = 0.0
    for first in (leg for node in net.nodes if node.kind != "joint" for leg in node.legs):
        if not (trains[first] and trains[reverse(first)]):
            continue
        run = list(net.plain_run(first))
        sections, total_s = {of[segment_of(step)] for step in run}, 0.0
        if len(sections) < 2 or first > reverse(run[-1]) or not trains[run[-1]]:
            continue
        for demand, (member, paths), steps in zip(demands, uses, musts, strict=True):
            ways = [step for step in (first, reverse(first)) if step in steps]
            if not ways:
                continue
            share = min(trains[reverse(ways[0])] / trains[ways[0]], 1.0)
            spans_s = [_span_s(inputs, member, path, sections) for path in paths]
            for span_s, load in zip(spans_s, demand.loads, strict=True):
                for section in sections & load.keys():
                    load[section] += share * (span_s - load[section])
            total_s += share * demand.trains * min(spans_s)
        most_s = max(most_s, total_s)
    return most_s


def _span_s(inputs: Inputs, member: Member, path: TrainPath, sections: set[int]) -> float:
    """From taking the first of them to leaving the last, each time that it passes."""
    free = member.unhindered(inputs.timer, path)
    passes = defaultdict[int, list[float]](list)
    for time in (time for time in free.blocking_times if time.section in sections):
        passes[path.stages[time.stage].run] += [time.start_s, time.end_s]
    return sum(max(times_s) - min(times_s) for times_s in passes.values())


def _spread(inputs: Inputs, demands: list[Demand], cycle_s: float) -> tuple[np.ndarray, float]:
    """Minimises a high power of the loads by Frank and Wolfe's method.

    Long sections count for more, so that it matters little how the track is cut into them.
    """
    sections, segments = inputs.derived.sections, inputs.derived.net.segments
    weights = np.zeros(sections.count)
    for number, own in enumerate(sections.resources):
        weights[number] = sum(segments[r].length_m if r >= 0 else _JUNCTION_M for r in own) / 1000
    weights = np.sqrt(weights)
    held = np.zeros((sum(len(demand.loads) for demand in demands), sections.count))
    spans: list[slice] = []
    for demand in demands:
        start = spans[-1].stop if spans else 0
        spans.append(slice(start, start + len(demand.loads)))
        for row, load in zip(held[spans[-1]], demand.loads, strict=True):
            row[list(load)] = np.array(list(load.values())) * demand.trains / cycle_s
    loads = np.sum([held[span.start] for span in spans], axis=0)
    for _ in range(_ROUNDS * (len(held) > len(spans))):
        prices = (held @ (weights * loads ** (_POWER - 1))).round(9)
        cheapest = held[[span.start + int(prices[span].argmin()) for span in spans]].sum(axis=0)
        mixed = np.vstack([loads, loads + _STEPS * (cheapest - loads)])
        loads = mixed[int((mixed**_POWER @ weights).round(12).argmin())]
    return loads * (weights > 0), float(loads**_POWER @ weights) ** (1 / _POWER) or 1.0
