"""From the inputs to the result."""

from dataclasses import dataclass, replace

from railcap_gui.analyses.caveats import FIXED_WAYS
from railcap_gui.analyses.result import Result
from railcap_gui.analyses.section import overlays
from railcap_gui.analyses.section.charts import charts
from railcap_gui.analyses.section.compression import Compressed, compress
from railcap_gui.analyses.section.figures import figures
from railcap_gui.analyses.section.listings import json_data, tables
from railcap_gui.analyses.section.observed import observed, row_ticks
from railcap_gui.analyses.section.occupations import Occupations, table_plan
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.analyses.section.timetable import drawn_plan
from railcap_gui.analyses.section.window import clock, window
from railcap_gui.errors import InputError
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import DAY_S, after_midnight
from railcap_gui.traffic.trains import period_covering
from railcap_gui.wording import counted, listed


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
    seen = observed(inputs)
    drawn = drawn_plan(inputs, seen, pictures)
    result, outcome = _result(
        seen.name, drawn.plan, settings, drawn.period_s, inputs.timetable.stated
    )
    overfull = outcome is not None and outcome.whole.cycle.length_s > outcome.period_s + 1e-6
    result = replace(
        result,
        not_carried=inputs.not_carried(),
        warnings=[*result.warnings, *drawn.warnings, *inputs.warnings()],
        notes=[*[FIXED_WAYS] * overfull, *seen.notes, *result.notes, *drawn.notes],
    )
    if not pictures or outcome is None:
        return result
    net = inputs.derived.net
    return replace(
        result,
        charts=charts(outcome, list(seen.ticks)),
        overlays=overlays.overlays(net, seen, outcome),
        highlights=overlays.highlights(net, seen, outcome),
    )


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
    return replace(result, charts=drawn, notes=[*result.notes, *notes])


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
        warnings.append(f"Ticked out, and not in the figures: {listed(left_out)}.")
    title = f"Section capacity: {name}"
    if not ticked:
        return Result(title, warnings=["Every train is ticked out."], extra=candidates), None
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


def _warnings(outcome: Compressed, limit: float) -> list[str]:
    found = []
    share = round(outcome.whole.cycle.length_s / outcome.period_s, 9)
    if share > 1:
        found.append("The trains do not fit into the period in this order.")
    elif share > limit:
        found.append(f"The occupancy is above the limit of {limit:.0%}.")
    if outcome.conflicts:
        number = counted(len(outcome.conflicts), "conflict")
        number = number if outcome.all_conflicts else f"more than the {number} listed"
        found.append(f"The timetable has {number}. The figures are for the trains moved apart.")
    if outcome.gave_way:
        names = [outcome.plan.trains[index].name for index in outcome.gave_way]
        found.append(
            "Some conflicts leave no way to keep the planned order in every section, so these "
            f"trains were made to wait for another: {listed(names)}. Settling those conflicts "
            "differently would change the figures."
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
