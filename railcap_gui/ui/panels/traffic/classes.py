"""The train classes, edited in place."""

from dataclasses import replace

from msgspec import structs
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.traffic_table import MAX_LENGTH_M
from railcap_gui.tracknet.names import unique
from railcap_gui.traffic.classes import NO_CLASS
from railcap_gui.ui.panels.traffic.edits import with_class
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import number_in, number_text
from railcap_gui.ui.widgets.plain import button, label
from railcap_gui.ui.widgets.sheet import Cell, Sheet
from railcap_gui.wording import counted

_HEADINGS = {
    "name": "Class",
    "length_m": "Length\n(m)",
    "top_speed_kmh": "Top speed\n(km/h)",
    "acceleration_ms2": "Acceleration\n(m/s²)",
    "braking_ms2": "Braking\n(m/s²)",
    "electric": "Electric",
    "stops": "Stops",
}
_FIELDS = list(_HEADINGS)
_BOUNDS = {
    "length_m": (2, MAX_LENGTH_M),
    "top_speed_kmh": (1, 600),
    "acceleration_ms2": (0.01, 5),
    "braking_ms2": (0.01, 5),
}


class ClassesPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.sheet = Sheet(lambda column: ("yes", "no") if column > len(_BOUNDS) else ())
        self.sheet.verticalHeader().hide()
        self.sheet.edited.connect(self._edit)
        self.add_button = button("Add class", self._add)
        self.remove_button = button("Remove class", self._remove)
        frame, strip = QVBoxLayout(self), QHBoxLayout()
        frame.setContentsMargins(0, 0, 0, 2)
        frame.addWidget(self.sheet, 1)
        frame.addLayout(strip)
        strip.addWidget(self.add_button)
        strip.addWidget(self.remove_button)
        plain = f"Rows with no class: {NO_CLASS.length_m:g} m, {NO_CLASS.top_speed_kmh:g} km/h"
        strip.addWidget(label(f"{plain}, not electric, no stop", wrap=True), 1)

    def refresh(self) -> None:
        classes = self.session.study.classes

        def cell(row: int, column: int) -> Cell:
            value = getattr(classes[row], _FIELDS[column])
            if isinstance(value, bool):
                return Cell("yes" if value else "no")
            return Cell(value if isinstance(value, str) else number_text(value))

        self.sheet.show_cells(list(_HEADINGS.values()), len(classes), cell)

    def _edit(self, row: int, column: int, text: str) -> None:
        study, field = self.session.study, _FIELDS[column]
        try:
            value: object = text
            if field in _BOUNDS:
                value = number_in(text, *_BOUNDS[field])
            elif column:
                value = bool(cells.yes_no(text))
            changed = structs.replace(study.classes[row], **{field: value})
            self.session.edit("Change train class", with_class(study, row, changed))
        except (InputError, ValueError) as error:
            self.session.say(f"The class was not changed: {error}.")

    def _add(self) -> None:
        study = self.session.study
        name = unique("New class", {one.name for one in study.classes})
        classes = (*study.classes, structs.replace(NO_CLASS, name=name))
        self.session.edit("Add train class", replace(study, classes=classes))
        self.sheet.start_row(len(classes) - 1)

    def _remove(self) -> None:
        study, chosen = self.session.study, self.sheet.selected_rows()
        names = {study.classes[row].name.casefold() for row in chosen}
        if not chosen:
            self.session.say("Select the class to remove first.")
        elif used := sum(row.train_class.casefold() in names for row in study.traffic):
            self.session.say(f"The class was not removed: it is used in {counted(used, 'row')}.")
        else:
            kept = tuple(one for row, one in enumerate(study.classes) if row not in chosen)
            self.session.edit("Remove train class", replace(study, classes=kept))
