"""What the user chooses for days with late trains, and for an incident."""

from typing import Annotated, Literal, Self

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.layout.model import Record
from railcap_gui.settings import Section
from railcap_gui.traffic.classes import MOST_LATE_MIN

MOST_RUNS = 100_000
LONGEST_MIN = 1440.0
_JUNCTIONS = ("switch", "diamond", "single slip", "double slip")
Minutes = Annotated[float, Meta(ge=0, le=LONGEST_MIN)]


class Observed(Record, frozen=True):
    """What was seen of one row or one class, punctual trains included."""

    name: str = ""
    train_class: str = ""
    late_min: tuple[Minutes, ...] = ()
    overstay_min: tuple[Minutes, ...] = ()


class DelaySettings(Section, frozen=True):
    KEY = "delays"
    TITLE = "Delays"

    dispatching: Annotated[
        Literal["signaller", "planned_order"],
        Meta(
            title="Dispatching",
            description="A signaller changes the order and the routes of trains where that saves "
            "delay. In the planned order, all wait for a late train",
        ),
    ] = "signaller"
    change_platform: Annotated[
        bool,
        Meta(
            title="Trains may change platform",
            description="To another that the plan could have chosen, if that saves enough delay",
        ),
    ] = True
    random_arrivals: Annotated[
        bool,
        Meta(
            title="Services arrive at random",
            description="Services without times enter as a Poisson stream, and not to a plan. For "
            "studies that have no timetable yet",
        ),
    ] = False
    punctual_min: Annotated[
        float,
        Meta(
            title="Punctual up to (min late)",
            description="Where a train ends or leaves the layout",
            ge=0,
            le=LONGEST_MIN,
        ),
    ] = 5.0
    late_share: Annotated[
        Annotated[float, Meta(ge=0, le=1)] | None,
        Meta(
            title="Share of late trains",
            description="On entry, from 0 to 1, for all classes. Blank: as each class says",
        ),
    ] = None
    mean_late_min: Annotated[
        Annotated[float, Meta(ge=0, le=MOST_LATE_MIN)] | None,
        Meta(
            title="Their mean lateness (min)",
            description="For all classes. Blank: as each class says",
        ),
    ] = None
    runs: Annotated[
        Annotated[int, Meta(ge=1, le=MOST_RUNS)] | None,
        Meta(
            title="Runs",
            description="Days, or periods of traffic that repeats. Four times as many halve the "
            "interval. Blank: about 4,000 trains in all",
        ),
    ] = None
    seed: Annotated[
        int, Meta(title="Seed", description="Another seed gives other random days", ge=0, le=2**53)
    ] = 1
    observed: tuple[Observed, ...] = ()

    def renamed(self, what: str, old: str, new: str) -> Self:
        field = {"train": "name", "class": "train_class"}.get(what)
        observed = (
            replace(one, **{field: new}) if field and getattr(one, field) == old else one
            for one in self.observed
        )
        return replace(self, observed=tuple(observed))


class IncidentSettings(Section, frozen=True):
    KEY = "incident"
    TITLE = "Incident"

    place: str = ""
    """The name of a track section, or of a station track."""
    start_s: Annotated[float, Meta(ge=0, le=1e7)] | None = None
    """On the clock of the plan. None is when the traffic starts."""
    duration_min: Annotated[
        float,
        Meta(title="For (min)", description="How long it stays closed", gt=0, le=LONGEST_MIN),
    ] = 20.0

    def renamed(self, what: str, old: str, new: str) -> Self:
        kinds = {"track": ("track",), "junction": _JUNCTIONS}.get(what, ())
        kind = next((kind for kind in kinds if self.place == f"{kind} {old}"), None)
        return replace(self, place=f"{kind} {new}") if kind else self
