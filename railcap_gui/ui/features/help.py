"""The Help menu, the worked examples, and Quit."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QCommandLinkButton, QDialog, QVBoxLayout

from railcap_gui import __version__
from railcap_gui.analyses.result import Column, Table
from railcap_gui.bundled import DOCS, EXAMPLES
from railcap_gui.ui.actions import Action
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.widgets.manual import Manual
from railcap_gui.ui.widgets.plain import ask, label
from railcap_gui.ui.widgets.table import TableView
from railcap_gui.ui.window import Feature, MainWindow

WORKED_EXAMPLES = {
    "Through station": "Five tracks on a double line with a branch, and an hour's timetable",
    "Terminus": "Trains turn behind a scissors crossover",
    "Single line with loops": "How many passing loops does the line need?",
    "Branch junction": "Flat, with a flyover, or with a bay platform: which is best?",
    "Line with a junction": "Double and single track, for section capacity",
    "Three junction alternatives": "Flat, flat with diamonds, and grade-separated, to compare",
}
_GESTURES = (
    ("Zoom about the pointer", "Wheel"),
    ("Stretch across the tracks", "Shift+wheel"),
    ("Pan", "Drag with the right or middle button, or with Space held"),
    ("Draw without snapping", "Hold Ctrl"),
    ("Set the length while drawing", "Type a number, then Enter"),
    ("Take back the last point of a line", "Backspace"),
    ("Cancel a gesture, a tool or the selection", "Escape"),
    ("Add to the selection", "Shift+click"),
    ("Nudge the selection; by a whole row or 10 m", "Arrow keys; with Shift"),
    ("Add a vertex", "Double-click a line"),
)


class Help:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.documents = window.feature(Documents)
        self.dialog: QDialog | None = None
        examples = window.menu["File"].addMenu("E&xamples")
        window.menu["File"].insertMenu(window.action["save"], examples)
        for name in WORKED_EXAMPLES:
            examples.addAction(name, partial(self.documents.open, _example(name)))
        keys = QKeySequence.StandardKey
        window.add_actions("File", [Action("quit", "&Quit", window.close, (keys.Quit, "Ctrl+Q"))])
        window.add_actions(
            "Help",
            [
                Action("manual", "&Manual", partial(self.manual, "index.md"), (keys.HelpContents,)),
                Action("tutorial", "&Tutorial", partial(self.manual, "tutorial.md")),
                Action("shortcuts", "&Shortcuts", self.shortcuts, ("?",)),
                Action("welcome", "&Examples…", self.welcome),
                None,
                Action("about", "&About Railcap", self.about),
            ],
        )

    def _dialog(self, title: str) -> tuple[QDialog, QVBoxLayout]:
        self.dialog = QDialog(self.window)
        self.dialog.setWindowTitle(title)
        self.dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return self.dialog, QVBoxLayout(self.dialog)

    def manual(self, page: str) -> None:
        dialog, column = self._dialog("Railcap manual")
        column.addWidget(Manual(QUrl.fromLocalFile(DOCS / page)))
        dialog.resize(900, min(800, self.window.height()))
        dialog.show()

    def shortcuts(self) -> None:
        native = QKeySequence.SequenceFormat.NativeText
        rows = [
            (action.iconText().split(":")[0], action.shortcut().toString(native))
            for action in self.window.action.values()
            if action.shortcuts()
        ]
        table = TableView()
        table.show_table(Table("Shortcuts", [Column("To"), Column("Use")], [*_GESTURES, *rows]))
        table.setColumnWidth(0, 320)
        dialog, column = self._dialog("Shortcuts")
        column.addWidget(table)
        dialog.resize(760, min(700, self.window.height()))
        dialog.show()

    def welcome(self) -> None:
        dialog, column = self._dialog("Welcome to Railcap")
        column.addWidget(label("Start with a worked example, or with your own station.", bold=True))
        choices = [
            (name, text, partial(self.documents.open, _example(name)))
            for name, text in WORKED_EXAMPLES.items()
        ]
        tutorial = partial(self.manual, "tutorial.md")
        for name, text, run in (
            *choices,
            ("Draw a station, step by step", "The tutorial beside an empty drawing", tutorial),
            ("Open a file", "A study, or GeoJSON, OpenStreetMap or DXF", self.documents.choose),
            ("Empty drawing", "", self.documents.new),
        ):
            choice = QCommandLinkButton(name, text)
            choice.clicked.connect(dialog.accept)
            choice.clicked.connect(lambda _=False, run=run: run())
            column.addWidget(choice)
        dialog.setMinimumWidth(520)
        dialog.open()

    def welcome_once(self) -> None:
        if not self.window.preferences.contains("welcomed"):
            self.window.preferences.setValue("welcomed", True)
            self.welcome()

    def about(self) -> None:
        text = "Draw railway stations and junctions, and see what they can carry."
        ask(self.window, f"Railcap {__version__}", f"{text}\nFree software under the MIT licence.")


def _example(name: str) -> Path:
    return EXAMPLES / f"{name}.railcap"


FEATURE = Feature(90, Help)
