"""What the user chooses for advice."""

from typing import Annotated, Literal

from msgspec import Meta

from railcap_gui.settings import Section


class AdviceSettings(Section, frozen=True):
    KEY = "advice"
    TITLE = "Advice"

    switches: Annotated[
        Literal["straight", "blocked"],
        Meta(
            title="A switch taken out",
            description="Removed or clamped, so that trains still pass straight on; or failed, "
            "so that none passes",
        ),
    ] = "straight"
    widest_m: Annotated[
        float,
        Meta(
            title="Widest gap (m)",
            description="Crossovers are tried between tracks up to this far apart",
            ge=3,
            le=200,
        ),
    ] = 25.0
    shortlist: Annotated[
        int,
        Meta(
            title="Shortlist",
            description="How many of the best single changes are planned",
            ge=1,
            le=200,
        ),
    ] = 6
    time_limit_s: Annotated[
        float,
        Meta(title="Time limit (s)", description="A large layout needs more", gt=0, le=86400),
    ] = 60.0
