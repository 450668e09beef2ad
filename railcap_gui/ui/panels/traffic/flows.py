"""Click a flow: two clicks on the drawing, then its class, interval and return service at once."""

from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from railcap_gui.errors import InputError
from railcap_gui.files.traffic_table import LONGEST_MIN, MAX_LENGTH_M, SHORTEST_INTERVAL_MIN
from railcap_gui.study.line_ends import line_name, way_back
from railcap_gui.tracknet.names import unique
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import class_of
from railcap_gui.ui.display import Pick
from railcap_gui.ui.panels.traffic.edits import with_traffic
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, number_in
from railcap_gui.ui.widgets.plain import attempt, label, menu_text, tooltip

_Button = QDialogButtonBox.StandardButton


def _number(field: QLineEdit, title: str, least: float, most: float) -> float | None:
    try:
        return number_in(field.text(), least, most) if field.text().strip() else None
    except ValueError as error:
        raise InputError(str(error), place=title) from None


class FlowDialog(QDialog):
    """It keeps the class and the interval from one flow to the next."""

    added = Signal(int)
    """With the position of the first new row."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("New flow")
        self._session = session
        self._back: tuple[str, str] | None = None
        self.origin, self.destination, self.train_class = Choice(), Choice(), Choice()
        self.every = QLineEdit("60", placeholderText="one train")
        self.length, self.name = QLineEdit(), QLineEdit()
        self.stops, self.returns = QCheckBox("Stops at the stations"), QCheckBox()
        self.returns.setChecked(True)
        self._no_return = label()
        self._no_return.setEnabled(False)
        buttons = QDialogButtonBox(_Button.Close)
        self.add = self._button(buttons, "Add", self._add_and_close)
        self.another = self._button(buttons, "Add, and another", self._add)
        self.another.setToolTip(tooltip("For a further class of trains between the same places"))
        buttons.rejected.connect(self.reject)
        self._form = form = QFormLayout(self)
        form.addRow("From", self.origin)
        form.addRow("To", self.destination)
        form.addRow("Class", self.train_class)
        form.addRow("Every (min)", self.every)
        form.addRow("Length (m)", self.length)
        form.addRow("Name", self.name)
        for widget in (self.stops, self.returns, self._no_return, buttons):
            form.addRow(widget)
        self.add.setDefault(True)
        self.origin.activated.connect(self._show_way)
        self.destination.activated.connect(self._show_way)
        self.train_class.activated.connect(self._show_class)
        self.finished.connect(parent.activateWindow)

    def _button(self, box: QDialogButtonBox, text: str, work: Callable[[], None]) -> QPushButton:
        made = box.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
        made.clicked.connect(lambda: attempt(self, work))
        return made

    def pick(self) -> None:
        display = self._session.display

        def started(start: Pick) -> None:
            prompt = f"From {start.place}: click where it ends"
            display.pick_place(prompt, lambda end: self._ask(start, end))

        display.pick_place("Click where the flow starts", started)

    def _ask(self, start: Pick, end: Pick) -> None:
        net = self._session.derived.net
        for choice, pick in ((self.origin, start), (self.destination, end)):
            first = line_name(net, pick.place) if pick.kind == "boundary" else pick.place
            choice.clear()
            choice.addItems(list(dict.fromkeys(filter(None, (first, pick.place, pick.group)))))
        last = self.train_class.currentText()
        self.train_class.clear()
        self.train_class.addItems([one.name for one in self._session.study.classes])
        self.train_class.setCurrentIndex(max(self.train_class.findText(last), 0))
        self._show_class()
        self._show_way()
        self.train_class.setFocus()
        self.adjustSize()
        self.open()

    def _plain_row(self) -> TrafficRow:
        places = self.origin.currentText(), self.destination.currentText()
        row = TrafficRow("", *places, train_class=self.train_class.currentText())
        return replace(row, name=_name_of(row))

    def _show_class(self) -> None:
        row = self._plain_row()
        usual = class_of(row, self._session.study.classes)
        self.stops.setChecked(usual.stops)
        self.length.clear()
        self.length.setPlaceholderText(f"{usual.length_m:g}")
        self.name.clear()
        self.name.setPlaceholderText(row.name)

    def _show_way(self) -> None:
        row = self._plain_row()
        self.name.setPlaceholderText(row.name)
        try:
            self._back = way_back(self._session.derived, row.origin, row.destination)
            self.returns.setText(menu_text(f"Return service, {' – '.join(self._back)}"))
        except InputError as error:
            self._back = None
            self._no_return.setText(f"No return service: {error}.")
        self._form.setRowVisible(self.returns, bool(self._back))
        self._form.setRowVisible(self._no_return, not self._back)

    def _rows(self) -> list[TrafficRow]:
        row, typed = self._plain_row(), " ".join(self.name.text().split())
        if "|" in typed:
            raise InputError('a name cannot hold "|", which joins names in the traffic')
        stops = self.stops.isChecked()
        row = replace(
            row,
            name=typed or row.name,
            every_min=_number(self.every, "Every (min)", SHORTEST_INTERVAL_MIN, LONGEST_MIN),
            length_m=_number(self.length, "Length (m)", 1, MAX_LENGTH_M),
            stops=None if stops == class_of(row, self._session.study.classes).stops else stops,
        )
        if not (self._back and self.returns.isChecked()):
            return [row]
        back = replace(row, origin=self._back[0], destination=self._back[1])
        return [row, replace(back, name=f"{typed} return" if typed else _name_of(back))]

    def _add(self) -> None:
        study = self._session.study
        taken = {row.name for row in study.traffic}
        rows = [replace(row, name=unique(row.name, taken)) for row in self._rows()]
        self._session.edit("Add flow", with_traffic(study, [*study.traffic, *rows]))
        self.added.emit(len(study.traffic))
        self._session.say(f"Added {' and '.join(row.name for row in rows)}.")
        self.name.clear()
        self.train_class.setFocus()

    def _add_and_close(self) -> None:
        self._add()
        self.accept()


def _name_of(row: TrafficRow) -> str:
    return f"{row.train_class} {row.origin} – {row.destination}".strip()
