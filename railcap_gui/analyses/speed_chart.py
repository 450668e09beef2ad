"""A train's speed along its way, above the gradients that it meets."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple

from railcap_gui.analyses.result import Axis, Box, Category, Chart, Curve
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.topology import Topology
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.running import HAIR_M, Heights, Profile, Sample, speed_limits

_POINTS_PER_CHANGE = 12
_SMOOTH_MS = 0.5
_BAND = -0.16, -0.03
"""Where the gradients lie, as shares of the highest speed limit."""


class Trace(NamedTuple):
    """One run as it is drawn."""

    run: Profile
    samples: list[Sample]
    shift_m: float
    """Turns a place on the run into the distance that the train has gone."""

    @property
    def span_m(self) -> tuple[float, float]:
        return self.samples[0].at_m, self.samples[-1].at_m


def traces_of(runs: Sequence[Profile], exit_s: float) -> list[Trace]:
    """From time 0 to the exit, with enough points to draw changes of speed as curves."""
    found, done_m = [], 0.0
    for run in runs:
        first_s, last_s = max(run.samples[0].time_s, 0.0), min(run.samples[-1].time_s, exit_s)
        last_s = max(first_s, last_s)  # A long train may be at its end as soon as it has reversed.
        times = {first_s, last_s}
        for a, b in pairwise(run.samples):
            count = min(ceil(abs(b.speed_ms - a.speed_ms) / _SMOOTH_MS) or 1, _POINTS_PER_CHANGE)
            times.update(a.time_s + (b.time_s - a.time_s) * i / count for i in range(count))
        samples = [run.at(time_s) for time_s in sorted(times) if first_s <= time_s <= last_s]
        found.append(Trace(run, samples, done_m - samples[0].at_m))
        done_m += samples[-1].at_m - samples[0].at_m
    return found


def journey(traces: Sequence[Trace]) -> list[Sample]:
    """All samples, by the distance gone."""
    return [Sample(x + trace.shift_m, t, v) for trace in traces for x, t, v in trace.samples]


def profile_json(traces: Sequence[Trace]) -> list[dict[str, float]]:
    return [{"distance_m": x, "time_s": t, "speed_kmh": 3.6 * v} for x, t, v in journey(traces)]


def speed_chart(net: Topology, train: TrainClass, traces: Sequence[Trace]) -> Chart:
    speeds = [(at_m, 3.6 * speed_ms) for at_m, _, speed_ms in journey(traces)]
    limits: list[Point] = [(0.0, 0.0)]
    for trace in traces:
        for *ends_m, limit_ms in speed_limits(net, trace.run.steps, train, *trace.span_m):
            limits += [(at_m + trace.shift_m, 3.6 * limit_ms) for at_m in ends_m]
    limits.append((speeds[-1][0], 0.0))
    top_kmh = max(speed_kmh for _, speed_kmh in limits)
    band = _BAND[0] * top_kmh, _BAND[1] * top_kmh
    boxes = [box for trace in traces for box in _gradients(net, trace, band)]
    legend = [Category("Speed", "accent"), Category("Limit for the whole train", "neutral")]
    legend += [Category("Rising, ‰", "warning"), Category("Falling", "good")] if boxes else []
    curves = [Curve(limits, 1, dashed=True), Curve(speeds, emphasised=True)]
    axes = Axis("Distance", "m"), Axis("Speed", "km/h")
    return Chart("Speed profile", *axes, legend, boxes, curves)


def _gradients(net: Topology, trace: Trace, band: Point) -> Iterator[Box]:
    heights, (first_m, last_m) = Heights(net, trace.run.steps), trace.span_m
    for (a, b), permille in zip(pairwise([*heights.begins_m, inf]), heights.permilles, strict=True):
        a, b = max(a, first_m), min(b, last_m)
        if permille and b - a > HAIR_M:
            steep = f"{abs(permille):.3g}"
            way = f"{'Rises' if permille > 0 else 'Falls'} {abs(permille) * (b - a) / 1000:,.1f} m"
            hint = f"{way} in {b - a:,.0f} m, at {steep} ‰"
            x = a + trace.shift_m, b + trace.shift_m
            yield Box(x, band, 2 + (permille < 0), f"{permille:+.3g}", hint=hint, faint=True)
