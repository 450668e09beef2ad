"""Running times: the quickest way a train can run its path, as a speed profile.

Acceleration and braking are constant, so a profile is exact with a few points. Places are those
of the train's head, in metres along the steps of one run.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import sqrt
from typing import NamedTuple

from railcap_gui.errors import InputError
from railcap_gui.tracknet.topology import Topology
from railcap_gui.traffic.model import TrainClass

HAIR_M = 1e-6


class Sample(NamedTuple):
    at_m: float
    time_s: float
    speed_ms: float


@dataclass(frozen=True, slots=True)
class Profile:
    """One run, without reversal. Between samples the acceleration is constant.

    A halt is two samples at one place. A train that comes from outside the layout starts before
    0 m, and one that leaves it is followed until its tail has gone.
    """

    steps: tuple[int, ...]
    samples: tuple[Sample, ...]

    def reaches_s(self, at_m: float) -> float:
        """When the head first gets to a place. Places beyond either end count as that end."""
        return self._time_s(bisect_left(self.samples, at_m - HAIR_M, key=_place), at_m)

    def leaves_s(self, at_m: float) -> float:
        """When the head moves on from a place, which is later than `reaches_s` at a halt."""
        return self._time_s(bisect_right(self.samples, at_m + HAIR_M, key=_place), at_m)

    def _time_s(self, after: int, at_m: float) -> float:
        if after in (0, len(self.samples)):
            return self.samples[max(after - 1, 0)].time_s
        a, b = self.samples[after - 1], self.samples[after]
        if at_m - a.at_m <= HAIR_M:
            return a.time_s
        if b.at_m - at_m <= HAIR_M:
            return b.time_s
        share = (at_m - a.at_m) / (b.at_m - a.at_m)
        speed_ms = sqrt(a.speed_ms**2 * (1 - share) + b.speed_ms**2 * share)
        return a.time_s + 2 * (at_m - a.at_m) / (a.speed_ms + speed_ms)

    def at(self, time_s: float) -> Sample:
        """Where the head is at a time, and how fast. Times beyond either end count as that end."""
        after = bisect_right(self.samples, time_s, key=lambda sample: sample.time_s)
        if after in (0, len(self.samples)):
            return self.samples[max(after - 1, 0)]
        a, b = self.samples[after - 1], self.samples[after]
        run_s = time_s - a.time_s
        speed_ms = a.speed_ms + (b.speed_ms - a.speed_ms) * run_s / (b.time_s - a.time_s)
        return Sample(a.at_m + run_s * (a.speed_ms + speed_ms) / 2, time_s, speed_ms)

    def shifted(self, by_s: float) -> "Profile":
        return Profile(self.steps, tuple(Sample(x, t + by_s, v) for x, t, v in self.samples))


def _place(sample: Sample) -> float:
    return sample.at_m


def offsets_m(net: Topology, steps: Sequence[int]) -> list[float]:
    """Where each step starts, and then where the last one ends."""
    return [0.0, *accumulate(net.segment(step).length_m for step in steps)]


def speed_limits(
    net: Topology, steps: Sequence[int], train: TrainClass, start_m: float, end_m: float
) -> list[tuple[float, float, float]]:
    """(from, to, limit in m/s) for the head. A limit holds until the tail has cleared it."""
    begins: list[float] = []
    limits: list[float] = []
    for at_m, step in zip(offsets_m(net, steps), steps, strict=False):
        limit_ms = min(net.segment(step).line.limit_kmh, train.top_speed_kmh) / 3.6
        if not limits or limit_ms != limits[-1]:
            begins.append(at_m)
            limits.append(limit_ms)
    changes = begins[1:]  # The first and the last limit go on beyond the path.
    cuts = {x for at_m in changes for x in (at_m, at_m + train.length_m) if start_m < x < end_m}
    found = []
    for a, b in pairwise(sorted({start_m, end_m, *cuts})):
        head_m = (a + b) / 2
        first, last = bisect_right(changes, head_m - train.length_m), bisect_right(changes, head_m)
        found.append((a, b, min(limits[first : last + 1])))
    return found


def run_profile(
    net: Topology,
    steps: tuple[int, ...],
    train: TrainClass,
    span_m: tuple[float, float],
    halts: Mapping[float, float],
    stretch: float = 1.0,
) -> Profile:
    """From time 0. `halts` gives the seconds stood at each place; elsewhere the train is moving.

    `stretch` multiplies every running time, for a timetable that is slower than the train.
    """
    if not min(train.top_speed_kmh, train.acceleration_ms2, train.braking_ms2) > 0:
        raise InputError(f'train class "{train.name}" needs a speed, acceleration and braking')
    up, down = 2 * train.acceleration_ms2, 2 * train.braking_ms2
    places, caps = [span_m[0]], []
    for a, b, limit_ms in speed_limits(net, steps, train, *span_m):
        for at_m in (*sorted(x for x in halts if a < x < b), b):
            places.append(at_m)
            caps.append(limit_ms**2)
    # Squares of speeds, which change in proportion to distance.
    squares = [
        0.0 if at_m in halts else min(caps[max(i - 1, 0) : i + 1], default=0.0)
        for i, at_m in enumerate(places)
    ]
    for i in range(1, len(places)):
        squares[i] = min(squares[i], squares[i - 1] + up * (places[i] - places[i - 1]))
    for i in reversed(range(len(places) - 1)):
        squares[i] = min(squares[i], squares[i + 1] + down * (places[i + 1] - places[i]))

    samples = [Sample(places[0], 0.0, sqrt(squares[0]) / stretch)]

    def run_to(at_m: float, square: float) -> None:
        last, speed_ms = samples[-1], sqrt(square) / stretch
        both_ms = last.speed_ms + speed_ms
        run_s = 2 * (at_m - last.at_m) / both_ms if both_ms else 0.0
        samples.append(Sample(at_m, last.time_s + run_s, speed_ms))

    for i, at_m in enumerate(places):
        if i:
            a, before, after = places[i - 1], squares[i - 1], squares[i]
            top = min(
                caps[i - 1], (up * down * (at_m - a) + down * before + up * after) / (up + down)
            )
            for x in (a + (top - before) / up, at_m - (top - after) / down):
                if samples[-1].at_m + HAIR_M < x < at_m - HAIR_M:
                    run_to(x, top)
            run_to(at_m, after)
        if halts.get(at_m):
            samples.append(Sample(at_m, samples[-1].time_s + halts[at_m], 0.0))
    return Profile(steps, tuple(samples))
