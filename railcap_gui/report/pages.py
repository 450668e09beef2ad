"""A document laid out on pages. The PDF and the preview both paint these."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from PySide6.QtGui import QPainter

from railcap_gui.layout.model import Point
from railcap_gui.paint.chart import chart_pictures, chart_within
from railcap_gui.paint.labels import draw_text, shortened, text_width_px
from railcap_gui.paint.pictures import PRINT, Picture, fitted
from railcap_gui.report.choices import Paper
from railcap_gui.report.document import (
    Block,
    Chapter,
    Document,
    Drawing,
    Figures,
    Glimpse,
    Listing,
    Text,
)
from railcap_gui.report.flow import SHORT_ROWS, Flow, Page
from railcap_gui.report.strips import Strips
from railcap_gui.report.title_block import title_picture
from railcap_gui.report.typesetting import (
    figure_pictures,
    gap,
    rule,
    slabs,
    stacked,
    text_lines,
    text_pictures,
)

_SIDE_MM, _TOP_MM, _BOTTOM_MM = 16.0, 19.0, 18.0
_GAP_PX = 12.0


class _Item(NamedTuple):
    """A block, or one of its strips."""

    add: Callable[[Flow], None]
    size: Point
    kind: str
    """Things of one kind keep their order. A "text" and a "long" table may run over pages."""


def pages(document: Document, paper: Paper) -> list[Picture]:
    """Each as large as the paper, in pixels at `paper.px_per_mm`."""
    size = paper.width_mm * paper.px_per_mm, paper.height_mm * paper.px_per_mm
    left_px, top_px, bottom_px = (mm * paper.px_per_mm for mm in (_SIDE_MM, _TOP_MM, _BOTTOM_MM))
    width_px, height_px = size[0] - 2 * left_px, size[1] - top_px - bottom_px
    setter = _Setter(document, (width_px, height_px))
    first, *others = document.chapters
    flows = [setter.chapter(chapter) for chapter in others]
    # The contents stand in the summary, whose length they depend on.
    length = 1
    while True:
        summary = setter.summary(first, list(zip(others, flows, strict=True)), length)
        if len(summary.pages) <= length:
            break
        length = len(summary.pages)
    every = [
        (chapter.title, page)
        for chapter, flow in zip(document.chapters, [summary, *flows], strict=True)
        for page in flow.pages
    ]

    def paint(number: int, heading: str, page: Page, painter: QPainter) -> None:
        painter.translate(left_px, top_px)
        if number > 1:
            _margin_line(painter, width_px, -26, document.title, heading)
        for x, y, picture in page:
            picture.paint_at(painter, x, y)
        rule(width_px, 0.4).paint_at(painter, 0, height_px + 16)
        left = "  ·  ".join(filter(None, (document.program, document.date, document.credit)))
        _margin_line(painter, width_px, height_px + 26, left, f"Page {number} of {len(every)}")

    return [Picture(size, partial(paint, number, *one)) for number, one in enumerate(every, 1)]


def _margin_line(painter: QPainter, width_px: float, y: float, left: str, right: str) -> None:
    right = fitted(right, width_px * 0.45, 10)
    start_px = width_px - text_width_px(right, 10)
    draw_text(painter, (0, y), fitted(left, start_px - 20, 10), PRINT.faint, 10)
    draw_text(painter, (start_px, y), right, PRINT.faint, 10)


class _Setter:
    def __init__(self, document: Document, size: Point) -> None:
        self._document = document
        self._width_px, self._height_px = size
        self._room = (size[0], size[1] - 60)
        self._strips = Strips(document, self._room)

    def chapter(self, chapter: Chapter) -> Flow:
        """If only a few lines spill onto the last page, the one before hands it some more."""
        blocks, count = self._blocks(chapter), 1
        for share in (1.0, 0.85, 0.7):
            title = f"{'Appendix: ' * chapter.appendix}{chapter.title}"
            flow = self._opened(title, 20, chapter.subtitle, (count - 1, share))
            self._fill(flow, chapter, blocks)
            count = len(flow.pages)
            if count == 1 or flow.used_px > 0.14 * self._height_px:
                break
        return flow

    def summary(self, chapter: Chapter, others: list[tuple[Chapter, Flow]], length: int) -> Flow:
        flow = Flow(self._width_px, self._height_px)
        flow.add(title_picture(self._document, self._width_px))
        self._fill(flow, chapter, self._blocks(chapter))
        entries, number = [], length + 1
        for other, its in others:
            parts = [(name, number + position) for name, position in its.contents]
            entries.append(self._entry(other.title, number, parts * other.appendix))
            number += len(its.pages)
        flow.skip(20)
        flow.head(self._heading("Contents", 14))
        flow.add_lines(entries)
        return flow

    def _entry(self, title: str, page: int, parts: list[tuple[str, int]]) -> Picture:
        text = "  ·  ".join(f"{name} {number}".replace(" ", "\xa0") for name, number in parts)
        others = stacked(text_lines(text, self._width_px - 230, 11, colour=PRINT.faint))

        def paint(painter: QPainter) -> None:
            draw_text(painter, (0, 7.5), fitted(title, 190, 11, True), PRINT.ink, 11, True)
            at = (216 - text_width_px(str(page), 11, True), 7.5)
            draw_text(painter, at, str(page), PRINT.ink, 11, True)
            others.paint_at(painter, 230, 0)

        return Picture((self._width_px, others.size[1] + 3), paint)

    def _heading(self, text: str, size_px: int) -> Picture:
        # A heading must leave room on its page.
        lines = text_lines(shortened(" ".join(text.split()), 240), self._width_px, size_px, True)
        return stacked([*lines, gap(5)])

    def _opened(
        self, title: str, size_px: int, subtitle: str, short_page: tuple[int, float] = (0, 1.0)
    ) -> Flow:
        flow = Flow(self._width_px, self._height_px, short_page)
        line = rule(self._width_px, 1.6, PRINT.tones["accent"])
        flow.head(stacked([self._heading(title, size_px), line, gap(6)]))
        lines = text_lines(subtitle, self._width_px, 12, colour=PRINT.faint)
        flow.add_lines(lines if subtitle else [gap(0)])
        return flow

    def _blocks(self, chapter: Chapter) -> list[list[list[_Item]]]:
        return [[self._items(b, part.title) for b in part.blocks] for part in chapter.parts]

    def _fill(self, flow: Flow, chapter: Chapter, parts: list[list[list[_Item]]]) -> None:
        for part, blocks in zip(chapter.parts, parts, strict=True):
            flow.skip(20)
            if part.title:
                # Warnings and figures stay with their heading.
                texts = takewhile(lambda items: items[0].kind == "text", blocks[:3])
                needed_px = sum(items[0].size[1] + _GAP_PX for items in texts)
                flow.head(self._heading(part.title, 14), part.name, min(needed_px - _GAP_PX, 300))
            _add_blocks(flow, blocks)

    def _items(self, block: Block, under: str) -> list[_Item]:
        if isinstance(block, Listing):
            return [self._table(block, named=block.title != under)]
        if isinstance(block, Text):
            return [_lines(text_pictures(block, self._width_px))]
        if isinstance(block, Figures):
            return [_lines(figure_pictures(block.figures, self._width_px))]
        if isinstance(block, Drawing):
            found, kind = self._strips.pictures(block, on_paper=True), "drawing"
        elif isinstance(block, Glimpse):
            room = self._room[0], self._room[1] * block.share
            found, kind = [chart_within(block.chart, room)], "chart"
        else:
            found, kind = chart_pictures(block, self._room), "chart"
        return [_Item(partial(Flow.add_beside, picture=one), one.size, kind) for one in found]

    def _table(self, table: Listing, named: bool) -> _Item:
        if table.too_long_for_paper:
            return _lines(text_pictures(Text([table.elsewhere], "note"), self._width_px))
        found = slabs(table, self._width_px)

        def add(flow: Flow) -> None:
            for number, slab in enumerate(found):
                flow.skip(_GAP_PX)
                title = table.title + " (further columns)" * bool(number)
                flow.add_slab(slab, title, named or number > 0)
            if table.note:
                flow.skip(4)
                flow.add_lines(text_pictures(Text([table.note], "note"), self._width_px))

        height_px = 20 + found[0].head.size[1] + sum(row.picture.size[1] for row in found[0].rows)
        short = len(found) == 1 and not table.note and len(table.rows) <= SHORT_ROWS
        return _Item(
            add, (max(found[0].head.size[0], 240), height_px), "table" if short else "long"
        )


def _lines(lines: list[Picture]) -> _Item:
    return _Item(partial(Flow.add_lines, lines=lines), stacked(lines).size, "text")


def _add_blocks(flow: Flow, blocks: Sequence[list[_Item]]) -> None:
    """Where a picture must wait for the next page, smaller things fill the room that it leaves."""
    waiting = list(blocks)
    while waiting:
        flow.skip(_GAP_PX)
        position, first = 0, waiting[0][0]
        if first.kind not in ("text", "long") and not flow.has_room(first.size):
            kinds = [items[0].kind for items in waiting]
            fitting = (
                i
                for i, (item, *more) in enumerate(waiting)
                if not more and flow.has_room(item.size)
                if item.kind == "table" or (item.kind == "chart" and kinds.index("chart") == i)
            )
            position = next(fitting, 0)
        for item in waiting.pop(position):
            flow.skip(6)
            item.add(flow)
