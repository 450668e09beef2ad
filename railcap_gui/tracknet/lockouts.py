"""For each route, the routes that it locks out.

A set of routes is an integer with one bit for each, and conflicts are found through the track that
routes use. With the routes numbered along the railway, the bits of a set lie close together, and
only that `Span` is kept. So time and memory grow with the number of routes, not with its square.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from railcap_gui.tracknet.graph import Tracknet
from railcap_gui.tracknet.locks import Overlap, locks_of, shared
from railcap_gui.tracknet.routes import RouteSet, RouteTree
from railcap_gui.tracknet.steps import segment_of, steps_on

Span = tuple[int, int]
"""The number of a route, and a set whose lowest bit stands for that one."""
NO_ROUTES: Span = (0, 0)


def bits_of(members: int, low: int = 0) -> list[int]:
    raw = np.frombuffer(members.to_bytes((members.bit_length() + 7) // 8, "little"), np.uint8)
    found: list[int] = (np.flatnonzero(np.unpackbits(raw, bitorder="little")) + low).tolist()
    return found


def span_of(numbers: Sequence[int]) -> Span:
    if not numbers:
        return NO_ROUTES
    low = min(numbers)
    flags = np.zeros(max(numbers) - low + 1, np.uint8)
    flags[np.array(numbers) - low] = 1
    return low, int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def whole(span: Span) -> int:
    return span[1] << span[0]


def set_of(numbers: Sequence[int]) -> int:
    return whole(span_of(numbers))


def united(spans: Iterable[Span]) -> Span:
    low, members = NO_ROUTES
    for other_low, others in spans:
        if not members:
            low, members = other_low, others
        elif other_low >= low:
            members |= others << other_low - low
        elif others:
            low, members = other_low, others | members << low - other_low
    return low, members


def _narrowed(members: int) -> Span:
    low = max((members & -members).bit_length() - 1, 0)
    return low, members >> low


class Lockouts:
    """Routes are numbered tree by tree, in the order given."""

    def __init__(
        self, routes: RouteSet, trees: Sequence[RouteTree], overlaps: dict[int, Overlap]
    ) -> None:
        self.graph: Tracknet = routes.graph
        self._trees, self._parts, self._overlaps = trees, routes.parts, overlaps
        self.positions = [position for tree in trees for position in tree.routes]
        """By its number here, each route's position among the main routes."""
        self._routes = [routes.main[position] for position in self.positions]
        self._on_part = self._users_of_parts()
        # Whoever runs a segment crosses the junction at its end, so that covers the segment too.
        net, covering = self.graph.net, []
        for number in range(len(net.segments)):
            along, against = steps_on(number)
            first, last = net.end_node(against), net.end_node(along)
            for node, other in ((last, first), (first, last)):
                node = node if node.is_junction else other
                covering.append(~node.index if node.is_junction else number)
        self._held = [set(map(covering.__getitem__, steps)) for steps in self._parts]
        self._holders = self._users(self._held)

    def _users_of_parts(self) -> list[Span]:
        lows, users = [0] * len(self._parts), [0] * len(self._parts)
        first = 0
        for routes, leaves, parents, parts in self._trees:
            members = [0] * len(parts)
            for bit, leaf in enumerate(leaves):
                members[leaf] = 1 << bit
            for twig in range(len(parts) - 1, 0, -1):
                part, own = parts[twig], members[twig]
                members[parents[twig]] |= own
                if users[part]:
                    users[part] |= own << first - lows[part]
                else:
                    lows[part], users[part] = first, own
            first += len(routes)
        return list(zip(lows, users, strict=True))

    def _users(self, of_parts: Iterable[Iterable[int]]) -> dict[int, Span]:
        found: dict[int, list[Span]] = {}
        for keys, users in zip(of_parts, self._on_part, strict=True):
            for key in keys if users[1] else ():
                found.setdefault(key, []).append(users)
        return {key: united(spans) for key, spans in found.items()}

    @cached_property
    def on_step(self) -> list[Span]:
        found = self._users(self._parts)
        return [found.get(step, NO_ROUTES) for step in range(self.graph.step_count)]

    def on_node(self, node: int) -> Span:
        """The routes across a junction. No route starts or ends at one."""
        return self._holders.get(~node, NO_ROUTES)

    @cached_property
    def _at_ends(self) -> tuple[dict[int, Span], ...]:
        starting: dict[int, list[int]] = {}
        ending: dict[int, list[int]] = {}
        for number, route in enumerate(self._routes):
            starting.setdefault(route.steps[0], []).append(number)
            ending.setdefault(route.end_vertex, []).append(number)
        return tuple({v: span_of(found) for v, found in by.items()} for by in (starting, ending))

    def starting(self, vertex: int) -> int:
        return whole(self._at_ends[0].get(vertex, NO_ROUTES))

    def ending(self, vertex: int) -> int:
        return whole(self._at_ends[1].get(vertex, NO_ROUTES))

    def rows(self) -> Iterable[Span]:
        """For each route, those that it locks out, itself included."""
        return self._with_overlaps(list(self._rows())) if self._overlaps else self._rows()

    def _rows(self) -> Iterator[Span]:
        holders = self._holders
        locked = [
            united(map(holders.__getitem__, held)) if users[1] else NO_ROUTES
            for held, users in zip(self._held, self._on_part, strict=True)
        ]
        lows = [low if members else len(self.positions) for low, members in locked]
        low, moved = -1, dict[int, int]()
        for _, leaves, parents, parts in self._trees:
            if low != (low := min(map(lows.__getitem__, parts[1:]))):
                moved.clear()
            rows = [0]
            for parent, part in zip(parents[1:], parts[1:], strict=True):
                if part not in moved:
                    moved[part] = locked[part][1] << lows[part] - low
                # Equal rows stay one object, which saves memory and is counted once.
                before = rows[parent]
                grown = before | moved[part]
                rows.append(before if grown == before else grown)
            yield from [(low, rows[leaf]) for leaf in leaves]

    def _with_overlaps(self, rows: list[Span]) -> list[Span]:
        graph = self.graph
        held = {v: locks_of(graph, (), overlap) for v, overlap in self._overlaps.items()}
        holders: dict[int, list[int]] = {}
        for vertex, locks in held.items():
            for resource in (*locks.whole, segment_of(locks.partial[0][0])):
                holders.setdefault(resource, []).append(vertex)
        for vertex, locks in held.items():
            others = 0
            for resource in (*locks.whole, segment_of(locks.partial[0][0])):
                if resource < 0:
                    others |= whole(self.on_node(~resource))
                else:
                    others |= whole(united(self.on_step[step] for step in steps_on(resource)))
                for other in holders[resource]:
                    if shared(graph, locks, held[other]):
                        others |= self.ending(other)
            # A route on from the signal is the same train going on, and takes over the overlap.
            others &= ~self.starting(vertex)
            mine = self.ending(vertex)
            for number in bits_of(mine):
                earlier = self.ending(self._routes[number].steps[0])
                rows[number] = united((rows[number], _narrowed(others & ~earlier)))
            for number in bits_of(others):
                later = self.starting(self._routes[number].end_vertex)
                rows[number] = united((rows[number], _narrowed(mine & ~later)))
        return rows
