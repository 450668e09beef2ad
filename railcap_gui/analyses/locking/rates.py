"""The locking rates: equations 1 and 2 of Fiala's paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from msgspec.structs import replace

from railcap_gui.analyses.result import Figure
from railcap_gui.settings import Section
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.locks import Locks
from railcap_gui.traffic.inputs import Inputs

if TYPE_CHECKING:
    from railcap_gui.traffic.movements import Movement


class LockingSettings(Section, frozen=True):
    KEY = "locking"
    TITLE = "Route locking"

    area: tuple[str, ...] = ()
    """Switches, as `Derived.area` takes them."""

    def renamed(self, what: str, old: str, new: str) -> Self:
        if what != "junction":
            return self
        return replace(self, area=tuple(new if name == old else name for name in self.area))


@dataclass(frozen=True, slots=True)
class Rates:
    routes: int
    locked_cells: int
    weighted_rate: float | None

    @property
    def rate(self) -> float | None:
        return self.locked_cells / self.routes**2 if self.routes else None

    def sentence(self) -> str:
        if self.rate is None:
            return "There is no route yet."
        text = f"{self.rate:.0%} of all pairs of routes lock each other out"
        weighted = self.weighted_rate
        return (
            f"{text}."
            if weighted is None
            else f"{text}, and {weighted:.0%} of all pairs of trains."
        )

    def figures(self) -> list[Figure]:
        return [
            Figure(
                "rate",
                "Locking rate",
                self.rate,
                "%",
                1,
                better="low",
                hint="The share of route pairs that cannot be set at the same time",
            ),
            Figure(
                "weighted_rate",
                "Weighted locking rate",
                self.weighted_rate,
                "%",
                1,
                better="low",
                hint="The share of train pairs whose paths conflict. It needs traffic.",
            ),
            Figure("routes", "Routes", self.routes, hint="Main routes, without their variants"),
            Figure(
                "locked_cells",
                "Conflicting pairs",
                self.locked_cells,
                hint="Ordered pairs of routes that conflict, each route with itself included",
            ),
        ]


def rates(inputs: Inputs, area: Area | None = None, movements: Sequence[Movement] = ()) -> Rates:
    """Without `movements`, each row takes its usual path."""
    table = inputs.derived.table
    among = inputs.derived.routes_in(area)
    locked = table.locked_cells if area is None else sum(table.locked_among(among))
    return Rates(len(among), locked, weighted_rate(inputs, area, movements))


def weighted_rate(
    inputs: Inputs, area: Area | None = None, movements: Sequence[Movement] = ()
) -> float | None:
    """None where no train runs. Trains that the layout cannot carry do not count."""
    if not inputs.traffic:
        return None
    from railcap_gui.traffic.passes import conflict_sets, passes

    trains: dict[Locks, int] = {}
    for one in passes(inputs.derived, movements or inputs.movements.carried, area):
        trains[one.locks] = trains.get(one.locks, 0) + one.movement.row.trains
    counts = list(trains.values())
    if not sum(counts):
        return None
    conflicts = conflict_sets(inputs.derived, list(trains))
    locked = sum(counts[i] * counts[j] for i, others in enumerate(conflicts) for j in others)
    return locked / sum(counts) ** 2
