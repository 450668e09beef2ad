"""What an analysis is given, and how it announces itself."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from railcap_gui.analyses.result import Result
from railcap_gui.discovery import discover
from railcap_gui.layout.model import Layout
from railcap_gui.progress import Progress
from railcap_gui.settings import InterlockingSettings, Section, Settings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.classes import DEFAULT_CLASSES, TrainClass
from railcap_gui.traffic.midnight import overnight
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import Movements, movements
from railcap_gui.wording import counted


@lru_cache(maxsize=4)
def _derive(layout: Layout, overlap_m: float) -> Derived:
    return Derived(layout, overlap_m)


@dataclass(frozen=True)
class Inputs:
    """All that a result depends on. Equal inputs give equal results, so they key the caches."""

    layout: Layout
    traffic: tuple[TrafficRow, ...] = ()
    classes: tuple[TrainClass, ...] = DEFAULT_CLASSES
    settings: Settings = Settings()  # noqa: RUF009 (it is frozen)

    @cached_property
    def derived(self) -> Derived:
        return _derive(self.layout, self.settings.get(InterlockingSettings).overlap_m)

    @cached_property
    def timetable(self) -> tuple[TrafficRow, ...]:
        """The traffic, with its times running on past midnight. Read times from here."""
        return overnight(self.traffic)

    @cached_property
    def movements(self) -> Movements:
        return movements(self.derived, self.timetable, self.classes)

    def using(self, derived: Derived) -> "Inputs":
        """Hands over what has been derived from this very layout already."""
        self.__dict__["derived"] = derived
        return self

    def not_carried(self) -> list[tuple[str, str]]:
        return [(item.row.name, item.reason) for item in self.movements.not_carried]

    def warnings(self) -> list[str]:
        """What every result must pass on, since its figures rest on it."""
        found = list(self.movements.notes)
        guesses = sum(problem.kind == "guess" for problem in self.derived.problems)
        faults = len(self.derived.problems) - guesses
        if faults:
            found.append(f"The drawing has {counted(faults, 'open problem')}.")
        if guesses:
            found.append(f"The import left {counted(guesses, 'guess', 'guesses')} to confirm.")
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        # The worker derives for itself; that is quicker than sending it all.
        return Inputs, (self.layout, self.traffic, self.classes, self.settings)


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
        kept = tuple(s for s in inputs.settings.changed if isinstance(s, self.sections))
        return Inputs(inputs.layout, inputs.traffic, inputs.classes, Settings(kept))


@cache
def analyses() -> dict[str, Analysis]:
    found = discover("railcap_gui.analyses", "ANALYSIS", Analysis)
    return {analysis.key: analysis for analysis in sorted(found, key=lambda a: a.order)}
