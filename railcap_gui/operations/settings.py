"""What the user chooses for the operating plan, and so for all that rests on it."""

from typing import Annotated, Self

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.layout.model import Record
from railcap_gui.operations.workings import Freedom, PathsPerTrack
from railcap_gui.settings import InterlockingSettings, Section
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.trains import renamed_train


class Pin(Record, frozen=True):
    """The train keeps this track, and the others give way to it."""

    train: str
    track: str = ""
    """Empty for a train that is only to go first."""


class PlanSettings(Section, frozen=True):
    KEY = "plan"
    TITLE = "Operating plan"

    tolerance_min: Annotated[
        float,
        Meta(
            title="Fits up to (min late)",
            description="A timetable fits if no train has to be planned later than this",
            ge=0,
            le=1440,
        ),
    ] = 5.0
    other_tracks: Annotated[
        bool,
        Meta(
            title="Trains may leave their stated track",
            description="A timetabled train takes another track of its station if that saves delay",
        ),
    ] = True
    track_change_min: Annotated[
        float,
        Meta(
            title="A change of track counts as (min)",
            description="The delay that a train must save by leaving its stated track. Each "
            "further track away adds a quarter of this",
            ge=0,
            le=1440,
        ),
    ] = 2.0
    wrong_line: Annotated[
        bool,
        Meta(
            title="Wrong-line running",
            description="Trains may use a line track against its regular direction",
        ),
    ] = True
    regularity: Annotated[
        float,
        Meta(
            title="Off an even spacing (share of the interval)",
            description="How far a train of a service without times may enter from an even "
            "spacing. 0 gives an exact clock-face timetable",
            ge=0,
            le=0.5,
        ),
    ] = 0.25
    paths_per_track: PathsPerTrack = 12
    time_limit_s: Annotated[
        float,
        Meta(
            title="Time limit (s)",
            description="For the plan, and again for its capacity. Most searches end sooner",
            gt=0,
            le=86400,
        ),
    ] = 60.0
    pins: tuple[Pin, ...] = ()

    @property
    def freedom(self) -> Freedom:
        return Freedom(self.other_tracks, self.wrong_line, self.paths_per_track)

    def with_pin(self, train: str, track: str | None) -> Self:
        """None takes the train's pin away."""
        pins = [pin for pin in self.pins if pin.train != train]
        pins += [] if track is None else [Pin(train, track)]
        return replace(self, pins=tuple(sorted(pins, key=lambda pin: pin.train)))

    def renamed(self, what: str, old: str, new: str) -> Self:
        pins = (
            Pin(
                renamed_train(pin.train, old, new) if what == "train" else pin.train,
                new if what == "track" and pin.track == old else pin.track,
            )
            for pin in self.pins
        )
        return replace(self, pins=tuple(pins))


PLAN_SECTIONS: tuple[type[Section], ...] = (InterlockingSettings, TimingSettings, PlanSettings)
"""The settings that all which rests on the plan must read."""
