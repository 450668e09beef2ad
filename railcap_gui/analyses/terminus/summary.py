"""The minimum headway at which a terminus turns a repeating stream, as a result."""

import dataclasses
from collections.abc import Sequence
from itertools import cycle, islice
from math import ceil

from msgspec.structs import replace

from railcap_gui.analyses.caveats import require_tracks
from railcap_gui.analyses.playback import Journey, Playback
from railcap_gui.analyses.result import (
    Axis,
    Category,
    Chart,
    Column,
    Curve,
    Dot,
    Figure,
    Result,
    Table,
)
from railcap_gui.analyses.strokes import path_highlight
from railcap_gui.analyses.terminus.settings import TerminusSettings
from railcap_gui.analyses.terminus.stream import MOST_WAYS, Stream, Streams
from railcap_gui.analyses.train_charts import Shown, blocking_chart, occupation_chart
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.planning import capacity_of
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.candidates import PathFinder
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.itineraries import NoPathError
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.movements import routed
from railcap_gui.traffic.stairways import BlockingTime, Timing, shifted
from railcap_gui.traffic.suitability import Fit, fit, platform_fit
from railcap_gui.traffic.timing_points import least_stands_s
from railcap_gui.traffic.train_paths import TrainPath
from railcap_gui.traffic.trains import class_named, class_of
from railcap_gui.wording import counted, tracks_text

_PATHS_PER_TRACK = 6
_CHART_POINTS = 40


def stream_row(inputs: Inputs) -> TrafficRow:
    """The train that is to be turned."""
    settings = inputs.settings.get(TerminusSettings)
    ends = settings.origin, settings.destination
    like = [row for row in inputs.traffic if (row.origin, row.destination) == ends]
    if not all(ends):
        turning = [m.row for m in inputs.movements.carried if m.path.reversals > m.path.shunts]
        like = [r for r in turning if ends[0] in ("", r.origin) and ends[1] in ("", r.destination)]
        if not like:
            raise InputError("choose where the trains come from, and where they leave")
        ends = like[0].origin, like[0].destination
    row = TrafficRow("Train", *ends, train_class=settings.train_class, stops=True)
    if class_named(row.train_class, inputs.classes) is None:
        raise InputError(f'there is no train class "{row.train_class}"')
    if like and not row.train_class:
        first = like[0]
        row = replace(
            row, train_class=first.train_class, length_m=first.length_m, electric=first.electric
        )
    return replace(row, length_m=settings.length_m or row.length_m)


def _paths(inputs: Inputs, row: TrafficRow) -> tuple[list[TrainPath], bool, list[Caveat]]:
    """Also whether those are all, and warnings."""
    derived = inputs.derived
    found = routed(derived, row, class_of(row, inputs.classes))
    if isinstance(found, NoPathError):
        raise InputError(found.cause)
    itinerary, usual = found
    if usual.origin.kind not in ("boundary", "signal"):
        raise InputError(f'the trains must come in at a boundary or signal, and not "{row.origin}"')
    if (turning := _turning_visit(inputs, usual)) is None:
        raise InputError(f"trains from {row.origin} to {row.destination} pass no station")
    listed = PathFinder.of(derived).candidates(itinerary, usual, _PATHS_PER_TRACK)
    paths = [
        dataclasses.replace(path, main=turning) if path.main != turning else path
        for path in listed.paths
        if path.irregular <= usual.irregular
    ]
    warnings, train = [], usual.train
    station = derived.stations.of(usual.tracks[turning])
    used = {path.tracks[turning].name for path in paths}
    reached = {path.tracks[turning].name for path in listed.paths}
    reached |= {t.name for t in station.tracks if fit(train, t) == Fit.SHORT_PLATFORM}
    if unused := reached - used:
        names = tracks_text(sorted(unused, key=natural_key))
        warnings.append(
            Caveat(
                f"Not used, for a short platform or an irregular line track: {names}.",
                "Lengthen the platform, or add a crossover.",
            )
        )
    if platform_fit(train, usual.tracks[turning]):
        warnings.append(
            Caveat(
                "No track that the train can use has a platform as long as it.",
                "Lengthen a platform, or choose a shorter train.",
            )
        )
    if usual.shunting_moves:
        warnings.append(
            Caveat(
                "The trains cannot turn at a platform, so they are shunted.",
                "A crossover in front of the platforms would spare that.",
            )
        )
    if not any(path.reversals for path in paths):
        warnings.append(
            Caveat(
                "These trains do not reverse: they stop and run on.",
                "For a turnround, let them leave on the side from which they came.",
                Weight.DECISIVE,
            )
        )
    # Where there are too many, every track keeps its best.
    ranks = {
        path: sum(other.track is path.track for other in paths[:i]) for i, path in enumerate(paths)
    }
    paths.sort(key=ranks.__getitem__)
    return paths[:MOST_WAYS], listed.complete and len(paths) <= MOST_WAYS, warnings


def _turning_visit(inputs: Inputs, path: TrainPath) -> int | None:
    stands = inputs.timer.stairway(path).stands
    return next(
        (s.visit for s in stands if s.kind == "reversal" and s.visit is not None), path.main
    )


def _timing(inputs: Inputs, row: TrafficRow, path: TrainPath, stand_s: float) -> Timing:
    """It arrives at 0 s."""
    stairway = inputs.timer.stairway(path)
    least_s = zip(stairway.stands, least_stands_s(inputs.timer, row, stairway), strict=True)
    timing = stairway.timing([stand_s if stand.visit == path.main else s for stand, s in least_s])
    return timing.shifted(-(timing.arrival_s or 0.0))


def _stays(timing: Timing) -> list[BlockingTime]:
    """With one leg up to the turnround and one after it."""
    last = timing.stairway.arrivals[timing.stairway.main or 0].leg
    return [
        time._replace(start_leg=int(time.start_leg > last), end_leg=int(time.end_leg > last))
        for time in shifted(timing.stairway.blocking_times, timing.shifts_s)
    ]


def _planned_per_hour(inputs: Inputs, row: TrafficRow, settings: TerminusSettings) -> float:
    alone = replace(row, dwell_min=settings.turnaround_min)
    freedom = replace(inputs.settings.get(PlanSettings), wrong_line=False)
    own = dataclasses.replace(inputs, traffic=(alone,)).using(inputs.derived)
    return capacity_of(own.with_section(freedom)).trains_per_hour


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` is a `Playback` of the stream."""
    require_tracks(inputs)
    settings, times = inputs.settings.get(TerminusSettings), inputs.settings.get(TimingSettings)
    budget, row, net = Budget(settings.time_limit_s), stream_row(inputs), inputs.derived.net
    progress(0.0, "Finding the minimum headway")
    ways, complete, warnings = _paths(inputs, row)
    sections = inputs.derived.sections
    passing = [_timing(inputs, row, way, 0.0) for way in ways]
    stands = [sections.of[segment_of(way.track.steps[0])] for way in ways if way.track]
    streams = Streams([_stays(timing) for timing in passing], stands, budget)
    turnaround_s = 60 * settings.turnaround_min
    exact = streams.least(turnaround_s, True, 0.2)
    found = streams.least(turnaround_s, False, 0.6)
    curve = _curve(streams, turnaround_s, found, exact, progress)
    found = next(free for at_s, free, _ in curve if at_s == turnaround_s)
    proved = found.least_s == found.headway_s

    shown: list[Shown] = []
    highlights, rows = {}, []
    count = max(2 * len(found.pattern), 6)
    lead_s = -min(timing.start_s for timing in passing)
    for number, way in enumerate(islice(cycle(found.pattern), count)):
        path, name = ways[way], f"Train {number + 1}"
        arrival_s = 60 * ceil(lead_s / 60) + number * found.headway_s
        timing = _timing(inputs, row, path, found.turnaround_s).shifted(arrival_s)
        shown.append(Shown(name, path, timing, timing.blocking_times, number % 2, name))
        highlights[name] = path_highlight(net, path, name)
        if number < len(found.pattern) and path.track:
            routes = ", ".join(stage.name for stage in path.stages)
            rows.append((name, path.track.name, timing.arrival_s, timing.departure_s, routes))
    train = ways[0].train
    playback = Playback(
        [Journey(name, train.length_m, timing) for name, _, timing, *_ in shown], sections
    )
    legend = [Category("", "accent"), Category("", "good")]
    columns = [
        Column("Train"),
        Column("Track"),
        Column("Arrival", "clock", 1),
        Column("Departure", "clock", 1),
        Column("Routes"),
    ]
    if turnaround_s < times.reversal_s and any(way.reversals for way in ways):
        warnings.append(
            Caveat(
                f"The turnround is under the {times.reversal_s:g} s that are set for changing "
                "ends.",
                "Lengthen it, unless a second driver stands ready.",
            )
        )
    tracks = sorted({way.track.name for way in ways if way.track}, key=natural_key)
    notes = [
        f"{train.name or 'Like'} trains of {train.length_m:g} m on {tracks_text(tracks)}. They "
        "arrive evenly, stand equally long, and never wait at a signal. There is no buffer time."
    ]
    if not proved:
        notes.append(
            f"Not proved within the time limit: the headway is at least {found.least_s} s."
        )
    if not all(point.least_s == point.headway_s for _, *points in curve for point in points):
        notes.append("The chart shows headways that work. Not all are proved to be the least.")
    if not complete:
        notes.append(f"Only {counted(len(ways), 'path')} were tried, and the layout has more.")
    limit = (
        streams.limit(found.headway_s - 1, turnaround_s) if proved and found.headway_s > 1 else None
    )
    progress(0.9, "Finding the plan's capacity")
    planned = _planned_per_hour(inputs, row, settings)
    figures = [
        Figure(
            "headway_s",
            "Minimum headway",
            found.headway_s,
            "s",
            0,
            "low",
            proved,
            "From one arrival to the next",
        ),
        Figure(
            "trains_per_hour",
            "Capacity",
            3600 / found.headway_s,
            "trains/h",
            1,
            "high",
            proved,
            "With even arrivals, and no train waiting at a signal",
        ),
        Figure(
            "plan_trains_per_hour",
            "Capacity with waiting",
            planned,
            "trains/h",
            1,
            hint="That of the operating plan, in which trains may arrive unevenly and wait",
        ),
        Figure(
            "stand_min",
            "Turnround taken",
            found.turnaround_s / 60,
            "min",
            2,
            hint="Longer than the turnround where that lets arrivals and departures pass",
        ),
        Figure(
            "exact_headway_s",
            "With the least turnround",
            exact.headway_s,
            "s",
            proved=exact.least_s == exact.headway_s,
            hint="The minimum headway if trains leave as soon as the turnround is over",
        ),
        Figure(
            "limited_by", "Limited by", limit, hint="What rules out a headway one second shorter"
        ),
        Figure(
            "optimal",
            "Proved optimal",
            proved,
            hint="No shorter headway works, over the paths tried",
        ),
    ]
    return Result(
        f"Terminus: {row.origin} to {row.destination}, turnround {settings.turnaround_min:g} min",
        figures,
        headline=f"If trains arrive evenly and never wait, one can turn every {found.headway_s} s: "
        f"{3600 / found.headway_s:.1f} an hour. An operating plan, which may hold them at signals, "
        f"turns {planned:.1f}.",
        tables=[Table("Repeating pattern", columns, rows, [str(r[0]) for r in rows])],
        charts=[
            _chart(curve, turnaround_s, found),
            *occupation_chart(inputs.derived, shown, legend),
            blocking_chart(inputs.derived, shown, legend),
        ],
        overlays=[playback.at(net, playback.busiest_s)],
        highlights=highlights,
        warnings=[*warnings, *inputs.warnings()],
        notes=notes,
        data={
            "least_possible_s": found.least_s,
            "tracks": [r[1] for r in rows],
            "curve": [
                {
                    "turnaround_min": at_s / 60,
                    "headway_s": free.headway_s,
                    "exact_headway_s": fixed.headway_s,
                }
                for at_s, free, fixed in curve
            ],
        },
        extra=playback,
    )


_Curve = Sequence[tuple[float, Stream, Stream]]
"""For each turnaround: the stream that may stand longer, and the one that may not."""


def _curve(
    streams: Streams, turnaround_s: float, found: Stream, exact: Stream, progress: Progress
) -> _Curve:
    step_s = 30 * max(1, ceil(2 * turnaround_s / _CHART_POINTS / 30))
    times_s = sorted({turnaround_s, *(step_s * (n + 1.0) for n in range(_CHART_POINTS))})
    points: list[tuple[float, Stream, Stream]] = []
    least_s = 1
    for number, at_s in enumerate(times_s):
        progress(0.3 + 0.7 * number / len(times_s), "Charting other turnrounds")
        share = 0.5 / (len(times_s) - number)
        free, fixed = found, exact
        if at_s != turnaround_s:
            if (streams.budget.work <= 0 or streams.budget.cut_by_clock) and number % 8:
                continue
            free = streams.least(at_s, False, share, least_s)
            fixed = streams.least(at_s, True, share, free.least_s)
        least_s = free.least_s
        points.append((at_s, free, fixed))
    # What works for a longer turnaround works for this one, which a search cut short can miss.
    best = points[-1][1]
    for number, (at_s, free, fixed) in reversed(list(enumerate(points))):
        best = min(free, fixed, best, key=lambda stream: stream.headway_s)
        points[number] = (at_s, dataclasses.replace(best, least_s=free.least_s), fixed)
    return points


def _chart(curve: _Curve, turnaround_s: float, found: Stream) -> Chart:
    legend = [
        Category("With a longer turnround where it helps", "accent"),
        Category("With the least turnround", "warning"),
    ]
    lines = [
        Curve([(at_s / 60, fixed.headway_s) for at_s, _, fixed in curve], 1, dashed=True),
        Curve([(at_s / 60, free.headway_s) for at_s, free, _ in curve], 0, emphasised=True),
    ]
    dot = Dot((turnaround_s / 60, found.headway_s), 0, f"{found.headway_s} s", emphasised=True)
    axes = Axis("Turnround", "min"), Axis("Minimum headway", "s")
    return Chart("Headway against turnround", *axes, legend, curves=lines, dots=[dot])
