"""What to observe, the time window and the limit, beside the result."""

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox

from railcap_gui.analyses.result import Result
from railcap_gui.analyses.section import ANALYSIS
from railcap_gui.analyses.section.settings import LIMIT_PRESETS, SectionSettings
from railcap_gui.errors import InputError
from railcap_gui.files import cells
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.ui.panel import AnalysisPanel
from railcap_gui.ui.panels.section.observing import Observing
from railcap_gui.ui.panels.section.ticks import Ticks
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField
from railcap_gui.ui.widgets.plain import button, tooltip
from railcap_gui.ui.widgets.settings import SettingsForm

_TICKS = "Select trains"


class SectionPanel(AnalysisPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ANALYSIS)
        self.observing = Observing(session)
        self.part = Choice()
        self.part.setToolTip(tooltip("A line is split where trains can cross or overtake"))
        self.part.activated.connect(self._choose_part)
        self.part.hide()
        self.form = SettingsForm(session, SectionSettings)
        self.start = TextField()
        self.start.setPlaceholderText("all trains")
        self.start.setToolTip(tooltip("Where the time window opens, such as 7:00"))
        self.start.entered.connect(self._enter_start)
        self.form.form.insertRow(0, "From (time)", self.start)
        if isinstance(period := self.form.fields["period_min"], TextField):
            period.setPlaceholderText("whole timetable")
        self.presets = Choice()
        self.presets.setPlaceholderText("Usual limits…")
        for name, limit in LIMIT_PRESETS.items():
            self.presets.addItem(f"{name}: {limit:.0%}", limit)
        self.presets.activated.connect(self._choose_limit)
        self.form.form.addRow(self.presets)
        self.timing = SettingsForm(session, TimingSettings)
        self.more = QCheckBox("Show blocking-time settings")
        self.more.toggled.connect(self.update_controls)
        self.tick = button("Select the trains that count", lambda: self.view.open(_TICKS))
        for widget in (self.observing, self.part, self.form, self.tick, self.more, self.timing):
            self.controls.addWidget(widget)
        self.ticks = Ticks(session)
        self.view.add_tab(self.ticks, _TICKS)

    @property
    def settings(self) -> SectionSettings:
        return self.session.study.settings.get(SectionSettings)

    def update_controls(self) -> None:
        settings = self.settings
        self.observing.refresh()
        self.ticks.show_ticks()
        self.start.setText("" if settings.start_s is None else cells.clock_text(settings.start_s))
        self.presets.setCurrentIndex(self.presets.findData(settings.max_occupancy))
        self.more.setVisible(settings.observe != "table")
        self.timing.setVisible(settings.observe != "table" and self.more.isChecked())

    def result_shown(self, result: Result) -> None:
        self.ticks.show_trains(result.extra)
        parts = result.data.get("parts", ())
        self.part.clear()
        self.part.addItem("The fullest part", "")
        for part in parts:
            self.part.addItem(f"{part['occupancy']:.0%}: {part['name']}", part["name"])
        self.part.setCurrentIndex(max(0, self.part.findData(self.settings.part)))
        self.part.setVisible(len(parts) > 1)

    def _choose_part(self) -> None:
        changed = replace(self.settings, part=self.part.currentData())
        self.session.edit_settings(changed, "Choose a part of the line")

    def _enter_start(self, text: str) -> None:
        text = f"{text}:00" if text.isdigit() and len(text) <= 2 else text
        try:
            start_s = cells.Clock([text]).seconds(text)
        except InputError as error:
            self.session.say(f"The time window was not changed: {error}.")
        else:
            self.session.edit_settings(
                replace(self.settings, start_s=start_s), "Change time window"
            )
        self.update_controls()

    def _choose_limit(self) -> None:
        changed = replace(self.settings, max_occupancy=self.presets.currentData())
        self.session.edit_settings(changed, "Change limit of occupancy")
