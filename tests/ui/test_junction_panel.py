from dataclasses import replace

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.study.model import Study
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.model import TrafficRow
from tests.drawings import case
from tests.ui.sheets import choose, type_into


def opened(window, hand, cases):
    rows = read_traffic(cases / "junction-base.csv").rows
    hand.open(replace(Study.of(case("junction-3"), "Test"), traffic=rows))
    return window.panel("junction")


def test_the_reference_figures_and_stepping_through_the_cycle(window, hand, cases):
    panel = opened(window, hand, cases)
    groups = hand.result_of(panel).data["groups"]
    folded = panel.view.figures.toPlainText()
    assert "113.7 trains/h" in folded and "6.33 min" not in folded
    whole = hand.unfolded(panel.view.figures)
    assert "6.33 min" in whole and "6.20 min" in whole
    display = window.session.display
    for group in (*groups, groups[0]):
        hand.push(panel.onward)
        assert [stroke.label for stroke in display.shown.strokes] == group
    hand.push(panel.back)
    assert panel.group.currentText() == "Group 3 of 3"
    chart = panel.view.open("Group cycle").chart
    idle = [box for box in chart.boxes if chart.legend[box.category].label == "Unproductive"]
    assert round(sum(box.x[1] - box.x[0] for box in idle), 2) == 0.81
    graph = panel.view.open("Incompatibility graph").chart
    assert (len(graph.dots), len(graph.curves)) == (12, (60 - 12) / 2)
    display.choose("Bottleneck")
    assert display.shown.markers
    hand.fill(panel.settings.fields["buffer_s"], "30")
    assert hand.result_of(panel).figure("interval_time_min").value == 1.5


def test_what_the_user_states(window, hand, cases, tmp_path, monkeypatch):
    panel = opened(window, hand, cases)
    hand.result_of(panel)
    hand.push(panel.intervals_button)
    type_into(hand, panel.intervals.sheet, 0, 0, "3")
    type_into(hand, panel.intervals.sheet, 0, 1, "-4")
    assert hand.result_of(panel) is None
    assert "could run at once" in panel.message.text()
    type_into(hand, panel.intervals.sheet, 0, 1, "20")
    assert hand.result_of(panel).figure("tight_cycle_min").value == 23

    path = tmp_path / "matrix.csv"
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    path.write_text(",a\na,30\n")
    hand.push(panel.intervals.import_button)
    assert hand.result_of(panel).figure("cycle_min").value == 33
    hand.push(panel.intervals.clear_button)

    hand.push(panel.constraints_button)
    choose(panel.constraints.second, "e")
    hand.push(panel.constraints.connect_button)
    groups = hand.result_of(panel).data["groups"]
    assert any("a" in groups[i - 1] and "e" in group for i, group in enumerate(groups))
    choose(panel.constraints.second, "a")
    hand.push(panel.constraints.connect_button)
    assert "a follows a" in hand.result_of(panel).warnings[0]
    panel.constraints.list.setCurrentRow(1)
    hand.push(panel.constraints.remove_button)
    assert not hand.result_of(panel).warnings

    names = "abcdefghijkl"
    path.write_text("\n".join([f",{','.join(names)}", *(name + ",x" * 12 for name in names)]))
    hand.push(panel.table_button)
    assert hand.result_of(panel).figure("group_count").value == 12
    hand.push(panel.table_button)
    assert hand.result_of(panel).figure("group_count").value == 3


def test_a_cell_of_the_margins_shows_its_stairways_touching_and_is_copied(window, hand):
    rows = (TrafficRow("R", "A1", "B1", "1|3", "Regio"),)
    hand.open(replace(Study.of(case("skalice"), "Test"), traffic=rows))
    panel = window.panel("junction")
    hand.push(panel.margins_button)
    dialog = panel.margins
    hand.qtbot.waitUntil(lambda: bool(dialog.places), timeout=30_000)
    hand.click_row(dialog.sheet, 1, 0)
    assert dialog.caption.text().startswith("Regio arr 1 from A1 after Regio arr 3 from A1: ")
    chart = dialog.chart.chart
    ((touch_s, row),) = (dot.at for dot in chart.dots)
    first, second = (box.x for box in chart.boxes if box.y[0] < row < box.y[1])
    assert first[1] == touch_s == pytest.approx(second[0])
    choose(dialog.place, "Track 1")
    choose(dialog.unit, "Exact, in seconds")
    before_s = float(dialog.sheet.model().index(0, 0).data())
    window.session.edit_settings(TimingSettings(release_s=16))
    hand.qtbot.waitUntil(dialog.copy_button.isEnabled, timeout=30_000)
    hand.push(dialog.copy_button)
    assert f"Regio dep 1 to B1\t{before_s + 10:.1f}" in QGuiApplication.clipboard().text()
    dialog.close()
