"""Switch areas: the clusters of switches and diamonds between signals."""

from collections.abc import Iterable
from dataclasses import dataclass

from railcap_gui.layout.geometry import centre, compass, heading_deg
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.tracknet.topology import Topology
from railcap_gui.tracknet.unions import Unions


@dataclass(frozen=True, slots=True)
class Area:
    name: str
    junctions: tuple[str, ...]
    """The names of its switches, diamonds and slips, in order."""
    nodes: frozenset[int]
    segments: frozenset[int]
    """The track between its junctions."""


def switch_areas(net: Topology) -> list[Area]:
    signalled = {place.node for place in net.signals}
    unions = Unions(len(net.nodes))
    for first, second, steps in links(net):
        if all(net.end_node(step).index not in signalled for step in steps):
            unions.join(first, second)
    groups = [group for group in unions.groups() if net.nodes[group[0]].is_junction]
    if not groups:
        return []
    platforms = [track.stop.at for track in net.tracks if track.stop.platform_m != 0]
    middle = centre(platforms or [t.stop.at for t in net.tracks] or [node.at for node in net.nodes])
    areas = []
    for group in groups:
        first = min((net.nodes[i] for i in group), key=lambda node: natural_key(node.name)).index
        name = f"Area at {net.nodes[first].label}"
        if len(groups) > 1:
            bearing_deg = heading_deg(middle, centre([net.nodes[i].at for i in group]))
            name += f" ({compass(bearing_deg)})"
        areas.append(area_of(net, group, name, signalled))
    return sorted(areas, key=lambda area: natural_key(area.junctions[0]))


def area_of(
    net: Topology, nodes: Iterable[int], name: str, cut_at: Iterable[int] = frozenset()
) -> Area:
    members = frozenset(nodes)
    segments: set[int] = set()
    for index in members:
        for leg in net.nodes[index].legs:
            steps = list(net.plain_run(leg))
            passed = [net.end_node(step).index for step in steps]
            if passed[-1] in members and not any(node in cut_at for node in passed):
                segments.update(segment_of(step) for step in steps)
    names = sorted((net.nodes[index].name for index in members), key=natural_key)
    return Area(name, tuple(names), members, frozenset(segments))


def links(net: Topology) -> list[tuple[int, int, list[int]]]:
    """Plain track between two junctions, once in each direction: (from, to, steps)."""
    found = []
    for node in net.nodes:
        for leg in node.legs if node.is_junction else ():
            steps = list(net.plain_run(leg))
            other = net.end_node(steps[-1])
            if other.is_junction:
                found.append((node.index, other.index, steps))
    return found
