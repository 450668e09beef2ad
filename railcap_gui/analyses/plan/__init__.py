"""The operating plan as a result: does the traffic fit, and how? `operations` finds the plan."""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.result import Result
from railcap_gui.operations.settings import PLAN_SECTIONS
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.plan.summary import run

    return run(inputs, progress)


ANALYSIS = Analysis(
    key="plan",
    title="Plan",
    order=4,
    run=_run,
    sections=PLAN_SECTIONS,
    method=(
        "Each train gets a path and times, so that no two hold a track section at once. Starting "
        "from first come, first served, a few trains at a time are taken out and put back in "
        "another order, on other paths or with a halt, while that lowers the delay weighted by "
        "priority and the changes of track. Services without times get a clock-face timetable "
        "with the time to spare shared out as buffers. A separate checker verifies the plan."
    ),
)
