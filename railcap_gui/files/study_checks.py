"""The values of a study that its types alone do not settle."""

from collections import Counter
from itertools import pairwise

from railcap_gui.errors import InputError
from railcap_gui.files.calls import MAX_CALLS
from railcap_gui.files.cells import DAY_S, MAX_DAYS
from railcap_gui.files.limits import (
    MAX_LENGTH_M,
    MAX_SPEED_KMH,
    SMALLEST,
    check_count,
    check_layout,
    check_range,
)
from railcap_gui.files.traffic_table import (
    LONGEST_MIN,
    MAX_TRAFFIC_ROWS,
    MAX_TRAINS,
    PRIORITY,
    SHORTEST_INTERVAL_MIN,
)
from railcap_gui.study.model import Study
from railcap_gui.traffic.classes import GRAVITY_MS2, MOST_LATE_MIN, Traction, TrainClass
from railcap_gui.traffic.model import TrafficRow

MAX_ALTERNATIVES = 1000
MAX_CLASSES = 10_000
MAX_ALLOWANCE_PERCENT = 100
MAX_EFFORT_POINTS = 5000
MAX_FORCE_KN = 100_000
MASS_T = 1, 200_000
ROTATION_FACTOR = 1, 2
_LEAST_START_MS2 = 0.005
_MOST_MS2 = 100
_LATEST_S = (MAX_DAYS + 1) * DAY_S


def check_study(study: Study) -> None:
    if not study.alternatives:
        raise InputError("the study has no alternatives")
    check_count(len(study.alternatives), MAX_ALTERNATIVES, "alternatives")
    check_count(len(study.traffic), MAX_TRAFFIC_ROWS, "rows of traffic")
    check_count(len(study.classes), MAX_CLASSES, "train classes")
    ids = Counter(alternative.id for alternative in study.alternatives)
    if study.baseline is not None and study.baseline not in ids:
        raise InputError(f"the baseline, {study.baseline}, is not the id of an alternative")
    for alternative in study.alternatives:
        place = f'alternative "{alternative.name[:60]}"'
        check_range(alternative.id, "the id", 0, 2**31 - 1, place)
        if ids[alternative.id] > 1:
            raise InputError(f"another alternative has the same id, {alternative.id}", place=place)
        try:
            check_layout(alternative.layout)
        except InputError as error:
            raise InputError(error.cause, place=f"{place}, {error.place}".rstrip(", ")) from None
    for kind in study.classes:
        check_class(kind)
    for number, row in enumerate(study.traffic, 1):
        _check_row(row, f'traffic row {number} ("{row.name[:60]}")')


def _check_row(row: TrafficRow, place: str) -> None:
    check_range(row.trains, "trains", 0, MAX_TRAINS, place)
    check_range(row.arrival_s, "arrival_s", 0, _LATEST_S, place)
    check_range(row.departure_s, "departure_s", 0, _LATEST_S, place)
    check_range(row.until_s, "until_s", 0, _LATEST_S, place)
    check_range(row.duration_min, "duration_min", 0, LONGEST_MIN, place)
    check_range(row.every_min, "every_min", SHORTEST_INTERVAL_MIN, LONGEST_MIN, place)
    check_range(row.dwell_min, "dwell_min", 0, LONGEST_MIN, place)
    check_range(row.length_m, "length_m", 0, MAX_LENGTH_M, place)
    check_range(row.priority, "priority", *PRIORITY, place)
    check_range(len(row.calls), "the number of calls", 0, MAX_CALLS, place)
    last_s = 0.0
    for call in row.calls:
        if not call.station.strip():
            raise InputError("each call needs the name of a station or track", place=place)
        for time_s in call.times_s:
            check_range(time_s, f'a time at "{call.station[:60]}"', last_s, _LATEST_S, place)
            last_s = time_s


def check_class(kind: TrainClass) -> None:
    place = f'train class "{kind.name[:60]}"'
    check_range(kind.length_m, "length_m", 0, MAX_LENGTH_M, place)
    check_range(kind.top_speed_kmh, "top_speed_kmh", SMALLEST, MAX_SPEED_KMH, place)
    check_range(kind.acceleration_ms2, "acceleration_ms2", SMALLEST, _MOST_MS2, place)
    check_range(kind.braking_ms2, "braking_ms2", SMALLEST, _MOST_MS2, place)
    check_range(kind.allowance_percent, "allowance_percent", 0, MAX_ALLOWANCE_PERCENT, place)
    check_range(kind.priority, "priority", *PRIORITY, place)
    for name in ("late_share", "overstay_share"):
        check_range(getattr(kind, name) or 0.0, name, 0, 1, place)
    for name in ("mean_late_min", "mean_overstay_min"):
        check_range(getattr(kind, name) or 0.0, name, 0, MOST_LATE_MIN, place)
    if kind.traction:
        _check_traction(kind.traction, place)


def _check_traction(traction: Traction, place: str) -> None:
    check_range(traction.mass_t, "mass_t", *MASS_T, place)
    check_range(traction.rotation_factor, "rotation_factor", *ROTATION_FACTOR, place)
    for letter, value in zip("ABC", traction.resistance, strict=True):
        check_range(value, f"resistance {letter}", 0, MAX_FORCE_KN, place)
    if not 0 < len(traction.effort) <= MAX_EFFORT_POINTS:
        raise InputError(f"effort needs from 1 to {MAX_EFFORT_POINTS:,} points", place=place)
    for speed_kmh, force_kn in traction.effort:
        check_range(speed_kmh, "a speed in effort", 0, MAX_SPEED_KMH, place)
        check_range(force_kn, f"effort at {speed_kmh:g} km/h", 0, MAX_FORCE_KN, place)
    for (low_kmh, _), (high_kmh, _) in pairwise(traction.effort):
        if high_kmh <= low_kmh:
            cause = f"the speeds in effort must rise, but {high_kmh:g} follows {low_kmh:g} km/h"
            raise InputError(cause, place=place)
    start_kn, held_kn = traction.effort_kn(0), traction.resistance_kn(0)
    if (start_kn - held_kn) / traction.mass_t < _LEAST_START_MS2:
        cause = (
            f"an effort of {start_kn:g} kN cannot start a mass of {traction.mass_t:,g} t "
            f"against a resistance of {held_kn:.3g} kN"
        )
        raise InputError(cause, place=place)
    if start_kn > traction.mass_t * GRAVITY_MS2:
        cause = (
            f"an effort of {start_kn:,g} kN is more than the weight of {traction.mass_t:,g} t; "
            "check the units"
        )
        raise InputError(cause, place=place)
