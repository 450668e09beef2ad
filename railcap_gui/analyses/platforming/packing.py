"""One CP-SAT model: at most one candidate for each train, and one on each lock at a time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railcap_gui.analyses.platforming.candidates import Candidates
from railcap_gui.operations.budget import Budget
from railcap_gui.traffic.occupation import HAIR_S

OUT = -1
"""In place of a candidate: the train is left out."""
_PER_COLUMN, _PER_TERM = 250, 10
"""Steps of the budget that it takes to build a model."""
_SLOWNESS = 4
"""CP-SAT's own count of its work understates these models by this much."""


class Packed(NamedTuple):
    chosen: dict[int, int] | None
    bound: int
    finished: bool


def pack(
    candidates: Candidates,
    columns: Mapping[int, Sequence[int]],
    escapes: Mapping[int, int],
    hint: Mapping[int, int] | Sequence[int],
    budget: Budget,
    share: float,
) -> Packed:
    """The least loss with these candidates. `escapes` is what it costs a train to take none."""
    pairs = [(train, candidate) for train, numbers in columns.items() for candidate in numbers]
    if not budget.spend(0) or _PER_COLUMN * len(pairs) > budget.steps(share):
        return Packed(None, 0, False)
    cliques = _cliques(candidates, pairs)
    terms = sum(map(len, cliques))
    budget.spend(_PER_COLUMN * len(pairs))
    if _PER_TERM * terms > budget.steps(share):
        return Packed(None, 0, False)
    budget.spend(_PER_TERM * terms)

    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in pairs]
    own = {train: [model.new_bool_var("")] for train in columns}
    for (train, candidate), literal in zip(pairs, taken, strict=True):
        own[train].append(literal)
        model.add_hint(literal, hint[train] == candidate)
    for train, literals in own.items():
        model.add_exactly_one(literals)
        model.add_hint(literals[0], hint[train] not in columns[train])
    for clique in cliques:
        model.add_at_most_one([taken[column] for column in clique])
    costs = [candidates.choices[train].loss[candidate] for train, candidate in pairs]
    model.minimize(
        cp_model.LinearExpr.weighted_sum(
            [*taken, *(own[train][0] for train in columns)],
            [*costs, *(escapes[train] for train in columns)],
        )
    )
    work = budget.work
    outcome = budget.solve(
        model,
        share / _SLOWNESS,
        linearization_level=2,
        cp_model_presolve=False,
        cp_model_probing_level=0,
        symmetry_level=0,
    )
    budget.work -= (_SLOWNESS - 1) * (work - budget.work)
    if outcome.solver is None:
        return Packed(None, max(outcome.bound, 0), False)
    chosen = dict.fromkeys(columns, OUT)
    chosen.update(p for p, x in zip(pairs, taken, strict=True) if outcome.solver.boolean_value(x))
    return Packed(chosen, max(outcome.bound, 0), outcome.finished)


def _cliques(candidates: Candidates, pairs: Sequence[tuple[int, int]]) -> list[tuple[int, ...]]:
    """The largest sets of candidates, of several trains, that hold one lock at one moment."""
    events: dict[int, list[tuple[float, bool, int]]] = {}
    for column, pair in enumerate(pairs):
        for lock, start_s, end_s in zip(
            *(a.tolist() for a in candidates.holds(*pair)), strict=True
        ):
            events.setdefault(lock, []).extend(
                ((start_s, True, column), (end_s - HAIR_S, False, column))
            )
    found: dict[frozenset[int], None] = {}
    for changes in events.values():
        holding: list[int] = []
        grown = False
        for _, starts, column in sorted(changes):
            if starts:
                holding.append(column)
            elif column in holding:
                if grown and pairs[min(holding)][0] != pairs[max(holding)][0]:
                    found[frozenset(holding)] = None
                holding.remove(column)
            grown = starts
    # Neighbouring locks mostly say the same, so most sets lie within another.
    kept: list[tuple[int, ...]] = []
    member_of = [0] * len(pairs)
    for clique in sorted(found, key=len, reverse=True):
        common = -1
        for column in clique:
            common &= member_of[column]
        if not common:
            for column in clique:
                member_of[column] |= 1 << len(kept)
            kept.append(tuple(sorted(clique)))
    return kept
