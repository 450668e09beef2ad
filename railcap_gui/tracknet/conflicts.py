"""Which routes lock each other out, and how.

Sets of routes are integers with one bit for each, and conflicts are found through the track
that routes use, so the work grows with the number of routes and not with its square.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from railcap_gui.tracknet.graph import Tracknet
from railcap_gui.tracknet.locks import Locks, Overlap, locks_of, overlap_behind, shared
from railcap_gui.tracknet.routes import Route
from railcap_gui.tracknet.steps import reverse, segment_of

KINDS = ("compatible", "same route", "diverging", "converging", "crossing", "opposing")
"""The cells of a locking table are positions in this list."""


def bits_of(members: int) -> list[int]:
    raw = np.frombuffer(members.to_bytes((members.bit_length() + 7) // 8, "little"), np.uint8)
    found: list[int] = np.flatnonzero(np.unpackbits(raw, bitorder="little")).tolist()
    return found


def set_of(indices: Sequence[int]) -> int:
    if not indices:
        return 0
    # Routes that share track are near each other in the list, so build the short span and shift.
    low = min(indices)
    flags = bytearray((max(indices) - low) // 8 + 1)
    for index in indices:
        flags[(index - low) >> 3] |= 1 << ((index - low) & 7)
    return int.from_bytes(flags, "little") << low


def _union(first: int, second: int) -> int:
    """One of the two where that will do: a set is as long as the list of routes, so share it."""
    return first | second if first and second else first or second


class _Sets:
    """Sets of routes that are kept as lists, since few of them are ever asked for."""

    def __init__(self, members: dict[int, list[int]]) -> None:
        self._members = members
        self._sets: dict[int, int] = {}

    def __getitem__(self, vertex: int) -> int:
        if vertex not in self._sets:
            self._sets[vertex] = set_of(self._members.get(vertex, ()))
        return self._sets[vertex]


class _Tree:
    """The routes from one start. They mostly begin alike, and a common part is handled once."""

    def __init__(self, routes: Sequence[Route], indices: list[int]) -> None:
        self._low = indices[0]
        self._branches: list[tuple[int, int, tuple[int, ...]]] = []
        """A route, how many steps it shares with the one before, and its other steps."""
        before: tuple[int, ...] = ()
        for steps, index in sorted((routes[index].steps, index) for index in indices):
            common = min(len(steps), len(before))
            while common and (
                steps[common - 1] != before[common - 1] or steps[:common] != before[:common]
            ):
                common -= 1
            self._branches.append((index, common, steps[common:]))
            before = steps

    def add_to(self, on_step: list[int]) -> None:
        """Adds each route to the sets of its steps."""
        later: list[tuple[int, int]] = []
        for index, common, rest in reversed(self._branches):
            members = 1 << index - self._low
            end = common + len(rest)
            while end > common or (later and later[-1][0] >= end):
                while later and later[-1][0] >= end:
                    members |= later.pop()[1]
                start = max(common, later[-1][0] if later else 0)
                shifted = members << self._low
                for step in rest[start - common : end - common]:
                    on_step[step] = _union(on_step[step], shifted)
                end = start
            later.append((common, members))

    def unite(self, by_step: list[int], rows: list[int]) -> None:
        """Gives each route the union of the sets of its steps."""
        so_far = [0]
        for index, common, rest in self._branches:
            del so_far[common + 1 :]
            row, last = so_far[-1], None
            for step in rest:
                if by_step[step] is not last:
                    last = by_step[step]
                    # Equal rows stay one object, which saves memory and is counted once.
                    if (grown := row | last) != row:
                        row = last if grown == last else grown
                so_far.append(row)
            rows[index] = row


class LockingTable:
    def __init__(self, graph: Tracknet, routes: Sequence[Route], overlap_m: float = 0.0) -> None:
        self.graph = graph
        self.routes = routes
        net = graph.net
        starting: dict[int, list[int]] = {}
        ending: dict[int, list[int]] = {}
        for index, route in enumerate(routes):
            starting.setdefault(route.steps[0], []).append(index)
            ending.setdefault(route.end_vertex, []).append(index)
        self._trees = [_Tree(routes, found) for found in starting.values()]
        self.on_step = [0] * graph.step_count
        for tree in self._trees:
            tree.add_to(self.on_step)
        self._starting, self._ending = _Sets(starting), _Sets(ending)
        self.on_node: dict[int, int] = {}
        """The routes across each junction. No route starts or ends at one."""
        for node in net.nodes:
            if node.is_junction:
                self.on_node[node.index] = self._on_any(node.legs)
        self._overlaps = {
            vertex: overlap
            for vertex in ending
            if (overlap := overlap_behind(graph, vertex, overlap_m)).steps
        }
        self.rows = self._rows()
        """For each route, the routes that it locks out, itself included."""

    def _on_any(self, steps: Sequence[int]) -> int:
        members = 0
        for step in steps:
            members |= self.on_step[step]
        return members

    def _rows(self) -> list[int]:
        net = self.graph.net
        # Whoever runs a segment crosses the junction at its end, so that covers the segment too.
        locked_by = [
            self.on_node.get(net.end_node(step).index)
            or self.on_node.get(net.start_node(step).index)
            or _union(self.on_step[step], self.on_step[reverse(step)])
            for step in range(self.graph.step_count)
        ]
        rows = [0] * len(self.routes)
        for tree in self._trees:
            tree.unite(locked_by, rows)
        if self._overlaps:
            self._add_overlaps(rows)
        return rows

    def _add_overlaps(self, rows: list[int]) -> None:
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
                    others |= self.on_node[~resource]
                else:
                    others |= self._on_any((2 * resource, 2 * resource + 1))
                for other in holders[resource]:
                    if shared(graph, locks, held[other]):
                        others |= self._ending[other]
            # A route on from the signal is the same train going on, and takes over the overlap.
            others &= ~self._starting[vertex]
            mine = self._ending[vertex]
            for index in bits_of(mine):
                earlier = self._ending[self.routes[index].steps[0]]
                rows[index] |= others & ~earlier
            for index in bits_of(others):
                rows[index] |= mine & ~self._starting[self.routes[index].end_vertex]

    @cached_property
    def locked_cells(self) -> int:
        """Ordered pairs of routes that conflict, each route with itself included."""
        return self.locked_among(range(len(self.rows)))

    def locked_among(self, among: Sequence[int]) -> int:
        chosen, low = set_of(among), min(among, default=0)
        rows = {id(self.rows[index]): self.rows[index] for index in among}
        counts = {key: ((row & chosen) >> low).bit_count() for key, row in rows.items()}
        return sum(counts[id(self.rows[index])] for index in among)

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
                on_step[step] |= self._ending[vertex]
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
            ("diverging", self._starting[route.steps[0]]),
            ("converging", self._ending[route.end_vertex]),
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
