"""Changes, and the limits on them, on the drawing."""

from collections.abc import Sequence

from railcap_gui.analyses.result import Category, Marker, Overlay, Stroke
from railcap_gui.design.changes.limits import Outline, places_of
from railcap_gui.design.changes.model import Change
from railcap_gui.design.comparison.difference import changes as differences
from railcap_gui.design.proposals import LIMITS
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Layout
from railcap_gui.tracknet.derived import Derived

_TRACKS = ("loop", "track", "second_track")
_ITS_OWN_M = 250.0


def ghost(
    title: str,
    caption: str,
    before: Layout,
    after: Layout,
    changes: Sequence[Change],
    limits: Overlay | None = None,
) -> Overlay:
    """All that differs, but not the signals of a new track, whose dots would hide it."""
    tracks = [Polyline(c.points) for c in changes if c.kind in _TRACKS and c.points[1:]]
    strokes, markers = [], []
    for change in differences(before, after):
        category = int(change.kind == "removed")
        if change.points[1:]:
            strokes.append(Stroke(change.points, category, hint=change.text))
        elif change.points and all(t.nearest(change.points[0])[0] > _ITS_OWN_M for t in tracks):
            markers.append(Marker(change.points[0], category, hint=change.text))
    markers += [Marker(c.at, int(c.kind == "removal"), label=c.wording.noun) for c in changes]
    gone = any(one.category for one in strokes) or any(one.category for one in markers)
    legend = [Category("Built", "accent"), Category("Taken out" * gone, "bad")]
    if limits:
        strokes[:0] = [one._replace(category=one.category + 2) for one in limits.strokes]
        markers[:0] = [one._replace(category=one.category + 2) for one in limits.markers]
        legend += limits.legend
    return Overlay(title, strokes, markers, legend, caption=caption)


def limits_overlay(
    derived: Derived, areas: Sequence[Outline], locked: Sequence[str]
) -> Overlay | None:
    strokes = [Stroke((*area, area[0]), 0, label=f"area {n}") for n, area in enumerate(areas, 1)]
    markers = []
    for name, points in ((n, p) for n in locked for p in places_of(derived, n)):
        if points[1:]:
            strokes.append(Stroke(points, 1, hint=name))
        else:
            markers.append(Marker(points[0], 1, label=name))
    legend = [
        Category("Nothing may be built" * bool(areas), "neutral"),
        Category("Locked" * bool(locked), "warning"),
    ]
    return Overlay(LIMITS, strokes, markers, legend) if strokes or markers else None
