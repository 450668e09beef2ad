"""The tools that connect tracks: crossover, scissors, ladder and flyover."""

import math

from railcap_gui.errors import InputError
from railcap_gui.layout import shapes
from railcap_gui.layout.alignments import alignments_of
from railcap_gui.layout.geometry import ahead, angle_deg, heading_deg, real_length_m
from railcap_gui.layout.hits import OnLine
from railcap_gui.layout.model import Layout
from railcap_gui.layout.snapping import Snap
from railcap_gui.tracknet import works
from railcap_gui.ui.tools.base import Pointer, Proposal, SpanTool
from railcap_gui.ui.tools.line import turnout_text
from railcap_gui.wording import counted

_STEEPEST_DEG = 12.0
_REACH_PX = 30.0


class CrossoverTool(SpanTool):
    KEY, TITLE, SHORTCUT = "crossover", "Crossover", "X"
    HINT = "Drag from one track to another. It snaps to turnout angles; Ctrl turns that off."
    TYPED = False

    def make(self, start: OnLine, end: OnLine, ratio: float | None) -> Layout:
        return shapes.with_crossover(self.session.layout, start, end, ratio)

    def other_track(self, start: Snap, pointer: Pointer) -> OnLine:
        assert start.on
        lines = self.session.layout.lines
        skip = {line.id for line in alignments_of(lines).through(start.on.line).lines}
        skip |= {line.id for line in lines if line.kind == "crossover"}
        on = self.session.hits.line(pointer.view, pointer.at, _REACH_PX, skip)
        if on is None or math.dist(on.at, start.at) < 1:
            raise InputError("end on another track")
        return on

    def _across(self, start: Snap, on: OnLine, pointer: Pointer) -> OnLine:
        """What is abreast in a schematic need not truly be, so only the drag's direction counts."""
        assert self.began
        track, view = alignments_of(self.session.layout.lines).through(on.line), self.began.view
        run_m = abs(track.locate(start.at)[1]) * self.settings.ratio
        at = view.offset(start.at, math.copysign(run_m, pointer.px[0] - self.began.px[0]), 0.0)
        found = self.session.hits.line(view, track.point_at(track.locate(at)[0]))
        return found or on

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        assert start.on
        on = self.other_track(start, pointer)
        if self.canvas.shown().projection:
            on = self._across(start, on, pointer)
        end = Snap(on.at, on)
        if not pointer.free:
            end = self.snapper.on_track(on, on.at, start)
            end = end if end.ratio else self._flattened(start.on, end, pointer.view.axis_deg)
        assert end.on
        self.snapped = end.at
        label = self.length_text(math.dist(start.at, end.at)) + turnout_text(end.ratio)
        return Proposal(f"Draw {self.TITLE.lower()}", self.make(start.on, end.on, end.ratio), label)

    def _flattened(self, start: OnLine, end: Snap, axis_deg: float) -> Snap:
        """A drag straight across two parallel tracks gives the usual turnout, and not a T."""
        assert end.on
        drawn_deg, base_deg = heading_deg(start.at, end.at), start.heading_deg
        if abs(angle_deg(drawn_deg, base_deg) - 90) < 0.5:
            base_deg += 180 * (angle_deg(base_deg, axis_deg) > 90)
        elif angle_deg(drawn_deg, base_deg) > 90:
            base_deg += 180
        apart_deg = angle_deg(base_deg, end.on.heading_deg)
        if angle_deg(drawn_deg, base_deg) < _STEEPEST_DEG or min(apart_deg, 180 - apart_deg) > 3:
            return end
        ratio = self.settings.ratio
        turn_deg = math.copysign(
            math.degrees(math.atan(1 / ratio)), math.sin(math.radians(drawn_deg - base_deg))
        )
        track = alignments_of(self.session.layout.lines).through(end.on.line)
        far = ahead(start.at, base_deg + turn_deg, track.shape.length_m)
        parts = {line.id for line in track.lines}
        met = [on for on in self.session.hits.crossings(start.at, far) if on.line.id in parts]
        return Snap(met[0].at, met[0], ratio) if met else end


class ScissorsTool(CrossoverTool):
    KEY, TITLE, SHORTCUT = "scissors", "Scissors", "Z"
    HINT = "Drag from one track to its neighbour, as for a crossover; the second is added."

    def make(self, start: OnLine, end: OnLine, ratio: float | None) -> Layout:
        return shapes.with_scissors(self.session.layout, start, end, ratio)


class LadderTool(CrossoverTool):
    KEY, TITLE, SHORTCUT = "ladder", "Ladder", "A"
    HINT = "Drag across several tracks. Each is joined to the next by a crossover."

    def make(self, start: OnLine, end: OnLine, ratio: float | None) -> Layout:
        return shapes.with_ladder(self.session.hits, start, end, ratio)


class FlyoverTool(CrossoverTool):
    KEY, TITLE, SHORTCUT = "flyover", "Flyover", "Y"
    HINT = "Drag from one track to another. It bridges every track on the way, and has its ramps."

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        on, settings = self.other_track(start, pointer), self.settings
        self.snapped = on.at
        if not pointer.free:
            corner = None if pointer.exact else self.session.hits.corner(pointer.view, pointer.at)
            self.snapped = (corner or self.snapper.on_track(on, on.at)).at
        before = self.session.layout
        made = works.with_flyover(
            before, start.at, self.snapped, settings.ratio, settings.row_spacing_m
        )
        lines = made.lines[len(before.lines) :]
        label = self.length_text(sum(map(real_length_m, lines))) + turnout_text(settings.ratio)
        label += f"  ·  ramps of {max(abs(line.gradient_permille) for line in lines):g} ‰"
        bridges = counted(len(made.marks) - len(before.marks), "bridge")
        return Proposal("Draw flyover", made, f"{label}  ·  {bridges}")
