"""The tools that lay track beside other track: loop, siding, station and parallel."""

import math

from railcap_gui.errors import InputError
from railcap_gui.layout import shapes
from railcap_gui.layout.alignments import Alignment
from railcap_gui.layout.model import Layout
from railcap_gui.layout.snapping import Snap
from railcap_gui.tracknet import works
from railcap_gui.ui.tools.base import Pointer, Proposal, SpanTool
from railcap_gui.ui.tools.line import turnout_text

# A drag that goes less far along the track is meant to go straight across.
_ALONG_PX = 60.0


def _in_rows(left_m: float, row_m: float, free: bool) -> float:
    rows = abs(left_m) / row_m
    if rows < 0.2:
        raise InputError("move to one side of the track")
    return left_m if free else math.copysign(max(round(rows), 1) * row_m, left_m)


class LoopTool(SpanTool):
    KEY, TITLE, SHORTCUT = "loop", "Loop", "O"
    HINT = "Drag along a track and to one side of it. Type a number to set the length."

    def make(self, stretch: Alignment, left_m: float) -> Layout:
        return shapes.with_loop(self.session.layout, stretch, left_m, self.settings.ratio)

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        track, start_m = self.track_from(start, pointer)
        end_m, left_m = track.locate(pointer.at)
        left_m = _in_rows(left_m, self.settings.row_spacing_m, pointer.free)
        if self.typed_m:
            end_m = start_m + self.typed_m
            if end_m > track.length_m + 1e-6:
                raise InputError(f"the track ends after {track.length_m - start_m:,.0f} m")
        elif not pointer.free and end_m < track.length_m:
            step_m = self.snapper.step_m
            end_m = min(start_m + round((end_m - start_m) / step_m) * step_m, track.length_m)
        self.snapped = track.point_at(end_m)
        label = self.length_text(end_m - start_m) + turnout_text(self.settings.ratio)
        made = self.make(track.part(start_m, end_m), left_m)
        return Proposal(f"Draw {self.TITLE.lower()}", made, label)


class SidingTool(LoopTool):
    KEY, TITLE, SHORTCUT = "siding", "Siding", "D"
    HINT = "Drag from a track to where the buffer stop is to be. Type a number to set the length."

    def track_from(self, start: Snap, pointer: Pointer) -> tuple[Alignment, float]:
        """It runs straight on where its track ends, or bends away from the pointer."""
        track, start_m = super().track_from(start, pointer)
        straight = track.tangent(start_m, 2 * math.dist(start.at, pointer.at) + (self.typed_m or 1))
        apart_m = [one.shape.nearest(pointer.at)[0] for one in (track, straight)]
        leaves = apart_m[0] > apart_m[1] + 2 * self.settings.row_spacing_m
        return (
            (straight, 0.0) if leaves and not self.canvas.shown().projection else (track, start_m)
        )

    def make(self, stretch: Alignment, left_m: float) -> Layout:
        return shapes.with_loop(self.session.layout, stretch, left_m, self.settings.ratio, True)


class StationTool(LoopTool):
    KEY, TITLE, SHORTCUT = "station", "Station", "Shift+P"
    HINT = (
        "Drag along a line and to one side, for a passing station with its stops and signals. "
        "A double line gets a loop on each side."
    )

    def make(self, stretch: Alignment, left_m: float) -> Layout:
        points, settings = stretch.shape.points, self.settings
        return works.with_passing_station(
            self.session.layout, points[0], points[-1], left_m, settings.ratio, settings.platform_m
        )


class ParallelTool(SpanTool):
    KEY, TITLE, SHORTCUT = "parallel", "Parallel", "C"
    HINT = (
        "Drag a track sideways to copy it, or along and sideways to double that stretch. "
        "Type a number to set the distance."
    )

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        layout, ratio = self.session.layout, self.settings.ratio
        track, start_m = self.track_from(start, pointer)
        end_m, left_m = track.locate(pointer.at)
        left_m = _in_rows(left_m, self.settings.row_spacing_m, pointer.free)
        left_m = math.copysign(self.typed_m or left_m, left_m)
        label = f"{self.length_text(abs(left_m))} apart"
        drawn_m = track.drawn_m(end_m) - track.drawn_m(start_m)
        if drawn_m < max(_ALONG_PX / pointer.view.px_per_m, 2 * abs(left_m) * ratio):
            assert start.on
            if not track.runs_as(start.on.line):
                track, left_m = track.reversed(), -left_m
            made = shapes.with_parallel(layout, track, left_m)
            return Proposal("Draw parallel line", made, label)
        # Beside the track, only the corner of a loop is worth snapping to.
        corner = self.session.hits.corner(pointer.view, pointer.at)
        if corner and not pointer.free:
            end_m = track.locate(corner.at)[0]
        self.snapped = track.point_at(end_m)
        made = works.with_second_track(layout, start.at, self.snapped, left_m, ratio)
        return Proposal("Draw second track", made, f"{end_m - start_m:,.0f} m, {label}")
