"""The platforming analysis as a result."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from railcap_gui.analyses.caveats import require_tracks, require_traffic, timed_run_warnings
from railcap_gui.analyses.platforming import network, periods, pictures, timetable
from railcap_gui.analyses.platforming.candidates import Candidates
from railcap_gui.analyses.platforming.linking import linked, loose_links, unlinked
from railcap_gui.analyses.platforming.listings import (
    assignment,
    digits_of,
    in_order,
    plain_cells,
    plan_table,
    score_data,
    score_table,
)
from railcap_gui.analyses.platforming.placements import Assignment, Placement
from railcap_gui.analyses.platforming.scores import Scorer
from railcap_gui.analyses.platforming.settings import Model, PlatformingSettings, TrainChoice
from railcap_gui.analyses.platforming.solved import Solved, refusal_of
from railcap_gui.analyses.playback import Journey, Playback
from railcap_gui.analyses.result import Column, Figure, Overlay, Result, Scale, Table
from railcap_gui.caveat import Caveat, Weight
from railcap_gui.errors import InputError
from railcap_gui.operations.budget import Budget
from railcap_gui.progress import Progress, no_progress
from railcap_gui.tracknet.stations import room_m
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.midnight import overnight_notes
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import class_named
from railcap_gui.wording import counted, listed

MAX_TRAINS = 3000
_ASSUMPTIONS = {
    "periods": "Each track takes one train in a period. Conflicts in the throats do not count.",
    "network": "Trains of one time frame share no track, from entry to exit. Times play no part.",
    "timetable": "A shift moves all of a train's times, and those of trains linked to it.",
}


@dataclass(frozen=True, slots=True)
class Board:
    """What the panel needs beside the result."""

    tracks: list[str]
    """The rows of the chart, and the columns of the score table after the first."""
    rows: dict[str, str]
    """For each train, the name of its row."""
    cells: dict[str, dict[str, tuple[float | None, str]]]
    """For each row and train, the points and reason of each track before the user's choices."""
    steps: list[tuple[str, float, Overlay]]
    """The periods or frames that have trains: name, place on the chart, and picture."""
    playback: Playback | None


def model_for(settings: PlatformingSettings, traffic: Sequence[TrafficRow]) -> Model:
    """It depends on the traffic alone, so that every alternative gets the same."""
    if settings.model != "automatic":
        return settings.model
    if all(row.timetabled for row in traffic if row.trains):
        return "timetable"
    return "network" if any(row.trains > 1 for row in traffic) else "periods"


def headline(inputs: Inputs, time_limit_s: float = 0.2) -> Result:
    """The figures alone, for callers that try hundreds of layouts. Raises InputError like `run`.

    Rank by `unplaced_trains`, then by `score`; `data["unplaced"]` names the trains. Figures that
    are `proved` are the ones that `run` gives.
    """
    return _figures_only(solve(inputs, time_limit_s))


def run(inputs: Inputs, progress: Progress = no_progress) -> Result:
    """`Result.extra` is a `Board`."""
    limit_s = inputs.settings.get(PlatformingSettings).time_limit_s
    return _whole(solve(inputs, limit_s, progress, _whole))


def solve(
    inputs: Inputs,
    time_limit_s: float,
    progress: Progress = no_progress,
    show: Callable[[Solved], Result] | None = None,
) -> Solved:
    settings, budget = inputs.settings.get(PlatformingSettings), Budget(time_limit_s)
    require_tracks(inputs)
    count = require_traffic(inputs)
    if count > MAX_TRAINS:
        raise InputError(f"platforming takes up to {MAX_TRAINS:,} trains, and there are {count:,}")
    model = model_for(settings, inputs.timetable.rows)
    if model == "timetable" and not any(row.timetabled for row in inputs.traffic):
        raise InputError("the timetable model needs trains with an arrival or a departure")
    progress(0.0, "Scoring the tracks")
    scorer = Scorer(inputs, settings)
    trains = scorer.trains()
    usable = [train for train in trains if not refusal_of(train, model)]
    units = linked(inputs, usable, settings, model == "timetable")
    usable = [unit for unit in units if unit.suits.options]
    apart = [(unit, unit.suits.refusal) for unit in units if not unit.suits.options]
    solved = Solved(inputs, model, scorer, trains, Assignment([]))

    def whole(plan: Assignment) -> Solved:
        return replace(solved, plan=unlinked(replace(plan, left_out=plan.left_out + apart), trains))

    if not usable:
        return whole(solved.plan)
    if model == "periods":
        plan = periods.solve(
            usable, settings, [*(t for t in trains if refusal_of(t, model)), *units]
        )
    elif model == "network":
        plan = network.solve(usable, settings.period_penalty, budget, progress)
    else:
        candidates = Candidates(usable, settings, inputs, progress)
        partial = (lambda so_far: show(whole(so_far))) if show else None
        plan = timetable.solve(candidates, budget, progress, partial)
    return replace(whole(plan), cut_by_clock=budget.cut_by_clock and not plan.proved)


def _would_not_fit(placement: Placement, inputs: Inputs) -> bool:
    """Whether it only has its points because a row that does not say is taken not to stop."""
    row, train, track = (
        placement.train.row,
        placement.option.path.train,
        placement.option.path.track,
    )
    known = row.train_class and class_named(row.train_class, inputs.classes)
    if train.stops or row.stops is not None or known:
        return False
    if track is None:
        return True
    platform_m = track.stop.platform_m
    return train.length_m > min(room_m(track), inf if platform_m is None else platform_m)


def _figures_only(solved: Solved) -> Result:
    plan, unplaced = solved.plan, solved.unplaced
    # Where all that can be placed are, no better plan places more.
    counted_out = plan.proved or not plan.left_out
    figures = [
        Figure(
            "score",
            "Score",
            plan.score,
            "points",
            digits_of(plan.score),
            "high",
            plan.proved,
            "The points of the trains that are placed, less penalties",
        ),
        Figure(
            "feasible",
            "All trains fit",
            not unplaced,
            proved=counted_out or bool(solved.refused),
            hint="Each has a track, and no two are in each other's way",
        ),
        Figure(
            "unplaced_trains",
            "Trains left out",
            len(unplaced),
            better="low",
            proved=counted_out,
            hint="They have no track, or no path to it",
        ),
        Figure(
            "placed_trains",
            "Trains placed",
            len(plan.placed),
            proved=counted_out,
            hint="They have a track",
        ),
        Figure(
            "model",
            "Model",
            solved.model,
            hint="Timetable, network or periods, to suit the traffic",
        ),
        Figure("optimal", "Proved optimal", plan.proved, hint="No plan scores more"),
    ]
    if solved.model == "network":
        figures.append(
            Figure(
                "frames",
                "Time frames",
                len(plan.slots),
                proved=plan.proved,
                hint="Sets of trains that use the station together",
            )
        )
    elif solved.model == "periods":
        figures.append(
            Figure(
                "moved_trains",
                "Trains before or after",
                _moved(plan),
                hint="They are not in their planned period",
            )
        )
        figures.append(
            Figure(
                "meetings",
                "Meetings",
                len(plan.slots) // 3,
                hint="Sets of trains that are planned to be there together",
            )
        )
    else:
        shifts = [abs(p.shift_s) for p in plan.placed if p.shift_s]
        figures.append(
            Figure(
                "moved_trains",
                "Trains shifted",
                len(shifts),
                hint="They run earlier or later than stated",
            )
        )
        figures.append(
            Figure(
                "shift_min",
                "Total shift",
                sum(shifts) / 60,
                "min",
                1,
                hint="Earlier and later, added up",
            )
        )
    if plan.bound is not None:
        hint = "The best plan scores no more than this"
        figures.insert(
            4, Figure("bound", "Bound", plan.bound, "points", digits_of(plan.bound), hint=hint)
        )
    counts = Counter(train.index for train, _ in solved.refused)
    refused = {
        t.row_name if counts[t.index] == t.row.trains else t.name: why for t, why in solved.refused
    }
    warnings = loose_links(solved.inputs, solved.trains)
    if names := [train.name for train, _ in plan.left_out]:
        warnings.append(
            Caveat(
                f"No room for {listed(names, 3)}.", "The table “Left out” says what is in the way."
            )
        )
    if names := list(
        dict.fromkeys(p.train.row_name for p in plan.placed if _would_not_fit(p, solved.inputs))
    ):
        warnings.append(
            Caveat(
                f"Taken not to stop, for want of a known class: {listed(names, 3)}. Stopping would "
                "need more track or platform.",
                'If they stop, set their "stops" to yes.',
                Weight.DECISIVE,
            )
        )
    if solved.model == "timetable":
        warnings += timed_run_warnings(solved.inputs)
    elif _has_times(solved) and solved.scorer.settings.model == "automatic":
        matter = "Some rows have no times, so the times of the others are not kept either."
        remedy = "Give every row a time, or see the operating plan for whether they fit."
        warnings.append(Caveat(matter, remedy, Weight.DECISIVE))
    return Result(
        f"Platforming: {solved.model} model",
        figures,
        headline=_headline(solved),
        not_carried=list(refused.items()),
        warnings=[*warnings, *solved.inputs.warnings()],
        notes=_notes(solved),
        data={
            "bound": plan.score if plan.proved else plan.bound,
            "assignments": [
                assignment(placement, plan, solved.model) for placement in in_order(solved)
            ],
            "unplaced": [{"train": train.name, "reason": why} for train, why in unplaced],
        },
    )


def _headline(solved: Solved) -> str:
    placed, lost = solved.plan.placed, [train.name for train, _ in solved.unplaced]
    if lost:
        count = len(placed) + len(lost)
        return f"{len(placed)} of {count} trains get a track, but not {listed(lost, 3)}."
    tracks = counted(len({one.option.track for one in placed} - {""}), "station track")
    shifted = sum(bool(one.shift_s) for one in placed)
    text = f"Every train gets a track: {counted(len(placed), 'train')} on {tracks}"
    text += f", with {shifted} shifted in time" * bool(shifted)
    moved = _moved(solved.plan) if solved.model == "periods" else 0
    text += f", with {moved} before or after the planned period" * bool(moved)
    return (
        text + ", if times play no part" * (solved.model == "network" and _has_times(solved)) + "."
    )


def _moved(plan: Assignment) -> int:
    """In the periods model, the trains before or after their planned period."""
    return sum(placement.slot % 3 != 1 for placement in plan.placed)


def _has_times(solved: Solved) -> bool:
    return any(row.timetabled for row in solved.inputs.traffic if row.trains)


def _notes(solved: Solved) -> list[str]:
    settings, plan = solved.scorer.settings, solved.plan
    notes = [_ASSUMPTIONS[solved.model]]
    if settings.model == "automatic":
        cause = {
            "timetable": "every row has a time",
            "network": "the traffic has flows of several trains",
            "periods": "the traffic is single trains, not all with times",
        }
        notes.insert(0, f"The {solved.model} model was chosen because {cause[solved.model]}.")
    if solved.model != "network":
        notes += overnight_notes(solved.inputs.traffic)
    if not plan.proved:
        notes.append("This is the best plan found within the time limit. It is not proved optimal.")
    if solved.cut_by_clock:
        notes.append("The clock cut the search short, so another run may differ.")
    if solved.model != "periods" and not all(train.suits.complete for train in solved.trains):
        notes.append(
            f"Only {counted(settings.ways_per_track, 'path')} over each track were tried, and the "
            "layout has more. Proofs and bounds hold for those paths."
        )
    used = (placement.option.path for placement in plan.placed)
    unknown = {
        w.track.name for w in used if w.track and w.train.stops and w.track.stop.platform_m is None
    }
    if unknown:
        notes.append(
            f"{counted(len(unknown), 'platform')} of unknown length counted as long enough."
        )
    return notes


def _whole(solved: Solved) -> Result:
    plan, scorer, net = solved.plan, solved.scorer, solved.inputs.derived.net
    tracks = scorer.tracks_for(
        {scorer.suitability(train.row, TrainChoice("")) for train in solved.trains}
    )
    highlights = pictures.train_highlights(net, plan.placed)
    for placement in plan.placed:  # A flow's row in the score table lights its first train.
        highlights.setdefault(placement.train.row_name, highlights[placement.train.name])
    by_slot: dict[int, list[Placement]] = {}
    for placement in sorted(plan.placed, key=lambda p: p.slot) if plan.slots else ():
        by_slot.setdefault(placement.slot, []).append(placement)
    steps = {
        slot: (
            plan.slots[slot],
            slot + 0.5,
            pictures.slot_overlay(net, "Trains", plan.slots[slot], placed),
        )
        for slot, placed in by_slot.items()
    }
    playback = None
    overlays: list[Overlay] = []
    if journeys := [
        Journey(p.train.name, p.option.path.train.length_m, p.timing)
        for p in plan.placed
        if p.timing
    ]:
        playback = Playback(journeys, solved.inputs.derived.sections)
        overlays.append(playback.at(net, playback.busiest_s))
    elif by_slot:
        fullest = max(
            by_slot, key=lambda slot: (len(by_slot[slot]), steps[slot][0].endswith("planned"))
        )
        overlays.append(steps[fullest][2])
    use = Counter(placement.option.track for placement in plan.placed)
    scale = Scale("Trains", 0, max(use.values(), default=1))
    overlays.append(pictures.use_overlay(net, "Trains per track", scale, dict(use), tracks))
    unplaced = [(train.name, why) for train, why in solved.unplaced]
    scores = score_table(solved, tracks)
    result = _figures_only(solved)
    return replace(
        result,
        tables=[
            plan_table(solved),
            Table(
                "Left out", [Column("Train"), Column("Reason")], unplaced, [n for n, _ in unplaced]
            ),
            scores,
        ],
        charts=[pictures.occupation_chart(plan, tracks, solved.model == "timetable")],
        overlays=overlays,
        highlights=highlights,
        data={**result.data, "scores": score_data(scores)},
        extra=Board(
            [track.name for track in tracks],
            {train.name: train.row_name for train in solved.trains},
            plain_cells(solved),
            list(steps.values()),
            playback,
        ),
    )
