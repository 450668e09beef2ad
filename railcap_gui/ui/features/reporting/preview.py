"""The pages of a report, one under another, as they come from the painting process."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from railcap_gui.ui.recent import Recent

_GAP_PX = 14
_DESK = QColor("#7d8590")


class Preview(QAbstractScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.pages: list[bytes] = []
        """As PNG, which is a thirtieth of the size. Empty for a page that is still to come."""
        self.outdated = False
        self._shape = 297 / 210
        self._images: Recent[bytes, QImage] = Recent(6)
        self.setMinimumSize(360, 300)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)

    def outdate(self) -> None:
        self.outdated = True
        self.viewport().update()

    def show_page(self, position: int, count: int, png: bytes) -> None:
        """The first page begins a new report."""
        if not position:
            self.pages, self.outdated = [png] + [b""] * (count - 1), False
            image = self._image(png)
            self._shape = image.height() / image.width()
            self._set_range()
        self.pages[position] = png
        if position in self._in_view():
            self.viewport().update()

    def _image(self, png: bytes) -> QImage:
        return self._images.get(png) or self._images.put(png, QImage.fromData(png))

    def _box(self, position: int) -> QRectF:
        width = min(self.viewport().width() - 2 * _GAP_PX, 1400 / self._shape)
        top = _GAP_PX + position * (width * self._shape + _GAP_PX)
        left = (self.viewport().width() - width) / 2
        return QRectF(left, top - self.verticalScrollBar().value(), width, width * self._shape)

    def _in_view(self) -> range:
        step, top = self._box(0).height() + _GAP_PX, self.verticalScrollBar().value()
        last = int((top + self.viewport().height()) / step)
        return range(int(top / step), min(last + 1, len(self.pages)))

    def _set_range(self) -> None:
        bar, height = self.verticalScrollBar(), self.viewport().height()
        whole = _GAP_PX + len(self.pages) * (self._box(0).height() + _GAP_PX)
        bar.setRange(0, max(round(whole - height), 0))
        bar.setPageStep(height)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_range()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), _DESK)
            for position in self._in_view():
                box = self._box(position)
                painter.fillRect(box, Qt.GlobalColor.white)
                if png := self.pages[position]:
                    # Scaled beforehand, since the painter's own scaling drops thin lines.
                    image = self._image(png).scaledToWidth(
                        round(box.width() * self.devicePixelRatioF()),
                        Qt.TransformationMode.SmoothTransformation,
                    )
                    painter.setOpacity(0.35 if self.outdated else 1.0)
                    painter.drawImage(box.toRect(), image)
                    painter.setOpacity(1.0)
