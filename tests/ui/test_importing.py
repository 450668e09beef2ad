from PySide6.QtWidgets import QFileDialog

from railcap_gui.ui.panels.traffic import exchange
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
