"""The schedule as a result."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal

from railcap_gui.analyses.base import Inputs
from railcap_gui.analyses.caveats import timed_run_warnings
from railcap_gui.analyses.platforming.holds import Sections, merged
from railcap_gui.analyses.platforming.playback import Journey, Playback
from railcap_gui.analyses.platforming.stations import room_m
from railcap_gui.analyses.result import (
    Category,
    Column,
    Figure,
    Marker,
    Overlay,
    Result,
    Scale,
    Stroke,
    Table,
    Value,
)
from railcap_gui.analyses.scheduling import pictures
from railcap_gui.analyses.scheduling.dispatch import Dispatcher, Scheduled
from railcap_gui.analyses.scheduling.fitting import AT_STOP, OUTSIDE, Wait
from railcap_gui.analyses.strokes import path_strokes, resource_marks
from railcap_gui.errors import InputError
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.midnight import overnight_notes
from railcap_gui.wording import counted, listed

MAX_TRAINS = 3000
_LEGEND = (
    Category("On time", "good"),
    Category("Up to 3 min late", "warning"),
    Category("Later", "bad"),
)


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` is a `Playback`."""
    count = sum(row.trains for row in inputs.traffic)
    if not count:
        raise InputError("there is no traffic to schedule; add trains, or give --traffic")
    if count > MAX_TRAINS:
        raise InputError(f"scheduling takes up to {MAX_TRAINS:,} trains, and there are {count:,}")
    dispatcher = Dispatcher(inputs)
    trains, sections, derived = dispatcher.run(progress), dispatcher.sections, inputs.derived
    shown = [
        (
            t.name,
            t.movement.track,
            t.fit.timing,
            (t.delay_s >= 0.5) + (t.delay_s > 180),
            f"{t.name}: {t.delay_s:.0f} s late",
        )
        for t in trains
    ]
    playback = Playback([Journey(t.name, t.movement.train.length_m, t.fit.timing) for t in trains])
    delays = [train.delay_s for train in trains]
    # Without times the delays come from all being due at once, so they must not rank layouts.
    better: Literal["low"] | None = (
        "low" if all(train.movement.row.timetabled for train in trains) else None
    )
    figures = [
        Figure(
            "total_delay_min",
            "Total delay",
            sum(delays) / 60 if delays else None,
            "min",
            1,
            better,
            hint="Caused by other trains, as each train leaves or ends",
        ),
        Figure("mean_delay_s", "Mean delay", sum(delays) / len(delays) if delays else None, "s"),
        Figure("max_delay_s", "Longest delay", max(delays, default=None), "s", better=better),
        Figure(
            "delayed_trains",
            "Trains delayed",
            sum(delay_s >= 0.5 for delay_s in delays),
            better=better,
        ),
        Figure("scheduled_trains", "Trains", len(trains)),
    ]
    return Result(
        "Schedule",
        figures,
        tables=[_trains_table(derived, sections, trains), _waits_table(derived, sections, trains)],
        charts=[
            *pictures.occupation_chart(dispatcher.stations, shown, _LEGEND),
            pictures.blocking_chart(sections, shown, _LEGEND),
        ],
        overlays=[playback.at(derived.net, playback.busiest_s), _causes(derived, sections, trains)],
        highlights={train.name: _highlight(derived, sections, train) for train in trains},
        not_carried=inputs.not_carried(),
        warnings=[*_warnings(trains), *timed_run_warnings(inputs), *inputs.warnings()],
        notes=[
            "Trains are routed in the order in which they are due, and none gives way to a later "
            "one. Another order may give less delay. A late train still makes its whole stop.",
            *_time_notes(trains),
            *overnight_notes(inputs.traffic),
        ],
        data={"trains": [_data(derived, sections, train) for train in trains]},
        extra=playback,
    )


def _time_notes(trains: Sequence[Scheduled]) -> list[str]:
    timed = (train for train in trains if train.movement.row.timetabled)
    names = [train.name for train in timed if train.movement.track and not train.at_track]
    text = (
        f"The times of {listed(names, 3)} are taken at from and to. A via puts them at its track."
    )
    return [text] if names else []


def _warnings(trains: Sequence[Scheduled]) -> list[str]:
    found = []
    if untimed := [train.name for train in trains if not train.movement.row.timetabled]:
        found.append(
            f"{counted(len(untimed), 'train')} without times: taken as due at the start, "
            "and routed last."
        )
    hurried = (
        t
        for t in trains
        if t.short_s >= 1 and t.movement.row.arrival_s != t.movement.row.departure_s
    )
    if names := [train.name for train in hurried]:
        found.append(
            "Too little running time in the timetable, which is not counted as delay: "
            f"{listed(names, 3)}."
        )
    cramped = (
        t
        for t in trains
        if t.movement.train.stops
        and t.movement.track
        and room_m(t.movement.track) < t.movement.train.length_m
    )
    if names := [train.name for train in cramped]:
        found.append(
            f"Longer than the station track, and so standing past its ends: {listed(names, 3)}."
        )
    return found


def _place(derived: Derived, train: Scheduled, wait: Wait) -> str:
    movement = train.movement
    if wait.place == OUTSIDE:
        track = movement.path.origin.track
        return f"before it is brought to track {track.name}" if track else "outside"
    if wait.place == AT_STOP and movement.track:
        return f"at track {movement.track.name}"
    signal = derived.graph.signal_at.get(movement.stages[wait.place].steps[0])
    return f"at signal {signal.name}" if signal else "where it reverses"


def _held_text(derived: Derived, sections: Sections, train: Scheduled) -> str:
    parts = [
        f"{f'{wait.seconds:.0f} s' if wait.seconds else 'a halt'} {_place(derived, train, wait)} "
        f"for {wait.obstacle.train} ({sections.name(wait.obstacle.lock)})"
        for wait in train.fit.waits
    ]
    if cause := train.diverted:
        parts.insert(0, f"another way because of {cause.train} ({sections.name(cause.lock)})")
    return "; ".join(parts)


def _trains_table(derived: Derived, sections: Sections, trains: Sequence[Scheduled]) -> Table:
    rows: list[Sequence[Value]] = []
    hints = {}
    for train in trains:
        timing, track = train.fit.timing, train.movement.track
        times = (timing.entry_s, timing.arrival_s, timing.departure_s, timing.exit_s)
        if train.movement.path.origin.track:
            times = (timing.arrival_s or timing.entry_s, None, *times[2:])
        if train.movement.path.destination.track:
            times = (*times[:2], None, times[3])
        hints[len(rows), 1] = ", ".join(stage.name for stage in train.movement.stages)
        rows.append(
            (
                train.name,
                track.name if track else None,
                *times,
                train.delay_s,
                _held_text(derived, sections, train),
            )
        )
    columns = [Column("Train"), Column("Track")]
    columns += [Column(label, "clock", 1) for label in ("Start", "Arrival", "Departure", "End")]
    columns += [Column("Delay", "s"), Column("Held")]
    return Table("Trains", columns, rows, [train.name for train in trains], hints)


def _waits_table(derived: Derived, sections: Sections, trains: Sequence[Scheduled]) -> Table:
    rows = [
        (
            train.name,
            _place(derived, train, wait),
            wait.seconds,
            wait.obstacle.train,
            sections.name(wait.obstacle.lock),
        )
        for train in trains
        for wait in train.fit.waits
    ]
    columns = [Column("Train"), Column("Waits"), Column("Time", "s"), Column("For"), Column("On")]
    return Table("Waits", columns, rows, [row[0] for row in rows], detail=True)


def _causes(derived: Derived, sections: Sections, trains: Sequence[Scheduled]) -> Overlay:
    waited: Counter[int] = Counter()
    for wait in (wait for train in trains for wait in train.fit.waits):
        waited[sections.section(wait.obstacle.lock)] += round(wait.seconds)
    strokes, markers = [], []
    for section, seconds in waited.items():
        minutes = seconds / 60
        hint = f"Trains wait {minutes:.1f} min for {sections.names[section]}"
        for number, resource in enumerate(sections.resources[section]):
            label = "" if number else f"{minutes:.1f}"
            if resource < 0:
                markers.append(Marker(derived.net.nodes[~resource].at, 0, minutes, label, hint))
            else:
                strokes.append(
                    Stroke(derived.net.segments[resource].points, 0, minutes, label, hint=hint)
                )
    scale = Scale("Waited for", 0, max(waited.values(), default=60) / 60, "min", 1)
    return Overlay("What trains wait for", strokes, markers, scale=scale)


def _highlight(derived: Derived, sections: Sections, train: Scheduled) -> Overlay:
    causes = filter(None, [*(wait.obstacle for wait in train.fit.waits), train.diverted])
    held = [r for cause in causes for r in sections.resources[sections.section(cause.lock)]]
    strokes, markers = resource_marks(derived.net, held, 1)
    legend = [Category(train.name, "accent"), Category("What held it" if held else "", "bad")]
    return Overlay(
        train.name, path_strokes(derived.net, train.movement.path) + strokes, markers, legend
    )


def _data(derived: Derived, sections: Sections, train: Scheduled) -> dict[str, Any]:
    def rounded(time_s: float | None) -> float | None:
        return None if time_s is None else round(time_s, 3)

    timing, movement = train.fit.timing, train.movement
    holds = merged(hold for hold in sections.holds(timing) if hold.lock < len(sections.names))
    return {
        "name": train.name,
        "delay_s": rounded(train.delay_s),
        "track": movement.track.name if movement.track else None,
        "routes": [stage.name for stage in movement.stages],
        "entry_s": rounded(timing.entry_s),
        "arrival_s": rounded(timing.arrival_s),
        "departure_s": rounded(timing.departure_s),
        "exit_s": rounded(timing.exit_s),
        "waits": [
            {
                "place": _place(derived, train, wait),
                "wait_s": rounded(wait.seconds),
                "train": wait.obstacle.train,
                "section": sections.name(wait.obstacle.lock),
            }
            for wait in train.fit.waits
        ],
        "diverted_by": train.diverted.train if train.diverted else None,
        "occupations": [
            {"section": sections.names[lock], "start_s": rounded(start_s), "end_s": rounded(end_s)}
            for lock, start_s, end_s, _ in sorted(holds, key=lambda h: (h.start_s, h.end_s))
        ],
    }
