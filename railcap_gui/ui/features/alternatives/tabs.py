"""A tab for each alternative, with its headline figure."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QTabBar

from railcap_gui.analyses.result import Result, format_value
from railcap_gui.design.comparison.entries import FACTS, lost_trains
from railcap_gui.paint.labels import shortened
from railcap_gui.study import alternatives
from railcap_gui.study.model import Alternative
from railcap_gui.ui.run_queue import RunQueue
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import menu_text, tooltip
from railcap_gui.wording import counted

BASELINE_MARK = "★"


class _NameField(QLineEdit):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setModified(False)
            self.editingFinished.emit()
        else:
            super().keyPressEvent(event)


class Tabs(QTabBar):
    named = Signal(int, str)
    """An alternative's id, and the name that was typed for it."""
    naming_ended = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._queue = RunQueue.of(session)
        self._naming: int | None = None
        self.setDocumentMode(True)
        self.setDrawBase(False)
        self.setExpanding(False)
        self.setMovable(True)
        self.setElideMode(Qt.TextElideMode.ElideNone)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.name_field = _NameField(self)
        self.name_field.hide()
        self.name_field.editingFinished.connect(self._end_naming)
        self.currentChanged.connect(lambda i: session.show_alternative(self.tabData(i)))
        self.tabMoved.connect(self._moved)
        self.tabBarClicked.connect(lambda _: session.history.seal())
        self.tabBarDoubleClicked.connect(lambda i: self.start_naming() if i >= 0 else None)
        session.edited.connect(self._list)
        self._queue.changed.connect(self._label)
        self._list()

    def _ids(self) -> list[int]:
        return [self.tabData(i) for i in range(self.count())]

    def _moved(self) -> None:
        study = alternatives.reordered(self._session.study, self._ids())
        self._session.edit("Reorder alternatives", study, "reorder alternatives")

    def _list(self) -> None:
        ids = [alternative.id for alternative in self._session.study.alternatives]
        with QSignalBlocker(self):
            while self.count() > len(ids):
                self.removeTab(self.count() - 1)
            while self.count() < len(ids):
                self.addTab("")
            for position, number in enumerate(ids):
                self.setTabData(position, number)
            self._label()
            self.setCurrentIndex(ids.index(self._session.alternative.id))

    def _label(self) -> None:
        study = self._session.study
        for position, alternative in enumerate(study.alternatives):
            marked = alternative.id == study.baseline
            short, long = self._headline(alternative)
            name = f"{BASELINE_MARK} " * marked + shortened(alternative.name, 28)
            text = menu_text(" · ".join([name, *short]))
            if text != self.tabText(position):
                self.setTabText(position, text)
            lines = [alternative.name + " (baseline)" * marked, *long, alternative.note]
            self.setTabToolTip(position, tooltip("\n".join(lines).strip()))

    def _headline(self, alternative: Alternative) -> tuple[list[str], list[str]]:
        """For the tab and for its tooltip. A figure that is outdated stands in brackets."""
        entry = self._queue.entry(alternative)
        # Trains that are not carried would flatter every figure, so they take its place.
        if entry.facts and (lost := lost_trains(entry.facts.lost)):
            text = f"⚠ {lost:,} not carried"
            said = f"{counted(lost, 'train')} cannot be carried"
            return [f"({text})" if FACTS in entry.outdated else text], [said]
        locking, capacity = entry.outcomes.get("locking"), entry.outcomes.get("capacity")
        rate = locking.figure("rate") if isinstance(locking, Result) else None
        rate = rate if rate and rate.value is not None else None
        long = [f"{rate.label}: {rate.text}"] if rate else []
        if isinstance(capacity, Result):
            text = f"{float(capacity.figure('trains_per_hour').value or 0):.1f} trains/h"
            if "capacity" in entry.outdated:
                return [f"({text})"], ["The capacity is being worked out again", *long]
            return [text], [capacity.headline, *long]
        text = f"{format_value(rate.value, '%')} locked" if rate else ""
        return [f"({text})" if "locking" in entry.outdated else text] * bool(text), long

    def start_naming(self) -> None:
        self._naming = self._session.alternative.id
        box = self.tabRect(self.currentIndex())
        self.name_field.setGeometry(box.intersected(self.rect()))
        self.name_field.setText(self._session.alternative.name)
        self.name_field.selectAll()
        self.name_field.show()
        self.name_field.setFocus()

    def _end_naming(self) -> None:
        number, self._naming = self._naming, None
        if number is not None:
            self.naming_ended.emit()
            self.name_field.hide()
            if self.name_field.isModified() and number in self._ids():
                self.named.emit(number, self.name_field.text())
