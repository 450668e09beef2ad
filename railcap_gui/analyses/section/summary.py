"""From the inputs to the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from railcap_gui.analyses.result import Column, Overlay, Result, Scale, Table
from railcap_gui.analyses.section import overlays
from railcap_gui.analyses.section.charts import charts
from railcap_gui.analyses.section.compression import Compressed, compress
from railcap_gui.analyses.section.figures import figures
from railcap_gui.analyses.section.listings import json_data, tables
from railcap_gui.analyses.section.observed import Observed, observed, row_ticks
from railcap_gui.analyses.section.occupations import Occupations, table_plan
from railcap_gui.analyses.section.parts import parts_of
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.analyses.section.timetable import Traffic, drawn_plan, traffic_of
from railcap_gui.analyses.section.window import clock, window
from railcap_gui.analyses.strokes import section_marks
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.topology import Topology
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import DAY_S, after_midnight
from railcap_gui.traffic.trains import period_covering
from railcap_gui.wording import capitalised, counted, listed

PARTS = "Parts"


@dataclass(frozen=True, slots=True)
class Candidate:
    """A train within the time window, ticked or not. A result's `extra` lists them."""

    name: str
    entry_s: float
    basic: bool


def run(inputs: Inputs, progress: Progress = no_progress, pictures: bool = True) -> Result:
    settings = inputs.settings.get(SectionSettings)
    if settings.observe == "table":
        return from_table(settings, pictures)
    inputs = inputs.with_period(settings.period_min)
    if settings.observe != "automatic":
        observed(inputs)  # A gap in the line explains more than the trains that it stops.
    progress(0.0, "Making the plan")
    traffic = traffic_of(inputs)
    parts, refusals = [], []
    for seen in parts_of(inputs, [one.movement.path for one in traffic.runs]):
        try:
            parts.append(_part(inputs, traffic, seen, False))
        except InputError as error:
            refusals.append(error)
    if not parts:
        raise refusals[0] if refusals else InputError("no train uses the observed line")
    fullest = max(parts, key=lambda part: round(part.share, 6))
    shown = next((part for part in parts if part.seen.name == settings.part), fullest)
    seen, result, outcome = _part(inputs, traffic, shown.seen, True) if pictures else shown
    others = [part for part in parts if part is not shown]
    candidates = {one.name: one for part in (*others, shown) for one in part.result.extra}
    table = _parts_table(parts)
    keys = ("name", "trains", "occupancy", "conflicts")
    result = replace(
        result,
        headline=_headline(shown, fullest, len(parts)),
        tables=[table] * (len(parts) > 1) + list(result.tables),
        not_carried=inputs.not_carried(),
        warnings=[*result.warnings, *_elsewhere(others, traffic), *inputs.warnings()],
        data={**result.data, "parts": [dict(zip(keys, row, strict=True)) for row in table.rows]},
        extra=sorted(candidates.values(), key=lambda one: one.entry_s),
    )
    if not pictures or outcome is None:
        return result
    net = inputs.derived.net
    return replace(
        result,
        charts=charts(outcome, list(seen.ticks)),
        overlays=[
            *overlays.overlays(net, seen, outcome),
            *[_parts_overlay(net, parts)] * bool(others),
        ],
        highlights=overlays.highlights(net, seen, outcome),
    )


class _Part(NamedTuple):
    seen: Observed
    result: Result
    outcome: Compressed | None
    """None if every train is left out."""

    @property
    def share(self) -> float:
        return self.outcome.whole.cycle.length_s / self.outcome.period_s if self.outcome else 0.0


def _part(inputs: Inputs, traffic: Traffic, seen: Observed, traces: bool) -> _Part:
    settings, drawn = (
        inputs.settings.get(SectionSettings),
        drawn_plan(inputs, traffic, seen, traces),
    )
    stated = inputs.timetable.stated
    result, outcome = _result(seen.name, drawn.plan, settings, traffic.period_s, stated)
    warnings, notes = [*result.warnings, *drawn.warnings], [*result.notes, *drawn.notes]
    return _Part(seen, replace(result, warnings=warnings, notes=notes), outcome)


def _headline(shown: _Part, fullest: _Part, count: int) -> str:
    text = f"{capitalised(shown.seen.called)} is occupied for {shown.share:.0%} of the period"
    if shown is not fullest:
        return f"{text}. The fullest part is {fullest.seen.called}, at {fullest.share:.0%}."
    return f"{text}." + f" It is the fullest of the line's {count} parts." * (count > 1)


def _parts_table(parts: Sequence[_Part]) -> Table:
    rows = [
        (seen.name, len(outcome.plan.trains), round(part.share, 8), len(outcome.conflicts))
        for part in parts
        for seen, _, outcome in [part]
        if outcome
    ]
    columns = [Column("Part"), Column("Trains"), Column("Occupancy", "%", 1), Column("Conflicts")]
    return Table(PARTS, columns, rows)


def _parts_overlay(net: Topology, parts: Sequence[_Part]) -> Overlay:
    strokes = []
    for part in sorted(parts, key=lambda part: part.share):
        held = (r for own in part.seen.resources for r in own if r >= 0)
        label = f"{part.share:.0%}"
        strokes += section_marks(net, held, 0, part.share, label, f"{part.seen.name}: {label}")[0]
    return Overlay("Occupancy of each part", strokes, scale=Scale("Occupancy", 0, 1, "%"))


def _elsewhere(others: Sequence[_Part], traffic: Traffic) -> list[Caveat]:
    """What the part that is shown would not tell: that the traffic cannot run as it stands."""
    found = []
    plan = traffic.plan
    if plan and plan.left_out:
        names = [train.name for train in plan.left_out]
        found.append(
            Caveat(
                f"The traffic does not fit: the plan has no room for {listed(names, 3)}.",
                "The operating plan shows where.",
                Weight.DECISIVE,
            )
        )
    places = [part.seen.called for part in others if part.outcome and part.outcome.conflicts]
    moved = [t.name for t in plan.trains if t.changed_track or t.delay_s >= 1] if plan else []
    signs = [f"it has conflicts on {listed(places, 2)}"] * bool(places)
    signs += [f"the plan must delay or move {listed(moved, 2)}"] * bool(moved)
    if signs:
        remedies = ["Choose a part to see its conflicts."] * bool(places)
        remedies += ["The operating plan has times that work."] * bool(moved)
        matter = f"The timetable cannot run as stated: {'; '.join(signs)}."
        found.append(Caveat(matter, " ".join(remedies)))
    return found


def from_table(settings: SectionSettings, pictures: bool = True) -> Result:
    if not settings.occupations:
        raise InputError("open a table of occupations, with the columns train, section, start, end")
    plan = table_plan(settings.occupations)
    entries_s = plan.entry_s.tolist()
    notes = []
    if (evening_s := after_midnight(entries_s)) > entries_s[0]:
        plan = plan.only({i: DAY_S * (time_s < evening_s) for i, time_s in enumerate(entries_s)})
        notes.append(f"Trains before {clock(evening_s)} were taken to run after midnight.")
    period_s = 60 * (settings.period_min or 0) or period_covering(
        plan.entry_s.tolist(), settings.start_s
    )
    result, outcome = _result(
        settings.table_name or "table", plan, settings, period_s, bool(settings.period_min)
    )
    drawn = charts(outcome, row_ticks(plan.sections)) if pictures and outcome else []
    said = f"The trains occupy {result.figures[0].value:.0%} of the period." if outcome else ""
    return replace(result, headline=said, charts=drawn, notes=[*result.notes, *notes])


def _result(
    name: str, plan: Occupations, settings: SectionSettings, period_s: float, stated: bool
) -> tuple[Result, Compressed | None]:
    within = window(plan, settings, period_s, stated)
    if not within.shifts_s:
        raise InputError(
            f"no train enters in the time window; they enter from {clock(plan.trains[0].entry_s)} "
            f"to {clock(plan.trains[-1].entry_s)}"
        )
    trains, out = plan.trains, set(settings.left_out)
    candidates = [
        Candidate(trains[i].name, trains[i].entry_s + by_s, trains[i].basic)
        for i, by_s in within.shifts_s.items()
    ]
    candidates.sort(key=lambda candidate: candidate.entry_s)
    ticked = {i: by_s for i, by_s in within.shifts_s.items() if trains[i].name not in out}
    warnings = list(within.warnings)
    if left_out := [candidate.name for candidate in candidates if candidate.name in out]:
        warnings.append(
            Caveat(
                f"Left out, and not in the figures: {listed(left_out)}.",
                "Select them to count them.",
            )
        )
    title = f"Section capacity: {name}"
    if not ticked:
        return Result(
            title, warnings=[Caveat("Every train is left out.", "Select some.")], extra=candidates
        ), None
    outcome = compress(plan.only(ticked), period_s)
    return Result(
        title,
        figures(outcome, settings.max_occupancy),
        tables(outcome),
        warnings=[*_warnings(outcome, settings.max_occupancy), *warnings],
        notes=[*within.notes, *_notes(outcome)],
        data={"observed": name, **json_data(outcome)},
        extra=candidates,
    ), outcome


def _warnings(outcome: Compressed, limit: float) -> list[Caveat]:
    found = []
    share = round(outcome.whole.cycle.length_s / outcome.period_s, 9)
    if share > 1:
        found.append(
            Caveat(
                "The trains do not fit into the period in this order.",
                "Another order, or other tracks, may do: see the operating plan.",
            )
        )
    elif share > limit:
        found.append(
            Caveat(
                f"The occupancy is above the limit of {limit:.0%}.",
                "The critical chain shows which headways to shorten.",
            )
        )
    if outcome.conflicts:
        number = counted(len(outcome.conflicts), "conflict")
        number = number if outcome.all_conflicts else f"more than the {number} listed"
        found.append(
            Caveat(
                f"The times have {number} here, so the figures are for the trains moved apart.",
                "The table of conflicts lists them.",
            )
        )
    if outcome.gave_way:
        names = [outcome.plan.trains[index].name for index in outcome.gave_way]
        found.append(
            Caveat(
                "Conflicts make it impossible to keep the planned order in every section, so these "
                f"trains were made to wait for another: {listed(names)}.",
                "Remove those conflicts from the timetable, since the figures depend on how they "
                "are settled.",
            )
        )
    return found


def _notes(outcome: Compressed) -> list[str]:
    found = []
    if outcome.basic is None:
        found.append("There is no basic train, so the figures for basic trains are absent.")
    if outcome.whole.laps > 1:
        found.append(
            f"The critical chain comes round after {outcome.whole.laps} cycles, so its headways "
            f"add up to {outcome.whole.laps} times the occupied time."
        )
    return found
