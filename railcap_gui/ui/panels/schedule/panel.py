"""The schedule of the traffic, and the least headway of a terminus."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox

from railcap_gui.analyses.result import Result
from railcap_gui.analyses.schedule import ANALYSIS
from railcap_gui.analyses.schedule.settings import ScheduleSettings
from railcap_gui.analyses.terminus import TERMINUS
from railcap_gui.analyses.terminus.settings import TerminusSettings
from railcap_gui.analyses.train_charts import BLOCKING, OCCUPATION
from railcap_gui.traffic.blocking import TimingSettings
from railcap_gui.ui.panels.platforming.player import PlayingPanel
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField
from railcap_gui.ui.widgets.settings import SettingsForm

_CHOICES = {"origin": "From", "destination": "To", "train_class": "Class"}


class SchedulePanel(PlayingPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session,
            {"This traffic": ANALYSIS, "Terminus headway": TERMINUS},
            [OCCUPATION, BLOCKING],
        )
        self.form = SettingsForm(session, ScheduleSettings)
        self.terminus = SettingsForm(session, TerminusSettings)
        if isinstance(length := self.terminus.fields["length_m"], TextField):
            length.setPlaceholderText("as the class")
        self.choices = {field: Choice() for field in _CHOICES}
        for row, (field, choice) in enumerate(self.choices.items()):
            self.terminus.form.insertRow(row, _CHOICES[field], choice)
            choice.activated.connect(partial(self._choose, field))
        self.more = QCheckBox("Show blocking-time settings")
        self.more.toggled.connect(self.update_controls)
        self.timing = SettingsForm(session, TimingSettings)
        for widget in (self.form, self.terminus, self.more, self.timing):
            self.controls.addWidget(widget)

    def update_controls(self) -> None:
        self.form.setVisible(self.analysis is ANALYSIS)
        self.terminus.setVisible(self.analysis is TERMINUS)
        self.timing.setVisible(self.more.isChecked())
        study, nodes = self.session.study, self.session.derived.net.nodes
        for field, choice in self.choices.items() if self.analysis is TERMINUS else ():
            names = [kind.name for kind in study.classes]
            if field != "train_class":
                ends = [n for n in nodes if (n.inbound if field == "origin" else n.outbound)]
                names = [getattr(row, field) for row in study.traffic]
                names += [n.end.group for n in ends if n.end] + sorted(n.name for n in ends)
            chosen = getattr(study.settings.get(TerminusSettings), field)
            choice.clear()
            for name in dict.fromkeys(["", *names, chosen]):
                choice.addItem(name or "as in the traffic", name)
            choice.setCurrentIndex(choice.findData(chosen))

    def result_shown(self, result: Result) -> None:
        self.player.load(result.extra)

    def _choose(self, field: str, index: int) -> None:
        settings = self.session.study.settings.get(TerminusSettings)
        changed = replace(settings, **{field: self.choices[field].itemData(index)})
        self.session.edit_settings(changed, "Change the trains of the terminus")
