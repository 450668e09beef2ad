"""Tells from the layout as it is which new links could matter, so that only those are tried."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx

from railcap_gui.design.advice.reach import Reach
from railcap_gui.design.changes.rooms import Link
from railcap_gui.tracknet.networks import arc_graph
from railcap_gui.tracknet.places import Place
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import Movement

Weight = tuple[int, int, int]
"""Trains now lost or reversed; trains that might take it; trains that it opens a track to."""
Branches = dict[int, int]
"""By vertex, the fewest branch legs from or to some place."""


class _Reach(NamedTuple):
    leaving: Branches
    reaching: Branches
    most: float
    """A way with more branch legs than this would not be taken."""
    weight: Weight


class Demand:
    def __init__(self, inputs: Inputs) -> None:
        self._derived = inputs.derived
        self._graph = arc_graph(inputs.derived.graph.onward)
        self._reach = reach = Reach(inputs.derived)
        self._known: dict[tuple[tuple[int, ...], bool], Branches] = {}
        self._legs: list[_Reach] = []
        self._troubled = False
        if not any(row.trains for row in inputs.timetable.rows):
            for first, last in reach.pairs:
                new = not reach.connects([first], [last])
                self._add([first], [last], (int(new), 1, 0), math.inf)
            return
        carried = {movement.index: movement for movement in inputs.movements.carried}
        alike: dict[object, list[int]] = {}
        for index, row in enumerate(inputs.timetable.rows):
            runs = carried[index].path.runs if index in carried else None
            alike.setdefault((row.origin, row.via, row.destination, runs), []).append(index)
        for rows in alike.values():
            if trains := sum(inputs.timetable.rows[index].trains for index in rows):
                self._add_row(inputs.timetable.rows[rows[0]], carried.get(rows[0]), trains)
        self._add_variants(inputs.movements.carried)

    def _add_row(self, row: TrafficRow, movement: Movement | None, trains: int) -> None:
        derived, tracks = self._derived, list(self._derived.places.tracks.values())
        vias = derived.places.of(row.via, tracks_only=True)
        origins = derived.places.of(row.origin) or vias or tracks
        destinations = derived.places.of(row.destination) or vias or tracks
        path = movement.path if movement and not movement.path.reversals else None
        self._troubled |= path is None
        most = path.branches if path and not path.irregular else math.inf
        weight = (0 if path else trains, trains, 0)
        if vias and row.origin and row.destination:
            self._add(origins, vias, weight, most - self._least(vias, destinations))
            self._add(vias, destinations, weight, most - self._least(origins, vias))
        else:
            self._add(origins, destinations, weight, most)
        for track in tracks:
            ends = [(origins, [track])] * bool(row.origin) + [([track], destinations)] * bool(
                row.destination
            )
            gaps = [(a, b) for a, b in ends if not self._reach.connects(a, b)]
            if len(gaps) == 1:
                self._add(*gaps[0], (0, 0, trains), math.inf)

    def _add_variants(self, movements: Sequence[Movement]) -> None:
        trains: Counter[tuple[int, ...]] = Counter()
        for movement in movements:
            for stage in movement.stages:
                trains[stage.steps] += movement.row.trains
        signals, spread = self._derived.route_set.ends, self._reach.spread
        for steps, count in trains.items():
            leaving = spread(self._reach.after[steps[0]], True, signals) - signals.keys()
            reaching = spread([steps[-1]], False, signals)
            sets = dict.fromkeys({steps[0], *leaving}, 0), dict.fromkeys(reaching, 0)
            self._legs.append(_Reach(*sets, math.inf, (0, count, 0)))

    def _branches(self, places: Sequence[Place], forward: bool) -> Branches:
        vertices = tuple(v for place in places for v in (place.starts if forward else place.ends))
        if (vertices, forward) not in self._known:
            graph = self._graph if forward else self._graph.reverse(copy=False)
            found = (
                nx.multi_source_dijkstra_path_length(graph, vertices, weight="branches")
                if vertices
                else {}
            )
            self._known[vertices, forward] = {vertex: int(count) for vertex, count in found.items()}
        return self._known[vertices, forward]

    def _least(self, origins: Sequence[Place], destinations: Sequence[Place]) -> int:
        leaving = self._branches(origins, True)
        return min((leaving[v] for p in destinations for v in p.ends if v in leaving), default=0)

    def _add(self, a: Sequence[Place], b: Sequence[Place], weight: Weight, most: float) -> None:
        self._legs.append(_Reach(self._branches(a, True), self._branches(b, False), most, weight))

    def of(self, links: Sequence[Link]) -> tuple[int, ...] | None:
        """Their weight, or None if they cannot matter. A train that reverses might use any link."""
        served = [
            leg.weight
            for leg in self._legs
            if any(
                first in leg.leaving
                and last in leg.reaching
                and leg.leaving[first] + leg.reaching[last] < leg.most  # The link branches too.
                for first, last in links
            )
        ]
        if not served and not self._troubled:
            return None
        return tuple(map(sum, zip((0, 0, 0), *served, strict=True)))
