import pytest
from msgspec.structs import replace

from railcap_gui.layout.edits import updated, without
from railcap_gui.layout.model import Layout
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.remedies import remedies
from tests.drawings import case, crossover, disguised, draw, end, line, mark, signal, stop

MAIN = (line("main", (0, 0), (400, 0)), end("W", (0, 0)), end("E", (400, 0)))
CROSSING = (
    *MAIN,
    line("slant", (0, -20), (400, 20)),
    end("SW", (0, -20)),
    end("NE", (400, 20)),
)


def read(*items):
    """Counts, connections and kinds of problem, which must not depend on how it was drawn."""
    found = []
    for layout in (draw(*items), *(disguised(draw(*items), seed) for seed in range(6))):
        derived = Derived(layout)
        pairs = {"-".join(sorted((r.start, r.end))) for r in derived.routes}
        found.append((derived.net.counts()[:3], pairs, sorted(p.kind for p in derived.problems)))
    assert all(other == found[0] for other in found)
    return found[0]


def test_nothing_drawn():
    derived = Derived(Layout())
    assert (derived.routes, derived.areas, derived.table.locked_cells) == ([], [], 0)


@pytest.mark.parametrize("miss_m", [0, 0.09, -0.09])
def test_a_line_that_ends_on_another_makes_a_switch(miss_m):
    branch = line("branch", (100, miss_m), (400, 8))
    assert read(*MAIN, branch, end("B", (400, 8))) == ((1, 0, 0), {"E-W", "B-W"}, [])


def test_the_straighter_leg_is_the_straight_however_it_was_drawn():
    bent, straight = line("bent", (0, 0), (100, 0), (400, 30)), line("on", (100, 0), (400, 0))
    derived = Derived(draw(bent, straight, *MAIN[1:], end("B", (400, 30))))
    assert {r.name: r.branches for r in derived.routes} == {"W-E": 0, "E-W": 0, "W-B": 1, "B-W": 1}


def test_symmetric_switch():
    items = (
        line("toe", (0, 0), (100, 0)),
        line("l", (100, 0), (300, 9)),
        line("r", (100, 0), (300, -9)),
    )
    items += (end("W", (0, 0)), end("L", (300, 9)), end("R", (300, -9)))
    assert read(*items) == ((1, 0, 0), {"L-W", "R-W"}, [])
    assert {route.branches for route in Derived(draw(*items)).routes} == {0}


def test_three_way_switch():
    legs = (line("l", (100, 0), (400, 20)), line("r", (100, 0), (400, -20)))
    ends = (end("L", (400, 20)), end("R", (400, -20)))
    assert read(*MAIN, *legs, *ends) == ((1, 0, 0), {"E-W", "L-W", "R-W"}, [])


@pytest.mark.parametrize("split", [False, True])
def test_two_crossovers_ending_at_one_point_are_two_switches(split):
    halves = (line("a", (0, 0), (200, 0)), line("b", (200, 0), (400, 0)), *MAIN[1:])
    legs = (crossover("in", (0, -20), (200, 0)), crossover("out", (200, 0), (400, 20)))
    found = read(*(halves if split else MAIN), *legs, *CROSSING[4:])
    assert found == ((2, 0, 0), {"E-W", "NE-W", "E-SW", "NE-SW"}, [])


def test_four_line_ends_that_cross_are_a_diamond():
    ends = [item for item in CROSSING if not hasattr(item, "points")]
    legs = [line(item.name.lower(), item.at, (200, 0)) for item in ends]
    assert read(*legs, *ends) == ((0, 1, 0), {"E-W", "NE-SW"}, [])


def test_right_angled_diamond():
    items = (line("up", (200, -90), (200, 0), (200, 90)), end("S", (200, -90)), end("N", (200, 90)))
    assert read(*MAIN, *items) == ((0, 1, 0), {"E-W", "N-S"}, [])
    assert read(*MAIN, *items, mark("double_slip", (200, 0)))[::2] == ((0, 1, 0), ["stray_mark"])


@pytest.mark.parametrize(("heading", "curve"), [(90, "NE-W"), (270, "E-SW")])
def test_single_slip_on_either_side(heading, curve):
    slip = mark("single_slip", (200, 0), heading_deg=heading)
    assert read(*CROSSING, slip) == ((0, 0, 1), {"E-W", "NE-SW", curve}, [])


def test_single_slip_without_a_side_is_not_guessed():
    assert read(*CROSSING, mark("single_slip", (200, 0)))[::2] == ((0, 1, 0), ["stray_mark"])


def test_stated_connections_replace_the_geometry():
    stated = mark("stated", (200, 0), connections=((180, 5.7), (180, 0), (185.7, 0)))
    assert read(*CROSSING, stated) == ((2, 0, 0), {"E-W", "NE-W", "E-SW"}, [])
    apart = mark("bridge", (200, 0), connections=((180, 5.7), (185.7, 0)))
    assert read(*CROSSING, apart) == ((0, 0, 0), {"NE-W", "E-SW"}, [])
    assert Derived(draw(*CROSSING, apart)).table.locked_cells == 8


def test_stated_connections_that_no_train_could_take_are_a_problem():
    stated = mark("stated", (200, 0), connections=((0, 5.7),))
    assert read(*CROSSING, stated) == ((0, 1, 0), {"E-W", "NE-SW"}, ["stray_mark"])


@pytest.mark.parametrize(
    ("kind", "items"),
    [
        ("tee", [line("stem", (200, 0), (200, 80))]),
        ("hairpin", [line("bend", (0, 50), (200, 50), (0, 60))]),
        ("hairpin", [line("a", (0, 50), (200, 50)), line("b", (200, 50), (200, 90))]),
        ("overlap", [line("twin", (100, 0), (300, 0))]),
        ("overlap", [line("twin", (0, 0.05), (400, 0.05))]),
        ("too_short", [line("dot", (9, 9), (9, 9))]),
        ("off_track", [signal("S", (100, 3))]),
        ("off_track", [stop("1", (100, 30))]),
        ("no_direction", [signal("S", (100, 0), 90)]),
        ("no_direction", [signal("S", (100, 0), None)]),
        ("stray_mark", [mark("bridge", (100, 0))]),
        ("stray_mark", [end("Z", (100, 0))]),
        ("doubled", [end("Z", (0, 0))]),
        ("doubled", [stop("1", (100, 0)), stop("2", (200, 0))]),
    ],
)
def test_a_problem_leaves_the_rest_analysed(kind, items):
    assert read(*MAIN, *items) == ((0, 0, 0), {"E-W"}, [kind])


def test_gap_has_a_place_and_a_target_and_is_not_closed():
    derived = Derived(draw(line("a", (0, 0), (100, 0)), line("b", (101.5, 0), (200, 0))))
    (problem,) = derived.problems
    assert (problem.kind, problem.at, problem.target) == ("gap", (100, 0), (101.5, 0))
    assert "1.50 m" in problem.message
    assert derived.table.locked_cells == 8
    assert not Derived(draw(line("a", (0, 0), (100, 0)), line("b", (102, 0), (200, 0)))).problems


def test_overshoot():
    (problem,) = Derived(draw(*MAIN, line("b", (199, -0.5), (300, 50)))).problems
    assert (problem.kind, problem.target) == ("overshoot", pytest.approx((200, 0)))


def test_branch_drawn_along_its_line_at_first_still_makes_one_switch():
    branch = line("spur", (50, 0), (100, 0), (400, 8))
    assert read(*MAIN, branch, end("B", (400, 8))) == ((1, 0, 0), {"E-W", "B-W"}, ["overlap"])


def test_finely_drawn_curve_leaves_as_one_switch():
    curve = line("curve", *((100 + x, x * x / 1000) for x in range(0, 101, 2)))
    assert read(*MAIN, curve, end("B", (200, 10))) == ((1, 0, 0), {"E-W", "B-W"}, [])


def test_lines_that_touch_without_crossing_are_a_problem():
    kiss = (line("kiss", (0, 20), (200, 0), (400, 20)), end("NW", (0, 20)), end("NE", (400, 20)))
    assert read(*MAIN, *kiss)[1:] == ({"E-W", "NE-NW"}, ["unclear_node"])


def test_balloon_loop_and_ring():
    loop = [(0, 0), (100, 0), (200, 40), (260, 30), (280, 0), (260, -30), (200, -40), (100, 0)]
    assert read(line("balloon", *loop), end("W", (0, 0))) == ((1, 0, 0), {"W-W"}, [])
    ring = [(0, 0), (100, 0), (150, 80), (100, 160), (0, 160), (-50, 80), (0, 0)]
    assert read(line("ring", *ring)) == ((0, 0, 0), set(), [])
    assert read(line("ring", *ring), signal("S", (50, 0))) == ((0, 0, 0), {"S-S"}, [])


def test_signal_on_a_switch_stands_in_front_of_it():
    items = (*MAIN, line("b", (100, 0), (400, 8)), end("B", (400, 8)))
    assert read(*items, signal("S", (100, 0)))[1:] == ({"S-W", "E-S", "B-S", "E-W", "B-W"}, [])
    assert read(*items, signal("S", (100, 0), 180))[2] == ["on_switch"]


def test_signals_at_ends_and_back_to_back():
    items = (signal("A", (0, 0)), signal("B", (200, 0)), signal("C", (200, 0), 180))
    names = [route.name for route in Derived(draw(*MAIN, *items)).routes]
    assert names == ["A-B", "B-E", "C-W", "E-C"]


def test_stated_length_replaces_the_drawn_one():
    derived = Derived(draw(replace(MAIN[0], length_m=8000), *MAIN[1:], signal("S", (100, 0))))
    assert {r.name: r.length_m for r in derived.routes} == {"W-S": 2000, "S-E": 6000, "E-W": 8000}


def test_station_track_reaches_to_signals_or_switches():
    tracks = {track.name: track for track in Derived(case("skalice")).net.tracks}
    assert (tracks["1"].length_m, tracks["1"].clear_length_m) == pytest.approx((420, 800))
    assert Derived(case("terminus")).net.tracks[0].length_m == pytest.approx(290)


def test_a_name_used_twice_is_reported_and_routes_stay_distinct():
    derived = Derived(draw(*MAIN, signal("S", (100, 0)), signal("S", (200, 0))))
    assert [p.kind for p in derived.problems] == ["same_name"]
    assert "S-S (2)" in [route.name for route in derived.routes]


def test_automatic_names_survive_unrelated_edits():
    def names(layout):
        return {node.at: node.name for node in Derived(layout).net.nodes if node.name}

    tracks = (line("L1", (0, 0), (900, 0)), line("L2", (0, 5), (900, 5)))
    links = [crossover(f"X{x}", (x, 0), (x + 50, 5)) for x in (100, 300, 500)]
    layout = Derived(draw(*tracks, *links)).with_names_remembered().layout
    before = names(layout)
    assert before[0, 0] == "L1a"
    edited = draw(crossover("new", (20, 5), (70, 0)), onto=without(layout, {layout.lines[2].id}))
    edited = updated(edited, replace(layout.lines[4], points=((600, 0), (650, 5))))
    after = names(edited)
    assert [after[at] for at in ((300, 0), (350, 5), (0, 0))] == [
        before[at] for at in ((300, 0), (350, 5), (0, 0))
    ]
    assert after[600, 0] == before[500, 0]
    assert after[20, 5] not in before.values()


def test_a_crossover_that_has_lost_its_track_is_a_problem_with_a_remedy():
    derived = Derived(draw(line("a", (0, 0), (500, 0)), crossover("x", (100, 0), (150, 5))))
    (problem,) = derived.problems
    assert (problem.kind, problem.at) == ("dangling", (150, 5))
    (remedy,) = remedies(derived, problem)
    assert [route.length_m for route in Derived(remedy.apply()).routes] == [500, 500]
