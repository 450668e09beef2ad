from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog

from railcap_gui.bundled import EXAMPLES
from railcap_gui.design.comparison import difference
from railcap_gui.files.formats import open_study
from railcap_gui.layout.edits import without
from railcap_gui.study.model import Study
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.ui.features.alternatives.managing import Alternatives
from railcap_gui.ui.run_queue import RunQueue
from railcap_gui.ui.widgets.sheet import Sheet
from tests.drawings import CASES, case, crossover, draw
from tests.operations.plans import hurried
from tests.ui.hand import LEFT

JUNCTIONS = EXAMPLES / "Three junction alternatives.railcap"


@pytest.fixture
def feature(window):
    return window.feature(Alternatives)


def names(hand):
    return [alternative.name for alternative in hand.session.study.alternatives]


def settle(hand):
    hand.qtbot.waitUntil(lambda: RunQueue.of(hand.session).settled, timeout=60_000)
    QApplication.processEvents()


def trigger(hand, key):
    hand.window.action[f"alternative_{key}"].trigger()


def test_duplicate_rename_annotate_reorder_and_delete_are_all_undone(hand, feature, monkeypatch):
    hand.open(case("skalice"))
    states = [hand.session.study]
    hand.push(feature.buttons["duplicate"])
    assert names(hand) == ["Test", "Test 2"]
    assert (hand.session.alternative.name, hand.session.study.baseline) == ("Test 2", 1)
    states.append(hand.session.study)

    tabs = feature.tabs
    QTest.mouseDClick(tabs, LEFT, pos=tabs.tabRect(1).center())
    hand.fill(tabs.name_field, "<b>R&D</b>")
    assert names(hand) == ["Test", "<b>R&D</b>"]
    assert tabs.tabText(1).startswith("<b>R&&D</b>")
    states.append(hand.session.study)

    monkeypatch.setattr(QInputDialog, "getMultiLineText", lambda *_: ("Cheap\nbut slow", True))
    trigger(hand, "note")
    assert feature.note.text() == "Cheap but slow"
    states.append(hand.session.study)

    start = tabs.tabRect(1).center()
    QTest.mousePress(tabs, LEFT, pos=start)
    for x in range(start.x(), -60, -10):
        QTest.mouseMove(tabs, QPoint(x, start.y()))
    QTest.mouseRelease(tabs, LEFT, pos=QPoint(2, start.y()))
    assert names(hand) == ["<b>R&D</b>", "Test"]
    states.append(hand.session.study)

    trigger(hand, "delete")
    assert (names(hand), tabs.count()) == (["Test"], 1)
    assert not hand.window.action["alternative_delete"].isEnabled()
    for state in reversed(states):
        hand.keys("Ctrl+Z")
        assert hand.session.study == state
        assert tabs.count() == len(state.alternatives)


def test_undoing_a_deletion_shows_what_came_back(hand):
    hand.open(JUNCTIONS)
    hand.keys("N", "N")
    trigger(hand, "delete")
    assert hand.session.alternative.name == "Junction 2"
    hand.keys("Ctrl+Z")
    assert hand.session.alternative.name == "Junction 3"


def test_a_name_in_use_is_refused_and_escape_keeps_the_old(hand, feature, messages):
    hand.open(JUNCTIONS)
    trigger(hand, "rename")
    hand.fill(feature.tabs.name_field, "Junction 2")
    assert "already" in messages[0]
    trigger(hand, "rename")
    QTest.keyClicks(feature.tabs.name_field, "nb")
    QTest.keyClick(feature.tabs.name_field, Qt.Key.Key_Escape)
    assert not hand.session.modified
    assert hand.session.alternative.name == "Junction 1"


def test_a_file_is_imported_as_an_alternative(hand, monkeypatch):
    hand.open(case("junction-1"))
    path = str(CASES / "junction-2.geojson")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (path, ""))
    trigger(hand, "import")
    assert names(hand) == ["Test", "junction-2"]
    assert hand.session.derived.net.counts().diamonds == 8
    hand.keys("Ctrl+Z")
    assert names(hand) == ["Test"]


def test_stepping_holds_the_view_and_going_back_needs_no_work(hand, feature):
    hand.open(JUNCTIONS)
    settle(hand)
    assert [feature.tabs.tabText(i).split(" · ")[1] for i in range(3)] == [
        f"{round(100 * cells / 144)}% locked" for cells in (92, 84, 60)
    ]
    panel = hand.window.panel("junction")
    first = hand.result_of(panel)
    hand.canvas.zoom(2)
    hand.session.display.choose(first.overlays[-1].title)
    view = hand.canvas.view
    hand.keys("N")
    assert hand.result_of(panel).figure("tight_cycle_min").value == 6.4
    assert hand.canvas.view == view
    assert hand.session.display.shown is panel.result.overlays[-1]
    hand.keys("Shift+N")
    assert panel.result is first
    assert not hand.session.jobs.busy


def test_a_letter_typed_into_the_traffic_is_no_shortcut(hand):
    hand.open(JUNCTIONS)
    sheet = next(s for s in hand.window.panel("traffic").findChildren(Sheet) if s.isVisible())
    hand.click_row(sheet, 0)
    sheet.setFocus()
    QTest.keyClick(hand.window.windowHandle(), "n")
    assert hand.session.alternative.name == "Junction 1"
    assert QApplication.focusWidget().text() == "n"


def test_a_tab_says_when_traffic_is_not_carried(hand, feature):
    hand.open(replace(Study.of(case("flyover"), "A"), traffic=(TrafficRow("x", "no", "where"),)))
    settle(hand)
    assert feature.tabs.tabText(0).endswith("1 not carried")


def test_the_difference_follows_edits_and_the_second_view_follows_the_first(hand, feature):
    hand.open(case("skalice"))
    hand.keys("Ctrl+T", "Shift+D")
    layout = hand.session.layout
    west = next(line for line in layout.lines if line.name == "west")
    new = crossover("new", (1500, 5), (1560, 0))
    hand.session.edit_layout("Edit", draw(new, onto=without(layout, {west.id})))
    strokes = hand.session.display.shown.strokes
    assert [(s.category, s.points) for s in strokes] == [(0, new.points), (1, west.points)]

    hand.canvas.zoom(2)
    before = hand.canvas.view
    hand.push(feature.buttons["beside"])
    QApplication.processEvents()
    beside = feature.beside
    assert beside.scene.layout.lines == layout.lines
    assert (beside.view.centre, beside.view.px_per_m) == (before.centre, before.px_per_m)
    QTest.mousePress(beside, LEFT, pos=QPoint(50, 50))
    QTest.mouseMove(beside, QPoint(150, 50))
    QTest.mouseRelease(beside, LEFT, pos=QPoint(150, 50))
    assert hand.canvas.view.centre == beside.view.centre != before.centre
    trigger(hand, "delete")
    hand.qtbot.waitUntil(lambda: not beside.on)


def test_a_large_difference_comes_from_the_worker(hand, monkeypatch):
    monkeypatch.setattr(difference, "is_quick", lambda *_: False)
    hand.open(JUNCTIONS)
    hand.keys("N", "Shift+D")
    assert not hand.session.display.shown.strokes
    hand.settle()
    assert hand.session.display.shown.strokes


def test_one_click_runs_everything_and_an_edit_outdates_only_its_own_column(hand):
    study = hurried(open_study(JUNCTIONS))
    # As from a file in which no alternative has been shown yet.
    for one in study.alternatives:
        study = study.with_layout(one.id, case(one.name.lower().replace(" ", "-")))
    hand.open(study)
    panel = hand.window.panel("comparison")
    settle(hand)
    panel.every_figure.click()
    assert panel.run_button.isVisible()
    hand.push(panel.run_button)
    assert panel.progress.isVisible()
    settle(hand)

    def cells():
        return panel.comparison.row("junction", "tight_cycle_min").cells

    assert [(c.value, c.best) for c in cells()] == [(8.6, False), (6.4, False), (6.2, True)]
    assert panel.grid.rows[0].figure.key == "not_carried"
    assert len(panel.chart_view.chart.dots) == 3

    hand.click_row(panel.grid, 1, 2)
    settle(hand)
    assert hand.session.alternative.name == "Junction 3"
    assert not panel.run_button.isEnabled()
    layout = hand.session.layout
    hand.session.edit_layout("Edit", without(layout, {layout.marks[0].id}))
    settle(hand)
    assert [(c.outdated, c.best) for c in cells()] == [(False, False)] * 2 + [(True, False)]

    cost = panel.comparison.row("layout", "cost").cells[0].value
    hand.push(panel.run_button)
    hand.push(panel.cancel_button)
    panel.tabs.setCurrentIndex(3)
    hand.fill(panel.prices.fields["switch"], "250001")
    settle(hand)
    assert panel.comparison.row("layout", "cost").cells[0].value == pytest.approx(cost + 24)
    assert [c.outdated for c in cells()] == [False, False, True]


def test_views_side_by_side_show_all_of_the_drawing_on_one_colour_scale(hand, feature):
    hand.open(case("skalice"))
    high = hand.session.display.shown.scale.high
    hand.keys("Ctrl+T")
    layout = hand.session.layout
    crossovers = {line.id for line in layout.lines if line.kind == "crossover"}
    hand.session.edit_layout("Edit", without(layout, crossovers))
    settle(hand)
    own = hand.session.display.shown.scale.high
    assert own < high
    hand.canvas.hold_view()
    place = feature.buttons["beside"].geometry()
    hand.push(feature.buttons["beside"])
    hand.qtbot.waitUntil(lambda: feature.beside.overlay is not None)
    QApplication.processEvents()
    hand.canvas.catch_up()
    assert hand.canvas.overlay.scale.high == feature.beside.overlay.scale.high == high
    assert feature.buttons["beside"].geometry().right() == place.right()
    for view in (hand.canvas.view, feature.beside.view):
        assert all(0 < view.to_px(end.at)[0] < view.size[0] < 600 for end in layout.ends)
    hand.push(feature.buttons["beside"])
    hand.canvas.catch_up()
    assert hand.canvas.overlay.scale.high == own


def test_differences_stay_when_another_panel_opens(hand, feature):
    hand.open(case("skalice"))
    hand.keys("Ctrl+T")
    layout = hand.session.layout
    crossover_id = next(line.id for line in layout.lines if line.kind == "crossover")
    hand.session.edit_layout("Edit", without(layout, {crossover_id}))
    hand.push(feature.buttons["differences"])
    for key in ("comparison", "locking", "traffic"):
        hand.window.panel(key)
        settle(hand)
        assert hand.session.display.shown.title == "Difference from the baseline"


def test_long_names_of_bottlenecks_leave_every_alternative_in_view(hand):
    hand.open(hurried(open_study(EXAMPLES / "Single line with loops.railcap")))
    panel = hand.window.panel("comparison")
    hand.qtbot.waitUntil(lambda: "favour" in panel.verdict.text(), timeout=60_000)
    grid = panel.grid
    row = next(n for n, row in enumerate(grid.rows) if row.figure.key == "bottleneck_place")
    assert all("single track between" in grid.item(row, column).text() for column in range(3))
    assert sum(map(grid.columnWidth, range(3))) <= grid.viewport().width()
