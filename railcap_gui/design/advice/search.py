"""The whole search, step by step, so that its findings can be shown as they come."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from railcap_gui.design.advice import parts, suggestions
from railcap_gui.design.advice.changes import changes_to
from railcap_gui.design.advice.measures import Effect, Gauge
from railcap_gui.design.advice.routing import Choices
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.advice.suggestions import Screen, Suggestion
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.tracknet.paths import Path
from railcap_gui.tracknet.routes import Route
from railcap_gui.traffic.inputs import Inputs

Step = tuple[float, str]
"""How far the search is, and what it does next."""
_HARD_SOLVES = 2
"""Suggestions for which the junction solver gets its whole time limit without hope of proof."""


@dataclass(frozen=True, slots=True)
class Rerouting:
    layout: Layout
    routes: Sequence[Route]
    effect: Effect


@dataclass
class Advice:
    suggestions: list[Suggestion] = field(default_factory=list)
    worths: list[parts.Worth] = field(default_factory=list)
    rerouting: Rerouting | None = None
    routes_proved: bool = False
    """Whether no choice of variants is better than `rerouting`, or than the present one."""
    screened: int = 0
    unscreened: int = 0
    finished: bool = False


class Search:
    def __init__(self, inputs: Inputs) -> None:
        if not inputs.derived.routes:
            raise InputError("there are no routes to advise on; draw some track first")
        self.inputs = inputs
        self.settings = inputs.settings.get(AdviceSettings)
        self.gauge = Gauge(inputs)
        self.advice = Advice()
        self._screen = Screen(self.gauge)
        self._wished: list[Path] = []

    def steps(self) -> Iterator[Step]:
        yield 0.05, "Choosing routes"
        self._choose_routes()
        yield from self._suggest()
        found = parts.parts_of(self.inputs.derived.net, self.settings)
        for number, part in enumerate(found):
            yield 0.45 + 0.3 * number / len(found), f"Taking out {part.name}"
            self.advice.worths.append(parts.worth(self.gauge, part, self._wished))
        yield from self._solve_hard()
        self.advice.finished = True

    def _choose_routes(self) -> None:
        gauge = self.gauge
        if gauge.base.weighted_rate is None:
            return
        choices = Choices(self.inputs)
        choice, self.advice.routes_proved = choices.best()
        if not (routes := choices.changed(choice)):
            return
        inputs = gauge.inputs_for(choices.promoting(routes))
        after = gauge.cheap(inputs)
        # The model leaves out some of what a promotion does, so the real figure has the last word.
        modelled = choices.locked(choice) / sum(choices.counts) ** 2
        self.advice.routes_proved &= abs(modelled - (after.weighted_rate or 0)) < 1e-9
        if (gauge.effect(after).change("weighted_rate") or 0) < 0:
            after = self._screen.solving(after, inputs)
            self.advice.rerouting = Rerouting(inputs.layout, routes, gauge.effect(after))
            self._wished = [movement.path for movement in inputs.movements.carried]

    def _suggest(self) -> Iterator[Step]:
        advice, screen, places = self.advice, self._screen, self.settings.shortlist
        yield 0.1, "Looking for room"
        changes = changes_to(self.inputs)
        changes, advice.unscreened = suggestions.worth_trying(self.inputs, changes, places)
        screened = []
        for number, change in enumerate(changes):
            yield 0.1 + 0.25 * number / len(changes), f"Screening {number + 1} of {len(changes)}"
            advice.screened += 1
            if one := screen.tried(change):
                screened.append(one)
        longlist = suggestions.shortlist(screened, 2 * places, twins=3)
        chosen = suggestions.shortlist([*map(screen.bounded, longlist)], places)
        for number, one in enumerate(chosen):
            yield 0.35 + 0.1 * number / len(chosen), f"Solving {number + 1} of {len(chosen)}"
            if (one := screen.solved(one)).helps:
                advice.suggestions = suggestions.varied([*advice.suggestions, one])

    def _solve_hard(self) -> Iterator[Step]:
        gauge, best = self.gauge, self.advice.suggestions
        if gauge.solves_capacity or gauge.base.capacity_limit is None:
            return
        hopeful = [number for number, one in enumerate(best) if one.may_raise_capacity]
        for turn, number in enumerate(hopeful[:_HARD_SOLVES]):
            if not turn:
                yield 0.75, "Solving the junction as it is"
                gauge.base = gauge.with_capacity(gauge.base, self.inputs, fully=True)
            yield (
                0.75 + 0.25 * (turn + 1) / (_HARD_SOLVES + 1),
                f"Solving: {best[number].change.name}",
            )
            best[number] = self._screen.solved(best[number], hard=True)
        self.advice.suggestions = suggestions.ranked([one for one in best if one.helps])
