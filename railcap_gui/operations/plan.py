"""The operating plan: a path and times for each train, so that no two hold a section at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from railcap_gui.caveat import Caveat
from railcap_gui.operations.orders import Placed, Shape
from railcap_gui.operations.planned_trains import PlannedTrain, explained, holder, planned_trains
from railcap_gui.operations.services import Service
from railcap_gui.operations.sketches import Sketch, outline_of
from railcap_gui.operations.slots import Slot, SlotFinder
from railcap_gui.operations.workings import Working
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.occupation import OccupationTable
from railcap_gui.traffic.stairways import shifted


class LeftOut(NamedTuple):
    """A train for which a repeating plan has no room."""

    name: str
    section: int
    """Where it meets another for longest, on its usual path at its time."""
    other: str


@dataclass(frozen=True, eq=False)
class Plan:
    inputs: Inputs
    slots: Sequence[Slot]
    cycle_s: float | None
    """None unless it repeats."""
    not_carried: Sequence[tuple[str, str]] = ()
    """Rows that have no path, with the reason."""
    unplaced: Sequence[Slot] = ()
    """Workings that found no room. Their slots say only when they were due."""
    compressed: bool = False
    """Its times have nothing to do with those of the timetable."""
    notes: Sequence[Caveat] = ()
    cut_by_clock: bool = False

    @cached_property
    def trains(self) -> list[PlannedTrain]:
        slots = explained(self.slots, self.table())
        return planned_trains(slots, lambda slot: slot.working.timetabled and not self.compressed)

    def table(self) -> OccupationTable[Working]:
        table = OccupationTable[Working](self.inputs.derived.sections.count, self.cycle_s)
        for slot in self.slots:
            table.add(slot.working, slot.times)
        return table

    def finder(self, most_late_s: float | None = None) -> SlotFinder:
        """Among its trains. A slot costs its delay alone, which is at most a cycle unless given."""
        finder = SlotFinder(self.table(), lambda *_: 0.0)
        if late_s := most_late_s or self.cycle_s:
            finder.ceilings_s = lambda _, variant, due_s: [
                shift_s + due_s + late_s for shift_s in variant.unhindered_s
            ]
        return finder

    @cached_property
    def left_out(self) -> list[LeftOut]:
        found = []
        table, placed = self.table(), {slot.working: slot for slot in self.slots}
        for slot in self.unplaced:
            times = shifted(slot.variant.times, [s + slot.due_s for s in slot.variant.unhindered_s])
            times.sort(key=lambda time: time.start_s - time.end_s)
            met = next(table.obstacles(times), None)
            for member in slot.working.members:
                name = member.train.name
                # With nothing else in its way, it is in that of its own next repeat.
                place = (met.section, holder(met, placed)) if met else (times[0].section, name)
                found.append(LeftOut(name, *place))
        return found

    def sketch(self) -> Sketch:
        assert self.cycle_s
        return Sketch([outline_of(slot) for slot in self.slots], self.cycle_s)

    def too_late(self, tolerance_s: float) -> list[PlannedTrain]:
        """Too little running time in the timetable counts here too."""
        return [train for train in self.trains if train.behind_s > tolerance_s + 0.5]

    def fits(self, tolerance_s: float) -> bool:
        return not (self.not_carried or self.unplaced or self.too_late(tolerance_s))

    def with_slots(self, slots: Sequence[Slot]) -> "Plan":
        """Those that cost infinitely much found no room."""
        placed = [slot for slot in slots if slot.cost < inf]
        return replace(self, slots=placed, unplaced=[slot for slot in slots if slot.cost == inf])


def draft_of(slots: Sequence[Slot], services: Sequence[Service], regularity: float) -> list[Placed]:
    """Workings of no service are not free to move."""
    turns = {
        working: (number, turn / len(service.workings), regularity / len(service.workings))
        for number, service in enumerate(services)
        for turn, working in enumerate(service.workings)
    }
    return [Placed(Shape(s.variant), s.shifts_s, *turns.get(s.working, ())) for s in slots]


def repeated(
    draft: Sequence[Placed], services: Sequence[Service], cycle_s: float, times: int, start_s: float
) -> list[Slot]:
    """The services of a draft over several of its cycles, their trains numbered from `start_s`."""
    found = []
    for number, service in enumerate(services):
        runs = []
        for placed in (placed for placed in draft if placed.service == number):
            # A train that enters at the very start must not be taken for the last.
            first = -((placed.entry_s - start_s + 1e-4) // cycle_s)
            for lap_s in ((first + lap) * cycle_s for lap in range(times)):
                runs.append(placed._replace(shifts_s=[s + lap_s for s in placed.shifts_s]))
        runs.sort(key=lambda placed: placed.entry_s)
        interval_s = cycle_s * times / len(runs)
        first_s = min(placed.entry_s - turn * interval_s for turn, placed in enumerate(runs))
        for turn, (working, placed) in enumerate(
            zip(service.extended(len(runs)), runs, strict=True)
        ):
            variant = working.variant(placed.shape.variant.choices)
            assert variant
            found.append(Slot(working, variant, placed.shifts_s, first_s + turn * interval_s))
    return found


def from_zero(slots: Sequence[Slot]) -> list[Slot]:
    """The first train enters at 0 s."""
    by_s = -min(slot.timings[0].entry_s for slot in slots)
    return [
        replace(slot, shifts_s=[s + by_s for s in slot.shifts_s], due_s=slot.due_s + by_s)
        for slot in slots
    ]
