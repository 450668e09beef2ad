"""The advice panel."""

from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session


def _make(session: Session) -> Panel:
    from railcap_gui.ui.panels.advice.panel import AdvicePanel

    return AdvicePanel(session)


PANEL = PanelSpec("advice", "Advice", 80, _make, "What is each part worth, and what is missing?")
