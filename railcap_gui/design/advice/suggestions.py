"""What is missing: single changes are screened cheaply, and the best few are solved."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from railcap_gui.design.advice.changes import Change
from railcap_gui.design.advice.demand import Demand
from railcap_gui.design.advice.measures import Effect, Gauge, Measures
from railcap_gui.design.advice.reach import Reach
from railcap_gui.design.advice.routing import Choices
from railcap_gui.design.changes.rooms import Link
from railcap_gui.design.comparison.cost import CostSettings, quantities
from railcap_gui.layout.model import Layout, Point
from railcap_gui.tracknet.routes import Route
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.inputs import Inputs

_WORK_PER_PLACE = 75_000
"""Path searches times segments, for each place on the shortlist. Counted, so runs are alike."""
_DERIVING = 8
"""Deriving a layout takes about as long as this many path searches."""
_OF_EACH_KIND = 2
_OF_EACH_FAMILY = 4


@dataclass(frozen=True, slots=True)
class Suggestion:
    change: Change
    layout: Layout
    """With the change, and with routes promoted so that trains use it."""
    effect: Effect
    cost: float
    promoted: Sequence[tuple[str, tuple[Point, ...]]] = ()
    choices: frozenset[tuple[tuple[str, str, str], int]] = frozenset()
    """The station tracks that it opens to trains, as `Reach.track_choices` gives them."""
    felt: bool = False
    """Whether any train's run differs, which may tell on capacity even if on nothing cheaper."""

    @property
    def description(self) -> str:
        names = [name for name, _ in self.promoted]
        more = f" and {len(names) - 3} more" * (len(names) > 3)
        return self.change.description + f", and send {', '.join(names[:3])}{more} over it" * bool(
            names
        )

    @property
    def track_choices(self) -> int:
        return sum(trains for _, trains in self.choices)

    @property
    def traffic_gain(self) -> tuple[int, ...]:
        effect = self.effect
        return effect.won_trains, effect.connections, effect.straightened_trains, -effect.reversals

    @property
    def gain(self) -> tuple[float, ...]:
        effect = self.effect
        rate = effect.change("weighted_rate" if any(effect.counts) else "rate")
        return (
            *self.traffic_gain,
            effect.sure("capacity"),
            -(effect.change("unplaced") or 0),
            effect.sure("score"),
            -(rate or 0),
            self.track_choices,
        )

    @property
    def may_raise_capacity(self) -> bool:
        """If not, a solver that cannot prove its answer would show nothing but its own luck."""
        fewer_conflicts = (self.effect.change("weighted_rate") or 0) < 0
        return any(self.traffic_gain) or self.effect.sure("capacity") > 0 or fewer_conflicts

    @property
    def helps(self) -> bool:
        return self.gain > (0,) * len(self.gain)


def ranked(suggestions: Sequence[Suggestion]) -> list[Suggestion]:
    return sorted(suggestions, key=lambda s: (s.gain, -s.cost), reverse=True)


def varied(suggestions: Sequence[Suggestion]) -> list[Suggestion]:
    """Ranked, with only the best few places for what is otherwise one and the same change."""
    seen: Counter[object] = Counter()
    kept = []
    for one in ranked(suggestions):
        seen[one.change.family] += 1
        kept += [one] * (seen[one.change.family] <= _OF_EACH_FAMILY)
    return kept


def worth_trying(
    inputs: Inputs, changes: Sequence[Change], places: int
) -> tuple[list[Change], int]:
    """The most promising first, and how many more there were than can be screened."""
    demand = Demand(inputs)
    wanted = [(demand.of(change.links), change) for change in changes if change.links]
    links = sorted(((n, c) for n, c in wanted if n), key=lambda p: (p[0], not p[1].open_line))[::-1]
    searches = len({(row.origin, row.via, row.destination) for row in inputs.traffic})
    each = (searches + _DERIVING) * max(len(inputs.derived.net.segments), 1)
    most = max(places * _WORK_PER_PLACE // each, 2 * places)
    bridges = [change for change in changes if change.kind == "bridge"]
    if inputs.traffic:
        bridges = _by_crossing_trains(inputs, bridges)
    platforms = [change for change in changes if change.kind == "platform"]
    chosen = [change for _, change in links[:most]] + bridges[:most] + platforms
    return chosen, len(links) + len(bridges) + len(platforms) - len(chosen)


def _by_crossing_trains(inputs: Inputs, bridges: Sequence[Change]) -> list[Change]:
    """Those under and over which trains would run, the busiest first."""
    net = inputs.derived.net
    trains: dict[Point, dict[frozenset[int], int]] = {c.points[0]: {} for c in bridges}
    for movement in inputs.movements.carried:
        for first, last in (pair for run in movement.path.runs for pair in pairwise(run.steps)):
            if (ways := trains.get(net.end_node(first).at)) is not None:
                way = frozenset((segment_of(first), segment_of(last)))
                ways[way] = ways.get(way, 0) + movement.row.trains
    crossed = [change for change in bridges if len(trains[change.points[0]]) > 1]
    return sorted(crossed, key=lambda change: -min(trains[change.points[0]].values()))


def _runs(inputs: Inputs) -> list[tuple[int, float]]:
    return [(m.path.branches, round(m.path.length_m, 2)) for m in inputs.movements.carried]


class Screen:
    def __init__(self, gauge: Gauge) -> None:
        self.gauge = gauge
        inputs = gauge.inputs
        self._prices = inputs.settings.get(CostSettings)
        self._cost = quantities(inputs.derived.net).cost(self._prices)
        self._choices = Reach(inputs.derived).track_choices(inputs)

    def tried(self, change: Change) -> Suggestion | None:
        """None if it spoils the drawing, or leaves any train or connection worse off."""
        gauge = self.gauge
        inputs = gauge.inputs_for(change.layout)
        net, old = inputs.derived.net, gauge.inputs.derived
        if len(inputs.derived.problems) > len(old.problems):
            return None
        if change.kind == "crossover" and net.counts().switches != old.net.counts().switches + 2:
            return None
        cost = round(quantities(net).cost(self._prices) - self._cost, 2)
        reach = Reach(inputs.derived)
        opened = reach.track_choices(inputs) - self._choices
        choices = frozenset(opened.items() if change.links else ())
        promoted: list[tuple[str, tuple[Point, ...]]] = []
        if change.links and gauge.has_traffic:
            layout, routes = self._put_to_use(change, inputs, reach)
            promoted = [(route.name, net.points(route.steps)) for route in routes]
            inputs = gauge.inputs_for(layout) if routes else inputs
        effect = gauge.effect(gauge.cheap(inputs))
        if effect.lost_trains or not effect.before.connections <= effect.after.connections:
            return None
        if change.kind == "platform":  # Only platforming sees it, so the limit must screen it.
            effect = gauge.effect(gauge.with_score_limit(effect.after, inputs))
        layout = inputs.derived.with_names_remembered().layout
        felt = change.kind == "bridge" or _runs(inputs) != _runs(gauge.inputs)
        return Suggestion(change, layout, effect, cost, promoted, choices, felt)

    def _put_to_use(
        self, change: Change, inputs: Inputs, reach: Reach
    ) -> tuple[Layout, list[Route]]:
        """Promotes variants over the new track, if that beats those that there are already."""
        derived = inputs.derived
        links = self._new_links(change, inputs)
        signals = derived.route_set.ends
        starts = reach.spread((first for first, _ in links), False, signals)
        ends = reach.spread((last for _, last in links), True, signals)
        near = {r for r in derived.routes if r.steps[0] in starts and r.end_vertex in ends}

        def is_new(route: Route) -> bool:
            return not links.isdisjoint(pairwise(route.steps))

        choices = Choices(inputs, near)
        choice = choices.descend(is_new)
        routes = choices.changed(choice)
        if routes and choices.locked(choice) < choices.locked(
            choices.descend(lambda r: not is_new(r))
        ):
            return choices.promoting(routes), routes
        return change.layout, []

    def _new_links(self, change: Change, inputs: Inputs) -> set[Link]:
        if change.kind == "slip":
            return set(change.links)  # A mark renumbers no segment.
        new, derived = change.layout.lines[-1], inputs.derived
        steps = (s for s in range(derived.graph.step_count) if derived.net.segment(s).line is new)
        return {(step, arc.head) for step in steps for arc in derived.graph.onward[step]}

    def bounded(self, one: Suggestion) -> Suggestion:
        """With the limit of its capacity, which costs no search."""
        gauge = self.gauge
        after = gauge.with_capacity_limit(one.effect.after, gauge.inputs_for(one.layout))
        return replace(one, effect=gauge.effect(after))

    def solved(self, one: Suggestion, hard: bool = False) -> Suggestion:
        after = self.solving(one.effect.after, self.gauge.inputs_for(one.layout), hard)
        return replace(one, effect=self.gauge.effect(after))

    def solving(self, after: Measures, inputs: Inputs, hard: bool = False) -> Measures:
        """Adds the figures that the analyses give for these inputs.

        With `hard`, capacity is worked out even though the solver may not prove it.
        """
        gauge = self.gauge
        after = gauge.with_capacity(after, inputs, hard)
        if after.capacity and not after.capacity.proved and not hard:
            after = gauge.with_capacity(after, inputs, fully=True)
        after = gauge.with_score(after, inputs)
        if after.score and not after.score.proved:
            after = gauge.with_score(after, inputs, fully=True)
        return after


def shortlist(screened: Sequence[Suggestion], places: int, twins: int = 1) -> list[Suggestion]:
    """The best of all, the best of each kind, and those that platforming might like best.

    Of changes that differ only in their place, and so far not in their effect, `twins` are kept.
    """
    inside = max((s.traffic_gain for s in screened if not s.change.open_line), default=())
    seen: Counter[object] = Counter()
    distinct = []
    for one in ranked(screened):
        # A switch on the open line needs signals of its own, so it is only a last resort.
        if not one.change.open_line or one.traffic_gain > max(inside, (0, 0, 0, 0)):
            seen[alike := (one.change.family, one.gain, one.choices)] += 1
            distinct += [one] * (seen[alike] <= twins)
    best = [one for one in distinct if one.helps]
    chosen = best[:places] + varied(best)[:places]
    for kind in ("crossover", "slip", "bridge"):
        chosen += [one for one in best if one.change.kind == kind][:_OF_EACH_KIND]
    chosen += [one for one in distinct if one.felt and not one.helps][: max(places // 2, 1)]
    opening = [one for one in distinct if one.choices]
    opening.sort(key=lambda one: (-one.track_choices, one.cost))
    chosen += opening[: max(places // 2, 1)]
    platforms = [one for one in distinct if one.change.kind == "platform"]
    return list({id(one): one for one in chosen + platforms[:places]}.values())
