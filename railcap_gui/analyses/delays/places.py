"""Where time is lost and to whom, as tables and on the drawing."""

from collections.abc import Sequence
from typing import NamedTuple

from railcap_gui.analyses.delays.tally import Tally
from railcap_gui.analyses.result import Category, Column, Marker, Overlay, Scale, Stroke, Table
from railcap_gui.analyses.strokes import resource_marks, section_marks
from railcap_gui.tracknet.derived import Derived

_LABELLED = 6
_MOST_PAIRS = 200
WAITED_FOR, WAITING, PAIRS = "What trains wait for", "Where trains wait", "Who delays whom"


class Cause(NamedTuple):
    name: str
    section: int
    seconds: float


def causes(derived: Derived, tally: Tally) -> list[Cause]:
    """The worst first. Together they are all the knock-on delay."""
    names = derived.sections.names
    found = [Cause(names[n], n, seconds) for n, seconds in tally.sections_s.items()]
    found += [Cause(f"the turnround at {names[n]}", n, s) for n, s in tally.passed_on_s.items()]
    return sorted(found, key=lambda cause: (-cause.seconds, cause.name))


class Places:
    """Times are in minutes for each day, which is called `per`."""

    def __init__(self, derived: Derived, tally: Tally, per: str = "") -> None:
        self._derived, self._tally = derived, tally
        self._unit = f"min {per}".strip()
        self._min = 1 / 60 / max(tally.days, 1)
        self.causes, self.waits = causes(derived, tally), tally.waits()
        self._total_s = sum(cause.seconds for cause in self.causes)

    def _table(self, title: str, heading: str, rows: Sequence[tuple[str, float]]) -> Table:
        columns = [Column(heading), Column("Time lost", self._unit, 1), Column("Share", "%")]
        lines = [(name, seconds * self._min, seconds / self._total_s) for name, seconds in rows]
        # A long tail of places that round to nothing would only hide the few that count.
        main = [line for line in lines if line[2] >= 0.005]
        keys = [name for name, _, _ in main]
        if rest := lines[len(main) :]:
            main.append(("all others", sum(r[1] for r in rest), sum(r[2] for r in rest)))
        return Table(title, columns, main, keys + [""] * bool(rest))

    def tables(self) -> list[Table]:
        names = self._derived.sections.names
        pairs = [
            (*pair, sum(own.values()) * self._min, names[max(own, key=own.__getitem__)])
            for pair, own in self._tally.pairs_s.items()
        ]
        pairs = sorted(pairs, key=lambda row: (-row[2], row[:2]))[:_MOST_PAIRS]
        pairs = [row for rank, row in enumerate(pairs) if row[2] >= 0.05 or rank < _LABELLED]
        columns = [Column("This"), Column("Delays"), Column("By", self._unit, 1)]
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
        for rank, (name, section, seconds) in enumerate(self.causes):
            if rank < _LABELLED or seconds >= 0.005 * self._total_s:
                minutes = seconds * self._min
                hint = f"Trains lose {minutes:.1f} {self._unit} waiting for {name}"
                label = f"{minutes:.1f}" * (rank < _LABELLED and minutes >= 0.05)
                own = section_marks(net, resources[section], 0, minutes, label, hint)
                strokes[:0], markers[:0] = own
        waiting = [
            Marker(
                at,
                value=(minutes := seconds * self._min),
                label=f"{minutes:.1f}" * (rank < _LABELLED and minutes >= 0.05),
                hint=f"Trains lose {minutes:.1f} {self._unit} {text}",
            )
            for rank, (text, at, seconds) in enumerate(self.waits)
            if rank < _LABELLED or seconds >= 0.005 * self._total_s
        ]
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
        return Scale("Time lost", 0, max(most_s * self._min, 0.1), self._unit, 1)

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
