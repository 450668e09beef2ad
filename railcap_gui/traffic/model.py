"""The traffic table, shared by every alternative and analysis."""

from typing import Literal, Self

from msgspec.structs import replace

from railcap_gui.layout.model import Record


class Call(Record, frozen=True):
    station: str
    """Or one of its tracks."""
    arrival_s: float | None = None
    departure_s: float | None = None

    @property
    def times_s(self) -> list[float]:
        return [t for t in (self.arrival_s, self.departure_s) if t is not None]


class TrafficRow(Record, frozen=True):
    """A timetabled train, or a service of like trains. It refers to a layout by names alone."""

    name: str
    origin: str = ""
    """The `from` column. Several names joined by `|` mean any of them."""
    destination: str = ""
    via: str = ""
    train_class: str = ""
    trains: int = 1
    arrival_s: float | None = None
    """Seconds after midnight of the first day, so 25:10 is 90,600."""
    departure_s: float | None = None
    duration_min: float | None = None
    length_m: float | None = None
    electric: bool | None = None
    stops: bool | None = None
    every_min: float | None = None
    """Takes the place of `trains`, unless that is 0."""
    until_s: float | None = None
    """The latest time of a service's last train, where its own first time applies."""
    times_at: Literal["", "station", "ends"] = ""
    calls: tuple[Call, ...] = ()
    dwell_min: float | None = None
    next: str = ""
    """The rows that it goes on as, joined by `|`."""
    priority: float | None = None

    @property
    def timetabled(self) -> bool:
        return bool(self.times_s)

    @property
    def times_s(self) -> list[float]:
        """Those that it states, the earlier first."""
        own = (t for t in (self.arrival_s, self.departure_s) if t is not None)
        return sorted([*own, *(t for call in self.calls for t in call.times_s)])

    @property
    def repeats(self) -> bool:
        """Whether it is a service, and not a single timetabled train."""
        return self.trains > 1 or self.every_min is not None or not self.timetabled

    def later(self, by_s: float) -> Self:
        def moved(time_s: float | None) -> float | None:
            return None if time_s is None else time_s + by_s

        return replace(
            self,
            arrival_s=moved(self.arrival_s),
            departure_s=moved(self.departure_s),
            until_s=moved(self.until_s),
            calls=tuple(
                Call(c.station, moved(c.arrival_s), moved(c.departure_s)) for c in self.calls
            ),
        )
