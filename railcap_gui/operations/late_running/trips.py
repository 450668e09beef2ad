"""Trips: a duty on one day, with the lateness that it brings along."""

from collections.abc import Sequence
from typing import NamedTuple

from railcap_gui.operations.late_running.duties import Duty, Option
from railcap_gui.operations.slots import Slot
from railcap_gui.traffic.occupation import Obstacle

HAIR_S = 0.01
"""Less than this is no lateness."""
_LATE_S = 60.0
_LATE_WEIGHT = 0.8
"""A second lost by a train that is late already counts for less, so punctual trains go first."""
_PATIENCE_S = 900.0
"""A loss of this much counts double, so that no train is put back again and again."""
_EARLY_WEIGHT = 0.25
_HALT_S = 1.0


class Closure(NamedTuple):
    """Track that no train may hold for a time."""

    sections: tuple[int, ...]
    start_s: float
    end_s: float


Met = Obstacle["Trip | Closure"]


class Trip:
    __slots__ = (
        "alone_s",
        "cost",
        "day",
        "duty",
        "late_s",
        "met",
        "offset_s",
        "option",
        "overstays_s",
        "ready_s",
        "shifts_s",
        "weights",
        "wish",
    )

    def __init__(
        self,
        duty: Duty,
        day: int,
        offset_s: float,
        late_s: Sequence[float] = (),
        overstays_s: Sequence[Sequence[float]] = (),
    ) -> None:
        """It is due `offset_s` after its duty. The rest is for each train, or empty for none."""
        self.duty, self.day, self.offset_s = duty, day, offset_s
        self.late_s, self.overstays_s = late_s, overstays_s
        self.wish = duty.as_planned
        """How it would run with the railway to itself."""
        self.shifts_s = self.unhindered_s(self.wish)
        self.alone_s = self.lateness_s(self.wish, self.shifts_s)
        """Its lateness if no train were in its way, but with the plan's halts."""
        least_s = self.alone_s
        for option in duty.when_late if late_s or overstays_s else ():
            shifts_s = self.unhindered_s(option)
            own_s = self.lateness_s(option, shifts_s)
            if _off_s(own_s) < _off_s(least_s) - HAIR_S:
                self.wish, self.shifts_s, least_s = option, shifts_s, own_s
                if option.choices == duty.as_planned.choices:
                    self.alone_s = own_s
        self.option, self.ready_s = self.wish, self.shifts_s[0]
        self.weights = [
            member.priority * (_LATE_WEIGHT if own_s[0] > _LATE_S else 1.0)
            for member, own_s in zip(duty.members, self.alone_s, strict=True)
        ]
        self.cost = 0.0
        self.met: Sequence[Met] = ()
        """What it had to wait for or go round."""

    def limits_s(self, option: Option) -> tuple[Sequence[float], list[float]]:
        """The least time from each leg to the next, and the floor of each leg."""
        offset_s, least_s = self.offset_s, option.least_s
        floors_s = [floor_s + offset_s for floor_s in option.floors_s]
        for leg, late_s in zip(option.entries, self.late_s, strict=False):
            floors_s[leg] += late_s
        if self.overstays_s:
            least_s = list(least_s)
            for stops, own_s in zip(option.stops, self.overstays_s, strict=True):
                for stop, more_s in zip(stops, own_s, strict=False):
                    least_s[stop] += more_s
        return least_s, floors_s

    def unhindered_s(self, option: Option) -> list[float]:
        least_s, shifts_s = self.limits_s(option)
        for leg, stand_s in enumerate(least_s):
            if shifts_s[leg + 1] < (after_s := shifts_s[leg] + stand_s):
                shifts_s[leg + 1] = after_s
        return shifts_s

    def lateness_s(self, option: Option, shifts_s: Sequence[float]) -> list[list[float]]:
        """Against the plan, for each train and point. Early is negative."""
        offset_s = self.offset_s
        return [[shifts_s[leg] + at_s - offset_s for leg, at_s in own] for own in option.points]

    def cost_of(self, option: Option, shifts_s: Sequence[float]) -> float:
        """What the dispatcher keeps low. It is 0 for the run that the trip wishes for."""
        cost, offset_s = option.penalty_s, self.offset_s
        for points, alone_s, weight in zip(option.points, self.alone_s, self.weights, strict=True):
            worst_s = lost_s = late_s = 0.0
            for (leg, at_s), own_s in zip(points, alone_s, strict=True):
                late_s = shifts_s[leg] + at_s - offset_s
                lost_s = late_s - own_s if own_s > 0 else late_s
                if lost_s > worst_s:
                    worst_s = lost_s
            lost_s = (worst_s + lost_s) / 2 if lost_s > 0 else worst_s / 2
            cost += weight * lost_s * (1 + lost_s / _PATIENCE_S)
            if late_s < 0 and late_s < alone_s[-1]:
                cost += _EARLY_WEIGHT * (min(alone_s[-1], 0.0) - late_s)
        if option is not self.wish:
            cost += _HALT_S * (1 + sum(len(choice.halts) for choice in option.choices))
        return cost

    def is_settled(self, now_s: float) -> bool:
        """Whether all its routes have been set, so that nothing can change its run."""
        return max(self.shifts_s) + self.option.last_start_s < now_s

    def slot(self, by_s: float = 0.0) -> Slot:
        """As it ran, moved on the clock."""
        shifts_s = [shift_s + by_s for shift_s in self.shifts_s]
        return Slot(self.duty.working, self.option.variant, shifts_s, self.duty.slot.due_s)


def _off_s(lateness_s: Sequence[Sequence[float]]) -> float:
    return sum(max(s, -_EARLY_WEIGHT * s) for own_s in lateness_s for s in own_s)
