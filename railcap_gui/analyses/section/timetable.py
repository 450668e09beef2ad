"""The traffic's occupations of what is observed, with blocking times from the drawing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from railcap_gui.analyses.caveats import nothing_carried
from railcap_gui.analyses.section.observed import Observed
from railcap_gui.analyses.section.occupations import (
    Floats,
    ObservedTrain,
    Occupations,
    moved,
    plan_of,
)
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import overnight_notes
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.running import Profile, offsets_m
from railcap_gui.traffic.stairways import BlockingTime, Timing
from railcap_gui.traffic.trains import period_covering, stated_times_s
from railcap_gui.wording import counted, listed

_TRACE_S = 10.0
"""How finely a train's curve is drawn while it speeds up or brakes."""


@dataclass(frozen=True, slots=True)
class Drawn:
    plan: Occupations
    period_s: float
    warnings: Sequence[str]
    notes: Sequence[str]


@dataclass(frozen=True, slots=True)
class _Visit:
    """One train's use of what is observed."""

    train: ObservedTrain
    held: Floats
    """Rows of (section, start, end)."""
    rejoins: bool


def drawn_plan(inputs: Inputs, seen: Observed, traces: bool = True) -> Drawn:
    if not inputs.traffic:
        raise InputError("there are no trains: add traffic, or open a table of occupations")
    settings = inputs.settings.get(SectionSettings)
    # The period follows from all the traffic, so that it is the same on every alternative.
    timetable = inputs.timetable
    period_s = timetable.period_s
    if settings.start_s is not None and not timetable.stated and not timetable.repeats:
        period_s = period_covering(stated_times_s(timetable.rows), settings.start_s)
    start_s = timetable.start_s if settings.start_s is None else settings.start_s

    observer = _Observer(inputs, seen, traces)
    users, using, late = [], [], []
    for movement in (m for m in inputs.movements.carried if m.row.trains):
        schedule = inputs.schedule(movement)
        timing = schedule.timing
        if visits := observer.visits(movement, timing):
            users.append((movement.row, visits))
            using.append(movement)
            late += [movement.row.name] * (schedule.short_s >= 1)
    if not inputs.running and inputs.not_carried():
        raise nothing_carried(inputs)
    if not users:
        missing = len(inputs.movements.not_carried)
        cause = f"no train uses the {seen.name}"
        raise InputError(
            cause + f"; the layout cannot carry {counted(missing, 'row')}" * bool(missing)
        )

    flows = [row for row, _ in users if not row.timetabled]
    trains: list[ObservedTrain] = []
    held: list[Floats] = []
    rank = 0
    for movement, (row, visits) in zip(using, users, strict=True):
        interval_s, entry_s = timetable.intervals_s[movement.index], visits[0].train.entry_s
        # Without a window of its own, a train counts from its stated time, as everywhere.
        first_s = due_s = row.times_s[0] if row.timetabled and settings.start_s is None else entry_s
        if not row.timetabled:
            first_s = start_s + interval_s * rank / len(flows)
            rank += 1
        for train in timetable.of_row[movement.index]:
            time_s = first_s + train.number * interval_s
            if row.trains > 1 and row.until_s is None:
                time_s = start_s + (time_s - start_s) % period_s
            for visit in visits:
                by_s = time_s - due_s
                held.append(visit.held + np.array([0, by_s, by_s]))
                name = f"{train.name}{visit.train.name}"
                trains.append(replace(moved(visit.train, by_s), name=name))
    owners = np.repeat(np.arange(len(held)), [len(rows) for rows in held])
    plan = plan_of(trains, seen.sections, [owners, *np.concatenate(held).T])

    warnings = {
        "These rows have only a count, so their trains are spread evenly over the period, and "
        "their order and conflicts are assumed": [row.name for row in flows],
        "These trains cannot keep their times, and were taken at their quickest": late,
    }
    notes = {
        "Repeated evenly over the period, from their own time": [
            m.name for m in using if m.row.timetabled and m.row.trains > 1 and m.row.until_s is None
        ],
        "With a stated duration, for which they hold all their sections": [
            row.name for row, _ in users if row.duration_min is not None
        ],
        "Leave the observed line and rejoin it; the track in between is not observed": [
            row.name for row, visits in users if any(visit.rejoins for visit in visits)
        ],
    }
    doubts = [*_remarks(warnings)]
    return Drawn(plan, period_s, doubts, [*_remarks(notes), *overnight_notes(inputs.traffic)])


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
        """One, but a train that leaves a switch area and comes back passes it twice."""
        blocks = [block for block in timing.by_stage if block.section in self.parts]
        groups: list[tuple[list[int], list[BlockingTime]]] = []
        for run, members in groupby(blocks, lambda block: movement.stages[block.stage].run):
            own = list(members)
            since_s = min(block.start_s for block in own)
            if not groups or (self.is_area and since_s > max(b.end_s for b in groups[-1][1])):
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
