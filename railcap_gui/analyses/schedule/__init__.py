"""The schedule: trains run first come, first served. `operations.dispatch` does the work."""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.result import Result
from railcap_gui.analyses.schedule.settings import ScheduleSettings
from railcap_gui.progress import Progress, no_progress
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.inputs import Inputs

_SOURCE = (
    "After V. Narayanan and N. Rangaraj, A Network-based Representation of Track Layouts in "
    "Railway Stations."
)


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.schedule.summary import run

    return run(inputs, progress)


ANALYSIS = Analysis(
    key="schedule",
    title="Schedule",
    order=50,
    run=_run,
    sections=(InterlockingSettings, TimingSettings, ScheduleSettings),
    method=(
        "Trains are routed one after another, in the order in which they are due, through the "
        "track and time that the earlier ones leave free. Each takes the path with the least "
        f"delay, and waits only outside the layout, at a signal or at its stop. {_SOURCE}"
    ),
)
