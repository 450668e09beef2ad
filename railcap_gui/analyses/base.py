"""How an analysis announces itself."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from railcap_gui.analyses.result import Result
from railcap_gui.discovery import discover
from railcap_gui.progress import Progress
from railcap_gui.settings import Section, Settings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.trains import TrafficSettings


@dataclass(frozen=True, slots=True)
class Analysis:
    """A module or package of `analyses` announces one by calling it `ANALYSIS`."""

    key: str
    title: str
    order: int
    run: Callable[[Inputs, Progress], Result]
    """Raises InputError, saying what to do next, if these inputs give it nothing to work on."""
    sections: tuple[type[Section], ...]
    """The settings that it reads."""
    method: str
    """A paragraph for reports, with its source."""

    def narrowed(self, inputs: Inputs) -> Inputs:
        """Without other analyses' settings, so that changing those does not outdate its result."""
        read: tuple[type[Section], ...] = (*self.sections, TrafficSettings)
        kept = tuple(s for s in inputs.settings.changed if isinstance(s, read))
        return Inputs(inputs.layout, inputs.traffic, inputs.classes, Settings(kept))


@cache
def analyses() -> dict[str, Analysis]:
    found = discover("railcap_gui.analyses", "ANALYSIS", Analysis)
    return {analysis.key: analysis for analysis in sorted(found, key=lambda a: a.order)}
