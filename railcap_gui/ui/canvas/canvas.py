"""The drawing that is edited. It hands the mouse and keys to the current tool."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QLineF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QWheelEvent

from railcap_gui.analyses.result import Overlay
from railcap_gui.layout.model import Layout, Line, Point
from railcap_gui.layout.view import (
    View,
    best_view,
    is_long_line,
    is_schematic,
    opening_view,
    points_of,
    schematic_view,
)
from railcap_gui.paint import ghost
from railcap_gui.paint.scene import Scene, scene_of
from railcap_gui.paint.theme import pen
from railcap_gui.settings import DrawingSettings
from railcap_gui.ui.canvas.describing import described
from railcap_gui.ui.canvas.schematics import Schematics
from railcap_gui.ui.canvas.viewer import Viewer, pair
from railcap_gui.ui.session import Selection, Session
from railcap_gui.ui.tools.base import Pointer, Tool, px_of
from railcap_gui.ui.tools.picking import PickTool
from railcap_gui.ui.tools.select import SelectTool
from railcap_gui.ui.tools.targets import target_at

_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
# A long line opens as a schematic, whatever the size of the window, unless it is a whole network.
_USUAL_SIZE = (1200.0, 400.0)
_LONG_LINE_LINES = 200


class Canvas(Viewer):
    tool_changed = Signal()
    menu_wanted = Signal(object)
    """With the Pointer of a right click."""
    double_clicked = Signal(object)
    """With the Pointer, if the select tool is in use."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.schematics = Schematics(session)
        self.just_drawn: frozenset[int] = frozenset()
        """What the last gesture made, and so left selected."""
        self._waiting = False
        """For a schematic. The picture before it stands in."""
        self._true_view: View | None = None
        self._frame = (0, "", False)
        self.tool: Tool = SelectTool(self)
        self.under: list[Callable[[QPainter], None]] = []
        """Painters of what lies under the drawing."""
        self._lender: Tool | None = None
        self._space_held = self._button_held = False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        session.opened.connect(self._show_new_study)
        session.edited.connect(self._interrupt)
        session.changed.connect(self._outdate)
        self.schematics.changed.connect(self._outdate)
        session.selected.connect(self.update)
        session.display.changed.connect(self._outdate)
        session.display.theme_changed.connect(self._outdate)
        session.display.focused.connect(self.focus)
        session.display.requested.connect(lambda request: self.borrow(PickTool(self, request)))
        session.preparers.append(lambda inputs: scene_of(inputs.derived).warm_up())
        self._stale = True

    def _outdate(self) -> None:
        # One edit sends several signals; the scene and its overlay are made once, for the frame.
        self._stale = True
        self.update()

    def share_scale(self, rival: Overlay | None) -> None:
        if rival is not self.rival:
            self.rival = rival
            self._outdate()

    def catch_up(self) -> None:
        if not self._stale:
            return
        self._stale = False
        session, display = self.session, self.session.display
        before, schematics = self.scene, self.schematics
        scene = schematics.scene_of(session.derived) if schematics.on and session.ready else None
        self._waiting = schematics.on and scene is None
        if scene is None:
            if self._waiting and before.projection:
                scene = before
            elif session.ready:
                scene = scene_of(session.derived)
            else:
                scene = (
                    before if before.layout.lines is session.layout.lines else Scene(session.layout)
                )
        self.show_scene(scene, display.theme, display.shown, display.shown_is_outdated)
        self._reframe(before)

    def shown(self) -> Scene:
        self.catch_up()
        return self.scene

    def _reframe(self, before: Scene) -> None:
        """A schematic has coordinates of its own, so turning to or from one needs another view."""
        scene, layout = self.scene, self.session.layout
        old, self._frame = self._frame, self._frame_of(layout)
        moved = old[0] != self._frame[0] and old[1:] != self._frame[1:]
        if scene.projection and not before.projection:
            self._true_view = None if self.fits_itself or moved else self.view
            self.fit()
        elif before.projection and not scene.projection and self._true_view and not moved:
            self.set_view(self._true_view)
        elif moved or (before.projection and not scene.projection):
            self._true_view = None
            self._open_on(layout)
        elif scene.projection and scene is not before:
            # A picture that was seen whole stays so when it grows.
            whole = self.fits_itself or self._shows_all(before)
            if whole and not self._shows_all(scene):
                self.fit()

    def _shows_all(self, scene: Scene) -> bool:
        px = self.view.all_to_px(points_of(scene.layout))
        return bool(((px >= 0) & (px <= self.view.size)).all())

    def _frame_of(self, layout: Layout) -> tuple[int, str, bool]:
        return self.session.alternative.id, layout.crs, is_schematic(layout)

    def _open_on(self, layout: Layout) -> None:
        if self.scene.projection:
            self.fit()
        elif layout.lines:
            others = [alternative.layout for alternative in self.session.study.alternatives]
            alike = [o for o in others if self._frame_of(o) == self._frame_of(layout)]
            self.fit_with(lambda size: opening_view(layout, size, *alike))
        else:
            self.fit_with(lambda size: View(size=size))

    def _show_new_study(self) -> None:
        layout = self.session.layout
        self.schematics.forget()
        self.show_scene(Scene(Layout()), self.theme)
        self._true_view, self._frame = None, self._frame_of(layout)
        self._open_on(layout)
        long = len(layout.lines) <= _LONG_LINE_LINES and is_long_line(layout, _USUAL_SIZE)
        self.schematics.turn_on(long)
        self.hand_back()

    def _interrupt(self) -> None:
        """A gesture began on a layout that is gone, as after an undo."""
        self.tool.abort()
        self._outdate()

    def fit(self) -> None:
        scene = self.shown()
        if scene.projection:
            self.fit_with(lambda size: schematic_view(size, scene.layout))
        else:
            self.fit_with(partial(best_view, scene.layout))

    def fit_as_turned(self) -> None:
        self.set_view(self.view.fitted(points_of(self.shown().layout)))

    def use(self, tool: Tool) -> None:
        before, self.tool, self._lender = self.tool, tool, None
        before.abort()
        before.leave()
        self.setCursor(tool.CURSOR)
        self.setFocus()
        self.update()
        self.tool_changed.emit()

    def borrow(self, tool: Tool) -> None:
        """Uses a tool for one gesture. `hand_back` returns to the tool before."""
        lender = self._lender or self.tool
        self.use(tool)
        self._lender = lender

    def hand_back(self) -> None:
        if self._lender:
            self.use(self._lender)

    def escape(self) -> None:
        """Steps back: out of the gesture, then the tool, then the selection."""
        self._button_held = False
        if self.tool.busy or self.tool.typed_km is not None:
            self.tool.abort()
        elif self._lender:
            self.hand_back()
        elif not isinstance(self.tool, SelectTool):
            self.use(SelectTool(self))
        else:
            self.session.select(Selection())
            self.session.select_key("")
            self.session.display.highlight(None)
        self.update()

    def pointer(self, event: QMouseEvent | QWheelEvent) -> Pointer:
        px, held = pair(event.position()), event.modifiers()
        free, shift = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
        projection = self.shown().projection
        at, view = self.view.to_m(px), self.view
        if projection:
            at, view = projection.true_view(view, at)
        return Pointer(px, at, view, bool(held & free), bool(held & shift))

    def pans(self, event: QMouseEvent) -> bool:
        return event.button() != _LEFT or self._space_held

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if not self.panning:
            self.hold_view()
            self._button_held = True
            self.tool.press(self.pointer(event))
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if not self.panning:
            self.tool.move(self.pointer(event))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == _LEFT and self._button_held:
            self._button_held = False
            self.tool.release(self.pointer(event))
        elif event.button() == _RIGHT and not self.panned:
            if self.tool.busy:
                self.tool.finish()
            else:
                self.menu_wanted.emit(self.pointer(event))
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.pans(event):
            self.mousePressEvent(event)
        else:
            self.tool.double_click(self.pointer(event))
            if isinstance(self.tool, SelectTool):
                self.double_clicked.emit(self.pointer(event))
            self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event)
        self.tool.move(self.pointer(event))

    def leaveEvent(self, event: QEvent) -> None:
        if not self.tool.busy:
            self.tool.abort()
            self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._space_held = True
        elif event.key() == Qt.Key.Key_Escape:
            self.escape()
        elif not self.tool.key(event):
            super().keyPressEvent(event)
        self.update()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self.catch_up()
        elif event.type() == QEvent.Type.FocusOut:
            self._space_held = False
        elif event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            # During a gesture Backspace corrects it, and must not delete the selection.
            typing = self.tool.busy or self.tool.typed_km is not None
            event.setAccepted(typing and event.key() == Qt.Key.Key_Backspace)
            return True
        return super().event(event)

    def hint_at(self, px: Point) -> str:
        if self.tool.busy:
            return ""
        target = target_at(self, px)
        return "\n".join(filter(None, (described(self.session, target), super().hint_at(px))))

    def paint_under(self, painter: QPainter) -> None:
        if self.scene.projection:
            return
        for paint in self.under:
            paint(painter)
        view = self.view
        row_m = self.session.study.settings.get(DrawingSettings).row_spacing_m
        row_px = row_m * view.px_per_m * view.stretch
        # On a map no track keeps to the rows, and they would only mislead.
        if (
            row_px >= 12
            and view.axis_deg == 0
            and not (self.session.layout.credit and self.scene.to_scale)
        ):
            first = view.to_px((0.0, 0.0))[1] % row_px
            ys = (round(first + row * row_px) for row in range(int(view.size[1] / row_px) + 1))
            painter.setPen(pen(self.theme.grid))
            painter.drawLines([QLineF(0, y, view.size[0], y) for y in ys])

    def paint_over(self, painter: QPainter) -> None:
        session, view, theme = self.session, self.view, self.theme
        if not session.layout.lines and self.tool.pointer is None:
            painter.setPen(theme.faint)
            text = "Choose the Line tool (L) and drag here to draw a track,\nor open a file."
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)
        # Ghosts and highlights share the selection's colour, so it gives way to them.
        dragged = self.tool.proposal is not None and self.tool.busy
        if not dragged and not session.display.highlighting:
            ids = session.selection.ids
            items = [item for item in self.scene.layout.objects() if item.id in ids] if ids else []
            ghost.paint_objects(painter, view, items, theme, self.plates)
            if isinstance(self.tool, SelectTool) and not self.scene.projection:
                points = [p for item in items if isinstance(item, Line) for p in item.points]
                ghost.paint_handles(painter, view, points + session.selected_points(), theme)
            if session.selection.node:
                ghost.paint_ring(painter, px_of(self, session.selection.node), theme)
        if self._waiting:
            at = view.size[0] / 2 - 90, view.size[1]
            ghost.paint_tag(painter, view, at, "Drawing the schematic…", theme)
        self.tool.paint(painter)
