"""The train classes, edited in place."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from msgspec import structs
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.study_checks import MAX_ALLOWANCE_PERCENT
from railcap_gui.files.traffic_table import MAX_LENGTH_M, PRIORITY
from railcap_gui.tracknet.names import unique
from railcap_gui.traffic.classes import MOST_LATE_MIN, NO_CLASS, STOCK_CLASSES, TrainClass
from railcap_gui.ui.panels.traffic.edits import with_class
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import number_in, number_text
from railcap_gui.ui.widgets.plain import ask, attempt, button, label
from railcap_gui.ui.widgets.sheet import Cell, Sheet
from railcap_gui.wording import counted

_HEADINGS = {
    "name": "Class",
    "length_m": "Length\n(m)",
    "top_speed_kmh": "Top speed\n(km/h)",
    "acceleration_ms2": "Acceleration\n(m/s²)",
    "braking_ms2": "Braking\n(m/s²)",
    "allowance_percent": "Allowance\n(%)",
    "priority": "Priority",
    "late_share": "Share\nlate",
    "mean_late_min": "Late by\n(min)",
    "overstay_share": "Share of\nlong dwells",
    "mean_overstay_min": "Longer by\n(min)",
    "electric": "Electric",
    "stops": "Stops",
}
_FIELDS = list(_HEADINGS)
_BOUNDS = {
    "length_m": (2, MAX_LENGTH_M),
    "top_speed_kmh": (1, 600),
    "acceleration_ms2": (0.01, 5),
    "braking_ms2": (0.01, 5),
    "allowance_percent": (0, MAX_ALLOWANCE_PERCENT),
    "priority": PRIORITY,
    "late_share": (0, 1),
    "mean_late_min": (0, MOST_LATE_MIN),
    "overstay_share": (0, 1),
    "mean_overstay_min": (0, MOST_LATE_MIN),
}
_USUAL = ("late_share", "mean_late_min")
"""These may be blank."""
_HINTS = {
    "allowance_percent": "Added to its running times. A late train can use it to catch up",
    "priority": "Whose delay counts for more: at 4, a minute weighs as much as four at 1",
    "late_share": "Of its trains, from 0 to 1, that enter late. In italics: a default to replace",
    "mean_late_min": "The mean of those that enter late. In italics: a default to replace",
    "overstay_share": "Of its stops, from 0 to 1, that take longer than the least dwell",
    "mean_overstay_min": "The mean by which those stops are too long",
}


class ClassesPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.sheet = Sheet(lambda column: ("yes", "no") if column > len(_BOUNDS) else ())
        self.sheet.verticalHeader().hide()
        self.sheet.edited.connect(self._edit)
        self.add_button = button("Add class", self._add)
        self.remove_button = button("Remove", self._remove)
        self.curves_button = button(
            "Curves…", self._curves, "Mass, tractive effort and resistance of the selected class"
        )
        self.stock_button, self.stock_menu = QPushButton("Real trains"), QMenu(self)
        self.stock_button.setMenu(self.stock_menu)
        for one in STOCK_CLASSES:
            self.stock_menu.addAction(one.name, partial(self._add, one))
        self.stock_menu.addSeparator()
        self.stock_menu.addAction("Import railtoolkit YAML…", lambda: attempt(self, self._import))
        frame, strip = QVBoxLayout(self), QHBoxLayout()
        frame.setContentsMargins(0, 0, 0, 2)
        frame.addWidget(self.sheet, 1)
        frame.addLayout(strip)
        for made in (self.add_button, self.stock_button, self.curves_button, self.remove_button):
            strip.addWidget(made)
        plain = f"No class: {NO_CLASS.length_m:g} m, {NO_CLASS.top_speed_kmh:g} km/h"
        strip.addWidget(label(f"{plain}, not electric, no stop", wrap=True), 1)

    def refresh(self) -> None:
        classes = self.session.study.classes

        def cell(row: int, column: int) -> Cell:
            value = getattr(classes[row], _FIELDS[column])
            if _FIELDS[column] == "acceleration_ms2" and (traction := classes[row].traction):
                hint = "It accelerates by its tractive effort: see Curves…"
                return Cell(f"{traction.mass_t:,.0f} t, curve", False, hint=hint)
            if isinstance(value, bool):
                return Cell("yes" if value else "no")
            text = value if isinstance(value, str) else number_text(value)
            usual = dict(zip(_USUAL, classes[row].usual_lateness, strict=True))
            implied = number_text(usual.get(_FIELDS[column])) if value is None else ""
            return Cell(text, hint=_HINTS.get(_FIELDS[column], ""), implied=implied)

        self.sheet.show_cells(list(_HEADINGS.values()), len(classes), cell)

    def _edit(self, row: int, column: int, text: str) -> None:
        study, field = self.session.study, _FIELDS[column]
        try:
            value: object = text
            if field in _USUAL and not text.strip():
                value = None
            elif field in _BOUNDS:
                value = number_in(text, *_BOUNDS[field])
            elif column:
                value = bool(cells.yes_no(text))
            changed = structs.replace(study.classes[row], **{field: value})
            self.session.edit("Change train class", with_class(study, row, changed))
        except (InputError, ValueError) as error:
            self.session.say(f"The class was not changed: {error}.")

    def _add(self, like: TrainClass = NO_CLASS) -> None:
        study = self.session.study
        name = unique(like.name or "New class", {one.name for one in study.classes})
        classes = (*study.classes, structs.replace(like, name=name))
        self.session.edit("Add train class", replace(study, classes=classes))
        self.sheet.start_row(len(classes) - 1)

    def _import(self) -> None:
        from railcap_gui.files.rolling_stock import read_rolling_stock, with_classes

        kinds = "Rolling stock (*.yaml *.yml);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self, "Import rolling stock", "", kinds)
        if not name:
            return
        study, stock = self.session.study, read_rolling_stock(Path(name))
        classes = with_classes(study.classes, stock.classes)
        self.session.edit("Import rolling stock", replace(study, classes=classes))
        self.sheet.go_to([one.name for one in classes].index(stock.classes[-1].name))
        text = f"{counted(len(stock.classes), 'class', 'classes')} imported"
        if replaced := len(study.classes) + len(stock.classes) - len(classes):
            text += f", {replaced} in place of one with the same name"
        self.session.say(f"{text}.")
        if stock.notes:
            ask(self, f"{text}.", "\n".join(stock.notes[:20]))

    def _curves(self) -> None:
        from railcap_gui.ui.panels.traffic.traction import TractionDialog

        if self.session.study.classes:
            TractionDialog(self, self.session, max(self.sheet.currentIndex().row(), 0)).open()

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
