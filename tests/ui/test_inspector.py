from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QMenu

from railcap_gui.files.study_file import read_study, write_study
from railcap_gui.layout.view import View
from railcap_gui.study.model import Alternative, Study
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.ui.canvas.describing import title_of
from railcap_gui.ui.features.context import ContextMenu
from railcap_gui.ui.features.finding import Finder
from railcap_gui.ui.features.inspecting import Inspecting
from railcap_gui.ui.features.tracing import Tracing
from railcap_gui.ui.inspector.connections import ConnectionsDialog
from tests.drawings import case, draw, end, line, signal, stop
from tests.ui.hand import LEFT, RIGHT, SHIFT

MAIN = line("main", (100, 0), (1300, 0))
CROSS = draw(MAIN, line("slant", (400, -9), (1000, 9)))


def field(window, title):
    QApplication.processEvents()
    return window.feature(Inspecting).properties.fields[title]


def from_menu(hand, at, text):
    hand.click(at, button=RIGHT)
    menu = hand.window.feature(ContextMenu).menu
    action = next(action for action in menu.actions() if action.text().startswith(text))
    for inner in menu.findChildren(QMenu):  # Old PySide deletes what `action.menu()` returns.
        if inner.title() == action.text():
            menu.hide()
            return inner
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    hand.window.activateWindow()
    QApplication.processEvents()


def test_properties_are_edited_for_many_objects_at_once(window, hand):
    hand.open(case("skalice"))
    hand.click((100, 0))
    hand.click((1800, -15), SHIFT)
    assert field(window, "Speed (km/h)").placeholderText() == "various"
    hand.fill(field(window, "Speed (km/h)"), "72,5")
    speeds = {k.name for k in hand.session.layout.lines if k.speed_kmh == 72.5}
    assert speeds == {"main 2", "branch"}
    before = hand.session.study
    hand.fill(field(window, "Length (m)"), "8,000")
    assert hand.session.study is before and "8,000" in window.statusBar().currentMessage()


def test_a_new_name_is_followed_by_the_traffic_and_the_other_alternatives(window, hand):
    layout = case("skalice")
    rows = (TrafficRow("t", "A1|A2", "Borek", via="3"),)
    hand.open(Study((Alternative(1, "a", layout), Alternative(2, "b", layout)), rows))
    hand.click((0, 5))
    hand.fill(field(window, "Name"), "<b>West</b>")
    hand.click((1000, 10))
    hand.fill(field(window, "Name"), "2")
    assert "in use" in window.statusBar().currentMessage()
    hand.fill(field(window, "Name"), "3a")
    hand.drag((1950, 8), (2040, -3))
    hand.fill(field(window, "Group"), "East")
    study = hand.session.study
    assert study.traffic == (TrafficRow("t", "<b>West</b>|A2", "East", via="3a"),)
    assert all(not study.inputs(a).not_carried() for a in study.alternatives)
    hand.click((0, 5))
    field(window, "Name")
    heading = next(k for k in window.findChildren(QLabel) if "<b>West" in k.text())
    assert heading.textFormat() == Qt.TextFormat.PlainText


def test_switches_and_unmarked_ends_can_be_named(window, hand):
    hand.open(replace(Study.of(CROSS, "a"), traffic=(TrafficRow("t", "main a", "main b"),)))
    hand.click((700, 0))
    hand.fill(field(window, "Name"), "K7")
    hand.click((100, 0))
    hand.fill(field(window, "Name"), "West")
    assert hand.session.derived.areas[0].junctions == ("K7",)
    assert hand.session.inputs.movements.carried[0].path.origin.name == "West"


def test_right_click_changes_a_crossing_and_an_end(hand):
    hand.open(CROSS)
    for text, routes, locked in (
        ("Double slip", 8, 64),
        ("Single slip, curve above", 6, 36),
        ("Bridge", 4, 8),
        ("Diamond", 4, 16),
    ):
        from_menu(hand, (700, 0), text)
        derived = hand.session.derived
        assert (len(derived.routes), derived.table.locked_cells) == (routes, locked)
        assert ("main a-slant b" in [r.name for r in derived.routes]) == (routes > 4)
    from_menu(hand, (1300, 0), "Buffer stop")
    assert len(hand.session.derived.routes) == 3


def test_a_bridge_stays_where_its_tracks_cross(hand):
    hand.open(CROSS)
    from_menu(hand, (700, 0), "Bridge")
    hand.canvas.set_view(View())
    hand.drag((200, 0), (200, 4.5))
    assert hand.session.layout.marks[0].at == pytest.approx((850, 4.5))
    assert hand.session.derived.problems == []


def test_the_user_states_which_legs_connect(window, hand):
    hand.open(CROSS)
    from_menu(hand, (700, 0), "Which legs")
    dialog = window.findChild(ConnectionsDialog)
    for box in dialog.boxes.values():
        box.toggle()
    hand.push(dialog.buttons.button(dialog.buttons.StandardButton.Ok))
    pairs = {frozenset((r.start, r.end)) for r in hand.session.derived.routes}
    assert pairs == {frozenset(("main a", "slant b")), frozenset(("slant a", "main b"))}


def test_right_click_lists_the_routes_from_a_signal(hand):
    hand.open(case("skalice"))
    home = next(s for s in hand.session.layout.signals if s.name == "HA1")
    menu = from_menu(hand, home.at, "Routes from HA1")
    assert [a.text().split("\t")[0] for a in menu.actions()] == ["HA1-E1", "HA1-E3"]
    menu.actions()[1].trigger()
    assert "HA1-E3" in hand.session.display.shown.title


def test_split_and_join(hand, messages):
    hand.open(draw(line("main", (100, 0), (1300, 0), length_m=6000)))
    hand.canvas.set_view(View())
    from_menu(hand, (400, 0), "Split here")
    assert [k.length_m for k in hand.session.layout.lines] == pytest.approx([1500, 4500])
    hand.keys("Ctrl+A", "J")
    assert [k.length_m for k in hand.session.layout.lines] == pytest.approx([6000])
    hand.open(draw(MAIN, line("slow", (1400, 0), (1300, 0), speed_kmh=30)))
    hand.keys("Ctrl+A", "J")
    assert "differ in speed" in messages[0] and len(hand.session.layout.lines) == 2


@pytest.mark.parametrize(
    "fault",
    [
        [line("b", (700, 0.8), (900, 15))],
        [line("b", (1301.5, 0), (1400, 0))],
        [line("b", (699, -0.2), (900, 40))],
        [signal("S", (700, 3))],
        [signal("S", (700, 0), None)],
        [signal("S", (700, 0)), signal("S", (900, 0))],
        [stop("1", (700, 0)), stop("2", (900, 0))],
        [end("E", (1305, 0))],
    ],
)
def test_a_problem_is_shown_and_mended_with_one_click(window, hand, fault):
    hand.open(draw(MAIN, *fault))
    inspecting = window.feature(Inspecting)
    hand.push(inspecting.badge)
    (problem,) = inspecting.problems.problems
    hand.click_row(inspecting.problems.list, 0)
    assert hand.canvas.view.centre == problem.at
    hand.push(inspecting.problems.buttons[0])
    assert hand.session.derived.problems == [] and not inspecting.badge.isVisible()


def test_find_by_name(window, hand):
    hand.open(case("skalice"))
    hand.keys("Ctrl+F")
    hand.fill(window.feature(Finder).text, "hb2")
    (found,) = hand.session.selected_objects()
    assert (found.name, found.at) == ("HB2", hand.canvas.view.centre)


def test_a_scanned_plan_is_scaled_from_two_points_and_saved(window, hand, tmp_path):
    image = QImage(400, 100, QImage.Format.Format_RGB32)
    image.fill(QColor("red"))
    image.save(str(tmp_path / "plan.png"))
    tracing = window.feature(Tracing)
    tracing.lay(tmp_path / "plan.png")
    laid = hand.session.study.underlay
    first = (laid.at[0] + 100 * laid.m_per_px, laid.at[1] - 50 * laid.m_per_px)
    hand.click(first)
    hand.click((first[0] + 200 * laid.m_per_px, first[1]))
    tracing.distance.setValue(500)
    tracing.dialog.accept()
    assert hand.session.study.underlay.m_per_px == pytest.approx(2.5)
    seen = hand.canvas.grab().toImage().pixelColor(*map(round, hand.canvas.view.to_px(first)))
    assert seen.red() > 200 > 150 > seen.green()
    write_study(tmp_path / "s.railcap", hand.session.study)
    assert read_study(tmp_path / "s.railcap") == hand.session.study


@pytest.mark.parametrize("beyond_px", [8, 14, 30])
def test_a_boundary_is_selected_by_its_arrows_and_its_name(hand, beyond_px):
    hand.open(draw(MAIN))
    x, y = hand.canvas.view.to_px(MAIN.points[-1])
    hand.click(hand.canvas.view.to_m((x + beyond_px, y + 2)))
    assert hand.session.selection.node == pytest.approx(MAIN.points[-1])


def test_a_name_that_says_the_kind_is_not_given_it_twice():
    titles = [title_of(line(name, (0, 0), (100, 0))) for name in ("Line 7", "Linear")]
    assert titles == ["Line 7", "Line Linear"]
