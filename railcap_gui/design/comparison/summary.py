"""A comparison as a result, for the command line and the report."""

from typing import Any

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Axis, Category, Chart, Column, Curve, Dot, Result, Table
from railcap_gui.design.comparison.cost import price_warnings
from railcap_gui.design.comparison.entries import FACTS, lost_trains
from railcap_gui.design.comparison.ranking import ranking
from railcap_gui.design.comparison.table import Comparison, Row
from railcap_gui.design.comparison.verdict import meeting_target, verdict
from railcap_gui.wording import counted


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


def _by_alternative(comparison: Comparison, said: list[list[str]]) -> list[str]:
    """Each sentence once, with the alternatives that it is about unless that is all of them."""
    about: dict[str, list[str]] = {}
    for entry, sentences in zip(comparison.entries, said, strict=True):
        for sentence in dict.fromkeys(sentences):
            about.setdefault(sentence, []).append(entry.name)
    return [
        text if len(names) == len(said) else f"{', '.join(names)}: {text}"
        for text, names in about.items()
    ]


def warnings(comparison: Comparison) -> list[str]:
    said = []
    for entry in comparison.entries:
        own = list(entry.facts.warnings) if entry.facts else []
        if entry.facts and (count := entry.facts.quantities.unmeasured_platforms):
            own.append(f"The cost leaves out {counted(count, 'platform')} of unknown length.")
        for key, outcome in entry.outcomes.items():
            if isinstance(outcome, Result):
                title = analyses()[key].title
                own += [f"{title}: {text}" for text in outcome.warnings if text not in own]
        said.append(own)
    found = _by_alternative(comparison, said)
    if any(cell.less_traffic for row in comparison.rows for cell in row.cells):
        text = "The alternatives do not carry the same trains. A figure that leaves out trains "
        found.insert(0, text + "which another includes is never marked best.")
    if any(not cell.proved for row in comparison.rows if row.main for cell in row.cells):
        text = "A figure that is not proved is the best that its solver found in the time, so a "
        found.append(text + "small difference from it may be the solver's and not the layout's.")
    for key, analysis in analyses().items():
        if any(not row.alike for row in comparison.rows if row.group == key):
            found.append(
                f"{analysis.title} is for different numbers of trains, since not the same ones "
                "touch what is observed. None of its figures is marked best."
            )
        results = [entry.outcomes.get(key) for entry in comparison.entries]
        titles = [r.title if isinstance(r, Result) else None for r in results]
        if len({title for title in titles if title}) > 1:
            found.append(f"{analysis.title} does not observe the same on every alternative.")
            found += _by_alternative(comparison, [[f"{t}."] if t else [] for t in titles])
    return found + price_warnings(comparison.prices)


def ranking_text(comparison: Comparison) -> str:
    ranked = ranking(comparison)
    if ranked is None or len(comparison.entries) < 2:
        return ""
    places = sorted(zip(ranked.places, comparison.entries, strict=True), key=lambda p: p[0])
    order = "; ".join(f"{place}. {entry.name}" for place, entry in places)
    return f"Ranking: {order} (by {', then '.join(ranked.by)})."


def notes(comparison: Comparison) -> list[str]:
    said = [
        [
            f"{analyses()[key].title} has no figures: {outcome}."
            for key, outcome in entry.outcomes.items()
            if isinstance(outcome, str)
        ]
        for entry in comparison.entries
    ]
    found = _by_alternative(comparison, said)
    if ranked := ranking_text(comparison):
        found.insert(0, ranked)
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
    ranked = ranking(comparison)
    found: dict[str, Any] = {
        "name": entry.name,
        "rank": ranked.places[position] if ranked else None,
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
