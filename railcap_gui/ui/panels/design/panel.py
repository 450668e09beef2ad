"""Designs and advice: pointing at one draws it, and a click makes it an alternative."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox

from railcap_gui.analyses.result import Column, Overlay, Result, Table
from railcap_gui.design.advice import ADVICE
from railcap_gui.design.advice.settings import AdviceSettings
from railcap_gui.design.changes.overlays import limits_overlay
from railcap_gui.design.comparison.cost import CostSettings
from railcap_gui.design.proposals import OVERLAYS, ROUTE_CHOICE, Proposal
from railcap_gui.design.search import DESIGN
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.design.target import TargetSettings
from railcap_gui.study import alternatives
from railcap_gui.ui.display import Offer
from railcap_gui.ui.panel import ModePanel
from railcap_gui.ui.panels.design.limits import LimitsForm
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.chart import ChartView
from railcap_gui.ui.widgets.plain import button, label
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.ui.widgets.table import TableView

MODES = {"What to build": DESIGN, "What each part is worth": ADVICE}
MAKE_COLUMN = 0
_TRY = "+ Try"
_TRY_HINT = "Makes this a new alternative. Double-click the rest of a row to go to its place."
_WORDING = {
    "none": "None: show what money buys",
    "utilisation": "The traffic as entered",
    "growth": "More capacity",
    "trains_per_hour": "A number of trains",
    "straight": "is passed straight",
    "blocked": "blocks all paths",
}


def _with_links(table: Table, proposals: Mapping[str, Proposal]) -> Table:
    if table.detail or proposals.keys().isdisjoint(table.keys):
        return table
    links = [_TRY * (key in proposals) for key in table.keys]
    hints = {(row, column + 1): hint for (row, column), hint in table.hints.items()}
    hints |= {(row, MAKE_COLUMN): _TRY_HINT for row, link in enumerate(links) if link}
    rows = [(link, *row) for link, row in zip(links, table.rows, strict=True)]
    return replace(table, columns=[Column(""), *table.columns], rows=rows, hints=hints)


class DesignPanel(ModePanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, MODES)
        self._shown: tuple[Result, Result] | None = None
        self.aim = SettingsForm(session, DesignSettings, ["aim"], _WORDING)
        self.amounts = {
            "utilisation": SettingsForm(session, TargetSettings),
            "growth": SettingsForm(session, DesignSettings, ["growth_percent"]),
            "trains_per_hour": SettingsForm(session, DesignSettings, ["trains_per_hour"]),
        }
        self.limits = LimitsForm(session)
        self.switches = SettingsForm(session, AdviceSettings, ["switches"], _WORDING)
        self.routes_text = label(wrap=True)
        self.routes_button = button(
            "Try this choice of routes",
            partial(self.make, ROUTE_CHOICE),
            "Makes a new alternative in which these variants are the main routes",
        )
        self.more = QCheckBox("Show settings")
        self.more.toggled.connect(self.update_controls)
        self.shortlist = SettingsForm(session, AdviceSettings, ["shortlist", "time_limit_s"])
        self.time_limit = SettingsForm(session, DesignSettings, ["time_limit_s"])
        self.forms = [
            SettingsForm(session, AdviceSettings, ["widest_m"]),
            SettingsForm(session, CostSettings),
        ]
        for widget in (
            *(self.aim, *self.amounts.values(), self.limits),
            *(self.switches, self.routes_text, self.routes_button),
            *(self.more, self.shortlist, self.time_limit, *self.forms),
        ):
            self.controls.addWidget(widget)
        self.view.view_made.connect(self._equip)
        self.view.tabs.currentChanged.connect(self._paint_table)
        self.update_controls()

    @property
    def settings(self) -> DesignSettings:
        return self.session.study.settings.get(DesignSettings)

    def _proposals(self) -> Mapping[str, Proposal]:
        return self.result.extra if self.result else {}

    def update_controls(self) -> None:
        designs, more = self.analysis is DESIGN, self.more.isChecked()
        for widget in (self.aim, self.limits):
            widget.setVisible(designs)
        for aim, form in self.amounts.items():
            form.setVisible(designs and aim == self.settings.aim)
        self.switches.setVisible(not designs)
        self.shortlist.setVisible(more and not designs)
        self.time_limit.setVisible(more and designs)
        for form in self.forms:
            form.setVisible(more)
        self._offer_routes()

    def _offer_routes(self) -> None:
        routes = self._proposals().get(ROUTE_CHOICE)
        self.routes_text.setText(routes.note if routes else "")
        for widget in (self.routes_text, self.routes_button):
            widget.setVisible(routes is not None)

    def offer(self, overlays: Mapping[str, Offer], outdated: bool = False) -> None:
        """A new area or lock is shown at once, long before there are designs that keep to it."""
        if self.analysis is DESIGN and self.session.ready and (outdated or not overlays):
            settings = self.settings
            if limits := limits_overlay(self.session.derived, settings.keep_out, settings.locked):
                overlays, outdated = {limits.title: limits}, False
        super().offer(overlays, outdated)

    def _grey(self) -> None:
        self.offer({})
        super()._grey()
        self._offer_routes()

    def _show(self, result: Result) -> None:
        if self._shown is None or self._shown[0] is not result:
            tables = [_with_links(table, result.extra) for table in result.tables]
            self._shown = result, replace(result, tables=tables)
            # What is under the pointer may have gone, or be another now.
            hovered = self.session.display.shown
            if hovered not in result.highlights.values():
                self.session.display.hover(None)
        super()._show(self._shown[1])

    def result_shown(self, result: Result) -> None:
        self._offer_routes()

    def _paint_table(self, position: int) -> None:
        """The drawing turns to the overlay that belongs to the table, if it shows one of ours."""
        display = self.session.display
        title = OVERLAYS.get(self.view.tabs.tabText(position))
        if title in display.offers and display.chosen in display.offers:
            display.choose(title)

    def _equip(self, _: str, view: object) -> None:
        if isinstance(view, ChartView):
            view.pointed.connect(self._point)
            view.chosen.connect(self.make)
        elif isinstance(view, TableView):
            view.pointed.connect(lambda row: self._point(_key(view, row)))
            view.doubleClicked.connect(lambda index: self._go_to(_key(view, view.row_of(index))))
            view.cell_chosen.connect(partial(self._click, view))

    def _place(self, key: str) -> Overlay | None:
        return self.result.highlights.get(key) if self.result else None

    def _point(self, key: str) -> None:
        self.session.display.hover(self._place(key))

    def _go_to(self, key: str) -> None:
        if shown := self._place(key):
            places = [marker.at for marker in shown.markers]
            self.session.display.focus(places or shown.strokes[-1].points)

    def _click(self, view: TableView, row: int, column: int) -> None:
        if view.table.rows[row][column] == _TRY:
            self.make(_key(view, row))

    def make(self, key: str) -> None:
        session = self.session
        if not (found := self._proposals().get(key)):
            return
        if made := next((a for a in session.study.alternatives if a.layout == found.layout), None):
            session.show_alternative(made.id)
            session.say(f"That is the alternative {made.name} already.")
            return
        study, number = alternatives.branched(
            session.study, session.alternative, found.name, found.layout, found.note
        )
        session.edit("Make an alternative from a design", study, show=number)
        session.say(f"Made the alternative {session.alternative.name}.")


def _key(view: TableView, row: int) -> str:
    return view.table.keys[row] if row >= 0 and view.table.keys else ""
