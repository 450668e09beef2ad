"""How far mapped platforms run beside a track."""

from typing import NamedTuple

import numpy as np
import shapely

from railcap_gui.files.osm.draft import label
from railcap_gui.files.osm.extract import Extract, Tags, is_platform
from railcap_gui.layout.model import Point

# An edge is some 1.7 m from the middle of its track, and over 5.5 m from that of the next.
_EDGE_REACH_M = 3.8
# A platform mapped as one open way runs along its own middle.
_MIDDLE_REACH_M = 5.5
_SHORTEST_M = 20.0
_OTHER_MODES = ("tram", "subway", "light_rail", "bus")


class Span(NamedTuple):
    """A platform, as offsets along a track."""

    start_m: float
    end_m: float
    whole: bool
    """False if the file lacks part of its outline."""


class _Platform(NamedTuple):
    outline: shapely.MultiLineString
    tags: Tags
    reach_m: float
    whole: bool


def outlines(extract: Extract) -> list[tuple[list[list[int] | None], Tags]]:
    """Each platform's ways as lists of nodes; None for a way that the file lacks."""
    areas = [([way.id], way.tags) for way in extract.ways.values() if is_platform(way.tags)]
    return [
        ([extract.ways[way].nodes if way in extract.ways else None for way in ways], tags)
        for ways, tags in [*areas, *extract.platform_areas.values()]
    ]


class Platforms:
    def __init__(self, extract: Extract, at: dict[int, Point]) -> None:
        self._all = []
        for ways, tags in outlines(extract):
            parts = [[at[node] for node in way if node in at] for way in ways if way]
            whole = all(way and all(node in at for node in way) for way in ways)
            if parts := [part for part in parts if len(part) > 1]:
                is_open = len(ways) == 1 and parts[0][0] != parts[0][-1]
                is_middle = is_open and tags.get("railway") != "platform_edge"
                reach_m = _MIDDLE_REACH_M if is_middle else _EDGE_REACH_M
                self._all.append(_Platform(shapely.MultiLineString(parts), tags, reach_m, whole))
        self._tree = shapely.STRtree([platform.outline for platform in self._all])

    def __bool__(self) -> bool:
        return bool(self._all)

    def beside(self, track: shapely.LineString, way: Tags, number: str) -> list[Span]:
        """Edges where they are mapped, since a platform's area may run on past its edge."""
        edges: list[Span] = []
        areas: list[Span] = []
        strips: dict[float, shapely.Polygon] = {}
        for i in sorted(self._tree.query(track, predicate="dwithin", distance=_MIDDLE_REACH_M)):
            platform = self._all[i]
            if not _serves(platform.tags, way, number):
                continue
            if platform.reach_m not in strips:
                strips[platform.reach_m] = track.buffer(platform.reach_m, cap_style="flat")
            near = platform.outline.intersection(strips[platform.reach_m])
            corners = shapely.points(shapely.get_coordinates(near))
            offsets = np.atleast_1d(shapely.line_locate_point(track, corners)).tolist()
            if offsets and max(offsets) - min(offsets) >= _SHORTEST_M:
                spans = edges if platform.tags.get("railway") == "platform_edge" else areas
                spans.append(Span(min(offsets), max(offsets), platform.whole))
        apart = [a for a in areas if all(a.end_m < e.start_m or e.end_m < a.start_m for e in edges)]
        joined: list[Span] = []
        for span in sorted(edges + apart):
            if joined and span.start_m < joined[-1].end_m + 1:
                last = joined.pop()
                span = Span(last.start_m, max(last.end_m, span.end_m), last.whole and span.whole)
            joined.append(span)
        return joined


def _serves(platform: Tags, way: Tags, number: str) -> bool:
    if way.get("railway") == "rail" and platform.get("train") != "yes":
        other_mode = any(platform.get(mode) == "yes" for mode in _OTHER_MODES)
        if other_mode or platform.get("train") == "no":
            return False
    numbers = label(platform, "ref", "local_ref").replace(",", ";").replace(" ", "").split(";")
    if number and number in numbers:
        return True
    if number and platform.get("railway") == "platform_edge" and any(numbers):
        return False
    return _is_underground(platform) == _is_underground(way)


def _is_underground(tags: Tags) -> bool:
    below = any(tags.get(key, "").startswith("-") for key in ("layer", "level"))
    return below or tags.get("tunnel") == "yes" or tags.get("location") == "underground"
