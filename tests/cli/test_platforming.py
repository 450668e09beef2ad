import pytest


@pytest.fixture
def skalice(cases):
    def arguments(trains, *more):
        traffic = cases / f"skalice-{trains}-trains.csv"
        return "platforming", cases / "skalice.geojson", "--traffic", traffic, *more

    return arguments


@pytest.mark.parametrize(
    ("model", "penalty", "score"),
    [("periods", 30, 405), ("network", 30, 450), ("periods", 0, 525), ("network", 12.5, 537.5)],
)
def test_reference_scores(railcap, skalice, model, penalty, score):
    found = railcap(*skalice(6, "--model", model, "--period-penalty", penalty))
    assert (found["feasible"], found["score"], found["unplaced"]) == (True, score, [])
    assert {a["track"] for a in found["assignments"]} <= {"1", "3"}
    assert sorted(a["train"] for a in found["assignments"]) == [f"R{n}" for n in range(1, 7)]


def test_seven_trains_do_not_fit_three_periods(railcap, skalice):
    found = railcap(*skalice(7))
    assert (found["model"], found["feasible"], found["score"]) == ("periods", False, 405)
    (left_out,) = found["unplaced"]
    assert "track 1 by R1, R3 and R5" in left_out["reason"]


def test_scenarios(railcap, skalice):
    found = railcap(*skalice(6, "--scenarios", 30, "--set-size", 4))
    assert (found["fit_share"], found["mean_score"]) == (1, 315)
    assert found["fit_interval"] == pytest.approx([0.8865, 1], abs=1e-4)


def test_refusals(refusal, skalice):
    assert "needs trains with an arrival" in refusal(*skalice(6, "--model", "timetable"))
    assert "--scenarios" in refusal(*skalice(6, "--seed", 3))
    assert "later_min" in refusal(*skalice(6, "--later-min", 600))
