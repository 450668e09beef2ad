"""What every panel under the drawing is, and the panel that shows any analysis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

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
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.ui.display import Offer
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.session import Session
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

    def offer(self, overlays: Mapping[str, Offer], outdated: bool = False) -> None:
        if self.isVisible():
            self.session.display.offer(type(self).__name__, overlays, outdated)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.session.display.highlight(None)
            self.offer({})
            self._refresh_if_shown()

    def _refresh_if_shown(self) -> None:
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


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    return area


class AnalysisPanel(Panel):
    """Controls on the left, then the result. It runs by itself while it is in view.

    A subclass adds widgets to `controls`, and may override `update_controls` and `result_shown`.
    """

    def __init__(self, session: Session, analysis: Analysis) -> None:
        super().__init__(session)
        self.analysis = analysis
        self.result: Result | None = None
        """The result for the present inputs; None while there is none, or only an outdated one."""
        self._job: Job | None = None
        self._asked: tuple[str, Inputs] | None = None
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
        session.opened.connect(self._forget)
        session.edited.connect(self._grey_while_deriving)

    def update_controls(self) -> None:
        """Called after every change, to bring the subclass's own controls up to date."""

    def result_shown(self, result: Result) -> None:
        """Called when a result for the present inputs has been put on screen."""

    @property
    def running(self) -> bool:
        return self._job is not None or self._timer.isActive()

    def refresh(self) -> None:
        self.update_controls()
        inputs = self.session.inputs
        if known := self.session.result(self.analysis, inputs):
            self._stop()
            self._show(known)
        elif self.running and self._asked == self._question():
            self._grey()
        else:
            self._stop()
            self._grey()
            self._asked = self._question()
            self._timer.start()

    def _question(self) -> tuple[str, Inputs]:
        return self.analysis.key, self.analysis.narrowed(self.session.inputs)

    def run(self) -> None:
        self._stop()
        self._asked = self._question()
        analysis, inputs = self.analysis, self._asked[1]

        def done(result: Result) -> None:
            self._stop()
            self.session.keep_result(analysis, inputs, result)
            self._refresh_if_shown()

        self._job = self.session.jobs.start(
            Job(analysis.run, (inputs,), done, self._refused, self._progress)
        )
        self._set_running(True)
        self._progress(0.0, "Working", None)
        if self.pages.currentWidget() is self.message:
            self.message.setText("Working…")

    def cancel(self) -> None:
        self._stop()
        self.run_button.show()
        self.message.setText("Cancelled. Choose “Run again” to start over.")

    def _stop(self) -> None:
        self._timer.stop()
        self.session.jobs.cancel(self._job)
        self._job = None
        self._set_running(False)

    def _set_running(self, running: bool) -> None:
        self.progress.setVisible(running)
        self.cancel_button.setVisible(running)
        self.run_button.hide()

    def _progress(self, fraction: float, text: str, partial: Any) -> None:
        self.progress.setValue(round(100 * fraction))
        self.progress.setFormat(text.replace("%", "％") or "%p%")
        if isinstance(partial, Result) and self._asked == self._question():
            self._show(partial)

    def _refused(self, message: str) -> None:
        self._stop()
        self._forget()
        self.message.setText(sentence(message))
        self.run_button.setVisible("unexpectedly" in message)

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
