"""The locking panel."""

from railcap_gui.ui.panel import PanelSpec
from railcap_gui.ui.panels.locking.panel import LockingPanel

PANEL = PanelSpec("locking", "Locking", 10, LockingPanel, "Which routes lock each other out?")
