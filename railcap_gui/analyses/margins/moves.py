"""Moves: a class of train arriving, departing or passing at one switch area or station track."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.steps import Step, segment_of
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.candidates import PathFinder
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.stairways import BlockingTime, Moment
from railcap_gui.traffic.timing_points import least_stands_s
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import class_named

Event = Literal["arrival", "departure", "pass"]
_NEAR_M = 1500.0
"""A switch area further than this from a stop is a junction of its own."""


class Move(NamedTuple):
    train: str
    """Its class, and its length where that is not the class's."""
    event: Event
    track: str
    """Where its time is taken. Empty: at the first switch of the area."""
    way: str
    leg: int
    times: tuple[BlockingTime, ...]
    """In running order. Its time is 0 s."""
    steps: frozenset[Step]

    @property
    def words(self) -> tuple[str, str, str]:
        short = {"arrival": "arr", "departure": "dep", "pass": "pass"}[self.event]
        return self.train, f"{short} {self.track}".strip(), self.way

    @property
    def name(self) -> str:
        return " ".join(self.words)


def runs_of(inputs: Inputs) -> list["UnhinderedRun"]:
    """Each row's usual path, and its straightest over every other track that the row allows."""
    finder = PathFinder.of(inputs.derived)
    found: dict[TrainPath, None] = {}
    for movement in inputs.running:
        usual = movement.path
        by_tracks: dict[tuple[str, ...], TrainPath] = {}
        for path in finder.candidates(movement.itinerary, usual, 1).paths:
            if path.irregular <= usual.irregular and path.reversals <= usual.reversals:
                by_tracks.setdefault(tuple(track.name for track in path.tracks), path)
        found |= dict.fromkeys(by_tracks.values())
    return [UnhinderedRun(inputs, path) for path in found]


class UnhinderedRun:
    """A train on one path, with the stands of the settings."""

    def __init__(self, inputs: Inputs, path: TrainPath) -> None:
        self.path, self.derived = path, inputs.derived
        self.stairway = inputs.timer.stairway(path)
        self.courses = inputs.timer.courses(path)[0]
        least_s = least_stands_s(inputs.timer, TrafficRow(""), self.stairway)
        self.timing = self.stairway.timing(least_s)
        self.times = self.timing.by_stage
        known, train = class_named(path.train.name, inputs.classes), path.train
        own_length = not train.name or not known or known.length_m != train.length_m
        self.train = f"{train.name} {f'{train.length_m:g} m' * own_length}".strip()

    def through(self, area: Area) -> Iterator[Move]:
        """One for each time that it locks switches of the area, if only for its overlap."""
        net, sections = self.derived.net, self.derived.sections
        switches = {sections.of[~node] for node in area.nodes}
        by_leg: dict[int, set[int]] = {}
        for time in self.times:
            # A long train may stand on a switch before it sets off over it.
            if time.section in switches:
                own = [t.start_leg for t in self.times if t.stage == time.stage]
                by_leg.setdefault(max(own), set()).add(time.stage)
        for leg, stages in by_leg.items():
            run = self.path.stages[min(stages)].run
            course = self.courses[run]
            positions = [i for stage in sorted(stages) for i in course.stages.get(stage, ())]
            over = [i for i in positions if net.start_node(course.steps[i]).index in area.nodes]
            over = over or [positions[-1] + 1]
            low_m, high_m = course.offsets_m[over[0]], course.offsets_m[over[-1]]
            # A stand times the move before a stop that is only passed does.
            near = [
                (event == "pass", max(low_m - at_m, at_m - high_m, 0.0), at_m, event, track)
                for at_m, event, track in self._events(run, leg)
                if low_m - _NEAR_M <= at_m <= high_m + _NEAR_M
            ]
            if near:
                yield self._move(run, leg, *min(near, key=lambda one: one[:3])[2:], stages)
            else:
                yield self._move(run, leg, low_m, "pass", None, stages)

    def over(self, track: StationTrack) -> Iterator[Move]:
        """With the routes into the track and out of it."""
        held = [time.stage for time in self.times if time.section in self._sections(track)]
        for leg in range(len(self.timing.shifts_s)) if held else ():
            for run in range(len(self.courses)):
                for at_m, event, there in self._events(run, leg):
                    if there is track:
                        stages = set(range(min(held), min(max(held) + 2, len(self.path.stages))))
                        yield self._move(run, leg, at_m, event, track, stages)

    def _events(self, run: int, leg: int) -> Iterator[tuple[float, Event, StationTrack | None]]:
        """What can time a move of this leg, if the leg is in this run."""
        stands, course = self.stairway.stands, self.courses[run]
        before, after = stands[leg - 1] if leg else None, stands[leg] if leg < len(stands) else None
        if (after.run if after else len(self.courses) - 1) != run:
            return
        if (before and before.kind == "end") or (after and after.kind == "start"):
            return
        low_m, high_m = -1.0, after.at_m if after else course.offsets_m[-1] + 1
        if before:
            low_m = before.at_m if before.run == run else course.start_m or 0.0
            yield low_m, "departure", self._track(before.visit)
        if after:
            yield high_m, "arrival", self._track(after.visit)
        stood = [self._track(stand.visit) for stand in (before, after) if stand]
        for step, at_m in zip(course.steps, course.offsets_m, strict=False):
            track = self.derived.stations.at_node.get(self.derived.net.start_node(step).index)
            if track and low_m < at_m < high_m and not any(track is own for own in stood):
                yield at_m, "pass", track

    def _track(self, visit: int | None) -> StationTrack | None:
        return None if visit is None else self.path.tracks[visit]

    def _sections(self, track: StationTrack | None) -> set[int]:
        of = self.derived.sections.of
        return {of[segment_of(step)] for step in track.steps} if track else set()

    def _move(
        self,
        run: int,
        leg: int,
        at_m: float,
        event: Event,
        track: StationTrack | None,
        stages: set[int],
    ) -> Move:
        profile, own = self.stairway.runs[run], self._sections(track)
        time_s = profile.leaves_s(at_m) if event == "departure" else profile.reaches_s(at_m)
        zero_s = self.timing.time_s(Moment(leg, round(time_s, 3)))
        times: Sequence[BlockingTime] = [
            time._replace(start_s=time.start_s - zero_s, end_s=time.end_s - zero_s)
            for time in self.times
            if (time.stage in stages or time.section in own)
            and time.start_leg <= leg <= time.end_leg
        ]
        origin, destination = self.path.origin.name, self.path.destination.name
        way = {"arrival": f"from {origin}", "departure": f"to {destination}"}
        steps = (
            step for t in times if t.start_leg == leg for step in self.path.stages[t.stage].steps
        )
        return Move(
            self.train,
            event,
            track.name if track else "",
            way.get(event, f"{origin} to {destination}"),
            leg,
            tuple(times),
            frozenset(steps),
        )
