"""The order in which the plan sends trains over each section."""

from collections import defaultdict
from collections.abc import Sequence

from railcap_gui.operations.late_running.duties import Duty, Option
from railcap_gui.operations.late_running.trips import Trip

_LOOK_BACK = 6
"""So many turns, for a train that has a slot already."""

Turn = tuple[int, int]
"""A section, and a position among the times at which it is held in one cycle."""


class PlannedOrder:
    """Counts the turns on each section from cycle to cycle, and knows when each was over."""

    def __init__(self, duties: Sequence[Duty], cycle_s: float | None) -> None:
        self._cycle_s = cycle_s
        starts = defaultdict(list)
        for number, duty in enumerate(duties):
            for time in duty.slot.times if duty.planned else ():
                laps, at_s = divmod(time.start_s, cycle_s) if cycle_s else (0, time.start_s)
                starts[time.section].append((at_s, number, time.stage, int(laps)))
        self._counts = {section: len(own) for section, own in starts.items()}
        self._planned: dict[tuple[Duty, int], list[tuple[int, int]]] = defaultdict(list)
        for section, own in starts.items():
            for turn, (_, number, stage, laps) in enumerate(sorted(own)):
                self._planned[duties[number], section].append((stage, turn + laps * len(own)))
        self._turns: dict[Option, list[int | None]] = {}
        self._ends: dict[Turn, tuple[float, Trip]] = {}

    def _own_turns(self, trip: Trip, option: Option) -> list[Turn | None]:
        """For each blocking time. A halt may part one of the plan's in two."""
        if option not in self._turns:
            found = self._turns[option] = []
            for time in option.variant.times:
                own = sorted(self._planned.get((trip.duty, time.section), ()))
                begun = [turn for stage, turn in own if stage <= time.stage]
                found.append(begun[-1] if begun else own[0][1] if own else None)
        laps = round(trip.offset_s / self._cycle_s) if self._cycle_s else 0
        return [
            None if turn is None else (time.section, turn + laps * self._counts[time.section])
            for time, turn in zip(option.variant.times, self._turns[option], strict=True)
        ]

    def record(self, trip: Trip) -> None:
        for time, turn in zip(
            trip.option.variant.times, self._own_turns(trip, trip.option), strict=True
        ):
            if turn:
                self._ends[turn] = time.end_s + trip.shifts_s[time.end_leg], trip

    def forget(self, before_s: float | None = None) -> None:
        kept = () if before_s is None else (e for e in self._ends.items() if e[1][0] > before_s)
        self._ends = dict(kept)

    def ahead(self, trip: Trip, option: Option) -> list[tuple[int, float, Trip]]:
        """For blocking times, by position: until when the train before has the section."""
        found = []
        for position, own in enumerate(self._own_turns(trip, option)):
            if own:
                section, turn = own
                for before in range(turn - 1, turn - 1 - _LOOK_BACK, -1):
                    if end := self._ends.get((section, before)):
                        if end[1] is not trip:
                            found.append((position, *end))
                        break
        return found

    def overtaken(self, trip: Trip) -> set[Trip]:
        """Those that have a slot, and go before it somewhere although their turn is later."""
        found = set()
        for time, own in zip(
            trip.option.variant.times, self._own_turns(trip, trip.option), strict=True
        ):
            if own:
                section, turn = own
                start_s = time.start_s + trip.shifts_s[time.start_leg]
                for after in range(turn + 1, turn + 1 + _LOOK_BACK):
                    end = self._ends.get((section, after))
                    if end and end[1] is not trip and end[0] < start_s + 1:
                        found.add(end[1])
        return found
