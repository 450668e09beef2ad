"""The report as an XLSX workbook: a sheet for each table, with numbers as numbers."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import xlsxwriter

from railcap_gui.analyses.result import Column, Matrix
from railcap_gui.errors import InputError
from railcap_gui.report.document import (
    Cell,
    Document,
    Figures,
    Listing,
    Part,
    Text,
    words,
)

_NAME_LETTERS = 31
_CELL_LETTERS = 32_767
_COLUMNS, _ROWS = 16_384, 1_048_576
_HEAD_ROW = 2


def workbook_bytes(document: Document) -> bytes:
    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    book.set_properties({"title": document.title[:255], "author": document.block.author[:255]})

    @cache
    def style(**properties: object) -> Any:
        return book.add_format({"valign": "top", **properties})

    contents, taken = book.add_worksheet("Contents"), {"contents", "history"}
    _write(contents, 0, 0, document.title, style(bold=True, font_size=15))
    _write(contents, 1, 0, f"{document.byline}  {document.credit}".strip())
    contents.set_column(0, 2, 34)
    for column, heading in enumerate(("Sheet", "Chapter", "Part")):
        _write(contents, 3, column, heading, style(bold=True, bottom=1))
    row, number = 4, 0
    for chapter in document.chapters:
        number += chapter.alternative
        for part in chapter.parts:
            for table in _tables(part):
                prefix = f"{number} " * chapter.alternative
                name = _sheet_name(prefix + table.title, taken)
                about = [chapter.title, part.title, table.title]
                caption = ": ".join(dict.fromkeys(filter(None, about)))
                _fill(book.add_worksheet(name), table, caption, style)
                link = style(font_color="#0b57b0", underline=1)
                contents.write_url(row, 0, f"internal:'{name}'!A1", link, name)
                _write(contents, row, 1, chapter.title)
                _write(contents, row, 2, part.title or part.name)
                row += 1
    book.close()
    return out.getvalue()


def _write(sheet: Any, row: int, column: int, text: str, look: Any = None) -> None:
    # Older releases of the library pass text between these two tags on as markup.
    text += " " * (text.startswith("<r>") and text.endswith("</r>"))
    sheet.write_string(row, column, text[:_CELL_LETTERS], look)


def _sheet_name(title: str, taken: set[str]) -> str:
    """Excel forbids some signs, long names, and names that differ only in letter case."""
    stem = " ".join(re.sub(r"[^\w(),.-]", " ", title).split()) or "Table"
    name, count = stem[:_NAME_LETTERS].strip(), 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem[: _NAME_LETTERS - len(str(count)) - 1].strip()} {count}"
    taken.add(name.casefold())
    return name


def _tables(part: Part) -> Iterator[Listing]:
    """What is said about figures stays on their sheet."""
    rows: list[Sequence[Cell]] = []
    for block in part.blocks:
        if isinstance(block, Text):
            rows += [[words(block.title, strong=True)]] if block.title else []
            start = "Warning: " * (block.style == "warning" and not block.title)
            rows += [[words(start + line)] for line in block.lines]
        elif isinstance(block, Figures):
            for figure in block.figures:
                column = Column(figure.label, figure.unit, figure.digits)
                value = Cell(figure.value, column.text(figure.value), figure.unit, figure.digits)
                doubt = words("" if figure.proved else "not proved")
                rows.append([words(column.heading), value, doubt, words(figure.hint)])
    if rows:
        figures = any(isinstance(block, Figures) for block in part.blocks)
        headings = ["Figure", "Value", "Status", "Meaning"] if figures else [""]
        yield Listing(part.name + " (text)" * (not figures), headings, rows)
    for block in part.blocks:
        if isinstance(block, Listing):
            yield block
        elif isinstance(block, Matrix):
            kinds = [words(""), *(words(category.label) for category in block.legend[1:])]
            cells = block.cells.tolist()
            rows = [
                [words(label), *(kinds[cell] for cell in row)]
                for label, row in zip(block.labels, cells, strict=True)
            ]
            yield Listing(block.title, ["", *block.labels], rows)


def _fill(sheet: Any, table: Listing, caption: str, style: Any) -> None:
    count = len(table.headings)
    body = [row for row in table.rows if not table.is_heading(row)]
    remarked = [any(row[i].remark for row in body) for i in range(count)]
    places = [i + sum(remarked[:i]) for i in range(count)]
    if places[-1] >= _COLUMNS - 1 or len(table.rows) > _ROWS - 8:
        raise InputError(f'the table "{table.title}" is too large for a workbook')
    _write(sheet, 0, 0, caption, style(bold=True, font_size=13))
    _write(sheet, 1, 0, table.note, style(font_color="#566170"))
    for i, (heading, right) in enumerate(zip(table.headings, table.numeric(), strict=True)):
        look = {"bold": True, "bottom": 1, "bg_color": "#eef1f5"}
        _write(
            sheet, _HEAD_ROW, places[i], heading, style(**look, align="right" if right else "left")
        )
        longest = max([len(heading), *(len(row[i].text) for row in body[:500])])
        sheet.set_column(places[i], places[i], min(longest + 3, 70) if count > 1 else 130)
        if remarked[i]:
            _write(sheet, _HEAD_ROW, places[i] + 1, "Remark", style(**look))
            sheet.set_column(places[i] + 1, places[i] + 1, 18)
    sheet.freeze_panes(_HEAD_ROW + 1, int(count > 8))
    for number, row in enumerate(table.rows, _HEAD_ROW + 1):
        for place, cell in zip(places, row, strict=False):
            if _is_number(cell):
                value, pattern = _number(cell)
                sheet.write_number(
                    number, place, value, style(num_format=pattern, bold=cell.strong)
                )
            elif cell.value is not None and cell.text:
                look = style(bold=cell.strong, text_wrap=count == 1)
                _write(sheet, number, place, cell.text, look)
            if cell.remark:
                _write(sheet, number, place + 1, cell.remark, style(font_color="#566170"))


def _is_number(cell: Cell) -> bool:
    value = cell.value
    if isinstance(value, bool | str) or value is None or not math.isfinite(value):
        return False
    return cell.unit != "clock" or value >= 0  # Excel cannot show a time below zero.


def _number(cell: Cell) -> tuple[float, str]:
    value, decimals = float(cell.value or 0), "." * (cell.digits > 0) + "0" * cell.digits
    if cell.unit == "clock":
        return value / 86_400, "[hh]:mm:ss" if cell.text.count(":") > 1 else "[hh]:mm"
    return value, f"0{decimals}%" if cell.unit == "%" else f"#,##0{decimals}"
