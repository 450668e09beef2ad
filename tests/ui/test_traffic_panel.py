from dataclasses import replace

import pytest
from msgspec import structs
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.study.model import Study
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.model import Call, TrafficRow
from railcap_gui.ui.features.viewing import Viewing
from railcap_gui.ui.inspector.form import PropertiesForm
from railcap_gui.ui.panels.traffic.columns import KEYS
from railcap_gui.ui.widgets.importing import ImportDialog
from tests.drawings import case
from tests.ui.sheets import choose, type_into

ROWS = (
    TrafficRow("RE", "A1", "B1", "3", "Regio", arrival_s=3600, departure_s=3720),
    TrafficRow("Coal", "A1", "B1", trains=2),
)
NAME, CLASS, FROM, VIA, TO, TRAINS, ARRIVAL = range(7)


@pytest.fixture
def panel(window, hand):
    hand.open(replace(Study.of(case("skalice"), "Test"), traffic=ROWS))
    return window.panel("traffic")


def traffic(panel):
    return panel.session.study.traffic


def test_a_flow_is_added_by_two_clicks_and_lit(window, hand, panel):
    ends = {end.name: end.at for end in window.session.layout.ends}
    hand.push(panel.buttons["Click a flow"])
    hand.click(ends["A1"])
    hand.click(ends["B1"])
    hand.push(panel.flow.add)
    assert traffic(panel)[2].name == "Express Anastazewo – Borek"
    with hand.qtbot.waitActive(window):
        window.activateWindow()
    lit = window.session.display.shown.strokes[0].points
    assert (lit[0], lit[-1]) == (pytest.approx(ends["A1"]), pytest.approx(ends["B1"]))
    hand.keys("Ctrl+Z")
    assert traffic(panel) == ROWS


def test_a_selected_row_shows_its_speed_profile_under_the_settings(hand, panel):
    hand.click_row(panel.sheet, 0)
    speeds = [speed for _, speed in panel.view.open("Speed profile").chart.curves[1].points]
    assert min(speeds) == 0 < speeds[0]
    before = panel.view.result.figure("occupation_s").value
    panel.view.open("Settings")
    hand.fill(panel.timing.fields["release_s"], "16")
    assert panel.session.study.settings.get(TimingSettings).release_s == 16
    assert panel.view.result.figure("occupation_s").value == pytest.approx(before + 10)


def test_cells_are_edited_in_place_and_faults_are_told(window, hand, panel):
    type_into(hand, panel.sheet, 1, TRAINS, "5")
    type_into(hand, panel.sheet, 0, ARRIVAL, "7:05")
    type_into(hand, panel.sheet, 1, NAME, "=1+1")
    assert traffic(panel)[1] == TrafficRow("=1+1", "A1", "B1", trains=5)
    assert panel.sheet.model().index(1, NAME).data() == "=1+1"
    assert (traffic(panel)[0].arrival_s, traffic(panel)[0].departure_s) == (25500, 25620)
    type_into(hand, panel.sheet, 1, TRAINS, "many")
    assert traffic(panel)[1].trains == 5
    assert "Row 2: “many” is not a number" in window.statusBar().currentMessage()
    type_into(hand, panel.sheet, 1, TO, "B11")
    assert 'the nearest name is "B1"' in panel.run_summary.text()
    assert "cannot carry 1 row" in panel.summary.text()


def shown(panel, row, key):
    return panel.sheet.model().index(row, KEYS.index(key)).data()


def test_a_service_is_one_row_and_blank_cells_show_what_they_come_to(window, hand, panel):
    assert (shown(panel, 0, "times_at"), shown(panel, 1, "every_min")) == ("Station 1", "30")
    for key, text in (("every_min", "15"), ("departure", "1:04"), ("dwell_min", "2,5")):
        type_into(hand, panel.sheet, 1, KEYS.index(key), text)
    assert (traffic(panel)[1].trains, traffic(panel)[1].dwell_min) == (1, 2.5)
    assert [shown(panel, 1, key) for key in ("trains", "times_at", "calls")] == ["4", "ends", ""]
    hand.fill(panel.period.fields["period_min"], "120")
    assert "9 trains in 2 rows, over 120 min" in panel.summary.text()
    type_into(hand, panel.sheet, 1, KEYS.index("until"), "1:34")
    assert shown(panel, 1, "trains") == "3"
    type_into(hand, panel.sheet, 1, KEYS.index("calls"), "Station 1")
    assert shown(panel, 1, "times_at") == "Station 1"
    type_into(hand, panel.sheet, 1, KEYS.index("times_at"), "middle")
    assert "neither station nor ends" in window.statusBar().currentMessage()
    type_into(hand, panel.sheet, 1, TRAINS, "2")
    assert (traffic(panel)[1].every_min, shown(panel, 1, "every_min")) == (None, "30")


def test_turnrounds_are_linked_in_one_step_and_links_follow_their_rows(window, hand, cases):
    rows = read_traffic(cases / "planning/turnround.csv").rows
    rows = tuple(structs.replace(row, next="") for row in rows)
    hand.open(replace(Study.of(case("planning/turnround"), "Test"), traffic=rows))
    panel = window.panel("traffic")
    assert "without being linked" in panel.summary.text()
    hand.push(panel.buttons["Link"])
    assert {row.name: row.next for row in traffic(panel) if row.next} == {"In": "Out"}
    assert "linked" not in panel.summary.text() and not panel.buttons["Link"].isVisible()
    out = [row.name for row in rows].index("Out")
    type_into(hand, panel.sheet, out, NAME, "Back")
    assert traffic(panel)[0].next == "Back"
    hand.push(panel.buttons["Remove"])
    assert [row.next for row in traffic(panel)] == ["", ""]


def test_stations_are_renamed_and_regrouped_and_the_rows_follow(window, hand, panel):
    def stations():
        return {s.name: [t.name for t in s.tracks] for s in window.session.derived.stations.all}

    def fields(track):
        window.session.select_ids(s.id for s in window.session.layout.stops if s.name == track)
        hand.qtbot.wait(10)
        return window.findChild(PropertiesForm).fields

    rows = (TrafficRow("R", "A1", "B1", "Station 1", calls=(Call("Station 1"), Call("3"))),)
    window.session.edit("Rows", replace(window.session.study, traffic=rows))
    (tracks,) = stations().values()
    assert fields("3")["Station"].text() == "Station 1"
    hand.fill(fields("1")["Name"], "0")
    assert traffic(panel)[0].via == "Station 0"
    hand.fill(fields("3")["Station"], "Skalice")
    hand.fill(fields("3")["Name"], "3a")
    assert traffic(panel)[0].via == "Skalice"
    assert traffic(panel)[0].calls == (Call("Skalice"), Call("3a"))
    choose(fields("2")["Belongs to"], "a new station")
    assert stations()["Station 2"] == ["2"] and len(stations()["Skalice"]) == len(tracks) - 1
    hand.fill(fields("2")["Station"], "Skalice")
    assert "in use" in window.statusBar().currentMessage()
    choose(fields("2")["Belongs to"], "as found from the drawing")
    assert list(stations()) == ["Skalice"]


def test_settings_and_rows_follow_new_names(hand, panel):
    panel.session.edit_settings(JunctionSettings(keep_apart=("Coal",)))
    type_into(hand, panel.sheet, 1, NAME, "Ore")
    assert panel.session.study.settings.get(JunctionSettings).keep_apart == ("Ore",)
    panel.view.open("Train classes")
    type_into(hand, panel.classes.sheet, 1, 0, "Local")
    type_into(hand, panel.classes.sheet, 1, 1, "75,5")
    type_into(hand, panel.classes.sheet, 1, 3, "0")
    train = panel.session.inputs.movements.carried[0].train
    assert (train.name, train.length_m, train.acceleration_ms2) == ("Local", 75.5, 0.7)
    hand.push(panel.classes.remove_button)
    hand.push(panel.classes.add_button)
    assert len(panel.session.study.classes) == 5
    hand.push(panel.classes.remove_button)
    assert len(panel.session.study.classes) == 4


def test_cells_are_pasted_at_the_cursor_and_rows_removed(hand, panel):
    QGuiApplication.clipboard().setText("A1\t\tB1\t4\r\nB2\t\tA2\t6\r\n")
    hand.click_row(panel.sheet, 1, FROM)
    QTest.keySequence(panel.sheet, QKeySequence("Ctrl+V"))
    assert [(row.origin, row.trains) for row in traffic(panel)] == [("A1", 1), ("A1", 4), ("B2", 6)]
    hand.click_row(panel.sheet, 0, VIA)
    QTest.keyClick(panel.sheet, Qt.Key.Key_Delete)
    assert traffic(panel)[0].via == ""
    panel.sheet.selectRow(0)
    QTest.keySequence(panel.sheet, QKeySequence("Ctrl+C"))
    first = traffic(panel)[0]
    QTest.keyClick(panel.sheet, Qt.Key.Key_Delete)
    hand.push(panel.buttons["Paste"])
    hand.push(panel.findChild(ImportDialog).buttons["Add to the traffic"])
    assert traffic(panel)[2:] == (first,)


def test_an_import_is_matched_by_hand_and_exported(hand, panel, tmp_path, monkeypatch):
    path = tmp_path / "vlaky.csv"
    path.write_text("Vlak;Odkud;Kam;Počet\nOs;Borek 1|A2;B1;3\n", encoding="utf-8")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), ""))
    hand.push(panel.buttons["Import…"])
    dialog = panel.findChild(ImportDialog)
    assert not dialog.buttons["Replace the traffic"].isEnabled()
    choose(dialog.meaning["trains"], "A  Vlak")
    assert "“Os” is not a number" in dialog.status.text()
    for key, entry in (
        ("trains", "D  Počet"),
        ("name", "A  Vlak"),
        ("from", "B  Odkud"),
        ("to", "C  Kam"),
    ):
        choose(dialog.meaning[key], entry)
    assert list(dialog.matches) == [("from", "Borek 1")]
    choose(dialog.matches["from", "Borek 1"], "A1")
    hand.push(dialog.buttons["Replace the traffic"])
    assert traffic(panel) == (TrafficRow("Os", "A1|A2", "B1", trains=3),)
    hand.push(panel.buttons["Export…"])
    assert read_traffic(tmp_path / "out.csv").rows == traffic(panel)


def test_a_file_that_is_no_table_is_refused(hand, panel, tmp_path, monkeypatch, messages):
    (tmp_path / "t.csv").write_text("<html><body>")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "t.csv"), ""))
    hand.push(panel.buttons["Import…"])
    assert "not a table" in messages[0]
    assert traffic(panel) == ROWS


def test_what_is_typed_after_adding_a_row_goes_into_it(window, hand, panel):
    layout = window.session.layout
    for made, sheet in (
        (panel.buttons["Add row"], panel.sheet),
        (panel.classes.add_button, panel.classes.sheet),
    ):
        panel.view.open("Train classes")
        made.setFocus()
        hand.push(made)
        QTest.keyClicks(window.focusWidget(), "S")
        QTest.keyClick(window.focusWidget(), Qt.Key.Key_Return)
        QGuiApplication.processEvents()
        assert sheet.model().index(sheet.model().rowCount() - 1, NAME).data() == "S"
    assert window.session.layout is layout


def test_the_reasons_why_rows_are_not_carried_are_in_sight(hand, panel):
    type_into(hand, panel.sheet, 1, TO, "Nowhere")
    reasons = panel.view.tabs.currentWidget().view
    ((name, reason),) = reasons.table.rows
    assert name == "Coal"
    assert "Nowhere" in reason
    QGuiApplication.processEvents()
    lines = reasons.fontMetrics().horizontalAdvance(reason) // reasons.columnWidth(1) + 1
    assert reasons.rowHeight(0) >= lines * reasons.fontMetrics().height()
    hand.click_row(panel.sheet, 0)
    hand.click_row(panel.view.open("Not carried"), 0)
    assert panel.sheet.currentIndex().row() == 1


def test_a_selected_train_is_let_go_by_a_button_or_by_escape_in_a_panel(window, hand, panel):
    clear = window.feature(Viewing).clear_button
    for let_go in (
        lambda: hand.push(clear),
        lambda: QTest.keyClick(panel.sheet, Qt.Key.Key_Escape),
    ):
        hand.click_row(panel.sheet, 0)
        assert clear.isVisible()
        let_go()
        assert (window.session.key, window.session.display.shown) == ("", None)
        assert not clear.isVisible()


def test_turning_to_a_panel_does_not_put_the_keyboard_into_a_field(window, panel):
    bar = window.panel_tabs.tabBar()
    panel.sheet.setFocus()
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(1).center())
    assert window.focusWidget() is window.canvas
