"""The track as the file has it: nodes, and the legs that leave each of them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cached_property
from itertools import combinations, compress, count, filterfalse
from operator import getitem, itemgetter
from typing import NamedTuple

from railcap_gui.errors import InputError
from railcap_gui.files.limits import MAX_ENDS_AT_ONE_POINT
from railcap_gui.files.map_tags import Tags, label
from railcap_gui.files.osm.draft import Draft
from railcap_gui.files.osm.extract import Way
from railcap_gui.layout.geometry import Polyline, angle_deg, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.contacts import SHARPEST_TURN_DEG

# Neighbouring nodes this close are one node: the drawing could not keep them apart.
_SAME_NODE_M = 0.25
BEHIND_BUFFER_M = 50.0
"""A buffer stop this near to a free end closes it."""
_NO_TAGS: Tags = {}

Pair = tuple[int, int]


class WayEnd(NamedTuple):
    way: Way
    forward: bool
    """Whether it leaves the node in the direction of its way."""


class Strand:
    """A longest path that goes straight on at every junction."""

    def __init__(self, number: int, nodes: list[int], net: "Network") -> None:
        self.number = number
        self.nodes = nodes
        self.legs: list[WayEnd] = list(map(getitem, map(net.legs.__getitem__, nodes), nodes[1:]))
        self.ways: list[Way] = list(map(itemgetter(0), self.legs))
        self.shape = Polyline(tuple(map(net.at.__getitem__, nodes)))
        self.junctions = list(compress(count(), map(net.through.__contains__, nodes)))
        """Their indices."""

    def indices(self, start_m: float, end_m: float) -> range:
        """Of the nodes between two offsets."""
        offsets = self.shape.offsets_m
        return range(bisect_left(offsets, start_m), bisect_right(offsets, end_m))


class Stretch(NamedTuple):
    strand: Strand
    start_m: float
    end_m: float

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m

    @property
    def points(self) -> tuple[Point, ...]:
        return self.strand.shape.part(self.start_m, self.end_m)

    @property
    def edges(self) -> range:
        """Each is known by the index of its first node."""
        shape = self.strand.shape
        return range(shape.index_at(self.start_m + 1e-3), shape.index_at(self.end_m - 1e-3) + 1)

    def shared_m(self, other: "Stretch") -> float:
        if self.strand is not other.strand:
            return 0.0
        return max(min(self.end_m, other.end_m) - max(self.start_m, other.start_m), 0.0)


class Network:
    """A leg is known by the neighbouring node that it leads to."""

    def __init__(self, ways: list[Way], at: dict[int, Point], tags: dict[int, Tags]) -> None:
        self.at = at
        self.ways = ways
        self._own_tags = tags
        self._tags = dict(tags)
        self._turns: dict[int, dict[Pair, float]] = {}
        self._merged: dict[int, int] = {}
        self._lost_legs: dict[int, list[WayEnd]] = {}
        self.legs: dict[int, dict[int, WayEnd]] = {}
        self.doubled: dict[int, int] = {}
        """Ways that run over track that is there already, each with a node where it does."""
        self.broken: set[int] = set()
        """Ways of which the file lacks some nodes."""
        short = self._link(ways)
        for node in {node for pair in short for node in pair}:
            self._lost_legs[node] = list(self.legs[node].values())
        for a, b in short:
            if b in self.legs.get(a, ()):
                self._merge(*sorted((a, b), key=lambda node: -len(self.legs[node])))
        special = {node: len(legs) for node, legs in self.legs.items() if len(legs) != 2}
        for node, legs in special.items():
            if legs > MAX_ENDS_AT_ONE_POINT:
                cause = f"{legs} tracks meet, and the limit is {MAX_ENDS_AT_ONE_POINT}"
                raise InputError(cause, place=f"node {node}")
        self.through = {node: self._through(node) for node, legs in special.items() if legs > 2}
        """For each junction, the legs that continue each other, both ways round."""
        alike: dict[int, list[int]] = {}
        for node in filter(at.__contains__, tags):
            alike.setdefault(id(tags[node]), []).append(node)
        self._tagged = [(tags[nodes[0]], nodes) for nodes in alike.values()]
        self.free = [node for node, legs in special.items() if legs == 1]
        self.strands = [Strand(number, path, self) for number, path in enumerate(self._paths())]

    def _link(self, ways: list[Way]) -> list[Pair]:
        """Returns the neighbours that are too close to be kept apart."""
        at, legs, short = self.at, self.legs, []
        for way in ways:
            out, back = WayEnd(way, True), WayEnd(way, False)
            a, start, own = 0, None, None
            for b in way.nodes:
                end, other = at.get(b), legs.get(b)
                if not end:
                    self.broken.add(way.id)
                elif start and a != b:
                    if own is None:
                        own = legs[a] = {}
                    if b in own:
                        self.doubled.setdefault(way.id, a)
                    else:
                        own[b] = out
                        if other is None:
                            other = legs[b] = {a: back}
                        else:
                            other[a] = back
                        if math.dist(start, end) < _SAME_NODE_M:
                            short.append((a, b))
                a, start, own = b, end, other
        return short

    def tags(self, node: int) -> Tags:
        """With those of the nodes that were too close to be kept apart from it."""
        return self._tags.get(node, _NO_TAGS)

    def tagged(self, wanted: Callable[[Tags], bool]) -> list[tuple[int, Tags]]:
        """Nodes of the file, on the track or not. Those that share their tags are tested once."""
        found = {node: tags for tags, nodes in self._tagged if wanted(tags) for node in nodes}
        return sorted(found.items())

    def own_tags(self, node: int) -> Tags:
        return self._own_tags.get(node, _NO_TAGS)

    def on_track(self, node: int) -> int | None:
        """The node of the track that stands for one of the file."""
        while node in self._merged:
            node = self._merged[node]
        return node if node in self.legs else None

    def leave_off_track(self, what: str, node: int, draft: Draft) -> None:
        which = label(self.own_tags(node), "name", "ref") or f"node {node}"
        draft.leave_out(what, "they are not on track that is taken", which, self.at[node])

    def place_of(self, node: int) -> tuple[Strand, int]:
        """Of a tagged node on the track: a strand through it, and its index there."""
        return self._places[self.on_track(node)]

    @cached_property
    def _places(self) -> dict[int | None, tuple[Strand, int]]:
        places: dict[int | None, tuple[Strand, int]] = {}
        for strand in self.strands:
            for index in compress(count(), map(self._tags.__contains__, strand.nodes)):
                if (node := strand.nodes[index]) not in places or 0 < index < len(strand.legs):
                    places[node] = strand, index
        return places

    def way_runs_along_strand(self, node: int) -> bool:
        """Where two ways meet at a tagged node, the one that starts there counts."""
        strand, index = self.place_of(node)
        sides = [*strand.legs[index : index + 1], *strand.legs[max(index - 1, 0) : index]]
        own = {leg.way.id for leg in self._lost_legs.get(node, ())}
        return next((leg for leg in sides if leg.way.id in own), sides[0]).forward

    def track_numbers(self, along: list[Stretch]) -> dict[str, float]:
        """The operating numbers, each with the metres for which it holds."""
        lengths: dict[str, float] = {}
        for part in along:
            offsets = part.strand.shape.offsets_m
            for i in part.edges:
                if number := label(part.strand.ways[i].tags, "railway:track_ref"):
                    edge_m = part.shared_m(Stretch(part.strand, offsets[i], offsets[i + 1]))
                    lengths[number] = lengths.get(number, 0.0) + edge_m
        return lengths

    def in_line(self, first: list[Stretch], second: list[Stretch], reach_m: float) -> bool:
        """Whether a train runs from one onto the other within this distance, without reversing."""
        goal = {frozenset(p.strand.nodes[i : i + 2]) for p in second for i in p.edges}
        waiting = []
        for part in first:
            nodes, offsets, edges = part.strand.nodes, part.strand.shape.offsets_m, part.edges
            for i in edges:
                waiting.append((nodes[i + 1], nodes[i], part.start_m - offsets[i]))
                waiting.append((nodes[i], nodes[i + 1], offsets[i + 1] - part.end_m))
        seen = set()
        for before, node, run_m in waiting:
            if frozenset((before, node)) in goal:
                return True
            for leg in self.legs[node] if run_m < reach_m else ():
                if leg == before or (node, leg) in seen:
                    continue
                if node not in self.through or self.turn_deg(node, (before, leg)) < 90:
                    seen.add((node, leg))
                    waiting.append((node, leg, run_m + math.dist(self.at[node], self.at[leg])))
        return False

    def heading_deg(self, node: int, towards: int) -> float:
        return heading_deg(self.at[node], self.at[towards])

    def length_m(self, path: list[int]) -> float:
        points = list(map(self.at.__getitem__, path))
        return sum(map(math.dist, points, points[1:]))

    def turn_deg(self, node: int, pair: Pair) -> float:
        return 180 - angle_deg(self.heading_deg(node, pair[0]), self.heading_deg(node, pair[1]))

    def passable(self, node: int) -> list[Pair]:
        return [pair for pair, deg in self._turns_deg(node).items() if deg < SHARPEST_TURN_DEG]

    def crossing(self, node: int) -> list[Pair]:
        """The tracks that cross here, each leg with the opposite one. Empty if none do."""
        half, odd = divmod(len(self.legs[node]), 2)
        if half < 2 or odd:
            return []
        around = sorted(self.legs[node], key=lambda leg: self.heading_deg(node, leg))
        pairs = list(zip(around[:half], around[half:], strict=True))
        return pairs if all(self.turn_deg(node, p) < SHARPEST_TURN_DEG for p in pairs) else []

    def plain_run(self, node: int, towards: int) -> list[int]:
        """The nodes from here to the next junction or free end."""
        path = [node, towards]
        while len(legs := self.legs[path[-1]]) == 2 and path[-1] != node:
            first, second = legs
            path.append(second if first == path[-2] else first)
        return path

    def _paths(self) -> list[list[int]]:
        paths = []
        plain: set[int] = set()
        """Nodes that have no further path."""
        done: set[Pair] = set()
        for a, legs in self.legs.items():
            for b, leg in () if a in plain else legs.items():
                if leg.forward and (a, b) not in done:
                    path = [a, b]
                    if not self._extend(path):
                        path.reverse()
                        self._extend(path)
                        path.reverse()
                    paths.append(path)
                    plain.update(filterfalse(self.through.__contains__, path))
                    for i in compress(count(), map(self.through.__contains__, path)):
                        done.update([(path[i], other) for other in path[max(i - 1, 0) : i + 2]])
                    if a in plain:
                        break
        return paths

    def _extend(self, path: list[int]) -> bool:
        """Goes straight on from its last node. True if that closes a ring."""
        legs, through = self.legs, self.through
        (first, second), (before, node) = path[:2], path[-2:]
        while True:
            if len(own := legs[node]) == 2:
                onward, other = own
                if onward == before:
                    onward = other
            elif before in through.get(node, ()):
                onward = through[node][before]
            else:
                return False
            if node == first and onward == second:
                return True
            path.append(onward)
            before, node = node, onward

    def _through(self, node: int) -> dict[int, int]:
        legs = self.legs[node]
        pairs = self.crossing(node) if len(legs) > 3 else []
        if not pairs:
            sideways = {
                leg: way.tags.get("service") == "crossover" for leg, (way, _) in legs.items()
            }
            ranked = [
                (sideways[a] != sideways[b], turn_deg, number, (a, b))
                for number, ((a, b), turn_deg) in enumerate(self._turns_deg(node).items())
                if turn_deg < SHARPEST_TURN_DEG
            ]
            pairs = [min(ranked)[-1]] if ranked else []
        return {a: b for pair in pairs for a, b in (pair, pair[::-1])}

    def _turns_deg(self, node: int) -> dict[Pair, float]:
        if node in self._turns:
            return self._turns[node]
        at = self.at
        headings = [(leg, heading_deg(at[node], at[leg])) for leg in self.legs[node]]
        turns = self._turns[node] = {
            (a, b): 180 - angle_deg(one, other)
            for (a, one), (b, other) in combinations(headings, 2)
        }
        return turns

    def _merge(self, kept: int, gone: int) -> None:
        for other, leg in self.legs.pop(gone).items():
            back = self.legs[other].pop(gone)
            if other != kept and other not in self.legs[kept]:
                self.legs[kept][other], self.legs[other][kept] = leg, back
            if not self.legs[other] and other != kept:
                del self.legs[other]
        if not self.legs[kept]:
            del self.legs[kept]
        self._merged[gone] = kept
        if gone in self._tags:
            self._tags[kept] = self._tags[gone] | self.tags(kept)
