"""Knock-on delay against traffic, from half to one and a half times that entered."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

from msgspec.structs import replace as changed

from railcap_gui.analyses.delays.sampling import Measurement, measured, runs_for, simulation_of
from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.analyses.delays.summary import warnings
from railcap_gui.analyses.delays.tally import interval
from railcap_gui.analyses.result import Axis, Category, Chart, Column, Curve, Dot, Result, Table
from railcap_gui.caveat import Caveat
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S, TrafficSettings
from railcap_gui.wording import listed

TITLE = "Knock-on delay against traffic"
SHARES = (0.5, 0.75, 1.0, 1.25, 1.5)
_PLANNING_S = 2.0
_REPLANNED = "Less traffic leaves out trains at random. More traffic is planned anew."
_AT_RANDOM = (
    "Less traffic leaves out trains at random. More adds trains like those entered at random "
    "times, with no place in the plan; a timetable made for them would do better."
)


class Level(NamedTuple):
    share: float
    """Of the traffic as entered."""
    trains_per_hour: float
    knock_on_s: float | None
    """None where queues grow without end."""
    interval_s: tuple[float, float] | None = None
    punctuality: float | None = None


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` lists the `Level`s."""
    runs, timetable = runs_for(inputs), inputs.timetable
    simulation = simulation_of(inputs, progress)
    per_hour = sum(timetable.counts) * HOUR_S / timetable.period_s
    has_times = any(row.timetabled for row in timetable.running)
    replans = not (has_times or inputs.settings.get(DelaySettings).random_arrivals)
    notes = [_REPLANNED] * replans + [_AT_RANDOM] * has_times
    levels: list[Level] = []
    said: list[Caveat] = []

    def at(share: float) -> Measurement:
        if share == 1:  # It gets all the runs, so that it has the figure shown elsewhere.
            return measured(simulation, inputs, runs)
        if replans and share > 1:
            own = _scaled(inputs, share)
            return measured(simulation_of(own, no_progress), own, ceil(runs / 2))
        # Trains that have no place in the plan take longest to dispatch.
        return measured(
            simulation, inputs, ceil(runs / (4 if has_times and share > 1 else 2)), share
        )

    def result() -> Result:
        return _result(levels, simulation.plan.not_carried, said, notes)

    for number, share in enumerate(SHARES):
        level = Level(share, share * per_hour, None)
        # More traffic cannot clear a queue that less does not.
        if share <= 1 or levels[-1].knock_on_s is not None:
            done = 0.3 + 0.7 * number / len(SHARES)
            progress(done, f"{share:.0%} of the traffic", result if levels else None)
            found = at(share)
            said = warnings(inputs, simulation, found) if share == 1 else said
            if not found.jam:
                total = found.tally.total
                means = total.mean(total.knock_on_s), total.mean(total.punctual)
                level = Level(*level[:2], means[0], interval(found.samples()), means[1])
        levels.append(level)
    return result()


def _scaled(inputs: Inputs, share: float) -> Inputs:
    """The same services in a shorter period."""
    timetable, planning = inputs.timetable, inputs.settings.get(PlanSettings)
    limit_s = min(planning.time_limit_s, _PLANNING_S)
    settings = inputs.settings.with_section(changed(planning, time_limit_s=limit_s, pins=()))
    settings = settings.with_section(TrafficSettings(timetable.period_s / 60 / share))
    rows = tuple(changed(row, every_min=None) for row in timetable.rows)
    return replace(inputs, traffic=rows, settings=settings).using(inputs.derived)


def _result(
    levels: Sequence[Level],
    not_carried: Sequence[tuple[str, str]],
    said: Sequence[Caveat],
    notes: Sequence[str],
) -> Result:
    return Result(
        "Delays against traffic",
        headline=headline_of({"": levels}),
        tables=[table_of({"": levels})],
        charts=[chart_of({"": levels})],
        not_carried=not_carried,
        warnings=said,
        notes=notes,
        data={
            "curve": [
                {
                    "traffic": level.share,
                    "trains_per_hour": level.trains_per_hour,
                    "knock_on_s": level.knock_on_s,
                    "knock_on_interval_s": level.interval_s and list(level.interval_s),
                    "punctuality": level.punctuality,
                }
                for level in levels
            ]
        },
        extra=list(levels),
    )


def headline_of(curves: Mapping[str, Sequence[Level]]) -> str:
    if len(curves) == 1:
        (name, levels), *_ = curves.items()
        return f"{name}: " * bool(name) + _alone(levels)
    jams: dict[float, list[str]] = {}
    for name, levels in curves.items():
        for level in [level for level in levels if level.knock_on_s is None][:1]:
            jams.setdefault(level.share, []).append(name)
    said = [f"at {share:.0%} of the traffic in {listed(jams[share])}" for share in sorted(jams)]
    said = [f"Queues grow without end {listed(said)}."] * bool(said)
    ends = {name: own[-1].knock_on_s for name, own in curves.items()}
    if steady := [f"{s:,.0f} s in {name}" for name, s in ends.items() if s is not None]:
        said.append(f"At {SHARES[-1]:.0%} of the traffic, a train loses {listed(steady)}.")
    return " ".join(said)


def _alone(levels: Sequence[Level]) -> str:
    steady = [level for level in levels if level.knock_on_s is not None]
    if not steady:
        return f"Queues grow without end even at {levels[0].share:.0%} of the traffic."
    shown = [level for level in steady if level.share == 1 or level is steady[-1]]
    text = " and ".join(f"{one.knock_on_s:,.0f} s at {one.share:.0%}" for one in shown)
    jams = [level for level in levels if level.knock_on_s is None][:1]
    more = "".join(f"; at {one.share:.0%}, queues grow without end" for one in jams)
    return f"A train loses {text} of the traffic{more}."


def table_of(curves: Mapping[str, Sequence[Level]]) -> Table:
    columns = [Column("Traffic", "%"), Column("Trains an hour", "", 1)]
    columns += [Column("Knock-on", "s"), Column("95% from", "s"), Column("to", "s")]
    named = len(curves) > 1
    rows = [
        (
            *[name] * named,
            *level[:2],
            "queues grow" if level.knock_on_s is None else level.knock_on_s,
            *(level.interval_s or (None, None)),
            level.punctuality,
        )
        for name, levels in curves.items()
        for level in levels
    ]
    columns = [*[Column("Alternative")] * named, *columns, Column("Punctuality", "%")]
    return Table("Levels of traffic", columns, rows)


def chart_of(curves: Mapping[str, Sequence[Level]]) -> Chart:
    """By the name of the alternative. A dashed line leaves the chart where queues start to grow."""
    most_s = max((one.knock_on_s or 0.0 for own in curves.values() for one in own), default=0.0)
    top_s = 1.25 * max(most_s, 1.0)
    lines, dots = [], []
    for category, (name, levels) in enumerate(curves.items()):
        points: list[tuple[float, float]] = []
        for share, per_hour, knock_on_s, bounds, _ in levels:
            at = f"{name}: " * bool(name) + f"{per_hour:.1f} trains/h"
            if knock_on_s is None:
                end = 100 * share, top_s
                lines += (
                    [Curve([points[-1], end], category, key=name, dashed=True)] if points else []
                )
                hint = f"{at}, queues grow without end"
                dots.append(Dot(end, category, "queues grow", name, hint, emphasised=True))
                break
            points.append((100 * share, knock_on_s))
            within = f" ({bounds[0]:,.0f} to {bounds[1]:,.0f})" if bounds else ""
            dots.append(Dot(points[-1], category, "", name, f"{at}, {knock_on_s:,.0f} s{within}"))
        lines += [Curve(points, category, key=name)] if len(points) > 1 else []
    ticks = [(100 * share, f"{share:.0%}" if share != 1 else "as entered") for share in SHARES]
    return Chart(
        TITLE,
        Axis("Traffic", ticks=ticks),
        Axis("Knock-on delay per train", "s"),
        [Category(name) for name in curves],
        curves=lines,
        dots=dots,
    )
