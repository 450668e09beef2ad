"""The user's choices for one train: pins, forbidden tracks, scores and penalties."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from railcap_gui.analyses.platforming.settings import (
    MAX_POINTS,
    PlatformingSettings,
    StatedScore,
    TrainChoice,
)
from railcap_gui.analyses.platforming.summary import Board
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField, number_in, number_text
from railcap_gui.ui.widgets.plain import button, label, tooltip

TRACK, PINNED, FORBIDDEN, POINTS, STATED, REASON = range(6)
_HEADINGS = ("Track", "Pin", "Forbid", "Points", "Your points", "Reason")


def choice_of(session: Session, board: Board, train: str) -> TrainChoice:
    return session.study.settings.get(PlatformingSettings).choice(train, board.rows.get(train, ""))


def choose(session: Session, step: str, choice: TrainChoice) -> None:
    session.edit_settings(session.study.settings.get(PlatformingSettings).with_choice(choice), step)


def pin(session: Session, board: Board, train: str, track: str) -> None:
    """An empty track frees the train."""
    choice = choice_of(session, board, train)
    points, reason = board.cells[train].get(track, (0.0, ""))
    if track and points is None:
        session.say(f"{train} cannot take track {track}: {reason}.")
        return
    allowed = tuple(name for name in choice.forbidden if name != track)
    step = f"Pin {train} to track {track}" if track else f"Unpin {train}"
    choose(session, step, replace(choice, pinned=track, forbidden=allowed))


def forbid(session: Session, board: Board, train: str, track: str, forbidden: bool) -> None:
    choice = choice_of(session, board, train)
    names = tuple(sorted({*choice.forbidden} - {track} | ({track} if forbidden else set())))
    pinned = "" if forbidden and choice.pinned == track else choice.pinned
    step = f"{'Forbid' if forbidden else 'Allow'} track {track} for {train}"
    choose(session, step, replace(choice, forbidden=names, pinned=pinned))


class TrainEditor(QWidget):
    """Follows the selected train."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._board: Board | None = None
        self.train = Choice()
        self.train.setMinimumContentsLength(12)
        self.train.activated.connect(lambda: session.select_key(self.train.currentText()))
        self.before, self.after, self.meeting = TextField(), TextField(), TextField()
        self.before.entered.connect(lambda text: self._penalty("before_penalty", text))
        self.after.entered.connect(lambda text: self._penalty("after_penalty", text))
        self.meeting.entered.connect(lambda text: self._change("meeting", meeting=text))
        self.meeting.setPlaceholderText("by time")
        self.meeting.setToolTip(tooltip("Trains with the same name here make one meeting"))
        self.reset = button("Reset", self._reset, "Drop your choices for this train")
        self.periods = QWidget()
        strip, sides = QHBoxLayout(), QHBoxLayout(self.periods)
        sides.setContentsMargins(0, 0, 0, 0)
        for text, field in (
            ("Penalty before", self.before),
            ("after", self.after),
            ("Meeting", self.meeting),
        ):
            sides.addWidget(label(text))
            sides.addWidget(field)
        strip.addWidget(self.train)
        strip.addWidget(self.periods)
        strip.addStretch(1)
        strip.addWidget(self.reset)
        self.table = QTableWidget(0, len(_HEADINGS))
        self.table.setHorizontalHeaderLabels(_HEADINGS)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.setWordWrap(False)
        self.table.itemChanged.connect(self._edited)
        frame = QVBoxLayout(self)
        frame.setContentsMargins(4, 4, 0, 0)
        frame.addLayout(strip)
        frame.addWidget(self.table)
        session.key_selected.connect(self._follow)

    def show_board(self, board: Board, periods: bool) -> None:
        self._board, name = board, self.train.currentText()
        self.train.clear()
        self.train.addItems(list(board.cells))
        self.train.setCurrentText(self._session.key if self._session.key in board.cells else name)
        self.periods.setVisible(periods)
        self.show_choice()

    def _follow(self, key: str) -> None:
        if self._board and key in self._board.cells:
            self.train.setCurrentText(key)
            self.show_choice()

    def show_choice(self) -> None:
        if not self._board:
            return
        choice = self._choice()
        usual = number_text(self._session.study.settings.get(PlatformingSettings).period_penalty)
        for field, value in (
            (self.before, choice.before_penalty),
            (self.after, choice.after_penalty),
        ):
            field.setPlaceholderText(usual)
            field.setText(number_text(value))
        self.meeting.setText(choice.meeting)
        self.reset.setEnabled(choice != TrainChoice(choice.train))
        stated = {score.track: score.points for score in choice.scores}
        flag = Qt.ItemFlag
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(self._board.tracks))
            for row, track in enumerate(self._board.tracks):
                points, reason = self._board.cells[choice.train][track]
                ticked = {PINNED: choice.pinned == track, FORBIDDEN: track in choice.forbidden}
                texts = (
                    track,
                    "",
                    "",
                    number_text(points) or "–",
                    number_text(stated.get(track)),
                    reason,
                )
                for column, text in enumerate(texts):
                    # An item is kept, since it may be the one whose change is being handled.
                    if (item := self.table.item(row, column)) is None:
                        self.table.setItem(row, column, item := QTableWidgetItem())
                    item.setText(text)
                    item.setToolTip(tooltip(reason))
                    flags = (
                        flag.ItemIsEnabled
                        if points is not None or ticked.get(column)
                        else flag.NoItemFlags
                    )
                    if column in ticked:
                        item.setCheckState(
                            Qt.CheckState.Checked if ticked[column] else Qt.CheckState.Unchecked
                        )
                        flags |= flag.ItemIsUserCheckable
                    item.setFlags(flags | flag.ItemIsEditable if column == STATED else flags)
        for column in range(REASON):
            self.table.resizeColumnToContents(column)

    def _choice(self) -> TrainChoice:
        assert self._board
        return choice_of(self._session, self._board, self.train.currentText())

    def _change(self, what: str, **values: Any) -> None:
        choice = self._choice()
        choose(self._session, f"Change the {what} of {choice.train}", replace(choice, **values))

    def _reset(self) -> None:
        train = self.train.currentText()
        choose(self._session, f"Reset {train}", TrainChoice(train))

    def _with_number(self, text: str, least: float, use: Callable[[float | None], None]) -> None:
        try:
            use(number_in(text, least, MAX_POINTS) if text else None)
        except ValueError as error:
            self._session.say(f"Nothing was changed: {error}.")
        self.show_choice()

    def _penalty(self, field: str, text: str) -> None:
        self._with_number(text, 0, lambda value: self._change("penalty", **{field: value}))

    def _edited(self, item: QTableWidgetItem) -> None:
        assert self._board
        train, track = self.train.currentText(), self._board.tracks[item.row()]
        ticked = item.checkState() == Qt.CheckState.Checked

        def state(points: float | None) -> None:
            scores = [score for score in self._choice().scores if score.track != track]
            scores += [] if points is None else [StatedScore(track, points)]
            self._change("score", scores=tuple(sorted(scores, key=lambda score: score.track)))

        if item.column() == PINNED:
            pin(self._session, self._board, train, track if ticked else "")
        elif item.column() == FORBIDDEN:
            forbid(self._session, self._board, train, track, ticked)
        else:
            self._with_number(item.text().strip(), -MAX_POINTS, state)
