"""The candidates of the timetable model, and which of them exclude each other.

A **candidate** is a train on one way with one shift. A train's candidates are numbered from the
best, and a set of them is the bits of a number.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from railcap_gui.analyses.platforming.linking import variant_of
from railcap_gui.analyses.platforming.scores import Option, ScoredTrain, ticks
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.operations.variants import Variant
from railcap_gui.progress import Progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.occupation import HAIR_S
from railcap_gui.traffic.stairways import Stairway, Timing, merged, shifted
from railcap_gui.traffic.timing_points import schedule_of

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class _OwnCandidates:
    """Of one train."""

    option: Ints
    """For each candidate, its position in the train's options."""
    steps: Ints
    """Its shift, in steps."""
    loss: list[int]
    """In ticks, against the train's best."""
    owner: Ints
    """For each hold of an unshifted option, that option."""
    lock: Ints
    start_s: Floats
    end_s: Floats


class Candidates:
    def __init__(
        self,
        trains: Sequence[ScoredTrain],
        settings: PlatformingSettings,
        inputs: Inputs,
        progress: Progress,
    ) -> None:
        self.trains, self.inputs, self.sections = trains, inputs, inputs.derived.sections
        self.movements = {movement.index: movement for movement in inputs.running}
        self.step_s = settings.shift_step_s
        self.step_penalty = settings.shift_penalty * self.step_s / 60
        limits = (settings.earlier_min, settings.later_min)
        earlier, later = (int(60 * limit / self.step_s + 1e-9) for limit in limits)
        self._steps = np.arange(-earlier, later + 1)
        self._latest_s = 60 * settings.later_min
        self._reach = earlier + later
        self._arrays: dict[Stairway, tuple[Floats, Ints]] = {}
        self._tables: dict[tuple[int, int, int], NDArray[np.bool_] | None] = {}
        self._masks: dict[tuple[int, int, int], int] = {}
        self.work = 0
        """Steps of work done on new masks, for the caller to charge to its budget."""
        self.choices = []
        for number, train in enumerate(trains):
            progress(0.1 * number / len(trains), "Timing each train's paths")
            self.choices.append(self._choices(train))
        self.neighbours = self._neighbours()

    def timings(self, train: ScoredTrain, option: Option) -> list[Timing]:
        """Unshifted: its own, and those of its partners."""
        if train.partners:
            variant = self._linked(train, option)
            return [part.timing(variant.unhindered_s) for part in variant.parts]
        assert train.suits.itinerary
        itinerary = (
            train.suits.itinerary if option.path.track else self.movements[train.index].itinerary
        )
        return [schedule_of(self.inputs.timer, train.row, itinerary, option.path).timing]

    def _linked(self, train: ScoredTrain, option: Option) -> Variant:
        variant = variant_of(self.inputs, (train, *train.partners), option.parts)
        assert variant
        return variant

    def _holds(self, train: ScoredTrain, option: Option) -> Floats:
        """Rows of section, start and end."""
        if train.partners:
            variant = self._linked(train, option)
            return np.array(merged(shifted(variant.times, variant.unhindered_s)), float)[:, :3]
        timing = self.timings(train, option)[0]
        if timing.stairway not in self._arrays:
            times = np.array(timing.stairway.blocking_times, float)
            self._arrays[timing.stairway] = times[:, :3], times[:, 3:5].astype(int)
        times, legs = self._arrays[timing.stairway]
        if len(set(times[:, 0].tolist())) < len(times):
            return np.array(timing.blocking_times, float)[:, :3]
        holds: Floats = times.copy()
        holds[:, 1:] += np.array(timing.shifts_s)[legs]
        return holds

    def _choices(self, train: ScoredTrain) -> _OwnCandidates:
        options = train.suits.options
        points = np.array([ticks(option.points) for option in options])
        option, steps = (a.ravel() for a in np.meshgrid(np.arange(len(options)), self._steps))
        if train.partners:
            late_s = np.array([one.late_s for one in options])[option] + steps * self.step_s
            option, steps = (a[late_s <= self._latest_s + 1e-6] for a in (option, steps))
        loss = (
            points[0] - points[option] + np.rint(100 * self.step_penalty * abs(steps)).astype(int)
        )
        order = np.lexsort((option, -steps, abs(steps), loss))
        holds = [self._holds(train, option) for option in options]
        owner = np.repeat(np.arange(len(options)), [len(own) for own in holds])
        lock, start_s, end_s = np.concatenate(holds).T
        return _OwnCandidates(
            option[order],
            steps[order],
            loss[order].tolist(),
            owner,
            lock.astype(int),
            start_s,
            end_s,
        )

    def _neighbours(self) -> list[list[int]]:
        """For each train, those that may want the same track at the same time."""
        first = np.full((len(self.trains), self.sections.count), np.inf)
        last = -first
        for i, own in enumerate(self.choices):
            np.minimum.at(first[i], own.lock, own.start_s)
            np.maximum.at(last[i], own.lock, own.end_s + self._reach * self.step_s)
        since, until = first.min(axis=1, initial=np.inf), last.max(axis=1, initial=-np.inf)
        found = []
        for i in range(len(self.trains)):
            near = np.flatnonzero((since < until[i]) & (since[i] < until))
            meets = ((first[near] < last[i]) & (first[i] < last[near])).any(axis=1)
            found.append([j for j in near[meets].tolist() if j != i])
        return found

    def holds(self, train: int, candidate: int) -> tuple[Ints, Floats, Floats]:
        own = self.choices[train]
        rows = slice(*np.searchsorted(own.owner, own.option[candidate] + np.arange(2)))
        shift_s = own.steps[candidate] * self.step_s
        return own.lock[rows], own.start_s[rows] + shift_s, own.end_s[rows] + shift_s

    def excluded(self, train: int, candidate: int, other: int) -> int:
        """The other train's candidates that cannot run beside this one."""
        key = (train, candidate, other)
        if key not in self._masks:
            own, theirs = self.choices[train], self.choices[other]
            table, mask = self._table(train, int(own.option[candidate]), other), 0
            if table is not None:
                hit = table[theirs.option, theirs.steps + (self._reach - own.steps[candidate])]
                mask = int.from_bytes(np.packbits(hit, bitorder="little").tobytes(), "little")
                self.work += 30 + len(hit) // 30
            self._masks[key] = mask
        return self._masks[key]

    def _table(self, train: int, option: int, other: int) -> NDArray[np.bool_] | None:
        """By the other's option, and the difference of the shifts: whether the two collide."""
        key = (train, option, other)
        if key in self._tables:
            return self._tables[key]
        own, theirs = self.choices[train], self.choices[other]
        mine = np.flatnonzero(own.owner == option)
        width = 2 * self._reach + 2
        edges = np.zeros((int(theirs.owner[-1]) + 1) * width, int)
        while len(mine):  # A train that reverses holds some locks twice.
            slots = np.full(self.sections.count, -1)
            slots[own.lock[mine]] = mine
            mine = mine[slots[own.lock[mine]] != mine]
            b = np.flatnonzero(slots[theirs.lock] >= 0)
            a = slots[theirs.lock[b]]
            low = np.floor((own.start_s[a] - theirs.end_s[b] + HAIR_S) / self.step_s) + 1
            high = np.ceil((own.end_s[a] - theirs.start_s[b] - HAIR_S) / self.step_s)
            for limit, sign in ((low, 1), (high, -1)):
                at = np.clip(limit + self._reach, 0, width - 1).astype(int)
                edges += sign * np.bincount(theirs.owner[b] * width + at, minlength=len(edges))
        table = edges.reshape(-1, width).cumsum(axis=1) > 0
        self.work += 200 + len(theirs.lock) // 15
        self._tables[key] = table if table.any() else None
        return self._tables[key]
