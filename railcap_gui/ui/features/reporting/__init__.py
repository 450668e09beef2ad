"""The report for a design review."""

from PySide6.QtWidgets import QDialog

from railcap_gui.ui.actions import Action
from railcap_gui.ui.window import Feature, MainWindow


def install(window: MainWindow) -> None:
    def show() -> None:
        from railcap_gui.ui.features.reporting.dialog import ReportDialog

        ReportDialog(window).open()

    def close() -> bool:
        for dialog in window.findChildren(QDialog, "report"):
            dialog.reject()
        return True

    # Before the study is saved, since the dialog hands it the text that was typed.
    window.may_close.insert(0, close)
    window.on_close.append(close)
    hint = "For a design review, as PDF, for Word, as a web page or a workbook"
    window.add_actions(
        "File", [Action("report", "Re&port…", show, ("Ctrl+P",), hint, on_toolbar=True)]
    )


FEATURE = Feature(11, install)
