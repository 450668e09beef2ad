"""A row of the traffic means the same in every analysis."""

import random
from itertools import permutations

import pytest
from msgspec.structs import replace

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.platforming import summary as platforming
from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.analyses.section.observed import observed
from railcap_gui.analyses.section.settings import SectionSettings, Waypoint
from railcap_gui.analyses.section.timetable import drawn_plan, traffic_of
from railcap_gui.errors import InputError
from railcap_gui.files.traffic_table import parse_traffic, read_traffic
from railcap_gui.progress import no_progress
from railcap_gui.traffic.occupation import minimum_headway
from tests.analyses.stations import inputs_of, random_station, random_traffic
from tests.drawings import CASES, case

KEYS = ("junction", "section", "platforming", "schedule")
LINE = SectionSettings(observe="line", line=(Waypoint("Anastazewo"), Waypoint("Borek")))
SEVEN_S = 7 * 3600


def skalice(name):
    return inputs_of(case("skalice"), read_traffic(CASES / f"planning/rows-{name}.csv").rows, LINE)


def run(key, inputs):
    return analyses()[key].run(inputs, no_progress)


def departures_s(inputs):
    """By analysis and train. The section shows entries, so the run to the platform is added."""
    found = {
        "schedule": {t["name"]: t["departure_s"] for t in run("schedule", inputs).data["trains"]},
        "platforming": {
            t["train"]: t["departure_s"] for t in run("platforming", inputs).data["assignments"]
        },
    }
    timing = inputs.schedule(inputs.running[0]).timing
    trains = drawn_plan(inputs, traffic_of(inputs), observed(inputs)).plan.trains
    found["section"] = {t.name: t.entry_s + timing.departure_s - timing.entry_s for t in trains}
    return found


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("count-and-time", {"R #1": 1, "R #2": 16, "R #3": 31, "R #4": 46}),
        ("no-via", {"R": 0}),
        ("same-name", {"R": 1, "R (2)": 31}),
        ("zero-count", {"R": 1, "S": 31}),
    ],
)
def test_trains_have_the_same_names_and_times_everywhere(name, minutes):
    expected = {train: SEVEN_S + 60 * minute for train, minute in minutes.items()}
    for key, found in departures_s(skalice(name)).items():
        assert found == pytest.approx(expected, abs=0.01), key


def test_a_service_with_an_end_is_not_spread_over_the_period():
    text = "name,class,from,via,to,departure,every_min,until\nR,Regio,A1,1,B1,7:04,10,7:24\n"
    inputs = inputs_of(case("skalice"), parse_traffic(text).rows, LINE)
    expected = {f"R #{n + 1}": SEVEN_S + 240 + 600 * n for n in range(3)}
    for key, found in departures_s(inputs).items():
        assert found == pytest.approx(expected, abs=0.01), key
    assert run("junction", inputs).figure("trains").value == 3


@pytest.mark.parametrize("key", KEYS)
def test_a_row_of_no_trains_changes_nothing(key):
    inputs = skalice("zero-count")
    without = inputs_of(inputs.layout, inputs.traffic[:-1], LINE)
    assert run(key, inputs).figures == run(key, without).figures


def test_a_freight_train_that_only_passes_is_run_by_both():
    inputs = skalice("passing-freight")
    assert [t["name"] for t in run("schedule", inputs).data["trains"]] == ["G", "R"]
    assert [t["train"] for t in run("platforming", inputs).data["assignments"]] == ["G", "R"]


@pytest.mark.parametrize("key", KEYS)
def test_a_train_that_is_too_long_gets_one_message(key):
    inputs, message = skalice("too-long"), "track 4 has room for 420 m, and the train has 1200 m"
    try:
        assert run(key, inputs).not_carried == [("L", message)]
    except InputError as error:
        assert str(error).endswith(f"L: {message}")
    beside = inputs_of(inputs.layout, inputs.traffic + skalice("no-via").traffic, LINE)
    assert list(run(key, beside).not_carried) == [("L", message)]


def test_there_is_one_period():
    inputs = skalice("period")
    junction = run("junction", inputs)
    needed_min = 2 * 60 / junction.figure("tight_trains_per_hour").value
    assert needed_min / junction.figure("utilisation").value == pytest.approx(120)
    assert run("section", inputs).figure("period_min").value == 120


def test_an_island_platforms_other_face_is_next_door():
    inputs = inputs_of(case("planning/away"), read_traffic(CASES / "planning/away.csv").rows)
    assert run("platforming", inputs).figure("score").value == 175


@pytest.mark.parametrize("seed", range(16))
def test_the_analyses_agree_on_random_stations(seed):
    rows = random_traffic(seed, 6, 2400)
    inputs = inputs_of(random_station(seed), rows, shunting := PlatformingSettings(shunting=True))
    schedule, solved = run("schedule", inputs), platforming.solve(inputs, 0.3)
    trains = {train["name"]: train for train in schedule.data["trains"]}
    lost = dict(schedule.not_carried)
    assert {train.name: reason for train, reason in solved.refused} == lost
    if trains:
        assert dict(run("junction", inputs).not_carried) == lost
    # A timetable that one of them runs as it stands is not impossible to the other.
    if all(train["delay_s"] == 0 and not train["waits"] for train in trains.values()):
        assert not solved.plan.left_out
    usual = {m.name: inputs.schedule(m).timing for m in inputs.running}
    if all(
        min(h.time_s for h in both) <= 0
        for a, b in permutations(usual.values(), 2)
        if all(
            both := [
                minimum_headway(x.blocking_times, y.blocking_times) for x, y in ((a, b), (b, a))
            ]
        )
    ):
        assert schedule.figure("total_delay_min").value in (0, None)
    for placed in (p for p in solved.plan.placed if not p.shift_s):
        train = trains[placed.train.name]
        way = [stage.name for stage in placed.option.path.stages], placed.option.track
        if (train["routes"], train["track"] or "") == way and not train["waits"]:
            assert placed.timing.exit_s == pytest.approx(train["exit_s"], abs=0.01)

    random.Random(seed).shuffle(rows)
    renamed = [replace(row, name=f"X{number}") for number, row in enumerate(rows)]
    again = inputs_of(inputs.layout, renamed, shunting)
    assert run("schedule", again).figures == schedule.figures
    assert platforming.solve(again, 0.3).plan.score == solved.plan.score
