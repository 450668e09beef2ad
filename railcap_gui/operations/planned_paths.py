"""The paths that the plan gives each row, for the methods that cannot choose any themselves."""

from collections import Counter
from dataclasses import replace

from msgspec.structs import replace as changed

from railcap_gui.operations.drafting import MOST_TRAINS
from railcap_gui.operations.planning import capacity_of, has_choice, operating_plan
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.movements import Movement
from railcap_gui.traffic.train_paths import TrainPath


def planned_movements(inputs: Inputs) -> list[Movement]:
    """The rows that are carried. One whose trains take several paths is split, and keeps its index.

    Services take the paths of the plan at capacity, since light traffic leaves track idle. A stated
    track is kept, and so is the usual path of a row that states its duration.
    """
    rows = list(inputs.movements.carried)
    is_open = any(movement.row.duration_min is None for movement in inputs.running)
    if not is_open or sum(inputs.timetable.counts) > MOST_TRAINS or not has_choice(inputs):
        return rows
    timetabled = any(movement.row.timetabled for movement in inputs.running)
    plan = operating_plan(inputs) if timetabled else capacity_of(inputs).plan
    taken: dict[int, Counter[TrainPath]] = {}
    for train in plan.trains:
        path = train.member.movement.path if train.changed_track else train.path
        taken.setdefault(train.member.train.index, Counter())[path] += 1
    found = []
    for movement in rows:
        paths = taken.get(movement.index) if movement.row.duration_min is None else None
        shares = _shared_out(movement.row.trains, paths) if paths else {}
        found += [
            replace(movement, path=path, row=changed(movement.row, trains=count))
            for path, count in shares.items()
        ] or [movement]
    return found


def _shared_out(trains: int, taken: Counter[TrainPath]) -> dict[TrainPath, int]:
    """In whole trains, the largest remainders rounded up."""
    exact = {path: trains * count / taken.total() for path, count in taken.items()}
    whole = {path: int(share + 1e-9) for path, share in exact.items()}
    by_rest = sorted(exact, key=lambda path: whole[path] - exact[path])
    for path in by_rest[: trains - sum(whole.values())]:
        whole[path] += 1
    return {path: count for path, count in whole.items() if count}
