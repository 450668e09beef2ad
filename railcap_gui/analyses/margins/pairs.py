"""The margin of each two moves at one place, and the stairways that give it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from railcap_gui.analyses.margins.moves import Move
from railcap_gui.analyses.result import Axis, Box, Category, Chart, Curve, Dot
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.sections import TrackSections
from railcap_gui.tracknet.steps import reverse
from railcap_gui.traffic.occupation import minimum_headway, spans


class Margin(NamedTuple):
    first: Move
    second: Move
    time_s: float | None
    """None where one stands on the track that the other needs, so that its dwell decides."""
    section: int
    """Where the stairways touch."""

    @property
    def rounded_min(self) -> float | None:
        """Up to half minutes, from the tenths of a second that are shown."""
        return None if self.time_s is None else math.ceil(round(self.time_s, 1) / 30) / 2


@dataclass(frozen=True, eq=False)
class PlaceMargins:
    name: str
    is_track: bool
    firsts: list[Move]
    seconds: list[Move]
    cells: dict[tuple[int, int], Margin]
    """By their positions. Moves that do not conflict have none."""
    section_names: Sequence[str]
    """A shadow has the name of its section."""

    def kind(self, margin: Margin) -> str:
        first, second = margin.first, margin.second
        how = "crossing"
        if self.is_track or (first.track == second.track != "" and first.event != second.event):
            how = "platform reoccupation"
        elif not first.steps.isdisjoint(map(reverse, second.steps)):
            how = "opposing"
        elif not first.steps.isdisjoint(second.steps):
            how = "following"
        stands = [t.end_leg > first.leg for t in first.times if t.section == margin.section]
        stands += [t.start_leg < second.leg for t in second.times if t.section == margin.section]
        return f"{second.event} after {first.event}, {how}" + ", with a stand" * any(stands)

    def text(self, margin: Margin) -> str:
        start = f"{margin.second.name} after {margin.first.name}"
        if margin.time_s is None:
            return f"{start}: both need track {margin.first.track}. See the margins of that track."
        return (
            f"{start}: {margin.time_s:.1f} s, so {margin.rounded_min:g} min "
            f"({self.kind(margin)}). They touch at {self.section_names[margin.section]}."
        )

    def stairways(self, margin: Margin) -> Chart:
        """The second follows as closely as it can. Time runs from the first one's."""
        rows: dict[str, int] = {}
        boxes, marks, dots = [], [], []
        moves = (margin.first, 0.0), (margin.second, margin.time_s or 0.0)
        for category, (move, by_s) in enumerate(moves):
            for section, (start_s, end_s) in spans(move.times).items():
                name, x = self.section_names[section], (start_s + by_s, end_s + by_s)
                row = rows.setdefault(name, len(rows))
                hint = f"{move.name}\n{name}: {x[0]:.0f} to {x[1]:.0f} s"
                boxes.append(Box(x, (row - 0.42, row + 0.42), category, hint=hint))
                if section == margin.section and not category:
                    dots.append(Dot((end_s, row), 2, hint="Where they touch", emphasised=True))
        for category, (move, by_s) in enumerate(moves):
            points = [(by_s, -0.9), (by_s, len(rows) - 0.5)]
            marks.append(Curve(points, category, move.words[1], dashed=True))
        legend = [Category(margin.first.name), Category(margin.second.name), Category("", "bad")]
        ticks = [(row, name) for name, row in rows.items()]
        y_axis = Axis(ticks=ticks, inverted=True)
        return Chart("Stairways", Axis("Time", "s"), y_axis, legend, boxes, marks, dots)


def margins_at(
    name: str, is_track: bool, moves: Iterable[Move], sections: TrackSections
) -> PlaceMargins:
    """Like moves may differ further out, as in their speed. The longest of their margins counts."""
    alike: dict[str, dict[object, Move]] = {}
    for move in sorted(
        moves, key=lambda m: (m.event, *map(natural_key, (m.track, m.way, m.train)))
    ):
        alike.setdefault(move.name, {})[move.times] = move
    groups = [list(own.values()) for own in alike.values()]
    firsts = [own for own in groups if not is_track or own[0].event != "arrival"]
    seconds = [own for own in groups if not is_track or own[0].event != "departure"]
    cells = {}
    for (row, ahead), (column, behind) in product(enumerate(firsts), enumerate(seconds)):
        found = [
            Margin(first, second, *headway)
            for first, second in product(ahead, behind)
            if (headway := minimum_headway(first.times, second.times))
        ]
        if found:
            longest = max(found, key=lambda margin: margin.time_s or 0.0)
            first, second = longest[:2]
            stands = first.event == "arrival" or second.event == "departure"
            shared = stands and first.track == second.track != ""
            cells[row, column] = longest._replace(time_s=None) if shared else longest
    names = [sections.name(section) for section in range(sections.count)]
    return PlaceMargins(
        name, is_track, [own[0] for own in firsts], [own[0] for own in seconds], cells, names
    )
