"""Timed trains as charts."""

from collections.abc import Sequence

from railcap_gui.analyses.platforming.holds import Sections, merged
from railcap_gui.analyses.platforming.pictures import OCCUPATION, stay_boxes
from railcap_gui.analyses.platforming.stations import Stations
from railcap_gui.analyses.result import Axis, Box, Category, Chart
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.blocking import Timing

BLOCKING = "Blocking times"
Shown = tuple[str, StationTrack | None, Timing, int, str]
"""A train's name, track, timing, category and hint."""


def occupation_chart(
    stations: Stations, trains: Sequence[Shown], legend: Sequence[Category]
) -> list[Chart]:
    """Trains that only pass a station track are in it too. No chart if there is nothing to show."""
    uses = [
        (track, train)
        for train in trains
        for track in ([train[1]] if train[1] else _passed(stations, train[2]))
    ]
    used = {other.name for track, _ in uses for other in stations.abreast(track)}
    tracks = stations.across([track for track in stations.tracks if track.name in used])
    rows = {track.name: number for number, track in enumerate(tracks)}
    boxes = []
    for track, (name, _, timing, category, hint) in uses:
        y = (rows[track.name] - 0.38, rows[track.name] + 0.38)
        boxes += stay_boxes(track, timing, Box((0, 0), y, category, name, name, hint))
    y_axis = Axis("Track", ticks=[(row, name) for name, row in rows.items()], inverted=True)
    return [Chart(OCCUPATION, Axis(unit="clock"), y_axis, legend, boxes)] if boxes else []


def _passed(stations: Stations, timing: Timing) -> list[StationTrack]:
    return [track for track in stations.tracks if segment_of(track.steps[0]) in timing.spans]


def blocking_chart(
    sections: Sections, trains: Sequence[Shown], legend: Sequence[Category]
) -> Chart:
    """A row for each section, in the order in which trains first run over them."""
    rows: dict[int, int] = {}
    boxes = []
    for name, _, timing, category, hint in trains:
        holds = [hold for hold in sections.holds(timing) if hold.lock < len(sections.names)]
        for hold in holds:
            rows.setdefault(hold.lock, len(rows))
        for lock, start_s, end_s, _ in merged(holds):
            y = (rows[lock] - 0.45, rows[lock] + 0.45)
            boxes.append(
                Box((start_s, end_s), y, category, name, name, f"{hint}\n{sections.names[lock]}")
            )
    y_axis = Axis(ticks=[(row, sections.names[lock]) for lock, row in rows.items()], inverted=True)
    return Chart(BLOCKING, Axis(unit="clock"), y_axis, legend, boxes)
