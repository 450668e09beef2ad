"""The margins of one switch area or station track, with the stairways of the chosen cell."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QHBoxLayout,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.analyses.margins import MARGINS
from railcap_gui.analyses.margins.pairs import PlaceMargins
from railcap_gui.analyses.margins.summary import NOTE, matrix
from railcap_gui.analyses.result import Axis, Chart, Column, Result, Table
from railcap_gui.files.table_text import delimited
from railcap_gui.ui.features.exporting import decimal_mark
from railcap_gui.ui.result_store import Question
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import button, label, sentence
from railcap_gui.ui.widgets.sheet import Cell, Sheet
from railcap_gui.wording import counted


class MarginsDialog(QDialog):
    """It follows the study while it is open."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        from railcap_gui.ui.widgets.chart import ChartView

        super().__init__(parent)
        self.setWindowTitle("Margins")
        self.session = session
        self.places: list[PlaceMargins] = []
        self.place, self.unit = Choice(), Choice()
        self.place.setMinimumContentsLength(28)
        self.unit.setMinimumContentsLength(24)
        self.unit.addItems(["Rounded up to half minutes", "Exact, in seconds"])
        self.sheet, self.chart = Sheet(), ChartView()
        self.caption, self.status = label(wrap=True, bold=True), label(wrap=True)
        self.copy_button = button("Copy the table", self._copy, "To paste into a spreadsheet")
        top, splitter, frame = QHBoxLayout(), QSplitter(Qt.Orientation.Vertical), QVBoxLayout(self)
        for widget in (self.place, self.unit, label("Rows go first, and columns follow.")):
            top.addWidget(widget)
        top.addStretch(1)
        for made in (self.copy_button, button("Close", self.close)):
            made.setAutoDefault(False)
            top.addWidget(made)
        splitter.addWidget(self.sheet)
        splitter.addWidget(self.chart)
        splitter.setSizes([300, 280])
        frame.addLayout(top)
        frame.addWidget(splitter, 1)
        frame.addWidget(self.caption)
        frame.addWidget(self.status)
        self.resize(1100, min(760, self.screen().availableSize().height() - 70))
        self.place.activated.connect(self._show_place)
        self.unit.activated.connect(self._show_place)
        self.sheet.selectionModel().currentChanged.connect(self._show_cell)
        self.sheet.copy_pressed.connect(self._copy)
        session.changed.connect(self._refresh)
        session.results.answered.connect(self._answered)
        session.display.theme_changed.connect(self._show_cell)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.session.results.withdraw(self)

    def _answered(self, question: Question) -> None:
        if question.analysis is MARGINS:
            self._refresh()

    def _refresh(self) -> None:
        if not (self.isVisible() and self.session.ready):
            return
        question = Question(MARGINS, self.session.inputs)
        outcome = self.session.results.outcome(question)
        for widget in (self.sheet, self.chart, self.caption, self.copy_button):
            widget.setEnabled(isinstance(outcome, Result))
        if outcome is None:
            self.session.results.ask(question, self)
            self.status.setText("Working…")
            return
        chosen = self.place.currentText()
        self.places = outcome.extra if isinstance(outcome, Result) else []
        self.place.clear()
        self.place.addItems([place.name for place in self.places])
        self.place.setCurrentIndex(max(0, self.place.findText(chosen)))
        if isinstance(outcome, Result):
            lost = len(outcome.not_carried)
            missing = f" This layout cannot carry {counted(lost, 'row')} of the traffic."
            self.status.setText(NOTE + missing * bool(lost))
        else:
            self.status.setText(sentence(outcome))
        self._show_place()

    def _table(self) -> Table:
        if not self.places:
            return Table("", [Column("")], [])
        return matrix(self.places[self.place.currentIndex()], bool(self.unit.currentIndex()))

    def _show_place(self) -> None:
        if not self.places:
            self.sheet.show_cells((), 0, lambda row, column: Cell(""))
            self._show_cell()
            return
        place, table = self.places[self.place.currentIndex()], self._table()

        def cell(row: int, column: int) -> Cell:
            margin = place.cells.get((row, column))
            text = table.columns[column + 1].text(table.rows[row][column + 1])
            faint = self.session.display.theme.faint if margin and margin.time_s is None else ""
            return Cell(
                text, False, faint, place.text(margin) if margin else "They do not conflict"
            )

        headings = ["\n".join(move.words) for move in place.seconds]
        self.sheet.show_cells(headings, [move.name for move in place.firsts], cell)
        timed = [at for at, margin in place.cells.items() if margin.time_s is not None]
        if timed and not self.sheet.currentIndex().isValid():
            self.sheet.go_to(*timed[0])
        self._show_cell()

    def _show_cell(self) -> None:
        index, chart, text = self.sheet.currentIndex(), Chart("", Axis(), Axis()), ""
        if self.places and index.isValid():
            place, text = self.places[self.place.currentIndex()], "These two moves do not conflict."
            if margin := place.cells.get((index.row(), index.column())):
                text = place.text(margin)
                chart = chart if margin.time_s is None else place.stairways(margin)
        self.chart.show_chart(chart, self.session.display.theme)
        self.chart.show_all()
        self.caption.setText(text)

    def _copy(self) -> None:
        QApplication.clipboard().setText(delimited(self._table(), "\t", decimal_mark()))
        self.session.say("Copied the margins.")
