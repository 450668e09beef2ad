"""A document laid out on pages. The PDF and the preview both paint these."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtGui import QPainter

from railcap_gui.analyses.base import counted
from railcap_gui.layout.model import Point
from railcap_gui.paint.chart import chart_pictures
from railcap_gui.paint.labels import draw_text, shortened, text_width_px
from railcap_gui.paint.pictures import PRINT, Picture
from railcap_gui.report.choices import Paper
from railcap_gui.report.document import (
    Block,
    Chapter,
    Document,
    Drawing,
    Figures,
    Listing,
    Part,
    Text,
)
from railcap_gui.report.strips import Strips
from railcap_gui.report.typesetting import (
    Row,
    Slab,
    figure_pictures,
    gap,
    rule,
    slabs,
    stacked,
    text_lines,
    text_pictures,
)

MOST_DETAIL_ROWS, MOST_DETAIL_COLUMNS = 60, 16
_SIDE_MM, _TOP_MM, _BOTTOM_MM = 16.0, 19.0, 18.0
_SHORT_ROWS = 16
_GAP_PX = 12.0
_BESIDE_PX = 22.0


@dataclass
class _Page:
    heading: str
    placed: list[tuple[float, float, Picture]] = field(default_factory=list)


class _Flow:
    """Fills pages from the top. Headings wait for what follows them, so none ends a page."""

    def __init__(self, width_px: float, height_px: float) -> None:
        self.width_px, self.height_px = width_px, height_px
        self.pages: list[_Page] = []
        self.contents: list[tuple[str, bool, int]] = []
        """Each heading, whether it is a chapter's, and its page."""
        self.heading = ""
        self._y = self._gap_px = 0.0
        self._waiting: list[tuple[Picture, str, bool]] = []
        self._shelf: tuple[float, float] | None = None
        """Where another narrow picture may stand beside the last."""

    def turn(self) -> None:
        self.pages.append(_Page(self.heading))
        self._y, self._gap_px, self._shelf = 0.0, 0.0, None

    def skip(self, gap_px: float) -> None:
        if not self._waiting:
            self._gap_px = max(self._gap_px, gap_px) if self._y else 0.0

    @property
    def left_px(self) -> float:
        waiting_px = sum(picture.size[1] for picture, _, _ in self._waiting)
        return self.height_px - self._y - self._gap_px - waiting_px

    def head(self, picture: Picture, entry: str = "", chapter: bool = False) -> None:
        self._waiting.append((picture, entry, chapter))

    def add(self, picture: Picture, needed_px: float = 0.0) -> None:
        needed_px = max(picture.size[1], needed_px, 130 * bool(self._waiting))
        if needed_px > self.left_px and self._y:
            self.turn()
        self._y += self._gap_px
        for one, entry, chapter in [*self._waiting, (picture, "", False)]:
            self.pages[-1].placed.append((0.0, self._y, one))
            self._y += one.size[1]
            self.contents += [(entry, chapter, len(self.pages))] if entry else []
        self._waiting, self._gap_px, self._shelf = [], 0.0, None

    def add_beside(self, picture: Picture) -> None:
        """Beside the last picture that was added in this way, if there is room."""
        width_px, height_px = picture.size
        x, y = self._shelf if self._shelf and not self._waiting else (math.inf, 0.0)
        if x + width_px <= self.width_px and y + height_px <= self.height_px:
            self.pages[-1].placed.append((x, y, picture))
            self._y = max(self._y, y + height_px)
        else:
            self.add(picture)
            x, y = 0.0, self._y - height_px
        self._shelf = x + width_px + _BESIDE_PX, y

    def add_lines(self, lines: list[Picture]) -> None:
        """A few lines stay together, and of many the first few do."""
        for number, line in enumerate(lines):
            self.add(line, 0 if number else min(sum(one.size[1] for one in lines), 170))


def pages(document: Document, paper: Paper) -> list[Picture]:
    """Each as large as the paper, in pixels at `paper.px_per_mm`."""
    size = paper.width_mm * paper.px_per_mm, paper.height_mm * paper.px_per_mm
    left_px, top_px, bottom_px = (mm * paper.px_per_mm for mm in (_SIDE_MM, _TOP_MM, _BOTTOM_MM))
    flow = _Flow(size[0] - 2 * left_px, size[1] - top_px - bottom_px)
    room = (flow.width_px, flow.height_px - 60)
    strips = Strips(document, room)
    contents: list[list[Picture]] = []
    for number, chapter in enumerate(document.chapters):
        flow.heading = chapter.title
        flow.turn()
        _open_chapter(flow, document, chapter)
        for part in chapter.parts:
            flow.skip(20)
            if part.title:
                flow.head(_heading(part.title, flow.width_px, 14), part.name)
            _add_items(flow, [_items(flow, block, part, strips, room) for block in part.blocks])
        if not number:
            contents = _reserve_contents(flow, document)
    _fill_contents(flow, contents)

    def finished(number: int, page: _Page) -> Picture:
        def paint(painter: QPainter) -> None:
            painter.translate(left_px, top_px)
            if number > 1:
                _margin_line(painter, flow.width_px, -26, document.title, page.heading)
            for x, y, picture in page.placed:
                picture.paint_at(painter, x, y)
            y = flow.height_px + 26
            rule(flow.width_px, 0.4).paint_at(painter, 0, y - 10)
            left = "  ·  ".join(filter(None, (document.program, document.date, document.credit)))
            _margin_line(painter, flow.width_px, y, left, f"Page {number} of {len(flow.pages)}")

        return Picture(size, paint)

    return [finished(number, page) for number, page in enumerate(flow.pages, 1)]


def _fitted(text: str, width_px: float, size_px: int, bold: bool = False) -> str:
    text = " ".join(text.split())
    while len(text) > 2 and text_width_px(text, size_px, bold) > width_px:
        text = shortened(text, len(text) * 19 // 20)
    return text


def _margin_line(painter: QPainter, width_px: float, y: float, left: str, right: str) -> None:
    right = _fitted(right, width_px * 0.45, 10)
    start_px = width_px - text_width_px(right, 10)
    draw_text(painter, (0, y), _fitted(left, start_px - 20, 10), PRINT.faint, 10)
    draw_text(painter, (start_px, y), right, PRINT.faint, 10)


def _heading(text: str, width_px: float, size_px: int) -> Picture:
    # The whole of an overlong name is in the tables; a heading must leave room on its page.
    return stacked([*text_lines(shortened(text, 240), width_px, size_px, bold=True), gap(5)])


def _open_chapter(flow: _Flow, document: Document, chapter: Chapter) -> None:
    first, width_px = chapter is document.chapters[0], flow.width_px
    name = _heading(document.title if first else chapter.title, width_px, 26 if first else 20)
    line = rule(width_px, 1.6, PRINT.tones["accent"])
    flow.head(stacked([name, line, gap(6)]), "" if first else chapter.title, chapter=True)
    flow.add(gap(0))
    if subtitle := document.byline if first else chapter.subtitle:
        flow.add_lines(text_lines(subtitle, width_px, 12, colour=PRINT.faint))


class _Item(NamedTuple):
    height_px: float
    add: Callable[[], None]
    floats: bool = False
    """Whether it may come before its turn, to fill a page."""


def _items(flow: _Flow, block: Block, part: Part, strips: Strips, room: Point) -> list[_Item]:
    if isinstance(block, Listing):
        return _listing_items(flow, block, named=block.title != part.title)
    if isinstance(block, Text):
        return [_Item(0, partial(flow.add_lines, text_pictures(block, flow.width_px)))]
    if isinstance(block, Figures):
        return [_Item(0, partial(flow.add_lines, figure_pictures(block.figures, flow.width_px)))]
    found = strips.pictures(block) if isinstance(block, Drawing) else chart_pictures(block, room)
    return [_Item(one.size[1], partial(flow.add_beside, one), len(found) == 1) for one in found]


def _add_items(flow: _Flow, blocks: list[list[_Item]]) -> None:
    """Where a picture must wait for the next page, smaller things fill the room it leaves."""
    begun = False
    while blocks:
        flow.skip(6 if begun else _GAP_PX)
        items = blocks[0]
        if items[0].height_px > flow.left_px and not begun:
            small = (b for b in blocks if b[0].floats and b[0].height_px <= flow.left_px)
            items = next(small, items)
        items.pop(0).add()
        begun = bool(items)
        blocks = [rest for rest in blocks if rest]


def _listing_items(flow: _Flow, table: Listing, named: bool) -> list[_Item]:
    rows, columns = len(table.rows), len(table.headings)
    if table.detail and (rows > MOST_DETAIL_ROWS or columns > MOST_DETAIL_COLUMNS):
        text = (
            f"The table “{table.title}” has {counted(rows, 'row')}. It is not printed here; "
            "the HTML and XLSX forms of this report hold it."
        )
        return [
            _Item(0, partial(flow.add_lines, text_pictures(Text([text], "note"), flow.width_px)))
        ]
    found = slabs(table, flow.width_px)

    def add() -> None:
        for number, slab in enumerate(found):
            flow.skip(_GAP_PX)
            _add_slab(
                flow, slab, table.title + " (further columns)" * bool(number), named or number > 0
            )
        if table.note:
            flow.skip(4)
            flow.add_lines(text_pictures(Text([table.note], "note"), flow.width_px))

    height_px = 20 + found[0].head.size[1] + sum(row.picture.size[1] for row in found[0].rows)
    whole = len(found) == 1 and not table.note and rows <= _SHORT_ROWS
    return [_Item(height_px if whole else 0, add, whole)]


def _add_slab(flow: _Flow, slab: Slab, title: str, named: bool) -> None:
    """The headings come again on each page. A long, narrow table runs in several columns."""
    width_px, rows = slab.head.size[0], slab.rows

    def titled(text: str) -> Picture:
        lines = text_lines(shortened(text, 240), max(width_px, 240), 11, bold=True)
        widest_px = min(text_width_px(text, 11, True), max(width_px, 240))
        return stacked([*(replace(one, size=(widest_px, one.size[1])) for one in lines), gap(3)])

    top = titled(title) if named else gap(0)
    whole = stacked([top, slab.head, *(row.picture for row in rows)])
    if len(rows) <= _SHORT_ROWS and whole.size[1] < flow.height_px * 0.4:
        flow.add_beside(whole)
        return
    across = max(int((flow.width_px + _BESIDE_PX) / (width_px + _BESIDE_PX)), 1)
    across = min(across, math.ceil(len(rows) / 12))
    while rows:
        start_px = top.size[1] + slab.head.size[1]
        if flow.left_px < start_px + sum(row.picture.size[1] for row in rows[:4]):
            flow.turn()
        room_px, even = flow.left_px - start_px, math.ceil(len(rows) / across)
        columns = []
        for _ in range(across):
            # Where the rows come in groups, a column ends with a group.
            ends = [i for i, row in enumerate(rows) if row.heading and i >= even]
            end = min(ends, default=len(rows) if any(row.heading for row in rows) else even)
            taken = _rows_within(rows[:end], room_px, last=len(rows) <= end)
            columns += [stacked([slab.head, *(r.picture for r in rows[:taken])])] if rows else []
            rows = rows[taken:]
        flow.add(top.above(_abreast(columns)))
        top = titled(f"{title} (continued)")
        if rows:
            flow.turn()


def _rows_within(rows: list[Row], room_px: float, last: bool) -> int:
    taken = 0
    while taken < len(rows) and (room_px := room_px - rows[taken].picture.size[1]) >= 0:
        taken += 1
    if last and taken == len(rows) - 1:
        taken -= 1  # A last row alone on its page would look lost.
    return max(taken - (taken > 0 and rows[taken - 1].heading), 1)


def _abreast(pictures: list[Picture]) -> Picture:
    step_px = pictures[0].size[0] + _BESIDE_PX

    def paint(painter: QPainter) -> None:
        for column, picture in enumerate(pictures):
            picture.paint_at(painter, column * step_px, 0)

    size = (step_px * len(pictures) - _BESIDE_PX, max(picture.size[1] for picture in pictures))
    return Picture(size, paint)


def _reserve_contents(flow: _Flow, document: Document) -> list[list[Picture]]:
    """Room for each chapter's entry, which is filled once its pages are known."""
    flow.skip(20)
    flow.head(_heading("Contents", flow.width_px, 14))
    slots: list[list[Picture]] = []
    entries = []
    for chapter in document.chapters[1:]:
        names = [(part.name, 999) for part in chapter.parts if part.title]
        slot = [_entry(chapter.title, 999, names, flow.width_px)]
        slots.append(slot)
        entries.append(Picture(slot[0].size, partial(_paint_slot, slot)))
    flow.add_lines(entries)
    flow.contents.clear()
    return slots


def _paint_slot(slot: list[Picture], painter: QPainter) -> None:
    slot[0].paint(painter)


def _fill_contents(flow: _Flow, slots: list[list[Picture]]) -> None:
    starts = [i for i, (_, chapter, _) in enumerate(flow.contents) if chapter]
    for slot, (start, end) in zip(slots, pairwise([*starts, len(flow.contents)]), strict=True):
        (title, _, page), *parts = flow.contents[start:end]
        slot[0] = _entry(title, page, [(name, at) for name, _, at in parts], flow.width_px)


def _entry(title: str, page: int, parts: list[tuple[str, int]], width_px: float) -> Picture:
    text = "  ·  ".join(f"{name} {number}" for name, number in parts)
    others = stacked(text_lines(text, width_px - 220, 11, colour=PRINT.faint))

    def paint(painter: QPainter) -> None:
        draw_text(painter, (0, 7.5), _fitted(title, 180, 11, True), PRINT.ink, 11, True)
        at = (206 - text_width_px(str(page), 11, True), 7.5)
        draw_text(painter, at, str(page), PRINT.ink, 11, True)
        others.paint_at(painter, 220, 0)

    return Picture((width_px, others.size[1] + 3), paint)
