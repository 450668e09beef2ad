"""The section capacity panel."""

from railcap_gui.ui.panel import PanelSpec
from railcap_gui.ui.panels.section.panel import SectionPanel

PANEL = PanelSpec(
    "section", "Section capacity", 30, SectionPanel, "How full is a line, and which trains fill it?"
)
