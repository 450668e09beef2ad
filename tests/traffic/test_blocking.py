import random
from itertools import pairwise

import numpy as np
import pytest
from msgspec.structs import replace

from railcap_gui.analyses.speed_profile import speed_profile
from railcap_gui.settings import InterlockingSettings, Settings
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.classes import NO_CLASS
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.occupation import minimum_headway
from railcap_gui.traffic.timing_points import schedule_of
from tests.drawings import case, draw, end, line, random_layout, signal, stop

THROUGH = TrafficRow("t", "A", "B")
CALLING = TrafficRow("t", "A", "B", via="1", stops=True)


def inputs_for(layout, *rows, overlap_m=0.0):
    settings = Settings().with_section(InterlockingSettings(overlap_m))
    inputs = Inputs(layout, rows, settings=settings.with_section(TimingSettings(approach_m=1000.0)))
    return inputs, *inputs.movements.carried


def headway_s(first, second):
    return minimum_headway(first.blocking_times, second.blocking_times).time_s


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
    inputs, movement = inputs_for(blocks_of_2000(cuts=cuts), THROUGH, overlap_m=overlap_m)
    timing = inputs.schedule(movement).timing
    assert headway_s(timing, timing) == pytest.approx(expected_s)
    assert timing.exit_s == pytest.approx(400)
    assert (
        len({(block.start_s, block.end_s) for block in timing.by_stage if block.section < 4}) == 4
    )


def test_a_stop_costs_braking_dwell_and_acceleration_and_saves_the_approach():
    inputs, movement = inputs_for(blocks_of_2000(stop("1", (3800, 0))), CALLING)
    timing = inputs.timer.stairway(movement.path).timing([45])
    assert timing.arrival_s == pytest.approx(3900 / 20 + 20)
    assert timing.exit_s == pytest.approx(400 + 20 + 45 + 20)
    leaving = next(block for block in timing.by_stage if block.stage == 2)
    assert leaving.start_s == pytest.approx(timing.departure_s - 24)


def test_a_wait_at_a_signal_holds_the_block_behind_it():
    inputs, movement = inputs_for(blocks_of_2000(), THROUGH)
    timing = inputs.timer.stairway(movement.path, (2,)).timing([100])
    assert timing.exit_s == pytest.approx(400 + 40 + 100)
    by_stage = {block.stage: block for block in timing.by_stage}
    assert by_stage[2].start_s == pytest.approx(220 + 100 - 24)
    assert by_stage[1].end_s == pytest.approx(320 + 800**0.5 + 6, abs=1e-3)


def test_a_diamond_is_released_as_the_tail_clears_it():
    layout = draw(
        line("a", (0, 0), (3000, 0), speed_kmh=72),
        line("b", (0, -100), (2000, 100), speed_kmh=72),
        *(
            end(n, at)
            for n, at in zip("ABCD", [(0, 0), (3000, 0), (0, -100), (2000, 100)], strict=True)
        ),
    )
    inputs, first, second = inputs_for(layout, THROUGH, TrafficRow("u", "C", "D"))
    assert headway_s(
        inputs.schedule(first).timing, inputs.schedule(second).timing
    ) == pytest.approx(60 + 6 + 74)


def test_a_train_holds_its_platform_all_through_a_reversal():
    inputs, movement = inputs_for(case("terminus"), TrafficRow("t", "In", "Out", via="1"))
    timing = inputs.timer.stairway(movement.path).timing([300])
    assert timing.departure_s - timing.arrival_s == pytest.approx(300)
    for step in movement.track.steps:
        first, second = (
            block
            for block in timing.by_stage
            if block.section == inputs.derived.sections.of[step >> 1]
        )
        assert first.start_s < timing.arrival_s
        assert second.start_s <= first.end_s
        assert second.end_s > timing.departure_s + 20
    switches = [
        block
        for block in timing.by_stage
        if inputs.derived.sections.resources[block.section][0] < 0
    ]
    assert all(b.end_s < timing.arrival_s + 6 or b.start_s > timing.arrival_s for b in switches)


def test_rows_are_put_on_the_clock():
    inputs, calling, slow, hurried, starting = inputs_for(
        blocks_of_2000(stop("1", (3800, 0))),
        TrafficRow("a", "A", "B", via="1", arrival_s=1000, departure_s=1120),
        TrafficRow("b", "A", "B", arrival_s=1000, departure_s=1800),
        TrafficRow("c", "A", "B", arrival_s=1000, departure_s=1300),
        TrafficRow("d", "", "B", via="1", departure_s=1000),
    )
    timing = inputs.schedule(calling).timing
    assert (timing.arrival_s, timing.departure_s) == pytest.approx((1000, 1120))
    timing = inputs.schedule(slow).timing
    assert (timing.entry_s, timing.exit_s) == pytest.approx((1000, 1800))
    assert inputs.schedule(hurried).short_s == pytest.approx(100)
    timing = inputs.schedule(starting).timing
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
    inputs, movement = inputs_for(layout, CALLING)
    track = np.repeat([speeds[0], *speeds, speeds[-1]], [1200, *np.diff(cuts), 201]).clip(max=160)
    # Position i is the head at i - 1,000 m, with the 200 m of train behind it.
    squares = [(track[i : i + 201].min() / 3.6) ** 2 for i in range(5200)]
    squares[3125] = 0
    for order in (range(1, 5200), range(5198, -1, -1)):
        for i in order:
            squares[i] = min(squares[i], squares[i - order.step] + 1)
    speed = np.sqrt(squares)[1000:5001]
    expected_s = (2 / (speed[1:] + speed[:-1])).sum() + 60
    assert inputs.schedule(movement).timing.exit_s == pytest.approx(expected_s, abs=0.3)


@pytest.mark.parametrize("seed", range(20))
def test_track_is_blocked_whenever_a_train_is_on_it(seed):
    layout = draw(stop("1", (702, 0)), stop("2", (402, 5)), onto=random_layout(seed))
    rng = random.Random(seed)
    names = Inputs(layout).derived.places.names()
    rows = [
        TrafficRow("t", *rng.sample(names, 2), rng.choice(["", "", "1"]), stops=rng.random() < 0.5)
        for _ in range(15)
    ]
    inputs, *movements = inputs_for(layout, *rows, overlap_m=rng.choice([0, 150]))
    for movement in movements:
        timing = inputs.schedule(movement).timing
        shown = speed_profile(Inputs(layout, (movement.row,)), 0).data["profile"]
        assert shown[-1]["time_s"] == pytest.approx(timing.exit_s, abs=1e-2)
        for run in timing.runs:
            ends = np.cumsum(
                [inputs.derived.net.segments[step >> 1].length_m for step in run.steps]
            )
            for time_s in np.linspace(run.samples[0].time_s, run.samples[-1].time_s, 25):
                head_m = run.at(time_s).at_m
                held = {b.section for b in timing.by_stage if b.start_s - 1e-3 <= time_s <= b.end_s}
                for step, a, b in zip(run.steps, [0, *ends], ends, strict=False):
                    if a < head_m - 0.01 and b > head_m - 199.99:
                        assert inputs.derived.sections.of[step >> 1] in held


@pytest.mark.parametrize(
    ("speed_kmh", "change", "approach_m"),
    [
        (36, {}, 400),
        (72, {}, 700),
        (108, {}, 1000),
        (144, {}, 1600),
        (72, {"distant_m": 1500.0}, 1500),
        (72, {"cab_signalling": True}, 400),
    ],
)
def test_the_approach_starts_at_the_distant_or_where_braking_must(speed_kmh, change, approach_m):
    layout = draw(
        line("l", (0, 0), (8000, 0), speed_kmh=speed_kmh),
        replace(signal("S", (4000, 0)), distant_m=change.get("distant_m")),
        end("A", (0, 0)),
        end("B", (8000, 0)),
    )
    inputs = Inputs(replace(layout, cab_signalling="cab_signalling" in change), (THROUGH,))
    second = inputs.schedule(inputs.running[0]).timing.by_stage[-1]
    assert second.start_s == pytest.approx((4000 - approach_m) * 3.6 / speed_kmh - 24)


def test_an_allowance_slows_the_run_and_a_hurried_train_uses_it():
    slow = replace(NO_CLASS, name="slow", allowance_percent=10.0)
    inputs = Inputs(blocks_of_2000(), (replace(THROUGH, train_class="slow"),), (slow,))
    movement = inputs.running[0]
    assert inputs.schedule(movement).timing.exit_s == pytest.approx(440)
    late = schedule_of(inputs.timer, movement.row, movement.itinerary, movement.path, hurried=True)
    assert late.timing.exit_s == pytest.approx(400)


def test_no_train_is_held_at_a_signal_where_it_could_not_start_again():
    layout = draw(
        line("level", (0, 0), (3000, 0), speed_kmh=100),
        line("climb", (3000, 0), (4200, 0), speed_kmh=100, gradient_permille=25.0),
        line("top", (4200, 0), (6000, 0), speed_kmh=100),
        *(signal(f"S{x}", (x, 0)) for x in (1000, 4000)),
        end("A", (0, 0)),
        end("B", (6000, 0)),
    )
    inputs = Inputs(layout, tuple(replace(THROUGH, train_class=c) for c in ("Freight", "Regio")))
    assert [list(inputs.timer.signals(m.path)) for m in inputs.running] == [[1], [1, 2]]


def test_an_overlap_keeps_out_an_opposing_train_only():
    layout = draw(
        signal("T", (4100, 0), 180),
        stop("1", (3800, 0)),
        stop("2", (4400, 0)),
        onto=blocks_of_2000(),
    )
    rows = TrafficRow("t", "A", "1"), TrafficRow("u", "B", "2"), TrafficRow("v", "2", "B")
    for overlap_m in (0, 200):
        inputs, *movements = inputs_for(layout, *rows, overlap_m=overlap_m)
        arriving, opposing, leaving = (inputs.schedule(m).timing.blocking_times for m in movements)
        assert (minimum_headway(arriving, opposing) is not None) == bool(overlap_m)
        assert minimum_headway(arriving, leaving) is None


def test_no_train_can_be_held_where_it_cannot_start_again():
    """Freight rushes 25 per mille, but not from a stand on the bank or at its foot.

    Every plan takes its halts from `Timer.signals`, and a stairway can have no other.
    """

    def holding_points(gradient_permille):
        layout = draw(
            line("level", (0, 0), (6000, 0)),
            line("bank", (6000, 0), (8000, 0), gradient_permille=gradient_permille),
            line("top", (8000, 0), (12000, 0)),
            *(signal(f"S{x}", (x, 0)) for x in (3000, 5990, 7500, 9500)),
            end("W", (0, 0)),
            end("E", (12000, 0)),
        )
        inputs = Inputs(layout, (TrafficRow("G", "W", "E", train_class="Freight"),))
        path, timer = inputs.running[0].path, inputs.timer
        signals = timer.signals(path)
        assert timer.stairway(path, tuple(signals)).exit.time_s > timer.stairway(path).exit.time_s
        return [round(stand.at_m) for stand in signals.values()]

    assert (holding_points(5), holding_points(25)) == ([3000, 5990, 7500, 9500], [3000, 9500])
