"""Runs a plan day after day. Traffic that repeats runs without a break, and a day is one period."""

from collections import deque
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from railcap_gui.operations.drafting import workings_for
from railcap_gui.operations.late_running.dispatcher import NOTICE_S, Dispatcher
from railcap_gui.operations.late_running.duties import Duty
from railcap_gui.operations.late_running.losses import Outcome, outcomes_of
from railcap_gui.operations.late_running.planned_order import PlannedOrder
from railcap_gui.operations.late_running.random_days import Draws, RandomDays
from railcap_gui.operations.late_running.trips import Closure, Trip
from railcap_gui.operations.plan import Plan
from railcap_gui.operations.planning import NothingCarriedError, PlanReport, operating_plan
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.workings import Working
from railcap_gui.progress import time_left_s
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import HOUR_S

LONG_WAIT_S = 900.0
_LONGEST_QUEUE = 100
"""Of trains that have a long wait. Beyond that, or an hour's traffic, the railway has jammed."""


class JammedError(Exception):
    """The queue of waiting trains has grown beyond all bounds."""

    def __init__(self, waiting: Sequence[Trip]) -> None:
        self.outcomes = [outcome for trip in waiting for outcome in outcomes_of(trip)]


class Day(NamedTuple):
    number: int
    trips: Sequence[Trip]
    outcomes: Sequence[Outcome]


class Simulation:
    def __init__(
        self,
        inputs: Inputs,
        other_tracks: bool = True,
        random_arrivals: bool = False,
        report: PlanReport = lambda *_: None,
    ) -> None:
        """With `random_arrivals`, services without times need no plan."""
        timetable = inputs.timetable
        self.period_s, self.repeats = timetable.period_s, timetable.repeats
        self._counts, self._start_s = timetable.counts, timetable.start_s
        if random_arrivals and not any(row.timetabled for row in timetable.running):
            workings, lost = workings_for(inputs)
            self.plan = Plan(inputs, (), self.period_s, lost)
        else:
            self.plan = operating_plan(inputs, report)
            workings = [slot.working for slot in (*self.plan.slots, *self.plan.unplaced)]
        if not workings:
            raise NothingCarriedError(self.plan.not_carried)
        self.inputs = self.plan.inputs
        self.duties = [Duty(slot, other_tracks) for slot in self.plan.slots]
        self.duties += [
            Duty(_unhindered(slot.working, slot.due_s), other_tracks, False)
            for slot in self.plan.unplaced
        ]
        if random_arrivals:
            self.duties = [duty for duty in self.duties if duty.working.timetabled]
        self._other_tracks = other_tracks
        self._workings = {_row(working): working for working in reversed(workings)}
        self._unplanned: dict[int, Duty] = {}
        self._periods = round((self.plan.cycle_s or self.period_s) / self.period_s)
        self._stops = max(len(m.movement.path.tracks) for w in workings for m in w.members)

    def _period_of(self, duty: Duty) -> int:
        """A plan may span several, and the numbers of its trains then run on."""
        train = duty.members[0].train
        return train.number // self._counts[train.index]

    def _trips(self, days: RandomDays, day: int) -> Iterator[Trip]:
        draws = days.day(day, self._stops)
        since_s = day * self.period_s if self.repeats else 0.0
        for duty in self.duties:
            period = self._period_of(duty)
            at = [days.position(m.train.index, m.train.number) for m in duty.members]
            if period == day % self._periods and draws.runs[at[0]]:
                late_s = [0.0 if n in duty.before else draws.late_s[p] for n, p in enumerate(at)]
                offset_s = since_s - period * self.period_s
                yield Trip(duty, day, offset_s, late_s * any(late_s), _overstays_s(draws, at))
        for position, (row, share) in enumerate(draws.arrivals, len(draws.runs)):
            if working := self._workings.get(row):
                if row not in self._unplanned:
                    self._unplanned[row] = Duty(_unhindered(working), self._other_tracks, False)
                duty = self._unplanned[row]
                due_s = since_s + self._start_s + share * self.period_s
                overstays_s = _overstays_s(draws, [position] * len(duty.members))
                yield Trip(duty, day, due_s - duty.slot.shifts_s[0], (), overstays_s)

    def days(
        self, days: RandomDays, keeps_order: bool = False, closure: Closure | None = None
    ) -> Iterator[Day]:
        """Without end, unless it raises `JammedError`."""
        order = PlannedOrder(self.duties, self.plan.cycle_s) if keeps_order else None
        sections = self.inputs.derived.sections
        if self.repeats:
            yield from self._without_a_break(days, order, closure)
        for day in count():
            time_left_s()
            dispatcher, trips = Dispatcher(sections, order, closure), list(self._trips(days, day))
            for trip in sorted(trips, key=dispatcher.announced_s):
                dispatcher.place(trip, dispatcher.announced_s(trip))
            yield _finished(day, trips)

    def _without_a_break(
        self, days: RandomDays, order: PlannedOrder | None, closure: Closure | None
    ) -> Iterator[Day]:
        dispatcher = Dispatcher(self.inputs.derived.sections, order, closure)
        firsts_s = (d.slot.shifts_s[0] - self._period_of(d) * self.period_s for d in self.duties)
        first_s = min([self._start_s, *firsts_s]) - NOTICE_S
        per_hour = sum(self._counts) * HOUR_S / self.period_s
        # In the planned order, one very late train holds up hours of traffic, which then clears.
        longest = max(_LONGEST_QUEUE, per_hour * (24 if order else 1))
        coming: list[tuple[float, int, Trip]] = []
        running: deque[tuple[int, list[Trip]]] = deque()
        serial = count()
        for day in count():
            time_left_s()
            running.append((day, list(self._trips(days, day))))
            for trip in running[-1][1]:
                heappush(coming, (dispatcher.announced_s(trip), next(serial), trip))
            now_s = first_s + (day + 1) * self.period_s
            while coming and coming[0][0] < now_s:
                at_s, _, trip = heappop(coming)
                dispatcher.place(trip, at_s)
            over: list[Trip] = []
            while running and all(trip.is_settled(now_s) for trip in running[0][1]):
                over += running[0][1]
                yield _finished(*running.popleft())
            left = [trip for _, trips in running for trip in trips]
            if over:
                earliest_s = min([now_s, *(trip.ready_s for trip in left)])
                dispatcher.forget(over, earliest_s - HOUR_S)
            waiting = [t for t in left if t.shifts_s[0] > max(now_s, t.ready_s + LONG_WAIT_S)]
            if len(waiting) > longest and not closure:
                raise JammedError(waiting)


def _row(working: Working) -> int:
    return working.members[0].train.index


def _unhindered(working: Working, due_s: float = 0.0) -> Slot:
    assert working.usual
    return Slot(working, working.usual, [s + due_s for s in working.usual.unhindered_s], due_s)


def _overstays_s(draws: Draws, positions: Sequence[int]) -> list[list[float]]:
    own_s = [draws.overstays_s[position] for position in positions] if draws.overstays_s else []
    return own_s if any(map(any, own_s)) else []


def _finished(number: int, trips: Sequence[Trip]) -> Day:
    outcomes = [outcome for trip in trips for outcome in outcomes_of(trip)]
    for trip in trips:
        trip.met = ()  # Or each day would keep all those before it in memory.
    return Day(number, trips, outcomes)
