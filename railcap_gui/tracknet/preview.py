"""The routes and locking rate of a layout that is being dragged, redoing only what moved.

From one frame to the next, a drag mostly slides a few switches or signals along their track.
The track around them is read afresh, on its own. If it connects as it did, only some lengths have
changed, and the rest of the topology is kept. Anything else is derived in full.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace as changed
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from railcap_gui.layout.geometry import GAP_M, ON_TRACK_M, Polyline
from railcap_gui.layout.model import Layout, Line, Point
from railcap_gui.layout.view import vertices_of
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.topology import Segment, Topology

_PLACED = ("signals", "stops", "ends", "marks", "turnouts")
_HAIR_M = 1e-6
_CLEAR_M = 1.5
"""Nodes that come closer together than this may be read differently."""


class Locking(NamedTuple):
    routes: int
    locked_cells: int


class Preview:
    """Its figures are those of `Derived`, whatever it was asked before."""

    def __init__(self) -> None:
        self._base: _Base | None = None
        self.full_readings = 0

    def locking(self, layout: Layout, overlap_m: float = 0.0) -> Locking:
        derived = Derived(layout, overlap_m)
        if net := self._base and self._base.lengthened(layout):
            derived.__dict__["net"] = net
        else:
            self._base = _Base(layout, derived.net)
            self.full_readings += 1
        return Locking(len(derived.routes), derived.table.locked_cells)


def _shapes(polylines: Sequence[tuple[Point, ...]]) -> np.ndarray:
    points, owners = vertices_of(list(polylines))
    return np.asarray(shapely.linestrings(points, indices=owners))


class _Base:
    """A layout that was read in full."""

    def __init__(self, layout: Layout, net: Topology) -> None:
        self.layout, self.net = layout, net
        self._around: dict[Layout, tuple[Topology, Hashable]] = {}

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(_shapes([line.points for line in self.layout.lines]))

    def lengthened(self, layout: Layout) -> Topology | None:
        """The topology with the other layout's lengths, if that is all that differs.

        Shapes and places are left as they were, so it serves for routes and conflicts alone.
        """
        moved = _moved(self.layout, layout)
        if not moved:
            return None if moved is None else self.net
        before, after = self._extracts(layout, moved)
        if before not in self._around:
            self._around = {before: _read(before)}
        (old, structure), (new, new_structure) = self._around[before], _read(after)
        if structure != new_structure or any(
            problem.kind == "overlap" for problem in (*old.problems, *new.problems)
        ):
            return None
        slid_m: dict[int, list[tuple[float, float]]] = {}
        for was, now in zip(old.segments, new.segments, strict=True):
            pairs = (was.start_m, now.start_m), (was.end_m, now.end_m)
            slid_m.setdefault(was.line.id, []).extend(pairs)
        scales = {
            line.id: line.length_m / Polyline(line.points).length_m if line.length_m else 1.0
            for line in after.lines
        }
        segments = list(self.net.segments)
        for number, one in enumerate(segments):
            if (line := one.line.id) not in slid_m:
                continue
            ends_m = [
                next((now_m for was_m, now_m in slid_m[line] if abs(was_m - at_m) < _HAIR_M), None)
                for at_m in (one.start_m, one.end_m)
            ]
            start_m = one.start_m if ends_m[0] is None else ends_m[0]
            end_m = one.end_m if ends_m[1] is None else ends_m[1]
            slid = abs(start_m - one.start_m) + abs(end_m - one.end_m) > _HAIR_M
            # A node that the extract does not have may have been reached, or passed.
            if slid and None in ends_m and min(end_m - start_m, one.end_m - one.start_m) < _CLEAR_M:
                return None
            length_m = (end_m - start_m) * scales[line]
            segments[number] = Segment(one.line, one.points, length_m, start_m, end_m, one.nodes)
        return changed(self.net, segments=segments)

    def _extracts(self, layout: Layout, moved: list[tuple[Point, ...]]) -> tuple[Layout, Layout]:
        """Of both layouts: all that stands near what moved, and the track that it stands on."""
        shapes, base = _shapes(moved), self.layout
        near = self._tree.query(shapes, predicate="dwithin", distance=GAP_M + ON_TRACK_M)[1]
        kept = {"lines": np.isin(np.arange(len(base.lines)), near).tolist()}
        tree = shapely.STRtree(shapes)
        for field in _PLACED:
            places = np.reshape([item.at for item in getattr(base, field)], (-1, 2))
            near = tree.query(shapely.points(places), predicate="dwithin", distance=GAP_M)[0]
            kept[field] = np.isin(np.arange(len(places)), near).tolist()

        def extract(whole: Layout) -> Layout:
            parts = {field: tuple(compress(getattr(whole, field), kept[field])) for field in kept}
            return replace(Layout(), **parts)

        return extract(base), extract(layout)


def _moved(old: Layout, new: Layout) -> list[tuple[Point, ...]] | None:
    """Where things were and are. None if they differ in more than place."""
    # A promoted variant names switches, and the names of those that move may change.
    if old.route_rules != new.route_rules or any(rule.turns for rule in new.route_rules):
        return None
    found: list[tuple[Point, ...]] = []
    for field in ("lines", *_PLACED):
        before, after = getattr(old, field), getattr(new, field)
        if len(before) != len(after):
            return None
        for was, now in zip(before, after, strict=True):
            if was is now or was == now:
                continue
            if isinstance(was, Line):
                back = replace(now, points=was.points, length_m=was.length_m)
                found += [was.points, now.points]
            else:
                back = replace(now, at=was.at)
                back = replace(back, heading_deg=was.heading_deg) if field == "signals" else back
                found += [(at, (at[0] + _HAIR_M, at[1])) for at in (was.at, now.at)]
            if back != was:
                return None
    return found


def _read(layout: Layout) -> tuple[Topology, Hashable]:
    """With all of it that routes depend on, except for lengths."""
    derived = Derived(layout)
    net, graph = derived.net, derived.graph
    return net, (
        tuple((one.line.id, *one.nodes) for one in net.segments),
        tuple((node.kind, node.end and node.end.id) for node in net.nodes),
        tuple((arc.tail, arc.head, arc.branches) for arcs in graph.onward for arc in arcs),
        tuple((vertex, place.signal.id) for vertex, place in graph.signal_at.items()),
    )
