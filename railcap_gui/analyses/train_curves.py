"""What a train class can do, as a chart, a sentence and a table."""

from collections.abc import Sequence

from railcap_gui.analyses.result import Axis, Category, Chart, Column, Curve, Table
from railcap_gui.layout.model import Point
from railcap_gui.traffic.classes import GRAVITY_MS2, TrainClass

_PERMILLES = (0.0, 12.5, 25.0)
_POINTS = 160


def _speeds_kmh(train: TrainClass, points: int = _POINTS) -> list[float]:
    stated = (v for v, _ in train.traction.effort) if train.traction else ()
    even = (train.top_speed_kmh * i / points for i in range(points + 1))
    return sorted({*even, *(v for v in stated if v < train.top_speed_kmh)})


def _on(permille: float) -> str:
    return f"on {permille:g} ‰" if permille else "on the level"


def curves_chart(train: TrainClass) -> Chart:
    """Effort against resistance; for a simple class, its acceleration."""
    speeds, traction, x = _speeds_kmh(train), train.traction, Axis("Speed", "km/h")
    if traction is None:
        legend = [Category(_on(permille).capitalize()) for permille in _PERMILLES]
        rates = (train.acceleration_ms2 - p * train.ms2_per_permille for p in _PERMILLES)
        curves = [Curve([(0.0, a), (speeds[-1], a)], i) for i, a in enumerate(rates)]
        return Chart("Acceleration", x, Axis("Acceleration", "m/s²"), legend, curves=curves)
    effort: list[Point] = [(v, traction.effort_kn(v)) for v in speeds]
    legend, curves = [Category("Tractive effort", "accent")], [Curve(effort, emphasised=True)]
    for permille in _PERMILLES:
        weight_kn = traction.mass_t * GRAVITY_MS2 * permille / 1000
        points = [(v, traction.resistance_kn(v) + weight_kn) for v in speeds]
        curves.append(Curve(points, len(legend), dashed=True))
        legend.append(Category(f"Resistance {_on(permille)}"))
    return Chart("Forces", x, Axis("Force", "kN"), legend, curves=curves)


def abilities(train: TrainClass) -> str:
    """The steepest gradient that it starts on, and the speeds that it reaches from rest."""
    reached, speeds = [], _speeds_kmh(train, 20 * _POINTS)
    for permille in _PERMILLES:
        spent = (v for v in speeds if train.steepest_permille(v) <= permille)
        speed_kmh = next(spent, train.top_speed_kmh)
        reached.append(f"{f'{speed_kmh:.0f} km/h' if speed_kmh else 'stalls'} {_on(permille)}")
    return (
        f"It starts on less than {train.steepest_permille():.1f} ‰. Steady: {', '.join(reached)}."
    )


def traction_table(classes: Sequence[TrainClass]) -> Table:
    columns = [Column("Class"), Column("Mass", "t"), Column("Starting effort", "kN")]
    columns += [Column("Effort at top speed", "kN"), Column("Resistance at top speed", "kN", 1)]
    rows = [
        (
            one.name,
            traction.mass_t,
            traction.effort_kn(0),
            traction.effort_kn(one.top_speed_kmh),
            traction.resistance_kn(one.top_speed_kmh),
            one.steepest_permille(),
        )
        for one in classes
        if (traction := one.traction)
    ]
    return Table("Traction", [*columns, Column("Steepest start", "‰", 1)], rows)
