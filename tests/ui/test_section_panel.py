import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from railcap_gui.analyses.section.settings import SectionSettings, Waypoint
from railcap_gui.bundled import EXAMPLES
from railcap_gui.files.study_file import read_study, write_study
from tests.drawings import draw, end, line
from tests.ui.hand import LEFT


@pytest.fixture
def panel(window):
    return window.panel("section")


def choose(choice, text):
    choice.showPopup()
    view = choice.view()
    view.setCurrentIndex(view.model().index(choice.findText(text, Qt.MatchFlag.MatchContains), 0))
    QTest.keyClick(view, Qt.Key.Key_Return)


def test_a_line_is_picked_narrowed_and_its_trains_selected_everywhere(panel, hand, qtbot):
    hand.open(EXAMPLES / "Line with a junction.railcap")
    assert hand.result_of(panel).figure("trains").value == 10
    hand.push(panel.observing.pick_line)
    hand.click((600, 0))
    hand.click((1820, 0))
    hand.push(panel.observing.pick_track)
    hand.click((1165, 5))
    assert len(panel.settings.line) == 2, "the crossover leads the other way"
    hand.push(panel.observing.pick_track)
    hand.click((1165, -5))
    assert panel.settings.line == (Waypoint(at=(600, 0)), Waypoint("3"), Waypoint("Elm"))
    hand.fill(panel.start, "8:00")
    hand.fill(panel.form.fields["period_min"], "60")
    choose(panel.presets, "Suburban, peak")
    result = hand.result_of(panel)
    assert (result.figure("trains").value, result.figure("max_occupancy").value) == (5, 0.85)
    assert hand.session.display.shown.title == "Occupancy of sections"

    chart = panel.view.open("As planned")
    qtbot.wait(20)
    box = max((b for b in chart.chart.boxes if b.key == "Freight 502"), key=lambda b: b.y)
    scene = chart.box.mapViewToScene(QPointF(sum(box.x) / 2, sum(box.y) / 2))
    QTest.mouseClick(chart.widget.viewport(), LEFT, pos=chart.widget.mapFromScene(scene))
    assert hand.session.display.shown.title == "Freight 502"
    hand.push(panel.tick)
    assert [item.text(0) for item in panel.ticks.list.selectedItems()] == ["Freight 502"]
    QTest.keyClick(panel.ticks.list, Qt.Key.Key_Space)
    assert hand.result_of(panel).figure("trains").value == 4
    hand.push(panel.ticks.none)
    assert not hand.result_of(panel).figures
    hand.push(panel.ticks.all)
    assert hand.result_of(panel) is result

    choose(panel.observing.kind, "switch area")
    choose(panel.observing.area, "switch 1 ")
    assert "area at switch 1" in hand.result_of(panel).title
    assert hand.session.display.shown.title == "Occupancy of sections"


def test_a_broken_line_shows_its_gap(panel, hand):
    tracks = line("west", (0, 0), (400, 0)), line("east", (430, 0), (800, 0))
    hand.open(draw(*tracks, end("A", (0, 0)), end("B", (800, 0))))
    choose(panel.observing.kind, "a line")
    hand.click((0, 0))
    hand.click((800, 0))
    assert hand.result_of(panel) is None
    assert "a gap of 30.0 m" in panel.message.text()
    assert [marker.at for marker in hand.session.display.shown.markers] == [(400, 0), (430, 0)]


def test_a_table_gives_the_published_figures_and_is_saved(
    panel, hand, cases, monkeypatch, tmp_path
):
    table = str(cases / "section-junction.csv")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (table, ""))
    choose(panel.observing.kind, "table")
    hand.fill(panel.form.fields["period_min"], "360")
    hand.result_of(panel)
    shown = hand.unfolded(panel.view.figures)
    for figure in ("49%", "176.5 min", "84.0 min", "92.5 min", "58.8", "14.2"):
        assert figure in shown
    write_study(tmp_path / "s.railcap", hand.session.study)
    assert read_study(tmp_path / "s.railcap").settings.get(SectionSettings) == panel.settings
