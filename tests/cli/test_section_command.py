import pytest

from railcap_gui.bundled import EXAMPLES

EXAMPLE = EXAMPLES / "Line with a junction.railcap"


def test_every_figure_of_the_published_example(railcap, cases):
    found = railcap("section", "--occupations", cases / "section-junction.csv", "--period-min", 360)
    published = {
        **{"period_min": 360, "trains": 43, "basic_trains": 8, "other_trains": 35},
        **{"all_min": 176.5, "basic_min": 84, "other_min": 92.5, "other_with_margin_min": 138.06},
        **{"mean_all_min": 4.10, "mean_basic_min": 10.5, "mean_other_min": 2.64},
        **{"max_occupancy": 0.67, "occupancy": 0.49, "capacity": 58.76, "basic_capacity": 14.16},
    }
    assert {key: round(found[key], 2) for key in published} == published
    assert found["conflicts"] == found["warnings"] == []


@pytest.mark.parametrize(
    ("table", "minutes", "absent"),
    [
        ("no-basic-train", (22, None, 22), {"basic_min", "basic_capacity", "mean_basic_min"}),
        ("overtaking", (30, 30, 0), {"mean_other_min"}),
    ],
)
def test_what_the_paper_refuses(railcap, cases, table, minutes, absent):
    table = cases / f"section-{table}.csv"
    found = railcap("section", "--occupations", table, "--period-min", 60, "--max-occupancy", 0.75)
    assert (found["all_min"], found["basic_min"], found["other_min"]) == minutes
    assert {key for key, value in found.items() if value is None} == absent
    assert found["capacity"] == pytest.approx(0.75 * 60 * found["trains"] / minutes[0])


def test_the_example_is_ready_to_run_and_flags_replace_its_settings(railcap):
    preset = railcap("section", EXAMPLE)
    assert (preset["trains"], preset["basic_trains"], preset["warnings"]) == (10, 5, [])
    assert railcap("section", EXAMPLE, "Alder", "Elm")["all_min"] == preset["all_min"]
    assert preset["occupancy"] == pytest.approx(max(p["occupancy"] for p in preset["parts"]))
    part = "--part", "line from the station to Alder out"
    westwards = railcap("section", EXAMPLE, "Elm", "Alder", *part)
    assert "The fullest part is the line from the station to Elm" in westwards["headline"]
    assert westwards["sections"][-1]["name"] == "A2 – Alder out"
    by_loop = railcap("section", EXAMPLE, "Alder", "Elm", "--via", "3")
    assert "station track 3" in [part["name"] for part in by_loop["parts"]]
    single = railcap("section", EXAMPLE, "H2", "Elm", "--start", "8:00", "--period-min", 60)
    assert (single["trains"], single["basic_trains"]) == (5, 5)
    assert railcap("section", EXAMPLE, "--track", "3", "--without", "S 301")["trains"] == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "LAYOUT FROM TO"),
        ((EXAMPLE, "Alder"), "both ends"),
        ((EXAMPLE, "Alder", "Elmm"), 'the nearest name is "Elm"'),
        ((EXAMPLE, "Elm", "Elm"), "starts and ends"),
        ((EXAMPLE, "Cedar", "Elm"), "without reversing"),
        ((EXAMPLE, "Alder", "Elm", "--track", "1"), "only one"),
        ((EXAMPLE, "--occupations", "x.csv"), "only one"),
        ((EXAMPLE, "--max-occupancy", "67"), "such as 0.67"),
        ((EXAMPLE, "--period-min", "0"), "more than 0"),
        ((EXAMPLE, "--start", "13:00"), "no train enters"),
        ((EXAMPLE, "--without", "Nobody"), "Nobody"),
    ],
)
def test_refusals(refusal, arguments, cause):
    assert cause in refusal("section", *arguments)


def test_the_east_throat_of_koeln_hbf(railcap, data):
    traffic = ("--traffic", data / "timetable/koeln_hbf.csv")
    found = railcap("section", data / "osm/koeln_hbf.osm", "--area", "22", *traffic)
    assert found["period_min"] == 180
    assert found["trains"] > 80
    assert found["conflicts"]
    assert found["occupancy"] >= max(section["occupancy"] for section in found["sections"])
    assert sum(link["headway_min"] for link in found["critical"]) == pytest.approx(
        found["all_min"] * sum(link["next_cycle"] for link in found["critical"])
    )
