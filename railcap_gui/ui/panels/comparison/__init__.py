"""The comparison panel."""

from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session


def _make(session: Session) -> Panel:
    from railcap_gui.ui.panels.comparison.panel import ComparisonPanel

    return ComparisonPanel(session)


PANEL = PanelSpec("comparison", "Compare", 70, _make, "Which alternative is better, at what cost?")
