"""Capacity against known answers, hand calculations and brute force."""

from dataclasses import replace
from itertools import permutations

import pytest

from railcap_gui.analyses.capacity import ANALYSIS
from railcap_gui.operations.bottleneck import Usage
from railcap_gui.operations.planning import capacity_of
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.progress import no_progress
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.occupation import minimum_headway
from tests.drawings import crossover, draw, end, line, signal, stop
from tests.operations.plans import (
    both_ways,
    collisions,
    off_even_spacing,
    on,
    planning,
    single_line,
)


def per_hour(layout, traffic):
    return capacity_of(planning(layout, traffic)).trains_per_hour


@pytest.mark.parametrize(
    ("layout", "traffic", "floor", "ceiling"),
    [
        ("single-no-loop", "single", 4.4, 4.8),
        ("single-one-loop", "single", 8.2, 9.3),
        ("single-three-loops", "single", 11.7, 17.3),
        ("platform-one", "platform", 17.5, None),
        ("platform-two", "platform", 29.7, None),
        ("track-one", "track", 25.1, None),
        ("crossover-one", "crossover", 29.2, None),
        ("flat", "crossing-flows", 44.1, None),
        ("fly-over", "crossing-flows", 58.5, None),
    ],
)
def test_known_capacities(layout, traffic, floor, ceiling):
    found = capacity_of(planning(layout, traffic))
    assert floor <= found.trains_per_hour <= (ceiling or found.bound_trains_per_hour)
    assert found.bound_s <= found.cycle_s + 1e-3
    assert found.trains_per_hour == pytest.approx(len(found.plan.trains) * 3600 / found.cycle_s)
    assert not collisions(found.plan)
    assert off_even_spacing(found.plan) <= 0.25 + 1e-6


def test_a_second_line_track_doubles_it_and_a_crossover_takes_nothing_away():
    assert per_hour("track-two", "track") == pytest.approx(2 * per_hour("track-one", "track"))
    assert per_hour("crossover-two", "crossover") >= per_hour("crossover-one", "crossover") - 1e-3


def test_the_branch_junction():
    flat, flyover, bay = (
        capacity_of(planning("branch-junction.railcap", alternative=name))
        for name in ("A flat", "B flyover", "C bay")
    )
    assert flat.trains_per_hour >= 45.2
    assert min(flyover.trains_per_hour, bay.trains_per_hour) >= max(47.7, flat.trains_per_hour)
    assert not collisions(flat.plan)


def test_the_bottleneck_is_the_longest_single_track():
    result = ANALYSIS.run(on(single_line(24_000, [4000, 17_000]), both_ways()), no_progress)
    assert result.data["bottleneck"]["description"].startswith("the single track between P and Q")
    red = result.overlays[0].strokes
    assert all(4000 < x < 17_000 for stroke in red for x, _ in stroke.points)
    assert capacity_of(planning("flat", "crossing-flows")).bottleneck.place.startswith("diamond")


def test_trains_that_do_not_call_are_held_in_the_loops_to_cross():
    """With equal sections, many loops give about what one does."""
    one, five = (
        capacity_of(on(single_line(5000 * (n + 1), range(5000, 5000 * n + 1, 5000)), rows))
        for rows in [both_ways("Express", stops=False)]
        for n in (1, 5)
    )
    assert five.trains_per_hour > 0.9 * one.trains_per_hour
    assert not collisions(five.plan)


def test_the_best_order_on_one_block_is_found():
    """With one section and no rule on spacing, trying every order gives the answer."""
    layout = draw(line("a", (0, 0), (3000, 0)), end("A", (0, 0)), end("B", (3000, 0)))
    kinds = ("Express", "Freight", "Regio", "Suburban")
    rows = [
        TrafficRow(kind, *"AB"[:: 1 if n % 2 else -1], "", kind) for n, kind in enumerate(kinds)
    ]
    inputs = on(layout, rows)
    stairs = [inputs.schedule(movement).timing.blocking_times for movement in inputs.running]
    best_s = min(
        sum(minimum_headway(a, b).time_s for a, b in zip(order, order[1:] + order[:1], strict=True))
        for order in permutations(stairs)
    )
    found = capacity_of(inputs)
    assert (found.cycle_s, found.optimal) == (pytest.approx(best_s), True)


def test_bunching_is_barred_by_the_even_spacing():
    """With blocks on a single line, trains would gain by following each other."""
    inputs = on(single_line(12_000, [], [3000, 6000, 9000]), both_ways())
    exact, usual, loose = (
        capacity_of(inputs.with_section(PlanSettings(regularity=r))) for r in (0, 0.25, 0.45)
    )
    assert off_even_spacing(exact.plan) < 1e-6
    assert usual.trains_per_hour == pytest.approx(exact.trains_per_hour)
    assert loose.trains_per_hour > 1.1 * usual.trains_per_hour


def test_a_timetable_keeps_its_stands_when_it_is_compressed():
    inputs = planning("platform-two", "platform-overloaded")
    found = capacity_of(inputs.with_section(PlanSettings(other_tracks=False)))
    assert all(t.timing.departure_s - t.timing.arrival_s >= 420 - 1e-6 for t in found.plan.trains)
    assert found.utilisation > 7 / 6
    assert found.bottleneck.place == "track 2"


def test_a_layout_that_carries_nothing_has_no_capacity():
    inputs = planning("flat", "crossing-flows")
    wrong_way = tuple(TrafficRow(r.name, r.destination, r.origin) for r in inputs.traffic)
    result = ANALYSIS.run(replace(inputs, traffic=wrong_way), no_progress)
    assert (result.figure("trains_per_hour").value, len(result.not_carried)) == (0, 2)


def fast_and_slow(loop_m=None):
    items = [
        line("main", (0, 0), (20_000, 0), speed_kmh=160),
        end("A", (0, 0)),
        end("B", (20_000, 0)),
    ]
    items += [signal(f"s{x}", (x, 0)) for x in range(1500, 20_000, 2000)]
    if x := loop_m:
        items.append(line("loop", (x - 450, 0), (x - 400, 5), (x + 400, 5), (x + 450, 0)))
        items += [signal(f"x{y}", (x + 380, y)) for y in (0, 5)]
        items += [stop(f"{y + 1}", (x, y)) for y in (0, 5)]
    rows = [TrafficRow(kind, "A", "B", "", kind, 2, stops=False) for kind in ("Express", "Freight")]
    return on(draw(*items), rows).with_section(PlanSettings(regularity=0.0))


def test_an_express_is_not_halted_to_run_like_freight_so_overtaking_pays():
    inputs = fast_and_slow()
    plain, middle = capacity_of(inputs), capacity_of(fast_and_slow(10_500))
    fast, slow = (
        {t.section: t for t in inputs.schedule(row).timing.blocking_times} for row in inputs.running
    )
    headways_s = (
        max(first[s].end_s - second[s].start_s for s in first)
        for first, second in ((fast, slow), (slow, fast))
    )
    assert plain.trains_per_hour == pytest.approx(2 * 3600 / sum(headways_s), rel=0.002)
    assert plain.bottleneck.place == "the difference in speed between Express and Freight"
    assert middle.trains_per_hour > 1.1 * plain.trains_per_hour
    held = {train.member.movement.name for train in middle.plan.trains if train.held_s > 1}
    assert held == {"Freight"}


def test_the_time_that_a_train_is_held_includes_braking_and_starting():
    inputs = fast_and_slow(10_500)
    for train in capacity_of(inputs).plan.trains:
        free = inputs.timer.stairway(train.path).timing([])
        lost_s = train.timing.exit_s - train.timing.entry_s - (free.exit_s - free.entry_s)
        assert train.held_s == pytest.approx(lost_s, abs=0.01)


def test_a_train_that_turns_on_a_double_line_makes_no_single_track_of_it():
    layout = draw(
        line("east", (0, 0), (9000, 0)),
        line("west", (0, 5), (9000, 5)),
        crossover("back", (4200, 0), (4140, 5)),
        *(end("In", (0, 0)), end("Out", (0, 5)), end("E", (9000, 0)), stop("1", (4500, 0), 220.0)),
        *(signal(f"e{x}", (x, 0)) for x in (1200, 2400, 3600, 4650, 6000, 7500)),
        *(signal(f"w{x}", (x, y), 180) for x, y in ((4350, 0), (3000, 5), (1500, 5))),
        stop("2", (4500, 5), 220.0),
    )
    rows = [
        TrafficRow("Through", "In", "E", "", "Regio", 6),
        TrafficRow("Turning", "In", "Out", "1", "Suburban", 4, dwell_min=7.0),
    ]
    found = capacity_of(on(layout, rows))
    assert found.bottleneck.place == "track 1"
    usage = Usage(found.plan)
    assert all(usage.around(section).kind != "single track" for section in usage.used)
