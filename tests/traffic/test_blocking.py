import random
from itertools import pairwise

import numpy as np
import pytest

from railcap_gui.analyses.base import Inputs
from railcap_gui.analyses.speed_profile import speed_profile
from railcap_gui.settings import InterlockingSettings, Settings
from railcap_gui.traffic.blocking import Timer, TimingSettings, headway_s
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import case, draw, end, line, random_layout, signal, stop

THROUGH = TrafficRow("t", "A", "B")
CALLING = TrafficRow("t", "A", "B", via="1", stops=True)


def timer_for(layout, *rows, overlap_m=0.0):
    settings = Settings().with_section(InterlockingSettings(overlap_m))
    inputs = Inputs(layout, rows, settings=settings)
    return Timer(inputs.derived, TimingSettings()), *inputs.movements.carried


def blocks_of_2000(*more, cuts=(0, 8000)):
    return draw(
        *(line(f"l{a}", (a, 0), (b, 0), speed_kmh=72) for a, b in pairwise(cuts)),
        *(signal(f"S{x}", (x, 0)) for x in (2000, 4000, 6000)),
        end("A", (0, 0)),
        end("B", (8000, 0)),
        *more,
    )


@pytest.mark.parametrize("cuts", [(0, 8000), (0, 700, 2100, 3900, 5000, 8000)])
@pytest.mark.parametrize(("overlap_m", "expected_s"), [(0, 190), (200, 200)])
def test_trains_follow_as_worked_out_by_hand(cuts, overlap_m, expected_s):
    timer, movement = timer_for(blocks_of_2000(cuts=cuts), THROUGH, overlap_m=overlap_m)
    timing = timer.timing(movement)
    assert headway_s(timing, timing) == pytest.approx(expected_s)
    assert timing.exit_s == pytest.approx(400)
    assert len({(block.start_s, block.end_s) for block in timing.blocks}) == 4


def test_a_stop_costs_braking_dwell_and_acceleration_and_saves_the_approach():
    timer, movement = timer_for(blocks_of_2000(stop("1", (3800, 0))), CALLING)
    timing = timer.timing(movement, dwell_s=45)
    assert timing.arrival_s == pytest.approx(3900 / 20 + 20)
    assert timing.exit_s == pytest.approx(400 + 20 + 45 + 20)
    leaving = next(block for block in timing.blocks if block.stage == 2)
    assert leaving.start_s == pytest.approx(timing.departure_s - 24)


def test_a_wait_at_a_signal_holds_the_block_behind_it():
    timer, movement = timer_for(blocks_of_2000(), THROUGH)
    timing = timer.timing(movement, waits={2: 100})
    assert timing.exit_s == pytest.approx(400 + 40 + 100)
    by_stage = {block.stage: block for block in timing.blocks}
    assert by_stage[2].start_s == pytest.approx(220 + 100 - 24)
    assert by_stage[1].end_s == pytest.approx(320 + 800**0.5 + 6)


def test_a_diamond_is_released_as_the_tail_clears_it():
    layout = draw(
        line("a", (0, 0), (3000, 0), speed_kmh=72),
        line("b", (0, -100), (2000, 100), speed_kmh=72),
        *(
            end(n, at)
            for n, at in zip("ABCD", [(0, 0), (3000, 0), (0, -100), (2000, 100)], strict=True)
        ),
    )
    timer, first, second = timer_for(layout, THROUGH, TrafficRow("u", "C", "D"))
    assert headway_s(timer.timing(first), timer.timing(second)) == pytest.approx(60 + 6 + 74)


def test_a_train_holds_its_platform_all_through_a_reversal():
    timer, movement = timer_for(case("terminus"), TrafficRow("t", "In", "Out", via="1"))
    timing = timer.timing(movement, dwell_s=300)
    assert timing.departure_s - timing.arrival_s == pytest.approx(300)
    for step in movement.track.steps:
        first, second = (block for block in timing.blocks if block.resource == step >> 1)
        assert first.start_s < timing.arrival_s
        assert second.start_s <= first.end_s
        assert second.end_s > timing.departure_s + 20
    switches = [block for block in timing.blocks if block.resource < 0]
    assert all(b.end_s < timing.arrival_s + 6 or b.start_s > timing.arrival_s for b in switches)


def test_rows_are_put_on_the_clock():
    timer, calling, slow, hurried, starting = timer_for(
        blocks_of_2000(stop("1", (3800, 0))),
        TrafficRow("a", "A", "B", via="1", arrival_s=1000, departure_s=1120),
        TrafficRow("b", "A", "B", arrival_s=1000, departure_s=1800),
        TrafficRow("c", "A", "B", arrival_s=1000, departure_s=1300),
        TrafficRow("d", "", "B", via="1", departure_s=1000),
    )
    timing = timer.timetabled(calling)
    assert (timing.arrival_s, timing.departure_s) == pytest.approx((1000, 1120))
    timing = timer.timetabled(slow)
    assert (timing.entry_s, timing.exit_s, timing.late_s) == pytest.approx((1000, 1800, 0))
    assert timer.timetabled(hurried).late_s == pytest.approx(100)
    timing = timer.timetabled(starting)
    assert (timing.start_s, timing.entry_s) == pytest.approx((940, 1000))


@pytest.mark.parametrize("seed", range(8))
def test_running_time_agrees_with_a_run_metre_by_metre(seed):
    rng = random.Random(seed)
    cuts = [0, *sorted(rng.sample(range(100, 4000, 50), 6)), 4000]
    speeds = [rng.choice([30, 60, 100, 200]) for _ in cuts[1:]]
    lines = [
        line(f"l{i}", (cuts[i], 0), (cuts[i + 1], 0), speed_kmh=v) for i, v in enumerate(speeds)
    ]
    layout = draw(*lines, end("A", (0, 0)), end("B", (4000, 0)), stop("1", (2025, 0)))
    timer, movement = timer_for(layout, CALLING)
    track = np.repeat([speeds[0], *speeds, speeds[-1]], [1200, *np.diff(cuts), 201]).clip(max=160)
    # Position i is the head at i - 1,000 m, with the 200 m of train behind it.
    squares = [(track[i : i + 201].min() / 3.6) ** 2 for i in range(5200)]
    squares[3125] = 0
    for order in (range(1, 5200), range(5198, -1, -1)):
        for i in order:
            squares[i] = min(squares[i], squares[i - order.step] + 1)
    speed = np.sqrt(squares)[1000:5001]
    expected_s = (2 / (speed[1:] + speed[:-1])).sum() + 60
    assert timer.timing(movement).exit_s == pytest.approx(expected_s, abs=0.3)


@pytest.mark.parametrize("seed", range(20))
def test_track_is_blocked_whenever_a_train_is_on_it(seed):
    layout = draw(stop("1", (702, 0)), stop("2", (402, 5)), onto=random_layout(seed))
    rng = random.Random(seed)
    names = Inputs(layout).derived.places.names()
    rows = [
        TrafficRow("t", *rng.sample(names, 2), rng.choice(["", "", "1"]), stops=rng.random() < 0.5)
        for _ in range(15)
    ]
    timer, *movements = timer_for(layout, *rows, overlap_m=rng.choice([0, 150]))
    for movement in movements:
        timing = timer.timing(movement)
        shown = speed_profile(Inputs(layout, (movement.row,)), 0).data["profile"]
        assert shown[-1]["time_s"] == pytest.approx(timing.exit_s)
        for run in timing.runs:
            ends = np.cumsum([timer.net.segments[step >> 1].length_m for step in run.steps])
            for time_s in np.linspace(run.samples[0].time_s, run.samples[-1].time_s, 25):
                head_m = run.at(time_s).at_m
                held = {b.resource for b in timing.blocks if b.start_s <= time_s + 1e-6 <= b.end_s}
                for step, a, b in zip(run.steps, [0, *ends], ends, strict=False):
                    if a < head_m - 0.01 and b > head_m - 199.99:
                        assert step >> 1 in held
