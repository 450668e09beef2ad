"""The schedule as a result."""

from collections.abc import Sequence
from typing import Literal

from railcap_gui.analyses import planned_results as results
from railcap_gui.analyses.caveats import require_traffic, timed_run_warnings
from railcap_gui.analyses.plan_views import views_of_trains
from railcap_gui.analyses.result import Figure, Result
from railcap_gui.analyses.schedule.settings import ScheduleSettings
from railcap_gui.analyses.train_charts import blocking_chart
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.operations.dispatch import diversions, first_come_first_served
from railcap_gui.operations.planned_trains import planned_trains
from railcap_gui.operations.workings import Freedom, workings_of
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import overnight_notes
from railcap_gui.wording import counted

MAX_TRAINS = 3000


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` is a `PlanView`."""
    count = require_traffic(inputs)
    if count > MAX_TRAINS:
        raise InputError(f"scheduling takes up to {MAX_TRAINS:,} trains, and there are {count:,}")
    settings, derived = inputs.settings.get(ScheduleSettings), inputs.derived
    workings = workings_of(inputs, Freedom(settings.other_tracks, False, settings.ways_per_track))
    slots = first_come_first_served(workings.running, progress)
    trains, diverted = planned_trains(slots), diversions(slots)
    view, charts = views_of_trains(derived, trains, by_delay=True)
    shown, playback = results.shown(trains), view.playback
    delays = [train.delay_s for train in trains]
    # Without times the delays come from all being due at once, so they must not rank layouts.
    better: Literal["low"] | None = (
        "low" if all(train.member.train.timetabled for train in trains) else None
    )
    figures = [
        Figure(
            "total_delay_min",
            "Total delay",
            sum(delays) / 60 if delays else None,
            "min",
            1,
            better,
            hint="Caused by other trains, as each train leaves or ends",
        ),
        Figure(
            "mean_delay_s",
            "Mean delay",
            sum(delays) / len(delays) if delays else None,
            "s",
            hint="Over all trains",
        ),
        Figure(
            "max_delay_s",
            "Longest delay",
            max(delays, default=None),
            "s",
            better=better,
            hint="Of any one train",
        ),
        Figure(
            "delayed_trains",
            "Trains delayed",
            sum(delay_s >= results.LATE_S for delay_s in delays),
            better=better,
            hint="By any time at all",
        ),
        Figure("scheduled_trains", "Trains", len(trains), hint="Those that have a path"),
    ]
    remarks = {
        name: f"another path because of {other} ({derived.sections.name(section)})"
        for name, (other, section) in diverted.items()
    }
    warnings = []
    if untimed := sum(not train.member.train.timetabled for train in trains):
        warnings.append(
            Caveat(
                f"{counted(untimed, 'train')} without times: taken as due at the start, "
                "and routed last.",
                "Give them times, or use the operating plan.",
                Weight.DECISIVE,
            )
        )
    return Result(
        "First come, first served",
        figures,
        headline=_headline(delays),
        tables=[results.trains_table(trains, remarks), results.waits_table(trains)],
        charts=[
            *charts,
            blocking_chart(derived, shown, results.DELAY_LEGEND),
        ],
        overlays=[
            playback.at(derived.net, playback.busiest_s),
            results.causes_overlay(derived, trains),
        ],
        highlights={
            t.name: results.highlight(t, diverted[t.name][1:] if t.name in diverted else ())
            for t in trains
        },
        not_carried=workings.not_carried,
        warnings=[
            *warnings,
            *results.hurry_warnings(inputs),
            *timed_run_warnings(inputs),
            *inputs.warnings(),
        ],
        notes=[
            "Trains are routed in the order in which they are due, and none gives way to a later "
            "one. Another order may give less delay. A late train still makes its whole stop, "
            "unless its row states a shorter dwell.",
            *results.time_notes(inputs),
            *overnight_notes(inputs.traffic),
        ],
        data={
            "trains": [
                results.train_data(t)
                | {"diverted_by": diverted[t.name][0] if t.name in diverted else None}
                for t in trains
            ]
        },
        extra=view,
    )


def _headline(delays_s: Sequence[float]) -> str:
    if not delays_s:
        return "This layout carries none of the traffic."
    start, late = "If each train goes as it comes", sum(s >= results.LATE_S for s in delays_s)
    if not late:
        return f"{start}, none is delayed."
    return f"{start}, {late} of {len(delays_s)} run late, by at most {max(delays_s):.0f} s."
