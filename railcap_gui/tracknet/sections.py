"""Track sections: the units that one train at a time may hold.

A section is a switch or crossing, or the plain track between two of them, signals or ends. So it
does not matter where a line was cut in the drawing.

An overlap keeps out only what opposes it: a route the other way, or another overlap. Where a layout
has overlaps, each plain section therefore has three **shadows**, which are numbered after the real
sections and are held like them.
"""

from collections.abc import Sequence

from railcap_gui.tracknet.names import natural_key, unique
from railcap_gui.tracknet.steps import Step, reverse, segment_of, steps_on
from railcap_gui.tracknet.topology import Topology

_SHADOWS = 3


class TrackSections:
    def __init__(self, net: Topology, overlaps: bool) -> None:
        self.has_overlaps = overlaps
        self.of: dict[int, int] = {}
        """The section of each resource."""
        self.names: list[str] = []
        self.resources: list[list[int]] = []
        self._onward: set[Step] = set()
        """For each section, the steps that run it in one of its two directions."""
        self._net = net
        self._ends = {place.node: place.name for place in net.signals}
        self._ends |= {
            node.index: name
            for node in net.nodes
            if node.kind != "joint"
            if (name := node.label if node.is_junction else node.name)
            or node.index not in self._ends
        }
        taken: set[str] = set()
        for node in net.nodes:
            if node.is_junction:
                self._add(unique(node.label, taken), [~node.index])
        tracks = {segment_of(step): track.name for track in net.tracks for step in track.steps}
        for segment in range(len(net.segments)):
            if segment not in self.of:
                steps = self._stretch(steps_on(segment)[0])
                self._onward.update(steps)
                name = f"track {tracks[segment]}" if segment in tracks else self._name(steps)
                self._add(unique(name, taken), [segment_of(step) for step in steps])
        self.count = len(self.names) * (1 + _SHADOWS * overlaps)
        """With the shadows."""

    def _add(self, name: str, resources: list[int]) -> None:
        self.of |= dict.fromkeys(resources, len(self.names))
        self.names.append(name)
        self.resources.append(resources)

    def _stretch(self, step: Step) -> list[Step]:
        sides: list[list[Step]] = [[], []]
        for side, first in zip(sides, (reverse(step), step), strict=True):
            for other in self._net.plain_run(first):
                side.append(other)
                if self._net.end_node(other).index in self._ends:
                    break
        return list(dict.fromkeys([*map(reverse, reversed(sides[0])), *sides[1]]))

    def _name(self, steps: list[Step]) -> str:
        net = self._net
        nodes = net.start_node(steps[0]).index, net.end_node(steps[-1]).index
        bounds = [self._ends[node] for node in nodes if node in self._ends]
        return " to ".join(bounds) or net.segment(steps[0]).line.name

    def under(self, steps: Sequence[Step]) -> frozenset[int]:
        """Those of these steps, and of the junctions at which they end."""
        nodes = (~self._net.end_node(step).index for step in steps)
        return frozenset(self.of[r] for r in (*map(segment_of, steps), *nodes) if r in self.of)

    def is_shadow(self, section: int) -> bool:
        return section >= len(self.names)

    def real(self, section: int) -> int:
        """The section itself, or the one whose shadow it is."""
        return (section - len(self.names)) // _SHADOWS if self.is_shadow(section) else section

    def name(self, section: int) -> str:
        return self.names[self.real(section)]

    def in_words(self, section: int) -> str:
        """Its name as part of a sentence."""
        name = self.name(section)
        return f"the track from {name}" if " to " in name else name

    def route_shadow(self, step: Step) -> int:
        """What a route holds over this step besides its section. Opposing overlaps hold it too."""
        return self._first_shadow(step) + (step not in self._onward)

    def overlap_shadows(self, step: Step) -> tuple[int, int]:
        return self.route_shadow(reverse(step)), self._first_shadow(step) + 2

    def _first_shadow(self, step: Step) -> int:
        return len(self.names) + _SHADOWS * self.of[segment_of(step)]

    def in_order(self, sections: set[int]) -> list[int]:
        return sorted(sections, key=lambda section: natural_key(self.name(section)))
