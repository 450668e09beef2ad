"""Runs the days: a warm-up, the days that count, and a look at whether the queues clear."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import ceil, inf

from railcap_gui.analyses.delays.lateness import lateness_of
from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.analyses.delays.tally import Tally
from railcap_gui.errors import InputError
from railcap_gui.operations.late_running.losses import Outcome
from railcap_gui.operations.late_running.random_days import RandomDays
from railcap_gui.operations.late_running.simulation import (
    LONG_WAIT_S,
    Day,
    JammedError,
    Simulation,
)
from railcap_gui.progress import Progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S

_USUAL_TRAINS = 4000
_WARM_UP_S = 6 * HOUR_S
_WATCHED_S = 200 * HOUR_S
"""A queue that has not cleared once in so long is taken never to clear."""
_LONGEST_S = 1e9
"""Beyond this, the clock is too coarse to tell blocking times apart."""
_BATCHES, _REPEATING_BATCHES = 100, 20
"""One period hands its queues to the next, so those need long batches to be independent."""
_CROWDED_S = 60.0
"""Of knock-on delay per train."""
_KEPT_DAYS = 40
_KEPT_TRAINS = 10_000


@dataclass
class Measurement:
    tally: Tally
    keeps_order: bool
    batches: int = 0
    """Those that have been begun."""
    means_s: "array[float]" = field(default_factory=lambda: array("d"))
    """Knock-on delay per train on each day."""
    kept: list[Day] = field(default_factory=list)
    """The first days, to choose from for playback."""
    jam: Tally | None = None
    """Of the trains in the queue, if it grows without end."""

    @property
    def knock_on_s(self) -> float:
        total = self.tally.total
        return inf if self.jam else total.mean(total.knock_on_s)

    def samples(self, name: str = "knock_on_s") -> list[float]:
        return self.tally.samples(name, self.batches)


def simulation_of(inputs: Inputs, progress: Progress) -> Simulation:
    settings = inputs.settings.get(DelaySettings)
    return Simulation(
        inputs,
        settings.change_platform,
        settings.random_arrivals,
        lambda done, _: progress(0.3 * done, "Planning"),
    )


def runs_for(inputs: Inputs) -> int:
    """The same for every layout, so that their days can be compared one by one."""
    timetable = inputs.timetable
    usual = min(max(round(_USUAL_TRAINS / max(sum(timetable.counts), 1) / 10) * 10, 10), 250)
    runs = inputs.settings.get(DelaySettings).runs or usual
    if timetable.repeats and runs > (most := max(int(_LONGEST_S / timetable.period_s), 10)):
        raise InputError(f"with so long a period, runs must be at most {most:,}, and not {runs:,}")
    return runs


def measured(
    simulation: Simulation,
    inputs: Inputs,
    runs: int,
    traffic: float = 1.0,
    report: Callable[[Measurement], None] = lambda _: None,
) -> Measurement:
    settings = inputs.settings.get(DelaySettings)
    days = RandomDays(inputs, lateness_of(inputs), settings.seed, settings.random_arrivals, traffic)
    is_planned = traffic <= 1 and not (settings.random_arrivals or simulation.plan.unplaced)

    def attempt(keeps_order: bool, report: Callable[[Measurement], None]) -> Measurement:
        found = Measurement(Tally(60 * settings.punctual_min), keeps_order)
        stream = simulation.days(days, keeps_order)
        try:
            _measure(found, stream, simulation, runs, is_planned, report)
        except JammedError as error:
            found.jam = _tally_of(error.outcomes)
        return found

    found = attempt(settings.dispatching == "planned_order", report)
    if found.keeps_order or not is_planned or found.knock_on_s < _CROWDED_S:
        return found
    # Near capacity the plan's own order may be the only good one, and a signaller knows that.
    in_order = attempt(True, report if found.jam else lambda _: None)
    return min(found, in_order, key=lambda one: one.knock_on_s)


def _measure(
    found: Measurement,
    stream: Iterator[Day],
    simulation: Simulation,
    runs: int,
    is_planned: bool,
    report: Callable[[Measurement], None],
) -> None:
    repeats, period_s = simulation.repeats, simulation.period_s
    batches = min(runs, _REPEATING_BATCHES if repeats else _BATCHES)
    for _ in islice(stream, ceil(_WARM_UP_S / period_s) * repeats):
        pass
    for number, day in enumerate(islice(stream, runs)):
        found.batches = number * batches // runs + 1
        found.tally.add(day.outcomes, found.batches - 1)
        lost_s = sum([outcome.knock_on_s for outcome in day.outcomes])
        found.means_s.append(lost_s / max(len(day.outcomes), 1))
        if number < _KEPT_DAYS and (not number or number * len(day.trips) < _KEPT_TRAINS):
            found.kept.append(day)
        report(found)
        last = day
    # The planned order is that of a plan that repeats, so its queues always clear.
    if not repeats or (is_planned and found.keeps_order):
        return
    watched = ceil(_WATCHED_S / period_s)
    # Traffic that has no plan may be too much by a little, which a few runs would not show.
    for last in islice(stream, 0 if is_planned else max(watched // 2 - runs, 0)):  # noqa: B007
        pass
    queued = _queued(last.outcomes)
    for day in islice(stream, max(watched, 20) if queued else 0):
        still = _queued(day.outcomes)
        cleared = {o.member.train.index for o in day.outcomes} - still.keys()
        queued = {row: still.get(row, one) for row, one in queued.items() if row not in cleared}
        if not queued:
            return
    found.jam = _tally_of(list(queued.values())) if queued else None


def _queued(outcomes: Sequence[Outcome]) -> dict[int, Outcome]:
    """A train of each row of which all had a long wait."""
    free = {o.member.train.index for o in outcomes if o.knock_on_s < LONG_WAIT_S}
    return {o.member.train.index: o for o in outcomes if o.member.train.index not in free}


def _tally_of(outcomes: Sequence[Outcome]) -> Tally:
    tally = Tally()
    tally.add(outcomes)
    return tally
