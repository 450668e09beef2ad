"""The trains of a plan, one by one, as results show them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal, NamedTuple

from railcap_gui.operations.slots import Slot
from railcap_gui.operations.variants import Member, Part
from railcap_gui.operations.workings import Working
from railcap_gui.traffic.blocking import Timer
from railcap_gui.traffic.occupation import Obstacle, OccupationTable
from railcap_gui.traffic.stairways import BlockingTime, Stand, Timing, merged
from railcap_gui.traffic.train_paths import TrainPath

_JUST_AHEAD_S = 180.0
_HAIR_S = 1e-3


class Wait(NamedTuple):
    stand: Stand | Literal["outside"]
    seconds: float
    train: str
    """Which it waits for. Empty if that is not known."""
    section: int


@dataclass(frozen=True, eq=False)
class PlannedTrain:
    member: Member
    path: TrainPath
    timing: Timing
    occupations: Sequence[BlockingTime]
    """Its blocking times. Where it is linked, they end as those of the next train start."""
    delay_s: float
    """What other trains cause."""
    behind_s: float
    waits: tuple[Wait, ...]
    halts_s: float
    """What braking and starting at signals cost it."""

    @property
    def name(self) -> str:
        return self.member.train.name

    @property
    def held_s(self) -> float:
        """What it loses inside the layout, with the braking and starting at signals."""
        inside_s = sum(wait.seconds for wait in self.waits if wait.stand != "outside")
        return inside_s + self.halts_s

    @property
    def changed_track(self) -> bool:
        """Whether it has left the tracks that its row allows."""
        visits = self.member.movement.itinerary.visits
        return any(
            visit.stated and not any(track is own for own in visit.tracks)
            for visit, track in zip(visits, self.path.tracks, strict=True)
        )


def planned_trains(
    slots: Iterable[Slot], is_due: Callable[[Slot], bool] = lambda _: True
) -> list[PlannedTrain]:
    """In the order of the traffic. A train that is not due at any time cannot be late."""
    slots = list(slots)
    placed = {slot.working: slot for slot in slots}
    found = []
    for slot in slots:
        timings = slot.timings
        for part, timing, own in zip(
            slot.variant.parts, timings, _handed_over(timings), strict=True
        ):
            due = is_due(slot)
            waits = tuple(_waits(slot, part, placed, due))
            late_s = (slot.delay_s(part), slot.behind_s(part)) if due else (0.0, 0.0)
            halts_s = _halts_s(slot.working.inputs.timer, part)
            found.append(
                PlannedTrain(part.member, part.choice.path, timing, own, *late_s, waits, halts_s)
            )
    return sorted(found, key=lambda train: (train.member.train.index, train.member.train.number))


def _halts_s(timer: Timer, part: Part) -> float:
    if not part.choice.halts:
        return 0.0
    own, free = part.schedule.timing, part.member.unhindered(timer, part.choice.path)
    return max(0.0, own.exit_s - own.entry_s - (free.exit_s - free.entry_s))


def explained(slots: Iterable[Slot], table: OccupationTable[Working]) -> list[Slot]:
    """With what each waits for in the finished plan: the train just ahead as it sets off."""
    found = []
    for slot in slots:
        met = []
        for leg in range(len(slot.shifts_s)):
            own = [time for time in slot.times if time.start_leg == leg]
            before = (
                time._replace(start_s=time.start_s - _JUST_AHEAD_S, end_s=time.start_s)
                for time in own
            )
            starts_s = {time.section: time.start_s for time in own}
            ahead = [o for o in table.obstacles(before) if o.owner is not slot.working]
            met += sorted(ahead, key=lambda o: starts_s[o.section] - o.until_s)[:1]
        found.append(replace(slot, met=met))
    return found


def _handed_over(timings: Sequence[Timing]) -> list[list[BlockingTime]]:
    """Where linked trains hold a section together, each gets its share of the time, in turn."""
    if len(timings) == 1:
        return [list(timings[0].blocking_times)]
    held = sorted((time, n) for n, timing in enumerate(timings) for time in timing.blocking_times)
    found: list[list[BlockingTime]] = [[] for _ in timings]
    at = 0
    for whole in merged(time for time, _ in held):
        sharing = []
        while at < len(held) and held[at][0][:2] <= (whole.section, whole.end_s):
            sharing.append(held[at][::-1])
            at += 1
        sharing.sort()
        start_s = whole.start_s
        for (n, time), after in zip_longest(sharing, sharing[1:]):
            end_s = whole.end_s
            if after:
                # A portion that has left holds on until it is clear; one that waits gives way.
                leaves = time.start_leg == 0 and timings[n].stairway.entry.leg
                end_s = time.end_s if leaves else min(time.end_s, after[1].start_s)
            if end_s > start_s:
                found[n].append(time._replace(start_s=start_s, end_s=end_s))
                start_s = end_s
    return [sorted(own, key=lambda time: (time.start_s, time.end_s)) for own in found]


def _waits(slot: Slot, part: Part, placed: dict[Working, Slot], due: bool) -> Iterable[Wait]:
    variant, shifts_s = slot.variant, slot.shifts_s
    causes = {obstacle.leg: obstacle for obstacle in slot.met}
    for own, (leg, later_s) in enumerate(part.legs):
        stand = part.schedule.stairway.stands[own - 1] if own else None
        if later_s or (not own and leg == part.legs[-1].leg and len(part.legs) > 1):
            continue  # It is another train's leg.
        if own == 0 and len(part.legs) > 1 and part.legs[1].leg == leg:
            continue
        ready_s = variant.floors_s[leg] + slot.due_s
        if leg and due:
            ready_s = max(ready_s, shifts_s[leg - 1] + variant.least_s[leg - 1])
        elif not due:
            stand_s = variant.unhindered_s[leg] - variant.unhindered_s[leg - 1]
            ready_s = shifts_s[leg - 1] + stand_s if leg else shifts_s[0]
        if (seconds := shifts_s[leg] - ready_s) > _HAIR_S or (stand and stand.kind == "signal"):
            cause = causes.get(leg) or next(
                (o for o in slot.met if stand and o.stage == stand.stage), None
            )
            name = holder(cause, placed) if cause else ""
            yield Wait(stand or "outside", max(seconds, 0.0), name, cause.section if cause else -1)


def holder(obstacle: Obstacle[Working], placed: dict[Working, Slot]) -> str:
    """Of linked trains, the one that gives up the section then."""
    slot = placed.get(obstacle.owner)
    if slot is None or len(slot.variant.parts) == 1:
        return obstacle.owner.name
    ends = (
        (abs(time.end_s - obstacle.until_s), part.member.train.name)
        for part, timing in zip(slot.variant.parts, slot.timings, strict=True)
        for time in timing.blocking_times
        if time.section == obstacle.section
    )
    return min(ends, default=(0.0, obstacle.owner.name))[1]
