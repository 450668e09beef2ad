"""The traffic table and the train classes, shared by every alternative and analysis."""

from railcap_gui.layout.model import Record


class TrainClass(Record, frozen=True):
    name: str
    length_m: float
    top_speed_kmh: float
    acceleration_ms2: float
    braking_ms2: float
    electric: bool
    stops: bool


DEFAULT_CLASSES = (
    TrainClass("Express", 300.0, 200.0, 0.5, 0.5, electric=True, stops=True),
    TrainClass("Regio", 150.0, 160.0, 0.7, 0.7, electric=True, stops=True),
    TrainClass("Suburban", 140.0, 120.0, 1.0, 0.9, electric=True, stops=True),
    TrainClass("Freight", 600.0, 100.0, 0.2, 0.3, electric=True, stops=False),
)

NO_CLASS = TrainClass("", 200.0, 160.0, 0.5, 0.5, electric=False, stops=False)
"""For rows without a class. Not electric, so that no track is closed to it unasked."""


class TrafficRow(Record, frozen=True):
    """A flow (with a count) or a timetabled train. It refers to a layout by names alone."""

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

    @property
    def timetabled(self) -> bool:
        return self.arrival_s is not None or self.departure_s is not None

    @property
    def times_s(self) -> list[float]:
        """Those that it states, the earlier first."""
        return sorted(t for t in (self.arrival_s, self.departure_s) if t is not None)


def names_in(cell: str) -> list[str]:
    """The alternatives in a `from`, `to` or `via` cell."""
    return [name.strip() for name in cell.split("|") if name.strip()]
