"""What the user chooses for the junction analysis."""

from typing import Annotated, Self

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.layout.model import Record
from railcap_gui.settings import Section

MAX_INTERVAL_MIN = 100_000


class Interval(Record, frozen=True):
    """From the end of a train of one flow to the start of a train of another."""

    first: str
    second: str
    interval_min: Annotated[float, Meta(ge=-MAX_INTERVAL_MIN, le=MAX_INTERVAL_MIN)]


class Connection(Record, frozen=True):
    """The group with `second` must come straight after the group with `first`."""

    first: str
    second: str


class ConflictTable(Record, frozen=True):
    names: tuple[str, ...]
    pairs: tuple[tuple[str, str], ...]
    """Each pair of different names that conflict, once."""


class JunctionSettings(Section, frozen=True):
    KEY = "junction"
    TITLE = "Junction capacity"

    period_min: Annotated[
        Annotated[float, Meta(ge=1, le=20160)] | None,
        Meta(
            title="Period (min)",
            description="The time in which the traffic is to run. Blank: that of the traffic",
        ),
    ] = None
    buffer_s: Annotated[
        float,
        Meta(title="Buffer time (s)", description="Between conflicting trains", ge=0, le=3600),
    ] = 0.0
    free_groups: Annotated[
        bool,
        Meta(
            title="Any number of groups",
            description="Seek the least group time, even if that takes more than the fewest groups",
        ),
    ] = False
    keep_all_apart: Annotated[
        bool,
        Meta(
            title="Keep trains of a route apart",
            description="No two trains of one route in groups that follow each other",
        ),
    ] = False
    time_limit_s: Annotated[
        float,
        Meta(
            title="Time limit (s)",
            description="After this the best answer so far is given, with its bound",
            gt=0,
            le=86400,
        ),
    ] = 10.0
    area: tuple[str, ...] = ()
    """Switches, as `Derived.area` takes them."""
    whole_layout: bool = False
    """Without an area, a layout with stations is otherwise observed at its busiest one."""
    period_start_s: Annotated[float, Meta(ge=0)] | None = None
    """If given, only the timetabled trains of the period that starts then are taken."""
    keep_apart: tuple[str, ...] = ()
    """Flows whose route must not be run in two groups that follow each other."""
    connections: tuple[Connection, ...] = ()
    intervals: tuple[Interval, ...] = ()
    conflict_table: ConflictTable | None = None
    """Takes the place of the drawing."""

    def renamed(self, what: str, old: str, new: str) -> Self:
        """Also follows a new name for a "train", which is a row of the traffic."""

        def now(name: str) -> str:
            ways = ("", " (in)", " (out)") if what == "train" else ("",)
            return next((new + way for way in ways if name == old + way), name)

        if what == "junction":
            return replace(self, area=tuple(map(now, self.area)))
        if what != "train":
            return self
        return replace(
            self,
            keep_apart=tuple(map(now, self.keep_apart)),
            connections=tuple(Connection(now(c.first), now(c.second)) for c in self.connections),
            intervals=tuple(
                Interval(now(i.first), now(i.second), i.interval_min) for i in self.intervals
            ),
        )
