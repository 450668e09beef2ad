"""Train classes: how long a train is, and how it accelerates and brakes."""

from bisect import bisect_right
from math import inf

from msgspec.structs import replace

from railcap_gui.layout.model import Record

GRAVITY_MS2 = 9.80665
MOST_LATE_MIN = 240.0
OPERATING_FIELDS = (
    "allowance_percent",
    "priority",
    "late_share",
    "mean_late_min",
    "overstay_share",
    "mean_overstay_min",
)
"""Of a class: those that say nothing of its vehicles."""


class Traction(Record, frozen=True):
    """The forces on a whole train, loaded."""

    mass_t: float
    effort: tuple[tuple[float, float], ...]
    """Tractive effort as (km/h, kN), by rising speed. Beyond the last, the power is constant."""
    resistance: tuple[float, float, float]
    """Davis's A, B and C: the running resistance is A + B v + C v² kN, with v in km/h."""
    rotation_factor: float = 1.06
    """Wheels and motors have to be spun up too, as if the mass were so many times greater."""

    def effort_kn(self, speed_kmh: float) -> float:
        after = bisect_right(self.effort, (speed_kmh, inf))
        if after == 0:
            return self.effort[0][1]
        if after == len(self.effort):
            last_kmh, last_kn = self.effort[-1]
            return last_kn * last_kmh / speed_kmh if last_kmh else last_kn
        (low_kmh, low_kn), (high_kmh, high_kn) = self.effort[after - 1], self.effort[after]
        return low_kn + (high_kn - low_kn) * (speed_kmh - low_kmh) / (high_kmh - low_kmh)

    def resistance_kn(self, speed_kmh: float) -> float:
        a, b, c = self.resistance
        return a + (b + c * speed_kmh) * speed_kmh


class TrainClass(Record, frozen=True):
    name: str
    length_m: float
    top_speed_kmh: float
    acceleration_ms2: float
    braking_ms2: float
    electric: bool
    stops: bool
    allowance_percent: float = 0.0
    """Added to its running times. A late train can use it to catch up."""
    traction: Traction | None = None
    """Takes the place of `acceleration_ms2`."""
    priority: float = 1.0
    """Whose delay counts for more: a minute of its delay weighs so many minutes. Above 0."""
    late_share: float | None = None
    """Of its trains, on entry. Here and in the next, None stands for `usual_lateness`."""
    mean_late_min: float | None = None
    """Of those that are late."""
    overstay_share: float = 0.0
    """Of its stops, those that take longer than the least dwell."""
    mean_overstay_min: float = 0.5

    @property
    def usual_lateness(self) -> tuple[float, float]:
        """The share and the mean in minutes that German planners take for such a train."""
        if self.top_speed_kmh > 160:
            return 0.5, 5.0
        if not self.stops and self.top_speed_kmh <= 120:
            return 0.4, 20.0
        if self.top_speed_kmh <= 140 and self.acceleration_ms2 >= 0.9:
            return 0.2, 1.3
        return 0.5, 2.0

    def with_traction(self, traction: Traction) -> "TrainClass":
        """Its constant acceleration becomes the mean up to half its top speed, to fall back on."""
        made = replace(self, traction=traction)
        rates = [made.level_ms2(self.top_speed_kmh / 3.6 * i / 20) for i in range(11)]
        return replace(
            made, acceleration_ms2=min(max(round(sum(rates) / len(rates), 2), 0.01), 5.0)
        )

    def level_ms2(self, speed_ms: float) -> float:
        """Its acceleration under full power on level track."""
        if self.traction is None:
            return self.acceleration_ms2
        traction, speed_kmh = self.traction, speed_ms * 3.6
        spare_kn = traction.effort_kn(speed_kmh) - traction.resistance_kn(speed_kmh)
        return spare_kn / (traction.mass_t * traction.rotation_factor)

    @property
    def ms2_per_permille(self) -> float:
        """The acceleration that each per mille of a rising gradient takes away."""
        return GRAVITY_MS2 / 1000 / (self.traction.rotation_factor if self.traction else 1.0)

    def steepest_permille(self, speed_kmh: float = 0.0) -> float:
        """The gradient on which it just holds a speed, or from rest just fails to start."""
        return self.level_ms2(speed_kmh / 3.6) / self.ms2_per_permille


DEFAULT_CLASSES = (
    TrainClass("Express", 300.0, 200.0, 0.5, 0.5, electric=True, stops=True, priority=4.0),
    TrainClass("Regio", 150.0, 160.0, 0.7, 0.7, electric=True, stops=True, priority=2.0),
    TrainClass("Suburban", 140.0, 120.0, 1.0, 0.9, electric=True, stops=True, priority=2.0),
    TrainClass("Freight", 600.0, 100.0, 0.2, 0.3, electric=True, stops=False),
)


def _stock(
    name: str,
    length_m: float,
    top_kmh: float,
    braking_ms2: float,
    traction: Traction,
    electric: bool = True,
    stops: bool = True,
    priority: float = 1.0,
) -> TrainClass:
    made = TrainClass(name, length_m, top_kmh, 1.0, braking_ms2, electric, stops, priority=priority)
    return made.with_traction(traction)


STOCK_CLASSES = (
    _stock(
        "High-speed unit",
        200,
        300,
        0.5,
        Traction(460, ((0, 290), (105, 270)), (3.2, 0.03, 0.00052), 1.04),
        priority=4.0,
    ),
    _stock(
        "Hauled intercity",
        230,
        200,
        0.5,
        Traction(500, ((0, 290), (85, 255)), (7.0, 0.03, 0.00085)),
        priority=4.0,
    ),
    _stock(
        "Regional electric unit",
        90,
        160,
        0.7,
        Traction(190, ((0, 195), (48, 195)), (2.0, 0.014, 0.0004), 1.08),
        priority=2.0,
    ),
    _stock(
        "Diesel railcar",
        42,
        120,
        0.7,
        Traction(82, ((0, 72), (26, 66)), (1.3, 0.008, 0.00028), 1.08),
        electric=False,
        priority=2.0,
    ),
    _stock(
        "Container train",
        650,
        100,
        0.3,
        Traction(1600, ((0, 290), (80, 250)), (21.0, 0.04, 0.0046), 1.04),
        stops=False,
    ),
    _stock(
        "Heavy diesel freight",
        450,
        80,
        0.25,
        Traction(2200, ((0, 400), (20, 340)), (28.0, 0.05, 0.0048), 1.04),
        electric=False,
        stops=False,
    ),
)
"""Typical trains to start from. None is a particular vehicle."""

NO_CLASS = TrainClass("", 200.0, 160.0, 0.5, 0.5, electric=False, stops=False)
"""For rows without a class. Not electric, so that no track is closed to it unasked."""
