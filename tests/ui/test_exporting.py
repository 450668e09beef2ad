import csv
import io
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from railcap_gui.paint.theme import DARK
from railcap_gui.study.model import Study
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.ui.features.exporting import Exporting
from tests.drawings import case, draw, end, line
from tests.report.names import FORMULA, MARKUP, PLACES
from tests.ui.hand import LEFT


@pytest.fixture
def results(window, hand):
    layout = draw(line("main", (0, 0), (1900, 0)), end(MARKUP, (0.0, 0.0)), end("B", (1900.0, 0.0)))
    durations = {FORMULA: 1200.5, PLACES: 2.25}
    traffic = tuple(TrafficRow(n, MARKUP, "B", duration_min=d) for n, d in durations.items())
    hand.open(replace(Study.of(layout, FORMULA), traffic=traffic))
    panel = window.panel("junction")
    hand.result_of(panel)
    return panel.view


@pytest.fixture
def saved_as(monkeypatch, tmp_path):
    def saved_as(name):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / name), ""))
        return tmp_path / name

    return saved_as


def right_click(window, widget, entry):
    QApplication.processEvents()
    at = widget.mapToGlobal(widget.rect().center())
    target = window.childAt(window.mapFromGlobal(at))
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, target.mapFromGlobal(at), at)
    QApplication.sendEvent(target, event)
    menu = window.feature(Exporting).menu
    action = next(action for action in menu.actions() if action.text().startswith(entry))
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def listed(menu):
    menu.aboutToShow.emit()
    return {action.text(): action for action in menu.actions()}


def svg_texts(path):
    return {element.text for element in ElementTree.parse(path).findall(".//{*}text")}


def copied():
    return list(csv.reader(io.StringIO(QApplication.clipboard().text()), delimiter="\t"))


def test_the_view_goes_out_with_its_overlay_on_white(window, hand, results, saved_as):
    window.session.display.set_theme(DARK)
    window.session.display.choose("Bottleneck")
    hand.keys("Ctrl+Shift+C")
    image = QApplication.clipboard().image()
    assert image.size() == window.canvas.size() * 2
    assert image.pixelColor(image.width() - 2, image.height() // 4).name() == "#ffffff"
    for name in ("view.svg", "view.png"):
        path = saved_as(name)
        window.action["save_view"].trigger()
    assert QImage(str(path)).convertToFormat(image.format()) == image
    assert {"Bottleneck", MARKUP} <= svg_texts(path.with_suffix(".svg"))


def test_a_chart_is_copied_and_saved_as_zoomed(window, results, saved_as):
    chart = results.open("Group cycle")
    QApplication.clipboard().clear()
    right_click(window, chart, "Copy the chart")
    assert QApplication.clipboard().image().width() > 1400
    chart.box.setRange(xRange=(1195, 1205), padding=0)
    path = saved_as("chart.svg")
    right_click(window, chart, "Save the chart")
    assert {"Group cycle", FORMULA, PLACES, "1,202"} <= svg_texts(path)


def test_a_table_goes_out_as_sorted_and_never_as_formulas(window, hand, results, saved_as):
    table = results.open("Bottleneck")
    QApplication.processEvents()
    table.sortByColumn(2, Qt.SortOrder.AscendingOrder)
    hand.click_row(table, 0)
    QTest.keySequence(table, QKeySequence(QKeySequence.StandardKey.Copy))
    assert copied()[1:] == [[PLACES, "1", "2.25"], [f"'{FORMULA}", "1", "1200.50"]]
    path, usual = saved_as("table.csv"), QLocale()
    QLocale.setDefault(QLocale("cs_CZ"))
    try:
        right_click(window, table, "Save the table")
    finally:
        QLocale.setDefault(usual)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfFlow;")
    assert path.read_text("utf-8").splitlines()[1:] == [f"{PLACES};1;2,25", f"'{FORMULA};1;1200,50"]


def test_the_menu_lists_what_is_shown_unless_it_is_outdated(window, hand, results):
    menu = window.feature(Exporting).copy_menu
    entries = listed(menu)
    assert "Chart: Group cycle" in entries
    entries["Figures: Junction capacity: whole layout"].trigger()
    assert ["Group cycle (min)", "1202.75", ""] in copied()
    study = window.session.study
    window.session.edit("Fewer trains", replace(study, traffic=study.traffic[:1]))
    assert list(listed(menu)) == ["None is shown"]


def test_editable_sheets_and_the_comparison_are_tables_too(window, hand, results):
    sheet = window.panel("traffic").sheet
    right_click(window, sheet, "Copy the table")
    assert [row[0] for row in copied()[1:]] == [f"'{FORMULA}", PLACES]
    grid = window.panel("comparison").grid
    hand.qtbot.waitUntil(lambda: grid.rowCount() > 1)
    window.activateWindow()
    grid.setFocus()
    QApplication.processEvents()
    QTest.keySequence(grid, QKeySequence(QKeySequence.StandardKey.Copy))
    assert copied()[0][2].startswith(f"'{FORMULA}")


def test_the_route_conflicts_are_exported_as_a_graph(window, hand, tmp_path, monkeypatch):
    hand.open(case("skalice"))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "g"), ""))
    window.action["export_conflicts"].trigger()
    hand.settle()
    assert (tmp_path / "g.graphml").read_text("utf-8").count("<node ") == 31
