"""Gives services the times that a planner would, keeping the order of the trains.

They wait as little as they can, run as evenly as they can, and then share out the time to spare
as buffers between trains, the smallest first. Timetabled trains stay where they are.
"""

from collections.abc import Sequence
from math import inf

from railcap_gui.operations.linear import Programme
from railcap_gui.operations.orders import Order, Placed

_BUFFERS = ((30.0, 1.0), (60.0, 0.5), (120.0, 0.2), (300.0, 0.05), (900.0, 0.01))
"""What each further so many seconds between two trains are worth, per second."""
_WAIT_COST = 12.0
_UNEVEN_COST = 10.0


def spread(draft: Sequence[Placed], cycle_s: float, order: Order | None = None) -> list[Placed]:
    """The draft is free of conflicts, and is returned as it is if nothing better is found.

    An `order` that is given must be the draft's own.
    """
    order = order or Order(draft, cycle_s)
    programme = Programme()
    moves = []
    for number, placed in enumerate(draft):
        free, last = placed.service >= 0, len(placed.shifts_s) - 1
        for leg, shift_s in enumerate(placed.shifts_s):
            # If all may move, one must not, so that there is a single answer.
            held = not free or (number + leg == 0 and all(p.service >= 0 for p in draft))
            cost = _WAIT_COST * ((leg == last) - (leg == 0))
            programme.variable(*((shift_s, shift_s) if held else (-inf, inf)), cost)
            moves.append(free)
    for _ in order.starts:
        programme.variable(-inf)
        moves.append(True)
    for number, (first, second, gap_s, cycles) in enumerate(order.edges):
        if first != second and (moves[first] or moves[second]):
            parts = _BUFFERS if number < len(order.sections) else ()
            buffers = [(programme.variable(0.0, s, -worth), -1.0) for s, worth in parts]
            programme.require([(second, 1.0), (first, -1.0), *buffers], gap_s - cycles * cycle_s)
    for placed, first in zip(draft, order.firsts, strict=False):
        if placed.service >= 0:
            leg, time_s = placed.shape.entry
            off = [(programme.variable(cost=_UNEVEN_COST), sign) for sign in (1.0, -1.0)]
            even_s = placed.turn * cycle_s - time_s
            terms = [(first + leg, 1.0), (order.starts[placed.service], -1.0), *off]
            programme.require(terms, even_s, even_s)
    values = programme.solve()
    return order.with_times(values) if values else list(draft)
