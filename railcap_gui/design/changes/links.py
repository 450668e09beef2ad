"""Crossovers and slips, alone or in a row, that lead trains past the full sections or to a path.

Each section has a price, and each flow of trains takes its cheapest way with up to three new
links. The search is written out since its labels carry the links, and their order on one segment.
"""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from functools import partial
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from railcap_gui.design.changes.crossings import altered, slips_at
from railcap_gui.design.changes.model import Change, Kind, Move, Wording
from railcap_gui.design.changes.rooms import Room, rooms_along
from railcap_gui.design.changes.site import CLEAR_M, Site
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import Point
from railcap_gui.layout.shapes import with_crossover
from railcap_gui.progress import time_left_s
from railcap_gui.tracknet.places import Place
from railcap_gui.tracknet.steps import Step, reverse, segment_of
from railcap_gui.traffic.suitability import Fit, fitting
from railcap_gui.traffic.trains import class_of
from railcap_gui.wording import listed

_MOST_FLOWS = 8
_OF_EACH_FAMILY = 2
_GUARDED_M, _THROAT_M, _OFF_THE_END_M = 600.0, 400.0, 300.0
_STEP, _SIGNAL, _LINK, _TURN, _NO_PATH = 0.002, 0.05, 0.1, 1.0, 1000.0
"""Prices, where a full section has about 1."""

Chain = tuple[int, ...]
"""Positions of links."""
Label = tuple[float, Chain]


class _Link(NamedTuple):
    first: Step
    leaves_m: float
    last: Step
    joins_m: float
    change: Change
    family: Hashable
    price: float = _LINK


class _Flow(NamedTuple):
    """In vertices of the tracknet."""

    starts: tuple[int, ...]
    """Empty if it starts at a station track."""
    visit: tuple[tuple[tuple[int, ...], tuple[int, ...]], ...]
    """For each station track, where it arrives and where it sets off."""
    ends: tuple[int, ...]
    must_visit: bool


def one_of_each(site: Site, widest_m: float) -> Iterator[Move]:
    """Each slip, and each hand of crossover between two tracks, whatever the traffic."""
    cheapest_first = sorted([*_slips(site), *_crossovers(site, widest_m)], key=lambda k: k.price)
    changes: dict[Hashable, Change] = {}
    for link in cheapest_first:
        changes.setdefault(link.family, _worded(link.change, "trains a new connection"))
    return (Move((change,), family) for family, change in changes.items())


def moves(
    site: Site, kinds: Collection[Kind], widest_m: float, most_links: int = 3
) -> Iterator[Move]:
    links = [*_crossovers(site, widest_m)] if "crossover" in kinds else []
    links += _slips(site) if "slip" in kinds else []
    gains: dict[Chain, float] = {}
    served: dict[Chain, tuple[bool, list[str]]] = {}
    ways = _Ways(site, links)
    for flow, trains, names in _flows(site) if links else ():
        time_left_s()
        now, found = ways.of(flow, most_links, math.inf)
        if most_links > 1 and any(link.price > _LINK for link in links):
            # The best way often needs new signals, where one between the old ones would do.
            found = ways.of(flow, most_links, _LINK)[1] | found
        for chain, price in found.items():
            gain = min(now, _NO_PATH) - price
            gains[chain] = gains.get(chain, 0.0) + (trains * gain if gain > 0 else 0.0)
            if gain > 0 and served.get(chain, (False,))[0] <= (now == math.inf):
                served[chain] = now == math.inf, names
    seen: Counter[Hashable] = Counter()
    ranked: list[tuple[bool, int, int, Chain, Hashable]] = []
    for chain in sorted(gains, key=lambda chain: (-round(gains[chain], 6), len(chain))):
        family = frozenset(links[n].family for n in chain)
        same = frozenset(links[n].change for n in chain)
        if not seen[same] and seen[family] < _OF_EACH_FAMILY:
            ranked.append((not gains[chain], seen[family], len(ranked), chain, family))
            seen.update({same, family})
    for *_, chain, kin in sorted(ranked):
        own = [links[n].change for n in chain]
        lost, names = served.get(chain, (False, ["trains"]))
        turning = any(m.path.reversals and m.name in names for m in site.inputs.running)
        path = "a path without reversing" if turning else "a path"
        rest = f"{listed(names, 2)} {path if lost else 'another path'}"
        yield Move(tuple(_worded(change, rest) for change in own), kin)


def _worded(change: Change, rest: str) -> Change:
    wording = change.wording._replace(rest=rest)
    return Change(change.kind, change.points, wording, change.build, change.variant)


def _crossovers(site: Site, widest_m: float) -> Iterator[_Link]:
    net = site.net

    boundaries = [node.at for node in net.nodes if node.kind == "boundary"]
    # It needs room for signals before it. A short drawing without any may have less.
    span_m = max((math.dist(a, b) for a in boundaries for b in boundaries), default=0.0)
    off_m = _OFF_THE_END_M if net.signals else min(_OFF_THE_END_M, span_m / 10)
    guards = {place.leaving for place in net.signals}

    def is_unguarded(step: Step, at: Point) -> bool:
        """Whether trains that come to this place against the step would need a new signal."""
        away_m = -along_m(step, at)
        for onward in net.plain_run(step) if guards and net.allows(reverse(step)) else ():
            away_m += net.segment(onward).length_m
            if reverse(onward) in guards and away_m <= _GUARDED_M:
                return False
        return away_m > _THROAT_M

    def along_m(step: Step, at: Point) -> float:
        return Polyline(net.points([step])).nearest(at)[1]

    def allowed(room: Room) -> bool:
        ends = room.start.at, room.end.at
        near = (math.dist(at, end) < off_m for at in boundaries for end in ends)
        return site.limits.allows(ends) and not any(near)

    for room in rooms_along(net, site.ratio, widest_m, allowed):
        time_left_s()
        (first, last), start, end = room.link, room.start, room.end
        where = site.where(start.at)
        if where.startswith("at km"):
            west, east = sorted((start, end), key=lambda on: on.at)
            where += f" ({west.line.name} to {east.line.name})"
        change = Change(
            "crossover",
            (start.at, end.at),
            Wording("crossover", where, "give", ""),
            partial(with_crossover, start=start, end=end, ratio=site.ratio),
        )
        signals = is_unguarded(reverse(first), start.at) + is_unguarded(last, end.at)
        signals += is_unguarded(first, start.at) + is_unguarded(reverse(last), end.at)
        hand = site.whole_run(first)[0], site.whole_run(last)[0], signals > 0
        other = site.whole_run(reverse(last))[0], site.whole_run(reverse(first))[0], signals > 0
        family, price = min(hand, other), _LINK + _SIGNAL * signals
        for a, a_at, b, b_at in (
            (first, start.at, last, end.at),
            (reverse(last), end.at, reverse(first), start.at),
        ):
            if net.allows(a) and net.allows(b):
                yield _Link(a, along_m(a, a_at), b, along_m(b, b_at), change, family, price)


def _slips(site: Site) -> Iterator[_Link]:
    for meeting in (m for m in site.net.meetings if site.limits.allows([m.at])):
        for crossing, links in slips_at(site.net, meeting):
            label = site.net.nodes[meeting.nodes[0]].label
            wording = Wording(crossing.kind.replace("_", " "), f"for {label}", "give", "")
            build = partial(altered, at=meeting.at, crossing=crossing)
            change = Change("slip", (meeting.at,), wording, build, crossing)
            yield from (_Link(a, math.inf, b, -math.inf, change, change) for a, b in links)


def _flows(site: Site) -> list[tuple[_Flow, int, list[str]]]:
    """With their trains and rows: those that have no path, and those that pay most."""
    inputs, places, of = site.inputs, site.derived.places, site.derived.sections.of
    carried = {movement.index: movement for movement in inputs.running}
    trains: Counter[_Flow] = Counter()
    paid: dict[_Flow, float] = {}
    names: dict[_Flow, list[str]] = {}
    for index, row in enumerate(inputs.timetable.rows):
        if not row.trains:
            continue
        origins: Sequence[Place] = places.of(row.origin)
        destinations: Sequence[Place] = places.of(row.destination)
        visit, must, price = places.of(row.via, tracks_only=True), bool(row.via), _NO_PATH
        if movement := carried.get(index):
            asked = movement.itinerary
            origins, destinations = asked.origins, asked.destinations
            tracks = () if asked.main is None else asked.visits[asked.main].tracks
            visit, must = [places.tracks[track.name] for track in tracks], bool(tracks)
            held = {of[segment_of(step)] for run in movement.path.runs for step in run.steps}
            price = sum(site.prices.get(section, 0.0) for section in held)
        elif not visit:
            own = fitting(class_of(row, inputs.classes), site.net.tracks, Fit.SHORT_PLATFORM)
            visit = [places.tracks[track.name] for track in own]
        flow = _Flow(
            tuple(v for place in origins for v in place.starts),
            tuple((place.ends, place.starts) for place in visit),
            tuple(v for place in destinations for v in place.ends),
            must or not (origins and destinations),
        )
        if (origins and not flow.starts) or (destinations and not flow.ends):
            continue
        trains[flow] += row.trains
        paid[flow] = paid.get(flow, 0.0) + price * row.trains
        names.setdefault(flow, []).append(inputs.timetable.row_names[index])
    first = sorted(trains, key=lambda flow: -paid[flow])[:_MOST_FLOWS]
    return [(flow, trains[flow], names[flow]) for flow in first]


class _Ways:
    """A vertex of the tracknet is there twice: before the flow's station track, and after it."""

    def __init__(self, site: Site, links: Sequence[_Link]) -> None:
        net, graph, sections = site.net, site.derived.graph, site.derived.sections
        self.links, self.size = links, len(graph.onward)
        self.price = [0.0] * self.size
        for step in range(graph.step_count):
            own, junction = (
                sections.of[segment_of(step)],
                sections.of.get(~net.end_node(step).index),
            )
            self.price[step] = (
                _STEP
                + site.prices.get(own, 0.0) / len(sections.resources[own])
                + (0.0 if junction is None else site.prices.get(junction, 0.0))
            )
        self.price *= 2
        self.onward = [
            [(arc.head + layer, 0.0) for arc in arcs]
            for layer in (0, self.size)
            for arcs in graph.onward
        ]

    def of(self, flow: _Flow, most_links: int, dearest: float) -> tuple[float, dict[Chain, float]]:
        """The least price as things are, and with each chain that does better than its parts."""
        size, onward = self.size, list(self.onward)
        for arrivals, departures in flow.visit:
            for v in arrivals:
                onward[v] = onward[v] + [(u + size, _TURN * (u != v)) for u in departures]
        starts = [*flow.starts] or [v + size for _, own in flow.visit for v in own]
        starts += [] if flow.must_visit else [v + size for v in flow.starts]
        ends = [v + size for v in flow.ends] or [v for own, _ in flow.visit for v in own]
        back: list[list[tuple[int, float]]] = [[] for _ in onward]
        for tail, heads in enumerate(onward):
            for head, extra in heads:
                back[head].append((tail, extra))
        to_go = self._spread(back, [(self.price[v], (), v) for v in ends])
        entered = self._spread(onward, [(self.price[v], (), v) for v in starts])
        now = min((entered[v][0] for v in ends if v in entered), default=math.inf)
        found: dict[Chain, float] = {}
        landed: dict[int, list[tuple[float, Label]]] = {}
        for _ in range(most_links):
            seeds, landing = [], dict[int, list[tuple[float, Label]]]()
            for number, link in enumerate(self.links):
                for layer in (0, size) if link.price <= dearest else ():
                    first, last = link.first + layer, link.last + layer
                    labels = [entered[first]] if first in entered else []
                    labels += [b for m, b in landed.get(first, ()) if m + CLEAR_M < link.leaves_m]
                    labels = [one for one in labels if self._fits(link, one[1])]
                    if not labels:
                        continue
                    price, chain = min(labels)
                    price, chain = price + link.price + self.price[last], (*chain, number)
                    landing.setdefault(last, []).append((link.joins_m, (price, chain)))
                    # It joins behind a stop, so it has not called there.
                    for head, _ in self.onward[last]:
                        seeds.append((price + self.price[head], chain, head))
                        total = price + to_go.get(head, (math.inf,))[0]
                        parts = (found.get(part, math.inf) for part in (chain[1:], chain[:-1]))
                        if total < (min(now, *parts) if chain[1:] else math.inf):
                            found[chain] = min(total, found.get(chain, math.inf))
            entered, landed = self._spread(onward, seeds), landing
        return now, found

    def _fits(self, link: _Link, chain: Chain) -> bool:
        others = (at for n in chain for at in self.links[n].change.points)
        return all(math.dist(a, b) >= CLEAR_M for b in others for a in link.change.points)

    def _spread(
        self, arcs: Sequence[list[tuple[int, float]]], seeds: list[tuple[float, Chain, int]]
    ) -> dict[int, Label]:
        found: dict[int, Label] = {}
        heapify(seeds)
        while seeds:
            price, chain, vertex = heappop(seeds)
            if vertex not in found:
                found[vertex] = price, chain
                for head, extra in arcs[vertex]:
                    heappush(seeds, (price + extra + self.price[head], chain, head))
        return found
