"""Alternatives as columns and figures as rows, with the best marked and the change shown."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from railcap_gui.analyses.base import Analysis, analyses
from railcap_gui.analyses.result import Figure, Result, Value, format_value, half_interval
from railcap_gui.design.comparison.cost import CostSettings
from railcap_gui.design.comparison.entries import FACTS, Entry, lost_trains
from railcap_gui.design.target import TargetSettings
from railcap_gui.settings import Settings

TRAFFIC = "traffic"
_GROUPS = {TRAFFIC: "Traffic", FACTS: "Quantities and cost"}
_NOT_RUN = "Not worked out yet"
NO_DIFFERENCE = "no measurable difference"
_MAIN = {
    (TRAFFIC, "not_carried"),
    ("capacity", "trains_per_hour"),
    ("capacity", "utilisation"),
    ("capacity", "bottleneck_place"),
    ("plan", "fits"),
    ("plan", "total_delay_min"),
    ("plan", "waiting_min"),
    ("delays", "knock_on_s"),
    ("delays", "punctuality"),
    ("locking", "weighted_rate"),
    ("locking", "rate"),
    (FACTS, "cost"),
    (FACTS, "switches"),
}

Missing = frozenset[Hashable]
"""The traffic that a figure leaves out."""


@dataclass(frozen=True, slots=True)
class Cell:
    value: Value = None
    change: float | None = None
    """From the baseline."""
    best: bool = False
    proved: bool = True
    outdated: bool = False
    less_traffic: bool = False
    """It leaves out trains that another alternative's figure includes."""
    pending: bool = False
    hint: str = ""
    margin: float | None = None
    samples: Sequence[float] = ()
    """Both as in `Figure`."""
    interval: float | None = None
    """Half the 95% interval of its change."""
    same: bool = False
    """Its change from the baseline is too small to measure."""


@dataclass(frozen=True, slots=True)
class Row:
    group: str
    """An analysis's key, `TRAFFIC` or `FACTS`."""
    figure: Figure
    """Describes the row. Its value is that of one of the cells."""
    cells: Sequence[Cell]
    alike: bool = True
    """False where the alternatives send different numbers of trains through what is observed."""

    @property
    def group_title(self) -> str:
        return _GROUPS.get(self.group) or analyses()[self.group].title

    @property
    def label(self) -> str:
        """A main figure needs no word of where it comes from."""
        return self.figure.label if self.main else f"{self.group_title}: {self.figure.label}"

    @property
    def main(self) -> bool:
        """Whether alternatives are chosen by it. The other rows explain these."""
        return (self.group, self.figure.key) in _MAIN and any(
            cell.value is not None or cell.pending for cell in self.cells
        )

    @property
    def shown(self) -> list[float | None]:
        """Its numbers as they are shown, so that two that read the same are not told apart."""
        digits = self.figure.digits + 2 * (self.figure.unit == "%")
        values = (cell.value for cell in self.cells)
        return [
            None if v is None or isinstance(v, str | bool) else round(v, digits) for v in values
        ]

    @property
    def scores(self) -> list[float | None]:
        """Higher is better."""
        sign = 1 if self.figure.better == "high" else -1
        return [None if number is None else sign * number for number in self.shown]

    def differs(self, one: int, other: int) -> bool:
        """Whether two cells differ by more than chance or the search could make them."""
        first, second = self.cells[one], self.cells[other]
        if (shown := self.shown)[one] == shown[other] or None in (shown[one], shown[other]):
            return shown[one] != shown[other]
        apart = abs(float(first.value or 0) - float(second.value or 0))
        return apart > max(first.margin or 0, second.margin or 0, self.interval(one, other) or 0)

    def interval(self, one: int, other: int) -> float | None:
        """Half the 95% interval of the difference, where both were sampled on the same days."""
        first, second = self.cells[one].samples, self.cells[other].samples
        if len(first) != len(second) or len(first) < 2:
            return None
        return half_interval([a - b for a, b in zip(first, second, strict=True)])

    def is_flattered(self, cell: Cell) -> bool:
        """Whether the figure may look better than it is, for the trains that it leaves out."""
        return cell.less_traffic and self.group not in _GROUPS

    def value_text(self, cell: Cell) -> str:
        return format_value(cell.value, self.figure.unit, self.figure.digits)

    def change_text(self, cell: Cell) -> str:
        if cell.same:
            return NO_DIFFERENCE
        text = signed(cell.change, self.figure.unit, self.figure.digits) if cell.change else ""
        if text and cell.interval:
            text += f" ± {signed(cell.interval, self.figure.unit, self.figure.digits)[1:]}"
        return text

    def text(self, cell: Cell) -> str:
        """All that the cell says, in words."""
        flags = {
            self.change_text(cell): True,
            "best": cell.best,
            "not proved": not cell.proved,
            "outdated": cell.outdated,
            "less traffic": self.is_flattered(cell),
        }
        said = ", ".join(word for word, holds in flags.items() if word and holds)
        return f"{self.value_text(cell)} ({said})" if said else self.value_text(cell)


@dataclass(frozen=True, slots=True)
class Comparison:
    entries: Sequence[Entry]
    rows: Sequence[Row]
    prices: CostSettings
    baseline: int | None
    """A position in `entries`."""
    target: TargetSettings

    def row(self, group: str, key: str) -> Row | None:
        return next((r for r in self.rows if (r.group, r.figure.key) == (group, key)), None)


def signed(change: float, unit: str = "", digits: int = 0) -> str:
    """A difference. That of two percentages is in points."""
    if unit == "%":
        return f"{change * 100:+,.{digits}f} pt"
    return f"{change:+,.{max(digits, 0)}f}"


def compare(
    entries: Sequence[Entry], settings: Settings, baseline: int | None = None
) -> Comparison:
    lost: list[Missing | None] = [
        frozenset(item.index for item in e.facts.lost if item.trains) if e.facts else None
        for e in entries
    ]
    prices = settings.get(CostSettings)
    hint = "Trains for which the layout has no path. They are in none of its figures."
    traffic = [
        Figure("not_carried", "Trains not carried", trains, better="low", hint=hint)
        for trains in (lost_trains(e.facts.lost) if e.facts else None for e in entries)
    ]
    cells = [
        Cell(
            figure.value,
            outdated=FACTS in entry.outdated,
            pending=entry.facts is None,
            hint="\n".join(f"{m.name}: {m.reason}" for m in entry.facts.lost[:12])
            if entry.facts
            else _NOT_RUN,
        )
        for entry, figure in zip(entries, traffic, strict=True)
    ]
    rows = [Row(TRAFFIC, traffic[0], cells)]
    for analysis in analyses().values():
        rows += _analysis_rows(analysis, entries, lost)
    made_of = [e.facts.quantities.figures(prices) if e.facts else None for e in entries]
    rows += _rows(FACTS, entries, made_of, [""] * len(entries), lost)
    # An alternative that has not been looked at may yet turn out to carry more than the others.
    settled = all(e.facts and FACTS not in e.outdated for e in entries)
    rows = [_judged(row, baseline, settled) for row in rows]
    return Comparison(entries, rows, prices, baseline, settings.get(TargetSettings))


def _analysis_rows(
    analysis: Analysis, entries: Sequence[Entry], lost: Sequence[Missing | None]
) -> list[Row]:
    outcomes = [entry.outcomes.get(analysis.key) for entry in entries]
    figures = [o.figures if isinstance(o, Result) else None if o is None else [] for o in outcomes]
    reasons = [o if isinstance(o, str) else "" for o in outcomes]
    missing = [
        base | _left_out(o) if base is not None and isinstance(o, Result) else base
        for base, o in zip(lost, outcomes, strict=True)
    ]
    return _rows(analysis.key, entries, figures, reasons, missing)


def _left_out(result: Result) -> Missing:
    """An analysis may have to leave out trains for which there is a way."""
    unplaced = [item["train"] for item in result.data.get("unplaced", ())]
    unplaced += [item["name"] for item in result.data.get("left_out", ())]
    return frozenset([*(name for name, _ in result.not_carried), *unplaced])


def _rows(
    group: str,
    entries: Sequence[Entry],
    figures: Sequence[Sequence[Figure] | None],
    reasons: Sequence[str],
    missing: Sequence[Missing | None],
) -> list[Row]:
    by_key = [{figure.key: figure for figure in found or ()} for found in figures]
    short = [
        own is not None and any(other is not None and not own <= other for other in missing)
        for own in missing
    ]
    counts = {
        f["trains"].value for f, s in zip(by_key, short, strict=True) if "trains" in f and not s
    }
    rows = []
    for key, model in {k: figure for found in by_key for k, figure in found.items()}.items():
        cells = [
            Cell(
                found[key].value if key in found else None,
                proved=key not in found or found[key].proved,
                outdated=group in entries[i].outdated,
                less_traffic=short[i] and key in found and found[key].value is not None,
                pending=figures[i] is None,
                hint=_NOT_RUN if figures[i] is None else reasons[i],
                margin=found[key].margin if key in found else None,
                samples=found[key].samples if key in found else (),
            )
            for i, found in enumerate(by_key)
        ]
        rows.append(Row(group, model, cells, len(counts) < 2))
    return rows


def _judged(row: Row, baseline: int | None, settled: bool) -> Row:
    cells, shown = list(row.cells), row.shown
    base = None if baseline is None or cells[baseline].outdated else shown[baseline]
    for i, number in enumerate(shown):
        if base is not None and number is not None and i != baseline and not cells[i].outdated:
            assert baseline is not None
            searched = cells[i].margin is not None or bool(cells[i].samples)
            alike = searched and not row.differs(i, baseline)
            cells[i] = replace(
                cells[i],
                change=round(number - base, 9),
                same=alike,
                interval=row.interval(i, baseline),
            )
    settled = settled and not any(cell.outdated or cell.pending for cell in cells)
    for i in _winners(row) if row.figure.better and row.alike and settled else ():
        cells[i] = replace(cells[i], best=True)
    return replace(row, cells=cells)


def _winners(row: Row) -> list[int]:
    """The highest among those that carry the most, and its equals, unless it beats nothing."""
    known = {i: score for i, score in enumerate(row.scores) if score is not None}
    fair = [i for i in known if not row.cells[i].less_traffic]
    if not fair:
        return []
    top = max(fair, key=known.__getitem__)
    beaten = [known[i] for i in known if known[i] < known[top] and row.differs(top, i)]
    equals = [i for i in fair if not row.differs(top, i)]
    # Intervals differ in width, so an equal may read no better than one that is beaten.
    muddled = any(known[i] <= known[j] for i in equals for j in fair if j not in equals)
    return equals if beaten and not muddled else []
