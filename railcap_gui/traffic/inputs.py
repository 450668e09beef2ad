"""All that a result depends on: one layout, the traffic, the classes and the settings."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from railcap_gui.caveat import Caveat
from railcap_gui.layout.model import Layout
from railcap_gui.settings import InterlockingSettings, Section, Settings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.problems import warnings_about
from railcap_gui.traffic.classes import DEFAULT_CLASSES, TrainClass
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import Timetable, TrafficSettings, timetable_of

# A layout without traffic needs none of these, and importing them takes a tenth of its time.
if TYPE_CHECKING:
    from railcap_gui.traffic.blocking import Timer
    from railcap_gui.traffic.links import Links
    from railcap_gui.traffic.movements import Movement, Movements
    from railcap_gui.traffic.timing_points import Schedule


@lru_cache(maxsize=6)
def _derive(layout: Layout, overlap_m: float) -> Derived:
    return Derived(layout, overlap_m)


_timetable = lru_cache(maxsize=4)(timetable_of)


@dataclass(frozen=True)
class Inputs:
    """Equal inputs give equal results, so they key the caches."""

    layout: Layout
    traffic: tuple[TrafficRow, ...] = ()
    """As stated. Read times and numbers of trains from `timetable`."""
    classes: tuple[TrainClass, ...] = DEFAULT_CLASSES
    settings: Settings = Settings()  # noqa: RUF009 (it is frozen)

    @cached_property
    def derived(self) -> Derived:
        return _derive(self.layout, self.settings.get(InterlockingSettings).overlap_m)

    @cached_property
    def timetable(self) -> Timetable:
        return _timetable(tuple(self.traffic), self.settings.get(TrafficSettings).period_min)

    @cached_property
    def links(self) -> "Links":
        from railcap_gui.traffic.links import links_of

        return links_of(self.timetable)

    @cached_property
    def movements(self) -> "Movements":
        from railcap_gui.traffic.movements import movements

        return movements(self.derived, self.timetable, self.links, self.classes)

    @property
    def running(self) -> list["Movement"]:
        """The rows that are carried, and have trains."""
        return [movement for movement in self.movements.carried if movement.row.trains]

    @cached_property
    def timer(self) -> "Timer":
        from railcap_gui.traffic.blocking import Timer, TimingSettings

        settings = self.settings.get(TimingSettings)
        return self.derived.keep((Timer, settings), lambda: Timer(self.derived, settings))

    def schedule(self, movement: "Movement") -> "Schedule":
        from railcap_gui.traffic.timing_points import schedule_of

        return schedule_of(self.timer, movement.row, movement.itinerary, movement.path)

    def using(self, derived: Derived) -> "Inputs":
        """Hands over what has been derived from this very layout already."""
        self.__dict__["derived"] = derived
        return self

    def with_section(self, section: Section) -> "Inputs":
        changed = replace(self, settings=self.settings.with_section(section))
        return changed if isinstance(section, InterlockingSettings) else changed.using(self.derived)

    def with_period(self, period_min: float | None) -> "Inputs":
        """For an analysis that has been given a period of its own."""
        return self.with_section(TrafficSettings(period_min)) if period_min else self

    def not_carried(self) -> list[tuple[str, str]]:
        rows = self.movements.not_carried if self.traffic else ()
        return [(lost.name, lost.reason) for lost in rows]

    def warnings(self) -> list[Caveat]:
        """What every result must pass on, since its figures rest on it."""
        found = warnings_about(self.derived.problems)
        return [*found, *self.movements.notes, *self.timetable.notes] if self.traffic else found

    def __reduce__(self) -> tuple[Any, ...]:
        # The worker derives for itself; that is quicker than sending it all.
        return Inputs, (self.layout, self.traffic, self.classes, self.settings)
