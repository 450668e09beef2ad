"""Block lengths against the blocking time worked out by hand."""

import pytest

from railcap_gui.design.block_spacing import spaced_for
from railcap_gui.errors import InputError
from railcap_gui.tracknet.works import with_passing_station
from railcap_gui.traffic.classes import TrainClass
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import draw, end, line

LINE = draw(line("L", (0, 0), (12_000, 0), speed_kmh=72.0), end("A", (0, 0)), end("B", (12_000, 0)))
CLASSES = (
    TrainClass("Short", 200.0, 160.0, 1.0, 1.0, False, True),
    TrainClass("Long", 700.0, 100.0, 0.5, 0.5, False, False),
)


def xs(spacing):
    return [round(signal.at[0]) for signal in spacing.layout.signals]


def test_the_fewest_blocks_that_give_the_headway():
    # At 20 m/s: 12 + 12 + 700 / 20 + (block + 200) / 20 + 6 = 75 s + block / 20.
    inputs = Inputs(LINE, classes=CLASSES)
    found = spaced_for(inputs, (0, 0), (12_000, 0), 180)
    assert xs(found) == [2000, 4000, 6000, 8000, 10_000]
    assert (found.headway_s, found.train) == (pytest.approx(175), "Short")
    assert len(xs(spaced_for(inputs, (0, 0), (12_000, 0), 174))) == 6
    assert xs(spaced_for(inputs, (0, 0), (12_000, 0), 700)) == []
    with pytest.raises(InputError, match=r"Short below 1\.4 min"):
        spaced_for(inputs, (0, 0), (12_000, 0), 60)


def test_the_trains_that_run_that_way_decide():
    rows = (
        TrafficRow("RB", "A", "B", train_class="Short"),
        TrafficRow("RB back", "B", "A", train_class="Short"),
        TrafficRow("Coal", "B", "A", train_class="Long"),
    )
    inputs = Inputs(LINE, rows, CLASSES)
    assert spaced_for(inputs, (0, 0), (12_000, 0), 180).train == "RB"
    back = spaced_for(inputs, (12_000, 0), (0, 0), 180)
    assert (len(xs(back)), back.headway_s, back.train) == (7, pytest.approx(175), "Coal")


def test_a_dwell_does_not_make_the_headway_unreachable():
    layout = with_passing_station(LINE, (5600, 0), (6400, 0))
    row = TrafficRow("RB", "A", "B", train_class="Short", dwell_min=10.0)
    found = spaced_for(Inputs(layout, (row,), CLASSES), (0, 0), (12_000, 0), 180)
    new = xs(found)[len(layout.signals) :]
    assert 120 < found.headway_s <= 180 and new and not [x for x in new if 5500 <= x <= 6400]
