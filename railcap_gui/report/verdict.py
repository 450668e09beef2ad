"""The page that a report opens with, and the comparison behind it."""

from collections.abc import Sequence
from dataclasses import replace

from railcap_gui.analyses.result import Chart, Column
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.design import overview
from railcap_gui.design.comparison import summary
from railcap_gui.design.comparison.delay_curves import together
from railcap_gui.design.comparison.entries import FACTS, VERDICT_KEYS, Entry, lost_trains
from railcap_gui.design.comparison.table import Comparison, Row
from railcap_gui.design.comparison.verdict import conclusion, reasons
from railcap_gui.report.document import Block, Cell, Chapter, Glimpse, Listing, Part, Text, words
from railcap_gui.report.material import Material
from railcap_gui.study.title_block import TitleBlock
from railcap_gui.traffic.trains import HOUR_S
from railcap_gui.wording import counted, listed

_REASONS_UP_FRONT = 2
_WARNINGS_UP_FRONT = 3
_AT_A_GLANCE = [
    ("capacity", "trains_per_hour"),
    ("capacity", "utilisation"),
    ("delays", "knock_on_s"),
    ("delays", "punctuality"),
    (FACTS, "cost"),
]


def verdict_chapter(material: Material) -> Chapter:
    comparison, block = material.comparison, material.study.settings.get(TitleBlock)
    found: list[Block] = [Text([said], "lead")] if (said := conclusion(comparison)) else []
    if why := _reasons(material):
        found.append(Text(why, "bullets"))
    if missing := [line for entry in comparison.entries for line in _not_carried(entry)]:
        found.append(Text(missing, "bad", "Traffic that cannot be carried"))
    rows = [row for key in _AT_A_GLANCE if (row := comparison.row(*key)) and row.main]
    if not material.has_traffic and (rate := comparison.row("locking", "rate")):
        rows.insert(0, rate)
    found.append(figures_listing(comparison, rows, "At a glance", changes=False))
    if decisive := warnings_up_front(material):
        found.append(Text(decisive, "warning", "Before relying on this"))
    question = _paragraphs(block.question) or [_question(material)]
    parts = [Part("Question", "The question", [Text(question)]), Part("Summary", "Verdict", found)]
    if recommended := _paragraphs(block.recommendation):
        parts.append(Part("Recommendation", "Recommendation", [Text(recommended)]))
    return Chapter("Verdict", parts)


def warnings_up_front(material: Material) -> list[Caveat]:
    """Those that could overturn the verdict. The rest stand with the assumptions."""
    found = summary.warnings(material.comparison, VERDICT_KEYS)
    return [one for one in found if one.weight is Weight.DECISIVE][:_WARNINGS_UP_FRONT]


def _paragraphs(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]


def _question(material: Material) -> str:
    names = [one.name for one in material.reported]
    among = f"Which of {listed(names)}"
    if not material.has_traffic:
        asked = f"{among} has the fewest" if names[1:] else f"How many has {names[0]} of"
        return f"{asked} conflicts between routes? The study has no traffic."
    timetable = material.first.inputs.timetable
    per_hour = sum(timetable.counts) * HOUR_S / timetable.period_s
    traffic = f"a traffic of {per_hour:.3g} trains an hour"
    asked = f"{among} should be chosen for" if names[1:] else f"Can {names[0]} carry"
    target = material.comparison.target.utilisation_percent
    return (
        f"{asked} {traffic}? The target is that it uses at most {target:g}% of the capacity, so "
        "that time is left to recover from delays."
    )


def _reasons(material: Material) -> list[str]:
    if len(material.reported) > 1 or not material.has_traffic:
        return reasons(material.comparison)
    outcomes, target = material.first.entry.outcomes, material.comparison.target
    return list(dict.fromkeys(one.answer for one in overview.findings(outcomes, target)))


def _not_carried(entry: Entry) -> list[str]:
    if not (lost := entry.facts.lost if entry.facts else ()):
        return []
    text = f"{entry.name} has no path for {counted(lost_trains(lost), 'train')}."
    why = [f"{item.name}: {item.reason.rstrip('.')}." for item in lost[:_REASONS_UP_FRONT]]
    if others := [item.name for item in lost[_REASONS_UP_FRONT:]]:
        why.append(f"The others are {listed(others)}.")
    return [" ".join([text, *why])]


def comparison_chapter(material: Material) -> list[Chapter]:
    comparison, several = material.comparison, len(material.reported) > 1
    rows = [row for row in comparison.rows if row.main]
    title = "Comparison" if several else "Main figures"
    blocks: list[Block] = [figures_listing(comparison, rows, title)]
    if several and (chart := summary.capacity_against_cost(comparison)):
        blocks.append(Glimpse(chart, 0.27))
    curves = together({one.name: one.curve for one in material.reported if one.curve})
    for curve in (chart for chart in curves.charts if isinstance(chart, Chart)):
        blocks += [Glimpse(curve, 0.27), Text([" ".join([curves.headline, *curves.notes])], "note")]
    return [Chapter(title, [Part("Comparison", "", blocks)])]


def figures_listing(
    comparison: Comparison, rows: Sequence[Row], title: str, changes: bool = True
) -> Listing:
    """Figures that are not main ones stand under the name of their analysis."""
    lines: list[list[Cell]] = []
    for number, row in enumerate(rows):
        if not row.main and (not number or rows[number - 1].group != row.group):
            lines.append([words(row.group_title, strong=True)])
        figure = row.figure
        column = Column(figure.label, figure.unit, figure.digits)
        cells = []
        for cell in row.cells:
            flags = ["not proved"] * (not cell.proved) + ["less traffic"] * row.is_flattered(cell)
            remark = ", ".join(filter(None, [row.change_text(cell) * changes, *flags]))
            text = column.text(cell.value)
            cells.append(Cell(cell.value, text, figure.unit, figure.digits, remark, cell.best))
        lines.append([words(column.heading), *cells])
    note = ""
    if len(comparison.entries) > 1:
        note = "Bold marks the best in a row. Where none is measurably better, none is bold."
        if changes and comparison.baseline is not None:
            note += " Signed numbers are changes from the baseline; pt is percentage points."
    named = comparison if changes else replace(comparison, baseline=None)
    return Listing(title, ["Figure", *summary.headings(named)], lines, note=note)
