"""The values of a study that its types alone do not settle."""

from collections import Counter

from railcap_gui.errors import InputError
from railcap_gui.files.cells import DAY_S, MAX_DAYS
from railcap_gui.files.limits import (
    MAX_LENGTH_M,
    MAX_SPEED_KMH,
    SMALLEST,
    check_count,
    check_layout,
    check_range,
)
from railcap_gui.files.traffic_table import MAX_TRAFFIC_ROWS, MAX_TRAINS
from railcap_gui.study.model import Study

MAX_ALTERNATIVES = 1000
MAX_CLASSES = 10_000
_MOST_MS2 = 100
_LATEST_S = (MAX_DAYS + 1) * DAY_S
_LONGEST_MIN = 100_000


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
        place = f'train class "{kind.name[:60]}"'
        check_range(kind.length_m, "length_m", 0, MAX_LENGTH_M, place)
        check_range(kind.top_speed_kmh, "top_speed_kmh", SMALLEST, MAX_SPEED_KMH, place)
        check_range(kind.acceleration_ms2, "acceleration_ms2", SMALLEST, _MOST_MS2, place)
        check_range(kind.braking_ms2, "braking_ms2", SMALLEST, _MOST_MS2, place)
    for number, row in enumerate(study.traffic, 1):
        place = f'traffic row {number} ("{row.name[:60]}")'
        check_range(row.trains, "trains", 0, MAX_TRAINS, place)
        check_range(row.arrival_s, "arrival_s", 0, _LATEST_S, place)
        check_range(row.departure_s, "departure_s", 0, _LATEST_S, place)
        check_range(row.duration_min, "duration_min", 0, _LONGEST_MIN, place)
        check_range(row.length_m, "length_m", 0, MAX_LENGTH_M, place)
