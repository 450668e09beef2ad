"""The tracknet of Narayanan and Rangaraj: directed arcs, reversals, and the conflict list.

Vertex `s` is a train about to take step `s`. One more vertex for each end of track is a train
that has arrived there. An arc runs a step and crosses the node at its end, so a segment that
leads to a facing switch lies under several arcs. Primitives are combined by the vertices that
they have in common.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from railcap_gui.tracknet.primitives import Primitive, cut_into_primitives
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Node, SignalPlace, Topology

ArcConflictKind = Literal["same segment", "opposite directions", "switch", "diamond"]


class Arc(Struct, frozen=True):
    tail: int
    head: int
    length_m: float
    branches: int
    rank: int
    """0 for the straightest way on, 1 for the next."""
    stretch: tuple[int, ...] = ()
    """For a reversal, the steps that are run out and then back."""


class RoutePart(Struct, frozen=True):
    """Arcs in a row, from one place where routes may come together to the next."""

    tail: int
    head: int
    length_m: float
    branches: int
    last: Arc
    number: int


class ArcConflict(NamedTuple):
    first: Arc
    second: Arc
    kind: ArcConflictKind


class Tracknet:
    def __init__(self, net: Topology) -> None:
        self.net = net
        self.step_count = 2 * len(net.segments)
        self.end_nodes = [node for node in net.nodes if len(node.legs) == 1]
        self.sink = {node.index: self.step_count + i for i, node in enumerate(self.end_nodes)}
        """The vertex for arriving at each end of track, by node."""
        self.onward: list[tuple[Arc, ...]] = [()] * (self.step_count + len(self.sink))
        """The arcs without reversal that leave each vertex, straightest first."""
        for node in net.nodes:
            self._add_arcs(node)
        self.signal_at: dict[int, SignalPlace] = {
            self.sink[place.node] if place.leaving is None else place.leaving: place
            for place in net.signals
        }

    def _add_arcs(self, node: Node) -> None:
        net = self.net
        for leg in node.legs:
            if not net.allows(step := reverse(leg)):
                continue
            length_m = net.segment(step).length_m
            if not node.passages:
                self.onward[step] = (Arc(step, self.sink[node.index], length_m, 0, 0),)
                continue
            ways = [
                (way.branches, way.turn_deg, way.first + way.second - leg)
                for way in node.passages
                if leg in (way.first, way.second)
            ]
            if len(ways) == 2 and ways[0][0] != ways[1][0]:
                ways.sort()
            elif len(ways) > 1:
                ways.sort(key=lambda way: (way[0], round(way[1], 2), self.line_name(way[2])))
            # A signal at the start of one-way track must still be reachable, to end a route there.
            self.onward[step] = tuple(
                [
                    Arc(step, head, length_m, branches, rank)
                    for rank, (branches, _, head) in enumerate(ways)
                    if node.kind == "joint" or net.allows(head)
                ]
            )

    @cached_property
    def primitives(self) -> list[Primitive]:
        return cut_into_primitives(self.net)

    def primitive_of(self, arc: Arc) -> int:
        """A reversal belongs where it comes back over its switch."""
        return self._primitive_of[reverse(arc.tail) if arc.stretch else arc.tail]

    @cached_property
    def _primitive_of(self) -> dict[int, int]:
        return {step: number for number, one in enumerate(self.primitives) for step in one.steps}

    def preference(self, arc: Arc) -> tuple[int, float, str]:
        """Chooses between equally good ways to one vertex: the one that arrives straighter.

        Nothing here changes when a drawing is moved, turned, mirrored or drawn in another order.
        """
        line = self.line_name(min(arc.tail, self.step_count - 1))
        return arc.branches, round(arc.length_m, 2), line

    def branches(self, steps: Sequence[int]) -> int:
        return sum(
            arc.branches for a, b in pairwise(steps) for arc in self.onward[a] if arc.head == b
        )

    def line_name(self, step: int) -> str:
        return self.net.segment(step).line.name

    @cached_property
    def reversals(self) -> dict[int, tuple[Arc, ...]]:
        """By vertex: run the track beyond a switch, and come back over the switch."""
        net = self.net
        found = {}
        for node in net.nodes:
            if not node.is_junction or node.kind == "diamond":
                continue
            for leg in node.legs:
                stretch = tuple(net.plain_run(leg, across_diamonds=True))
                if net.allows(leg) and net.allows(reverse(leg)):
                    stretch = self._two_way_part(stretch)
                    length_m = 2 * net.length_m(stretch)
                    found[leg] = tuple(
                        replace(back, tail=leg, length_m=length_m, stretch=stretch)
                        for back in self.onward[reverse(leg)]
                    )
        return found

    def _two_way_part(self, steps: tuple[int, ...]) -> tuple[int, ...]:
        both = [self.net.segment(step).line.direction == "both" for step in steps]
        return steps if all(both) else steps[: both.index(False)]

    def arcs(self) -> Iterator[Arc]:
        for leaving in (*self.onward, *self.reversals.values()):
            yield from leaving

    @cached_property
    def conflict_list(self) -> list[ArcConflict]:
        """Every pair of arcs that two trains cannot hold at once."""
        net = self.net
        on_segment: dict[int, list[Arc]] = {}
        on_node: dict[int, list[Arc]] = {}
        for arc in self.arcs():
            steps = arc.stretch or (arc.tail,)
            for step in steps:
                on_segment.setdefault(segment_of(step), []).append(arc)
            # A reversal crosses the switch behind it, and any diamond on its stretch.
            crossed = map(net.start_node, steps) if arc.stretch else [net.end_node(arc.tail)]
            for node in crossed:
                if node.is_junction:
                    on_node.setdefault(node.index, []).append(arc)
        found: dict[frozenset[Arc], ArcConflict] = {}
        for arcs in on_segment.values():
            for first, second in _pairs(arcs):
                opposed = first.tail == reverse(second.tail)
                kind: ArcConflictKind = "opposite directions" if opposed else "same segment"
                found.setdefault(frozenset((first, second)), ArcConflict(first, second, kind))
        for index, arcs in on_node.items():
            kind = "switch" if net.nodes[index].kind == "switch" else "diamond"
            for first, second in _pairs(arcs):
                found.setdefault(frozenset((first, second)), ArcConflict(first, second, kind))
        return list(found.values())


def _pairs(arcs: list[Arc]) -> Iterator[tuple[Arc, Arc]]:
    return ((a, b) for i, a in enumerate(arcs) for b in arcs[i + 1 :] if a != b)
