"""The advice as a result."""

from collections.abc import Sequence

from railcap_gui.analyses.capacity.summary import CAPACITY_HINT
from railcap_gui.analyses.plan_views import CUT_BY_CLOCK
from railcap_gui.analyses.result import Figure, Result, format_value
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.design.advice import listings, overlays
from railcap_gui.design.advice.measures import Gauge
from railcap_gui.design.advice.parts import Worth, ranked
from railcap_gui.design.advice.search import Advice
from railcap_gui.design.changes.overlays import ghost
from railcap_gui.design.comparison.cost import CostSettings, price_warnings
from railcap_gui.design.proposals import ROUTE_CHOICE, Proposal
from railcap_gui.design.search.reasons import phrase_of
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import counted, listed

_MORE_TIME = "Raise the time limit, or use a smaller part of the layout."


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` has a `Proposal` for the key of each suggestion, and for `ROUTE_CHOICE`."""
    advice = Advice(inputs)
    advice.work_out(
        lambda done, text: progress(done, text, (lambda: _result(advice)) if advice.gauge else None)
    )
    return _result(advice)


def _result(advice: Advice) -> Result:
    if not (gauge := advice.gauge):
        return Result(
            "Advice",
            headline="Nothing found yet: the layout as it is could not be measured in time.",
            warnings=[Caveat("The time limit is too short.", _MORE_TIME, Weight.DECISIVE)],
            data=listings.as_json(advice.inputs, advice, ()),
            extra={},
        )
    inputs, worths = gauge.inputs, ranked(advice.worths)
    prices = inputs.settings.get(CostSettings)
    needed = [one for one in worths if one.needed]
    # Without a plan at capacity there is no telling what that would use.
    unneeded = [one for one in worths if not one.needed and not _lacks_its_plan(gauge)]
    tables = [
        listings.parts_table(inputs, needed),
        listings.unneeded_table(unneeded, gauge.has_traffic),
        listings.suggestions_table(advice.suggestions, prices.currency),
    ]
    painted = [overlays.worth_overlay(inputs, [*needed, *unneeded], gauge.has_traffic)]
    painted += [overlays.suggestions_overlay(advice.suggestions)] if advice.suggestions else []
    highlights = {listings.part_key(w): overlays.loss_overlay(inputs, w) for w in worths}
    proposals = {}
    for one in advice.suggestions:
        key, layout = listings.suggestion_key(one), one.trial.inputs.layout
        highlights[key] = ghost(one.name, one.description, inputs.layout, layout, [one.change])
        proposals[key] = Proposal(one.name, one.description, layout)
    if rerouting := advice.rerouting:
        tables.append(listings.routes_table(inputs, rerouting))
        painted.append(overlays.routes_overlay(inputs, rerouting.routes))
        for route in rerouting.routes:
            highlights[listings.route_key(route.name)] = overlays.routes_overlay(inputs, [route])
        proposals[ROUTE_CHOICE] = Proposal("Other routes", _routing(advice), rerouting.layout)
    figures = _figures(advice, gauge, len(needed), len(unneeded))
    # Scripts read these keys, whether or not the figure is shown.
    base = listings.figures_json(gauge.base)
    return Result(
        "Advice",
        figures,
        tables,
        overlays=painted,
        highlights=highlights,
        not_carried=inputs.not_carried(),
        warnings=[
            *_shortfalls(advice, gauge),
            *inputs.warnings(),
            *(price_warnings(prices) if advice.suggestions else ()),
        ],
        notes=_notes(advice, gauge),
        data=base | listings.as_json(inputs, advice, [*needed, *unneeded]),
        extra=proposals,
        headline=_headline(advice, needed),
    )


def _lacks_its_plan(gauge: Gauge) -> bool:
    return bool(gauge.judge.base.carried and not gauge.base.capacity)


def _headline(advice: Advice, needed: Sequence[Worth]) -> str:
    said = []
    if advice.suggestions:
        best = advice.suggestions[0]
        won, connections, straightened, fitted = best.traffic_gain
        if won:
            gain = f"lets {counted(won, 'more train')} run"
        elif connections:
            gain = f"adds {counted(connections, 'connection')}"
        elif straightened:
            gain = f"saves {counted(straightened, 'train')} from reversing"
        elif fitted:
            gain = f"is long enough for {counted(fitted, 'more train')}"
        else:
            gain = f"adds {best.gain[-1]:.1f} trains an hour"
        said.append(f"The best single change is {phrase_of([best.change])}, which {gain}")
    elif advice.finished and advice.screened_all and not advice.unjudged:
        said.append("No single crossover, slip, bridge or platform was found to help")
    else:
        said.append("Nothing found yet")
    if needed and any(amount > 0 for amount in needed[0].harm):
        said.append(f"the worst part to lose is {needed[0].part.name}")
    return "; ".join(said) + "."


def _figures(advice: Advice, gauge: Gauge, needed: int, unneeded: int) -> list[Figure]:
    base = gauge.base
    found = [
        Figure("needed_count", "Parts that are needed", needed),
        Figure("unneeded_count", "Parts that are not", unneeded),
        Figure("suggestion_count", "Single changes that help", len(advice.suggestions)),
        Figure("screened", "Changes tried", advice.screened),
        Figure("rate", "Locking rate", base.rate, "%", 1),
    ]
    if base.capacity:
        now = Figure(
            "trains_per_hour",
            "Capacity now",
            base.capacity.value,
            "trains/h",
            1,
            hint=CAPACITY_HINT,
        )
        found.insert(0, now)
    if score := base.score or base.score_limit:
        key, label = (
            ("score", "Platforming score") if base.score else ("score_limit", "Score limit")
        )
        found.append(Figure(key, label, score.value, "points"))
    return found


def _shortfalls(advice: Advice, gauge: Gauge) -> list[Caveat]:
    if not advice.finished:
        return []
    left = [
        counted(count, noun) + text
        for count, noun, text in (
            (len(advice.parts) - len(advice.worths), "part", " not taken out"),
            (sum(one.wants_a_plan for one in advice.worths), "part", " without a capacity figure"),
            (advice.unjudged, "change", " not planned"),
        )
        if count
    ]
    left += ["changes untried"] * (not advice.screened_all)
    left += ["the capacity unknown, so that no part is called unneeded"] * _lacks_its_plan(gauge)
    if left:
        return [Caveat(f"The time limit leaves {listed(left, 4)}.", _MORE_TIME)]
    return [CUT_BY_CLOCK] * (advice.cut_by_clock or gauge.judge.budget.cut_by_clock)


def _routing(advice: Advice) -> str:
    if advice.rerouting is None:
        if advice.routes_proved:
            return "No choice of route variants gives a lower weighted locking rate."
        return "No choice of route variants was found that lowers the weighted locking rate."
    effect = advice.rerouting.effect
    old, new = (format_value(m.weighted_rate, "%", 1) for m in (effect.before, effect.after))
    return (
        f"Another main variant for {counted(len(advice.rerouting.routes), 'route')} lowers the "
        f"weighted locking rate of the usual paths from {old} to {new}"
        f"{'' if advice.routes_proved else ' (not proved the lowest)'}. It adds no capacity, "
        "since the plan uses variants already."
    )


def _notes(advice: Advice, gauge: Gauge) -> list[str]:
    notes = []
    if not gauge.has_traffic:
        notes.append(
            "There is no traffic, so parts and changes are judged by the connections that can be "
            "run without reversing."
        )
    elif gauge.base.weighted_rate is not None:
        notes.append(_routing(advice))
    if gauge.base.score_limit and not gauge.solves_score:
        notes.append(
            "Platforming is too large to solve for each change, so the limit of its score is "
            "given: every train on its best track, as if it were alone."
        )
    if advice.suggestions:
        notes.append("Curves, land and earthworks are not checked.")
    return notes + gauge.refusals
