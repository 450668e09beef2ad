"""Paths over the tracknet, with reversals: the quickest, or the one a train would be given."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from railcap_gui.tracknet.graph import Arc
from railcap_gui.tracknet.places import Place
from railcap_gui.tracknet.routes import SAME_LENGTH_M, RouteSet, arrival_preference
from railcap_gui.tracknet.steps import reverse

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


@dataclass(frozen=True, slots=True)
class Path:
    origin: Place
    destination: Place
    via: Place | None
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


class _Cost(NamedTuple):
    shunts: int
    reversals: int
    irregular: int
    branches: int
    length_m: float
    time_s: float


class _State(NamedTuple):
    vertex: int
    passed_via: int
    """1 + the position of the via that has been passed, 0 before."""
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
    vias: Sequence[Place] = (),
    rules: PathRules | None = None,
) -> Path | None:
    """The best path from any origin, by way of any one of the vias, to any destination."""
    rules = rules or PathRules()
    if rules.shunting and not rules.quickest:
        # Any way without shunting beats all with, and is much quicker to find.
        plain = _Search(routes, vias, replace(rules, shunting=False)).run(origins, destinations)
        if plain:
            return plain
    return _Search(routes, vias, rules).run(origins, destinations)


class _Search:
    def __init__(self, routes: RouteSet, vias: Sequence[Place], rules: PathRules) -> None:
        self.routes = routes
        self.graph = routes.graph
        self.net = routes.graph.net
        self.rules = rules
        self.vias = vias
        self.via_at = {place.node: i + 1 for i, place in enumerate(vias)}
        self.banned: dict[int, set[int]] = {}
        for route in routes.banned if rules.honour_bans else ():
            self.banned.setdefault(route.steps[0], set()).add(route.end_vertex)
        self.turning_points = {
            track.node
            for track in self.net.tracks
            if rules.platform_reversal and track.clear_length_m >= (rules.train_length_m or 0)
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
        return arrival_preference(self.graph, new.arc) < arrival_preference(self.graph, old.arc)

    def run(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Path | None:
        goals = {vertex: place for place in reversed(destinations) for vertex in place.ends}
        best: dict[_State, _Move] = {}
        tickets = count()
        queue: list[tuple[tuple[float, ...], int, _Move, Place | None]] = []
        for place in origins:
            for vertex in place.starts:
                state = _State(vertex, self.via_at.get(place.node, 0), self._watch(vertex))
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
            if goal and move.arc and not move.turned and (move.state.passed_via or not self.vias):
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
        return not self.rules.electric or self.net.segment(step).line.electrified

    def _moves(self, move: _Move) -> list[_Move]:
        vertex, passed, route_start = move.state
        if vertex >= self.graph.step_count or not self._usable(vertex):
            return []
        net, cost = self.net, move.cost
        moves = []
        node = net.end_node(vertex).index
        for arc in self.graph.onward[vertex]:
            if arc.head in self.banned.get(route_start, ()):
                continue
            watched = self._watch(arc.head) if arc.head in self.routes.ends else route_start
            state = _State(arc.head, passed or self.via_at.get(node, 0), watched)
            after = _Cost(
                *cost[:3],
                cost.branches + arc.branches,
                cost.length_m + arc.length_m,
                cost.time_s + self._time_s(vertex, arc.length_m),
            )
            moves.append(_Move(move, arc, state, after, move.origin))
            if node in self.turning_points and not self._arrives_on_ban(arc.head, watched):
                # A train that reverses anywhere but at its via is being shunted.
                elsewhere = bool(self.vias) and node not in self.via_at
                if self.rules.shunting or not elsewhere:
                    turned = after._replace(
                        shunts=after.shunts + elsewhere,
                        reversals=after.reversals + 1,
                        time_s=after.time_s + REVERSAL_S,
                    )
                    back = _State(reverse(vertex), state.passed_via, self._watch(reverse(vertex)))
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
        length_m = self.rules.train_length_m
        stretch = arcs[0].stretch if length_m is None else self._room(arcs[0].tail, length_m, ())
        if not stretch or not all(map(self._usable, stretch)):
            return []
        full_m = self.net.length_m(stretch)
        out_m = full_m if length_m is None else length_m
        time_s = sum(self._time_s(s, self.net.segment(s).length_m) for s in stretch)
        time_s -= self._time_s(stretch[-1], full_m - out_m)
        passed = move.state.passed_via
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
            run_twice = arc._replace(length_m=2 * out_m, stretch=stretch)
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
        via = self.vias[last.state.passed_via - 1] if self.vias else None
        cost = last.cost
        irregular = cost.irregular + (destination.regular == "in")
        return Path(
            last.origin, destination, via, tuple(runs), cost.length_m, cost.branches, irregular
        )
