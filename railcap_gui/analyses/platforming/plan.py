"""A plan: what each of the three models gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from railcap_gui.analyses.platforming.scores import Option, Train, ticks
from railcap_gui.traffic.blocking import Timing


@dataclass(frozen=True, slots=True)
class Placement:
    train: Train
    option: Option
    penalty: float = 0.0
    """For its period, for the frame that it opens, or for its shift."""
    slot: int = 0
    """Its period or time frame, as a position in the plan's `slots`."""
    shift_s: float = 0.0
    timing: Timing | None = None

    @property
    def points(self) -> float:
        return self.option.points - self.penalty


@dataclass(frozen=True, slots=True)
class Plan:
    placed: list[Placement]
    left_out: list[tuple[Train, str]] = field(default_factory=list)
    """With the reason. Trains for which no track is possible never get to a model."""
    slots: Sequence[str] = ()
    proved: bool = True
    bound: float | None = None
    """The best plan scores no more. Only given where this one is not proved."""

    @property
    def score(self) -> float:
        return round(sum(placement.points for placement in self.placed), 2)


def leaving_costs(trains: Sequence[Train], most_penalty: float) -> list[int]:
    """What leaving out each train costs: more than any gain in points, and a pinned one most."""
    spread = sum(
        ticks(2 * max(abs(option.points) for option in t.suits.options) + most_penalty) + 1
        for t in trains
    )
    return [spread * (len(trains) if train.choice.pinned else 1) + spread for train in trains]
