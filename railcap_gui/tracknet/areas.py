"""Switch areas: the clusters of switches and diamonds between signals."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from msgspec import Struct

from railcap_gui.layout.geometry import centre, compass, heading_deg
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Topology
from railcap_gui.tracknet.unions import Unions


class Area(Struct, frozen=True):
    name: str
    junctions: tuple[str, ...]
    """The names of its switches, diamonds and slips, in order."""
    nodes: frozenset[int]
    segments: frozenset[int]
    """The track between its junctions."""


class JunctionLink(NamedTuple):
    """Plain track between two junctions."""

    first: int
    second: int
    steps: list[int]


def switch_areas(net: Topology, open_links: Sequence[JunctionLink]) -> list[Area]:
    unions = Unions(len(net.nodes))
    for first, second, _ in open_links:
        unions.join(first, second)
    inner: dict[int, list[JunctionLink]] = {}
    for link in open_links:
        inner.setdefault(unions.find(link.first), []).append(link)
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
        areas.append(area_of(net, group, name, inner.get(unions.find(first), ())))
    return sorted(areas, key=lambda area: natural_key(area.junctions[0]))


def area_of(net: Topology, nodes: Iterable[int], name: str, among: Iterable[JunctionLink]) -> Area:
    members = frozenset(nodes)
    inner = (steps for first, second, steps in among if first in members and second in members)
    segments = frozenset(map(segment_of, chain.from_iterable(inner)))
    names = sorted((net.nodes[index].name for index in members), key=natural_key)
    return Area(name, tuple(names), members, segments)


def links(net: Topology) -> list[JunctionLink]:
    """Each once in each direction."""
    found = []
    for node in net.nodes:
        for leg in node.legs if node.is_junction else ():
            steps = [leg] if net.end_node(leg).is_junction else list(net.plain_run(leg))
            other = net.end_node(steps[-1])
            if other.is_junction:
                found.append(JunctionLink(node.index, other.index, steps))
    return found


def links_without_signals(net: Topology) -> list[JunctionLink]:
    signalled = {reverse(leg) for place in net.signals for leg in net.nodes[place.node].legs}
    return [link for link in links(net) if signalled.isdisjoint(link.steps)]
