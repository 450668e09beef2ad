"""View → Schematic and Redraw as schematic, in the real window."""

import math
from itertools import combinations

import pytest
import shapely

from railcap_gui.layout.geometry import ahead
from railcap_gui.ui.features.alternatives.managing import Alternatives
from railcap_gui.ui.features.viewing import Viewing
from tests.drawings import draw, line, stop


def on_arc(deg, radius_m=1000.0):
    return ahead((0.0, 0.0), deg, radius_m)


def arc(radius_m, first, last):
    return [on_arc(deg, radius_m) for deg in range(first, last + 1, 2)]


CURVED = draw(
    line("inner", *arc(995.5, 0, 180)),
    line("outer", *arc(1000, 0, 180)),
    line("loop", on_arc(70), *arc(1004.5, 74, 106), on_arc(110)),
    stop("1", on_arc(90, 1004.5), 200.0),
)
LONG = draw(
    line("main", (0, 0), (28_000, 0)),
    *(
        line(f"loop {x}", (x, 0), (x + 54, 4.5), (x + 646, 4.5), (x + 700, 0))
        for x in (7000, 14_000, 21_000)
    ),
)


@pytest.fixture
def curved(hand):
    hand.open(CURVED)
    hand.keys("G")
    assert hand.canvas.shown().projection and hand.session.layout.lines == CURVED.lines
    return hand


def test_overlays_and_the_selection_are_shown_on_the_schematic(curved):
    canvas, session = curved.canvas, curved.session
    track = shapely.MultiLineString([one.points for one in canvas.shown().layout.lines])
    assert canvas.overlay.strokes
    assert all(
        track.buffer(0.01).covers(shapely.LineString(s.points)) for s in canvas.overlay.strokes
    )
    curved.click(on_arc(80, 1004.5))
    assert [item.name for item in session.selected_objects()] == ["loop"]
    curved.click(on_arc(110))
    assert session.selection.node == pytest.approx(on_arc(110))
    curved.keys("G")
    assert canvas.shown().projection is None


def test_tools_work_on_the_true_track_through_the_schematic(curved):
    session, before = curved.session, curved.canvas.shown().projection.point(on_arc(70))
    curved.keys("S")
    curved.click(on_arc(40, 1000.5))
    assert math.dist(session.layout.signals[0].at, on_arc(40)) < 30
    curved.keys("X")
    curved.drag(on_arc(130), on_arc(150, 995.5))
    first, last = session.layout.lines[-1].points
    assert 40 < math.dist(first, last) < 90 and last[0] < first[0]
    assert {problem.kind for problem in session.derived.problems} == {"unprotected"}
    assert curved.canvas.shown().projection.point(on_arc(70)) == before
    study = session.study
    curved.keys("L")
    curved.drag(on_arc(20), on_arc(30))
    curved.keys("Escape", "V")
    curved.drag(on_arc(20), on_arc(30))
    assert session.study is study


def test_a_redrawn_alternative_is_edited_on_rows(curved):
    session, routes = curved.session, [route.name for route in curved.session.derived.routes]
    curved.window.action["redraw"].trigger()
    curved.settle()
    assert session.alternative.name == "Test (schematic)" and not curved.canvas.shown().projection
    assert [route.name for route in session.derived.routes] == routes
    (x0, y), (x1, _) = next(one.points for one in session.layout.lines if one.name == "inner")
    curved.keys("O")
    curved.drag((x0 * 0.8 + x1 * 0.2, y), (x0 * 0.2 + x1 * 0.8, y - 4.5))
    assert session.layout.lines[-1].length_m == pytest.approx(0.6 * math.pi * 995.5, rel=0.02)
    for _ in range(2):
        curved.keys("N")
        layout = curved.canvas.shown().layout
        view = curved.canvas.view
        assert 0 < view.to_px(layout.stops[0].at)[1] < view.size[1]


def test_the_second_view_shows_a_schematic_too(curved):
    curved.keys("Ctrl+T", "B")
    beside = curved.window.feature(Alternatives).beside
    assert beside.scene.layout.lines == curved.canvas.shown().layout.lines


def test_a_long_line_opens_with_its_stations_legible(hand):
    hand.open(LONG)
    scene, view = hand.canvas.shown(), hand.canvas.view
    for loop in scene.layout.lines[1:]:
        assert view.apart_px(loop.points[0], loop.points[-1]) > 80
    assert 14_000 in [along_m for _, along_m in scene.posts.in_view(view)]
    hand.keys("G")
    hand.canvas.shown()
    assert hand.canvas.view.apart_px((0, 0), (0, 4.5)) > 12
    hand.fill(hand.window.feature(Viewing).stretch, "50")
    assert hand.canvas.view.stretch == 50


def test_a_schematic_that_grows_stays_in_view(hand):
    hand.open(LONG)
    hand.canvas.shown()
    hand.keys("Shift+P")
    hand.drag((2000, 0), (4000, 2.5))
    scene, view = hand.canvas.shown(), hand.canvas.view
    assert len(scene.layout.stops) == 2
    assert all(
        0 < view.to_px(p)[0] < view.size[0] for one in scene.layout.lines for p in one.points
    )


def test_every_switch_of_koeln_stands_clear_of_its_neighbours(hand, data):
    hand.window.resize(1600, 900)
    hand.open(data / "osm" / "koeln_hbf.osm")
    hand.keys("G")
    hand.canvas.shown()
    hand.settle()
    scene = hand.canvas.shown()
    places = [px for px, _ in scene.junctions.in_view(hand.canvas.view)]
    assert len(places) == sum(node.is_junction for node in hand.session.derived.net.nodes)
    assert min(math.dist(*pair) for pair in combinations(places, 2)) > 7
