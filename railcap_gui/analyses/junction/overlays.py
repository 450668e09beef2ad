"""The groups and the bottleneck, on the drawing."""

from collections import Counter
from collections.abc import Sequence

from railcap_gui.analyses.junction.cycles import Cycles
from railcap_gui.analyses.junction.problem import Flow, minutes
from railcap_gui.analyses.result import Category, Overlay, Stroke
from railcap_gui.analyses.strokes import resource_marks
from railcap_gui.tracknet.locks import Locks, shared
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.traffic.inputs import Inputs

_GROUPS_SIDE_BY_SIDE = 6


def group_key(number: int) -> str:
    return f"Group {number + 1}"


def group_legend(cycles: Cycles) -> list[Category]:
    """The same in every picture, so that a group keeps its colour."""
    return [Category(group_key(number)) for number in range(len(cycles.order.groups))]


def _strokes(
    inputs: Inputs, flow: Flow, category: int, side: int = 0, labelled: bool = True
) -> list[Stroke]:
    runs: dict[int, list[int]] = {}
    for stage in flow.way.stages if flow.way else ():
        runs.setdefault(stage.run, []).extend(stage.steps)
    return [
        Stroke(
            inputs.derived.net.points(steps),
            category,
            label=flow.name if labelled and not number else "",
            arrow=labelled,
            side=side,
            hint=flow.name,
        )
        for number, steps in enumerate(runs.values())
    ]


def _meeting(inputs: Inputs, cycles: Cycles) -> tuple[set[int], bool]:
    """What the bottleneck's trains all need, and True; or else what most of them need."""
    ways = [cycles.problem.flows[i].way for i in cycles.bottleneck.flows]
    users: Counter[int] = Counter()
    locks = [way.locks for way in ways if way]
    for held in locks:
        users.update(held.whole | {segment_of(step) for step, _ in held.partial})
    if common := {resource for resource, count in users.items() if count == len(locks)}:
        return common, True
    kinds: list[Locks] = list(dict.fromkeys(locks))
    met: set[int] = set()
    for position, first in enumerate(kinds):
        for second in kinds[:position]:
            both = shared(inputs.derived.graph, first, second)
            most = max(users[resource] for resource in both)
            met.update(resource for resource in both if users[resource] == most)
    return met, False


def meeting_place(inputs: Inputs, cycles: Cycles) -> list[str]:
    """The switches and crossings where the bottleneck's trains meet, or else the lines."""
    if cycles.problem.settings.conflict_table:
        return []
    net, met = inputs.derived.net, _meeting(inputs, cycles)[0]
    names = {net.nodes[~held].label for held in met if held < 0}
    return sorted(names or {net.segments[held].line.name for held in met}, key=natural_key)


def overlays(inputs: Inputs, cycles: Cycles) -> list[Overlay]:
    if cycles.problem.settings.conflict_table:
        return []
    groups, flows = cycles.order.groups, cycles.problem.flows
    shown = groups[:_GROUPS_SIDE_BY_SIDE]
    lanes = [1, -1, 2, -2, 3, -3]
    strokes = [
        stroke
        for number, group in enumerate(shown)
        for i in group
        for stroke in _strokes(inputs, flows[i], number, lanes[number], labelled=False)
    ]
    caption = "Trains of one colour start together."
    if len(shown) < len(groups):
        caption += f" These are the first {len(shown)} of {len(groups)} groups."
    legend = group_legend(cycles)[: len(shown)]
    return [Overlay("Groups", strokes, legend=legend, caption=caption), _neck(inputs, cycles)]


def _neck(inputs: Inputs, cycles: Cycles) -> Overlay:
    flows = [cycles.problem.flows[i] for i in cycles.bottleneck.flows]
    routes = {flow.route: flow for flow in flows}.values()
    met, by_all = _meeting(inputs, cycles)
    strokes, markers = resource_marks(inputs.derived.net, met, 1)
    ways = [s for flow in routes for s in _strokes(inputs, flow, 0, labelled=len(routes) <= 8)]
    return Overlay(
        "Bottleneck",
        ways + strokes,
        markers,
        [
            Category("Trains that all conflict", "warning"),
            Category("Where they all meet" if by_all else "Where they meet", "bad"),
        ],
        caption=f"These trains alone take {minutes(cycles.bottleneck.time):.2f} min of each cycle.",
    )


def highlights(inputs: Inputs, cycles: Cycles) -> dict[str, Overlay]:
    """One for each flow, and one for each group to step through."""
    if cycles.problem.settings.conflict_table:
        return {}
    flows, order = cycles.problem.flows, cycles.order
    named: dict[str, list[Stroke]] = {}
    for flow in flows:
        named.setdefault(flow.name, []).extend(_strokes(inputs, flow, 0))
    found = {
        name: Overlay(name, strokes, legend=[Category(name, "accent")])
        for name, strokes in named.items()
    }
    for number, (group, start) in enumerate(zip(order.groups, order.starts, strict=True)):
        key = group_key(number)
        legend: Sequence[Category] = [*[Category("")] * number, Category(key)]
        found[key] = Overlay(
            key,
            [stroke for i in group for stroke in _strokes(inputs, flows[i], number)],
            legend=legend,
            caption=f"Starts at {minutes(start):.2f} of {minutes(order.cycle):.2f} min.",
        )
    return found
