"""The analysis as the window, the comparison and the report know it."""

from dataclasses import replace

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.analyses.locking.summary import run, weighted
from railcap_gui.operations.settings import PLAN_SECTIONS

ANALYSIS = Analysis(
    key="locking",
    title="Route locking",
    order=10,
    run=run,
    sections=(*PLAN_SECTIONS, LockingSettings),
    method=(
        "Two routes lock each other if they share track, a switch or a diamond. The locking rate "
        "is the share of all ordered pairs of main routes that do, each route with itself "
        "included. The weighted rate is the same share among pairs of trains, on the paths of the "
        "operating plan. Basic elements are "
        "the groups of switches that only one train can use at a time. After L. Fiala, Analytics "
        "Methods of Technological Description of a Station Layout. Routes are found on the "
        "tracknet of V. Narayanan and N. Rangaraj, A Network-based Representation of Track "
        "Layouts in Railway Stations."
    ),
)
WEIGHTED = replace(ANALYSIS, key="weighted locking", run=weighted)
"""For the panel, which works out all else itself."""
