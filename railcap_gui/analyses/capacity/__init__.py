"""Capacity as a result: how many trains an hour, and what limits it? `operations` finds it."""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.result import Result
from railcap_gui.operations.settings import PLAN_SECTIONS
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.capacity.summary import run

    return run(inputs, progress)


ANALYSIS = Analysis(
    key="capacity",
    title="Capacity",
    order=2,
    run=_run,
    sections=PLAN_SECTIONS,
    method=(
        "Capacity is the most trains an hour, in the traffic's proportions, for which a repeating "
        "plan was found, with no buffers between trains. For services, paths, halts and order are "
        "searched by simulated annealing, and each service stays near an even spacing. A "
        "timetable's plan is compressed in its own order, as in UIC leaflet 406; where long "
        "stands would set the figure, other trains may arrive during them. The bound is "
        "the busiest track section with trains shared best among their paths."
    ),
)
