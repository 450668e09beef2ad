"""The traffic table, shared by every alternative and analysis."""

from railcap_gui.layout.model import Record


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
