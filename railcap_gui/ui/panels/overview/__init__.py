"""The overview panel."""

from railcap_gui.ui.panel import PanelSpec
from railcap_gui.ui.panels.overview.panel import OverviewPanel

PANEL = PanelSpec("overview", "Overview", 6, OverviewPanel, "Is this layout good enough?")
