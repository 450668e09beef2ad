"""Seeded random stations with traffic, and short ways to state inputs."""

import random

from railcap_gui.settings import Settings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import crossover, draw, end, line, signal, stop


def inputs_of(layout, rows, *sections):
    settings = Settings()
    for section in sections:
        settings = settings.with_section(section)
    return Inputs(layout, tuple(rows), settings=settings)


def regio(name, origin="A1", destination="B1", **more):
    return TrafficRow(name, origin, destination, **{"train_class": "Regio", **more})


def random_station(seed):
    """Parallel station tracks between two throats of crossovers and scissors."""
    rng = random.Random(seed)
    rows = rng.randint(2, 4)
    items = []
    for row in range(rows):
        y = 5 * row
        items.append(line(f"t{row}", (0, y), (2400, y), electrified=rng.random() < 0.9))
        items.append(stop(str(row + 1), (1200, y), rng.choice([0.0, 120.0, 300.0, 300.0, None])))
        for side, x, heading in (("W", 0, 0), ("E", 2400, 180)):
            regular = rng.choice([None, None, "in", "out"])
            kind = "buffer" if side == "E" and row and rng.random() < 0.2 else "boundary"
            items.append(end(f"{side}{row}", (x, y), kind=kind, group=side, regular=regular))
            if rng.random() < 0.9:
                items.append(signal(f"H{side}{row}", (abs(x - 400), y), heading))
                items.append(signal(f"X{side}{row}", (abs(x - 1000), y), 180 - heading))
    for west in (*range(500, 901, 100), *range(1440, 1841, 100)):
        if rng.random() < 0.7:
            low = rng.randrange(rows - 1)
            first, second = rng.sample([5 * low, 5 * low + 5], 2)
            items.append(crossover(f"x{west}", (west, first), (west + 60, second)))
            if rng.random() < 0.25:
                items.append(crossover(f"y{west}", (west, second), (west + 60, first)))
    return draw(*items)


def random_traffic(seed, count, within_s=None):
    """Through, turning, starting and ending trains; with times if `within_s` is given."""
    rng = random.Random(seed)
    rows = []
    for number in range(count):
        near, far = rng.sample(["W", "E"], 2)
        near += rng.choice(["", "0", "1"])
        ends = rng.choice([(near, far)] * 5 + [(near, near[0]), (near, ""), ("", far)])
        times = {}
        if within_s is not None:
            arrival_s = 36000.0 + rng.randrange(within_s)
            departure_s = arrival_s + rng.choice([0, 10, 60, 120, 400])
            times = {"arrival_s": arrival_s, "departure_s": departure_s}
            times.pop(rng.choice(["", "", "", "", "arrival_s", "departure_s"]), None)
        kind = rng.choice(["Regio", "Regio", "Express", "Freight"])
        via = rng.choice(["", "", "1", "2"])
        rows.append(TrafficRow(f"T{number}", *ends, via, kind, **times))
    return rows
