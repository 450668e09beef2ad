"""The traffic panel."""

from railcap_gui.ui.panel import PanelSpec
from railcap_gui.ui.panels.traffic.panel import TrafficPanel

PANEL = PanelSpec(
    "traffic", "Traffic", 5, TrafficPanel, "Which trains run, and how long do they take?"
)
