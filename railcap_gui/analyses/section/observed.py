"""What is observed on the drawing: a line, a switch area or a station track, cut into sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from railcap_gui.analyses.section.line import line_steps
from railcap_gui.analyses.section.occupations import Part
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.errors import InputError
from railcap_gui.tracknet.areas import Area, links
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Topology
from railcap_gui.traffic.inputs import Inputs

_SWITCH_SHARE = 0.006
"""A switch has no length, so the diagram gives it this share of the line on either side."""
_TICK_SHARE = 0.045


@dataclass(frozen=True, slots=True)
class Observed:
    name: str
    sections: Sequence[Part]
    resources: Sequence[tuple[int, ...]]
    """Of each section."""
    ticks: Sequence[tuple[float, str]]
    steps: tuple[int, ...] = ()
    """Of a line; an area has none."""
    offsets_m: Sequence[float] = ()
    """Along the line, at the start of each step and at the end."""

    @property
    def called(self) -> str:
        """Its name within a sentence."""
        return self.name if self.name.startswith("station track") else f"the {self.name}"


def observed(inputs: Inputs) -> Observed:
    """What the user has chosen, as a whole."""
    settings, derived = inputs.settings.get(SectionSettings), inputs.derived
    if settings.observe == "line":
        steps, first, last = line_steps(derived, settings.line)
        ends = (settings.line[0].name, settings.line[-1].name)
        name = f"line from {ends[0] or near(derived.net, steps[0])} "
        name += f"to {ends[1] or near(derived.net, reverse(steps[-1]))}"
        return line_of(derived.net, steps, name, (first, last))
    if settings.observe == "area":
        area = derived.area(settings.area)
        if area is None:
            raise InputError("choose the switch area to observe")
        return _area(derived.net, area)
    return track_of(derived, settings.track)


def node_names(net: Topology) -> dict[int, str]:
    """A name for every node that has one, the most telling where there are several."""
    names = {track.node: f"track {track.name}" for track in net.tracks}
    for place in net.signals:
        both = place.node in names and not names[place.node].startswith("track ")
        names[place.node] = f"{names[place.node]}/{place.name}" if both else place.name
    names |= {node.index: node.label for node in net.nodes if node.is_junction}
    return names | {node.index: node.name for node in net.nodes if node.is_free_end}


def near(net: Topology, step: int) -> str:
    """The name of the place where this step starts, or of the next one behind it."""
    names = node_names(net)
    nodes = [net.start_node(step), *map(net.end_node, net.plain_run(reverse(step)))]
    return next((names[n.index] for n in nodes if n.index in names), "plain track")


def line_of(
    net: Topology, steps: Sequence[int], name: str, with_ends: tuple[bool, bool]
) -> Observed:
    """Sections end at every signal and junction, and each junction is a section of its own."""
    names = node_names(net)
    nodes = [*map(net.start_node, steps), net.end_node(steps[-1])]
    offsets_m = [0.0]
    for step in steps:
        offsets_m.append(offsets_m[-1] + net.segment(step).length_m)
    signalled = {place.node for place in net.signals}
    tracks = {track.node: track for track in net.tracks}
    inner = [i for i in range(1, len(steps)) if nodes[i].is_junction or nodes[i].index in signalled]
    cuts = [0, *inner, len(steps)]
    half_m = offsets_m[-1] * _SWITCH_SHARE
    sections: list[Part] = []
    resources: list[tuple[int, ...]] = []

    def add_junction(i: int) -> None:
        if nodes[i].is_junction and {0: with_ends[0], len(steps): with_ends[1]}.get(i, True):
            sections.append(Part(nodes[i].label, offsets_m[i] - half_m, offsets_m[i] + half_m))
            resources.append((~nodes[i].index,))

    for low, high in pairwise(cuts):
        add_junction(low)
        stops = [tracks[n.index] for n in nodes[low : high + 1] if n.index in tracks]
        ends = (names.get(nodes[i].index, "plain track") for i in (low, high))
        label = f"track {stops[0].name}" if stops else " – ".join(ends)
        sections.append(Part(label, offsets_m[low], offsets_m[high]))
        resources.append(tuple(segment_of(step) for step in steps[low:high]))
    add_junction(len(steps))

    # Ends and stations first, then signals, then switches, as far as their labels have room.
    named = [i for i, node in enumerate(nodes) if node.index in names]
    named.sort(
        key=lambda i: (0 < i < len(steps), nodes[i].index not in tracks, nodes[i].is_junction)
    )
    ticks: list[tuple[float, str]] = []
    for i in named:
        if all(abs(offsets_m[i] - at) >= offsets_m[-1] * _TICK_SHARE for at, _ in ticks):
            ticks.append((offsets_m[i], names[nodes[i].index]))
    return Observed(name, sections, resources, sorted(ticks), tuple(steps), offsets_m)


def _area(net: Topology, area: Area) -> Observed:
    """Its junctions from one end to the other, each followed by the track that leads on from it."""
    points = [net.nodes[index].at for index in area.nodes]
    axis = max((0, 1), key=lambda i: max(p[i] for p in points) - min(p[i] for p in points))
    nodes = sorted(area.nodes, key=lambda index: (net.nodes[index].at[axis], index))
    row = {index: i for i, index in enumerate(nodes)}
    sections = [Part(net.nodes[index].label, i, i + 1) for i, index in enumerate(nodes)]
    resources: list[tuple[int, ...]] = [(~index,) for index in nodes]
    for first, second, steps in links(net):
        if segment_of(steps[0]) in area.segments and (row[first], steps[0]) < (
            row[second],
            reverse(steps[-1]),
        ):
            label = f"{net.nodes[first].label} – {net.nodes[second].label}"
            sections.append(Part(label, row[first] + 0.7, row[first] + 1))
            resources.append(tuple(segment_of(step) for step in steps))
    name = area.name[0].lower() + area.name[1:]
    return Observed(name, sections, resources, row_ticks(sections[: len(nodes)]))


def row_ticks(sections: Sequence[Part]) -> list[tuple[float, str]]:
    return [((part.low + part.high) / 2, part.name) for part in sections]


def track_of(derived: Derived, name: str) -> Observed:
    if not name:
        raise InputError("choose the station track to observe")
    places = derived.places.find(name, tracks_only=True)
    if not places or places[0].track is None:
        raise InputError(derived.places.unknown(name, tracks_only=True))
    track = places[0].track
    part = Part(f"track {track.name}", 0, 1)
    held = tuple(segment_of(step) for step in track.steps)
    return Observed(f"station track {track.name}", [part], [held], row_ticks([part]))
