"""Planned trains as tables, pictures and JSON, for every analysis that has some."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from railcap_gui.analyses.result import Category, Column, Overlay, Scale, Table, Value
from railcap_gui.analyses.strokes import path_strokes, resource_marks, section_marks
from railcap_gui.analyses.train_charts import Shown
from railcap_gui.caveat import Caveat
from railcap_gui.operations.planned_trains import PlannedTrain, Wait
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.stairways import Stand
from railcap_gui.traffic.timing_points import timed_visit
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.wording import listed

DELAY_LEGEND = (
    Category("On time", "good"),
    Category("Up to 3 min late", "warning"),
    Category("Later", "bad"),
)
LATE_S = 0.5
"""A train counts as delayed from here."""


def shown(trains: Sequence[PlannedTrain]) -> list[Shown]:
    """In the categories of `DELAY_LEGEND`."""
    return [
        Shown(
            t.name,
            t.path,
            t.timing,
            t.occupations,
            (t.delay_s >= LATE_S) + (t.delay_s > 180),
            f"{t.name}: {t.delay_s:.0f} s late" if t.delay_s >= LATE_S else t.name,
        )
        for t in trains
    ]


def place_of(train: PlannedTrain, wait: Wait) -> str:
    return stand_text(train.path, None if wait.stand == "outside" else wait.stand)


def stand_text(path: TrainPath, stand: Stand | None) -> str:
    """None is before it enters."""
    if stand is None:
        return (
            f"before it is brought to track {path.origin.name}" if path.origin.track else "outside"
        )
    if stand.visit is not None:
        return f"at track {path.tracks[stand.visit].name}"
    if stand.kind == "signal":
        return f"at signal {path.derived.graph.signal_at[path.stages[stand.stage].steps[0]].name}"
    return "where it starts" if stand.kind == "start" else "where it reverses"


def _held_text(train: PlannedTrain, before: str) -> str:
    name = train.path.derived.sections.name
    parts = [
        f"{f'{wait.seconds:.0f} s' if wait.seconds >= LATE_S else 'a halt'} {place_of(train, wait)}"
        + (f" for {wait.train} ({name(wait.section)})" if wait.train else "")
        for wait in train.waits
        if wait.seconds >= LATE_S or (wait.stand != "outside" and wait.stand.kind == "signal")
    ]
    return "; ".join(filter(None, [before, *parts]))


def tracks_passed(path: TrainPath) -> list[str]:
    passed = (track for run in path.runs for _, track in path.derived.stations.passed(run.steps))
    return [name for name, _ in groupby(track.name for track in passed if track)]


def trains_table(
    trains: Sequence[PlannedTrain],
    remarks: Mapping[str, str],
    delays: bool = True,
    detail: bool = False,
) -> Table:
    rows: list[Sequence[Value]] = []
    hints = {}
    for train in trains:
        timing, path = train.timing, train.path
        times = [timing.entry_s, timing.arrival_s, timing.departure_s, timing.exit_s]
        if path.track and path.origin.track is path.track:
            times[:2] = timing.arrival_s, None
        if path.track and path.destination.track is path.track:
            times[2] = None
        hints[len(rows), 1] = ", ".join(stage.name for stage in path.stages)
        tracks = ", ".join(tracks_passed(path)) or None
        held = _held_text(train, remarks.get(train.name, ""))
        rows.append((train.name, tracks, *times, *[train.delay_s] * delays, held))
    columns = [Column("Train"), Column("Track")]
    columns += [Column(label, "clock", 1) for label in ("Start", "Arrival", "Departure", "End")]
    columns += [*[Column("Delay", "s")] * delays, Column("Held")]
    return Table("Trains", columns, rows, [train.name for train in trains], hints, detail)


def waits_table(trains: Sequence[PlannedTrain]) -> Table:
    rows = [
        (
            train.name,
            place_of(train, wait),
            wait.seconds,
            wait.train,
            train.path.derived.sections.name(wait.section),
        )
        for train in trains
        for wait in train.waits
        if wait.train
    ]
    columns = [Column("Train"), Column("Waits"), Column("Time", "s"), Column("For"), Column("On")]
    return Table("Waits", columns, rows, [row[0] for row in rows], detail=True)


def causes_overlay(derived: Derived, trains: Sequence[PlannedTrain]) -> Overlay:
    sections = derived.sections
    waited: Counter[int] = Counter()
    for wait in (wait for train in trains for wait in train.waits if wait.train):
        waited[sections.real(wait.section)] += round(wait.seconds)
    strokes, markers = [], []
    for section, seconds in waited.most_common():
        minutes = seconds / 60
        hint = f"Trains wait {minutes:.1f} min for {sections.names[section]}"
        own = section_marks(
            derived.net, sections.resources[section], 0, minutes, f"{minutes:.1f}", hint
        )
        strokes += own[0]
        markers += own[1]
    scale = Scale("Waited for", 0, max([*waited.values(), 60]) / 60, "min", 1)
    return Overlay("What trains wait for", strokes, markers, scale=scale)


def highlight(train: PlannedTrain, also: Sequence[int] = ()) -> Overlay:
    """`also` are more sections that were in its way."""
    net, sections = train.path.derived.net, train.path.derived.sections
    causes = [*(wait.section for wait in train.waits if wait.train), *also]
    held = [
        resource for section in causes for resource in sections.resources[sections.real(section)]
    ]
    strokes, markers = resource_marks(net, held, 1)
    legend = [Category(train.name, "accent"), Category("What held it" if held else "", "bad")]
    return Overlay(train.name, path_strokes(net, train.path) + strokes, markers, legend)


def train_data(train: PlannedTrain) -> dict[str, Any]:
    def rounded(time_s: float | None) -> float | None:
        return None if time_s is None else round(time_s, 3)

    timing, path, sections = train.timing, train.path, train.path.derived.sections
    stairway = timing.stairway
    calls = zip(path.tracks, stairway.arrivals, stairway.departures, strict=True)
    return {
        "name": train.name,
        "delay_s": rounded(train.delay_s),
        "track": path.track.name if path.track else None,
        "tracks": tracks_passed(path),
        "routes": [stage.name for stage in path.stages],
        "entry_s": rounded(timing.entry_s),
        "arrival_s": rounded(timing.arrival_s),
        "departure_s": rounded(timing.departure_s),
        "exit_s": rounded(timing.exit_s),
        "calls": [
            {
                "track": track.name,
                "arrival_s": rounded(timing.time_s(a)),
                "departure_s": rounded(timing.time_s(b)),
            }
            for track, a, b in calls
            if a != b
        ],
        "waits": [
            {
                "place": place_of(train, wait),
                "wait_s": rounded(wait.seconds),
                "train": wait.train or None,
                "section": sections.name(wait.section) if wait.train else None,
            }
            for wait in train.waits
        ],
        "occupations": [
            {
                "section": sections.names[section],
                "start_s": rounded(start_s),
                "end_s": rounded(end_s),
            }
            for section, start_s, end_s, *_ in train.occupations
            if not sections.is_shadow(section)
        ],
    }


def time_notes(inputs: Inputs) -> list[str]:
    own = (
        m
        for m in inputs.running
        if m.track and (m.row.arrival_s, m.row.departure_s) != (None, None)
    )
    names = [m.name for m in own if timed_visit(m.row, m.itinerary) is None and not m.row.times_at]
    text = (
        f"The times of {listed(names, 3)} are taken at from and to. A via puts them at its track."
    )
    return [text] if names else []


def hurry_warnings(inputs: Inputs) -> list[Caveat]:
    names = [m.name for m in inputs.running if inputs.schedule(m).short_s >= 1]
    text = "Too little running time in the timetable, beside any delay that other trains cause"
    return [Caveat(f"{text}: {listed(names, 3)}.", "Allow them longer.")] if names else []
