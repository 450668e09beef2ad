"""From the material to a document: the short report, and then any appendices."""

from datetime import date

from msgspec.structs import replace

from railcap_gui import __version__
from railcap_gui.report import appendices
from railcap_gui.report.alternatives import alternative_page, plans_chapter
from railcap_gui.report.assumptions import assumptions_chapter
from railcap_gui.report.document import Chapter, Document
from railcap_gui.report.material import Material
from railcap_gui.report.verdict import comparison_chapter, verdict_chapter
from railcap_gui.study.title_block import TitleBlock


def build(material: Material, for_workbook: bool = False) -> Document:
    """A workbook has no use for the pages that only repeat figures beside pictures."""
    pictured: list[Chapter] = [] if for_workbook else [plans_chapter(material)]
    pages = [] if for_workbook else [alternative_page(material, one) for one in material.reported]
    chapters = [
        verdict_chapter(material),
        *pictured,
        *comparison_chapter(material),
        *pages,
        assumptions_chapter(material),
        *appendices.chapters(material, for_workbook),
    ]
    block = material.study.settings.get(TitleBlock)
    title = block.title.strip() or material.choices.title.strip() or "Design review"
    credits = (one.alternative.layout.credit for one in material.reported)
    return Document(
        replace(block, title=title),
        date.today().isoformat(),
        f"Railcap {__version__}",
        chapters,
        "; ".join(dict.fromkeys(filter(None, credits))),
    )
