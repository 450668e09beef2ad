"""The signaller: gives each train a slot as it is announced, and changes others' if that pays.

A slot reaches from entry to exit, and a change is kept only if every train has one again. So no
train is ever let into a place that it cannot leave: there is no deadlock, on single lines either.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import dropwhile, islice
from math import inf
from typing import NamedTuple

from railcap_gui.operations.late_running.duties import Option
from railcap_gui.operations.late_running.planned_order import PlannedOrder
from railcap_gui.operations.late_running.trips import HAIR_S, Closure, Met, Trip
from railcap_gui.operations.slots import halts_nearer
from railcap_gui.operations.workings import Choices
from railcap_gui.tracknet.sections import TrackSections
from railcap_gui.traffic.occupation import Obstacle, OccupationTable

NOTICE_S = 600.0
"""A train is announced so long before it enters. Routes set by then are not taken back."""
_WORTH_S = 20.0
"""A change of order or path must be able to save this much, weighted by priority."""
_MOST_RIVALS = 3
_MOST_ROUNDS = 4
_FURTHER_S = 200.0
"""Where as much as this is still lost, a closer look pays."""
_TRIES_IF_CLOSED = 36


class _Fit(NamedTuple):
    cost: float
    option: Option
    shifts_s: list[float]
    met: Sequence[Met]


_Change = dict[Trip, _Fit]
"""New slots for some trips."""


class _Past(NamedTuple):
    """What a trip has done by now, and cannot do otherwise."""

    legs: int
    starts: list[tuple[int, float]]


class Dispatcher:
    def __init__(
        self,
        sections: TrackSections,
        order: PlannedOrder | None = None,
        closure: Closure | None = None,
    ) -> None:
        """With an `order`, trains keep it and their paths, however late any of them is."""
        self._sections, self._order = sections, order
        self._table: OccupationTable[Trip | Closure] = OccupationTable(sections.count)
        self._placed: list[Trip] = []
        self.now_s = -inf
        if order:
            order.forget()
        if closure:
            self._table.hold(closure, [(s, *closure[1:]) for s in closure.sections])

    def announced_s(self, trip: Trip) -> float:
        """Trips are to be placed in this order."""
        if self._order and trip.duty.planned:
            return trip.duty.slot.shifts_s[0] + trip.offset_s - NOTICE_S
        return trip.ready_s - NOTICE_S

    def place(self, trip: Trip, now_s: float) -> None:
        self.now_s = now_s
        fit, change = self._best(trip), None
        if self._order:
            change = self._in_its_turn(trip, fit, self._order)
        elif fit.cost > _WORTH_S:
            change = self._going_first(trip, fit)
        if not change:
            self._put(trip, fit)
            return
        for rival in change.keys() - {trip}:
            self._table.remove(rival)
        for one, fit in change.items():
            self._put(one, fit)

    def forget(self, trips: Collection[Trip], before_s: float) -> None:
        """These trips are over, and no other will hold anything before that time."""
        self._table.forget(before_s, trips)
        if self._order:
            self._order.forget(before_s)

    def _put(self, trip: Trip, fit: _Fit) -> None:
        trip.cost, trip.option, trip.shifts_s, trip.met = fit
        self._table.hold(trip, fit.option.held(fit.shifts_s))
        if self._order:
            self._order.record(trip)

    def _going_first(self, trip: Trip, behind: _Fit) -> _Change | None:
        """Before those in its way, if all of them together lose less by that."""
        rivals: dict[Trip, int] = {}
        best, room, met = None, behind.cost - _WORTH_S, behind.met
        # Those that give way may meet others in turn, as along a single line, who then do so too.
        for _ in range(_MOST_ROUNDS):
            count = len(rivals)
            for one in met:
                rival = one.owner
                if isinstance(rival, Closure) or rival is trip or rival in rivals:
                    continue
                if (stage := self._yields_at(rival, one)) is not None:
                    rivals[rival] = stage
            if not count < len(rivals) <= count + _MOST_RIVALS:
                break
            # At a crossing each may have to wait for the other, so rivals also keep their way in.
            for kept in (rivals, {}) if room > _FURTHER_S and any(rivals.values()) else ({},):
                cost, change, met = self._trial(trip, list(rivals), room, kept)
                if change:
                    best, room = change, cost - _WORTH_S
            if room < _FURTHER_S:
                break
        return best

    def _yields_at(self, rival: Trip, met: Met) -> int | None:
        """The stage with which it is in the way. None if that route has been set already."""
        shifts_s, section = rival.shifts_s, met.section
        for own, start_s, end_s, leg, end_leg, stage in rival.option.times:
            if own == section and end_s + shifts_s[end_leg] > met.until_s - HAIR_S:
                return stage if start_s + shifts_s[leg] >= self.now_s else None
        return None

    def _in_its_turn(self, trip: Trip, fit: _Fit, order: PlannedOrder) -> _Change | None:
        """Trains that entered before it may have to wait for it to cross or overtake them."""
        trip.option, trip.shifts_s = fit.option, fit.shifts_s
        early = order.overtaken(trip)
        self._placed = [other for other in self._placed if not other.is_settled(self.now_s)]
        rivals = list(dropwhile(lambda other: other not in early, self._placed))
        self._placed.append(trip)
        return self._trial(trip, rivals, inf, {})[1] if rivals else None

    def _trial(
        self, trip: Trip, rivals: Sequence[Trip], room: float, kept: Mapping[Trip, int]
    ) -> tuple[float, _Change | None, list[Met]]:
        """Fits in the trip and then its rivals, and leaves all as it was.

        Gives the added cost, the change unless that is `room` or more, and all that they met.
        The trip must keep clear of rivals before their `kept` stages.
        """
        table = self._table
        old = {rival: _Fit(rival.cost, rival.option, rival.shifts_s, rival.met) for rival in rivals}
        for rival in rivals:
            table.remove(rival)
        for rival, stage in kept.items():
            table.add(rival, (time for time in rival.slot().times if time.stage < stage))
        fit = self._best(trip, None, room)
        for rival in kept:
            table.remove(rival)
        cost, change, met = fit.cost, {trip: fit}, list(fit.met)
        last, placed = trip, list[Trip]()
        for rival in rivals:
            if cost >= room:
                break
            self._put(last, fit)
            placed.append(last)
            past = self._past(rival)
            last, fit = rival, self._best(rival, past, room - cost + rival.cost)
            cost += fit.cost - rival.cost
            met += fit.met
            if past:  # What it has waited for already is no longer in its way.
                waited = [one for one in rival.met if one.leg < past.legs]
                fit = fit._replace(met=[*waited, *fit.met] or rival.met)
            change[rival] = fit
        for one in placed:
            table.remove(one)
        for rival, fit in old.items():
            self._put(rival, fit)
        return cost, change if cost < room else None, met

    def _past(self, trip: Trip) -> _Past | None:
        starts = self._begun(trip.option, trip.shifts_s)
        if not starts:
            return None
        shifts_s, now_s, times = trip.shifts_s, self.now_s, trip.option.times
        legs = (leg for _, start_s, _, leg, _, _ in times if start_s + shifts_s[leg] < now_s)
        return _Past(max(legs) + 1, starts)

    def _begun(self, option: Option, shifts_s: Sequence[float]) -> list[tuple[int, float]]:
        now_s = self.now_s
        return [
            (section, since_s)
            for section, start_s, _, leg, _, _ in option.times
            if (since_s := start_s + shifts_s[leg]) < now_s
        ]

    def _best(self, trip: Trip, past: _Past | None = None, below: float = inf) -> _Fit:
        """Its `met` starts with what is in the way of the run that it had in mind."""
        first = self._fit(trip, trip.option if past else trip.wish, past)
        if not first.met:
            return first
        best = self._search(trip, first, past, below)
        if not past and best.cost < below:
            best = self._run_up(trip, best)
        return best if best is first else best._replace(met=[first.met[0], *best.met])

    def _search(self, trip: Trip, first: _Fit, past: _Past | None, below: float) -> _Fit:
        """Tries a halt more, or another path, starting from the best that has been tried."""
        duty, best = trip.duty, first
        hurried = first.option.hurried if past else duty.can_hurry
        if hurried != first.option.hurried and (own := duty.option(first.option.choices, hurried)):
            best = min(first, self._fit(trip, own, past), key=_cost)
        closed = any(isinstance(met.owner, Closure) for met in first.met)
        left = _TRIES_IF_CLOSED if closed else duty.tries
        waiting, seen = [best], {best.option.choices}
        while waiting and left > 0 and best.cost > _WORTH_S:
            fit = min(waiting, key=_cost)
            waiting.remove(fit)
            for choices in self._changes(trip, fit, min(best.cost, below)) if fit.met else ():
                if choices not in seen and (option := duty.option(choices, hurried)):
                    seen.add(choices)
                    left -= 1
                    waiting.append(self._fit(trip, option, past))
                    best = min(best, waiting[-1], key=_cost)
        return best

    def _changes(self, trip: Trip, fit: _Fit, below: float) -> Iterator[Choices]:
        duty, option, met = trip.duty, fit.option, fit.met
        # Behind trains from its own line, a halt gains nothing over keeping its distance.
        if option.penalty_s < below and (
            fit.cost == inf
            or any(one.owner is not met[0].owner for one in met)
            or not _follows(option, met[0])
        ):
            yield from islice(halts_nearer(duty.working, option.variant, met), 1)
        for one in () if self._order else (met[-1], met[0]):
            most = _TRIES_IF_CLOSED // 3 if isinstance(one.owner, Closure) else 1 + duty.tries // 12
            for penalty_s, choices in duty.detours(option, self._sections.real(one.section), most):
                if penalty_s < below:
                    yield choices

    def _run_up(self, trip: Trip, fit: _Fit) -> _Fit:
        """A train that another crosses comes up to the signal, and pays for its halt there.

        It is left to wait outside if it would only have to ease off, or would block other trains.
        """
        cause = next((met for met in reversed(fit.met) if met.leg == 0), None)
        if cause and not _follows(fit.option, cause):
            option = trip.duty.halting(fit.option, cause.stage)
            if option and (halted := self._fit(trip, option, None)).met:
                owners = {met.owner for met in fit.met}
                if halted.met[-1].leg and all(met.owner in owners for met in halted.met):
                    return halted
        return fit

    def _fit(self, trip: Trip, option: Option, past: _Past | None) -> _Fit:
        """The earliest run of one option. It costs infinitely much if it would change the past."""
        least_s, floors_s = trip.limits_s(option)
        met: list[Met] = []
        ceilings_s = None
        if past:
            if past.legs > len(floors_s):
                return _Fit(inf, option, floors_s, met)
            begun_s = trip.shifts_s[: past.legs]
            floors_s[: past.legs] = map(max, begun_s, floors_s)
            ceilings_s = [s + HAIR_S for s in begun_s]
        for position, until_s, other in self._order.ahead(trip, option) if self._order else ():
            section, start_s, _, leg, _, stage = option.times[position]
            if floors_s[leg] < until_s - start_s - HAIR_S / 1e4:
                floors_s[leg] = until_s - start_s
                met.append(Obstacle(other, section, until_s, stage, leg))
        shifts_s = self._table.earliest_shifts(option.times, least_s, floors_s, ceilings_s, met)
        if shifts_s is None or (past and not _alike(self._begun(option, shifts_s), past.starts)):
            return _Fit(inf, option, floors_s, met)
        free = option is trip.wish and not met and not past
        return _Fit(0.0 if free else trip.cost_of(option, shifts_s), option, shifts_s, met)


def _follows(option: Option, met: Met) -> bool:
    return isinstance(met.owner, Trip) and met.owner.option.origin == option.origin


def _cost(fit: _Fit) -> float:
    return fit.cost


def _alike(one: Sequence[tuple[int, float]], other: Sequence[tuple[int, float]]) -> bool:
    return len(one) == len(other) and all(
        a == b and abs(a_s - b_s) < 1 for (a, a_s), (b, b_s) in zip(one, other, strict=True)
    )
