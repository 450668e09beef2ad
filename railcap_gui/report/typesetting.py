"""Text, figures and tables as pictures of a given width, for pages."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from railcap_gui.analyses.result import Figure, format_value
from railcap_gui.paint.labels import draw_text, text_width_px
from railcap_gui.paint.pictures import PRINT, RULE, Picture
from railcap_gui.paint.theme import mixed, pen
from railcap_gui.report.document import Cell, Listing, Text

_PAD_PX = 6.0
_LINE_PX = 13.5
_CELL = 11
_REMARK = 9
_MOST_LINES = 30
"""A row with more is cut into several, so that it can run over a page."""
_WIDEST_TEXT_PX = 900.0
_NARROWEST_PX = 110.0
_SHADE = "#eef1f5"


def wrapped(text: str, width_px: float, size_px: int, bold: bool = False) -> list[str]:
    """Breaks between words, and within a word only if it is wider than the line."""
    found = []
    for paragraph in text.splitlines() or [""]:
        paragraph = re.sub(r"[\x00- ]+", " ", paragraph).strip()
        if text_width_px(paragraph, size_px, bold) <= width_px:
            found.append(paragraph)
            continue
        line = ""
        for word in paragraph.split(" "):
            if line and text_width_px(f"{line} {word}", size_px, bold) <= width_px:
                line += f" {word}"
                continue
            found += [line] if line else []
            line = word
            if text_width_px(word, size_px, bold) > width_px:
                line = ""
                for letter in word:
                    if line and text_width_px(line + letter, size_px, bold) > width_px:
                        found.append(line)
                        line = ""
                    line += letter
        found.append(line)
    return found


def text_lines(
    text: str, width_px: float, size_px: int = 12, bold: bool = False, colour: str = PRINT.ink
) -> list[Picture]:
    height_px = size_px * 1.36

    def picture(line: str) -> Picture:
        at = (0.0, height_px / 2)
        return Picture(
            (width_px, height_px), lambda p: draw_text(p, at, line, colour, size_px, bold)
        )

    return [picture(line) for line in wrapped(text, width_px, size_px, bold)]


def gap(height_px: float) -> Picture:
    return Picture((0, height_px), lambda painter: None)


def rule(width_px: float, thickness_px: float = 0.6, colour: str = PRINT.faint) -> Picture:
    def paint(painter: QPainter) -> None:
        painter.setPen(pen(colour, thickness_px))
        painter.drawLine(QLineF(0, 0, width_px, 0))

    return Picture((width_px, 0), paint)


def stacked(pictures: Sequence[Picture]) -> Picture:
    def paint(painter: QPainter) -> None:
        y = 0.0
        for picture in pictures:
            picture.paint_at(painter, 0, y)
            y += picture.size[1]

    width_px = max((picture.size[0] for picture in pictures), default=0.0)
    return Picture((width_px, sum(picture.size[1] for picture in pictures)), paint)


def abreast(pictures: Sequence[Picture], gap_px: float) -> Picture:
    """They are all as wide as the first."""
    step_px = pictures[0].size[0] + gap_px

    def paint(painter: QPainter) -> None:
        for column, picture in enumerate(pictures):
            picture.paint_at(painter, column * step_px, 0)

    size = (step_px * len(pictures) - gap_px, max(picture.size[1] for picture in pictures))
    return Picture(size, paint)


def text_pictures(text: Text, width_px: float) -> list[Picture]:
    """One for each line, so that a page can end between any two."""
    banner = text.style in ("warning", "bad")
    dotted = text.style == "bullets" or (banner and len(text.lines) > 1)
    lead = text.style == "lead"
    size_px = 11 if banner or text.style == "note" else 15 if lead else 12
    colour = PRINT.faint if text.style == "note" else PRINT.ink
    left_px = 12.0 * banner
    room_px = min(width_px - 2 * left_px, _WIDEST_TEXT_PX)

    def dressed(line: Picture, indent_px: float = 0.0, dot: bool = False) -> Picture:
        def paint(painter: QPainter) -> None:
            if banner:
                tone = PRINT.tones["bad" if text.style == "bad" else "warning"]
                height_px = line.size[1] + 0.6  # Viewers would show a seam between lines.
                painter.fillRect(QRectF(0, 0, width_px, height_px), mixed(PRINT.paper, tone, 0.09))
                painter.fillRect(QRectF(0, 0, 3, height_px), QColor(tone))
            if dot:
                draw_text(painter, (left_px + 1, line.size[1] / 2), "•", colour, size_px)
            line.paint_at(painter, left_px + indent_px, 0)

        return Picture((width_px, line.size[1]), paint)

    found = [dressed(gap(5))] * banner
    if text.title:
        found += map(dressed, text_lines(text.title, room_px, size_px, bold=True))
    for number, paragraph in enumerate(text.lines):
        found += [dressed(gap(2.5))] if number else []
        for row, line in enumerate(
            text_lines(paragraph, room_px - 12 * dotted, size_px, lead, colour)
        ):
            found.append(dressed(line, 12 * dotted, dotted and not row))
    return found + [dressed(gap(5))] * banner


def figure_pictures(figures: Sequence[Figure], width_px: float) -> list[Picture]:
    """Rows of a grid that is read down each column."""
    across = max(round(width_px / 330), 1)
    down, each_px = math.ceil(len(figures) / across), (width_px + 28) / across
    room_px = each_px - 28

    def entry(figure: Figure) -> Picture:
        label = figure.label + " (not proved)" * (not figure.proved)
        text = format_value(figure.value, figure.unit, figure.digits)
        values = wrapped(text, room_px * 0.6, 12, True)
        value_px = max(text_width_px(value, 12, True) for value in values)
        name = stacked(text_lines(label, room_px - value_px - 10))

        def paint(painter: QPainter) -> None:
            name.paint_at(painter, 0, 1.5)
            for row, value in enumerate(values):
                at = (room_px - text_width_px(value, 12, True), 1.5 + 16.3 * (row + 0.5))
                draw_text(painter, at, value, PRINT.ink, 12, True)

        return Picture((room_px, max(name.size[1], 16.3 * len(values)) + 3), paint)

    def row(entries: list[Picture]) -> Picture:
        height_px = max(one.size[1] for one in entries)

        def paint(painter: QPainter) -> None:
            for column, one in enumerate(entries):
                one.paint_at(painter, column * each_px, 0)
                rule(room_px, 0.5, RULE).paint_at(painter, column * each_px, height_px)

        return Picture((width_px, height_px), paint)

    return [row([entry(figure) for figure in figures[first::down]]) for first in range(down)]


class Row(NamedTuple):
    picture: Picture
    heading: bool = False


class Slab(NamedTuple):
    """As many of a table's columns as fit across the page."""

    head: Picture
    rows: list[Row]


def slabs(table: Listing, width_px: float) -> list[Slab]:
    """A table that is too wide is set in several, each with the first column again."""
    body = [row for row in table.rows if not table.is_heading(row)]
    right, least, most, remarks = table.numeric(), [], [], []
    for i, heading in enumerate(table.headings):
        texts = {(row[i].text, row[i].strong) for row in body}
        cells_px = max((text_width_px(text, _CELL, bold) for text, bold in texts), default=0)
        notes = {row[i].remark for row in body} - {""}
        # Numbers are set right and words left, so they would otherwise run into each other.
        apart_px = 10 * (right[i : i + 2] == [True, False])
        notes_px = max((text_width_px(note, _REMARK) + 6 for note in notes), default=apart_px)
        remarks.append(min(notes_px, 76))
        word_px = max((text_width_px(w, _CELL, True) for w in heading.split()), default=0)
        whole_px = text_width_px(heading, _CELL, True)
        numbers = (row[i] for row in body if not isinstance(row[i].value, str))
        number_px = max((text_width_px(c.text, _CELL, c.strong) for c in numbers), default=0)
        around_px = remarks[i] + 2 * _PAD_PX + 1
        least.append(max(min(max(cells_px, word_px), _NARROWEST_PX), number_px) + around_px)
        most.append(max(least[i], max(cells_px, whole_px) + around_px))
    groups = [[0]]
    for i in range(1, len(table.headings)):
        if sum(least[j] for j in groups[-1]) + least[i] > width_px:
            groups.append([0])
        groups[-1].append(i)
    found = []
    for group in groups:
        widths = _shared([least[i] for i in group], [most[i] for i in group], width_px)
        columns = [(i, width, right[i], remarks[i]) for i, width in zip(group, widths, strict=True)]
        found.append(_slab(table, columns))
    return found


def _shared(least: list[float], most: list[float], width_px: float) -> list[float]:
    """Columns that need little to stay on one line get it first."""
    widths, spare_px = list(least), width_px - sum(least)
    order = sorted(range(len(least)), key=lambda i: most[i] - least[i])
    for done, i in enumerate(order):
        more_px = max(min(most[i] - least[i], spare_px / (len(order) - done)), 0)
        widths[i] += more_px
        spare_px -= more_px
    # A table that leaves no room for another beside it fills the page.
    return [w + spare_px / len(widths) for w in widths] if spare_px < width_px * 0.51 else widths


def _slab(table: Listing, columns: list[tuple[int, float, bool, float]]) -> Slab:
    whole_px = sum(width_px for _, width_px, _, _ in columns)

    def picture(cells: Sequence[Cell], texts: list[list[str]], head: bool = False) -> Picture:
        notes = [
            wrapped(cell.remark, remark_px - 5.9, _REMARK) if cell.remark else []
            for cell, (_, _, _, remark_px) in zip(cells, columns, strict=True)
        ]
        height_px = max(map(len, [*texts, *notes])) * _LINE_PX + (6 if head else 2.5)

        def paint(painter: QPainter) -> None:
            x = 0.0
            if head:
                painter.fillRect(QRectF(0, 0, whole_px, height_px), QColor(_SHADE))
            for cell, lines, note, column in zip(cells, texts, notes, columns, strict=True):
                _, width_px, right, remark_px = column
                end_px = x + width_px - _PAD_PX - remark_px
                top_px = height_px - 3 - len(lines) * _LINE_PX if head else 1.25
                for row, line in enumerate(lines):
                    left = (
                        end_px - text_width_px(line, _CELL, cell.strong) if right else x + _PAD_PX
                    )
                    at = (left, top_px + (row + 0.5) * _LINE_PX)
                    draw_text(painter, at, line, PRINT.ink, _CELL, cell.strong)
                for row, line in enumerate(note):
                    at = (end_px + 6, top_px + 0.7 + (row + 0.5) * _LINE_PX)
                    draw_text(painter, at, line, PRINT.faint, _REMARK)
                x += width_px
            colour = PRINT.faint if head else RULE
            rule(whole_px, 0.8 if head else 0.4, colour).paint_at(painter, 0, height_px)

        return Picture((whole_px, height_px), paint)

    def pictures(row: Sequence[Cell], head: bool = False) -> list[Picture]:
        cells = [row[i] for i, _, _, _ in columns]
        texts = [
            wrapped(cell.text, width_px - 2 * _PAD_PX - remark_px, _CELL, cell.strong)
            for cell, (_, width_px, _, remark_px) in zip(cells, columns, strict=True)
        ]
        return [
            picture(cells, [lines[start : start + _MOST_LINES] for lines in texts], head)
            for start in range(0, max(map(len, texts)), _MOST_LINES)
        ]

    rows = []
    for row in table.rows:
        if table.is_heading(row):
            name = stacked(text_lines(row[0].text, whole_px - 2 * _PAD_PX, _CELL, bold=True))
            inset = Picture(name.size, partial(name.paint_at, x=_PAD_PX, y=0))
            rows.append(Row(stacked([gap(5), inset, gap(1), rule(whole_px)]), heading=True))
        else:
            rows += map(Row, pictures(row))
    head = pictures([Cell(text, text, strong=True) for text in table.headings], head=True)[0]
    return Slab(head, rows)
