"""The plan that keeps times and tracks as nearly as it can, and its repair around pinned trains."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.buffers import spread
from railcap_gui.operations.dispatch import first_come_first_served, first_shows_s
from railcap_gui.operations.phasing import (
    LATENESS_S,
    RUNNING,
    WORTH_A_CHANGE_S,
    over_spare_tracks,
    roomiest,
)
from railcap_gui.operations.plan import Plan, draft_of, from_zero, repeated
from railcap_gui.operations.replanning import Replanning
from railcap_gui.operations.services import Service, repeats_in_period, services_of
from railcap_gui.operations.settings import Pin, PlanSettings
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.spare_tracks import shared_out
from railcap_gui.operations.workings import Workings, workings_of
from railcap_gui.traffic.inputs import Inputs

MOST_TRAINS = 5000
Report = Callable[[float, Callable[[], Plan]], None]
"""Told how far the search is, and how to get its plan so far."""
_REPAIR_S = 1.0
_MOST_IN_TURN = 64
"""Workings in a cycle, up to which spare tracks are shared out."""


def workings_for(inputs: Inputs) -> Workings:
    count = sum(inputs.timetable.counts)
    if not count:
        raise InputError("there is no traffic to plan; add trains first")
    if count > MOST_TRAINS:
        raise InputError(f"a plan takes up to {MOST_TRAINS:,} trains, and there are {count:,}")
    return workings_of(inputs, inputs.settings.get(PlanSettings).freedom)


def _tries(count: int) -> int:
    """Few trains are worth a closer look."""
    return max(5, min(40, 600 // max(count, 1)))


def once_through(inputs: Inputs, workings: Workings, budget: Budget, report: Report) -> Plan:
    """It does not repeat, so every train finds room, however late."""
    plan, search = Plan(inputs, (), None, workings.not_carried), Replanning(inputs, None, budget)
    timed = [working for working in workings.running if working.timetabled]
    search.adopt(first_come_first_served(timed, keeps_tracks=True))
    start_s, period_s = inputs.timetable.start_s, inputs.timetable.period_s
    dues = (
        (start_s + (turn + 0.5) * period_s / len(service.workings), working)
        for service in services_of(workings.running)
        for turn, working in enumerate(service.workings)
    )
    for due_s, working in sorted(dues, key=lambda pair: pair[0]):
        search.place(working, due_s)
    return _improved(plan, search, _tries(len(search.slots)), report)


def repeating(
    inputs: Inputs, workings: Workings, budget: Budget, report: Report, shortest: bool = True
) -> Plan:
    """With `shortest`, services alone are planned as their shortest pattern, which then repeats."""
    timed = [working for working in workings.running if working.timetabled]
    services, period_s = services_of(workings.running), inputs.timetable.period_s
    times = repeats_in_period(services) if shortest and services and not timed else 1
    pattern = _first_of(services, times)
    start_s = inputs.timetable.start_s
    search = Replanning(inputs, period_s / times, budget)
    for working in sorted(timed, key=first_shows_s):
        search.place(working)
    for service in sorted(pattern, key=lambda service: -len(service.workings)):
        search.place_service(service, start_s)
    plan = Plan(inputs, (), period_s / times, workings.not_carried)
    tries = _tries(len(search.slots)) // (2 if services else 1)
    plan = _improved(plan, search, tries, report if times == 1 else lambda *_: None)
    if plan.unplaced or not services:
        return plan
    if timed:
        regularity = inputs.settings.get(PlanSettings).regularity
        draft = spread(draft_of(plan.slots, pattern, regularity), period_s)
        slots = [slot for slot in plan.slots if slot.working.timetabled]
        slots += repeated(draft, services, period_s, 1, start_s)
    else:
        slots = from_zero(_roomy(inputs, search, services, times))
    return replace(plan, slots=slots, cycle_s=period_s)


def _roomy(
    inputs: Inputs, search: Replanning, services: Sequence[Service], times: int
) -> list[Slot]:
    """For the whole period. The search holds a pattern that comes round so many times in it."""
    cycle_s, size = inputs.timetable.period_s / times, len(search.slots)
    draft = roomiest(search, _first_of(services, times))
    # Like trains can take tracks in turn only in a cycle of several patterns.
    laps = max((n for n in range(1, _MOST_IN_TURN // size + 1) if not times % n), default=0)
    if laps:
        longer = _first_of(services, times // laps)
        search = Replanning(inputs, cycle_s * laps, search.budget)
        search.services = {working: service for service in longer for working in service.workings}
        search.adopt(repeated(draft, longer, cycle_s, laps, draft[0].entry_s))
        draft, cycle_s, times = over_spare_tracks(search, longer), cycle_s * laps, times // laps
    return repeated(draft, services, cycle_s, times, draft[0].entry_s)


def _first_of(services: Sequence[Service], parts: int) -> list[Service]:
    return [Service(service.workings[: len(service.workings) // parts]) for service in services]


def _improved(plan: Plan, search: Replanning, tries: int, report: Report) -> Plan:
    order = list(search.slots)

    def so_far() -> Plan:
        return plan.with_slots([search.slots[working] for working in order])

    search.improve(tries, report=lambda done: report(done, so_far))
    search.settle(order)
    found = so_far()
    slots = shared_out(found, search.budget, LATENESS_S, RUNNING, WORTH_A_CHANGE_S)
    return replace(found, slots=slots)


def repaired(plan: Plan, kept: Sequence[Pin]) -> Plan:
    """Only trains that the pins disturb are planned anew."""
    pins = {pin.train: pin.track for pin in kept}
    search = Replanning(plan.inputs, plan.cycle_s, Budget(_REPAIR_S, clocked=False), set(pins))
    slots, notes = [*plan.slots, *plan.unplaced], []
    pinned = []
    for number, slot in enumerate(slots):
        old = slot.working
        own = {n: pins.pop(m.train.name) for n, m in enumerate(old.members) if m.train.name in pins}
        if own:
            working = old.like(old.members)
            working.pinned = {n: track for n, track in own.items() if track}
            if working.usual:
                slots[number] = Slot(working, working.usual, (), slot.due_s, inf)
                pinned.append(working)
            else:
                notes += [
                    Caveat(f"{old.members[n].train.name} cannot use track {track}.", "Unpin it.")
                    for n, track in working.pinned.items()
                ]
    notes += [
        Caveat(f"{name} is pinned, but is not in the plan.", "Unpin it.", Weight.SLIGHT)
        for name in pins
    ]
    services = services_of(slot.working for slot in slots)
    search.services = {working: service for service in services for working in service.workings}
    search.adopt(slots)
    moved = []
    for working in pinned:
        slot = search.take(working)
        others = [search.take(w) for w in search.in_the_way(slot, slot.variant) if w not in pinned]
        for one in [slot, *others]:
            search.place(one.working, one.due_s)
            moved.append(one.working)
    search.improve(3, moved)
    done = plan.with_slots([search.slots[slot.working] for slot in slots])
    return replace(done, notes=[*plan.notes, *notes])
