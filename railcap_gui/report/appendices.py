"""What follows the short report on request: each analysis in full, designs, and the basis."""

from collections.abc import Iterator

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Column, Overlay, Result, Table
from railcap_gui.design.comparison.difference import changes_table, difference
from railcap_gui.design.comparison.entries import Outcome
from railcap_gui.report.basis import basis_chapter
from railcap_gui.report.document import Block, Chapter, Drawing, Figures, Part, Text, listing
from railcap_gui.report.material import Material, Reported
from railcap_gui.report.verdict import figures_listing
from railcap_gui.study.model import Alternative
from railcap_gui.wording import listed

_MOST_DESIGNS_DRAWN = 4


def chapters(material: Material, for_workbook: bool) -> Iterator[Chapter]:
    comparison, chosen = material.comparison, material.choices.appendices
    if chosen:
        rows = [
            row
            for row in comparison.rows
            if not row.main and any(cell.value is not None for cell in row.cells)
            if row.group in chosen or row.group not in analyses()
        ]
        table = figures_listing(comparison, rows, "Further figures")
        yield Chapter("Further figures", [Part("Summary", "", [table])], appendix=True)
        for one in material.reported:
            parts = [*_drawings(one, material.baseline)]
            parts += [
                _analysis(one, analyses()[key].title, one.entry.outcomes[key]) for key in chosen
            ]
            marked = "The baseline." * (
                one.alternative is material.baseline and bool(comparison.entries[1:])
            )
            title = one.name if for_workbook else f"{one.name} in detail"
            yield Chapter(title, parts, marked, alternative=True, appendix=True)
    if material.designs is not None:
        yield _designs(material.first, material.designs)
    if chosen:
        yield basis_chapter(material)


def _designs(one: Reported, outcome: Outcome) -> Chapter:
    part = _analysis(one, "Designs", outcome)
    drawn: list[Block] = []
    if isinstance(outcome, Result):
        for ghost in [*outcome.highlights.values()][:_MOST_DESIGNS_DRAWN]:
            drawn.append(Drawing(one.inputs.derived, ghost, share=0.3))
    blocks = [*part.blocks, *drawn]
    return Chapter(
        "Proposed designs", [Part("Designs", "", blocks)], f"For {one.name}", appendix=True
    )


def _drawings(one: Reported, baseline: Alternative) -> Iterator[Part]:
    alternative, entry = one.alternative, one.entry
    derived, layout = one.inputs.derived, alternative.layout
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


def _analysis(one: Reported, name: str, outcome: Outcome) -> Part:
    if isinstance(outcome, str):
        text = f"This analysis could not run: {outcome.rstrip('.')}."
        return Part(name, name, [Text([text], "warning")])
    facts = one.entry.facts
    assert facts
    blocks: list[Block] = [Text([outcome.headline])] if outcome.headline else []
    if outcome.not_carried:
        names = listed([name for name, _ in outcome.not_carried], 12)
        blocks.append(Text([names], "bad", "Not carried, and not in the figures"))
    # What holds for every analysis stands once, with the assumptions.
    if warnings := [caveat for caveat in outcome.warnings if caveat not in facts.warnings]:
        blocks.append(Text(warnings, "warning"))
    blocks += [Figures(outcome.figures)] if outcome.figures else []
    blocks += [Text(outcome.notes, "note")] if outcome.notes else []
    blocks += [Drawing(one.inputs.derived, overlay, sparing=True) for overlay in outcome.overlays]
    blocks += outcome.charts
    told = {(item.name, item.reason) for item in facts.lost}
    if further := [item for item in outcome.not_carried if tuple(item) not in told]:
        columns = [Column("Name"), Column("Reason")]
        blocks.append(listing(Table("Left out by this analysis", columns, further)))
    blocks += [listing(table) for table in outcome.tables if table.rows]
    return Part(name, outcome.title, blocks)
