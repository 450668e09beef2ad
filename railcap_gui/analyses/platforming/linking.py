"""Linked trains share a station track, so the models see them as one train."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, product

from railcap_gui.analyses.platforming.placements import Assignment, Placement
from railcap_gui.analyses.platforming.scores import Cell, Option, ScoredTrain, Suitability, ticks
from railcap_gui.tracknet.stations import room_m
from railcap_gui.tracknet.unions import Unions
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import listed


def linked(inputs: Inputs, trains: Sequence[ScoredTrain], most: int) -> list[ScoredTrain]:
    """The first to arrive stands for all that meet on its track. Each track has `most` options."""
    position = {train.name: number for number, train in enumerate(trains)}
    unions = Unions(len(trains))
    for first, second in inputs.links.pairs:
        if first.name in position and second.name in position:
            one, other = (trains[position[train.name]] for train in (first, second))
            if _is_at_end(one, -1) and _is_at_end(other, 0):
                unions.join(position[first.name], position[second.name])
    found = []
    for group in unions.groups():
        members = sorted(
            (trains[n] for n in group), key=lambda t: (_is_at_end(t, 0), t.row.times_s)
        )
        leader = members[0]
        if members[1:]:
            leader = replace(leader, suits=_together(members, most), partners=tuple(members[1:]))
        found.append(leader)
    return found


def _is_at_end(train: ScoredTrain, end: int) -> bool:
    """Whether the track that is chosen for it is where it starts (0), or ends (-1)."""
    path = train.suits.options[0].path
    return path.track is not None and (path.origin, path.destination)[end].track is path.track


def _together(members: Sequence[ScoredTrain], most: int) -> Suitability:
    lengths_m = [0.0, 0.0]
    for member in members:
        lengths_m[_is_at_end(member, 0)] += member.suits.options[0].path.train.length_m
    cells = {}
    for name, cell in members[0].suits.cells.items():
        each = [member.suits.cells[name].options for member in members]
        track = cell.options[0].path.track if cell.options else None
        if track and room_m(track) >= max(lengths_m):
            ranks = sorted(islice(product(*(range(len(own)) for own in each)), 2000), key=sum)[
                :most
            ]
            parts = ([own[n] for own, n in zip(each, rank, strict=True)] for rank in ranks)
            options = [Option(p[0].path, sum(o.points for o in p), tuple(p)) for p in parts]
            cells[name] = Cell(cell.reason, tuple(sorted(options, key=lambda o: -ticks(o.points))))
    names = listed([member.name for member in members])
    refusal = "" if any(c.options for c in cells.values()) else f"no track suits all of {names}"
    return Suitability(cells, refusal, all(member.suits.complete for member in members))


def unlinked(plan: Assignment, trains: Sequence[ScoredTrain]) -> Assignment:
    """With each train by itself again. A penalty stays with the first."""
    own = {train.name: train for train in trains}
    placed = []
    for placement in plan.placed:
        members = (own[placement.train.name], *placement.train.partners)
        for number, (train, option) in enumerate(
            zip(members, placement.option.parts or [placement.option], strict=True)
        ):
            timings = placement.timings[number : number + 1]
            penalty = 0.0 if number else placement.penalty
            placed.append(
                Placement(train, option, penalty, placement.slot, placement.shift_s, timings)
            )
    left_out = [
        (t, why) for train, why in plan.left_out for t in (own[train.name], *train.partners)
    ]
    return replace(plan, placed=placed, left_out=left_out)
