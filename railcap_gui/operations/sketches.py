"""A repeating plan in terms that another layout can follow: places on the drawing, and times.

Alternatives start from each other's plans, so that one with more railway never scores less.
"""

from collections.abc import Sequence
from typing import NamedTuple

from railcap_gui.layout.model import Point
from railcap_gui.operations.slots import Slot
from railcap_gui.operations.variants import Choice, Variant
from railcap_gui.operations.workings import Working
from railcap_gui.traffic.train_paths import TrainPath

_MOST_PATHS = 200


class Course(NamedTuple):
    """One train's path and halts."""

    tracks: tuple[str, ...]
    nodes: frozenset[Point]
    length_m: float
    halts: tuple[tuple[int, float], ...]
    """The run, and how far along it."""


class Outline(NamedTuple):
    """One working."""

    rows: tuple[int, ...]
    number: int
    courses: tuple[Course, ...]
    shifts_s: Sequence[float]


class Sketch(NamedTuple):
    outlines: Sequence[Outline]
    cycle_s: float
    """With which its times give the order of the trains."""


def rows_of(working: Working) -> tuple[int, ...]:
    return tuple(member.train.index for member in working.members)


def _nodes(path: TrainPath) -> frozenset[Point]:
    ends = (path.derived.net.end_node(step).at for run in path.runs for step in run.steps)
    return frozenset((round(x), round(y)) for x, y in ends)


def outline_of(slot: Slot) -> Outline:
    timer = slot.working.inputs.timer
    courses = tuple(
        Course(
            tuple(track.name for track in path.tracks),
            _nodes(path),
            path.length_m,
            tuple(timer.signals(path)[stage][1:3] for stage in halts),
        )
        for path, halts in slot.variant.choices
    )
    number = slot.working.members[0].train.number
    return Outline(rows_of(slot.working), number, courses, slot.shifts_s)


def followed(outline: Outline, working: Working) -> tuple[Variant, Sequence[float]]:
    """The variant that comes nearest to it, and its shifts."""
    choices = tuple(_nearest(working, n, course) for n, course in enumerate(outline.courses))
    ends = [(choices[a].path.destination, choices[b].path.origin) for a, b in working.links]
    linked = all(end.track is start.track for end, start in ends)
    variant = (working.variant(choices) if linked else None) or working.usual
    assert variant
    if len(variant.floors_s) == len(outline.shifts_s):
        return variant, outline.shifts_s
    by_s = outline.shifts_s[0] - variant.unhindered_s[0]
    return variant, [shift_s + by_s for shift_s in variant.unhindered_s]


def _nearest(working: Working, number: int, course: Course) -> Choice:
    def distance(path: TrainPath) -> float:
        names = tuple(track.name for track in path.tracks)
        missed = len(course.nodes - _nodes(path)) + 10 * (names != course.tracks)
        return missed + abs(path.length_m - course.length_m) / 10

    best = None
    for path in working.paths(number):
        best = min(best or path, path, key=distance)
        if distance(best) < 1e-3:
            break
    assert best
    itinerary = working.members[number].movement.itinerary
    if distance(best) >= 1e-3 and not working.complete:
        own = (
            next((t for t in visit.tracks if t.name == name), None)
            for visit, name in zip(itinerary.visits, course.tracks, strict=False)
        )
        if len(tracks := list(filter(None, own))) == len(itinerary.visits):
            more = working.finder.over(itinerary, tracks, _MOST_PATHS).paths
            best = min([best, *(p for p in more if p.irregular <= best.irregular)], key=distance)
    signals = working.inputs.timer.signals(best).items()
    halts = (
        stage
        for stage, stand in signals
        if any(run == stand.run and abs(at_m - stand.at_m) < 5 for run, at_m in course.halts)
    )
    return Choice(best, tuple(halts))
