"""Alternatives beside each other.

`entries.measured` runs every analysis on an alternative, `table.compare` sets the entries side by
side, `summary.as_result` gives that the shape of a result, and `difference.difference` says what
was drawn differently. There is no `ANALYSIS` here, since an analysis takes one layout.
"""

from railcap_gui.design.comparison.cost import CostSettings as CostSettings

METHOD = (
    "Every alternative is analysed with the same traffic and settings. A figure is marked best "
    "only for an alternative that carries every train that any other carries. Cost is quantities "
    "times unit prices, as if all were built new."
)
