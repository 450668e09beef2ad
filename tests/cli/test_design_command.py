import pytest

from railcap_gui.files.formats import open_study, write_file
from tests.design.search.cases import long_block, only, study_of, wanting
from tests.operations.plans import PLANNING

LINE = [PLANNING / "single-uneven.geojson", "--traffic", PLANNING / "single.csv"]
ONLY_LOOPS = [f"--without={kind}" for kind in only("loop")]


def test_a_design_is_written_as_an_alternative_that_measures_what_was_promised(railcap, tmp_path):
    out = tmp_path / "designs.railcap"
    found = railcap("design", *LINE, "--target-growth", 40, *ONLY_LOOPS, "-o", out)
    best = found["designs"][0]
    assert best["description"] == "A loop at km 10.8 halves the longest single-track section."
    assert best["trains_per_hour"] >= found["target_trains_per_hour"]
    assert [one.name for one in open_study(out).alternatives[1:]] == [
        one["name"] for one in found["designs"]
    ]
    measured = railcap("capacity", out, "--alternative", best["name"])
    assert measured["trains_per_hour"] == best["trains_per_hour"]


def test_a_target_in_a_closed_area_is_missed_and_the_area_is_named(railcap):
    found = railcap("design", *LINE, "--target-growth", 40, "--keep-out", "0,-99,99000,99")
    assert (found["designs"], found["nearest"]) == ([], [])
    assert "areas where nothing may be built" in found["obstacle"]


def test_what_cannot_be_designed_is_refused(refusal, tmp_path):
    assert "no traffic" in refusal("design", LINE[0])
    assert 'no "signal Nowhere" to lock' in refusal("design", *LINE, "--lock", "signal Nowhere")
    assert "use .railcap" in refusal("design", *LINE, "-o", tmp_path / "designs.dxf")


@pytest.mark.parametrize(
    ("per_hour", "said"), [(18, "A signal at km 7.0 divides"), (5, "Nothing needs to be built")]
)
def test_the_full_report_ends_with_the_designs(qapp, railcap, tmp_path, per_hour, said):
    target = {"aim": "trains_per_hour", "trains_per_hour": per_hour}
    study = study_of(wanting(long_block(), left_out=only("signal"), **target))
    write_file(tmp_path / "a.railcap", study, study.alternatives[0])
    railcap("report", tmp_path / "a.railcap", "--full", "-o", tmp_path / "a.html")
    assert said in (tmp_path / "a.html").read_text("utf-8").rpartition("Proposed designs")[2]
