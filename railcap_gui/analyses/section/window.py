"""Which trains count: the time window and the ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from railcap_gui.analyses.result import format_value
from railcap_gui.analyses.section.occupations import TOUCH_S, Occupations
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.traffic.midnight import DAY_S
from railcap_gui.wording import counted

_SPILL = 1.1
"""A timetable may be this much longer than its period, since trains enter before their times."""


@dataclass(frozen=True, slots=True)
class Window:
    period_s: float
    shifts_s: dict[int, float]
    """The trains within it, ticked or not, each with the whole days that it is moved by."""
    warnings: Sequence[Caveat]
    notes: Sequence[str]


def clock(time_s: float, digits: int = 0) -> str:
    return format_value(time_s, "clock", digits)


def window(plan: Occupations, settings: SectionSettings, period_s: float, stated: bool) -> Window:
    entries_s = plan.entry_s.tolist()
    span_s = entries_s[-1] - entries_s[0]
    notes, warnings = [], []
    if not stated:
        notes.append(f"No period was set, so it is that of the timetable: {period_s / 60:g} min.")
    if settings.start_s is None:
        if span_s > period_s * _SPILL:
            warnings.append(
                Caveat(
                    f"The trains enter from {clock(entries_s[0])} to {clock(entries_s[-1])}, which "
                    f"is longer than the period of {period_s / 60:g} min, and all of them are "
                    "counted.",
                    "Set the start of the time window, or a longer period.",
                    Weight.DECISIVE,
                )
            )
        return Window(period_s, dict.fromkeys(range(len(entries_s)), 0.0), warnings, notes)
    shifts_s = {}
    for index, entry_s in enumerate(entries_s):
        since_s = entry_s - settings.start_s + TOUCH_S
        # One day's timetable runs every day, so a window may reach past its midnight.
        days = math.floor(since_s / DAY_S) if span_s < DAY_S * _SPILL else 0
        if 0 <= since_s - days * DAY_S < period_s:
            shifts_s[index] = -days * DAY_S
    text = f"Trains count if they enter from {clock(settings.start_s)} until "
    text += clock(settings.start_s + period_s)
    if outside := len(entries_s) - len(shifts_s):
        text += f"; that leaves out {counted(outside, 'train')}"
    return Window(period_s, shifts_s, warnings, [*notes, f"{text}."])
