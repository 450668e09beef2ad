"""The design panel."""

from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session


def _make(session: Session) -> Panel:
    from railcap_gui.ui.panels.design.panel import DesignPanel

    return DesignPanel(session)


PANEL = PanelSpec(
    "design", "Design", 80, _make, "What is the least that must be built?", ("advice",)
)
