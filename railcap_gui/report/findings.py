"""The summary that opens a report: what is not carried, who leads on what, and the comparison."""

from collections.abc import Sequence
from dataclasses import replace

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Column, Result
from railcap_gui.design.comparison import summary
from railcap_gui.design.comparison.cost import price_warnings
from railcap_gui.design.comparison.entries import FACTS, Entry, lost_trains
from railcap_gui.design.comparison.ranking import ranking
from railcap_gui.design.comparison.table import TRAFFIC, Comparison, Row
from railcap_gui.files.tables import listed
from railcap_gui.report.document import Block, Cell, Chapter, Listing, Part, Text, words
from railcap_gui.wording import counted

_REASONS_UP_FRONT = 2


def summary_chapter(comparison: Comparison, has_traffic: bool) -> Chapter:
    several = len(comparison.entries) > 1
    first: list[Block] = []
    if missing := [line for entry in comparison.entries for line in _not_carried(entry)]:
        first.append(Text(missing, "bad", "Traffic that cannot be carried"))
    ranked = summary.ranking_text(comparison)
    order = ranking(comparison)
    said = [ranked] * bool(order and max(order.places) > 1) + _sentences(comparison)
    if not has_traffic:
        said.insert(0, "The study has no traffic, so the figures are for the track alone.")
    elif not missing:
        who = "Every alternative" if several else comparison.entries[0].name
        said.insert(0, f"{who} has a way for every train of the traffic.")
    first.append(Text(said, "bullets"))
    filled = [row for row in comparison.rows if any(c.value is not None for c in row.cells)]
    main = [row for row in filled if row.main]
    first.append(_listing(comparison, main, "Comparison" if several else "Main figures"))
    if warnings := summary.warnings(comparison):
        first.append(Text(warnings, "warning", "Before relying on the figures"))
    if notes := [n for n in summary.notes(replace(comparison, baseline=None)) if n != ranked]:
        first.append(Text(notes, "note"))
    parts = [Part("Summary", "", first)]
    if several:
        chart = summary.capacity_against_cost(comparison)
        more: list[Block] = [chart] if chart else []
        if others := [row for row in filled if not row.main]:
            more.append(_listing(comparison, others, "Further figures"))
        parts += [Part("Summary", "Comparison in detail", more)] if more else []
    return Chapter("Summary", parts)


def _not_carried(entry: Entry) -> list[str]:
    lost, found = entry.facts.lost if entry.facts else (), []
    if lost:
        text = f"{entry.name} has no way for {counted(lost_trains(lost), 'train')}"
        if len(lost) <= _REASONS_UP_FRONT:
            why = " ".join(f"{item.name}: {item.reason.rstrip('.')}." for item in lost)
            found.append(f"{text}. {why}")
        else:
            found.append(f"{text}: {listed(i.name for i in lost)}. Its chapter gives the reasons.")
    known = {item.name for item in lost}
    for key, outcome in entry.outcomes.items():
        names = [name for name in _left_out(outcome) if name not in known]
        if names:
            found.append(f"{entry.name}: {analyses()[key].title} leaves out {listed(names, 6)}.")
    return found


def _left_out(outcome: Result | str) -> list[str]:
    if isinstance(outcome, str):
        return []
    unplaced = (item["train"] for item in outcome.data.get("unplaced", ()))
    return list(dict.fromkeys([*(name for name, _ in outcome.not_carried), *unplaced]))


def _joined(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def _lower(label: str) -> str:
    return label[:1].lower() + label[1:] if label[1:2].islower() else label


def _sentences(comparison: Comparison) -> list[str]:
    """One for each analysis, and one for the cost. They follow the table's marks of the best."""
    found = []
    for group in dict.fromkeys(row.group for row in comparison.rows if row.group != TRAFFIC):
        rows = [
            row
            for row in comparison.rows
            if row.group == group and row.figure.better
            if any(cell.value is not None for cell in row.cells)
        ]
        if rows := rows[:1] if group == FACTS else rows:
            found.append(_about(comparison, rows))
    return found


def _about(comparison: Comparison, rows: list[Row]) -> str:
    group, names = rows[0].group, [entry.name for entry in comparison.entries]
    placeholder = group == FACTS and price_warnings(comparison.prices)
    topic = "Cost" if group == FACTS else rows[0].group_title
    topic += ", at placeholder prices" * bool(placeholder)
    if len(names) == 1:
        said = [f"{_lower(row.figure.label)} {_value(row, 0)}" for row in rows[:2]]
        return f"{topic}: {_value(rows[0], 0) if group == FACTS else '; '.join(said)}."
    if not rows[0].alike:
        return f"{topic}: the figures are for different trains, and cannot be ranked."
    by_leaders: dict[tuple[int, ...], Row] = {}
    for row in rows:
        if leaders := tuple(i for i, cell in enumerate(row.cells) if cell.best):
            by_leaders.setdefault(leaders, row)
    said = [_lead(names, leaders, row) for leaders, row in list(by_leaders.items())[:2]]
    if any(cell.less_traffic for row in rows for cell in row.cells):
        topic += ", among those that carry the most traffic"
    if not said:
        values = {_value(rows[0], position) for position in range(len(names))}
        same = f"; {_lower(rows[0].figure.label)} is {min(values)} in each" * (len(values) == 1)
        return f"{topic}: no alternative leads{same}."
    outcomes = [entry.outcomes.get(group) for entry in comparison.entries]
    if len({outcome.title for outcome in outcomes if isinstance(outcome, Result)}) > 1:
        said.append("The alternatives are not observed at the same place")
    if any(not cell.proved for row in by_leaders.values() for cell in row.cells):
        said.append("A longer time limit could change the order")
    return f"{topic}: {'. '.join(said)}."


def _value(row: Row, position: int) -> str:
    cell = row.cells[position]
    doubts = ["not proved"] * (not cell.proved) + ["with less traffic"] * cell.less_traffic
    return row.value_text(cell) + f" ({', '.join(doubts)})" * bool(doubts)


def _lead(names: list[str], leaders: tuple[int, ...], row: Row) -> str:
    others = [i for i, cell in enumerate(row.cells) if not cell.best and cell.value is not None]
    # The closest rival comes first, and stands for the rest where there are many.
    others.sort(key=lambda i: float(row.cells[i].value or 0), reverse=row.figure.better == "high")
    against = [f"{_value(row, i)} for {names[i]}" for i in others]
    rest = _joined(against) if len(against) < 3 else f"{against[0]}, the best of the others"
    who, one = _joined([names[i] for i in leaders]), len(leaders) == 1
    verb = f"{'leads' if one else 'lead'} on {_lower(row.figure.label)}"
    if row.group == FACTS:
        verb = "costs least" if one else "cost least"
    return f"{who} {verb}, with {_value(row, leaders[0])} against {rest}"


def _listing(comparison: Comparison, rows: list[Row], title: str) -> Listing:
    lines: list[list[Cell]] = []
    for number, row in enumerate(rows):
        if not number or rows[number - 1].group != row.group:
            lines.append([words(row.group_title, strong=True)])
        figure = row.figure
        column = Column(figure.label, figure.unit, figure.digits)
        cells = []
        for cell in row.cells:
            flags = ["not proved"] * (not cell.proved)
            flags += ["less traffic"] * row.is_flattered(cell)
            remark = ", ".join(filter(None, [row.change_text(cell), *flags]))
            text = column.text(cell.value)
            cells.append(Cell(cell.value, text, figure.unit, figure.digits, remark, cell.best))
        lines.append([words(column.heading), *cells])
    note = ""
    if len(comparison.entries) > 1:
        note = "The best of a row is bold. A dash means that there is no such figure."
        if comparison.baseline is not None:
            note += " Signed numbers are changes from the baseline; pt is percentage points."
    return Listing(title, ["Figure", *summary.headings(comparison)], lines, note=note)
