import json
import math
import random

import pytest
from pyproj import Geod, Transformer

from railcap_gui.errors import InputError
from railcap_gui.files.geojson import layout_from, read_geojson
from railcap_gui.tracknet.derived import Derived


def feature(shape, coordinates, **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def drawing(*features, crs="EPSG:25833"):
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return {"type": "FeatureCollection", **named, "features": list(features)}


def track(**properties):
    return feature("LineString", [[0, 0], [100, 0]], **properties)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "a.geojson"
    path.write_text(json.dumps(drawing(track(name="Přerov")), ensure_ascii=False), encoding)
    layout = read_geojson(path)
    assert layout.lines[0].name == "Přerov"
    assert len(layout.notes) == (encoding == "cp1250")


def test_parts_heights_and_repeated_points():
    parts = [[[0, 0, 5], [0, 0, 5], [50, 0, 6]], [[50, 0, None], [100, 0, 7]], [[0, 9], [300, 9]]]
    layout = layout_from(drawing(feature("MultiLineString", parts, name="A", length_m=800)))
    assert [(line.name, line.points, line.length_m) for line in layout.lines] == [
        ("A", ((0, 0), (50, 0), (100, 0)), 200),
        ("A (2)", ((0, 9), (300, 9)), 600),
    ]


def test_properties_as_a_gis_writes_them():
    stated = track(NAME=1.0, Speed_kmh="62,5", ELECTRIFIED=0, Kind="Crossover", owner={"a": 1})
    (line,) = layout_from(drawing(stated)).lines
    assert (line.name, line.speed_kmh, line.electrified) == ("1", 62.5, False)
    assert line.kind == "crossover"


def test_what_is_left_out_is_listed_once_for_each_reason():
    points = feature("MultiPoint", [[1, 1], [2, 2], [3, 3]])
    polygon = feature("Polygon", [[[0, 0], [1, 0], [1, 1], [0, 0]]])
    layout = layout_from(drawing(track(kind="main"), points, polygon, {"geometry": None}))
    assert len(layout.lines) == 1
    assert [note.message for note in layout.notes] == [
        'Lines of the unknown kind "main" are read as plain lines: feature 1',
        "Points without a kind are left out: feature 2 and 2 more",
        "Polygons are not track, and are left out: feature 3",
        "Features without geometry are left out: feature 4",
    ]


@pytest.mark.parametrize(
    ("crs", "lon", "lat", "tolerance"),
    [
        (None, 6.95, 50.94, 1e-5),
        (None, 179.995, -17, 1e-5),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", 6.95, 50.94, 1e-5),
        ("EPSG:4258", 6.95, 50.94, 1e-5),
        ("EPSG:3857", 6.95, 50.94, 1e-5),
        ("EPSG:2263", -73.99, 40.75, 1e-5),
        ("EPSG:25832", 6.95, 50.94, 1e-3),
        ("EPSG:5514", 14.4, 50.1, 1e-3),
    ],
)
def test_a_kilometre_on_the_ground_is_a_kilometre(crs, lon, lat, tolerance):
    ends = [(lon, lat), Geod(ellps="WGS84").fwd(lon, lat, 60, 1000)[:2]]
    into = Transformer.from_crs("EPSG:4326", crs or "EPSG:4326", always_xy=True)
    line = feature("LineString", [list(into.transform(*end)) for end in ends])
    route = Derived(layout_from(drawing(line, crs=crs))).routes[0]
    assert route.length_m == pytest.approx(1000, rel=tolerance)


def test_a_sketch_in_feet_off_the_map():
    layout = layout_from(drawing(track(), crs="EPSG:2263"))
    assert math.dist(*layout.lines[0].points) == pytest.approx(30.48, abs=1e-3)


def test_a_lone_geometry_is_a_drawing():
    assert layout_from({"type": "LineString", "coordinates": [[7, 50], [7.01, 50]]}).lines


def tangle():
    chance = random.Random(1)
    ends = [[[0, chance.random() * 900], [900, chance.random() * 900]] for _ in range(2000)]
    return drawing(feature("MultiLineString", ends))


REFUSED = {
    "empty": "",
    "line 1, column.*cut short": json.dumps(drawing(track()))[:-20],
    "nested": "[" * 100_000,
    "nested deeper": drawing(track(x=json.loads("[" * 40 + "]" * 40))),
    "half of a Unicode": drawing(track(name="\ud800")),
    "not a finite": drawing(feature("LineString", [[0, math.nan], [1, 1]])),
    "beyond the limit": drawing(feature("LineString", [[0, 1e30], [1, 1]])),
    "speed_kmh is -5": drawing(track(speed_kmh=-5)),
    "length_m is 0": drawing(track(length_m=0)),
    "speed_kmh.*not a number": drawing(track(speed_kmh=math.inf)),
    'needs a projected "crs"': drawing(feature("LineString", [[0, 0], [500, 0]]), crs=None),
    "east to west": drawing(track(), crs=None),
    "not known": drawing(track(), crs="EPSG:1"),
    "no lines": drawing(feature("Point", [0, 0])),
    "end at one point": drawing(*(feature("LineString", [[0, 0], [99, y]]) for y in range(40))),
    "lie across each other": tangle(),
    "more features": drawing(*[0] * 100_001),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(tmp_path, cause):
    path, content = tmp_path / "a.geojson", REFUSED[cause]
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(InputError, match=f"a.geojson.*{cause}"):
        read_geojson(path)


@pytest.mark.parametrize(
    ("stated", "meant"),
    [
        (True, True),
        (1, True),
        (1.0, True),
        ("Yes", True),
        ("ja", True),
        (0, False),
        ("FALSE", False),
    ],
)
def test_yes_and_no_mean_the_same_in_every_property(stated, meant):
    stop = feature("Point", [50, 0], kind="stop", platform=stated)
    document = drawing(track(electrified=stated), stop) | {"railcap": {"cab_signalling": stated}}
    layout = layout_from(document)
    found = layout.lines[0].electrified, layout.stops[0].platform_m is None, layout.cab_signalling
    assert found == (meant,) * 3


@pytest.mark.parametrize("stated", [1200, "1200", "1 200", "1200,0", "1200 m", "1.2 km"])
def test_lengths_mean_the_same_in_every_property(stated):
    stop = feature("Point", [50, 0], kind="stop", platform_m=stated)
    signal = feature("Point", [70, 0], kind="signal", distant_m=stated, overlap_m=stated)
    layout = layout_from(drawing(track(length_m=stated), stop, signal))
    (signal,) = layout.signals
    found = layout.lines[0].length_m, layout.stops[0].platform_m, signal.distant_m, signal.overlap_m
    assert found == (1200,) * 4
