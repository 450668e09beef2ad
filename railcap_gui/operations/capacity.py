"""Capacity: the most trains an hour for which there is a repeating plan, with that plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from railcap_gui.operations.bottleneck import Bottleneck, bottleneck_of
from railcap_gui.operations.bound import Demand, least_cycle_s, least_load
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.buffers import spread
from railcap_gui.operations.compression import as_planned, compress, span_s
from railcap_gui.operations.cycle_runs import PROVED_WITHIN, CycleRuns
from railcap_gui.operations.orders import Compressed, Order, Shape
from railcap_gui.operations.plan import Plan, from_zero, repeated
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.operations.sketches import Sketch, followed, outline_of, rows_of
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.workings import Working
from railcap_gui.traffic.trains import HOUR_S


@dataclass(frozen=True, eq=False)
class Capacity:
    plan: Plan
    """One cycle."""
    bound_s: float
    """No cycle with these trains is shorter, over the paths tried."""
    needed_s: float
    """The time in which the traffic as entered runs so many trains."""
    critical: Sequence[int]
    """The sections on which trains follow each other with no time to spare."""
    paths: int
    """How many were tried."""
    all_paths: bool
    sketch: Sketch
    noise: float = 0.0
    """The share by which two runs of the search differed."""
    runs: CycleRuns | None = None
    """None for a timetable."""
    cut_by_clock: bool = False
    work_s: float = 0.0
    """That its searches counted, as `Budget` does."""
    stands: Sequence[tuple[int, int, float]] = ()
    """Of a timetable, as `Compressed.critical_stands`."""

    @property
    def cycle_s(self) -> float:
        assert self.plan.cycle_s
        return self.plan.cycle_s

    @property
    def trains(self) -> int:
        return sum(len(slot.variant.parts) for slot in self.plan.slots)

    @property
    def trains_per_hour(self) -> float:
        return self.trains * HOUR_S / self.cycle_s

    @property
    def bound_trains_per_hour(self) -> float:
        return self.trains * HOUR_S / min(self.bound_s, self.cycle_s)

    @property
    def optimal(self) -> bool:
        return self.cycle_s <= self.bound_s * (1 + 3 * PROVED_WITHIN)

    @property
    def utilisation(self) -> float:
        return self.cycle_s / self.needed_s

    @cached_property
    def bottleneck(self) -> Bottleneck:
        return bottleneck_of(self.plan, self.critical, self.stands)


def best_of(like: Plan, runs: CycleRuns) -> Capacity:
    """Of services. `like` gives the inputs, and the rows that are not carried."""
    best, multiple = runs.best, runs.multiple
    cycle_s = best.cycle_s
    placed = spread(best.draft, cycle_s, best.order)
    slots = from_zero(repeated(placed, runs.services, cycle_s, 1, placed[0].entry_s))
    plan = Plan(like.inputs, slots, cycle_s, like.not_carried, compressed=True)
    return Capacity(
        plan,
        runs.bound_s * multiple,
        like.inputs.timetable.period_s * multiple / runs.in_period,
        best.critical_sections,
        sum(len(paths) for own in runs.repertoires for paths in own.paths),
        all(service.first.complete for service in runs.services),
        plan.sketch(),
        runs.noise,
        runs,
    )


def offered(runs: CycleRuns, sketch: Sketch) -> int | None:
    """The multiple whose search takes it up. Rows that this layout lacks are dropped."""
    numbers = {rows_of(service.first): n for n, service in enumerate(runs.services)}
    outlines = [outline for outline in sketch.outlines if outline.rows in numbers]
    multiple, rest = divmod(len(outlines), sum(runs.counts))
    if rest or len({outline.rows for outline in outlines}) < len(numbers):
        return None
    search, draft = runs.search(multiple), []
    for outline in outlines:
        service = numbers[outline.rows]
        variant, shifts_s = followed(outline, runs.services[service].first)
        draft.append(search.placed(service, outline.number, Shape(variant), shifts_s))
    draft.sort(key=lambda placed: placed.entry_s)
    return multiple if search.offer(draft, sketch.cycle_s) else None


def in_order_of(
    sketch: Sketch, workings: Sequence[Working]
) -> tuple[list[Slot], Compressed] | None:
    """A timetable compressed as it is on another layout."""
    outlines = {(outline.rows, outline.number): outline for outline in sketch.outlines}
    slots = []
    for working in workings:
        outline = outlines.get((rows_of(working), working.members[0].train.number))
        if outline is None:
            return None
        slots.append(Slot(working, *followed(outline, working)))
    slots.sort(key=lambda slot: slot.shifts_s[0])
    draft = [as_planned(slot.variant, slot.shifts_s) for slot in slots]
    found = Order(draft, sketch.cycle_s).compressed(1.0)
    return (slots, found) if found.cycle_s < inf else None


def of_timetable(plan: Plan, budget: Budget) -> Capacity:
    """The plan has all the trains that are carried."""
    demands = []
    for slot in plan.slots:
        working = slot.working
        for number, (taken, _) in enumerate(slot.variant.choices):
            paths = dict.fromkeys([*working.stated_paths(number), taken])
            demands.append(Demand(1, [least_load(working, number, path) for path in paths]))
    bound_s = least_cycle_s(demands)
    slots, found = compress(plan, bound_s, budget)
    timetable, settings = plan.inputs.timetable, plan.inputs.settings.get(PlanSettings)
    needed_s = timetable.period_s
    # The last trains of a timetable that runs once may well end after its whole hours.
    once = not (timetable.stated or timetable.repeats)
    if once and found.cycle_s > needed_s and not plan.too_late(60 * settings.tolerance_min):
        needed_s = max(span_s(plan.slots), found.cycle_s)
    return Capacity(
        _compressed(plan, slots, found),
        bound_s,
        needed_s,
        found.critical_sections,
        sum(len(demand.loads) for demand in demands),
        all(slot.working.complete for slot in slots),
        Sketch([outline_of(slot) for slot in slots], found.order.cycle_s),
        cut_by_clock=budget.cut_by_clock,
        stands=found.critical_stands,
    )


def _compressed(plan: Plan, slots: Sequence[Slot], found: Compressed) -> Plan:
    moved = [
        Slot(slot.working, slot.variant, placed.shifts_s)
        for slot, placed in zip(slots, found.draft, strict=True)
    ]
    return Plan(plan.inputs, from_zero(moved), found.cycle_s, plan.not_carried, compressed=True)


def started_from(own: Capacity, sketch: Sketch) -> Capacity:
    """The better of a layout's own capacity and what another's plan gives on it."""
    if own.runs:
        runs = own.runs.copy()
        multiple = offered(runs, sketch)
        if multiple is None or runs.pattern_s(multiple) >= own.runs.pattern_s(own.runs.multiple):
            return own
        runs.polish(multiple, Budget(own.plan.inputs.settings.get(PlanSettings).time_limit_s))
        # Whatever it gains is kept, even with a longer cycle.
        runs.searches = {multiple: runs.searches[multiple]}
        return best_of(own.plan, runs)
    other = in_order_of(sketch, [slot.working for slot in own.plan.slots])
    if other is None or other[1].cycle_s >= own.cycle_s:
        return own
    plan = _compressed(own.plan, *other)
    critical, stands = other[1].critical_sections, other[1].critical_stands
    return replace(own, plan=plan, critical=critical, stands=stands, sketch=sketch)
