from dataclasses import replace

from PySide6.QtCore import QSettings
from PySide6.QtTest import QTest

from railcap_gui.study.model import Study
from railcap_gui.ui.window import MainWindow
from tests.operations.plans import both_ways, hurried, single_line
from tests.ui.hand import LEFT


def test_it_is_open_at_the_start_among_tabs_that_fit(qtbot, tmp_path):
    window = MainWindow(QSettings(str(tmp_path / "p.ini"), QSettings.Format.IniFormat))
    qtbot.addWidget(window)
    tabs = window.panel_tabs
    assert tabs.tabText(tabs.currentIndex()) == "Overview"
    assert [spec.key for spec in window.panel_specs] == [
        *("traffic", "overview", "plan", "delays"),
        *("locking", "junction", "section", "platforming"),
        *("comparison", "design"),
    ]
    for spec in window.panel_specs:
        window.panel(spec.key)
    least = window.minimumSizeHint()
    assert least.width() <= 1366 and least.height() <= 700
    assert tabs.tabBar().sizeHint().width() + tabs.cornerWidget().sizeHint().width() <= 1366


def test_each_finding_lights_its_place_and_leads_to_its_evidence(window, hand, qtbot):
    hand.open(hurried(Study.of(single_line(16_000, []), "Plain")))
    panel, display = window.panel("overview"), window.session.display
    assert panel.next.answer.text().startswith("Add the trains")

    hand.session.edit("Add trains", replace(hand.session.study, traffic=both_ways(trains=2)))
    qtbot.waitUntil(lambda: "Nothing needs to be built" in panel.next.answer.text(), timeout=60_000)
    fit, full, limit, _ = panel.cards
    assert (fit.value.text(), full.finding.tone) == ("Yes", "good")
    assert "single track between A and B" in limit.answer.text()
    QTest.mouseClick(full, LEFT)
    assert display.shown.title == "Use at capacity"

    hand.fill(panel.target.fields["utilisation_percent"], "40")
    assert "above the target of 40%" in full.answer.text()
    qtbot.waitUntil(lambda: "loop" in panel.next.answer.text(), timeout=60_000)
    QTest.mouseClick(panel.next, LEFT)
    assert display.shown is panel.next.finding.place is not None

    hand.push(limit.link)
    plan = window.panel_tabs.currentWidget().findChild(type(window.panel("plan")))
    assert plan.result.figure("trains_per_hour") == limit.finding.figure
