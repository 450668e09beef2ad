"""Timed trains as charts."""

from collections.abc import Sequence
from typing import NamedTuple

from railcap_gui.analyses.result import Axis, Box, Category, Chart
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.occupation import spans
from railcap_gui.traffic.stairways import BlockingTime, Timing
from railcap_gui.traffic.train_paths import TrainPath

OCCUPATION = "Track occupation"
BLOCKING = "Blocking times"
HALF_ROW = 0.38


class Shown(NamedTuple):
    name: str
    path: TrainPath
    timing: Timing
    occupations: Sequence[BlockingTime]
    category: int
    hint: str


def stay_boxes(train: Shown, track: StationTrack | None, like: Box) -> list[Box]:
    """A pale box while the track is locked for a train, and a bar in it while the train stands."""
    timing, of = train.timing, train.path.derived.sections.of
    sections = {of[segment_of(step)] for step in track.steps} if track else set()
    held = [time[1:3] for time in train.occupations if time.section in sections]
    held = held if track else [(timing.start_s, timing.end_s)]
    boxes = [like._replace(x=span, faint=True) for span in held]
    stairway = timing.stairway
    for own, *moments in zip(
        train.path.tracks, stairway.arrivals, stairway.departures, strict=True
    ):
        arrival_s, departure_s = map(timing.time_s, moments)
        if own is track and arrival_s < departure_s:
            bar = like.y[1] - 0.2, like.y[1]
            boxes.append(like._replace(x=(arrival_s, departure_s), y=bar, label=""))
    return boxes


def occupation_chart(
    derived: Derived, trains: Sequence[Shown], legend: Sequence[Category]
) -> list[Chart]:
    """Trains that only pass a station track are in it too. No chart if there is nothing to show."""
    stations = derived.stations
    by_section = {derived.sections.of[segment_of(t.steps[0])]: t for t in stations.tracks}
    uses = [
        (by_section[section], train)
        for train in trains
        for section in spans(train.occupations)
        if section in by_section
    ]
    used = {stations.of(track) for track, _ in uses}
    tracks = stations.across([track for track in stations.tracks if stations.of(track) in used])
    rows = {track.name: number for number, track in enumerate(tracks)}
    boxes = []
    for track, train in uses:
        y = (rows[track.name] - HALF_ROW, rows[track.name] + HALF_ROW)
        like = Box((0, 0), y, train.category, train.name, train.name, train.hint)
        boxes += stay_boxes(train, track, like)
    y_axis = Axis("Track", ticks=[(row, name) for name, row in rows.items()], inverted=True)
    return [Chart(OCCUPATION, Axis(unit="clock"), y_axis, legend, boxes)] if boxes else []


def blocking_chart(derived: Derived, trains: Sequence[Shown], legend: Sequence[Category]) -> Chart:
    """A row for each section, in the order in which trains first run over them."""
    sections = derived.sections
    rows: dict[int, int] = {}
    boxes = []
    for name, _, timing, occupations, category, hint in trains:
        for time in timing.stairway.blocking_times:
            if not sections.is_shadow(time.section):
                rows.setdefault(time.section, len(rows))
        for section, start_s, end_s, *_ in occupations:
            if section in rows:
                y, text = (rows[section] - 0.45, rows[section] + 0.45), sections.names[section]
                boxes.append(Box((start_s, end_s), y, category, name, name, f"{hint}\n{text}"))
    y_axis = Axis(ticks=[(row, sections.names[s]) for s, row in rows.items()], inverted=True)
    return Chart(BLOCKING, Axis(unit="clock"), y_axis, legend, boxes)
