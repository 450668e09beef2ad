"""One way for a working to run: a path and halts for each train, as a single row of legs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, combinations, pairwise, permutations
from math import inf
from typing import NamedTuple

from railcap_gui.tracknet.steps import reverse
from railcap_gui.traffic.blocking import Timer
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.occupation import barred_shifts
from railcap_gui.traffic.stairways import BareTime, BlockingTime, Moment, Timing
from railcap_gui.traffic.timing_points import Schedule, schedule_of
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import Train


class Member(NamedTuple):
    train: Train
    movement: Movement
    priority: float

    def unhindered(self, timer: Timer, path: TrainPath) -> Timing:
        """On this path, with the railway to itself."""
        return schedule_of(timer, self.train.row, self.movement.itinerary, path).timing


class Choice(NamedTuple):
    path: TrainPath
    halts: tuple[int, ...] = ()
    """The stages at whose signals it is held."""


@dataclass(frozen=True, eq=False)
class Part:
    """One train of a variant."""

    member: Member
    choice: Choice
    schedule: Schedule
    legs: tuple[Moment, ...]
    """For each of its own legs: the variant's leg that it moves with, and how much later."""
    dues: tuple[Moment, ...]
    """The shifts of the variant's legs beyond which it is late."""

    def moment(self, own: Moment) -> Moment:
        leg, later_s = self.legs[own.leg]
        return Moment(leg, own.time_s + later_s)

    @cached_property
    def entry(self) -> Moment:
        return self.moment(self.schedule.stairway.entry)

    def delay_s(self, shifts_s: Sequence[float]) -> float:
        return max(0.0, *[shifts_s[leg] - due_s for leg, due_s in self.dues])

    def timing(self, shifts_s: Sequence[float]) -> Timing:
        own_s = tuple(shifts_s[leg] + later_s for leg, later_s in self.legs)
        return Timing(self.schedule.stairway, own_s)


@dataclass(frozen=True, eq=False)
class Variant:
    parts: tuple[Part, ...]
    times: tuple[BlockingTime, ...]
    """In running order."""
    least_s: tuple[float, ...]
    """From the shift of each leg to that of the next."""
    floors_s: tuple[float, ...]
    """The shifts below which it would run early. Without times, it enters at 0 s."""
    stages: tuple[tuple[int, int], ...] = ()
    """Of linked trains, for each stage in `times`: the part, and its own stage."""

    @property
    def choices(self) -> tuple[Choice, ...]:
        return tuple(part.choice for part in self.parts)

    @cached_property
    def bare_times(self) -> list[BareTime]:
        return [time[:] for time in self.times]

    @cached_property
    def unhindered_s(self) -> list[float]:
        return _earliest(self.floors_s, self.least_s)

    def stage(self, stage: int) -> tuple[int, int]:
        return self.stages[stage] if self.stages else (0, stage)


def _earliest(floors_s: Sequence[float], least_s: Sequence[float]) -> list[float]:
    shifts_s = [floors_s[0]]
    for step_s, floor_s in zip(least_s, floors_s[1:], strict=True):
        shifts_s.append(max(shifts_s[-1] + step_s, floor_s))
    return shifts_s


def compose(
    timer: Timer,
    members: Sequence[Member],
    choices: Sequence[Choice],
    links: Sequence[tuple[int, int]] = (),
    meetings: Sequence[tuple[Sequence[int], Sequence[int]]] = (),
    hurried: bool = False,
) -> Variant | None:
    """`meetings` are the trains that end on one track, with those that start from it."""
    parts = [_part(timer, *pair, hurried) for pair in zip(members, choices, strict=True)]
    if len(parts) > 1:
        return _Linking(timer, parts, links, meetings).variant()
    own = parts[0].schedule
    return Variant(tuple(parts), own.stairway.blocking_times, own.least_s, own.floors_s)


def _part(timer: Timer, member: Member, choice: Choice, hurried: bool) -> Part:
    """A train is late against its times, or against its usual run where that cannot keep them."""
    row, movement = member.train.row, member.movement
    usual = own = plain = schedule_of(timer, row, movement.itinerary, movement.path)
    if choice.path is not movement.path:
        own = plain = schedule_of(timer, row, movement.itinerary, choice.path)
    if choice.halts or hurried:
        own = schedule_of(timer, row, movement.itinerary, *choice, hurried)
    on_time = usual.timing
    dues, exit_s = [], on_time.exit_s
    for point in (point for point in own.points if point.event != "entry"):
        due_s = max(point.time_s, on_time.time_s(point.on(usual.stairway)))
        dues.append((point.on(own.stairway), due_s))
        # A slower way out is no delay to a train that keeps its times at the platform.
        unhindered = plain.timing
        exit_s = unhindered.exit_s + min(0.0, due_s - unhindered.time_s(point.on(plain.stairway)))
    dues.append((own.stairway.exit, exit_s))
    legs = tuple(Moment(leg, 0.0) for leg in range(len(own.floors_s)))
    shifts = tuple(Moment(leg, due_s - time_s) for (leg, time_s), due_s in dues)
    return Part(member, choice, own, legs, shifts)


class _Linking:
    """Puts the legs of linked trains in one row.

    A train that ends on a track has no last leg of its own: it is there until the last train
    leaves. One that starts there has no first leg: it is there from when the first arrives.
    """

    def __init__(
        self,
        timer: Timer,
        parts: list[Part],
        links: Sequence[tuple[int, int]],
        meetings: Sequence[tuple[Sequence[int], Sequence[int]]],
    ) -> None:
        self.timer, self.parts, self.links, self.meetings = timer, parts, links, meetings
        self.ending = {n for arriving, _ in meetings for n in arriving}
        self.starting = {n for _, leaving in meetings for n in leaving}
        self.own: list[range] = []
        self.legs: list[dict[int, Moment]] = []
        count = 0
        for n, part in enumerate(parts):
            own = range(n in self.starting, len(part.legs) - (n in self.ending))
            self.own.append(own)
            self.legs.append({leg: Moment(count + i, 0.0) for i, leg in enumerate(own)})
            count += len(own)
        for arriving, leaving in meetings:
            for n in arriving:
                self.legs[n][len(parts[n].legs) - 1] = Moment(
                    self._entry(leaving[-1]).leg, -self._exit(n).time_s
                )
            for n in leaving:
                self.legs[n][0] = self._exit(arriving[0])

    def _entry(self, n: int) -> Moment:
        return Moment(self.legs[n][self.parts[n].schedule.stairway.entry.leg].leg, 0.0)

    def _exit(self, n: int) -> Moment:
        leg, time_s = self.parts[n].schedule.stairway.exit
        return Moment(self.legs[n][leg].leg, time_s)

    def variant(self) -> Variant | None:
        stages = [
            (n, k) for n, p in enumerate(self.parts) for k in range(len(p.choice.path.stages))
        ]
        times = [self._times(n, stages.index((n, 0))) for n in range(len(self.parts))]
        gaps = self._gaps(times)
        if any(second <= first for first, second, _ in gaps):
            return None
        least_s: list[float] = []
        floors_s: list[float] = []
        for part, own in zip(self.parts, self.own, strict=True):
            inner_s, start = part.schedule.least_s[own.start : own.stop - 1], len(floors_s)
            if start:
                before_s = [0.0, *accumulate(least_s)]
                after_s = [0.0, *accumulate(inner_s)]
                needs_s = (
                    gap_s - (before_s[-1] - before_s[first]) - after_s[second - start]
                    for first, second, gap_s in gaps
                    if start <= second < start + len(own)
                )
                # Trains that have nothing to do with each other yet may run at the same time.
                least_s.append(max(needs_s, default=-before_s[-1]))
            least_s += inner_s
            timed = part.member.train.timetabled or not (
                start or any(p.member.train.timetabled for p in self.parts)
            )
            floors_s += [part.schedule.floors_s[leg] if timed else -inf for leg in own]
            if timed and own.start:
                floors_s[start] = max(floors_s[start], part.schedule.timing.shifts_s[1])
        if floors_s[0] == -inf:  # It comes just in time for the first train that has times.
            since_s = accumulate(least_s, initial=0.0)
            floors_s[0] = next(f - s for f, s in zip(floors_s, since_s, strict=True) if f > -inf)
        unhindered_s = _earliest(floors_s, least_s)
        parts = tuple(self._placed(n, unhindered_s) for n in range(len(self.parts)))
        return Variant(parts, self._joined(times), tuple(least_s), tuple(floors_s), tuple(stages))

    def _placed(self, n: int, unhindered_s: Sequence[float]) -> Part:
        part, legs = self.parts[n], dict(self.legs[n])
        dues = [Moment(legs[leg].leg, due_s - legs[leg].time_s) for leg, due_s in part.dues]
        if not part.member.train.timetabled and (n or self.parts[-1].member.train.timetabled):
            dues = [Moment(self._exit(n).leg, unhindered_s[self._exit(n).leg])]
        # As it is shown: each is on the track until the next to leave does so.
        for arriving, leaving in self.meetings:
            if n in arriving:
                legs[len(legs) - 1] = Moment(self._entry(leaving[0]).leg, -self._exit(n).time_s)
            if n in leaving:
                legs[0] = self._entry(leaving[0])
        own = tuple(legs[leg] for leg in range(len(legs)))
        return Part(part.member, part.choice, part.schedule, own, tuple(dues))

    def _times(self, n: int, first_stage: int) -> list[BlockingTime]:
        legs = self.legs[n]
        return [
            BlockingTime(
                s,
                a_s + legs[a].time_s,
                b_s + legs[b].time_s,
                legs[a].leg,
                legs[b].leg,
                first_stage + k,
            )
            for s, a_s, b_s, a, b, k in self.parts[n].schedule.stairway.blocking_times
        ]

    def _standing(self, n: int, arrives: bool) -> set[int]:
        """The positions of the blocking times under a train where it is linked."""
        part = self.parts[n]
        last = len(part.legs) - 1
        times = enumerate(part.schedule.stairway.blocking_times)
        return {i for i, t in times if (t.end_leg == last if arrives else t.start_leg == 0)}

    def _gaps(self, times: Sequence[Sequence[BlockingTime]]) -> list[tuple[int, int, float]]:
        """(first leg, second leg, the least time between their shifts)."""
        gaps = []
        after = [{n} for n in range(len(self.parts))]
        for first, second in sorted(self.links, reverse=True):
            after[first] |= after[second]
            leg, time_s = self._exit(first)
            gaps.append((leg, self._entry(second).leg, time_s + self._turnround_s(first, second)))
        shared: dict[tuple[int, int], set[int]] = {}
        dwell_s = self.timer.settings.dwell_s
        for arriving, leaving in self.meetings:
            for n, other_n in permutations((*arriving, *leaving), 2):
                shared.setdefault((n, other_n), set()).update(self._standing(n, n in arriving))
            for one, other in pairwise(map(self._exit, arriving)):
                gaps.append((one.leg, other.leg, one.time_s - other.time_s + dwell_s))
            for one, other in pairwise(map(self._entry, leaving)):
                gaps.append((one.leg, other.leg, 0.0))
        # Portions run one behind the other, except on the track where they split or join.
        for first, second in combinations(range(len(self.parts)), 2):
            if second not in after[first]:
                ahead, behind = (
                    [t for i, t in enumerate(times[n]) if i not in shared.get((n, partner), ())]
                    for n, partner in ((first, second), (second, first))
                )
                gaps += [(a.end_leg, b.start_leg, s) for _, s, a, b in barred_shifts(ahead, behind)]
        return gaps

    def _turnround_s(self, first: int, second: int) -> float:
        one, other = self.parts[first], self.parts[second]
        stated = [p.member.train.row.dwell_min for p in (one, other)]
        if stated != [None, None]:
            return 60 * max(minutes or 0.0 for minutes in stated)
        settings = self.timer.settings
        back = reverse(one.choice.path.runs[-1].steps[-1]) == other.choice.path.runs[0].steps[0]
        least_s = max(settings.dwell_s, settings.reversal_s * (back or first not in self.ending))
        if one.member.train.timetabled and other.member.train.timetabled:
            gap_s = other.schedule.timing.entry_s - one.schedule.timing.exit_s
            return min(least_s, gap_s) if gap_s >= 0 else least_s
        return least_s

    def _joined(self, times: Sequence[Sequence[BlockingTime]]) -> tuple[BlockingTime, ...]:
        """The track where trains are linked is held once, from the first to the last of them."""
        found = {(n, i): time for n, own in enumerate(times) for i, time in enumerate(own)}
        part_of: dict[tuple[int, int], tuple[int, int]] = {}
        for arriving, leaving in sorted(self.meetings):
            firsts: dict[int, tuple[int, int]] = {}
            for n in (*arriving, *leaving):
                for i in sorted(self._standing(n, n in arriving)):
                    key = part_of.get((n, i), (n, i))
                    first = firsts.setdefault(times[n][i].section, key)
                    if first != key:
                        part_of[n, i] = first
                        both = found[first], found.pop(key)
                        end_leg, end_s = max((time.end_leg, time.end_s) for time in both)
                        found[first] = found[first]._replace(end_s=end_s, end_leg=end_leg)
        return tuple(found.values())
