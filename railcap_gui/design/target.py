"""What a layout must achieve to be good enough."""

from typing import Annotated

from msgspec import Meta

from railcap_gui.settings import Section


class TargetSettings(Section, frozen=True):
    KEY = "target"
    TITLE = "Target"

    utilisation_percent: Annotated[
        float,
        Meta(
            title="Target utilisation (%)",
            description="The most of its capacity that the traffic should use, so that the rest "
            "is left for buffers. UIC leaflet 406 suggests 75% for mixed traffic at the peak",
            ge=1,
            le=100,
        ),
    ] = 75.0

    def is_met(self, utilisation: float) -> bool:
        """As it is shown, in whole percent."""
        return round(100 * utilisation) <= self.utilisation_percent
