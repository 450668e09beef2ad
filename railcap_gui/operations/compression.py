"""A timetable's plan pushed together: the same order and stands, with no time between trains.

This is the compression of UIC leaflet 406, over the whole layout at once. Where a row leaves the
path open, a train may take another that it could also take in the plan with no more delay.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf
from random import Random

from railcap_gui.operations.budget import Budget
from railcap_gui.operations.orders import Compressed, Order, Placed, Shape
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.slots import Slot, SlotFinder
from railcap_gui.operations.variants import Variant

_HAIR_S = 1e-3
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
    """Returns the slots too, still at the plan's times, in the order of the compressed draft."""
    slots = sorted(plan.slots, key=lambda slot: slot.shifts_s[0])
    least_s = bound_s * (1 - 1e-6)
    draft = [as_planned(slot.variant, slot.shifts_s) for slot in slots]
    current = _in_its_order(plan, draft, least_s)
    best, cycle_s = (list(slots), current), current.order.cycle_s
    table, random = plan.table(), Random(0)
    finder = SlotFinder(table, lambda *_: 0.0)
    finder.ceilings_s = lambda _, variant, due_s: [
        shift_s + due_s + cycle_s for shift_s in variant.unhindered_s
    ]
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
    return best
