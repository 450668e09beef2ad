"""The way in: the operating plan and the capacity of some inputs, each worked out once.

Both are verified before they are handed out.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from math import inf, lcm

from msgspec.structs import replace as changed

from railcap_gui.errors import InputError
from railcap_gui.operations import drafting
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.buffers import spread
from railcap_gui.operations.capacity import (
    Capacity,
    best_of,
    in_order_of,
    of_timetable,
    offered,
    started_from,
)
from railcap_gui.operations.checker import verify
from railcap_gui.operations.cycle_runs import CycleRuns
from railcap_gui.operations.plan import Plan, from_zero, repeated
from railcap_gui.operations.services import services_of
from railcap_gui.operations.settings import PLAN_SECTIONS, PlanSettings
from railcap_gui.operations.sketches import Sketch
from railcap_gui.operations.workings import Workings
from railcap_gui.settings import Section, Settings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S, TrafficSettings

PlanReport = Callable[[float, Callable[[], Plan]], None]
CapacityReport = Callable[[float, Callable[[], Capacity] | None], None]
"""Told how far the search is, and how to get its best answer so far."""


def _silent(*_: object) -> None:
    """For callers with nobody to tell."""


class NothingCarriedError(InputError):
    def __init__(self, not_carried: Iterable[tuple[str, str]]) -> None:
        self.not_carried = list(not_carried)
        name, reason = self.not_carried[0]
        super().__init__(f"this layout carries none of the traffic; {name}: {reason}")


class _Known:
    """What has been worked out for some inputs, which have no pins."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.settings = inputs, inputs.settings.get(PlanSettings)
        self.workings: Workings = drafting.workings_for(inputs)
        self.services = services_of(self.workings.running)
        self.timetabled = any(working.timetabled for working in self.workings.running)
        self._draft: Plan | None = None
        self._draft_s = 0.0
        self._plan: Plan | None = None
        self._capacities: dict[float, Capacity] = {}

    def _budget(self) -> Budget:
        return Budget(self.settings.time_limit_s)

    def draft(self, report: PlanReport = _silent) -> Plan:
        if not self._draft:
            budget, repeats = self._budget(), self.inputs.timetable.repeats
            search = drafting.repeating if repeats else drafting.once_through
            found = search(self.inputs, self.workings, budget, report)
            if found.unplaced and found.cycle_s != self.inputs.timetable.period_s:
                found = drafting.repeating(self.inputs, self.workings, budget, report, False)
            self._draft = replace(found, cut_by_clock=budget.cut_by_clock)
            self._draft_s = budget.spent_s
        return self._draft

    def plan(self, report: PlanReport) -> Plan:
        if not self._plan:
            found = self.draft(report)
            if found.unplaced and not self.timetabled:
                found = self._stretched() or found
            self._plan = checked(found)
        return self._plan

    def _stretched(self) -> Plan | None:
        """A plan at capacity, slowed down to the traffic as entered."""
        runs = self.capacity(_silent, 1.0).runs
        assert runs
        period_s = self.inputs.timetable.period_s
        for multiple in sorted(runs.searches, key=lambda m: (lcm(m, runs.in_period), m)):
            best, cycle_s = runs.searches[multiple].best, period_s * multiple / runs.in_period
            found = best.order.compressed(cycle_s, cycle_s) if best else None
            if found and found.cycle_s < inf:
                draft = spread(found.draft, cycle_s, found.order)
                times = lcm(multiple, runs.in_period) // multiple
                slots = from_zero(repeated(draft, self.services, cycle_s, times, draft[0].entry_s))
                return Plan(self.inputs, slots, cycle_s * times, self.workings.not_carried)
        return None

    def capacity(self, report: CapacityReport, effort: float) -> Capacity:
        if not self.workings.running:
            raise NothingCarriedError(self.workings.not_carried)
        if effort not in self._capacities:
            search = self._of_timetable if self.timetabled else self._of_services
            found = self._capacities[effort] = search(report, effort)
            checked(found.plan)
        return self._capacities[effort]

    def _of_timetable(self, report: CapacityReport, effort: float) -> Capacity:
        plan = self.draft(lambda done, _: report(0.7 * done, None))
        if plan.unplaced:
            plan = drafting.once_through(self.inputs, self.workings, self._budget(), _silent)
        report(0.7, None)
        budget = Budget(self.settings.time_limit_s * min(effort, 1.0))
        return replace(of_timetable(plan, budget), work_s=self._draft_s + budget.spent_s)

    def _of_services(self, report: CapacityReport, effort: float) -> Capacity:
        runs, budget = CycleRuns(self.services, self.settings.regularity), self._budget()
        like = Plan(self.inputs, (), None, self.workings.not_carried)
        runs.run(budget, effort, lambda done: report(done, lambda: _checked(best_of(like, runs))))
        found = best_of(like, runs)
        found = replace(found, cut_by_clock=budget.cut_by_clock, work_s=budget.spent_s)
        # What has just been planned must not be called too much.
        if 1 < found.utilisation < 1.3 and effort >= 1 and not (draft := self.draft()).unplaced:
            better = started_from(found, draft.sketch())
            return replace(better, work_s=found.work_s + self._draft_s)
        return found


@lru_cache(maxsize=10)
def _known_for(inputs: Inputs, derived: Derived) -> _Known:
    """Paths are of one derivation, so an equal layout that was derived anew cannot use them."""
    return _Known(inputs)


def _known(inputs: Inputs) -> _Known:
    read: tuple[type[Section], ...] = (*PLAN_SECTIONS, TrafficSettings)
    settings = Settings(tuple(s for s in inputs.settings.changed if isinstance(s, read)))
    settings = settings.with_section(changed(settings.get(PlanSettings), pins=()))
    return _known_for(replace(inputs, settings=settings).using(inputs.derived), inputs.derived)


def checked(plan: Plan) -> Plan:
    verify(plan.inputs, plan.trains, plan.cycle_s, not plan.compressed)
    return plan


def _checked(capacity: Capacity) -> Capacity:
    checked(capacity.plan)
    return capacity


def has_choice(inputs: Inputs) -> bool:
    """Whether any row leaves more than one path open."""
    workings = _known(inputs).workings.running
    return any(len(w.stated_paths(n)) > 1 for w in workings for n in range(len(w.members)))


def operating_plan(inputs: Inputs, report: PlanReport = _silent) -> Plan:
    plan = _known(inputs).plan(lambda done, so_far: report(done, lambda: checked(so_far())))
    pins = inputs.settings.get(PlanSettings).pins
    return checked(drafting.repaired(plan, pins)) if pins else plan


def capacity_of(inputs: Inputs, report: CapacityReport = _silent, effort: float = 1.0) -> Capacity:
    """Pins have no say in it. An `effort` below 1 gives a quicker figure, which may be lower."""
    return _known(inputs).capacity(report, effort)


def promised(inputs: Inputs, sketch: Sketch) -> float:
    """The trains an hour that another layout's plan gives on this one, without any search."""
    known = _known(inputs)
    trains = sum(len(working.members) for working in known.workings.running)
    if known.timetabled:
        found = in_order_of(sketch, known.workings.running)
        return trains * HOUR_S / found[1].cycle_s if found else 0.0
    runs = CycleRuns(known.services, known.settings.regularity)
    multiple = offered(runs, sketch)
    return trains / runs.in_period * HOUR_S / runs.pattern_s(multiple) if multiple else 0.0


def workings_in(inputs: Inputs) -> Workings:
    return _known(inputs).workings


def estimated(inputs: Inputs, sketch: Sketch | None, afresh_s: float, onward_s: float) -> Capacity:
    """For choosing among many layouts: so much work from nothing, and so much from a like plan.

    It is not verified, so it is not to be shown. A timetable has no quicker way than its own.
    """
    known = _known(inputs)
    if known.timetabled or not known.workings.running:
        return capacity_of(inputs)
    runs, spent_s = CycleRuns(known.services, known.settings.regularity), 0.0
    if afresh_s or not (sketch and offered(runs.copy(), sketch)):
        budget = Budget(2 * (afresh_s or onward_s), clocked=False)
        runs.run(budget, 0.3, _silent)
        spent_s += budget.spent_s
    if sketch and (multiple := offered(runs, sketch)) and not runs.proved:
        budget = Budget(2 * onward_s, clocked=False)
        runs.polish(multiple, budget, onward_s)
        spent_s += budget.spent_s
    like = Plan(known.inputs, (), None, known.workings.not_carried)
    return replace(best_of(like, runs), work_s=spent_s)


def at_its_best(own: Capacity, others: Iterable[Sketch]) -> Capacity:
    """Also starts from the plans of other layouts with the same traffic."""
    found = own
    for sketch in others:
        found = found if sketch is own.sketch else started_from(found, sketch)
    return found if found is own else _checked(found)
