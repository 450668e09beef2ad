"""A plan together with the trains that it was made for."""

from dataclasses import dataclass

from railcap_gui.analyses.platforming.placements import Assignment
from railcap_gui.analyses.platforming.scores import ScoredTrain, Scorer
from railcap_gui.analyses.platforming.settings import Model
from railcap_gui.traffic.inputs import Inputs


@dataclass(frozen=True, slots=True)
class Solved:
    inputs: Inputs
    model: Model
    scorer: Scorer
    trains: list[ScoredTrain]
    plan: Assignment
    cut_by_clock: bool = False

    @property
    def refused(self) -> list[tuple[ScoredTrain, str]]:
        """Trains that the model never saw."""
        reasons = ((train, refusal_of(train, self.model)) for train in self.trains)
        return [(train, reason) for train, reason in reasons if reason]

    @property
    def unplaced(self) -> list[tuple[ScoredTrain, str]]:
        order = {train: number for number, train in enumerate(self.trains)}
        return sorted([*self.refused, *self.plan.left_out], key=lambda pair: order[pair[0]])


def refusal_of(train: ScoredTrain, model: Model) -> str:
    untimed = model == "timetable" and not train.row.timetabled
    return train.suits.refusal or ("it has neither an arrival nor a departure" if untimed else "")
