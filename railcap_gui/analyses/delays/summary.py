"""Many days with late trains, as a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from railcap_gui.analyses.caveats import timed_run_warnings
from railcap_gui.analyses.delays.lateness import lateness_table, lateness_warnings
from railcap_gui.analyses.delays.places import Places, causes
from railcap_gui.analyses.delays.replay import BAD, TYPICAL, Replay, replay_of, with_neighbours
from railcap_gui.analyses.delays.sampling import Measurement, measured, runs_for, simulation_of
from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.analyses.delays.tally import Tally, interval
from railcap_gui.analyses.plan_views import CUT_BY_CLOCK
from railcap_gui.analyses.result import (
    Axis,
    Box,
    Category,
    Chart,
    Column,
    Figure,
    Result,
    Table,
    Value,
)
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.operations.late_running.simulation import Simulation
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S
from railcap_gui.wording import counted, listed

TITLE = "Delays"
_BAD_QUANTILE = 0.95
_FEWEST_SHOWN = 3


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` lists the `Replay`s."""
    runs = runs_for(inputs)
    simulation = simulation_of(inputs, progress)

    def report(so_far: Measurement) -> None:
        done = so_far.tally.days
        interim = None if done < _FEWEST_SHOWN else lambda: result_of(inputs, simulation, so_far)
        progress(0.3 + 0.7 * done / runs, f"Run {done:,} of {runs:,}", interim)

    found = measured(simulation, inputs, runs, report=report)
    shown = [] if found.jam else _replays(simulation, found)
    return result_of(inputs, simulation, found, shown)


def _replays(simulation: Simulation, found: Measurement) -> list[Replay]:
    """Of the days that were kept, those nearest to the middle one and to one bad day in twenty."""
    shown = []
    for title, quantile in ((TYPICAL, 0.5), (BAD, _BAD_QUANTILE)):
        off_s = np.abs(np.array(found.means_s) - np.quantile(found.means_s, quantile))
        days = [(off_s[n], n) for n, day in enumerate(found.kept) if day.trips]
        # The first and the last lack the trains of one of their neighbours.
        inner = days[1:-1] if simulation.repeats else days
        if days:
            trains = with_neighbours(simulation, found.kept[min(inner or days)[1]], found.kept)
            shown.append(replay_of(title, simulation, trains))
    return shown


def per_run(simulation: Simulation) -> str:
    """A timetable may cover only a part of the day, so its span is named."""
    hours = simulation.period_s / HOUR_S
    if hours == 1:
        return "an hour"
    return f"in {hours:.3g} h" if hours >= 2 else f"in {60 * hours:.0f} min"


def result_of(
    inputs: Inputs, simulation: Simulation, found: Measurement, replays: Sequence[Replay] = ()
) -> Result:
    settings, derived = inputs.settings.get(DelaySettings), simulation.inputs.derived
    tally, plan = found.tally, simulation.plan
    places = Places(derived, found.jam or tally, "" if found.jam else per_run(simulation))
    figures = _figures(found, settings, places, runs_for(inputs) if found.jam else tally.days)
    charts = [] if found.jam else [_class_chart(tally), *(r.chart for r in replays if r.chart)]
    return Result(
        TITLE,
        figures,
        headline=_headline(simulation, found, places),
        tables=[] if found.jam else [_class_table(tally), *places.tables(), lateness_table(inputs)],
        charts=charts,
        overlays=[places.queue_overlay()] if found.jam else places.overlays(),
        highlights=places.highlights(),
        not_carried=plan.not_carried,
        warnings=warnings(inputs, simulation, found),
        notes=_notes(simulation, settings),
        data=_data(found, places),
        extra=replays,
    )


def _figures(
    found: Measurement, settings: DelaySettings, places: Places, runs: int
) -> list[Figure]:
    total, steady = found.tally.total, not found.jam and found.tally.total.trains > 0

    def mean(key: str, name: str, label: str, unit: str, digits: int, **more: Any) -> Figure:
        value = total.mean(getattr(total, name)) if steady else None
        samples = found.samples(name) if steady else ()
        return Figure(key, label, value, unit, digits, samples=samples, **more)

    return [
        mean(
            "knock_on_s",
            "knock_on_s",
            "Knock-on delay",
            "s",
            1,
            better="low",
            hint="The time that a train loses to other trains, on average. What it takes over at "
            "a turnround counts too. The likely range is its 95% interval",
        ),
        mean(
            "punctuality",
            "punctual",
            "Punctuality",
            "%",
            1,
            better="high",
            hint=f"Trains that end or leave the layout at most {settings.punctual_min:g} min late",
        ),
        mean("late_in_s", "late_in_s", "Lateness in", "s", 0, hint="Per train, as it enters"),
        mean(
            "late_out_s",
            "late_out_s",
            "Lateness out",
            "s",
            0,
            better="low",
            hint="Per train, where it ends or leaves. Below lateness in, trains catch up here",
        ),
        Figure(
            "bad_day_knock_on_s",
            "Knock-on delay on a bad day",
            float(np.quantile(found.means_s, _BAD_QUANTILE)) if steady and runs >= 20 else None,
            "s",
            hint="Per train. One run in twenty is worse",
        ),
        mean(
            "changed_platforms",
            "changed_track",
            "Changes of platform",
            "%",
            1,
            hint="Trains that stop at another track than planned",
        ),
        Figure(
            "worst_place",
            "Most waited for",
            places.causes[0].name if places.causes else None,
            hint="The switch or track that costs trains most time",
        ),
        Figure("runs", "Runs", runs, hint="Random days, or periods of traffic that repeats"),
    ]


def jam_text(simulation: Simulation, jam: Tally) -> str:
    worst = causes(simulation.inputs.derived, jam)
    return f"Queues grow without end{f' in front of {worst[0].in_words}' if worst else ''}"


def _headline(simulation: Simulation, found: Measurement, places: Places) -> str:
    if found.jam:
        return f"{jam_text(simulation, found.jam)}: this layout cannot keep up with the traffic."
    total = found.tally.total
    if not total.trains:
        return "No train ran on these days: raise the number of runs."
    punctual = f"{total.mean(total.punctual):.0%} are punctual"
    if not places.causes:
        return f"No train loses time to another, and {punctual}."
    mean_s, bounds = total.mean(total.knock_on_s), interval(found.samples())
    digits = int(mean_s < 10)
    within = f" (likely {bounds[0]:,.{digits}f} to {bounds[1]:,.{digits}f} s)" if bounds else ""
    return (
        f"A train loses {mean_s:,.{digits}f} s to others on average{within}, most of all at "
        f"{places.causes[0].in_words}. Of all trains, {punctual}."
    )


def _class_table(tally: Tally) -> Table:
    times = [Column(label, "s") for label in ("Lateness in", "Knock-on", "Lateness out")]
    shares = [Column("Punctual in", "%"), Column("Punctual out", "%")]
    rows: list[Sequence[Value]] = [
        (
            name,
            *map(s.mean, (s.late_in_s, s.knock_on_s, s.late_out_s, s.punctual_in, s.punctual)),
        )
        for name, s in tally.by_class.items()
    ]
    return Table("By class", [Column("Class"), *times, *shares], rows)


def _class_chart(tally: Tally) -> Chart:
    legend = [
        Category("Lateness in", "neutral"),
        Category("Knock-on", "bad"),
        Category("Lateness out", "accent"),
    ]
    boxes, by_class = [], tally.by_class
    for x, (name, sums) in enumerate(by_class.items()):
        for n, total_s in enumerate((sums.late_in_s, sums.knock_on_s, sums.late_out_s)):
            left, mean_s = x - 0.36 + 0.24 * n, sums.mean(total_s)
            hint = f"{name}, {legend[n].label.lower()}: {mean_s:,.0f} s"
            boxes.append(Box((left, left + 0.22), (0, mean_s), n, hint=hint))
    x_axis = Axis(ticks=list(enumerate(by_class)))
    return Chart("Lateness in and out", x_axis, Axis("Per train", "s"), legend, boxes)


def warnings(
    inputs: Inputs, simulation: Simulation, found: Measurement | None = None
) -> list[Caveat]:
    settings, plan = inputs.settings.get(DelaySettings), simulation.plan
    said = []
    if found and found.keeps_order and settings.dispatching != "planned_order":
        said.append(
            Caveat(
                "The layout is so full that changing the order of trains does more harm than "
                "good, so the planned order was kept.",
                "Run fewer trains, or add track.",
                Weight.SLIGHT,
            )
        )
    left_out = [d.working.name for d in simulation.duties if not d.planned]
    tolerance_s = 60 * inputs.settings.get(PlanSettings).tolerance_min
    if left_out:
        said.append(
            Caveat(
                f"The plan has no room for {listed(left_out, 3)}. Here they run all the same, and "
                "their waiting counts as knock-on delay.",
                "The operating plan shows where.",
                Weight.DECISIVE,
            )
        )
    elif late := plan.too_late(tolerance_s):
        said.append(
            Caveat(
                f"Even the plan runs {counted(len(late), 'train')} too late. The delay that it "
                "gives them is in punctuality and lateness out, and not in knock-on delay.",
                "The operating plan shows where.",
            )
        )
    if (
        found
        and settings.random_arrivals
        and all(row.timetabled for row in inputs.timetable.running)
    ):
        said.append(
            Caveat("All trains have times, so none arrives at random.", "Clear a service's time.")
        )
    return [
        *said,
        *(lateness_warnings(inputs) if found else ()),
        *plan.notes,
        *timed_run_warnings(inputs),
        *inputs.warnings(),
        *[CUT_BY_CLOCK] * plan.cut_by_clock,
    ]


def _notes(simulation: Simulation, settings: DelaySettings) -> list[str]:
    notes = [
        "The signaller knows of each train ten minutes ahead, and makes no mistakes. A train that "
        "is held outside the layout enters at speed."
    ]
    if simulation.repeats:
        notes.append(
            f"The traffic runs without a break. Each run is {simulation.period_s / 60:g} min of "
            "it, after a warm-up."
        )
    if settings.random_arrivals:
        notes.append("A train that arrives at random is late only by what it loses here.")
    return notes


def _data(found: Measurement, places: Places) -> dict[str, Any]:
    tally, total = found.tally, found.tally.total
    if found.jam:
        lists = ("places", "waiting_places", "classes", "who_delays_whom")
        return {"queues_grow": True, "knock_on_interval_s": None, **{key: [] for key in lists}}
    pairs = sorted(((sum(own.values()), *pair) for pair, own in tally.pairs_s.items()))[::-1]
    bounds = interval(found.samples())
    return {
        "queues_grow": False,
        "knock_on_interval_s": list(bounds) if bounds else None,
        "places": [{"name": c.name, "knock_on_s": total.mean(c.seconds)} for c in places.causes],
        "waiting_places": [
            {"name": text, "knock_on_s": total.mean(seconds)} for text, _, seconds in places.waits
        ],
        "classes": [
            {
                "name": name,
                "late_in_s": sums.mean(sums.late_in_s),
                "knock_on_s": sums.mean(sums.knock_on_s),
                "late_out_s": sums.mean(sums.late_out_s),
                "punctuality": sums.mean(sums.punctual),
            }
            for name, sums in tally.by_class.items()
        ],
        "who_delays_whom": [
            {"cause": cause, "train": train, "knock_on_s": total.mean(seconds)}
            for seconds, cause, train in pairs
        ],
    }
