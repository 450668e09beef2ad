"""What must hold for every command alike, on a single line with a crossing loop."""

import pytest

from railcap_gui.files.geojson import write_geojson
from tests.drawings import draw, end, line, signal, stop

HEAD = "name,from,to,via,class,arrival,departure,duration_min"


@pytest.fixture
def loop(tmp_path):
    """Gives the layout and traffic arguments for these rows."""
    layout = draw(
        line("main", (0, 0), (5000, 0)),
        line("loop", (2000, 0), (2060, 5), (2940, 5), (3000, 0)),
        *(end("A", (0, 0)), end("B", (5000, 0))),
        *(stop("1", (2500, 0), 300), stop("2", (2500, 5), 300)),
        *(signal("HA", (1800, 0)), signal("HB", (3200, 0), 180)),
        *(signal(f"E{y}", (2800, y)) for y in (0, 5)),
        *(signal(f"W{y}", (2200, y), 180) for y in (0, 5)),
    )
    write_geojson(tmp_path / "loop.geojson", layout)

    def given(*rows):
        (tmp_path / "traffic.csv").write_text("\n".join([HEAD, *rows]))
        return tmp_path / "loop.geojson", "--traffic", tmp_path / "traffic.csv"

    return given


@pytest.mark.parametrize(
    ("command", "key"),
    [
        (["schedule"], "total_delay_min"),
        (["platforming"], "score"),
        (["platforming", "--model", "periods"], "score"),
        (["junction"], "utilisation"),
        (["section"], "occupancy"),
    ],
)
def test_midnight_is_like_noon(railcap, loop, command, key):
    noon = railcap(*command, *loop("a,A,B,1,Regio,11:58,12:04", "b,A,B,1,Regio,12:01,12:02"))
    night = railcap(*command, *loop("a,A,B,1,Regio,23:58,0:04", "b,A,B,1,Regio,0:01,0:02"))
    assert night[key] == pytest.approx(noon[key])
    assert "Trains up to 0:01 were taken to run after midnight." in night["notes"]


def test_days_that_are_stated_stay_apart(railcap, loop):
    found = railcap("schedule", *loop("a,A,B,1,Regio,0:05,0:06", "b,A,B,1,Regio,24:05,24:06"))
    assert found["total_delay_min"] == 0


def test_a_whole_day_has_a_period_past_midnight_and_an_unchecked_seam(railcap, loop):
    day = loop(*(f"t{i},A,B,1,Regio,{t}" for i, t in enumerate(["0:02", "8:00", "16:00", "23:59"])))
    assert railcap("junction", *day, "--start", "23:30")["trains"] == 2
    assert "run once" in railcap("schedule", *day)["warnings"][0]


@pytest.mark.parametrize("command", ["schedule", "platforming"])
def test_a_stated_duration_is_not_ignored_silently(railcap, loop, command):
    assert "duration_min" in railcap(command, *loop("a,A,B,1,Regio,8:00,,9"))["warnings"][0]


def test_a_junction_cycle_says_that_it_lets_no_trains_cross_in_the_loop(railcap, loop):
    assert (
        "could cross"
        in railcap("junction", *loop("a,A,B,1", "b,B,A,2"), "--whole-layout")["warnings"][0]
    )
    assert not railcap("junction", *loop("a,A,B,1", "b,B,A,1"))["warnings"]


def test_a_flow_is_scheduled_as_its_single_trains_are(railcap, loop, tmp_path):
    rows = ["a,A,B,,Regio,8:00,,", "b,B,A,,Freight,8:00,,"]
    single = railcap(
        "schedule", *loop(*(row.replace(":00", f":{n}0") for row in rows for n in range(6)))
    )
    layout, _, traffic = loop()
    traffic.write_text("\n".join([f"{HEAD},trains", *(f"{row},6" for row in rows)]))
    flows = railcap("schedule", layout, "--traffic", traffic)
    assert single["total_delay_min"] > 1
    assert [t["occupations"] for t in flows["trains"]] == [
        t["occupations"] for t in single["trains"]
    ]


def test_a_flag_past_its_limit_is_refused_in_words(refusal, loop):
    said = refusal("platforming", *loop("a,A,B"), "--period-penalty", 20000)
    assert "period_penalty must be at most 10,000, and not 20000" in said


@pytest.mark.parametrize("form", ["remarks", "names last", "names inside"])
def test_matrices_take_extra_and_reordered_columns(railcap, tmp_path, form):
    tables = {
        "--conflicts": ["route,a,b,c", "a,x,x,", "b,x,x,x", "c,,x,x"],
        "--intervals": ["route,a,b,c", "a,0.5,0.25,0", "b,1.5,0.5,1", "c,0,0.75,0.5"],
    }
    (tmp_path / "traffic.csv").write_text("name,duration_min\na,1.5\nb,2.25\nc,3")

    def result(order):
        flags = []
        for flag, rows in tables.items():
            remarks = ["Remarks", "new in 2027", "", "check"]
            cells = [[*row.split(","), more] for row, more in zip(rows, remarks, strict=True)]
            path = tmp_path / f"{flag[2:]}.csv"
            path.write_text("\n".join(",".join(row[i] for i in order) for row in cells))
            flags += [flag, path]
        return railcap("junction", *flags, "--traffic", tmp_path / "traffic.csv")

    orders = {"remarks": range(5), "names last": [3, 2, 1, 0], "names inside": [4, 2, 0, 1, 3]}
    found = result(orders[form])
    assert found["headways_s"] == result(range(4))["headways_s"]
    assert any("Remarks" in note for note in found["notes"]) == (4 in orders[form])


def test_a_train_that_fits_only_by_not_stopping_is_pointed_out(railcap, loop):
    layout, _, traffic = loop()
    traffic.write_text("name,from,to,length_m,stops\nlong,A,B,900,\nshort,A,B,90,\nby,A,B,900,no")
    (warning,) = railcap("platforming", layout, "--traffic", traffic)["warnings"]
    assert "for want of a known class: long." in warning


def test_a_station_track_ends_at_its_signals(railcap, loop):
    layout, _, traffic = loop()
    traffic.write_text("name,from,to,class,length_m\nfits,A,B,Regio,600\nlong,A,B,Regio,601")
    (left,) = railcap("platforming", layout, "--traffic", traffic)["unplaced"]
    assert left["train"] == "long"
    assert "room for 600 m" in left["reason"]
    (lost,) = railcap("schedule", layout, "--traffic", traffic)["not_carried"]
    assert lost == {"name": "long", "reason": left["reason"]}
