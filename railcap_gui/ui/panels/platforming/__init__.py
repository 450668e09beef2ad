"""The platforming panel."""

from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session


def _make(session: Session) -> Panel:
    from railcap_gui.ui.panels.platforming.panel import PlatformingPanel

    return PlatformingPanel(session)


PANEL = PanelSpec(
    "platforming", "Platforming", 40, _make, "Do these trains fit, and on which tracks?"
)
