"""What one cell of a table means: a name, a number, yes or no, or a time of day.

Each function raises an InputError that holds only the cause. `Table` adds the file and place.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

from railcap_gui.errors import InputError

DAY_S = 86_400
MAX_DAYS = 14

_DASHES = frozenset(("", "-", "--", "–", "—"))
# East Asian keyboards type digits at full width.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_YES = re.compile("yes|y|true|t|1|x|✓|✔|on|ja|j|wahr|ano|áno|a|pravda|oui|vrai|si|sí|sì|tak")
_NO = re.compile("no|n|false|f|0|-|–|off|nein|nee|nej|falsch|ne|nie|nepravda|non|faux")
_ERROR = re.compile(r"#(N/A|NV|[A-ZÁ-Ž/0_]{3,14}[!?]|#+)|Err:\d{3}")
# The first letters of the months in the larger European languages.
_MONTH = (
    "(?:jan|gen|ene|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[iyg]|mei|jui?[nl]|giu|lug|a[uo][gû]|ago|se[pt]"
    r"|o[ckt]t|nov|d[eéi][czs])(?:[^\W\d]{0,6})\.?"
)
# What a spreadsheet runs, or takes for a number, a date, a time or a truth value.
_GUARDED = re.compile(
    r"[=+\-@'#]|Err:\d"
    r"|(?!(?:0|[1-9]\d{0,10}|\d+:\d\d(?::\d\d)?)$|.*, )[\d\s.,:/()%€£$+-]*\d[\d\s.,:/()%€£$+-]*$"
    r"|[\d.,]+ ?e ?[+-]?\d+$|\d\d?(?::\d\d)? [ap]m?$|\d\d? ?[ap]m$"
    rf"|(?:\d+[-/. ]*{_MONTH}[-/., \d]*|{_MONTH}[-/ ]*\d[-/., \d]*)$"
    "|(?:true|false|wahr|falsch|vrai|faux|vero|falso|pravda|nepravda)$",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,3})(?: ?[:.,h] ?(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m\.?|h|uhr)?",
    re.IGNORECASE,
)
_DATED = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?([./-]) ?\d\d?\2 ?\d{2,4})(?:T|,? )(.+)")
_ZONE = re.compile(r" ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)$")
_DECIMAL = re.compile(r"(\d{1,5})(?:[.,](\d+))?", re.ASCII)


class Numeric(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal point."""

    __slots__ = ()


def tidy(cell: str) -> str:
    """Without stray and invisible spaces, and with accents in their composed form."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\ufeff\xad]", "", cell))
    return " ".join(cell.split())


def quoted(cell: str) -> str:
    return f"“{cell[:40]}…”" if len(cell) > 40 else f"“{cell}”"


def name(cell: str) -> str:
    """A name as it was typed: a spreadsheet's `1.0` is `1`, and `guarded` is undone."""
    if _ERROR.fullmatch(cell):
        raise InputError(f"{quoted(cell)} is a spreadsheet's error value")
    if cell.startswith("'") and _GUARDED.match(cell, 1):
        return cell[1:]
    found = re.fullmatch(r'(\d+)[.,]0+|="([^"]*)"', cell)
    return (found[1] or found[2]) if found else str(cell)


def guarded(text: str) -> str:
    """Text for a CSV file that a spreadsheet neither runs nor converts, and `name` restores."""
    return f"'{text}" if _GUARDED.match(text.strip()) else text


def unguarded(cell: str) -> str:
    """For a workbook's text cell, which needs the guard only where `name` would change it."""
    text = name(cell)
    return text if not _ERROR.fullmatch(text) and name(text) == text else cell


def yes_no(cell: str) -> bool | None:
    word = name(cell).casefold()
    if not word:
        return None
    if _YES.fullmatch(word):
        return True
    if _NO.fullmatch(word):
        return False
    raise InputError(f"{quoted(cell)} is neither yes nor no")


def decimal_mark(cells: Iterable[str], usual: str = "") -> str:
    """The mark that these cells use where it cannot be a thousands separator, else `usual`."""
    marks = {
        mark
        for cell in cells
        for mark in ".,"
        if mark in cell and _PLAIN.fullmatch(cell) and not _GROUPED.fullmatch(cell)
        if not isinstance(cell, Numeric)
    }
    return usual if not marks else marks.pop() if len(marks) == 1 else ""


def number(cell: str, decimal: str = "", unit: str = "") -> float | None:
    """None if blank. `decimal` is the table's decimal mark, which only settles 1.234 and 1,234."""
    if cell in _DASHES:
        return None
    text = cell.translate(_NARROW).removesuffix(unit).strip().replace("−", "-").removeprefix("'")
    grouped = None if isinstance(cell, Numeric) else _GROUPED.fullmatch(text)
    if grouped:
        mark = grouped[1]
        if mark not in ".," or grouped[2] or text.count(mark) > 1:
            text = text.replace(mark, "")
        elif mark != decimal:
            whole = text.replace(mark, "")
            raise InputError(
                f"in {quoted(cell)} the “{mark}” may mark decimals or thousands; "
                f"write {whole} or {text}0"
            )
    if not _PLAIN.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        raise InputError(f"{quoted(cell)} is not a number" + (f" in {unit}" if unit else ""))
    return value


def clock_text(time_s: float) -> str:
    """07:05, 07:05:30 or 25:10, which `Clock` reads back."""
    minutes, seconds = divmod(round(time_s, 6), 60)
    text = f"{int(minutes // 60):02}:{int(minutes % 60):02}"
    return text + f":{seconds:09.6f}".rstrip("0").rstrip(".") if seconds else text


class Clock:
    """Reads times as seconds after midnight of the first day.

    It is given all of a table's time cells first. They tell which day is the first, and what
    a bare number is: a spreadsheet shortens 7.10 to 7.1 and 0005 to 5, and stores 6:00 as 0.25.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self._styles: set[str] = set()
        self._vague_dates: set[str] = set()
        days: list[tuple[date, int | None]] = []
        for cell in cells:
            if dated := _DATED.fullmatch(cell):
                with suppress(InputError):  # It is reported when the cell is read.
                    days.append((self._day(dated[1]), _zone_s(dated[3])))
            elif bare := _DECIMAL.fullmatch(cell):
                whole, part = bare[1], bare[2] or ""
                if len(whole) == 5 and part:
                    days.append((_serial_day(whole), None))
                elif len(part) > 2 and part.strip("0"):
                    self._styles.add("days")
                elif len(whole) in (3, 4):
                    self._styles.add("digits")
                elif len(part) == 2 and int(whole) > 1 and part not in ("25", "50", "75"):
                    self._styles.add("dotted")
        self._first_day = min((day for day, _ in days), default=date.min)
        self._several_days = any(day != self._first_day for day, _ in days)
        self._zone_s = next((zone for _, zone in days if zone is not None), 0)

    def seconds(self, cell: str) -> float | None:
        if cell in _DASHES:
            return None
        bare = _DECIMAL.fullmatch(cell)
        if dated := _DATED.fullmatch(cell):
            time_s = self._dated_s(dated[1], dated[3])
        elif bare and len(bare[1]) == 5 and bare[2]:
            days = (_serial_day(bare[1]) - self._first_day).days + float(f"0.{bare[2]}")
            time_s = round(days * DAY_S)
        else:
            time_s = self._bare_s(cell, bare[1], bare[2] or "") if bare else _clock_s(cell)
            if self._several_days:
                raise InputError(f"{quoted(cell)} has no date, but the table covers several days")
        if not 0 <= time_s < MAX_DAYS * DAY_S:
            raise InputError(f"{quoted(cell)} is not within {MAX_DAYS} days of the table's start")
        return float(time_s)

    def _dated_s(self, day_text: str, time_text: str) -> float:
        day = self._day(day_text)
        if self._vague_dates and self._several_days:
            raise InputError(
                f"in {quoted(min(self._vague_dates))} the day or the month may come first; "
                "write dates as 2025-05-22"
            )
        zone_s = _zone_s(time_text)
        shift_s = 0 if zone_s is None else self._zone_s - zone_s
        return (day - self._first_day).days * DAY_S + _clock_s(_ZONE.sub("", time_text)) + shift_s

    def _day(self, text: str) -> date:
        first, second, third = map(int, re.findall(r"\d+", text))
        if first > 31:
            year, month, day = first, second, third
        else:
            year, month, day = third + 2000 * (third < 100), second, first
            if "." not in text and second > 12:
                month, day = first, second
            elif "." not in text and first <= 12 and first != second:
                self._vague_dates.add(text)
        try:
            return date(year, month, day)
        except ValueError:
            raise InputError(f"{quoted(text)} is not a date") from None

    def _bare_s(self, cell: str, whole: str, part: str) -> float:
        if not part.strip("0") and (len(whole) in (3, 4) or self._styles == {"digits"}):
            hours, minutes = divmod(int(whole), 100)
            if minutes < 60 and hours < 48:
                return hours * 3600 + minutes * 60
        elif self._styles == {"days"} and int(whole) < 2:
            return round(float(f"{whole}.{part}0") * DAY_S)
        elif "days" not in self._styles and len(whole) <= 2:
            shortened = len(part) < 2 and self._styles == {"dotted"}
            if len(part) == 2 or shortened:
                return _clock_s(f"{whole}:{part:0<2}", cell)
        raise InputError(f"{quoted(cell)} is not clearly a time; write it as 7:05")


def _serial_day(text: str) -> date:
    return (datetime(1899, 12, 30) + timedelta(days=int(text))).date()


def _zone_s(text: str) -> int | None:
    zone = _ZONE.search(text)
    if zone is None:
        return None
    return (int(zone[2] or 0) * 3600 + int(zone[3] or 0) * 60) * (-1 if zone[1] == "-" else 1)


def _clock_s(text: str, cell: str = "") -> float:
    found = _CLOCK.fullmatch(text)
    if found and (found[2] or found[4]):
        hours, minutes = int(found[1]), int(found[2] or 0)
        seconds = float((found[3] or "0").replace(",", "."))
        if minutes < 60 and seconds < 60 and (not found[4] or hours <= 12):
            if found[4]:
                hours = hours % 12 + 12 * (found[4].lower() == "p")
            return hours * 3600 + minutes * 60 + seconds
    raise InputError(f"{quoted(cell or text)} is not a time; write it as 7:05 or 07:05:30")
