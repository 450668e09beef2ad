"""The network model: trains take their best free way one by one, in the best order.

A way uses up its arcs and all that conflict with them, which are the arcs on the same segments,
switches and diamonds. When the next train finds no free way, a new time frame opens.

What follows a frame depends only on which trains are left, and on which of them the frame shuts
out, since one of those must open the next. So every possible frame is listed once, and dynamic
programming over the sets of trains left takes the place of trying all n! orders.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from railcap_gui.analyses.platforming.placements import Assignment, Placement
from railcap_gui.analyses.platforming.scores import Option, ScoredTrain, Suitability, ticks
from railcap_gui.operations.budget import Budget
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.locks import shared
from railcap_gui.tracknet.steps import segment_of

_MOST_CELLS = 20_000_000
"""Of the dynamic programme's table, which bounds its memory."""
_CHUNK = 2_000_000
_Frames = dict[tuple[int, int, int], tuple[int, tuple[int, ...]]]
"""By (first kind, the counts of kinds, the kinds shut out): the most points, and their order."""


class Kinds:
    """Like trains are one **kind**, and an order is a list of kinds. Each option is one bit."""

    def __init__(self, trains: Sequence[ScoredTrain], penalty: float) -> None:
        alike: dict[Suitability, list[ScoredTrain]] = {}
        for train in trains:
            alike.setdefault(train.suits, []).append(train)
        self.members = list(alike.values())
        self.penalty = ticks(penalty)
        self.options: list[Option] = []
        self.bits: list[int] = []
        for suits in alike:
            self.bits.append(((1 << len(suits.options)) - 1) << len(self.options))
            self.options += suits.options
        self.points = [ticks(option.points) for option in self.options]
        self.all_free = (1 << len(self.options)) - 1
        self.best = [ticks(suits.options[0].points) for suits in alike]
        self._holding: dict[int, int] = {}
        self._touching: dict[int, list[int]] = {}
        self._spared: dict[int, int] = {}
        for bit, option in enumerate(self.options):
            for resource in option.locks.whole:
                self._holding[resource] = self._holding.get(resource, 0) | 1 << bit
            for step, _ in option.locks.partial:
                self._touching.setdefault(segment_of(step), []).append(bit)

    @property
    def kinds(self) -> list[int]:
        """The kind of each train: one possible order."""
        return [kind for kind, members in enumerate(self.members) for _ in members]

    def spared(self, bit: int) -> int:
        """The options that stay free beside this one."""
        if bit not in self._spared:
            way, used = self.options[bit], 0
            for resource in way.locks.whole.union(
                segment_of(step) for step, _ in way.locks.partial
            ):
                used |= self._holding.get(resource, 0)
                for other in self._touching.get(resource, ()):
                    if shared(way.path.derived.graph, way.locks, self.options[other].locks):
                        used |= 1 << other
            self._spared[bit] = self.all_free & ~used
        return self._spared[bit]

    def routed(self, order: Iterable[int]) -> Iterator[tuple[int, bool]]:
        """The paper's Fig. 3 for one order: each train's option, and whether it opens a frame."""
        free = self.all_free
        for kind in order:
            opens = not free & self.bits[kind]
            if opens:
                free = self.all_free
            bit = lowest(free & self.bits[kind])
            free &= self.spared(bit)
            yield bit, opens

    def score(self, order: Iterable[int]) -> float:
        """The points that this order earns."""
        return (
            sum(self.points[bit] - opens * self.penalty for bit, opens in self.routed(order)) / 100
        )


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def solve(
    trains: Sequence[ScoredTrain], penalty: float, budget: Budget, progress: Progress = no_progress
) -> Assignment:
    network = Kinds(trains, penalty)
    order, bound = best_order(network, budget, progress)
    waiting = [iter(members) for members in network.members]
    placed, frame = [], 0
    for kind, (bit, opens) in zip(order, network.routed(order), strict=True):
        frame += opens
        placed.append(Placement(next(waiting[kind]), network.options[bit], opens * penalty, frame))
    slots = [f"frame {number + 1}" for number in range(frame + bool(placed))]
    proved = bound <= network.score(order)
    return Assignment(placed, [], slots, proved, None if proved else bound)


def best_order(
    network: Kinds, budget: Budget, progress: Progress = no_progress
) -> tuple[list[int], float]:
    """The best order found, and a score that no order exceeds."""
    order = _first_order(network)
    bound = _simple_bound(network)
    if network.score(order) >= bound:
        return order, bound
    progress(0.1, "Finding the best order")
    if (exact := _exact_order(network, budget)) is not None:
        return exact, network.score(exact)
    bound = min(bound, _load_bound(network, budget))
    return _improved(network, order, bound, budget, progress), bound


def _unavoidable(network: Kinds) -> list[frozenset[int]]:
    """For each kind, the resources that all its ways hold."""
    return [
        frozenset.intersection(*(option.locks.whole for option in members[0].suits.options))
        for members in network.members
    ]


def _loads(network: Kinds) -> dict[int, int]:
    loads: dict[int, int] = {}
    for members, resources in zip(network.members, _unavoidable(network), strict=True):
        for resource in resources:
            loads[resource] = loads.get(resource, 0) + len(members)
    return loads


def _simple_bound(network: Kinds) -> float:
    frames = max(_loads(network).values(), default=1)
    return (
        sum(network.best[kind] for kind in network.kinds) - network.penalty * (frames - 1)
    ) / 100


def _first_order(network: Kinds) -> list[int]:
    """Fills each frame with the trains that lose least, and of those the most numerous."""
    left = {kind: len(members) for kind, members in enumerate(network.members)}
    order, free = [], network.all_free

    def rank(kind: int) -> tuple[int, int]:
        own = free & network.bits[kind]
        loss = network.best[kind] - network.points[lowest(own)] if own else network.penalty + 1
        return loss, -left[kind]

    while left:
        kind = min(left, key=rank)
        free = free if free & network.bits[kind] else network.all_free
        free &= network.spared(lowest(free & network.bits[kind]))
        order.append(kind)
        left[kind] -= 1
        if not left[kind]:
            del left[kind]
    return order


def _frames(network: Kinds, strides: Sequence[int], budget: Budget) -> _Frames | None:
    """Every frame that some order gives. None if there are too many."""
    counts, bits, points = [len(m) for m in network.members], network.bits, network.points
    frames: _Frames = {}
    steps = budget.steps(0.6)
    layer: dict[tuple[int, int], dict[int, tuple[int, tuple[int, ...]]]]
    layer = {(0, network.all_free): {-1: (0, ())}}
    while layer:
        following: dict[tuple[int, int], dict[int, tuple[int, tuple[int, ...]]]] = {}
        for (members, free), by_first in layer.items():
            shut_out, work = 0, len(bits)
            for kind, own in enumerate(bits):
                if not free & own:
                    shut_out |= 1 << kind
                    continue
                bit = lowest(free & own)
                after, more = free & network.spared(bit), members + strides[kind]
                if more // strides[kind] % (counts[kind] + 1) == counts[kind]:
                    after &= ~own  # None is left, so states that differ only here are one.
                known = following.setdefault((more, after), {})
                work += 4 + 2 * len(by_first)
                for first, (total, order) in by_first.items():
                    first = kind if first < 0 else first
                    if first not in known or known[first][0] < total + points[bit]:
                        known[first] = (total + points[bit], (*order, kind))
            for first, found in by_first.items():
                key = (first, members, shut_out)
                if members and (key not in frames or frames[key][0] < found[0]):
                    frames[key] = found
            steps -= work
            if not budget.spend(work) or steps < 0:
                return None
        layer = following
    return frames


def _exact_order(network: Kinds, budget: Budget) -> list[int] | None:
    counts = np.array([len(members) for members in network.members])
    # A set of trains is one number, with a digit for the count of each kind.
    *strides, states = [prod((counts[:i] + 1).tolist()) for i in range(len(counts) + 1)]
    if states * len(counts) > min(_MOST_CELLS // 4, budget.steps(1.0)):
        return None
    frames = _frames(network, strides, budget)
    if frames is None:
        return None
    first, members, shut_out = np.array(list(frames)).T
    points = np.array([total for total, _ in frames.values()], float)
    shut_sets, shut = np.unique(shut_out, return_inverse=True)
    work = states * (len(frames) + len(shut_sets) * len(counts)) // 50
    if states * len(shut_sets) > _MOST_CELLS or work > budget.steps(1.0):
        return None
    digits = np.arange(states)[:, None] // np.array(strides) % (counts + 1)
    # With a spare bit above each digit, one subtraction tells whether a set holds another.
    tops = np.cumsum([int(count).bit_length() + 1 for count in counts])
    packed = (digits << np.concatenate([[0], tops[:-1]])).sum(axis=1)
    spare = int((1 << (tops - 1)).sum())
    wanted = packed[members]
    may_open = np.where(shut_sets[:, None] >> np.arange(len(counts)) & 1, 0.0, -np.inf)
    opened_by = np.full((states, len(counts)), -np.inf)
    rest = np.zeros((states, len(shut_sets)))
    by_size = np.argsort(digits.sum(axis=1), kind="stable")
    rows = max(1, _CHUNK // max(len(frames), len(shut_sets)))
    for layer in np.split(by_size, np.cumsum(np.bincount(digits.sum(axis=1)))[:-1])[1:]:
        for left in (layer[i : i + rows] for i in range(0, len(layer), rows)):
            row, frame = np.nonzero(((packed[left, None] | spare) - wanted) & spare == spare)
            value = points[frame] + rest[left[row] - members[frame], shut[frame]]
            np.maximum.at(opened_by.ravel(), left[row] * len(counts) + first[frame], value)
            rest[left] = _best_within(opened_by[left], shut_sets) - network.penalty
    budget.spend(work)

    orders = [order for _, order in frames.values()]
    found: list[int] = []
    state, allowed = states - 1, np.zeros(len(counts))
    while state:
        fit = np.flatnonzero(((packed[state] | spare) - wanted) & spare == spare)
        value = points[fit] + rest[state - members[fit], shut[fit]] + allowed[first[fit]]
        best = fit[value.argmax()]
        found += orders[best]
        state, allowed = state - int(members[best]), may_open[shut[best]]
    return found


def _best_within(values: NDArray[np.float64], sets: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each row and each set of columns, the greatest value; looked up six columns at once."""
    best = np.full((len(values), len(sets)), -np.inf)
    for first in range(0, values.shape[1], 6):
        table = np.full((len(values), 1), -np.inf)
        for column in values.T[first : first + 6]:
            table = np.hstack([table, np.maximum(table, column[:, None])])
        np.maximum(best, table.take(sets >> first & 63, axis=1), out=best)
    return best


def _load_bound(network: Kinds, budget: Budget) -> float:
    """Forgets the order: no resource can serve more trains than there are frames."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    frames = model.new_int_var(1, len(network.kinds), "frames")
    losses: list[cp_model.LinearExprT] = [network.penalty * (frames - 1)]
    users: dict[int, list[cp_model.IntVar]] = {}
    for members, best in zip(network.members, network.best, strict=True):
        options = members[0].suits.options
        takers = [model.new_int_var(0, len(members), "") for _ in options]
        model.add(sum(takers) == len(members))
        for option, taker in zip(options, takers, strict=True):
            losses.append((best - ticks(option.points)) * taker)
            for resource in option.locks.whole:
                users.setdefault(resource, []).append(taker)
    for takers in users.values():
        model.add(cp_model.LinearExpr.sum(takers) <= frames)
    model.minimize(cp_model.LinearExpr.sum(losses))
    loss = max(budget.solve(model, 0.3, linearization_level=2).bound, 0)
    return (sum(network.best[kind] for kind in network.kinds) - loss) / 100


def _improved(
    network: Kinds, order: list[int], bound: float, budget: Budget, progress: Progress
) -> list[int]:
    """Swaps and moves trains, and takes any order that is no worse than the one a while ago."""
    chance = random.Random(0)
    work = 4 * len(order) + 20
    tries = min(budget.steps(1.0) // work, 100 * len(order) ** 2)
    best = now = network.score(order)
    best_order, earlier = order, [now] * max(1, tries // (20 * len(order)))
    for number in range(tries):
        if best >= bound or not budget.spend(work):
            break
        other = list(order)
        i, j = chance.randrange(len(order)), chance.randrange(len(order))
        if chance.random() < 0.6:
            other[i], other[j] = other[j], other[i]
        else:
            other.insert(j, other.pop(i))
        score = network.score(other)
        if score >= min(now, earlier[number % len(earlier)]):
            order, now = other, score
            if now > best:
                best, best_order = now, order
        earlier[number % len(earlier)] = now
        if not number % 500:
            progress(0.3 + 0.7 * number / tries, f"Best order so far: {best:,.0f} points")
    return best_order
