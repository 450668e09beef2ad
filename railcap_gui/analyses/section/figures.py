"""The figures of the published method: equations 1 to 5 of Veselý and Krýže."""

from typing import Literal

from railcap_gui.analyses.result import Figure
from railcap_gui.analyses.section.compression import Compressed


def figures(outcome: Compressed, limit: float) -> list[Figure]:
    trains = len(outcome.plan.trains)
    basic = sum(train.basic for train in outcome.plan.trains)
    other = trains - basic
    period_min = outcome.period_s / 60
    all_min = outcome.whole.cycle.length_s / 60
    basic_min = outcome.basic.cycle.length_s / 60 if outcome.basic else None
    other_min = max(0.0, all_min - (basic_min or 0.0))
    margined_min = other_min / limit
    capacity = limit * period_min * trains / all_min if all_min else None
    left_min = max(0.0, period_min - margined_min)
    basic_capacity = limit * left_min * basic / basic_min if basic_min else None

    def figure(
        key: str,
        label: str,
        value: float | None,
        unit: str,
        hint: str,
        better: Literal["low", "high"] | None = None,
    ) -> Figure:
        # Rounding keeps the noise of sums out of JSON and out of comparisons.
        value = None if value is None else round(value, 8)
        return Figure(key, label, value, unit, 1 if unit == "%" else 2, better, hint=hint)

    return [
        figure(
            "occupancy",
            "Occupancy",
            all_min / period_min,
            "%",
            "So: the share of the period that the compressed timetable takes",
            "low",
        ),
        figure(
            "capacity",
            "Practical capacity",
            capacity,
            "trains",
            "n: trains of this mix that fit into the period at the limit of occupancy",
            "high",
        ),
        figure(
            "basic_capacity",
            "Capacity for basic trains",
            basic_capacity,
            "trains",
            "nz: basic trains that fit beside the other trains; 0 if those alone pass the limit",
        ),
        figure("max_occupancy", "Limit of occupancy", limit, "%", "SoMax"),
        figure(
            "all_min",
            "Occupied by all trains",
            all_min,
            "min",
            "TObs_celk: the shortest cycle in which these trains can repeat in their order",
            "low",
        ),
        figure("basic_min", "By basic trains", basic_min, "min", "TObs_z: the same for them alone"),
        figure("other_min", "By other trains", other_min, "min", "TObs_j: what the others add"),
        figure(
            "other_with_margin_min",
            "By others, with margin",
            margined_min,
            "min",
            "TObs_j′: their time divided by the limit of occupancy",
        ),
        Figure("trains", "Trains", trains, hint="Nz + Nj"),
        Figure("basic_trains", "Basic trains", basic, hint="Nz: they run the whole line"),
        Figure("other_trains", "Other trains", other, hint="Nj: they use part of it, or cross it"),
        Figure("period_min", "Period", period_min, "min", 2 * bool(period_min % 1), hint="T"),
        figure("mean_all_min", "Mean per train", all_min / trains, "min", "tObs_celk"),
        figure(
            "mean_basic_min",
            "Mean per basic train",
            None if basic_min is None else basic_min / basic,
            "min",
            "tObs_z",
        ),
        figure(
            "mean_other_min",
            "Mean per other train",
            other_min / other if other else None,
            "min",
            "tObs_j",
        ),
    ]
