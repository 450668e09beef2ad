import random
from itertools import pairwise

import numpy as np
import pytest
from msgspec.structs import replace

from railcap_gui.analyses.speed_chart import speed_chart, traces_of
from railcap_gui.files.study_checks import check_class
from railcap_gui.layout.model import Turnout
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.steps import reversed_steps
from railcap_gui.traffic.classes import DEFAULT_CLASSES, GRAVITY_MS2, NO_CLASS, STOCK_CLASSES
from railcap_gui.traffic.running import (
    CannotClimbError,
    braking_point_m,
    can_start,
    run_profile,
    with_allowance,
)
from tests.drawings import draw, line, signal

EXPRESS, FREIGHT = DEFAULT_CLASSES[0], DEFAULT_CLASSES[3]


def railway(*parts, more=()):
    """Lines end to end, each (length, km/h, per mille). Returns the topology and the steps."""
    cuts = np.cumsum([0, *(part[0] for part in parts)]).tolist()
    lines = (
        line(f"l{i}", (a, 0), (b, 0), speed_kmh=kmh, gradient_permille=permille)
        for i, ((a, b), (_, kmh, permille)) in enumerate(zip(pairwise(cuts), parts, strict=True))
    )
    net = Derived(draw(*lines, *more)).net
    return net, tuple(net.plain_run(0))


def from_rest(net, steps, train):
    length_m = net.length_m(steps)
    return run_profile(net, steps, train, (0, length_m), {0: 0, length_m: 0})


@pytest.mark.parametrize("permille", [-20, 0, 15])
def test_a_gradient_acts_on_a_simple_class(permille):
    profile = from_rest(*railway((10_000, 72, permille)), NO_CLASS)
    up_ms2 = 0.5 - GRAVITY_MS2 * permille / 1000
    assert profile.moving_s == pytest.approx(500 + 10 / up_ms2 + 10 / 0.5)
    assert len(profile.samples) == 4


@pytest.mark.parametrize("seed", range(14))
def test_it_agrees_with_a_run_metre_by_metre(seed):
    rng, train = random.Random(seed), (*STOCK_CLASSES, FREIGHT)[seed % 7]
    parts = [
        (rng.randrange(100, 2500), rng.choice([40, 100, 160, 300]), rng.uniform(-15, 12))
        for _ in range(7)
    ]
    lengths, speeds, permilles = zip(*parts, strict=True)
    tail = int(train.length_m)
    limits, rises = (np.repeat([v[0], *v], [tail, *lengths]) for v in (speeds, permilles))
    squares, total_m = [0.0], sum(lengths)
    for i in range(total_m):
        under = slice(i + 1, i + 1 + tail)
        gain = train.level_ms2(squares[i] ** 0.5) - rises[under].mean() * train.ms2_per_permille
        limit_ms = min(limits[under].min(), train.top_speed_kmh) / 3.6
        squares.append(min(squares[i] + 2 * gain, limit_ms**2))
    squares[-1] = 0
    for i in reversed(range(total_m)):
        squares[i] = min(squares[i], squares[i + 1] + 2 * train.braking_ms2)
    speed = np.sqrt(squares)
    expected_s = (2 / (speed[1:] + speed[:-1])).sum()
    assert from_rest(*railway(*parts), train).moving_s == pytest.approx(expected_s, rel=2e-3)


def test_a_train_stalls_where_its_energy_is_spent():
    net, steps = railway((1000, 72, 0), (6000, 72, 30))
    with pytest.raises(CannotClimbError, match=r'"Freight" stalls on line l1.*30\.0 ‰') as caught:
        run_profile(net, steps, FREIGHT, (0, 7000), {})
    # It holds 20 m/s until 408 of its 600 m are on the climb, and loses speed from then on.
    loss_ms2 = GRAVITY_MS2 * 0.03 - 0.2
    left = 400 - loss_ms2 * (600 - 407.9)
    assert caught.value.at == pytest.approx((1600 + left / (2 * loss_ms2), 0), abs=10)
    assert run_profile(net, reversed_steps(steps), FREIGHT, (0, 7000), {}).moving_s == 350


def test_a_train_rushes_a_bank_that_it_could_not_start_on():
    net, steps = railway((2000, 72, 0), (900, 72, 25), (2000, 72, 0), more=[signal("S", (2700, 0))])
    assert 245 < run_profile(net, steps, FREIGHT, (0, 4900), {}).moving_s < 255
    places_m = 1000, 2100, 2700, 3300
    assert [can_start(net, steps, FREIGHT, x) for x in places_m] == [True, True, False, True]
    assert can_start(net, steps, EXPRESS, 2700)
    with pytest.raises(CannotClimbError, match="cannot start on line l1, at signal S"):
        run_profile(net, steps, FREIGHT, (0, 4900), {2700: 30})


def test_the_gradients_lie_under_the_speed_profile_as_the_train_meets_them():
    net, steps = railway((1000, 72, 0), (500, 72, 10), (300, 100, 10), (1200, 72, -2.5))
    run = from_rest(net, reversed_steps(steps), EXPRESS)
    chart = speed_chart(net, EXPRESS, traces_of([run], run.moving_s))
    assert [(box.x, box.label) for box in chart.boxes] == [
        ((0, 1200), "+2.5"),
        ((1200, 2000), "-10"),
    ]
    assert chart.boxes[1].hint == "Falls 8.0 m in 800 m, at 10 ‰"
    assert max(chart.boxes[0].y) < 0


def test_each_direction_has_its_speed():
    net = Derived(draw(line("a", (0, 0), (2000, 0), speed_kmh=144, speed_back_kmh=36))).net
    times_s = [run_profile(net, (step,), EXPRESS, (0, 2000), {}).moving_s for step in (0, 1)]
    assert times_s == pytest.approx([50, 200])


def test_a_branch_speed_holds_until_the_tail_is_over_the_switch():
    main = line("main", (0, 0), (6000, 0), speed_kmh=72)
    branch = line("branch", (3000, 0), (5400, 700), speed_kmh=72)
    net = Derived(replace(draw(main, branch), turnouts=(Turnout((3000, 0), 36),))).net

    def taken_s(*steps):
        return run_profile(net, steps, EXPRESS, (0, net.length_m(steps)), {}).moving_s

    assert taken_s(0, 2) == pytest.approx(300)
    # Braking and accelerating lose 5 s each, and 300 m at half speed lose 15 s.
    assert taken_s(0, 4) == taken_s(5, 1) == pytest.approx(5500 / 20 + 25)


def test_an_allowance_slows_the_run_and_leaves_the_stands():
    net, steps = railway((5000, 100, 0))
    quickest = run_profile(net, steps, EXPRESS, (0, 5000), {2000: 45})
    slower = with_allowance(quickest, 30)
    assert slower.reaches_s(5000) == pytest.approx(quickest.reaches_s(5000) + 30)
    assert slower.leaves_s(2000) - slower.reaches_s(2000) == pytest.approx(45)
    assert slower.at(slower.reaches_s(1500)).at_m == pytest.approx(1500)


@pytest.mark.parametrize(("permille", "braking_ms2"), [(0, 0.5), (5, 0.5), (-10, 0.402)])
@pytest.mark.parametrize("stop_m", [1000, 8000])
def test_the_braking_point_lies_a_braking_distance_out(permille, braking_ms2, stop_m):
    net, steps = railway((9000, 200, permille))
    profile = run_profile(net, steps, EXPRESS, (0, 9000), {})
    needed_m = (200 / 3.6) ** 2 / (2 * braking_ms2)
    assert braking_point_m(net, profile, EXPRESS, stop_m) == pytest.approx(stop_m - needed_m, abs=1)


def test_a_train_that_is_gathering_speed_needs_less_room():
    net, steps = railway((9000, 200, 0))
    profile = from_rest(net, steps, EXPRESS)
    assert braking_point_m(net, profile, EXPRESS, 2000) == pytest.approx(1000)


@pytest.mark.parametrize("train", STOCK_CLASSES, ids=lambda train: train.name)
def test_the_stock_trains_are_plausible(train):
    check_class(train)
    assert 0.1 < train.level_ms2(0) < 1.1
    assert 0 < train.level_ms2(train.top_speed_kmh / 3.6) < 0.3
