import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from railcap_gui.analyses.base import analyses
from railcap_gui.bundled import DOCS, EXAMPLES
from railcap_gui.files.formats import open_study
from railcap_gui.files.study_file import read_study, write_study
from railcap_gui.paint.theme import DARK
from railcap_gui.study.title_block import TitleBlock
from railcap_gui.ui.features.reporting.dialog import ReportDialog
from railcap_gui.ui.result_store import Question
from railcap_gui.ui.run_queue import RunQueue
from tests.operations.plans import hurried
from tests.ui.hand import LEFT

LOGO = DOCS / "images" / "tutorial-lines.png"


@pytest.fixture
def dialog(window, hand):
    hand.open(hurried(open_study(EXAMPLES / "Three junction alternatives.railcap")))
    window.session.display.set_theme(DARK)
    hand.keys("Ctrl+P")
    return window.findChild(ReportDialog)


def toggle(ticks, text):
    (item,) = ticks.findItems(text, Qt.MatchFlag.MatchExactly)
    box = ticks.visualItemRect(item)
    QTest.mouseClick(ticks.viewport(), LEFT, pos=QPoint(box.left() + 9, box.center().y()))


def wait(hand, dialog):
    hand.qtbot.waitUntil(lambda: not dialog.working, timeout=90_000)


def test_choose_preview_and_save(window, hand, dialog, tmp_path, monkeypatch, messages):
    hand.fill(dialog.texts.lines["author"], "<b>Ann</b>")
    QTest.keyClicks(dialog.texts.paragraphs["recommendation"], "Build the third.")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(LOGO), ""))
    hand.push(dialog.texts.logo_button)
    dialog.tabs.setCurrentIndex(1)
    toggle(dialog.alternatives, "Junction 2")
    for key in ("junction", "platforming"):
        toggle(dialog.appendices, analyses()[key].title)
    dialog.paper.setCurrentIndex(1)
    assert not dialog.save_buttons[".html"].isEnabled()
    wait(hand, dialog)
    assert dialog.status.text() == f"{len(dialog.preview.pages)} pages"
    page = QImage.fromData(dialog.preview.pages[-1])
    assert (page.width() > page.height(), page.pixelColor(3, 3).name()) == (True, "#ffffff")
    session, study = window.session, window.session.study
    asked = Question(analyses()["junction"], study.inputs(study.named("Junction 3")))
    assert session.results.outcome(asked).figures

    def save(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        hand.push(dialog.save_buttons[".html"])
        hand.qtbot.waitUntil(lambda: not dialog.painting_jobs.busy, timeout=90_000)
        hand.settle()

    save(tmp_path / "Review")
    text = (tmp_path / "Review.html").read_text("utf-8")
    for expected in ("113.7 trains/h", "&lt;b&gt;Ann", "Build the third.", "data:image/png"):
        assert expected in text
    assert "Junction 2" not in text
    assert "Review.html" in dialog.status.text()
    save(tmp_path / "gone" / "Review.html")
    assert "folder does not exist" in messages[0]

    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert dialog.painting_jobs.process_ids() == []
    hand.qtbot.waitUntil(lambda: window.findChild(ReportDialog) is None)
    window.action["report"].trigger()
    again = window.findChild(ReportDialog)
    write_study(tmp_path / "s.railcap", session.study)
    kept = TitleBlock(
        author="<b>Ann</b>", recommendation="Build the third.", logo=LOGO.read_bytes()
    )
    assert read_study(tmp_path / "s.railcap").settings.get(TitleBlock) == again.texts.block == kept
    assert again.choices.paper == "A3"


def test_cancel_stops_the_analyses_and_nothing_can_be_saved(window, hand, dialog):
    hand.qtbot.waitUntil(dialog.cancel_button.isVisible)
    hand.push(dialog.cancel_button)
    assert not RunQueue.of(window.session).running
    assert not any(button.isEnabled() for button in dialog.save_buttons.values())
    hand.push(dialog.run_button)
    assert RunQueue.of(window.session).running
    dialog.tabs.setCurrentIndex(1)
    for one in window.session.study.alternatives:
        toggle(dialog.alternatives, one.name)
    wait(hand, dialog)
    assert "at least one" in dialog.status.text()
    assert not RunQueue.of(window.session).running
