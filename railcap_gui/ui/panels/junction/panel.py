"""Junction capacity: its controls, and stepping through the cycle on the drawing."""

from collections.abc import Iterable
from contextlib import suppress

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton

from railcap_gui.analyses.junction import ANALYSIS
from railcap_gui.analyses.junction.overlays import group_key
from railcap_gui.analyses.junction.settings import JunctionSettings
from railcap_gui.analyses.result import Result
from railcap_gui.errors import InputError
from railcap_gui.files.cells import Clock, clock_text
from railcap_gui.files.grid import Grid, read_grids
from railcap_gui.files.matrices import conflict_table
from railcap_gui.ui.panel import AnalysisPanel
from railcap_gui.ui.panels.junction.editors import (
    ConstraintsDialog,
    IntervalsDialog,
    change,
    settings_of,
)
from railcap_gui.ui.panels.junction.margins import MarginsDialog
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.area import AreaChooser
from railcap_gui.ui.widgets.encoding import with_encoding
from railcap_gui.ui.widgets.fields import Choice, TextField
from railcap_gui.ui.widgets.importing import choose_table
from railcap_gui.ui.widgets.plain import attempt, button, tooltip
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.wording import counted

_STEP_MS = 1200


def _tool(text: str, hint: str) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(hint)
    return made


class JunctionPanel(AnalysisPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS)
        self.area = AreaChooser(session, busiest=True)
        self.area.chosen.connect(self._choose_area)
        self.start = TextField()
        self.start.setPlaceholderText("all trains")
        self.start.setToolTip(
            tooltip("Take only the timetabled trains of one period, such as 16:00")
        )
        self.start.entered.connect(self._choose_start)
        self.settings = SettingsForm(session, JunctionSettings)
        if isinstance(period := self.settings.fields["period_min"], TextField):
            period.setPlaceholderText("automatic")
        self.settings.form.insertRow(0, "Area", self.area)
        self.settings.form.insertRow(1, "Period starts at", self.start)

        self.group = Choice()
        self.group.activated.connect(self._show_group)
        self.back, self.onward = _tool("◀", "Previous group"), _tool("▶", "Next group")
        self.play = _tool("Play", "Step through the cycle on the drawing")
        self.play.setCheckable(True)
        self._ticker = QTimer(self, interval=_STEP_MS)
        self.back.clicked.connect(lambda: self._step(-1))
        self.onward.clicked.connect(lambda: self._step(1))
        self._ticker.timeout.connect(lambda: self._step(1))
        self.play.toggled.connect(self._play)
        stepper = QHBoxLayout()
        for widget in (self.back, self.group, self.onward, self.play):
            stepper.addWidget(widget, widget is self.group)

        self.intervals = IntervalsDialog(self, session)
        self.constraints = ConstraintsDialog(self, session)
        self.intervals_button = button(
            "", self.intervals.show, "See and state durations and intervals"
        )
        self.constraints_button = button(
            "", self.constraints.show, "Routes kept apart, and connections"
        )
        self.table_button = button("", lambda: attempt(self, self._swap_source))
        editors = QHBoxLayout()
        editors.addWidget(self.intervals_button)
        editors.addWidget(self.constraints_button)
        self.controls.setSpacing(4)
        self.controls.addLayout(stepper)
        self.controls.addWidget(self.settings)
        self.controls.addLayout(editors)
        self.margins: MarginsDialog | None = None
        self.margins_button = button(
            "Margins…", self._show_margins, "The least time between each two conflicting moves"
        )
        more = QHBoxLayout()
        more.addWidget(self.margins_button)
        more.addWidget(self.table_button)
        self.controls.addLayout(more)
        self.view.setSizes([340, 730])
        self.view.tabs.tabBarClicked.connect(self._turn_overlay)
        session.key_selected.connect(self._follow)

    def update_controls(self) -> None:
        settings = settings_of(self.session)
        self.area.show_area(settings.area, not settings.whole_layout)
        self.area.setEnabled(settings.conflict_table is None)
        start_s = settings.period_start_s
        self.start.setText("" if start_s is None else clock_text(start_s))
        timetabled = any(row.timetabled for row in self.session.study.traffic)
        self.settings.form.setRowVisible(self.start, timetabled)
        for made, text, count in (
            (self.intervals_button, "Intervals", len(settings.intervals)),
            (self.constraints_button, "Order", len(settings.keep_apart + settings.connections)),
        ):
            made.setText(f"{text} ({count})…" if count else f"{text}…")
        tabled = settings.conflict_table is not None
        self.table_button.setText("Use the drawing again" if tabled else "Use a conflict table…")
        self._offer_groups(0)
        self.intervals.show_problem(None)
        self.constraints.show_constraints(None, ())

    def result_shown(self, result: Result) -> None:
        self._offer_groups(len(result.data["groups"]) if result.highlights else 0)
        self.intervals.show_problem(result.extra)
        unmet = result.data["unmet_constraints"]
        texts = (f"Not met: {item['constraint']}: {item['reason']}." for item in unmet)
        self.constraints.show_constraints(result.extra, texts)

    def hideEvent(self, event: QHideEvent) -> None:
        self.play.setChecked(False)
        if not event.spontaneous():
            self.intervals.hide()
            self.constraints.hide()

    def _show_margins(self) -> None:
        self.margins = self.margins or MarginsDialog(self, self.session)
        self.margins.show()

    def _offer_groups(self, count: int) -> None:
        self.play.setChecked(False)
        self.group.clear()
        self.group.addItems(["Overview", *(f"{group_key(n)} of {count}" for n in range(count))])
        for widget in (self.back, self.group, self.onward, self.play):
            widget.setEnabled(count > 0)

    def _step(self, by: int) -> None:
        """The cycle repeats, so the first group follows the last."""
        count, now = self.group.count() - 1, self.group.currentIndex()
        if count:
            self._show_group((now - 1 + by) % count + 1 if now or by > 0 else count)

    def _show_group(self, entry: int) -> None:
        self.session.select_key(group_key(entry - 1) if entry else "")

    def _follow(self, key: str) -> None:
        keys = [group_key(number) for number in range(self.group.count() - 1)]
        self.group.setCurrentIndex(keys.index(key) + 1 if key in keys else 0)

    def _play(self, playing: bool) -> None:
        self._ticker.stop()
        if playing:
            self._step(1)
            self._ticker.start()

    def _turn_overlay(self, index: int) -> None:
        """The drawing shows what the tab is about."""
        display = self.session.display
        tabs = {"Group cycle": "Groups", "Groups": "Groups"}
        tabs |= dict.fromkeys(("Tight cycle", "Bottleneck"), "Bottleneck")
        if (title := tabs.get(self.view.tabs.tabText(index))) in display.offers:
            display.choose(title)
            if self.view.tabs.tabText(index) == "Bottleneck" and (shown := display.shown):
                display.focus([at for stroke in shown.strokes for at in stroke.points])

    def _choose_area(self, chosen: tuple[str, ...] | None) -> None:
        junctions = chosen or ()
        change(self.session, "Choose area", area=junctions, whole_layout=chosen == ())
        nodes = self.session.derived.net.nodes
        # The chooser may still offer an area whose switches this alternative lacks.
        with suppress(InputError):
            if area := self.session.derived.area(junctions):
                self.session.display.focus([nodes[index].at for index in area.nodes])

    def _choose_start(self, text: str) -> None:
        try:
            change(self.session, "Choose period", period_start_s=Clock([text]).seconds(text))
        except InputError as error:
            self.session.say(f"The period was not changed: {error}.")
            self.refresh()

    def _swap_source(self) -> None:
        if settings_of(self.session).conflict_table:
            change(self.session, "Use the drawing", conflict_table=None)
        elif path := choose_table(self, "Import a conflict table"):
            names = [row.name for row in self.session.study.traffic]
            with_encoding(
                self, path, lambda code: self._use_table(read_grids(path, code, names)), names
            )

    def _use_table(self, grids: Iterable[Grid]) -> None:
        table, notes = conflict_table(grids)
        change(self.session, "Use a conflict table", conflict_table=table)
        self.session.say(" ".join([f"{counted(len(table.names), 'route')} read.", *notes]))
