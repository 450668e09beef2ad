"""Timed trains as charts."""

from collections.abc import Sequence

from railcap_gui.analyses.platforming.holds import Sections, merged
from railcap_gui.analyses.platforming.pictures import OCCUPATION, track_times
from railcap_gui.analyses.platforming.stations import Stations
from railcap_gui.analyses.result import Axis, Box, Category, Chart
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.blocking import Timing

Shown = tuple[str, StationTrack | None, Timing, int, str]
"""A train's name, track, timing, category and hint."""


def occupation_chart(
    stations: Stations, trains: Sequence[Shown], legend: Sequence[Category]
) -> list[Chart]:
    """None if no train uses a station track."""
    used = {track.name for _, track, *_ in trains if track}
    tracks = stations.across(
        [t for t in stations.tracks if any(o.name in used for o in stations.abreast(t))]
    )
    rows = {track.name: number for number, track in enumerate(tracks)}
    boxes = []
    for name, track, timing, category, hint in trains:
        if track:
            held, stand = track_times(track, timing)
            y = (rows[track.name] - 0.38, rows[track.name] + 0.38)
            boxes.append(Box(held, y, category, "", name, hint, faint=True))
            boxes.append(Box(stand, y, category, name, name, hint))
    y_axis = Axis("Track", ticks=[(row, name) for name, row in rows.items()], inverted=True)
    return [Chart(OCCUPATION, Axis(unit="clock"), y_axis, legend, boxes)] if boxes else []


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
    return Chart("Blocking times", Axis(unit="clock"), y_axis, legend, boxes)
