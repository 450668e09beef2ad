"""What the user chooses for platforming and its scenarios."""

from typing import Annotated, Literal, Self

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.layout.model import Record
from railcap_gui.operations.workings import PathsPerTrack
from railcap_gui.settings import Section
from railcap_gui.tracknet.places import names_in
from railcap_gui.traffic.trains import renamed_train

MAX_POINTS = 10_000
Model = Literal["periods", "network", "timetable"]
_Penalty = Annotated[float, Meta(ge=0, le=MAX_POINTS)]


def _penalty(title: str, description: str) -> Meta:
    return Meta(title=title, description=description, ge=0, le=MAX_POINTS)


class StatedScore(Record, frozen=True):
    track: str
    points: Annotated[float, Meta(ge=-MAX_POINTS, le=MAX_POINTS)]


class TrainChoice(Record, frozen=True):
    """For a row of the traffic, or for one train of a flow, which then ignores its row's."""

    train: str
    pinned: str = ""
    forbidden: tuple[str, ...] = ()
    scores: tuple[StatedScore, ...] = ()
    before_penalty: _Penalty | None = None
    after_penalty: _Penalty | None = None
    meeting: str = ""


class PlatformingSettings(Section, frozen=True):
    KEY = "platforming"
    TITLE = "Platforming"

    model: Annotated[
        Literal["automatic", "periods", "network", "timetable"],
        Meta(
            title="Model",
            description="Automatic: timetable if every row has times, network if there are flows "
            "of several trains, otherwise periods",
        ),
    ] = "automatic"
    period_penalty: Annotated[
        float,
        _penalty("Period penalty", "For a train before or after its period, or a new time frame"),
    ] = 30.0
    meeting_min: Annotated[
        float,
        Meta(
            title="Meeting (min)",
            description="The longest time between the first and the last arrival of a meeting",
            ge=0,
            le=1440,
        ),
    ] = 10.0
    later_min: Annotated[
        float, Meta(title="Later by up to (min)", description="The whole run moves", ge=0, le=60)
    ] = 5.0
    earlier_min: Annotated[
        float, Meta(title="Earlier by up to (min)", description="The whole run moves", ge=0, le=60)
    ] = 0.0
    shift_step_s: Annotated[
        int, Meta(title="In steps of (s)", description="Shifts are multiples of this", ge=6, le=600)
    ] = 30
    shift_penalty: Annotated[float, _penalty("Penalty per minute", "For a shift")] = 10.0
    shunting: Annotated[
        bool,
        Meta(title="Allow shunting moves", description="Reversals away from the train's track"),
    ] = False
    track_penalty: Annotated[
        float, _penalty("Each track away", "From the straightest track, or the stated one")
    ] = 25.0
    short_platform_penalty: Annotated[
        float, _penalty("Short platform", "For a stopping train that is longer than the platform")
    ] = 40.0
    no_platform_penalty: Annotated[
        float, _penalty("No platform", "For a stopping train on a track without one")
    ] = 80.0
    irregular_penalty: Annotated[
        float, _penalty("Irregular line track", "Each time it is used against its direction")
    ] = 20.0
    shunting_penalty: Annotated[float, _penalty("Shunting move", "For each one")] = 50.0
    ways_per_track: PathsPerTrack = 12
    time_limit_s: Annotated[
        float,
        Meta(
            title="Time limit (s)",
            description="After this the best plan so far is given, with its bound",
            gt=0,
            le=86400,
        ),
    ] = 20.0
    choices: tuple[TrainChoice, ...] = ()

    def choice(self, train: str, row: str = "") -> TrainChoice:
        known = {choice.train: choice for choice in self.choices}
        return replace(known.get(train) or known.get(row) or TrainChoice(""), train=train)

    def with_choice(self, choice: TrainChoice) -> Self:
        kept = [other for other in self.choices if other.train != choice.train]
        if choice != TrainChoice(choice.train):
            kept.append(choice)
        return replace(self, choices=tuple(sorted(kept, key=lambda other: other.train)))

    def renamed(self, what: str, old: str, new: str) -> Self:
        """Also follows a new name for a "train", which is a row of the traffic."""

        def track(name: str) -> str:
            return new if what == "track" and name == old else name

        def train(name: str) -> str:
            return renamed_train(name, old, new) if what == "train" else name

        return replace(
            self,
            choices=tuple(
                replace(
                    choice,
                    train=train(choice.train),
                    pinned=track(choice.pinned),
                    forbidden=tuple(map(track, choice.forbidden)),
                    scores=tuple(StatedScore(track(s.track), s.points) for s in choice.scores),
                )
                for choice in self.choices
            ),
        )


class Share(Record, frozen=True):
    name: str
    weight: Annotated[float, Meta(gt=0, le=1e6)]


class ScenarioSettings(Section, frozen=True):
    KEY = "scenarios"
    TITLE = "Platforming scenarios"

    model: Annotated[
        Literal["periods", "network"], Meta(title="Model", description="For each set of trains")
    ] = "periods"
    trains: Annotated[
        int, Meta(title="Trains in a set", description="They meet at the station", ge=1, le=40)
    ] = 6
    sets: Annotated[
        int, Meta(title="Sets", description="More sets give narrower intervals", ge=30, le=20_000)
    ] = 200
    seed: Annotated[
        int, Meta(title="Seed", description="Another seed draws other sets", ge=0, le=10**9)
    ] = 1
    turn_back: Annotated[
        bool,
        Meta(
            title="Trains may turn back",
            description="Also draw trains from the shares that leave where they came from",
        ),
    ] = False
    origins: tuple[Share, ...] = ()
    """Without any, origins are those of the traffic. So too for destinations and classes."""
    destinations: tuple[Share, ...] = ()
    classes: tuple[Share, ...] = ()

    def renamed(self, what: str, old: str, new: str) -> Self:
        def places(shares: tuple[Share, ...]) -> tuple[Share, ...]:
            return tuple(
                Share("|".join(new if n == old else n for n in names_in(share.name)), share.weight)
                for share in shares
            )

        if what != "place":
            return self
        return replace(self, origins=places(self.origins), destinations=places(self.destinations))
