"""The plan panel."""

from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session


def _make(session: Session) -> Panel:
    from railcap_gui.ui.panels.plan.panel import PlanPanel

    return PlanPanel(session)


PANEL = PanelSpec(
    "plan", "Plan", 7, _make, "Does the traffic fit, and how much more would?", ("capacity",)
)
