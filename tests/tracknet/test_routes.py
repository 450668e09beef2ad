from itertools import islice

import pytest
from msgspec.structs import replace

from railcap_gui.layout.model import RouteRule
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.paths import PathRules, find_path
from tests.drawings import case, crossover, draw, end, line, signal


def loops(count):
    length = 300 * count + 100
    items = [line("main", (0, 0), (length, 0)), end("W", (0, 0)), end("E", (length, 0))]
    for x in range(100, length, 300):
        items.append(line(f"loop {x}", (x, 0), (x + 50, 5), (x + 150, 5), (x + 200, 0)))
    return draw(*items)


def kinds(derived):
    names = [route.name for route in derived.routes]
    return {frozenset((names[a], names[b])): kind for a, b, kind in derived.table.pairs()}


def test_ladder_with_two_to_the_forty_variants():
    derived = Derived(loops(40))
    assert [(r.name, r.branches) for r in derived.routes] == [("E-W", 0), ("W-E", 0)]
    variants = list(islice(derived.route_set.variants(derived.routes[0]), 100))
    assert [v.branches for v in variants] == [0] + [2] * 40 + [4] * 59
    assert len({v.steps for v in variants}) == 100
    assert len(derived.elements.elements) == 1


def test_kinds_of_conflict():
    found = kinds(Derived(case("scissors")))
    assert found[frozenset(("A-C", "A-D"))] == "diverging"
    assert found[frozenset(("A-C", "B-C"))] == "converging"
    assert found[frozenset(("A-D", "B-C"))] == "crossing"
    assert found[frozenset(("A-D", "C-B"))] == "crossing"
    assert found[frozenset(("A-C", "D-A"))] == "opposing"
    assert frozenset(("A-C", "B-D")) not in found


def test_routes_that_meet_at_a_signal_do_not_conflict_even_with_an_overlap():
    for overlap_m in (0, 200):
        assert frozenset(("HA1-E1", "E1-B1")) not in kinds(Derived(case("skalice"), overlap_m))


def test_overlap_extends_what_a_route_locks():
    # The switch behind E1 is 190 m on.
    pair = frozenset(("HA1-E1", "E3-B1"))
    assert pair not in kinds(Derived(case("skalice"), 190))
    assert pair in kinds(Derived(case("skalice"), 191))


def test_overlaps_that_face_each_other_conflict_only_where_they_meet():
    signals = (signal("A", (100, 0)), signal("B", (900, 0), 180))
    layout = draw(line("l", (0, 0), (1000, 0)), end("W", (0, 0)), end("E", (1000, 0)), *signals)
    assert frozenset(("W-A", "E-B")) not in kinds(Derived(layout, 399))
    assert kinds(Derived(layout, 401))[frozenset(("W-A", "E-B"))] == "opposing"


def test_banned_route_leaves_the_table():
    derived = Derived(replace(case("scissors"), route_rules=(RouteRule("A", "D", banned=True),)))
    assert [route.name for route in derived.route_set.banned] == ["A-D"]
    assert (len(derived.routes), derived.table.locked_cells) == (7, 41)


def test_any_variant_can_be_promoted_and_a_lost_one_is_reported():
    plain = Derived(loops(3)).with_names_remembered()
    for variant in plain.route_set.variants(plain.routes[1]):
        rule = RouteRule("W", "E", turns=plain.route_set.turns(variant))
        layout = replace(plain.layout, route_rules=(rule,))
        derived = Derived(layout)
        assert (derived.routes[1].steps, derived.problems) == (variant.steps, [])
    derived = Derived(replace(layout, lines=layout.lines[:2]))
    assert [problem.kind for problem in derived.problems] == ["lost_rule"]
    assert derived.routes[1].branches == 0


@pytest.mark.parametrize(
    ("train_m", "expected_m"), [(None, 1081), (100, 681), (300, 1081), (301, None)]
)
def test_reversal_lengths(train_m, expected_m):
    derived = Derived(case("reversal"))
    places = derived.places.find("A"), derived.places.find("B")
    path = find_path(derived.route_set, *places, (), PathRules(True, train_m))
    assert (path and (round(path.length_m), path.reversals)) == (expected_m and (expected_m, 1))


def test_switch_areas_of_skalice():
    derived = Derived(case("skalice"))
    extents = [sorted(derived.net.nodes[n].at[0] for n in area.nodes) for area in derived.areas]
    assert sorted(extents) == [[480, 525, 600, 600, 670], [1240, 1330, 1400], [1400]]


def elements(layout):
    derived = Derived(layout)
    return sorted(
        sorted(round(derived.net.nodes[n].at[0]) for n in element.nodes)
        for element in derived.elements.elements
    )


def test_basic_elements_follow_the_papers_steps():
    tracks = (line("a", (0, 0), (900, 0)), line("b", (0, 5), (900, 5)))
    up, down = crossover("up", (100, 0), (150, 5)), crossover("down", (300, 5), (350, 0))
    # Frog against frog, with parallel routes: apart.
    assert elements(draw(*tracks, up)) == [[100], [150]]
    # The paper's Fig. 2: toe against toe merges, and the outer two depend on each other.
    assert elements(draw(*tracks, up, down)) == [[100, 350], [150, 300]]
    # A signal between two toes keeps them apart.
    assert [150] in elements(draw(*tracks, up, down, signal("S", (200, 5))))
    # Toe against frog.
    assert [100, 200] in elements(draw(*tracks, up, crossover("2", (200, 0), (250, 5))))


def test_groups_of_station_tracks():
    elements = Derived(case("skalice")).elements.elements
    groups = sorted(e.station_tracks for e in elements if e.station_tracks)
    assert groups == [("1", "3"), ("1", "3"), ("2",), ("2", "4", "6"), ("4",), ("6",)]
