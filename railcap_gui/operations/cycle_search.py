"""Searches for the shortest cycle in which services without times can repeat.

Each move takes a few workings out, shortens the cycle, and puts them back where they overlap the
others least, on any path. That gives a new order, whose shortest cycle is worked out exactly. It is
kept unless it is much longer than before (simulated annealing).
"""

from collections.abc import Sequence
from math import inf, log
from random import Random

import numpy as np

from railcap_gui.operations.insertion import Gaps
from railcap_gui.operations.orders import Compressed, Order, Placed, Shape
from railcap_gui.operations.repertoire import Repertoire
from railcap_gui.operations.workings import Choices

_VARIANTS = 4
"""So many listed ones, and so many changed ones, are tried for each working that is put back."""
_HALT_COST_S = 15.0
_PRICE = 4.5
"""The most that holding a full section counts for, against overlapping another train on it."""
_ELSEWHERE_S = 60.0
_HAIR = 1e-6


class CycleSearch:
    def __init__(
        self,
        repertoires: Sequence[Repertoire],
        counts: Sequence[int],
        regularity: float,
        bound_s: float,
    ) -> None:
        """`counts` are the workings of each service in a cycle, which is at least `bound_s`."""
        self.repertoires, self.counts, self.regularity = repertoires, counts, regularity
        self.bound_s = bound_s
        self.size = sum(counts)
        self.steps = 0
        """Of work done."""
        self.moves = 0
        self.best: Compressed | None = None
        self._current: Compressed | None = None
        self._random = Random(self.size)
        self._noise = np.random.default_rng(self.size)
        count = repertoires[0].working.inputs.derived.sections.count
        self._weights = np.ones(count)
        # Sections get their random numbers in running order, which no way of drawing changes.
        usual = (r.shape(choices) for r in repertoires for choices in r.listed[:_VARIANTS])
        met = [time.section for shape in usual if shape for time in shape.times]
        self._ranks = np.argsort(list(dict.fromkeys([*met, *range(count)])))

    @property
    def best_s(self) -> float:
        return self.best.cycle_s if self.best else inf

    @property
    def current(self) -> Compressed:
        assert self._current
        return self._current

    def start(self) -> None:
        """From nothing. A cycle that is long enough always has room."""
        turns = [(s, number) for s, count in enumerate(self.counts) for number in range(count)]
        cycle_s = self.bound_s * self._random.uniform(1.0, 1.3)
        self._current = None
        while not self._current:
            self._random.shuffle(turns)
            turns.sort(key=lambda turn: -self.counts[turn[0]])
            self.offer(self._filled([], turns, {}, cycle_s), cycle_s)
            cycle_s *= 1.15

    def resume(self, start: Compressed) -> None:
        self._current = start

    def placed(self, service: int, number: int, shape: Shape, shifts_s: Sequence[float]) -> Placed:
        count = self.counts[service]
        return Placed(shape, shifts_s, service, number / count, self.regularity / count)

    def offer(self, draft: Sequence[Placed], cycle_s: float, most_s: float = inf) -> bool:
        """Goes on from this draft, if its order needs no more than `most_s`."""
        order = Order(draft, cycle_s)
        late = self._random.random() < 0.5
        found = order.compressed(min(cycle_s, most_s) * (1 - _HAIR), most_s, late)
        if found.cycle_s < inf and not found.critical:
            found = order.compressed(self.bound_s * (1 - _HAIR), most_s, late)
        self.steps += 1000 + 40 * len(order.edges)
        if found.cycle_s == inf:
            # Where trains could not be parted, an overlap counts for more next time.
            self._weights[found.critical_sections] += 0.1
            return False
        self._current = found
        if found.cycle_s < self.best_s * (1 - _HAIR):
            self.best = found
        return True

    def move(self, heat: float) -> None:
        """`heat` is the share by which the cycle may typically grow."""
        current, random = self._current, self._random
        assert current
        self.moves += 1
        self._weights += 0.02 * (1 - self._weights)
        draft = current.draft
        out = self._chosen(current, draft)
        kept = [placed for n, placed in enumerate(draft) if n not in out]
        cut = random.random() ** 2 * min(0.4, 1.5 / self.size)
        cycle_s = max(self.bound_s, current.cycle_s * (1 - cut))
        if kept:
            rest = Order(kept, current.cycle_s).compressed(cycle_s, late=random.random() < 0.5)
            self.steps += 1000 + 30 * len(rest.order.edges)
            if rest.cycle_s == inf:
                return
            kept, cycle_s = rest.draft, rest.cycle_s
        turns = [self._turn(draft[n]) for n in out]
        random.shuffle(turns)
        known: dict[int, list[Choices]] = {}
        for placed in (*(draft[n] for n in out), *random.sample(kept, min(len(kept), 8))):
            known.setdefault(placed.service, []).append(placed.shape.variant.choices)
        most_s = current.cycle_s * (1 + _HAIR - heat * log(1 - random.random()))
        # Left to itself, the first would often just go back to where it was.
        barred = draft[out[0]] if random.random() < 0.5 else None
        if barred:
            by_s = barred.entry_s * (cycle_s / current.cycle_s - 1)
            barred = barred._replace(shifts_s=[shift_s + by_s for shift_s in barred.shifts_s])
        self.offer(self._filled(kept, turns, known, cycle_s, barred), cycle_s, most_s)

    def _turn(self, placed: Placed) -> tuple[int, int]:
        """Its service, and its number there."""
        return placed.service, round(placed.turn * self.counts[placed.service])

    def _chosen(self, current: Compressed, draft: Sequence[Placed]) -> list[int]:
        """One that sets the cycle, and with it its service, its neighbours or others that do."""
        random = self._random
        critical = current.critical_places or list(range(len(draft)))
        first = random.choice(critical if random.random() < 0.8 else range(len(draft)))
        kind, more = random.random(), random.choice((0, 1, 2, 2, 3, 4))
        service = draft[first].service
        if kind < 0.25 and self.counts[service] <= 12:
            return [n for n, placed in enumerate(draft) if placed.service == service]
        if kind < 0.45:
            others = random.sample(critical, min(more, len(critical)))
        else:
            half_s = current.cycle_s / 2
            around_s = half_s - draft[first].entry_s
            near = sorted(
                range(len(draft)),
                key=lambda n: abs((draft[n].entry_s + around_s) % current.cycle_s - half_s),
            )[1 : 2 * more + 2]
            others = random.sample(near, min(more, len(near)))
        return list(dict.fromkeys([first, *others]))

    def _filled(
        self,
        draft: list[Placed],
        turns: Sequence[tuple[int, int]],
        known: dict[int, list[Choices]],
        cycle_s: float,
        barred: Placed | None = None,
    ) -> list[Placed]:
        noise = self._noise.uniform(0.5, 1.5, len(self._ranks))[self._ranks]
        gaps = Gaps(cycle_s, self._weights * noise, _PRICE * self._random.random())
        gaps.add(draft)
        for service, number in turns:
            repertoire = self.repertoires[service]
            shapes = repertoire.some(known.get(service, ()), _VARIANTS, self._random, gaps.prices)
            own = barred if barred and self._turn(barred) == (service, number) else None
            draft.append(self._inserted(gaps, draft, shapes, (service, number), own))
            gaps.add(draft[-1:])
            self.steps += repertoire.steps + 60 * len(shapes) + len(draft)
            repertoire.steps = 0
        self.steps += gaps.steps
        # The search for the cycle is quickest with times in about their order.
        return sorted(draft, key=lambda placed: placed.entry_s)

    def _inserted(
        self,
        gaps: Gaps,
        draft: Sequence[Placed],
        shapes: list[Shape],
        turn: tuple[int, int],
        barred: Placed | None,
    ) -> Placed:
        service, number = turn
        count, cycle_s = self.counts[service], gaps.cycle_s
        even_s, leeway_s = number / count * cycle_s, 2 * self.regularity * cycle_s / count
        starts_s = [p.entry_s - p.turn * cycle_s for p in draft if p.service == service]
        if starts_s:
            from_s = max(starts_s) - leeway_s + even_s
            costs = gaps.costs(shapes, from_s, max(0.0, min(starts_s) + leeway_s + even_s - from_s))
        else:
            costs = gaps.costs(shapes, even_s, cycle_s)
        halts = [sum(len(part.choice.halts) for part in shape.variant.parts) for shape in shapes]
        scale_s = self._random.choice((1.0, 5.0, 20.0))
        cost_s = costs.by_entry + scale_s * self._noise.random(costs.by_entry.shape) / 4
        cost_s += (_HALT_COST_S * np.array(halts) + scale_s * self._noise.random(len(halts)))[
            :, None
        ]
        if barred:
            off_s = (costs.entries_s - barred.entry_s + _ELSEWHERE_S) % cycle_s
            alike = [shape.paths == barred.shape.paths for shape in shapes]
            cost_s[np.ix_(alike, off_s < 2 * _ELSEWHERE_S)] += cycle_s
        if not starts_s and count > 1:
            cost_s += _of_the_others(cost_s.min(axis=0), count, self.regularity)
        fit = costs.fit(*divmod(int(cost_s.argmin()), cost_s.shape[1]))
        return self.placed(service, number, *fit)

    def simplify(self) -> None:
        """Takes out the halts and detours that the best cycle does not need."""
        for place in range(self.size):
            best = self.best
            assert best
            draft = best.draft
            own = draft[place]
            for shape in self.repertoires[own.service].simpler(own.shape.variant.choices):
                gaps = Gaps(best.cycle_s, np.ones(len(self._weights)))
                gaps.add([*draft[:place], *draft[place + 1 :]])
                costs = gaps.costs([shape], own.entry_s, 0.0)
                draft[place] = own._replace(shape=shape, shifts_s=costs.fit(0, 0).shifts_s)
                self.steps += gaps.steps
                if self.offer(draft, best.cycle_s, best.cycle_s * (1 + _HAIR)):
                    self.best = self._current
                    break


def _of_the_others(cost_s: np.ndarray, count: int, regularity: float) -> np.ndarray:
    """For each step at which a service's first train enters, the least that the rest cost."""
    steps = np.arange(len(cost_s))
    reach = int(regularity * len(cost_s) / count)
    least_s = cost_s[(steps[:, None] + np.arange(-reach, reach + 1)) % len(steps)].min(axis=1)
    later = np.arange(1, count) * len(steps) // count
    total_s: np.ndarray = least_s[(steps[:, None] + later) % len(steps)].sum(axis=1)
    return total_s
