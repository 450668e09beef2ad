"""The tools that put one thing on a track with a click: signal, station track, and paste."""

from railcap_gui.errors import InputError
from railcap_gui.layout import parts
from railcap_gui.layout.alignments import Alignment
from railcap_gui.layout.edits import added, next_name
from railcap_gui.layout.hits import OnLine
from railcap_gui.layout.mapping import all_points
from railcap_gui.layout.model import Layout, Signal, Stop
from railcap_gui.ui.tools.base import Pointer, Proposal, Surface, Tool

_REACH_PX = 24.0


def on_track(tool: Tool, pointer: Pointer) -> OnLine:
    on = tool.session.hits.line(pointer.view, pointer.at, _REACH_PX)
    if on is None:
        raise InputError("point at a track")
    on = on if pointer.free else tool.snapper.on_track(on, on.at).on or on
    tool.snapped = on.at
    return on


def governed_deg(on: OnLine, pointer: Pointer) -> float:
    """A signal stands on the right of the trains that it governs."""
    backward = Alignment([on.line]).locate(pointer.at)[1] > 0
    if on.line.direction != "both":
        backward = on.line.direction == "backward"
    return (on.heading_deg + 180 * backward) % 360


class SignalTool(Tool):
    KEY, TITLE, SHORTCUT = "signal", "Signal", "S"
    HINT = "Click beside a track. The signal governs the trains that have it on their right."

    def propose(self, pointer: Pointer) -> Proposal | None:
        layout, on = self.session.layout, on_track(self, pointer)
        name = next_name("S", (*layout.signals, *layout.ends))
        signal = Signal(layout.next_id(), name, on.at, governed_deg(on, pointer))
        return Proposal("Place signal", added(layout, signal), name)


class StationTrackTool(Tool):
    KEY, TITLE, SHORTCUT = "stop", "Station track", "P"
    HINT = "Click a track where trains stop. It reaches to the signals or switches on either side."

    def propose(self, pointer: Pointer) -> Proposal | None:
        layout, platform_m = self.session.layout, self.settings.platform_m
        at = on_track(self, pointer).at
        stop = Stop(layout.next_id(), next_name("", layout.stops), at, platform_m)
        label = f"platform {platform_m:g} m" if platform_m else "no platform"
        return Proposal("Place station track", added(layout, stop), label)


class PasteTool(Tool):
    HINT = "Click where the copy is to go. Ctrl turns snapping off; Escape cancels."
    SHAPES = True

    def __init__(self, canvas: Surface, part: Layout) -> None:
        super().__init__(canvas)
        self._part = part

    def propose(self, pointer: Pointer) -> Proposal | None:
        held, at = all_points(self._part)[0], self.snap(pointer).at
        by = (at[0] - held[0], at[1] - held[1])
        return Proposal("Paste", parts.pasted(self.session.layout, self._part, by))

    def commit(self) -> None:
        first = self.session.layout.next_id()
        super().commit()
        self.session.select_ids(i.id for i in self.session.layout.objects() if i.id >= first)
        self.canvas.hand_back()
