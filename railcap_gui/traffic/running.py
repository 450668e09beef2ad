"""Running times: the quickest way a train can run its path, as a speed profile.

Places are those of the train's head, in metres along the steps of one run. A limit holds until the
tail has cleared it, and the gradient that acts is the mean under the train. Braking is constant.
Where acceleration is constant too, a profile is exact with a few samples; elsewhere it is
integrated in steps.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import inf, sqrt
from typing import NamedTuple

from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.topology import Topology
from railcap_gui.traffic.classes import TrainClass

HAIR_M = 1e-6
# A train that is slower than this, and gains speed no faster than this, has stalled.
_CRAWL_MS = 0.3
_LEAST_MS2 = 0.002
# The most that one step of the integration may last, and change the speed by.
_STEP_S = 10.0
_STEP_MS = 1.0
# However steeply the line falls, this share of the braking rate is taken to remain.
_LEAST_BRAKING = 0.25


class CannotClimbError(InputError):
    """A train stalls, or cannot start, on a gradient."""

    at: Point = (0.0, 0.0)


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

    @property
    def moving_s(self) -> float:
        """From the first sample to the last, without the stands."""
        return sum(b.time_s - a.time_s for a, b in pairwise(self.samples) if b.at_m > a.at_m)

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
    for i, (at_m, step) in enumerate(zip(offsets_m(net, steps), steps, strict=False)):
        # A branch's limit has no length: the line's own follows it at the same place.
        for limit_kmh in (i and net.branch_limit_kmh(steps[i - 1], step), net.limit_kmh(step)):
            if limit_kmh:
                limit_ms = min(limit_kmh, train.top_speed_kmh) / 3.6
                if not limits or limit_ms != limits[-1]:
                    begins.append(at_m)
                    limits.append(limit_ms)
    changes = begins[1:]  # The first and the last limit go on beyond the path.
    length_m = max(train.length_m, 1e-3)
    cuts = {x for at_m in changes for x in (at_m, at_m + length_m) if start_m < x < end_m}
    found = []
    for a, b in pairwise(sorted({start_m, end_m, *cuts})):
        head_m = (a + b) / 2
        first, last = bisect_right(changes, head_m - length_m), bisect_right(changes, head_m)
        found.append((a, b, min(limits[first : last + 1])))
    return found


class Heights:
    """The rise and fall along a run. Its first and last gradient go on beyond it."""

    def __init__(self, net: Topology, steps: Sequence[int]) -> None:
        self.begins_m: list[float] = []
        self.permilles: list[float] = []
        self._heights_m: list[float] = []
        at_m = height_m = 0.0
        for step in steps:
            permille, length_m = net.gradient_permille(step), net.segment(step).length_m
            if not self.permilles or permille != self.permilles[-1]:
                self.begins_m.append(at_m)
                self.permilles.append(permille)
                self._heights_m.append(height_m)
            at_m += length_m
            height_m += permille * length_m / 1000

    def height_m(self, at_m: float) -> float:
        """Above the start of the run."""
        i = max(bisect_right(self.begins_m, at_m) - 1, 0)
        return self._heights_m[i] + self.permilles[i] * (at_m - self.begins_m[i]) / 1000

    def under(self, train: TrainClass, head_m: float) -> float:
        """The mean gradient under a train, in per mille."""
        length_m = max(train.length_m, 1.0)
        return round((self.height_m(head_m) - self.height_m(head_m - length_m)) / length_m * 1e3, 6)

    def bends_m(self, train: TrainClass) -> list[float]:
        """Between these places of the head, the gradient under the train changes evenly."""
        return [x for at_m in self.begins_m[1:] for x in (at_m, at_m + max(train.length_m, 1.0))]


def _is_level(net: Topology, steps: Sequence[int]) -> bool:
    return not any(net.segment(step).line.gradient_permille for step in steps)


def run_profile(
    net: Topology,
    steps: tuple[int, ...],
    train: TrainClass,
    span_m: tuple[float, float],
    halts: Mapping[float, float],
) -> Profile:
    """From time 0. `halts` gives the seconds stood at each place; elsewhere the train is moving.

    Raises `CannotClimbError` where it stalls. The class's allowance is not included.
    """
    if not min(train.top_speed_kmh, train.level_ms2(0.0), train.braking_ms2) > 0:
        raise InputError(f'train class "{train.name}" needs a speed, acceleration and braking')
    heights = None if _is_level(net, steps) else Heights(net, steps)
    cuts = sorted({*halts, 0.0, *heights.bends_m(train)} if heights else halts)
    places, caps = [span_m[0]], []
    for a, b, limit_ms in speed_limits(net, steps, train, *span_m):
        for at_m in (*cuts[bisect_right(cuts, a) : bisect_left(cuts, b)], b):
            places.append(at_m)
            caps.append(limit_ms**2)
    # The squares of the highest speeds from which it can still keep to all that lies ahead.
    squares = [
        0.0 if at_m in halts else min(caps[max(i - 1, 0) : i + 1], default=0.0)
        for i, at_m in enumerate(places)
    ]
    down = 2 * train.braking_ms2
    for i in reversed(range(len(places) - 1)):
        squares[i] = min(squares[i], squares[i + 1] + down * (places[i + 1] - places[i]))

    drive = _Drive(train, places[0], _held_ms(train, sqrt(squares[0])))
    for i, at_m in enumerate(places):
        if i:
            # The ground that a moving train comes in over is not known, and must not slow it.
            if heights and (at_m > 0 or places[0] in halts):
                rises = heights.under(train, places[i - 1]), heights.under(train, at_m)
            else:
                rises = 0.0, 0.0
            if not drive.run_to(at_m, caps[i - 1], squares[i], *rises):
                raise _stalled(net, steps, train, drive.samples[-1].at_m, halts)
        if halts.get(at_m):
            drive.samples.append(Sample(at_m, drive.samples[-1].time_s + halts[at_m], 0.0))
    return Profile(steps, tuple(drive.samples))


def _held_ms(train: TrainClass, limit_ms: float) -> float:
    """The limit, or the lower speed at which a train's power gives out on the level."""
    if train.level_ms2(limit_ms) >= 0:
        return limit_ms
    low_ms, high_ms = 0.0, limit_ms
    while high_ms - low_ms > 1e-3:
        middle_ms = (low_ms + high_ms) / 2
        low_ms, high_ms = (
            (middle_ms, high_ms) if train.level_ms2(middle_ms) > 0 else (low_ms, middle_ms)
        )
    return low_ms


class _Drive:
    """Drives a train forward under full power, as far as limits and braking allow.

    It reckons in squares of speeds, which constant acceleration changes evenly with distance.
    """

    def __init__(self, train: TrainClass, at_m: float, speed_ms: float) -> None:
        self.train = train
        self.samples = [Sample(at_m, 0.0, speed_ms)]
        self._down = 2 * train.braking_ms2

    def run_to(self, end_m: float, cap: float, most: float, first: float, last: float) -> bool:
        """False if it stalls. `cap` holds all the way, and `most` at the end.

        The gradient changes evenly from `first` to `last` per mille.
        """
        train, start_m = self.train, self.samples[-1].at_m
        pull = train.ms2_per_permille
        if train.traction is None and first == last:
            return self._evenly(end_m, train.acceleration_ms2 - pull * first, cap, most)
        change = (last - first) / (end_m - start_m)
        while (at_m := self.samples[-1].at_m) < end_m:
            speed_ms = self.samples[-1].speed_ms
            level_ms2, rise = train.level_ms2(speed_ms), first + change * (at_m - start_m)
            now_ms2, least_ms2 = level_ms2 - pull * rise, level_ms2 - pull * max(rise, last)
            cruises = speed_ms**2 > cap - HAIR_M and least_ms2 >= 0
            brakes = speed_ms**2 > most + self._down * (end_m - at_m) - HAIR_M
            if cruises or (brakes and least_ms2 > -train.braking_ms2):
                return self._evenly(end_m, least_ms2, cap, most)
            if speed_ms < _CRAWL_MS and now_ms2 < _LEAST_MS2:
                return False
            step_s = min(_STEP_S, _STEP_MS / (abs(now_ms2) or _LEAST_MS2))
            step_m = max(speed_ms + now_ms2 * step_s / 2, speed_ms / 2) * step_s
            to_m = end_m if at_m + step_m > end_m - 1e-3 else at_m + step_m
            final_ms = sqrt(min(max(speed_ms**2 + 2 * now_ms2 * (to_m - at_m), 0.0), cap))
            mean_ms2 = train.level_ms2((speed_ms + final_ms) / 2)
            mean_ms2 -= pull * (rise + change * (to_m - at_m) / 2)
            if not self._evenly(to_m, mean_ms2, cap, most + self._down * (end_m - to_m)):
                return False
        return True

    def _evenly(self, end_m: float, acceleration_ms2: float, cap: float, most: float) -> bool:
        start_m, _, speed_ms = self.samples[-1]
        up, down, before = 2 * acceleration_ms2, self._down, speed_ms**2
        free, after = before + up * (end_m - start_m), min(cap, most)
        if not speed_ms and acceleration_ms2 < _LEAST_MS2 and end_m - start_m > HAIR_M:
            return False
        if free < -HAIR_M:
            self._add(start_m - before / up, 0.0)
            return False
        if free > after and up + down > 0:
            brake_m = (most + down * (end_m - start_m) - before) / (up + down)
            top = before + up * brake_m
            if top > cap and up > 0:
                turns = [(start_m + (cap - before) / up, cap), (end_m - (cap - after) / down, cap)]
            else:
                turns = [(start_m + brake_m, top)]
            for at_m, square in turns:
                if self.samples[-1].at_m + HAIR_M < at_m < end_m - HAIR_M:
                    self._add(at_m, square)
        self._add(end_m, max(min(free, after), 0.0))
        return True

    def _add(self, at_m: float, square: float) -> None:
        last, speed_ms = self.samples[-1], sqrt(square)
        both_ms = last.speed_ms + speed_ms
        run_s = 2 * (at_m - last.at_m) / both_ms if both_ms else 0.0
        self.samples.append(Sample(at_m, last.time_s + run_s, speed_ms))


def _stalled(
    net: Topology,
    steps: Sequence[int],
    train: TrainClass,
    at_m: float,
    halts: Mapping[float, float],
) -> CannotClimbError:
    offsets = offsets_m(net, steps)
    i = min(max(bisect_left(offsets, at_m - HAIR_M) - 1, 0), len(steps) - 1)
    shape = Polyline(net.points([steps[i]]))
    share = min(max((at_m - offsets[i]) / (offsets[i + 1] - offsets[i]), 0.0), 1.0)
    near = [s.name for s in net.signals if s.arriving == steps[i] and offsets[i + 1] - at_m < 50]
    place = f"at signal {near[0]}" if near else f"{at_m:,.0f} m along its path"
    who = f'a train of class "{train.name}"' if train.name else "a train without a class"
    error = CannotClimbError(
        f"{who} {'cannot start' if at_m in halts else 'stalls'} on line "
        f"{net.segment(steps[i]).line.name}, {place}: the gradient under it is "
        f"{Heights(net, steps).under(train, at_m):.1f} ‰, and it can start on less than "
        f"{train.steepest_permille():.1f} ‰"
    )
    error.at = shape.point_at(share * shape.length_m)
    return error


def can_start(net: Topology, steps: Sequence[int], train: TrainClass, at_m: float) -> bool:
    """Whether a train that stands with its head here gets going, and to the end of the steps."""
    steepest = max(map(net.gradient_permille, steps), default=0.0)
    if steepest <= 0 or train.level_ms2(_CRAWL_MS) - steepest * train.ms2_per_permille > 0.02:
        return True
    span_m = at_m, max(net.length_m(steps), at_m + 1.0)
    try:
        run_profile(net, tuple(steps), train, span_m, {at_m: 0.0})
    except CannotClimbError:
        return False
    return True


def with_allowance(profile: Profile, extra_s: float) -> Profile:
    """The same run, slower by so much in all, evenly. Its start and its stands are unchanged."""
    moving_s = profile.moving_s
    if not extra_s or not moving_s:
        return profile
    factor = 1 + extra_s / moving_s
    first = profile.samples[0]
    samples = [first._replace(speed_ms=first.speed_ms / factor)]
    for a, b in pairwise(profile.samples):
        taken_s = (b.time_s - a.time_s) * (factor if b.at_m > a.at_m else 1.0)
        samples.append(Sample(b.at_m, samples[-1].time_s + taken_s, b.speed_ms / factor))
    return Profile(profile.steps, tuple(samples))


def braking_point_m(net: Topology, profile: Profile, train: TrainClass, stop_m: float) -> float:
    """The last place on the profile from which the train could still stop at `stop_m`.

    A falling gradient lengthens the braking distance; a rising one is not relied on. The place may
    lie before the profile starts: the train is taken to have come at its first speed.
    """
    samples = profile.samples
    heights = None if _is_level(net, profile.steps) else Heights(net, profile.steps)
    bends = sorted(x for x in heights.bends_m(train) if x < stop_m) if heights else []
    i = bisect_left(samples, stop_m, key=_place)
    at_m, excess = stop_m, _square_at(samples, i, stop_m)
    square = excess
    while excess > HAIR_M:
        back_m = max(samples[i - 1].at_m if i else -inf, bends[-1] if bends else -inf)
        braking_ms2 = train.braking_ms2
        if heights:
            falling = min(heights.under(train, max((back_m + at_m) / 2, -1e5)), 0.0)
            braking_ms2 += max(falling * train.ms2_per_permille, (_LEAST_BRAKING - 1) * braking_ms2)
        if back_m == -inf:
            return at_m - excess / (2 * braking_ms2)
        earlier = _square_at(samples, i, back_m)
        left = excess + earlier - square - 2 * braking_ms2 * (at_m - back_m)
        if left <= 0:
            return at_m - (at_m - back_m) * excess / (excess - left)
        if bends and bends[-1] == back_m:
            bends.pop()
        else:
            i -= 1
        at_m, square, excess = back_m, earlier, left
    return at_m


def _square_at(samples: Sequence[Sample], after: int, at_m: float) -> float:
    """The square of the speed at a place between the sample `after` and the one before it."""
    a, b = samples[max(after - 1, 0)], samples[min(after, len(samples) - 1)]
    share = (at_m - a.at_m) / (b.at_m - a.at_m) if b.at_m > a.at_m else 0.0
    return a.speed_ms**2 * (1 - share) + b.speed_ms**2 * share
