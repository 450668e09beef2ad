"""How a layout copes when trains run late. `operations.late_running` runs the days.

`sampling.measured` runs them until it has a `Tally`, and `summary` gives that as a result. `curve`
does so for more and less traffic, and `incident` runs one day with some track closed.
"""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.delays.settings import DelaySettings, IncidentSettings
from railcap_gui.analyses.result import Result
from railcap_gui.operations.settings import PLAN_SECTIONS
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.delays.summary import run

    return run(inputs, progress)


def _curve(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.delays.curve import run

    return run(inputs, progress)


def _incident(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.delays.incident import run

    return run(inputs, progress)


ANALYSIS = Analysis(
    key="delays",
    title="Delays",
    order=6,
    run=_run,
    sections=(*PLAN_SECTIONS, DelaySettings),
    method=(
        "The operating plan is run on many random days, which are the same for every alternative. "
        "Trains enter late and overstay at stops as their class or the observed delays say. Each "
        "is announced ten minutes before it enters, and gets the best free slot by its blocking "
        "times. It goes before others if that lowers the loss weighted by priority, in which "
        "trains that are late already count a fifth less. Knock-on delay is the time that a train "
        "loses to other trains. Intervals are at 95%, from the means of batches of days."
    ),
)
CURVE = Analysis("delay_curve", "Delays against traffic", 6, _curve, ANALYSIS.sections, "")
INCIDENT = Analysis(
    "incident", "Incident", 6, _incident, (*ANALYSIS.sections, IncidentSettings), ""
)
