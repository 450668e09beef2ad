"""Finds where in a cycle a working would overlap the others least, for many variants at once.

Time is cut into steps. With the running total of each section's use, the overlap of a blocking
time is the total at its end less that at its start. So each leg has a cost of its own for each
shift, and the best shifts follow from one pass along the legs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railcap_gui.operations.orders import Placed, Shape

_STEP_S = 5.0
_FEWEST_STEPS = 40
_MOST_STEPS = 1500
_WAIT_COST = 0.003
"""Against 1 for overlapping another train on one section for as long."""
_LONGEST_WAIT_S = 1800.0


class Fit(NamedTuple):
    shape: Shape
    shifts_s: list[float]


class Gaps:
    """The use of each section through a cycle."""

    def __init__(self, cycle_s: float, weights: np.ndarray, price: float = 0.0) -> None:
        """`weights` say for each section how much an overlap there counts.

        `price` is charged for holding a busy section at all, which spreads trains over the tracks.
        """
        self.count = int(min(max(cycle_s / _STEP_S, _FEWEST_STEPS), _MOST_STEPS))
        self.cycle_s, self.step_s = cycle_s, cycle_s / self.count
        self.weights, self.price = weights, price
        self.steps = 0
        """Of work done."""
        self._held = np.zeros(len(weights))
        self._changes = np.zeros((len(weights), self.count))

    def add(self, draft: Sequence[Placed]) -> None:
        if not draft:
            return
        table = np.concatenate([placed.shape.table for placed in draft], axis=1)
        ends_s = [
            (start_s + p.shifts_s[first], end_s + p.shifts_s[last])
            for p in draft
            for _, start_s, end_s, first, last, _ in p.shape.times
        ]
        laps, at = np.divmod(np.rint(np.array(ends_s).T / self.step_s).astype(int), self.count)
        sections = table[0].astype(int)
        np.add.at(self._changes, (sections, at[0]), 1.0)
        np.add.at(self._changes, (sections, at[1]), -1.0)
        np.add.at(self._changes[:, 0], sections, laps[1] - laps[0])
        np.add.at(self._held, sections, (laps[1] - laps[0]) * self.count + at[1] - at[0])
        self.steps += 300 + 6 * len(sections)

    @property
    def prices(self) -> np.ndarray:
        """For holding each section: the fuller it is, the more."""
        prices: np.ndarray = ((self._held / self.count) ** 2 + 0.01) * self.weights
        return prices

    def costs(self, shapes: Sequence[Shape], from_s: float, span_s: float) -> "Costs":
        """For trains that enter up to `span_s` after `from_s`."""
        entries = min(int(span_s / self.step_s) + 1, self.count)
        legs = max(len(shape.before_s) for shape in shapes)
        wait_s = min(self.cycle_s, _LONGEST_WAIT_S) * min(legs - 1, (legs + 1) / 2)
        width = entries + int(wait_s / self.step_s)
        table = np.concatenate([shape.table for shape in shapes], axis=1)
        owner = np.repeat(np.arange(len(shapes)), [len(shape.times) for shape in shapes])
        before_s = np.zeros((len(shapes), legs))
        for own_s, shape in zip(before_s, shapes, strict=True):
            own_s[: len(shape.before_s)] = shape.before_s
            own_s += from_s - shape.entry_s
        used, row = np.unique(table[0].astype(int), return_inverse=True)
        leg = table[3:].astype(int)
        at = np.rint((table[1:3] + before_s[owner, leg]) / self.step_s).astype(int)
        lowest = int(at.min())
        use = self._changes[used].cumsum(axis=1)
        use += self.price * use.mean(axis=1, keepdims=True) ** 3
        use *= self.weights[used, None]
        steps = np.arange(lowest - 1, at.max() + width) % self.count
        totals = np.lib.stride_tricks.sliding_window_view(use[:, steps].cumsum(axis=1), width, 1)
        events = totals[np.concatenate((row, row)), at.ravel() - lowest]
        events[: len(row)] *= -1
        whose = (owner * legs + leg).ravel()
        by = np.argsort(whose, kind="stable")
        present, starts = np.unique(whose[by], return_index=True)
        by_leg = np.zeros((len(shapes) * legs, width))
        by_leg[present] = np.add.reduceat(events[by], starts)
        self.steps += 1500 + (events.size + 4 * use.size + 6 * by_leg.size) // 25
        return Costs(
            shapes, by_leg.reshape(len(shapes), legs, width), before_s, entries, self.step_s
        )


class Costs:
    def __init__(
        self,
        shapes: Sequence[Shape],
        by_leg: np.ndarray,
        before_s: np.ndarray,
        entries: int,
        step_s: float,
    ) -> None:
        self.shapes, self.before_s, self.step_s = shapes, before_s, step_s
        self.entries_s = before_s[0, 0] + shapes[0].entry_s + step_s * np.arange(entries)
        waiting = _WAIT_COST * np.arange(by_leg.shape[2])
        for own, shape in zip(by_leg, shapes, strict=True):
            own[len(shape.before_s) - 1] += waiting
            own[0] -= waiting
            own[shape.entry.leg, entries:] = np.inf
        # From each leg on, the least that the rest of the run costs.
        for leg in range(by_leg.shape[1] - 1, 0, -1):
            by_leg[:, leg - 1] += np.minimum.accumulate(by_leg[:, leg, ::-1], axis=1)[:, ::-1]
        self._onward = by_leg
        self.by_entry: np.ndarray = by_leg[:, 0, :entries] * step_s
        """In seconds of overlap, for each shape and each step at which it could start."""

    def fit(self, number: int, step: int) -> Fit:
        shape, shifts_s = self.shapes[number], []
        for leg in range(len(shape.before_s)):
            step += int(self._onward[number, leg, step:].argmin()) if leg else 0
            shifts_s.append(float(self.before_s[number, leg]) + step * self.step_s)
        return Fit(shape, shifts_s)
