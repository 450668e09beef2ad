"""The report as a PDF."""

from PySide6.QtCore import QMarginsF
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QPdfWriter

from railcap_gui.paint.pictures import memory_file
from railcap_gui.progress import Progress
from railcap_gui.report.choices import Paper
from railcap_gui.report.document import Document
from railcap_gui.report.pages import pages


def pdf_bytes(document: Document, paper: Paper, progress: Progress) -> bytes:
    sheets, buffer = pages(document, paper), memory_file()
    writer = QPdfWriter(buffer)
    writer.setTitle(document.title)
    writer.setCreator(document.program)
    if hasattr(writer, "setAuthor"):  # Since Qt 6.9.
        writer.setAuthor(document.block.author)
    ways = QPageLayout.Orientation
    way = ways.Landscape if paper.width_mm > paper.height_mm else ways.Portrait
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId[paper.name]), way, QMarginsF()))
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        scale = writer.resolution() / 25.4 / paper.px_per_mm
        painter.scale(scale, scale)
        for number, sheet in enumerate(sheets):
            progress(number / len(sheets), f"Page {number + 1} of {len(sheets)}")
            if number:
                writer.newPage()
            sheet.paint_at(painter, 0, 0)
    return bytes(buffer.data().data())
