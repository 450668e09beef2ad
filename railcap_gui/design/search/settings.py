"""What the user asks of the design search, and what it must leave alone."""

from typing import Annotated, Literal, Self

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.design.changes.model import Kind
from railcap_gui.layout.model import Point
from railcap_gui.settings import Section

_LABELS = {
    "place": ("signal",),
    "track": ("track",),
    "junction": ("switch", "diamond", "single slip", "double slip"),
}


class DesignSettings(Section, frozen=True):
    KEY = "design"
    TITLE = "Design"

    aim: Annotated[
        Literal["none", "utilisation", "growth", "trains_per_hour"],
        Meta(title="Target", description="Without one, see what each step of money buys"),
    ] = "none"
    growth_percent: Annotated[
        float,
        Meta(title="Growth (%)", description="Over the capacity as it is", gt=0, le=10_000),
    ] = 30.0
    trains_per_hour: Annotated[
        float,
        Meta(
            title="Trains an hour",
            description="The capacity that is wanted, in the traffic's proportions",
            gt=0,
            le=100_000,
        ),
    ] = 30.0
    time_limit_s: Annotated[
        float,
        Meta(title="Time limit (s)", description="A longer search tries more", gt=0, le=86400),
    ] = 60.0
    left_out: tuple[Kind, ...] = ()
    keep_out: tuple[Annotated[tuple[Point, ...], Meta(min_length=3)], ...] = ()
    """The corners of each area in which nothing may be built."""
    locked: tuple[str, ...] = ()
    """Parts that must stay as they are, such as "signal A"."""

    def renamed(self, what: str, old: str, new: str) -> Self:
        names = {f"{label} {old}": f"{label} {new}" for label in _LABELS.get(what, ())}
        return replace(self, locked=tuple(names.get(name, name) for name in self.locked))
