"""Where time is lost and to whom, as tables and on the drawing."""

from collections.abc import Sequence
from typing import NamedTuple

from railcap_gui.analyses.delays.tally import Tally
from railcap_gui.analyses.result import Category, Column, Marker, Overlay, Scale, Stroke, Table
from railcap_gui.analyses.strokes import resource_marks, section_marks
from railcap_gui.tracknet.derived import Derived

_LABELLED = 6
_MOST_PAIRS = 200
_IN_MINUTES_S = 1000.0
WAITED_FOR, WAITING, PAIRS = "What trains wait for", "Where trains wait", "Who delays whom"


class Cause(NamedTuple):
    name: str
    section: int
    seconds: float
    in_words: str


def causes(derived: Derived, tally: Tally) -> list[Cause]:
    """The worst first. Together they are all the knock-on delay."""
    sections = derived.sections
    found = [
        Cause(sections.name(n), n, s, sections.in_words(n)) for n, s in tally.sections_s.items()
    ]
    for section, seconds in tally.passed_on_s.items():
        name = f"the turnround at {sections.name(section)}"
        found.append(Cause(name, section, seconds, name))
    return sorted(found, key=lambda cause: (-cause.seconds, cause.name))


class Places:
    """Times are for each day, which is called `per`. They are in minutes where they are long."""

    def __init__(self, derived: Derived, tally: Tally, per: str = "") -> None:
        self._derived, self._tally = derived, tally
        self.causes, self.waits = causes(derived, tally), tally.waits()
        days = max(tally.days, 1)
        long = any(cause.seconds >= _IN_MINUTES_S * days for cause in self.causes)
        self._unit, self._digits = f"{'min' if long else 's'} {per}".strip(), int(long)
        self._factor = 1 / days / (60 if long else 1)
        self._total_s = sum(cause.seconds for cause in self.causes)

    def _shows(self, time: float) -> bool:
        return round(time, self._digits) > 0

    def _mark(self, rank: int, seconds: float, where: str) -> tuple[float, str, str]:
        """Its value, label and hint."""
        time = seconds * self._factor
        text = f"{time:.{self._digits}f}"
        label = text if rank < _LABELLED and self._shows(time) else ""
        return time, label, f"Trains lose {text} {self._unit} {where}"

    def _table(self, title: str, heading: str, rows: Sequence[tuple[str, float]]) -> Table:
        columns = [
            Column(heading),
            Column("Time lost", self._unit, self._digits),
            Column("Share", "%"),
        ]
        lines = [(name, seconds * self._factor, seconds / self._total_s) for name, seconds in rows]
        # A long tail of places that round to nothing would only hide the few that count.
        main = [line for line in lines if line[2] >= 0.005]
        keys = [name for name, _, _ in main]
        if rest := lines[len(main) :]:
            main.append(("all others", sum(r[1] for r in rest), sum(r[2] for r in rest)))
        return Table(title, columns, main, keys + [""] * bool(rest))

    def tables(self) -> list[Table]:
        names = self._derived.sections.names
        pairs = [
            (*pair, sum(own.values()) * self._factor, names[max(own, key=own.__getitem__)])
            for pair, own in self._tally.pairs_s.items()
        ]
        pairs = sorted(pairs, key=lambda row: (-row[2], row[:2]))[:_MOST_PAIRS]
        pairs = [row for rank, row in enumerate(pairs) if self._shows(row[2]) or rank < _LABELLED]
        columns = [Column("This"), Column("Delays"), Column("By", self._unit, self._digits)]
        return [
            self._table(WAITED_FOR, "Switch or track", [(c.name, c.seconds) for c in self.causes]),
            self._table(WAITING, "Place", [(text, seconds) for text, _, seconds in self.waits]),
            Table(
                PAIRS,
                [*columns, Column("Mostly at")],
                pairs,
                [row[3] for row in pairs],
                detail=len(pairs) > 30,
            ),
        ]

    def overlays(self) -> list[Overlay]:
        if not self.causes:
            return []
        net, resources = self._derived.net, self._derived.sections.resources
        strokes: list[Stroke] = []
        markers: list[Marker] = []
        for rank, (_, section, seconds, in_words) in enumerate(self.causes):
            if rank < _LABELLED or seconds >= 0.005 * self._total_s:
                mark = self._mark(rank, seconds, f"waiting for {in_words}")
                strokes[:0], markers[:0] = section_marks(net, resources[section], 0, *mark)
        waiting = []
        for rank, (text, at, seconds) in enumerate(self.waits):
            if rank < _LABELLED or seconds >= 0.005 * self._total_s:
                time, label, hint = self._mark(rank, seconds, text)
                waiting.append(Marker(at, value=time, label=label, hint=hint))
        return [
            Overlay(WAITED_FOR, strokes, markers, scale=self._scale(self.causes[0].seconds)),
            Overlay(WAITING, markers=waiting[::-1], scale=self._scale(self.waits[0][2])),
        ]

    def queue_overlay(self) -> Overlay:
        """For a queue without end, which has no times to show."""
        resources = self._derived.sections.resources
        worst = (r for cause in self.causes[:1] for r in resources[cause.section])
        legend = [Category("What the queue waits for", "bad")]
        return Overlay(WAITED_FOR, *resource_marks(self._derived.net, worst), legend)

    def _scale(self, most_s: float) -> Scale:
        return Scale("Time lost", 0, max(most_s * self._factor, 1.0), self._unit, self._digits)

    def highlights(self) -> dict[str, Overlay]:
        net, resources = self._derived.net, self._derived.sections.resources
        found = {
            text: Overlay(text, markers=[Marker(at)], legend=[Category(f"Waiting {text}", "bad")])
            for text, at, _ in self.waits
        }
        for cause in self.causes:
            marks = resource_marks(net, resources[cause.section])
            for name in (cause.name, self._derived.sections.names[cause.section]):
                found[name] = Overlay(name, *marks, [Category(name, "bad")])
        return found
