"""Days with late trains, the same for more or less traffic, and one incident."""

from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox, QHBoxLayout

from railcap_gui.analyses.delays import ANALYSIS, CURVE, INCIDENT
from railcap_gui.analyses.delays.replay import BAD, THE_DAY, TYPICAL, Replay
from railcap_gui.analyses.delays.settings import DelaySettings
from railcap_gui.analyses.result import Result
from railcap_gui.design.comparison.delay_curves import together
from railcap_gui.files.grid import read_grids
from railcap_gui.files.observed_delays import COLUMNS, ObservedDelays, observed_from
from railcap_gui.ui.panels.delays.incident import IncidentForm
from railcap_gui.ui.playing import PlayingPanel
from railcap_gui.ui.result_store import Question
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField
from railcap_gui.ui.widgets.importing import ImportDialog, choose_table
from railcap_gui.ui.widgets.plain import attempt, button
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.wording import counted

MODES = {"Days with late trains": ANALYSIS, "More or less traffic": CURVE, "One incident": INCIDENT}
_WORDING = {"signaller": "As a signaller would", "planned_order": "Keep the planned order"}
_DISPATCHING = ("dispatching", "change_platform")
_BLANKS = {"late_share": "by class", "mean_late_min": "by class", "runs": "automatic"}


class DelaysPanel(PlayingPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, MODES, [TYPICAL, BAD, THE_DAY])
        self._replays: Sequence[Replay] = ()
        self._for_others = object()
        """Asks for the other alternatives' curves, since the panel itself waits for its own."""
        self.day = Choice()
        self.day.setToolTip("The day that is played over the drawing")
        self.day.activated.connect(self._choose_day)
        self.incident = IncidentForm(session)
        self.observed_button = button(
            "Observed delays…",
            lambda: attempt(self, self._import),
            "Read a table with a row for each train that was seen: class or name, and late_min",
        )
        self.forget_button = button("Remove", self._remove, "Use the classes' lateness again")
        self.more = QCheckBox("Show settings")
        self.more.toggled.connect(self.update_controls)
        self.dispatching = SettingsForm(session, DelaySettings, _DISPATCHING, _WORDING)
        others = [name for name in DelaySettings.__struct_fields__ if name not in _DISPATCHING]
        self.form = SettingsForm(session, DelaySettings, others)
        for name, text in _BLANKS.items():
            if isinstance(field := self.form.fields[name], TextField):
                field.setPlaceholderText(text)
        buttons = QHBoxLayout()
        buttons.addWidget(self.observed_button)
        buttons.addWidget(self.forget_button)
        self.controls.insertWidget(1, self.incident)
        self.controls.insertWidget(2, self.day)
        self.controls.addLayout(buttons)
        for widget in (self.more, self.dispatching, self.form):
            self.controls.addWidget(widget)
        self.view.tabs.currentChanged.connect(self._follow_tab)
        session.results.answered.connect(self._another_curve)

    @property
    def settings(self) -> DelaySettings:
        return self.session.study.settings.get(DelaySettings)

    def update_controls(self) -> None:
        analysis, more = self.analysis, self.more.isChecked()
        random = analysis is not INCIDENT
        self.incident.setVisible(not random)
        self.day.setVisible(analysis is ANALYSIS)
        self.player.setVisible(analysis is not CURVE)
        self.observed_button.setVisible(random)
        self.forget_button.setVisible(random and bool(self.settings.observed))
        self.dispatching.setVisible(more)
        self.form.setVisible(more and random)
        if not random:
            self.incident.list_places()
        if analysis is not CURVE:
            self.session.results.withdraw(self._for_others)

    def result_shown(self, result: Result) -> None:
        if self.analysis is CURVE:
            self._show_curves()
            return
        self._replays, chosen = result.extra, self.day.currentText()
        self.day.clear()
        self.day.addItems([replay.title for replay in self._replays])
        self.day.setEnabled(bool(self._replays))
        self.day.setCurrentIndex(max(self.day.findText(chosen), 0))
        self._load_day()
        self._follow_tab(self.view.tabs.currentIndex())

    def _load_day(self) -> None:
        known = self.result and self._replays
        self.player.load(self._replays[self.day.currentIndex()].playback if known else None)

    def _choose_day(self, index: int) -> None:
        self._load_day()
        if self.result and self._replays[index].chart:
            self.view.open(self._replays[index].title)

    def _follow_tab(self, index: int) -> None:
        if (day := self.day.findText(self.view.tabs.tabText(index))) >= 0:
            self.day.setCurrentIndex(day)
            self._load_day()

    @property
    def running(self) -> bool:
        return super().running or self.session.results.work_for(self._for_others) is not None

    def cancel(self) -> None:
        self.session.results.withdraw(self._for_others)
        super().cancel()

    def _another_curve(self, question: Question) -> None:
        if question.analysis is CURVE is self.analysis and self.result and self.isVisible():
            self._show_curves()

    def _show_curves(self) -> None:
        """The alternative in view comes first, and the others join it one by one."""
        study, store = self.session.study, self.session.results
        if len(study.alternatives) < 2 or store.outcome(self._question()) is None:
            return
        questions = {one.name: Question(CURVE, study.inputs(one)) for one in study.alternatives}
        outcomes = {name: store.outcome(question) for name, question in questions.items()}
        self.view.show_result(together(outcomes))
        if missing := [questions[name] for name, outcome in outcomes.items() if outcome is None]:
            store.ask(missing[0], self._for_others)

    def _import(self) -> None:
        if path := choose_table(self, "Import observed delays"):
            study = self.session.study
            known = {"class": [one.name for one in study.classes]}
            decoded = partial(read_grids, path, names=known["class"])
            ImportDialog(
                self, decoded(""), COLUMNS, observed_from, self._take, known, decoded=decoded
            ).open()

    def _take(self, found: ObservedDelays, _: str) -> None:
        changed = replace(self.settings, observed=found.observed)
        self.session.edit_settings(changed, "Import observed delays")
        count = counted(len(found.observed), "class or train", "classes and trains")
        self.session.say(f"Observed delays of {count} imported.")

    def _remove(self) -> None:
        self.session.edit_settings(replace(self.settings, observed=()), "Remove observed delays")
