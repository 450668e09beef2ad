import pytest

from tests.operations.plans import PLANNING

FLAT = PLANNING / "flat.geojson", "--traffic", PLANNING / "crossing-flows.csv"


def test_the_figures_follow_the_lateness_that_is_given(railcap, tmp_path):
    calm = railcap("delays", *FLAT, "--runs", 3, "--late-share", 0)
    assert (calm["runs"], calm["knock_on_interval_s"], calm["places"]) == (3, [0, 0], [])
    assert (calm["knock_on_s"], calm["punctuality"]) == (0, 1)
    (table := tmp_path / "seen.csv").write_text("class;late_min\nregio;-1\nRegio;2,5\nTram;9\n")
    seen = railcap("delays", *FLAT, "--runs", 30, "--observed", table)
    assert seen["late_in_s"] == pytest.approx(75, rel=0.1)
    assert seen["warnings"][0].startswith("The delays observed of Tram fit no train")
    assert "seen.csv: 1 early time taken as punctual." in seen["notes"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--runs", 100_001], "at most 100,000"),
        (["--late-share", 1.5], "at most 1,"),
        (["--late-share", -0.1], "0 or more"),
        (["--mean-late-min", -2], "0 or more"),
        (["--at", "8:00"], "need --close"),
    ],
)
def test_limits_are_named(refusal, flags, said):
    assert said in refusal("delays", *FLAT, *flags)


def test_a_bad_cell_of_observed_delays_is_named(refusal, tmp_path):
    (table := tmp_path / "seen.csv").write_text("class,late_min\nRegio,1\nRegio,soon\n")
    assert "seen.csv: row 3" in refusal("delays", *FLAT, "--observed", table)
