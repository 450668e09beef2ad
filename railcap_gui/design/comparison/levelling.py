"""Starts each alternative from the others' plans, so that more railway never scores less."""

from collections.abc import Sequence
from dataclasses import replace

from railcap_gui.analyses.result import Result
from railcap_gui.design.comparison.entries import Entry, Outcome
from railcap_gui.operations.sketches import Sketch
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs

CAPACITY = "capacity"
_ROUNDS = 4
_NOTE = "This plan was found by starting from that of another alternative."

Reached = tuple[float, Sketch] | None
"""An alternative's trains an hour, and its plan."""


def reached(outcome: Outcome | None) -> Reached:
    if not isinstance(outcome, Result) or outcome.extra is None:
        return None
    return float(outcome.figure("trains_per_hour").value or 0), outcome.extra.sketch


def better_capacities(
    inputs: Sequence[Inputs], known: Sequence[Reached], progress: Progress = no_progress
) -> dict[int, Result]:
    """By position, for the alternatives that gain."""
    from railcap_gui.analyses.capacity.summary import result_of
    from railcap_gui.operations.planning import at_its_best, capacity_of, promised

    best = {n: own for n, own in enumerate(known) if own}
    gained = {}
    fresh = set(best)
    for turn in range(_ROUNDS):
        offers, fresh = {n: best[n][1] for n in fresh}, set()
        for number, (per_hour, _) in best.items():
            progress((turn + number / len(known)) / _ROUNDS, "Starting from the others' plans")
            others = (sketch for n, sketch in offers.items() if n != number)
            if sketches := [s for s in others if promised(inputs[number], s) > per_hour * 1.0005]:
                found = at_its_best(capacity_of(inputs[number]), sketches)
                if found.trains_per_hour > per_hour:
                    gained[number], best[number] = found, (found.trains_per_hour, found.sketch)
                    fresh.add(number)
    results = {number: result_of(found) for number, found in gained.items()}
    return {number: replace(one, notes=[*one.notes, _NOTE]) for number, one in results.items()}


def levelled(entries: Sequence[Entry], inputs: Sequence[Inputs]) -> list[Entry]:
    better = better_capacities(inputs, [reached(e.outcomes.get(CAPACITY)) for e in entries])
    return [
        replace(entry, outcomes={**entry.outcomes, CAPACITY: better[n]}) if n in better else entry
        for n, entry in enumerate(entries)
    ]
