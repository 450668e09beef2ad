"""Internal. A study: alternatives with the traffic and settings they share, and its history."""

from dataclasses import dataclass, replace

import msgspec

from railcap_gui.analyses.base import Inputs
from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout, Record
from railcap_gui.layout.underlay import Underlay
from railcap_gui.settings import Settings
from railcap_gui.traffic.model import DEFAULT_CLASSES, TrafficRow, TrainClass


class Alternative(Record, frozen=True):
    id: int
    name: str
    layout: Layout
    note: str = ""


@dataclass(frozen=True, slots=True)
class Study:
    alternatives: tuple[Alternative, ...] = (Alternative(1, "Alternative 1", Layout()),)
    traffic: tuple[TrafficRow, ...] = ()
    classes: tuple[TrainClass, ...] = DEFAULT_CLASSES
    settings: Settings = Settings()  # noqa: RUF009 (it is frozen)
    baseline: int | None = None
    """The id of the alternative that the others are measured against."""
    underlay: Underlay | None = None

    @staticmethod
    def of(layout: Layout, name: str) -> "Study":
        return Study((Alternative(1, name, layout),))

    def alternative(self, number: int) -> Alternative:
        """The alternative with this id, or the first if there is none any more."""
        return next((a for a in self.alternatives if a.id == number), self.alternatives[0])

    def named(self, name: str) -> Alternative:
        for alternative in self.alternatives:
            if alternative.name == name:
                return alternative
        known = ", ".join(f'"{a.name}"' for a in self.alternatives)
        raise InputError(f'there is no alternative called "{name}", only {known}')

    def with_layout(self, number: int, layout: Layout) -> "Study":
        alternatives = tuple(
            msgspec.structs.replace(a, layout=layout) if a.id == number else a
            for a in self.alternatives
        )
        return replace(self, alternatives=alternatives)

    def inputs(self, alternative: Alternative) -> Inputs:
        return Inputs(alternative.layout, self.traffic, self.classes, self.settings)


@dataclass(frozen=True, slots=True)
class Step:
    name: str
    study: Study
    alternative: int
    """Where the edit was made, so that undoing it can show it."""
    merge_key: str = ""


class History:
    """Undo as a list of studies. They share all that an edit left alone."""

    def __init__(self, study: Study) -> None:
        self._steps = [Step("", study, study.alternatives[0].id)]
        self._position = 0

    @property
    def study(self) -> Study:
        return self._steps[self._position].study

    def push(self, step: Step) -> None:
        """Steps in a row with one merge key, such as nudges, are undone together."""
        at_tip = self._position == len(self._steps) - 1
        if at_tip and step.merge_key and step.merge_key == self._steps[-1].merge_key:
            self._position -= 1
        self._position += 1
        self._steps[self._position :] = [step]

    def seal(self) -> None:
        """Keeps the next step from merging with the last."""
        self._steps[-1] = replace(self._steps[-1], merge_key="")

    def amend(self, study: Study) -> None:
        """Replaces the present study without making a step."""
        self._steps[self._position] = replace(self._steps[self._position], study=study)

    @property
    def undo_name(self) -> str | None:
        return self._steps[self._position].name if self._position else None

    @property
    def redo_name(self) -> str | None:
        following = self._steps[self._position + 1 : self._position + 2]
        return following[0].name if following else None

    def undo(self) -> Step | None:
        """Returns the step that was undone."""
        if self.undo_name is None:
            return None
        self._position -= 1
        return self._steps[self._position + 1]

    def redo(self) -> Step | None:
        if self.redo_name is None:
            return None
        self._position += 1
        return self._steps[self._position]
