"""The route list beside the locking table, with variants, bans and promotions."""

from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.analyses.locking import overlays, summary
from railcap_gui.analyses.result import Overlay
from railcap_gui.layout.edits import with_rule
from railcap_gui.layout.model import RouteRule
from railcap_gui.tracknet.routes import Route
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import button, label, menu_text
from railcap_gui.ui.widgets.table import TableView

if TYPE_CHECKING:
    from railcap_gui.ui.widgets.chart import MatrixView

_VARIANTS_AT_ONCE = 20


class RoutesPage(QSplitter):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.among: list[int] = []
        self.list = TableView()
        self.list.pointed.connect(lambda row: session.display.hover(self._lit(row)))
        self.list.chosen.connect(self._choose_route)
        self.filter = QLineEdit(placeholderText="Find a route", clearButtonEnabled=True)
        self.filter.textChanged.connect(self.list.show_only)
        self.variants, self.banned = QPushButton("Variants"), QPushButton()
        self.variants.setToolTip("Other paths between the route's ends; choose one to promote it")
        self.ban = button("Ban", self._ban, "Take the selected route out of use")
        for owner, fill in ((self.variants, self._list_variants), (self.banned, self._list_banned)):
            menu = QMenu(owner)
            menu.aboutToShow.connect(partial(fill, menu))
            menu.aboutToHide.connect(lambda: session.display.hover(None))
            owner.setMenu(menu)
        strip, side = QHBoxLayout(), QWidget()
        for widget in (self.filter, self.variants, self.ban, self.banned):
            strip.addWidget(widget)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 3, 0, 0)
        column.setSpacing(3)
        column.addLayout(strip)
        column.addWidget(self.list)

        self.matrix: MatrixView | None = None
        self.too_many = label(wrap=True)
        self.too_many.setAlignment(Qt.AlignmentFlag.AlignCenter)
        picture = QWidget()
        self._picture = QVBoxLayout(picture)
        self._picture.setContentsMargins(0, 0, 0, 0)
        self._picture.addWidget(self.too_many)
        self.addWidget(side)
        self.addWidget(picture)
        self.setStretchFactor(1, 1)
        self.setSizes([480, 560])

    def refresh(self) -> None:
        derived = self.session.derived
        self.among = derived.routes_in(summary.chosen_area(self.session.inputs))
        self.list.show_table(summary.routes_table(derived, self.among, on_demand=True))
        self.banned.setText(f"Banned ({len(derived.route_set.banned)})")
        self.banned.setVisible(bool(derived.route_set.banned))
        self._enable_buttons()
        if self.matrix is None:
            # pyqtgraph takes a moment to load, and the drawing should not wait for it.
            QTimer.singleShot(50, self, self._show_matrix)
        else:
            self._show_matrix()

    def _show_matrix(self) -> None:
        session = self.session
        if self.matrix is None:
            from railcap_gui.ui.widgets.chart import MatrixView

            self.matrix = MatrixView()
            self.matrix.pointed.connect(lambda *cell: session.display.hover(self._lit(*cell)))
            self.matrix.chosen.connect(self._choose_cell)
            self._picture.addWidget(self.matrix)
        fits = len(self.among) <= summary.LARGEST_PICTURE_ROUTES
        self.matrix.setVisible(fits)
        self.too_many.setVisible(not fits)
        if not fits:
            self.too_many.setText(
                f"{len(self.among):,} routes are too many for one table. Choose a switch area."
            )
        elif session.ready:
            matrix = summary.locking_matrix(session.derived, self.among)
            self.matrix.show_matrix(matrix, session.display.theme)

    def _lit(self, row: int, column: int = -1) -> Overlay | None:
        if row < 0 or not self.session.ready:
            return None
        if column in (row, -1):
            return overlays.route_and_locked(self.session.derived, self.among[row], self.among)
        return overlays.route_pair(self.session.derived, self.among[row], self.among[column])

    def _choose_route(self, row: int) -> None:
        self._choose_cell(row, -1)

    def _choose_cell(self, row: int, column: int) -> None:
        self.session.display.highlight(self._lit(row, column))
        self.list.show_row(row)
        self._enable_buttons()
        if self.matrix:
            self.matrix.mark(row, column)

    def _enable_buttons(self) -> None:
        for widget in (self.variants, self.ban):
            widget.setEnabled(self.list.current_row >= 0)

    def _route(self) -> Route:
        return self.session.derived.routes[self.among[self.list.current_row]]

    def _rule(self, name: str, rule: RouteRule) -> None:
        self.session.edit_layout(name, with_rule(self.session.layout, rule))

    def _ban(self) -> None:
        route = self._route()
        self._rule(f"Ban route {route.name}", RouteRule(route.start, route.end, banned=True))

    def _entry(self, menu: QMenu, text: str, route: Route, name: str, rule: RouteRule) -> None:
        action = menu.addAction(menu_text(text))
        lit = partial(overlays.route_alone, self.session.derived, route, text)
        action.hovered.connect(lambda: self.session.display.hover(lit()))
        action.triggered.connect(lambda: self._rule(name, rule))

    def _list_banned(self, menu: QMenu) -> None:
        menu.clear()
        for route in self.session.derived.route_set.banned:
            text = f"Allow route {route.name}"
            self._entry(menu, text, route, text, RouteRule(route.start, route.end))

    def _list_variants(self, menu: QMenu, first: int = 0) -> None:
        menu.clear()
        routes, main = self.session.derived.route_set, self._route()
        found = list(islice(routes.variants(main), first, first + _VARIANTS_AT_ONCE + 1))
        for number, route in enumerate(found[:_VARIANTS_AT_ONCE], first + 1):
            in_use = route.steps == main.steps
            text = f"{number}: {route.length_m:,.0f} m, branch legs: {route.branches}"
            text += " (the main route)" if in_use else ""
            rule = RouteRule(main.start, main.end, turns=routes.turns(route))
            self._entry(menu, text, route, f"Promote a variant of {main.name}", rule)
            menu.actions()[-1].setCheckable(True)
            menu.actions()[-1].setChecked(in_use)
            if in_use:
                menu.actions()[-1].triggered.disconnect()
        if len(found) > _VARIANTS_AT_ONCE:
            more = menu.addMenu("More")
            more.aboutToShow.connect(partial(self._list_variants, more, first + _VARIANTS_AT_ONCE))
        if main.promoted and not first:
            menu.addSeparator()
            plain = RouteRule(main.start, main.end)
            menu.addAction("Undo the promotion", lambda: self._rule(f"Reset {main.name}", plain))
