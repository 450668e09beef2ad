"""The operating plan, its capacity, first come first served, and the headway of a terminus."""

from dataclasses import replace
from functools import partial

from msgspec.structs import replace as changed
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QMenu, QWidget

from railcap_gui.analyses.capacity import ANALYSIS as CAPACITY
from railcap_gui.analyses.line_chart import TIME_DISTANCE
from railcap_gui.analyses.plan import ANALYSIS as PLAN
from railcap_gui.analyses.plan_views import PlanView
from railcap_gui.analyses.result import Chart, Result
from railcap_gui.analyses.schedule import ANALYSIS as SCHEDULE
from railcap_gui.analyses.schedule.settings import ScheduleSettings
from railcap_gui.analyses.terminus import TERMINUS
from railcap_gui.analyses.train_charts import BLOCKING, OCCUPATION
from railcap_gui.operations.settings import PlanSettings
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.ui.panels.plan.terminus import TerminusForm
from railcap_gui.ui.panels.traffic.exchange import export_file
from railcap_gui.ui.playing import PlayingPanel
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.chart import ChartView
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import attempt, button, label, menu_text
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.ui.widgets.table import TableView

MODES = {
    "The traffic as entered": PLAN,
    "At capacity": CAPACITY,
    "First come, first served": SCHEDULE,
    "Terminus headway": TERMINUS,
}


class PlanPanel(PlayingPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, MODES, [OCCUPATION, TIME_DISTANCE, BLOCKING])
        self._view: PlanView | None = None
        self.line = Choice()
        self.line.setToolTip("The line along which the diagram of time and distance is drawn")
        self.line.activated.connect(self._show_line)
        self.export_button = button("Export…", self._export, "Save the plan as a traffic table")
        self.unpin_button = button("", self._unpin, "Let the plan choose for every train again")
        self.tip = label("Drag a train in the track occupation to pin it to a track.", wrap=True)
        self.tip.setEnabled(False)
        self.more = QCheckBox("Show settings")
        self.more.toggled.connect(self.update_controls)
        self.form = SettingsForm(session, PlanSettings)
        self.schedule = SettingsForm(session, ScheduleSettings)
        self.terminus = TerminusForm(session)
        self.timing = SettingsForm(session, TimingSettings)
        buttons = QHBoxLayout()
        buttons.addWidget(self.export_button)
        buttons.addWidget(self.unpin_button)
        self.controls.addWidget(self.line)
        self.controls.addLayout(buttons)
        for widget in (self.tip, self.terminus, self.more, self.form, self.schedule, self.timing):
            self.controls.addWidget(widget)
        self.view.view_made.connect(self._equip)
        session.opened.connect(self.line.clear)

    @property
    def settings(self) -> PlanSettings:
        return self.session.study.settings.get(PlanSettings)

    def update_controls(self) -> None:
        analysis, more, pins = self.analysis, self.more.isChecked(), len(self.settings.pins)
        self.line.setVisible(analysis is not TERMINUS)
        self.export_button.setVisible(analysis is PLAN)
        self.unpin_button.setVisible(analysis is PLAN and bool(pins))
        self.unpin_button.setText(f"Unpin all ({pins})")
        self.tip.setVisible(analysis is PLAN and not pins)
        self.form.setVisible(more and analysis in (PLAN, CAPACITY))
        self.schedule.setVisible(more and analysis is SCHEDULE)
        self.timing.setVisible(more)
        self.terminus.setVisible(analysis is TERMINUS)
        if analysis is TERMINUS:
            self.terminus.list_names()

    def result_shown(self, result: Result) -> None:
        if not isinstance(result.extra, PlanView):
            self.player.load(result.extra)
            return
        self._view, chosen = result.extra, self.line.currentText()
        self.player.load(self._view.playback)
        self.line.clear()
        self.line.addItems([f"Along {line.name}" for line in self._view.lines])
        if (index := self.line.findText(chosen)) > 0:
            self.line.setCurrentIndex(index)
            self._draw_along(index)

    def _show_line(self, index: int) -> None:
        if self.result:
            self._draw_along(index)
            self.view.open(TIME_DISTANCE)

    def _draw_along(self, index: int) -> None:
        assert self.result and self._view
        chart = self._view.chart(self.session.derived, self._view.lines[index])
        charts = [chart if old.title == chart.title else old for old in self.result.charts]
        self.view.show_result(replace(self.view.result, charts=charts))

    def _export(self) -> None:
        if self.result and (view := self._view):
            attempt(self, lambda: export_file(self, self.session, view.rows, "plan"))

    def _equip(self, title: str, view: QWidget) -> None:
        if title == OCCUPATION and isinstance(view, ChartView):
            view.draggable = True
            view.dropped.connect(self._drop)
        elif isinstance(view, TableView):
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            view.customContextMenuRequested.connect(lambda at: self._offer_menu(view, at))

    def _drop(self, train: str, y: float) -> None:
        if self.analysis is not PLAN:
            self.session.say(f"Trains are pinned under “{next(iter(MODES))}”.")
            return
        chart = next(c for c in self.view.result.charts if c.title == OCCUPATION)
        assert isinstance(chart, Chart)
        self._pin(train, dict(chart.y.ticks).get(round(y)))

    def _offer_menu(self, view: TableView, at: QPoint) -> None:
        index = view.indexAt(at)
        if self.analysis is not PLAN or not (self._view and index.isValid() and view.table.keys):
            return
        train = view.table.keys[view.row_of(index)]
        menu = QMenu(view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Give it priority", lambda: self._pin(train, ""))
        for track in self._view.tracks.get(train, ()):
            menu.addAction(menu_text(f"Pin to track {track}"), partial(self._pin, train, track))
        if any(pin.train == train for pin in self.settings.pins):
            menu.addAction("Unpin", lambda: self._pin(train, None))
        menu.popup(view.viewport().mapToGlobal(at))

    def _pin(self, train: str, track: str | None) -> None:
        if track and self._view and track not in self._view.tracks.get(train, ()):
            self.session.say(f"{train} does not call at the station of track {track}.")
            return
        step = f"Unpin {train}" if track is None else f"Pin {train}"
        self.session.edit_settings(self.settings.with_pin(train, track), step)

    def _unpin(self) -> None:
        self.session.edit_settings(changed(self.settings, pins=()), "Unpin all trains")
