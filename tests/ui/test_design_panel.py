from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest

from railcap_gui.analyses.locking.rates import weighted_rate
from railcap_gui.design.proposals import LIMITS, PARTS, SUGGESTIONS, TRADE_OFF
from railcap_gui.study.model import Study
from railcap_gui.ui.panels.design.panel import MAKE_COLUMN
from tests.design.advice.test_advice import A1_TO_B2, bypassed
from tests.design.search.cases import long_block, only, study_of, wanting
from tests.drawings import case, crossover, draw
from tests.operations.plans import hurried
from tests.ui.hand import LEFT


def advice_in(hand):
    hand.session.display.evidence_wanted.emit("advice")
    return hand.window.panel("design")


def point_at(table, row):
    QTest.mouseMove(table.viewport(), table.visualRect(table.model().index(row, 1)).center())


def choose(button, text):
    menu = button.menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == text).trigger()


def test_a_dot_is_a_ghost_and_then_an_alternative_that_measures_what_was_promised(hand):
    hand.open(study_of(wanting(long_block(), 30, left_out=only("signal"))))
    panel, display = hand.window.panel("design"), hand.session.display
    promise = hand.result_of(panel).data["designs"][0]
    chart = panel.view.open(TRADE_OFF)
    hand.qtbot.wait(30)
    dot = next(dot for dot in chart.chart.dots if dot.key == promise["name"])
    at = chart.widget.mapFromScene(chart.box.mapViewToScene(QPointF(*dot.at)))
    QTest.mouseMove(chart.widget.viewport(), at)
    hand.qtbot.waitUntil(lambda: display.highlighting)
    assert display.shown.caption == promise["description"]
    QTest.mouseClick(chart.widget.viewport(), LEFT, pos=at)
    assert hand.session.alternative.name == promise["name"] == "Signal at km 7.0"
    display.evidence_wanted.emit("capacity")
    capacity = hand.result_of(hand.window.panel("plan")).figure("trains_per_hour")
    assert capacity.value == promise["trains_per_hour"]


def test_areas_locks_and_kinds_are_set_by_mouse(hand):
    hand.open(study_of(wanting(long_block(), 10, left_out=only("signal", "loop"))))
    panel = hand.window.panel("design")
    choose(panel.limits.kinds_button, "Loops")
    hand.push(panel.limits.area_button)
    hand.drag((6500, -5), (7500, 5))
    hand.push(panel.limits.lock_button)
    hand.click((4000, 0))
    settings = panel.settings
    assert (settings.left_out, settings.locked) == (only("signal"), ("signal S4",))
    xs = [x for x, _ in settings.keep_out[0]]
    assert (min(xs), max(xs)) == pytest.approx((6500, 7500), abs=20)
    assert LIMITS in hand.session.display.offers

    hand.settle()
    designs = hand.result_of(panel).data["designs"]
    places = [change["x"] for design in designs for change in design["changes"]]
    assert places
    assert not any(min(xs) <= x <= max(xs) for x in places)
    choose(panel.limits.release_button, "Release all")
    assert (panel.settings.keep_out, panel.settings.locked) == ((), ())


def test_a_suggestion_is_a_ghost_and_then_an_alternative(hand):
    hand.open(hurried(replace(Study.of(case("skalice"), "Skalice"), traffic=A1_TO_B2)))
    panel, display = advice_in(hand), hand.session.display
    promise = hand.result_of(panel).data["suggestions"][1]
    parts = panel.view.open(PARTS)
    assert display.shown.title == "Without each part"
    point_at(parts, 0)
    assert display.shown.caption == "lost: R"

    table = panel.view.open(SUGGESTIONS)
    point_at(table, 1)
    ghost = tuple(display.shown.strokes[-1].points)
    assert [list(point) for point in ghost] == promise["points"]
    hand.click_row(table, 1, MAKE_COLUMN + 1)
    assert len(hand.session.study.alternatives) == 1
    hand.click_row(table, 1, MAKE_COLUMN)
    assert hand.session.layout.lines[-1].points == ghost
    assert hand.session.alternative.note == promise["description"]
    assert not display.highlighting
    hand.session.display.evidence_wanted.emit("capacity")
    capacity = hand.result_of(hand.window.panel("plan")).figure("trains_per_hour")
    assert capacity.value == promise["figures"]["trains_per_hour"]
    hand.keys("Ctrl+Z")
    assert len(hand.session.study.alternatives) == 1


def test_the_better_choice_of_routes_is_one_click_away(hand):
    layout, rows = bypassed()
    layout = draw(crossover("x", (1400, 5), (1460, 0)), onto=layout)
    hand.open(hurried(replace(Study.of(layout, "Loop"), traffic=rows)))
    panel = advice_in(hand)
    hand.result_of(panel)
    assert "from 100.0% to 50.0%" in panel.routes_text.text()
    hand.push(panel.routes_button)
    assert weighted_rate(hand.session.inputs) == 0.5


def test_every_panel_tab_is_in_view_on_a_small_screen(hand):
    bar = hand.window.panel_tabs.tabBar()
    for spec in hand.window.panel_specs:
        hand.window.panel(spec.key)
        hand.settle()
        assert hand.window.width() == 1366
        assert bar.tabRect(0).left() >= 0
        assert bar.tabRect(bar.count() - 1).right() <= bar.width()
