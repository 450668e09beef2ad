import math
import random
from itertools import product

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from railcap_gui.layout.model import Layout
from railcap_gui.layout.view import View
from railcap_gui.settings import DrawingSettings, InterlockingSettings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.remedies import remedies
from railcap_gui.ui.features.drawing import TOOLS
from railcap_gui.ui.features.naming_ends import EndNamer
from tests.drawings import crossover, draw, end, line, signal, stop
from tests.ui.hand import CTRL, RIGHT, SHIFT
from tests.ui.tutorial import tutorial

TRACKS = draw(*(line(f"t{row}", (100, 4.5 * row), (1300, 4.5 * row)) for row in range(4)))
STATION = draw(
    line("up", (100, 4.5), (1300, 4.5)),
    line("down", (100, 0), (1300, 0)),
    crossover("x", (300, 0), (354, 4.5)),
    line("loop", (500, 4.5), (554, 9), (846, 9), (900, 4.5)),
    signal("S", (200, 4.5)),
    stop("1", (700, 9), 200),
    end("E", (1300, 4.5)),
)


@pytest.fixture
def on(hand):
    def start(layout):
        hand.open(layout)
        hand.canvas.set_view(View())
        return hand

    return start


def named(hand, name):
    return next(item for item in hand.session.layout.objects() if item.name == name)


def flat(points):
    return pytest.approx([v for point in points for v in point], abs=1e-6)


def points(hand, name=None):
    item = named(hand, name) if name else hand.session.layout.lines[-1]
    return [v for point in item.points for v in point]


def test_the_tutorial_builds_a_signalled_station_in_twenty_gestures(hand):
    list(tutorial(hand))
    derived = hand.session.derived
    assert hand.gestures + 5 <= 20  # Taking each of the five tools counts too.
    assert derived.net.counts()[:4] == (12, 0, 0, 12)
    assert [(t.name, t.stop.platform_m) for t in derived.net.tracks] == [(n, 300) for n in "1234"]
    assert all(track.length_m > 300 for track in derived.net.tracks)
    assert derived.problems == []
    # Every boundary reaches every track, and no switch is passed without a signal before it.
    assert len(derived.routes) == 4 + 2 * (2 * 4) + 2 * (4 * 2)
    before = hand.session.layout
    hand.keys("Shift+S")
    assert hand.session.layout is before


def test_a_line_snaps_to_rows_and_round_lengths_unless_ctrl_is_held(on):
    hand = on(Layout())
    hand.keys("L")
    hand.drag((101.3, 4.1), (598.9, 5.2))
    assert points(hand) == flat([(100, 4.5), (600, 4.5)])
    hand.drag((101.3, -9.4), (598.9, -8.2), CTRL)
    assert points(hand) == flat([(101.3, -9.4), (598.9, -8.2)])
    hand.session.edit_settings(DrawingSettings(row_spacing_m=6))
    hand.drag((100, 11), (600, 11))
    assert points(hand)[1] == pytest.approx(10.5)


@pytest.mark.parametrize("ratio, speed_kmh", [(9, 40), (12, 60), (18.5, 100)])
def test_a_run_of_clicks_snaps_to_a_turnout_that_sets_the_speed(on, ratio, speed_kmh):
    hand = on(TRACKS)
    hand.keys("L")
    hand.click((300, 0.3))
    hand.click((300 + 4.5 * ratio + 3, -4.2))
    hand.click((600, -9))
    hand.keys("Backspace")
    hand.move((800, -4.5))
    assert " m" in hand.canvas.tool.proposal.label and len(hand.session.layout.lines) == 4
    hand.double_click((300 + 4.5 * ratio + 400, -4.5))
    x = 300 + 4.5 * ratio
    assert points(hand) == flat([(300, 0), (x, -4.5), (x + 400, -4.5)])
    assert hand.session.layout.lines[-1].speed_kmh == speed_kmh
    assert hand.session.history.undo_name == "Draw line"


def test_typing_sets_the_length(on):
    hand = on(Layout())
    hand.keys("L")
    hand.click((100, 0))
    hand.move((300, 0.4))
    hand.type("1234,5")
    hand.keys("Return")
    assert points(hand) == flat([(100, 0), (1334.5, 0)])


@pytest.mark.parametrize(
    "key, start, finish, counts",
    [
        ("X", (300, 0), (356, 4.3), (2, 0, 0)),
        ("X", (300, 0), (300, 4.5), (2, 0, 0)),
        ("Z", (300, 0), (356, 4.3), (4, 1, 0)),
        ("A", (300, 0), (460, 13.4), (6, 0, 0)),
        ("O", (300, 0), (800, -4), (2, 0, 0)),
        ("O", (800, 13.5), (300, 18), (2, 0, 0)),
        ("D", (800, 0), (500, -9), (1, 0, 0)),
        ("C", (300, 0), (320, -8), (0, 0, 0)),
    ],
)
def test_one_gesture_makes_one_undo_step(on, key, start, finish, counts):
    hand = on(TRACKS)
    before = hand.session.layout
    hand.keys(key)
    hand.drag(start, finish)
    derived = hand.session.derived
    assert (derived.net.counts()[:3], derived.problems) == (counts, [])
    assert len(derived.layout.lines) > 4
    assert [e.kind for e in derived.layout.ends] == ["buffer"] * (key == "D")
    hand.keys("Ctrl+Z")
    assert hand.session.layout is before


@pytest.mark.parametrize("tool", TOOLS, ids=lambda tool: tool.KEY)
def test_escape_leaves_no_trace(on, tool):
    hand = on(draw(line("a", (100, 0), (1300, 0)), line("b", (100, -13.5), (1300, -13.5))))
    hand.keys(tool.SHORTCUT)
    study, picture = hand.session.study, hand.canvas.grab().toImage()
    hand.press((300, 0))
    hand.move((900, -10))
    assert hand.canvas.tool.proposal is not None
    hand.keys("Escape")
    hand.release((900, -10))
    assert hand.session.study is study and not hand.session.selection
    assert hand.canvas.grab().toImage() == picture


@pytest.mark.parametrize("y, heading", [(-1.0, 0), (1.0, 180)])
def test_the_side_hovered_gives_a_signal_its_direction(on, y, heading):
    hand = on(TRACKS)
    hand.keys("S")
    hand.click((401, y))
    (placed,) = hand.session.layout.signals
    assert (placed.at, placed.heading_deg) == (pytest.approx((400, 0)), heading)


def test_a_position_is_shown_and_can_be_typed(on):
    hand = on(draw(line("L", (0, 0), (1400, 0), length_m=28_000.0)))
    hand.keys("S")
    hand.move((400, -1))
    assert hand.canvas.tool.km_text == "km 8.000"
    hand.type("12,345")
    hand.keys("Return")
    assert hand.session.layout.signals[0].at == pytest.approx((12_345 / 20, 0))
    hand.keys("O")
    hand.move((100, 0))
    hand.type("20")
    hand.keys("Return")
    hand.move((1300, 4.5))
    hand.type("k23.55")
    hand.keys("Backspace", "Return")
    loop = hand.session.layout.lines[-1]
    assert (loop.points[0][0], loop.points[-1][0]) == pytest.approx((1000, 1175))
    assert loop.length_m == pytest.approx(3500, abs=1)
    hand.move((100, 0))
    hand.type("29")
    assert "ends at km 28.000" in hand.canvas.tool.refusal


def test_a_line_that_ends_near_a_corner_ends_at_it(on):
    hand = on(STATION)
    hand.keys("L")
    hand.drag((1200, 9), (842, 9.2))
    assert points(hand) == flat([(1200, 9), (846, 9)])
    assert (hand.session.derived.problems, hand.session.derived.net.counts().switches) == ([], 5)


def test_a_line_that_runs_on_past_a_corner_can_be_shortened():
    derived = Derived(draw(line("long", (1200, 9), (800, 9)), onto=STATION))
    (problem,) = derived.problems
    (remedy,) = remedies(derived, problem)
    assert remedy.apply().lines[-1].points == ((1200, 9), pytest.approx((846, 9)))
    assert Derived(remedy.apply()).problems == []


def test_one_gesture_each_for_a_station_a_second_track_and_a_flyover(on):
    hand = on(draw(line("L", (0, 0), (1400, 0)), line("B", (900, -18), (1400, -18))))
    hand.keys("Shift+P")
    hand.drag((150, 0), (700, 4.5))
    layout = hand.session.layout
    assert (len(layout.stops), len(layout.signals)) == (2, 6)
    hand.keys("C")
    hand.drag((850, 0), (1420, -4.5))
    assert points(hand) == flat([(850, 0), (904, -4.5), (1400, -4.5)])
    hand.keys("Y")
    hand.drag((1380, -18), (760, 0))
    assert hand.session.derived.net.counts().bridges and not hand.session.derived.problems
    assert any(one.gradient_permille for one in hand.session.selected_objects())
    hand.keys(*["Ctrl+Z"] * 2)
    assert hand.session.layout is layout


def test_block_signals_are_spaced_for_a_typed_headway(on):
    hand = on(draw(line("L", (0, 0), (1400, 0), length_m=14_000.0)))
    hand.keys("H")
    hand.drag((0, 0), (1400, 0))
    usual = len(hand.session.layout.signals)
    hand.keys("Ctrl+Z")
    hand.click((1400, 0))
    hand.move((0, 0))
    hand.type("0.5")
    assert "cannot bring Express below" in hand.canvas.tool.refusal
    hand.keys("Backspace", "Backspace", "Backspace", "2", "Return")
    signals = hand.session.layout.signals
    assert len(signals) > usual > 0 and {s.heading_deg for s in signals} == {180}


def test_a_number_that_has_stepped_aside_is_clicked_and_lit_where_it_stands(on):
    hand = on(draw(*(stop(str(n), (700, 4.5 * n), 200) for n in range(4)), onto=TRACKS))
    canvas = hand.canvas
    canvas.set_view(View(stretch=3))
    canvas.repaint()
    item = max(
        hand.session.layout.stops, key=lambda s: abs(canvas.plates[s.id].x() - canvas.width() / 2)
    )
    box, before = canvas.plates[item.id], canvas.grab().toImage()
    assert not box.contains(*canvas.view.to_px(item.at))
    hand.click(canvas.view.to_m(box.center().toTuple()))
    assert hand.session.selected_objects() == [item]
    after, near = canvas.grab().toImage(), box.toRect().adjusted(-60, -30, 60, 30)
    pixels = product(range(near.left(), near.right()), range(near.top(), near.bottom()))
    changed = [px for px in pixels if before.pixel(*px) != after.pixel(*px)]
    assert changed and all(box.adjusted(-2, -2, 2, 2).contains(*px) for px in changed)


def test_place_signals_keeps_to_what_is_new_or_selected(on):
    hand = on(STATION)
    hand.keys("Shift+S")
    assert len(hand.session.layout.signals) == 1
    hand.keys("D")
    hand.drag((1000, 0), (1250, -4.5))
    hand.keys("Shift+S")
    assert [round(s.at[0], -1) for s in hand.session.layout.signals[1:]] == [900, 1050, 1140]
    hand.keys("V")
    hand.click((620, 9))
    hand.keys("Shift+S")
    assert all(550 < s.at[0] <= 1000 for s in hand.session.layout.signals[4:])
    assert len(hand.session.layout.signals) == 9


def test_both_ends_of_a_double_line_are_named_at_once_in_every_alternative(on, messages):
    hand = on(STATION)
    hand.keys("Ctrl+T")
    namer = hand.window.feature(EndNamer)

    def ends():
        return [
            {e.at[1]: (e.name, e.group, e.direction) for e in one.layout.ends if e.at[0] < 200}
            for one in hand.session.study.alternatives
        ]

    hand.double_click((100, 0))
    hand.fill(namer.name, "S")
    assert 'the name "s" is in use' in messages[-1].lower() and ends() == [{}, {}]
    hand.fill(namer.name, "West")
    assert ends() == [{0: ("West in", "West", "in"), 4.5: ("West out", "West", "out")}] * 2
    hand.double_click((100, 4.5))
    namer.side.setCurrentIndex(1)
    hand.fill(namer.name, "West")
    assert ends() == [{4.5: ("West in", "West", "in"), 0: ("West out", "West", "out")}] * 2


@pytest.mark.parametrize("overlap_m", [0, 200])
def test_the_ghost_has_the_routes_and_the_rate_that_it_will_have(on, overlap_m):
    hand = on(STATION)
    hand.session.edit_settings(InterlockingSettings(overlap_m=overlap_m))
    hand.keys("X")
    hand.press((1000, 4.5))
    hand.move((1054, 0))
    text = hand.canvas.tool.results_text
    hand.release((1054, 0))
    derived = hand.session.derived
    count = len(derived.routes)
    assert text == f"{count} routes, {derived.table.locked_cells / count**2:.1%} locked"


def test_what_is_attached_follows_a_dragged_track(on):
    hand = on(STATION)
    routes = [route.name for route in hand.session.derived.routes]
    hand.drag((1100, 0), (1100, -4.4))
    assert points(hand, "x") == flat([(300, -4.5), (354, 4.5)])
    hand.drag((620, 9), (670, 13.4))
    assert points(hand, "loop") == flat([(550, 4.5), (604, 13.5), (896, 13.5), (950, 4.5)])
    assert named(hand, "1").at == pytest.approx((750, 13.5))
    hand.drag((1100, 4.5), (1100, 0.2))
    assert named(hand, "S").at == pytest.approx((200, 0))
    assert named(hand, "E").at == pytest.approx((1300, 0))
    assert [route.name for route in hand.session.derived.routes] == routes
    assert hand.session.derived.problems == []


def test_ends_vertices_and_signals_are_dragged(on):
    hand = on(STATION)
    hand.drag((1300, 4.5), (1400, 4.6))
    assert (named(hand, "E").at, named(hand, "S").at) == (pytest.approx((1400, 4.5)), (200, 4.5))
    hand.drag((354, 4.5), (385, 4.9))
    assert points(hand, "x") == flat([(300, 0), (383.25, 4.5)])
    hand.drag((300, 0), (200, -12))
    assert points(hand, "x")[1] == 0, "a crossover stays on its track"
    hand.click((620, 9))
    hand.drag((846, 9), (800, 9))
    assert points(hand, "loop")[4:6] == pytest.approx([799, 9], abs=2.6)
    hand.drag((200, 4.5), (150, 4.4))
    assert named(hand, "S").at == pytest.approx((150, 4.5))
    assert hand.session.derived.problems == []


def test_a_station_is_stretched_by_dragging_a_selection(on):
    hand = on(STATION)
    hand.drag((780, 20), (1380, -10))
    hand.drag((1300, 0), (1400, 0))
    assert points(hand, "loop") == flat([(500, 4.5), (554, 9), (946, 9), (1000, 4.5)])
    assert points(hand, "x") == flat([(300, 0), (354, 4.5)])
    assert named(hand, "1").at == pytest.approx((700, 9))
    assert (hand.session.history.undo_name, hand.session.derived.problems) == ("Stretch", [])


def test_nudges_are_undone_together(on):
    hand = on(STATION)
    before = hand.session.layout
    hand.click((327, 2.25))
    hand.keys("Right", "Right", "Shift+Right")
    assert points(hand, "x") == flat([(312, 0), (366, 4.5)])
    hand.keys("Ctrl+Z")
    assert hand.session.layout is before


def test_copy_paste_mirror_and_rotate(on):
    hand = on(STATION)
    hand.click((620, 9))
    hand.keys("Ctrl+C", "Ctrl+V")
    hand.click((500, -4.5))
    assert [s.name for s in hand.session.layout.stops] == ["1", "2"]
    hand.keys("Shift+M")
    assert points(hand) == flat([(500, 0), (554, -4.5), (846, -4.5), (900, 0)])
    hand.keys("R")
    assert points(hand) == flat([(900, -4.5), (846, 0), (554, 0), (500, -4.5)])


def test_deleting_a_line_takes_what_stands_on_it(on):
    hand = on(STATION)
    hand.click((620, 9))
    hand.click((327, 2.25), SHIFT)
    hand.keys("Del")
    assert {item.name for item in hand.session.layout.objects()} == {"up", "down", "S", "E"}


def test_pan_and_zoom_about_the_pointer(on):
    hand = on(STATION)
    px = QPointF(*hand.canvas.view.to_px((300, 4.5)))
    plain = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    wheel = QWheelEvent(
        px, px, QPoint(), QPoint(0, 360), *plain, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(hand.canvas, wheel)
    assert hand.canvas.view.px_per_m > 1.3
    assert hand.canvas.view.to_px((300, 4.5)) == pytest.approx(px.toTuple())
    hand.press((300, 4.5), button=RIGHT)
    hand.move((400, 4.5))
    hand.release((300, 4.5), button=RIGHT)
    assert hand.canvas.view.to_px((300, 4.5))[0] > px.x() + 100
    hand.keys("F")
    assert (
        0
        < hand.canvas.view.to_px((100, 0))[0]
        < hand.canvas.view.to_px((1300, 0))[0]
        < hand.canvas.width()
    )


def test_koeln_lies_along_the_window_with_its_tracks_apart(hand, data):
    hand.open(data / "osm" / "koeln_hbf.osm")
    view, net = hand.canvas.view, hand.session.derived.net
    tracks = [t for t in net.tracks if t.name in map(str, range(1, 12))]
    assert len(tracks) == 11
    for track in tracks:
        x, y = view.to_px(track.stop.at)
        assert 0 < x < view.size[0] and 0 < y < view.size[1]
        first, last = (
            view.to_px(p) for p in net.points(track.steps)[:: len(net.points(track.steps)) - 1]
        )
        assert abs(last[0] - first[0]) > 2 * abs(last[1] - first[1])
    assert 4.5 * view.px_per_m * view.stretch >= 8


@pytest.mark.parametrize("seed", range(3))
def test_random_edits_are_undone_exactly(on, seed, messages):
    rng = random.Random(seed)
    hand = on(STATION)
    start = hand.session.study

    def somewhere():
        if rng.random() < 0.3 and hand.session.layout.lines:
            return rng.choice(rng.choice(hand.session.layout.lines).points)
        return rng.uniform(100, 1300), 4.5 * rng.randint(-2, 3) + rng.uniform(-0.5, 0.5)

    for _ in range(45):
        hand.keys(rng.choice([tool.SHORTCUT for tool in TOOLS] + ["V"] * 5))
        hand.drag(somewhere(), somewhere())
        hand.keys(rng.choice(["Del", "M", "R", "Up", "J", "Ctrl+Z", "Shift+S", *["Escape"] * 5]))
    last, steps = hand.session.study, 0
    assert all(math.isfinite(v) for k in hand.session.layout.lines for p in k.points for v in p)
    while hand.session.history.undo_name:
        hand.keys("Ctrl+Z")
        steps += 1
    assert steps > 10 and hand.session.study == start and not hand.session.modified
    hand.keys(*["Ctrl+Y"] * steps)
    assert hand.session.study == last
