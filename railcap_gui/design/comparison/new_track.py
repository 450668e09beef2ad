"""Whether any train uses the track that an alternative adds to the baseline."""

from functools import lru_cache

from railcap_gui.analyses.result import Result
from railcap_gui.design.comparison.difference import changes
from railcap_gui.design.comparison.table import Comparison
from railcap_gui.layout.geometry import ON_TRACK_M, Polyline
from railcap_gui.layout.model import Layout, Point


def unused_track(comparison: Comparison) -> list[str]:
    """A sentence for each alternative of whose new track some lies idle, even at capacity."""
    if comparison.baseline is None or not (base := comparison.entries[comparison.baseline].facts):
        return []
    found = []
    for entry in comparison.entries:
        result = entry.outcomes.get("capacity")
        if entry.facts and isinstance(result, Result) and result.extra and not entry.outdated:
            added_m, idle_m = _added_m(base.layout, entry.facts.layout, result.extra.unused)
            if idle_m > 0.95 * added_m:
                found.append(f"No train uses the new track of {entry.name}, even at capacity.")
            elif idle_m > max(0.25 * added_m, 30):
                found.append(
                    f"No train uses {idle_m:,.0f} m of the {added_m:,.0f} m of new track of "
                    f"{entry.name}, even at capacity."
                )
    return found


@lru_cache(maxsize=16)
def _added_m(
    baseline: Layout, layout: Layout, unused: tuple[tuple[Point, ...], ...]
) -> tuple[float, float]:
    """As drawn: all of it, and what lies idle."""
    if not unused or baseline is layout:
        return 0.0, 0.0
    import shapely

    added = [c.points for c in changes(baseline, layout) if c.kind == "added" and c.points[1:]]
    idle = shapely.MultiLineString(unused).buffer(ON_TRACK_M / 2, cap_style="flat")
    idle_m = sum(shapely.LineString(points).intersection(idle).length for points in added)
    return sum(Polyline(points).length_m for points in added), idle_m
