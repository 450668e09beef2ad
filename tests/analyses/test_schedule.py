import pickle
from itertools import pairwise, product

import pytest
from msgspec.structs import replace

from railcap_gui.analyses.schedule.settings import ScheduleSettings
from railcap_gui.analyses.schedule.summary import run
from railcap_gui.files.formats import open_study
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.operations.dispatch import diversions, first_come_first_served
from railcap_gui.operations.planned_trains import planned_trains
from railcap_gui.operations.workings import Freedom, workings_of
from railcap_gui.settings import InterlockingSettings
from railcap_gui.traffic.model import TrafficRow
from tests.analyses.checker import timed_faults
from tests.analyses.stations import inputs_of, random_station, random_traffic, regio
from tests.drawings import case, draw, end, line, signal


def checked(inputs):
    settings = inputs.settings.get(ScheduleSettings)
    freedom = Freedom(settings.other_tracks, False, settings.ways_per_track)
    slots = first_come_first_served(workings_of(inputs, freedom).running)
    trains, diverted = planned_trains(slots), diversions(slots)
    timed = {t.name: (t.path.train.length_m, t.timing) for t in trains}
    assert timed_faults(inputs.derived, timed) == []
    assert len(trains) + len(inputs.not_carried()) == sum(row.trains for row in inputs.traffic)
    for train in trains:
        row, timing = train.member.train.row, train.timing
        assert train.delay_s < 1e-3 or train.waits or train.name in diverted
        if row.via and row.arrival_s and row.departure_s and train.path.train.stops:
            assert timing.arrival_s > row.arrival_s - 1e-3
            assert timing.departure_s - timing.arrival_s > row.departure_s - row.arrival_s - 1e-3
    return trains


def test_a_follower_waits_one_headway_as_worked_out_by_hand():
    """200 m at 72 km/h in blocks of 2,000 m: 12 + 12 + 50 + 100 + 10 + 6 s."""
    signals = (signal(f"S{x}", (x, 0)) for x in (2000, 4000))
    layout = draw(
        line("l", (0, 0), (6000, 0), speed_kmh=72), end("A", (0, 0)), end("B", (6000, 0)), *signals
    )
    rows = [
        TrafficRow(name, "A", "B", departure_s=at_s) for name, at_s in (("2", 40.0), ("1", 0.0))
    ]
    second, first = run(inputs_of(layout, rows)).data["trains"]
    assert (first["delay_s"], second["delay_s"]) == (0, 135)
    assert second["waits"] == [
        {"place": "outside", "wait_s": 135, "train": "1", "section": "A to S2000"}
    ]
    assert first["occupations"][0] == {"section": "A to S2000", "start_s": -59, "end_s": 116}


def test_a_train_takes_another_track_unless_its_own_is_stated():
    def second(via, *sections):
        rows = [
            regio("Slow", via="1", arrival_s=1000.0, departure_s=2000.0),
            regio("Fast", via=via, arrival_s=1400.0, departure_s=1460.0),
        ]
        train = checked(inputs_of(case("skalice"), rows, *sections))[1]
        return train.path.track.name, train.delay_s > 600, train.delay_s == 0

    assert second("") == second("1", ScheduleSettings(other_tracks=True)) == ("3", False, True)
    assert second("1") == ("1", True, False)


def test_a_train_with_a_choice_keeps_off_the_track_that_the_next_one_states():
    rows = [
        regio("Turning", "In", "Out", arrival_s=1000.0, departure_s=2000.0),
        regio("Next", "In", "Out", arrival_s=1400.0, departure_s=1700.0),
    ]
    for stated, other in ("12", "21"):
        rows[1] = replace(rows[1], via=stated)
        trains = checked(inputs_of(case("terminus"), rows))
        assert [(t.path.track.name, t.delay_s) for t in trains] == [(other, 0), (stated, 0)]


def test_a_train_draws_up_to_the_signal_where_that_is_quicker():
    rows = [
        regio("Ahead", via="1", arrival_s=1000.0, departure_s=1600.0),
        regio("Behind", via="1", arrival_s=1300.0, departure_s=1360.0),
    ]
    behind = run(inputs_of(case("skalice"), rows)).data["trains"][1]
    assert behind["waits"][-1]["place"] == "at signal HA1"
    assert behind["waits"][-1]["train"] == "Ahead"
    assert behind["departure_s"] - behind["arrival_s"] == pytest.approx(60)


@pytest.mark.parametrize("seed", range(6))
def test_random_timetables_use_no_track_twice(seed):
    rows = random_traffic(seed, 14, 1500) + random_traffic(seed, seed % 3)
    inputs = inputs_of(random_station(seed), rows, InterlockingSettings(seed % 2 * 200.0))
    assert any(train.delay_s for train in checked(inputs))
    held = {}
    for train in pickle.loads(pickle.dumps(run(inputs))).data["trains"]:
        for used in train["occupations"]:
            held.setdefault(used["section"], []).append((used["start_s"], used["end_s"]))
    assert all(a[1] <= b[0] for spans in held.values() for a, b in pairwise(sorted(spans)))


@pytest.mark.parametrize("seed", range(6))
def test_no_later_entry_or_longer_stop_gives_the_last_train_less_delay(seed):
    rows = [
        regio(
            f"T{n}",
            *ends,
            via="1",
            electric=False,
            arrival_s=60.0 * n * (1 + seed),
            departure_s=60.0 * n * (1 + seed) + 60,
        )
        for n, ends in enumerate((("W", "E"), ("E", "W"), ("W", "E")))
    ]
    rows[1] = regio("T1", "E", "W", electric=False, arrival_s=0.0, departure_s=200.0, via="2")
    inputs = inputs_of(random_station(seed), rows)
    *others, last = checked(inputs)
    fixed = {t.name: (150, t.timing) for t in others}
    timer = inputs.timer
    assert last.name == "T2"
    for outside_s, longer_s in product(range(0, int(last.delay_s), 15), repeat=2):
        if outside_s + longer_s < last.delay_s - 1:
            timing = timer.stairway(last.path).timing([60 + longer_s])
            timing = timing.shifted(rows[2].arrival_s + outside_s - timing.arrival_s)
            assert timed_faults(inputs.derived, {**fixed, "T2": (150, timing)})


def test_rows_that_cannot_run_or_have_no_times_are_reported():
    rows = [regio("Electric", "A2", "C"), regio("Flow", trains=2)]
    result = run(inputs_of(case("skalice"), rows))
    assert [name for name, _ in result.not_carried] == ["Electric"]
    assert [train["name"] for train in result.data["trains"]] == ["Flow #1", "Flow #2"]
    assert "2 trains without times" in result.warnings[0]
    assert not any(figure.better for figure in result.figures)


def test_koeln_hbf(data):
    layout = open_study(data / "osm" / "koeln_hbf.osm").alternatives[0].layout
    rows = read_traffic(data / "timetable" / "koeln_hbf.csv").rows
    assert len(checked(inputs_of(layout, rows, ScheduleSettings(ways_per_track=4)))) == 204
