"""What the design search and the advice hand to the window. Reading it loads no solver."""

from dataclasses import dataclass

from railcap_gui.layout.model import Layout

DESIGNS, TRADE_OFF, LIMITS = "Designs", "Capacity against cost", "Locks and closed areas"
ROUTE_CHOICE = "\nroute choice"
SUGGESTIONS, PARTS, ROUTES = "Single changes", "What each part is worth", "Choice of routes"
WORTH = "Without each part"
OVERLAYS = {SUGGESTIONS: "Suggestions", PARTS: WORTH, ROUTES: ROUTES}
"""By the title of their table."""


@dataclass(frozen=True, slots=True)
class Proposal:
    """An alternative that is one click away."""

    name: str
    note: str
    layout: Layout
