"""The design search: what is the least that must be built to run this traffic?

`search.Search` grows designs out of the moves of `design.changes`. `trials.Judge` screens, plans
and measures them, with `loads` as its quickest guide. `knock_on` runs late trains on the best
few, and `summary` and `reasons` present them.

`DESIGN` is not announced as an `ANALYSIS`: it tries hundreds of layouts, so it waits to be asked.
"""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.analyses.result import Result
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.comparison.cost import CostSettings
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.target import TargetSettings
from railcap_gui.operations.settings import PLAN_SECTIONS
from railcap_gui.progress import Progress, no_progress
from railcap_gui.settings import DrawingSettings
from railcap_gui.traffic.inputs import Inputs


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.design.search.summary import run

    return run(inputs, progress)


DESIGN = Analysis(
    key="design",
    title="Design",
    order=80,
    run=_run,
    sections=(
        DesignSettings,
        TargetSettings,
        AdviceSettings,
        CostSettings,
        DelaySettings,
        DrawingSettings,
        *PLAN_SECTIONS,
    ),
    method=(
        "Changes are proposed at the bottleneck and for trains without a path. They are screened "
        "by the capacity bound and by the present plan, and the best are planned and built upon. "
        "Each design that is shown is measured as an alternative would be. Its gain is at least "
        "2%, and more than the noise of the search. No design is proved the cheapest."
    ),
)
