"""The minimum headway of a terminus: `stream.Streams` searches, and `summary` gives the result."""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.result import Result
from railcap_gui.analyses.terminus.settings import TerminusSettings
from railcap_gui.operations.settings import PLAN_SECTIONS
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs

_SOURCE = (
    "After V. Narayanan and N. Rangaraj, A Network-based Representation of Track Layouts in "
    "Railway Stations."
)


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.terminus.summary import run

    return run(inputs, progress)


TERMINUS = Analysis(
    key="terminus",
    title="Terminus",
    order=51,
    run=_run,
    sections=(*PLAN_SECTIONS, TerminusSettings),
    method=(
        "Like trains arrive and leave at even intervals. For each headway, every repeating choice "
        f"of tracks and routes is searched for one whose blocking times do not overlap. {_SOURCE}"
    ),
)
