"""The traffic table, with the run of the selected row beside it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSplitter, QVBoxLayout, QWidget

from railcap_gui.analyses.result import Result
from railcap_gui.analyses.speed_profile import speed_profile
from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.files.traffic_table import traffic_text
from railcap_gui.tracknet.names import natural_key, unique
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.traffic.links import missing_links
from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.trains import TrafficSettings
from railcap_gui.ui.panel import Panel, scrolling
from railcap_gui.ui.panels.traffic import exchange
from railcap_gui.ui.panels.traffic.classes import ClassesPage
from railcap_gui.ui.panels.traffic.columns import HEADINGS, HINTS, KEYS, implied, shown_cells
from railcap_gui.ui.panels.traffic.edits import (
    with_cells,
    with_missing_links,
    with_traffic,
    without_rows,
)
from railcap_gui.ui.panels.traffic.flows import FlowDialog
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import TextField
from railcap_gui.ui.widgets.plain import attempt, button, label, sentence
from railcap_gui.ui.widgets.result import ResultView
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.ui.widgets.sheet import Cell, Sheet
from railcap_gui.wording import counted

_HEADINGS = (*HEADINGS, "On this layout")
_EMPTY = "No traffic yet. Click a flow on the drawing, paste cells from a spreadsheet, or import."


class TrafficPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._key = ""
        self.sheet = Sheet(self._choices)
        self.sheet.edited.connect(lambda row, column, text: self._type({(row, column): text}))
        self.sheet.delete_pressed.connect(self._delete)
        self.sheet.copy_pressed.connect(self._copy)
        self.sheet.paste_pressed.connect(lambda: attempt(self, self._paste_at_cursor))
        self.sheet.selectionModel().currentRowChanged.connect(self._choose)
        self.sheet.clicked.connect(self._choose)
        self.summary, self.run_summary = label(wrap=True), label(wrap=True)
        self.flow = FlowDialog(self, session)
        self.flow.added.connect(self.sheet.start_row)
        actions: list[tuple[str, Callable[[], object], str]] = [
            ("Click a flow", self.flow.pick, "Click where trains start, then where they end"),
            ("Add row", lambda: self._add("New flow"), "An empty row, to type into"),
            ("Remove", self._remove, "The selected rows"),
            (
                "Paste",
                lambda: exchange.paste(self, session, None),
                "Rows copied from a spreadsheet",
            ),
            ("Import…", lambda: exchange.import_file(self, session), "From CSV, XLSX, XLS or ODS"),
            ("Export…", lambda: exchange.export_file(self, session), "As CSV or XLSX"),
        ]
        self.buttons = {text: self._button(text, work, hint) for text, work, hint in actions}

        hint = "Each train that ends on a track goes on as the next that starts there"
        self.buttons["Link"] = self._button("Link", self._link, hint)
        self.period = SettingsForm(session, TrafficSettings)

        self.view = ResultView(session)
        self.view.figures.hide()
        self.classes = ClassesPage(session)
        self.timing = SettingsForm(session, TimingSettings)
        self.timing.form.setContentsMargins(6, 6, 6, 6)
        self.view.add_tab(self.classes, "Train classes")
        self.view.add_tab(scrolling(self.timing), "Settings")

        left, right, strip = QWidget(), QWidget(), QHBoxLayout()
        for made in self.buttons.values():
            strip.addWidget(made)
        strip.addStretch(1)
        strip.addWidget(self.period)
        columns = QVBoxLayout(left), QVBoxLayout(right)
        columns[0].addLayout(strip)
        for column, main, line in zip(
            columns, (self.sheet, self.view), (self.summary, self.run_summary), strict=True
        ):
            column.setContentsMargins(4, 4, 2, 2)
            column.setSpacing(3)
            column.addWidget(main, 1)
            column.addWidget(line)
        splitter = QSplitter()
        splitter.addWidget(left)
        splitter.addWidget(right)
        splitter.setSizes([820, 540])
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(splitter)
        session.key_selected.connect(self._follow)
        session.display.theme_changed.connect(self._refresh_if_shown)

    def _button(self, text: str, work: Callable[[], object], hint: str) -> QPushButton:
        return button(text, lambda: attempt(self, work), hint)

    def refresh(self) -> None:
        inputs, theme = self.session.inputs, self.session.display.theme
        rows, moved = inputs.traffic, inputs.movements
        ways = {m.index: ", ".join(stage.name for stage in m.stages) for m in moved.carried}
        reasons = {m.index: f"Not carried: {m.reason}" for m in moved.not_carried}
        texts = cache(lambda row: shown_cells(rows[row]))
        carried = {movement.index: movement for movement in moved.carried}
        blanks = cache(lambda row: implied(inputs, row, carried.get(row)))

        def cell(row: int, column: int) -> Cell:
            colour = theme.tones["bad"] if row in reasons else ""
            if column == len(KEYS):
                return Cell(reasons.get(row) or ways[row], False, colour or theme.faint)
            text = texts(row)[column]
            text = cells.name(text) if text.startswith("'") else text
            hint = reasons.get(row) or HINTS[column]
            return Cell(text, True, colour, hint, implied=blanks(row).get(KEYS[column], ""))

        self.sheet.show_cells(_HEADINGS, len(rows), cell)
        self.sheet.setColumnWidth(len(KEYS), 420)
        timetable = inputs.timetable
        trains, period = counted(sum(timetable.counts), "train"), f"{timetable.period_s / 60:g}"
        lines = [f"{trains} in {counted(len(rows), 'row')}, over {period} min."]
        if isinstance(field := self.period.fields["period_min"], TextField):
            field.setPlaceholderText(period)
            field.setFixedWidth(60)
        unlinked = len(missing_links(timetable))
        self.buttons["Link"].setText(f"Link {counted(unlinked, 'turnround')}")
        self.buttons["Link"].setVisible(bool(unlinked))
        if reasons:
            lost = counted(len(reasons), "row")
            lines.append(f"This layout cannot carry {lost}, shown in red: see “Not carried”.")
        self.summary.setText(
            " ".join([*lines, *moved.notes[:1], *timetable.notes]) if rows else _EMPTY
        )
        for text in ("Remove", "Export…"):
            self.buttons[text].setEnabled(bool(rows))
        self.classes.refresh()
        self._follow(self.session.key)

    def _choices(self, column: int) -> Sequence[str]:
        if KEYS[column] in ("electric", "stops"):
            return "", "yes", "no"
        if KEYS[column] == "times_at":
            return "", "station", "ends"
        if KEYS[column] == "next":
            return "", *self.session.inputs.timetable.row_names
        names = exchange.known_names(self.session).get(KEYS[column])
        return ["", *sorted(names, key=natural_key)] if names else ()

    def _choose(self) -> None:
        row, rows = self.sheet.currentIndex().row(), self.session.study.traffic
        if 0 <= row < len(rows):
            self.session.select_key(rows[row].name)

    def _follow(self, key: str) -> None:
        """Turns to the train that is selected, here or elsewhere, and shows its run."""
        if not (self.isVisible() and self.session.ready):
            return
        names = [row.name for row in self.session.study.traffic]
        row = self.sheet.currentIndex().row()
        if key in names and names[row : row + 1] != [key]:
            self.sheet.go_to(names.index(key))
            if self.sheet.currentIndex().row() != row:
                return  # Moving there has selected it again.
        if not key and row >= 0 and self._key:
            self.sheet.selectionModel().clear()
            row = -1
        self._key = key
        result, text = Result(""), "Select a row to see its path, speed and blocking times."
        if 0 <= row < len(names):
            try:
                result = speed_profile(self.session.inputs, row)
                figures = ", ".join(f"{f.label.lower()} {f.text}" for f in result.figures)
                text = " ".join([f"{names[row]}: {figures}.", *result.warnings])
            except InputError as error:
                text = f"{error}."
        # The table's own column for the reasons is out of sight on a small screen.
        lost = [(names[m.index], m.reason) for m in self.session.inputs.movements.not_carried]
        self.view.show_result(replace(result, not_carried=lost))
        self.run_summary.setText(text)
        self.session.display.highlight(next(iter(result.overlays), None))

    def _type(self, typed: dict[tuple[int, int], str]) -> None:
        try:
            self.session.edit("Edit traffic", with_cells(self.session.study, typed))
        except InputError as error:
            self.session.say(f"The traffic was not changed. {sentence(str(error))}")

    def _add(self, name: str) -> None:
        study = self.session.study
        name = unique(name, {row.name for row in study.traffic})
        row = TrafficRow(name)
        self.session.edit("Add flow", with_traffic(study, [*study.traffic, row]))
        self.sheet.start_row(len(study.traffic))

    def _remove(self) -> None:
        study, chosen = self.session.study, set(self.sheet.selected_rows())
        self.session.edit(f"Remove {counted(len(chosen), 'row')}", without_rows(study, chosen))
        if not chosen:
            self.session.say("Select the rows to remove first.")

    def _link(self) -> None:
        timetable = self.session.inputs.timetable
        self.session.edit("Link trains", with_missing_links(self.session.study, timetable))
        self.session.say(f"Linked {counted(len(missing_links(timetable)), 'row')}: see “Next”.")

    def _whole_rows(self) -> bool:
        return len(self.sheet.selected_cells()) == len(_HEADINGS) * len(self.sheet.selected_rows())

    def _delete(self) -> None:
        if self._whole_rows():
            self._remove()
        else:
            self._type({at: "" for at in self.sheet.selected_cells() if at[1] < len(KEYS)})

    def _copy(self) -> None:
        """Whole rows go with their headings, so that they can be pasted anywhere."""
        rows, chosen = self.session.study.traffic, self.sheet.selected_rows()
        text = traffic_text((rows[row] for row in chosen), "\t")
        if not self._whole_rows():
            columns = sorted({c for _, c in self.sheet.selected_cells() if c < len(KEYS)})
            lines = ("\t".join(shown_cells(rows[row])[c] for c in columns) for row in chosen)
            text = "\n".join(lines)
        QGuiApplication.clipboard().setText(text)

    def _paste_at_cursor(self) -> None:
        exchange.paste(self, self.session, min(self.sheet.selected_cells(), default=None))
