"""The tool that spaces block signals along a line."""

from functools import lru_cache

from railcap_gui.design.block_spacing import Spacing, spaced_for
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Point
from railcap_gui.layout.snapping import Snap
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.ui.tools.base import Pointer, Proposal, SpanTool
from railcap_gui.wording import counted

_STEP_M = 100.0


@lru_cache(maxsize=16)
def _spaced(inputs: Inputs, start: Point, end: Point, headway_s: float) -> Spacing | InputError:
    try:
        return spaced_for(inputs, start, end, headway_s)
    except InputError as error:
        return error.with_traceback(None)


class BlocksTool(SpanTool):
    KEY, TITLE, SHORTCUT = "blocks", "Block signals", "H"
    HINT = "Drag along a line, in the direction of travel. Type the headway in minutes."

    def span(self, start: Snap, pointer: Pointer) -> Proposal | None:
        track, start_m = self.track_from(start, pointer)
        end_m = track.locate(pointer.at)[0]
        if not (pointer.free or pointer.exact) and end_m < track.length_m:
            end_m = min(start_m + round((end_m - start_m) / _STEP_M) * _STEP_M, track.length_m)
        self.snapped = track.point_at(end_m)
        wanted_min = self.typed_m or self.settings.headway_min
        found = _spaced(self.session.inputs, start.at, self.snapped, 60 * wanted_min)
        wanted = f"{self.typed}▏min" if self.typed else f"{wanted_min:g} min"
        if isinstance(found, InputError):
            raise InputError(f"{wanted}: {found}")
        new = len(found.layout.signals) - len(self.session.layout.signals)
        label = f"{wanted}: {counted(new, 'signal')}, giving {found.headway_s / 60:.1f} min"
        return Proposal(
            "Place block signals", found.layout, f"{label} for {found.train}, between stops"
        )
