"""Finds anything on the drawing by its name."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QVBoxLayout

from railcap_gui.layout.model import Line, Point, Signal, Stop
from railcap_gui.tracknet.names import natural_key
from railcap_gui.ui.actions import Action
from railcap_gui.ui.canvas.describing import title_of
from railcap_gui.ui.session import Selection
from railcap_gui.ui.window import Feature, MainWindow
from railcap_gui.wording import capitalised

_LISTED = 200


class Finder(QDialog):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("Find by name")
        self.session = window.session
        self.text = QLineEdit(placeholderText="Signal, track, switch, boundary or line")
        self.list = QListWidget()
        self._found: list[tuple[str, str, Selection, tuple[Point, ...]]] = []
        column = QVBoxLayout(self)
        column.addWidget(self.text)
        column.addWidget(self.list)
        self.text.textChanged.connect(self._search)
        self.text.returnPressed.connect(self._take)
        self.list.currentRowChanged.connect(self._go)
        self.list.itemActivated.connect(self._take)
        find = Action("find", "&Find by name…", self._start, (QKeySequence.StandardKey.Find,))
        window.add_actions("Edit", [find])

    def _start(self) -> None:
        self._search()
        self.text.selectAll()
        self.text.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.open()

    def _search(self) -> None:
        wanted = self.text.text().strip().casefold()
        things = [
            (
                item.name,
                title_of(item),
                Selection(frozenset({item.id})),
                item.points if isinstance(item, Line) else (item.at,),
            )
            for item in self.session.layout.objects()
            if isinstance(item, Line | Signal | Stop)
        ]
        things += [
            (node.name, capitalised(node.label), Selection(node=node.at), (node.at,))
            for node in (self.session.derived.net.nodes if self.session.ready else ())
            if node.name
        ]
        found = [thing for thing in things if wanted in thing[1].casefold()]
        found.sort(key=lambda thing: (thing[0].casefold() != wanted, natural_key(thing[1])))
        self._found = found[:_LISTED]
        with QSignalBlocker(self.list):
            self.list.clear()
            self.list.addItems([title for _, title, _, _ in self._found])

    def _go(self, row: int) -> None:
        if 0 <= row < len(self._found):
            self.session.select(self._found[row][2])
            self.session.display.focus(self._found[row][3])

    def _take(self) -> None:
        if self._found:
            self._go(max(self.list.currentRow(), 0))
            self.accept()


FEATURE = Feature(25, Finder)
