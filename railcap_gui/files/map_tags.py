"""What OpenStreetMap's tags say about track, in a map or on the features of a GIS file."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

Tags = dict[str, str]

NOT_IN_USE = frozenset(("disused", "abandoned", "razed", "dismantled", "proposed", "construction"))
NOT_TRACK = NOT_IN_USE | {"platform", "platform_edge", "station", "signal_box"}
"""Values of `railway`."""
TRACK_KEYS = (
    "maxspeed",
    "maxspeed:forward",
    "maxspeed:backward",
    "incline",
    "electrified",
    "gauge",
)
KMH_PER_MPH = 1.609344
_SPEED = re.compile(r"\s*([0-9]{1,3}(?:[.,][0-9]+)?)\s?(mph|km/h|kmh|kph)?\s*", re.IGNORECASE)
_INCLINE = re.compile(r"\s*([+-]?[0-9]{1,3}(?:[.,][0-9]+)?)\s?([%‰°])\s*")
_LEVEL = re.compile(r"no|[-+0.,\s]*[%‰°]?")
_STEEPEST_PERMILLE = 500


class Track(NamedTuple):
    """What must agree along a line, in one direction."""

    speed_kmh: float | None
    speed_back_kmh: float | None
    gradient_permille: float
    electrified: bool
    gauges_mm: tuple[int, ...]

    def turned(self) -> "Track":
        return Track(self[1], self[0], 0.0 - self[2], self[3], self[4])


def track_of(tags: Tags) -> Track:
    """In the direction of the way."""
    return _track(*[tags.get(key, "") for key in TRACK_KEYS])


@lru_cache(maxsize=1024)
def _track(both: str, forward: str, backward: str, incline: str, wires: str, gauge: str) -> Track:
    parts = gauge.replace("standard", "1435").replace(",", ";").split(";")
    gauges = (re.fullmatch(r"\s*([1-9][0-9]{2,3}) ?(?:mm)?\s*", part) for part in parts)
    return Track(
        speed_kmh(forward) or speed_kmh(both),
        speed_kmh(backward) or speed_kmh(both),
        _permille(incline),
        wires.strip().lower() != "no",
        tuple(sorted({int(found[1]) for found in gauges if found})),
    )


@lru_cache(maxsize=256)
def speed_kmh(value: str) -> float | None:
    """The lowest, where it lists several."""
    speeds = [
        float(found[1].replace(",", ".")) * (KMH_PER_MPH if "mph" in found[0].lower() else 1)
        for part in value.split(";")
        if (found := _SPEED.fullmatch(part))
    ]
    return min((round(speed, 1) for speed in speeds if speed >= 1), default=None)


def _permille(incline: str) -> float:
    found = _INCLINE.fullmatch(incline)
    if not found:
        return 0.0
    value = float(found[1].replace(",", "."))
    permille = {"%": 10 * value, "‰": value, "°": 1000 * math.tan(math.radians(value))}[found[2]]
    return round(permille, 2) if abs(permille) <= _STEEPEST_PERMILLE else 0.0


def lacks_gradient(tags: Tags) -> bool:
    """Whether it is said to rise or fall, but not by how much."""
    incline = tags.get("incline", "no")
    return not (_permille(incline) or _LEVEL.fullmatch(incline))


def is_marked_unused(tags: Tags) -> bool:
    """In the older way, such as `disused=yes` beside `railway=platform`."""
    return any(tags[state] == "yes" for state in NOT_IN_USE.intersection(tags))


def label(tags: Tags, *keys: str) -> str:
    """The first of these tags as a name. Traffic keeps `|` for alternatives."""
    for key in keys:
        if key in tags and (words := tags[key].replace("|", "/").split()):
            return " ".join(words)
    return ""
