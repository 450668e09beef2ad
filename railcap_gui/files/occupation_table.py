"""A table of occupations (train, section, start, end), as timetabling tools export it."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from msgspec.structs import replace

from railcap_gui.analyses.section.settings import Occupation
from railcap_gui.files import cells
from railcap_gui.files.grid import read_grids
from railcap_gui.files.tables import Column, Table, find_table, listed

MAX_SECTIONS = 1_000
MAX_TIME_S = 1e9

_UNITS_S = {"min": 60.0, "s": 1.0}
_SIMPLE = re.compile(r"\d{1,9}(\.\d+)?", re.ASCII)


def _time_columns(key: str, *words: str) -> tuple[Column, ...]:
    words = (key, *words, f"{key} time")
    return (
        Column(key, words, is_time=True),
        Column(f"{key}_min", tuple(f"{w} {u}" for w in words for u in ("min", "minutes"))),
        Column(f"{key}_s", tuple(f"{w} {u}" for w in words for u in ("s", "sec", "seconds"))),
    )


COLUMNS = (
    Column("train", ("name", "train name", "train number", "train no", "train id", "zug"), True),
    Column("section", ("block", "block section", "section id", "resource", "abschnitt"), True),
    *_time_columns("start", "from", "begin", "entry", "von", "beginn"),
    *_time_columns("end", "to", "until", "exit", "bis", "ende"),
)


@dataclass(frozen=True)
class OccupationTable:
    rows: tuple[Occupation, ...]
    notes: tuple[str, ...]
    """What was left out or assumed. Show these to the user."""


def read_occupations(path: Path | str, encoding: str = "") -> OccupationTable:
    table = find_table(read_grids(path, encoding), COLUMNS)
    if not table.rows:
        raise table.grid.error("there are no trains under the headings", table.header.row_number)
    notes = list(table.notes)
    trains, sections = _names(table, "train"), _names(table, "section")
    if len(set(sections)) > MAX_SECTIONS:
        raise table.grid.error(f"the table has more than the limit of {MAX_SECTIONS:,} sections")
    if alike := [*_alike(trains), *_alike(sections)]:
        notes.append(f"Names that look alike were taken as different: {listed(alike)}.")
    start_key, end_key = _key(table, "start"), _key(table, "end")
    bare = [key for key in (start_key, end_key) if key in ("start", "end")]
    as_minutes = bool(bare) and _are_minutes(table, bare)
    if as_minutes:
        notes.append("The times have no unit, and were read as minutes.")
    starts_s, ends_s = (_times_s(table, key, as_minutes) for key in (start_key, end_key))
    overnight = []
    for i in [i for i, (a, b) in enumerate(zip(starts_s, ends_s, strict=True)) if b < a]:
        row = table.rows[i]
        if not (starts_s[i] - ends_s[i] > cells.DAY_S / 2 and starts_s[i] <= cells.DAY_S):
            start, end = (cells.quoted(table.text(row, key)) for key in (start_key, end_key))
            raise table.error(row, end_key, f"the end {end} is before the start {start}")
        ends_s[i] += cells.DAY_S
        overnight.append(trains[i])
    rows = list(map(Occupation, trains, sections, starts_s, ends_s))
    if min(starts_s) >= 0 and cells.DAY_S * 0.75 < max(starts_s) <= cells.DAY_S:
        overnight += _carry_over_midnight(rows)
    if overnight:
        notes.append(f"Taken to run past midnight: {listed(dict.fromkeys(overnight))}.")
    return OccupationTable(tuple(rows), tuple(notes))


def _column(table: Table, key: str) -> list[str]:
    position = table.header.positions[key]
    return [row.cells[position] if position < len(row.cells) else "" for row in table.rows]


def _names(table: Table, key: str) -> list[str]:
    texts = _column(table, key)
    names: dict[str, str] = {}
    for text, row in zip(texts, table.rows, strict=True):
        if text not in names:
            names[text] = table.name(row, key)
            if not names[text]:
                raise table.error(row, key, f"the {key} has no name")
    return [names[text] for text in texts]


def _alike(names: list[str]) -> list[str]:
    """A slip of the pen would cut one train, or one section, in two."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        plain = unicodedata.normalize("NFKC", name).casefold().replace(" ", "").rstrip(".")
        spellings.setdefault(plain, []).append(cells.quoted(name))
    return [" and ".join(found) for found in spellings.values() if len(found) > 1]


def _key(table: Table, word: str) -> str:
    for key in (f"{word}_s", f"{word}_min", word):
        if table.has(key):
            return key
    cause = f"no column is headed {word}, {word}_min or {word}_s"
    raise table.grid.error(cause, table.header.row_number)


def _are_minutes(table: Table, keys: list[str]) -> bool:
    """Whether times under a heading with no unit are plain numbers, which no clock could mean."""
    texts = [text for key in keys for text in _column(table, key) if text]
    if not all(re.fullmatch(r"-?\d+([.,]\d+)?", text) for text in texts):
        return False
    clock_like = (r"\d\d?[.,][0-5]\d", r"\d\d?[0-5]\d", r"[01]([.,]\d+)?", r"\d{5}[.,]\d+")
    if any(all(re.fullmatch(style, text) for text in texts) for style in clock_like):
        cause = (
            f"{cells.quoted(texts[0])} may be a time of day or a number of minutes; write times "
            "as 7:05, or head the columns start_min and end_min"
        )
        raise table.error(table.rows[0], keys[0], cause)
    return True


def _times_s(table: Table, key: str, as_minutes: bool) -> list[float]:
    unit = key.partition("_")[2] or "min" * as_minutes
    texts = _column(table, key)
    scale = _UNITS_S.get(unit, 1.0)
    # Tables run to many thousands of rows, and most hold nothing that needs a closer look.
    if unit and table.grid.usual_decimal == "." and all(map(_SIMPLE.fullmatch, texts)):
        return [float(text) * scale for text in texts]
    times_s = []
    for row in table.rows:
        if unit:
            most = MAX_TIME_S / scale
            value = table.number(row, key, least=-most, most=most, unit=unit)
        else:
            value = table.time_s(row, key)
        if value is None:
            raise table.error(row, key, "the time is missing")
        times_s.append(value * scale)
    return times_s


def _carry_over_midnight(rows: list[Occupation]) -> list[str]:
    """Moves a train's small hours behind its late evening, and returns the trains concerned."""
    own: dict[str, list[int]] = {}
    for position, row in enumerate(rows):
        own.setdefault(row.train, []).append(position)
    carried = []
    for train, positions in own.items():
        for early_s, late_s in pairwise(sorted(rows[i].start_s for i in positions)):
            if late_s - early_s > cells.DAY_S * 0.75:
                carried.append(train)
                for i in positions:
                    if (row := rows[i]).start_s <= early_s:
                        later = row.start_s + cells.DAY_S, row.end_s + cells.DAY_S
                        rows[i] = replace(row, start_s=later[0], end_s=later[1])
    return carried
