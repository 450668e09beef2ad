"""What the plan and its capacity both show: their trains in charts and on the drawing."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from railcap_gui.analyses import planned_results as results
from railcap_gui.analyses.line_chart import RunLine, line_chart, lines_of
from railcap_gui.analyses.playback import Journey, Playback
from railcap_gui.analyses.result import Category, Chart
from railcap_gui.analyses.train_charts import Shown, occupation_chart
from railcap_gui.caveat import Caveat
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.planned_trains import PlannedTrain
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.model import TrafficRow

_MOST_COLOURS = 7
CUT_BY_CLOCK = Caveat(
    "This computer was too slow or too busy to finish the search within the time limit, so another "
    "run may give a different answer.",
    "Raise the time limit.",
)


@dataclass(frozen=True)
class PlanView:
    """All that the Plan panel needs to show a plan along another line, play it and export it."""

    playback: Playback
    legend: Sequence[Category]
    lines: Sequence[RunLine]
    rows: Sequence[TrafficRow]
    tracks: Mapping[str, Sequence[str]]
    """For each train, those of its main station."""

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
    """Trains are coloured by their delay, or else by their row or class."""
    shown, legend = results.shown(trains), list(results.DELAY_LEGEND)
    if not by_delay:
        kinds = [train.member.movement.name for train in trains]
        if len(set(kinds)) > _MOST_COLOURS:
            kinds = [train.path.train.name for train in trains]
        names = list(dict.fromkeys(kinds))
        shown = [t._replace(category=names.index(k)) for t, k in zip(shown, kinds, strict=True)]
        legend = [Category(name) for name in names]
    shown = _with_repeats(shown, cycle_s) if cycle_s else shown
    journeys = [Journey(t.name, t.path.train.length_m, t.timing, t.category) for t in shown]
    lines = lines_of(derived, [train.path for train in trains])
    tracks = {
        train.name: [track.name for track in derived.stations.of(train.path.track).tracks]
        for train in trains
        if train.path.track
    }
    view = PlanView(Playback(journeys, derived.sections), legend, lines, rows, tracks)
    occupation = occupation_chart(derived, shown, legend)
    diagram = [view.chart(derived, line) for line in lines[:1]]
    # At a single station the platforms say most, and along a line the diagram does.
    called_at = {track.name: track for train in trains if (track := train.path.track)}
    busiest = Counter(map(derived.stations.of, called_at.values())).most_common(1)
    is_station = any(count >= max(3, len(called_at) / 2) for _, count in busiest)
    return view, occupation + diagram if is_station else diagram + occupation


def _with_repeats(shown: Sequence[Shown], cycle_s: float) -> list[Shown]:
    """Where a run outlasts the cycle, the trains of one cycle alone would seem never to meet."""
    longest_s = max((one.timing.end_s - one.timing.start_s for one in shown), default=0.0)
    laps = min(int(1.5 * longest_s // cycle_s) + (len(shown) <= 4), 400 // max(len(shown), 1))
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
