"""Advice: what each part of a layout is worth, and which single change would help most.

It is not announced as an `ANALYSIS`: it tries hundreds of layouts, so it runs only when asked for.
"""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.analyses.result import Result
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.comparison.cost import CostSettings
from railcap_gui.progress import Progress, no_progress
from railcap_gui.settings import DrawingSettings, InterlockingSettings
from railcap_gui.traffic.blocking import TimingSettings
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
        InterlockingSettings,
        JunctionSettings,
        LockingSettings,
        PlatformingSettings,
        TimingSettings,
    ),
    method=(
        "Each switch, crossover and station track is taken out in turn, and the traffic is routed "
        "again. Single additions are screened by the traffic that they make possible and by the "
        "weighted locking rate, and the best few are measured as an alternative would be."
    ),
)
