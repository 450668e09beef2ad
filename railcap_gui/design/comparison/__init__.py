"""Alternatives beside each other.

`entries.measured` runs every analysis on an alternative, and `levelling` starts each from the
others' plans. `table.compare` sets the entries side by side, `ranking` and `verdict` judge them,
`summary.as_result` gives that the shape of a result, and `difference.difference` says what was
drawn differently. There is no `ANALYSIS` here: an analysis takes one layout.
"""

from railcap_gui.design.comparison.cost import CostSettings as CostSettings
from railcap_gui.design.target import TargetSettings as TargetSettings

METHOD = (
    "Every alternative is analysed with the same traffic and settings, and ranked by traffic "
    "carried, then capacity, then knock-on delay. Capacities that are less than 2% apart, or less "
    "than two runs of the search, count as equal unless both are proved. A figure is marked best "
    "only for an alternative that carries every train that any other carries. Cost is quantities "
    "times unit prices, as if all were built new."
)
