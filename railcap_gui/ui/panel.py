"""What every panel under the drawing is, and the panel that shows any analysis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.result import Result
from railcap_gui.caveat import Caveat
from railcap_gui.errors import Failure
from railcap_gui.ui.display import Offer
from railcap_gui.ui.result_store import Question, Work
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import button, label, sentence
from railcap_gui.ui.widgets.result import ResultView

_SETTLE_MS = 200


class Panel(QWidget):
    """Is made when first shown, and refreshed after a change only while it is in view."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        session.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        """Shows the session's present state, and offers the panel's overlays."""
        raise NotImplementedError

    @property
    def keys(self) -> Sequence[str]:
        """Of the analyses whose overlays it offers."""
        return ()

    def turn_to(self, key: str) -> None:
        """For a panel that shows several analyses."""

    def offer(self, overlays: Mapping[str, Offer], outdated: bool = False) -> None:
        if self.isVisible():
            self.session.display.offer(type(self).__name__, overlays, outdated)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.session.display.highlight(None)
            self.offer({})
            self._refresh_if_shown()

    def _refresh_if_shown(self, *_: object) -> None:
        if self.isVisible() and self.session.ready:
            self.refresh()


@dataclass(frozen=True, slots=True)
class PanelSpec:
    key: str
    title: str
    order: int
    make: Callable[[Session], Panel]
    hint: str = ""
    """The question that it answers."""
    also: tuple[str, ...] = ()
    """The keys of further analyses that it shows."""


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    return area


def _marked(interim: Result, state: str, remedy: str = "") -> Result:
    warnings = [Caveat(f"This is the best so far: {state}.", remedy), *interim.warnings]
    return replace(interim, title=f"{interim.title} ({state})", warnings=warnings)


class AnalysisPanel(Panel):
    """Controls on the left, then the result. It runs by itself while it is in view.

    A subclass adds widgets to `controls`, and may override `update_controls` and `result_shown`.
    """

    def __init__(self, session: Session, analysis: Analysis) -> None:
        super().__init__(session)
        self.analysis = analysis
        self.result: Result | None = None
        """The result for the present inputs; None while there is none, or only an outdated one."""
        self._interim: Result | None = None
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self.run)

        self.view = ResultView(session)
        self.message = label(wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(24)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.message)
        self.pages.addWidget(self.view)
        self.progress = QProgressBar(maximum=100)
        self.cancel_button = button("Cancel", self.cancel)
        self.run_button = button("Run again", self.run)

        content, side = QWidget(), QWidget()
        stack, column, strip = QVBoxLayout(content), QVBoxLayout(side), QHBoxLayout()
        self.controls = QVBoxLayout()
        stack.setContentsMargins(6, 6, 6, 2)
        stack.addLayout(self.controls)
        stack.addStretch(1)
        for widget in (self.progress, self.cancel_button, self.run_button):
            strip.addWidget(widget)
        strip.setContentsMargins(6, 0, 6, 2)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(scrolling(content), 1)
        column.addLayout(strip)
        splitter = QSplitter()
        splitter.addWidget(side)
        splitter.addWidget(self.pages)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([290, 1000])
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(splitter)
        self._set_running(False)
        session.key_selected.connect(self._light)
        session.results.answered.connect(self._answered)
        session.results.progressed.connect(self._progress)
        session.opened.connect(self._forget)
        session.edited.connect(self._grey_while_deriving)

    def update_controls(self) -> None:
        """Called after every change, to bring the subclass's own controls up to date."""

    def result_shown(self, result: Result) -> None:
        """Called when a result for the present inputs has been put on screen."""

    @property
    def keys(self) -> Sequence[str]:
        return [self.analysis.key]

    @property
    def running(self) -> bool:
        return self.session.results.work_for(self) is not None or self._timer.isActive()

    def refresh(self) -> None:
        self.update_controls()
        store, question = self.session.results, self._question()
        outcome, work = store.outcome(question), store.work_for(self)
        if outcome is not None:
            self._stop()
            if isinstance(outcome, Result):
                self._show(outcome)
            else:
                self._refused(outcome)
        elif work and work.question == question:
            self._grey()
            self._interim = None
            self._progress(work)
        else:
            self._stop()
            self._grey()
            self._timer.start()

    def _question(self) -> Question:
        return Question(self.analysis, self.session.inputs)

    def run(self) -> None:
        self._stop()
        work = self.session.results.ask(self._question(), self)
        self._set_running(True)
        if self.pages.currentWidget() is self.message:
            self.message.setText("Working…")
        self._progress(work)

    def cancel(self) -> None:
        if self._interim and self.result:
            self._show(
                _marked(self._interim, "stopped early", "Run it again for the final figures.")
            )
        self._stop()
        self.run_button.show()
        self.message.setText("Cancelled. Choose “Run again” to start over.")

    def _stop(self) -> None:
        self._timer.stop()
        self.session.results.withdraw(self)
        self._interim = None
        self._set_running(False)

    def _answered(self, question: Question) -> None:
        if question.analysis.key == self.analysis.key and question == self._question():
            self._refresh_if_shown()

    def _set_running(self, running: bool) -> None:
        self.progress.setVisible(running)
        self.cancel_button.setVisible(running)
        self.run_button.hide()

    def _progress(self, work: Work) -> None:
        if self not in work.askers:
            return
        self.progress.setValue(round(100 * work.fraction))
        self.progress.setFormat(work.text.replace("%", "％") or "%p%")
        fresh = work.interim is not self._interim and self.isVisible() and self.session.ready
        if work.interim and fresh and work.question == self._question():
            self._interim = work.interim
            self._show(_marked(work.interim, "still searching"))

    def _refused(self, message: str) -> None:
        self._forget()
        self.message.setText(sentence(message))
        self.run_button.setVisible(isinstance(message, Failure))

    def _forget(self) -> None:
        self.result = None
        self.message.clear()
        self.pages.setCurrentWidget(self.message)
        self.offer({})

    def _grey_while_deriving(self) -> None:
        if not self.session.ready and self.isVisible():
            self._grey()

    def _grey(self) -> None:
        self.result = None
        if self.pages.currentWidget() is self.view:
            self.view.show_result(self.view.result, outdated=True)
            self.offer({o.title: o for o in self.view.result.overlays}, outdated=True)

    def _show(self, result: Result) -> None:
        self.result = result
        self.pages.setCurrentWidget(self.view)
        self.view.show_result(result)
        self.offer({overlay.title: overlay for overlay in result.overlays})
        self.result_shown(result)

    def _light(self, key: str) -> None:
        if self.isVisible() and self.result:
            self.session.display.highlight(self.result.highlights.get(key))


class ModePanel(AnalysisPanel):
    """Offers several analyses, by the words that choose them."""

    def __init__(self, session: Session, analyses: Mapping[str, Analysis]) -> None:
        super().__init__(session, next(iter(analyses.values())))
        self._analyses = list(analyses.values())
        self.mode = Choice()
        self.mode.addItems(list(analyses))
        self.mode.activated.connect(self._turn)
        self.controls.setSpacing(4)
        self.controls.addWidget(self.mode)

    def turn_to(self, key: str) -> None:
        self.mode.setCurrentIndex([analysis.key for analysis in self._analyses].index(key))
        self._turn(self.mode.currentIndex())

    def _turn(self, index: int) -> None:
        if self.analysis is not self._analyses[index]:
            self.analysis = self._analyses[index]
            self.session.display.highlight(None)
            self._forget()
            self._refresh_if_shown()
