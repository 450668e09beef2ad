"""The figures by which a changed layout is judged.

Where the solvers cannot prove their answers quickly, the difference between two answers is mostly
the solvers' luck. Then **limits** are compared instead, which need no search: the capacity of the
bottleneck, and the score with every train on its best track.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from railcap_gui.analyses.junction.bottleneck import bottleneck
from railcap_gui.analyses.junction.cycles import find_cycles, tight_only
from railcap_gui.analyses.junction.problem import minutes, problem_of
from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.analyses.junction.tight import TightCycle
from railcap_gui.analyses.locking.rates import rates
from railcap_gui.analyses.locking.summary import chosen_area
from railcap_gui.analyses.platforming import summary as platforming
from railcap_gui.analyses.platforming.scores import ScoredTrain, Scorer, Suitability
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.design.advice.reach import Reach
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.operations.budget import Budget
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.paths import Path
from railcap_gui.traffic.inputs import Inputs

T = TypeVar("T")
_QUICK_S, _SECOND_TRY_S = 0.5, 2.0
_NEAR = 1.05
_MOST_CELLS = 600
"""Trains times station tracks. Beyond this even a quick platforming is too slow to repeat."""
_MOST_WAYS = 12_000
"""The ways of all rows, times the parts: the same, for few trains on much track."""


@dataclass(frozen=True, slots=True)
class Amount:
    value: float
    proved: bool = True


@dataclass(frozen=True, slots=True)
class Measures:
    """None is a figure that was not worked out, or has no meaning."""

    reversals: dict[int, int]
    """For each row that is carried, by its position."""
    rate: float | None
    weighted_rate: float | None
    connections: frozenset[tuple[str, str]] = frozenset()
    """Only without traffic."""
    capacity: Amount | None = None
    capacity_limit: Amount | None = None
    score: Amount | None = None
    score_limit: Amount | None = None
    unplaced: int | None = None


@dataclass(frozen=True, slots=True)
class Effect:
    """What a change does. Each number is after minus before."""

    before: Measures
    after: Measures
    counts: Sequence[int]
    """The trains of each row."""

    def _trains(self, rows: set[int]) -> int:
        return sum(self.counts[row] for row in rows)

    @property
    def lost_trains(self) -> int:
        return self._trains(self.before.reversals.keys() - self.after.reversals.keys())

    @property
    def won_trains(self) -> int:
        return self._trains(self.after.reversals.keys() - self.before.reversals.keys())

    @property
    def straightened_trains(self) -> int:
        """Those that no longer need to reverse."""
        after = self.after.reversals
        return self._trains(
            {r for r, n in self.before.reversals.items() if n and after.get(r) == 0}
        )

    @property
    def reversals(self) -> int:
        def total(measures: Measures) -> int:
            return sum(self.counts[row] * n for row, n in measures.reversals.items())

        return total(self.after) - total(self.before)

    @property
    def connections(self) -> int:
        return len(self.after.connections) - len(self.before.connections)

    def change(self, figure: str) -> float | None:
        old, new = getattr(self.before, figure), getattr(self.after, figure)
        if old is None or new is None:
            return None
        old, new = (v.value if isinstance(v, Amount) else v for v in (old, new))
        return round(float(new - old), 9)

    def proved(self, figure: str) -> bool:
        amounts = getattr(self.before, figure), getattr(self.after, figure)
        return all(amount.proved for amount in amounts if isinstance(amount, Amount))

    def sure(self, figure: str) -> float:
        """The change in capacity or score if it is proved, and otherwise that in its limit."""
        change = self.change(figure) if self.proved(figure) else None
        return (self.change(f"{figure}_limit") or 0.0) if change is None else change


def _unless_refused(work: Callable[[], T]) -> T | None:
    try:
        return work()
    except InputError:
        return None


def _capacity(
    inputs: Inputs, limit_s: float, known: dict[Hashable, Amount], fully: bool = False
) -> Amount:
    """With `fully`, an answer that is not proved is the junction analysis's own."""
    problem = problem_of(inputs)

    def amount(tight: TightCycle) -> Amount:
        return Amount(60 * problem.trains / minutes(tight.cycle), tight.cycle == tight.least_cycle)

    # Many changes leave the headways as they are, or as another change makes them.
    key = (problem.trains, *problem.counts, problem.conflict.tobytes(), problem.spacing.tobytes())
    if key not in known:
        for try_s in (_QUICK_S, _SECOND_TRY_S):
            budget = Budget(min(try_s, limit_s))
            tight = tight_only(problem, budget)
            known[key] = amount(tight)
            # Loading the solver may have taken all the time; and a near miss is soon proved.
            near = tight.cycle < _NEAR * tight.least_cycle
            if known[key].proved or not (near or budget.cut_by_clock):
                break
    if fully and not known[key].proved:
        return amount(find_cycles(problem, Budget(limit_s)).tight)
    return known[key]


def _capacity_limit(inputs: Inputs) -> Amount | None:
    problem = problem_of(inputs)
    time = bottleneck(problem, Budget(_QUICK_S)).time
    return Amount(60 * problem.trains / minutes(time)) if time > 0 else None


def _best_points(suits: Suitability) -> float:
    return suits.options[0].points if suits.options else 0.0


class Gauge:
    """Measures changed layouts in the way that suits the one they are made from."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.counts = inputs.timetable.counts
        self.has_traffic = any(self.counts)
        self.refusals: list[str] = []
        self.planned: list[Path] = []
        """The ways that platforming uses, or would like to."""
        self.decisive: list[Path] = []
        """Other ways without which its score could differ."""
        self.known: dict[Hashable, Measures] = {}
        """With their capacity, by the ways that the trains take."""
        self._capacities: dict[Hashable, Amount] = {}
        self._trains: Sequence[ScoredTrain] = ()
        self._junction_s = inputs.settings.get(JunctionSettings).time_limit_s
        self._platforming_s = inputs.settings.get(PlatformingSettings).time_limit_s
        self.base = self.cheap(inputs)
        self.solves_capacity = self.solves_score = False
        if self.has_traffic:
            self._try_junction()
            if inputs.derived.net.tracks:
                self._try_platforming()

    def _try_junction(self) -> None:
        if self.inputs.settings.get(JunctionSettings).conflict_table:
            self.refusals.append("Junction capacity is left out: it comes from a conflict table.")
            return
        try:
            found = _capacity(self.inputs, self._junction_s, self._capacities)
        except InputError as error:
            self.refusals.append(f"Junction capacity is left out: {error}.")
            return
        self.solves_capacity = found.proved
        limit = _capacity_limit(self.inputs)
        self.base = replace(
            self.base, capacity=found if found.proved else None, capacity_limit=limit
        )

    def _try_platforming(self) -> None:
        inputs, limit_s = self.inputs, min(_QUICK_S, self._platforming_s)
        small = sum(self.counts) * len(inputs.derived.net.tracks) <= _MOST_CELLS
        try:
            solved = platforming.solve(inputs, limit_s)
            if small and solved.cut_by_clock:
                solved = platforming.solve(inputs, limit_s)
        except InputError as error:
            self.refusals.append(f"Platforming is left out: {error}.")
            return
        net = inputs.derived.net
        ways = sum({t.index: len(t.suits.options) for t in solved.trains}.values())
        small &= ways * (sum(n.is_junction for n in net.nodes) + len(net.tracks)) <= _MOST_WAYS
        self.solves_score = small and solved.plan.proved
        # In the network model a way that is never taken can still keep a train from a better one.
        decisive = [path for t in solved.trains for path in t.suits.straightest]
        if solved.model == "network":
            decisive += [option.path for t in solved.trains for option in t.suits.options]
        self.decisive = list({path.runs: path for path in decisive}.values())
        self.planned = [placement.option.path for placement in solved.plan.placed]
        self.planned += [t.suits.options[0].path for t in solved.trains if t.suits.options]
        self.planned = list({path.runs: path for path in self.planned}.values())
        self._trains = solved.trains
        self.base = self.with_score_limit(self.base, inputs, lambda train: False)
        if self.solves_score:
            score = Amount(solved.plan.score)
            self.base = replace(self.base, score=score, unplaced=len(solved.unplaced))

    def inputs_for(self, layout: Layout | Derived) -> Inputs:
        derived = layout
        if isinstance(derived, Layout):
            derived = Derived(derived, self.inputs.derived.overlap_m)
        return replace(self.inputs, layout=derived.layout).using(derived)

    def effect(self, after: Measures) -> Effect:
        return Effect(self.base, after, self.counts)

    def cheap(self, inputs: Inputs) -> Measures:
        found = rates(inputs, chosen_area(inputs))
        reversals = {m.index: m.path.reversals for m in inputs.movements.carried}
        connections = frozenset() if self.has_traffic else Reach(inputs.derived).connections()
        return Measures(reversals, found.rate, found.weighted_rate, connections)

    def with_capacity_limit(self, measures: Measures, inputs: Inputs) -> Measures:
        if self.base.capacity_limit is None or measures.capacity_limit:
            return measures
        return replace(measures, capacity_limit=_unless_refused(lambda: _capacity_limit(inputs)))

    def with_capacity(self, measures: Measures, inputs: Inputs, fully: bool = False) -> Measures:
        """With `fully` it has all the time that the junction analysis has, and gives its answer."""
        if not (self.solves_capacity or fully):
            return self.with_capacity_limit(measures, inputs)
        limit_s, known = self._junction_s, self._capacities
        found = _unless_refused(lambda: _capacity(inputs, limit_s, known, fully))
        if found and not found.proved:
            measures = self.with_capacity_limit(measures, inputs)
        return replace(measures, capacity=found)

    def with_score(self, measures: Measures, inputs: Inputs, fully: bool = False) -> Measures:
        if self.solves_score:
            limit_s = self._platforming_s if fully else min(_QUICK_S, self._platforming_s)
            solved = platforming.solve(inputs, limit_s)
            score = Amount(solved.plan.score, solved.plan.proved)
            measures = replace(measures, score=score, unplaced=len(solved.unplaced))
            if score.proved:
                return measures
        return self.with_score_limit(measures, inputs)

    def with_score_limit(
        self,
        measures: Measures,
        inputs: Inputs,
        changed: Callable[[ScoredTrain], bool] | None = None,
    ) -> Measures:
        """Only the trains that may have `changed` are scored again."""
        if not self._trains or measures.score_limit:
            return measures
        suits = {t: t.suits for t in self._trains if changed and not changed(t)}
        if len(suits) < len(self._trains):
            scorer = Scorer(inputs, inputs.settings.get(PlatformingSettings))
            suits |= {
                t: scorer.suitability(t.row, t.choice) for t in self._trains if t not in suits
            }
        points = sum(map(_best_points, suits.values()))
        return replace(measures, score_limit=Amount(round(points, 2)))
