"""Whether a drawing has a railway's proportions. A template's units are often left unchanged."""

from collections.abc import Sequence

import numpy as np
import shapely

from railcap_gui.files.options import METRES_PER_UNIT, UNIT_NAMES
from railcap_gui.layout.model import Layout, Point

_USUAL_SIZE_M = (20, 500_000)
_CLOSEST_TRACKS_M = 2.5
_USUAL_SPACING_M = (3.3, 12.0)
_SAMPLES = 100


def size_m(points: Sequence[Point]) -> float:
    return float(max(max(axis) - min(axis) for axis in zip(*points, strict=True)))


def doubt_about_units(layout: Layout, units: str) -> str:
    across_m = size_m([point for line in layout.lines for point in line.points])
    spacing_m = _spacing_m(layout)
    too_close = 0 < spacing_m < _CLOSEST_TRACKS_M
    if not too_close and _USUAL_SIZE_M[0] <= across_m <= _USUAL_SIZE_M[1]:
        return ""
    doubt = f"Read in {UNIT_NAMES[units]}, the drawing is {across_m:,.1f} m across"
    if too_close:
        apart = f"{spacing_m:.2f} m" if spacing_m >= 0.9 else f"{100 * spacing_m:.2g} cm"
        doubt += f" and its tracks lie {apart} apart"
    doubt += ", so its units may be wrong"
    if too_close and spacing_m >= 0.7:
        doubt += ", or it shows rails and not their centre lines"
    for other, metres in METRES_PER_UNIT.items():
        other_m = spacing_m / METRES_PER_UNIT[units] * metres
        if other != units and _USUAL_SPACING_M[0] <= other_m <= _USUAL_SPACING_M[1]:
            return f"{doubt}. Imported in {UNIT_NAMES[other]}, they would be {other_m:.1f} m apart"
    return doubt


def _spacing_m(layout: Layout) -> float:
    """The median distance from the track to the next. 0 if there is only one."""
    lines = np.array([shapely.LineString(line.points) for line in layout.lines])
    ends_m = np.cumsum(shapely.length(lines))
    offsets_m = (np.arange(_SAMPLES) + 0.5) * ends_m[-1] / _SAMPLES
    gaps = []
    for own, offset_m in zip(np.searchsorted(ends_m, offsets_m), offsets_m, strict=True):
        apart_m = shapely.distance(lines, lines[own].interpolate(offset_m - ends_m[own]))
        # Not its own line, nor a copy of it.
        gaps.append(apart_m[apart_m > 1e-4].min(initial=np.inf))
    median_m = float(sorted(gaps)[_SAMPLES // 2])
    return median_m if median_m < np.inf else 0.0
