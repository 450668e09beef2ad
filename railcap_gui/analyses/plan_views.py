"""What the plan and its capacity both show: their trains in charts and on the drawing."""

from collections.abc import Sequence
from dataclasses import dataclass

from railcap_gui.analyses import planned_results as results
from railcap_gui.analyses.line_chart import RunLine, line_chart, lines_of
from railcap_gui.analyses.playback import Journey, Playback
from railcap_gui.analyses.result import Category, Chart
from railcap_gui.analyses.train_charts import Shown, occupation_chart
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.planned_trains import PlannedTrain
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.model import TrafficRow

CUT_BY_CLOCK = (
    "This computer was too slow or too busy to finish the search within the time limit, so another "
    "run may give a different answer."
)


@dataclass(frozen=True)
class PlanView:
    """All that the Plan panel needs to show a plan along another line, play it and export it."""

    playback: Playback
    legend: Sequence[Category]
    lines: Sequence[RunLine]
    rows: Sequence[TrafficRow] = ()

    def chart(self, derived: Derived, line: RunLine) -> Chart:
        return line_chart(derived, line, self.playback.journeys, self.legend)


def views_of(plan: Plan, rows: Sequence[TrafficRow] = ()) -> tuple[PlanView, list[Chart]]:
    timed = not plan.compressed and any(t.member.train.timetabled for t in plan.trains)
    return views_of_trains(plan.inputs.derived, plan.trains, timed, plan.cycle_s, rows)


def views_of_trains(
    derived: Derived,
    trains: Sequence[PlannedTrain],
    by_delay: bool,
    cycle_s: float | None = None,
    rows: Sequence[TrafficRow] = (),
) -> tuple[PlanView, list[Chart]]:
    """Trains are coloured by their delay, or else by their class."""
    shown, legend = results.shown(trains), list(results.DELAY_LEGEND)
    if not by_delay:
        classes = list(dict.fromkeys(train.path.train.name for train in trains))
        shown = [one._replace(category=classes.index(one.path.train.name)) for one in shown]
        legend = [Category(name) for name in classes]
    shown = _with_repeats(shown, cycle_s) if cycle_s else shown
    journeys = [Journey(t.name, t.path.train.length_m, t.timing, t.category) for t in shown]
    lines = lines_of(derived, [train.path for train in trains])
    view = PlanView(Playback(journeys, derived.sections), legend, lines, rows)
    occupation = occupation_chart(derived, shown, legend)
    diagram = [view.chart(derived, line) for line in lines[:1]]
    # At a single station the platforms say most, and along a line the diagram does.
    charts = occupation + diagram if len(derived.stations.all) == 1 else diagram + occupation
    return view, charts


def _with_repeats(shown: Sequence[Shown], cycle_s: float) -> list[Shown]:
    """Where a run outlasts the cycle, the trains of one cycle alone would seem never to meet."""
    longest_s = max((one.timing.end_s - one.timing.start_s for one in shown), default=0.0)
    laps = min(int(2 * longest_s // cycle_s) + (len(shown) <= 4), 400 // max(len(shown), 1))
    return [
        one._replace(
            timing=one.timing.shifted(by_s),
            occupations=[
                t._replace(start_s=t[1] + by_s, end_s=t[2] + by_s) for t in one.occupations
            ],
        )
        for by_s in (lap * cycle_s for lap in range(laps + 1))
        for one in shown
    ]
