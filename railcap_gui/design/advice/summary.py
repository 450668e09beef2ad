"""The advice as a result."""

from dataclasses import replace

from railcap_gui.analyses.result import Figure, Result, format_value
from railcap_gui.design.advice import listings, overlays
from railcap_gui.design.advice.parts import ranked
from railcap_gui.design.advice.search import Search
from railcap_gui.design.comparison.cost import CostSettings, price_warnings
from railcap_gui.design.proposals import ROUTE_CHOICE, Proposal
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import counted


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` has a `Proposal` for the key of each suggestion, and for `ROUTE_CHOICE`."""
    progress(0.0, "Measuring the layout as it is")
    search = Search(inputs)
    for fraction, text in search.steps():
        progress(fraction, text, lambda: _result(search))
    return _result(search)


def _result(search: Search) -> Result:
    inputs, advice, has_traffic = search.inputs, search.advice, search.gauge.has_traffic
    prices = inputs.settings.get(CostSettings)
    advice = replace(advice, worths=ranked(advice.worths))
    needed = [one for one in advice.worths if one.needed]
    unneeded = [one for one in advice.worths if not one.needed]
    tables = [listings.suggestions_table(advice.suggestions, prices.currency)]
    painted = [overlays.suggestions_overlay(advice.suggestions)] if advice.suggestions else []
    painted.append(overlays.worth_overlay(inputs, advice.worths, has_traffic))
    tables += [listings.parts_table(inputs, needed), listings.unneeded_table(unneeded, has_traffic)]
    highlights = {listings.part_key(w): overlays.loss_overlay(inputs, w) for w in advice.worths}
    proposals = {}
    for one in advice.suggestions:
        key = listings.suggestion_key(one)
        highlights[key] = overlays.ghost(one)
        proposals[key] = Proposal(one.change.name, f"{one.description}.", one.layout)
    if rerouting := advice.rerouting:
        tables.append(listings.routes_table(inputs, rerouting))
        painted.append(overlays.routes_overlay(inputs, rerouting.routes))
        for route in rerouting.routes:
            highlights[listings.route_key(route.name)] = overlays.routes_overlay(inputs, [route])
        proposals[ROUTE_CHOICE] = Proposal("Other routes", _routing(search), rerouting.layout)
    return Result(
        "Advice" if advice.finished else "Advice so far",
        _figures(search),
        tables,
        overlays=painted,
        highlights=highlights,
        not_carried=inputs.not_carried(),
        warnings=[*inputs.warnings(), *(price_warnings(prices) if advice.suggestions else ())],
        notes=_notes(search),
        data=listings.as_json(inputs, advice),
        extra=proposals,
    )


def _figures(search: Search) -> list[Figure]:
    advice, base = search.advice, search.gauge.base
    found = [
        Figure("suggestion_count", "Suggestions", len(advice.suggestions)),
        Figure("screened", "Changes tried", advice.screened),
        Figure("rate", "Locking rate", base.rate, "%", 1),
    ]
    if base.weighted_rate is not None:
        found.append(Figure("weighted_rate", "Weighted by traffic", base.weighted_rate, "%", 1))
    for key, label, amount, unit in (
        ("tight_trains_per_hour", "Capacity, tight", base.capacity, "trains/h"),
        ("limit_trains_per_hour", "Capacity limit", base.capacity_limit, "trains/h"),
        ("score", "Platforming score", base.score, "points"),
        ("score_limit", "Score limit", base.score_limit, "points"),
    ):
        solved = search.gauge.solves_score if unit == "points" else search.gauge.solves_capacity
        if amount and not (solved and "limit" in key):
            digits = int(unit != "points")
            found.append(Figure(key, label, amount.value, unit, digits, proved=amount.proved))
    return found


def _routing(search: Search) -> str:
    advice = search.advice
    if advice.rerouting is None:
        if advice.routes_proved:
            return "No choice of route variants gives a lower weighted locking rate."
        return "No choice of route variants was found that lowers the weighted locking rate."
    effect = advice.rerouting.effect
    old, new = (format_value(m.weighted_rate, "%", 1) for m in (effect.before, effect.after))
    text = (
        f"With another variant for {counted(len(advice.rerouting.routes), 'route')}, and nothing "
        f"built, the weighted locking rate falls from {old} to {new}"
        f"{'' if advice.routes_proved else ' (not proved the lowest)'}."
    )
    figure = "capacity" if effect.change("capacity") is not None else "capacity_limit"
    if (change := effect.change(figure)) is not None:
        doubt = "" if effect.proved(figure) else " (not proved)"
        text += f" The {figure.replace('_', ' ')} changes by {change:+z.1f} trains/h{doubt}."
    return text


def _notes(search: Search) -> list[str]:
    advice, gauge = search.advice, search.gauge
    notes = []
    if advice.finished and not advice.suggestions:
        notes.append("No single crossover, slip, bridge or platform was found to help.")
    if not gauge.has_traffic:
        notes.append(
            "There is no traffic, so parts and changes are judged by the connections that can be "
            "run without reversing, and then by the locking rate."
        )
    elif gauge.base.weighted_rate is not None:
        notes.append(_routing(search))
    if gauge.base.capacity_limit and not gauge.solves_capacity:
        notes.append(
            "Junction capacity cannot be proved quickly here, so changes are ranked by its limit: "
            "what the bottleneck alone would allow."
        )
    if gauge.base.score_limit and not gauge.solves_score:
        notes.append(
            "Platforming is too large to solve for each change, so the limit of its score is "
            "given: every train on its best track, as if none were in another's way."
        )
    if advice.unscreened:
        left = counted(advice.unscreened, "change")
        notes.append(f"Not tried, as less promising: {left}. A longer shortlist tries more.")
    if advice.suggestions:
        notes.append("Room for ramps, clearances and curves is not checked.")
    return notes + gauge.refusals
