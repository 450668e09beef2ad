"""The report as one HTML file that needs nothing else. Without scripts it shows everything."""

import math
import re
from base64 import b64encode
from html import escape
from itertools import count
from string import Template

from railcap_gui.analyses.result import format_value
from railcap_gui.bundled import RESOURCES
from railcap_gui.paint.chart import chart_pictures, chart_within
from railcap_gui.paint.pictures import Picture, png_of
from railcap_gui.progress import Progress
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
)
from railcap_gui.report.strips import Strips
from railcap_gui.report.title_block import logo_image
from railcap_gui.wording import counted

_DRAWING_ROOM = (1180.0, 860.0)
_CHART_ROOM, _GLIMPSE_ROOM = (1000.0, 2600.0), (1000.0, 360.0)


def webpage_bytes(document: Document, progress: Progress) -> bytes:
    writer, chapters = _Writer(document), []
    for number, chapter in enumerate(document.chapters):
        progress(number / len(document.chapters), chapter.title)
        chapters.append(writer.chapter(chapter))

    def resource(name: str) -> str:
        return (RESOURCES / "report" / name).read_text("utf-8")

    page = Template(resource("page.html")).substitute(
        title=escape(document.title),
        logo=_logo(document.block.logo),
        byline=escape(document.byline),
        credit=escape(document.credit),
        tabs="".join(_button(chapter.title) for chapter in document.chapters),
        chapters="\n".join(chapters),
        style=resource("page.css"),
        script=resource("page.js"),
    )
    return page.encode("utf-8", "replace")


def _logo(data: bytes) -> str:
    if not data:
        return ""
    return (
        f'<img alt="" src="data:image/png;base64,{b64encode(png_of(logo_image(data))).decode()}">'
    )


def _button(text: str) -> str:
    return f'<button type="button">{escape(text)}</button>'


class _Writer:
    def __init__(self, document: Document) -> None:
        self._strips = Strips(document, _DRAWING_ROOM)
        self._numbers = count()

    def chapter(self, chapter: Chapter) -> str:
        """An alternative's drawings all stand in one place, above its parts."""
        stage, parts = [], []
        for part in chapter.parts:
            name, blocks = f'data-part="{escape(part.name)}"', []
            for block in part.blocks:
                if isinstance(block, Drawing) and chapter.alternative:
                    title = f'data-overlay="{escape(block.overlay.title)}"'
                    pictures = "".join(map(self._svg, self._strips.pictures(block)))
                    stage.append(f"<figure {name} {title}>{pictures}</figure>")
                else:
                    blocks.append(self._block(block, part.title))
            heading = f"<h3>{escape(part.title)}</h3>" * bool(part.title and blocks)
            parts.append(f'<div class="part" {name}>{heading}{"".join(blocks)}</div>')
        head = f"<h2>{escape(chapter.title)}</h2>"
        note = f'<p class="note subtitle">{escape(chapter.subtitle)}</p>' * bool(chapter.subtitle)
        if not chapter.alternative:
            return f"<section>{head}{note}{''.join(parts)}</section>"
        choosers = '<nav class="parts"></nav><nav class="overlays"></nav>'
        shown = f'{choosers}<div class="stage">{"".join(stage)}</div>{note}'
        return f'<section class="alternative">{head}{shown}{"".join(parts)}</section>'

    def _svg(self, picture: Picture) -> str:
        text, number = picture.svg(), next(self._numbers)
        body = text[text.index(">", text.index("<svg")) + 1 :]
        body = re.sub(r"<(title|desc)>.*?</\1>", "", body, count=2)
        # Ids are shared by the whole page. Quotation marks in text are escaped, so cannot match.
        body = re.sub(r'( id="|="url\(#)', rf"\1p{number}-", body)
        width, height = map(math.ceil, picture.size)
        return f'<svg viewBox="0 0 {width} {height}" width="{width}" role="img">{body}'

    def _block(self, block: Block, under: str) -> str:
        if isinstance(block, Text):
            return _text(block)
        if isinstance(block, Figures):
            return _figures(block)
        if isinstance(block, Listing):
            return _listing(block, named=block.title != under)
        if isinstance(block, Drawing):
            pictures = self._strips.pictures(block)
        elif isinstance(block, Glimpse):
            pictures = [chart_within(block.chart, _GLIMPSE_ROOM)]
        else:
            pictures = chart_pictures(block, _CHART_ROOM)
        return f'<figure class="chart">{"".join(map(self._svg, pictures))}</figure>'


def _text(text: Text) -> str:
    title = f"<h4>{escape(text.title)}</h4>" * bool(text.title)
    if text.style == "bullets" or (text.style in ("warning", "bad") and len(text.lines) > 1):
        body = f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in text.lines)}</ul>"
    else:
        body = "".join(f"<p>{escape(line)}</p>" for line in text.lines)
    return f'<div class="text {text.style}">{title}{body}</div>'


def _figures(block: Figures) -> str:
    entries = (
        f'<div title="{escape(f.hint)}"><dt>{escape(f.label)}{" (not proved)" * (not f.proved)}'
        f"</dt><dd>{escape(format_value(f.value, f.unit, f.digits))}</dd></div>"
        for f in block.figures
    )
    return f"<dl>{''.join(entries)}</dl>"


def _listing(table: Listing, named: bool) -> str:
    right, width = table.numeric(), len(table.headings)
    body = [row for row in table.rows if not table.is_heading(row)]
    remarked = [any(row[i].remark for row in body) for i in range(width)]

    def cell(i: int, one: Cell) -> str:
        text = f"<b>{escape(one.text)}</b>" if one.strong else escape(one.text)
        remark = f'<td class="note">{escape(one.remark)}</td>' * remarked[i]
        return f'<td class="n">{text}</td>{remark}' if right[i] else f"<td>{text}</td>{remark}"

    head = "".join(
        f"<th{' class=n' * right[i]}>{escape(heading)}</th>{'<th></th>' * remarked[i]}"
        for i, heading in enumerate(table.headings)
    )
    rows = "\n".join(
        f'<tr><th colspan="{width + sum(remarked)}">{escape(row[0].text)}</th></tr>'
        if table.is_heading(row)
        else f"<tr>{''.join(cell(i, one) for i, one in enumerate(row))}</tr>"
        for row in table.rows
    )
    grid = f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
    note = f'<p class="note">{escape(table.note)}</p>' * bool(table.note)
    shown, title = f'<div class="scroll">{grid}</div>{note}', escape(table.title)
    if table.detail:
        return f"<details><summary>{title} ({counted(len(body), 'row')})</summary>{shown}</details>"
    return f"<h4>{title}</h4>" * named + shown
