"""The `calls` cell of the traffic: `P 7:10-7:12 | Q 7:20 | R`."""

import re
from collections.abc import Sequence

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.traffic.model import Call

MAX_CALLS = 200

_TIME = r"\d+:\d+(?::\d+(?:\.\d+)?)?(?: ?[ap]m)?"
_ARRIVAL, _DEPARTURE = r"(?:arr|an)\.? ?", r"(?:dep|ab)\.? ?"
_TIMES = re.compile(
    rf"(?:^|[ @=(])(?:(?:{_ARRIVAL})?(?P<first>{_TIME})(?: ?[-–—/] ?| )(?:{_DEPARTURE})?"
    rf"(?P<second>{_TIME})|{_ARRIVAL}(?P<arrival>{_TIME})|(?:{_DEPARTURE})?(?P<only>{_TIME}))\)?$",
    re.IGNORECASE,
)
_SEPARATORS = "|;,"
"""The first that a cell holds is its separator, so that a name can hold the others."""


def parse_calls(cell: str) -> tuple[Call, ...]:
    """A single time is the departure."""
    text = cells.name(cell)
    separator = next((mark for mark in _SEPARATORS if mark in text), "|")
    parts = [part.strip() for part in text.split(separator) if part.strip(" -–—")]
    if len(parts) > MAX_CALLS:
        raise InputError(f"there are more calls than the limit of {MAX_CALLS}")
    clock, last_s = cells.Clock(()), 0.0

    def seconds(time: str | None, part: str) -> float | None:
        nonlocal last_s
        if (time_s := clock.seconds(time or "")) is None:
            return None
        if cells.DAY_S / 2 < last_s - time_s < cells.DAY_S:
            time_s += cells.DAY_S
        if time_s < last_s:
            raise InputError(
                f"in {cells.quoted(part)}, {time} is before the time ahead of it, "
                f"{cells.clock_text(last_s)}; list the calls in running order"
            )
        last_s = time_s
        return time_s

    calls = []
    for part in parts:
        found = _TIMES.search(part)
        times = found.groupdict() if found else {}
        station = part[: found.start()].rstrip(" @=:") if found else part
        if not station or re.search(r"\d:\d\d", station):
            raise InputError(
                f"{cells.quoted(part)} is not a call; write a station and then its times, "
                "as in P 7:10-7:12 | Q 7:20 | R"
            )
        arrival_s = seconds(times.get("first") or times.get("arrival"), part)
        departure_s = seconds(times.get("second") or times.get("only"), part)
        calls.append(Call(station, arrival_s, departure_s))
    return tuple(calls)


def calls_text(calls: Sequence[Call]) -> str:
    def one(call: Call) -> str:
        times = "-".join(map(cells.clock_text, call.times_s))
        only_arrives = call.departure_s is None and call.arrival_s is not None
        return f"{call.station} {'arr ' * only_arrives}{times}".rstrip()

    text = " | ".join(map(one, calls))
    return f"{text} |" if len(calls) == 1 and set(text) & set(_SEPARATORS) else text
