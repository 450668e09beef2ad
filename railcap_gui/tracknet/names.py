"""Names for what is derived, and how they are kept across edits."""

import math
import re
from functools import lru_cache

from msgspec.structs import replace

from railcap_gui.layout.geometry import ON_TRACK_M
from railcap_gui.layout.model import Layout, NodeName, Point
from railcap_gui.tracknet.placing import nearby
from railcap_gui.tracknet.problems import Problem
from railcap_gui.tracknet.steps import is_backward
from railcap_gui.tracknet.topology import Node, Topology

_PARTS = re.compile(r"([0-9]{1,18})|([^0-9]+)")


@lru_cache(maxsize=2**14)
def natural_key(name: str) -> tuple[tuple[int, str], ...]:
    """Sorts track 2 before track 10."""
    parts = _PARTS.findall(name.casefold())
    return (
        *[(int(digits), "") if digits else (10**18, text) for digits, text in parts],
        (-1, name),
    )


def unique(name: str, taken: set[str]) -> str:
    """The name, or the name with a number if it is taken. Either way it is taken afterwards."""
    result, number = name, 1
    while result in taken:
        number += 1
        result = f"{name} ({number})"
    taken.add(result)
    return result


def give_names(net: Topology, layout: Layout) -> None:
    """Signals and ends share one set of names, since routes are named by both."""
    places: set[str] = set()
    tracks: set[str] = set()

    def claim(name: str, what: str, at: Point, item: int, taken: set[str]) -> str:
        result = unique(name or f"{what} {item}", taken)
        if name and result != name:
            cause = f"The name {name} is used twice; this {what} is called {result} for now"
            net.problems.append(Problem("same_name", cause, "Rename one", at, (item,)))
        return result

    for node in sorted((n for n in net.nodes if n.end), key=lambda n: n.end.id if n.end else 0):
        if node.end and node.end.name:
            node.name = claim(node.end.name, node.kind, node.at, node.end.id, places)
    for place in sorted(net.signals, key=lambda place: place.signal.id):
        place.name = claim(place.name, "signal", place.signal.at, place.signal.id, places)
    for track in sorted(net.tracks, key=lambda track: track.stop.id):
        track.name = claim(track.name, "station track", track.stop.at, track.stop.id, tracks)
    net.tracks.sort(key=lambda track: natural_key(track.name))

    ends = [node for node in net.nodes if node.is_free_end and not node.name]
    for node in _recall(net, ends, [n for n in layout.node_names if n.free_end], places):
        # Named after the line, so that the name does not depend on the rest of the drawing.
        line = net.segment(node.legs[0]).line.name
        space = "" if line[-1:].isdigit() else " "
        node.name = unique(f"{line}{space}{'ab'[is_backward(node.legs[0])]}", places)

    numbers: set[str] = set()
    junctions = [node for node in net.nodes if node.is_junction]
    for node in junctions:
        if node.mark and node.mark.name:
            node.name = unique(node.mark.name, numbers)
    unnamed = [node for node in junctions if not node.name]
    fresh = _recall(net, unnamed, [n for n in layout.node_names if not n.free_end], numbers)
    number = max((int(n) for n in numbers if n.isdecimal() and len(n) < 9), default=0)
    # In the order in which they came to be, so that a line added to a file renumbers nothing.
    for node in sorted(fresh, key=lambda node: (_lines_at(net, node)[::-1], min(node.legs))):
        number += 1
        node.name = str(number)


def remember_names(layout: Layout, net: Topology) -> Layout:
    """The layout with the names of its nodes written in. It derives to the same topology."""
    names = tuple(
        NodeName(node.name, node.at, node.is_free_end, _lines_at(net, node))
        for node in net.nodes
        if node.is_junction or (node.is_free_end and not (node.end and node.end.name))
    )
    return layout if names == layout.node_names else replace(layout, node_names=names)


def _lines_at(net: Topology, node: Node) -> tuple[int, ...]:
    return tuple(sorted({net.segment(leg).line.id for leg in node.legs}))


def _recall(net: Topology, nodes: list[Node], names: list[NodeName], taken: set[str]) -> list[Node]:
    """Gives nodes the names they had. Returns those that are new."""
    if not names:
        return nodes
    by_lines: dict[tuple[int, ...], list[int]] = {}
    for i, name in enumerate(names):
        by_lines.setdefault(name.lines, []).append(i)
    near = nearby([node.at for node in nodes], [name.at for name in names], ON_TRACK_M)
    matches = []
    for n, node in enumerate(nodes):
        same_lines = by_lines.get(_lines_at(net, node), [])
        for i in {*same_lines, *near[n]}:
            # Same lines and place; then same lines (moved); then same place (redrawn or split).
            rank = (i not in same_lines, i not in near[n])
            matches.append((rank, math.dist(node.at, names[i].at), n, i))
    used = set()
    for _, _, n, i in sorted(matches):
        if not nodes[n].name and i not in used:
            used.add(i)
            nodes[n].name = unique(names[i].name, taken)
    return [node for node in nodes if not node.name]
