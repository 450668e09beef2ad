"""A study: alternatives with the traffic and settings they share."""

from dataclasses import dataclass, replace

import msgspec

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout, Record
from railcap_gui.layout.underlay import Underlay
from railcap_gui.settings import Settings
from railcap_gui.traffic.classes import DEFAULT_CLASSES, TrainClass
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow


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
