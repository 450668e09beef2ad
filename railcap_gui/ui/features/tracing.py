"""Lays a scanned plan under the drawing, and scales it from two points."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QBuffer, QByteArray, QLineF, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter, QTransform
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
)

from railcap_gui.errors import InputError
from railcap_gui.files.text import read_bytes
from railcap_gui.layout.model import Point
from railcap_gui.layout.snapping import Snap
from railcap_gui.layout.underlay import MAX_IMAGE_BYTES, Underlay, calibrated
from railcap_gui.layout.view import View
from railcap_gui.paint import ghost
from railcap_gui.paint.theme import pen
from railcap_gui.ui.actions import Action
from railcap_gui.ui.canvas.canvas import Canvas
from railcap_gui.ui.tools.base import Pointer, Proposal, SpanTool
from railcap_gui.ui.window import Feature, MainWindow

_SUFFIXES = (".png", ".jpg", ".jpeg")
_OPACITIES = {"Hidden": 0.0, "Faint": 0.3, "Medium": 0.6, "Full": 1.0}


def decoded(data: bytes) -> QImage:
    """Null unless it is a PNG or JPEG of a size that Qt is willing to hold."""
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    return reader.read() if reader.format().toStdString() in ("png", "jpeg") else QImage()


class TwoPointsTool(SpanTool):
    TYPED = False

    SHAPES, TAKES_KM = True, False

    def __init__(self, canvas: Canvas, hint: str, done: Callable[[Point, Point], None]) -> None:
        super().__init__(canvas)
        self._hint, self._done = hint, done

    @property
    def hint(self) -> str:
        return self._hint

    def begin(self, pointer: Pointer) -> Snap:
        return Snap(pointer.at)

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        return None

    def commit(self) -> None:
        start, end = self.start, self.pointer
        if start and end and start.at != end.at:
            self.canvas.hand_back()
            self._done(start.at, end.at)

    def paint(self, painter: QPainter) -> None:
        view, theme = self.canvas.view, self.session.display.theme
        if self.start and self.pointer:
            painter.setPen(pen(theme.selection, 2))
            painter.drawLine(QLineF(*view.to_px(self.start.at), *self.pointer.px))
        at = self.pointer.px if self.pointer else (view.size[0] / 4, 12)
        ghost.paint_tag(painter, view, at, self._hint, theme)


class Tracing:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.session, self.canvas = window.session, window.canvas
        self._shown: Underlay | None = None
        self._images: list[QImage] = []
        """Each half the size of the one before, so that fine lines survive zooming out."""
        window.menu["Draw"].addSeparator()
        menu = window.menu["Draw"].addMenu("Scanned plan")

        def there() -> bool:
            return self.session.study.underlay is not None

        def has(opacity: float) -> bool:
            underlay = self.session.study.underlay
            return underlay is not None and underlay.opacity == opacity

        window.add_actions(
            menu,
            [
                Action("underlay", "Lay a picture under the drawing…", self.choose),
                Action("underlay_scale", "Scale from two points", self.scale, enabled=there),
                Action("underlay_move", "Move", self.move, enabled=there),
                Action(
                    "underlay_remove",
                    "Remove",
                    partial(self._set, "Remove scanned plan", None),
                    enabled=there,
                ),
                None,
                *(
                    Action(
                        f"underlay_{name}",
                        name,
                        partial(self._fade, value),
                        enabled=there,
                        checked=partial(has, value),
                    )
                    for name, value in _OPACITIES.items()
                ),
            ],
        )
        for suffix in _SUFFIXES:
            window.droppers[suffix] = lambda path: window.attempt(partial(self.lay, path))
        self.canvas.under.append(self._paint)
        self.session.edited.connect(self._follow)
        self.session.opened.connect(self._frame_if_alone)

    def _set(self, name: str, underlay: Underlay | None) -> None:
        self.session.edit(name, dataclasses.replace(self.session.study, underlay=underlay))

    def _fade(self, opacity: float) -> None:
        if underlay := self.session.study.underlay:
            self._set("Fade scanned plan", replace(underlay, opacity=opacity))

    def choose(self) -> None:
        kinds = f"Pictures (*{' *'.join(_SUFFIXES)})"
        name, _ = QFileDialog.getOpenFileName(self.window, "Scanned plan", "", kinds)
        if name:
            self.lay(Path(name))

    def lay(self, path: Path) -> None:
        data = read_bytes(path, MAX_IMAGE_BYTES)
        image, view = decoded(data), self.canvas.view
        if image.isNull():
            raise InputError("this is not a PNG or JPEG picture of up to 60 megapixels", str(path))
        m_per_px = view.size[0] / view.px_per_m / image.width()
        at = view.offset(view.centre, -image.width() * m_per_px / 2, image.height() * m_per_px / 2)
        self._set("Lay scanned plan", Underlay(path.name, data, at, m_per_px, view.axis_deg))
        self._frame()
        self.scale()

    def scale(self) -> None:
        hint = "Click two points on the plan whose distance you know"
        self.canvas.borrow(TwoPointsTool(self.canvas, hint, self._ask_distance))

    def move(self) -> None:
        def shift(start: Point, end: Point) -> None:
            if old := self.session.study.underlay:
                at = (old.at[0] + end[0] - start[0], old.at[1] + end[1] - start[1])
                self._set("Move scanned plan", replace(old, at=at))

        hint = "Drag a point of the plan to where it belongs"
        self.canvas.borrow(TwoPointsTool(self.canvas, hint, shift))

    def _ask_distance(self, first: Point, second: Point) -> None:
        self.dialog = dialog = QDialog(self.window)
        dialog.setWindowTitle("Scale the plan")
        self.distance = QDoubleSpinBox(minimum=0.1, maximum=100_000, decimals=1, suffix=" m")
        self.distance.setValue(math.dist(first, second))
        self.distance.selectAll()
        level = QCheckBox("Turn the plan so that they lie level")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        form = QFormLayout(dialog)
        form.addRow("True distance between the two points", self.distance)
        form.addRow(level)
        form.addRow(buttons)

        def apply() -> None:
            if old := self.session.study.underlay:
                new = calibrated(old, first, second, self.distance.value(), level.isChecked())
                self._set("Scale scanned plan", new)
                self._frame()

        dialog.accepted.connect(apply)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _follow(self) -> None:
        underlay = self.session.study.underlay
        if underlay is self._shown:
            return
        if underlay and (self._shown is None or underlay.image is not self._shown.image):
            self._images = [decoded(underlay.image)]
            if self._images[0].isNull():
                self.session.say(f"The scanned plan {underlay.name} cannot be shown.")
        self._shown = underlay
        self.canvas.redraw()

    def _to_m(self, underlay: Underlay) -> QTransform:
        placed = QTransform.fromTranslate(*underlay.at).rotate(underlay.heading_deg)
        return placed.scale(underlay.m_per_px, -underlay.m_per_px)

    def _frame_if_alone(self) -> None:
        self._follow()
        if not self.session.layout.lines:
            self._frame()

    def _frame(self) -> None:
        """In its true shape, since a stretched scan cannot be read."""
        if self._shown:
            box = self._to_m(self._shown).mapRect(self._images[0].rect().toRectF())
            corners = np.array([(box.left(), box.top()), (box.right(), box.bottom())])
            self.canvas.set_view(
                View(stretch=1.0, size=self.canvas.view.size).fitted(corners, (10, 10))
            )

    def _paint(self, painter: QPainter) -> None:
        underlay, view = self._shown, self.canvas.view
        if underlay is None or not underlay.opacity or self._images[0].isNull():
            return
        halvings = min(6, max(0, int(-math.log2(underlay.m_per_px * view.px_per_m))))
        while len(self._images) <= halvings:
            last = self._images[-1]
            self._images.append(
                last.scaledToWidth(
                    max(1, last.width() // 2), Qt.TransformationMode.SmoothTransformation
                )
            )
        painter.save()
        painter.setOpacity(underlay.opacity)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setTransform(self._to_m(underlay) * QTransform(*view.matrix), combine=True)
        painter.drawImage(self._images[0].rect().toRectF(), self._images[halvings])
        painter.restore()


FEATURE = Feature(35, Tracing)
