"""Gives services the order, and then the tracks, that pass on the least lateness.

Many plans run without any waiting. If the first of them were kept, the delays of two layouts would
differ by the luck of their plans, and a spare platform would stand empty.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, cycle, islice
from math import exp, inf

from railcap_gui.operations.buffers import spread
from railcap_gui.operations.orders import Order, Placed
from railcap_gui.operations.plan import draft_of
from railcap_gui.operations.replanning import Replanning
from railcap_gui.operations.services import Service
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.workings import Choices, Working

_PHASES = 12
_MOST_WORKINGS = 32
"""Among more, luck evens out. The fewer there are, the more phases get a closer look."""
LATENESS_S = 120.0
_HALT_S = 30.0
_PLANNED_LOSS = 12.0
"""Against a second of lateness that is only passed on when trains are late."""
RUNNING = 2.0
"""Likewise for a second of running time, as over a slow turnout."""
WORTH_A_CHANGE_S = 3.0
"""For each train. A service with room enough keeps to one track."""
_MOST_TRACKS = 4
_MOST_PATHS = 8

_Slots = dict[Working, Slot]
_Others = Callable[[Replanning, _Slots], Iterator[_Slots]]
"""Other slots for the trains of one service, which the search does not hold meanwhile."""


class _Judge:
    """The search holds these services and nothing else."""

    def __init__(self, search: Replanning, services: Sequence[Service]) -> None:
        assert search.cycle_s
        self.search, self.services, self.cycle_s = search, services, search.cycle_s
        self.best_s, self.best = self._judged(search.slots, True)

    def _judged(self, slots: dict[Working, Slot], closely: bool) -> tuple[float, list[Placed]]:
        own = [slots[working] for service in self.services for working in service.workings]
        draft = draft_of(own, self.services, self.search.settings.regularity)
        draft = spread(draft, self.cycle_s) if closely else draft
        lost_s = sum(p.shifts_s[-1] - p.shifts_s[0] - p.shape.before_s[-1] for p in draft)
        running_s = 0.0
        for slot in own:
            lost_s += self.search.penalty_s(slot.working, slot.variant.choices)
            lost_s += _HALT_S * sum(len(choice.halts) for choice in slot.variant.choices)
            timings = (part.schedule.timing for part in slot.variant.parts)
            running_s += sum(timing.exit_s - timing.entry_s for timing in timings)
        passed_s = _passed_on_s(draft, self.cycle_s)
        return _PLANNED_LOSS * lost_s + RUNNING * running_s + passed_s, draft

    def improve(self, service: Service, others: _Others, looks: int, least_s: float) -> None:
        """Keeps the best of the others if it gains so much. So many get a closer look."""
        search = self.search
        kept = {working: search.take(working) for working in service.workings}
        found = (own for own in others(search, kept) if all(s.cost < inf for s in own.values()))
        ranked = sorted(found, key=lambda own: self._judged(search.slots | own, False)[0])
        below_s = self.best_s - least_s
        for own in ranked[:looks]:
            cost_s, draft = self._judged(search.slots | own, True)
            if cost_s < below_s:
                self.best_s, self.best, kept, below_s = cost_s, draft, own, cost_s - 1
        for slot in kept.values():
            search.put(slot)


def roomiest(search: Replanning, services: Sequence[Service]) -> list[Placed]:
    """Moves each service round the cycle. The draft has its buffers spread."""
    judge, looks = _Judge(search, services), _MOST_WORKINGS // len(search.slots)
    for service in services[1:] if looks else ():
        if search.may_go_on():
            judge.improve(service, _phases, looks, 1.0)
    return judge.best


def over_spare_tracks(search: Replanning, services: Sequence[Service]) -> list[Placed]:
    """Lets each service take another path, or several tracks in turn."""
    judge = _Judge(search, services)
    for service in services:
        if search.may_go_on():
            judge.improve(service, _rotations, 2, WORTH_A_CHANGE_S * len(service.workings))
    return judge.best


def _phases(search: Replanning, own: _Slots) -> Iterator[_Slots]:
    assert search.cycle_s
    due_s, interval_s = next(iter(own.values())).due_s, search.cycle_s / len(own)
    for phase in range(1, _PHASES):
        for turn, working in enumerate(own):
            search.place(working, due_s + (phase / _PHASES + turn) * interval_s)
        yield {working: search.take(working) for working in own}


def _rotations(search: Replanning, own: _Slots) -> Iterator[_Slots]:
    first = next(iter(own))
    assert first.usual
    listed = [first.usual.choices, *islice(first.around(first.usual.choices), 5 * _MOST_PATHS)]
    welcome = [c for c in listed if search.penalty_s(first, c) < 1 and first.variant(c)]
    by_track: dict[tuple[str, ...], Choices] = {}
    for choices in welcome:
        by_track.setdefault(tuple(t.name for path, _ in choices for t in path.tracks), choices)
    tracks = list(by_track.values())[:_MOST_TRACKS]
    turns: list[tuple[Choices, ...]] = [
        (choices,) for choices in dict.fromkeys([*tracks, *welcome[:_MOST_PATHS]])
    ]
    turns += [some for n in range(2, len(own) + 1) for some in combinations(tracks, n)]
    for turn in turns if len(welcome) > 1 else ():
        for slot, choices in zip(own.values(), cycle(turn)):
            fitted = search.finder.fit(slot.working, choices, slot.due_s)
            assert fitted
            search.put(search.finder.with_halts(fitted) if fitted.met else fitted)
        yield {working: search.take(working) for working in own}


def _passed_on_s(draft: Sequence[Placed], cycle_s: float) -> float:
    """What exponential lateness leaves beyond the least buffer between each two trains in a row."""
    order = Order(draft, cycle_s)
    times_s = [shift_s for placed in draft for shift_s in placed.shifts_s]
    owners = [number for number, placed in enumerate(draft) for _ in placed.shifts_s]
    buffers_s: dict[tuple[int, int, float], float] = {}
    for first, second, gap_s, cycles in order.edges[: len(order.sections)]:
        if (key := (owners[first], owners[second], cycles))[0] != key[1] or cycles:
            buffer_s = times_s[second] - times_s[first] - gap_s + cycles * cycle_s
            buffers_s[key] = min(buffer_s, buffers_s.get(key, inf))
    return sum(LATENESS_S * exp(-buffer_s / LATENESS_S) for buffer_s in buffers_s.values())
