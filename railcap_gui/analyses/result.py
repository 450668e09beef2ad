"""The one shape of every result: plain data, for the panel, the command line and the report.

A **key** ties things together: table rows, chart marks and highlights with the same key are
selected together. It is usually a train's name. A **category** is a position in a legend.
Pictures are named tuples, which take a fraction of a dataclass's time to define and to make.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railcap_gui.caveat import Caveat, ranked
from railcap_gui.layout.model import Point

Value = float | int | str | bool | None
"""None is shown as absent: the figure has no meaning here."""

MAIN_FIGURES = 4

Tone = Literal["auto", "neutral", "good", "warning", "bad", "accent"]
"""`auto` takes the next colour of the palette."""


def format_value(value: Value, unit: str = "", digits: int = 0, with_unit: bool = True) -> str:
    """The unit "%" takes a fraction, and the unit "clock" takes seconds after midnight.

    Digits below 0 round to tens, hundreds and so on.
    """
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if unit == "clock":
        minutes, seconds = divmod(round(abs(value)), 60)
        text = f"{'-' if value < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
        return f"{text}:{seconds:02d}" if seconds or digits else text
    if unit == "%":
        return f"{value * 100:z,.{digits}f}%"
    value, digits = (round(value, digits), 0) if digits < 0 else (value, digits)
    return f"{value:z,.{digits}f} {unit if with_unit else ''}".rstrip()


def half_interval(samples: Sequence[float]) -> float:
    """Of their mean, at 95%, by Student's t. There must be two at least."""
    free = len(samples) - 1
    t = (12.71, 4.30, 3.18)[free - 1] if free < 4 else 1.96 + 2.37 / free + 3.4 / free**2
    return t * float(np.std(samples, ddof=1)) / math.sqrt(len(samples))


@dataclass(frozen=True, slots=True)
class Figure:
    key: str
    """Its key in the command line's JSON."""
    label: str
    value: Value
    unit: str = ""
    digits: int = 0
    better: Literal["low", "high"] | None = None
    """Which way is better, for the figures on which alternatives are compared."""
    proved: bool = True
    """False where a solver stopped at its limit, so that a better value may exist."""
    hint: str = ""
    margin: float | None = None
    """Of a search's answer: how far another layout's must be from it to differ measurably."""
    samples: Sequence[float] = ()
    """Of a mean: the values that it is the mean of, drawn alike for every layout."""

    @property
    def text(self) -> str:
        text = format_value(self.value, self.unit, self.digits)
        return text if self.proved else f"{text} (not proved)"


class Column(NamedTuple):
    label: str
    unit: str = ""
    digits: int = 0

    @property
    def heading(self) -> str:
        return self.label if self.unit in ("", "%", "clock") else f"{self.label} ({self.unit})"

    def text(self, value: Value) -> str:
        return format_value(value, self.unit, self.digits, with_unit=False)


class RowsOnDemand(Sequence[Sequence[Value]]):
    """For a long table of which a screen shows a few rows. It cannot be sent between processes."""

    def __init__(self, count: int, row: Callable[[int], Sequence[Value]]) -> None:
        self._positions = range(count)
        self._row = row

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, which: Any) -> Any:
        found = self._positions[which]
        return list(map(self._row, found)) if isinstance(found, range) else self._row(found)


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    keys: Sequence[str] = ()
    """One for each row, or none."""
    hints: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """The reason behind a cell, by (row, column)."""
    detail: bool = False
    """Reference material that a summary leaves out, such as a list of every route."""


class Category(NamedTuple):
    label: str
    """An empty label is left out of the legend."""
    tone: Tone = "auto"


class Axis(NamedTuple):
    label: str = ""
    unit: str = ""
    ticks: Sequence[tuple[float, str]] = ()
    """Named positions, such as station tracks. Without them the axis shows numbers."""
    inverted: bool = False
    hidden: bool = False


class Box(NamedTuple):
    x: tuple[float, float]
    y: tuple[float, float]
    category: int = 0
    label: str = ""
    key: str = ""
    hint: str = ""
    emphasised: bool = False
    faint: bool = False


class Curve(NamedTuple):
    points: Sequence[Point]
    category: int = 0
    label: str = ""
    key: str = ""
    emphasised: bool = False
    dashed: bool = False
    arrow: bool = False


class Dot(NamedTuple):
    at: Point
    category: int = 0
    label: str = ""
    key: str = ""
    hint: str = ""
    emphasised: bool = False


class Chart(NamedTuple):
    """Boxes, curves and dots make Gantt charts, stairs, graphs and plots alike."""

    title: str
    x: Axis
    y: Axis
    legend: Sequence[Category] = ()
    boxes: Sequence[Box] = ()
    curves: Sequence[Curve] = ()
    dots: Sequence[Dot] = ()


@dataclass(frozen=True, slots=True, eq=False)
class Matrix:
    """A square table of categories, shown as a picture. Category 0 is blank."""

    title: str
    labels: Sequence[str]
    cells: NDArray[np.uint8]
    legend: Sequence[Category]


class Stroke(NamedTuple):
    """A stretch of track on the drawing, coloured by `value` if it has one, else by category."""

    points: Sequence[Point]
    category: int = 0
    value: float | None = None
    label: str = ""
    arrow: bool = False
    side: int = 0
    """Lanes to the left (negative: right) of the track, so that strokes can run side by side."""
    hint: str = ""


class Marker(NamedTuple):
    at: Point
    category: int = 0
    value: float | None = None
    label: str = ""
    hint: str = ""


class Scale(NamedTuple):
    label: str
    low: float
    high: float
    unit: str = ""
    digits: int = 0


class Overlay(NamedTuple):
    title: str
    strokes: Sequence[Stroke] = ()
    markers: Sequence[Marker] = ()
    legend: Sequence[Category] = ()
    scale: Scale | None = None
    caption: str = ""
    time_s: float | None = None
    """The moment at which it shows the trains."""


@dataclass(frozen=True, slots=True)
class Result:
    title: str
    figures: Sequence[Figure] = ()
    """The first `MAIN_FIGURES` give the answer, and the rest the method's details."""
    tables: Sequence[Table] = ()
    charts: Sequence[Chart | Matrix] = ()
    overlays: Sequence[Overlay] = ()
    highlights: Mapping[str, Overlay] = field(default_factory=dict)
    """What to light on the drawing when a key is selected."""
    not_carried: Sequence[tuple[str, str]] = ()
    """Rows of traffic that this layout cannot carry: (name, reason). Always shown first."""
    warnings: Sequence[Caveat] = ()
    """What the reader must know before trusting the figures. They are ranked here."""
    notes: Sequence[str] = ()
    """Assumptions and solver status."""
    data: Mapping[str, Any] = field(default_factory=dict)
    """JSON for the command line, beyond the figures."""
    extra: Any = None
    """Whatever the analysis's own panel needs for its interaction."""
    headline: str = ""
    """The answer, in a sentence or two."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", ranked(self.warnings))

    def figure(self, key: str) -> Figure:
        return next(figure for figure in self.figures if figure.key == key)

    def as_json(self) -> dict[str, Any]:
        return {
            **{figure.key: figure.value for figure in self.figures},
            **self.data,
            **({"headline": self.headline} if self.headline else {}),
            "not_carried": [{"name": name, "reason": why} for name, why in self.not_carried],
            "warnings": list(map(str, self.warnings)),
            "notes": list(self.notes),
        }
