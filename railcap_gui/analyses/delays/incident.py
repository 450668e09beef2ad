"""One incident: some track is closed for a time, on a day when no train is late otherwise."""

from collections.abc import Iterator
from itertools import islice
from math import ceil

from railcap_gui.analyses.delays.places import Places
from railcap_gui.analyses.delays.replay import THE_DAY, replay_of, trains_of
from railcap_gui.analyses.delays.settings import DelaySettings, IncidentSettings
from railcap_gui.analyses.delays.summary import warnings
from railcap_gui.analyses.delays.tally import Tally
from railcap_gui.analyses.result import (
    Axis,
    Box,
    Category,
    Chart,
    Column,
    Dot,
    Figure,
    Overlay,
    Result,
    Table,
    format_value,
)
from railcap_gui.analyses.strokes import resource_marks
from railcap_gui.errors import InputError
from railcap_gui.operations.checker import verify
from railcap_gui.operations.late_running.losses import Outcome
from railcap_gui.operations.late_running.random_days import Lateness, RandomDays
from railcap_gui.operations.late_running.simulation import Day, Simulation
from railcap_gui.operations.late_running.trips import Closure
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S
from railcap_gui.wording import counted, nearest

LATENESS = "Lateness through the day"
_LATE_S = 60.0
_WATCHED_H = 24


def sections_named(derived: Derived, name: str) -> tuple[str, tuple[int, ...]]:
    """With the name as the layout spells it. A station track may be several sections."""
    sections = derived.sections
    found: dict[str, tuple[str, tuple[int, ...]]]
    found = {own.casefold(): (own, (n,)) for n, own in enumerate(sections.names)}
    for track in derived.net.tracks:
        own = f"track {track.name}", tuple({sections.of[segment_of(s)]: 0 for s in track.steps})
        found[own[0].casefold()] = own
        found.setdefault(track.name.casefold(), own)
    if not name:
        raise InputError("choose the switch or track that is closed")
    if name.casefold() not in found:
        hint = nearest(name, sections.names)
        raise InputError(f'this layout has no switch or track "{name}" to close{hint}')
    return found[name.casefold()]


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` lists one `Replay`."""
    incident, settings = (inputs.settings.get(IncidentSettings), inputs.settings.get(DelaySettings))
    name, sections = sections_named(inputs.derived, incident.place)
    simulation = Simulation(
        inputs, settings.change_platform, report=lambda done, _: progress(0.8 * done, "Planning")
    )
    if simulation.plan.unplaced:
        raise InputError("the traffic does not fit even with all track open; see Plan")
    start_s = inputs.timetable.start_s if incident.start_s is None else incident.start_s
    end_s = start_s + 60 * incident.duration_min
    _require_traffic(simulation, start_s, end_s)
    by_s = _lead_s(simulation, start_s)
    calm = RandomDays(inputs, [Lateness()] * len(inputs.timetable.rows))
    closure = Closure(sections, start_s + by_s, end_s + by_s)
    keeps_order = settings.dispatching == "planned_order"
    days, recovers = _until_recovered(
        simulation, simulation.days(calm, keeps_order, closure), closure
    )
    if not (recovers or keeps_order):  # Near capacity, only the plan's own order leads back to it.
        days, recovers = _until_recovered(simulation, simulation.days(calm, True, closure), closure)
    timed = [
        (timing.exit_s - by_s, outcome)
        for day in days
        for timing, outcome in zip(
            (timing for trip in day.trips for timing in trip.slot().timings),
            day.outcomes,
            strict=True,
        )
    ]
    hit = sorted((pair for pair in timed if pair[1].knock_on_s >= 0.5), key=lambda pair: pair[0])
    last_s = max((at_s for at_s, one in hit if one.added_s > _LATE_S), default=end_s)
    recovery_s = max(0.0, last_s - end_s) if recovers else None
    tally = Tally()
    tally.add(outcome for _, outcome in timed)
    places = Places(simulation.inputs.derived, tally)
    trains = [train for day in days for train in trains_of(day, -by_s)]
    # The same names and numbers come round in each period, and the checker reads links by them.
    for day in days[: 2 * _WATCHED_H]:
        verify(simulation.inputs, trains_of(day, -day.number * simulation.period_s), None)
    from_s, until_s = start_s - 600, max([end_s, *(at_s for at_s, _ in hit)]) + 600
    shown = [t for t in trains if t.timing.end_s > from_s and t.timing.start_s < until_s]
    replay = replay_of(THE_DAY, simulation, shown) if shown else None
    figures = _figures([outcome for _, outcome in timed], recovery_s)
    closed = (r for section in sections for r in inputs.derived.sections.resources[section])
    marks = resource_marks(inputs.derived.net, closed)
    clock = [format_value(at_s, "clock") for at_s in (start_s, end_s)]
    return Result(
        "Incident",
        figures,
        headline=_headline(f"Closing {name} from {clock[0]} to {clock[1]}", figures),
        tables=[_trains_table(hit), *places.tables()[:2]],
        charts=[
            _chart([pair for pair in timed if from_s <= pair[0] <= until_s], start_s, end_s),
            *([replay.chart] if replay and replay.chart else []),
        ],
        overlays=[Overlay("Closed", *marks, [Category("Closed", "bad")]), *places.overlays()],
        highlights=places.highlights(),
        not_carried=simulation.plan.not_carried,
        warnings=warnings(inputs, simulation),
        notes=[
            "No train is late otherwise, and none is cancelled or turned back. The closure is "
            "known ten minutes ahead, so that no train is caught on the closed track."
        ],
        data={
            "place": name,
            "start_s": start_s,
            "end_s": end_s,
            "trains": [
                {"name": one.member.train.name, "exit_s": at_s, "delay_s": one.added_s}
                for at_s, one in hit
            ],
        },
        extra=[replay] if replay else [],
    )


def _require_traffic(simulation: Simulation, start_s: float, end_s: float) -> None:
    """That no train is delayed at a time when none runs would say nothing of the layout."""
    timings = [train.timing for train in simulation.plan.trains]
    first_s, last_s = min(t.start_s for t in timings), max(t.end_s for t in timings)
    if not simulation.repeats and (end_s <= first_s or last_s <= start_s):
        start, first, last = (format_value(s, "clock") for s in (start_s, first_s, last_s))
        raise InputError(f"no train runs at {start}; the traffic runs from {first} to {last}")


def _lead_s(simulation: Simulation, start_s: float) -> float:
    """Whole cycles by which it is put off, so that the railway is full of trains as it starts."""
    if not (cycle_s := simulation.plan.cycle_s):
        return 0.0
    full_s = max(train.timing.end_s for train in simulation.plan.trains) + HOUR_S
    return ceil((full_s - start_s) / cycle_s) * cycle_s


def _until_recovered(
    simulation: Simulation, stream: Iterator[Day], closure: Closure
) -> tuple[list[Day], bool]:
    if not simulation.repeats:
        return list(islice(stream, 1)), True
    days, calm_s = [], 0.0
    for day in stream:
        days.append(day)
        due_s = min(trip.ready_s for trip in day.trips)
        calm = due_s > closure.end_s and not any(one.knock_on_s >= 0.5 for one in day.outcomes)
        calm_s = calm_s + simulation.period_s if calm else 0.0
        if calm_s >= (simulation.plan.cycle_s or 0.0):
            return days, True
        if due_s > closure.end_s + _WATCHED_H * HOUR_S and not calm:
            break
    return days, False


def _figures(outcomes: list[Outcome], recovery_s: float | None) -> list[Figure]:
    added_s = [outcome.added_s for outcome in outcomes]
    known = recovery_s is not None
    return [
        Figure(
            "total_delay_min",
            "Total delay",
            sum(added_s) / 60 if known else None,
            "min",
            int(sum(added_s) < 600),
            hint="Of all trains against the plan, where they end or leave the layout",
        ),
        Figure(
            "recovery_min",
            "Recovery takes",
            None if recovery_s is None else recovery_s / 60,
            "min",
            hint="From the reopening until the last train that is over a minute late has gone",
        ),
        Figure(
            "delayed_trains",
            "Trains delayed",
            sum(seconds > _LATE_S for seconds in added_s) if known else None,
            hint="By more than a minute",
        ),
        Figure(
            "max_delay_min",
            "Longest delay",
            max(added_s) / 60 if known else None,
            "min",
            1,
            hint="Of any one train",
        ),
        Figure(
            "changed_platforms",
            "Changes of platform",
            sum(outcome.changed_track for outcome in outcomes) if known else None,
            hint="Trains that stop at another track than planned",
        ),
    ]


def _headline(closing: str, figures: list[Figure]) -> str:
    total_min, recovery_min, trains, _, moved = (figure.value for figure in figures)
    if recovery_min is None:
        return f"{closing} leaves trains late for more than {_WATCHED_H} hours."
    if not trains:
        more = f", with {counted(int(moved), 'change')} of platform" if moved else ""
        return f"{closing} delays no train by more than a minute{more}."
    return (
        f"{closing} delays {counted(int(trains), 'train')}, by {total_min:,.0f} min in all, and "
        f"recovery takes {recovery_min:,.0f} min."
    )


def _trains_table(hit: list[tuple[float, Outcome]]) -> Table:
    rows = [(one.member.train.name, at_s, one.added_s / 60, one.changed_track) for at_s, one in hit]
    columns = [Column("Train"), Column("Ends or leaves", "clock"), Column("Delay", "min", 1)]
    return Table("Trains delayed", [*columns, Column("Other platform")], rows)


def _chart(timed: list[tuple[float, Outcome]], start_s: float, end_s: float) -> Chart:
    legend = [Category("On time", "good"), Category("Late", "warning"), Category("Closed", "bad")]
    dots = [
        Dot(
            (at_s, one.added_s / 60),
            int(one.added_s > _LATE_S),
            hint=f"{one.member.train.name}: {one.added_s / 60:.1f} min late",
        )
        for at_s, one in timed
    ]
    top = max([1.0, *(dot.at[1] for dot in dots)])
    closed = Box((start_s, end_s), (0, top), 2, faint=True)
    x_axis = Axis("When it ends or leaves", "clock")
    return Chart(LATENESS, x_axis, Axis("Delay", "min"), legend, [closed], dots=dots)
