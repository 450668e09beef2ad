"""Workings: a train, or trains that are linked, with all the variants in which it could run.

Linked trains share a track and wait for each other, so solvers place them as one. Whatever the
working, a `Variant` is a row of legs with a least time between each and the next.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import takewhile
from typing import Annotated, NamedTuple

from msgspec import Meta

from railcap_gui.operations.holding import Holding
from railcap_gui.operations.variants import Choice, Member, Variant, compose
from railcap_gui.progress import time_left_s
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.paths import straightness
from railcap_gui.tracknet.stations import room_m
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.tracknet.unions import Unions
from railcap_gui.traffic.candidates import PathFinder
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.suitability import fit, fitting
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import priority_of
from railcap_gui.wording import listed

Choices = tuple[Choice, ...]
"""One for each train of a working."""
PathsPerTrack = Annotated[
    int,
    Meta(
        title="Paths per track",
        description="The most paths through the throats that are tried for a train and track",
        ge=1,
        le=200,
    ),
]
_PATHS_ELSEWHERE = 4
"""Over each track other than the stated one."""


class Freedom(NamedTuple):
    """What may be chosen beyond what the rows leave open."""

    other_tracks: bool = False
    """Timetabled trains may leave their stated track."""
    wrong_line: bool = True
    """Trains may use a line track against its regular direction where they need not."""
    paths_per_track: int = 12


@dataclass(frozen=True, slots=True)
class _Meeting:
    """Trains that end on one track, and those that start from it."""

    arriving: tuple[int, ...]
    leaving: tuple[int, ...]
    length_m: float


class Working:
    def __init__(
        self,
        inputs: Inputs,
        members: Sequence[Member],
        links: Sequence[tuple[int, int]],
        freedom: Freedom,
        holding: Holding,
    ) -> None:
        """Members come after those that they go on from. Links are between their positions."""
        self.inputs, self.members, self.links, self.freedom = inputs, members, links, freedom
        self.finder, self.holding = PathFinder.of(inputs.derived), holding
        self.name = members[0].train.name
        self.timetabled = any(member.train.timetabled for member in members)
        self.pinned: dict[int, str] = {}
        """The main track that some members must take."""
        self._stated: dict[int, list[TrainPath]] = {}
        self._variants: dict[tuple[Choices, bool], Variant | None] = {}

    def like(self, members: Sequence[Member]) -> "Working":
        """For other trains of the same rows, or for the same ones with pins."""
        return Working(self.inputs, members, self.links, self.freedom, self.holding)

    def signals(self, number: int, path: TrainPath) -> list[int]:
        """The stages at whose signals a plan may hold one member."""
        return self.holding.signals(self.members[number], path)

    def variant(self, choices: Choices, hurried: bool = False) -> Variant | None:
        """None if linked trains would be in each other's way. See `schedule_of` for `hurried`."""
        if (key := (choices, hurried)) not in self._variants:
            time_left_s()
            groups = [(meeting.arriving, meeting.leaving) for meeting in self._meetings]
            found = compose(self.inputs.timer, self.members, choices, self.links, groups, hurried)
            self._variants[key] = found
        return self._variants[key]

    @cached_property
    def usual(self) -> Variant | None:
        """None if the trains cannot be linked on this layout."""
        first = tuple(Choice(member.movement.path) for member in self.members)
        starts = (self.with_path(first, 0, path) for path in self.paths(0))
        return next(filter(None, (self.variant(choices) for choices in starts if choices)), None)

    def paths(self, number: int) -> Iterator[TrainPath]:
        """Of one member, the straightest first. Those off its stated tracks come last."""
        movement, pinned = self.members[number].movement, self.pinned.get(number)
        usual, most = movement.path, self.freedom.paths_per_track

        def allowed(path: TrainPath) -> bool:
            if pinned and (path.track is None or path.track.name != pinned):
                return False
            return self.freedom.wrong_line or path.irregular <= usual.irregular

        if allowed(usual):
            yield usual
        yield from filter(
            allowed, self.finder.candidates(movement.itinerary, usual, most).paths[1:]
        )
        if pinned or (self.freedom.other_tracks and self.members[number].train.timetabled):
            for track in _other_tracks(movement, pinned):
                yield from filter(
                    allowed, self._over(movement, track, most if pinned else _PATHS_ELSEWHERE)
                )

    def stated_paths(self, number: int = 0) -> list[TrainPath]:
        """Of one member, over the tracks that its row allows."""
        if number not in self._stated:
            assert self.usual
            leaves = self.members[number].movement.itinerary.leaves_its_tracks
            found = list(takewhile(lambda path: not leaves(path), self.paths(number)))
            self._stated[number] = found or [self.usual.choices[number].path]
        return self._stated[number]

    def _over(self, movement: Movement, track: StationTrack, most: int) -> Sequence[TrainPath]:
        usual, main = movement.path, movement.path.main or 0
        tracks = (*usual.tracks[:main], track, *usual.tracks[main + 1 :])
        found = self.finder.over(movement.itinerary, tracks, most).paths
        return [path for path in found if path.reversals <= usual.reversals]

    @property
    def complete(self) -> bool:
        """Whether `paths` lists all that the rows leave open."""
        most = self.freedom.paths_per_track
        own = (member.movement for member in self.members)
        return all(self.finder.candidates(m.itinerary, m.path, most).complete for m in own)

    def around(self, choices: Choices) -> Iterator[Choices]:
        """With another path for one train, and for those linked to it if they must follow."""
        for number in range(len(self.members)):
            for path in self.paths(number):
                if path is not choices[number].path and (
                    found := self.with_path(choices, number, path)
                ):
                    yield found

    def with_path(self, choices: Choices, number: int, path: TrainPath) -> Choices | None:
        """For one train. None if those linked to it cannot follow."""
        found = [*choices[:number], Choice(path), *choices[number + 1 :]]
        agreed: dict[_Meeting, StationTrack] = {}
        waiting = [number]
        done: set[int] = set()
        while waiting:
            number = waiting.pop()
            if number in done:
                continue
            ends = [(m, -1) for m in self._meetings if number in m.arriving]
            ends += [(m, 0) for m in self._meetings if number in m.leaving]

            def suits(path: TrainPath, ends: list[tuple[_Meeting, int]] = ends) -> bool:
                return all(
                    agreed.get(meeting, path.tracks[at]) is path.tracks[at]
                    and room_m(path.tracks[at]) >= meeting.length_m
                    for meeting, at in ends
                )

            own = found[number].path
            if not suits(own) or (done and number in self.pinned):
                if not done or not (others := list(filter(suits, self.paths(number)))):
                    return None
                # One that also stays where it is at its other end spares the rest of the chain.
                best = min(
                    others, key=lambda p: sum(p.tracks[at] is not own.tracks[at] for at in (0, -1))
                )
                found[number] = Choice(best)
            done.add(number)
            for meeting, at in ends:
                agreed[meeting] = found[number].path.tracks[at]
                waiting += [*meeting.arriving, *meeting.leaving]
            waiting += [n for link in self.links if number in link for n in link]
        return tuple(found)

    @cached_property
    def _meetings(self) -> list[_Meeting]:
        count = len(self.members)
        unions = Unions(2 * count)
        for first, second in self.links:
            if not self.members[first].movement.itinerary.destinations:
                unions.join(first, count + second)
        found = []
        for group in (sorted(group) for group in unions.groups() if len(group) > 1):
            sides = (
                tuple(n for n in group if n < count),
                tuple(n - count for n in group if n >= count),
            )
            lengths_m = (
                sum(self.members[n].movement.train.length_m for n in side) for side in sides
            )
            found.append(_Meeting(*sides, max(lengths_m)))
        return found


def _other_tracks(movement: Movement, pinned: str | None) -> list[StationTrack]:
    """Of its station: those that suit it as well as its own, the nearest first."""
    itinerary, home = movement.itinerary, movement.track
    if home is None or itinerary.main is None:
        return []
    visit, stations, train = (
        itinerary.visits[itinerary.main],
        itinerary.derived.stations,
        movement.train,
    )
    others = [t for t in stations.of(home).tracks if not any(t is own for own in visit.tracks)]
    if pinned:
        return [t for t in (fitting(train, others) if visit.stops else others) if t.name == pinned]
    if not visit.is_via:
        return []
    others = list(fitting(train, others, fit(train, home))) if visit.stops else others
    return sorted(others, key=lambda track: stations.away(home, track))


class Workings(NamedTuple):
    running: list[Working]
    """In an order that owes nothing to names or to the order of the rows, except among twins."""
    not_carried: list[tuple[str, str]]


def workings_of(inputs: Inputs, freedom: Freedom) -> Workings:
    members = [
        Member(train, movement, priority_of(movement.row, inputs.classes))
        for movement in inputs.running
        for train in inputs.timetable.of_row[movement.index]
    ]
    members.sort(key=_rank)
    position = {member.train: number for number, member in enumerate(members)}
    pairs = [
        (position[a], position[b]) for a, b in inputs.links.pairs if a in position and b in position
    ]
    unions = Unions(len(members))
    before: dict[int, list[int]] = {}
    for first, second in pairs:
        unions.join(first, second)
        before.setdefault(second, []).append(first)
    found, holding = [], Holding(inputs)
    lost: dict[str, str] = {}
    for group in sorted(map(sorted, unions.groups())):
        order = _in_turn(group, before)
        links = [(order.index(a), order.index(b)) for b in order for a in before.get(b, ())]
        working = Working(inputs, [members[n] for n in order], links, freedom, holding)
        if len(order) == 1 or working.usual:
            found.append(working)
            continue
        names = [member.movement.name for member in working.members]
        cause = f"no track that {listed(names, 4)} can all reach has room to link them"
        lost |= dict.fromkeys(names, cause)
    return Workings(found, [*inputs.not_carried(), *lost.items()])


def _in_turn(group: Sequence[int], before: dict[int, list[int]]) -> list[int]:
    sorter = TopologicalSorter({number: before.get(number, ()) for number in group})
    sorter.prepare()
    order: list[int] = []
    ready: list[int] = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()])
        order.append(ready.pop(0))
        sorter.done(order[-1])
    return order


def _rank(member: Member) -> tuple[object, ...]:
    path, row, net = member.movement.path, member.train.row, member.movement.path.derived.net
    ends = (
        tuple(round(x, 2) for x in net.nodes[p.node].at) for p in (path.origin, path.destination)
    )
    train = path.train
    return (
        not row.timetabled,
        row.times_s,
        -member.priority,
        *ends,
        [track.stop.at for track in path.tracks],
        straightness(path),
        (train.length_m, train.top_speed_kmh, train.level_ms2(0.0), train.braking_ms2, path.stops),
        (
            row.trains,
            row.dwell_min or 0.0,
            [len(visit.tracks) for visit in member.movement.itinerary.visits],
        ),
        natural_key(member.train.name),
    )
