"""The track as the file has it: nodes, and the legs that leave each of them."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from railcap_gui.errors import InputError
from railcap_gui.files.limits import MAX_ENDS_AT_ONE_POINT
from railcap_gui.files.osm.extract import Tags, Way
from railcap_gui.layout.geometry import angle_deg, heading_deg
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.contacts import SHARPEST_TURN_DEG

# Neighbouring nodes this close are one node: the drawing could not keep them apart.
_SAME_NODE_M = 0.25
_NO_TAGS: Tags = {}

Pair = tuple[int, int]


class Leg(NamedTuple):
    way: Way
    forward: bool
    """Whether it leaves the node in the direction of its way."""


class Network:
    """A leg is known by the neighbouring node that it leads to."""

    def __init__(self, ways: list[Way], at: dict[int, Point], tags: dict[int, Tags]) -> None:
        self.at = at
        self._tags = tags
        self.legs: dict[int, dict[int, Leg]] = {}
        self.doubled: dict[int, int] = {}
        """Ways that run over track that is there already, each with a node where it does."""
        short = []
        for way in ways:
            out, back = Leg(way, True), Leg(way, False)
            for a, b in pairwise(way.nodes):
                if a == b or a not in at or b not in at:
                    continue
                if b in self.legs.setdefault(a, {}):
                    self.doubled.setdefault(way.id, a)
                    continue
                self.legs[a][b] = out
                self.legs.setdefault(b, {})[a] = back
                if math.dist(at[a], at[b]) < _SAME_NODE_M:
                    short.append((a, b))
        for a, b in short:
            if b in self.legs.get(a, ()):
                self._merge(*sorted((a, b), key=lambda node: -len(self.legs[node])))
        for node, legs in self.legs.items():
            if len(legs) > MAX_ENDS_AT_ONE_POINT:
                cause = f"{len(legs)} tracks meet, and the limit is {MAX_ENDS_AT_ONE_POINT}"
                raise InputError(cause, place=f"node {node}")
        self.through = {n: self._through(n) for n, legs in self.legs.items() if len(legs) > 2}
        """For each junction, the legs that continue each other, both ways round."""
        self.tagged = [(node, tags[node]) for node in sorted(tags.keys() & self.legs.keys())]
        self.free = [node for node, legs in self.legs.items() if len(legs) == 1]

    def tags(self, node: int) -> Tags:
        return self._tags.get(node, _NO_TAGS)

    def edges(self) -> Iterator[Pair]:
        return ((a, b) for a, legs in self.legs.items() for b, leg in legs.items() if leg.forward)

    def heading_deg(self, node: int, towards: int) -> float:
        return heading_deg(self.at[node], self.at[towards])

    def length_m(self, path: list[int]) -> float:
        points = [self.at[node] for node in path]
        return sum(map(math.dist, points, points[1:]))

    def by_way(self, path: list[int]) -> list[tuple[Way, list[int]]]:
        """A path cut where it passes from one way to the next."""
        ways = [self.legs[a][b].way for a, b in pairwise(path)]
        cuts = [0, *(i for i in range(1, len(ways)) if ways[i] is not ways[i - 1]), len(ways)]
        return [(ways[start], path[start : end + 1]) for start, end in pairwise(cuts)]

    def turn_deg(self, node: int, pair: Pair) -> float:
        return 180 - angle_deg(self.heading_deg(node, pair[0]), self.heading_deg(node, pair[1]))

    def passable(self, node: int) -> list[Pair]:
        pairs = combinations(self.legs[node], 2)
        return [pair for pair in pairs if self.turn_deg(node, pair) < SHARPEST_TURN_DEG]

    def crossing(self, node: int) -> list[Pair]:
        """The tracks that cross here, each leg with the opposite one. Empty if none do."""
        around = sorted(self.legs[node], key=lambda leg: self.heading_deg(node, leg))
        half = len(around) // 2
        if half < 2 or len(around) % 2:
            return []
        pairs = list(zip(around[:half], around[half:], strict=True))
        return pairs if all(self.turn_deg(node, p) < SHARPEST_TURN_DEG for p in pairs) else []

    def plain_run(self, node: int, towards: int) -> list[int]:
        """The nodes from here to the next junction or free end."""
        path = [node, towards]
        while len(legs := self.legs[path[-1]]) == 2 and path[-1] != node:
            first, second = legs
            path.append(second if first == path[-2] else first)
        return path

    def strands(self) -> list[list[int]]:
        """All the track, as the longest paths that go straight on at every junction."""
        strands = []
        done: set[Pair] = set()
        for a, b in self.edges():
            if (a, b) in done:
                continue
            done.update(((a, b), (b, a)))
            path = [b, a]
            for _ in range(2):
                path.reverse()
                while (onward := self._onward(*path[-2:])) is not None:
                    if (path[-1], onward) in done:
                        break
                    done.update(((path[-1], onward), (onward, path[-1])))
                    path.append(onward)
            strands.append(path[::-1])
        return strands

    def _onward(self, before: int, node: int) -> int | None:
        legs = self.legs[node]
        if len(legs) == 2:
            first, second = legs
            return second if first == before else first
        return self.through[node].get(before) if len(legs) > 2 else None

    def _through(self, node: int) -> dict[int, int]:
        legs = self.legs[node]

        def rank(pair: Pair) -> tuple[int, float]:
            sideways = sum(legs[leg].way.tags.get("service") == "crossover" for leg in pair)
            return sideways == 1, self.turn_deg(node, pair)

        pairs = self.crossing(node) or sorted(self.passable(node), key=rank)[:1]
        return {a: b for pair in pairs for a, b in (pair, pair[::-1])}

    def _merge(self, kept: int, gone: int) -> None:
        for other, leg in self.legs.pop(gone).items():
            back = self.legs[other].pop(gone)
            if other != kept and other not in self.legs[kept]:
                self.legs[kept][other], self.legs[other][kept] = leg, back
            if not self.legs[other] and other != kept:
                del self.legs[other]
        if not self.legs[kept]:
            del self.legs[kept]
        if gone in self._tags:
            self._tags[kept] = self._tags[gone] | self.tags(kept)
