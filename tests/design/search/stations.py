"""Seeded random stations that meet a target, and the same without two parts that matter."""

import random
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from railcap_gui.design.comparison.cost import CostSettings, added_cost
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.search.summary import run
from railcap_gui.layout.parts import deleted
from railcap_gui.operations.planning import capacity_of
from railcap_gui.tracknet import works
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.signalling import with_signals
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import crossover, draw, end, line, stop

ROW_M, RUN_M = 4.5, 54.0


def _through_station(rng):
    """Two or three lines, crossovers in both throats, perhaps a platform loop, block signals."""
    rows, items = rng.choice([2, 2, 3]), []
    for row in range(rows):
        y = row * ROW_M
        items += [line(f"t{row}", (0, y), (7000, y)), stop(f"{row + 1}", (3500, y), 200.0)]
        items += [end(f"W{row}", (0, y)), end(f"E{row}", (7000, y))]
    for x in rng.sample([2700, 2800, 2900, 4050, 4150, 4250], rng.randint(2, 4)):
        first, second = rng.sample([low := rng.randrange(rows - 1) * ROW_M, low + ROW_M], 2)
        items.append(crossover(f"x{x}", (x, first), (x + RUN_M, second), speed_kmh=60.0))
    layout = draw(*items)
    if rng.random() < 0.6:
        layout = works.with_passing_station(
            layout, (3250, 0), (3750, 0), -ROW_M, platform_m=200.0, both_tracks=False
        )
    layout = with_signals(Derived(layout))
    traffic = []
    for number, way in enumerate(
        rng.sample(["WE", "EW", rng.choice(["WE", "EW"])], rng.choice([1, 2, 2]))
    ):
        ends = [f"{side}{rng.randrange(rows)}" for side in way]
        traffic.append(TrafficRow(f"R{number}", *ends, train_class="Regio", trains=4))
        for name, xs in zip(
            ends,
            ((0, 2500), (4500, 7000)) if way == "WE" else ((7000, 4500), (2500, 0)),
            strict=True,
        ):
            y = int(name[1]) * ROW_M
            layout = works.with_block_signals(layout, (xs[0], y), (xs[1], y), 1600)
    return Inputs(layout, tuple(traffic))


def _single_line(rng):
    length_m, loops = rng.randrange(12_000, 24_000, 1000), rng.choice([2, 3])
    layout = draw(line("main", (0, 0), (length_m, 0)), end("A", (0, 0)), end("B", (length_m, 0)))
    for number in range(loops):
        x = length_m * (number + rng.uniform(0.85, 1.15)) / (loops + 1)
        layout = works.with_passing_loop(layout, (x - 200, 0), (x + 200, 0))
    return Inputs(layout, tuple(TrafficRow(a + b, a, b, "", "Regio") for a, b in ("AB", "BA")))


class Damaged(NamedTuple):
    inputs: Inputs
    """With the target in its settings."""
    cost: float
    """Of putting the two parts back."""
    parts: list[str]


def _misses(inputs, target):
    return bool(inputs.not_carried()) or capacity_of(inputs).trains_per_hour < 0.97 * target


def _without(inputs, parts):
    return replace(inputs, layout=deleted(inputs.layout, {part.id for part in parts}))


def damaged(seed, time_limit_s=20.0):
    """Without either part alone, a train has no path or capacity is 5% lower."""
    for attempt in count():
        rng = random.Random(f"{seed} {attempt}")
        whole = _single_line(rng) if seed % 5 == 4 else _through_station(rng)
        if (
            whole.derived.problems
            or whole.not_carried()
            or any(m.path.reversals for m in whole.running)
        ):
            continue
        target, layout = 0.98 * capacity_of(whole).trains_per_hour, whole.layout
        parts = [one for one in layout.lines if one.name[0] in "xL"]
        parts += [one for one in layout.signals if one.name.startswith("Bk")]
        rng.shuffle(parts)
        mattering = (part for part in parts if _misses(_without(whole, [part]), target))
        gone = [part for _, part in zip(range(2), mattering, strict=False)]
        if len(gone) == 2 and _misses(inputs := _without(whole, gone), target):
            settings = DesignSettings("trains_per_hour", 30, target, time_limit_s)
            cost = added_cost(inputs.derived.net, whole.derived.net, CostSettings())
            return Damaged(inputs.with_section(settings), cost, [part.name for part in gone])


def restores(case):
    designs = run(case.inputs).data["designs"]
    return bool(designs) and designs[0]["cost"] <= case.cost + 1
