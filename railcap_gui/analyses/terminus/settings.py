"""What the user chooses for a terminus."""

from typing import Annotated, Self

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.settings import Section
from railcap_gui.tracknet.places import names_in


class TerminusSettings(Section, frozen=True):
    KEY = "terminus"
    TITLE = "Terminus"

    origin: str = ""
    """With `destination`, as in the traffic. Blank: those of its first train that turns."""
    destination: str = ""
    train_class: str = ""
    """Blank: the train that the traffic runs between the two, if there is one."""
    turnaround_min: Annotated[
        float,
        Meta(
            title="Turnround (min)",
            description="The least time from arrival to departure, changing ends included",
            ge=0,
            le=600,
        ),
    ] = 6.0
    length_m: Annotated[
        Annotated[float, Meta(gt=0, le=10_000)] | None,
        Meta(title="Train length (m)", description="Blank: that of the class"),
    ] = None
    time_limit_s: Annotated[
        float,
        Meta(
            title="Time limit (s)",
            description="After this the best headway so far is given, with its bound",
            gt=0,
            le=86400,
        ),
    ] = 10.0

    def renamed(self, what: str, old: str, new: str) -> Self:
        def cell(text: str) -> str:
            return "|".join(new if name == old else name for name in names_in(text))

        if what != "place":
            return self
        return replace(self, origin=cell(self.origin), destination=cell(self.destination))
