from dataclasses import replace

from PySide6.QtWidgets import QDialogButtonBox, QFileDialog

from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.settings import Settings
from railcap_gui.study import alternatives
from railcap_gui.study.model import Study
from railcap_gui.ui.widgets.importing import ImportDialog
from tests.operations.plans import both_ways, single_line
from tests.ui.sheets import choose, type_into


def test_days_curves_and_an_incident(window, hand, qtbot, monkeypatch, tmp_path):
    study = Study.of(single_line(9000, [4500]), "Loop")
    study = replace(
        study, traffic=both_ways(trains=2), settings=Settings((DelaySettings(runs=20),))
    )
    hand.open(alternatives.with_alternative(study, "Plain", single_line(9000, []), "")[0])
    window.session.show_alternative(study.alternatives[0].id)
    type_into(hand, window.panel("traffic").classes.sheet, 1, 7, "0")
    panel = window.panel("delays")
    assert hand.result_of(panel).figure("knock_on_s").value == 0

    (table := tmp_path / "seen.csv").write_text("class,late_min\nRegio,0\nRegio,15\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(table), ""))
    hand.push(panel.observed_button)
    hand.push(panel.findChild(ImportDialog).findChild(QDialogButtonBox).buttons()[0])
    assert hand.result_of(panel).figure("knock_on_s").value > 0
    assert window.session.display.shown.title == "What trains wait for"
    choose(panel.day, "Bad day")
    assert panel.view.tabs.tabText(panel.view.tabs.currentIndex()) == "Bad day"
    assert panel.player.isEnabled()

    choose(panel.mode, "More or less traffic")
    hand.result_of(panel)
    assert {dot.key for dot in panel.view.result.charts[0].dots} == {"Loop", "Plain"}

    choose(panel.mode, "One incident")
    hand.push(panel.incident.pick_button)
    hand.click((4100, 0))
    hand.fill(panel.incident.start, "0:05")
    result = hand.result_of(panel)
    assert result.headline.startswith("Closing switch 1 from 00:05 to 00:25 delays")
    assert result.figure("delayed_trains").value > 0

    choose(panel.mode, "Days with late trains")
    hand.result_of(panel)
    assert panel.day.currentText() == panel.view.tabs.tabText(panel.view.tabs.currentIndex())
