"""The margins, which only the workbook has room for."""

from dataclasses import replace

from railcap_gui.analyses.margins import MARGINS
from railcap_gui.design.comparison.entries import outcome_of
from railcap_gui.report.document import Block, Document, Part, Text, listing
from railcap_gui.report.material import Material


def with_margins(document: Document, material: Material) -> Document:
    inputs = {one.name: one.inputs for one in material.reported}
    chapters = []
    for chapter in document.chapters:
        if chapter.alternative and chapter.title in inputs:
            outcome = outcome_of(MARGINS, inputs[chapter.title])
            if not isinstance(outcome, str):
                blocks: list[Block] = [Text(outcome.notes, "note"), *map(listing, outcome.tables)]
                chapter = replace(
                    chapter, parts=[*chapter.parts, Part("Margins", "Margins", blocks)]
                )
        chapters.append(chapter)
    return replace(document, chapters=chapters)
