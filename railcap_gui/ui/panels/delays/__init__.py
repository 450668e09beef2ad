"""The delays panel."""

from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session


def _make(session: Session) -> Panel:
    from railcap_gui.ui.panels.delays.panel import DelaysPanel

    return DelaysPanel(session)


PANEL = PanelSpec("delays", "Delays", 8, _make, "How does it cope when trains run late?")
