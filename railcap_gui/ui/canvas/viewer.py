"""A drawing to look at: it pans and zooms, and repaints only when something in it has changed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from railcap_gui.analyses.result import Overlay
from railcap_gui.layout.model import Layout, Point
from railcap_gui.layout.view import View
from railcap_gui.paint.drawing import paint_drawing
from railcap_gui.paint.overlay import PaintedOverlay, projected
from railcap_gui.paint.scene import Scene
from railcap_gui.paint.theme import LIGHT, Theme
from railcap_gui.ui.widgets.plain import tooltip

_ZOOM_PER_NOTCH = 1.25
_PAN_BUTTONS = Qt.MouseButton.MiddleButton | Qt.MouseButton.RightButton


def pair(point: QPointF) -> Point:
    return point.x(), point.y()


def _on_one_scale(overlay: Overlay, rival: Overlay | None) -> Overlay:
    own, other = overlay.scale, rival.scale if rival and rival.title == overlay.title else None
    if own is None or other is None or (own.label, own.unit) != (other.label, other.unit):
        return overlay
    low, high = min(own.low, other.low), max(own.high, other.high)
    return overlay._replace(scale=own._replace(low=low, high=high))


class Viewer(QWidget):
    view_changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.view = View()
        self.scene = Scene(Layout())
        self.theme = LIGHT
        self.panned = False
        """Whether the last press of a button went on to move the view."""
        self.rival: Overlay | None = None
        """An overlay in another view, with which this one shares its colour scale."""
        self.plates: dict[int, QRectF] = {}
        """Where the picture has the number of each stop, which may have stepped aside."""
        self._given: Overlay | None = None
        self._overlay: PaintedOverlay | None = None
        self._picture: QPixmap | None = None
        self._pan_from: QPointF | None = None
        self._refit: Callable[[Point], View] | None = None
        self.setMinimumSize(200, 120)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def overlay(self) -> Overlay | None:
        return self._overlay.overlay if self._overlay else None

    def show_scene(
        self, scene: Scene, theme: Theme, overlay: Overlay | None = None, outdated: bool = False
    ) -> None:
        same = overlay is self._given and scene.projection is self.scene.projection
        old, self._given = self._overlay, overlay
        if overlay is None:
            self._overlay = None
        else:
            overlay = _on_one_scale(overlay, self.rival)
            look = overlay.scale, theme, outdated
            if not (old and same and (old.overlay.scale, old.theme, old.outdated) == look):
                self._overlay = PaintedOverlay(
                    projected(overlay, scene.projection), theme, outdated
                )
        if scene is not self.scene or theme is not self.theme or self._overlay is not old:
            self.scene, self.theme = scene, theme
            self.redraw()

    def redraw(self) -> None:
        self._picture, self.plates = None, {}
        self.update()

    def set_view(self, view: View) -> None:
        self._refit = None
        view = replace(view, size=(self.width(), self.height()))
        if view != self.view:
            self.view = view
            self.redraw()
            self.view_changed.emit(view)

    def fit_with(self, fit: Callable[[Point], View]) -> None:
        """The view is fitted again whenever the size changes, until the user moves it."""
        self.set_view(fit((self.width(), self.height())))
        self._refit = fit

    @property
    def fits_itself(self) -> bool:
        return self._refit is not None

    def hold_view(self) -> None:
        self._refit = None

    def zoom(self, factor: float = 1.0, stretch_factor: float = 1.0) -> None:
        self.set_view(
            self.view.zoomed((self.width() / 2, self.height() / 2), factor, stretch_factor)
        )

    def focus(self, points: Sequence[Point]) -> None:
        """Centres a single point, close enough to see it; fits several."""
        if projection := self.scene.projection:
            points = [projection.point(at) for at in points]
        if len(points) == 1:
            close = max(self.view.px_per_m, 2.0 / self.view.stretch, 0.5)
            self.set_view(replace(self.view, centre=points[0], px_per_m=close))
        elif points:
            fitted = self.view.fitted(np.array(points, float))
            self.set_view(replace(fitted, px_per_m=min(fitted.px_per_m, 4.0)))

    def paint_under(self, painter: QPainter) -> None:
        """For what lies under the drawing."""

    def paint_over(self, painter: QPainter) -> None:
        """For what changes too often to be worth keeping."""

    def hint_at(self, px: Point) -> str:
        return self._overlay.hint_at(self.view, px) if self._overlay else ""

    def paintEvent(self, event: QPaintEvent) -> None:
        ratio = self.devicePixelRatioF()
        if self._picture is None or self._picture.devicePixelRatio() != ratio:
            self._picture = QPixmap(self.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(self.theme.paper))
            with QPainter(self._picture) as painter:
                self.paint_under(painter)
                self.plates = paint_drawing(
                    painter, self.scene, self.view, self.theme, self._overlay
                )
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_over(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._refit:
            self.fit_with(self._refit)
        else:
            self.set_view(self.view)

    def pans(self, event: QMouseEvent) -> bool:
        return bool(event.button() & (_PAN_BUTTONS | Qt.MouseButton.LeftButton))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.pans(event):
            self._pan_from, self.panned = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_from is not None:
            moved = event.position() - self._pan_from
            if self.panned or moved.manhattanLength() > 4:
                self._pan_from, self.panned = event.position(), True
                self.set_view(self.view.panned(*pair(moved)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pan_from = None

    @property
    def panning(self) -> bool:
        return self._pan_from is not None

    def wheelEvent(self, event: QWheelEvent) -> None:
        delta = event.angleDelta()
        across = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if not across and abs(delta.x()) > abs(delta.y()):
            self.set_view(self.view.panned(delta.x() / 2, 0))
            return
        # Some systems report Shift with the wheel as a sideways turn.
        factor = _ZOOM_PER_NOTCH ** ((delta.y() or delta.x()) / 120)
        factors = (1.0, factor) if across else (factor, 1.0)
        self.set_view(self.view.zoomed(pair(event.position()), *factors))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            text = self.hint_at((event.pos().x(), event.pos().y()))
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self.set_view(self.view.zoomed(pair(event.position()), 1 + event.value()))
            return True
        return super().event(event)
