"""A comparison as a result, for the command line and the report."""

from collections.abc import Container, Sequence
from typing import Any, TypeVar

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Axis, Category, Chart, Column, Curve, Dot, Result, Table
from railcap_gui.caveat import Caveat, Weight, ranked
from railcap_gui.design.comparison import unlike
from railcap_gui.design.comparison.cost import price_warnings
from railcap_gui.design.comparison.entries import FACTS, lost_trains
from railcap_gui.design.comparison.ranking import ranking
from railcap_gui.design.comparison.table import Comparison, Row
from railcap_gui.design.comparison.verdict import meeting_target, verdict
from railcap_gui.wording import counted

T = TypeVar("T", bound=str)
_OTHER_TRAINS = Caveat(
    "The alternatives do not carry the same trains. A figure that leaves out trains which another "
    "includes is never marked best.",
    "Give those trains a path, or take them out of the traffic.",
    Weight.DECISIVE,
)
_LEFT_OUT = Caveat(
    'Figures marked "less traffic" leave out trains that find no room, and are never marked best.',
    "Choose by the capacity.",
    Weight.SLIGHT,
)
_NOT_PROVED = Caveat(
    "A figure that is not proved is the best that its solver found in the time.",
    "Raise the time limit before relying on a small difference.",
)


def as_result(comparison: Comparison) -> Result:
    chart, said = capacity_against_cost(comparison), " ".join(verdict(comparison))
    tables = [table(comparison, [row for row in comparison.rows if row.main], "Comparison")]
    if others := [row for row in comparison.rows if not row.main]:
        tables.append(table(comparison, others, "Further figures", detail=True))
    return Result(
        "Comparison of alternatives",
        tables=tables,
        charts=[chart] if chart else [],
        not_carried=not_carried(comparison),
        warnings=warnings(comparison),
        notes=notes(comparison),
        data={
            "verdict": said,
            "alternatives": [_json(comparison, i) for i in range(len(comparison.entries))],
        },
        headline=said,
        extra=comparison,
    )


def headings(comparison: Comparison) -> list[str]:
    return [
        f"{entry.name} (baseline)" if i == comparison.baseline else entry.name
        for i, entry in enumerate(comparison.entries)
    ]


def table(comparison: Comparison, rows: list[Row], title: str, detail: bool = False) -> Table:
    columns = [Column("Analysis"), Column("Figure"), *map(Column, headings(comparison))]
    lines = [
        [
            "" if i and rows[i - 1].group == row.group else row.group_title,
            row.figure.label,
            *map(row.text, row.cells),
        ]
        for i, row in enumerate(rows)
    ]
    return Table(title, columns, lines, detail=detail)


def not_carried(comparison: Comparison) -> list[tuple[str, str]]:
    return [
        (f"{item.name} on {entry.name}", item.reason)
        for entry in comparison.entries
        for item in (entry.facts.lost if entry.facts else ())
    ]


def _by_alternative(comparison: Comparison, said: Sequence[Sequence[T]]) -> list[tuple[T, str]]:
    """Each sentence once, with the alternatives that it is about unless that is all of them."""
    about: dict[T, list[str]] = {}
    for entry, sentences in zip(comparison.entries, said, strict=True):
        for sentence in dict.fromkeys(sentences):
            about.setdefault(sentence, []).append(entry.name)
    return [(text, ", ".join(names) * (len(names) < len(said))) for text, names in about.items()]


def warnings(comparison: Comparison, keys: Container[str] | None = None) -> list[Caveat]:
    """Of these analyses, or of all. One that several give is given once."""
    shown = [key for key in analyses() if keys is None or key in keys]
    leading = {row.group for row in comparison.rows if row.main}
    said = []
    for entry in comparison.entries:
        own = {caveat: caveat for caveat in (entry.facts.warnings if entry.facts else ())}
        if entry.facts and (count := entry.facts.quantities.unmeasured_platforms):
            matter = f"The cost leaves out {counted(count, 'platform')} of unknown length."
            unmeasured = Caveat(matter, "State the lengths.", Weight.SLIGHT)
            own[unmeasured] = unmeasured
        for key in shown:
            if isinstance(outcome := entry.outcomes.get(key), Result):
                for caveat in outcome.warnings:
                    named = caveat.about(analyses()[key].title)
                    # What only qualifies the further figures cannot change the verdict.
                    weight = named.weight if key in leading else Weight.SLIGHT
                    own.setdefault(caveat, Caveat(named.matter, named.remedy, weight))
        said.append(list(own.values()))
    found = [one.about(who) if who else one for one, who in _by_alternative(comparison, said)]
    rows = [row for row in comparison.rows if row.group in shown or row.group not in analyses()]
    if short := {row.group for row in rows if any(cell.less_traffic for cell in row.cells)}:
        found.insert(0, _OTHER_TRAINS if short & {FACTS, "capacity"} else _LEFT_OUT)
    if any(not cell.proved for row in rows if row.main for cell in row.cells):
        found.append(_NOT_PROVED)
    for key in shown:
        title, results = analyses()[key].title, [e.outcomes.get(key) for e in comparison.entries]
        titles = {result.title for result in results if isinstance(result, Result)}
        if len(titles) > 1 or any(not row.alike for row in rows if row.group == key):
            what = "the same place" if len(titles) > 1 else "the same trains"
            matter = f"{title} does not observe {what} in every alternative."
            remedy = "Choose one place for all before comparing its figures."
            found.append(Caveat(matter, remedy, Weight.SLIGHT))
    return ranked(found + unlike.caveats(comparison) + price_warnings(comparison.prices))


def ranking_text(comparison: Comparison) -> str:
    order = ranking(comparison)
    if order is None or len(comparison.entries) < 2:
        return ""
    places = sorted(zip(order.places, comparison.entries, strict=True), key=lambda p: p[0])
    names = "; ".join(f"{place}. {entry.name}" for place, entry in places)
    return f"Ranking: {names} (by {', then '.join(order.by)})."


def notes(comparison: Comparison) -> list[str]:
    said = [
        [
            f"{analyses()[key].title} has no figures: {outcome}."
            for key, outcome in entry.outcomes.items()
            if isinstance(outcome, str)
        ]
        for entry in comparison.entries
    ]
    found = [f"{who}: {text}" if who else text for text, who in _by_alternative(comparison, said)]
    if order := ranking_text(comparison):
        found.insert(0, order)
    if comparison.baseline is not None and len(comparison.entries) > 1:
        name = comparison.entries[comparison.baseline].name
        found.append(f"Changes are from {name}; pt is percentage points.")
    return found


def capacity_against_cost(comparison: Comparison) -> Chart | None:
    """The line joins the alternatives that no other beats in both. None without capacities."""
    costs = comparison.row(FACTS, "cost")
    capacities = comparison.row("capacity", "trains_per_hour")
    if costs is None or capacities is None:
        return None
    dots = []
    for entry, cost, capacity in zip(
        comparison.entries, costs.cells, capacities.cells, strict=True
    ):
        if isinstance(cost.value, float | int) and isinstance(capacity.value, float | int):
            doubts = (capacity.outdated or cost.outdated, capacity.less_traffic)
            category = doubts.index(True) + 1 if any(doubts) else 0
            hint = f"{entry.name}: {capacities.text(capacity)}, {costs.value_text(cost)}"
            at = cost.value / 1e6, capacity.value
            dots.append(Dot(at, category, entry.name, entry.name, hint))
    front: list[tuple[float, float]] = []
    for at in sorted((d.at for d in dots if not d.category), key=lambda p: (p[0], -p[1])):
        if not front or at[1] > front[-1][1]:
            front.append(at)
    kinds = [
        Category("Alternative", "accent"),
        Category("Outdated", "neutral"),
        Category("Carries less traffic", "bad"),
    ]
    used = {dot.category for dot in dots}
    legend = [c if i in used else Category("", c.tone) for i, c in enumerate(kinds)]
    legend.append(Category("Most capacity for the cost" * (len(front) > 1), "good"))
    curves = [Curve(front, len(kinds), dashed=True)] if len(front) > 1 else []
    traffic = comparison.row("capacity", "traffic_trains_per_hour")
    if dots and traffic:
        # What the traffic needs, so that the chart shows which alternatives are enough.
        most = max(float(cell.value or 0) for cell in traffic.cells)
        needed = most / comparison.target.utilisation_percent * 100
        low, high = min(d.at[0] for d in dots), max(d.at[0] for d in dots)
        room = 0.05 * (high - low or high)
        curves.append(Curve([(low - room, needed), (high + room, needed)], len(legend)))
        legend.append(Category("Needed for the target", "warning"))
    return Chart(
        "Capacity against cost",
        Axis("Cost", f"million {comparison.prices.currency}".strip()),
        Axis("Capacity", "trains/h"),
        legend,
        curves=curves,
        dots=dots,
    )


def _json(comparison: Comparison, position: int) -> dict[str, Any]:
    entry = comparison.entries[position]
    lost = entry.facts.lost if entry.facts else ()
    order = ranking(comparison)
    found: dict[str, Any] = {
        "name": entry.name,
        "rank": order.places[position] if order else None,
        "baseline": position == comparison.baseline,
        "trains_not_carried": lost_trains(lost),
        "not_carried": [{"name": item.name, "reason": item.reason} for item in lost],
        "figures": {},
        "changes": {},
        "best": [],
        "not_proved": [],
        "no_measurable_difference": [],
        "meets_target": position in meeting_target(comparison),
        "failed": {key: why for key, why in entry.outcomes.items() if isinstance(why, str)},
    }
    for row in comparison.rows:
        cell, key = row.cells[position], f"{row.group}.{row.figure.key}"
        found["figures"][key] = cell.value
        if cell.change is not None:
            found["changes"][key] = cell.change
        found["best"] += [key] * cell.best
        found["no_measurable_difference"] += [key] * cell.same
        found["not_proved"] += [key] * (not cell.proved)
    return found
