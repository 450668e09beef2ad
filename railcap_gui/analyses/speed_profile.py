"""One row of the traffic on its way: its speed profile and its blocking times."""

from itertools import pairwise

from railcap_gui.analyses.base import Inputs
from railcap_gui.analyses.result import (
    Axis,
    Box,
    Category,
    Chart,
    Column,
    Curve,
    Figure,
    Result,
    Table,
)
from railcap_gui.analyses.speed_chart import journey, profile_json, speed_chart, traces_of
from railcap_gui.analyses.strokes import path_highlight
from railcap_gui.errors import InputError
from railcap_gui.traffic.blocking import Timer, TimingSettings, headway_s
from railcap_gui.traffic.movements import NotCarried, movement_of
from railcap_gui.traffic.running import offsets_m
from railcap_gui.traffic.trains import train_of


def speed_profile(inputs: Inputs, index: int) -> Result:
    row, net = inputs.traffic[index], inputs.derived.net
    movement = movement_of(inputs.derived, index, row, train_of(row, inputs.classes))
    if isinstance(movement, NotCarried):
        raise InputError(f"{row.name} cannot run: {movement.reason}")
    timing = Timer(inputs.derived, inputs.settings.get(TimingSettings)).timetabled(movement)
    late_s, timing = timing.late_s, timing.shifted(-timing.entry_s)
    traces = traces_of(timing.runs, timing.exit_s)
    times = [(at_m, time_s) for at_m, time_s, _ in journey(traces)]
    boxes: list[Box] = []
    for number, (run, _, shift_m) in enumerate(traces):
        places = dict(zip(run.steps, pairwise(offsets_m(net, run.steps)), strict=True))
        for block in timing.blocks:
            stage = movement.stages[block.stage]
            if stage.run == number and block.resource >= 0 and block.step in places:
                a, b = (at_m + shift_m for at_m in places[block.step])
                hint = f"{stage.name}: {block.start_s:.0f} to {block.end_s:.0f} s"
                if boxes and (boxes[-1].hint, boxes[-1].x[1]) == (hint, a):
                    a = boxes.pop().x[0]
                boxes.append(Box((a, b), (block.start_s, block.end_s), 1, hint=hint, faint=True))

    stages = []
    for number, stage in enumerate(movement.stages):
        held = [block for block in timing.blocks if block.stage == number]
        start_s, end_s = min(b.start_s for b in held), max(b.end_s for b in held)
        stages.append((stage.name, net.length_m(stage.steps), start_s, end_s, end_s - start_s))
    columns = [Column("Route"), Column("Length", "m")]
    columns += [Column(label, "s") for label in ("Locked at", "Released at", "Blocked for")]
    distance = Axis("Distance", "m")
    warnings = [f"It cannot keep its times, and is {late_s:.0f} s late."] if late_s >= 1 else []
    if row.duration_min is not None:
        warnings.append(f"Junction capacity uses its stated {row.duration_min:g} min instead.")
    return Result(
        f"Run of {row.name}",
        [
            Figure("distance_m", "Distance", times[-1][0], "m"),
            Figure("running_s", "Running time", timing.exit_s, "s", hint="With stops on the way"),
            Figure(
                "occupation_s",
                "Occupation",
                timing.end_s - timing.start_s,
                "s",
                hint="From the first lock to the last release",
            ),
            Figure(
                "headway_s",
                "Headway",
                headway_s(timing, timing),
                "s",
                hint="To the next train of this row",
            ),
        ],
        [Table("Routes", columns, stages)],
        [
            speed_chart(net, movement.train, traces),
            Chart(
                "Blocking times",
                distance,
                Axis("Time", "s", inverted=True),
                [Category("Head of the train", "accent"), Category("Track blocked", "warning")],
                boxes,
                [Curve(times, emphasised=True)],
            ),
        ],
        [path_highlight(net, movement.path, row.name)],
        warnings=warnings,
        data={"profile": profile_json(traces)},
    )
