import bz2
import gzip
import json
import random
from collections import Counter
from itertools import pairwise
from typing import get_args

import pytest

from railcap_gui.errors import InputError
from railcap_gui.files.formats import open_study
from railcap_gui.files.osm import read_osm
from railcap_gui.files.osm.xml_file import from_plain_xml, from_xml
from railcap_gui.layout.model import NoteKind
from railcap_gui.tracknet.derived import Derived
from tests.files.maps import Map, station

IN_REAL_MAPS = ("hairpin", "no_direction", "doubled", "unprotected")


@pytest.fixture
def derive(tmp_path):
    return lambda drawn, **options: Derived(read_osm(drawn.write(tmp_path / "a.osm"), **options))


def pairs(derived):
    return {(route.start, route.end) for route in derived.routes}


@pytest.mark.parametrize(
    ("name", "three_legs", "four_legs", "fewest", "most"),
    [
        ("koeln_sued.osm", 10, 1, 44, 44),
        ("koeln_hbf.osm", 83, 29, 464, 475),
        ("koeln_node_large.osm", 409, 63, 1800, 1827),
        ("cologne-railway.osm.pbf", 2771, 211, 21_757, 22_023),
        ("bad_hersfeld.osm", 36, 0, 56, 56),
        ("leipzig_hbf.osm", 20, 8, 35, 45),
        ("bad_vilbel.overpass.json", 19, 0, None, None),
    ],
)
def test_counts_of_real_maps(data, name, three_legs, four_legs, fewest, most):
    derived = Derived(open_study(data / "osm" / name).alternatives[0].layout)
    legs = Counter(len(node.legs) for node in derived.net.nodes if node.is_junction)
    assert legs == Counter({3: three_legs, 4: four_legs})
    assert fewest is None or fewest <= len(derived.routes) <= most
    assert {p.kind for p in derived.problems} <= {*get_args(NoteKind), *IN_REAL_MAPS}
    assert "ODbL" in derived.layout.credit


def test_koeln_hbf_has_its_slips_and_tracks_and_carries_its_timetable(data, railcap):
    path = data / "osm" / "koeln_hbf.osm"
    net = Derived(read_osm(path)).net
    assert sum(node.kind == "double_slip" for node in net.nodes) == 20
    assert {str(number) for number in range(1, 12)} <= {track.name for track in net.tracks}
    result = railcap("locking", path, "--traffic", data / "timetable" / "koeln_hbf.csv")
    assert result["weighted_rate"] > 0
    assert not result["not_carried"]


def test_trams_come_on_request(data):
    path = data / "osm" / "koeln_sued.osm"
    assert len(read_osm(path, ["tram", "light_rail"]).lines) > len(read_osm(path).lines)


def test_a_station_is_read_in_full(derive):
    derived = derive(station())
    layout = derived.layout
    assert [problem.cause[:23] for problem in derived.problems] == ["Left out 1 of 3 signals"]
    assert {(stop.name, stop.platform_m) for stop in layout.stops} == {("1", 220), ("2", 300)}
    ends = {(end.kind, end.group, end.regular) for end in layout.ends}
    assert ends == {("boundary", "171", "in"), ("boundary", "172", "out"), ("buffer", "", None)}
    assert {(s.name, round(s.heading_deg / 10) % 36) for s in layout.signals} == {
        ("Š 1, a=b 5%", 0),
        ("L2", 18),
    }
    assert {(line.speed_kmh, line.electrified) for line in layout.lines} == {
        (80, True),
        (40.2, False),
    }
    assert {node.name for node in derived.net.nodes if node.is_junction} == {"W1", "U1", "U2"}
    route = next(r for r in derived.routes if (r.start, r.end) == ("171 W in", "Š 1, a=b 5%"))
    assert route.length_m == pytest.approx(1100, abs=0.05)


@pytest.mark.parametrize("sign", [1, -1])
def test_every_format_gives_the_same_layout(tmp_path, sign):
    drawn = station(sign)
    paths = [drawn.write(tmp_path / name) for name in ("a.osm", "a.json", "a.osm.pbf")]
    for name, content in {
        "a.osm.gz": gzip.compress(drawn.xml().encode()),
        "a.osm.bz2": bz2.compress(drawn.xml().encode()),
        "a.xml": drawn.xml().encode("utf-16"),
    }.items():
        paths.append(tmp_path / name)
        paths[-1].write_bytes(content)
    assert len({open_study(path) for path in paths}) == 1


@pytest.mark.parametrize(
    ("tags", "kind", "routes", "guesses"),
    [
        ({"railway": "railway_crossing"}, "diamond", 4, 0),
        ({}, "diamond", 4, 1),
        ({"railway": "switch", "railway__switch": "single_slip"}, "single_slip", 6, 1),
        ({"railway": "switch", "railway__switch": "double_slip"}, "double_slip", 8, 0),
        ({"railway": "switch"}, "double_slip", 8, 1),
    ],
)
def test_four_legs(derive, tags, kind, routes, guesses):
    drawn = Map()
    drawn.way((-100, -10), (0, 0), (100, -10))  # Ways need not run straight through.
    drawn.way((-100, 10), (0, 0), (100, 10))
    drawn.node((0, 0), **tags)
    derived = derive(drawn)
    assert [node.kind for node in derived.net.nodes if node.is_junction] == [kind]
    assert len(derived.routes) == routes
    assert [problem.kind for problem in derived.problems] == ["few_signals"] + ["guess"] * guesses


@pytest.mark.parametrize(
    "other",
    [
        [(-100, -10), (100, 10)],
        [(-100, -10), (0, 0, "above"), (100, 10)],
        [(-100, -10), (20, 0.04)],
        [(100.05, 0), (200, 0)],
        [(101, 0), (200, 0)],
    ],
)
def test_ways_without_a_shared_node_do_not_meet(derive, other):
    drawn = Map()
    drawn.way((-100, 0), (0, 0), (100, 0), ref="a")
    drawn.way(*other, ref="b")
    derived = derive(drawn)
    assert sorted(start[0] + end[0] for start, end in pairs(derived)) == ["aa", "aa", "bb", "bb"]
    assert derived.table.locked_cells == 8
    ends_beside = other[0][0] > 0 or other[-1][0] < 100
    assert [problem.kind for problem in derived.problems] == ["apart"] * ends_beside


@pytest.mark.parametrize("seed", range(25))
def test_random_maps_keep_their_topology(derive, seed):
    """Ways run east over a grid, on one of two levels that share no node."""
    chance = random.Random(seed)
    drawn, onward = Map(), {}
    for _ in range(6):
        level, y = chance.choice("ab"), chance.randrange(4)
        points = []
        for x in range(chance.randrange(3), chance.randrange(5, 8)):
            y += chance.choice((-1, 0, 1))
            points.append((100 * x, 10 * y, level))
        for a, b in pairwise(points):
            if all(b[:2] != c[:2] for d in onward if d[:2] == a[:2] for c in onward[d]):
                onward.setdefault(a, []).append(b)
                drawn.way(a, b)
    into = Counter(b for heads in onward.values() for b in heads)
    legs = into + Counter({a: len(heads) for a, heads in onward.items()})
    for at in legs:
        if legs[at] > 2:
            drawn.node(at, railway="switch", railway__switch="double_slip")

    def reached(at):
        heads = onward.get(at, ())
        return set().union(*map(reached, heads)) if heads else {at} if legs[at] == 1 else set()

    derived = derive(drawn)
    if max(legs.values()) <= 4:
        starts = [at for at in onward if legs[at] == 1]
        assert len(derived.routes) == 2 * sum(len(reached(at)) for at in starts)
    assert sum(node.is_free_end for node in derived.net.nodes) == list(legs.values()).count(1)


@pytest.mark.parametrize("x", [0, 0.5, 1.5, 30])
@pytest.mark.parametrize("start", [[], [(-100, -5)]])
def test_a_bridge_right_over_a_switch_or_diamond(derive, x, start):
    drawn = Map()
    drawn.way((-100, 0), (0, 0), (100, 0))
    drawn.way(*start, (0, 0), (100, 5))
    drawn.way((x, -50), (x, 50))
    derived = derive(drawn)
    doubtful = any("right over a diamond" in problem.cause for problem in derived.problems)
    assert doubtful == (bool(start) and x == 0)
    assert len(derived.routes) == 6
    assert derived.table.locked_cells == (6**2 if doubtful else 4**2 + 2**2)
    assert {problem.kind for problem in derived.problems} <= {"guess", "few_signals"}


@pytest.mark.parametrize(("end_m", "routes", "problems"), [(308, 1, 0), (349, 1, 0), (360, 2, 1)])
def test_a_buffer_stop_short_of_the_end(tmp_path, railcap, end_m, routes, problems):
    drawn = Map()
    drawn.way((0, 0), (300, 0), (end_m, 0))
    drawn.node((300, 0), railway="buffer_stop")
    path = drawn.write(tmp_path / "a.osm")
    result = railcap("routes", path)
    assert (len(result["routes"]), len(result["problems"])) == (routes, problems)
    assert railcap("routes", path, "--end-at-buffers") == result


def test_what_the_map_leaves_open_is_listed(derive):
    drawn = Map()
    drawn.way((0, 0), (100, 0), (200, 0), (300, 0), (400, 0), maxspeed=None, electrified=None)
    drawn.way((0, 50), (400, 50), incline="up")
    drawn.way((0, 0), (100, 0))
    drawn.ways[0][1][2] = 999
    unused = {"railway__signal__main": "hp", "railway__signal__main__deactivated": "yes"}
    drawn.node((300, 0), **unused, ref="N")
    drawn.node((400, 0), railway__signal__main="hp")
    text = " ".join(problem.message for problem in derive(drawn).problems)
    assert "not how steep" in text
    for words in ("no speed", "electrified", "lacks nodes", "only once", "out of use", "no direc"):
        assert words in text


BOMB = '<!DOCTYPE osm [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><osm>&b;</osm>'


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.osm", BOMB, "entities"),
        ("a.osm", station().xml()[:900], "cut short"),
        ("a.osm", '<osm><node id="1" lat="nan" lon="1"/></osm>', "not a place"),
        ("a.osm", "<osm>" + "<a>" * 100, "nested"),
        ("a.osm", "<html></html>", "not OpenStreetMap"),
        ("a.osm", '<osm><way id="1"><tag k="railway" v="tram"/></way></osm>', "if you include it"),
        (
            "a.json",
            json.dumps({"elements": [], "remark": "runtime error: timed out"}),
            "incomplete",
        ),
        ("a.json", '{"elements": [{"type": "nod", "id": 1, "lat": 1, "lon": 1}]}', "neither node"),
        ("a.osm", " ", "empty"),
        ("a.pbf", "not a map", "not OpenStreetMap"),
    ],
)
def test_refusals(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        open_study(tmp_path / name)


def test_only_tracks_that_can_stand_in_for_a_platform_belong_to_its_station(derive):
    drawn = Map()
    drawn.way((-2000, 0), (-300, 0), railway__track_ref="31")
    drawn.way((-300, 0), (300, 0), railway__track_ref="2")
    drawn.way((300, 0), (2000, 0))
    drawn.way((-300, 0), (-200, 5), (0, 5), (200, 5), (300, 0))
    drawn.node((0, 5), railway="stop", name="Town", ref="1")
    drawn.way((-500, -20), (500, -20), railway__track_ref="7")
    stations = derive(drawn).stations
    assert {track.name: stations.of(track).name for track in stations.tracks} == {
        "1": "Town",
        "2": "Town",
        "7": "Town south",
        "31": "Town west",
    }


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<way ", '<!-- <node id="1" lat="1.0" lon="1.0"/> --><way '),
        ("<way ", '<old><node id="1" lat="1.0" lon="1.0"/></old><way '),
        ("<way ", '<node id="1" action="delete" lat="1.0" lon="1.0"/><way '),
        ('v="W1"', 'v="W&#49;"'),
        (' lat="', ' version="2" user="A &amp; B" lat="'),
        ('"', "'"),
        ("\n", "\r\n\t"),
    ],
)
def test_xml_in_any_spelling(tmp_path, old, new):
    """Plain runs of elements are read in bulk, and the rest by the parser."""
    text = station().xml()
    (tmp_path / "a.osm").write_bytes(text.encode("utf-16"))
    (tmp_path / "b.osm").write_bytes(text.replace(old, new).encode())
    assert read_osm(tmp_path / "a.osm") == read_osm(tmp_path / "b.osm")


@pytest.mark.parametrize(
    ("key", "value", "taken"),
    [
        ("", "DE-ESO:ne14", 1),
        ("", "NL:227b", 1),
        (":main", "FR:REP_ETCS", 1),
        ("", "DE-ESO:lzb-bereichskennzeichen", 0),
    ],
)
def test_stop_markers_of_several_countries(derive, key, value, taken):
    drawn = Map()
    drawn.way((0, 0), (100, 0), (200, 0))
    marker = {f"railway:signal:train_protection{key}": value}
    drawn.node((100, 0), railway="signal", railway__signal__direction="forward", **marker)
    assert len(derive(drawn).net.signals) == taken


def test_a_real_map_is_the_same_in_bulk(data):
    content = (data / "osm" / "koeln_hbf.osm").read_bytes()
    assert from_plain_xml(content) == from_xml(content.decode())
