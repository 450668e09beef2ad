"""The blocking-time stairs, as planned and compressed, and the network diagram."""

import numpy as np

from railcap_gui.analyses.result import Axis, Box, Category, Chart, Curve, Dot
from railcap_gui.analyses.section.compression import Compressed, Compression
from railcap_gui.analyses.section.occupations import Floats, Occupations
from railcap_gui.analyses.section.window import clock

MAX_BOXES = 12_000
MAX_NODES = 400

BASIC, OTHER, CRITICAL, CONFLICT, EDGE = range(5)
_LEGEND = (
    Category("Basic train", "accent"),
    Category("Other train", "good"),
    Category("Critical chain", "warning"),
    Category("Conflict", "bad"),
    Category("", "neutral"),
)


def charts(outcome: Compressed, ticks: list[tuple[float, str]]) -> list[Chart]:
    distance = Axis(ticks=ticks, inverted=True)
    found = [_planned(outcome, distance), _compressed(outcome.whole, distance)]
    found.append(_network(outcome.whole, "Precedences"))
    if outcome.basic and outcome.basic is not outcome.whole:
        found.append(_network(outcome.basic, "Basic network"))
    return found


def _legend(*used: int) -> list[Category]:
    return [c if i in used else Category("", c.tone) for i, c in enumerate(_LEGEND)]


def _shown(plan: Occupations) -> int:
    """How many trains a diagram has room for."""
    totals = np.cumsum(np.bincount(plan.train))
    return max(1, int(np.searchsorted(totals, MAX_BOXES, side="right")))


def _titled(title: str, shown: int, plan: Occupations) -> str:
    return title if shown == len(plan.trains) else f"{title} (first {shown:,} trains)"


def _category(whole: Compression, index: int) -> int:
    if index in whole.critical:
        return CRITICAL
    return BASIC if whole.plan.trains[index].basic else OTHER


def _stairs(
    whole: Compression, trains: range, shift_s: Floats, faint: bool = False
) -> tuple[list[Box], list[Curve]]:
    plan = whole.plan
    rows = np.flatnonzero((plan.train >= trains.start) & (plan.train < trains.stop))
    rows = rows[np.lexsort((plan.start_s[rows], plan.train[rows]))]
    by_s = shift_s[plan.train[rows]]
    columns = (
        plan.train[rows],
        plan.section[rows],
        plan.start_s[rows] + by_s,
        plan.end_s[rows] + by_s,
    )
    boxes: list[Box] = []
    curves: list[Curve] = []
    last = -1
    for index, section, start_s, end_s in zip(*(c.tolist() for c in columns), strict=True):
        train, part = plan.trains[index], plan.sections[section]
        category = _category(whole, index)
        label = train.name + "′" * faint if index != last else ""
        boxes.append(
            Box(
                (start_s, end_s),
                (part.low, part.high),
                category,
                "" if train.traces else label,
                train.name,
                f"{train.name} in {part.name}: {clock(start_s)} to {clock(end_s)}",
                faint=faint or bool(train.traces),
            )
        )
        for number, trace in enumerate(train.traces if label else ()):
            points = [(time_s + float(shift_s[index]), at) for time_s, at in trace]
            curves.append(
                Curve(points, category, "" if number else label, train.name, dashed=faint)
            )
        last = index
    return boxes, curves


def _planned(outcome: Compressed, distance: Axis) -> Chart:
    plan, shown = outcome.plan, _shown(outcome.plan)
    boxes, curves = _stairs(outcome.whole, range(shown), np.zeros(len(plan.trains)))
    dots = []
    for c in outcome.conflicts:
        if max(c.first, c.second) < shown:
            part, first = plan.sections[c.section], plan.trains[c.first].name
            hint = f"{first} and {plan.trains[c.second].name} are both in {part.name} "
            hint += f"from {clock(c.start_s)} to {clock(c.end_s)}"
            boxes.append(
                Box((c.start_s, c.end_s), (part.low, part.high), CONFLICT, "", first, hint)
            )
            middle = (c.start_s + c.end_s) / 2, (part.low + part.high) / 2
            dots.append(Dot(middle, CONFLICT, key=first, hint=hint))
    legend = _legend(*{box.category for box in boxes})
    title = _titled("As planned", shown, plan)
    return Chart(title, Axis("Time", "clock"), distance, legend, boxes, curves, dots)


def _compressed(whole: Compression, distance: Axis) -> Chart:
    plan, shown, shift_s = whole.plan, _shown(whole.plan), whole.cycle.shift_s
    boxes, curves = _stairs(whole, range(shown), shift_s)
    if shown == len(plan.trains):
        for index in sorted({link.second for link in whole.chain if link.closes}):
            later_s = shift_s + whole.cycle.length_s
            again = _stairs(whole, range(index, index + 1), later_s, faint=True)
            boxes += again[0]
            curves += again[1]
    dots = []
    for link in whole.chain:
        if max(link.first, link.second) < shown:
            first, second = plan.trains[link.first].name, plan.trains[link.second].name
            part = plan.sections[link.section]
            at = link.touch_s, (part.low + part.high) / 2
            hint = f"{second} follows {first} without slack in {part.name}"
            dots.append(Dot(at, CRITICAL, key=first, hint=hint))
    legend = _legend(*{box.category for box in boxes})
    title = _titled("Compressed", shown, plan)
    return Chart(title, Axis("Time", "clock"), distance, legend, boxes, curves, dots)


def _network(whole: Compression, title: str) -> Chart:
    """Trains from left to right, from the chain's first train to its repetition.

    The critical path runs along the middle; the other trains stand above and below it.
    """
    plan, net = whole.plan, whole.net
    size, origin = len(plan.trains), whole.chain[0].first
    times_s = plan.entry_s + whole.cycle.shift_s
    # Trains that lead up to the first one are drawn a cycle later, where they lead up to its copy.
    late = _leading_to(whole, origin)
    times_s = times_s + late * whole.cycle.length_s
    times_s[origin] = -np.inf
    ranked = np.argsort(times_s, kind="stable").tolist()
    chain = iter(dict.fromkeys(link.first for link in whole.chain))
    ranked = [next(chain) if i in whole.critical else i for i in ranked][:MAX_NODES]
    at = {
        index: (float(x), 0.0 if index in whole.critical else (1.0, -1.0, 1.6, -1.6)[x % 4])
        for x, index in enumerate(ranked)
    }
    dots = [
        Dot(point, BASIC if train.basic else OTHER, train.name, train.name)
        for train, point in zip((plan.trains[i] for i in at), at.values(), strict=True)
    ]
    name = plan.trains[origin].name
    if size <= MAX_NODES:
        at[size] = (float(size), 0.0)
        dots.append(Dot(at[size], dots[0].category, f"{name}′", name, f"{name} of the next cycle"))
    critical = set(whole.cycle.critical)
    headway_min = net.headway_s(plan) / 60
    curves = []
    for edge in np.flatnonzero(np.isin(net.first, ranked)).tolist():
        first, second = int(net.first[edge]), int(net.second[edge])
        laps = int(net.closes[edge]) + int(late[first]) - int(late[second])
        target = size if second == origin and (laps or edge in critical) else second
        if target in at:
            curves.append(
                Curve(
                    _arc(at[first], at[target]),
                    CRITICAL if edge in critical else EDGE,
                    f"{headway_min[edge]:.1f}" if edge in critical or size <= 15 else "",
                    plan.trains[first].name,
                    emphasised=edge in critical,
                    dashed=bool(laps) and target != size and edge not in critical,
                    arrow=True,
                )
            )
    curves.sort(key=lambda curve: curve.category == CRITICAL)
    x = Axis("Trains in order, with headways in minutes", hidden=True)
    legend = _legend(CRITICAL, *{dot.category for dot in dots})
    title = _titled(title, len(ranked), plan)
    return Chart(title, x, Axis(hidden=True), legend, curves=curves, dots=dots)


def _leading_to(whole: Compression, origin: int) -> Floats:
    """1 for each train that comes before this one in some section, or before such a train."""
    net = whole.net
    late = np.zeros(len(whole.plan.trains))
    stack = [origin]
    while stack:
        train = stack.pop()
        edges = slice(*np.searchsorted(net.second, [train, train + 1]))
        for other in net.first[edges][~net.closes[edges]].tolist():
            if other < origin and not late[other]:
                late[other] = 1
                stack.append(other)
    return late


def _arc(start: tuple[float, float], end: tuple[float, float]) -> list[tuple[float, float]]:
    """Straight, unless that would hide it behind a row of nodes or the edge the other way."""
    (x, y), (to_x, to_y) = start, end
    if y != to_y or to_x - x == 1:
        return [start, ((x + to_x) / 2, (y + to_y) / 2), end]
    rise = min(0.6, 0.2 + 0.06 * abs(to_x - x)) * (1 if to_x > x else -1)
    shares = np.linspace(0, 1, 13).tolist()
    return [(x + (to_x - x) * s, y + rise * 4 * s * (1 - s)) for s in shares]
