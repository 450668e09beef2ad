"""Where one row of the traffic makes unlike trains in two alternatives."""

from railcap_gui.caveat import Caveat, Weight
from railcap_gui.design.comparison.entries import RowRun
from railcap_gui.design.comparison.table import Comparison
from railcap_gui.wording import listed


def _shared(comparison: Comparison) -> list[dict[str, RowRun]]:
    """For each row that all carry, its run in each alternative."""
    known = {entry.name: entry.facts.runs for entry in comparison.entries if entry.facts}
    rows = (row for row in next(iter(known.values()), ()) if all(row in r for r in known.values()))
    return [{name: runs[row] for name, runs in known.items()} for row in rows]


def more_shunting(comparison: Comparison) -> dict[str, list[str]]:
    """By alternative, the rows that must reverse off their station tracks more than in another."""
    found: dict[str, list[str]] = {}
    for runs in _shared(comparison):
        fewest = min(run.shunting_moves for run in runs.values())
        for name, run in runs.items():
            if run.shunting_moves > fewest:
                found.setdefault(name, []).append(run.name)
    return found


def caveats(comparison: Comparison) -> list[Caveat]:
    shared = _shared(comparison)
    return [*_other_calls(shared), *_other_times(shared)] if shared else []


def _other_calls(shared: list[dict[str, RowRun]]) -> list[Caveat]:
    """A new platform makes stopping trains call, which can cost more than its loop gains."""
    totals = {name: sum(runs[name].calls for runs in shared) for name in shared[0]}
    fewest = min(totals, key=totals.__getitem__)
    if not (more := [name for name, total in totals.items() if total > totals[fewest]]):
        return []
    matter = (
        f"Trains call more often in {listed(more)} than in {fewest}, which costs capacity and "
        "adds to delays."
    )
    return [Caveat(matter, "To compare like with like, state their calls in the traffic.")]


def _other_times(shared: list[dict[str, RowRun]]) -> list[Caveat]:
    """A train's times go to its only call, so a new station can move it by many minutes."""
    own = (list(runs.values()) for runs in shared)
    names = [runs[0].name for runs in own if len({run.times_at for run in runs}) > 1]
    matter = (
        f"The times of {listed(names, 3)} do not refer to the same place in every alternative, so "
        "the timetables differ."
    )
    remedy = 'State where they apply, under "Times at" in the traffic.'
    return [Caveat(matter, remedy, Weight.DECISIVE)] if names else []
