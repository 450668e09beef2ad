"""Timetables that pass midnight, read in the same way by every analysis."""

import math
from collections.abc import Sequence
from itertools import pairwise

from railcap_gui.caveat import Caveat, Weight
from railcap_gui.traffic.model import TrafficRow

DAY_S = 86_400.0
_NEAR_S = 900.0
"""Trains this close on either side of midnight could be in each other's way."""


def after_midnight(times_s: Sequence[float]) -> float:
    """Times below this belong to the next day: a night's timetable that is written 23:50, 00:10."""
    ordered = sorted(times_s)
    if len(ordered) > 1 and ordered[-1] < DAY_S + 6 * 3600:
        gap_s, evening_s = max((b - a, b) for a, b in pairwise(ordered))
        if gap_s > DAY_S / 2 and ordered[0] + DAY_S - ordered[-1] < 3 * 3600:
            return evening_s
    return -math.inf


def _next_day(rows: Sequence[TrafficRow]) -> set[int]:
    firsts_s = {i: row.times_s[0] for i, row in enumerate(rows) if row.timetabled and row.trains}
    if max(firsts_s.values(), default=DAY_S) >= DAY_S:
        return set()  # Whoever writes 24:10, or a date, has said which day is meant.
    evening_s = after_midnight(list(firsts_s.values()))
    return {index for index, time_s in firsts_s.items() if time_s < evening_s}


def overnight(rows: Sequence[TrafficRow]) -> tuple[TrafficRow, ...]:
    """With the small hours of a night's timetable moved to after its evening."""

    moved = _next_day(rows)
    return tuple(row.later(DAY_S) if index in moved else row for index, row in enumerate(rows))


def overnight_notes(rows: Sequence[TrafficRow]) -> list[str]:
    """What `overnight` assumes of these rows."""
    if not (moved := _next_day(rows)):
        return []
    hours, minutes = divmod(int(max(rows[index].times_s[0] for index in moved) // 60), 60)
    return [f"Trains up to {hours}:{minutes:02} were taken to run after midnight."]


def seam_warnings(rows: Sequence[TrafficRow]) -> list[Caveat]:
    """For analyses that run the timetable once, where it fills a day and so meets its own start."""
    times_s = [time_s for row in overnight(rows) if row.trains for time_s in row.times_s]
    if not times_s or abs(max(times_s) - min(times_s) - DAY_S) > _NEAR_S:
        return []
    return [
        Caveat(
            "The timetable fills a day and is run once: its last trains are not checked against "
            "the first of the next day.",
            "Write those as 24:05 and so on to include them.",
            Weight.SLIGHT,
        )
    ]
