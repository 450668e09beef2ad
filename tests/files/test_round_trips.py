import json
import math

import ezdxf
import pytest
from msgspec.structs import replace
from pyproj import Transformer

from railcap_gui.files.formats import open_study, write_file
from railcap_gui.layout.model import RouteRule, Turnout
from railcap_gui.study.model import Study
from railcap_gui.tracknet.derived import Derived
from tests.drawings import CASES, case, draw, line, random_layout, signal, stop
from tests.files.maps import lon_lat, station

formats = pytest.mark.parametrize("suffix", [".geojson", ".dxf", ".railcap"])


def again(layout, path):
    study = Study.of(layout, "a")
    write_file(path, study, study.alternatives[0])
    return open_study(path).alternatives[0].layout


def outcome(layout):
    derived = Derived(layout)
    return (
        [(route.name, round(route.length_m, 2)) for route in derived.routes],
        derived.table.rows,
        sorted(node.name for node in derived.net.nodes),
        [(track.name, track.stop.platform_m) for track in derived.net.tracks],
        sorted(problem.cause for problem in derived.problems),
        layout.crs,
        layout.credit,
    )


@formats
def test_drawings(tmp_path, suffix):
    layouts = [case(path.stem) for path in sorted(CASES.glob("*.geojson"))]
    for layout in [*layouts, *map(random_layout, range(4))]:
        layout = Derived(layout).with_names_remembered().layout
        assert outcome(again(layout, tmp_path / f"a{suffix}")) == outcome(layout)


@formats
def test_koeln_hbf(data, tmp_path, suffix):
    layout = open_study(data / "osm" / "koeln_hbf.osm").alternatives[0].layout
    layout = Derived(layout).with_names_remembered().layout
    assert outcome(again(layout, tmp_path / f"a{suffix}")) == outcome(layout)


@formats
def test_properties_rules_and_odd_names(tmp_path, suffix):
    name = 'Łódź ^J %%d \\U+0041 "<b>" ' + "ř" * 300
    stated = {"direction": "forward", "speed_kmh": 62.5, "electrified": False, "length_m": 8000.0}
    layout = draw(line(name, (0, 0), (100, 0), **stated), signal(name, (50.0, 0.0)))
    layout = replace(layout, route_rules=(RouteRule(name, "b", True, (("1", 1),)),))
    assert again(layout, tmp_path / f"a{suffix}") == layout


@formats
def test_what_trains_feel(tmp_path, suffix):
    layout = draw(
        line("a", (0, 0), (900, 0), speed_back_kmh=60.0, gradient_permille=-12.5),
        line("b", (400, 0), (900, 40)),
        replace(signal("S", (50.0, 0.0)), distant_m=850.0, overlap_m=0.0),
        replace(stop("1", (700.0, 0.0)), station="Ash", aliases=("501", "1, east")),
    )
    layout = replace(layout, turnouts=(Turnout((400.0, 0.0), 60.0),), cab_signalling=True)
    assert again(layout, tmp_path / f"a{suffix}") == layout


def test_a_map_goes_back_to_its_place(tmp_path, railcap):
    source = station().write(tmp_path / "a.osm")
    railcap("convert", source, tmp_path / "a.geojson")
    document = json.loads((tmp_path / "a.geojson").read_text("utf-8"))
    buffer = next(f for f in document["features"] if f["properties"]["kind"] == "buffer")
    assert buffer["geometry"]["coordinates"] == pytest.approx(lon_lat(600, -5), abs=1e-9)
    assert "crs" not in document
    assert "OpenStreetMap" in document["attribution"]

    assert "EPSG:32633" in " ".join(railcap("convert", source, tmp_path / "a.dxf")["notes"])
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    utm = Transformer.from_crs(4326, 32633, always_xy=True).transform(*lon_lat(600, -5))
    assert math.dist(space.query('*[layer=="RAILCAP_BUFFERS"]')[0].dxf.insert.vec2, utm) < 0.001
    assert any("OpenStreetMap" in text.dxf.text for text in space.query("TEXT"))
