"""The schedule panel."""

from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session


def _make(session: Session) -> Panel:
    from railcap_gui.ui.panels.schedule.panel import SchedulePanel

    return SchedulePanel(session)


PANEL = PanelSpec(
    "schedule",
    "Schedule",
    50,
    _make,
    "Which trains hold each other up, and how fast can a terminus turn them?",
)
