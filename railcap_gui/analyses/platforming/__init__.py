"""Platforming: which train takes which station track.

`summary.run` gives the whole result, and `summary.headline` the figures alone, cheaply.
"""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.platforming.settings import PlatformingSettings, ScenarioSettings
from railcap_gui.analyses.result import Result
from railcap_gui.progress import Progress, no_progress
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.inputs import Inputs

_SOURCE = "After M. Bažant, P. Smoczyński, A. Gill and J. Bulíček, Missing Tracks and Switches."


def _run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.platforming.summary import run

    return run(inputs, progress)


def _run_scenarios(inputs: Inputs, progress: Progress = no_progress) -> Result:
    from railcap_gui.analyses.platforming.scenarios import run

    return run(inputs, progress)


ANALYSIS = Analysis(
    key="platforming",
    title="Platforming",
    order=40,
    run=_run,
    sections=(InterlockingSettings, TimingSettings, PlatformingSettings),
    method=(
        "A train earns 100 points on its straightest or stated station track, and less for each "
        "track away from it, a short or missing platform, an irregular line track and shunting. "
        "The plan places the most trains, and then earns the most points. The periods model gives "
        "each track to one train in the planned period and in one before and after. The network "
        "model routes trains one by one in the best order, and opens a new time frame when the "
        f"next finds no free path. {_SOURCE} The timetable model chooses track, routes and a shift "
        "in time together, so that no blocking times overlap."
    ),
)

SCENARIOS = Analysis(
    key="scenarios",
    title="Platforming scenarios",
    order=41,
    run=_run_scenarios,
    sections=(InterlockingSettings, PlatformingSettings, ScenarioSettings),
    method=f"Seeded random sets of trains are platformed one by one. {_SOURCE}",
)
