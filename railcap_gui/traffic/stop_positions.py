"""Where along its path a train starts, stands and ends."""

from dataclasses import dataclass, field
from typing import NamedTuple

from railcap_gui.tracknet.topology import StationTrack, Topology
from railcap_gui.traffic.running import offsets_m, run_profile
from railcap_gui.traffic.train_paths import TrainPath


@dataclass(slots=True)
class Course:
    """One run of a path. Places are those of the head, in metres along `steps`."""

    steps: tuple[int, ...]
    offsets_m: list[float]
    stages: dict[int, range] = field(default_factory=dict)
    """For each of its stages, by position in the path, the positions of its steps."""
    start_m: float | None = None
    """Where it sets off from standing. None if it comes in at speed."""
    end_m: float | None = None
    """Where it comes to rest. None if it leaves at speed."""


class StopPosition(NamedTuple):
    """A train at one of its station tracks."""

    run: int
    at_m: float
    stands: bool


def courses_of(path: TrainPath) -> tuple[list[Course], list[StopPosition]]:
    """With a position for each of the path's tracks."""
    net, length_m = path.derived.net, path.train.length_m
    tracks = path.derived.stations.at_node
    courses = []
    turn_m = None  # Where the head came to rest, measured along the run that follows.
    for number, run in enumerate(path.runs):
        course = _course(net, path, number)
        whole_m = course.offsets_m[len(run.steps)]
        if turn_m is not None:
            course.start_m = turn_m + length_m
        elif path.origin.track:
            course.start_m = _standing_m(net, course, 0, path.origin.track, length_m)
        elif path.origin.kind == "buffer":
            course.start_m = length_m
        last = number == len(path.runs) - 1
        track = path.destination.track if last else tracks.get(net.end_node(run.steps[-1]).index)
        if track and not run.skip_end_m:
            course.end_m = _standing_m(net, course, len(run.steps), track, length_m)
        elif not last or path.destination.kind == "buffer":
            course.end_m = whole_m - run.skip_end_m
        if course.start_m is not None:
            # A train that is too long for its place must still start on its own path.
            course.start_m = min(course.start_m, course.end_m or course.offsets_m[-1])
        if course.end_m is not None:
            turn_m = whole_m - course.end_m
        courses.append(course)
    return courses, _positions(net, path, courses)


def check_climbs(path: TrainPath) -> None:
    """Raises `CannotClimbError` where the train would stall."""
    courses, positions = courses_of(path)
    for number, course in enumerate(courses):
        stands = [p.at_m for p in positions if p.stands and p.run == number]
        stands += [at_m for at_m in (course.start_m, course.end_m) if at_m is not None]
        span_m = course.start_m or 0.0, course.end_m or course.offsets_m[-1]
        run_profile(path.derived.net, course.steps, path.train, span_m, dict.fromkeys(stands, 0.0))


def _course(net: Topology, path: TrainPath, run: int) -> Course:
    steps: tuple[int, ...] = ()
    stages = {}
    for position, stage in enumerate(path.stages):
        if stage.run == run:
            stages[position] = range(len(steps), len(steps) + len(stage.steps))
            steps += stage.steps
    return Course(steps, offsets_m(net, steps), stages)


def _standing_m(
    net: Topology, course: Course, before: int, track: StationTrack, length_m: float
) -> float:
    """The head of a train at the stop that comes before the step at position `before`.

    It stands centred on the stop, further on if that brings its tail into the station track,
    and never beyond the signal, switch or end ahead.
    """
    stop_m = course.offsets_m[before]
    nodes = [net.start_node(step).index for step in track.steps]
    behind_m = net.length_m(track.steps[: [*nodes, track.node].index(track.node)])
    if course.steps[max(before - 1, 0)] not in track.steps:
        behind_m = track.length_m - behind_m
    signals = {steps.start for steps in course.stages.values()} - {0}
    ahead = before
    while ahead < len(course.steps) and ahead not in signals:
        if ahead > before and net.start_node(course.steps[ahead]).is_junction:
            break
        ahead += 1
    return min(stop_m + max(length_m / 2, length_m - behind_m), course.offsets_m[ahead])


def _positions(net: Topology, path: TrainPath, courses: list[Course]) -> list[StopPosition]:
    passed = [(0, 0, path.origin.node)] + [
        (number, before, net.end_node(step).index)
        for number, run in enumerate(path.runs)
        for before, step in enumerate(run.steps, 1)
    ]
    ahead, found = iter(passed), []
    for visit, (track, stops) in enumerate(zip(path.tracks, path.stops, strict=True)):
        if visit == len(path.tracks) - 1 and path.destination.track is track:
            ahead = iter(passed[-1:])
        number, before, _ = next(place for place in ahead if place[2] == track.node)
        course, run = courses[number], path.runs[number]
        if not before:
            found.append(StopPosition(0, course.start_m or 0.0, True))
        elif before == len(run.steps) and course.end_m is not None and not run.skip_end_m:
            found.append(StopPosition(number, course.end_m, True))
        else:
            at_m = course.offsets_m[before]
            if stops:
                at_m = _standing_m(net, course, before, track, path.train.length_m)
                # A train from or to a buffer stop behind its platform goes no further than that.
                plain = [not net.start_node(step).is_junction for step in course.steps]
                if (
                    not visit
                    and not number
                    and path.origin.kind == "buffer"
                    and all(plain[:before])
                ):
                    course.start_m = at_m
                last = number == len(courses) - 1 and visit == len(path.tracks) - 1
                if last and path.destination.kind == "buffer" and all(plain[before:]):
                    course.end_m = max(at_m, course.start_m or at_m)
            at_m = max(at_m, course.start_m or at_m)
            found.append(StopPosition(number, min(at_m, course.end_m or at_m), stops))
    return found
