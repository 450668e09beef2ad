import errno
import os
import subprocess
import sys
from pathlib import Path

import ezdxf
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCommandLinkButton, QDialogButtonBox, QFileDialog

from railcap_gui.bundled import EXAMPLES
from railcap_gui.files.study_file import read_study, write_study
from railcap_gui.paint.theme import DARK
from railcap_gui.study.model import Study
from railcap_gui.tracknet.derived import Derived
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.features.failures import Failures
from railcap_gui.ui.features.help import WORKED_EXAMPLES, Help
from railcap_gui.ui.features.recovery import Recovery
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.opening import CadDialog, MapDialog
from railcap_gui.ui.widgets.plain import Button
from railcap_gui.ui.window import MainWindow
from tests.drawings import case
from tests.ui import errands


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "Plzeň.railcap"
    write_study(path, Study.of(case("scissors"), "Scissors"))
    return path


def edit(hand):
    hand.window.activateWindow()
    QApplication.processEvents()
    hand.keys("L")
    hand.drag((50, -9), (250, -9))


def choose(monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))


def test_save_and_open_again(window, hand, tmp_path, monkeypatch):
    edit(hand)
    assert window.isWindowModified()
    choose(monkeypatch, tmp_path / "v1.2")
    hand.keys("Ctrl+S")
    study = hand.session.study
    assert not window.isWindowModified() and read_study(tmp_path / "v1.2.railcap") == study
    hand.keys("Ctrl+N")
    assert hand.session.layout.lines == ()
    recent = window.feature(Documents).recent
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    assert hand.session.study == study and "v1.2" in window.windowTitle()


def test_closing_with_unsaved_changes_asks(window, hand, saved, messages):
    hand.open(saved)
    edit(hand)
    messages.answers = [Button.Cancel]
    assert not window.close() and window.isVisible()
    messages.answers = [Button.Save]
    assert window.close() and read_study(saved) == hand.session.study


def test_a_file_changed_on_disk_is_not_overwritten_silently(hand, saved, messages):
    hand.open(saved)
    edit(hand)
    theirs = Study.of(case("diamond"), "Theirs")
    write_study(saved, theirs)
    messages.answers = [Button.Cancel]
    hand.keys("Ctrl+S")
    assert "changed on disk" in messages[0] and read_study(saved) == theirs
    messages.answers = [Button.Yes]
    hand.keys("Ctrl+S")
    assert read_study(saved) == hand.session.study
    assert read_study(saved.with_name("Plzeň.railcap.bak")) == theirs


def test_a_full_disk_leaves_the_file_and_the_study_whole(hand, saved, messages, monkeypatch):
    hand.open(saved)
    edit(hand)
    before, study = saved.read_bytes(), hand.session.study

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    hand.keys("Ctrl+S")
    assert "Plzeň.railcap" in messages[0] and "full" in messages[0]
    assert saved.read_bytes() == before and hand.session.study is study and hand.session.modified


def test_a_bad_file_is_refused_and_the_study_stays(hand, saved, tmp_path, messages):
    hand.open(saved)
    study = hand.session.study
    for name in ("bad.geojson", "bad.osm"):
        (tmp_path / name).write_text("{<")
        hand.open(tmp_path / name)
        assert name in messages[-1] and hand.session.study is study


@pytest.mark.parametrize("during_save", [False, True])
def test_work_is_recovered_after_a_kill(window, saved, tmp_path, messages, during_save):
    before = saved.read_bytes()
    command = [sys.executable, "-m", "tests.ui.victim", tmp_path, saved, str(during_save)]
    root, recovery = Path(__file__).parents[2], window.feature(Recovery)
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as victim:
        try:
            assert victim.stdout.readline().strip().isdecimal()
            assert not recovery.offer() and messages == [], "that window is still alive"
        finally:
            victim.kill()
        # The worker holds the same pipe, so this returns only once it has gone too.
        assert victim.communicate(timeout=60)[0] == ""
    assert saved.read_bytes() == before
    messages.answers = [Button.Yes]
    assert recovery.offer() and "Plzeň" in messages[0]
    assert window.session.layout.lines[-1].name == "unsaved" and window.session.modified
    window.feature(Documents).save()
    assert read_study(saved) == window.session.study
    assert list(recovery.copy.parent.glob("*.railcap")) == []


def test_a_dead_worker_is_reported_and_replaced(window, hand, qtbot, messages):
    jobs, heard = window.session.jobs, []
    jobs.start(Job(errands.die, (), heard.append, heard.append))
    qtbot.waitUntil(lambda: bool(messages), timeout=30_000)
    assert "still open" in messages[0]
    assert "ended unexpectedly" in window.feature(Failures).log.read_text()
    jobs.start(Job(errands.whereabouts, (), heard.append))
    hand.settle()
    assert heard[-1][0] in jobs.process_ids()


def test_an_unexpected_error_is_shown_once_and_logged(window, qtbot, messages):
    failures = window.feature(Failures)
    for _ in range(3):
        failures.hook(KeyError, KeyError("lost"), None)
    qtbot.wait(10)
    assert len(messages) == 1 and str(failures.log) in messages[0]
    assert "KeyError: 'lost'" in failures.log.read_text()


def test_a_dropped_file_is_opened(window, saved):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(saved)])
    how = (
        Qt.DropAction.CopyAction,
        data,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    QApplication.sendEvent(window, QDragEnterEvent(QPoint(300, 200), *how))
    QApplication.sendEvent(window, QDropEvent(QPointF(300, 200), *how))
    assert window.session.alternative.name == "Scissors"


def test_dxf_goes_out_and_comes_back_in_the_chosen_units(window, hand, saved, monkeypatch):
    hand.open(saved)
    choose(monkeypatch, saved.with_suffix(".dxf"))
    window.action["export"].trigger()
    hand.settle()
    window.action["open"].trigger()
    hand.settle()
    dialog = window.findChild(CadDialog)
    assert dialog.units.currentText() == "metres"
    dialog.units.setCurrentText("kilometres")
    dialog.accept()
    hand.settle()
    longest = max(route.length_m for route in Derived(case("scissors")).routes)
    assert max(r.length_m for r in hand.session.derived.routes) == pytest.approx(1000 * longest)


def test_a_dxf_without_units_asks_for_them_and_takes_the_ticked_layers(
    window, hand, tmp_path, monkeypatch
):
    drawing = ezdxf.new(units=0)
    for y, layer in enumerate(("Fence", "Track")):
        drawing.modelspace().add_line((0, 9000 * y), (500_000, 9000 * y), {"layer": layer})
    drawing.saveas(tmp_path / "plan.dxf")
    choose(monkeypatch, tmp_path / "plan.dxf")
    window.action["open"].trigger()
    hand.settle()
    dialog = window.findChild(CadDialog)
    ok = dialog.buttons.button(QDialogButtonBox.StandardButton.Ok)
    assert not ok.isEnabled()
    dialog.units.setCurrentText("millimetres")
    dialog.layers.setCurrentRow(0)
    QTest.keyClick(dialog.layers, Qt.Key.Key_Space)
    hand.push(ok)
    hand.settle()
    assert [line.points for line in hand.session.layout.lines] == [((0, 9), (500, 9))]


def test_trams_are_imported_on_request(window, hand, data, monkeypatch):
    choose(monkeypatch, data / "osm" / "koeln_sued.osm")
    counts = []
    for trams in (False, True):
        window.action["open"].trigger()
        dialog = next(d for d in window.findChildren(MapDialog) if d.isVisible())
        for box in dialog.extras.values():
            box.setChecked(trams)
        dialog.accept()
        hand.settle()
        counts.append(len(hand.session.derived.routes))
    assert counts[0] == 44 < counts[1]


def test_the_first_start_offers_the_examples(window, hand):
    assert {path.stem for path in EXAMPLES.iterdir()} == set(WORKED_EXAMPLES)
    helper = window.feature(Help)
    helper.welcome_once()
    dialog = helper.dialog
    hand.push(dialog.findChildren(QCommandLinkButton)[1])
    inputs = hand.session.inputs
    assert inputs.traffic and not inputs.not_carried() and not inputs.warnings()
    assert window.feature(Documents).path is None, "saving must not overwrite the example"
    helper.welcome_once()
    assert helper.dialog is dialog


def test_theme_and_window_layout_are_remembered(window, hand):
    window.action["theme_dark"].trigger()
    assert hand.canvas.grab().toImage().pixelColor(3, 40).lightness() < 60
    hand.keys("F9")
    window.close()
    window.preferences.sync()
    again = MainWindow(QSettings(window.preferences.fileName(), QSettings.Format.IniFormat))
    assert again.session.display.theme is DARK and again.panel_dock.isHidden()
    again.close()
    again.deleteLater()


def test_no_shortcut_has_two_meanings(window):
    keys = [key.toString() for action in window.action.values() for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 40


def test_the_first_study_is_not_offered_to_the_working_folder(hand, tmp_path, monkeypatch):
    offered = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *given: offered.append(given[2]) or ("", "")
    )
    hand.keys("Ctrl+S")
    folder = Path(offered[0]).resolve().parent
    assert folder.is_dir() and folder != tmp_path.resolve()
