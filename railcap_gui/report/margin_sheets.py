"""The margins, which only the workbook has room for."""

from dataclasses import replace

from railcap_gui.analyses.margins import MARGINS
from railcap_gui.design.comparison.entries import outcome_of
from railcap_gui.report.choices import Choices
from railcap_gui.report.document import Block, Document, Part, Text, listing
from railcap_gui.study.model import Study


def with_margins(document: Document, study: Study, choices: Choices) -> Document:
    alternatives = {one.name: one for one in study.alternatives if one.id in choices.alternatives}
    chapters = []
    for chapter in document.chapters:
        if chapter.alternative and chapter.title in alternatives:
            outcome = outcome_of(MARGINS, study.inputs(alternatives[chapter.title]))
            if not isinstance(outcome, str):
                blocks: list[Block] = [Text(outcome.notes, "note"), *map(listing, outcome.tables)]
                chapter = replace(
                    chapter, parts=[*chapter.parts, Part("Margins", "Margins", blocks)]
                )
        chapters.append(chapter)
    return replace(document, chapters=chapters)
