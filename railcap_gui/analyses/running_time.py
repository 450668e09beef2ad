"""One train of a class between two places, with no stop on the way."""

from dataclasses import replace

from railcap_gui.analyses.result import Figure, Result
from railcap_gui.analyses.speed_chart import journey, profile_json, speed_chart, traces_of
from railcap_gui.errors import InputError
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.running import Profile, run_profile, with_allowance
from railcap_gui.traffic.stop_positions import courses_of
from railcap_gui.traffic.trains import class_named


def running_time(inputs: Inputs, start: str, end: str, class_name: str, standing: bool) -> Result:
    """It takes the path of a row of traffic, and starts and ends as that would.

    With `standing`, its head sets off from rest at the start and comes to rest at the end.
    """
    train = class_named(class_name, inputs.classes) if class_name else None
    if train is None:
        names = ", ".join(one.name for one in inputs.classes[:30]) or "none"
        raise InputError(f'there is no train class "{class_name}"; the classes are: {names}')
    row = TrafficRow("Run", start, end, train_class=train.name, stops=False)
    inputs = replace(inputs, traffic=(row,))
    if lost := inputs.not_carried():
        raise InputError(f'class "{train.name}" cannot run from {start} to {end}: {lost[0][1]}')
    net, movement = inputs.derived.net, inputs.movements.carried[0]
    path, (courses, _) = movement.path, courses_of(movement.path)
    if standing:
        courses[0].start_m = 0.0
        end_m = net.length_m(path.runs[-1].steps)
        courses[-1].end_m = max(end_m, courses[-1].start_m or 0.0)

    reversal_s = inputs.settings.get(TimingSettings).reversal_s
    stretch = 1 + train.allowance_percent / 100
    runs: list[Profile] = []
    for course in courses:
        halts = {at_m: 0.0 for at_m in (course.start_m, course.end_m) if at_m is not None}
        span_m = (
            course.start_m or 0.0,
            course.offsets_m[-1] if course.end_m is None else course.end_m,
        )
        run = run_profile(net, course.steps, train, span_m, halts)
        run = with_allowance(run, (stretch - 1) * run.moving_s)
        runs.append(run.shifted(runs[-1].samples[-1].time_s + reversal_s if runs else 0.0))
    running_s = runs[-1].samples[-1].time_s
    allowance_s = sum(run.moving_s for run in runs) * (1 - 1 / stretch)
    traces = traces_of(runs, running_s)
    samples = journey(traces)

    first = "passes {} at speed" if courses[0].start_m is None else "starts from rest at {}"
    last = "passes {} at speed" if courses[-1].end_m is None else "stops at {}"
    notes = [f"It {first.format(path.origin.name)}, and {last.format(path.destination.name)}."]
    if path.reversals:
        notes.append(f"The running time includes {reversal_s:g} s for each reversal.")
    return Result(
        f"Run of {train.name} from {path.origin.name} to {path.destination.name}",
        [
            Figure("running_s", "Running time", running_s, "s", 1),
            Figure("allowance_s", "Of which allowance", allowance_s, "s", 1),
            Figure("distance_m", "Distance", samples[-1].at_m, "m"),
            Figure("top_speed_kmh", "Top speed", 3.6 * max(s.speed_ms for s in samples), "km/h"),
            Figure("reversals", "Reversals", path.reversals),
        ],
        charts=[speed_chart(net, train, traces)],
        warnings=inputs.warnings(),
        notes=notes,
        data={"profile": profile_json(traces)},
    )
