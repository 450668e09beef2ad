"""The three models against brute force and the independent checker."""

import pickle
from dataclasses import replace
from itertools import combinations, permutations, product

import pytest

from railcap_gui.analyses.platforming import network, summary
from railcap_gui.analyses.platforming.settings import PlatformingSettings, TrainChoice
from railcap_gui.files.formats import open_study
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.operations.budget import Budget
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.timing_points import schedule_of
from tests.analyses.checker import plan_faults, timed_faults, untimed_faults
from tests.analyses.stations import inputs_of, random_station, random_traffic, regio
from tests.drawings import case

SKALICE = case("skalice")


def solved(layout, rows, overlap_m=0.0, limit_s=20, **settings):
    sections = PlatformingSettings(**settings), InterlockingSettings(overlap_m)
    found = summary.solve(inputs_of(layout, rows, *sections), limit_s, show=lambda _: None)
    assert plan_faults(found) == []
    return found


def usable(found):
    return [train for train in found.trains if train.suits.options]


@pytest.mark.parametrize("seed", range(8))
def test_periods_equal_brute_force(seed):
    choices = (TrainChoice("T0", before_penalty=5.0), TrainChoice("T1", after_penalty=90.0))
    found = solved(random_station(seed), random_traffic(seed, 4), model="periods", choices=choices)
    sides = {"T0": (5, 0, 30), "T1": (30, 0, 90)}
    choosable = [
        [
            ((track, period), cell.points - penalty)
            for track, cell in train.suits.cells.items()
            for period, penalty in enumerate(sides.get(train.name, (30, 0, 30)))
            if cell.options
        ]
        + [None]
        for train in usable(found)
    ]
    plans = (list(filter(None, plan)) for plan in product(*choosable))
    best = max((len(p), sum(x for _, x in p)) for p in plans if len(dict(p)) == len(p))
    assert (len(found.plan.placed), found.plan.score) == best


def test_meetings_are_solved_one_by_one_and_added():
    rows = [regio(f"R{n}", arrival_s=1800.0 * (n // 6) + n, departure_s=None) for n in range(12)]
    assert solved(SKALICE, rows, model="periods").plan.score == 2 * 405
    stated = tuple(TrainChoice(f"R{n}", meeting=str(n // 2)) for n in range(12))
    assert solved(SKALICE, rows, model="periods", choices=stated).plan.score == 6 * 175


def test_a_timetable_is_cut_into_meetings_at_its_longest_gaps():
    rows = [regio(f"R{at}", arrival_s=60.0 * at) for at in (18, 26, 31, 36, 44)]
    plan = solved(SKALICE, rows, model="periods").plan
    assert plan.slots[1::3] == ["00:18 planned", "00:26 planned", "00:44 planned"]


def test_a_pinned_train_is_the_last_to_be_left_out():
    rows = [regio(f"R{n}") for n in range(7)]
    plan = solved(SKALICE, rows, choices=(TrainChoice("R6", "3"),)).plan
    assert {p.train.name: p.option.track for p in plan.placed}["R6"] == "3"


def best_of_all_orders(found, penalty):
    """The paper's Fig. 3, with conflicts from the tracknet's own list."""
    trains, known = usable(found), {}

    def clash(a, b):
        if (a, b) not in known:
            known[a, b] = untimed_faults(found.inputs.derived, {"a": a, "b": b})
        return known[a, b]

    def score(order):
        total, used = 0, []
        for train in order:
            options = train.suits.options
            free = next((o for o in options if not any(clash(o.path, way) for way in used)), None)
            if free is None:
                total, used, free = total - penalty, [], options[0]
            total += free.points
            used.append(free.path)
        return total

    return max(map(score, permutations(trains)))


@pytest.mark.parametrize("seed", range(21))
def test_network_equals_trying_every_order(seed):
    rows, penalty = random_traffic(seed, 1 + seed % 7), (30, 5, 80, 0)[seed % 4]
    found = solved(
        random_station(seed), rows, model="network", period_penalty=penalty, ways_per_track=3
    )
    assert found.plan.proved
    assert found.plan.score == best_of_all_orders(found, penalty)


@pytest.mark.parametrize("seed", range(3))
def test_twelve_trains_are_proved_and_the_search_beyond_keeps_its_bound(seed):
    found = solved(random_station(seed), random_traffic(seed, 12), model="network")
    assert found.plan.proved
    net = network.Kinds(usable(found), 30)
    bound = min(network._simple_bound(net), network._load_bound(net, Budget(2)))
    order = network._improved(net, net.kinds, bound, Budget(0.1), lambda *_: None)
    assert net.score(order) <= found.plan.score <= bound


def test_many_trains_get_the_best_order_found_and_a_bound():
    found = solved(random_station(0), random_traffic(0, 60), limit_s=0.5, model="network")
    assert not found.plan.proved
    assert found.plan.score < found.plan.bound


@pytest.mark.parametrize("seed", range(16))
def test_timetable_equals_brute_force(seed):
    settings = {"later_min": 2.0, "earlier_min": seed % 2 * 2.0, "shift_step_s": 120}
    rows = random_traffic(seed, 4, 300)
    found = solved(random_station(seed), rows, seed % 3 * 150.0, ways_per_track=2, **settings)
    derived = found.inputs.derived
    timer = found.inputs.timer
    choosable = []
    for train in usable(found):
        choosable.append([None])
        for (way, points, *_), shift_s in product(
            train.suits.options, (0, 120, -120)[: 2 + seed % 2]
        ):
            itinerary = train.suits.itinerary
            if way.track is None:
                itinerary = next(
                    m.itinerary for m in found.inputs.running if m.index == train.index
                )
            timing = schedule_of(timer, train.row, itinerary, way).timing.shifted(shift_s)
            choosable[-1].append((points - abs(shift_s) / 6, (way.train.length_m, timing)))
    clashes = {
        (id(a), id(b))
        for first, second in combinations(choosable, 2)
        for a, b in product(first[1:], second[1:])
        if timed_faults(derived, {"a": a[1], "b": b[1]})
    }
    plans = [[]]
    for own in choosable:
        plans += [
            [*p, b] for p in plans for b in own[1:] if all((id(a), id(b)) not in clashes for a in p)
        ]
    assert found.plan.proved
    best = max((len(plan), sum(points for points, _ in plan)) for plan in plans)
    assert (len(found.plan.placed), found.plan.score) == best


@pytest.mark.parametrize("seed", [0, 3])
def test_crowded_timetables_use_no_track_twice(seed):
    rows = random_traffic(seed, 35, 2400)
    found = solved(random_station(seed), rows, seed % 2 * 200.0, 0.6, shunting=seed > 1)
    assert found.plan.proved or found.plan.score <= found.plan.bound
    assert found.plan.left_out
    assert all("is held by T" in reason for _, reason in found.plan.left_out)


def test_a_train_left_out_is_told_who_holds_the_tracks():
    rows = [
        regio(n, arrival_s=36000.0 + 300 * i, departure_s=39600.0 + 300 * i)
        for i, n in enumerate("XYZ")
    ]
    choices = (TrainChoice("X", "1"), TrainChoice("Y", "3"))
    ((train, reason),) = solved(SKALICE, rows, choices=choices).plan.left_out
    assert train.name == "Z"
    assert reason.endswith("track 1 is held by X; track 3 is held by Y")


def test_the_checker_sees_double_use():
    rows = [regio("X", departure_s=36000.0), regio("Y", departure_s=37000.0)]
    found = solved(SKALICE, rows)
    first, second = found.plan.placed
    for change, model, fault in (
        ({"timings": [second.timing.shifted(-990)]}, "timetable", "X and Y are on segment"),
        ({"timings": [second.timing.shifted(-860)]}, "timetable", "X and Y have locked"),
        ({}, "network", "X and Y share track"),
        ({}, "periods", "two trains on track 1"),
    ):
        plan = replace(found.plan, placed=[first, replace(second, **change)])
        assert fault in " ".join(plan_faults(replace(found, plan=plan, model=model)))


@pytest.mark.parametrize(
    ("rows", "model"),
    [
        ([regio("R", departure_s=0.0)], "timetable"),
        ([regio("R"), regio("S", departure_s=0.0)], "periods"),
        ([regio("R", trains=3)], "network"),
    ],
)
def test_the_model_suits_the_traffic_and_the_headline_agrees(rows, model):
    inputs = inputs_of(SKALICE, rows)
    result = pickle.loads(pickle.dumps(summary.run(inputs)))
    assert result.figure("model").value == model
    assert summary.headline(inputs).figures == result.figures


def test_koeln_hbf(data):
    layout = open_study(data / "osm" / "koeln_hbf.osm").alternatives[0].layout
    rows = read_traffic(data / "timetable" / "koeln_hbf.csv").rows
    found = solved(layout, rows, limit_s=2.5, ways_per_track=3)
    assert len(found.plan.placed) > 180
    assert {p.option.track for p in found.plan.placed} <= {str(n) for n in range(1, 12)}
