"""Which routes lock each other out, and how.

A set of routes is an integer with one bit for each position in the list of main routes.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from railcap_gui.tracknet.lockouts import (
    NO_ROUTES,
    Lockouts,
    Span,
    bits_of,
    set_of,
    span_of,
    united,
    whole,
)
from railcap_gui.tracknet.locks import Locks, Overlap, locks_of, overlap_behind, shared
from railcap_gui.tracknet.routes import RouteSet
from railcap_gui.tracknet.steps import reverse

KINDS = ("compatible", "same route", "diverging", "converging", "crossing", "opposing")
"""The cells of a locking table are positions in this list."""
# The sets of so few routes are short in any order.
_FEW_ROUTES = 1000


def _each_once(spans: list[Span], count: Callable[[int, int], int]) -> list[int]:
    """Neighbouring routes often lock out the very same."""
    found, last, counted = [], NO_ROUTES, 0
    for span in spans:
        if span != last:
            last, counted = span, count(*span)
        found.append(counted)
    return found


class LockingTable:
    def __init__(self, routes: RouteSet, overlap_m: float = 0.0) -> None:
        self.graph = routes.graph
        self.routes = routes.main
        self._route_set = routes
        self._overlaps = {
            vertex: overlap
            for vertex in {route.end_vertex for route in self.routes}
            if (overlap := overlap_behind(self.graph, vertex, overlap_m)).steps
        }

    @cached_property
    def _listed(self) -> Lockouts:
        return Lockouts(self._route_set, self._route_set.trees, self._overlaps)

    @cached_property
    def _along(self) -> Lockouts:
        """With the routes numbered along the railway. All counting is done with these."""
        if len(self.routes) <= _FEW_ROUTES:
            return self._listed
        trees, net = self._route_set.trees, self.graph.net
        places = np.array([net.start_node(self.routes[t.routes[0]].steps[0]).at for t in trees])
        order = np.argsort(places[:, np.ptp(places, axis=0).argmax()])
        return Lockouts(self._route_set, [trees[i] for i in order], self._overlaps)

    @cached_property
    def _spans(self) -> list[Span]:
        return list(self._along.rows())

    @cached_property
    def _numbers(self) -> list[int]:
        found: list[int] = np.argsort(self._along.positions).tolist()
        return found

    @cached_property
    def rows(self) -> list[int]:
        """For each route, the routes that it locks out, itself included."""
        return list(map(whole, self._spans if self._along is self._listed else self._listed.rows()))

    @cached_property
    def on_step(self) -> list[int]:
        return list(map(whole, self._listed.on_step))

    @cached_property
    def on_node(self) -> dict[int, int]:
        """The routes across each junction."""
        junctions = (node.index for node in self.graph.net.nodes if node.is_junction)
        return {node: whole(self._listed.on_node(node)) for node in junctions}

    def across(self, junctions: Iterable[int]) -> list[int]:
        """The positions of the routes that cross any of these."""
        low, members = united(map(self._along.on_node, junctions))
        return sorted(map(self._along.positions.__getitem__, bits_of(members, low)))

    @cached_property
    def locked_cells(self) -> int:
        """Ordered pairs of routes that conflict, each route with itself included."""
        return sum(_each_once(self._spans, lambda _, members: members.bit_count()))

    def locked_among(self, among: Sequence[int]) -> list[int]:
        """For each of these routes, how many of them it locks out, itself included."""
        numbers = list(map(self._numbers.__getitem__, among))
        first, chosen = span_of(numbers)
        moved: dict[int, int] = {}

        def count(low: int, members: int) -> int:
            if low not in moved:
                moved[low] = chosen >> low - first if low > first else chosen << first - low
            return ((members & moved[low]) >> max(first - low, 0)).bit_count()

        return _each_once(list(map(self._spans.__getitem__, numbers)), count)

    def overlap(self, index: int) -> Overlap:
        return self._overlaps.get(self.routes[index].end_vertex, Overlap())

    def locks(self, index: int) -> Locks:
        return locks_of(self.graph, self.routes[index].steps, self.overlap(index))

    def shared(self, first: int, second: int) -> set[int]:
        """The resources over which two routes conflict."""
        if not self.rows[first] >> second & 1:
            return set()
        return shared(self.graph, self.locks(first), self.locks(second))

    @cached_property
    def _with_overlaps(self) -> list[int]:
        on_step = list(self.on_step)
        for vertex, overlap in self._overlaps.items():
            for step in overlap.steps:
                on_step[step] |= self._listed.ending(vertex)
        return on_step

    def by_kind(self, index: int) -> dict[str, int]:
        """The routes that one route locks out, by the kind of conflict."""
        route = self.routes[index]
        against = 0
        for step in (*route.steps, *self.overlap(index).steps):
            against |= self._with_overlaps[reverse(step)]
        left = self.rows[index]
        kinds = {}
        for kind, members in (
            ("same route", 1 << index),
            ("diverging", self._listed.starting(route.steps[0])),
            ("converging", self._listed.ending(route.end_vertex)),
            ("opposing", against),
            ("crossing", left),
        ):
            kinds[kind] = left & members
            left &= ~members
        return kinds

    def pairs(self, among: Sequence[int] | None = None) -> Iterator[tuple[int, int, str]]:
        """Each conflicting pair of distinct routes once, with its kind."""
        chosen = -1 if among is None else set_of(among)
        for index in range(len(self.routes)) if among is None else among:
            later = [
                (index + 1 + offset, kind)
                for kind, members in self.by_kind(index).items()
                for offset in bits_of((members & chosen) >> index + 1)
            ]
            for other, kind in sorted(later):
                yield index, other, kind

    def cells(self, among: Sequence[int]) -> NDArray[np.uint8]:
        """The locking table of some routes, as positions in `KINDS`."""
        if not among:
            return np.zeros((0, 0), np.uint8)
        low, chosen = min(among), set_of(among)
        size, columns = (max(among) - low) // 8 + 1, np.array(among, np.intp) - low
        # A cell's position is from 0 to 5, so the table is three planes of bits.
        planes: list[list[bytes]] = [[], [], []]
        for index in among:
            kinds = self.by_kind(index)
            same, diverging, converging, crossing, opposing = (kinds[k] for k in KINDS[1:])
            bits = (same | converging | opposing, diverging | converging, crossing | opposing)
            for plane, members in zip(planes, bits, strict=True):
                plane.append(((members & chosen) >> low).to_bytes(size, "little"))
        table = np.zeros((len(among), 8 * size), np.uint8)
        for plane in reversed(planes):
            flags = np.frombuffer(b"".join(plane), np.uint8).reshape(-1, size)
            table += table
            table += np.unpackbits(flags, axis=1, bitorder="little")
        in_order = np.array_equal(columns, np.arange(len(among)))
        return table[:, : len(among)] if in_order else table[:, columns]
