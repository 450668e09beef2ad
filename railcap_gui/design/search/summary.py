"""The designs as a result."""

import math
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from railcap_gui.analyses.capacity.summary import CAPACITY_HINT, bottleneck_overlay
from railcap_gui.analyses.plan_views import CUT_BY_CLOCK
from railcap_gui.analyses.result import (
    Axis,
    Category,
    Chart,
    Column,
    Curve,
    Dot,
    Figure,
    Result,
    Table,
    Value,
    format_value,
)
from railcap_gui.caveat import Caveat
from railcap_gui.design.changes.overlays import ghost, limits_overlay
from railcap_gui.design.comparison.cost import CostSettings, price_warnings
from railcap_gui.design.proposals import DESIGNS, TRADE_OFF, Proposal
from railcap_gui.design.search import knock_on, reasons
from railcap_gui.design.search.search import Search, front
from railcap_gui.design.search.trials import Trial
from railcap_gui.progress import OutOfTimeError, Progress, ending_within, no_progress
from railcap_gui.tracknet.names import unique
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import counted, listed

_SEARCHING, _USED = 0.86, 0.93
"""Of the time limit: until the search ends, and the delays. The rest is for making the result."""
_UNFINISHED = Caveat("Some changes have not been tried.", "Raise the time limit.")
_ROUNDED = 3
"""Significant digits of a cost."""
_LABEL = 37
"""Characters for a dot's name and delay, beyond which the chart would cut the delay off."""


@dataclass(frozen=True, slots=True)
class _Design:
    name: str
    reason: str
    trial: Trial


def run(inputs: Inputs, progress: Progress = no_progress, taken: Collection[str] = ()) -> Result:
    """`Result.extra` has a `Proposal` for each name, none of which is `taken`."""
    search = Search(inputs)
    limit_s = search.settings.time_limit_s
    with ending_within(_USED * limit_s):
        for share, steps in ((_SEARCHING, search.steps()), (_USED, knock_on.steps(search))):
            try:
                with ending_within(share * limit_s):
                    for text in steps:
                        so_far = (lambda: _result(search, taken, False)) if search.base else None
                        progress(search.done, text, so_far)
            except OutOfTimeError:
                search.budget.cut_by_clock = True
    return _result(search, taken, True)


def _result(search: Search, taken: Collection[str], finished: bool) -> Result:
    inputs, base = search.inputs, search.base
    if base is None:
        return Result(
            "Design",
            headline="Nothing found yet: the layout as it is could not be measured in time.",
            warnings=[Caveat("The time limit is too short for this traffic.", "Raise it.")],
            data={"designs": [], "nearest": []}
            | dict.fromkeys(("target_trains_per_hour", "trains_per_hour", "obstacle")),
            extra={},
        )
    names, trials = set(taken), search.designs
    misses = [] if trials else search.shown
    designs, nearest = (
        [
            _Design(unique(reasons.name_of(t.changes), names), reasons.reason_of(t.changes), t)
            for t in own
        ]
        for own in (trials, misses)
    )
    shown, prices = designs or nearest, inputs.settings.get(CostSettings)
    built = [one for one in shown if one.trial.changes]
    limits = limits_overlay(inputs.derived, search.settings.keep_out, search.settings.locked)
    ghosts = {
        one.name: ghost(
            one.name,
            one.reason,
            base.inputs.layout,
            one.trial.inputs.layout,
            one.trial.changes,
            limits,
        )
        for one in built
    }
    obstacle = _obstacle(search, nearest) if finished and not designs else None
    title, lead = _leading(search, built, bool(designs))
    overlays = [ghosts[lead.name]._replace(title=title)] if lead else []
    if obstacle and base.measured and not (lead or inputs.not_carried()):
        overlays.append(bottleneck_overlay(base.measured))
    return Result(
        "Design",
        _figures(search, base, designs, prices),
        [_table(search, shown, prices), _changes_table(built)],
        [_chart(search, base, shown, prices)] if built else [],
        overlays=[*overlays, *filter(None, [limits])],
        highlights=ghosts,
        not_carried=inputs.not_carried(),
        warnings=[
            *(
                Caveat(f"There is no {name} here, so its lock does nothing.", "Lock it anew.")
                for name in search.limits.unknown
            ),
            *[CUT_BY_CLOCK] * search.budget.cut_by_clock,
            *[_UNFINISHED]
            * (bool(obstacle) and not (search.exhausted or search.budget.cut_by_clock)),
            *inputs.warnings(),
            *(price_warnings(prices) if built else ()),
        ],
        notes=_notes(search, built),
        data={
            "designs": [_as_json(search, one) for one in designs],
            "nearest": [_as_json(search, one) for one in nearest],
            "target_trains_per_hour": search.target,
            "obstacle": obstacle,
            **_delay_json(base),
        },
        extra={one.name: Proposal(one.name, one.reason, one.trial.inputs.layout) for one in built},
        headline=_headline(search, base, designs, obstacle, prices),
    )


def money(amount: float, prices: CostSettings) -> str:
    if amount >= 1e6:
        return f"{amount / 1e6:,.2f} million {prices.currency}".rstrip()
    return format_value(float(f"{amount:.{_ROUNDED}g}"), prices.currency)


def _headline(
    search: Search,
    base: Trial,
    designs: Sequence[_Design],
    obstacle: str | None,
    prices: CostSettings,
) -> str:
    target = search.target
    if not designs:
        if obstacle is None:
            return "Nothing found yet."
        if target is None:
            start = "No change was found that gains" if search.exhausted else "Nothing found yet"
            return f"{start}: {obstacle}."
        wanted = f"{target:.1f} trains an hour" if target else "a path for every train"
        start = "No design was found that reaches" if search.exhausted else "Nothing found yet for"
        return f"{start} {wanted}: {obstacle}."
    if not designs[0].trial.changes:
        spare = sum(len(one.trial.changes) for one in designs)
        return (
            f"Nothing needs to be built: the layout carries {base.per_hour:.1f} trains an hour, "
            f"and the target is {target:.1f}"
            + f"; it would still be met with {counted(spare, 'part')} taken out" * bool(spare)
            + "."
        )
    trial = (_best_value(base, designs) if target is None else designs[0]).trial
    won = trial.carried - base.carried
    effect = f"capacity rises from {base.per_hour:.1f} to {trial.per_hour:.1f} trains an hour"
    if won:
        effect = f"{counted(won, 'more train')} can run, with room for {trial.per_hour:.1f} an hour"
    if base.late_s:
        effect += (
            ", but the timetable still does not fit" if trial.late_s else ", and the timetable fits"
        )
    lead = "The best value" if target is None else "The cheapest design found"
    what = reasons.phrase_of(trial.changes)
    return f"{lead} is {what}: for {money(trial.cost, prices)}, {effect}."


def _best_value(base: Trial, designs: Sequence[_Design]) -> _Design:
    return max(
        designs,
        key=lambda d: (d.trial.carried, (d.trial.per_hour - base.per_hour) / (d.trial.cost + 1)),
    )


def _leading(search: Search, built: Sequence[_Design], met: bool) -> tuple[str, _Design | None]:
    """The design of which the headline speaks, for the drawing."""
    if not built:
        return "", None
    if search.target is None:
        return "Best value", _best_value(search.judge.base, built)
    return ("Cheapest design", built[0]) if met else ("Nearest design", built[-1])


def _obstacle(search: Search, nearest: Sequence[_Design]) -> str:
    best = nearest[-1].trial if nearest else search.judge.base
    if lost := best.inputs.not_carried():
        text = f"{lost[0][0]} cannot run, since {lost[0][1].partition('. ')[0]}"
    elif best.late_s and search.judge.keeps_times:
        text = "the trains cannot all keep their times"
    elif best.measured:
        text = f"the bottleneck is {best.measured.bottleneck.description}"
        if nearest:
            text = f"the best reaches {best.per_hour:.1f}, and then {text}"
    else:
        text = "the traffic has no plan"
    settings, bars = search.settings, []
    bars += ["the areas where nothing may be built"] * bool(settings.keep_out)
    bars += ["the locks"] * any(cause.endswith("is locked") for cause in search.judge.refusals)
    bars += ["the kinds of change that are left out"] * bool(settings.left_out)
    return text + f"; {listed(bars)} narrow the choice" * bool(bars)


def _figures(
    search: Search, base: Trial, designs: Sequence[_Design], prices: CostSettings
) -> list[Figure]:
    hint = CAPACITY_HINT
    found = [Figure("trains_per_hour", "Capacity now", base.per_hour, "trains/h", 1, hint=hint)]
    if search.target:
        hint = "The capacity that a design must reach"
        found.append(
            Figure("target_trains_per_hour", "Target", search.target, "trains/h", 1, hint=hint)
        )
    elif designs:
        most, hint = designs[-1].trial.per_hour, "With the dearest design that was found"
        found.append(Figure("most_trains_per_hour", "Up to", most, "trains/h", 1, hint=hint))
    if designs:
        unit, scale = _unit(designs, prices)
        hint = "What the cheapest design builds and takes out"
        cost = designs[0].trial.cost / scale
        found.append(Figure("least_cost_shown", "Cheapest", cost, unit, 2 * (scale > 1), hint=hint))
    return found


def _unit(designs: Sequence[_Design], prices: CostSettings) -> tuple[str, float]:
    large = any(one.trial.cost >= 1e5 for one in designs)
    return (f"million {prices.currency}".rstrip(), 1e6) if large else (prices.currency, 1.0)


def _table(search: Search, designs: Sequence[_Design], prices: CostSettings) -> Table:
    base, (unit, scale) = search.judge.base, _unit(designs, prices)
    trials = [one.trial for one in designs]
    same = [trial.carried == base.carried for trial in trials]
    columns: list[tuple[Column, Sequence[Value]]] = [
        (Column("Design"), [one.name for one in designs]),
        (Column("Cost", unit, 2 * (scale > 1)), [trial.cost / scale for trial in trials]),
        (Column("Capacity", "trains/h", 1), [trial.per_hour for trial in trials]),
        (
            Column("Gain", "%"),
            [
                t.per_hour / base.per_hour - 1 if s else None
                for t, s in zip(trials, same, strict=True)
            ],
        ),
        (Column("Trains made possible"), [t.carried - base.carried or None for t in trials]),
        (Column("Timetable fits"), [not t.late_s if base.late_s else None for t in trials]),
        (Column("Knock-on delay"), [knock_on.text_of(trial) or None for trial in trials]),
        (Column("Reason"), [one.reason for one in designs]),
    ]
    columns = [(column, values) for column, values in columns if any(v is not None for v in values)]
    rows = list(zip(*(values for _, values in columns), strict=True))
    hints = {(row, n): one.reason for row, one in enumerate(designs) for n in (0, len(columns) - 1)}
    return Table(DESIGNS, [column for column, _ in columns], rows, [d.name for d in designs], hints)


def _changes_table(designs: Sequence[_Design]) -> Table:
    rows = [(d.name, reasons.reason_of([c])) for d in designs for c in d.trial.changes]
    columns = [Column("Design"), Column("Change")]
    return Table("Every change", columns, rows, [name for name, _ in rows], detail=True)


def _labelled(name: str, trial: Trial) -> str:
    delay = knock_on.text_of(trial)
    short = textwrap.shorten(name, _LABEL - len(delay), placeholder="…")
    return f"{short} ({delay})" if delay else name


def _chart(search: Search, base: Trial, designs: Sequence[_Design], prices: CostSettings) -> Chart:
    unit, scale = _unit(designs, prices)
    dots = [Dot((0.0, base.per_hour), 1, _labelled("As it is", base))]
    for one in (one for one in designs if one.trial.changes):
        trial = one.trial
        hint = f"{one.reason}\n{trial.per_hour:.1f} trains/h for {money(trial.cost, prices)}"
        at, hint = (trial.cost / scale, trial.per_hour), f"{hint}\nClick to make it an alternative."
        dots.append(Dot(at, 0, _labelled(one.name, trial), one.name, hint))
    steps = [(t.cost / scale, t.per_hour) for t in front([base, *(d.trial for d in designs)])]
    stairs = [p for a, b in pairwise(steps) for p in (a, (b[0], a[1]), b)]
    curves = [Curve(stairs, 1)] if stairs else []
    if search.target:
        width = 1.15 * max(dot.at[0] for dot in dots)
        curves.append(Curve([(0.0, search.target), (width, search.target)], 2, dashed=True))
    delays = any(one.trial.knock_on_s is not None for one in designs)
    legend = [Category("Designs" + " (knock-on delay per train)" * delays, "accent")]
    legend += [Category("", "neutral")]
    legend += [Category("Target" * bool(search.target), "good")]
    axes = Axis("Added cost", unit), Axis("Capacity", "trains/h")
    return Chart(TRADE_OFF, *axes, legend, curves=curves, dots=dots)


def _delay_json(trial: Trial) -> dict[str, Any]:
    jams = trial.knock_on_s == math.inf
    return {"knock_on_s": None if jams else trial.knock_on_s, "queues_grow": jams}


def _as_json(search: Search, design: _Design) -> dict[str, Any]:
    trial = design.trial
    return {
        "name": design.name,
        "description": design.reason,
        "cost": trial.cost,
        "trains_per_hour": trial.per_hour,
        **_delay_json(trial),
        "trains_not_carried": search.judge.trains - trial.carried,
        "changes": [
            {"kind": c.kind, "x": c.at[0], "y": c.at[1], "description": reasons.reason_of([c])}
            for c in trial.changes
        ],
    }


def _notes(search: Search, built: Sequence[_Design]) -> list[str]:
    judge = search.judge
    notes = [
        f"{counted(judge.screened, 'design')} screened, and {judge.planned - 1:,} planned."
    ] * bool(judge.screened)
    if delay := knock_on.text_of(judge.base):
        notes.append(f"Knock-on delay is per train of the traffic as entered. As it is: {delay}.")
    if built:
        notes.append(
            "No design is proved the cheapest. Curves, land and earthworks are not checked."
        )
    return notes
