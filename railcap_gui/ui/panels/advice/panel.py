"""Advice: pointing at a row shows it on the drawing, and a click makes it an alternative."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QSizePolicy, QVBoxLayout

from railcap_gui.analyses.result import Column, Result, Table
from railcap_gui.design.advice import ADVICE
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.proposals import (
    OVERLAYS,
    ROUTE_CHOICE,
    SUGGESTIONS,
    WORTH,
    Proposal,
)
from railcap_gui.study import alternatives
from railcap_gui.ui.panel import AnalysisPanel
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import button, label
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.ui.widgets.table import TableView

MAKE_COLUMN = 0
_TRY_HINT = "Makes this a new alternative. Double-click the rest of a row to go to its place."
_WORDING = {"straight": "is passed straight", "blocked": "blocks all ways"}


def _with_links(table: Table) -> Table:
    hints = {(row, column + 1): hint for (row, column), hint in table.hints.items()}
    hints |= {(row, MAKE_COLUMN): _TRY_HINT for row in range(len(table.rows))}
    rows = [("+ Try", *row) for row in table.rows]
    return replace(table, columns=[Column(""), *table.columns], rows=rows, hints=hints)


class AdvicePanel(AnalysisPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ADVICE)
        self._shown: tuple[Result, Result] | None = None
        self.form = SettingsForm(session, AdviceSettings, wording=_WORDING)
        self.routes_text = label(wrap=True)
        self.routes_button = button(
            "Try this choice of routes",
            partial(self.make, ROUTE_CHOICE),
            "Makes a new alternative in which these variants are the main routes",
        )
        for widget in (self.form, self.routes_text, self.routes_button):
            self.controls.addWidget(widget)
        # The tables are wide, so the figures give up their column and stand under the settings.
        figures = self.view.figures
        figures.setMinimumHeight(60)
        figures.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        figures.hide()
        self.controls.addWidget(figures, 1)
        if isinstance(column := self.controls.parent(), QVBoxLayout):
            column.setStretchFactor(self.controls, 1000)
        self.controls.addStretch()
        self.pages.currentChanged.connect(
            lambda: figures.setVisible(self.pages.currentWidget() is self.view)
        )
        self.view.view_made.connect(self._connect)
        self.view.tabs.currentChanged.connect(self._paint_table)
        self.update_controls()

    def _proposals(self) -> dict[str, Proposal]:
        return self.result.extra if self.result else {}

    def update_controls(self) -> None:
        self.routes_text.hide()
        self.routes_button.hide()

    def _show(self, result: Result) -> None:
        if self._shown is None or self._shown[0] is not result:
            self.session.display.hover(None)  # The row under the pointer may be another now.
            tables = [_with_links(t) if t.title == SUGGESTIONS else t for t in result.tables]
            self._shown = result, replace(result, tables=tables)
        super()._show(self._shown[1])

    def result_shown(self, result: Result) -> None:
        routes = self._proposals().get(ROUTE_CHOICE)
        self.routes_text.setText(routes.note if routes else "")
        for widget in (self.routes_text, self.routes_button):
            widget.setVisible(routes is not None)

    def _paint_table(self, position: int) -> None:
        """The drawing turns to the overlay that belongs to the table, if it shows one of ours."""
        display = self.session.display
        title = OVERLAYS.get(self.view.tabs.tabText(position), WORTH)
        if title in display.offers and display.chosen in display.offers:
            display.choose(title)

    def _connect(self, title: str, view: object) -> None:
        if isinstance(view, TableView):
            view.pointed.connect(partial(self._point, view))
            view.doubleClicked.connect(lambda index: self._go_to(view, view.row_of(index)))
            if title == SUGGESTIONS:
                view.cell_chosen.connect(partial(self._click, view))

    def _point(self, view: TableView, row: int) -> None:
        shown = (
            self.result.highlights.get(view.table.keys[row]) if self.result and row >= 0 else None
        )
        self.session.display.hover(shown)

    def _go_to(self, view: TableView, row: int) -> None:
        shown = self.result.highlights.get(view.table.keys[row]) if self.result else None
        if shown:
            places = [marker.at for marker in shown.markers]
            self.session.display.focus(places or shown.strokes[-1].points)

    def _click(self, view: TableView, row: int, column: int) -> None:
        if column == MAKE_COLUMN:
            self.make(view.table.keys[row])

    def make(self, key: str) -> None:
        session = self.session
        if found := self._proposals().get(key):
            study, number = alternatives.branched(
                session.study, session.alternative, found.name, found.layout, found.note
            )
            session.edit("Make an alternative from advice", study, show=number)
            session.say(f"Made the alternative {session.alternative.name}.")
