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

from railcap_gui.tracknet.primitives import Primitive, cut_into_primitives
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import SignalPlace, Topology

ArcConflictKind = Literal["same segment", "opposite directions", "switch", "diamond"]


class Arc(NamedTuple):
    tail: int
    head: int
    length_m: float
    branches: int
    rank: int
    """0 for the straightest way on, 1 for the next."""
    primitive: int
    stretch: tuple[int, ...] = ()
    """For a reversal, the steps that are run out and then back."""


class ArcConflict(NamedTuple):
    first: Arc
    second: Arc
    kind: ArcConflictKind


class Tracknet:
    def __init__(self, net: Topology) -> None:
        self.net = net
        self.step_count = 2 * len(net.segments)
        self.primitives: list[Primitive] = cut_into_primitives(net)
        self.end_nodes = [node for node in net.nodes if len(node.legs) == 1]
        self.sink = {node.index: self.step_count + i for i, node in enumerate(self.end_nodes)}
        """The vertex for arriving at each end of track, by node."""
        self.onward: list[tuple[Arc, ...]] = [()] * (self.step_count + len(self.sink))
        """The arcs without reversal that leave each vertex, straightest first."""
        for number, primitive in enumerate(self.primitives):
            for step in primitive.steps:
                if net.allows(step):
                    self.onward[step] = self._arcs_after(step, number)
        self.signal_at: dict[int, SignalPlace] = {
            self.sink[place.node] if place.leaving is None else place.leaving: place
            for place in net.signals
        }

    def _arcs_after(self, step: int, primitive: int) -> tuple[Arc, ...]:
        net = self.net
        node, length_m = net.end_node(step), net.segment(step).length_m
        if not node.passages:
            return (Arc(step, self.sink[node.index], length_m, 0, 0, primitive),)
        ways = [
            (way, way.second if way.first == reverse(step) else way.first)
            for way in node.passages
            if reverse(step) in (way.first, way.second)
        ]
        if len(ways) > 1:
            ways.sort(key=lambda w: (w[0].branches, round(w[0].turn_deg, 2), self.line_name(w[1])))
        # A signal at the start of one-way track must still be reachable, to end a route there.
        return tuple(
            Arc(step, head, length_m, way.branches, rank, primitive)
            for rank, (way, head) in enumerate(ways)
            if net.allows(head) or node.kind == "joint"
        )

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
                        back._replace(tail=leg, length_m=length_m, stretch=stretch)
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
