from dataclasses import replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from railcap_gui.analyses.platforming.settings import PlatformingSettings
from railcap_gui.study.model import Study
from railcap_gui.ui.panels.platforming import choices
from tests.analyses.stations import regio
from tests.drawings import case
from tests.ui.hand import LEFT
from tests.ui.sheets import choose, type_into

TIMED = (
    regio("Slow", arrival_s=36000.0, departure_s=37200.0),
    regio("Back", "B2", "A2", arrival_s=36600.0, departure_s=36660.0),
)


def opened(window, hand, rows, layout="skalice", panel="platforming"):
    hand.open(replace(Study.of(case(layout), "Test"), traffic=tuple(rows)))
    return window.panel(panel)


def tracks(hand, panel):
    return {a["train"]: a["track"] for a in hand.result_of(panel).data["assignments"]}


def drag(hand, chart, train, track):
    box = next(box for box in chart.chart.boxes if box.key == train)
    y = next(at for at, name in chart.chart.y.ticks if name == track)
    hand.qtbot.wait(30)
    start, end = (
        chart.widget.mapFromScene(chart.box.mapViewToScene(QPointF(sum(box.x) / 2, at)))
        for at in (sum(box.y) / 2, y)
    )
    viewport = chart.widget.viewport()
    QTest.mouseMove(viewport, start)
    QTest.mousePress(viewport, LEFT, pos=start)
    for at in ((start + end) / 2, end):
        hand.qtbot.wait(20)  # pyqtgraph drops moves that follow each other too closely.
        QTest.mouseMove(viewport, at)
    QTest.mouseRelease(viewport, LEFT, pos=end)


def test_dragging_a_train_pins_it_and_the_slider_plays(window, hand):
    panel, said = opened(window, hand, TIMED), []
    window.session.said.connect(said.append)
    assert tracks(hand, panel) == {"Slow": "1", "Back": "2"}
    chart = panel.view.open("Track occupation")
    drag(hand, chart, "Slow", "2")
    assert said[-1] == "Slow cannot take track 2: no connection from A1 or to B1."
    drag(hand, chart, "Slow", "3")
    assert tracks(hand, panel)["Slow"] == "3"

    def shown():
        return {stroke.label for stroke in window.session.display.shown.strokes} - {""}

    assert shown() == {"Slow", "Back"}
    for _ in range(5):
        QTest.keyClick(panel.player.slider, Qt.Key.Key_PageDown)
    assert (panel.player.time.text(), shown()) == ("10:05:28", {"Slow"})
    hand.push(panel.player.play)
    hand.qtbot.waitUntil(lambda: panel.player.time.text() > "10:05:28")
    window.session.undo()
    assert not panel.player.play.isChecked()
    assert tracks(hand, panel)["Slow"] == "1"


def test_scores_choices_and_scenarios(window, hand):
    panel = opened(window, hand, [regio(f"R{n}") for n in range(6)])
    assert hand.result_of(panel).figure("score").value == 405
    QTest.keyClick(panel.player.slider, Qt.Key.Key_End)
    assert window.session.display.shown.caption == "After"

    scores = panel.view.open("Scores")
    hand.click_row(scores, 5, 1)
    assert "less 25 for 1 track away from track 1" in window.statusBar().currentMessage()
    scores.customContextMenuRequested.emit(scores.visualRect(scores.currentIndex()).center())
    menu = scores.findChild(QMenu)
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[1]).center())
    assert window.session.study.settings.get(PlatformingSettings).choice("R5").forbidden == ("3",)
    assert tracks(hand, panel)["R5"] == "1"

    editor = panel.view.open("One train")
    assert editor.train.currentText() == "R5"
    type_into(hand, editor.table, 1, choices.STATED, "110")
    assert hand.result_of(panel).figure("score").value == 415
    hand.fill(editor.after, "0")
    assert hand.result_of(panel).figure("score").value == 445
    hand.push(panel.clear_button)
    choose(panel.form.fields["model"], "network")
    assert hand.result_of(panel).figure("score").value == 450

    choose(panel.mode, "Random scenarios")
    assert hand.result_of(panel).figure("fit_share").value == 1
    hand.push(panel.shares_button)
    sheet = panel.shares.sheets["destinations"]
    names = [sheet.model().index(row, 0).data() for row in range(sheet.model().rowCount())]
    type_into(hand, sheet, names.index("B2"), 1, "1")
    assert hand.result_of(panel).figure("fit_share").value == 0


def test_the_schedule_panel_and_the_terminus(window, hand):
    rows = [regio(name, "In", "Out", arrival_s=600.0, departure_s=900.0) for name in "XY"]
    panel = opened(window, hand, rows, "terminus", "plan")
    choose(panel.mode, "First come, first served")
    assert hand.result_of(panel).figure("delayed_trains").value == 1
    hand.click_row(panel.view.open("Trains"), 1)
    assert "What held it" in [entry.label for entry in window.session.display.shown.legend]
    choose(panel.mode, "Terminus headway")
    before_s = hand.result_of(panel).figure("headway_s").value
    hand.fill(panel.terminus.fields["turnaround_min"], "10")
    assert hand.result_of(panel).figure("headway_s").value == before_s + 4 * 60 / 2
    choose(panel.terminus.choices["train_class"], "Freight")
    assert hand.result_of(panel) is None
    assert "room for 290 m" in panel.message.text()
