"""Schematics, judged by reading the redrawn layout afresh and by plane geometry."""

import math
import random
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.files.formats import open_study
from railcap_gui.layout.geometry import Polyline, ahead
from railcap_gui.layout.model import Layout, RouteRule, Turnout
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.schematic import Projection, redrawn, schematic_of
from railcap_gui.tracknet.schematic.deriving import MOST_JUNCTIONS
from tests.drawings import (
    case,
    crossover,
    disguised,
    draw,
    line,
    mark,
    random_layout,
    signal,
    stop,
)

SHARES = np.linspace(0, 1, 13).tolist()
seeds = st.integers(0, 10**6)


def facts(layout):
    derived = Derived(layout)
    net, routes = derived.net, derived.routes

    def speeds(route):
        found = {}
        for step in route.steps:
            key = net.segment(step).line.name, net.segment(step).line.limit_kmh
            found[key] = found.get(key, 0) + net.length_m([step])
        return found

    return {
        "counts": net.counts(),
        "names": sorted((node.name, node.kind) for node in net.nodes if node.name),
        "stations": {s.name: [track.name for track in s.tracks] for s in derived.stations.all},
        "conflicts": {(routes[a].name, routes[b].name, k) for a, b, k in derived.table.pairs()},
        "metres": {(r.name, *key): m for r in routes for key, m in speeds(r).items()}
        | {track.name: track.length_m for track in net.tracks},
    }


def assert_same_railway(layout):
    drawn = redrawn(layout)
    before, after = facts(layout), facts(drawn)
    assert after.pop("metres") == pytest.approx(before.pop("metres"), rel=1e-3, abs=1e-3)
    assert after == before
    return drawn


def bezier(*points):
    weights = [((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t**3) for t in SHARES]
    return [tuple(point) for point in (np.array(weights) @ np.array(points)).tolist()]


def tangle(seed):
    """Track that curves every way: wyes, balloons, three-way switches, tees and steep bridges."""
    rng = random.Random(seed)

    def curve(at, heading):
        points, turn = [at], rng.uniform(-35, 35)
        for _ in range(rng.randint(1, 9)):
            points.append(ahead(points[-1], heading, rng.uniform(40, 160)))
            heading += turn
        return points

    shapes, roots = [curve((0.0, 0.0), rng.uniform(0, 360))], []

    def root():
        shape = Polyline(rng.choice(shapes))
        offset_m = rng.uniform(0.1, 0.9) * shape.length_m
        return shape.point_at(offset_m), shape.heading_at(offset_m)

    for _ in range(rng.randint(1, 6)):
        at, along = rng.choice(roots) if roots and rng.random() < 0.2 else root()
        roots.append((at, along))
        heading = along + rng.choice([0, 180]) + rng.choice([-1, 1]) * rng.uniform(4, 25)
        kind = rng.random()
        if kind < 0.1:
            shapes.append(curve(ahead(at, along + 90, rng.uniform(5, 500)), along))
        elif kind < 0.55:
            shapes.append(curve(at, heading if kind > 0.15 else along + 90))
        else:
            far, far_deg = root()
            pull_m = 150 + math.dist(at, far) / 2
            last = ahead(far, far_deg + rng.choice([20, -20, 160, 200]), pull_m)
            shapes.append(bezier(at, ahead(at, heading, pull_m), last, far))
    items = [line(f"L{i}", *points) for i, points in enumerate(shapes)]
    for number in range(rng.randint(0, 5)):
        at, along = root()
        items.append(signal(f"S{number}", at, (along + rng.choice([0, 180])) % 360))
    layout = draw(*items, stop("1", root()[0], 100.0))
    diamonds = [node.at for node in Derived(layout).net.nodes if node.kind == "diamond"]
    kinds = ["bridge", "diamond", "double_slip"]
    return draw(*(mark(rng.choice(kinds), at) for at in diamonds), onto=layout)


@given(seeds)
@settings(max_examples=25)
def test_stations_keep_their_routes_conflicts_and_lengths(seed):
    drawn = assert_same_railway(disguised(random_layout(seed), seed))
    for one in drawn.lines:
        for (x0, y0), (x1, y1) in pairwise(one.points):
            assert min(abs(y1 - y0), abs(abs(y1 - y0) - abs(x1 - x0) / 12)) < 1e-6


@given(seeds)
@settings(max_examples=15)
def test_track_that_curves_every_way_stays_the_same_railway(seed):
    layout = tangle(seed)
    # Tracks that run within a hand's breadth of each other have no sides, and are refused.
    shapes = [shapely.LineString(one.points) for one in layout.lines]
    met = shapely.get_coordinates(shapely.union_all(shapes))
    assume(shapely.minimum_clearance(shapely.MultiPoint(np.unique(met.round(2), axis=0))) > 1)
    assert_same_railway(layout)


@pytest.mark.parametrize(
    "name",
    [
        "koeln_sued.osm",
        "bad_hersfeld.osm",
        "leipzig_hbf.osm",
        "bad_vilbel.overpass.json",
        "koeln_hbf.osm",
    ],
)
def test_real_stations_stay_the_same_railway(data, name):
    assert_same_railway(open_study(data / "osm" / name).alternatives[0].layout)


def test_a_ring_and_a_balloon_loop_double_back():
    ring = [ahead((0.0, 0.0), 30 * i, 200) for i in range(12)]
    assert_same_railway(draw(line("ring", *ring, ring[0]), signal("S", ring[2], 150)))
    balloon = [(300, 0), (500, 40), (650, 120), (750, 60), (750, -60), (650, -120), (500, -40)]
    assert_same_railway(draw(line("L", (0, 0), *balloon, (300, 0))))


def test_a_station_on_a_half_circle_is_level_and_in_its_true_order():
    def arc(radius_m, first, last):
        return [ahead((0.0, 0.0), deg, radius_m) for deg in range(first, last + 1, 5)]

    def loop(name, radius_m, first, last):
        ends = [ahead((0.0, 0.0), deg, 1000) for deg in (first - 5, last + 5)]
        return line(name, ends[0], *arc(radius_m, first, last), ends[1])

    layout = draw(
        line("main", *arc(1000, -20, 200)),
        loop("outer", 1005, 60, 120),
        loop("inner", 995, 70, 110),
        line("apart", *arc(985, -20, 200)),
        *(stop(str(n), (0.0, y)) for n, y in enumerate((985, 995, 1000, 1005))),
    )
    drawn = assert_same_railway(layout)
    rows = [one.at[1] for one in drawn.stops]
    assert [b - a for a, b in pairwise(rows)] == pytest.approx([4.5] * 3)
    assert len({y for one in drawn.lines if one.name == "apart" for _, y in one.points}) == 1
    assert all(a[0] > b[0] for one in drawn.lines for a, b in pairwise(one.points))


def test_a_scissors_is_two_straight_lines():
    tracks = (line(f"t{y}", (0, y), (1000, y)) for y in (0, 5))
    rungs = (crossover(f"x{y}", (400, y), (460, 5 - y)) for y in (0, 5))
    drawn = assert_same_railway(draw(*tracks, *rungs))
    assert [len(one.points) for one in drawn.lines if one.kind == "crossover"] == [2, 2]


def test_a_long_line_is_shortened_between_its_loops():
    loops = [
        line(f"loop {x}", (x, 0), (x + 60, 5), (x + 640, 5), (x + 700, 0))
        for x in (7000, 14000, 21000)
    ]
    drawn = assert_same_railway(draw(line("main", (0, 0), (28000, 0)), *loops))
    width_m = Polyline([(x, 0) for one in drawn.lines if one.name == "main" for x, _ in one.points])
    for one in drawn.lines:
        if one.name != "main":
            assert Polyline(one.points).length_m > width_m.length_m / 12


def test_stations_stay_apart_where_the_line_between_them_is_shortened():
    tracks = (line("near", (0, 0), (9000, 0)), line("far", (0, 400), (9000, 400)))
    places = {"1": (2000, 0), "2": (7000, 0), "3": (2000, 400)}
    stops = (stop(name, at, 200.0) for name, at in places.items())
    drawn = assert_same_railway(draw(*tracks, *stops, signal("S", (4000, 0))))
    assert len(Derived(drawn).stations.all) == 3


def test_koelns_platforms_stay_as_many_tracks_apart(data):
    stations = Derived(
        redrawn(open_study(data / "osm" / "koeln_hbf.osm").alternatives[0].layout)
    ).stations
    tracks = [track for track in stations.tracks if track.name in map(str, range(1, 12))]
    assert len(tracks) == 11
    for home, other in product(tracks, repeat=2):
        assert stations.away(home, other) == abs(int(home.name) - int(other.name))


def test_every_stored_field_is_carried_over():
    study = open_study(Path(__file__).parents[1] / "studies" / "version-2.railcap")
    for layout in (alternative.layout for alternative in study.alternatives):
        drawn = assert_same_railway(layout)
        for old in layout.objects():
            new = drawn.by_id()[old.id]
            moved = {"at", "points", "length_m", "heading_deg", "connections", "station"}
            moved |= {"kind"} if getattr(old, "kind", "") == "stated" else set()
            for field in set(old.__struct_fields__) - moved:
                assert getattr(new, field) == getattr(old, field)
        assert (drawn.cab_signalling, drawn.credit) == (layout.cab_signalling, layout.credit)


def test_gradients_keep_their_direction_and_turnouts_their_switch():
    layout = draw(
        line("main", (1000, 0), (0, 0), gradient_permille=5.0, speed_back_kmh=60.0),
        line("branch", (500, 0), (900, 40)),
    )
    drawn = assert_same_railway(replace(layout, turnouts=(Turnout((500.0, 0.0), 50.0),)))
    for part in (one for one in drawn.lines if one.name == "main"):
        assert part.points[0][0] > part.points[-1][0]
        assert (part.gradient_permille, part.speed_back_kmh) == (5.0, 60.0)
    (switch,) = (node for node in Derived(drawn).net.nodes if node.is_junction)
    assert math.dist(drawn.turnouts[0].at, switch.at) < 1e-6


def test_a_promoted_variant_stays_promoted():
    layout = draw(
        line("main", (0, 0), (1000, 0)),
        line("near", (200, 0), (300, -5), (700, -5), (780, 0)),
        line("steep", (200, 0), (240, 5), (700, 5), (800, 0)),
    )
    derived = Derived(layout)
    for variant in list(derived.route_set.variants(derived.routes[0]))[1:]:
        rule = RouteRule(variant.start, variant.end, turns=derived.route_set.turns(variant))
        drawn = assert_same_railway(replace(layout, route_rules=(rule,)))
        assert Derived(drawn).routes[0].promoted


def test_an_edit_leaves_the_rest_of_the_picture_where_it_was(data):
    layout = open_study(data / "osm" / "bad_hersfeld.osm").alternatives[0].layout
    before = schematic_of(Derived(layout))
    for gone in (one for one in layout.lines if one.kind == "crossover"):
        fewer = replace(layout, lines=tuple(one for one in layout.lines if one is not gone))
        after = schematic_of(Derived(fewer), earlier=before).spots
        moved = [
            at
            for at, spot in before.spots.items()
            if at in after and (spot.column, spot.level) != (after[at].column, after[at].level)
        ]
        assert len(moved) <= 1


def test_a_route_is_shown_along_its_own_track():
    derived = Derived(disguised(case("skalice"), 3))
    projection = Projection(derived, schematic_of(derived))
    for route in derived.routes:
        shown = shapely.LineString(projection.path(derived.net.points(route.steps)))
        track = shapely.LineString(projection.net.points(route.steps))
        assert shown.hausdorff_distance(track) < 1e-3
        assert shown.length == pytest.approx(track.length)


def test_an_empty_layout_and_one_that_is_too_large():
    assert redrawn(Layout()) == Layout()
    count = MOST_JUNCTIONS // 2 + 1
    rungs = (crossover(f"x{i}", (100 * i + 10, 0), (100 * i + 60, 5)) for i in range(count))
    tracks = (line(f"t{y}", (0, y), (100 * count, y)) for y in (0, 5))
    with pytest.raises(InputError, match="1,002 switches"):
        redrawn(draw(*tracks, *rungs))
