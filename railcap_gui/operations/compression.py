"""A timetable's plan pushed together: the same order and stands, with no time between trains.

This is the compression of UIC leaflet 406, over the whole layout at once. Where a row leaves the
path open, a train may take another that it could also take in the plan with no more delay. Only
where long stands would set the cycle may the order change.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf
from random import Random

from railcap_gui.operations.budget import Budget
from railcap_gui.operations.orders import Compressed, Order, Placed, Shape
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.spare_tracks import over_other_tracks, shared_out
from railcap_gui.operations.variants import Variant

_HAIR_S = 1e-3
_ROOM_S = 600.0
_STANDING = 0.3
"""Stands set the cycle if they make up this share of it."""
_DENSITIES = 16
_PATIENCE = 60
"""So many other paths in a row may gain nothing."""


def as_planned(variant: Variant, shifts_s: Sequence[float]) -> Placed:
    """It keeps the stands that its row states, whatever their least length is."""
    stands = {leg for time in variant.times for leg in range(time.start_leg, time.end_leg)}
    planned_s = (after_s - before_s for before_s, after_s in pairwise(variant.unhindered_s))
    least_s = [s if leg in stands else variant.least_s[leg] for leg, s in enumerate(planned_s)]
    return Placed(Shape(variant, least_s), shifts_s)


def span_s(slots: Sequence[Slot]) -> float:
    times = [time for slot in slots for time in slot.times]
    return max(time.end_s for time in times) - min(time.start_s for time in times)


def _in_its_order(plan: Plan, draft: Sequence[Placed], least_s: float) -> Compressed:
    """Where the plan could repeat each period, it does not matter where the period starts."""
    period_s = plan.cycle_s or plan.inputs.timetable.period_s
    order = Order(draft, period_s)
    found = order.compressed(least_s)
    if found.cycle_s <= period_s + _HAIR_S or plan.cycle_s:
        return found
    apart = Order(draft, 2 * span_s(plan.slots) + period_s).compressed(least_s)
    return min(found, apart, key=lambda one: one.cycle_s)


def compress(plan: Plan, bound_s: float, budget: Budget) -> tuple[list[Slot], Compressed]:
    """Returns the slots too, as in the compressed draft, with the times that gave its order."""
    least_s = bound_s * (1 - 1e-6)
    # Compression uses up every buffer, so even a long one is worth having.
    shared = shared_out(plan, budget, span_s(plan.slots) / len(plan.slots) + _ROOM_S)
    starts = []
    for own in [plan.slots, *[shared] * (shared != list(plan.slots))]:
        slots = sorted(own, key=lambda slot: slot.shifts_s[0])
        draft = [as_planned(slot.variant, slot.shifts_s) for slot in slots]
        starts.append((slots, draft, _in_its_order(plan, draft, least_s)))
    slots, draft, current = min(starts, key=lambda start: start[2].cycle_s)
    best, cycle_s = (list(slots), current), current.order.cycle_s
    finder, random = replace(plan, slots=slots).finder(cycle_s), Random(0)
    table = finder.table
    tried: set[object] = set()
    patience = _PATIENCE
    while patience and budget.work > 0 and best[1].cycle_s > bound_s + _HAIR_S:
        options = [
            (place, path)
            for place in current.critical_places
            for path in slots[place].working.stated_paths()
            if (place, path) not in tried
            and path is not slots[place].variant.choices[0].path
            and path.irregular <= slots[place].variant.choices[0].path.irregular
        ]
        random.shuffle(options)
        for place, path in options:
            tried.add((place, path))
            old, working = slots[place], slots[place].working
            table.remove(working)
            choices = working.with_path(old.variant.choices, 0, path)
            new = finder.fit(working, choices, old.due_s) if choices else None
            found = None
            if new and new.cost <= finder.cost(working, old.variant, old.shifts_s, old.due_s) + 0.5:
                trial = [*draft[:place], as_planned(new.variant, new.shifts_s), *draft[place + 1 :]]
                found = Order(trial, cycle_s).compressed(least_s, current.cycle_s + _HAIR_S)
                patience -= budget.spend(60 * len(found.order.edges) + 3000) or patience
            if new and found and found.cycle_s < inf:
                slots[place], draft, current = replace(new, met=()), trial, found
                if found.cycle_s < best[1].cycle_s - _HAIR_S:
                    best, patience = (list(slots), found), _PATIENCE
            table.add(working, slots[place].times)
            if current is found or not patience:
                break
        else:
            break
    return _with_stands_overlapping(plan, best, bound_s, budget)


def _with_stands_overlapping(
    plan: Plan, best: tuple[list[Slot], Compressed], bound_s: float, budget: Budget
) -> tuple[list[Slot], Compressed]:
    """In the plan's order, no more trains could ever stand at once than do in the plan.

    So where stands set the cycle, the timetable is run more densely, with its stands as they are.
    """
    slots, own = best
    if sum(time_s for _, _, time_s in own.critical_stands) < _STANDING * own.cycle_s:
        return best
    for step in range(_DENSITIES):
        cycle_s = bound_s + (own.cycle_s - bound_s) * (step + 0.5) / _DENSITIES
        if cycle_s > best[1].cycle_s or budget.work <= 0 or not budget.spend(0):
            break
        if denser := _denser(plan, slots, cycle_s, budget):
            draft = [as_planned(slot.variant, slot.shifts_s) for slot in denser]
            found = Order(draft, cycle_s).compressed(bound_s * (1 - 1e-6), best[1].cycle_s)
            best = (denser, found) if found.cycle_s < best[1].cycle_s - _HAIR_S else best
    return best


def _denser(plan: Plan, slots: Sequence[Slot], cycle_s: float, budget: Budget) -> list[Slot]:
    """Each train in turn, as early as it finds room. Empty if one finds none."""
    finder = replace(plan, slots=(), cycle_s=cycle_s).finder()
    entries_s = [slot.timings[0].entry_s for slot in slots]
    span = (max(entries_s) - min(entries_s)) * len(slots) / max(len(slots) - 1, 1)
    scale, found = cycle_s / (plan.cycle_s or span or cycle_s), []
    for slot, entry_s in zip(slots, entries_s, strict=True):
        due_s = slot.due_s + (scale - 1) * (entry_s - entries_s[0])
        options = (slot.variant.choices, *over_other_tracks(slot))
        fits = filter(None, (finder.fit(slot.working, choices, due_s) for choices in options))
        found.append(min(fits, key=lambda one: round(one.cost, 0)))
        if found[-1].cost == inf:
            break
        finder.table.add(slot.working, found[-1].times)
    finder.charge(budget)
    return found if found[-1].cost < inf else []
