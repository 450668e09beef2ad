"""The junction as the solvers see it: flows, who conflicts with whom, and by how long."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import NDArray

from railcap_gui.analyses.caveats import nothing_carried
from railcap_gui.analyses.junction.settings import ConflictTable, JunctionSettings
from railcap_gui.analyses.result import format_value
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.lockouts import set_of
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import DAY_S, overnight_notes
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.occupation import minimum_headway
from railcap_gui.traffic.passes import Pass, conflict_sets, passes
from railcap_gui.traffic.stairways import BlockingTime, Timing, shifted
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import HOUR_S, Timetable
from railcap_gui.wording import counted, nearest

TICKS_PER_S = 50
"""Solvers need whole numbers. Both 0.1 s and 0.001 min are a whole number of these ticks."""
TICKS_PER_MIN = 60 * TICKS_PER_S
MAX_TRAINS = 2000

Ticks = NDArray[np.int64]


def ticks(time_s: float) -> int:
    """Rounded up, so that rounding never brings two trains closer."""
    return ceil(time_s * TICKS_PER_S - 1e-4)


def minutes(count: float) -> float:
    return round(float(count) / TICKS_PER_MIN, 6)


@dataclass(frozen=True, slots=True)
class Flow:
    """Like trains. Each of them is a vertex of the incompatibility graph."""

    name: str
    index: int
    """Position of its row in the traffic."""
    row: TrafficRow
    duration: int
    route: Hashable
    """Equal for flows that take the same way."""
    way: Pass | None = None
    part: int = 0
    """Of a row whose trains take several paths."""

    @property
    def trains(self) -> int:
        return self.row.trains

    @property
    def stated(self) -> bool:
        return self.row.duration_min is not None


@dataclass
class Problem:
    flows: list[Flow]
    conflict: NDArray[np.bool_]
    headway: Ticks
    """From the start of a train to the start of a conflicting one, without buffer time."""
    settings: JunctionSettings
    period_min: float = 60.0
    area: Area | None = None
    given: set[tuple[int, int]] = field(default_factory=set)
    """The pairs whose interval the user has stated."""
    not_carried: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def spacing(self) -> Ticks:
        """The headways with buffer time."""
        return self.headway + ticks(self.settings.buffer_s)

    @cached_property
    def neighbours(self) -> list[int]:
        """For each flow, one bit for each flow that it conflicts with, itself included."""
        return [set_of(np.flatnonzero(row).tolist()) for row in self.conflict]

    @cached_property
    def counts(self) -> list[int]:
        return [flow.trains for flow in self.flows]

    @property
    def trains(self) -> int:
        """A train that crosses the area twice counts once."""
        return sum({(flow.index, flow.part): flow.trains for flow in self.flows}.values())

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for position, flow in enumerate(self.flows):
            for name in {flow.name, flow.row.name, flow.way.name if flow.way else flow.name}:
                found.setdefault(name, []).append(position)
        return found

    def named(self, name: str) -> list[int]:
        return self._by_name.get(name, [])


def problem_of(inputs: Inputs, movements: Sequence[Movement] | None = None) -> Problem:
    """Without `movements`, each row takes its usual path."""
    settings = inputs.settings.get(JunctionSettings)
    inputs = inputs.with_period(settings.period_min)
    if not any(row.trains for row in inputs.traffic):
        raise InputError("there is no traffic yet: add flows to the traffic table, or import some")
    for row in inputs.traffic:
        if row.trains < 0 or (row.duration_min is not None and not 0 < row.duration_min <= 1e5):
            raise InputError(f"{row.name} needs a count of 0 or more, and a duration above 0")
    chosen, note = _in_period(inputs.timetable, settings)
    if settings.conflict_table:
        problem = _from_table(inputs.timetable.rows, chosen, settings, settings.conflict_table)
    else:
        problem = _from_drawing(inputs, chosen, settings, movements or inputs.movements.carried)
    problem.period_min = _period_s(inputs.timetable, settings) / 60
    problem.notes += [*note, *overnight_notes(inputs.traffic)]
    _give_intervals(problem)
    return problem


def _period_s(timetable: Timetable, settings: JunctionSettings) -> float:
    """A period with a start is an hour long, unless it is stated."""
    return (
        HOUR_S
        if settings.period_start_s is not None and not timetable.stated
        else timetable.period_s
    )


def _in_period(timetable: Timetable, settings: JunctionSettings) -> tuple[set[int], list[str]]:
    """The rows that run in it, and what the reader should know of that."""
    times = {
        index: row.times_s[-1]
        for index, row in enumerate(timetable.rows)
        if row.timetabled and row.trains
    }
    chosen = {index for index, row in enumerate(timetable.rows) if row.trains}
    period_s, start_s = _period_s(timetable, settings), settings.period_start_s
    if not times:
        return chosen, []
    first_s, last_s = min(times.values()), max(times.values())
    if start_s is not None:
        # One day's timetable runs every day, so a period may reach past its midnight.
        daily = last_s - first_s < DAY_S
        first_s, last_s = start_s, start_s + period_s
        since = {i: (t - start_s) % DAY_S if daily else t - start_s for i, t in times.items()}
        single = {i for i in since if timetable.rows[i].trains == 1 or not timetable.repeats}
        chosen -= {index for index in single if not 0 <= since[index] < period_s}
    span = f"from {format_value(first_s, 'clock')} to {format_value(last_s, 'clock')}"
    if not chosen:
        raise InputError(f"no train runs {span}: choose another period")
    note = (
        f"The timetabled trains {span} ({len(chosen & times.keys())} of {len(times)} rows) are "
        f"taken as the traffic of {period_s / 60:g} min. They keep their dwell, not their order."
    )
    return chosen, [note]


def _check_size(trains: int) -> None:
    if trains > MAX_TRAINS:
        raise InputError(
            f"a cycle of {trains:,} movements is past the limit of {MAX_TRAINS:,}: choose a "
            "shorter period or one switch area, or give the counts for an hour"
        )


def _whole_durations(flows: Sequence[Flow]) -> Ticks:
    return np.repeat([[flow.duration] for flow in flows], len(flows), axis=1)


def as_spelt(name: str, known: Collection[str]) -> str:
    """The name as `known` spells it. Letter case matters only where it tells two apart."""
    if name in known:
        return name
    alike = [other for other in known if other.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else name


def flow_names(rows: Iterable[TrafficRow]) -> set[str]:
    """What settings may refer to: a row, or its way into or out of an area."""
    return {f"{row.name}{way}" for row in rows for way in ("", " (in)", " (out)")}


def missing_from(table: ConflictTable, row: TrafficRow) -> str:
    """Why a row cannot be used with a conflict table. Empty if it can."""
    if as_spelt(row.name, table.names) not in table.names:
        return f'the conflict table has no "{row.name}"{nearest(row.name, table.names)}'
    if row.duration_min is None:
        return "it needs a duration_min, since there is no drawing to compute one from"
    return ""


def _from_table(
    rows: Sequence[TrafficRow], chosen: set[int], settings: JunctionSettings, table: ConflictTable
) -> Problem:
    flows = []
    for index in sorted(chosen):
        row = rows[index]
        if cause := missing_from(table, row):
            raise InputError(cause, place=f"traffic row {index + 1} ({row.name})")
        route = as_spelt(row.name, table.names)
        flows.append(Flow(row.name, index, row, ticks(60 * (row.duration_min or 0)), route))
    _check_size(sum(flow.trains for flow in flows))
    pairs = {*table.pairs, *(pair[::-1] for pair in table.pairs)}
    conflict = [[a.route == b.route or (a.route, b.route) in pairs for b in flows] for a in flows]
    problem = Problem(flows, np.array(conflict), _whole_durations(flows), settings)
    if idle := len(set(table.names) - {flow.route for flow in flows}):
        problem.notes.append(f"No trains run on {counted(idle, 'route')} of the conflict table.")
    if any(row.origin or row.destination for row in rows):
        problem.warnings.append(
            Caveat(
                "Conflicts come from the conflict table, not from a drawing.",
                "Remove the table to use the drawing.",
            )
        )
    return problem


def _from_drawing(
    inputs: Inputs, chosen: set[int], settings: JunctionSettings, movements: Sequence[Movement]
) -> Problem:
    derived = inputs.derived
    area = derived.area(settings.area)
    lost = [(m.name, m.reason) for m in inputs.movements.not_carried if m.index in chosen]
    carried = [movement for movement in movements if movement.index in chosen]
    ways = passes(derived, carried, area)
    if not ways:
        if not carried:
            raise nothing_carried(inputs)
        raise InputError("no train crosses the chosen area: choose another, or add flows that do")
    _check_size(sum(way.movement.row.trains for way in ways))

    split: dict[int, list[TrainPath]] = {}
    for movement in carried:
        split.setdefault(movement.index, []).append(movement.path)
    flows, timings, stays = [], [], []
    for way in ways:
        row = way.movement.row
        timing: tuple[BlockingTime, ...] = ()
        stay: list[BlockingTime] = []
        if row.duration_min is None:
            timing, stay = occupation(inputs, inputs.schedule(way.movement).timing, way, area)
        stays.append(stay)
        duration = ticks(
            max(time.end_s for time in timing) if timing else 60 * (row.duration_min or 0)
        )
        route = tuple(stage.steps for stage in way.stages)
        paths = split[way.movement.index]
        part = paths.index(way.movement.path)
        name = f"{way.name} (path {part + 1})" if len(paths) > 1 else way.name
        flows.append(Flow(name, way.movement.index, row, duration, route, way, part))
        timings.append(timing)

    conflict = np.zeros((len(flows), len(flows)), np.bool_)
    headway = _whole_durations(flows)
    shapes: dict[Hashable, int] = {}
    shape = [
        shapes.setdefault(_shape([*t, *s]), len(shapes))
        for t, s in zip(timings, stays, strict=True)
    ]
    known: dict[tuple[int, int], float | None] = {}
    parting: list[str] = []
    for i, others in enumerate(conflict_sets(derived, [way.locks for way in ways])):
        conflict[i, list(others)] = True
        for j in others:
            first, second, pair = timings[i], timings[j], (shape[i], shape[j])
            if first and second:
                if pair not in known:
                    gaps = [minimum_headway(first, second)]
                    if gaps[0] and _same_half(ways[i], ways[j]):
                        gaps.append(minimum_headway(stays[i], stays[j]))
                    known[pair] = max((gap.time_s for gap in gaps if gap), default=None)
                    if area is None and not parting and _pass_each_other(ways[i], ways[j]):
                        parting = [flows[i].name, flows[j].name]
                if (gap_s := known[pair]) is not None:
                    headway[i, j] = ticks(gap_s)

    problem = Problem(flows, conflict, headway, settings, area=area, not_carried=lost)
    if parting:
        problem.warnings.append(
            Caveat(
                f"Trains such as {parting[0]} and {parting[1]} could cross or overtake in the "
                "station. Here they keep one order throughout, which understates the capacity.",
                "Choose a switch area, or see the capacity of the operating plan.",
                Weight.DECISIVE,
            )
        )
    problem.warnings += inputs.warnings()
    if area and any(timings):
        problem.notes.append(
            "Time stood clear of the area counts only between trains that reverse on one track."
        )
    if elsewhere := len(split) - len({flow.index for flow in flows}):
        problem.notes.append(f"Left out, as not crossing the area: {counted(elsewhere, 'row')}.")
    return problem


def _pass_each_other(one: Pass, other: Pass) -> bool:
    """Whether they share track before and after their station tracks, which are not the same."""
    track, theirs = one.movement.track, other.locks.whole
    if track is None or segment_of(track.steps[0]) in theirs:
        return False
    own = {segment_of(step) for step in track.steps}
    segments = [segment_of(step) for stage in one.stages for step in stage.steps]
    at = next(i for i, segment in enumerate(segments) if segment in own)
    return not theirs.isdisjoint(segments[:at]) and not theirs.isdisjoint(segments[at:])


def _same_half(one: Pass, other: Pass) -> bool:
    """Whether both run in, or both run out."""
    return one.stages[0].run == other.stages[0].run


def _shape(times: Iterable[BlockingTime]) -> Hashable:
    return tuple((time.section, round(time.start_s, 6), round(time.end_s, 6)) for time in times)


def occupation(
    inputs: Inputs, timing: Timing, way: Pass, area: Area | None
) -> tuple[tuple[BlockingTime, ...], list[BlockingTime]]:
    """The blocking times of one pass, from 0 s; and those of the track where it reverses."""
    times, stay = timing.by_stage, []
    if area is not None:
        sections, release_s = inputs.derived.sections, inputs.timer.settings.release_s
        stages = {i for i, stage in enumerate(way.movement.stages) if stage in way.stages}
        junctions = {sections.of[~node] for node in area.nodes}
        own = [b for b in times if b.stage in stages and b.section in junctions]
        from_s, to_s = min(b.start_s for b in own), timing.end_s
        cleared_s, leg = max(b.end_s for b in own), max(b.end_leg for b in own)
        stands = timing.stairway.stands
        if leg < len(stands) and (visit := stands[leg].visit) is not None:
            to_s = max(cleared_s, timing.time_s(timing.stairway.arrivals[visit]) + release_s)
        turns = [
            n
            for n, s in enumerate(stands)
            if s.kind == "reversal" and 0 <= way.stages[0].run - s.run <= 1
        ]
        stay = [
            b for b in timing.blocking_times if any(b.start_leg <= n < b.end_leg for n in turns)
        ]
        times = [
            b._replace(start_s=max(b.start_s, from_s), end_s=min(b.end_s, to_s))
            for b in times
            if b.stage in stages and b.start_s <= to_s
        ]
    by_s = [-min(time.start_s for time in times)] * len(timing.shifts_s)
    return tuple(shifted(times, by_s)), shifted(stay, by_s)


def _give_intervals(problem: Problem) -> None:
    unknown: dict[str, None] = {}
    compatible = 0
    for given in problem.settings.intervals:
        unknown |= {name: None for name in (given.first, given.second) if not problem.named(name)}
        for i in problem.named(given.first):
            for j in problem.named(given.second):
                if problem.conflict[i, j]:
                    gap = ticks(60 * given.interval_min)
                    problem.headway[i, j] = problem.flows[i].duration + gap
                    problem.given.add((i, j))
                else:
                    compatible += given.interval_min != 0
    if unknown:
        names = ", ".join(list(unknown)[:8]) + (" and others" if len(unknown) > 8 else "")
        problem.warnings.append(
            Caveat(
                f"Intervals are stated for flows that do not run here: {names}.",
                "Check their spelling.",
                Weight.SLIGHT,
            )
        )
    if compatible:
        pairs = counted(compatible, "pair")
        problem.notes.append(f"Stated intervals have no effect on {pairs} that do not conflict.")
    for i, j in sorted(problem.given):
        if problem.headway[i, j] + problem.headway[j, i] <= 0:
            first, second = problem.flows[i].name, problem.flows[j].name
            raise InputError(
                f"the intervals between {first} and {second} are so far below 0 that the two "
                "could run at once: raise or remove them"
            )
