"""Moves each service round the cycle, to the order of trains that passes on the least lateness.

Many orders run without any waiting. If the first of them were kept, the delays of two layouts would
differ by the luck of their plans.
"""

from collections.abc import Iterator, Sequence
from math import exp, inf

from railcap_gui.operations.buffers import spread
from railcap_gui.operations.orders import Order, Placed
from railcap_gui.operations.plan import draft_of
from railcap_gui.operations.replanning import Replanning
from railcap_gui.operations.services import Service
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.workings import Working

_PHASES = 12
_MOST_WORKINGS = 32
"""Among more, luck evens out. The fewer there are, the more phases get a closer look."""
_LATENESS_S = 120.0
_HALT_S = 30.0
_PLANNED_LOSS = 12.0
"""Against a second of lateness that is only passed on when trains are late."""


def roomiest(search: Replanning, services: Sequence[Service], cycle_s: float) -> list[Placed]:
    """With its buffers spread. The search holds these services and nothing else."""

    def judged(slots: dict[Working, Slot], closely: bool) -> tuple[float, list[Placed]]:
        own = [slots[working] for service in services for working in service.workings]
        draft = draft_of(own, services, search.settings.regularity)
        draft = spread(draft, cycle_s) if closely else draft
        lost_s = sum(p.shifts_s[-1] - p.shifts_s[0] - p.shape.before_s[-1] for p in draft)
        for slot in own:
            lost_s += search.penalty_s(slot.working, slot.variant.choices)
            lost_s += _HALT_S * sum(len(choice.halts) for choice in slot.variant.choices)
        return _PLANNED_LOSS * lost_s + _passed_on_s(draft, cycle_s), draft

    best_s, best = judged(search.slots, True)
    looks = _MOST_WORKINGS // len(search.slots)
    for service in services[1:] if looks else ():
        if not search.may_go_on():
            break
        kept = {working: search.take(working) for working in service.workings}
        phases = _phases(search, service, kept[service.first].due_s, cycle_s)
        for slots in sorted(phases, key=lambda slots: judged(slots, False)[0])[:looks]:
            cost_s, draft = judged(slots, True)
            if cost_s < best_s - 1:
                best_s, best, kept = cost_s, draft, slots
        for working in service.workings:
            search.put(kept[working])
    return best


def _phases(
    search: Replanning, service: Service, due_s: float, cycle_s: float
) -> Iterator[dict[Working, Slot]]:
    """All slots, with the service at each of the other times at which it finds room."""
    interval_s = cycle_s / len(service.workings)
    for phase in range(1, _PHASES):
        for turn, working in enumerate(service.workings):
            search.place(working, due_s + (phase / _PHASES + turn) * interval_s)
        own = {working: search.take(working) for working in service.workings}
        if all(slot.cost < inf for slot in own.values()):
            yield search.slots | own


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
    return sum(_LATENESS_S * exp(-buffer_s / _LATENESS_S) for buffer_s in buffers_s.values())
