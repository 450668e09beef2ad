"""The Alternatives menu, the tabs above the drawing, the difference and the second view."""

from railcap_gui.ui.features.alternatives.managing import Alternatives
from railcap_gui.ui.window import Feature

FEATURE = Feature(50, Alternatives)
