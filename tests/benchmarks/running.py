"""Running times."""

import random

from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.classes import DEFAULT_CLASSES, STOCK_CLASSES
from railcap_gui.traffic.running import run_profile
from tests.benchmarks.measuring import ms_row, seconds
from tests.drawings import draw, line

STOPS_M = range(0, 100_001, 10_000)


def hilly_line():
    """100 km, with a new gradient every 500 m and a new limit every 4 km."""
    rng = random.Random(1)
    limits = [rng.choice([80, 120, 160, 200, 300]) for _ in range(25)]
    return draw(
        *(
            line(
                f"l{i}",
                (500 * i, 0),
                (500 * i + 500, 0),
                speed_kmh=limits[i // 8],
                gradient_permille=rng.uniform(-12.5, 12.5),
            )
            for i in range(200)
        )
    )


def run_rows():
    net = Derived(hilly_line()).net
    steps, halts = tuple(net.plain_run(0)), dict.fromkeys(STOPS_M, 30.0)
    assert round(net.length_m(steps)) == STOPS_M[-1]

    def times_s(train):
        span_m = STOPS_M[0], STOPS_M[-1]
        return [seconds(lambda: run_profile(net, steps, train, span_m, halts)) for _ in range(15)]

    each = {train.name: times_s(train) for train in (*DEFAULT_CLASSES, *STOCK_CLASSES)}
    slowest = max(each, key=lambda name: sorted(each[name])[7])
    work = f"a 100 km run with 200 gradients and 9 stops, slowest of 10 classes ({slowest})"
    yield ms_row(work, 20, each[slowest])
