"""What the advice hands to the window. Kept apart, so that reading it loads no solver."""

from dataclasses import dataclass

from railcap_gui.layout.model import Layout

ROUTE_CHOICE = "\nroute choice"
SUGGESTIONS, PARTS, ROUTES = "What is missing", "What each part is worth", "Choice of routes"
WORTH = "Without each part"
OVERLAYS = {SUGGESTIONS: "Suggestions", PARTS: WORTH, ROUTES: ROUTES}
"""By the title of their table."""


@dataclass(frozen=True, slots=True)
class Proposal:
    """An alternative that is one click away."""

    name: str
    note: str
    layout: Layout
