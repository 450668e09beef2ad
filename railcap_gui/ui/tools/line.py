"""The line tool."""

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from railcap_gui.layout.geometry import Polyline, ahead, heading_deg
from railcap_gui.layout.shapes import with_line
from railcap_gui.layout.snapping import TURNOUT_SPEED_KMH, Snap
from railcap_gui.ui.tools.base import DRAG_PX, Pointer, Proposal, SpanTool, Surface


def turnout_text(ratio: float | None) -> str:
    return f"  ·  1:{ratio:g}, {TURNOUT_SPEED_KMH[ratio]:g} km/h" if ratio else ""


class LineTool(SpanTool):
    KEY, TITLE, SHORTCUT = "line", "Line", "L"
    SHAPES = True
    HINT = (
        "Drag, or click point by point and end with a double click or Enter. "
        "Type a number to set the length. Ctrl turns snapping off."
    )

    def __init__(self, canvas: Surface) -> None:
        super().__init__(canvas)
        self._earlier: list[Snap] = []
        """The points before `start`."""
        self._end: Snap | None = None

    def begin(self, pointer: Pointer) -> Snap:
        return self.snap(pointer)

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        end = self.snap(pointer, start)
        if self.typed_m:
            towards_deg = heading_deg(start.at, end.at)
            if math.dist(start.at, end.at) < 0.01:
                towards_deg = self.canvas.view.axis_deg
            end = Snap(
                ahead(start.at, towards_deg, self.typed_m), None, end.ratio, end.reference_deg
            )
            self.snapped = end.at
        far = self.typed_m or self.canvas.view.apart_px(start.at, end.at) >= DRAG_PX
        self._end = end if far and math.dist(start.at, end.at) > 0.5 else None
        return self._proposal([*self._earlier, start, *([self._end] if self._end else [])])

    def _proposal(self, snaps: list[Snap]) -> Proposal | None:
        if len(snaps) < 2:
            return None
        # The slower of the turnouts by which it leaves and joins other track sets its speed.
        ratios = [
            snaps[1].ratio if snaps[0].on else None,
            snaps[-1].ratio if snaps[-1].on else None,
        ]
        ratio = min(filter(None, ratios), default=None)
        points = [snap.at for snap in snaps]
        label = self.length_text(math.dist(*points[-2:]))
        if len(points) > 2:
            label += f" ({Polyline(points).length_m:,.0f} m in all)"
        if snaps[-1].ratio and snaps[-1].ratio != ratio:
            label += f"  ·  1:{snaps[-1].ratio:g}"
        layout = with_line(self.session.layout, points, ratio=ratio)
        return Proposal("Draw line", layout, label + turnout_text(ratio))

    def release(self, pointer: Pointer) -> None:
        if self._pressed is not None or self.start is None:
            super().release(pointer)
            return
        self.move(pointer)
        if self._end is None or self._end.on:
            self.commit()
        else:
            self._go_on(pointer)

    def _go_on(self, pointer: Pointer) -> None:
        if self.start and self._end:
            self._earlier.append(self.start)
            self.start, self.typed, self.typed_km = self._end, "", None
            self.move(pointer)

    def enter(self) -> None:
        if self.typed_m:
            self.commit()
        else:
            self.finish()

    def double_click(self, pointer: Pointer) -> None:
        self.finish()

    def finish(self) -> None:
        """Ends at the last point that was clicked."""
        self.proposal = self._proposal([*self._earlier, self.start]) if self.start else None
        self.commit()

    def key(self, event: QKeyEvent) -> bool:
        if (
            event.key() == Qt.Key.Key_Backspace
            and self._earlier
            and not (self.typed or self.typed_km)
        ):
            self.start = self._earlier.pop()
            if self.pointer:
                self.move(self.pointer)
            return True
        return super().key(event)

    def abort(self) -> None:
        super().abort()
        self._earlier, self._end = [], None
