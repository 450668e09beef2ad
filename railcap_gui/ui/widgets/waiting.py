"""Runs a job behind a small dialog with progress and Cancel."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QVBoxLayout, QWidget

from railcap_gui.ui.jobs import Job, Jobs
from railcap_gui.ui.widgets.plain import ask, button, label


class Waiting(QDialog):
    """The study cannot be edited meanwhile. A refusal is shown to the user."""

    def __init__(
        self,
        parent: QWidget,
        jobs: Jobs,
        text: str,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        done: Callable[[Any], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Railcap")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.setMinimumWidth(340)
        self._bar = QProgressBar(maximum=0, textVisible=False)
        column = QVBoxLayout(self)
        for widget in (label(text, wrap=True), self._bar):
            column.addWidget(widget)
        column.addWidget(button("Cancel", self.reject), alignment=Qt.AlignmentFlag.AlignRight)

        def finish(then: Callable[[], object]) -> None:
            self.accept()
            parent.activateWindow()
            then()

        job = Job(
            function,
            arguments,
            lambda answer: finish(lambda: done(answer)),
            lambda message: finish(lambda: ask(parent, message)),
            self._advance,
        )
        self.rejected.connect(lambda: jobs.cancel(job))
        self.finished.connect(self.deleteLater)
        jobs.start(job)
        self.show()

    def _advance(self, fraction: float, text: str, partial: object) -> None:
        self._bar.setMaximum(100)
        self._bar.setValue(round(100 * fraction))
