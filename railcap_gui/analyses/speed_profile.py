"""One row of the traffic on its way: its speed profile and its blocking times."""

from itertools import pairwise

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
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.occupation import minimum_headway
from railcap_gui.traffic.running import offsets_m


def speed_profile(inputs: Inputs, index: int) -> Result:
    for lost in inputs.movements.not_carried:
        if lost.index == index:
            raise InputError(f"{lost.name} cannot run: {lost.reason}")
    movement = next(m for m in inputs.movements.carried if m.index == index)
    row, net, schedule = movement.row, inputs.derived.net, inputs.schedule(movement)
    late_s, timing = schedule.short_s, schedule.timing.shifted(-schedule.timing.entry_s)
    blocks = {(time.stage, time.section): time for time in timing.by_stage}
    headway = minimum_headway(timing.blocking_times, timing.blocking_times)
    traces = traces_of(timing.runs, timing.exit_s)
    times = [(at_m, time_s) for at_m, time_s, _ in journey(traces)]
    boxes: list[Box] = []
    for number, (run, _, shift_m) in enumerate(traces):
        places = pairwise(offsets_m(net, run.steps))
        for position, stage in ((n, s) for n, s in enumerate(movement.stages) if s.run == number):
            for step, span_m in zip(stage.steps, places, strict=False):
                block = blocks[position, inputs.derived.sections.of[segment_of(step)]]
                a, b = (at_m + shift_m for at_m in span_m)
                hint = f"{stage.name}: {block.start_s:.0f} to {block.end_s:.0f} s"
                if boxes and (boxes[-1].hint, boxes[-1].x[1]) == (hint, a):
                    a = boxes.pop().x[0]
                boxes.append(Box((a, b), (block.start_s, block.end_s), 1, hint=hint, faint=True))

    stages = []
    for number, stage in enumerate(movement.stages):
        held = [block for block in blocks.values() if block.stage == number]
        start_s, end_s = min(b.start_s for b in held), max(b.end_s for b in held)
        stages.append((stage.name, net.length_m(stage.steps), start_s, end_s, end_s - start_s))
    columns = [Column("Route"), Column("Length", "m")]
    columns += [Column(label, "s") for label in ("Locked at", "Released at", "Blocked for")]
    distance = Axis("Distance", "m")
    warnings = (
        [Caveat(f"It cannot keep its times, and is {late_s:.0f} s late.", "Allow it longer.")]
        if late_s >= 1
        else []
    )
    if row.duration_min is not None:
        warnings.append(
            Caveat(
                f"Junction capacity uses its stated {row.duration_min:g} min instead.",
                "Clear its duration to use this run.",
                Weight.SLIGHT,
            )
        )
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
                headway.time_s if headway else None,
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
