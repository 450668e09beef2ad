from railcap_gui.bundled import EXAMPLES
from railcap_gui.cli import main

STUDY = EXAMPLES / "Three junction alternatives.railcap"


def test_the_reference_junctions_are_ranked(railcap, cases):
    layouts = [cases / f"junction-{n}.geojson" for n in (1, 2, 3)]
    found = railcap("compare", *layouts, "--traffic", cases / "junction-base.csv")["alternatives"]
    # Bridges spare conflicts, but the lines out of the junction limit the last two alike.
    assert found[0]["rank"] == 3 and found[2]["rank"] == 1
    assert [a["figures"]["capacity.trains_per_hour"] > 90 for a in found] == [False, True, True]
    assert [a["figures"]["junction.tight_cycle_min"] for a in found] == [8.6, 6.4, 6.2]
    assert found[2]["changes"]["junction.tight_cycle_min"] == -2.4
    assert "junction.tight_cycle_min" in found[2]["best"]


def test_a_study_lends_its_traffic_to_a_drawing(railcap, cases):
    names = ("--alternative", "Junction 1", "--alternative", "junction-3")
    found = railcap("compare", cases / "junction-3.geojson", STUDY, *names)["alternatives"]
    assert [(a["name"], a["baseline"], a["rank"]) for a in found] == [
        ("Junction 1", True, 2),
        ("junction-3", False, 1),
    ]
    assert found[1]["figures"]["junction.tight_cycle_min"] == 6.2


def test_a_name_is_a_slip_only_if_no_layout_has_it(railcap, refusal, cases):
    skalice, terminus = cases / "skalice.geojson", cases / "terminus.geojson"
    traffic = ("--traffic", cases / "skalice-6-trains.csv")
    found = railcap("compare", skalice, terminus, skalice, *traffic)["alternatives"]
    assert [(a["name"], a["trains_not_carried"]) for a in found] == [
        ("skalice", 0),
        ("terminus", 6),
        ("skalice (2)", 0),
    ]
    assert "skalice-6-trains.csv: row 2" in refusal("compare", terminus, terminus, *traffic)
    assert '"Junction 2"' in refusal("compare", STUDY, "--baseline", "none such")


def test_a_flat_junction_is_advised_to_bridge_its_diamond(railcap, refusal, cases, capsys):
    arguments = (
        cases / "planning/flat.geojson",
        "--traffic",
        cases / "planning/crossing-flows.csv",
    )
    found = railcap("advise", *arguments, "--shortlist", "2", "--switches", "straight")
    assert found.keys() >= {"rate", "weighted_rate", "tight_trains_per_hour", "route_choice"}
    assert found["suggestions"][0]["kind"] == "bridge"
    assert found["suggestions"][0]["figures"]["tight_trains_per_hour"] >= 58.5
    assert found["critical"][0]["lost"]
    assert main(["advise", str(cases / "terminus.geojson")]) == 0
    assert "What each part is worth" in capsys.readouterr().out
    assert "shortlist" in refusal("advise", *arguments, "--shortlist", "0")
