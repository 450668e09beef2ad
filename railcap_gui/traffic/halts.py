"""Where along its path a movement starts, stands and ends."""

from dataclasses import dataclass, field

from railcap_gui.tracknet.topology import StationTrack, Topology
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.running import offsets_m


@dataclass(slots=True)
class Course:
    """One run of a movement. Places are those of the head, in metres along `steps`."""

    steps: tuple[int, ...]
    offsets_m: list[float]
    stages: dict[int, range] = field(default_factory=dict)
    """For each of its stages, by position in the movement, the positions of its steps."""
    start_m: float | None = None
    """Where it sets off from standing. None if it comes in at speed."""
    end_m: float | None = None
    """Where it comes to rest. None if it leaves at speed."""


@dataclass(frozen=True, slots=True)
class Call:
    """A movement at its station track."""

    run: int
    at_m: float
    halts: bool
    reverses: bool = False


def courses_of(net: Topology, movement: Movement, stops: bool) -> tuple[list[Course], Call | None]:
    path, length_m = movement.path, movement.train.length_m
    tracks = {track.node: track for track in net.tracks}
    courses = []
    turn_m = None  # Where the head came to rest, measured along the run that follows.
    for number, run in enumerate(path.runs):
        course = _course(net, movement, number)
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
    return courses, _call(net, movement, courses, stops)


def _course(net: Topology, movement: Movement, run: int) -> Course:
    steps: tuple[int, ...] = ()
    stages = {}
    for position, stage in enumerate(movement.stages):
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


def _call(net: Topology, movement: Movement, courses: list[Course], stops: bool) -> Call | None:
    track, path = movement.track, movement.path
    if track is None:
        return None
    if path.origin.track and path.origin.node == track.node:
        return Call(0, courses[0].start_m or 0.0, halts=True)
    for number, (course, run) in enumerate(zip(courses, path.runs, strict=True)):
        ends_there = net.end_node(run.steps[-1]).index == track.node and not run.skip_end_m
        if ends_there and course.end_m is not None:
            return Call(number, course.end_m, halts=True, reverses=number < len(courses) - 1)
    for number, course in enumerate(courses):
        nodes = [net.start_node(step).index for step in course.steps]
        nodes.append(net.end_node(course.steps[-1]).index)
        if track.node not in nodes:
            continue
        before = nodes.index(track.node)
        at_m = course.offsets_m[before]
        if stops:
            at_m = _standing_m(net, course, before, track, movement.train.length_m)
            # A train from or to a buffer stop behind its platform goes no further than that.
            plain = [not net.nodes[node].is_junction for node in nodes]
            if number == 0 and path.origin.kind == "buffer" and all(plain[: before + 1]):
                course.start_m = at_m
            last = number == len(courses) - 1
            if last and path.destination.kind == "buffer" and all(plain[before:]):
                course.end_m = max(at_m, course.start_m or at_m)
        at_m = max(at_m, course.start_m or at_m)
        return Call(number, min(at_m, course.end_m or at_m), stops)
    return None
