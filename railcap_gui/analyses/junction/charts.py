"""Gantt charts of both cycles, and the incompatibility graph."""

from collections.abc import Iterator, Sequence
from math import cos, sin, tau

import numpy as np

from railcap_gui.analyses.junction.cycles import Cycles
from railcap_gui.analyses.junction.overlays import group_key, group_legend
from railcap_gui.analyses.junction.problem import Problem, minutes
from railcap_gui.analyses.result import Axis, Box, Category, Chart, Curve, Dot, Matrix

_MOST_EDGES = 1500
_GROUPS_IN_LEGEND = 8


def _legend(cycles: Cycles) -> list[Category]:
    legend = group_legend(cycles)
    return legend if len(legend) <= _GROUPS_IN_LEGEND else [Category("")] * len(legend)


def _wrapped(start: int, end: int, cycle: int) -> Iterator[tuple[float, float]]:
    """What runs past the end of the cycle is drawn at its beginning."""
    if end - start >= cycle:
        yield 0.0, minutes(cycle)
        return
    start, end = start % cycle, start % cycle + end - start
    if start < end:
        yield minutes(start), minutes(min(end, cycle))
    if end > cycle:
        yield 0.0, minutes(end - cycle)


def _gantt(
    title: str,
    problem: Problem,
    cycle: int,
    trains: Sequence[tuple[int, int, int, int]],
    legend: list[Category],
    labelled: bool,
) -> Chart:
    """Each train is (start, flow, category, the time until which it leaves its track idle)."""
    rows = {flow: row for row, flow in enumerate(dict.fromkeys(t[1] for t in sorted(trains)))}
    idle, boxes = [], []
    for start, position, category, until in trains:
        flow, y = problem.flows[position], (rows[position] - 0.4, rows[position] + 0.4)
        end = start + flow.duration
        hint = f"{flow.name}: {minutes(start):.2f} to {minutes(end):.2f} min"
        for number, x in enumerate(_wrapped(start, end, cycle)):
            label = str(category + 1) if labelled and not number else ""
            boxes.append(Box(x, y, category, label, flow.name, hint))
        hint = f"Unproductive after {flow.name}: {minutes(until - end):.2f} min"
        idle += [Box(x, y, len(legend), "", flow.name, hint) for x in _wrapped(end, until, cycle)]
    edge = [(minutes(cycle), -0.5), (minutes(cycle), len(rows) - 0.5)]
    return Chart(
        title,
        Axis(f"Time in the cycle of {minutes(cycle):.2f}", "min"),
        Axis(ticks=[(row, problem.flows[flow].name) for flow, row in rows.items()], inverted=True),
        [*legend, Category("Unproductive", "neutral")],
        idle + boxes,
        [Curve(edge, len(legend), dashed=True)],
    )


def group_gantt(cycles: Cycles) -> Chart:
    problem, order = cycles.problem, cycles.order
    trains = [
        (start, flow, number, start + max(problem.flows[i].duration for i in group))
        for number, (group, start) in enumerate(zip(order.groups, order.starts, strict=True))
        for flow in group
    ]
    return _gantt("Group cycle", problem, order.cycle, trains, _legend(cycles), labelled=True)


def tight_gantt(cycles: Cycles) -> Chart:
    """A train's track is idle for as long as it could start later without holding up another."""
    problem, tight = cycles.problem, cycles.tight
    starts, neck = np.array(tight.starts), set(cycles.bottleneck.flows)
    trains = []
    for flow, start in zip(tight.trains, tight.starts, strict=True):
        slack = (starts - start - problem.spacing[flow, tight.trains]) % tight.cycle
        until = problem.flows[flow].duration + int(
            slack[problem.conflict[flow, tight.trains]].min()
        )
        trains.append((start, flow, int(flow not in neck), start + until))
    legend = [Category("Bottleneck", "warning"), Category("Other trains", "accent")]
    return _gantt("Tight cycle", problem, tight.cycle, trains, legend, labelled=False)


def graph(cycles: Cycles) -> Chart | Matrix:
    """Trains stand on a circle, group by group. Too many edges to follow become a matrix."""
    problem, title = cycles.problem, "Incompatibility graph"
    numbers = [number for number, group in enumerate(cycles.order.groups) for _ in group]
    flows = [flow for group in cycles.order.groups for flow in group]
    names = [problem.flows[flow].name for flow in flows]
    conflict = problem.conflict[flows][:, flows]
    edges = np.argwhere(np.triu(conflict, 1))
    if len(edges) > _MOST_EDGES:
        together = np.equal.outer(numbers, numbers)
        cells = np.where(together, 2, conflict).astype(np.uint8)
        legend = [Category(""), Category("Conflict", "neutral"), Category("Same group", "accent")]
        return Matrix(title, names, cells, legend)
    turns = [(i + n / 2) / (len(flows) + (numbers[-1] + 1) / 2) for i, n in enumerate(numbers)]
    points = [(sin(tau * turn), cos(tau * turn)) for turn in turns]
    legend = _legend(cycles)
    return Chart(
        title,
        Axis(hidden=True),
        Axis(hidden=True),
        [*legend, Category("Conflict", "neutral")],
        curves=[Curve((points[a], points[b]), len(legend)) for a, b in edges.tolist()],
        dots=[
            Dot(at, number, name, name, f"{name}: {group_key(number).lower()}")
            for at, number, name in zip(points, numbers, names, strict=True)
        ],
    )
