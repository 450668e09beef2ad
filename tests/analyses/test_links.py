"""Trains that turn round, split and join, checked from their motion and the rows alone."""

import random
from itertools import combinations

import pytest
from msgspec.structs import replace

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.platforming import summary as platforming
from railcap_gui.files.traffic_table import parse_traffic, read_traffic
from railcap_gui.operations.dispatch import first_come_first_served
from railcap_gui.operations.planned_trains import planned_trains
from railcap_gui.operations.workings import Freedom, workings_of
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.checker import linked_faults
from tests.analyses.stations import inputs_of, random_station, random_traffic
from tests.drawings import CASES, case


def scheduled(inputs, other_tracks=False):
    workings = workings_of(inputs, Freedom(other_tracks))
    return planned_trains(first_come_first_served(workings.running)), dict(workings.not_carried)


def random_links(seed, timed=True):
    """Turnrounds, splits, joins, chains and trains that come back from outside, among others."""
    rng, rows = random.Random(seed), []

    def add(name, origin, destination, time_s, via, onward="", length_m=None):
        times = {"arrival_s" if origin else "departure_s": time_s}
        if not timed and rng.random() < 0.5:
            times = {}
        more = {"length_m": length_m, "next": onward, "dwell_min": dwell_min}
        rows.append(TrafficRow(name, origin, destination, via, "Regio", **times, **more))

    for n in range(rng.randint(1, 3)):
        time_s, via = 36000.0 + rng.randrange(1500), rng.choice(["", "", "1", "2"])
        dwell_min = rng.choice([None, None, 3])
        ins, outs = rng.choice([(1, 1), (1, 1), (1, 2), (2, 1), (2, 2)])
        for i in range(ins):
            onward = "|".join(f"Out{n}.{k}" for k in range(outs))
            add(f"In{n}.{i}", rng.choice("WWE"), "", time_s, via, onward, 120 / ins)
            time_s += rng.choice([30, 240, 400])
        for k in range(outs):
            back = f"Back{n}" if not k and rng.random() < 0.3 else ""
            add(f"Out{n}.{k}", "", rng.choice("WWE"), time_s, via, back, 120 / outs)
            if back:
                add(back, "W", "", time_s + rng.choice([200, 900]), "", "", 120 / outs)
            time_s += rng.choice([30, 240, 400])
    return rows + random_traffic(seed, rng.randint(0, 5), 2000)


@pytest.mark.parametrize("seed", [*range(20), 26, 42, 84, 381])
def test_the_schedule_keeps_linked_trains_together_and_others_away(seed):
    inputs = inputs_of(random_station(seed), random_links(seed, timed=seed % 3 > 0))
    trains, lost = scheduled(inputs, other_tracks=seed % 2)
    assert sorted([*lost, *(t.name for t in trains)]) == sorted(r.name for r in inputs.traffic)
    assert linked_faults(inputs, {t.name: (t.path, t.timing) for t in trains}) == []
    for one, other in combinations(trains, 2):
        for a in one.occupations:
            for b in (b for b in other.occupations if b.section == a.section):
                assert min(a.end_s, b.end_s) - max(a.start_s, b.start_s) < 1e-4, (
                    one.name,
                    other.name,
                )
    for train in (t for t in trains if t.member.train.row.next or t.name.startswith("Out")):
        row, timing = train.member.train.row, train.timing
        if row.departure_s is not None:
            assert timing.departure_s >= row.departure_s - 1e-4
            assert train.delay_s >= timing.departure_s - row.departure_s - 1e-4
        if row.arrival_s is not None:
            assert train.delay_s == pytest.approx(
                max(0, timing.arrival_s - row.arrival_s), abs=1e-3
            )


@pytest.mark.parametrize("seed", range(15))
def test_platforming_keeps_linked_trains_together_and_others_away(seed):
    rows = [row for row in random_links(seed) if not row.name.startswith("Back")]
    rows = [replace(row, next="") if row.next.startswith("Back") else row for row in rows]
    inputs = inputs_of(random_station(seed), rows)
    solved = platforming.solve(inputs, 0.2)
    placed = {p.train.name: (p.option.path, p.timing) for p in solved.plan.placed}
    assert len(placed) + len(solved.unplaced) == len(inputs.traffic)
    assert linked_faults(inputs, placed) == []
    for name, shift_s in ((p.train.name, p.shift_s) for p in solved.plan.placed):
        row, timing = next(r for r in inputs.traffic if r.name == name), placed[name][1]
        if name.startswith(("In", "Out")):
            real_s = timing.arrival_s if row.origin else timing.departure_s
            assert real_s == pytest.approx(row.times_s[0] + shift_s, abs=1e-3), name


def turnround(text=None):
    rows = parse_traffic(text) if text else read_traffic(CASES / "planning/turnround.csv")
    return inputs_of(case("planning/turnround"), rows.rows)


def test_a_terminating_train_keeps_its_track_until_it_leaves_as_its_next():
    inputs = turnround()
    arriving, other, leaving = scheduled(inputs)[0]
    assert (arriving.timing.arrival_s, leaving.timing.departure_s) == (8 * 3600, 8 * 3600 + 2400)
    assert other.timing.arrival_s > leaving.timing.departure_s
    tracks = {p.train.name: p.option.track for p in platforming.solve(inputs, 1).plan.placed}
    assert tracks == {"In": "1", "Other": "2", "Out": "1"}


def test_a_turnround_that_is_too_short_delays_the_next_train_in_both_analyses():
    rows = "name,class,from,via,to,arrival,departure,next,dwell_min\n"
    rows += "In,Regio,W,1,,8:00,,Out,10\nOut,Regio,,1,W,,8:0{},,\n"
    inputs = turnround(rows.format(8))
    assert [train.delay_s for train in scheduled(inputs)[0]] == pytest.approx([0, 120])
    assert [p.shift_s for p in platforming.solve(inputs, 1).plan.placed] == [0, 120]
    solved = platforming.solve(turnround(rows.replace(",10", ",90").format(1)), 1)
    assert ["too close to link" in why for _, why in solved.unplaced] == [True, True]


def test_portions_join_only_on_a_track_with_room_for_both():
    rows = "name,class,from,via,to,arrival,departure,next,length_m\n"
    rows += "A,Regio,W,1,,8:00,,C,{0}\nB,Regio,W,1,,8:10,,C,{0}\nC,Regio,,1,E,,8:20,,{0}\n"
    assert [train.delay_s for train in scheduled(turnround(rows.format(100)))[0]] == [0, 0, 0]
    length_m = 0.6 * turnround().derived.net.tracks[0].clear_length_m
    trains, lost = scheduled(turnround(rows.format(round(length_m))))
    assert not trains and "has room to link them" in lost["B"]


def test_platforming_says_which_links_it_cannot_keep():
    inputs = turnround("name,from,via,to,arrival,next\nA,W,1,E,8:00,B\nB,E,1,W,8:30,\n")
    assert "A to B" in analyses()["platforming"].run(inputs).warnings[0]


@pytest.mark.parametrize(
    ("rows", "row", "message"),
    [
        ("In,W,,8:00,Otu,\nOut,,W,8:40,,", "In", 'no row called "Otu"'),
        ("In,W,,8:00,Out,\nOut,,W,8:40,In,", "Out", "In and Out form a circle"),
        ("In,W,,8:00,In,", "In", "form a circle"),
        ("In,W,,8:50,Out,\nOut,,W,8:40,,", "In", "backwards in time: Out leaves before In"),
        ("In,W,,8:00,Out,4\nOut,,W,8:10,,2", "In", "it has 4 trains, and Out has 2"),
        ("In,W,E,8:00,Out,\nOut,,W,8:40,,", "In", "Out, which starts at a station track"),
        ("In,W,,8:00,Out,\nOut,E,W,8:40,,", "In", 'leave the "from" of Out blank'),
    ],
)
@pytest.mark.parametrize("key", ["schedule", "platforming"])
def test_a_bad_link_is_reported_with_its_row(key, rows, row, message):
    inputs = turnround(f"name,from,to,arrival,next,trains\nFine,W,E,9:30,,\n{rows}\n")
    assert message in dict(analyses()[key].run(inputs).not_carried)[row]
