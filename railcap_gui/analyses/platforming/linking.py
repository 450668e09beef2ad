"""Linked trains share a station track, so the models see them as one train."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, product

from railcap_gui.analyses.platforming.placements import Assignment, Placement
from railcap_gui.analyses.platforming.scores import Cell, Option, ScoredTrain, Suitability, ticks
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.caveat import Caveat
from railcap_gui.operations.variants import Choice, Member, Variant, compose
from railcap_gui.tracknet.stations import room_m
from railcap_gui.tracknet.unions import Unions
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import Train
from railcap_gui.wording import listed


def linked(
    inputs: Inputs, trains: Sequence[ScoredTrain], settings: PlatformingSettings, timed: bool
) -> list[ScoredTrain]:
    """The first to arrive stands for all that meet on its track."""
    position = {train.name: number for number, train in enumerate(trains)}
    unions = Unions(len(trains))
    for first, second in _pairs(inputs, trains):
        if _meet(first, second):
            unions.join(position[first.name], position[second.name])
    found = []
    for group in unions.groups():
        members = sorted(
            (trains[n] for n in group), key=lambda t: (_is_at_end(t, 0), t.row.times_s)
        )
        leader = members[0]
        if members[1:]:
            suits = _together(inputs, members, settings, timed)
            leader = replace(leader, suits=suits, partners=tuple(members[1:]))
        found.append(leader)
    return found


def loose_links(inputs: Inputs, trains: Sequence[ScoredTrain]) -> list[Caveat]:
    """A warning of links that the models cannot keep."""
    pairs = [f"{a.name} to {b.name}" for a, b in _pairs(inputs, trains) if not _meet(a, b)]
    text = "Links away from the track that is chosen here are not kept"
    return [Caveat(f"{text}: {listed(pairs, 3)}.", "The operating plan keeps them.")] * bool(pairs)


def _pairs(inputs: Inputs, trains: Sequence[ScoredTrain]) -> list[tuple[ScoredTrain, ScoredTrain]]:
    named = {train.name: train for train in trains if train.suits.options}
    pairs = ((first.name, second.name) for first, second in inputs.links.pairs)
    return [(named[a], named[b]) for a, b in pairs if a in named and b in named]


def _meet(first: ScoredTrain, second: ScoredTrain) -> bool:
    return _is_at_end(first, -1) and _is_at_end(second, 0) and not _is_at_end(first, 0)


def variant_of(
    inputs: Inputs, trains: Sequence[ScoredTrain], parts: Sequence[Option]
) -> Variant | None:
    """Of trains that meet on one track, each on its option."""
    movements = {movement.index: movement for movement in inputs.movements.carried}
    members = [Member(Train(t.name, t.index, 0, t.row), movements[t.index], 1.0) for t in trains]
    leaving = [n for n, train in enumerate(trains) if _is_at_end(train, 0)]
    arriving = [n for n in range(len(trains)) if n not in leaving]
    choices, links = [Choice(part.path) for part in parts], list(product(arriving, leaving))
    return compose(inputs.timer, members, choices, links, [(arriving, leaving)])


def _on_the_clock(
    inputs: Inputs,
    trains: Sequence[ScoredTrain],
    parts: Sequence[Option],
    settings: PlatformingSettings,
) -> list[Option] | None:
    """With how late each is for waiting on the others. None if that is too late."""
    if not (variant := variant_of(inputs, trains, parts)):
        return None
    found = []
    for option, part in zip(parts, variant.parts, strict=True):
        alone, together = part.schedule.timing, part.timing(variant.unhindered_s)
        late_s = max(together.entry_s - alone.entry_s, together.exit_s - alone.exit_s)
        found.append(option._replace(late_s=round(max(0.0, late_s), 6)))
    return found if max(option.late_s for option in found) <= 60 * settings.later_min else None


def _is_at_end(train: ScoredTrain, end: int) -> bool:
    """Whether the track that is chosen for it is where it starts (0), or ends (-1)."""
    path = train.suits.options[0].path
    return path.track is not None and (path.origin, path.destination)[end].track is path.track


def _together(
    inputs: Inputs, members: Sequence[ScoredTrain], settings: PlatformingSettings, timed: bool
) -> Suitability:
    lengths_m = [0.0, 0.0]
    for member in members:
        lengths_m[_is_at_end(member, 0)] += member.suits.options[0].path.train.length_m
    cells = {}
    too_close = False
    for name, cell in members[0].suits.cells.items():
        each = [member.suits.cells[name].options for member in members]
        track = cell.options[0].path.track if cell.options else None
        if track and room_m(track) >= max(lengths_m):
            ranks = sorted(islice(product(*(range(len(own)) for own in each)), 2000), key=sum)
            options = []
            for rank in ranks[: settings.ways_per_track]:
                parts = [own[n] for own, n in zip(each, rank, strict=True)]
                kept = _on_the_clock(inputs, members, parts, settings) if timed else parts
                too_close |= not kept
                if kept:
                    points = sum(o.points - settings.shift_penalty * o.late_s / 60 for o in kept)
                    late_s = max(option.late_s for option in kept)
                    options.append(Option(kept[0].path, points, tuple(kept), late_s))
            cells[name] = Cell(cell.reason, tuple(sorted(options, key=lambda o: -ticks(o.points))))
    names = listed([member.name for member in members])
    refusal = f"no track suits all of {names}"
    if too_close:
        refusal = f"the times of {names} are too close to link them, within the shifts allowed"
    refusal *= not any(cell.options for cell in cells.values())
    return Suitability(cells, refusal, all(member.suits.complete for member in members))


def unlinked(plan: Assignment, trains: Sequence[ScoredTrain]) -> Assignment:
    """With each train by itself again. A penalty stays with the first."""
    own = {train.name: train for train in trains}
    placed = []
    for placement in plan.placed:
        parts = placement.option.parts
        waiting = sum(part.points for part in parts) - placement.option.points if parts else 0.0
        members = (own[placement.train.name], *placement.train.partners)
        for number, (train, option) in enumerate(
            zip(members, parts or [placement.option], strict=True)
        ):
            timings = placement.timings[number : number + 1]
            penalty = 0.0 if number else placement.penalty + waiting
            shift_s = placement.shift_s + option.late_s
            placed.append(Placement(train, option, penalty, placement.slot, shift_s, timings))
    left_out = [
        (t, why) for train, why in plan.left_out for t in (own[train.name], *train.partners)
    ]
    return replace(plan, placed=placed, left_out=left_out)
