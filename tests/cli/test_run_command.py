from dataclasses import replace
from itertools import pairwise

import pytest
import yaml
from msgspec import structs

from railcap_gui.files.geojson import write_geojson
from railcap_gui.files.study_file import write_study
from railcap_gui.study.model import Study
from railcap_gui.traffic.classes import DEFAULT_CLASSES
from tests.drawings import case, draw, end, line, signal, stop

# Those of railtoolkit's TrainRuns.jl, from rest to rest.
PUBLISHED_S = {
    ("freight", "Fr100"): {"const": 745.07, "slope": 840.82, "speed": 750.45},
    ("local", "RB50-1"): {"const": 391.62, "slope": 395.52, "speed": 523.31},
    ("longdistance", "IC1011"): {"const": 330.75, "slope": 331.61, "speed": 501.02},
}


@pytest.fixture
def railway(tmp_path):
    """A file of lines from A to B, given as (from where, km/h, per mille) and then the end."""

    def write(*parts, more=()):
        lines = (
            line(f"l{i}", (a, 0), (b, 0), speed_kmh=kmh, gradient_permille=permille)
            for i, ((a, kmh, permille), (b, *_)) in enumerate(pairwise(parts))
        )
        layout = draw(*lines, end("A", (0, 0)), end("B", (parts[-1][0], 0)), *more)
        write_geojson(tmp_path / "line.geojson", layout)
        return tmp_path / "line.geojson"

    return write


@pytest.mark.parametrize("path", ["const", "slope", "speed"])
@pytest.mark.parametrize(("kind", "name"), PUBLISHED_S)
def test_the_published_running_times(railcap, railway, data, path, kind, name):
    document = yaml.safe_load((data / "running" / f"path-{path}.yaml").read_text("utf-8"))
    layout = railway(*document["paths"][0]["characteristic_sections"])
    stock = data / "running" / f"train-{kind}.yaml"
    run = railcap("run", layout, "A", "B", "--class", name, "--rolling-stock", stock, "--standing")
    assert run["running_s"] == pytest.approx(PUBLISHED_S[kind, name][path], rel=0.01)


@pytest.mark.parametrize(
    ("places", "flags", "distance_m", "running_s"),
    [
        ("AB", [], 6000, 300),
        # Starting and stopping lose 20 s each.
        ("AB", ["--standing"], 6000, 340),
        ("SB", [], 5000, 250),
        ("S1", ["--standing"], 2000, 140),
        ("1A", ["--standing"], 3000, 190),
        # Its 300 m stand centred on the stop.
        ("A1", [], 3150, 177.5),
    ],
)
def test_where_it_starts_and_ends(railcap, railway, places, flags, distance_m, running_s):
    more = signal("S", (1000, 0)), stop("1", (3000, 0), 400)
    layout = railway((0, 72, 0), (6000,), more=more)
    run = railcap("run", layout, *places, "--class", "express", *flags)
    assert (run["distance_m"], run["running_s"]) == pytest.approx((distance_m, running_s))
    first, last = run["profile"][0], run["profile"][-1]
    assert first == {"distance_m": 0, "time_s": 0, "speed_kmh": first["speed_kmh"]}
    assert (last["distance_m"], last["time_s"]) == pytest.approx((distance_m, running_s))


@pytest.mark.parametrize("places", [("A1", "B1"), ("B2", "C"), ("A1", "A2"), ("3", "C")])
def test_it_agrees_with_a_row_of_traffic(railcap, cases, tmp_path, places):
    (tmp_path / "t.csv").write_text(f"name,class,stops,from,to\nT,R,no,{','.join(places)}")
    diesel = structs.replace(DEFAULT_CLASSES[1], name="R", electric=False)
    study = replace(Study.of(case("skalice"), "a"), classes=(diesel,))
    write_study(path := tmp_path / "a.railcap", study)
    row = railcap("junction", path, "--traffic", tmp_path / "t.csv", "--profile", "T")
    run = railcap("run", path, *places, "--class", "R")
    assert run["running_s"] == pytest.approx(row["running_s"], abs=1e-2)


def test_the_allowance_is_added(railcap, tmp_path):
    layout = draw(line("a", (0, 0), (6000, 0), speed_kmh=72), end("A", (0, 0)), end("B", (6000, 0)))
    padded = structs.replace(DEFAULT_CLASSES[0], allowance_percent=5)
    write_study(tmp_path / "a.railcap", replace(Study.of(layout, "a"), classes=(padded,)))
    run = railcap("run", tmp_path / "a.railcap", "A", "B", "--class", "Express", "--standing")
    assert (run["running_s"], run["allowance_s"]) == pytest.approx((357, 17))


def test_what_cannot_run_is_refused(refusal, railway):
    layout = railway((0, 72, 0), (1000, 72, 30), (9000,))
    assert "stalls on line l1" in refusal("run", layout, "A", "B", "--class", "Freight")
    assert 'no train class "X"; the classes' in refusal("run", layout, "A", "B", "--class", "X")
    assert 'called "Z"' in refusal("run", layout, "A", "Z", "--class", "Regio")
