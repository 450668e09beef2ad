"""The least headway at which a terminus turns a repeating stream, as a result."""

import dataclasses
from collections.abc import Sequence
from itertools import cycle, islice
from math import ceil

from msgspec.structs import replace

from railcap_gui.analyses.base import Inputs
from railcap_gui.analyses.platforming.holds import Sections
from railcap_gui.analyses.platforming.playback import Journey, Playback
from railcap_gui.analyses.platforming.scores import RUNS_PAST, Scorer, tracks_text
from railcap_gui.analyses.platforming.settings import PlatformingSettings, TrainChoice
from railcap_gui.analyses.platforming.summary import require_tracks
from railcap_gui.analyses.platforming.ways import Way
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
from railcap_gui.analyses.scheduling import pictures
from railcap_gui.analyses.scheduling.settings import TerminusSettings
from railcap_gui.analyses.scheduling.stream import MOST_WAYS, Stream, Streams
from railcap_gui.analyses.strokes import path_highlight
from railcap_gui.errors import InputError
from railcap_gui.operations.budget import Budget
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.blocking import Timer, TimingSettings
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import class_named
from railcap_gui.wording import counted

_WAYS_PER_TRACK = 6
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


def _ways(inputs: Inputs, row: TrafficRow) -> tuple[Scorer, list[Way], bool, list[str]]:
    """Also whether those are all, and warnings. Shunting is the last resort."""
    for shunting in (False, True):
        scorer = Scorer(
            inputs, PlatformingSettings(shunting=shunting, ways_per_track=_WAYS_PER_TRACK)
        )
        suits = scorer.suitability(row, TrainChoice(""))
        if suits.options:
            break
    else:
        cause = suits.refusal
        for of_a_table in ('in column "from", ', 'in column "to", ', RUNS_PAST):
            cause = cause.replace(of_a_table, "")
        raise InputError(cause)
    warnings = []
    ways = [o.way for o in suits.options if o.way.path.origin.kind in ("boundary", "signal")]
    if not ways:
        raise InputError(f'the trains must come in at a boundary or signal, and not "{row.origin}"')

    def lack(way: Way) -> tuple[int, bool, bool]:
        platform_m = way.track.stop.platform_m if way.track else 0
        return way.path.irregular, platform_m == 0, (platform_m or 1e9) < way.train.length_m

    least = min(map(lack, ways))
    unused = {way.track.name for way in ways if way.track}
    ways = [way for way in ways if lack(way) == least]
    if unused := unused - {way.track.name for way in ways if way.track}:
        names = tracks_text(sorted(unused, key=natural_key))
        warnings.append(f"Not used, for a short platform or an irregular line track: {names}.")
    if any(least[1:]):
        warnings.append("No track that the train can use has a platform as long as it.")
    if shunting:
        warnings.append("The trains cannot turn at a platform, so they are shunted.")
    if not any(way.path.reversals for way in ways):
        warnings.append("These trains do not reverse: they stop and run on.")
    # Where there are too many, every track keeps its best.
    ranks = {way: sum(other.track is way.track for other in ways[:i]) for i, way in enumerate(ways)}
    ways.sort(key=ranks.__getitem__)
    return scorer, ways[:MOST_WAYS], suits.complete and len(ways) <= MOST_WAYS, warnings


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` is a `Playback` of the stream."""
    require_tracks(inputs)
    settings, times = inputs.settings.get(TerminusSettings), inputs.settings.get(TimingSettings)
    budget, row, net = Budget(settings.time_limit_s), stream_row(inputs), inputs.derived.net
    progress(0.0, "Finding the least headway")
    scorer, ways, complete, warnings = _ways(inputs, row)
    timer, sections = Timer(inputs.derived, times), Sections(inputs.derived)
    movements = [way.movement(0, row) for way in ways]
    stands = [sections.of[segment_of(way.track.steps[0])] for way in ways if way.track]
    streams = Streams([sections.stays(timer, m) for m in movements], stands, budget)
    turnaround_s = 60 * settings.turnaround_min
    exact = streams.least(turnaround_s, True, 0.2)
    found = streams.least(turnaround_s, False, 0.6)
    curve = _curve(streams, turnaround_s, found, exact, progress)
    found = next(free for at_s, free, _ in curve if at_s == turnaround_s)
    proved = found.least_s == found.headway_s

    shown: list[pictures.Shown] = []
    highlights, rows = {}, []
    count = max(2 * len(found.pattern), 6)
    lead_s = -min(t.start_s - (t.arrival_s or 0) for t in (timer.timing(m) for m in movements))
    for number, way in enumerate(islice(cycle(found.pattern), count)):
        movement, name = movements[way], f"Train {number + 1}"
        timing = timer.timing(movement, found.turnaround_s)
        arrival_s = 60 * ceil(lead_s / 60) + number * found.headway_s
        timing = timing.shifted(arrival_s - (timing.arrival_s or 0.0))
        shown.append((name, movement.track, timing, number % 2, name))
        highlights[name] = path_highlight(net, movement.path, name)
        if number < len(found.pattern) and movement.track:
            routes = ", ".join(stage.name for stage in movement.stages)
            rows.append((name, movement.track.name, timing.arrival_s, timing.departure_s, routes))
    train = ways[0].train
    playback = Playback([Journey(name, train.length_m, timing) for name, _, timing, *_ in shown])
    legend = [Category("", "accent"), Category("", "good")]
    columns = [
        Column("Train"),
        Column("Track"),
        Column("Arrival", "clock", 1),
        Column("Departure", "clock", 1),
        Column("Routes"),
    ]
    if turnaround_s < times.reversal_s and any(way.path.reversals for way in ways):
        warnings.append(
            f"The turnaround is under the {times.reversal_s:g} s that are set for changing ends."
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
        notes.append(f"Only {counted(len(ways), 'way')} were tried, and the layout has more.")
    limit = (
        streams.limit(found.headway_s - 1, turnaround_s) if proved and found.headway_s > 1 else None
    )
    figures = [
        Figure("headway_s", "Least headway", found.headway_s, "s", 0, "low", proved),
        Figure(
            "trains_per_hour", "Capacity", 3600 / found.headway_s, "trains/h", 1, "high", proved
        ),
        Figure(
            "stand_min",
            "Trains stand for",
            found.turnaround_s / 60,
            "min",
            2,
            hint="Longer than the turnaround where that lets arrivals and departures pass",
        ),
        Figure(
            "exact_headway_s",
            "With no longer stand",
            exact.headway_s,
            "s",
            proved=exact.least_s == exact.headway_s,
            hint="The least headway if trains leave as soon as the turnaround is over",
        ),
        Figure(
            "limited_by", "Limited by", limit, hint="What rules out a headway one second shorter"
        ),
        Figure("optimal", "Proved optimal", proved),
    ]
    return Result(
        f"Terminus: {row.origin} to {row.destination}, turnaround {settings.turnaround_min:g} min",
        figures,
        tables=[Table("Repeating pattern", columns, rows, [str(r[0]) for r in rows])],
        charts=[
            _chart(curve, turnaround_s, found),
            *pictures.occupation_chart(scorer.stations, shown, legend),
            pictures.blocking_chart(sections, shown, legend),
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
        progress(0.3 + 0.7 * number / len(times_s), "Charting other turnarounds")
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
        Category("Standing longer where it helps", "accent"),
        Category("Standing no longer", "warning"),
    ]
    lines = [
        Curve([(at_s / 60, fixed.headway_s) for at_s, _, fixed in curve], 1, dashed=True),
        Curve([(at_s / 60, free.headway_s) for at_s, free, _ in curve], 0, emphasised=True),
    ]
    dot = Dot((turnaround_s / 60, found.headway_s), 0, f"{found.headway_s} s", emphasised=True)
    axes = Axis("Turnaround", "min"), Axis("Least headway", "s")
    return Chart("Headway against turnaround", *axes, legend, curves=lines, dots=[dot])
