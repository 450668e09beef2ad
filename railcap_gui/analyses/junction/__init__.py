"""Junction capacity for a traffic mix without a timetable.

`summary.run` gives the whole result, and `summary.headline` the figures alone, cheaply.
"""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.analyses.junction.summary import run
from railcap_gui.operations.settings import PLAN_SECTIONS

ANALYSIS = Analysis(
    key="junction",
    title="Junction capacity",
    order=20,
    run=run,
    sections=(*PLAN_SECTIONS, JunctionSettings),
    method=(
        "Trains are put into the fewest groups that can run at once, with the least total time, "
        "and the groups into the order with the shortest cycle. After P. Jovanović, N. Pavlović, "
        "I. Belošević and S. Milinković, A Graph Application for Design and Capacity Analysis of "
        "Railway Junctions. The tight cycle is the shortest repeating schedule when trains need "
        "not start in groups. Its bottleneck is a set of trains that all conflict with each "
        "other. The estimate for trains in random order is Potthoff's. Durations and headways "
        "that are not stated come from blocking times, with switches released one by one. Where "
        "a row leaves its path open, its trains take those of the operating plan."
    ),
)
