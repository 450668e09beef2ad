"""Whole pieces of railway, judged by the routes and lengths that are read from them."""

import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railcap_gui.errors import InputError
from railcap_gui.files.formats import open_study
from railcap_gui.layout import shapes
from railcap_gui.layout.alignments import alignment_at, main_line
from railcap_gui.layout.geometry import Polyline, ahead
from railcap_gui.tracknet import works
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.signalling import junctions_at, with_signals
from tests.drawings import crossover, disguised, draw, end, line, signal, stop

SINGLE = draw(
    line("L", (0, 0), (10000, 0), speed_kmh=120.0, gradient_permille=4.0),
    end("A", (0, 0)),
    end("B", (10000, 0)),
)
DOUBLE = draw(line("up", (0, 4.5), (4000, 4.5)), line("down", (0, 0), (4000, 0)))


def routes(layout):
    derived = Derived(layout)
    assert derived.problems == []
    return {route.name: route for route in derived.routes}


def xs(layout, heading):
    return sorted(round(s.at[0]) for s in layout.signals if abs(s.heading_deg - heading) < 10)


def test_a_passing_loop_lets_two_trains_cross():
    made = works.with_passing_loop(SINGLE, (4000, 0), (4800, 0))
    assert (xs(made, 0), xs(made, 180)) == ([3900, 4745, 4745], [4055, 4055, 4900])
    derived = Derived(made)
    conflicts = {
        frozenset(derived.routes[i].name for i in pair[:2]) for pair in derived.table.pairs()
    }
    west, east = sorted((s for s in made.signals if len(s.name) == 1), key=lambda s: s.at)
    assert {f"{west.name}-N1", f"{east.name}-P2"} <= set(routes(made))
    assert frozenset((f"{west.name}-N1", f"{east.name}-P2")) not in conflicts
    assert made.lines[-1].gradient_permille == pytest.approx(4, abs=0.01)


@given(st.integers(0, 10**6))
@settings(max_examples=15)
def test_a_station_follows_a_curve_however_that_was_cut(seed):
    arc = [ahead((0.0, 0.0), deg, 1500) for deg in range(0, 91, 2)]
    cuts = pairwise([0, 7, 20, 21, 30, 45])
    layout = disguised(draw(*(line(f"L{a}", *arc[a : b + 1]) for a, b in cuts)), seed)
    alignment = main_line(layout)
    assert alignment.length_m == pytest.approx(1500 * math.pi / 2, rel=1e-3)
    made = works.with_passing_station(layout, alignment.point_at(700), alignment.point_at(1600))
    assert len(routes(made)) == 10
    assert [t.length_m for t in Derived(made).net.tracks] == pytest.approx([790] * 2, abs=12)


def test_a_station_on_shortened_track_has_its_real_length():
    layout = draw(line("L", (0, 0), (2000, 0), length_m=8000.0))
    made = works.with_passing_station(layout, (900, 0), (1100, 0))
    assert [t.length_m for t in Derived(made).net.tracks] == pytest.approx([690] * 2, abs=1)


@pytest.mark.parametrize("left_m", [4.5, -4.5])
def test_a_double_line_gets_a_loop_on_each_side(left_m):
    made = works.with_passing_station(DOUBLE, (1000, 0), (1800, 0), left_m)
    assert [(s.name, s.at[1]) for s in made.stops] == [("1", 9), ("2", 4.5), ("3", 0), ("4", -4.5)]
    assert len(routes(made)) == 20


def test_what_cannot_be_built_is_refused():
    with pytest.raises(InputError, match="a track there already"):
        works.with_passing_loop(DOUBLE, (1000, 0), (1800, 0), 4.5)
    with pytest.raises(InputError, match="cross another track"):
        works.with_passing_loop(DOUBLE, (1000, 0), (1800, 0), 9)
    with pytest.raises(InputError, match="platform of 300 m it needs at least 428 m"):
        works.with_passing_station(SINGLE, (1000, 0), (1400, 0))
    with pytest.raises(InputError, match="one track"):
        works.with_passing_station(DOUBLE, (1000, 0), (1800, 4.5))
    with pytest.raises(InputError, match="flat angle"):
        works.with_flyover(DOUBLE, (1000, 0), (1001, 4.5))


JUNCTION = draw(line("branch", (2000, 4.5), (2162, 18), (4000, 18)), onto=DOUBLE)


def heights_m(layout, lines):
    """At each bridge and at the far end, by adding up the gradients."""
    found, height_m = [], 0.0
    for one in lines:
        shape = Polyline(one.points)
        for apart_m, along_m in (shape.nearest(mark.at) for mark in layout.marks):
            found += [height_m + one.gradient_permille * along_m / 1000] * (apart_m < 0.01)
        height_m += one.gradient_permille * shape.length_m / 1000
    return [*found, height_m]


@pytest.mark.parametrize(
    "start, x, permille", [(3900, 2200, 12.5), (2500, 1500, 20), (3000, 2400, 37)]
)
def test_a_flyover_climbs_over_the_other_track_without_a_conflict(start, x, permille):
    made = works.with_flyover(JUNCTION, (start, 18), (x, 0))
    derived = Derived(made)
    assert (derived.net.counts().diamonds, derived.net.counts().bridges) == (0, 2)
    names = [route.name for route in derived.routes]
    pair = sorted((names.index("branch b-down a"), names.index("up a-up b")))
    assert tuple(pair) not in {tuple(sorted(p[:2])) for p in derived.table.pairs()}
    assert derived.problems == []
    lines = made.lines[3:]
    assert heights_m(made, lines) == pytest.approx([7.5, 7.5, 0], abs=0.05)
    assert [one.gradient_permille for one in lines] == [0, permille, 0, -permille, 0]


@given(st.integers(2400, 3950), st.integers(50, 3950), st.booleans())
@settings(max_examples=20)
def test_a_flyover_is_refused_or_clears_all_that_it_crosses(first, second, turned):
    ends = [(first, 18), (second, 0)][:: -1 if turned else 1]
    try:
        made = works.with_flyover(JUNCTION, *ends)
    except InputError:
        assert abs(first - second) < 900
        return
    expected = [7.5] * len(made.marks) + [0]
    assert made.marks and heights_m(made, made.lines[3:]) == pytest.approx(expected, abs=0.1)


def test_a_flyover_without_room_for_its_ramps_is_refused():
    with pytest.raises(InputError, match="at 40 ‰ a ramp needs 188 m"):
        works.with_flyover(JUNCTION, (2800, 18), (2400, 0))


def test_a_flyover_runs_end_on_into_the_corner_of_a_loop():
    layout = draw(line("loop", (400, 0), (454, -4.5), (1146, -4.5), (1200, 0)), onto=JUNCTION)
    made = works.with_flyover(layout, (3800, 18), (1146, -4.5))
    assert {y for _, y in made.lines[-1].points} == {-4.5}
    assert "branch b-down a" in routes(made)


def test_a_second_track_keeps_the_speed_and_shares_the_boundarys_name():
    made = works.with_second_track(SINGLE, (6000, 0), (10000, 0))
    derived = Derived(made)
    assert [place.name for place in derived.places.find("B")] == ["B", "B 2"]
    assert set(routes(made)) == {"A-B", "A-B 2", "B-A", "B 2-A"}
    (switch,) = (node for node in derived.net.nodes if node.is_junction)
    assert (made.lines[-1].speed_kmh, switch.branch_speed_kmh) == (120, 60)


def test_a_second_track_carries_on_from_loop_to_loop():
    layout = works.with_passing_loop(SINGLE, (2000, 0), (2800, 0))
    layout = works.with_passing_loop(layout, (7000, 0), (7800, 0))
    made = works.with_second_track(layout, (2746, 0), (7054, 0))
    assert {y for _, y in made.lines[-1].points} == {4.5}
    assert Derived(made).net.counts().switches == 6 and routes(made)


def test_blocks_are_equal_and_keep_out_of_the_station():
    layout = works.with_passing_station(SINGLE, (4000, 0), (4800, 0))
    made = works.with_block_signals(layout, (0, 0), (10000, 0), 1400)
    assert xs(made, 0) == [1300, 2600, 3900, 4745, 4745, 6059, 7372, 8686]
    assert xs(made, 180) == xs(layout, 180)
    assert works.with_block_signals(made, (0, 0), (10000, 0), 1400) == made
    dense = works.with_block_signals(layout, (10000, 0), (0, 0), 250)
    new = [s.at[0] for s in dense.signals if s.name.startswith("Bk")]
    assert not [x for x in new if min(abs(x - 4000), abs(x - 4800)) < 99 or abs(x - 4400) < 150]


def test_a_far_block_signal_does_not_stand_in_for_a_home_signal():
    layout = draw(signal("far", (1000, 0)), stop("halt", (2000, 0), 100.0), onto=SINGLE)
    assert xs(works.with_passing_loop(layout, (4000, 0), (4800, 0)), 0)[:2] == [1000, 3900]


def test_no_signal_is_put_between_the_switches_of_a_throat():
    layout = draw(
        crossover("x", (1000, 0), (1054, 4.5)),
        crossover("y", (1200, 4.5), (1254, 0)),
        signal("S", (1100, 0)),
        onto=DOUBLE,
    )
    new = with_signals(Derived(layout)).signals[1:]
    assert len(new) == 4 and not [s for s in new if 1000 < s.at[0] < 1200]


def test_a_loop_at_koeln_crosses_joints_and_gets_only_its_own_signals(data):
    layout = open_study(data / "osm" / "koeln_hbf.osm").alternatives[0].layout
    at = next(one.at for one in layout.stops if one.name == "11")
    alignment = alignment_at(layout, at)
    middle_m = alignment.locate(at)[0]
    stretch = alignment.part(middle_m - 200, middle_m + 200)
    assert len(stretch.lines) > 1
    sides = [Derived(shapes.with_loop(layout, stretch, m, 12)) for m in (4.5, -4.5)]
    derived = min(sides, key=lambda one: len(one.net.meetings))
    assert derived.net.counts().switches == Derived(layout).net.counts().switches + 2
    made = with_signals(derived, junctions_at(derived.net, {derived.layout.lines[-1].id}))
    new = made.signals[len(layout.signals) :]
    assert 2 <= len(new) <= 6 and all(math.dist(s.at, at) < 350 for s in new)
