"""An assignment of trains to tracks: what each of the three models gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from railcap_gui.analyses.platforming.scores import Option, ScoredTrain, ticks
from railcap_gui.traffic.stairways import Timing


@dataclass(frozen=True, slots=True)
class Placement:
    train: ScoredTrain
    option: Option
    penalty: float = 0.0
    """For its period, for the frame that it opens, or for its shift."""
    slot: int = 0
    """Its period or time frame, as a position in the plan's `slots`."""
    shift_s: float = 0.0
    timings: Sequence[Timing] = ()
    """In the timetable model: its own, and then those of its partners."""

    @property
    def timing(self) -> Timing | None:
        return self.timings[0] if self.timings else None

    @property
    def points(self) -> float:
        return self.option.points - self.penalty


@dataclass(frozen=True, slots=True)
class Assignment:
    placed: list[Placement]
    left_out: list[tuple[ScoredTrain, str]] = field(default_factory=list)
    """With the reason. Trains for which no track is possible never get to a model."""
    slots: Sequence[str] = ()
    proved: bool = True
    bound: float | None = None
    """The best plan scores no more. Only given where this one is not proved."""

    @property
    def score(self) -> float:
        return round(sum(placement.points for placement in self.placed), 2)


def leaving_costs(trains: Sequence[ScoredTrain], most_penalty: float) -> list[int]:
    """What leaving out each train costs: more than any gain in points, and a pinned one most."""
    spread = sum(
        ticks(2 * max(abs(option.points) for option in t.suits.options) + most_penalty) + 1
        for t in trains
    )
    return [
        spread * (len(trains) if train.choice.pinned else 1 + len(train.partners)) + spread
        for train in trains
    ]
