"""Slots: a working on the clock, and the best one that other trains leave free."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

from railcap_gui.operations.budget import Budget
from railcap_gui.operations.variants import Choice, Member, Part, Variant
from railcap_gui.operations.workings import Choices, Working
from railcap_gui.traffic.occupation import HAIR_S, Obstacle, OccupationTable, Owner
from railcap_gui.traffic.stairways import BlockingTime, Timing, shifted

_HALT_S = 1.0
"""A halt at a signal must save at least this."""
_CLOSER_LOOK = 4
"""Of a working's paths, so many of the best are also tried with halts at signals."""
_MOST_HALTS = 8
_STEPS = 12
"""Of a budget, for each of the finder's."""


@dataclass(frozen=True, eq=False)
class Slot:
    working: Working
    variant: Variant
    shifts_s: Sequence[float]
    due_s: float = 0.0
    """When a working without times was to enter."""
    cost: float = 0.0
    met: Sequence[Obstacle[Working]] = ()
    """What it had to wait for."""

    @cached_property
    def times(self) -> list[BlockingTime]:
        return shifted(self.variant.times, self.shifts_s)

    def delay_s(self, part: Part) -> float:
        shifts_s = (
            [shift_s - self.due_s for shift_s in self.shifts_s] if self.due_s else self.shifts_s
        )
        return part.delay_s(shifts_s)

    def behind_s(self, part: Part) -> float:
        """Its delay, or by how much it misses a time because its row asks more than it can do."""
        timing, points = part.timing(self.shifts_s), part.schedule.points
        missed_s = (timing.time_s(point.on(timing.stairway)) - point.time_s for point in points)
        return max([self.delay_s(part), *missed_s])

    @property
    def timings(self) -> list[Timing]:
        return [part.timing(self.shifts_s) for part in self.variant.parts]


class SlotFinder:
    """A slot costs its trains' delays, and the penalty of their paths."""

    def __init__(
        self,
        table: OccupationTable[Working],
        penalty_s: Callable[[Working, Choices], float],
        delay_cost: Callable[[Member, float], float] = lambda _, delay_s: delay_s,
    ) -> None:
        self.table, self.penalty_s, self.delay_cost = table, penalty_s, delay_cost
        self.ceilings_s: Callable[[Working, Variant, float], list[float] | None] = lambda *_: None
        self.surcharge_s: Callable[[Slot], float] | None = None
        self.plans = False
        """Whether it holds trains only where a plan may."""
        self.steps = 0
        """Of work done since the last `charge`."""

    def charge(self, budget: Budget) -> bool:
        """For the work done so far. Returns whether the budget allows more."""
        steps, self.steps = self.steps, 0
        return budget.spend(_STEPS * steps) and budget.work > 0

    def fit(self, working: Working, choices: Choices, due_s: float = 0.0) -> Slot | None:
        """The earliest run of one variant."""
        if (variant := working.variant(choices)) is None:
            return None
        floors_s = [floor_s + due_s for floor_s in variant.floors_s] if due_s else variant.floors_s
        met: list[Obstacle[Working]] = []
        ceilings_s = self.ceilings_s(working, variant, due_s)
        shifts_s = self.table.earliest_shifts(
            variant.bare_times, variant.least_s, floors_s, ceilings_s, met
        )
        self.steps += 40 + len(variant.times) * (2 + len(met))
        if shifts_s is None:
            return Slot(working, variant, floors_s, due_s, inf, met)
        slot = Slot(
            working, variant, shifts_s, due_s, self.cost(working, variant, shifts_s, due_s), met
        )
        if self.surcharge_s:
            return Slot(working, variant, shifts_s, due_s, slot.cost + self.surcharge_s(slot), met)
        return slot

    def cost(
        self, working: Working, variant: Variant, shifts_s: Sequence[float], due_s: float
    ) -> float:
        own_s = [shift_s - due_s for shift_s in shifts_s] if due_s else shifts_s
        cost = self.penalty_s(working, variant.choices)
        for part in variant.parts:
            cost += self.delay_cost(part.member, part.delay_s(own_s))
            cost += _HALT_S * len(part.choice.halts)
        return cost

    def best(self, working: Working, due_s: float = 0.0, below: float = inf) -> Slot | None:
        """None if nothing costs less than `below`."""
        assert working.usual
        best = self.fit(working, working.usual.choices, due_s)
        assert best
        tried, seen = [best], {working.usual.choices}
        for _ in range(min(len(working.members), 3)):
            start = best
            for choices in working.around(start.variant.choices) if best.cost > HAIR_S else ():
                if self.penalty_s(working, choices) >= min(best.cost, below) - HAIR_S:
                    if self.is_elsewhere(working, choices):
                        break
                elif choices not in seen and (slot := self.fit(working, choices, due_s)):
                    seen.add(choices)
                    tried.append(slot)
                    best = slot if slot.cost < best.cost - HAIR_S else best
            if best is start:
                break
        for slot in [tried[0], *sorted(tried[1:], key=lambda slot: slot.cost)[: _CLOSER_LOOK - 1]]:
            if slot.met and self.penalty_s(working, slot.variant.choices) < min(best.cost, below):
                best = min(best, self.with_halts(slot), key=lambda slot: slot.cost)
        return best if best.cost < below else None

    def is_elsewhere(self, working: Working, choices: Choices) -> bool:
        """Whether a single train has left its stated tracks. Later paths are further off still."""
        itinerary, path = working.members[0].movement.itinerary, choices[0].path
        return len(choices) == 1 and not path.irregular and itinerary.leaves_its_tracks(path)

    def with_halts(self, slot: Slot) -> Slot:
        """Lets it run up to each signal that it has to wait for, then drops the needless halts."""
        best, working = slot, slot.working
        for _ in range(_MOST_HALTS):
            choices = next(halts_nearer(working, slot.variant, slot.met, self.plans), None)
            if not choices or not (nearer := self.fit(working, choices, slot.due_s)):
                break
            slot = nearer
            best = slot if slot.cost < best.cost else best
        for number, choice in enumerate(best.variant.choices):
            for halt in choice.halts:
                fewer = self.fit(working, toggled(best.variant.choices, number, halt), slot.due_s)
                best = fewer if fewer and fewer.cost <= best.cost else best
        return best


def halts_nearer(
    working: Working, variant: Variant, met: Sequence[Obstacle[Owner]], planned: bool = False
) -> Iterator[Choices]:
    """With one more halt, at a signal that it has to wait for. A signaller may use any signal."""
    choices, timer = variant.choices, working.inputs.timer
    for obstacle in met:
        number, stage = variant.stage(obstacle.stage)
        path, halts = choices[number]
        signals = working.signals(number, path) if planned else timer.signals(path)
        if stage not in halts and stage in signals:
            yield toggled(choices, number, stage)


def toggled(choices: Choices, number: int, stage: int) -> Choices:
    """With a halt more or less for one train."""
    path, halts = choices[number]
    changed = Choice(path, tuple(sorted({*halts} ^ {stage})))
    return (*choices[:number], changed, *choices[number + 1 :])
