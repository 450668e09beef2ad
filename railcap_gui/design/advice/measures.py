"""The figures by which a changed layout is judged.

Capacity is that of the operating plan. Where platforming cannot prove its score quickly, the limit
of the score stands in for it: every train on its best track.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

from railcap_gui.analyses.locking.rates import rates
from railcap_gui.analyses.locking.summary import chosen_area
from railcap_gui.analyses.platforming import summary as platforming
from railcap_gui.analyses.platforming.scores import ScoredTrain, Scorer, Suitability
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.design.advice.reach import Reach
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.changes.building import calls_of
from railcap_gui.design.changes.limits import Limits
from railcap_gui.design.search.trials import HARD_S, LEAST_GAIN, Judge
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.operations import planning
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.capacity import Capacity
from railcap_gui.progress import time_left_s
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.paths import Path
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.train_paths import TrainPath

_QUICK_S = 0.5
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
    overhanging: int = 0
    """Trains that call at a platform that is too short for them."""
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
    def fitted_trains(self) -> int:
        """Those that now have a platform of their length."""
        return max(self.before.overhanging - self.after.overhanging, 0)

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

    @property
    def score_change(self) -> float:
        """That in the score if it is proved, and otherwise that in its limit."""
        change = self.change("score") if self.proved("score") else None
        return (self.change("score_limit") or 0.0) if change is None else change


def _best_points(suits: Suitability) -> float:
    return suits.options[0].points if suits.options else 0.0


def choices_in(inputs: Inputs) -> list[list[TrainPath]]:
    """The paths that the plan may choose from, for one train of each row."""
    return [
        *{
            member.train.index: working.stated_paths(number)
            for working in planning.workings_in(inputs).running
            for number, member in enumerate(working.members)
        }.values()
    ]


class Gauge:
    """Measures changed layouts in the way that suits the one they are made from."""

    def __init__(self, inputs: Inputs) -> None:
        limit_s = inputs.settings.get(AdviceSettings).time_limit_s
        self.judge = Judge(inputs, Limits(inputs.derived, (), ()), Budget(limit_s))
        self.inputs = inputs = self.judge.base.inputs
        self.counts = inputs.timetable.counts
        self.has_traffic = any(self.counts)
        self.refusals: list[str] = []
        self.at_capacity: list[Path] = []
        """Of each train in the plan at capacity."""
        self.planned: list[Path] = []
        """The paths that platforming uses, or would like to."""
        self.decisive: list[Path] = []
        """Other paths without which its score could differ."""
        self._capacities: dict[Hashable, Capacity] = {}
        self._trains: Sequence[ScoredTrain] = ()
        self._platforming_s = min(_QUICK_S, inputs.settings.get(PlatformingSettings).time_limit_s)
        self.base = self.cheap(inputs)
        self.solves_score = False

    def measure_base(self) -> None:
        self.judge.measure(self.judge.base)
        if found := self.judge.base.measured:
            self.base = self.with_capacity(self.base, found)
            self.at_capacity = [train.path for train in found.plan.trains]
        if self.has_traffic and self.inputs.derived.net.tracks:
            self._try_platforming()

    def can_measure(self) -> bool:
        """Whether there is time for one more plan at capacity."""
        judge = self.judge
        if not self.has_traffic or (judge.base.carried and not judge.base.measured):
            return False
        return judge.has(judge.measuring_s * (1.0 if judge.timetabled else 0.5))

    def _try_platforming(self) -> None:
        inputs, limit_s = self.inputs, self._platforming_s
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
        overhanging = sum(m.row.trains for m in inputs.running if len(set(calls_of(m))) > 1)
        return Measures(reversals, found.rate, found.weighted_rate, connections, overhanging)

    def with_capacity(self, measures: Measures, found: Capacity, same: bool = False) -> Measures:
        """A difference within the noise of the search is none."""
        amount, base = Amount(found.trains_per_hour, found.optimal), self.judge.base.measured
        if base and self.base.capacity and measures.reversals.keys() == self.base.reversals.keys():
            sure = found.optimal and base.optimal
            noise = 1e-3 if sure else max(LEAST_GAIN, base.noise, found.noise)
            if same or abs(amount.value / base.trains_per_hour - 1) <= noise:
                amount = replace(amount, value=base.trains_per_hour)
        limit = Amount(max(found.bound_trains_per_hour, amount.value))
        return replace(measures, capacity=amount, capacity_limit=limit)

    def with_less_track(self, measures: Measures, inputs: Inputs) -> Measures:
        """With its capacity, which starts from the present plan and cannot be above that."""
        judge, base = self.judge, self.judge.base.measured
        assert base
        # A crossover and its two switches leave the same paths, which need planning only once.
        key = tuple(frozenset(path.runs for path in paths) for paths in choices_in(inputs))
        if key not in self._capacities:
            if judge.timetabled or judge.measuring_s <= HARD_S / 3:
                found = planning.capacity_of(inputs)
            else:
                work_s = max(judge.measuring_s / 8, HARD_S / 6)
                found = planning.estimated(inputs, base.sketch, work_s, work_s)
                planning.checked(found.plan)
            judge.budget.spend_s(found.work_s + judge.measuring_s / 10)
            self._capacities[key] = planning.at_its_best(found, [base.sketch])
        found = self._capacities[key]
        return self.with_capacity(measures, found, found.trains_per_hour > base.trains_per_hour)

    def with_score(self, measures: Measures, inputs: Inputs) -> Measures:
        if self.solves_score:
            solved = platforming.solve(inputs, self._platforming_s)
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
            for train in (t for t in self._trains if t not in suits):
                time_left_s()
                suits[train] = scorer.suitability(train.row, train.choice)
        points = sum(map(_best_points, suits.values()))
        return replace(measures, score_limit=Amount(round(points, 2)))
