from dataclasses import replace

from PySide6.QtWidgets import QFileDialog, QTabBar

from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.study import alternatives
from railcap_gui.study.model import Study
from tests.analyses.stations import regio
from tests.operations.plans import both_ways, single_line
from tests.ui.sheets import choose
from tests.ui.test_platforming_panel import drag


def test_pin_a_train_export_the_plan_and_see_its_capacity(window, hand, monkeypatch, tmp_path):
    rows = [
        regio(n, "A", "B", arrival_s=s, departure_s=s + 600) for n, s in (("X", 9e3), ("Y", 9420.0))
    ]
    hand.open(replace(Study.of(single_line(6000, [3000]), "Test"), traffic=tuple(rows)))
    panel = window.panel("plan")

    def tracks():
        return {train["name"]: train["track"] for train in hand.result_of(panel).data["trains"]}

    before = tracks()
    drag(hand, panel.view.open("Track occupation"), "X", before["Y"])
    assert tracks() == {"X": before["Y"], "Y": before["X"]}
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "p"), "CSV"))
    hand.push(panel.export_button)
    assert {row.name: row.via for row in read_traffic(tmp_path / "p.csv").rows} == tracks()
    hand.push(panel.unpin_button)
    assert tracks() == before
    choose(panel.mode, "At capacity")
    assert hand.result_of(panel).figure("utilisation").value < 1
    assert window.session.display.shown.title == "Bottleneck"


def test_the_tabs_get_their_capacities_unasked(window, hand, qtbot):
    study = replace(Study.of(single_line(12_000, []), "Plain"), traffic=both_ways())
    study, _ = alternatives.with_alternative(study, "Loop", single_line(12_000, [6000]), "")
    hand.open(study)
    panel = window.panel("comparison")
    qtbot.waitUntil(lambda: "favour" in panel.verdict.text(), timeout=60_000)
    assert panel.reasons.text().startswith("Loop performs best")
    bars = (bar for bar in window.findChildren(QTabBar))
    texts = [bar.tabText(n) for bar in bars for n in range(bar.count())]
    plain, loop = (float(t.split(" · ")[1].split()[0]) for t in texts if "trains/h" in t)
    assert loop > 1.6 * plain
