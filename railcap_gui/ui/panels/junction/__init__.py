"""The junction capacity panel."""

from railcap_gui.ui.panel import PanelSpec
from railcap_gui.ui.panels.junction.panel import JunctionPanel

PANEL = PanelSpec(
    "junction",
    "Junction",
    20,
    JunctionPanel,
    "How many trains an hour does it carry, in which order?",
)
