"""A double click on a boundary names it, and the other track of a double line with it."""

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit

from railcap_gui.study.line_ends import double_line_at, with_double_line_named
from railcap_gui.tracknet.topology import Node
from railcap_gui.ui.inspector import changes
from railcap_gui.ui.tools.base import Pointer
from railcap_gui.ui.tools.targets import node_at, target_at
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.window import Feature, MainWindow

_Button = QDialogButtonBox.StandardButton


class EndNamer(QDialog):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("Name the end")
        self._window, self._session = window, window.session
        self._node: Node | None = None
        self.name = QLineEdit(placeholderText="Where the line leads")
        self.both = QCheckBox("Both tracks, as “… in” and “… out”")
        self.side = Choice()
        self.side.addItems(["on the right", "on the left"])
        self.side.setCurrentIndex(int(str(window.preferences.value("driving_side", 0))))
        self.wrong_line = QCheckBox("Allow wrong-line running")
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        buttons.accepted.connect(self._take)
        buttons.rejected.connect(self.reject)
        self._form = QFormLayout(self)
        self._form.addRow("Name", self.name)
        self._form.addRow(self.both)
        self._form.addRow("Trains run", self.side)
        self._form.addRow(self.wrong_line)
        self._form.addRow(buttons)
        for field in (self.side, self.wrong_line):
            self.both.toggled.connect(field.setEnabled)
        self.finished.connect(window.activateWindow)
        window.canvas.double_clicked.connect(self._double_clicked)

    def _double_clicked(self, pointer: Pointer) -> None:
        place = node_at(self._session, target_at(self._window.canvas, pointer.px).node)
        if isinstance(place, Node):
            self.ask(place)

    def ask(self, node: Node) -> None:
        self._node = node
        double = double_line_at(self._session.derived.net, node) is not None
        for field in (self.both, self.side, self.wrong_line):
            self._form.setRowVisible(field, double)
        self.both.setChecked(double)
        self.wrong_line.setChecked(bool(node.end and node.end.regular))
        self.name.setText((node.end.group if double else node.end.name) if node.end else "")
        self.name.selectAll()
        self.name.setFocus()
        self.adjustSize()
        self.open()

    def _take(self) -> None:
        if self._window.attempt(self._rename):
            self.accept()

    def _rename(self) -> None:
        session, name = self._session, " ".join(self.name.text().split())
        assert self._node
        pair = double_line_at(session.derived.net, self._node) if self.both.isChecked() else None
        if pair is None:
            changes.rename(session, self._node, name)
            return
        entry, leaving = pair[::-1] if self.side.currentIndex() else pair
        study = with_double_line_named(
            session.study,
            session.alternative.id,
            entry.name,
            leaving.name,
            name,
            self.wrong_line.isChecked(),
        )
        self._window.preferences.setValue("driving_side", self.side.currentIndex())
        session.edit(f"Name both ends {name}", study)
        session.say(f"In the traffic, {name} now stands for {name} in and {name} out.")


FEATURE = Feature(44, EndNamer)
