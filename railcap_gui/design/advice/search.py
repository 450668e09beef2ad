"""The whole advice, in stages that share the time limit, so that findings show as they come."""

import gc
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from railcap_gui.design.advice import parts, suggestions
from railcap_gui.design.advice.measures import Effect, Gauge
from railcap_gui.design.advice.routing import Choices
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.advice.suggestions import Suggestion
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.progress import OutOfTimeError, ending_within, time_left_s
from railcap_gui.tracknet.paths import Path
from railcap_gui.tracknet.routes import Route
from railcap_gui.traffic.inputs import Inputs

Tell = Callable[[float, str], None]
"""How far a stage is, and what it does next."""
_USED = 0.9
"""Of the time limit. The rest is for making the result."""


@dataclass(frozen=True, slots=True)
class Rerouting:
    layout: Layout
    routes: Sequence[Route]
    effect: Effect


class Advice:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.settings = inputs, inputs.settings.get(AdviceSettings)
        self.gauge: Gauge | None = None
        """None if even the layout as it is took too long."""
        self.suggestions: list[Suggestion] = []
        self.worths: list[parts.Worth] = []
        self.rerouting: Rerouting | None = None
        self.routes_proved = False
        """Whether no choice of variants is better than `rerouting`, or than the present one."""
        self.screened = 0
        self.screened_all = False
        self.unjudged = 0
        """Changes on the shortlist for whose plans there was no time."""
        self.parts: list[parts.Part] = []
        self.cut_by_clock = self.finished = False
        self._wished: list[Path] = []

    def work_out(self, tell: Tell) -> None:
        """Each stage may take its share of the time that is left."""
        stages = (
            (0.5, self._measure),
            (0.2, self._choose_routes),
            (0.5, self._suggest),
            (0.9, self._take_out),
            (1.0, self._plan_without),
        )
        with ending_within(_USED * self.settings.time_limit_s):
            tell(0.0, "Measuring the layout as it is")
            if not self.inputs.derived.routes:
                raise InputError("there are no routes to advise on; draw some track first")
            try:
                self.gauge = gauge = Gauge(self.inputs)
            except OutOfTimeError:
                return
            self.parts = parts.parts_of(gauge.inputs.derived.net, self.settings)
            for number, (share, stage) in enumerate(stages):

                def tell_stage(done: float, text: str, number: int = number) -> None:
                    time_left_s()
                    tell((number + done) / len(stages), text)

                try:
                    with ending_within(share * time_left_s()):
                        stage(gauge, tell_stage)
                except OutOfTimeError:
                    self.cut_by_clock = True
        self.finished = True

    def _measure(self, gauge: Gauge, _: Tell) -> None:
        gauge.measure_base()

    def _choose_routes(self, gauge: Gauge, tell: Tell) -> None:
        if gauge.base.weighted_rate is None:
            return
        tell(0.0, "Choosing routes")
        choices = Choices(gauge.inputs)
        choice, self.routes_proved = choices.best()
        if not (routes := choices.changed(choice)):
            return
        inputs = gauge.inputs_for(choices.promoting(routes))
        after = gauge.cheap(inputs)
        # The model leaves out some of what a promotion does, so the real figure has the last word.
        modelled = choices.locked(choice) / sum(choices.counts) ** 2
        self.routes_proved &= abs(modelled - (after.weighted_rate or 0)) < 1e-9
        if (gauge.effect(after).change("weighted_rate") or 0) < 0:
            self.rerouting = Rerouting(inputs.layout, routes, gauge.effect(after))
            self._wished = [movement.path for movement in inputs.movements.carried]

    def _suggest(self, gauge: Gauge, tell: Tell) -> None:
        def count(number: int) -> None:
            tell(0.3, f"Screening change {number + 1}")
            self.screened += 1

        places, budget = self.settings.shortlist, gauge.judge.budget
        tell(0.0, "Looking for room")
        chosen = suggestions.screened(gauge, places, count)[:places]
        self.screened_all = True
        # What it does for the paths is certain, even if there is no time for its plan.
        self.suggestions = suggestions.ranked([one for one in chosen if one.helps])
        until_s, self.unjudged = budget.spent_s + budget.left_s / 2, len(chosen)
        for number, one in enumerate(chosen):
            if gauge.has_traffic and (budget.spent_s > until_s or not gauge.can_measure()):
                return
            tell(0.4 + 0.6 * number / len(chosen), f"Planning {number + 1} of {len(chosen)}")
            judged = suggestions.measured(gauge, one)
            others = [other for other in self.suggestions if other is not one]
            self.suggestions = suggestions.ranked(others + [judged] * judged.helps)
            self.unjudged -= 1

    def _take_out(self, gauge: Gauge, tell: Tell) -> None:
        for number, part in enumerate(self.parts):
            tell(number / len(self.parts), f"Taking out {part.name}")
            self.worths.append(parts.worth(gauge, part, self._wished))
            gc.collect(0)  # Jobs collect rarely, and each part leaves a derived layout behind.

    def _plan_without(self, gauge: Gauge, tell: Tell) -> None:
        """Station tracks first, and then the parts that most trains use."""
        worths = self.worths
        waiting = [number for number, one in enumerate(worths) if one.wants_a_plan]
        waiting.sort(key=lambda n: (worths[n].part.kind != "track", -worths[n].planned_trains))
        for turn, number in enumerate(waiting):
            if not gauge.can_measure():
                return
            tell(turn / len(waiting), f"Planning without {worths[number].part.name}")
            worths[number] = parts.with_capacity(gauge, worths[number])
