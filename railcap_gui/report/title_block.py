"""The title block as a picture, and the logo in it."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter

from railcap_gui.errors import InputError, naming
from railcap_gui.files.text import read_bytes
from railcap_gui.paint.labels import shortened
from railcap_gui.paint.pictures import PRINT, Picture
from railcap_gui.report.document import Document
from railcap_gui.report.typesetting import abreast, gap, rule, stacked, text_lines
from railcap_gui.study.title_block import MAX_LOGO_BYTES

LOGO_PX = QSize(170, 64)
"""The most room that it takes on a page."""
_SHARPNESS = 5


def logo_image(data: bytes) -> QImage:
    """No larger than print needs."""
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    image = reader.read() if reader.format().data() in (b"png", b"jpeg") else QImage()
    if image.isNull():
        raise InputError("the logo is not a PNG or JPEG image that can be read")
    most = LOGO_PX * _SHARPNESS
    if image.size().boundedTo(most) == image.size():
        return image
    keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    return image.scaled(most, keep, smooth)


def read_logo(path: Path) -> bytes:
    data = read_bytes(path, MAX_LOGO_BYTES)
    with naming(path):
        logo_image(data)
    return data


def logo_size(image: QImage) -> QSize:
    return image.size().scaled(LOGO_PX, Qt.AspectRatioMode.KeepAspectRatio).expandedTo(QSize(1, 1))


def title_picture(document: Document, width_px: float) -> Picture:
    logo = logo_image(document.block.logo) if document.block.logo else None
    size = logo_size(logo) if logo else QSize(0, 0)
    text = shortened(" ".join(document.title.split()), 240)
    title = stacked(text_lines(text, width_px - size.width() - 16, 26, True))
    height_px = max(title.size[1], size.height())

    def paint(painter: QPainter) -> None:
        title.paint_at(painter, 0, height_px - title.size[1])
        if logo:
            box = QRectF(width_px - size.width(), 0, size.width(), size.height())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(box, logo)

    each_px = min(width_px / max(len(document.particulars), 1), 240)
    fields = [
        stacked(
            [
                *text_lines(name, each_px - 12, 9, colour=PRINT.faint),
                *text_lines(shortened(" ".join(value.split()), 200), each_px - 12),
            ]
        )
        for name, value in document.particulars
    ]
    top = [
        Picture((width_px, height_px), paint),
        gap(6),
        rule(width_px, 1.6, PRINT.tones["accent"]),
    ]
    return stacked([*top, gap(5), abreast(fields or [gap(0)], 12), gap(5), rule(width_px)])
