"""The operating plan as a result."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from railcap_gui.analyses import planned_results as results
from railcap_gui.analyses.caveats import timed_run_warnings
from railcap_gui.analyses.plan_views import CUT_BY_CLOCK, views_of
from railcap_gui.analyses.result import Category, Column, Figure, Overlay, Result, Table
from railcap_gui.analyses.strokes import resource_marks
from railcap_gui.operations.exporting import as_traffic
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.planned_trains import PlannedTrain
from railcap_gui.operations.planning import operating_plan
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import overnight_notes
from railcap_gui.wording import counted, listed


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` is a `PlanView`."""

    def report(done: float, so_far: Callable[[], Plan]) -> None:
        progress(done, "Planning", lambda: result_of(so_far()))

    return result_of(operating_plan(inputs, report))


def result_of(plan: Plan) -> Result:
    inputs, trains = plan.inputs, plan.trains
    derived, settings = inputs.derived, inputs.settings.get(PlanSettings)
    tolerance_s = 60 * settings.tolerance_min
    view, charts = views_of(plan, as_traffic(plan))
    overlays = [view.playback.at(derived.net, view.playback.busiest_s)]
    overlays.append(results.causes_overlay(derived, trains))
    if trouble := _trouble(plan, tolerance_s):
        resources = (r for s in list(trouble)[:3] for r in derived.sections.resources[s])
        legend = [Category("Where trains find no room", "bad")]
        overlays.insert(0, Overlay("No room", *resource_marks(derived.net, resources), legend))
    moved = {
        t.name: f"not on its track {t.member.train.row.via}" for t in trains if t.changed_track
    }
    left_out = [(t.name, derived.sections.name(t.section), t.other) for t in plan.left_out]
    late = plan.too_late(tolerance_s)
    columns = [Column("Train"), Column("Finds no room at"), Column("Because of")]
    return Result(
        "Operating plan",
        _figures(plan, tolerance_s),
        headline=_headline(plan, tolerance_s),
        tables=[
            Table("Left out", columns, left_out, [name for name, _, _ in left_out]),
            results.trains_table(
                trains, moved, delays=any(t.member.train.timetabled for t in trains)
            ),
            results.waits_table(trains),
        ],
        charts=charts,
        overlays=overlays,
        highlights={train.name: results.highlight(train) for train in trains},
        not_carried=plan.not_carried,
        warnings=[
            *plan.notes,
            *results.hurry_warnings(inputs),
            *timed_run_warnings(inputs),
            *inputs.warnings(),
            *[CUT_BY_CLOCK] * plan.cut_by_clock,
        ],
        notes=[
            "This is the best plan that the search found. It has been checked, and a better one "
            "may exist. A late train still makes its whole stop, unless its row states a dwell.",
            *results.time_notes(inputs),
            *overnight_notes(inputs.traffic),
        ],
        data={
            "cycle_s": plan.cycle_s,
            "total_delay_min": sum(train.delay_s for train in trains) / 60,
            "trains": [results.train_data(train) for train in trains],
            "left_out": [{"name": a, "section": b, "train": c} for a, b, c in left_out],
            "too_late": [train.name for train in late],
            "too_little_time": [t.name for t in late if t.behind_s - t.delay_s > tolerance_s],
        },
        extra=view,
    )


def _figures(plan: Plan, tolerance_s: float) -> list[Figure]:
    trains = plan.trains
    timed = [train for train in trains if train.member.train.timetabled]
    waits_s = (train.held_s for train in trains if not train.member.train.timetabled)
    hint = f"Every train has a path and a slot, and none is over {tolerance_s / 60:g} min late"
    found = [Figure("fits", "Traffic fits", plan.fits(tolerance_s), hint=hint)]
    delay = Figure(
        "total_delay_min",
        "Total delay",
        sum(train.delay_s for train in trains) / 60,
        "min",
        1,
        "low",
        hint="Of timetabled trains, caused by other trains, with no train late on entry",
    )
    planned = Figure(
        "planned_trains", "Trains planned", len(trains), hint="In one cycle, if it repeats"
    )
    waiting = Figure(
        "waiting_min",
        "Planned waiting",
        sum(waits_s) / 60,
        "min",
        1,
        hint="That services lose to other trains inside the layout, braking and starting included",
    )
    cycle_min = plan.cycle_s / 60 if plan.cycle_s else None
    cycle = Figure("cycle_min", "Repeats every", cycle_min, "min", hint="The length of the plan")
    if not timed:
        return [*found, planned, cycle, waiting]
    return [
        *found,
        delay,
        Figure(
            "max_delay_s",
            "Longest delay",
            max(train.delay_s for train in timed),
            "s",
            hint="Of any one train",
        ),
        Figure(
            "changed_tracks",
            "Changes of track",
            sum(train.changed_track for train in timed),
            better="low",
            hint="Trains that do not use the track that their row states",
        ),
        Figure(
            "delayed_trains",
            "Trains delayed",
            sum(train.delay_s >= results.LATE_S for train in timed),
            hint="By any time at all",
        ),
        planned,
        *[cycle] * (cycle_min is not None),
        *[waiting] * (len(timed) < len(trains)),
    ]


def _trouble(plan: Plan, tolerance_s: float) -> dict[int, float]:
    """The sections that keep trains out or too late, the worst first."""
    real = plan.inputs.derived.sections.real
    found: dict[int, float] = defaultdict(float)
    for left_out in plan.left_out:
        found[real(left_out.section)] += 1
    for train in plan.too_late(tolerance_s):
        # A queue backs up from its cause, which is therefore the last thing that a train waits for.
        for wait in [wait for wait in train.waits if wait.train][-1:]:
            found[real(wait.section)] += train.delay_s / 3600
    return dict(sorted(found.items(), key=lambda pair: -pair[1]))


def _headline(plan: Plan, tolerance_s: float) -> str:
    trains, names = plan.trains, plan.inputs.derived.sections.names
    if plan.fits(tolerance_s):
        return f"The traffic fits: {_how(trains, plan.cycle_s)}."
    faults = []
    if plan.not_carried:
        faults.append(f"there is no path for {listed([name for name, _ in plan.not_carried], 3)}")
    if plan.left_out:
        faults.append(f"there is no room for {listed([t.name for t in plan.left_out], 3)}")
    if late := sorted(plan.too_late(tolerance_s), key=lambda train: -train.behind_s):
        up_to = "up to " * (len(late) > 1)
        late_min = f"{up_to}{late[0].behind_s / 60:.1f} min late"
        faults.append(f"{listed([train.name for train in late], 3)} would be {late_min}")
    worst = next(iter(_trouble(plan, tolerance_s)), None)
    where = "" if worst is None else f" Most of the trouble is at {names[worst]}."
    return f"The traffic does not fit: {'; '.join(faults)}.{where}"


def _how(trains: Sequence[PlannedTrain], cycle_s: float | None) -> str:
    count = counted(len(trains), "train")
    if cycle_s and not any(train.member.train.timetabled for train in trains):
        return f"a timetable with {count} repeats every {cycle_s / 60:g} min"
    late = [train.delay_s for train in trains if train.delay_s >= results.LATE_S]
    text = f"{count}, all on time"
    if late:
        text = f"{len(late)} of {count} must run late, by at most {max(late):.0f} s"
    moved = sum(train.changed_track for train in trains)
    return text + f", and {moved} on another track than stated" * bool(moved)
