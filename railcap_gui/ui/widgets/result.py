"""Any result: its figures on the left, and a tab for each chart and table."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from railcap_gui.analyses.result import Chart, Column, Matrix, Result, Table
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.figures import Figures
from railcap_gui.ui.widgets.plain import menu_text
from railcap_gui.ui.widgets.table import TableView

if TYPE_CHECKING:
    from railcap_gui.ui.widgets.chart import ChartView, MatrixView

Part = Chart | Matrix | Table
_NOT_CARRIED = "Not carried"


def not_carried_table(result: Result) -> Table:
    names = [name for name, _ in result.not_carried]
    return Table(_NOT_CARRIED, [Column("Train"), Column("Reason")], result.not_carried, names)


class _Page(QWidget):
    """Makes and fills its view only when it is looked at."""

    def __init__(self, part: Part) -> None:
        super().__init__()
        self.part = part
        self.filled = False
        self.view: TableView | ChartView | MatrixView | None = None
        self.frame = QVBoxLayout(self)
        self.frame.setContentsMargins(0, 0, 0, 0)


class ResultView(QSplitter):
    view_made = Signal(str, object)
    """A title, and the TableView, ChartView or MatrixView just made for it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._pages: dict[tuple[type, str], _Page] = {}
        self._wanted = ""
        self._outdated = False
        self.figures = Figures()
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.addWidget(self.figures)
        self.addWidget(self.tabs)
        self.setStretchFactor(1, 1)
        self.setSizes([320, 750])
        self.setChildrenCollapsible(False)
        self.tabs.currentChanged.connect(self._turned)
        session.key_selected.connect(self._show_key)
        session.display.theme_changed.connect(self._recolour)

    @property
    def result(self) -> Result:
        return self.figures.result

    def add_tab(self, widget: QWidget, title: str) -> None:
        """A tab of the panel's own, which stays whatever the result."""
        with QSignalBlocker(self.tabs):
            self.tabs.addTab(widget, title)

    def show_result(self, result: Result, outdated: bool = False) -> None:
        self._outdated = outdated
        same = result is self.result
        self.figures.show_result(result, self._session.display.theme, outdated)
        if not same:
            self._replace_pages(result)
        for page in self._pages.values():
            page.setEnabled(not outdated)
        self._fill()

    def _replace_pages(self, result: Result) -> None:
        parts: list[Part] = [*result.charts, *(t for t in result.tables if t.rows)]
        parts += [not_carried_table(result)] if result.not_carried else []
        old, self._pages = self._pages, {}
        with QSignalBlocker(self.tabs):
            for position, part in enumerate(parts):
                key = (type(part), part.title)
                key = (key[0], f"{part.title} {position}") if key in self._pages else key
                page = self._pages[key] = old.pop(key) if key in old else _Page(part)
                page.part, page.filled = part, False
                if self.tabs.indexOf(page) != position:
                    self.tabs.insertTab(position, page, menu_text(part.title))
            for page in old.values():
                self.tabs.removeTab(self.tabs.indexOf(page))
                page.deleteLater()
            titles = [self.tabs.tabText(i) for i in range(self.tabs.count())]
            self.tabs.setCurrentIndex(titles.index(self._wanted) if self._wanted in titles else 0)

    def open(self, title: str) -> QWidget:
        """Turns to the tab with this title, and returns its view."""
        titles = [self.tabs.tabText(i) for i in range(self.tabs.count())]
        self.tabs.setCurrentIndex(titles.index(menu_text(title)))
        page = self.tabs.currentWidget()
        return page.view if isinstance(page, _Page) and page.view else page

    def _turned(self, index: int) -> None:
        self._wanted = self.tabs.tabText(index)
        self._fill()

    def _fill(self) -> None:
        page, theme = self.tabs.currentWidget(), self._session.display.theme
        if not isinstance(page, _Page) or page.filled:
            return
        page.filled, part = True, page.part
        if page.view is None:
            page.view = self._make(part)
            page.frame.addWidget(page.view)
            self.view_made.emit(part.title, page.view)
        if isinstance(part, Table) and isinstance(page.view, TableView):
            page.view.show_table(part)
        elif not isinstance(page.view, TableView):
            from railcap_gui.ui.widgets.chart import ChartView

            if isinstance(page.view, ChartView) and isinstance(part, Chart):
                page.view.show_chart(part, theme)
            elif not isinstance(page.view, ChartView) and isinstance(part, Matrix):
                page.view.show_matrix(part, theme)
        self._show_key(self._session.key)

    def _make(self, part: Part) -> "TableView | ChartView | MatrixView":
        select = self._session.select_key
        if isinstance(part, Table):
            table = TableView()
            table.setWordWrap(part.title == _NOT_CARRIED)
            table.chosen.connect(lambda row: table.table.keys and select(table.table.keys[row]))
            return table
        from railcap_gui.ui.widgets.chart import ChartView, MatrixView

        if isinstance(part, Matrix):
            return MatrixView()
        chart = ChartView()
        chart.chosen.connect(select)
        return chart

    def _show_key(self, key: str) -> None:
        for page in self._pages.values():
            if page.filled and page.view and hasattr(page.view, "show_key"):
                page.view.show_key(key)

    def _recolour(self) -> None:
        for page in self._pages.values():
            page.filled = False
        self.show_result(self.result, self._outdated)
