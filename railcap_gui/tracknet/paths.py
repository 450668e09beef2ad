"""Paths over the tracknet, with reversals: the quickest, or the one a train would be given.

The search is its own because its graph is never built: a state is a vertex with the vias passed and
the banned route being followed, and the moves from it depend on the train and on the way so far.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import msgspec

from railcap_gui.tracknet.graph import Arc
from railcap_gui.tracknet.places import Place
from railcap_gui.tracknet.routes import RouteSet
from railcap_gui.tracknet.search import SAME_LENGTH_M
from railcap_gui.tracknet.stations import room_m
from railcap_gui.tracknet.steps import reverse
from railcap_gui.tracknet.topology import Topology

REVERSAL_S = 120.0
"""Added for each reversal when paths are compared by time: the driver must change ends."""


@dataclass(frozen=True, slots=True)
class Run:
    """Steps without a reversal."""

    steps: tuple[int, ...]
    skip_start_m: float = 0.0
    """Track at the start of the first step that is not run, after a reversal part of the way."""
    skip_end_m: float = 0.0
    shunts: bool = False
    """Whether it ends in a reversal away from a station track."""


@dataclass(frozen=True, eq=False)
class Path:
    origin: Place
    destination: Place
    vias: tuple[Place, ...]
    """The station tracks that it was asked to pass, in order."""
    runs: tuple[Run, ...]
    length_m: float
    """As the tracknet paper counts it: track run to reverse counts twice."""
    branches: int
    irregular: int
    """How many of its two line tracks it uses against their regular direction."""

    @property
    def reversals(self) -> int:
        return len(self.runs) - 1

    @property
    def shunts(self) -> int:
        return sum(run.shunts for run in self.runs)


@dataclass(frozen=True, slots=True)
class PathRules:
    quickest: bool = False
    """Least time. Otherwise: least shunting, reversals, irregular tracks, branch legs, length."""
    train_length_m: float | None = None
    """A train reverses once it has cleared the switch. With None it runs the whole segment."""
    electric: bool = False
    shunting: bool = True
    """Allows reversals away from station tracks."""
    platform_reversal: bool = True
    honour_bans: bool = True
    honour_gauge: bool = True
    gauge_mm: int | None = None


class _Cost(NamedTuple):
    shunts: int
    reversals: int
    irregular: int
    branches: int
    length_m: float
    time_s: float
    """Only kept up in a search for the quickest."""


class _State(NamedTuple):
    vertex: int
    passed_vias: int
    route_start: int
    """The start of the route being run if some route from it is banned, otherwise -1."""


class _Move(NamedTuple):
    before: "_Move | None"
    arc: Arc | None
    """None at the start."""
    state: _State
    cost: _Cost
    origin: Place
    turned: bool = False
    """Whether the train reverses at a station track after this arc."""


def find_path(
    routes: RouteSet,
    origins: Sequence[Place],
    destinations: Sequence[Place],
    vias: Sequence[Sequence[Place]] = (),
    rules: PathRules | None = None,
) -> Path | None:
    """The best path from any origin to any destination, by one of each group of vias in turn."""
    rules, net = rules or PathRules(), routes.graph.net
    gauges_mm = sorted({g for segment in net.segments for g in segment.line.gauges_mm})
    if len(gauges_mm) > 1 and rules.honour_gauge and not rules.gauge_mm:
        each = (replace(rules, gauge_mm=gauge_mm) for gauge_mm in gauges_mm)
        found = (find_path(routes, origins, destinations, vias, one) for one in each)
        return min(filter(None, found), key=straightness, default=None)
    # Any path without shunting beats all with, and is much quicker to find.
    for shunting in (False, True) if rules.shunting and not rules.quickest else (rules.shunting,):
        for wary in (False, True):
            search = _Search(routes, vias, replace(rules, shunting=shunting), wary)
            if not (path := search.run(origins, destinations)):
                break
            length_m = rules.train_length_m or 0.0
            if not any(meets_its_tail(net, run.steps, length_m) for run in path.runs):
                return path
    return None


def straightness(path: Path) -> tuple[int, int, int, int, float]:
    """Less is straighter."""
    return path.shunts, path.reversals, path.irregular, path.branches, round(path.length_m, 1)


def meets_its_tail(net: Topology, steps: Sequence[int], length_m: float) -> bool:
    """Whether the head comes back to a switch or crossing that the train has not yet cleared."""
    crossed_m: dict[int, float] = {}
    at_m = 0.0
    for step in steps:
        node = net.start_node(step).index
        if at_m - crossed_m.get(node, -length_m) < length_m - SAME_LENGTH_M:
            return True
        crossed_m[node] = at_m
        at_m += net.segment(step).length_m
    return False


class _Search:
    """Over states rather than vertices, since bans and vias depend on how a train came."""

    def __init__(
        self, routes: RouteSet, vias: Sequence[Sequence[Place]], rules: PathRules, wary: bool
    ) -> None:
        """Only a `wary` search looks out for the train's own tail, which is slow."""
        self.wary = wary
        self.routes = routes
        self.graph = routes.graph
        self.net = routes.graph.net
        self.rules = rules
        self.vias = vias
        self.rooms: dict[int, tuple[int, ...]] = {}
        self.via_at = [{place.node: place for place in group} for group in vias]
        self.banned: dict[int, set[int]] = {}
        for route in routes.banned if rules.honour_bans else ():
            self.banned.setdefault(route.steps[0], set()).add(route.end_vertex)
        self.turning_points = {
            track.node
            for track in self.net.tracks
            if rules.platform_reversal and room_m(track) >= (rules.train_length_m or 0)
        }

    def _key(self, cost: _Cost) -> tuple[float, ...]:
        if self.rules.quickest:
            return (round(cost.time_s, 4), cost.reversals, cost.branches, cost.length_m)
        return cost[:5]

    def _better(self, new: _Move, old: _Move) -> bool:
        new_key, old_key = self._key(new.cost), self._key(old.cost)
        if new_key[:-1] != old_key[:-1] or abs(new_key[-1] - old_key[-1]) >= SAME_LENGTH_M:
            return new_key < old_key
        # The same rule as for main routes, so that a path is made of them.
        if new.arc is None or old.arc is None:
            return False
        return self.graph.preference(new.arc) < self.graph.preference(old.arc)

    def run(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Path | None:
        goals = {vertex: place for place in reversed(destinations) for vertex in place.ends}
        best: dict[_State, _Move] = {}
        tickets = count()
        queue: list[tuple[tuple[float, ...], int, _Move, Place | None]] = []
        for place in origins:
            for vertex in place.starts:
                state = _State(vertex, self._passed(0, place.node), self._watch(vertex))
                cost = _Cost(0, 0, int(place.regular == "out"), 0, 0.0, 0.0)
                move = _Move(None, None, state, cost, place)
                heapq.heappush(queue, (self._key(cost), next(tickets), move, None))
        while queue:
            _, _, move, arrived = heapq.heappop(queue)
            # Starts are kept out of `best`, so that a path may come round to where it began.
            if move.arc is not None and best[move.state] is not move:
                continue
            if arrived is not None:
                return self._path(move, arrived)
            goal = goals.get(move.state.vertex)
            if goal and move.arc and not move.turned and move.state.passed_vias == len(self.vias):
                cost = move.cost._replace(irregular=move.cost.irregular + (goal.regular == "in"))
                heapq.heappush(queue, (self._key(cost), next(tickets), move, goal))
            for onward in self._moves(move):
                old = best.get(onward.state)
                if old is None or self._better(onward, old):
                    best[onward.state] = onward
                    heapq.heappush(queue, (self._key(onward.cost), next(tickets), onward, None))
        return None

    def _watch(self, vertex: int) -> int:
        return vertex if vertex in self.banned else -1

    def _usable(self, step: int) -> bool:
        line, gauge_mm = self.net.segment(step).line, self.rules.gauge_mm
        if gauge_mm and line.gauges_mm and gauge_mm not in line.gauges_mm:
            return False
        return not self.rules.electric or line.electrified

    def _passed(self, passed: int, node: int) -> int:
        return passed + (passed < len(self.vias) and node in self.via_at[passed])

    def _behind(self, move: _Move) -> list[int]:
        """The last steps of its run: enough to hold the train."""
        steps, left_m = [], self.rules.train_length_m or 0.0
        while move.before and move.arc and not (move.turned or move.arc.stretch) and left_m > 0:
            steps.append(move.arc.tail)
            left_m -= move.arc.length_m
            move = move.before
        return steps[::-1]

    def _meets_its_tail(self, move: _Move, steps: Sequence[int]) -> bool:
        length_m = self.rules.train_length_m or 0.0
        return self.wary and meets_its_tail(self.net, [*self._behind(move), *steps], length_m)

    def _moves(self, move: _Move) -> list[_Move]:
        vertex, passed, route_start = move.state
        if vertex >= self.graph.step_count or not self._usable(vertex):
            return []
        net, cost = self.net, move.cost
        moves = []
        node = net.end_node(vertex).index
        shunts, reversals, irregular, branches, length_m, time_s = cost
        passed, barred = self._passed(passed, node), self.banned.get(route_start, ())
        for arc in self.graph.onward[vertex]:
            head = arc.head
            if head in barred:
                continue
            watched = self._watch(head) if self.banned and head in self.routes.ends else route_start
            runs_on = self.wary and head < self.graph.step_count
            if runs_on and self._meets_its_tail(move, (vertex, head)):
                continue
            state = _State(head, passed, watched)
            after = _Cost(
                shunts,
                reversals,
                irregular,
                branches + arc.branches,
                length_m + arc.length_m,
                time_s + self._time_s(vertex, arc.length_m) if self.rules.quickest else 0.0,
            )
            moves.append(_Move(move, arc, state, after, move.origin))
            if node in self.turning_points and not self._arrives_on_ban(arc.head, watched):
                # A train that reverses anywhere but at its via is being shunted.
                elsewhere = bool(self.vias) and not any(node in group for group in self.via_at)
                if self.rules.shunting or not elsewhere:
                    turned = after._replace(
                        shunts=after.shunts + elsewhere,
                        reversals=after.reversals + 1,
                        time_s=after.time_s + REVERSAL_S,
                    )
                    back = _State(reverse(vertex), state.passed_vias, self._watch(reverse(vertex)))
                    moves.append(_Move(move, arc, back, turned, move.origin, turned=True))
        if self.rules.shunting and move.arc is not None and not move.arc.stretch:
            moves += self._shunts(move)
        return moves

    def _arrives_on_ban(self, vertex: int, route_start: int) -> bool:
        """Whether the route that leads to a stop, and on to the signal beyond it, is banned."""
        if route_start < 0 or vertex >= self.graph.step_count:
            return False
        ahead = (arc.head for step in self.net.plain_run(vertex) for arc in self.graph.onward[step])
        return next((v for v in ahead if v in self.routes.ends), None) in self.banned[route_start]

    def _time_s(self, step: int, length_m: float) -> float:
        return length_m * 3.6 / self.net.limit_kmh(step)

    def _shunts(self, move: _Move) -> list[_Move]:
        arcs = self.graph.reversals.get(move.state.vertex)
        if not arcs:
            return []
        length_m, first = self.rules.train_length_m, arcs[0].tail
        if length_m is not None and first not in self.rooms:
            self.rooms[first] = self._room(first, length_m, ())
        stretch = arcs[0].stretch if length_m is None else self.rooms[first]
        if (
            not stretch
            or not all(map(self._usable, stretch))
            or self._meets_its_tail(move, stretch)
        ):
            return []
        full_m = self.net.length_m(stretch)
        out_m = full_m if length_m is None else length_m
        time_s = 0.0
        if self.rules.quickest:
            time_s = sum(self._time_s(s, self.net.segment(s).length_m) for s in stretch)
            time_s -= self._time_s(stretch[-1], full_m - out_m)
        passed = move.state.passed_vias
        cost = move.cost
        moves = []
        for arc in arcs:
            after = _Cost(
                cost.shunts + 1,
                cost.reversals + 1,
                cost.irregular,
                cost.branches + arc.branches,
                cost.length_m + 2 * out_m,
                cost.time_s + 2 * time_s + REVERSAL_S,
            )
            run_twice = msgspec.structs.replace(arc, length_m=2 * out_m, stretch=stretch)
            moves.append(_Move(move, run_twice, _State(arc.head, passed, -1), after, move.origin))
        return moves

    def _room(self, step: int, length_m: float, used: tuple[int, ...]) -> tuple[int, ...]:
        """Two-way track from this step on that holds a train, straight on where possible."""
        stack = [(step, length_m, used)]
        # A step is worth another try only with less of the train left to place.
        tried: dict[int, float] = {}
        while stack:
            step, left_m, used = stack.pop()
            if step >= self.graph.step_count or step in used or reverse(step) in used:
                continue
            segment = self.net.segment(step)
            if segment.line.direction != "both" or not self._usable(step):
                continue
            if left_m >= tried.get(step, float("inf")) - SAME_LENGTH_M:
                continue
            tried[step] = left_m
            if segment.length_m >= left_m - 1e-6:
                return (*used, step)
            for arc in reversed(self.graph.onward[step]):
                stack.append((arc.head, left_m - segment.length_m, (*used, step)))
        return ()

    def _path(self, last: _Move, destination: Place) -> Path:
        moves = []
        move: _Move | None = last
        while move is not None:
            moves.append(move)
            move = move.before
        runs = []
        steps: list[int] = []
        skip_m = 0.0
        for move in reversed(moves):
            if move.arc is None:
                continue
            if move.arc.stretch:
                spare_m = max(0.0, self.net.length_m(move.arc.stretch) - move.arc.length_m / 2)
                runs.append(Run((*steps, *move.arc.stretch), skip_m, spare_m, shunts=True))
                steps, skip_m = [reverse(step) for step in reversed(move.arc.stretch)], spare_m
                continue
            steps.append(move.arc.tail)
            if move.turned:
                shunted = move.before is not None and move.cost.shunts > move.before.cost.shunts
                runs.append(Run(tuple(steps), skip_m, shunts=shunted))
                steps, skip_m = [], 0.0
        runs.append(Run(tuple(steps), skip_m))
        vias: list[Place] = []
        for move in reversed(moves):
            if move.state.passed_vias > len(vias):
                node = self.net.end_node(move.arc.tail).index if move.arc else move.origin.node
                vias.append(self.via_at[len(vias)][node])
        cost = last.cost
        irregular = cost.irregular + (destination.regular == "in")
        return Path(
            last.origin,
            destination,
            tuple(vias),
            tuple(runs),
            cost.length_m,
            cost.branches,
            irregular,
        )
