"""A picture of a fixed size that can be painted anywhere: on a page, as SVG or as an image."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QBuffer, QIODevice, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QImageWriter, QPainter

from railcap_gui.analyses.result import Overlay
from railcap_gui.layout.model import Point
from railcap_gui.paint.labels import shortened, text_width_px
from railcap_gui.paint.legend import Legend
from railcap_gui.paint.overlay import PaintedOverlay
from railcap_gui.paint.theme import LIGHT

PRINT = replace(
    LIGHT,
    name="print",
    ink="#161c24",
    faint="#566170",
    least_stroke_px=4.6,
    tones={
        "neutral": "#d2d7de",
        "warning": "#dd7500",
        "good": "#5fd6a8",
        "accent": "#1068cc",
        "bad": "#960d10",
    },
    palette=(
        *("#f6b93b", "#2f96dc", "#00805c", "#e276aa", "#2c1a7a"),
        *("#e06a10", "#d3e6a0", "#882255", "#6cc7b8", "#1473d8"),
    ),
)
"""On white, with tones and the first colours of the palette in clear steps of grey."""

RULE = "#c4cad2"

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_EMPTY_GROUP = re.compile(r"<g [^>]*>\s*</g>")


@dataclass(frozen=True, slots=True)
class Picture:
    size: Point
    paint: Callable[[QPainter], None]
    """Fills (0, 0) to `size`, on white."""

    def paint_at(self, painter: QPainter, x: float, y: float) -> None:
        painter.save()
        painter.translate(x, y)
        self.paint(painter)
        painter.restore()

    def above(self, other: "Picture", gap_px: float = 0.0) -> "Picture":
        def paint(painter: QPainter) -> None:
            self.paint_at(painter, 0, 0)
            other.paint_at(painter, 0, self.size[1] + gap_px)

        width_px = max(self.size[0], other.size[0])
        return Picture((width_px, self.size[1] + gap_px + other.size[1]), paint)

    def scaled(self, factor: float) -> "Picture":
        def paint(painter: QPainter) -> None:
            painter.scale(factor, factor)
            self.paint(painter)

        return Picture((self.size[0] * factor, self.size[1] * factor), paint)

    def framed(self, margin_px: float = 10.0) -> "Picture":
        size = (self.size[0] + 2 * margin_px, self.size[1] + 2 * margin_px)
        return Picture(size, lambda painter: self.paint_at(painter, margin_px, margin_px))

    def image(self, ratio: float = 2.0) -> QImage:
        size = QSize(*(math.ceil(side * ratio) for side in self.size))
        image = QImage(size, QImage.Format.Format_RGB32)
        image.fill(QColor(PRINT.paper))
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(ratio, ratio)
            self.paint(painter)
        # Set last, since it would scale the painting. Documents then place it at its true size.
        image.setDotsPerMeterX(round(ratio * 96 / 0.0254))
        image.setDotsPerMeterY(image.dotsPerMeterX())
        return image

    def png(self, ratio: float = 2.0) -> bytes:
        return png_of(self.image(ratio))

    def svg(self, title: str = "") -> str:
        from PySide6.QtSvg import QSvgGenerator

        buffer, box = memory_file(), QRectF(0, 0, *map(math.ceil, self.size))
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The first with clipping.
        generator.setOutputDevice(buffer)
        generator.setResolution(96)
        generator.setSize(box.size().toSize())
        generator.setViewBox(box)
        generator.setTitle(title)
        with QPainter(generator) as painter:
            painter.fillRect(box, QColor(PRINT.paper))
            self.paint(painter)
        text = bytes(buffer.data().data()).decode("utf-8", "replace")
        # The program that opens it may lack the font, and would fall back on one with serifs.
        text = re.sub(r'( font-family="[^"<>]*)"', r'\1,Arial,Helvetica,sans-serif"', text)
        return _EMPTY_GROUP.sub("", NOT_IN_XML.sub(" ", text))


def png_of(image: QImage) -> bytes:
    buffer = memory_file()
    writer = QImageWriter(buffer, b"png")
    writer.setQuality(80)  # It packs less tightly, in a third of the time.
    writer.write(image)
    return bytes(buffer.data().data())


def memory_file() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer


def fitted(text: str, width_px: float, size_px: int, bold: bool = False) -> str:
    """On one line, and shortened if it must be."""
    text = " ".join(text.split())
    while len(text) > 2 and text_width_px(text, size_px, bold) > width_px:
        text = shortened(text, len(text) * 19 // 20)
    return text


def legend_picture(
    overlay: Overlay, width_px: float, colours: list[QColor] | None = None
) -> Picture:
    """The title and the key. `colours` take the place of the categories' own."""
    title = fitted(overlay.title, width_px - 8, 11, True)
    painted = PaintedOverlay(overlay._replace(title=title, strokes=(), markers=()), PRINT)
    if colours:
        painted.colours[-len(colours) :] = colours
    legend = Legend(painted, width_px + 8)

    def paint(painter: QPainter) -> None:
        painter.translate(-8, -4)  # Its padding is for lying over a drawing.
        legend.paint(painter)

    return Picture((legend.box.width() - 8, legend.box.height() - 2), paint)
