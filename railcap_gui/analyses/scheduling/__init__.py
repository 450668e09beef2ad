"""Timed trains through time and space, and the least headway of a terminus."""

from railcap_gui.analyses.base import Analysis, Inputs
from railcap_gui.analyses.result import Result
from railcap_gui.analyses.scheduling.settings import ScheduleSettings, TerminusSettings
from railcap_gui.progress import Progress, no_progress
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.blocking import TimingSettings

_SOURCE = (
    "After V. Narayanan and N. Rangaraj, A Network-based Representation of Track Layouts in "
    "Railway Stations."
)


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.scheduling.summary import run

    return run(inputs, progress)


def _run_terminus(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.scheduling.terminus import run

    return run(inputs, progress)


ANALYSIS = Analysis(
    key="schedule",
    title="Schedule",
    order=50,
    run=_run,
    sections=(InterlockingSettings, TimingSettings, ScheduleSettings),
    method=(
        "Trains are routed one after another, in the order in which they are due, through the "
        "track and time that the earlier ones leave free. Each takes the way with the least "
        f"delay, and waits only outside the layout, at a signal or at its stop. {_SOURCE}"
    ),
)

TERMINUS = Analysis(
    key="terminus",
    title="Terminus",
    order=51,
    run=_run_terminus,
    sections=(InterlockingSettings, TimingSettings, TerminusSettings),
    method=(
        "Like trains arrive and leave at even intervals. For each headway, every repeating choice "
        f"of tracks and routes is searched for one whose blocking times do not overlap. {_SOURCE}"
    ),
)
