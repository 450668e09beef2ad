"""A plan and its scores as tables, and as data for the command line."""

from collections.abc import Sequence
from typing import Any

from railcap_gui.analyses.platforming.placements import Assignment, Placement
from railcap_gui.analyses.platforming.scores import NO_TRACK
from railcap_gui.analyses.platforming.settings import Model, TrainChoice
from railcap_gui.analyses.platforming.solved import Solved
from railcap_gui.analyses.result import Column, Table, Value
from railcap_gui.tracknet.topology import StationTrack

SCORES = "Scores"


def digits_of(points: float) -> int:
    return 0 if float(points).is_integer() else 2


def in_order(solved: Solved) -> list[Placement]:
    """The network model's order is its result. The others keep that of the traffic."""
    if solved.model == "network":
        return solved.plan.placed
    order = {train: number for number, train in enumerate(solved.trains)}
    return sorted(solved.plan.placed, key=lambda placement: order[placement.train])


def assignment(placement: Placement, plan: Assignment, model: Model) -> dict[str, Any]:
    path = placement.option.path
    found: dict[str, Any] = {
        "train": placement.train.name,
        "track": placement.option.track or None,
        "points": round(placement.points, 2),
        "from": path.origin.name,
        "to": path.destination.name,
    }
    if model == "periods":
        meeting, period = divmod(placement.slot, 3)
        return found | {"meeting": meeting + 1, "period": period - 1}
    found["routes"] = [stage.name for stage in placement.option.path.stages]
    if timing := placement.timing:
        times = {"arrival_s": timing.arrival_s, "departure_s": timing.departure_s}
        rounded = {key: None if t is None else round(t, 3) for key, t in times.items()}
        return found | {"shift_s": placement.shift_s} | rounded
    return found | {"frame": placement.slot + 1}


def plain_cells(solved: Solved) -> dict[str, dict[str, tuple[float | None, str]]]:
    found = {}
    for train in solved.trains:
        if train.row_name not in found:
            cells = solved.scorer.suitability(train.row, TrainChoice("")).cells
            found[train.row_name] = {
                name: (cell.points, cell.reason) for name, cell in cells.items()
            }
        found[train.name] = found[train.row_name]
    return found


def plan_table(solved: Solved) -> Table:
    plan, timed = solved.plan, solved.model == "timetable"
    when = [Column("Period" if solved.model == "periods" else "Time frame")]
    if timed:
        when = [
            Column("Arrival", "clock", 1),
            Column("Departure", "clock", 1),
            Column("Shift", "min", 1),
        ]
    columns = [Column("Train"), Column("Track"), *when]
    columns += [Column("Points", "", max((digits_of(p.points) for p in plan.placed), default=0))]
    columns += [Column("From"), Column("To")]
    rows: list[Sequence[Value]] = []
    hints = {}
    for placement in in_order(solved):
        train, timing, way = placement.train, placement.timing, placement.option.path
        times: list[Value] = [plan.slots[placement.slot]] if not timing else []
        if timing:
            times = [timing.arrival_s, timing.departure_s, placement.shift_s / 60]
        cell = train.suits.cells[placement.option.track]
        hint = f"{cell.points:g} for the track: {cell.reason}"
        if other_way := (cell.points or 0) - placement.option.points:
            hint += f"; less {other_way:g} for another path to it"
        if placement.penalty:
            cause = {
                "periods": "its period",
                "network": "a new time frame",
                "timetable": "its shift",
            }
            hint += f"; less {placement.penalty:g} for {cause[solved.model]}"
        hints[len(rows), 2 + len(when)] = hint
        hints[len(rows), 1] = ", ".join(stage.name for stage in way.stages)
        ends = (way.origin.name, way.destination.name)
        rows.append((train.name, placement.option.track or None, *times, placement.points, *ends))
    return Table("Plan", columns, rows, [str(row[0]) for row in rows], hints)


def score_table(solved: Solved, tracks: Sequence[StationTrack]) -> Table:
    """A row for each row of the traffic, and for each train of a flow with choices of its own."""
    own = {choice.train for choice in solved.scorer.settings.choices}
    shown = {train.name if train.name in own else train.row_name: train for train in solved.trains}
    names = [track.name for track in tracks]
    names += [NO_TRACK] * any(NO_TRACK in train.suits.cells for train in solved.trains)
    rows: list[Sequence[Value]] = []
    hints = {}
    for label, train in shown.items():
        cells = [train.suits.cells.get(name) for name in names]
        for column, cell in enumerate(cells, 1):
            hints[len(rows), column] = cell.reason if cell else "it needs a station track"
        rows.append((label, *(cell.points if cell else None for cell in cells)))
    digits = max((digits_of(v) for row in rows for v in row if isinstance(v, float)), default=0)
    columns = [Column("Train"), *(Column(name or "past", "", digits) for name in names)]
    return Table(SCORES, columns, rows, list(shown), hints, detail=True)


def score_data(table: Table) -> list[dict[str, Value]]:
    return [
        {"train": row[0], "track": column.label, "points": row[i], "reason": table.hints[number, i]}
        for number, row in enumerate(table.rows)
        for i, column in enumerate(table.columns)
        if i
    ]
