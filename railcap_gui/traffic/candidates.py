"""The candidate paths of an itinerary.

There can be exponentially many, so the straightest are listed, with one that keeps off them as far
as it can. `spliced` makes further ones from any two, for searches that need them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise, product
from math import prod
from typing import NamedTuple

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.paths import Path, Run, meets_its_tail, straightness
from railcap_gui.tracknet.places import Place
from railcap_gui.tracknet.search import Arcs, Labels, Walk, straightest, turned_round, walks
from railcap_gui.tracknet.stations import room_m
from railcap_gui.tracknet.steps import reverse
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.itineraries import Itinerary
from railcap_gui.traffic.running import CannotClimbError
from railcap_gui.traffic.stop_positions import check_climbs
from railcap_gui.traffic.train_paths import TrainPath, uses_a_banned_route

_ALL_UP_TO = 32
"""Choices of tracks. Beyond this, only some are listed."""


class Candidates(NamedTuple):
    paths: tuple[TrainPath, ...]
    complete: bool
    """False if the layout has more."""


class _Link(NamedTuple):
    """From one place of an itinerary to the next."""

    first: Place
    last: Place
    walk: Walk
    variant: int

    @property
    def irregular(self) -> int:
        return (self.first.regular == "out") + (self.last.regular == "in")


class PathFinder:
    """Lists paths on one layout, and remembers them."""

    def __init__(self, derived: Derived) -> None:
        self.derived = derived
        self._arcs: dict[tuple[bool, bool], Arcs] = {}
        self._to_go: dict[tuple[tuple[int, ...], bool, bool], Labels] = {}
        self._links: dict[object, tuple[list[_Link], bool]] = {}
        self._paths: dict[object, TrainPath] = {}
        self._listed: dict[object, Candidates] = {}
        self._climbs = any(line.gradient_permille for line in derived.layout.lines)
        self._gauges = len({g for line in derived.layout.lines for g in line.gauges_mm}) > 1

    @staticmethod
    def of(derived: Derived) -> "PathFinder":
        return derived.keep(PathFinder, lambda: PathFinder(derived))

    def candidates(self, itinerary: Itinerary, usual: TrainPath, most: int) -> Candidates:
        """The usual path, and up to `most` for each choice of tracks, the straightest first."""
        key = (itinerary, most)
        if key not in self._listed:
            choices, complete = self._track_choices(itinerary, usual)
            # On a long line the choices are many, and each needs few variants.
            each = max(2, min(most, most * 12 // len(choices)))
            found = [self.over(itinerary, tracks, each, bool(usual.shunts)) for tracks in choices]
            paths = [p for own in found for p in own.paths if p.runs != usual.runs]
            paths = [p for p in paths if p.shunting_moves <= usual.shunting_moves]
            complete &= all(own.complete for own in found)
            self._listed[key] = Candidates((usual, *sorted(paths, key=straightness)), complete)
        return self._listed[key]

    def over(
        self,
        itinerary: Itinerary,
        tracks: Sequence[StationTrack],
        most: int,
        shunting: bool = False,
    ) -> Candidates:
        """The paths over exactly these tracks, one for each visit."""
        names = [tuple(p.name for p in end) for end in (itinerary.origins, itinerary.destinations)]
        stops = tuple((t.name, v.stops) for t, v in zip(tracks, itinerary.visits, strict=True))
        key = (*names, stops, itinerary.main, itinerary.train, most, shunting)
        if key not in self._listed:
            chains, complete = self._chains(itinerary, tracks, most)
            paths = (self._path(itinerary, tracks, chain) for chain in chains)
            found = sorted(filter(self.can_run, paths), key=straightness)
            # The general search knows promoted routes and shunting, but gives only one path.
            if self.derived.layout.route_rules or (shunting and not found):
                visits = (
                    replace(v, tracks=(t,)) for v, t in zip(itinerary.visits, tracks, strict=True)
                )
                best = replace(itinerary, visits=tuple(visits)).straightest(shunting)
                if best and (shunting or not best.shunting_moves) and self.can_run(best):
                    found = [best, *(other for other in found if other.runs != best.runs)]
            self._listed[key] = Candidates(tuple(map(self.shared, found)), complete)
        return self._listed[key]

    def shared(self, path: TrainPath) -> TrainPath:
        """One object for equal paths, so that each is timed once."""
        ends = path.origin.name, path.destination.name
        key = (
            ends,
            path.runs,
            path.train,
            tuple(t.name for t in path.tracks),
            path.stops,
            path.main,
        )
        return self._paths.setdefault(key, path)

    def can_run(self, path: TrainPath) -> bool:
        net = self.derived.net
        if any(meets_its_tail(net, run.steps, path.train.length_m) for run in path.runs):
            return False
        if self._gauges:
            lines = (net.segment(step).line for run in path.runs for step in run.steps)
            gauges = [set(line.gauges_mm) for line in lines if line.gauges_mm]
            if gauges and not set.intersection(*gauges):
                return False
        return not uses_a_banned_route(self.derived, path) and not self.stalls(path)

    def stalls(self, path: TrainPath) -> CannotClimbError | None:
        try:
            if self._climbs or path.train.traction:
                check_climbs(path)
        except CannotClimbError as error:
            return error
        return None

    def connects(self, first: Sequence[Place], last: Sequence[Place], electric: bool) -> bool:
        """Whether a train gets from any of these places to any of those without reversing."""
        reached = self._reach(tuple(v for place in last for v in place.ends), False, electric)
        return any(vertex in reached for place in first for vertex in place.starts)

    def spliced(self, one: TrainPath, other: TrainPath) -> Iterator[TrainPath]:
        """Paths of one itinerary that begin as the one, and go on as the other from a signal."""
        if len(one.runs) != len(other.runs) or one.shunts or other.shunts:
            return
        net, graph = self.derived.net, self.derived.graph
        for number, (mine, theirs) in enumerate(zip(one.runs, other.runs, strict=True)):
            where = {step: at for at, step in enumerate(theirs.steps)}
            for at, step in enumerate(mine.steps):
                if not at or step not in graph.signal_at or not where.get(step):
                    continue
                joined = Run(mine.steps[:at] + theirs.steps[where[step] :])
                runs = (*one.runs[:number], joined, *other.runs[number + 1 :])
                steps = [s for run in runs for s in run.steps]
                nodes = {net.start_node(s).index for s in steps} | {other.destination.node}
                pairs = zip(one.tracks, other.tracks, strict=True)
                tracks = tuple(a if a.node in nodes else b for a, b in pairs)
                if runs in (one.runs, other.runs) or any(t.node not in nodes for t in tracks):
                    continue
                path = replace(
                    one,
                    destination=other.destination,
                    runs=runs,
                    tracks=tracks,
                    length_m=net.length_m(steps),
                    branches=sum(graph.branches(run.steps) for run in runs),
                    irregular=(one.origin.regular == "out") + (other.destination.regular == "in"),
                )
                if not path.shunting_moves and self.can_run(path):
                    yield self.shared(path)

    def _track_choices(
        self, itinerary: Itinerary, usual: TrainPath
    ) -> tuple[list[tuple[StationTrack, ...]], bool]:
        options = [
            [own, *(track for track in visit.tracks if track is not own)]
            for visit, own in zip(itinerary.visits, usual.tracks, strict=True)
        ]
        if len(options) < 2 or prod(map(len, options)) <= _ALL_UP_TO:
            return list(product(*options)), True

        def changed(
            tracks: tuple[StationTrack, ...], at: int, track: StationTrack
        ) -> tuple[StationTrack, ...]:
            return (*tracks[:at], track, *tracks[at + 1 :])

        # Each track alone, and then the first, second... other track at every station at once.
        usable = [
            [t for t in tracks[1:] if self.over(itinerary, changed(usual.tracks, at, t), 2).paths]
            for at, tracks in enumerate(options)
        ]
        found = [changed(usual.tracks, at, t) for at, tracks in enumerate(usable) for t in tracks]
        for rank in range(max(map(len, usable))):
            own = usual.tracks
            for at, tracks in enumerate(usable):
                trial = changed(own, at, tracks[min(rank, len(tracks) - 1)]) if tracks else own
                own = trial if self.over(itinerary, trial, 2).paths else own
            found.append(own)
        return [usual.tracks, *found], False

    def _chains(
        self, itinerary: Itinerary, tracks: Sequence[StationTrack], most: int
    ) -> tuple[list[tuple[_Link, ...]], bool]:
        """In an order that brings in other line tracks before many variants of one."""
        train, places = itinerary.train, self.derived.places.tracks
        layers = [itinerary.origins, *((places[t.name],) for t in tracks), itinerary.destinations]
        layers = [layer for layer in layers if layer]
        chains: list[tuple[tuple[int, int], tuple[_Link, ...]]] = [((0, 0), ())]
        complete = True
        for first, last in pairwise(layers):
            links, whole = self._links_between(first, last, train.electric, most)
            longer = [
                ((turns + turn, rank + number), (*chain, link))
                for (turns, rank), chain in chains
                for number, link in enumerate(links)
                if (turn := _turn(chain, link, train)) is not None
            ]
            longer.sort(key=lambda pair: pair[0])
            # Both ways of arriving are kept, since only one may lead on.
            room = dict.fromkeys((link.walk.vertices[-1] for link in links), most)
            chains = []
            for rank, chain in longer:
                room[chain[-1].walk.vertices[-1]] -= 1
                chains += [(rank, chain)] * (room[chain[-1].walk.vertices[-1]] >= 0)
            complete &= whole and len(chains) == len(longer)
        return [chain for _, chain in chains[:most]], complete and len(chains) <= most

    def _path(
        self, itinerary: Itinerary, tracks: Sequence[StationTrack], chain: Sequence[_Link]
    ) -> TrainPath:
        runs: list[tuple[int, ...]] = []
        for number, link in enumerate(chain):
            steps = link.walk.vertices[:-1]
            goes_on = number and chain[number - 1].walk.vertices[-1] == steps[0]
            runs[-1:] = [runs[-1] + steps] if goes_on else [*runs[-1:], steps]
        path = Path(
            chain[0].first,
            chain[-1].last,
            tuple(link.first for link in chain[1:]),
            tuple(map(Run, runs)),
            sum(link.walk.length_m for link in chain),
            sum(link.walk.branches for link in chain),
            sum(link.irregular for link in chain),
        )
        return itinerary.on(path, tracks)

    def _links_between(
        self, firsts: Sequence[Place], lasts: Sequence[Place], electric: bool, most: int
    ) -> tuple[list[_Link], bool]:
        key = (*(tuple((p.kind, p.name) for p in own) for own in (firsts, lasts)), electric, most)
        if key not in self._links:
            links, complete = [], True
            for first, last in product(firsts, lasts):
                # The costs to go are kept for the ends of the layout, which all tracks share.
                backward = bool(last.track and not first.track)
                goals = first.starts if backward else last.ends
                for vertex in last.ends if backward else first.starts:
                    found = self._walks(vertex, goals, backward, electric, most)
                    complete &= len(found) <= most
                    links += [_Link(first, last, w, n) for n, w in enumerate(found[:most])]
            links.sort(
                key=lambda x: (x.variant + 1.5 * x.irregular, x.walk[0], round(x.walk[1], 2))
            )
            self._links[key] = links, complete
        return self._links[key]

    def _walks(
        self, start: int, goals: tuple[int, ...], backward: bool, electric: bool, most: int
    ) -> list[Walk]:
        to_go, arcs = self._reach(goals, backward, electric), self._arcs_of(backward, electric)
        found = list(islice(walks(arcs, start, goals, to_go), most + 1)) if start in to_go else []
        found.sort(key=lambda walk: (walk.branches, round(walk.length_m, 2), _turns_m(walk, arcs)))
        if len(found) > most > 1:
            apart = self._apart(found[0], arcs, goals, to_go)
            found = [found[0], apart, *(w for w in found[1:] if w.vertices != apart.vertices)]
            found = found[1:] if apart.vertices == found[0].vertices else found
        return [walk._replace(vertices=walk.vertices[::-1]) if backward else walk for walk in found]

    def _apart(self, best: Walk, arcs: Arcs, goals: tuple[int, ...], to_go: Labels) -> Walk:
        """Leaves the best walk wherever it can, and then makes straight for the goal."""
        used, vertices = set(best.vertices), [best.vertices[0]]
        branches, length_m = 0, 0.0
        while len(vertices) == 1 or vertices[-1] not in goals:
            onward = [a for a in arcs[vertices[-1]] if a.head in goals or a.head in to_go]
            onward = [arc for arc in onward if arc.head not in vertices]
            if not onward:
                return best
            arc = min(
                onward,
                key=lambda a: (
                    a.head in used,
                    a.branches + (0 if a.head in goals else to_go[a.head][0]),
                ),
            )
            vertices.append(arc.head)
            branches, length_m = branches + arc.branches, length_m + arc.length_m
        return Walk(branches, length_m, tuple(vertices))

    def _reach(self, goals: tuple[int, ...], backward: bool, electric: bool) -> Labels:
        key = (goals, backward, electric)
        if key not in self._to_go:
            arcs = self._arcs_of(not backward, electric)
            self._to_go[key] = straightest(self.derived.graph.preference, arcs, goals)
        return self._to_go[key]

    def _arcs_of(self, backward: bool, electric: bool) -> Arcs:
        if (backward, electric) not in self._arcs:
            net = self.derived.net
            arcs = [
                [arc for arc in leaving if not electric or net.segment(arc.tail).line.electrified]
                for leaving in self.derived.graph.onward
            ]
            self._arcs[backward, electric] = turned_round(arcs) if backward else arcs
        return self._arcs[backward, electric]


def _turns_m(walk: Walk, arcs: Arcs) -> list[float]:
    """How far along it takes each branch. This parts equal walks however the lines were drawn."""
    at_m, found = 0.0, []
    for vertex, head in pairwise(walk.vertices):
        arc = next(arc for arc in arcs[vertex] if arc.head == head)
        at_m += arc.length_m
        found += [round(at_m, 1)] * arc.branches
    return found


def _turn(chain: Sequence[_Link], link: _Link, train: TrainClass) -> int | None:
    """1 if the train must reverse to go on by this link, and None if it cannot go on so."""
    if not chain or chain[-1].walk.vertices[-1] == link.walk.vertices[0]:
        return 0
    back = reverse(chain[-1].walk.vertices[-2]) == link.walk.vertices[0]
    track = link.first.track
    return 1 if back and track and room_m(track) >= train.length_m else None
