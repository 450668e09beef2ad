"""The locking panel. It follows every edit at once; only the weighted rate waits for a plan."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from railcap_gui.analyses.locking import WEIGHTED, overlays, summary
from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.analyses.result import Overlay, Result, Table
from railcap_gui.analyses.strokes import area_highlight
from railcap_gui.errors import InputError
from railcap_gui.settings import InterlockingSettings
from railcap_gui.tracknet.areas import Area
from railcap_gui.tracknet.derived import Derived
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.ui.panel import Panel
from railcap_gui.ui.panels.locking.path import PathPage
from railcap_gui.ui.panels.locking.routes import RoutesPage
from railcap_gui.ui.result_store import Question
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.area import AreaChooser
from railcap_gui.ui.widgets.figures import Figures
from railcap_gui.ui.widgets.plain import label, sentence
from railcap_gui.ui.widgets.result import not_carried_table
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.ui.widgets.table import TableView

_PAUSE_MS = 600
_WAITING = "The weighted rate is for the straightest paths until the plan has been made."
_EMPTY = (
    "There are no routes yet. Draw track with the Line tool (L), join tracks with the Crossover "
    "tool (X), and place signals (S). Routes and their conflicts appear here as you draw."
)


def _density(derived: Derived, area: Area | None) -> Overlay:
    return derived.keep(("density", area), partial(overlays.conflict_density, derived, area))


def _prepare(inputs: Inputs) -> None:
    _ = inputs.derived.table.rows
    with suppress(InputError):
        _density(inputs.derived, summary.chosen_area(inputs))


class _ListPage(TableView):
    """A table whose rows light something on the drawing."""

    def __init__(
        self, session: Session, table: Callable[[], Table], lit: Callable[[int], Overlay | None]
    ) -> None:
        super().__init__()
        self._table = table
        self.pointed.connect(lambda row: session.display.hover(lit(row) if row >= 0 else None))
        self.chosen.connect(lambda row: session.display.highlight(lit(row)))

    def refresh(self) -> None:
        self.show_table(self._table())


class LockingPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.area = AreaChooser(session)
        self.area.chosen.connect(self._choose_area)
        self.figures = Figures()
        settings = SettingsForm(session, InterlockingSettings)
        settings.form.insertRow(0, "Area", self.area)
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(6, 6, 2, 2)
        column.addWidget(settings)
        column.addWidget(self.figures, 1)

        self.routes = RoutesPage(session)
        self.path = PathPage(session)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.routes, "Routes and locking table")
        self._add_lists()
        self.tabs.insertTab(self.tabs.count() - 1, self.path, "Quickest path")
        self.tabs.currentChanged.connect(self._refresh_page)
        self.message = label(wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(24)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.tabs)
        self.pages.addWidget(self.message)

        splitter = QSplitter()
        splitter.addWidget(side)
        splitter.addWidget(self.pages)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([280, 1000])
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(splitter)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._ask)
        session.results.answered.connect(self._answered)
        session.preparers.append(_prepare)
        session.edited.connect(self._grey_while_deriving)
        session.display.theme_changed.connect(self._refresh_if_shown)

    def _add_lists(self) -> None:
        s = self.session

        def arcs(row: int) -> Overlay:
            return overlays.arc_pair(s.derived, *s.derived.graph.conflict_list[row][:2])

        pages: list[tuple[str, Callable[[], Table], Callable[[int], Overlay | None]]] = [
            (
                "Switch areas",
                lambda: (
                    next(iter(self.figures.result.tables), None) or summary.areas_table(s.inputs)
                ),
                lambda row: area_highlight(s.derived, s.derived.areas[row]),
            ),
            (
                "Basic elements",
                lambda: summary.elements_table(s.derived),
                lambda row: overlays.element_highlight(s.derived, row),
            ),
            ("Tracknet conflict list", lambda: summary.arc_conflicts_table(s.derived), arcs),
            ("Not carried", lambda: not_carried_table(self.figures.result), lambda row: None),
        ]
        for title, table, lit in pages:
            self.tabs.addTab(_ListPage(s, table, lit), title)

    def refresh(self) -> None:
        session, theme = self.session, self.session.display.theme
        derived = session.derived
        self.area.show_area(session.study.settings.get(LockingSettings).area)
        self.tabs.setEnabled(True)
        try:
            area, result = summary.chosen_area(session.inputs), summary.headline(session.inputs)
        except InputError as error:
            self.figures.show_result(Result("Route locking"), theme)
            self.message.setText(f"{sentence(str(error))} Choose another area.")
            self.pages.setCurrentWidget(self.message)
            self.offer({})
            return
        self.figures.show_result(self._with_plan(result), theme)
        self.tabs.setTabVisible(self.tabs.count() - 1, bool(result.not_carried))
        self.message.setText(_EMPTY)
        empty = not derived.routes and not derived.route_set.banned
        self.pages.setCurrentWidget(self.message if empty else self.tabs)
        offers: dict[str, Callable[[], Overlay]] = {
            "Conflict density": partial(_density, derived, area),
            "Basic elements": partial(overlays.basic_elements, derived),
            "Primitives": partial(overlays.primitives, derived),
            "Directed tracknet": partial(overlays.directed_tracknet, derived),
        }
        self.offer(offers if session.layout.lines else {})
        self._refresh_page()

    def _with_plan(self, usual: Result) -> Result:
        """The weighted rate is that of the straightest paths until the plan has been made."""
        store, question = self.session.results, Question(WEIGHTED, self.session.inputs)
        outcome = store.outcome(question) if self.session.study.traffic else ""
        if outcome is not None:
            self._pause.stop()
            return outcome if isinstance(outcome, Result) else usual
        if not (work := store.work_for(self)) or work.question != question:
            store.withdraw(self)
            self._pause.start()
        return replace(usual, notes=[_WAITING])

    def _ask(self) -> None:
        if self.isVisible() and self.session.ready:
            self.session.results.ask(Question(WEIGHTED, self.session.inputs), self)

    def _answered(self, question: Question) -> None:
        if question.analysis is WEIGHTED:
            self._refresh_if_shown()

    def _refresh_page(self) -> None:
        page = self.tabs.currentWidget()
        shown = self.pages.currentWidget() is self.tabs and self.session.ready
        if shown and isinstance(page, RoutesPage | PathPage | _ListPage):
            page.refresh()

    def _grey_while_deriving(self) -> None:
        if not self.session.ready and self.isVisible():
            self.figures.show_result(self.figures.result, self.session.display.theme, True)
            self.tabs.setEnabled(False)
            self.message.setText("Finding routes…")
            self.offer({})

    def _choose_area(self, junctions: tuple[str, ...]) -> None:
        self.session.edit_settings(LockingSettings(junctions), "Choose area")
