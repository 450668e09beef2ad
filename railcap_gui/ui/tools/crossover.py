"""The tools that connect tracks: crossover, scissors and ladder."""

import math

from railcap_gui.errors import InputError
from railcap_gui.layout import shapes
from railcap_gui.layout.geometry import Polyline, ahead, angle_deg, heading_deg
from railcap_gui.layout.hits import Hits, OnLine
from railcap_gui.layout.model import Layout
from railcap_gui.layout.snapping import Snap
from railcap_gui.ui.tools.base import Pointer, Proposal, SpanTool
from railcap_gui.ui.tools.line import turnout_text

_STEEPEST_DEG = 12.0
_REACH_PX = 30.0


class CrossoverTool(SpanTool):
    KEY, TITLE, SHORTCUT = "crossover", "Crossover", "X"
    HINT = "Drag from one track to another. It snaps to turnout angles; Ctrl turns that off."
    TYPED = False

    def make(self, start: OnLine, end: OnLine, ratio: float | None) -> Layout:
        return shapes.with_crossover(self.session.layout, start, end, ratio)

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        assert start.on
        view, hits = self.canvas.view, self.session.hits
        passing = [line.id for line in self.session.layout.lines if line.kind == "crossover"]
        on = hits.line(view, pointer.at, _REACH_PX, skip={start.on.line.id, *passing})
        if on is None or math.dist(on.at, start.at) < 1:
            raise InputError("end on another track")
        end = Snap(on.at, on)
        if not pointer.free:
            end = self.snapper.on_track(on, on.at, start)
            end = end if end.ratio else self._flattened(start.on, end)
        assert end.on
        self.snapped = end.at
        label = self.length_text(math.dist(start.at, end.at)) + turnout_text(end.ratio)
        return Proposal(f"Draw {self.TITLE.lower()}", self.make(start.on, end.on, end.ratio), label)

    def _flattened(self, start: OnLine, end: Snap) -> Snap:
        """A drag straight across two parallel tracks gives the usual turnout, and not a T."""
        assert end.on
        drawn_deg, base_deg = heading_deg(start.at, end.at), start.heading_deg
        if abs(angle_deg(drawn_deg, base_deg) - 90) < 0.5:
            base_deg += 180 * (angle_deg(base_deg, self.canvas.view.axis_deg) > 90)
        elif angle_deg(drawn_deg, base_deg) > 90:
            base_deg += 180
        apart_deg = angle_deg(base_deg, end.on.heading_deg)
        if angle_deg(drawn_deg, base_deg) < _STEEPEST_DEG or min(apart_deg, 180 - apart_deg) > 3:
            return end
        ratio = self.settings.ratio
        turn_deg = math.copysign(
            math.degrees(math.atan(1 / ratio)), math.sin(math.radians(drawn_deg - base_deg))
        )
        far = ahead(start.at, base_deg + turn_deg, Polyline(end.on.line.points).length_m)
        met = Hits(Layout((end.on.line,))).crossings(start.at, far)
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
