"""The figures of the published method: equations 1 to 5 of Veselý and Krýže."""

from typing import Literal

from railcap_gui.analyses.result import Figure
from railcap_gui.analyses.section.compression import Compressed

_DIGITS = {"%": 0, "trains": 1, "min": 1}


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
        return Figure(key, label, value, unit, _DIGITS[unit], better, hint=hint)

    return [
        figure(
            "occupancy",
            "Occupancy",
            all_min / period_min,
            "%",
            "The share of the period that the compressed timetable takes (So)",
            "low",
        ),
        figure(
            "capacity",
            "Practical capacity of this part",
            capacity,
            "trains",
            "Trains of this mix that fit into the period at the limit of occupancy (n)",
            "high",
        ),
        figure(
            "basic_capacity",
            "Capacity for basic trains",
            basic_capacity,
            "trains",
            "Trains over the whole part that fit beside the others; 0 if those pass the limit (nz)",
        ),
        figure(
            "max_occupancy",
            "Limit of occupancy",
            limit,
            "%",
            "The most that is acceptable, so that the rest is left for buffers (SoMax)",
        ),
        figure(
            "all_min",
            "Occupied by all trains",
            all_min,
            "min",
            "The shortest cycle in which these trains can repeat in their order (TObs_celk)",
            "low",
        ),
        figure(
            "basic_min", "By basic trains", basic_min, "min", "The same for them alone (TObs_z)"
        ),
        figure("other_min", "By other trains", other_min, "min", "What the others add (TObs_j)"),
        figure(
            "other_with_margin_min",
            "By others, with margin",
            margined_min,
            "min",
            "Their time divided by the limit of occupancy (TObs_j′)",
        ),
        Figure("trains", "Trains", trains, hint="Basic and other trains"),
        Figure(
            "basic_trains", "Basic trains", basic, hint="They run over all that is observed (Nz)"
        ),
        Figure("other_trains", "Other trains", other, hint="They use some of it, or cross it (Nj)"),
        Figure(
            "period_min",
            "Period",
            period_min,
            "min",
            2 * bool(period_min % 1),
            hint="The time over which trains are counted (T)",
        ),
        figure(
            "mean_all_min",
            "Mean per train",
            all_min / trains,
            "min",
            "The occupied time over the number of trains (tObs_celk)",
        ),
        figure(
            "mean_basic_min",
            "Mean per basic train",
            None if basic_min is None else basic_min / basic,
            "min",
            "The same for basic trains (tObs_z)",
        ),
        figure(
            "mean_other_min",
            "Mean per other train",
            other_min / other if other else None,
            "min",
            "The same for other trains (tObs_j)",
        ),
    ]
