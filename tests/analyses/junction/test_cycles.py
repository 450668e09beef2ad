"""The solvers against brute force, and every cycle against a checker that shares no code."""

import math
import random
from collections import Counter
from itertools import combinations, permutations, product

import numpy as np
import pytest
from msgspec.structs import replace
from ortools.linear_solver import pywraplp

from railcap_gui.analyses.junction import grouping, summary
from railcap_gui.analyses.junction.settings import (
    ConflictTable,
    Connection,
    Interval,
    JunctionSettings,
)
from railcap_gui.analyses.locking.rates import weighted_rate
from railcap_gui.errors import InputError
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.layout.model import Layout
from railcap_gui.operations.planned_paths import planned_movements
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.settings import Settings
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import case, draw, end, line, random_layout, signal


def with_settings(layout, rows, **settings):
    return Inputs(
        layout, tuple(rows), settings=Settings().with_section(JunctionSettings(**settings))
    )


def tabled(durations, pairs, counts=None, **settings):
    rows = [
        TrafficRow(n, trains=(counts or {}).get(n, 1), duration_min=d) for n, d in durations.items()
    ]
    table = ConflictTable(tuple(durations), tuple(map(tuple, pairs)))
    return with_settings(Layout(), rows, conflict_table=table, **settings)


def solved(inputs):
    return summary.run(inputs).as_json()


def schedules(found):
    groups = zip(found["groups"], found["group_starts_min"], strict=True)
    yield found["cycle_min"], [(name, start) for group, start in groups for name in group]
    yield found["tight_cycle_min"], [(t["name"], t["start_min"]) for t in found["tight_schedule"]]


def check(inputs, found, clashes, laps=12):
    """Unrolls both cycles. `clashes(a, b, later_min)` says if b may not start so long after a."""
    lost = {item["name"] for item in found["not_carried"]}
    for cycle, trains in schedules(found):
        assert Counter(name for name, _ in trains) == {
            row.name: row.trains for row in inputs.traffic if row.name not in lost
        }
        for (i, (a, first)), (j, (b, second)) in product(enumerate(trains), repeat=2):
            for lap in range(i == j, laps):
                assert not clashes(a, b, second + lap * cycle - first), (a, b, lap)
    assert found["bottleneck"]["time_min"] <= found["tight_cycle_min"] <= found["cycle_min"]


def random_table(seed, flows, trains, intervals):
    rng = random.Random(seed)
    durations = {name: rng.randint(1, 6) for name in "abcdefgh"[:flows]}
    density = rng.uniform(0.3, 0.8)
    pairs = [pair for pair in combinations(durations, 2) if rng.random() < density]
    counts = Counter([*durations, *rng.choices(list(durations), k=trains - flows)])
    conflicting = sorted({*pairs, *(p[::-1] for p in pairs), *((n, n) for n in durations)})
    gaps = {pair: rng.choice([0, 0, 1, 2, 9]) * intervals for pair in conflicting}
    return durations, pairs, counts, gaps


def partitions(trains, gaps):
    if not trains:
        yield []
        return
    for rest in partitions(trains[1:], gaps):
        yield [[trains[0]], *rest]
        for i, group in enumerate(rest):
            if not any((trains[0], other) in gaps for other in group):
                yield [*rest[:i], [trains[0], *group], *rest[i + 1 :]]


@pytest.mark.parametrize("model", ["cover", "assign"])
@pytest.mark.parametrize("free", [False, True])
def test_groups_equal_brute_force(model, free, monkeypatch):
    # Without the greedy search and its bounds, the solver has to do all the work.
    monkeypatch.setattr(
        grouping,
        "_greedy",
        lambda g, *_: [1 << i for i, n in enumerate(g.counts) for _ in range(n)],
    )
    monkeypatch.setattr(grouping, "_needed", lambda graph, _: dict.fromkeys(graph.weights, 1))
    monkeypatch.setattr(grouping, "_MOST_SETS", 0 if model == "assign" else 1000)
    for seed in range(15):
        durations, pairs, counts, gaps = random_table(seed, 6, 8, 0)
        ways = [
            (len(groups), sum(max(map(durations.get, group)) for group in groups))
            for groups in partitions(list(counts.elements()), gaps)
        ]
        found = summary.headline(tabled(durations, pairs, counts, free_groups=free), 5)
        count, time = found.figure("group_count"), found.figure("group_time_min")
        assert time.proved
        if free:
            assert time.value == min(time for _, time in ways)
        else:
            assert (count.value, time.value) == min(ways)


def least_cycle(needs):
    """A linear programme for one order. `needs[a][b]` is from a's start to b's, or None."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    cycle, *starts = (solver.NumVar(0, 1e4, "") for _ in range(len(needs) + 1))
    for a, b in product(range(len(needs)), repeat=2):
        if needs[a][b] is not None:
            solver.Add(starts[b] + (b <= a) * cycle >= starts[a] + needs[a][b])
    solver.Minimize(cycle)
    assert solver.Solve() == solver.OPTIMAL
    return cycle.solution_value()


def best_order(items, need):
    orders = ([items[0], *rest] for rest in permutations(items[1:]))
    return min(least_cycle([[need(a, b) for b in order] for a in order]) for order in orders)


@pytest.mark.parametrize("seed", range(16))
def test_both_cycles_equal_brute_force_and_are_safe(seed):
    durations, pairs, counts, gaps = random_table(seed, 4, 5, 1)
    buffer_min = seed % 2 / 2
    intervals = tuple(Interval(*pair, gap) for pair, gap in gaps.items())
    inputs = tabled(durations, pairs, counts, intervals=intervals, buffer_s=60 * buffer_min)
    found = solved(inputs)

    def headway(a, b):
        return durations[a] + gaps[a, b] + buffer_min if (a, b) in gaps else None

    def between(first, second):
        waits = [gaps[pair] + buffer_min for pair in product(first, second) if pair in gaps]
        return max(map(durations.get, first)) + max(waits, default=0)

    assert found["optimal"]
    assert found["cycle_min"] == pytest.approx(best_order(found["groups"], between))
    tight = best_order(list(counts.elements()), headway)
    assert found["tight_cycle_min"] == pytest.approx(tight, abs=2e-3)
    check(inputs, found, lambda a, b, t: (a, b) in gaps and 0 <= t < headway(a, b) - 1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_tight_cycle_holds_with_intervals_far_below_zero(seed):
    rng = random.Random(seed)
    headways = {(name, name): 1 for name in "abcd"}
    pairs = rng.sample(list(combinations("abcd", 2)), rng.randint(4, 6))
    for a, b in pairs:
        headways[a, b] = rng.randint(-6, 8)
        headways[b, a] = rng.randint(1, 4) - headways[a, b]
    intervals = tuple(Interval(*pair, headway - 1) for pair, headway in headways.items())
    inputs = tabled(dict.fromkeys("abcd", 1), pairs, intervals=intervals)
    found = solved(inputs)
    assert found["proved"]["tight_cycle"]
    check(
        inputs,
        found,
        lambda a, b, t: (a, b) in headways and 1e-4 - headways[b, a] < t < headways[a, b] - 1e-4,
    )
    # No shorter cycle fits, on a grid of sixths of a minute.
    for cycle in range(6, math.ceil(6 * found["tight_cycle_min"] - 0.01)):
        starts = dict(zip("abcd", np.ix_([0], *[range(cycle)] * 3), strict=True))
        fits = True
        for a, b in pairs:
            spare = (starts[b] - starts[a] - 6 * headways[a, b]) % cycle
            fits = fits & (spare <= cycle - 6 * (headways[a, b] + headways[b, a]))
        assert not fits.any()


def test_a_tight_cycle_may_have_no_moment_at_which_all_is_clear():
    ring = ["ab", "bc", "cd", "de", "ea"]
    found = solved(tabled(dict.fromkeys("abcde", 1), ring))
    assert (found["cycle_min"], found["tight_cycle_min"], found["optimal"]) == (3, 2.5, True)
    assert found["bottleneck"]["time_min"] == 2


@pytest.mark.parametrize("seed", range(12))
def test_computed_cycles_never_put_two_trains_on_one_piece_of_track(seed):
    layout, rng = random_layout(seed), random.Random(seed)
    ends = [item.name for item in layout.ends]
    rows = [
        TrafficRow(f"t{i}", *rng.sample(ends, 2), "", rng.choice(["Regio", "Freight"]))
        for i in range(40)
    ]
    carried = Inputs(layout, tuple(rows)).movements.carried[:5]
    inputs = with_settings(layout, [m.row for m in carried], time_limit_s=1, whole_layout=True)
    inputs = inputs.with_section(PlanSettings(time_limit_s=0.1))
    timings = {m.name: inputs.schedule(m).timing for m in planned_movements(inputs)}
    held = {name: timing.shifted(-timing.start_s).by_stage for name, timing in timings.items()}

    def clashes(a, b, later_min):
        return any(
            one.section == other.section
            and one.start_s + 0.01 < other.end_s + 60 * later_min
            and other.start_s + 60 * later_min < one.end_s - 0.01
            for one, other in product(held[a], held[b])
        )

    found = solved(inputs)
    check(inputs, found, clashes, laps=4)
    assert clashes(carried[0].row.name, carried[0].row.name, 0)
    rate = weighted_rate(inputs, None, planned_movements(inputs))
    assert found["locked_pairs"] == pytest.approx(rate * len(carried) ** 2)


def test_trains_on_a_plain_line_follow_at_their_headway():
    layout = draw(
        line("l", (0, 0), (6000, 0), speed_kmh=72),
        *(signal(f"S{x}", (x, 0)) for x in (2000, 4000)),
        end("A", (0, 0)),
        end("B", (6000, 0)),
    )
    found = solved(with_settings(layout, [TrafficRow("t", "A", "B", trains=3)], buffer_s=10))
    assert found["headways_s"] == [[175]]
    assert found["cycle_min"] == found["tight_cycle_min"] == 3 * 185 / 60


def test_the_papers_last_formulas():
    found = solved(tabled({"a": 11.2 / 12}, [], {"a": 12}))
    assert (int(found["trains_per_hour"]), found["trains_per_day"]) == (64, 1542)
    assert round(found["utilisation"], 3) == 0.187


def test_potthoff_by_hand():
    intervals = (Interval("a", "b", 1),)
    found = solved(tabled({"a": 2, "b": 4, "c": 1}, ["ab"], {"a": 2, "c": 3}, intervals=intervals))
    # c meets neither of the others, so it has a figure of its own and does not thin out theirs.
    pairs, time = 4 + 2 + 2 + 1, 4 * 2 + 2 * 3 + 2 * 4 + 4
    assert found["simultaneous_movements"] == pytest.approx(9 / pairs)
    assert found["mean_blocking_min"] == pytest.approx(time / pairs)
    assert found["random_utilisation"] == pytest.approx(time / 3 / 60)
    assert [one["occupation_min"] for one in found["random_order"]] == pytest.approx([time / 3, 3])


def after(found, name):
    groups = found["groups"]
    return [group for i, group in enumerate(groups) if name in groups[i - 1]]


def test_order_constraints_are_met_even_if_trains_must_change_groups():
    durations, pairs = {"a": 5, "b": 5, "c": 5, "d": 5, "x": 1, "y": 1}, combinations("abcd", 2)
    connections = (Connection("x", "y"), Connection("c", "a"), Connection("y", "b"))
    found = solved(tabled(durations, pairs, {"x": 2}, keep_apart=("x",), connections=connections))
    assert (found["unmet_constraints"], found["cycle_min"], found["optimal"]) == ([], 20, True)
    assert not any("x" in group for group in after(found, "x"))
    for c in connections:
        assert any(c.second in group for group in after(found, c.first))


def test_constraints_that_cannot_be_met_are_named():
    connections = (Connection("a", "b"), Connection("b", "cc"))
    inputs = tabled(
        {"a": 1, "b": 1}, ["ab"], {"a": 2}, keep_all_apart=True, connections=connections
    )
    result = summary.run(inputs)
    unmet = [item["constraint"] for item in result.data["unmet_constraints"]]
    assert unmet == ["cc follows b", "Keep the trains of a apart"]
    assert len(result.warnings) == 2


def test_a_search_cut_short_gives_its_bound_and_the_same_answer_each_time(cases):
    rows = [
        replace(r, duration_min=None) for r in read_traffic(cases / "junction-variant-1.csv").rows
    ]
    first, second = (
        summary.run(with_settings(case("junction-1"), rows, time_limit_s=0.1)) for _ in "12"
    )
    assert not first.figure("optimal").value
    assert not first.figure("tight_cycle_min").proved
    assert 0 < first.data["bounds"]["tight_cycle_min"] < first.figure("tight_cycle_min").value
    assert first.as_json() == second.as_json()


def test_in_an_area_dwell_does_not_count_and_a_train_counts_once():
    layout = case("terminus")
    area = Inputs(layout).derived.areas[0]
    found = []
    for departure_s in (300, 3000):
        rows = [TrafficRow("t", "In", "Out", "1", arrival_s=0, departure_s=departure_s)]
        found.append(solved(with_settings(layout, rows, area=area.junctions[:1])))
    assert found[0]["flows"] == found[1]["flows"]
    assert [flow["name"] for flow in found[0]["flows"]] == ["t (in)", "t (out)"]
    assert found[0]["trains"] == 1


def test_a_period_takes_its_part_of_a_timetable():
    rows = [TrafficRow(f"t{m}", "A1", "B1", departure_s=60 * m) for m in (0, 60, 90, 120)]
    rows.append(TrafficRow("lost", "A1", "nowhere"))
    found = solved(with_settings(case("skalice"), rows, period_start_s=3600))
    assert [flow["name"] for flow in found["flows"]] == ["t60", "t90"]
    assert [item["name"] for item in found["not_carried"]] == ["lost"]
    assert solved(with_settings(case("skalice"), rows))["period_min"] == 180


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        (tabled({"a": 1}, [], {"a": 0}), "no traffic"),
        (tabled({"a": 1}, [], {"a": 5000}), "limit"),
        (tabled({"a": None}, []), "duration_min"),
        (tabled({"a": 1}, [], intervals=(Interval("a", "a", -1),)), "at once"),
        (Inputs(Layout(), (TrafficRow("t", "A", "B"),)), "none of the traffic"),
    ],
)
def test_inputs_that_give_nothing_to_work_on(inputs, cause):
    with pytest.raises(InputError, match=cause):
        summary.run(inputs)
