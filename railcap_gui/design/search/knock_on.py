"""How the best few designs cope with late trains, by the days of the delays analysis."""

import math
from collections.abc import Iterator, Sequence

from railcap_gui.analyses.delays.sampling import measured, runs_for, simulation_of
from railcap_gui.design.search.search import Search, spread
from railcap_gui.design.search.trials import Trial
from railcap_gui.progress import no_progress

_MOST_DESIGNS = 4


def to_simulate(search: Search) -> Sequence[Trial]:
    """The layout as it is comes second, since alone its figure says nothing of a design."""
    built = spread([trial for trial in search.shown if trial.changes], _MOST_DESIGNS)
    base = search.base
    if base and any(trial.carried == base.carried for trial in built):
        return [built[0], base, *built[1:]]
    return built


def steps(search: Search) -> Iterator[str]:
    for trial in to_simulate(search):
        yield "Running days with late trains"
        inputs = trial.inputs
        days = measured(simulation_of(inputs, no_progress), inputs, runs_for(inputs))
        trial.knock_on_s = days.knock_on_s


def text_of(trial: Trial) -> str:
    if trial.knock_on_s is None:
        return ""
    if trial.knock_on_s == math.inf:
        return "queues grow"
    return f"{trial.knock_on_s:,.{int(trial.knock_on_s < 10)}f} s"
