import threading

import pytest
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QMessageBox

from railcap_gui.ui.window import MainWindow
from tests.ui.hand import Hand


class Messages(list):
    """The texts of the message boxes shown. Put buttons in `answers` to have them chosen."""

    def __init__(self):
        super().__init__()
        self.answers = []


@pytest.fixture
def messages(monkeypatch):
    shown = Messages()

    def answer(box):
        shown.append(box.text())
        return shown.answers.pop(0) if shown.answers else QMessageBox.StandardButton.Ok

    monkeypatch.setattr(QMessageBox, "exec", answer)
    return shown


@pytest.fixture
def window(qtbot, tmp_path, messages):
    """The real main window, with preferences of its own. It must leave nothing running."""
    threads = set(threading.enumerate())
    made = MainWindow(QSettings(str(tmp_path / "preferences.ini"), QSettings.Format.IniFormat))
    made.resize(1366, 768)
    made.panel("locking")  # It follows every edit, which most tests look at.
    with qtbot.waitActive(made):
        made.show()
        made.activateWindow()
    yield made
    made.may_close.clear()
    made.close()
    made.deleteLater()
    qtbot.wait(1)
    assert set(threading.enumerate()) <= threads


@pytest.fixture
def hand(window, qtbot):
    return Hand(window, qtbot)
