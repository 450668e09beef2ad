"""The planned occupations of whatever is observed, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from railcap_gui.analyses.section.settings import Occupation
from railcap_gui.layout.model import Point

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

TOUCH_S = 1e-6
"""Times closer than this are the same; they differ by rounding alone."""


@dataclass(frozen=True, slots=True)
class ObservedTrain:
    name: str
    entry_s: float
    """When it enters what is observed: the reference point for its headways."""
    basic: bool
    direction: int = 0
    """1 along the line, -1 against it, 0 for both or not known."""
    traces: tuple[tuple[Point, ...], ...] = ()
    """Where its head is: (time, position along the line)."""


@dataclass(frozen=True, slots=True)
class Part:
    """A section, with its extent on the diagram's axis of distance."""

    name: str
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Occupations:
    """Trains in order of entry. The arrays hold one occupation at each position."""

    trains: Sequence[ObservedTrain]
    sections: Sequence[Part]
    train: Ints
    section: Ints
    start_s: Floats
    end_s: Floats

    @cached_property
    def entry_s(self) -> Floats:
        return np.array([train.entry_s for train in self.trains])

    def only(self, shifts_s: dict[int, float]) -> "Occupations":
        """These trains, each moved by so much."""
        kept = sorted(shifts_s, key=lambda i: (self.trains[i].entry_s + shifts_s[i], i))
        number = np.full(len(self.trains), -1)
        number[kept] = np.arange(len(kept))
        rows = np.flatnonzero(number[self.train] >= 0)
        train = number[self.train[rows]]
        shift_s = np.array([shifts_s[i] for i in kept])[train]
        return Occupations(
            [moved(self.trains[i], shifts_s[i]) for i in kept],
            self.sections,
            train,
            self.section[rows],
            self.start_s[rows] + shift_s,
            self.end_s[rows] + shift_s,
        )

    def order(self, shift_s: Floats | None = None) -> Ints:
        """The occupations by section, and within each by time."""
        by = 0.0 if shift_s is None else shift_s[self.train]
        times_s = np.round([self.end_s + by, self.start_s + by], 5)
        return np.lexsort((self.train, *times_s, self.section))


def moved(train: ObservedTrain, by_s: float) -> ObservedTrain:
    if not by_s:
        return train
    traces = tuple(tuple((t + by_s, at) for t, at in trace) for trace in train.traces)
    return replace(train, entry_s=train.entry_s + by_s, traces=traces)


def plan_of(
    trains: Sequence[ObservedTrain],
    sections: Sequence[Part],
    columns: Sequence[Floats | Ints],
) -> Occupations:
    """`columns` are train, section, start and end. A train's own overlaps in a section merge."""
    train, section = (np.array(column, dtype=np.intp) for column in columns[:2])
    start_s, end_s = (np.array(column, dtype=np.float64) for column in columns[2:])
    order = np.lexsort((start_s, section, train))
    train, section, start_s, end_s = train[order], section[order], start_s[order], end_s[order]
    keep = np.ones(len(train), dtype=bool)
    first = 0
    again = (np.diff(train) == 0) & (np.diff(section) == 0)
    for row in (np.flatnonzero(again) + 1).tolist():
        first = row - 1 if keep[row - 1] else first
        if start_s[row] <= end_s[first] + TOUCH_S:
            end_s[first] = max(end_s[first], end_s[row])
            keep[row] = False
    plan = Occupations(trains, sections, train[keep], section[keep], start_s[keep], end_s[keep])
    return plan.only(dict.fromkeys(range(len(trains)), 0.0))


def table_plan(occupations: Sequence[Occupation]) -> Occupations:
    names: dict[str, int] = {}
    places: dict[str, int] = {}
    train = np.array([names.setdefault(o.train, len(names)) for o in occupations])
    section = np.array([places.setdefault(o.section, len(places)) for o in occupations])
    start_s = np.array([o.start_s for o in occupations])
    end_s = np.array([o.end_s for o in occupations])
    order = np.lexsort((end_s, start_s, train))
    cuts = np.flatnonzero(np.diff(train[order])) + 1
    runs = [tuple(run.tolist()) for run in np.split(section[order], cuts)]
    line = _line_order(runs)
    position = {index: i for i, index in enumerate(line)}
    entries_s = start_s[order[np.r_[0, cuts]]].tolist()
    trains = [
        ObservedTrain(
            name,
            entry_s,
            basic=len(set(run)) == len(places),
            direction=int(np.sign(position[run[-1]] - position[run[0]])),
        )
        for name, entry_s, run in zip(names, entries_s, runs, strict=True)
    ]
    labels = list(places)
    sections = [Part(labels[index], i, i + 1) for i, index in enumerate(line)]
    along = np.argsort(line)[section]
    return plan_of(trains, sections, [train, along, start_s, end_s])


def _line_order(runs: Sequence[tuple[int, ...]]) -> list[int]:
    """A table does not say how its sections lie, so their order is read from the trains' runs.

    It shapes the diagram only: no figure depends on it.
    """
    waiting = sorted({tuple(dict.fromkeys(run)): None for run in runs}, key=len, reverse=True)
    line: list[int] = []
    while waiting:
        known = set(line)
        run = next((run for run in waiting if not known.isdisjoint(run)), waiting[0])
        shared = [line.index(index) for index in run if index in known]
        if len(shared) == 1:
            # With one section in common, the run is taken to lead away from the nearer end.
            leads_on = run.index(line[shared[0]]) < len(run) / 2
            backwards = leads_on != (shared[0] >= (len(line) - 1) / 2)
        else:
            backwards = bool(shared) and shared[0] > shared[-1]
        at = min(shared, default=len(line))
        for index in reversed(run) if backwards else run:
            if index in known:
                at = line.index(index) + 1
            else:
                line.insert(at, index)
                at += 1
        known.update(run)
        waiting = [other for other in waiting if not known.issuperset(other)]
    return line[::-1] if line[0] > line[-1] else line
