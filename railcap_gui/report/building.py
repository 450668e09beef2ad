"""From a study and its results to a document."""

from collections.abc import Iterator, Mapping
from datetime import date

from railcap_gui import __version__
from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Column, Overlay, Table
from railcap_gui.design.comparison.difference import changes_table, difference
from railcap_gui.design.comparison.entries import Entry, Outcome, measured
from railcap_gui.design.comparison.levelling import levelled
from railcap_gui.design.comparison.table import compare
from railcap_gui.files.tables import listed
from railcap_gui.report.basis import basis_chapter
from railcap_gui.report.choices import Choices
from railcap_gui.report.document import (
    Block,
    Chapter,
    Document,
    Drawing,
    Figures,
    Part,
    Text,
    listing,
)
from railcap_gui.report.findings import summary_chapter
from railcap_gui.study.model import Alternative, Study
from railcap_gui.traffic.inputs import Inputs

Outcomes = Mapping[tuple[int, str], Outcome]
"""By an alternative's id and an analysis's key."""


def build(study: Study, choices: Choices, known: Outcomes | None = None) -> Document:
    """Runs the analyses whose outcomes are not `known`."""
    known = known or {}
    alternatives = [one for one in study.alternatives if one.id in choices.alternatives]
    chosen = [one for one in analyses().values() if one.key in choices.analyses]
    inputs = [study.inputs(alternative) for alternative in alternatives]
    entries = [
        measured(
            alternative.name,
            given,
            choices.analyses,
            {key: outcome for (number, key), outcome in known.items() if number == alternative.id},
        )
        for alternative, given in zip(alternatives, inputs, strict=True)
    ]
    # Where none is marked, the first is the baseline.
    baseline = next((a for a in study.alternatives if a.id == study.baseline), alternatives[0])
    position = alternatives.index(baseline) if baseline in alternatives else None
    comparison = compare(
        levelled(entries, inputs), study.settings, position if len(entries) > 1 else None
    )
    entries = list(comparison.entries)
    program = f"Railcap {__version__}"
    chapters = [summary_chapter(comparison, bool(study.traffic))]
    for alternative, given, entry in zip(alternatives, inputs, entries, strict=True):
        parts = list(_parts(alternative, given, entry, baseline))
        marked = "The baseline." * (alternative is baseline and len(entries) > 1)
        subtitle = f"{marked} {alternative.note}".strip()
        chapters.append(Chapter(alternative.name, parts, subtitle, alternative=True))
    chapters.append(basis_chapter(study, entries, inputs, chosen, program, choices.remarks))
    credit = "; ".join(dict.fromkeys(one.layout.credit for one in inputs if one.layout.credit))
    title = choices.title.strip() or "Design review"
    return Document(title, choices.author, date.today().isoformat(), program, chapters, credit)


def _parts(
    alternative: Alternative, inputs: Inputs, entry: Entry, baseline: Alternative
) -> Iterator[Part]:
    derived, layout = inputs.derived, alternative.layout
    blocks: list[Block] = [Drawing(derived, Overlay("Track plan"))]
    if not layout.lines:
        blocks.append(Text(["Nothing has been drawn."]))
    lost = entry.facts.lost if entry.facts else ()
    if lost:
        columns = [Column("Name"), Column("Trains"), Column("Reason")]
        rows = [(item.name, item.trains, item.reason) for item in lost]
        blocks.append(listing(Table("Traffic that cannot be carried", columns, rows)))
    yield Part("Drawing", "Drawing", blocks)
    if alternative is not baseline:
        changes = changes_table(baseline.layout, layout, baseline.name)
        blocks = [Text([f"The drawing is the same as that of {baseline.name}."])]
        if changes.rows:
            overlay = difference(baseline.layout, layout, baseline.name)
            blocks = [Drawing(derived, overlay, baseline.layout), listing(changes)]
        yield Part("Differences", "Differences from the baseline", blocks)
    for key, outcome in entry.outcomes.items():
        name = analyses()[key].title
        if isinstance(outcome, str):
            yield Part(
                name,
                name,
                [Text([f"This analysis could not run: {outcome.rstrip('.')}."], "warning")],
            )
            continue
        blocks = [Text([outcome.headline])] if outcome.headline else []
        if outcome.not_carried:
            names = listed((name for name, _ in outcome.not_carried), 12)
            blocks.append(Text([names], "bad", "Not carried, and not in the figures"))
        blocks += [Text(outcome.warnings, "warning")] if outcome.warnings else []
        blocks += [Figures(outcome.figures)] if outcome.figures else []
        blocks += [Text(outcome.notes, "note")] if outcome.notes else []
        blocks += [Drawing(derived, overlay) for overlay in outcome.overlays]
        blocks += outcome.charts
        told = {(item.name, item.reason) for item in lost}
        if further := [item for item in outcome.not_carried if tuple(item) not in told]:
            columns = [Column("Name"), Column("Reason")]
            blocks.append(listing(Table("Left out by this analysis", columns, further)))
        blocks += [listing(table) for table in outcome.tables if table.rows]
        yield Part(name, outcome.title, blocks)
