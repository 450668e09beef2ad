"""The report as a DOCX file to be finished in Word: real headings, tables, captions and lists."""

import io
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.shared import Mm, Pt, RGBColor

from railcap_gui.analyses.result import format_value
from railcap_gui.paint.chart import chart_pictures, chart_within
from railcap_gui.paint.pictures import PRINT, Picture, png_of
from railcap_gui.progress import Progress
from railcap_gui.report import word_markup as markup
from railcap_gui.report.choices import Paper
from railcap_gui.report.document import (
    Block,
    Cell,
    Chapter,
    Document,
    Drawing,
    Figures,
    Glimpse,
    Listing,
    Text,
    words,
)
from railcap_gui.report.strips import Strips
from railcap_gui.report.title_block import logo_image, logo_size

_MARGIN_MM = 16
_MOST_COLUMNS = 63
"""Word's limit."""
_PICTURE_SHARE = 0.86
"""Captions and Word's line spacing take room that a PDF has for its pictures."""
_STYLES = {"plain": "Normal", "bullets": "List Bullet", "lead": "Lead", "note": "Note"}


def word_bytes(document: Document, paper: Paper, progress: Progress) -> bytes:
    writer = _Writer(document, paper)
    writer.title_block()
    for number, chapter in enumerate(document.chapters):
        progress(number / len(document.chapters), chapter.title)
        writer.chapter(chapter, first=not number)
    out = io.BytesIO()
    writer.file.save(out)
    return out.getvalue()


class _Writer:
    def __init__(self, document: Document, paper: Paper) -> None:
        self.file: Any = docx.Document()
        self._document, self._paper = document, paper
        self._width_mm = paper.width_mm - 2 * _MARGIN_MM
        height_mm = (paper.height_mm - 2 * _MARGIN_MM - 20) * _PICTURE_SHARE
        self._room = self._width_mm * paper.px_per_mm, height_mm * paper.px_per_mm
        self._strips = Strips(document, self._room)
        self._numbers = {"Figure": 0, "Table": 0}
        properties = self.file.core_properties
        properties.title = markup.plain(document.title)[:255]
        properties.author = markup.plain(document.block.author)[:255]
        properties.comments = f"Made with {document.program}"
        markup.set_styles(self.file)
        self._set_page()

    def _set_page(self) -> None:
        page, paper, document = self.file.sections[0], self._paper, self._document
        page.page_width, page.page_height = Mm(paper.width_mm), Mm(paper.height_mm)
        wide = paper.width_mm > paper.height_mm
        page.orientation = WD_ORIENT.LANDSCAPE if wide else WD_ORIENT.PORTRAIT
        page.left_margin = page.right_margin = page.top_margin = Mm(_MARGIN_MM)
        page.bottom_margin, page.footer_distance = Mm(_MARGIN_MM + 2), Mm(9)
        foot = page.footer.paragraphs[0]
        foot.style = "Note"
        foot.paragraph_format.tab_stops.add_tab_stop(Mm(self._width_mm), WD_TAB_ALIGNMENT.RIGHT)
        made = "  ·  ".join(filter(None, (document.program, document.date, document.credit)))
        foot.add_run(f"{markup.plain(made)}\tPage ")
        markup.add_field(foot, "PAGE", "1")

    def _paragraph(self, text: str, style: str) -> Any:
        return self.file.add_paragraph(markup.plain(text), style)

    def title_block(self) -> None:
        document = self._document
        if document.block.logo:
            logo, line = logo_image(document.block.logo), self.file.add_paragraph()
            line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            width = Mm(logo_size(logo).width() / self._paper.px_per_mm)
            line.add_run().add_picture(io.BytesIO(png_of(logo)), width)
        self._paragraph(document.title, "Title")
        names, texts = zip(*document.particulars, strict=True)
        self._table(Listing("", names, [list(map(words, texts))]))

    def chapter(self, chapter: Chapter, first: bool) -> None:
        if not first:
            heading = self._paragraph("Appendix: " * chapter.appendix + chapter.title, "Heading 1")
            heading.paragraph_format.page_break_before = True
        for line in chapter.subtitle.splitlines():
            self._paragraph(line, "Note")
        for part in chapter.parts:
            if part.title:
                self._paragraph(part.title, "Heading 1" if first else "Heading 2")
            for block in part.blocks:
                self._block(block)

    def _block(self, block: Block) -> None:
        if isinstance(block, Text):
            self._text(block)
        elif isinstance(block, Listing):
            self._listing(block)
        elif isinstance(block, Figures):
            rows = [
                [
                    words(f.label + " (not proved)" * (not f.proved)),
                    words(format_value(f.value, f.unit, f.digits), True),
                    words(f.hint),
                ]
                for f in block.figures
            ]
            self._listing(Listing("Figures", ["Figure", "Value", "Meaning"], rows))
        elif isinstance(block, Drawing):
            self._pictures(self._strips.pictures(block, on_paper=True), block.overlay.title)
        elif isinstance(block, Glimpse):
            room = self._room[0], self._room[1] * block.share
            self._pictures([chart_within(block.chart, room)], block.chart.title)
        else:
            self._pictures(chart_pictures(block, self._room), block.title)

    def _text(self, text: Text) -> None:
        style = _STYLES.get(text.style, "Warning")
        if text.title:
            line = self._paragraph("", style if style == "Warning" else "Normal")
            line.add_run(markup.plain(text.title)).bold = True
            line.paragraph_format.keep_with_next = True
        for paragraph in text.lines:
            self._paragraph(paragraph, style)

    def _caption(self, kind: str, text: str) -> Any:
        self._numbers[kind] += 1
        line = self._paragraph(f"{kind} ", "Caption")
        markup.add_field(line, f"SEQ {kind} \\* ARABIC", str(self._numbers[kind]))
        line.add_run(f": {markup.plain(text)}")
        return line

    def _pictures(self, pictures: Sequence[Picture], title: str) -> None:
        for picture in pictures:
            line = self.file.add_paragraph(style="Picture")
            width = Mm(picture.size[0] / self._paper.px_per_mm)
            shape = line.add_run().add_picture(io.BytesIO(picture.png(2.5)), width)
            markup.describe(shape, title)
        line.paragraph_format.keep_with_next = True
        self._caption("Figure", title)

    def _listing(self, table: Listing) -> None:
        if table.too_long_for_paper or len(table.headings) > _MOST_COLUMNS:
            self._paragraph(table.elsewhere, "Note")
            return
        self._caption("Table", table.title).paragraph_format.keep_with_next = True
        self._table(table)
        self._paragraph(table.note, "Note")

    def _table(self, table: Listing) -> None:
        right, count = table.numeric(), len(table.headings)
        made = self.file.add_table(0, count, markup.TABLE_STYLE)
        body = [row for row in table.rows if not table.is_heading(row)]
        # Each column gets room by the length of its text, within limits.
        letters = [
            min(max(len(name) // 2 + 4, *(_longest_line(row[i]) for row in body), 6), 48)
            for i, name in enumerate(table.headings)
        ]
        for column, own in zip(made.columns, letters, strict=True):
            column.width = Mm(self._width_mm * own / sum(letters))
        for number, row in enumerate([[words(name, True) for name in table.headings], *table.rows]):
            line = made.add_row()
            markup.keep_whole(line, heading=not number)
            cells = line.cells
            if table.is_heading(row):
                cells[0].merge(cells[-1])
            for cell, one, to_right in zip(cells, row, right, strict=False):
                self._fill(cell.paragraphs[0], one, to_right)

    def _fill(self, line: Any, cell: Cell, to_right: bool) -> None:
        if to_right:
            line.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        line.add_run(markup.plain(cell.text)).bold = cell.strong or None
        if cell.remark:
            font = line.add_run(f" ({markup.plain(cell.remark)})").font
            font.size, font.color.rgb = Pt(7), RGBColor.from_string(PRINT.faint[1:])


def _longest_line(cell: Cell) -> int:
    return max(map(len, cell.text.splitlines() or [""])) + len(cell.remark) // 2
