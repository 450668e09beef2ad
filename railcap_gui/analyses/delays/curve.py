"""Knock-on delay against traffic, from half to one and a half times that entered."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railcap_gui.analyses.delays.sampling import measured, runs_for, simulation_of
from railcap_gui.analyses.delays.summary import warnings
from railcap_gui.analyses.delays.tally import interval
from railcap_gui.analyses.result import Axis, Category, Chart, Column, Curve, Dot, Result, Table
from railcap_gui.caveat import Caveat
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S

TITLE = "Knock-on delay against traffic"
SHARES = (0.5, 0.75, 1.0, 1.25, 1.5)
_NOTE = (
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
    simulation, runs, timetable = (
        simulation_of(inputs, progress),
        runs_for(inputs),
        inputs.timetable,
    )
    per_hour = sum(timetable.counts) * HOUR_S / timetable.period_s
    levels: list[Level] = []

    def result() -> Result:
        return _result(levels, simulation.plan.not_carried, said)

    said: list[Caveat] = []
    for number, share in enumerate(SHARES):
        level = Level(share, share * per_hour, None)
        # More traffic cannot clear a queue that less does not.
        if not levels or levels[-1].knock_on_s is not None:
            progress(0.3 + 0.7 * number / len(SHARES), f"{share:.0%} of the traffic")
            # The traffic as entered gets all the runs, so that it has the figure shown elsewhere.
            found = measured(simulation, inputs, runs if share == 1 else (runs + 1) // 2, share)
            said = warnings(inputs, simulation, found) if share <= 1 else said
            if not found.jam:
                total = found.tally.total
                means = total.mean(total.knock_on_s), total.mean(total.punctual)
                level = Level(*level[:2], means[0], interval(found.samples()), means[1])
        levels.append(level)
        progress(0.3 + 0.7 * len(levels) / len(SHARES), "", result)
    return result()


def _result(
    levels: Sequence[Level], not_carried: Sequence[tuple[str, str]], said: Sequence[Caveat]
) -> Result:
    return Result(
        "Delays against traffic",
        headline=headline_of(levels),
        tables=[table_of({"": levels})],
        charts=[chart_of({"": levels})],
        not_carried=not_carried,
        warnings=said,
        notes=[_NOTE],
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


def headline_of(levels: Sequence[Level]) -> str:
    steady = [level for level in levels if level.knock_on_s is not None]
    if not steady:
        return f"Queues grow without end even at {levels[0].share:.0%} of the traffic."
    shown = [level for level in steady if level.share == 1 or level is steady[-1]]
    text = " and ".join(f"{one.knock_on_s:,.0f} s at {one.share:.0%}" for one in shown)
    jams = levels[len(steady) : len(steady) + 1]
    more = "".join(f"; at {one.share:.0%}, queues grow without end" for one in jams)
    return f"Knock-on delay per train is {text} of the traffic{more}."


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
