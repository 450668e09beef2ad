"""A row's train: its class, with the row's own values on top."""

from collections.abc import Sequence

from msgspec.structs import replace

from railcap_gui.traffic.classes import NO_CLASS, TrainClass
from railcap_gui.traffic.model import TrafficRow


def class_named(name: str, classes: Sequence[TrainClass]) -> TrainClass | None:
    if not name:
        return NO_CLASS
    return next((c for c in classes if c.name.casefold() == name.casefold()), None)


def train_of(row: TrafficRow, classes: Sequence[TrainClass]) -> TrainClass:
    """A class that is not known counts as none; `movements` says so in a note."""
    base = class_named(row.train_class, classes) or NO_CLASS
    dwells = row.arrival_s is not None and (row.departure_s or 0.0) > row.arrival_s
    stops = base.stops or (bool(row.via) and dwells)
    return replace(
        base,
        length_m=row.length_m or base.length_m,
        electric=base.electric if row.electric is None else row.electric,
        stops=stops if row.stops is None else row.stops,
    )
