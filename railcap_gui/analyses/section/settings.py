"""What the user chooses: what to observe, when, which trains, and the limit."""

from typing import Annotated, Literal, Self

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.layout.model import Point, Record
from railcap_gui.settings import Section
from railcap_gui.traffic.midnight import DAY_S

LIMIT_PRESETS = {
    "Published method": 0.67,
    "Suburban, peak": 0.85,
    "Suburban, daily": 0.70,
    "Mixed or high-speed, peak": 0.75,
    "Mixed or high-speed, daily": 0.60,
}

_PREFIXES = {"track": ("track",), "junction": ("switch", "diamond", "single slip", "double slip")}

Observe = Literal["automatic", "line", "area", "track", "table"]


class Waypoint(Record, frozen=True):
    """A named place, which every alternative can have elsewhere, or else a point on plain track."""

    name: str = ""
    at: Point | None = None


class Occupation(Record, frozen=True, array_like=True):
    train: str
    section: str
    start_s: float
    end_s: float


class SectionSettings(Section, frozen=True):
    KEY = "section"
    TITLE = "Section capacity"

    observe: Observe = "automatic"
    line: tuple[Waypoint, ...] = ()
    """Its two ends, and between them any points that choose its track."""
    part: str = ""
    """The name of the part of the line that is shown. Blank: the fullest."""
    area: tuple[str, ...] = ()
    """Switches, as `Derived.area` takes them."""
    track: str = ""
    occupations: tuple[Occupation, ...] = ()
    table_name: str = ""
    start_s: Annotated[float, Meta(ge=0, le=14 * DAY_S)] | None = None
    """Where the time window opens. Without it every train counts."""
    period_min: Annotated[
        Annotated[float, Meta(ge=0.01, le=1_000_000)] | None,
        Meta(title="Period (min)", description="The length of the timetable if left blank"),
    ] = None
    max_occupancy: Annotated[
        float,
        Meta(
            title="Limit of occupancy",
            description="The share of the period that trains may take up",
            ge=0.01,
            le=1,
        ),
    ] = 0.67
    left_out: tuple[str, ...] = ()
    """The names of trains that are ticked out."""

    def renamed(self, what: str, old: str, new: str) -> Self:
        def followed(name: str) -> str:
            kind, _, rest = name.rpartition(f" {old}")
            if not rest and kind in _PREFIXES.get(what, ()):
                return f"{kind} {new}"
            return new if name == old and what != "junction" else name

        line = tuple(replace(point, name=followed(point.name)) for point in self.line)
        area = tuple(new if (what, name) == ("junction", old) else name for name in self.area)
        track = new if (what, self.track) == ("track", old) else self.track
        return replace(self, line=line, area=area, track=track)
