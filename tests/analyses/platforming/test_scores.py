import pytest
from msgspec.structs import replace

from railcap_gui.analyses.platforming.settings import PlatformingSettings, StatedScore, TrainChoice
from railcap_gui.analyses.platforming.summary import run
from railcap_gui.errors import InputError
from railcap_gui.layout.model import RouteRule
from tests.analyses.stations import inputs_of, regio
from tests.drawings import case, disguised, draw, line, stop

SKALICE = case("skalice")


def table(row, layout=SKALICE, **settings):
    cells = run(inputs_of(layout, [row], PlatformingSettings(**settings))).data["scores"]
    return {c["track"]: c["points"] for c in cells}, {c["track"]: c["reason"] for c in cells}


@pytest.mark.parametrize("layout", [SKALICE, *(disguised(SKALICE, seed) for seed in range(3))])
def test_reference_scores_however_the_station_is_drawn(layout):
    points, why = table(regio("R", length_m=100), layout)
    assert points == {"1": 100, "3": 75, "2": None, "4": None, "6": None}
    assert why["2"] == "no connection from A1 or to B1"
    # 3, 1, 2, 4 and 6 lie side by side; 4 and 6 have platforms of 50 m; B2 is regular inbound.
    points, why = table(regio("R", "A2", "Borek", electric=False), layout)
    assert points == {"1": 80, "3": 55, "2": 35, "4": -30, "6": None}
    assert why["4"] == (
        "less 50 for 2 tracks away from track 1; less 40 for a platform of 50 m for a train of "
        "150 m; less 40 for 2 irregular line tracks"
    )


def test_a_stated_track_takes_the_place_of_the_straightest():
    assert table(regio("R", via="3"))[0]["1"] == 75


def test_what_is_impossible_and_why():
    assert table(regio("R", "B2", "A2", length_m=420))[0]["2"] == 60
    points, why = table(regio("R", "B2", "A2", length_m=600))
    assert (points["2"], points["4"]) == (None, None)
    assert "room for 420 m, and the train has 600 m" in why["4"]
    assert "is wired throughout" in table(regio("R", "A2", "C"))[1]["4"]
    assert table(regio("R", "B2", "A2", length_m=600, stops=False))[0]["4"] == 75


def test_shunting_is_off_until_allowed():
    row = regio("R", "A1", "B2", length_m=100, trains=3)
    result = run(inputs_of(SKALICE, [row]))
    reason = result.data["unplaced"][0]["reason"]
    assert "tracks 1 and 3: no connection to B2" in reason
    assert result.not_carried == [("R", reason)]
    assert not result.figure("feasible").value
    points, why = table(row, shunting=True)
    assert "shunting move" in why["1"]
    assert 0 < max(p for p in points.values() if p is not None) <= 50


def test_reversing_at_the_platform_costs_nothing():
    assert table(regio("S", "In", "Out"), case("terminus"))[0] == {"1": 100, "2": 100}


def test_a_missing_platform_costs_points_but_an_unknown_one_does_not():
    def points(platform_m):
        stops = tuple(replace(s, platform_m=platform_m) for s in SKALICE.stops)
        return table(regio("R", via="1"), replace(SKALICE, stops=stops))[0]["1"]

    assert (points(0.0), points(None)) == (20, 100)


def test_choices_of_the_user():
    def points(**choice):
        found = table(regio("R"), choices=(TrainChoice("R", **choice),))[0]
        return found["1"], found["3"], found["2"]

    assert points(pinned="3") == (None, 75, None)
    assert points(forbidden=("3",)) == (100, None, None)
    assert points(scores=(StatedScore("3", 120), StatedScore("2", 99))) == (100, 120, None)


def test_choices_follow_new_names():
    settings = PlatformingSettings(choices=(TrainChoice("R #2", "3", ("1",)),))
    settings = settings.renamed("track", "3", "7").renamed("train", "R", "RE")
    assert settings.choices == (TrainChoice("RE #2", "7", ("1",)),)


def test_a_banned_route_is_not_taken():
    layout = replace(SKALICE, route_rules=(RouteRule("HA1", "E1", banned=True),))
    points, why = table(regio("R"), layout)
    assert (points["1"], points["3"]) == (None, 100)
    assert "banned route" in why["1"]


def test_a_train_stays_at_its_station():
    layout = draw(line("on", (2000, 5), (5000, 5)), stop("Halt", (4000, 5), 200), onto=SKALICE)
    layout = replace(layout, ends=tuple(e for e in layout.ends if e.name != "B1"))
    far = next(n.name for n in inputs_of(layout, []).derived.net.nodes if n.at == (5000, 5))
    assert "Halt" not in table(regio("R", "A1", far), layout)[0]
    assert table(regio("R", "A1", far, via="Halt"), layout)[0] == {"Halt": 100}


def test_a_stopping_train_that_can_reach_no_platform_runs_past_with_a_warning():
    layout = replace(SKALICE, stops=tuple(s for s in SKALICE.stops if s.name not in "13"))
    result = run(inputs_of(layout, [regio("R"), regio("G", stops=False)]))
    assert [(a["train"], a["track"]) for a in result.data["assignments"]] == [
        ("R", None),
        ("G", None),
    ]
    assert "No platform can be reached at Station 2, so there is no call there by R." in [
        warning.matter for warning in result.warnings
    ]


def test_nothing_to_work_on():
    with pytest.raises(InputError, match="no station tracks"):
        run(inputs_of(case("diamond"), [regio("R")]))
    with pytest.raises(InputError, match="no traffic"):
        run(inputs_of(SKALICE, []))
