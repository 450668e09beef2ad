"""The select tool: click, rubber band and drag."""

import math
from dataclasses import replace

import msgspec
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPainter

from railcap_gui.errors import InputError
from railcap_gui.layout import parts
from railcap_gui.layout.edits import updated
from railcap_gui.layout.following import Follower
from railcap_gui.layout.geometry import Polyline, angle_deg
from railcap_gui.layout.hits import Vertex
from railcap_gui.layout.model import Line, Point, PointObject, Signal, Stop
from railcap_gui.layout.snapping import Snap
from railcap_gui.paint import ghost
from railcap_gui.ui.session import Selection
from railcap_gui.ui.tools.base import DRAG_PX, NO_SHAPING, Pointer, Proposal, Surface, Tool
from railcap_gui.ui.tools.placing import on_track
from railcap_gui.ui.tools.targets import Target, banded, target_at
from railcap_gui.ui.widgets.plain import sentence

_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}


class SelectTool(Tool):
    KEY, TITLE, SHORTCUT = "select", "Select", "V"
    HINT = (
        "Click or drag a box to select; Shift adds. Drag to move. Right-click for more. "
        "The wheel zooms, and the right or middle button pans."
    )
    CURSOR = Qt.CursorShape.ArrowCursor
    TAKES_KM = False

    def __init__(self, canvas: Surface) -> None:
        super().__init__(canvas)
        self._pressed: Pointer | None = None
        self._target = Target()
        self._before = Selection()
        self._follower: Follower | None = None
        """There is one while something is being dragged."""
        self._banding = False

    @property
    def busy(self) -> bool:
        return self._pressed is not None

    def press(self, pointer: Pointer) -> None:
        self._pressed, self._before = pointer, self.session.selection
        self._target = target_at(self.canvas, pointer.px)

    def _holds_selection(self) -> bool:
        """Whether the press was on a part of a selection of several things."""
        target, chosen = self._target, self.session.selection
        if len(chosen.ids) + len(chosen.vertices) < 2:
            return False
        held = [target.item.id] if target.item else []
        held += [target.vertex[0]] if target.vertex else []
        held += [target.on.line.id] if target.on and not target.item else []
        return any(number in chosen.ids for number in held) or target.vertex in chosen.vertices

    def propose(self, pointer: Pointer) -> Proposal | None:
        pressed, target = self._pressed, self._target
        if pressed is None or self._banding:
            return None
        if self._follower is None:
            if math.dist(pressed.px, pointer.px) < DRAG_PX:
                return None
            if not (target.item or target.vertex or target.on):
                self._banding = True
                return None
            self._follower = Follower(self.session.layout)
            if not self._holds_selection():
                self.session.select(replace(target, node=None).selection)
        slides = isinstance(target.item, Signal | Stop) and not self._holds_selection()
        if self.canvas.shown().projection and not slides:
            raise InputError(NO_SHAPING)
        if self._holds_selection():
            return self._shift(self._follower, pressed, pointer)
        if target.item:
            return self._move_item(target.item, pointer)
        if target.vertex:
            return self._move_vertex(self._follower, target.vertex, pointer)
        return self._shift(self._follower, pressed, pointer)

    def _shift(self, follower: Follower, pressed: Pointer, pointer: Pointer) -> Proposal:
        view, chosen = self.canvas.view, self.session.selection
        along_m, across_m = view.split(pressed.at, pointer.at)
        if not pointer.free:
            step_m, row_m = self.snapper.step_m, self.settings.row_spacing_m
            along_m = 0.0 if abs(along_m) * view.px_per_m < DRAG_PX else along_m
            along_m, across_m = round(along_m / step_m) * step_m, round(across_m / row_m) * row_m
        by = view.offset((0.0, 0.0), along_m, across_m)
        label = f"{along_m:+z,.1f} m along, {across_m:+z,.1f} m across"
        name = "Stretch" if chosen.vertices else "Move"
        return Proposal(name, follower.shifted(chosen.ids, chosen.vertices, by), label)

    def _move_item(self, item: PointObject, pointer: Pointer) -> Proposal:
        if not isinstance(item, Signal | Stop):
            item = msgspec.structs.replace(item, at=self.snap(pointer).at)
            return Proposal("Move", updated(self.session.layout, item))
        on = on_track(self, pointer)
        item = msgspec.structs.replace(item, at=on.at)
        if isinstance(item, Signal) and item.heading_deg is not None:
            turned = angle_deg(item.heading_deg, on.heading_deg) > 90
            item = msgspec.structs.replace(item, heading_deg=(on.heading_deg + 180 * turned) % 360)
        kind = "signal" if isinstance(item, Signal) else "station track"
        return Proposal(f"Move {kind} {item.name}", updated(self.session.layout, item))

    def _move_vertex(self, follower: Follower, vertex: Vertex, pointer: Pointer) -> Proposal:
        lines = {line.id: line for line in self.session.layout.lines}
        line, index = lines[vertex[0]], vertex[1]
        at = pointer.at
        if not pointer.free:
            joined = {a.line for a in follower.anchors(line.points[index], 0.1)}
            hosts = {anchor.line for anchor in follower.hosts(vertex)}
            snapper = replace(self.snapper, skip=joined - hosts)
            found = snapper.snap(at, Snap(line.points[index - 1 if index else 1]))
            at = self.snapped = found.at
            if line.kind == "crossover" and hosts and not found.on:
                at = self.snapped = _nearest_on(lines[min(hosts)], pointer.at)
        points = (*line.points[:index], at, *line.points[index + 1 :])
        label = f"{Polyline(points).length_m:,.0f} m"
        return Proposal(f"Reshape {line.kind} {line.name}", follower.reshaped({vertex: at}), label)

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        pressed, before = self._pressed, self._before
        if pressed is None:
            return
        chosen = self._target.selection
        if self._banding:
            chosen = banded(self.canvas, pressed.px, pointer.px)
        if pointer.shift and not chosen.node:
            ids = before.ids | chosen.ids if self._banding else before.ids ^ chosen.ids
            chosen = Selection(ids, before.vertices | chosen.vertices)
        if self._follower is None:
            self.session.select(chosen)
        self._pressed = None
        self.commit()

    def double_click(self, pointer: Pointer) -> None:
        target = target_at(self.canvas, pointer.px)
        if self.canvas.shown().projection:
            return
        if target.on and not (target.item or target.vertex or target.node):
            self.session.edit_layout(
                "Add vertex", parts.with_vertex(self.session.layout, target.on)
            )

    def key(self, event: QKeyEvent) -> bool:
        way, chosen = _ARROWS.get(Qt.Key(event.key())), self.session.selection
        if way is None or self.busy or not (chosen.ids or chosen.vertices):
            return False
        if self.canvas.shown().projection:
            self.session.say(sentence(NO_SHAPING))
            return True
        far = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        along_m, across_m = (10.0, self.settings.row_spacing_m) if far else (1.0, 0.5)
        by = self.canvas.view.offset((0.0, 0.0), way[0] * along_m, way[1] * across_m)
        layout = Follower(self.session.layout).shifted(chosen.ids, chosen.vertices, by)
        self.session.edit_layout("Nudge", layout, merge_key="nudge")
        return True

    def abort(self) -> None:
        super().abort()
        if self._pressed and self._follower and self._follower.layout is self.session.layout:
            self.session.select(self._before)
        self._pressed, self._follower, self._banding = None, None, False

    def paint(self, painter: QPainter) -> None:
        if self._banding and self._pressed and self.pointer:
            ghost.paint_band(painter, self._pressed.px, self.pointer.px, self.session.display.theme)
        super().paint(painter)


def _nearest_on(line: Line, at: Point) -> Point:
    shape = Polyline(line.points)
    return shape.point_at(shape.nearest(at)[1])
