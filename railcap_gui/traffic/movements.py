"""Movements: the path of each traffic row through one layout, as a chain of routes."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.locks import Locks, Overlap, locks_of, overlap_behind
from railcap_gui.tracknet.paths import Path, PathRules, Run, find_path
from railcap_gui.tracknet.places import Place
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.classes import NO_CLASS, TrainClass
from railcap_gui.traffic.model import TrafficRow, names_in
from railcap_gui.traffic.trains import class_named, train_of


@dataclass(frozen=True, slots=True)
class Stage:
    """One route of a movement, or the part of one that it uses."""

    name: str
    run: int
    """Position in the path's runs."""
    steps: tuple[int, ...]
    """What is locked. Where the train stops short of the route's end, that is more than it runs."""
    overlap: Overlap
    locks: Locks


@dataclass(frozen=True, slots=True)
class Movement:
    index: int
    """Position of its row in the traffic."""
    row: TrafficRow
    train: TrainClass
    path: Path
    track: StationTrack | None
    """Its via, or else the station track where it reverses or stops."""
    stages: tuple[Stage, ...]


@dataclass(frozen=True, slots=True)
class NotCarried:
    index: int
    row: TrafficRow
    reason: str
    unknown_name: bool = False
    """The row names something that the layout does not have, which may be a slip of the pen."""


@dataclass(frozen=True, slots=True)
class Movements:
    carried: tuple[Movement, ...]
    not_carried: tuple[NotCarried, ...]
    notes: tuple[str, ...]


def movements(
    derived: Derived, rows: Sequence[TrafficRow], classes: Sequence[TrainClass]
) -> Movements:
    """Each row ends up in exactly one of `carried` and `not_carried`."""
    carried, not_carried = [], []
    notes: dict[str, None] = {}
    for index, row in enumerate(rows):
        train = train_of(row, classes)
        if class_named(row.train_class, classes) is None:
            note = (
                f'There is no train class "{row.train_class}". Its trains are taken as '
                f"{NO_CLASS.length_m:.0f} m long and not electric, unless their rows say otherwise."
            )
            notes[note] = None
        found, unused = derived.keep(_way(row, train), partial(_routed, derived, row, train))
        notes.update(dict.fromkeys(unused))
        if isinstance(found, Movement):
            carried.append(replace(found, index=index, row=row))
        else:
            not_carried.append(replace(found, index=index, row=row))
    return Movements(tuple(carried), tuple(not_carried), tuple(notes))


def unrouted(derived: Derived, rows: Sequence[TrafficRow], classes: Sequence[TrainClass]) -> int:
    """How many searches `movements` would still have to make."""
    return sum(way not in derived.kept for way in {_way(r, train_of(r, classes)) for r in rows})


def carry_over(source: Derived, target: Derived, holds: Callable[[Movement], bool]) -> None:
    """Spares the searches whose answers still hold. The target is the source less some arcs."""
    for key, found in source.kept.items():
        routed = isinstance(key, tuple) and key[0] == "movement"
        if routed and (isinstance(found[0], NotCarried) or holds(found[0])):
            target.kept[key] = found


def _way(row: TrafficRow, train: TrainClass) -> Hashable:
    return "movement", row.origin, row.via, row.destination, train


def _routed(
    derived: Derived, row: TrafficRow, train: TrainClass
) -> tuple[Movement | NotCarried, list[str]]:
    return movement_of(derived, 0, row, train), _unused_names(derived, row)


def _cells(row: TrafficRow) -> list[tuple[str, str]]:
    return [("from", row.origin), ("via", row.via), ("to", row.destination)]


def _unused_names(derived: Derived, row: TrafficRow) -> list[str]:
    return [
        f'The layout has no "{name}", so the other names in "{cell}" are used.'
        for column, cell in _cells(row)
        if places_in(derived, cell, column == "via")
        for name in names_in(cell)
        if not derived.places.find(name, column == "via")
    ]


def places_in(derived: Derived, cell: str, tracks_only: bool = False) -> list[Place]:
    return [place for name in names_in(cell) for place in derived.places.find(name, tracks_only)]


def movement_of(
    derived: Derived, index: int, row: TrafficRow, train: TrainClass, shunting: bool = True
) -> Movement | NotCarried:
    """The straightest way for one row. Give the row a `via` to send it over a certain track."""
    found = []
    for column, cell in _cells(row):
        found.append(places_in(derived, cell, column == "via"))
        if names_in(cell) and not found[-1]:
            cause = derived.places.unknown(names_in(cell)[0], column == "via")
            return NotCarried(index, row, f'in column "{column}", {cause}', unknown_name=True)
    origins, vias, destinations = found
    if not origins and not destinations:
        return NotCarried(index, row, 'it has neither a "from" nor a "to"')
    if not origins or not destinations:
        tracks = vias or list(derived.places.tracks.values())
        if not tracks:
            return NotCarried(index, row, "it starts or ends at a station track, and there is none")
        origins, destinations = origins or tracks, destinations or tracks
    rules = PathRules(train_length_m=train.length_m, electric=train.electric, shunting=shunting)
    path = _best_path(derived, origins, destinations, vias, row, rules)
    if path is None:
        return NotCarried(index, row, _why_not(derived, row, origins, destinations, vias, rules))
    path = _with_promotions(derived, path, train.electric)
    track = _station_track(derived, path, train.stops)
    stop_node = track.node if track and train.stops else None
    return Movement(index, row, train, path, track, stages_of(derived, path, stop_node))


def _best_path(
    derived: Derived,
    origins: list[Place],
    destinations: list[Place],
    vias: list[Place],
    row: TrafficRow,
    rules: PathRules,
) -> Path | None:
    # A train that starts or ends at its via has nothing more to pass on the way.
    if not names_in(row.origin) or not names_in(row.destination):
        vias = []
    return find_path(derived.route_set, origins, destinations, vias, rules)


def _why_not(
    derived: Derived,
    row: TrafficRow,
    origins: list[Place],
    destinations: list[Place],
    vias: list[Place],
    rules: PathRules,
) -> str:
    """Relaxes one rule after another, and names the first that opens a way."""
    start = row.origin or f"track {row.via}" if row.origin or row.via else "any station track"
    end = (
        row.destination or f"track {row.via}" if row.destination or row.via else "any station track"
    )
    if not any(place.starts for place in origins):
        return f"trains cannot enter at {start}: it is outbound only"
    if not any(place.ends for place in destinations):
        return f"trains cannot leave at {end}: it is inbound only"
    way = f"from {start} to {end}"
    if row.origin and row.destination and vias:
        way += f" by track {row.via}"
    lifted = rules
    for change, reason in (
        ({"honour_bans": False}, f"every way {way} uses a banned route"),
        ({"electric": False}, f"the train is electric, and no way {way} is wired throughout"),
        ({"shunting": True}, f"there is no way {way} without a shunting move"),
        ({}, f"a train of {rules.train_length_m:g} m has no room to reverse on its way {way}"),
    ):
        lifted = replace(lifted, **change) if change else replace(lifted, train_length_m=None)
        if _best_path(derived, origins, destinations, vias, row, lifted):
            return reason
    return f"no track leads {way}"


def _split_at_signals(derived: Derived, steps: Sequence[int]) -> list[tuple[int, ...]]:
    cuts = [i for i, step in enumerate(steps) if i and step in derived.graph.signal_at]
    return [tuple(steps[a:b]) for a, b in pairwise([0, *cuts, len(steps)])]


def _head(derived: Derived, step: int) -> int | None:
    """The vertex after a step that ends at a signal or an end of track."""
    arcs = derived.graph.onward[step]
    return arcs[0].head if arcs and arcs[0].head in derived.route_set.ends else None


def _to_route_end(derived: Derived, steps: tuple[int, ...]) -> tuple[int, ...]:
    """Extends steps that end at a stop along the plain track, up to the signal or buffer."""
    ahead = []
    for step in derived.net.plain_run(steps[-1]):
        ahead.append(step)
        if _head(derived, step) is not None:
            break
    return steps[:-1] + tuple(ahead)


def _with_promotions(derived: Derived, path: Path, electric: bool) -> Path:
    """The search finds main routes by their rule; a promoted variant takes their place here."""
    if not any(rule.turns for rule in derived.layout.route_rules):
        return path
    net = derived.net
    runs: list[Run] = []
    length_m, branches = path.length_m, path.branches
    for run in path.runs:
        steps: list[int] = []
        for part in _split_at_signals(derived, run.steps):
            whole = _to_route_end(derived, part)
            head = _head(derived, whole[-1])
            route = None if head is None else derived.route_between.get((part[0], head))
            if route and route.promoted and part[-1] in route.steps:
                variant = route.steps[: route.steps.index(part[-1]) + 1]
                passed = [{net.end_node(s).index for s in way} for way in (part, variant)]
                wired = not electric or all(net.segment(s).line.electrified for s in variant)
                if wired and (not path.via or path.via.node not in passed[0] - passed[1]):
                    length_m += net.length_m(variant) - net.length_m(part)
                    branches += _branches(derived, variant) - _branches(derived, part)
                    part = variant
            steps += part
        runs.append(replace(run, steps=tuple(steps)))
    return replace(path, runs=tuple(runs), length_m=length_m, branches=branches)


def _branches(derived: Derived, steps: tuple[int, ...]) -> int:
    onward = derived.graph.onward
    return sum(arc.branches for a, b in pairwise(steps) for arc in onward[a] if arc.head == b)


def _station_track(derived: Derived, path: Path, stops: bool) -> StationTrack | None:
    for place in (path.via, path.origin, path.destination):
        if place and place.track:
            return place.track
    net = derived.net
    tracks = {track.node: track for track in net.tracks}
    for run in path.runs[:-1]:
        if not run.shunts:
            return tracks[net.end_node(run.steps[-1]).index]
    nodes = [net.end_node(step).index for run in path.runs for step in run.steps[:-1]]
    passed = [tracks[node] for node in nodes if node in tracks and stops]
    return min(passed, key=lambda track: track.stop.platform_m == 0, default=None)


def stages_of(derived: Derived, path: Path, stop_node: int | None) -> tuple[Stage, ...]:
    graph, net = derived.graph, derived.net
    tracks = {track.node: track for track in net.tracks}
    stages = []
    for number, run in enumerate(path.runs):
        parts = _split_at_signals(derived, run.steps)
        if net.end_node(run.steps[-1]).index in tracks and not run.skip_end_m:
            parts[-1] = _to_route_end(derived, parts[-1])
        standing = None if run.skip_start_m else tracks.get(net.start_node(run.steps[0]).index)
        for i, steps in enumerate(parts):
            head = _head(derived, steps[-1])
            halts = any(net.end_node(step).index == stop_node for step in steps)
            # A train that runs on has its overlap along its own next route.
            onward = [] if halts else [step for part in parts[i + 1 :] for step in part]
            overlap = Overlap()
            if head is not None:
                overlap = overlap_behind(graph, head, derived.overlap_m, onward)
            locks = locks_of(graph, steps, overlap)
            if i == 0 and standing:
                locks |= Locks(frozenset(segment_of(step) for step in standing.steps))
            stages.append(Stage(_stage_name(derived, steps, head), number, steps, overlap, locks))
    return tuple(stages)


def _stage_name(derived: Derived, steps: tuple[int, ...], head: int | None) -> str:
    route = None if head is None else derived.route_between.get((steps[0], head))
    if route:
        return route.name if route.steps == steps else f"{route.name} (variant)"
    tracks = {track.node: f"track {track.name}" for track in derived.net.tracks}
    first, last = derived.net.start_node(steps[0]), derived.net.end_node(steps[-1])
    start = derived.route_set.starts.get(steps[0]) or tracks.get(first.index, "reversal")
    end = tracks.get(last.index, "reversal") if head is None else derived.route_set.ends[head]
    return f"{start}-{end}"
