"""The margins as a result."""

from collections.abc import Sequence

from railcap_gui.analyses.caveats import nothing_carried
from railcap_gui.analyses.margins.moves import runs_of
from railcap_gui.analyses.margins.pairs import PlaceMargins, margins_at
from railcap_gui.analyses.result import Column, Result, Table, Value
from railcap_gui.errors import InputError
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.topology import StationTrack
from railcap_gui.traffic.inputs import Inputs

SAME_TRACK = "track"
NOTE = (
    "A margin is the least time from the first move to the second, with neither slowed and no "
    "buffer time. Each is timed as it stops at, leaves or passes its station track, or else at its "
    "first switch. Only the routes at that place count, and not the line beyond them."
)


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """For every switch area and station track. `Result.extra` has the `PlaceMargins` of each."""
    derived = inputs.derived
    return margins(inputs, [*derived.areas, *derived.stations.tracks], progress)


def margins(
    inputs: Inputs, places: Sequence[Area | StationTrack], progress: Progress = no_progress
) -> Result:
    if not inputs.timetable.running:
        raise InputError("margins are between the moves of the traffic, and there is none yet")
    if not inputs.running:
        raise nothing_carried(inputs)
    runs, sections, found = runs_of(inputs), inputs.derived.sections, []
    for number, place in enumerate(places):
        progress(number / len(places), place.name)
        if isinstance(place, Area):
            moves = [move for one in runs for move in one.through(place)]
            found.append(margins_at(place.name, False, moves, sections))
        else:
            moves = [move for one in runs for move in one.over(place)]
            found.append(margins_at(f"Track {place.name}", True, moves, sections))
    if not (found := [place for place in found if place.cells]):
        where = f"at {places[0].name}" if len(places) == 1 else "at any switch or station track"
        raise InputError(f"no move of the traffic can follow another {where}")
    table = _list(found)
    keys = "place", "first", "second", "kind", "margin_s", "margin_min", "section"
    return Result(
        "Margins",
        tables=[table, *map(matrix, found)],
        not_carried=inputs.not_carried(),
        warnings=inputs.warnings(),
        notes=[NOTE],
        data={"margins": [dict(zip(keys, row, strict=True)) for row in table.rows]},
        extra=found,
    )


def _list(places: Sequence[PlaceMargins]) -> Table:
    rows = [
        (
            place.name,
            margin.first.name,
            margin.second.name,
            place.kind(margin),
            round(margin.time_s, 1),
            margin.rounded_min,
            place.section_names[margin.section],
        )
        for place in places
        for margin in place.cells.values()
        if margin.time_s is not None
    ]
    columns = [*map(Column, ("Place", "First", "Second", "Kind"))]
    columns += [Column("Exact", "s", 1), Column("Rounded up", "min", 1), Column("They touch at")]
    return Table("Margins", columns, rows)


def matrix(place: PlaceMargins, exact: bool = False) -> Table:
    """A row for each first move, and a column for each second."""

    def value(row: int, column: int) -> Value:
        if (margin := place.cells.get((row, column))) is None:
            return ""
        if margin.time_s is None:
            return SAME_TRACK
        return round(margin.time_s, 1) if exact else margin.rounded_min

    columns = [Column(move.name, digits=1) for move in place.seconds]
    rows = [
        (move.name, *(value(row, column) for column in range(len(columns))))
        for row, move in enumerate(place.firsts)
    ]
    corner = Column("First ↓, second →", "s" if exact else "min")
    return Table(f"Margins, {place.name}", [corner, *columns], rows, detail=True)
