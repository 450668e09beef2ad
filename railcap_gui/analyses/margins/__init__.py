"""Margins: the least time between each two conflicting moves, for timetable planners.

`moves` finds what trains do at a switch area or station track, `pairs` the margin of each two, and
`summary` makes the tables. It judges no layout, so it is not announced.
"""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.margins.summary import run
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.blocking import TimingSettings

MARGINS = Analysis("margins", "Margins", 35, run, (InterlockingSettings, TimingSettings), "")
