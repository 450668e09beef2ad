"""Cuts the topology into the primitives of Narayanan and Rangaraj.

A primitive is a crossover with a stretch of each of its two lines, or a line that no crossover
touches. Real layouts add two kinds that the paper does not need: a lone turnout, and a slip.
Lines are cut half way between neighbouring switches.
"""

from typing import Literal

from msgspec import Struct, field

from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Topology

PrimitiveKind = Literal["crossover", "turnout", "slip", "line"]


class Primitive(Struct):
    kind: PrimitiveKind
    nodes: list[int]
    """Its switches."""
    steps: list[int] = field(default_factory=list)
    """The steps that end in it. It owns the second half of each, and the arcs that begin so."""


def cut_into_primitives(net: Topology) -> list[Primitive]:
    straight_on = {}
    for node in net.nodes:
        for way in node.passages:
            if way.through:
                straight_on[reverse(way.first)] = way.second
                straight_on[reverse(way.second)] = way.first
    strands = _strands(len(net.segments), straight_on)

    primitives: list[Primitive] = []
    owner: dict[int, int] = {}

    def add(kind: PrimitiveKind, nodes: list[int], steps: list[int]) -> None:
        for node in nodes:
            steps = steps + [
                reverse(leg) for leg in net.nodes[node].legs if reverse(leg) in straight_on
            ]
        for step in steps:
            owner.setdefault(step, len(primitives))
        primitives.append(Primitive(kind, nodes))

    for strand in strands:
        arrivals = [step for step in (reverse(strand[0]), strand[-1]) if step not in straight_on]
        branches = [step for step in arrivals if net.end_node(step).is_junction]
        plain = all(net.end_node(step).kind in ("joint", "diamond") for step in strand[:-1])
        if len(branches) == 2 and plain:
            add("crossover", [net.end_node(step).index for step in branches], branches)
        else:
            for step in branches:
                add("turnout", [net.end_node(step).index], [step])
    for node in net.nodes:
        if node.kind in ("single_slip", "double_slip"):
            add("slip", [node.index], [])

    for strand in strands:
        halves = [half for step in strand for half in (reverse(step), step)]
        if not any(half in owner for half in halves):
            add("line", [], halves[:1])
        _spread(net, halves, owner)
    for step in range(2 * len(net.segments)):
        primitives[owner[step]].steps.append(step)
    return primitives


def _strands(segments: int, straight_on: dict[int, int]) -> list[list[int]]:
    """The paper's lines and crossovers: track followed straight on, however it was drawn."""
    strands = []
    seen: set[int] = set()
    steps = range(2 * segments)
    # Strands with an end first; what is left over are rings.
    for first in (*(step for step in steps if reverse(step) not in straight_on), *steps):
        strand = []
        step: int | None = first
        while step is not None and segment_of(step) not in seen:
            seen.add(segment_of(step))
            strand.append(step)
            step = straight_on.get(step)
        if strand:
            strands.append(strand)
    return strands


def _spread(net: Topology, halves: list[int], owner: dict[int, int]) -> None:
    """Gives each half segment of a strand to the nearest primitive along it."""
    nearest: dict[int, tuple[float, int]] = {}
    for order in (halves, halves[::-1]):
        distance_m, current = 0.0, None
        for half in order:
            if half in owner:
                distance_m, current = 0.0, owner[half]
            elif current is not None:
                distance_m += net.segment(half).length_m / 2
                nearest[half] = min(nearest.get(half, (distance_m, current)), (distance_m, current))
    owner.update((half, primitive) for half, (_, primitive) in nearest.items())
