"""Maps and drawings that were once misread, each standing for a kind of fault."""

import json
from itertools import pairwise

import pytest

from railcap_gui.files.formats import open_study
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.remedies import remedies
from tests.drawings import CASES

FILES = CASES / "files"


def read(name, **options):
    return Derived(open_study(FILES / name, **options).alternatives[0].layout)


def kinds(derived):
    return [problem.kind for problem in derived.problems]


def mended(derived, remedy):
    found = (one for problem in derived.problems for one in remedies(derived, problem))
    return Derived(next(one for one in found if one.name == remedy).apply())


def pairs(derived):
    return {(route.start, route.end) for route in derived.routes}


def test_stop_markers_and_untyped_signals_are_signals():
    main, etcs, bare = (read(f"sig-{name}.osm") for name in ("main", "etcs", "bare"))
    assert len(main.layout.signals) == 4
    assert main.layout.signals == etcs.layout.signals
    assert pairs(bare) == pairs(main)
    assert (kinds(main), kinds(etcs), kinds(bare)) == ([], [], ["guess"])


def test_signals_back_to_back_are_both_kept():
    assert {("West W", "B1"), ("B2", "West W")} <= pairs(read("back-to-back.osm"))


@pytest.mark.parametrize(
    ("name", "traffic", "running_s"),
    [("speed-dir.osm", "line-dir.csv", 112.5), ("turbo.geojson", "turbo.csv", 450)],
)
def test_mapped_speeds(railcap, name, traffic, running_s):
    (train,) = railcap("schedule", FILES / name, "--traffic", FILES / traffic)["trains"]
    assert train["exit_s"] - train["entry_s"] == pytest.approx(running_s, rel=0.002)


def test_tags_of_the_map_in_geojson():
    assert [line.electrified for line in read("turbo.geojson").layout.lines] == [False]


def test_a_turnout_limits_its_branch_only():
    derived = read("diverging-40.osm")
    limits = {
        route.end: {derived.net.branch_limit_kmh(*pair) for pair in pairwise(route.steps)}
        for route in derived.routes
        if route.start == "A"
    }
    assert limits == {"N1": {None}, "N2": {None, 40}}


@pytest.mark.parametrize(
    ("name", "tracks"),
    [
        ("plat-twice.osm", [("1", 300, ()), ("1 (2)", 300, ())]),
        ("plat-phantom.osm", [("1", 400, ("11",))]),
        ("plat-opnumbers.osm", [("1", 300, ("501",)), ("2", 300, ("503",))]),
        ("plat-only.osm", [("1", 300, ()), ("2", 300, ())]),
        ("platform-1.geojson", [("1", None, ())]),
    ],
)
def test_each_platform_edge_is_one_station_track(name, tracks):
    assert [(s.name, s.platform_m, s.aliases) for s in read(name).layout.stops] == tracks


@pytest.mark.parametrize(
    ("name", "traffic"), [("plat-twice.osm", "plat-twice.csv"), ("plat-opnumbers.osm", "plat.csv")]
)
def test_trains_find_their_platforms(railcap, name, traffic):
    result = railcap("locking", FILES / name, "--traffic", FILES / traffic)
    assert result["weighted_rate"] > 0 and not result["not_carried"]


def test_a_track_answers_to_its_operating_number_too(railcap):
    path = FILES / "plat-opnumbers.osm"
    by_platform, by_track = (railcap("path", path, "L W", name) for name in ("2", "503"))
    assert by_platform["length_m"] == by_track["length_m"]


def test_narrow_gauge():
    assert read("narrow-only.osm").net.counts().switches == 1
    left_out = read("narrow-cross.osm")
    assert left_out.net.counts().diamonds == 0
    assert all("include it" in problem.cause for problem in left_out.problems)
    assert kinds(left_out) == ["left_out"] * 2
    assert read("narrow-cross.osm", extra_railways=["narrow_gauge"]).net.counts().diamonds == 1


def test_a_train_keeps_to_its_gauge(refusal):
    derived = read("mixed-gauge.osm")
    assert pairs(derived) == {
        (f"{gauge} {start}", f"{gauge} {end}")
        for gauge in ("Std", "Broad")
        for start, end in ("WE", "EW")
    }
    assert derived.table.locked_cells == 16
    assert [len(list(derived.route_set.variants(route))) for route in derived.routes] == [1] * 4
    assert "no path" in refusal("path", FILES / "mixed-gauge.osm", "Std W", "Broad E")


def test_gauntlet_track():
    derived = read("gauntlet.osm")
    assert (kinds(derived), derived.table.locked_cells) == (["interlaced"], 8)
    for remedy, locked_cells in (("Make them conflict", 16), ("One is above the other", 8)):
        after = mended(derived, remedy)
        assert (kinds(after), after.table.locked_cells) == ([], locked_cells)
        assert pairs(after) == pairs(derived)


def test_ends_that_all_but_touch():
    derived = read("ends-4-mm-apart.osm")
    assert (kinds(derived), len(derived.routes)) == (["apart"], 4)
    after = mended(derived, "Join them")
    assert (kinds(after), len(after.routes)) == ([], 2)


def test_a_merge_without_a_signal():
    derived = read("unprotected.geojson")
    assert [(problem.kind, problem.at) for problem in derived.problems] == [
        ("unprotected", (5000, 0))
    ]
    assert kinds(mended(derived, "Place a signal")) == []


def test_a_stated_length_is_shared_by_metres():
    lengths_m = [line.length_m for line in read("multi-length.geojson").layout.lines]
    assert lengths_m == pytest.approx([1000, 1000], abs=0.1)


def test_hidden_entities_are_not_track():
    derived = read("invisible.dxf")
    assert (derived.net.counts().switches, kinds(derived)) == (2, ["left_out"])


def test_wrong_units_are_noticed():
    (note,) = read("metres-in-inch-template.dxf").layout.notes
    assert "13 cm apart" in note.message and "Imported in metres," in note.message
    assert kinds(read("metres-in-inch-template.dxf", units="m")) == []


def test_a_signal_inserted_in_cad_is_a_signal():
    layout = read("signal-inserted-in-cad.dxf").layout
    assert layout.signals[-1].name == "New signal"
    assert Derived(layout).net.counts().switches == 9


@pytest.mark.parametrize(
    ("x", "remedy", "speeds"), [(105, "Move it there", [30]), (600, "Delete it", [None])]
)
def test_a_turnout_that_is_on_no_switch(tmp_path, x, remedy, speeds):
    shapes = [
        ("LineString", [[0, 0], [900, 0]], {}),
        ("LineString", [[100, 0], [900, 40]], {}),
        ("Point", [x, 0], {"kind": "turnout", "branch_speed_kmh": 30}),
    ]
    features = [
        {"geometry": {"type": t, "coordinates": at}, "properties": p} for t, at, p in shapes
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    (tmp_path / "a.geojson").write_text(json.dumps({"crs": crs, "features": features}))
    derived = read(tmp_path / "a.geojson")
    assert kinds(derived) == ["stray_turnout"]
    after = mended(derived, remedy)
    assert kinds(after) == []
    assert [node.branch_speed_kmh for node in after.net.nodes if node.is_junction] == speeds


def test_tags_that_say_too_little_are_listed(tmp_path):
    document = json.loads((FILES / "platform-1.geojson").read_text())
    document["features"][0]["properties"] |= {"maxspeed": "signals", "incline": "up"}
    (tmp_path / "a.geojson").write_text(json.dumps(document))
    speed, gradient = read(tmp_path / "a.geojson").layout.notes
    assert "maxspeed" in speed.message and "incline" in gradient.message


@pytest.mark.parametrize("name", ["narrow-cross.osm", "metres-in-inch-template.dxf"])
def test_notes_name_no_flag_since_the_window_shows_them(name):
    problems = read(name).problems
    assert problems and not any("--" in problem.message for problem in problems)
