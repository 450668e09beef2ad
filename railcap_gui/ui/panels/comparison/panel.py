"""All alternatives in one table, with their capacity against their cost."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QProgressBar,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Chart, Result
from railcap_gui.design.comparison import summary
from railcap_gui.design.comparison.cost import CostSettings
from railcap_gui.design.comparison.entries import VERDICT_KEYS
from railcap_gui.design.comparison.table import Comparison, compare
from railcap_gui.design.comparison.verdict import conclusion, reasons
from railcap_gui.study.alternatives import baseline_position
from railcap_gui.ui.panel import Panel, scrolling
from railcap_gui.ui.panels.comparison.grid import Grid
from railcap_gui.ui.run_queue import RunQueue
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.figures import Figures
from railcap_gui.ui.widgets.plain import button, label, tooltip
from railcap_gui.ui.widgets.result import not_carried_table
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.ui.widgets.table import TableView
from railcap_gui.wording import counted

if TYPE_CHECKING:
    from railcap_gui.ui.widgets.chart import ChartView

_NO_CHART = "Capacity against cost appears here once the capacities are known."
_ALONE = "Duplicate this alternative, change the copy, and compare them here."


class ComparisonPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.queue = RunQueue.of(session)
        self.comparison: Comparison | None = None
        self.chart_view: ChartView | None = None
        self._chart: Chart | None = None
        self.run_button = button("Run everything", self.queue.run_all)
        self.cancel_button = button("Cancel", self.queue.cancel)
        self.progress = QProgressBar(maximum=100)
        self.every_figure = QCheckBox("All figures")
        self.every_figure.clicked.connect(self.refresh)
        self.verdict = label(wrap=True, bold=True)
        self.reasons = label(wrap=True)
        self.reasons.setMargin(8)
        self.reasons.setAlignment(Qt.AlignmentFlag.AlignTop)
        for text in (self.verdict, self.reasons):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.grid = Grid()
        self.grid.cellClicked.connect(lambda _, column: self._turn_to(column))
        self.grid.horizontalHeader().sectionClicked.connect(self._turn_to)
        self.remarks = Figures()
        self.lost = TableView()
        self.prices = SettingsForm(session, CostSettings)
        self.prices.form.setContentsMargins(6, 6, 6, 6)
        self._no_chart = label(_NO_CHART, wrap=True)
        self._no_chart.setMargin(16)
        self._chart_frame = QVBoxLayout(chart_page := QWidget())
        self._chart_frame.setContentsMargins(0, 0, 0, 0)
        self._chart_frame.addWidget(self._no_chart)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(scrolling(self.reasons), "Verdict")
        self.tabs.addTab(chart_page, "Chart")
        self.tabs.addTab(self.remarks, "Notes")
        self.tabs.addTab(scrolling(self.prices), "Unit prices")
        self.tabs.addTab(self.lost, "Not carried")
        self._arrange()
        self.queue.changed.connect(self._refresh_if_shown)
        self.queue.progressed.connect(self._show_progress)
        session.display.theme_changed.connect(self._recolour)
        self._show_progress()

    def _arrange(self) -> None:
        strip = QHBoxLayout()
        strip.setContentsMargins(6, 2, 6, 0)
        strip.addWidget(self.verdict, 3)
        strip.addWidget(self.run_button)
        strip.addWidget(self.cancel_button)
        strip.addWidget(self.progress, 1)
        strip.addWidget(self.every_figure)
        column = QVBoxLayout(left := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(strip)
        column.addWidget(self.grid, 1)
        splitter = QSplitter()
        splitter.addWidget(left)
        splitter.addWidget(self.tabs)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([900, 460])
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(splitter)

    def refresh(self) -> None:
        session, study = self.session, self.session.study
        entries = [self.queue.entry(alternative) for alternative in study.alternatives]
        theme = session.display.theme
        self.comparison = comparison = compare(entries, study.settings, baseline_position(study))
        rows = [row for row in comparison.rows if row.main or self.every_figure.isChecked()]
        in_view = [a.id for a in study.alternatives].index(session.alternative.id)
        self.grid.show_comparison(comparison, rows, in_view, theme)
        known = (
            key in e.outcomes and key not in e.outdated for e in entries for key in VERDICT_KEYS
        )
        final = (self.queue.level and all(known)) or not study.traffic
        self.verdict.setText(conclusion(comparison) if final else "Working out the verdict…")
        self.verdict.setEnabled(final)
        why = reasons(comparison) if final else []
        self.reasons.setText("\n\n".join(why) if len(entries) > 1 else _ALONE)
        warnings, notes = summary.warnings(comparison), summary.notes(comparison)
        remarks = Result("", warnings=warnings, notes=notes)
        if remarks != self.remarks.result:
            self.remarks.show_result(remarks, theme)
        self.tabs.setTabText(2, f"Notes (⚠ {len(warnings)})" if warnings else "Notes")
        lost = summary.not_carried(comparison)
        self.lost.show_table(not_carried_table(Result("", not_carried=lost)))
        self.tabs.setTabVisible(4, bool(lost))
        self._show_chart(summary.capacity_against_cost(comparison))
        missing = sum(
            key not in entry.outcomes or key in entry.outdated
            for entry in entries
            for key in analyses()
        )
        self.run_button.setEnabled(bool(missing))
        lacking = f"{counted(missing, 'result is', 'results are')} missing or outdated."
        self.run_button.setToolTip(tooltip(lacking if missing else "Everything has been run"))
        self._show_progress()

    def _recolour(self) -> None:
        self._chart = None
        self.remarks.show_result(self.remarks.result, self.session.display.theme)
        self._refresh_if_shown()

    def _show_chart(self, chart: Chart | None) -> None:
        if chart and self.chart_view is None:
            from railcap_gui.ui.widgets.chart import ChartView

            self.chart_view = ChartView()
            self.chart_view.chosen.connect(self._turn_to_named)
            self._chart_frame.addWidget(self.chart_view)
        self._no_chart.setVisible(chart is None)
        if self.chart_view:
            self.chart_view.setVisible(chart is not None)
            if chart and chart != self._chart:
                self.chart_view.show_chart(chart, self.session.display.theme)
            self.chart_view.show_key(self.session.alternative.name)
        self._chart = chart

    def _show_progress(self) -> None:
        running = self.queue.running
        fraction, text = self.queue.progress()
        self.progress.setValue(round(100 * fraction))
        self.progress.setFormat(text.replace("%", "％"))
        for widget in (self.progress, self.cancel_button):
            widget.setVisible(running)
        # The main figures are worked out unasked.
        self.run_button.setVisible(not running and self.every_figure.isChecked())

    def _turn_to(self, position: int) -> None:
        self.session.show_alternative(self.session.study.alternatives[position].id)

    def _turn_to_named(self, name: str) -> None:
        if name:
            self.session.show_alternative(self.session.study.named(name).id)
