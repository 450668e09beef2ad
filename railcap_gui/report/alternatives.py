"""The alternatives in the short report: their plans together, and then a page for each."""

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import MAIN_FIGURES, Chart, Overlay, Result
from railcap_gui.design import overview
from railcap_gui.design.comparison.difference import difference
from railcap_gui.report.choices import METHODS
from railcap_gui.report.document import Block, Chapter, Drawing, Glimpse, Listing, Part, Text, words
from railcap_gui.report.material import Material, Reported
from railcap_gui.wording import capitalised

_DRAWING_SHARE, _CHART_SHARE = 0.3, 0.24
_RINGS = [
    (True, "A red ring marks an open problem of the drawing."),
    (False, "A dashed ring marks something to confirm, such as a guess of the import."),
]


def plans_chapter(material: Material) -> Chapter:
    baseline, several = material.baseline, len(material.reported) > 1
    share = max(0.92 / len(material.reported), _DRAWING_SHARE)
    blocks: list[Block] = []
    for one in material.reported:
        layout, overlay, older = (
            one.alternative.layout,
            Overlay("", caption="Baseline" * several),
            None,
        )
        if one.alternative is not baseline:
            overlay, older = difference(baseline.layout, layout, baseline.name), baseline.layout
            used = {s.category for s in overlay.strokes} | {m.category for m in overlay.markers}
            legend = [c._replace(label=c.label * (n in used)) for n, c in enumerate(overlay.legend)]
            # What is there has its name on the drawing already.
            markers = [m._replace(label=m.label * bool(m.category)) for m in overlay.markers]
            overlay = overlay._replace(legend=legend, markers=markers)
        blocks.append(Drawing(one.inputs.derived, overlay._replace(title=one.name), older, share))
        if not layout.lines:
            blocks.append(Text(["Nothing has been drawn."]))
    problems = [problem for one in material.reported for problem in one.inputs.derived.problems]
    if rings := [text for fault, text in _RINGS if any(p.is_fault is fault for p in problems)]:
        blocks.append(Text([" ".join(rings)], "note"))
    return Chapter("Track plans" if several else "Track plan", [Part("Plans", "", blocks)])


def alternative_page(material: Material, one: Reported) -> Chapter:
    blocks: list[Block] = []
    found = overview.findings(one.entry.outcomes, material.comparison.target)
    if material.has_traffic and len(material.reported) > 1:  # Or the verdict has said it.
        blocks.append(Text(list(dict.fromkeys(finding.answer for finding in found)), "bullets"))
    limit = (capacity := one.result("capacity")) and next(iter(capacity.overlays), None)
    dense = (locking := one.result("locking")) and next(iter(locking.overlays), None)
    if overlay := limit or dense:
        blocks.append(Drawing(one.inputs.derived, overlay, share=_DRAWING_SHARE, sparing=True))
    charts = plan.charts if (plan := one.result("plan")) else ()
    if chart := next((chart for chart in charts if isinstance(chart, Chart)), None):
        title = f"Operating plan: {chart.title.lower()}"
        blocks.append(Glimpse(chart._replace(title=title), _CHART_SHARE))
    rows = [
        [words(analyses()[key].title, strong=True), *map(words, _said(one.entry.outcomes[key]))]
        for key in METHODS
        if key in one.entry.outcomes
    ]
    if rows:
        blocks.append(Listing("The four methods", ["Method", "Finding", "Main figures"], rows))
    return Chapter(one.name, [Part(one.name, "", blocks)], one.alternative.note)


def _said(outcome: Result | str) -> tuple[str, str]:
    if isinstance(outcome, str):
        return f"{capitalised(outcome.rstrip('.'))}.", ""
    figures = [f for f in outcome.figures[:MAIN_FIGURES] if f.value is not None]
    return outcome.headline, "\n".join(f"{figure.label}: {figure.text}" for figure in figures)
