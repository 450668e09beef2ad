"""Basic elements of a gridiron, by Fiala's steps 1 to 8.

An element is a set of switches and crossings that only one train can use at a time. Merging
is decided on the tracknet, so that holds for every variant and not only for the main routes.
"""

from collections.abc import Iterable, Sequence
from string import ascii_lowercase

from msgspec import Struct

from railcap_gui.tracknet.areas import JunctionLink
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.routes import RouteSet
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Node, Topology
from railcap_gui.tracknet.unions import Unions

_NO_ELEMENT = -1


class Element(Struct, frozen=True):
    number: int
    nodes: tuple[int, ...]
    segments: frozenset[int]
    """The track between its own switches."""
    line_tracks: tuple[str, ...]
    """Letters of the line tracks whose first element it is (step 1)."""
    station_tracks: tuple[str, ...]
    """The group of station tracks whose last element it is (steps 2 and 8)."""


class BasicElements(Struct, frozen=True):
    elements: tuple[Element, ...]
    letters: dict[int, str]
    """The letter of each boundary, by node."""


def basic_elements(routes: RouteSet, open_links: Sequence[JunctionLink]) -> BasicElements:
    """`open_links` are those that have no signal."""
    net = routes.graph.net
    merger = _Merger(routes)  # Step 3: every junction is an element.
    for first, second, steps in open_links:  # Steps 4 and 5: a toe against anything.
        if _is_toe(net.nodes[first], steps[0]):
            merger.merge(first, second)

    # Steps 6 and 7: frog against frog. The paper gives no order; the closest pair goes first.
    lines = {node: _line_names(net, net.nodes[node]) for node in merger.junctions}

    def closeness(link: JunctionLink) -> tuple[float, list[str], list[str]]:
        first, second = lines[link.first], lines[link.second]
        return round(net.length_m(link.steps), 2), min(first, second), max(first, second)

    pending = sorted(
        (link for link in open_links if link.first < link.second and merger.apart(link)),
        key=closeness,
    )
    while True:
        left = []
        for link in pending:
            if merger.dependent(link.first, link.second):
                merger.merge(link.first, link.second)
            else:
                left.append(link)
        if len(left) == len(pending):
            return _describe(net, merger.unions, open_links)
        pending = left


def _line_names(net: Topology, node: Node) -> list[str]:
    return sorted(net.segment(leg).line.name for leg in node.legs)


def _is_toe(node: Node, leg: int) -> bool:
    return node.kind == "switch" and all(leg in (way.first, way.second) for way in node.passages)


class _Merger:
    def __init__(self, routes: RouteSet) -> None:
        graph = routes.graph
        net = graph.net
        self.unions = Unions(len(net.nodes))
        self.junctions = [node.index for node in net.nodes if node.is_junction]
        self._into = {node: list(map(reverse, net.nodes[node].legs)) for node in self.junctions}
        """By element, the steps that end in it."""
        self.entered = [_NO_ELEMENT] * len(graph.onward)
        """By vertex, the element at the end of its step."""
        for element, steps in self._into.items():
            for step in steps:
                self.entered[step] = element
        self._merges = 0
        self._changed = dict.fromkeys((_NO_ELEMENT, *self.junctions), 0)
        """By element, the number of the last merge that it took part in."""
        self._independent: dict[tuple[int, int], tuple[int, set[int]]] = {}
        """When a pair was found to be so, and the elements on the ways that showed it."""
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

    def apart(self, link: JunctionLink) -> bool:
        return self.unions.find(link.first) != self.unions.find(link.second)

    def merge(self, first: int, second: int) -> None:
        first, second = sorted((self.unions.find(first), self.unions.find(second)))
        if first != second:
            self.unions.join(first, second)
            for step in self._into[second]:
                self.entered[step] = first
            self._into[first] += self._into.pop(second)
            self._merges += 1
            self._changed[first] = self._changed[second] = self._merges

    def dependent(self, first: int, second: int) -> bool:
        """The paper's section 2.1.2: no way through one is parallel to a way through the other.

        That is so if every way through one leads through the other, or if the ways that do not
        all meet in a third element.
        """
        first, second = self.unions.find(first), self.unions.find(second)
        if first == second:
            return True
        since, shown_by = self._independent.get((first, second), (0, None))
        if shown_by and max(map(self._changed.__getitem__, shown_by)) <= since:
            return False
        if (one := self._way(first, (second,))) is None:
            return True
        if (other := self._way(second, (first,))) is None:
            return True
        thirds, shown_by = one & other, one | other
        thirds.discard(_NO_ELEMENT)
        while thirds:
            third = thirds.pop()
            way = self._way(first, (second, third)) or self._way(second, (first, third))
            if way is None:
                return True
            thirds &= way
            shown_by |= way
        self._independent[first, second] = self._merges, shown_by
        return False

    def _way(self, element: int, avoiding: tuple[int, ...]) -> set[int] | None:
        """The elements on some route through this one that avoids others, if there is any."""
        entered = self.entered
        for step in self._into[element]:
            # A route that comes from another of its switches has entered it by another step.
            if (source := entered[reverse(step)]) == element or source in avoiding:
                continue
            if (ahead := self._search(step, avoiding, True)) and (
                behind := self._search(step, avoiding, False)
            ):
                return ahead | behind
        return None

    def _search(self, first: int, avoiding: tuple[int, ...], forward: bool) -> set[int] | None:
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
                    return {entered[passed] for passed in came_from}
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


def _describe(net: Topology, unions: Unions, open_links: Sequence[JunctionLink]) -> BasicElements:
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
