"""The tools that lay track beside other track: loop, siding and parallel copy."""

import math
from typing import ClassVar

from railcap_gui.errors import InputError
from railcap_gui.layout import shapes
from railcap_gui.layout.courses import courses_of
from railcap_gui.layout.snapping import Snap
from railcap_gui.ui.tools.base import Pointer, Proposal, SpanTool
from railcap_gui.ui.tools.line import turnout_text


def _in_rows(left_m: float, row_m: float, free: bool) -> float:
    rows = abs(left_m) / row_m
    if rows < 0.2:
        raise InputError("move to one side of the track")
    return left_m if free else math.copysign(max(round(rows), 1) * row_m, left_m)


class LoopTool(SpanTool):
    KEY, TITLE, SHORTCUT = "loop", "Loop", "O"
    HINT = "Drag along a track and to one side of it. Type a number to set the length."
    SIDING: ClassVar[bool] = False

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        assert start.on
        course = courses_of(self.session.layout.lines).through(start.on.line)
        start_m, ratio = course.locate(start.at)[0], self.settings.ratio
        end_m, left_m = course.locate(pointer.at)
        left_m = _in_rows(left_m, self.settings.row_spacing_m, pointer.free)
        length_m = abs(end_m - start_m)
        if not pointer.free:
            length_m = round(length_m / self.snapper.step_m) * self.snapper.step_m
        end_m = start_m + math.copysign(self.typed_m or length_m, end_m - start_m)
        limited_m = min(max(end_m, 0.0), course.length_m)
        if self.typed_m and limited_m != end_m:
            raise InputError(f"the track is too short for {self.typed} m")
        stretch, left_m = course.part(start_m, limited_m), left_m * (1 if end_m > start_m else -1)
        layout = shapes.with_loop(self.session.layout, stretch, left_m, ratio, self.SIDING)
        label = self.length_text(abs(limited_m - start_m)) + turnout_text(ratio)
        return Proposal(f"Draw {self.TITLE.lower()}", layout, label)


class SidingTool(LoopTool):
    KEY, TITLE, SHORTCUT = "siding", "Siding", "D"
    HINT = "Drag from a track to where the buffer stop is to be. Type a number to set the length."
    SIDING = True


class ParallelTool(SpanTool):
    KEY, TITLE, SHORTCUT = "parallel", "Parallel", "C"
    HINT = "Drag a line sideways to copy it. Type a number to set the distance."

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        assert start.on
        course = courses_of(self.session.layout.lines).through(start.on.line)
        left_m = course.locate(pointer.at)[1]
        left_m = _in_rows(left_m, self.settings.row_spacing_m, pointer.free)
        left_m = math.copysign(self.typed_m or left_m, left_m)
        layout = shapes.with_parallel(self.session.layout, course, left_m)
        return Proposal("Draw parallel line", layout, f"{self.length_text(abs(left_m))} apart")
