"""Shows the manual's pages."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from railcap_gui.bundled import DOCS
from railcap_gui.ui.widgets.plain import button

_PICTURE_PX = 820


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        path = DOCS / Path(QUrl(name).toLocalFile() or QUrl(name).path())
        if kind == QTextDocument.ResourceType.ImageResource.value:
            image, ratio = QImage(str(path)), self.devicePixelRatioF()
            if image.width() > _PICTURE_PX:
                smooth = Qt.TransformationMode.SmoothTransformation
                image = image.scaledToWidth(round(_PICTURE_PX * ratio), smooth)
                image.setDevicePixelRatio(ratio)
            return image
        # Qt would guess the encoding.
        return path.read_text(encoding="utf-8") if path.is_file() else "This page is missing."


class Manual(QWidget):
    def __init__(self, first: QUrl) -> None:
        super().__init__()
        self.pages = _Pages()
        self.pages.setOpenExternalLinks(True)
        self.pages.setSource(first)
        strip, column = QHBoxLayout(), QVBoxLayout(self)
        contents = QUrl.fromLocalFile(DOCS / "index.md")
        strip.addWidget(button("Back", self.pages.backward))
        strip.addWidget(button("Contents", lambda: self.pages.setSource(contents)))
        strip.addStretch(1)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(strip)
        column.addWidget(self.pages)
