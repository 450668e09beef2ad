"""Shares timetabled trains among the tracks that their rows leave open, with no more delay.

The search for the least delay keeps to the first tracks that will do. A spare platform would then
stand empty, and add nothing to the buffers or to the capacity.
"""

from collections.abc import Iterator, Sequence
from math import exp, inf

from railcap_gui.operations.budget import Budget
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.workings import Choices, Working


def over_other_tracks(slot: Slot) -> Iterator[Choices]:
    """The straightest path over each, for one train at a time."""
    working, choices = slot.working, slot.variant.choices
    for number, (own, _) in enumerate(choices):
        visits = working.members[number].movement.itinerary.visits
        seen = {tuple(track.name for track in own.tracks)}
        for path in working.stated_paths(number) if any(v.tracks[1:] for v in visits) else ():
            names = tuple(track.name for track in path.tracks)
            if names not in seen and path.irregular <= own.irregular:
                seen.add(names)
                found = working.with_path(choices, number, path)
                yield from [found] if found and path.reversals <= own.reversals else []


class _Sharing:
    def __init__(self, plan: Plan, room_s: float, running: float, change_s: float) -> None:
        self.room_s, self.running, self.change_s = room_s, running, change_s
        self.finder = plan.finder()
        self.table = self.finder.table

    def crowding_s(self, slot: Slot) -> float:
        """What exponential lateness would leave beyond its buffer to each neighbour."""
        buffers_s: dict[Working, float] = {}
        for other, buffer_s in self.table.neighbours(slot.times):
            if other is not slot.working:
                buffers_s[other] = min(buffer_s, buffers_s.get(other, inf))
        passed_s = sum(self.room_s * exp(-own_s / self.room_s) for own_s in buffers_s.values())
        return passed_s + self.running * sum(t.exit_s - t.entry_s for t in slot.timings)

    def roomiest(self, old: Slot, others: Sequence[Choices]) -> Slot | None:
        """The table does not hold it meanwhile."""
        working, finder = old.working, self.finder
        most = finder.cost(working, old.variant, old.shifts_s, old.due_s) + 0.5
        fits = (finder.fit(working, choices, old.due_s) for choices in others)
        found = [(self.crowding_s(s) + self.change_s, s) for s in fits if s and s.cost <= most]
        if not any(self.table.obstacles(old.times)):
            found.insert(0, (self.crowding_s(old), old))
        return min(found, key=lambda pair: round(pair[0], 3))[1] if found else None

    def afresh(self, old: Sequence[Slot], others: dict[Working, list[Choices]]) -> Sequence[Slot]:
        """Places these anew, in turn. They stay as they were unless that gives more room."""
        before_s = sum(map(self.crowding_s, old))
        for slot in old:
            self.table.remove(slot.working)
        new: list[Slot] = []
        for slot in old:
            if not (found := self.roomiest(slot, others[slot.working])):
                break
            new.append(found)
            self.table.add(found.working, found.times)
        if len(new) == len(old) and sum(map(self.crowding_s, new)) < before_s:
            return new
        for slot in new:
            self.table.remove(slot.working)
        for slot in old:
            self.table.add(slot.working, slot.times)
        return old


def shared_out(
    plan: Plan, budget: Budget, room_s: float, running: float = 0.0, change_s: float = 0.0
) -> list[Slot]:
    """The plan's slots, in their order.

    A buffer matters up to about `room_s`. Against a second of lateness that is passed on, a second
    of running time counts as `running`, and a train leaves its track only to save `change_s`.
    """
    timed = sorted((s for s in plan.slots if s.working.timetabled), key=lambda s: s.shifts_s[0])
    others = {slot.working: list(over_other_tracks(slot)) for slot in timed}
    if not (free := [slot for slot in timed if others[slot.working]]):
        return list(plan.slots)
    sharing = _Sharing(plan, room_s, running, change_s)
    # One train at a time cannot turn two tracks in turn into three.
    slots = {slot.working: slot for slot in sharing.afresh(free, others)}
    for first in free:
        if not sharing.finder.charge(budget):
            break
        own = slots[first.working]
        slots[own.working] = sharing.afresh([own], {own.working: list(over_other_tracks(own))})[0]
    return [slots.get(slot.working, slot) for slot in plan.slots]
