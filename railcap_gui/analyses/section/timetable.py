"""The traffic's occupations of what is observed, with blocking times from the drawing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from railcap_gui.analyses.caveats import nothing_carried
from railcap_gui.analyses.section.observed import Observed
from railcap_gui.analyses.section.occupations import (
    TOUCH_S,
    Floats,
    ObservedTrain,
    Occupations,
    moved,
    plan_of,
)
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.caveat import Caveat
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Point
from railcap_gui.operations.drafting import MOST_TRAINS
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.planned_trains import PlannedTrain
from railcap_gui.operations.planning import operating_plan
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import overnight_notes
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.running import Profile, offsets_m
from railcap_gui.traffic.stairways import BlockingTime, Timing
from railcap_gui.traffic.trains import Train, period_covering, stated_times_s
from railcap_gui.wording import counted, listed

_TRACE_S = 10.0
"""How finely a train's curve is drawn while it speeds up or brakes."""


@dataclass(frozen=True, slots=True)
class Drawn:
    plan: Occupations
    warnings: Sequence[Caveat]
    notes: Sequence[str]


@dataclass(frozen=True, slots=True)
class _Visit:
    """One train's use of what is observed."""

    train: ObservedTrain
    held: Floats
    """Rows of (section, start, end)."""
    rejoins: bool


class TrainRun(NamedTuple):
    """One train as this method takes it."""

    train: Train
    movement: Movement
    """With the path that it takes."""
    timing: Timing
    due_s: float | None = None
    """Its stated time, if it is one of a service that repeats from then on."""


class Traffic(NamedTuple):
    runs: Sequence[TrainRun]
    period_s: float
    start_s: float
    plan: Plan | None
    """None for traffic too large to plan."""


def traffic_of(inputs: Inputs) -> Traffic:
    """Stated times and tracks are kept. The operating plan fills in what the rows leave open."""
    if not inputs.traffic:
        raise InputError("there are no trains: add traffic, or open a table of occupations")
    if not inputs.running and inputs.not_carried():
        raise nothing_carried(inputs)
    settings, timetable = inputs.settings.get(SectionSettings), inputs.timetable
    plan = operating_plan(inputs) if 0 < sum(timetable.counts) <= MOST_TRAINS else None
    # The period follows from all the traffic, so that it is the same on every alternative.
    period_s = (plan and plan.cycle_s) or timetable.period_s
    if settings.start_s is not None and not timetable.stated and not timetable.repeats:
        period_s = period_covering(stated_times_s(timetable.rows), settings.start_s)
    start_s = timetable.start_s if settings.start_s is None else settings.start_s
    planned: dict[int, dict[int, PlannedTrain]] = {}
    for placed in plan.trains if plan else ():
        planned.setdefault(placed.member.train.index, {})[placed.member.train.number] = placed
    runs = []
    for movement in inputs.running:
        own, row = planned.get(movement.index, {}), movement.row
        trains = timetable.of_row[movement.index]
        if not row.timetabled and len(own) >= len(trains):
            runs += [
                TrainRun(t.member.train, replace(movement, path=t.path), t.timing, t.timing.entry_s)
                for t in own.values()
            ]
            continue
        interval_s = timetable.intervals_s[movement.index]
        # Trains for which the plan has no room are spread evenly, and so show what they would need.
        first_s = next((t.timing.entry_s - n * interval_s for n, t in own.items()), start_s)
        for train in trains:
            one = own.get(train.number)
            keeps = one is None or one.changed_track or row.duration_min is not None
            taken = movement if keeps or one is None else replace(movement, path=one.path)
            by_s = train.number * interval_s + (0.0 if row.timetabled else first_s)
            timing = inputs.schedule(taken).timing.shifted(by_s)
            due_s = train.row.times_s[0] if row.timetabled else timing.entry_s
            endless = row.until_s is None and (row.trains > 1 or not row.timetabled)
            runs.append(TrainRun(train, taken, timing, due_s if endless else None))
    return Traffic(runs, period_s, start_s, plan)


def drawn_plan(inputs: Inputs, traffic: Traffic, seen: Observed, traces: bool = True) -> Drawn:
    observer = _Observer(inputs, seen, traces)
    windowed = inputs.settings.get(SectionSettings).start_s is not None
    trains: list[ObservedTrain] = []
    held: list[Floats] = []
    users: dict[int, Movement] = {}
    rejoining: dict[str, None] = {}
    for train, movement, timing, due_s in traffic.runs:
        for visit in (visits := observer.visits(movement, timing)):
            users[movement.index] = movement
            rejoining |= {movement.name: None} if visit.rejoins else {}
            by_s = 0.0
            if due_s is not None:
                # Without a window of its own, a train counts from its stated time, as everywhere.
                at_s = due_s if train.timetabled and not windowed else visits[0].train.entry_s
                by_s = -((at_s - traffic.start_s + TOUCH_S) // traffic.period_s) * traffic.period_s
            held.append(visit.held + np.array([0, by_s, by_s]))
            trains.append(replace(moved(visit.train, by_s), name=f"{train.name}{visit.train.name}"))
    if not trains:
        missing = len(inputs.movements.not_carried)
        cause = f"no train uses {seen.called}"
        raise InputError(
            cause + f"; the layout cannot carry {counted(missing, 'row')}" * bool(missing)
        )
    owners = np.repeat(np.arange(len(held)), [len(rows) for rows in held])
    plan = plan_of(trains, seen.sections, [owners, *np.concatenate(held).T])
    using = users.values()
    late = [m.name for m in using if inputs.schedule(m).short_s >= 1]
    hurried = {"These trains cannot keep their times, and were taken at their quickest": late}
    warnings = [Caveat(text, "Allow them longer.") for text in _remarks(hurried)]
    notes = {
        "With the times of the operating plan": [m.name for m in using if not m.row.timetabled],
        "Repeated evenly over the period, from their own time": [
            m.name for m in using if m.row.timetabled and m.row.trains > 1 and m.row.until_s is None
        ],
        "With a stated duration, for which they hold all their sections": [
            m.name for m in using if m.row.duration_min is not None
        ],
        "Leave the observed line and rejoin it; the track in between is not observed": [*rejoining],
    }
    return Drawn(plan, warnings, [*_remarks(notes), *overnight_notes(inputs.traffic)])


def _remarks(remarks: dict[str, list[str]]) -> list[str]:
    return [f"{text}: {listed(names)}." for text, names in remarks.items() if names]


class _Observer:
    def __init__(self, inputs: Inputs, seen: Observed, traces: bool) -> None:
        self.net = inputs.derived.net
        self.seen = seen
        self.draws_traces = traces
        self.section_of = {r: i for i, held in enumerate(seen.resources) for r in held}
        self.parts: dict[int, set[int]] = {}
        """For each track section, those of the observed sections that lie in it."""
        for resource, part in self.section_of.items():
            self.parts.setdefault(inputs.derived.sections.of[resource], set()).add(part)
        self.position = {step: i for i, step in enumerate(seen.steps)}
        self.is_area = not seen.steps and seen.resources[0][0] < 0

    def visits(self, movement: Movement, timing: Timing) -> list[_Visit]:
        """One, but a train that leaves what is observed and comes back passes it twice."""
        if not any(time.section in self.parts for time in timing.stairway.blocking_times):
            return []
        blocks = [block for block in timing.by_stage if block.section in self.parts]
        groups: list[tuple[list[int], list[BlockingTime]]] = []
        for run, members in groupby(blocks, lambda block: movement.stages[block.stage].run):
            own = list(members)
            since_s = min(block.start_s for block in own)
            if not groups or since_s > max(b.end_s for b in groups[-1][1]):
                groups.append(([], []))
            groups[-1][0].append(run)
            groups[-1][1].extend(own)
        names = {1: [""], 2: [" (in)", " (out)"]}.get(len(groups))
        return [
            self._visit(
                names[i] if names else f" ({i + 1})",
                [timing.runs[run] for run in runs],
                own,
                movement.row.duration_min,
            )
            for i, (runs, own) in enumerate(groups)
        ]

    def _visit(
        self, name: str, runs: list[Profile], blocks: list[BlockingTime], duration_min: float | None
    ) -> _Visit:
        held = [(part, b.start_s, b.end_s) for b in blocks for part in self.parts[b.section]]
        since_s = min(block.start_s for block in blocks)
        if duration_min is not None:
            held = [(section, since_s, since_s + duration_min * 60) for section, _, _ in held]
        stretches = [(run, *stretch) for run in runs for stretch in self._stretches(run)]
        ways = {way for *_, way in stretches}
        used = {section for section, _, _ in held}
        train = ObservedTrain(
            name,
            next((time_s for run in runs for time_s in self._entries_s(run)), since_s),
            basic=not self.is_area and len(used) == len(self.seen.sections),
            direction=ways.pop() if len(ways) == 1 else 0,
            traces=tuple(_trace(*s) for s in stretches) if self.draws_traces else (),
        )
        return _Visit(train, np.array(held), len(stretches) > len({id(s[0]) for s in stretches}))

    def _entries_s(self, run: Profile) -> Iterator[float]:
        for at_m, step in zip(offsets_m(self.net, run.steps), run.steps, strict=False):
            if (
                segment_of(step) in self.section_of
                or ~self.net.start_node(step).index in self.section_of
            ):
                yield run.reaches_s(at_m)

    def _stretches(self, run: Profile) -> Iterator[tuple[float, float, float, int]]:
        """Where a run follows the line: (from, to) along the run, where on the line, which way."""
        offsets = offsets_m(self.net, run.steps)

        def way_of(i: int) -> int:
            return (run.steps[i] in self.position) - (reverse(run.steps[i]) in self.position)

        for way, members in groupby(range(len(run.steps)), way_of):
            first, *others = members
            if way:
                step = run.steps[first]
                at = self.position[step] if way > 0 else self.position[reverse(step)] + 1
                yield offsets[first], offsets[first + len(others) + 1], self.seen.offsets_m[at], way


def _trace(run: Profile, from_m: float, to_m: float, line_m: float, way: int) -> tuple[Point, ...]:
    first_s, last_s = run.reaches_s(from_m), run.leaves_s(to_m)
    times_s = [first_s, last_s]
    for a, b in pairwise(run.samples):
        pieces = 1 if a.speed_ms == b.speed_ms else 1 + int((b.time_s - a.time_s) / _TRACE_S)
        times_s += [a.time_s + (b.time_s - a.time_s) * k / pieces for k in range(pieces)]
    return tuple(
        (time_s, line_m + way * (run.at(time_s).at_m - from_m))
        for time_s in sorted(times_s)
        if first_s <= time_s <= last_s
    )
