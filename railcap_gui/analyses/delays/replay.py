"""One simulated day as planned trains, to be checked, charted and played."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from railcap_gui.analyses.plan_views import views_of_trains
from railcap_gui.analyses.playback import Journey, Playback
from railcap_gui.analyses.result import Chart
from railcap_gui.analyses.train_charts import OCCUPATION
from railcap_gui.operations.checker import verify
from railcap_gui.operations.late_running.simulation import Day, Simulation
from railcap_gui.operations.planned_trains import PlannedTrain, planned_trains

TYPICAL, BAD, THE_DAY = "Typical day", "Bad day", "The day"


class Replay(NamedTuple):
    title: str
    playback: Playback
    chart: Chart | None


def trains_of(day: Day, by_s: float = 0.0) -> list[PlannedTrain]:
    """Moved on the clock. The delay of each is its lateness at the end of its run."""
    outcomes, found = iter(day.outcomes), []
    for turn, trip in enumerate(day.trips):
        late_s = {o.member.train: o.late_out_s for o in islice(outcomes, len(trip.duty.members))}
        for train in planned_trains([trip.slot(by_s)]):
            member = train.member
            delay_s = late_s[member.train]
            if not trip.duty.planned:  # One duty stands for all of a row's trains.
                member = member._replace(train=replace(member.train, number=-1 - turn))
            found.append(replace(train, member=member, delay_s=delay_s, waits=()))
    return found


def checked_trains(simulation: Simulation, day: Day) -> list[PlannedTrain]:
    """On the clock of the plan."""
    trains = trains_of(day, -day.number * simulation.period_s * simulation.repeats)
    verify(simulation.inputs, trains, None)
    return trains


def replay_of(title: str, simulation: Simulation, trains: Sequence[PlannedTrain]) -> Replay:
    derived = simulation.inputs.derived
    _, charts = views_of_trains(derived, trains, by_delay=True)
    # Changes of platform show only there, so it is preferred wherever there is much choice.
    if any(len(station.tracks) > 2 for station in derived.stations.all):
        charts.sort(key=lambda chart: chart.title != OCCUPATION)
    journeys = [
        Journey(_labelled(train), train.path.train.length_m, train.timing) for train in trains
    ]
    chart = charts[0]._replace(title=title) if charts else None
    return Replay(title, Playback(journeys, derived.sections), chart)


def _labelled(train: PlannedTrain) -> str:
    """With the minutes by which it is late in the end."""
    return train.name + f" +{train.delay_s / 60:.0f}" * (train.delay_s >= 60)


def with_neighbours(simulation: Simulation, day: Day, days: Iterable[Day]) -> list[PlannedTrain]:
    """With the trains of other periods that are there at the same time, and may be waited for."""
    trains = checked_trains(simulation, day)
    if not (simulation.repeats and trains):
        return trains
    start_s, end_s = min(t.timing.start_s for t in trains), max(t.timing.end_s for t in trains)
    reach = (end_s - start_s) // simulation.period_s + 1
    near = (other for other in days if 0 < abs(other.number - day.number) <= reach)
    others = (t for other in near for t in trains_of(other, -day.number * simulation.period_s))
    return trains + [t for t in others if t.timing.start_s < end_s and start_s < t.timing.end_s]
