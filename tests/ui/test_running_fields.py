import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QPushButton

from railcap_gui.layout.model import Turnout
from railcap_gui.ui.panels.traffic.traction import TractionDialog
from tests.drawings import crossover, draw, line, mark, signal, stop
from tests.files.test_rolling_stock import TEXT
from tests.ui.hand import LEFT
from tests.ui.sheets import choose, type_into
from tests.ui.test_inspector import field

TRACKS = draw(
    line("a", (0, 0), (1400, 0)),
    line("b", (0, 5), (1400, 5)),
    crossover("x", (600, 0), (660, 5)),
    signal("S", (300, 0)),
    stop("1", (1000, 5)),
)


def test_what_trains_feel_is_typed_into_the_properties(window, hand):
    hand.open(TRACKS)
    choose(field(window, "Signalling"), "cab signalling")
    for at, title, text in (
        ((100, 0), "Gradient (‰)", "-12,5"),
        ((100, 0), "Gradient (‰)", "900"),
        ((100, 0), "Speed back (km/h)", "60"),
        ((300, 0), "Distant (m)", "850"),
        ((300, 0), "Overlap (m)", "0"),
        ((1000, 5), "Station", "Ash"),
        ((1000, 5), "Station", "Ash|Elm"),
        ((1000, 5), "Also called", "501, 1a,, 501"),
        ((1000, 5), "Also called", "1"),
    ):
        hand.click(at)
        hand.fill(field(window, title), text)
    hand.click((600, 0))
    assert field(window, "Suggestion").text() == "Use 60 km/h, for 1:12"
    hand.push(field(window, "Suggestion"))
    layout = hand.session.layout
    assert (layout.lines[0].gradient_permille, layout.lines[0].speed_back_kmh) == (-12.5, 60)
    assert (layout.signals[0].distant_m, layout.signals[0].overlap_m) == (850, 0)
    assert (layout.stops[0].station, layout.cab_signalling) == ("Ash", True)
    assert layout.stops[0].aliases == ("501", "1a")
    assert layout.turnouts == (Turnout((600, 0), 60),)
    hand.fill(field(window, "Branch (km/h)"), "")
    assert hand.session.layout.turnouts == ()


def test_a_map_does_not_suggest_branch_speeds(window, hand):
    hand.open(replace(TRACKS, crs="EPSG:25832"))
    hand.click((600, 0))
    form = field(window, "Branch (km/h)").parent()
    assert [made.text() for made in form.findChildren(QPushButton)] == ["Which legs connect…"]


def test_a_bridge_gets_its_ramps(window, hand):
    lines = line("a", (0, 0), (1400, 0)), line("b", (0, -20), (1400, 20))
    hand.open(draw(*lines, mark("bridge", (700, 0))))
    hand.click((700, 0))
    choose(field(window, "Track"), "a")
    hand.push(field(window, "Ramps"))
    graded = [one for one in hand.session.layout.lines if one.gradient_permille]
    found = [(*(round(x, 3) for x, _ in one.points), one.gradient_permille) for one in graded]
    assert found == [(85, 685, 12.5), (715, 1315, -12.5)]
    assert field(window, "Ramps").text() == "Change the ramps"


@pytest.fixture
def page(window, hand):
    hand.open(TRACKS)
    panel = window.panel("traffic")
    panel.view.tabs.setCurrentWidget(panel.classes)
    return panel.classes


def test_a_class_is_given_its_curves(hand, page):
    type_into(hand, page.sheet, 3, 5, "5")
    for priority in ("1.5", "0"):
        type_into(hand, page.sheet, 3, 6, priority)
    assert hand.session.study.classes[3].priority == 1.5
    hand.push(page.curves_button)
    dialog = page.findChild(TractionDialog)
    assert "stalls on 25 ‰" in dialog.summary.text()
    QTest.mouseClick(dialog.by_effort, LEFT, pos=QPoint(8, dialog.by_effort.height() // 2))
    hand.fill(dialog.fields["Mass (t)"], "2000")
    QGuiApplication.clipboard().setText("0\t300\n60\t250,5\n")
    QTest.keySequence(dialog.effort, QKeySequence.StandardKey.Paste)
    type_into(hand, dialog.effort, 2, 0, "30")
    hand.fill(dialog.fields["Resistance A (kN)"], "400")
    assert "Resistance A (kN) was not changed" in dialog.complaint.text()
    freight = hand.session.study.classes[3]
    assert (freight.allowance_percent, freight.traction.mass_t) == (5, 2000)
    assert freight.traction.effort == ((0, 300), (30, 275.2), (60, 250.5))
    assert dialog.isVisible() and dialog.chart.chart.curves[0].points[0] == (0, 300)


def test_real_trains_are_added_and_imported(hand, page, tmp_path, monkeypatch, messages):
    (tmp_path / "stock.yaml").write_text(TEXT)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (tmp_path / "stock.yaml", ""))
    for action in (page.stock_menu.actions()[0], page.stock_menu.actions()[-1]):
        action.trigger()
    assert [one.name for one in hand.session.study.classes[4:]] == ["High-speed unit", "010"]
    assert "has no a_braking" in messages[0]
