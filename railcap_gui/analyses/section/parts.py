"""Splits a line where trains can cross or overtake, since their order may change there.

The parts are the open line between such places, in each direction, and the tracks at them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from railcap_gui.analyses.caveats import nothing_carried
from railcap_gui.analyses.line_chart import lines_of
from railcap_gui.analyses.section.line import line_steps, return_steps
from railcap_gui.analyses.section.observed import Observed, line_of, near, observed, track_of
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.errors import InputError
from railcap_gui.tracknet.areas import links
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.stations import Station
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.train_paths import TrainPath

_NEW_SHARE = 0.15
"""A line that trains run is observed if so much of it is on none of the busier ones."""


def parts_of(inputs: Inputs, paths: Sequence[TrainPath]) -> list[Observed]:
    """`paths` are those of the trains."""
    settings, derived = inputs.settings.get(SectionSettings), inputs.derived
    if settings.observe in ("area", "track"):
        return [observed(inputs)]
    if settings.observe == "line":
        steps, *ends = line_steps(derived, settings.line)
        found = list(_split(derived, steps, observed(inputs), ends, paths))
        with suppress(InputError):
            back = return_steps(derived, settings.line)
            found += _split(derived, back, None, ends[::-1], paths)
    elif not paths:
        raise nothing_carried(inputs)
    else:
        lines = _main_lines(derived, paths)
        found = [part for steps in lines for part in _split(derived, steps, None, (), paths)]
    held = [frozenset(r for own in part.resources for r in own) for part in found]
    return _named_apart(
        part
        for n, (part, own) in enumerate(zip(found, held, strict=True))
        if not any(own < other or (own == other and m < n) for m, other in enumerate(held))
    )


def _named_apart(parts: Iterable[Observed]) -> list[Observed]:
    """Parallel tracks can run between places of the same names."""
    found, met = [], Counter[str]()
    for part in parts:
        met[part.name] += 1
        number = met[part.name]
        found.append(replace(part, name=f"{part.name} ({number})") if number > 1 else part)
    return found


def _main_lines(derived: Derived, paths: Sequence[TrainPath]) -> Iterator[tuple[Step, ...]]:
    seen: set[int] = set()
    for _, steps in lines_of(derived, paths):
        new = [step for step in steps if segment_of(step) not in seen]
        if derived.net.length_m(new) > _NEW_SHARE * derived.net.length_m(steps):
            seen.update(map(segment_of, steps))
            yield steps


def _split(
    derived: Derived,
    steps: Sequence[Step],
    whole: Observed | None,
    ends: Sequence[bool],
    paths: Sequence[TrainPath],
) -> Iterator[Observed]:
    """`ends` say whether a switch at the first and the last end belongs to the line."""
    net, places = derived.net, _passing_places(derived, steps)
    own = set(map(segment_of, steps))
    runs = [run.steps for path in paths for run in path.runs]
    used = {segment_of(s) for run in runs if not own.isdisjoint(map(segment_of, run)) for s in run}
    several = len(derived.stations.all) > 1

    def end_name(at: int, step: Step) -> str:
        place = places[at] if 0 <= at < len(steps) else None
        if isinstance(place, Station):
            return place.name if several or " " not in place.name else "the station"
        return near(net, step)

    for place, group in groupby(range(len(steps)), places.__getitem__):
        first, *rest = group
        last = first + len(rest)
        part = steps[first : last + 1]
        name = (
            f"line from {end_name(first - 1, part[0])} to {end_name(last + 1, reverse(part[-1]))}"
        )
        if isinstance(place, Station):
            tracks = (t for t in place.tracks if segment_of(t.steps[0]) in used)
            yield from (track_of(derived, track.name) for track in tracks)
        elif place:
            yield line_of(net, part, name, (False, False))
            stops = filter(
                None, (derived.stations.at_node.get(net.end_node(s).index) for s in place)
            )
            loop = line_of(net, place, name.replace("line", "loop", 1), (False, False))
            yield from [track_of(derived, track.name) for track in stops] or [loop]
        elif whole and len(part) == len(steps):
            yield whole
        else:
            closed = first > 0 or any(ends[:1]), last + 1 < len(steps) or any(ends[1:])
            yield line_of(net, part, name, closed)


def _passing_places(
    derived: Derived, steps: Sequence[Step]
) -> list[Station | tuple[Step, ...] | None]:
    """For each step: the station or the loop with which it runs in parallel, if any."""
    net, stations = derived.net, derived.stations
    nodes = [net.start_node(steps[0]), *map(net.end_node, steps)]
    position = {node.index: at for at, node in enumerate(nodes)}
    own = set(map(segment_of, steps))
    found: list[Station | tuple[Step, ...] | None] = [None] * len(steps)
    for first, second, loop in links(net):
        low, high = position.get(first, len(nodes)), position.get(second, -1)
        if low < high and segment_of(loop[0]) not in own:
            found[low:high] = [tuple(loop)] * (high - low)
    junctions = [at for at, node in enumerate(nodes) if node.is_junction]
    for at, node in enumerate(nodes):
        track = stations.at_node.get(node.index)
        if not track or len((station := stations.of(track)).tracks) < 2:
            continue
        before = max((j for j in junctions if j < at), default=None)
        after = min((j for j in junctions if j > at), default=None)
        # Without a switch on either side, the other tracks cannot be reached from this line.
        if (before is not None or not at) and (after is not None or at == len(steps)):
            low, high = before or 0, len(steps) if after is None else after
            found[low:high] = [station] * (high - low)
    return found
