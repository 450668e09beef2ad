"""The junction analysis as a result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from railcap_gui.analyses.caveats import FIXED_PATHS
from railcap_gui.analyses.junction import charts, overlays
from railcap_gui.analyses.junction.areas import AreaLoad, area_loads, areas_table
from railcap_gui.analyses.junction.cycles import Cycles, find_cycles, potthoff
from railcap_gui.analyses.junction.problem import TICKS_PER_S, Problem, minutes, problem_of
from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.analyses.result import Column, Figure, Result, Table, Value
from railcap_gui.analyses.strokes import area_highlight
from railcap_gui.caveat import Caveat
from railcap_gui.operations.budget import Budget
from railcap_gui.operations.planned_paths import planned_movements
from railcap_gui.progress import Progress, no_progress
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.wording import counted, listed

_LARGEST_MATRIX = 250
_MAIN = ("tight_trains_per_hour", "trains_per_hour", "utilisation", "random_utilisation")


def headline(inputs: Inputs, time_limit_s: float = 0.2) -> Result:
    """The figures alone, for callers that try hundreds of layouts. Raises InputError like `run`.

    A figure that is `proved` is the one that `run` gives, with one exception: where intervals are
    not all 0, the group cycle depends on which of several equally good groupings was found. The
    tight cycle does not, so rank by `tight_trains_per_hour`.
    """
    budget = Budget(time_limit_s)
    return _figures_only(find_cycles(problem_of(inputs), budget))


def run(inputs: Inputs, progress: Progress = no_progress, pictures: bool = True) -> Result:
    """`Result.extra` holds the `Problem`, without its ways, for editing durations and intervals."""
    settings = inputs.settings.get(JunctionSettings)
    progress(0.0, "Finding the plan's paths")
    drawn = settings.conflict_table is None
    movements = planned_movements(inputs.with_period(settings.period_min)) if drawn else []
    loads = area_loads(inputs, movements) if drawn else []
    busiest = bool(loads) and not (settings.area or settings.whole_layout)
    problem = loads[0].problem if busiest else problem_of(inputs, movements)
    if busiest and len(loads) > 1:
        problem.notes.insert(0, f"This is the busiest of {len(loads)} switch areas.")
    budget = Budget(settings.time_limit_s)
    cycles = find_cycles(problem, budget, progress)
    place = overlays.meeting_place(inputs, cycles)
    tables = [_groups_table(cycles), _bottleneck_table(cycles), _flows_table(cycles)]
    tables += [areas_table(loads)] * bool(loads) + _random_order_tables(problem)
    if len(problem.flows) <= _LARGEST_MATRIX:
        tables.append(_headway_table(problem))
    result = replace(_figures_only(cycles), tables=tables, data=_data(cycles, place, loads))
    where = (
        f" They meet at {', '.join(place[:4])}{' and more' * (len(place) > 4)}." if place else ""
    )
    neck = f"The trains of the bottleneck take {minutes(cycles.bottleneck.time):.2f} min.{where}"
    result = replace(result, headline=_headline(cycles, place), notes=[neck, *result.notes])
    if not pictures:
        return result
    return replace(
        result,
        charts=[charts.group_gantt(cycles), charts.tight_gantt(cycles), charts.graph(cycles)],
        overlays=overlays.overlays(inputs, cycles),
        highlights={
            **overlays.highlights(inputs, cycles),
            **{p.area.name: area_highlight(inputs.derived, p.area) for p, _ in loads if p.area},
        },
        extra=replace(problem, flows=[replace(flow, way=None) for flow in problem.flows]),
    )


def _headline(cycles: Cycles, place: Sequence[str]) -> str:
    problem, tight_min = cycles.problem, minutes(cycles.tight.cycle)
    where = "this switch area" if problem.area else "the junction"
    # The operating plan may do better, on other paths.
    opening = "Up to" if problem.settings.conflict_table else "On fixed paths, up to"
    limit = f", limited at {listed(place, 2)}" * bool(place)
    return (
        f"{opening} {60 * problem.trains / tight_min:.1f} trains an hour can pass {where}{limit}, "
        f"and its traffic takes {tight_min / problem.period_min:.0%} of the period."
    )


def _figures_only(cycles: Cycles) -> Result:
    problem = cycles.problem
    scope = problem.area.name if problem.area else "whole layout"
    unmet = [
        Caveat(f"Constraint not met: {text}: {reason}.", "Change or remove it.")
        for text, reason in cycles.unmet
    ]
    if minutes(cycles.tight.cycle) > problem.period_min and not problem.settings.conflict_table:
        unmet.append(FIXED_PATHS)
    return Result(
        f"Junction capacity: {'conflict table' if problem.settings.conflict_table else scope}",
        _figures(cycles),
        not_carried=problem.not_carried,
        warnings=[*unmet, *problem.warnings],
        notes=[*_status(cycles), *_below_the_best(cycles), *problem.notes],
    )


def _below_the_best(cycles: Cycles) -> list[str]:
    """Or random order would seem to do better than the best order."""
    below = potthoff(cycles.problem)[0].occupation_min < 0.99 * minutes(cycles.tight.cycle)
    return [
        "Potthoff's estimate averages over all routes. Here the load falls on a few of them, so it "
        "lies below what even the best order needs."
    ] * below


def _figures(cycles: Cycles) -> list[Figure]:
    problem, proved = cycles.problem, cycles.proved
    group_min, cycle_min = minutes(cycles.grouping.time), minutes(cycles.order.cycle)
    interval_min = minutes(cycles.order.cycle - cycles.grouping.time)
    tight_min, trains, period_min = minutes(cycles.tight.cycle), problem.trains, problem.period_min
    grouped = proved["groups"] and proved["group_time"]
    ordered, tight = grouped and proved["order"], proved["tight_cycle"]
    sets = potthoff(problem)
    random = sets[0]
    share = f"of the period of {period_min:g} min"
    found = [
        Figure(
            "trains_per_hour",
            "Capacity in groups",
            60 * trains / cycle_min,
            "trains/h",
            1,
            "high",
            ordered,
            "With this mix of trains, if they start together in groups",
        ),
        Figure(
            "tight_trains_per_hour",
            "Capacity",
            60 * trains / tight_min,
            "trains/h",
            1,
            "high",
            tight,
            "With this mix of trains in the best order, each starting as soon as it can",
        ),
        Figure(
            "optimal",
            "Proved optimal",
            all(proved.values()),
            hint="The groups, their order and the tight cycle",
        ),
        Figure(
            "cycle_min",
            "Group cycle",
            cycle_min,
            "min",
            2,
            "low",
            ordered,
            "Group time and intervals: every train runs once",
        ),
        Figure(
            "tight_cycle_min",
            "Tight cycle",
            tight_min,
            "min",
            2,
            "low",
            tight,
            "The shortest repeating schedule when trains need not start in groups",
        ),
        Figure(
            "utilisation",
            "Utilisation in groups",
            cycle_min / period_min,
            "%",
            0,
            "low",
            ordered,
            f"The group cycle as a share {share}",
        ),
        Figure(
            "group_count",
            "Groups",
            len(cycles.order.groups),
            proved=proved["groups"],
            hint="Sets of trains that start together",
        ),
        Figure(
            "group_time_min",
            "Group time",
            group_min,
            "min",
            2,
            proved=grouped,
            hint="The sum of each group's longest duration",
        ),
        Figure(
            "interval_time_min",
            "Intervals less overlaps",
            interval_min,
            "min",
            2,
            proved=ordered,
            hint="Between groups. Groups overlap where one can start on track already released",
        ),
        Figure(
            "trains_per_day",
            "Trains per day",
            int(1440 * trains / cycle_min + 1e-9),
            proved=ordered,
            hint="Repeating the group cycle for 24 hours",
        ),
        Figure(
            "trains", "Trains per cycle", trains, hint="Those of one period that cross the area"
        ),
        Figure(
            "locked_pairs",
            "Locked train pairs",
            sum(one.locked_pairs for one in sets),
            hint="Ordered pairs of trains that conflict, each train with itself included",
        ),
        Figure(
            "simultaneous_movements",
            "Trains at once",
            random.simultaneous,
            "",
            2,
            hint="Potthoff's m, the simultaneous movements: 1 over the weighted locking rate",
        ),
        Figure(
            "mean_blocking_min",
            "Mean blocking time",
            random.blocking_min,
            "min",
            2,
            hint="Potthoff's t: the mean headway of conflicting pairs, without buffer time",
        ),
        Figure(
            "random_occupation_min",
            "Random-order time",
            random.occupation_min,
            "min",
            2,
            hint="Potthoff's B = N t / m: the occupation when trains come in random order, for the "
            "fullest set of routes that interact",
        ),
        Figure(
            "random_utilisation",
            "Utilisation by Potthoff",
            random.occupation_min / period_min,
            "%",
            0,
            "low",
            hint=f"Potthoff's occupation when trains come in random order, as a share {share}",
        ),
    ]
    return sorted(found, key=lambda f: _MAIN.index(f.key) if f.key in _MAIN else len(_MAIN))


def _status(cycles: Cycles) -> list[str]:
    grouping, proved = cycles.grouping, cycles.proved
    bounds = {
        "groups": f"at least {counted(grouping.least_groups, 'group')} are needed",
        "group_time": f"the group time is at least {minutes(grouping.least_time):.2f} min",
        "order": f"these groups need at least {minutes(cycles.order.least_cycle):.2f} min",
        "tight_cycle": f"the tight cycle is at least {minutes(cycles.tight.least_cycle):.2f} min",
    }
    notes = ["The groups, their order and the tight cycle are proved optimal."]
    if open_bounds := [text for key, text in bounds.items() if not proved[key]]:
        notes = [f"Not proved optimal within the time limit: {'; '.join(open_bounds)}."]
        if cycles.cut_by_clock:
            notes.append("The clock cut the search short, so another run may differ.")
    settings = cycles.problem.settings
    if settings.keep_all_apart or settings.keep_apart or settings.connections:
        notes.append("Order constraints apply to the group cycle, not to the tight cycle.")
    return notes


def _names(problem: Problem, flows: Sequence[int]) -> list[str]:
    return [problem.flows[i].name for i in flows]


def _groups_table(cycles: Cycles) -> Table:
    problem, order = cycles.problem, cycles.order
    rows: list[Sequence[Value]] = []
    ends = [*order.starts[1:], order.cycle]
    for number, (group, start, end) in enumerate(
        zip(order.groups, order.starts, ends, strict=True)
    ):
        durations = [problem.flows[i].duration for i in group]
        longest = max(durations)
        times = (start, longest, end - start - longest, longest * len(group) - sum(durations))
        rows.append((str(number + 1), ", ".join(_names(problem, group)), *map(minutes, times)))
    labels = ("Start", "Duration", "Interval after", "Unproductive")
    columns = [Column("Group"), Column("Trains"), *(Column(label, "min", 2) for label in labels)]
    keys = [overlays.group_key(number) for number in range(len(rows))]
    return Table("Groups", columns, rows, keys)


def _random_order_tables(problem: Problem) -> list[Table]:
    """None where all routes interact, since the figures then say it all."""
    rows = [
        (
            listed(_names(problem, one.flows), 6),
            one.occupation_min,
            one.occupation_min / problem.period_min,
        )
        for one in potthoff(problem)
    ]
    columns = [Column("Flows that interact"), Column("Time", "min", 2), Column("Share", "%", 1)]
    return [Table("Random order", columns, rows)] * (len(rows) > 1)


def _bottleneck_table(cycles: Cycles) -> Table:
    flows = [cycles.problem.flows[i] for i in cycles.bottleneck.flows]
    rows = [(flow.name, flow.trains, minutes(flow.duration)) for flow in flows]
    columns = [Column("Flow"), Column("Trains"), Column("Duration", "min", 2)]
    return Table("Bottleneck", columns, rows, [flow.name for flow in flows])


def _flows_table(cycles: Cycles) -> Table:
    problem = cycles.problem
    starts: dict[int, list[str]] = {}
    for start, flow in sorted(zip(cycles.tight.starts, cycles.tight.trains, strict=True)):
        starts.setdefault(flow, []).append(f"{minutes(start):.2f}")
    rows = [
        (
            flow.name,
            ", ".join(stage.name for stage in flow.way.stages) if flow.way else "",
            flow.trains,
            minutes(flow.duration),
            "stated" if flow.stated else "computed",
            ", ".join(starts[i]),
        )
        for i, flow in enumerate(problem.flows)
    ]
    columns = [Column("Flow"), Column("Routes"), Column("Trains"), Column("Duration", "min", 2)]
    columns += [Column("Source"), Column("Starts in the tight cycle", "min")]
    return Table("Flows", columns, rows, [flow.name for flow in problem.flows], detail=True)


def _headways_s(problem: Problem) -> list[list[float | None]]:
    return [
        [gap / TICKS_PER_S if conflicts else None for gap, conflicts in zip(*row, strict=True)]
        for row in zip(problem.headway.tolist(), problem.conflict.tolist(), strict=True)
    ]


def _headway_table(problem: Problem) -> Table:
    names = [flow.name for flow in problem.flows]
    rows: list[list[Value]] = [
        [n, *row] for n, row in zip(names, _headways_s(problem), strict=True)
    ]
    columns = [Column("From the start of"), *map(Column, names)]
    return Table("Headways (s)", columns, rows, names, detail=True)


def _data(cycles: Cycles, place: Sequence[str], loads: Sequence[AreaLoad]) -> dict[str, Any]:
    problem, tight = cycles.problem, cycles.tight
    return {
        "groups": [_names(problem, group) for group in cycles.order.groups],
        "group_starts_min": [minutes(start) for start in cycles.order.starts],
        "proved": cycles.proved,
        "bounds": {
            "group_count": cycles.grouping.least_groups,
            "group_time_min": minutes(cycles.grouping.least_time),
            "cycle_min": minutes(cycles.order.least_cycle),
            "tight_cycle_min": minutes(tight.least_cycle),
        },
        "tight_schedule": [
            {"name": problem.flows[flow].name, "start_min": minutes(start)}
            for start, flow in sorted(zip(tight.starts, tight.trains, strict=True))
        ],
        "bottleneck": {
            "flows": _names(problem, cycles.bottleneck.flows),
            "time_min": minutes(cycles.bottleneck.time),
            "places": list(place),
        },
        "flows": [
            {"name": flow.name, "trains": flow.trains, "duration_min": minutes(flow.duration)}
            for flow in problem.flows
        ],
        "headways_s": _headways_s(problem),
        "period_min": problem.period_min,
        "area": problem.area.name if problem.area else None,
        "areas": [
            dict(zip(("name", "trains", "least_cycle_min", "least_utilisation"), row, strict=True))
            for row in areas_table(loads).rows
        ],
        "random_order": [
            {"flows": _names(problem, one.flows), "occupation_min": one.occupation_min}
            for one in potthoff(problem)
        ],
        "unmet_constraints": [{"constraint": text, "reason": why} for text, why in cycles.unmet],
    }
