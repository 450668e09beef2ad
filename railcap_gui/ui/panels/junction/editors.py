"""Windows for what the user states: durations and intervals, and order constraints."""

from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QGridLayout, QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from railcap_gui.analyses.junction.problem import Problem, flow_names, minutes
from railcap_gui.analyses.junction.settings import (
    MAX_INTERVAL_MIN,
    Connection,
    Interval,
    JunctionSettings,
)
from railcap_gui.errors import InputError
from railcap_gui.files.grid import Grid, parse_grids, read_grids
from railcap_gui.files.matrices import interval_matrix
from railcap_gui.ui.panels.traffic.columns import KEYS
from railcap_gui.ui.panels.traffic.edits import with_cells
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.encoding import with_encoding
from railcap_gui.ui.widgets.fields import Choice, number_in, number_text
from railcap_gui.ui.widgets.importing import choose_table
from railcap_gui.ui.widgets.plain import attempt, button, label, sentence
from railcap_gui.ui.widgets.sheet import Cell, Sheet
from railcap_gui.wording import counted


def settings_of(session: Session) -> JunctionSettings:
    return session.study.settings.get(JunctionSettings)


def change(session: Session, step: str, **values: Any) -> None:
    session.edit_settings(replace(settings_of(session), **values), step)


class IntervalsDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.session = session
        self._problem: Problem | None = None
        self.setWindowTitle("Durations and intervals")
        self.resize(860, 480)
        self.sheet, self.status = Sheet(), label(wrap=True)
        self.sheet.edited.connect(lambda row, column, text: self._type([(row, column)], text))
        self.sheet.delete_pressed.connect(lambda: self._type(self.sheet.selected_cells(), ""))
        self.sheet.paste_pressed.connect(self._paste)
        self.import_button = button(
            "Import matrix…", self._import, "Names down the side and on top"
        )
        self.clear_button = button("Clear stated intervals", lambda: self._state({}))
        frame, strip = QVBoxLayout(self), QHBoxLayout()
        about = (
            "Minutes from the end of the row's train to the start of the column's. Below 0, the "
            "second can start on track that the first has already released. Type to state a value, "
            "shown in bold; delete it to go back. A stated duration makes its intervals 0."
        )
        frame.addWidget(label(about, wrap=True))
        frame.addWidget(self.sheet, 1)
        frame.addWidget(self.status)
        frame.addLayout(strip)
        pasting, closing = button("Paste matrix", self._paste), button("Close", self.close)
        for made in (self.import_button, pasting, self.clear_button, closing):
            made.setAutoDefault(False)
            strip.addWidget(made)
        strip.insertStretch(3, 1)

    def show_problem(self, problem: Problem | None) -> None:
        """None while there is no result for the present inputs. The last is then greyed."""
        settings, rows = settings_of(self.session), self.session.study.traffic
        self.clear_button.setEnabled(bool(settings.intervals))
        shown = problem or self._problem
        if shown and any(
            rows[f.index : f.index + 1] == () or rows[f.index].name != f.row.name
            for f in shown.flows
        ):
            shown = None
        self._problem = shown
        flows = shown.flows if shown else []
        stated = {(given.first, given.second): given.interval_min for given in settings.intervals}
        colour = "" if problem else "gray"

        def cell(row: int, column: int) -> Cell:
            flow, other = flows[row], column - 1
            if not column:
                value = rows[flow.index].duration_min
                text = f"{minutes(flow.duration):.2f}" if value is None else number_text(value)
                return Cell(text, True, colour, bold=value is not None)
            if not (shown and shown.conflict[row, other]):
                return Cell("", False, hint="They do not conflict")
            value = stated.get((flow.name, flows[other].name))
            computed = f"{minutes(shown.headway[row, other] - flow.duration):z.2f}"
            given = value is not None or (row, other) in shown.given
            hint = f"{flows[other].name} after {flow.name}"
            return Cell(
                computed if value is None else number_text(value), True, colour, hint, given
            )

        names = [flow.name for flow in flows]
        self.sheet.show_cells(["Duration", *names], names, cell)

    def _type(self, places: list[tuple[int, int]], text: str) -> None:
        flows = self._problem.flows if self._problem else []
        stated = {(i.first, i.second): i.interval_min for i in settings_of(self.session).intervals}
        durations = {(flows[r].index, KEYS.index("duration_min")): text for r, c in places if not c}
        self.status.clear()
        try:
            for row, column in places:
                if column:
                    first, second = flows[row], flows[column - 1]
                    if text:
                        value = number_in(text, -MAX_INTERVAL_MIN, MAX_INTERVAL_MIN)
                        stated[first.name, second.name] = value
                    elif stated.pop((first.name, second.name), None) is None:
                        stated.pop((first.row.name, second.row.name), None)
            self.session.edit("State a duration", with_cells(self.session.study, durations))
            self._state(stated)
        except (InputError, ValueError) as error:
            self.status.setText(f"Not changed. {sentence(str(error))}")

    def _state(self, stated: dict[tuple[str, str], float]) -> None:
        intervals = tuple(Interval(*pair, value) for pair, value in stated.items())
        change(self.session, "Change intervals", intervals=intervals)

    def _import(self) -> None:
        if path := choose_table(self, "Import an interval matrix"):
            names = list(flow_names(self.session.study.traffic))
            with_encoding(self, path, lambda code: self._take(read_grids(path, code, names)), names)

    def _paste(self) -> None:
        attempt(self, lambda: self._take(parse_grids(QGuiApplication.clipboard().text())))

    def _take(self, grids: Iterable[Grid]) -> None:
        intervals, notes = interval_matrix(grids, flow_names(self.session.study.traffic))
        change(self.session, "Import intervals", intervals=intervals)
        self.status.setText(" ".join([f"{counted(len(intervals), 'interval')} read.", *notes]))


class ConstraintsDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.session = session
        self.setWindowTitle("Order constraints")
        self.resize(620, 340)
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.apart, self.first, self.second = Choice(), Choice(), Choice()
        self.apart_button = button("Keep apart", self._keep_apart)
        self.connect_button = button("Add connection", self._connect)
        self.remove_button = button("Remove selected", self._remove)
        closing = button("Close", self.close)
        grid = QGridLayout(self)
        grid.addWidget(label("Never in two groups in a row:"), 0, 0)
        grid.addWidget(self.apart, 0, 1, 1, 3)
        grid.addWidget(self.apart_button, 0, 4)
        connection = (label("Straight after the group with"), self.first, label("run"), self.second)
        for column, widget in enumerate((*connection, self.connect_button)):
            grid.addWidget(widget, 1, column)
        grid.addWidget(self.list, 2, 0, 1, 5)
        grid.addWidget(self.remove_button, 3, 0)
        grid.addWidget(closing, 3, 4)
        for column in (1, 3):
            grid.setColumnStretch(column, 1)
        for made in (self.apart_button, self.connect_button, self.remove_button, closing):
            made.setAutoDefault(False)

    def show_constraints(self, problem: Problem | None, unmet: Iterable[str]) -> None:
        settings = settings_of(self.session)
        flows = problem.flows if problem else ()
        names = [*(row.name for row in self.session.study.traffic), *(f.name for f in flows)]
        for choice in (self.apart, self.first, self.second):
            chosen = choice.currentText()
            choice.clear()
            choice.addItems(list(dict.fromkeys(names)))
            choice.setCurrentIndex(max(choice.findText(chosen), 0))
        for made in (self.apart_button, self.connect_button):
            made.setEnabled(bool(names))
        self.list.clear()
        self.list.addItems([f"Keep the trains of {name} apart" for name in settings.keep_apart])
        self.list.addItems([f"{c.second} follows {c.first}" for c in settings.connections])
        for text in unmet:
            self.list.addItem(text)
            self.list.item(self.list.count() - 1).setFlags(Qt.ItemFlag.NoItemFlags)

    def _keep_apart(self) -> None:
        names = dict.fromkeys((*settings_of(self.session).keep_apart, self.apart.currentText()))
        change(self.session, "Keep trains apart", keep_apart=tuple(names))

    def _connect(self) -> None:
        new = Connection(self.first.currentText(), self.second.currentText())
        connections = dict.fromkeys((*settings_of(self.session).connections, new))
        change(self.session, "Add connection", connections=tuple(connections))

    def _remove(self) -> None:
        settings, row = settings_of(self.session), self.list.currentRow()
        listed = enumerate(settings.connections, len(settings.keep_apart))
        change(
            self.session,
            "Remove constraint",
            keep_apart=tuple(name for i, name in enumerate(settings.keep_apart) if i != row),
            connections=tuple(connection for i, connection in listed if i != row),
        )
