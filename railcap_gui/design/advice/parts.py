"""What each part is worth: it is taken out, and the traffic finds what paths are left.

A part is closed on the tracknet, not erased from the drawing. So every other switch, end and
signal keeps its name and its meaning, whatever the geometry of what remains.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

from railcap_gui.analyses.platforming.scores import ScoredTrain
from railcap_gui.design.advice.measures import Effect, Gauge, choices_in
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.changes.rooms import Link
from railcap_gui.layout.model import Point
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.graph import Tracknet
from railcap_gui.tracknet.names import natural_key, unique
from railcap_gui.tracknet.paths import Path
from railcap_gui.tracknet.steps import reverse, segment_of
from railcap_gui.tracknet.topology import Node, StationTrack, Topology
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import carry_over

_LONGEST_CROSSOVER_M = 200.0
_LEAST_SINGLE_LINE_M = 1000.0


@dataclass(frozen=True, slots=True)
class Part:
    kind: Literal["switch", "crossover", "track"]
    name: str
    points: tuple[Point, ...]
    """Its track, or the one place of a switch."""
    segments: frozenset[int] = frozenset()
    links: frozenset[Link] = frozenset()

    def is_on(self, path: Path) -> bool:
        return any(
            any(segment_of(step) in self.segments for step in run.steps)
            or not self.links.isdisjoint(pairwise(run.steps))
            for run in path.runs
        )


@dataclass(frozen=True)
class Worth:
    part: Part
    effect: Effect
    used: bool
    lost: Sequence[tuple[int, str]] = ()
    """Rows of the traffic, with the reason."""
    rerouted: Sequence[tuple[int, Path]] = ()
    planned_trains: int = 0
    """Those that run over it in the plan at capacity."""
    lets_trains_cross: bool = False
    """On a single line. Late trains need such a place, even where the plan does not."""

    @property
    def wants_a_plan(self) -> bool:
        """Without some trains the rest may well run better, and that is no gain."""
        return bool(self.planned_trains and not self.lost and not self.effect.after.capacity)

    @property
    def rerouted_trains(self) -> int:
        return sum(self.effect.counts[row] for row, _ in self.rerouted)

    @cached_property
    def harm(self) -> tuple[float, ...]:
        effect = self.effect
        return (
            effect.lost_trains,
            -effect.connections,
            -(effect.change("capacity") or 0),
            effect.reversals * (not effect.lost_trains),
            effect.change("unplaced") or 0,
            -effect.score_change,
            self.rerouted_trains,
        )

    @property
    def needed(self) -> bool:
        return self.used or self.lets_trains_cross or any(amount > 0 for amount in self.harm)


def parts_of(net: Topology, settings: AdviceSettings) -> list[Part]:
    found = [_switch(n, settings) for n in net.nodes if n.is_junction and n.kind != "diamond"]
    found += _crossovers(net)
    found += [_track(net, track) for track in net.tracks]
    taken: set[str] = set()
    return [replace(part, name=unique(part.name, taken)) for part in found]


def _switch(node: Node, settings: AdviceSettings) -> Part:
    ways = [way for way in node.passages if not way.through or settings.switches == "blocked"]
    pairs = [(way.first, way.second) for way in ways]
    links = {link for a, b in pairs for link in ((reverse(a), b), (reverse(b), a))}
    return Part("switch", node.label, (node.at,), links=frozenset(links))


def _is_branch(node: Node, leg: int) -> bool:
    straight = (way for way in node.passages if way.through)
    return node.kind == "switch" and all(leg not in (way.first, way.second) for way in straight)


def _crossovers(net: Topology) -> Iterator[Part]:
    """Those drawn as such, and plain lines that join the branches of two switches closely."""
    drawn: dict[int, list[int]] = {}
    for number, segment in enumerate(net.segments):
        if segment.line.kind == "crossover":
            drawn.setdefault(segment.line.id, []).append(2 * number)
    runs = list(drawn.values())
    stops = {track.node for track in net.tracks}
    for leg in (leg for node in net.nodes for leg in node.legs if _is_branch(node, leg)):
        run = list(net.plain_run(leg, across_diamonds=True))
        if (
            leg < reverse(run[-1])
            and _is_branch(net.end_node(run[-1]), reverse(run[-1]))
            and net.length_m(run) <= _LONGEST_CROSSOVER_M
            and all(net.end_node(step).index not in stops for step in run)
            and all(net.segment(step).line.id not in drawn for step in run)
        ):
            runs.append(run)
    for run in runs:
        line = net.segment(run[0]).line
        name = line.name if "crossover" in line.name.casefold() else f"crossover {line.name}"
        if line.id not in drawn:
            name = f"crossover {net.start_node(run[0]).name}/{net.end_node(run[-1]).name}"
        yield Part("crossover", name, net.points(run), frozenset(segment_of(step) for step in run))


def _track(net: Topology, track: StationTrack) -> Part:
    """With the plain track beyond its signals, so that the routes from those go too."""
    closed = {segment_of(step) for step in track.steps}
    stops = {other.node for other in net.tracks if other is not track}
    for last in (reverse(track.steps[0]), track.steps[-1]):
        beyond = list(net.plain_run(last))
        if all(net.end_node(step).index not in stops for step in beyond):
            closed.update(segment_of(step) for step in beyond)
    return Part("track", f"track {track.name}", net.points(track.steps), frozenset(closed))


def without(derived: Derived, part: Part) -> Derived:
    graph = Tracknet(derived.net)
    graph.onward = [
        tuple(
            arc
            for arc in arcs
            if (arc.tail, arc.head) not in part.links
            and part.segments.isdisjoint((segment_of(arc.tail), segment_of(arc.head)))
        )
        for arcs in graph.onward
    ]
    closed = Derived(derived.layout, derived.overlap_m)
    closed.net, closed.graph = derived.net, graph
    closed.stations, closed.sections = derived.stations, derived.sections
    # A best way that does not touch the part is still the best.
    carry_over(derived, closed, lambda path: not part.is_on(path))
    return closed


def worth(gauge: Gauge, part: Part, wished: Sequence[Path] = ()) -> Worth:
    """`wished` are paths that trains do not take yet, but had better."""
    base, before = gauge.base, {m.index: m for m in gauge.inputs.movements.carried}
    touched = {row for row, m in before.items() if m.row.trains and part.is_on(m.path)}
    planned = any(map(part.is_on, gauge.planned))
    inputs = gauge.inputs_for(without(gauge.inputs.derived, part))
    after = gauge.cheap(inputs)
    trains = sum(map(part.is_on, gauge.at_capacity))
    if not trains and after.reversals.keys() == base.reversals.keys():
        after = replace(after, capacity=base.capacity)  # The same plan can still run.

    def affected(train: ScoredTrain) -> bool:
        best = train.suits.options[:1]
        return train.index in touched or any(part.is_on(option.path) for option in best)

    if gauge.solves_score and not planned and not any(map(part.is_on, gauge.decisive)):
        # The best plan can still run, and no other has become better.
        after = replace(
            after, score=base.score, unplaced=base.unplaced, score_limit=base.score_limit
        )
    elif gauge.solves_score:
        after = gauge.with_score(after, inputs)
    else:
        after = gauge.with_score_limit(after, inputs, affected)
    used = bool(touched or trains) or planned or any(map(part.is_on, wished))
    return Worth(
        part,
        gauge.effect(after),
        used,
        [(m.index, m.reason) for m in inputs.movements.not_carried if m.index in touched],
        [(m.index, _bare(m.path)) for m in inputs.movements.carried if m.index in touched],
        trains,
        gauge.has_traffic and not used and _lets_trains_cross(gauge.inputs, inputs, part),
    )


def _bare(path: Path) -> Path:
    """A train's own path would keep its whole derived layout in memory."""
    return Path(*(getattr(path, one.name) for one in fields(Path)))


def _single_line_m(inputs: Inputs) -> float:
    """The track that some trains must run one way, and others the other way."""
    musts = {
        step
        for paths in choices_in(inputs)
        for step in set.intersection(*({s for run in p.runs for s in run.steps} for p in paths))
    }
    return inputs.derived.net.length_m([step for step in musts if reverse(step) in musts]) / 2


def _lets_trains_cross(before: Inputs, after: Inputs, part: Part) -> bool:
    if not any(part.is_on(path) for paths in choices_in(before) for path in paths):
        return False
    single_m = _single_line_m(before)
    return single_m > _LEAST_SINGLE_LINE_M and _single_line_m(after) > single_m + 1


def with_capacity(gauge: Gauge, one: Worth) -> Worth:
    inputs = gauge.inputs_for(without(gauge.inputs.derived, one.part))
    return replace(one, effect=gauge.effect(gauge.with_less_track(one.effect.after, inputs)))


def ranked(worths: Sequence[Worth]) -> list[Worth]:
    by_name = sorted(worths, key=lambda one: natural_key(one.part.name))
    return sorted(by_name, key=lambda one: (one.needed, one.harm), reverse=True)
