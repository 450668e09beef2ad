"""Where trains can get without reversing: far cheaper to know than the paths that they take."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.places import Place
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import class_of


class Reach:
    def __init__(self, derived: Derived) -> None:
        self.derived = derived
        self.after = [[arc.head for arc in arcs] for arcs in derived.graph.onward]
        self.before: list[list[int]] = [[] for _ in self.after]
        for tail, heads in enumerate(self.after):
            for head in heads:
                self.before[head].append(tail)
        self._known: dict[tuple[tuple[int, ...], bool], set[int]] = {}

    def spread(self, vertices: Iterable[int], forward: bool) -> set[int]:
        """These vertices, and all that can be run to (or from)."""
        onward = self.after if forward else self.before
        seen = set(vertices)
        stack = list(seen)
        while stack:
            for other in onward[stack.pop()]:
                if other not in seen:
                    seen.add(other)
                    stack.append(other)
        return seen

    def _of(self, vertices: tuple[int, ...], forward: bool) -> set[int]:
        if (vertices, forward) not in self._known:
            self._known[vertices, forward] = self.spread(vertices, forward)
        return self._known[vertices, forward]

    def leaving(self, places: Sequence[Place]) -> set[int]:
        return self._of(tuple(v for place in places for v in place.starts), True)

    def reaching(self, places: Sequence[Place]) -> set[int]:
        return self._of(tuple(v for place in places for v in place.ends), False)

    def connects(self, origins: Sequence[Place], destinations: Sequence[Place]) -> bool:
        leaving = self.leaving(origins)
        return any(v in leaving for place in destinations for v in place.ends)

    @cached_property
    def pairs(self) -> list[tuple[Place, Place]]:
        """From each boundary to each other and to each station track, and from each track out."""
        places = self.derived.places
        ends = [node for node in self.derived.graph.end_nodes if node.kind == "boundary"]
        lines = [p for node in ends for p in places.find(node.name) if p.node == node.index]
        tracks = list(places.tracks.values())
        found = [(a, b) for a in lines for b in (*lines, *tracks) if a is not b]
        found += [(a, b) for a in tracks for b in lines]
        return [(a, b) for a, b in found if a.starts and b.ends]

    def connections(self) -> frozenset[tuple[str, str]]:
        def name(place: Place) -> str:
            return f"track {place.name}" if place.track else place.name

        return frozenset((name(a), name(b)) for a, b in self.pairs if self.connects([a], [b]))

    def track_choices(self, inputs: Inputs) -> Counter[tuple[str, str, str]]:
        """The trains that can run onto and off a station track, by (from, track, to).

        A track without a platform is no choice for a train that stops.
        """
        trains: Counter[tuple[str, str, bool]] = Counter()
        for row in inputs.timetable.rows:
            trains[row.origin, row.destination, class_of(row, inputs.classes).stops] += row.trains
        found: Counter[tuple[str, str, str]] = Counter()
        for (origin, destination, stops), count in trains.items():
            origins, destinations = (self.derived.places.of(c) for c in (origin, destination))
            for name, place in self.derived.places.tracks.items():
                if (
                    not (stops and place.track and place.track.stop.platform_m == 0)
                    and (not origin or self.connects(origins, [place]))
                    and (not destination or self.connects([place], destinations))
                ):
                    found[origin, name, destination] += count
        return +found
