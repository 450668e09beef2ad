"""Advice: what each part of a layout is worth, and which single change would help most.

It is not announced as an `ANALYSIS`: it tries hundreds of layouts, so it runs only when asked for.
"""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.analyses.result import Result
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.comparison.cost import CostSettings
from railcap_gui.operations.settings import PLAN_SECTIONS
from railcap_gui.progress import Progress, no_progress
from railcap_gui.settings import DrawingSettings
from railcap_gui.traffic.inputs import Inputs


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.design.advice.summary import run

    return run(inputs, progress)


ADVICE = Analysis(
    key="advice",
    title="Advice",
    order=80,
    run=_run,
    sections=(
        AdviceSettings,
        CostSettings,
        DrawingSettings,
        LockingSettings,
        PlatformingSettings,
        *PLAN_SECTIONS,
    ),
    method=(
        "Each switch, crossover and station track is taken out in turn, and the traffic is planned "
        "again. Single additions are screened as designs are, and the best few are measured as an "
        "alternative would be."
    ),
)
