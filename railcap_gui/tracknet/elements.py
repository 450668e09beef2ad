"""Basic elements of a gridiron, by Fiala's steps 1 to 8.

An element is a set of switches and crossings that only one train can use at a time. Merging
is decided on the tracknet, so that holds for every variant and not only for the main routes.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from string import ascii_lowercase

from railcap_gui.tracknet.areas import links
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.routes import RouteSet
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Node, Topology
from railcap_gui.tracknet.unions import Unions

_NO_ELEMENT = -1


@dataclass(frozen=True, slots=True)
class Element:
    number: int
    nodes: tuple[int, ...]
    segments: frozenset[int]
    """The track between its own switches."""
    line_tracks: tuple[str, ...]
    """Letters of the line tracks whose first element it is (step 1)."""
    station_tracks: tuple[str, ...]
    """The group of station tracks whose last element it is (steps 2 and 8)."""


@dataclass(frozen=True, slots=True)
class BasicElements:
    elements: tuple[Element, ...]
    letters: dict[int, str]
    """The letter of each boundary, by node."""


def basic_elements(routes: RouteSet) -> BasicElements:
    net = routes.graph.net
    signalled = {place.node for place in net.signals}
    open_links = [
        link
        for link in links(net)
        if all(net.end_node(step).index not in signalled for step in link[2])
    ]
    merger = _Merger(routes)  # Step 3: every junction is an element.
    for first, second, steps in open_links:  # Steps 4 and 5: a toe against anything.
        if _is_toe(net.nodes[first], steps[0]):
            merger.merge(first, second)

    # Steps 6 and 7: frog against frog. The paper gives no order; the closest pair goes first.
    def closeness(link: tuple[int, int, list[int]]) -> tuple[float, list[str], list[str]]:
        first, second = (_line_names(net, net.nodes[node]) for node in link[:2])
        return round(net.length_m(link[2]), 2), min(first, second), max(first, second)

    pending = sorted((link for link in open_links if link[0] < link[1]), key=closeness)
    while True:
        left = []
        for link in pending:
            if merger.dependent(link[0], link[1]):
                merger.merge(link[0], link[1])
            else:
                left.append(link)
        if len(left) == len(pending):
            return _describe(net, merger.unions, open_links)
        pending = left


def _line_names(net: Topology, node: Node) -> list[str]:
    return sorted(net.segment(leg).line.name for leg in node.legs)


def _is_toe(node: Node, leg: int) -> bool:
    return node.kind == "switch" and all(leg in (p.first, p.second) for p in node.passages)


class _Merger:
    def __init__(self, routes: RouteSet) -> None:
        graph = routes.graph
        net = graph.net
        self.unions = Unions(len(net.nodes))
        self.members = {node.index: [node] for node in net.nodes if node.is_junction}
        self.entered = [_NO_ELEMENT] * len(graph.onward)
        """By vertex, the element at the end of its step."""
        for element in self.members:
            self._label(element, element)
        after = [[arc.head for arc in arcs] for arcs in graph.onward]
        before: list[list[int]] = [[] for _ in after]
        for tail, heads in enumerate(after):
            for head in heads:
                before[head].append(tail)
        self.goals = routes.starts, routes.ends
        self.onward = (
            _nearest_last(before, after, routes.starts),
            _nearest_last(after, before, routes.ends),
        )
        """Like `goals`, for searching backwards and for searching forwards."""

    def _label(self, element: int, label: int) -> None:
        for node in self.members[element]:
            for leg in node.legs:
                self.entered[reverse(leg)] = label

    def merge(self, first: int, second: int) -> None:
        first, second = sorted((self.unions.find(first), self.unions.find(second)))
        if first != second:
            self.unions.join(first, second)
            self._label(second, first)
            self.members[first] += self.members.pop(second)

    def dependent(self, first: int, second: int) -> bool:
        """The paper's section 2.1.2: no way through one is parallel to a way through the other.

        That is so if every way through one leads through the other, or if the ways that do not
        all meet in a third element.
        """
        first, second = self.unions.find(first), self.unions.find(second)
        if first == second:
            return True
        one, other = self._way(first, {second}), self._way(second, {first})
        if one is None or other is None:
            return True
        return any(
            self._way(first, {second, third}) is None and self._way(second, {first, third}) is None
            for third in one & other
        )

    def _way(self, element: int, avoiding: set[int]) -> set[int] | None:
        """The elements on some route through this one that avoids others, if there is any."""
        for node in self.members[element]:
            for leg in node.legs:
                ahead = self._search(reverse(leg), avoiding, forward=True)
                behind = (
                    None if ahead is None else self._search(reverse(leg), avoiding, forward=False)
                )
                if ahead is not None and behind is not None:
                    return (ahead | behind) - {_NO_ELEMENT}
        return None

    def _search(self, first: int, avoiding: set[int], forward: bool) -> set[int] | None:
        goals, onward, entered = self.goals[forward], self.onward[forward], self.entered
        turn = 0 if forward else 1
        came_from = {first: first}
        stack = [first]
        while stack:
            vertex = stack.pop()
            if vertex in goals and (vertex != first or not forward):
                passed = {entered[first]}
                while vertex != first:
                    passed.add(entered[vertex])
                    vertex = came_from[vertex]
                return passed
            if not onward[vertex] or entered[vertex ^ turn] in avoiding:
                continue
            for other in onward[vertex]:
                if other not in came_from:
                    came_from[other] = vertex
                    stack.append(other)
                elif other == first and other in goals:
                    return set()
        return None


def _nearest_last(
    onward: list[list[int]], back: list[list[int]], goals: Iterable[int]
) -> list[list[int]]:
    """The ways on that lead to a goal, so ordered that a stack makes straight for the nearest."""
    found = list(goals)
    rank = dict.fromkeys(found, 0)
    for vertex in found:
        for other in back[vertex]:
            if other not in rank:
                rank[other] = -len(found)
                found.append(other)
    ways = [[head for head in heads if head in rank] for heads in onward]
    for heads in ways:
        if len(heads) > 1:
            heads.sort(key=rank.__getitem__)
    return ways


def _letter(number: int) -> str:
    rest, last = divmod(number, len(ascii_lowercase))
    return (_letter(rest - 1) if rest else "") + ascii_lowercase[last]


def _describe(
    net: Topology, unions: Unions, open_links: list[tuple[int, int, list[int]]]
) -> BasicElements:
    def element_beyond(step: int) -> int:
        return unions.find(net.end_node([*net.plain_run(step)][-1]).index)

    boundaries = [node for node in net.nodes if node.kind == "boundary"]
    boundaries.sort(key=lambda node: natural_key(node.name))
    letters = {node.index: _letter(number) for number, node in enumerate(boundaries)}
    line_tracks: dict[int, list[str]] = {}
    for node in boundaries:
        line_tracks.setdefault(element_beyond(node.legs[0]), []).append(letters[node.index])
    groups: dict[int, list[str]] = {}
    for track in net.tracks:
        for element in {element_beyond(reverse(track.steps[0])), element_beyond(track.steps[-1])}:
            groups.setdefault(element, []).append(track.name)
    inner: dict[int, set[int]] = {}
    for first, second, steps in open_links:
        if unions.find(first) == unions.find(second):
            inner.setdefault(unions.find(first), set()).update(segment_of(step) for step in steps)

    found = [
        sorted(group, key=lambda index: natural_key(net.nodes[index].name))
        for group in unions.groups()
        if net.nodes[group[0]].is_junction
    ]
    found.sort(key=lambda group: natural_key(net.nodes[group[0]].name))
    elements = []
    for number, group in enumerate(found, 1):
        root = unions.find(group[0])
        tracks = tuple(line_tracks.get(root, ())), tuple(groups.get(root, ()))
        elements.append(Element(number, tuple(group), frozenset(inner.get(root, ())), *tracks))
    return BasicElements(tuple(elements), letters)
