"""What a run holds. A **resource** is a segment (its number) or a junction (`~node`, negative)."""

from collections.abc import Sequence

from msgspec import Struct

from railcap_gui.tracknet.graph import Tracknet
from railcap_gui.tracknet.steps import reverse, segment_of

_HAIR_M = 1e-6


class Overlap(Struct, frozen=True):
    """The track kept clear behind a signal."""

    steps: tuple[int, ...] = ()
    last_m: float = 0.0
    """How far it reaches into its last step."""


class Locks(Struct, frozen=True):
    whole: frozenset[int]
    """Resources held in full."""
    partial: tuple[tuple[int, float], ...] = ()
    """Steps held only from their start: (step, metres that stay free at their end)."""

    def __or__(self, other: "Locks") -> "Locks":
        return Locks(self.whole | other.whole, self.partial + other.partial)


def resources(graph: Tracknet, steps: Sequence[int]) -> list[int]:
    """The segments of a run and the junctions between them, in running order."""
    held = []
    for i, step in enumerate(steps):
        node = graph.net.start_node(step)
        if i and node.is_junction:
            held.append(~node.index)
        held.append(segment_of(step))
    return held


def overlap_behind(
    graph: Tracknet, vertex: int, overlap_m: float, onward: Sequence[int] = ()
) -> Overlap:
    """The overlap of the signal at a vertex: along `onward` as far as given, then straight on.

    `overlap_m` holds where the signal states none of its own.
    """
    if vertex not in graph.signal_at:
        return Overlap()
    if (own_m := graph.signal_at[vertex].signal.overlap_m) is not None:
        overlap_m = own_m
    steps: list[int] = []
    last_m = 0.0
    while overlap_m > _HAIR_M and graph.onward[vertex] and vertex not in steps:
        steps.append(vertex)
        arc = graph.onward[vertex][0]
        last_m = min(overlap_m, arc.length_m)
        overlap_m -= arc.length_m
        vertex = onward[len(steps)] if len(steps) < len(onward) else arc.head
    return Overlap(tuple(steps), last_m)


def locks_of(graph: Tracknet, steps: Sequence[int], overlap: Overlap | None = None) -> Locks:
    whole = resources(graph, steps)
    if not overlap or not overlap.steps:
        return Locks(frozenset(whole))
    last = overlap.steps[-1]
    free_m = graph.net.segment(last).length_m - overlap.last_m
    return Locks(frozenset(whole + resources(graph, overlap.steps)[:-1]), ((last, free_m),))


def shared(graph: Tracknet, first: Locks, second: Locks) -> set[int]:
    """The resources that both need. Two overlaps may share a long segment without meeting."""
    both = set(first.whole & second.whole)
    for one, other in ((first, second), (second, first)):
        both.update(segment_of(step) for step, _ in one.partial if segment_of(step) in other.whole)
    for step, free_m in first.partial:
        length_m = graph.net.segment(step).length_m
        for other_step, other_free_m in second.partial:
            if step == other_step or (
                step == reverse(other_step) and free_m + other_free_m < length_m
            ):
                both.add(segment_of(step))
    return both
