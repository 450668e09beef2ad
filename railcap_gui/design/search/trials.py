"""A design on trial, and the three ever dearer ways to judge it: screen, plan and measure."""

import math
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from railcap_gui.design.changes.building import built
from railcap_gui.design.changes.limits import Limits
from railcap_gui.design.changes.model import Change
from railcap_gui.design.comparison.cost import CostSettings, added_cost
from railcap_gui.design.search.loads import Loads, loads_of
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import between
from railcap_gui.layout.hits import distances_px
from railcap_gui.layout.model import Point
from railcap_gui.layout.view import edges_of
from railcap_gui.operations import planning
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.capacity import Capacity
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.operations.sketches import Sketch
from railcap_gui.progress import time_left_s
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S

LEAST_GAIN = 0.02
LEAST_HOPE = 0.002
HARD_S = 1.5
"""Traffic that takes more work than this to measure is hard to plan."""
_EASE, _LATE = 0.35, 0.3
_QUICK_TO_PLAN_S = 0.15
_TIMETABLE_SHARE = 0.5
"""Planning a timetable takes about this share of the time that its work is counted as."""
_CARRIED = 10.0
"""What carrying all the traffic is worth, where doubling capacity is worth about 0.7."""
_SEGMENT_S, _TIMING_S, _TRAIN_S = 1.5e-4, 2e-5, 1.2e-3
"""Counted work: to build and derive, to time a train over a section, and to follow a plan."""
_AFRESH_S, _ONWARD_S = 0.08, 0.25


def _within(points: Sequence[Point]) -> Point:
    return between(points[-2], points[-1], 0.4)


@dataclass(eq=False)
class Trial:
    changes: tuple[Change, ...]
    inputs: Inputs
    cost: float
    carried: int
    """Trains that have a path."""
    loads: Loads
    promised: float = 0.0
    """The trains an hour that the plan of the design before it gives here."""
    sketch: Sketch | None = None
    """The best plan that is known for it."""
    plan: Capacity | None = None
    measured: Capacity | None = None
    """At full effort. Only this is ever shown."""
    new_ways: bool = False
    """Whether it has track that this plan does not know."""
    latent: float = 0.0
    """What its last move was hoped to be worth, beyond what it has shown."""
    knock_on_s: float | None = None
    """Per train of the traffic as entered. Infinite where queues grow without end."""
    late_s: float = 0.0
    """By which its timetable misses fitting. Until planned, that of the design before it."""
    grown: bool = field(default=False, init=False)
    _loads_at: dict[tuple[Point, ...], float] = field(default_factory=dict, init=False)

    @property
    def per_hour(self) -> float:
        found = self.measured or self.plan
        return found.trains_per_hour if found else self.promised

    @cached_property
    def tight_places(self) -> tuple[Point, ...]:
        """The middle of each section that limits its plan."""
        if not self.plan:
            return ()
        sections, net = self.inputs.derived.sections, self.inputs.derived.net
        tight = map(sections.real, (*self.plan.bottleneck.sections, *self.plan.critical))
        found = []
        for own in (sections.resources[section] for section in dict.fromkeys(tight)):
            r = own[len(own) // 2]
            found.append(net.nodes[~r].at if r < 0 else _within(net.segments[r].points))
        return tuple(found)

    def load_at(self, places: tuple[Point, ...]) -> float:
        """Their loads for each train an hour, the fuller ones counting for more."""
        if places not in self._loads_at:
            net, of = self.inputs.derived.net, self.inputs.derived.sections.of
            junctions = {node.at: of[~node.index] for node in net.nodes if node.is_junction}
            edges, owners = edges_of([segment.points for segment in net.segments])
            nearest = (of[owners[distances_px(edges, at)[0].argmin()]] for at in places)
            own = map(junctions.get, places, nearest)
            shares = (self.loads.shares.get(section, 0.0) for section in own)
            self._loads_at[places] = math.hypot(*shares) / self.loads.bound
        return self._loads_at[places]


class Judge:
    def __init__(self, inputs: Inputs, limits: Limits, budget: Budget) -> None:
        self.limits, self.budget = limits, budget
        self.prices = inputs.settings.get(CostSettings)
        self.trains = sum(inputs.timetable.counts)
        self.timetabled = any(row.timetabled for row in inputs.timetable.running)
        self.keeps_times = inputs.settings.get(DesignSettings).aim == "utilisation"
        """The traffic as entered is the target, so its timetable must fit too."""
        self.screened = self.planned = 0
        self.refusals: Counter[str] = Counter()
        self.measuring_s = self.measuring_clock_s = 0.0
        """What the dearest measurement has taken: counted, and by the clock."""
        self._known: dict[frozenset[Change], Trial | None] = {}
        # With the names written in, every old switch keeps its own in a changed layout.
        derived = inputs.derived.with_names_remembered()
        own = Inputs(derived.layout, inputs.traffic, inputs.classes, inputs.settings)
        self.base = self._trial((), own.using(derived), 0.0)

    def _trial(self, changes: tuple[Change, ...], inputs: Inputs, cost: float) -> Trial:
        if not self.trains:
            return Trial(changes, inputs, cost, 0, Loads(0.0, 0.0, {}, 0))
        workings = planning.workings_in(inputs)
        loads = loads_of(inputs, workings)
        self.budget.spend_s(_TIMING_S * loads.size)
        carried = sum(len(working.members) for working in workings.running)
        return Trial(changes, inputs, cost, carried, loads)

    def has(self, work_s: float) -> bool:
        """Whether so much is left. Only on a slow or busy machine does the clock decide."""
        if self.budget.left_s <= work_s:
            return False
        share = work_s / self.measuring_s if self.measuring_s else 0.0
        late = time_left_s() < 1.3 * share * self.measuring_clock_s
        self.budget.cut_by_clock |= late
        return not late

    def screen(
        self, start: Trial, changes: Sequence[Change], like: Trial | None = None
    ) -> Trial | None:
        """`start` with these changes, and the plan of `like`. None if they cannot be built."""
        whole, like = (*start.changes, *changes), like or start
        if (key := frozenset(whole)) in self._known:
            return self._known[key]
        self._known[key] = None
        self.budget.spend_s(0.003 + _SEGMENT_S * len(start.inputs.derived.net.segments))
        try:
            inputs = built(start.inputs, changes, self.limits)
        except InputError as error:
            self.refusals[error.cause] += 1
            return None
        self.screened += 1
        cost = added_cost(self.base.inputs.derived.net, inputs.derived.net, self.prices)
        trial = self._trial(whole, inputs, cost)
        if trial.carried < start.carried:
            return None
        if like.sketch and trial.carried == like.carried:
            trial.promised, trial.sketch = self.promised(trial, like.sketch), like.sketch
        trial.late_s = like.late_s
        if self.keeps_times and start.late_s and self.measuring_s < _QUICK_TO_PLAN_S:
            # Loads do not say where two trains meet.
            trial.late_s = _too_late_s(inputs)
            self.budget.spend_s(self.measuring_s / 2)
        trial.new_ways = any(
            c.kind not in ("signal", "speed") for c in set(whole) - set(like.changes)
        )
        self._known[key] = trial
        return trial

    def forget(self, kept: Sequence[Trial]) -> None:
        """The others stay known as tried, and give up their memory."""
        own = set(kept)
        self._known = {key: one if one in own else None for key, one in self._known.items()}

    def promised(self, trial: Trial, sketch: Sketch) -> float:
        self.budget.spend_s(_TRAIN_S * len(sketch.outlines) + _TIMING_S * trial.loads.size / 2)
        return planning.promised(trial.inputs, sketch)

    def plan(self, trial: Trial) -> None:
        if self.timetabled:
            self.measure(trial)
        elif trial.carried and not trial.plan:
            afresh_s, onward_s = _AFRESH_S, _ONWARD_S
            if self.measuring_s > HARD_S:
                # With new track, the best plan may look quite different from the old one.
                new_ways = trial.new_ways or not trial.promised
                afresh_s = self.measuring_s / 8 * new_ways
                onward_s = max(onward_s, afresh_s)
            trial.plan = planning.estimated(trial.inputs, trial.sketch, afresh_s, onward_s)
            trial.sketch = trial.plan.sketch
            self.planned += 1
            self.budget.spend_s(0.01 + trial.plan.work_s + _TIMING_S * trial.loads.size)

    def measure(self, trial: Trial) -> None:
        if trial.measured or not trial.carried:
            return
        start_s = time.monotonic()
        found = planning.capacity_of(trial.inputs)
        self.planned += not trial.plan
        if not trial.plan or trial.plan.trains_per_hour < found.trains_per_hour:
            trial.plan, trial.sketch = found, found.sketch
        trial.measured = found
        if self.timetabled:
            trial.late_s = _too_late_s(trial.inputs)
        work_s = (
            found.work_s * (_TIMETABLE_SHARE if self.timetabled else 1)
            + _TIMING_S * trial.loads.size
            + 4 * _TRAIN_S * found.trains
        )
        self.measuring_s = max(self.measuring_s, work_s)
        self.measuring_clock_s = max(self.measuring_clock_s, time.monotonic() - start_s)
        self.budget.spend_s(work_s)

    def is_more_punctual(self, trial: Trial) -> bool:
        return self.keeps_times and trial.late_s < self.base.late_s / 2

    def gains(self, trial: Trial) -> bool:
        """Beyond noise. A plan that the layout as it is could also run is the search's luck."""
        base, found = self.base, trial.measured
        if not found or not base.measured or trial.carried != base.carried:
            return bool(found) and trial.carried > base.carried
        if self.is_more_punctual(trial):
            return True
        noise = max(LEAST_GAIN, base.measured.noise, found.noise)
        least = max(base.per_hour, self.promised(base, found.sketch))
        return found.trains_per_hour > least * (1 + noise)

    def hope(self, before: Trial, after: Trial, like: Trial | None = None) -> float:
        """What a screened change seems to be worth, on the scale of `worth`.

        The plan of `like` shows where trains hinder each other, which the loads do not know.
        """
        if after.carried != before.carried or not before.carried:
            room = 0.1 * math.log1p(after.loads.ease) * (after.carried > before.carried)
            return _CARRIED * (after.carried - before.carried) / self.trains + room
        like = like or before
        now = before.plan.trains_per_hour if before.plan else before.promised
        sure = math.log(after.promised / now) if after.promised > now > 0 else 0.0
        eased = 0.3 * math.log(after.loads.bound / before.loads.bound)
        eased += _EASE * math.log(after.loads.ease / before.loads.ease)
        tight = min(like.per_hour / before.loads.bound, 1.0) ** 2
        old, new = (trial.load_at(like.tight_places) for trial in (before, after))
        relief = 1 - new / old if old else 0.0
        sooner = self._lateness(before) - self._lateness(after)
        return 0.7 * sure + tight * eased + 0.4 * (1 - tight) * min(relief, 0.5) + sooner

    def _lateness(self, trial: Trial) -> float:
        return _LATE * math.log1p(trial.late_s / 300) * self.keeps_times

    def worth(self, trial: Trial, enough: float = math.inf) -> float:
        """Only differences mean anything. Capacity beyond `enough` counts for nothing."""
        per_hour, ease = (max(min(x, enough), 0.01) for x in (trial.per_hour, trial.loads.ease))
        room = math.log(per_hour) + _EASE * math.log(ease)
        return _CARRIED * trial.carried / self.trains + room - self._lateness(trial)


def _too_late_s(inputs: Inputs) -> float:
    plan, most_s = (
        planning.operating_plan(inputs),
        60 * inputs.settings.get(PlanSettings).tolerance_min,
    )
    over_s = (train.delay_s - most_s for train in plan.too_late(most_s))
    return sum(max(own_s, 0.0) for own_s in over_s) + HOUR_S * len(plan.unplaced)
