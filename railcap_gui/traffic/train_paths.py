"""A train's path: entry, routes, station tracks and exit."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.locks import Locks, Overlap, locks_of, overlap_behind
from railcap_gui.tracknet.paths import Path, Run
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.classes import TrainClass


@dataclass(frozen=True, slots=True)
class Stage:
    """One route of a path, or the part of one that it uses."""

    name: str
    run: int
    """Position in the path's runs."""
    steps: tuple[int, ...]
    """What is locked. Where the train stops short of the route's end, that is more than it runs."""
    overlap: Overlap
    locks: Locks


@dataclass(frozen=True, eq=False)
class TrainPath(Path):
    derived: Derived
    train: TrainClass
    tracks: tuple[StationTrack, ...]
    """The track of each of its itinerary's visits."""
    stops: tuple[bool, ...]
    """Whether it must stop there. It also stands wherever it starts, ends or reverses."""
    main: int | None
    """The visit that platforming chooses a track for, and that a row's times refer to."""

    @property
    def track(self) -> StationTrack | None:
        return None if self.main is None else self.tracks[self.main]

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        nodes = {track.node for track, stops in zip(self.tracks, self.stops, strict=True) if stops}
        return stages_of(self.derived, self, nodes)

    @cached_property
    def locks(self) -> Locks:
        return Locks(
            frozenset().union(*(stage.locks.whole for stage in self.stages)),
            tuple(part for stage in self.stages for part in stage.locks.partial),
        )

    @cached_property
    def shunting_moves(self) -> int:
        """Reversals anywhere but at one of its own station tracks."""
        own, end_node = {track.node for track in self.tracks}, self.derived.net.end_node
        return sum(r.shunts or end_node(r.steps[-1]).index not in own for r in self.runs[:-1])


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


def with_promotions(derived: Derived, path: Path, electric: bool) -> Path:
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
                if wired and not any(via.node in passed[0] - passed[1] for via in path.vias):
                    length_m += net.length_m(variant) - net.length_m(part)
                    branches += derived.graph.branches(variant) - derived.graph.branches(part)
                    part = variant
            steps += part
        runs.append(replace(run, steps=tuple(steps)))
    return replace(path, runs=tuple(runs), length_m=length_m, branches=branches)


def stages_of(derived: Derived, path: Path, stop_nodes: Collection[int] = ()) -> tuple[Stage, ...]:
    graph, net = derived.graph, derived.net
    tracks = derived.stations.at_node
    stages = []
    for number, run in enumerate(path.runs):
        parts = _split_at_signals(derived, run.steps)
        if net.end_node(run.steps[-1]).index in tracks and not run.skip_end_m:
            parts[-1] = _to_route_end(derived, parts[-1])
        standing = None if run.skip_start_m else tracks.get(net.start_node(run.steps[0]).index)
        for i, steps in enumerate(parts):
            head = _head(derived, steps[-1])
            halts = any(net.end_node(step).index in stop_nodes for step in steps)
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


def uses_a_banned_route(derived: Derived, path: TrainPath) -> bool:
    onward = derived.graph.onward
    return any(
        stage.steps[0] == route.steps[0] and arc.head == route.end_vertex
        for route in derived.route_set.banned
        for stage in path.stages
        for arc in onward[stage.steps[-1]]
    )
