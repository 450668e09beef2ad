"""The periods model: each track takes one train in the planned period, one before and one after.

The paper's programme (1) to (5) is an assignment, so it is solved exactly as a least-cost flow.
"""

from collections.abc import Sequence
from itertools import pairwise

from railcap_gui.analyses.platforming.placements import Assignment, Placement, leaving_costs
from railcap_gui.analyses.platforming.scores import Option, ScoredTrain, ticks
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.analyses.result import format_value
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.wording import listed

PERIODS = ("before", "planned", "after")
_Place = tuple[frozenset[int], int]
"""A track's segments and a period, so that two stops on one stretch of track are one place."""


def solve(
    trains: Sequence[ScoredTrain],
    settings: PlatformingSettings,
    all_trains: Sequence[ScoredTrain] = (),
) -> Assignment:
    """Meetings are made of `all_trains`, if given, so that they are the same on every layout."""
    wanted = set(trains)
    placed: list[Placement] = []
    left_out: list[tuple[ScoredTrain, str]] = []
    slots: list[str] = []
    groups = meetings(all_trains or trains, settings.meeting_min)
    for name, members in groups.items():
        members = [train for train in members if train in wanted]
        found = _assign(members, settings.period_penalty, len(slots))
        slots += [f"{name} {period}" if len(groups) > 1 else period for period in PERIODS]
        done = {placement.train for placement in found}
        placed += found
        left_out += [(train, _why(train, found)) for train in members if train not in done]
    return Assignment(placed, left_out, slots)


def meetings(trains: Sequence[ScoredTrain], meeting_min: float) -> dict[str, list[ScoredTrain]]:
    """As stated, or else by time. Trains without either all meet.

    A timetable is cut at its longest gaps, until the trains of each part arrive within
    `meeting_min` or are all there together.
    """
    found: dict[str, list[ScoredTrain]] = {}
    timed = []
    for train in trains:
        if (times := train.row.times_s) and not train.choice.meeting:
            timed.append((min(times), max(times), train))
    pending = [sorted(timed, key=lambda stay: stay[0])] if timed else []
    while pending:
        stays = pending.pop()
        first_s, last_s = stays[0][0], stays[-1][0]
        if last_s <= max(first_s + 60 * meeting_min, min(stay[1] for stay in stays)):
            name = format_value(first_s, "clock")
            found.setdefault(name, []).extend(train for _, _, train in stays)
            continue
        gaps = [
            (b[0] - a[0], -abs(2 * i - len(stays)), i)
            for i, (a, b) in enumerate(pairwise(stays), 1)
        ]
        cut = max(gaps)[2]
        pending += [stays[cut:], stays[:cut]]
    for train in trains:
        if train.choice.meeting or not train.row.timetabled:
            found.setdefault(train.choice.meeting or "no time", []).append(train)
    return found


def _stretch(option: Option) -> frozenset[int]:
    track = option.path.track
    return frozenset(segment_of(step) for step in track.steps) if track else frozenset()


def _assign(trains: Sequence[ScoredTrain], penalty: float, first_slot: int) -> list[Placement]:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    alike: dict[tuple[object, tuple[float, ...]], list[ScoredTrain]] = {}
    for train in trains:
        sides = (train.choice.before_penalty, 0.0, train.choice.after_penalty)
        key = (train.suits, tuple(penalty if side is None else side for side in sides))
        alike.setdefault(key, []).append(train)
    most = max((max(penalties) for _, penalties in alike), default=0.0)
    leaving = dict(zip(trains, leaving_costs(trains, most), strict=True))
    flow, sink = SimpleMinCostFlow(), len(alike)
    places: dict[_Place, int] = {}
    arcs: list[list[tuple[int, int, Option]]] = []
    # Among equal plans the planned period wins, and then the one after.
    scale = 2 * len(trains) + 1
    for node, ((_, penalties), members) in enumerate(alike.items()):
        flow.set_node_supply(node, len(members))
        flow.add_arc_with_capacity_and_unit_cost(
            node, sink, len(members), leaving[members[0]] * scale
        )
        arcs.append([])
        for period, tie in enumerate((2, 0, 1)):
            for option in (c.options[0] for c in members[0].suits.cells.values() if c.options):
                place = (_stretch(option), period)
                if place not in places:
                    places[place] = sink + 1 + len(places)
                    room = 1 if option.path.track else len(trains)
                    flow.add_arc_with_capacity_and_unit_cost(places[place], sink, room, 0)
                cost = ticks(penalties[period] - option.points) * scale + tie
                arc = flow.add_arc_with_capacity_and_unit_cost(
                    node, places[place], len(members), cost
                )
                arcs[-1].append((arc, period, option))
    flow.set_node_supply(sink, -len(trains))
    status = flow.solve()
    assert status == flow.OPTIMAL, status
    placed = []
    for ((_, penalties), members), own in zip(alike.items(), arcs, strict=True):
        taken = [(period, option) for arc, period, option in own for _ in range(flow.flow(arc))]
        for train, (period, option) in zip(members, taken, strict=False):
            placed.append(Placement(train, option, penalties[period], first_slot + period))
    return placed


def _why(train: ScoredTrain, placed: Sequence[Placement]) -> str:
    parts = []
    for track, cell in train.suits.cells.items():
        if cell.options:
            there = [p for p in placed if _stretch(p.option) == _stretch(cell.options[0])]
            names = [p.train.name for p in sorted(there, key=lambda p: p.slot)]
            parts.append(f"track {track} by {listed(names)}")
    return f"every track that it can use is taken in all three periods: {'; '.join(parts)}"
