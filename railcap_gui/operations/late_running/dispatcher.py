"""The signaller: gives each train a slot as it is announced, and changes others' if that pays.

A slot reaches from entry to exit, and a change is kept only if every train has one again. So no
train is ever let into a place that it cannot leave: there is no deadlock, on single lines either.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import dropwhile
from math import inf
from typing import NamedTuple

from railcap_gui.operations.late_running.duties import Option
from railcap_gui.operations.late_running.planned_order import PlannedOrder
from railcap_gui.operations.late_running.trips import HAIR_S, Closure, Met, Trip
from railcap_gui.operations.slots import halts_nearer, toggled
from railcap_gui.operations.workings import Choices
from railcap_gui.tracknet.sections import TrackSections
from railcap_gui.traffic.occupation import Obstacle, OccupationTable

NOTICE_S = 600.0
"""A train is announced so long before it enters. Routes set by then are not taken back."""
_WORTH_S = 5.0
"""A change of order must save this much."""
_MOST_RIVALS = 3
_MOST_HALTS = 4
_DETOURS = 2
"""Tried round each section that is in the way. Round closed track, there are more."""
_DETOURS_IF_CLOSED = 12
_MOST_TRIES = 4


class _Fit(NamedTuple):
    cost: float
    option: Option
    shifts_s: list[float]
    met: Sequence[Met]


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
        fit = self._best(trip)
        if self._order:
            self._in_its_turn(trip, fit, self._order)
        elif fit.cost < _WORTH_S or not self._goes_first(trip, fit):
            self._put(trip, fit)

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

    def _goes_first(self, trip: Trip, behind: _Fit) -> bool:
        """Puts it before those in its way, if all of them together lose less by that."""
        rivals = []
        for met in behind.met:
            rival = met.owner
            if isinstance(rival, Trip) and rival not in rivals and self._can_yield(rival, met):
                rivals.append(rival)
        return 0 < len(rivals) <= _MOST_RIVALS and self._reorder(trip, rivals, behind.cost)

    def _can_yield(self, rival: Trip, met: Met) -> bool:
        shifts_s, section = rival.shifts_s, met.section
        for own, start_s, end_s, leg, end_leg, _ in rival.option.times:
            if own == section and end_s + shifts_s[end_leg] > met.until_s - HAIR_S:
                return start_s + shifts_s[leg] >= self.now_s
        return False

    def _in_its_turn(self, trip: Trip, fit: _Fit, order: PlannedOrder) -> None:
        """Trains that entered before it may have to wait for it to cross or overtake them."""
        trip.option, trip.shifts_s = fit.option, fit.shifts_s
        early = order.overtaken(trip)
        self._placed = [other for other in self._placed if not other.is_settled(self.now_s)]
        rivals = list(dropwhile(lambda other: other not in early, self._placed))
        if not (rivals and self._reorder(trip, rivals, inf)):
            self._put(trip, fit)
        self._placed.append(trip)

    def _reorder(self, trip: Trip, rivals: Sequence[Trip], room: float) -> bool:
        """Whether they all found slots after it, at an added cost below `room`."""
        old = [_Fit(r.cost, r.option, r.shifts_s, r.met) for r in rivals]
        pasts = [self._past(rival) for rival in rivals]
        for rival in rivals:
            self._table.remove(rival)
        room -= _WORTH_S
        done = []
        if (fit := self._best(trip, below=room)).cost < room:
            room -= fit.cost
            self._put(trip, fit)
            done.append(trip)
            for rival, past in zip(rivals, pasts, strict=True):
                if (fit := self._best(rival, past, room + rival.cost)).cost >= room + rival.cost:
                    break
                room -= fit.cost - rival.cost
                self._put(rival, fit)
                done.append(rival)
            else:
                return True
        for one in done:
            self._table.remove(one)
        for rival, fit in zip(rivals, old, strict=True):
            self._put(rival, fit)
        return False

    def _past(self, trip: Trip) -> _Past | None:
        starts = self._begun(trip.option, trip.shifts_s)
        if not starts:
            return None
        shifts_s, now_s = trip.shifts_s, self.now_s
        legs = (t.start_leg for t in trip.option.times if t.start_s + shifts_s[t.start_leg] < now_s)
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
        first = best = self._fit(trip, trip.option if past else trip.wish, past)
        if first.cost < HAIR_S or not first.met:
            return first
        duty = trip.duty
        hurried = first.option.hurried if past else duty.can_hurry
        if hurried != first.option.hurried:
            best = self._better(best, trip, first.option.choices, hurried, past)
        tries, start = [best], best
        for _ in range(0 if self._order else 2):
            for choices in self._detours(trip, start, min(best.cost, below)):
                if (option := duty.option(choices, hurried)) and len(tries) <= _MOST_TRIES + (
                    _DETOURS_IF_CLOSED * isinstance(start.met[0].owner, Closure)
                ):
                    tries.append(self._fit(trip, option, past))
                    best = min(best, tries[-1], key=_cost)
            if best is start or not best.met:
                break
            start = best
        for fit in sorted(tries, key=_cost)[: 3 if best.cost == inf else 2]:
            # Behind a single train, a halt gains nothing over waiting further back.
            if fit.option.penalty_s < min(best.cost, below) and (
                fit.cost == inf or any(met.owner is not fit.met[0].owner for met in fit.met)
            ):
                best = min(best, self._with_halts(trip, fit, past), key=_cost)
        return best if best is first else best._replace(met=[*first.met[:1], *best.met])

    def _better(
        self, best: _Fit, trip: Trip, choices: Choices, hurried: bool, past: _Past | None
    ) -> _Fit:
        option = trip.duty.option(choices, hurried)
        return min(best, self._fit(trip, option, past), key=_cost) if option else best

    def _detours(self, trip: Trip, fit: _Fit, below: float) -> Iterable[Choices]:
        found: dict[Choices, None] = {}
        for met in (*fit.met[-1:], *fit.met[:1]):
            most = _DETOURS_IF_CLOSED if isinstance(met.owner, Closure) else _DETOURS
            own = trip.duty.detours(fit.option.choices, self._sections.real(met.section))
            found |= {choices: None for penalty_s, choices in own[:most] if penalty_s < below}
        return found

    def _with_halts(self, trip: Trip, fit: _Fit, past: _Past | None) -> _Fit:
        """Lets it run up to each signal that it has to wait for, then drops the needless halts."""
        best, start, duty, hurried = fit, fit, trip.duty, fit.option.hurried
        for _ in range(_MOST_HALTS):
            choices = next(halts_nearer(duty.working, fit.option.variant, fit.met), None)
            if not choices or not (option := duty.option(choices, hurried)):
                break
            fit = self._fit(trip, option, past)
            best = min(best, fit, key=_cost)
        halts = [(n, halt) for n, choice in enumerate(best.option.choices) for halt in choice.halts]
        for number, halt in halts if best is not start and len(halts) > 1 else ():
            fewer = toggled(best.option.choices, number, halt)
            best = self._better(best, trip, fewer, hurried, past)
        return best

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


def _cost(fit: _Fit) -> float:
    return fit.cost


def _alike(one: Sequence[tuple[int, float]], other: Sequence[tuple[int, float]]) -> bool:
    return len(one) == len(other) and all(
        a == b and abs(a_s - b_s) < 1 for (a, a_s), (b, b_s) in zip(one, other, strict=True)
    )
