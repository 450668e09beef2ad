import os
import subprocess
import sys

from PySide6.QtWidgets import QDialogButtonBox, QFileDialog

from railcap_gui.files.occupation_table import read_occupations
from railcap_gui.ui.panels.traffic import exchange
from railcap_gui.ui.widgets.encoding import EncodingDialog, with_encoding
from railcap_gui.ui.widgets.importing import ImportDialog
from tests.ui.sheets import choose


def test_the_encoding_is_chosen_in_the_preview(window, hand, tmp_path, monkeypatch):
    path = tmp_path / "t.csv"
    path.write_bytes("vilciens,trains\nRīga,2\n".encode("cp1257"))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    exchange.import_file(window, window.session)
    dialog = window.findChild(ImportDialog)
    choose(dialog.meaning["name"], "A  vilciens")
    choose(dialog.meaning["trains"], "B  trains")
    assert "“Rîga”" in dialog.status.text()
    choose(dialog.encoding, "Unicode (UTF-8)")
    assert "not in the encoding" in dialog.status.text()
    assert not dialog.buttons["Import"].isEnabled()
    choose(dialog.encoding, "Baltic (Windows-1257)")
    hand.push(dialog.buttons["Import"])
    assert [(row.name, row.trains) for row in window.session.study.traffic] == [("Rīga", 2)]


def test_other_tables_ask_for_an_encoding_only_if_it_is_guessed(window, hand, tmp_path):
    path, taken = tmp_path / "t.csv", []
    text = "train,section,start_min,end_min\nRīga,A,0,1\n"
    path.write_text(text, "utf-8")
    with_encoding(window, path, taken.append)
    assert taken == [""] and not window.findChild(EncodingDialog)
    path.write_text(text, "cp1257")
    with_encoding(window, path, lambda code: taken.append(read_occupations(path, code)))
    dialog = window.findChild(EncodingDialog)
    ok = dialog.buttons.button(QDialogButtonBox.StandardButton.Ok)
    choose(dialog.encoding, "Unicode (UTF-8)")
    assert not ok.isEnabled()
    choose(dialog.encoding, "Baltic (Windows-1257)")
    hand.push(ok)
    assert taken[1].rows[0].train == "Rīga"


FROM_THE_FINDER = """
import sys
from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QFileOpenEvent
from railcap_gui.app import start

def ask(_):
    app = start.QApplication.instance()
    app.sendEvent(app, QFileOpenEvent(QUrl.fromLocalFile(sys.argv[1])))
    print(*(widget.windowTitle() for widget in app.topLevelWidgets() if widget.isVisible()))
    QTimer.singleShot(0, app.quit)

start.Help.welcome_once = ask
start.run(None, False, {})
"""


def test_a_file_that_the_system_hands_over_is_opened(cases, tmp_path):
    command = [sys.executable, "-X", "utf8", "-c", FROM_THE_FINDER, cases / "diamond.geojson"]
    home = dict.fromkeys(("XDG_CONFIG_HOME", "APPDATA", "HOME"), str(tmp_path))
    done = subprocess.run(command, env=os.environ | home, capture_output=True, timeout=60)
    assert done.stdout.startswith(b"diamond"), done.stderr
