"""Improves a plan by taking a few trains out and giving them the best slots left, in a new order.

That is large neighbourhood search. Each train that is late, or off its track, is tried a few times
with those that are in its way, so the work grows in step with the number of trains.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from math import inf
from random import Random

from railcap_gui.operations.budget import Budget
from railcap_gui.operations.services import Service
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.operations.slots import Slot, SlotFinder
from railcap_gui.operations.variants import Member, Variant
from railcap_gui.operations.workings import Choices, Working
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.occupation import HAIR_S, OccupationTable
from railcap_gui.traffic.stairways import shifted
from railcap_gui.traffic.train_paths import TrainPath

_LEFT_OUT_S = 1e9
_WRONG_LINE_S = 60.0
_REVERSAL_S = 120.0
_BRANCH_S = 0.05
_UNTIMED = 0.25
"""What a second by which a service slips counts for, against one of a timetabled train's delay."""
_PINNED = 100.0
_WORTH_TRYING_S = 1.0
_IN_THE_WAY_S = 20.0
_MOST_OUT = 6


def path_penalty_s(member: Member, path: TrainPath, settings: PlanSettings) -> float:
    """The delay that a train must save by taking this path in place of its usual one."""
    usual = member.movement.path
    if path is usual:
        return 0.0
    total_s = _BRANCH_S * (1 + max(0, path.branches - usual.branches))
    total_s += _WRONG_LINE_S * max(0, path.irregular - usual.irregular)
    total_s += _REVERSAL_S * max(0, path.reversals - usual.reversals)
    if path.track and usual.track and member.movement.itinerary.leaves_its_tracks(path):
        further = path.derived.stations.away(usual.track, path.track) - 1
        total_s += 60 * settings.track_change_min * (1 + further / 4)
    return total_s


class Replanning:
    def __init__(
        self, inputs: Inputs, cycle_s: float | None, budget: Budget, pinned: Collection[str] = ()
    ) -> None:
        self.settings, self.cycle_s, self.budget = (
            inputs.settings.get(PlanSettings),
            cycle_s,
            budget,
        )
        self.table = OccupationTable[Working](inputs.derived.sections.count, cycle_s)
        self.finder = SlotFinder(self.table, self.penalty_s, self._delay_cost)
        self.finder.plans = True
        if cycle_s:
            self.finder.ceilings_s = self._ceilings_s
        self.slots: dict[Working, Slot] = {}
        """Those that found no room cost infinitely much, and are not in the table."""
        self.services: dict[Working, Service] = {}
        self._pinned = pinned
        self._penalties_s: dict[tuple[int, TrainPath], float] = {}
        self._saved_s = 0.0
        """Of weighted delay. A plan that runs once never has more than it started with."""
        self._random = Random(0)

    def _weight(self, member: Member) -> float:
        weight = member.priority * (1.0 if member.train.timetabled else _UNTIMED)
        return weight * (_PINNED if member.train.name in self._pinned else 1.0)

    def _delay_cost(self, member: Member, delay_s: float) -> float:
        """It rises steeply beyond the tolerance, so that no train is given up for the rest."""
        over_s = delay_s - 60 * self.settings.tolerance_min
        return self._weight(member) * (delay_s + (over_s * (1 + over_s / 600) if over_s > 0 else 0))

    def _delay_s(self, slots: Iterable[Slot]) -> float:
        """Weighted."""
        return sum(
            self._weight(part.member) * slot.delay_s(part) if slot.cost < inf else _LEFT_OUT_S
            for slot in slots
            for part in slot.variant.parts
        )

    def penalty_s(self, working: Working, choices: Choices) -> float:
        total_s = 0.0
        for member, (path, _) in zip(working.members, choices, strict=True):
            if (key := (member.train.index, path)) not in self._penalties_s:
                self._penalties_s[key] = path_penalty_s(member, path, self.settings)
            total_s += self._penalties_s[key]
        return total_s

    def _ceilings_s(self, working: Working, variant: Variant, due_s: float) -> list[float]:
        assert self.cycle_s
        ceilings_s = [shift_s + due_s + self.cycle_s for shift_s in variant.unhindered_s]
        if service := self.services.get(working):
            leeway_s = 2 * self.settings.regularity * self.cycle_s / len(service.workings)
            ceilings_s[variant.parts[0].entry.leg] += leeway_s - self.cycle_s + HAIR_S
        return ceilings_s

    def put(self, slot: Slot) -> None:
        self.slots[slot.working] = slot
        if slot.cost < inf:
            self.table.add(slot.working, slot.times)

    def adopt(self, slots: Iterable[Slot]) -> None:
        """From another plan, which may have counted their cost in another way."""
        for slot in slots:
            self.put(self._priced(slot))

    def _priced(self, slot: Slot) -> Slot:
        if slot.cost == inf:
            return slot
        cost = self.finder.cost(slot.working, slot.variant, slot.shifts_s, slot.due_s)
        return replace(slot, cost=cost)

    def take(self, working: Working) -> Slot:
        slot = self.slots.pop(working)
        if slot.cost < inf:
            self.table.remove(working)
        return slot

    def place(self, working: Working, due_s: float = 0.0, below: float = inf) -> float:
        """Returns its cost. It is left out if there is no slot that costs less than `below`."""
        assert working.usual
        slot = self.finder.best(working, due_s, below if below < _LEFT_OUT_S / 2 else inf)
        self.put(self._priced(slot) if slot else Slot(working, working.usual, (), due_s, inf))
        return min(self.slots[working].cost, _LEFT_OUT_S)

    def place_service(self, service: Service, start_s: float) -> float:
        """At the best of some starting times."""
        assert self.cycle_s
        self.services |= dict.fromkeys(service.workings, service)
        interval_s = self.cycle_s / len(service.workings)
        tries = max(2, min(12, 48 // len(service.workings)))
        offset = self._random.random() if self.slots else 0.0
        best: list[Slot] = []
        best_s = inf
        for turn in range(tries):
            first_s, cost_s = start_s + (turn + offset) / tries * interval_s, 0.0
            for number, working in enumerate(service.workings):
                if cost_s < best_s:
                    cost_s += self.place(working, first_s + number * interval_s, best_s - cost_s)
            slots = [self.take(working) for working in service.workings if working in self.slots]
            if cost_s < best_s:
                best, best_s = slots, cost_s
            if best_s < HAIR_S:
                break
        for slot in best:
            self.put(slot)
        return best_s

    def improve(
        self,
        tries: int,
        around: Sequence[Working] | None = None,
        report: Callable[[float], None] = lambda _: None,
    ) -> None:
        """Until no working gains in so many tries. With `around`, only those and whom they move."""
        left = dict.fromkeys(self.slots if around is None else around, tries)
        while waiting := [
            w for w, count in left.items() if count and self.slots[w].cost > _WORTH_TRYING_S
        ]:
            report(1 - sum(left[working] for working in waiting) / (tries * len(left)))
            for working in waiting:
                left[working] -= 1
                if self.slots[working].cost > _WORTH_TRYING_S:
                    left |= dict.fromkeys(self._move(working, left[working] == tries - 1), tries)
                if not self.may_go_on():
                    return

    def may_go_on(self) -> bool:
        """Charges the work done so far to the budget."""
        return self.finder.charge(self.budget)

    def settle(self, workings: Iterable[Working]) -> None:
        """Lets each alone take a better slot, if others' moves have left one."""
        for working in workings:
            if self.slots[working].cost > HAIR_S:
                old = self.take(working)
                if self.place(working, old.due_s, old.cost - HAIR_S) > old.cost - HAIR_S:
                    self.take(working)
                    self.put(old)

    def in_the_way(self, slot: Slot, variant: Variant) -> list[Working]:
        """Of the slot's working, if it ran unhindered as this variant."""
        times = shifted(variant.times, [shift_s + slot.due_s for shift_s in variant.unhindered_s])
        self.finder.steps += len(times)
        owners = dict.fromkeys(obstacle.owner for obstacle in self.table.obstacles(times))
        return [owner for owner in owners if owner is not slot.working]

    def _move(self, target: Working, plain: bool) -> list[Working]:
        """Returns the workings that it moved, if that gained anything worth following up."""
        random = self._random
        assert target.usual
        wish = target.usual if plain or random.random() < 0.5 else self._any_variant(target)
        out = self._neighbours(target, wish, 0 if plain else random.choice((0, 1, 1, 2)))
        whole: list[Service] = []
        if not plain and not self._pinned and random.random() < 0.6:
            whole = list(dict.fromkeys(self.services[w] for w in out if w in self.services))[:3]
            out = list(dict.fromkeys([*out, *(w for service in whole for w in service.workings)]))
        old = {working: self.take(working) for working in out}
        room_s = before_s = sum(min(slot.cost, _LEFT_OUT_S) for slot in old.values())
        turns = [w for w in out if self.services.get(w) not in whole]
        if not plain:
            first = int(random.random() < 0.6)
            turns[first:] = random.sample(turns[first:], len(turns[first:]))
        for number, working in enumerate(turns):
            if room_s < 0:
                break
            looks_ahead = plain or random.random() < 0.5
            self.finder.surcharge_s = _wishes(turns[number + 1 :]) if looks_ahead else None
            if not number and working is target and wish is not target.usual:
                slot = self.finder.fit(target, wish.choices, old[target].due_s)
                assert slot
                self.put(self._priced(self.finder.with_halts(slot)))
                room_s -= min(self.slots[target].cost, _LEFT_OUT_S)
            else:
                spare_s = _IN_THE_WAY_S * (len(turns) - number - 1) * looks_ahead
                room_s -= self.place(working, old[working].due_s, room_s + spare_s + HAIR_S)
        self.finder.surcharge_s = None
        for service in random.sample(whole, len(whole)):
            if room_s >= 0:
                room_s -= self.place_service(service, old[service.workings[0]].due_s)
        if room_s >= 0:
            saved_s = self._delay_s(old.values()) - self._delay_s(self.slots[w] for w in out)
            room_s = room_s if self._saved_s + saved_s >= -HAIR_S or self.cycle_s else -1.0
            self._saved_s += saved_s * (room_s >= 0)
        if room_s >= 0:
            return out if room_s > max(_WORTH_TRYING_S, before_s % _LEFT_OUT_S / 100) else []
        for working in (working for working in out if working in self.slots):
            self.take(working)
        for slot in old.values():
            self.put(slot)
        return []

    def _any_variant(self, working: Working) -> Variant:
        """One that could be worth its penalty."""
        slot = self.slots[working]
        assert working.usual
        found = [slot.variant.choices]
        for choices in working.around(working.usual.choices):
            if self.penalty_s(working, choices) < slot.cost:
                found.append(choices)
            elif self.finder.is_elsewhere(working, choices):
                break
        return working.variant(self._random.choice(found)) or working.usual

    def _neighbours(self, target: Working, wish: Variant, depth: int) -> list[Working]:
        """The target, those in its way, and some that keep those from other paths."""
        random = self._random
        found = self.in_the_way(self.slots[target], wish)
        found += [met.owner for met in self.slots[target].met if met.owner in self.slots]
        found = [working for working in dict.fromkeys(found) if working is not target]
        if len(found) >= _MOST_OUT:
            found = random.sample(found[: 2 * _MOST_OUT], random.randint(1, _MOST_OUT - 1))
        for _ in range(depth if found else 0):
            other = random.choice(found)
            slot = self.slots[other]
            choices = other.with_path(slot.variant.choices, 0, random.choice(other.stated_paths()))
            more = self.in_the_way(slot, (choices and other.variant(choices)) or slot.variant)
            found += random.sample(more, min(len(more), 2))
        return list(dict.fromkeys([target, *found]))


def _wishes(workings: Sequence[Working]) -> Callable[[Slot], float] | None:
    """A surcharge for slots that are in the way of timetabled trains that are yet to be placed."""
    wanted: dict[int, list[tuple[float, float, Working]]] = defaultdict(list)
    for working in (working for working in workings if working.timetabled):
        assert working.usual
        for section, start_s, end_s, *_ in shifted(working.usual.times, working.usual.unhindered_s):
            wanted[section].append((start_s, end_s, working))

    def surcharge_s(slot: Slot) -> float:
        shifts_s = slot.shifts_s
        met = {
            working
            for section, start_s, end_s, first, last, _ in slot.variant.times
            if section in wanted
            for since_s, until_s, working in wanted[section]
            if since_s < end_s + shifts_s[last] and start_s + shifts_s[first] < until_s
        }
        return _IN_THE_WAY_S * len(met)

    return surcharge_s if wanted else None
