"""Short ways to draw layouts in tests, and seeded random ones."""

import math
import random
from itertools import count
from pathlib import Path

from msgspec.structs import replace

from railcap_gui.files.formats import open_study
from railcap_gui.layout.edits import added
from railcap_gui.layout.mapping import mapped
from railcap_gui.layout.model import End, Layout, Line, Mark, Signal, Stop

CASES = Path(__file__).parent / "cases"


def case(name):
    return open_study(CASES / f"{name}.geojson").alternatives[0].layout


def line(name, *points, **more):
    return Line(0, name, tuple((float(x), float(y)) for x, y in points), **more)


def crossover(name, *points, **more):
    return line(name, *points, kind="crossover", **more)


def signal(name, at, heading=0):
    return Signal(0, name, at, heading)


def stop(name, at, platform_m=0.0):
    return Stop(0, name, at, platform_m)


def end(name, at, **more):
    return End(0, name, at, **more)


def mark(kind, at, **more):
    return Mark(0, "", at, kind, **more)


def draw(*items, onto=None):
    onto = onto or Layout()
    ids = count(onto.next_id())
    return added(onto, *(replace(item, id=next(ids)) for item in items))


def random_layout(seed, signals=True):
    """Parallel tracks with crossovers and scissors, one-way lines, buffers, slips and signals.

    Switches stand at distinct multiples of 10 m and signals in between, so that a test can work
    out the topology from the numbers alone.
    """
    rng = random.Random(seed)
    rows = rng.randint(2, 4)
    items = []
    for row in range(rows):
        direction = rng.choice(["both"] * 4 + ["forward", "backward"])
        items.append(line(f"t{row}", (0, 5 * row), (1500, 5 * row), direction=direction))
        for side, x in (("W", 0), ("E", 1500)):
            kind = rng.choice(["boundary"] * 5 + ["buffer"])
            way = rng.choice(["both"] * 5 + ["in", "out"])
            items.append(end(f"{side}{row}", (x, 5 * row), kind=kind, direction=way))
    for slot in rng.sample(range(1, 14), rng.randint(0, 7)):
        low = rng.randrange(rows - 1)
        high = low + (2 if low + 2 < rows and rng.random() < 0.3 else 1)
        west, east = 100 * slot, 100 * slot + rng.choice([40, 60, 80])
        first, second = rng.choice([(low, high), (high, low)])
        items.append(crossover(f"x{slot}", (west, 5 * first), (east, 5 * second)))
        if high - low == 2:
            kind = rng.choice(["diamond", "bridge", "double_slip"])
            items.append(mark(kind, ((west + east) / 2, 5 * (low + 1))))
        elif rng.random() < 0.3:
            items.append(crossover(f"y{slot}", (west, 5 * second), (east, 5 * first)))
    for number, spot in enumerate(rng.sample(range(150), rng.randint(0, 8) if signals else 0)):
        row = rng.randrange(rows)
        way = items[3 * row].direction
        heading = {"forward": 0, "backward": 180}.get(way, rng.choice([0, 180]))
        items.append(signal(f"S{number}", (10 * spot + 5, 5 * row), heading))
    return draw(*items)


def disguised(layout, seed):
    """The same layout moved, turned, perhaps mirrored, and drawn in another order and direction."""
    rng = random.Random(seed)
    angle, flip = rng.uniform(0, 360), rng.choice([1, -1])
    dx, dy = rng.uniform(-4e5, 4e5), rng.uniform(-5e6, 5e6)
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    layout = mapped(
        layout,
        lambda p: (dx + p[0] * cos - flip * p[1] * sin, dy + p[0] * sin + flip * p[1] * cos),
        lambda deg: (flip * deg + angle) % 360,
    )
    items = list(layout.objects())
    rng.shuffle(items)
    opposite = {"forward": "backward", "backward": "forward", "both": "both"}
    return draw(
        *(
            replace(item, points=item.points[::-1], direction=opposite[item.direction])
            if isinstance(item, Line) and rng.random() < 0.5
            else item
            for item in items
        )
    )
