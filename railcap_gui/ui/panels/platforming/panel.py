"""Platforming: its settings, pinning trains by hand, and scenarios."""

from msgspec.structs import replace
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from railcap_gui.analyses.platforming import ANALYSIS, SCENARIOS
from railcap_gui.analyses.platforming.listings import SCORES
from railcap_gui.analyses.platforming.settings import PlatformingSettings, ScenarioSettings
from railcap_gui.analyses.platforming.summary import Board, model_for
from railcap_gui.analyses.result import Result
from railcap_gui.analyses.train_charts import OCCUPATION
from railcap_gui.ui.panels.platforming import choices
from railcap_gui.ui.panels.platforming.shares import SharesDialog
from railcap_gui.ui.playing import PlayingPanel
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.chart import ChartView
from railcap_gui.ui.widgets.plain import button, label, menu_text, sentence
from railcap_gui.ui.widgets.settings import SettingsForm
from railcap_gui.ui.widgets.table import TableView

EDITOR = "One train"
_USUAL = {
    "periods": {"period_penalty", "meeting_min"},
    "network": {"period_penalty"},
    "timetable": {"later_min", "earlier_min", "shift_penalty"},
}
_FURTHER = {
    "periods": set(),
    "network": {"ways_per_track", "time_limit_s"},
    "timetable": {"ways_per_track", "time_limit_s", "shift_step_s"},
}
_SCORING = {
    "track_penalty",
    "short_platform_penalty",
    "no_platform_penalty",
    "irregular_penalty",
    "shunting_penalty",
}


class PlatformingPanel(PlayingPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(
            session, {"This traffic": ANALYSIS, "Random scenarios": SCENARIOS}, [OCCUPATION]
        )
        self.form = SettingsForm(session, PlatformingSettings)
        self.scenarios = SettingsForm(session, ScenarioSettings)
        self.shares = SharesDialog(self, session)
        self.shares_button = button("Shares…", self.shares.show, "Of origin, destination and class")
        self.more = QCheckBox("Show penalties and limits")
        self.more.toggled.connect(self.update_controls)
        self.clear_button = button(
            "", self._clear_choices, "Pins, forbidden tracks and stated scores"
        )
        self.tip = label("Drag a train in the chart to pin it to a track.", wrap=True)
        self.tip.setEnabled(False)
        for widget in (
            self.scenarios,
            self.shares_button,
            self.form,
            self.more,
            self.clear_button,
            self.tip,
        ):
            self.controls.addWidget(widget)
        self.editor = choices.TrainEditor(session)
        self.view.add_tab(self.editor, EDITOR)
        self.view.view_made.connect(self._equip)
        self._board: Board | None = None

    @property
    def settings(self) -> PlatformingSettings:
        return self.session.study.settings.get(PlatformingSettings)

    def update_controls(self) -> None:
        study, drawn = self.session.study, self.analysis is SCENARIOS
        model = (
            study.settings.get(ScenarioSettings).model
            if drawn
            else model_for(self.settings, study.traffic)
        )
        shown = {"model", "shunting", *_USUAL[model]}
        shown |= _SCORING | _FURTHER[model] if self.more.isChecked() else set()
        shown -= {"model", "meeting_min", "time_limit_s"} if drawn else set()
        for name, field in self.form.fields.items():
            self.form.form.setRowVisible(field, name in shown)
        self.player.setVisible(not drawn)
        self.scenarios.setVisible(drawn)
        self.shares_button.setVisible(drawn)
        if drawn:
            self.shares.show_shares()
        else:
            self.shares.hide()
        count = len(self.settings.choices)
        self.clear_button.setVisible(bool(count) and not drawn)
        self.clear_button.setText(f"Clear your choices ({count})")
        self.tip.setVisible(not count and not drawn)
        self.editor.show_choice()

    def result_shown(self, result: Result) -> None:
        self._board = board = result.extra
        self.view.tabs.setTabVisible(self.view.tabs.indexOf(self.editor), board is not None)
        if board:
            self.editor.show_board(board, result.figure("model").value == "periods")
            pictures = [picture for _, _, picture in board.steps]
            first = next((i for i, p in enumerate(pictures) if p is result.overlays[0]), 0)
            self.player.load(board.playback, board.steps, first)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.shares.hide()

    def _equip(self, title: str, view: QWidget) -> None:
        if title == OCCUPATION and isinstance(view, ChartView):
            view.draggable = True
            view.dropped.connect(self._drop)
        elif title == SCORES and isinstance(view, TableView):
            view.cell_chosen.connect(lambda row, column: self._explain(view, row, column))
            view.doubleClicked.connect(lambda: self.view.open(EDITOR))
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            view.customContextMenuRequested.connect(lambda at: self._offer_menu(view, at))

    def _drop(self, train: str, y: float) -> None:
        if self._board and 0 <= round(y) < len(self._board.tracks):
            choices.pin(self.session, self._board, train, self._board.tracks[round(y)])
        elif self._board:
            choices.pin(self.session, self._board, train, "")

    def _explain(self, view: TableView, row: int, column: int) -> None:
        if reason := view.table.hints.get((row, column)):
            train, track = view.table.keys[row], view.table.columns[column].label
            self.session.say(sentence(f"Track {track} for {train}: {reason}"))

    def _offer_menu(self, view: TableView, at: QPoint) -> None:
        index, board, session = view.indexAt(at), self._board, self.session
        if not board or not 0 < index.column() <= len(board.tracks):
            return
        train, track = view.table.keys[view.row_of(index)], board.tracks[index.column() - 1]
        choice = choices.choice_of(session, board, train)
        pinned, forbidden = choice.pinned == track, track in choice.forbidden
        menu = QMenu(view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(
            "Unpin" if pinned else menu_text(f"Pin to track {track}"),
            lambda: choices.pin(session, board, train, "" if pinned else track),
        )
        menu.addAction(
            menu_text(f"{'Allow' if forbidden else 'Forbid'} track {track}"),
            lambda: choices.forbid(session, board, train, track, not forbidden),
        )
        menu.addAction("State a score…", lambda: self._edit(train))
        menu.popup(view.viewport().mapToGlobal(at))

    def _edit(self, train: str) -> None:
        self.session.select_key(train)
        self.view.open(EDITOR)

    def _clear_choices(self) -> None:
        self.session.edit_settings(replace(self.settings, choices=()), "Clear platforming choices")
