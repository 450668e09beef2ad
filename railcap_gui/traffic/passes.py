"""Passes: the units of traffic that lock each other out, in the whole layout or in one area."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.locks import Locks, resources, shared
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.train_paths import Stage


@dataclass(frozen=True, slots=True)
class Pass:
    name: str
    movement: Movement
    stages: tuple[Stage, ...]
    locks: Locks


def passes(derived: Derived, movements: Sequence[Movement], area: Area | None) -> list[Pass]:
    """For the whole layout, one for each movement. For an area, one each time it is crossed.

    So a train that runs into a terminus and out again crosses the throat twice.
    """
    found = []
    for movement in movements:
        groups = [list(movement.stages)]
        if area is not None:
            by_run: dict[int, list[Stage]] = {}
            for stage in movement.stages:
                if any(~held in area.nodes for held in resources(derived.graph, stage.steps)):
                    by_run.setdefault(stage.run, []).append(stage)
            groups = list(by_run.values())
        for number, stages in enumerate(groups):
            name = movement.name
            if len(groups) > 1:
                name += f" ({('in', 'out')[number] if len(groups) == 2 else number + 1})"
            locks = reduce(or_, (stage.locks for stage in stages))
            found.append(Pass(name, movement, tuple(stages), locks))
    return found


def conflict_sets(derived: Derived, locks: Sequence[Locks]) -> list[set[int]]:
    """For each, the positions of those that it conflicts with, its own included."""
    kinds: dict[Locks, list[int]] = {}
    for position, held in enumerate(locks):
        kinds.setdefault(held, []).append(position)
    rows = {
        held: {
            p for other, found in kinds.items() if shared(derived.graph, held, other) for p in found
        }
        for held in kinds
    }
    return [rows[held] for held in locks]
