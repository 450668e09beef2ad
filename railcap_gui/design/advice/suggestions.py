"""What is missing: single crossovers, slips, bridges and platforms, judged as designs are."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from railcap_gui.design.advice.measures import Effect, Gauge
from railcap_gui.design.advice.reach import Reach
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.changes import alterations, crossings, links
from railcap_gui.design.changes.model import Change, Kind, Move
from railcap_gui.design.search import reasons
from railcap_gui.design.search.proposing import Moves, site_of
from railcap_gui.design.search.trials import LEAST_GAIN, LEAST_HOPE, Trial

_KINDS: tuple[Kind, ...] = ("crossover", "slip", "platform", "extension")
_SCREENED_PER_PLACE = 12
"""On the shortlist."""
_SCREENING = 0.2
"""The most that it takes of the work that is left."""


@dataclass(frozen=True, slots=True)
class Suggestion:
    trial: Trial
    effect: Effect
    track_choices: int = 0
    """Pairs of a train and a station track that it can newly run onto and off."""

    @property
    def change(self) -> Change:
        return self.trial.changes[0]

    @property
    def kind(self) -> Kind:
        return "platform" if self.change.kind == "extension" else self.change.kind

    @property
    def name(self) -> str:
        return reasons.name_of(self.trial.changes)

    @property
    def description(self) -> str:
        return reasons.reason_of(self.trial.changes)

    @property
    def traffic_gain(self) -> tuple[int, ...]:
        effect = self.effect
        return (
            effect.won_trains,
            effect.connections,
            effect.straightened_trains,
            effect.fitted_trains,
        )

    @property
    def gain(self) -> tuple[float, ...]:
        return (*self.traffic_gain, round(self.effect.change("capacity") or 0.0, 1))

    @property
    def helps(self) -> bool:
        return self.gain > (0,) * len(self.gain)


def ranked(suggestions: Sequence[Suggestion]) -> list[Suggestion]:
    return sorted(suggestions, key=lambda s: (s.gain, -s.trial.cost), reverse=True)


def _singles(gauge: Gauge) -> Iterator[Move]:
    site = site_of(gauge.judge.base, gauge.judge.limits)
    widest_m = gauge.inputs.settings.get(AdviceSettings).widest_m
    if not gauge.has_traffic:
        return links.one_of_each(site, widest_m)
    sources = links.moves(site, _KINDS, widest_m, 1), alterations.platforms(site, _KINDS)
    return iter(Moves([*sources, crossings.bridges(site)]).take, None)


def screened(gauge: Gauge, places: int, tell: Callable[[int], None]) -> list[Suggestion]:
    """The best place for each change that may help, the most promising first."""
    judge, base = gauge.judge, gauge.judge.base
    until_s = judge.budget.spent_s + _SCREENING * judge.budget.left_s

    def promise(one: Suggestion) -> tuple[float, ...]:
        hope = round(judge.hope(base, one.trial), 3) if base.plan else 0.0
        return (*one.traffic_gain, hope, -one.trial.cost)

    best: dict[Hashable, Suggestion] = {}
    for number, move in enumerate(islice(_singles(gauge), _SCREENED_PER_PLACE * places)):
        if number >= places and judge.budget.spent_s > until_s:
            break
        tell(number)
        if not (trial := judge.screen(base, move.changes)):
            continue
        one = Suggestion(trial, gauge.effect(gauge.cheap(trial.inputs)))
        room = base.measured and trial.loads.bound > base.per_hour * (1 + LEAST_GAIN)
        room = room and judge.hope(base, trial) > LEAST_HOPE
        kept = one.effect.before.connections <= one.effect.after.connections
        if kept and (one.helps or room):
            best[move.family] = max(best.get(move.family, one), one, key=promise)
        # On a large map, all the trials together would fill the memory.
        judge.forget([one.trial for one in best.values()])
    return sorted(best.values(), key=promise, reverse=True)


def measured(gauge: Gauge, one: Suggestion) -> Suggestion:
    """With its capacity, if a quick plan gives hope and there is time for a full one."""
    judge, trial, after = gauge.judge, one.trial, one.effect.after
    if gauge.can_measure() and not one.helps:
        judge.plan(trial)
    hopeful = one.helps or trial.per_hour > judge.base.per_hour * (1 + LEAST_GAIN / 2)
    if hopeful and gauge.can_measure():
        judge.measure(trial)
    if trial.measured:
        lucky = trial.per_hour > judge.base.per_hour and not judge.gains(trial)
        after = gauge.with_capacity(after, trial.measured, same=lucky)
    if not (one := replace(one, effect=gauge.effect(after))).helps:
        return one
    before, now = (Reach(t.inputs.derived).track_choices(t.inputs) for t in (judge.base, trial))
    effect = gauge.effect(gauge.with_score(after, trial.inputs))
    return Suggestion(trial, effect, (now - before).total())
