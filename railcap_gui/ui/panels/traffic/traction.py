"""The dialog for a class's mass, tractive effort and resistance. Import it late: it plots."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.analyses.train_curves import abilities, curves_chart
from railcap_gui.errors import InputError
from railcap_gui.files.study_checks import MASS_T, ROTATION_FACTOR, check_class
from railcap_gui.traffic.classes import Traction, TrainClass
from railcap_gui.ui.panels.traffic.edits import with_class
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.chart import ChartView
from railcap_gui.ui.widgets.fields import Choice, TextField, number_in, number_text
from railcap_gui.ui.widgets.plain import label, sentence, tooltip
from railcap_gui.ui.widgets.settings import form_on
from railcap_gui.ui.widgets.sheet import Cell, Sheet

_DAVIS = "The running resistance is A + B v + C v² kN, with v in km/h"
_FIELDS = {
    "Mass (t)": "The whole train, loaded",
    "Rotation factor": "For wheels and motors that must be spun up: about 1.04 to 1.1",
    "Resistance A (kN)": _DAVIS,
    "Resistance B": _DAVIS,
    "Resistance C": _DAVIS,
}
_EFFORT = "Type in the last row to add a point. Beyond the last point the power is constant"


def _like(train: TrainClass) -> Traction:
    """A first guess that starts as briskly as a simple class."""
    mass_t = max(round(train.length_m * 2.2), 20)
    force_kn = round(mass_t * (1.06 * min(train.acceleration_ms2, 5) + 0.015), 1)
    resistance = round(mass_t * 0.015, 2), 0.0, round(0.0002 + train.length_m * 2e-6, 5)
    return Traction(mass_t, ((0, force_kn), (train.top_speed_kmh / 2, force_kn)), resistance)


class TractionDialog(QDialog):
    """Each change is made at once, as an undo step of its own."""

    def __init__(self, parent: QWidget, session: Session, position: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Curves of a train class")
        self.resize(900, 500)
        self._session = session
        self._set_aside: dict[int, Traction] = {}
        self.chosen = Choice()
        self.chosen.addItems([one.name for one in session.study.classes])
        self.chosen.setCurrentIndex(position)
        self.chosen.activated.connect(self._show)
        self.by_effort = QCheckBox("Accelerate by tractive effort")
        self.by_effort.clicked.connect(self._switch)
        self._values = QWidget()
        form = form_on(self._values)
        form.setContentsMargins(0, 0, 0, 0)
        self.fields = {title: TextField() for title in _FIELDS}
        for number, (title, field) in enumerate(self.fields.items()):
            field.setToolTip(tooltip(_FIELDS[title]))
            field.entered.connect(partial(self._set_value, number, title))
            form.addRow(label(title), field)
        self.effort = Sheet()
        self.effort.verticalHeader().hide()
        self.effort.edited.connect(self._set_point)
        self.effort.delete_pressed.connect(self._delete_points)
        self.effort.paste_pressed.connect(self._paste_points)
        self.chart = ChartView()
        self.summary, self.complaint = label(wrap=True), label(wrap=True)
        self.complaint.setStyleSheet(f"color: {session.display.theme.tones['bad']}")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        for made in buttons.findChildren(QPushButton):
            made.setAutoDefault(False)  # Return ends an entry, not the dialog.

        frame, left, right = QHBoxLayout(self), QVBoxLayout(), QVBoxLayout()
        for widget in (self.chosen, self.by_effort, self._values, self.effort):
            widget.setMaximumWidth(250)
            left.addWidget(widget)
        right.addWidget(self.chart, 1)
        for widget in (self.summary, self.complaint, buttons):
            right.addWidget(widget)
        frame.addLayout(left)
        frame.addLayout(right, 1)
        self.finished.connect(self.deleteLater)
        self._show()

    @property
    def _train(self) -> TrainClass:
        return self._session.study.classes[self.chosen.currentIndex()]

    def _show(self) -> None:
        train, traction = self._train, self._train.traction
        self.by_effort.setChecked(traction is not None)
        self._values.setEnabled(traction is not None)
        self.effort.setEnabled(traction is not None)
        values = (
            (traction.mass_t, traction.rotation_factor, *traction.resistance) if traction else ()
        )
        for number, field in enumerate(self.fields.values()):
            field.setText(number_text(values[number] if values else None))
        rows = [*(traction.effort if traction else ()), (None, None)]
        self.effort.show_cells(
            ["Speed (km/h)", "Effort (kN)"],
            len(rows),
            lambda row, column: Cell(number_text(rows[row][column]), hint=_EFFORT),
        )
        self.chart.show_chart(curves_chart(train), self._session.display.theme)
        self.chart.show_all()
        self.summary.setText(abilities(train))
        self.complaint.clear()

    def _change(self, what: str, edit: Callable[[Traction], Traction | None]) -> None:
        session, position = self._session, self.chosen.currentIndex()
        try:
            train = replace(self._train, traction=edit(self._train.traction or _like(self._train)))
            check_class(train)
            session.edit("Change train class", with_class(session.study, position, train))
            self._show()
        except (InputError, ValueError) as error:
            self._show()
            cause = error.cause if isinstance(error, InputError) else error
            self.complaint.setText(sentence(f"{what} was not changed: {cause}"))

    def _switch(self, on: bool) -> None:
        position = self.chosen.currentIndex()
        if self._train.traction:
            self._set_aside[position] = self._train.traction
        self._change("The class", lambda new: self._set_aside.get(position, new) if on else None)

    def _set_value(self, number: int, title: str, text: str) -> None:
        def edit(old: Traction) -> Traction:
            values = [old.mass_t, old.rotation_factor, *old.resistance]
            values[number] = number_in(text, *{0: MASS_T, 1: ROTATION_FACTOR}.get(number, (0,)))
            mass_t, factor, a, b, c = values
            return Traction(mass_t, old.effort, (a, b, c), factor)

        self._change(title, edit)

    def _set_point(self, row: int, column: int, text: str) -> None:
        def edit(old: Traction) -> Traction:
            points, value = list(old.effort), number_in(text, 0)
            if row < len(points):
                speed_kmh, force_kn = points.pop(row)
            else:
                speed_kmh = points[-1][0] + 10 if column else value
                force_kn = round(old.effort_kn(speed_kmh), 1)
            points.append((speed_kmh, value) if column else (value, force_kn))
            return replace(old, effort=tuple(sorted(points)))

        self._change("The effort", edit)

    def _delete_points(self) -> None:
        gone = self.effort.selected_rows()

        def edit(old: Traction) -> Traction:
            return replace(old, effort=tuple(p for i, p in enumerate(old.effort) if i not in gone))

        self._change("The effort", edit)

    def _paste_points(self) -> None:
        def edit(old: Traction) -> Traction:
            lines = QGuiApplication.clipboard().text().strip().splitlines()
            rows = [line.split("\t") for line in lines if line.strip()]
            if any(len(row) != 2 for row in rows):
                raise ValueError("copy two columns, km/h and kN, without their headings")
            return replace(old, effort=tuple((number_in(v), number_in(kn)) for v, kn in rows))

        self._change("The effort", edit)
