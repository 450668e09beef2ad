"""Brings a layout from another file to the place where it belongs in a study."""

import math
from collections.abc import Sequence

from railcap_gui.errors import InputError
from railcap_gui.files.projection import reprojected
from railcap_gui.layout.geometry import centre
from railcap_gui.layout.mapping import all_points
from railcap_gui.layout.model import Layout
from railcap_gui.progress import Progress, no_progress

_SAME_PLACE_M = 30_000


def may_move(layout: Layout, onto: Layout) -> bool:
    return bool(layout.lines and onto.lines and layout.crs and onto.crs and layout.crs != onto.crs)


def aligned(
    layouts: Sequence[Layout], onto: Layout, progress: Progress = no_progress
) -> list[Layout]:
    """Each in the other's projection if both show the same place, so that they can be overlaid.

    A layout of somewhere else keeps its own, since the other would distort its lengths.
    """
    return [_aligned(layout, onto) if may_move(layout, onto) else layout for layout in layouts]


def _aligned(layout: Layout, onto: Layout) -> Layout:
    try:
        moved = reprojected(layout, layout.crs, onto.crs)
    except InputError:
        return layout
    apart_m = math.dist(centre(all_points(moved)), centre(all_points(onto)))
    return moved if apart_m < _SAME_PLACE_M else layout
