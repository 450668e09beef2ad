"""Sections of track, and from when to when a train holds each.

A **section** is a switch or crossing, or the plain track between two of them, signals or ends.
A **lock** is what two trains cannot hold at once: a section, or one direction of an overlap.
"""

from collections.abc import Iterable
from typing import NamedTuple

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.names import unique
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.tracknet.unions import Unions
from railcap_gui.traffic.blocking import Timer, Timing
from railcap_gui.traffic.movements import Movement

_LONG_S = 2.0**20
"""A dwell so long that it plainly parts what comes before it from what comes after."""


class Hold(NamedTuple):
    lock: int
    start_s: float
    end_s: float
    stage: int = 0


class Stay(NamedTuple):
    """A hold of a stopping train, for any dwell. Each time counts from arrival or departure."""

    lock: int
    start_s: float
    end_s: float
    starts_late: bool
    """Whether it counts from the departure."""
    ends_late: bool


class Sections:
    def __init__(self, derived: Derived) -> None:
        net = derived.net
        self._overlaps = derived.has_overlaps
        signals = {place.node: place.name for place in net.signals}
        unions = Unions(len(net.segments))
        ends: dict[int, str] = {}
        for node in net.nodes:
            if node.kind == "joint" and node.index not in signals:
                unions.join(segment_of(node.legs[0]), segment_of(node.legs[-1]))
            else:
                ends[node.index] = node.label if node.is_junction else node.name
        ends |= {node: name for node, name in signals.items() if not ends[node]}
        tracks = {segment_of(step): track.name for track in net.tracks for step in track.steps}
        self.of: dict[int, int] = {}
        """The section of each resource."""
        self.names: list[str] = []
        self.resources: list[list[int]] = []
        taken: set[str] = set()
        named = [(node.label, [~node.index]) for node in net.nodes if node.is_junction]
        for group in unions.groups():
            bounds = [ends[n] for s in group for n in net.segments[s].nodes if n in ends]
            name = " to ".join(bounds) or net.segments[group[0]].line.name
            named.append((f"track {tracks[group[0]]}" if group[0] in tracks else name, group))
        for name, resources in named:
            self.of |= dict.fromkeys(resources, len(self.names))
            self.names.append(unique(name, taken))
            self.resources.append(resources)
        self.lock_count = len(self.names) + 3 * len(net.segments) * self._overlaps

    def section(self, lock: int) -> int:
        return lock if lock < len(self.names) else self.of[(lock - len(self.names)) // 3]

    def name(self, lock: int) -> str:
        return self.names[self.section(lock)]

    def holds(self, timing: Timing) -> list[Hold]:
        """One for each lock and stage, in the same order for every timing of a movement."""
        spans = [(self.of[b.resource], b) for b in timing.blocks]
        if self._overlaps:
            # An overlap keeps out only what opposes it: a route the other way, or an overlap.
            first = len(self.names)
            plain = (b for b in timing.blocks if b.resource >= 0)
            spans += [(first + 3 * b.resource + 1 - b.step % 2, b) for b in plain]
            spans += [
                (first + 3 * b.resource + n, b) for b in timing.overlaps for n in (b.step % 2, 2)
            ]
        found: dict[tuple[int, int], Hold] = {}
        for lock, (_, start_s, end_s, stage, _) in spans:
            if old := found.get((lock, stage)):
                start_s, end_s = min(start_s, old.start_s), max(end_s, old.end_s)
            found[lock, stage] = Hold(lock, start_s, end_s, stage)
        return list(found.values())

    def stays(self, timer: Timer, movement: Movement) -> list[Stay]:
        """Exact for every dwell that is at least as long as route setting and sighting."""
        timing = timer.timing(movement, _LONG_S)
        found = []
        for lock, *times, _ in merged(self.holds(timing)):
            start_s, end_s = (t - (timing.arrival_s or 0.0) for t in times)
            late = (start_s > _LONG_S / 2, end_s > _LONG_S / 2)
            found.append(Stay(lock, start_s - late[0] * _LONG_S, end_s - late[1] * _LONG_S, *late))
        return found


def merged(holds: Iterable[Hold]) -> list[Hold]:
    """Joins the holds of one lock that overlap in time."""
    found: list[Hold] = []
    for hold in sorted(holds):
        if found and found[-1].lock == hold.lock and hold.start_s <= found[-1].end_s:
            found[-1] = found[-1]._replace(end_s=max(hold.end_s, found[-1].end_s))
        else:
            found.append(hold)
    return found
