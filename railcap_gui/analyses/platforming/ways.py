"""Ways: the paths that a train can take over one station track, the straightest first.

A way is a leg in and a leg out. There can be exponentially many, so only the best are listed.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

from msgspec.structs import replace

from railcap_gui.analyses.platforming.stations import room_m
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.locks import Locks
from railcap_gui.tracknet.paths import Path, Run
from railcap_gui.tracknet.places import Place
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import Movement, Stage, movement_of, places_in, stages_of

_MOST_POPS = 20_000
"""Only a maze of loops makes the search for one leg's variants this long."""
_Cost = tuple[int, float]
"""Branch legs and metres."""


@dataclass(frozen=True, eq=False)
class Way:
    derived: Derived
    train: TrainClass
    path: Path
    track: StationTrack | None

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        stop_node = self.track.node if self.track and self.train.stops else None
        return stages_of(self.derived, self.path, stop_node)

    @cached_property
    def locks(self) -> Locks:
        return Locks(
            frozenset().union(*(stage.locks.whole for stage in self.stages)),
            tuple(part for stage in self.stages for part in stage.locks.partial),
        )

    @cached_property
    def shunts(self) -> int:
        """Reversals anywhere but at its own station track."""
        own = self.track.node if self.track else None
        end_node = self.derived.net.end_node
        return sum(r.shunts or end_node(r.steps[-1]).index != own for r in self.path.runs[:-1])

    def movement(self, index: int, row: TrafficRow) -> Movement:
        return Movement(index, row, self.train, self.path, self.track, self.stages)


class Ways(NamedTuple):
    found: tuple[Way, ...]
    complete: bool
    """False if there are more than were asked for."""


class _Leg(NamedTuple):
    place: Place
    steps: tuple[int, ...]
    cost: _Cost
    irregular: int
    variant: int
    vertex: int
    """Where it meets the other leg."""


class WayFinder:
    """Finds ways on one layout, and remembers them."""

    def __init__(self, derived: Derived, most: int) -> None:
        self.derived = derived
        self.most = most
        self._arcs: dict[tuple[bool, bool], list[list[tuple[int, int, float]]]] = {}
        self._costs: dict[tuple[tuple[int, ...], bool, bool], dict[int, _Cost]] = {}
        self._legs: dict[tuple[str, tuple[int, ...], bool, bool], list[_Leg]] = {}
        self._ways: dict[tuple[str, str, str, TrainClass, bool], Ways] = {}

    def connects(self, cell: str, track: StationTrack, inbound: bool, electric: bool) -> bool:
        """Whether a train gets in from, or out to, a `from` or `to` without reversing."""
        place = self.derived.places.tracks[track.name]
        return not cell or any(
            vertex in self._costs_to(other, inbound, electric)
            for other in places_in(self.derived, cell)
            for vertex in (place.ends if inbound else place.starts)
        )

    def ways(
        self, row: TrafficRow, train: TrainClass, track: StationTrack | None, shunting: bool = False
    ) -> Ways:
        """Without a track: the ways from end to end, whatever they pass."""
        key = (row.origin, row.destination, track.name if track else "", train, shunting)
        if key not in self._ways:
            self._ways[key] = self._find(row, train, track, shunting)
        return self._ways[key]

    def _find(
        self, row: TrafficRow, train: TrainClass, track: StationTrack | None, shunting: bool
    ) -> Ways:
        derived = self.derived
        paths = list(islice(self._paths(row, train, track), self.most + 1))
        found = [Way(derived, train, path, track) for path in paths[: self.most]]
        found = [way for way in found if not self._banned(way)]
        found.sort(key=lambda way: straightness(way.path))
        # The general search knows promoted routes and shunting, but gives only one way.
        if derived.layout.route_rules or (shunting and not found):
            asked = replace(row, via=track.name if track else "")
            best = movement_of(derived, 0, asked, train, shunting)
            if isinstance(best, Movement):
                way = Way(derived, train, best.path, track)
                if shunting or not way.shunts:
                    found = [way, *(other for other in found if other.path.runs != way.path.runs)]
        return Ways(tuple(found), len(paths) <= self.most)

    def _banned(self, way: Way) -> bool:
        onward = self.derived.graph.onward
        return any(
            stage.steps[0] == route.steps[0] and arc.head == route.end_vertex
            for route in self.derived.route_set.banned
            for stage in way.stages
            for arc in onward[stage.steps[-1]]
        )

    def _paths(
        self, row: TrafficRow, train: TrainClass, track: StationTrack | None
    ) -> Iterator[Path]:
        """In an order that brings in other line tracks before many variants of one."""
        here = self.derived.places.tracks[track.name] if track else None
        if here is None:
            starts = {
                v: place for place in places_in(self.derived, row.origin) for v in place.starts
            }
            for leg in self._legs_of(row.destination, tuple(starts), False, train.electric):
                origin = starts[leg.vertex]
                irregular = leg.irregular + (origin.regular == "out")
                yield Path(origin, leg.place, None, (Run(leg.steps),), *leg.cost[::-1], irregular)
            return
        starts_here = not row.origin or here in places_in(self.derived, row.origin)
        ends_here = not row.destination or (
            not starts_here and here in places_in(self.derived, row.destination)
        )
        ins = [] if starts_here else self._legs_of(row.origin, here.ends, True, train.electric)
        outs = self._legs_of(row.destination, here.starts, False, train.electric)
        if starts_here or ends_here:
            for leg in outs if starts_here else ins:
                ends = (here, leg.place) if starts_here else (leg.place, here)
                yield Path(*ends, None, (Run(leg.steps),), *leg.cost[::-1], leg.irregular)
            return
        room = track is not None and room_m(track) >= train.length_m
        pairs = sorted(
            (a.vertex != b.vertex, i + j, i, j)
            for i, a in enumerate(ins)
            for j, b in enumerate(outs)
            if a.vertex == b.vertex or (room and reverse(a.steps[-1]) == b.vertex)
        )
        for reverses, _, i, j in pairs:
            a, b = ins[i], outs[j]
            runs = (Run(a.steps), Run(b.steps)) if reverses else (Run(a.steps + b.steps),)
            branches, length_m = a.cost[0] + b.cost[0], a.cost[1] + b.cost[1]
            yield Path(a.place, b.place, here, runs, length_m, branches, a.irregular + b.irregular)

    def _legs_of(self, cell: str, at: tuple[int, ...], inbound: bool, electric: bool) -> list[_Leg]:
        key = (cell, at, inbound, electric)
        if key not in self._legs:
            legs = []
            for other in {p.name: p for p in places_in(self.derived, cell)}.values():
                irregular = int(other.regular == ("out" if inbound else "in"))
                for vertex in at:
                    walks = islice(self._walks(vertex, other, inbound, electric), self.most + 1)
                    for variant, (cost, vertices) in enumerate(walks):
                        steps = (vertices[::-1] if inbound else vertices)[:-1]
                        legs.append(_Leg(other, steps, cost, irregular, variant, vertex))
            legs.sort(key=lambda x: (x.variant + 1.5 * x.irregular, x.cost[0], round(x.cost[1], 2)))
            self._legs[key] = legs
        return self._legs[key]

    def _walks(
        self, start: int, place: Place, backward: bool, electric: bool
    ) -> Iterator[tuple[_Cost, tuple[int, ...]]]:
        """The vertices from `start` to a place, best first."""
        to_go, arcs = self._costs_to(place, backward, electric), self._arcs_of(backward, electric)
        goals = place.starts if backward else place.ends
        tickets = count()
        queue: list[tuple[int, float, int, int, float, tuple[int, ...]]] = []
        queue.append((0, 0.0, 0, 0, 0.0, (start,)))
        for _ in range(_MOST_POPS):
            if not queue:
                return
            *_, branches, length_m, vertices = heapq.heappop(queue)
            if vertices[-1] in goals and len(vertices) > 1:
                yield (branches, length_m), vertices
                continue
            for other, more, arc_m in reversed(arcs[vertices[-1]]):
                if other in to_go and other not in vertices:
                    so_far, rest = (branches + more, length_m + arc_m), to_go[other]
                    bound = (so_far[0] + rest[0], round(so_far[1] + rest[1], 2))
                    heapq.heappush(queue, (*bound, -next(tickets), *so_far, (*vertices, other)))

    def _costs_to(self, place: Place, backward: bool, electric: bool) -> dict[int, _Cost]:
        key = (place.starts if backward else place.ends, backward, electric)
        if key not in self._costs:
            costs = self._costs[key] = {}
            arcs = self._arcs_of(not backward, electric)
            queue = [(0, 0.0, vertex) for vertex in sorted(key[0])]
            while queue:
                branches, length_m, vertex = heapq.heappop(queue)
                if vertex not in costs:
                    costs[vertex] = (branches, length_m)
                    for other, more, arc_m in arcs[vertex]:
                        heapq.heappush(queue, (branches + more, length_m + arc_m, other))
        return self._costs[key]

    def _arcs_of(self, backward: bool, electric: bool) -> Sequence[list[tuple[int, int, float]]]:
        if (backward, electric) not in self._arcs:
            graph, segments = self.derived.graph, self.derived.net.segments
            arcs = self._arcs[backward, electric] = [[] for _ in graph.onward]
            for arc in (arc for leaving in graph.onward for arc in leaving):
                if not electric or segments[segment_of(arc.tail)].line.electrified:
                    first, second = (arc.head, arc.tail) if backward else (arc.tail, arc.head)
                    arcs[first].append((second, arc.branches, arc.length_m))
        return self._arcs[backward, electric]


def straightness(path: Path) -> tuple[int, int, int, int, float]:
    """Less is straighter, by the rule that gives a row its movement."""
    return path.shunts, path.reversals, path.irregular, path.branches, round(path.length_m, 1)
