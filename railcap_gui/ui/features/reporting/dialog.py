"""The dialog in which a report is put together, previewed and saved."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Result
from railcap_gui.design.comparison.entries import Outcome
from railcap_gui.report import errands
from railcap_gui.report.choices import CURVE, DESIGN, FORMATS, PAPERS, Choices, is_workbook
from railcap_gui.report.material import tasks
from railcap_gui.study.model import Study
from railcap_gui.study.title_block import TitleBlock
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.features.reporting.preview import Preview
from railcap_gui.ui.features.reporting.texts import Texts
from railcap_gui.ui.jobs import Job, Jobs
from railcap_gui.ui.run_queue import RunQueue, Task
from railcap_gui.ui.widgets.plain import ask, button, label, sentence
from railcap_gui.ui.widgets.waiting import Waiting
from railcap_gui.ui.window import MainWindow
from railcap_gui.wording import counted

_SETTLE_MS = 400
_READ_WHOLE = ("capacity", CURVE, DESIGN)
_HINTS = {
    ".pdf": "Pages as in the preview",
    ".docx": "To be finished in Word",
    ".html": "One file in which a reviewer clicks through alternatives and overlays",
    ".xlsx": "Every figure of every analysis, with a sheet for each table",
}


class _Ticks(QListWidget):
    def __init__(self, entries: Iterable[tuple[Any, str]], ticked: bool) -> None:
        super().__init__()
        self._keys = []
        for key, text in entries:
            self._keys.append(key)
            QListWidgetItem(text, self).setCheckState(
                Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
            )
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def ticked(self) -> tuple[Any, ...]:
        states = (self.item(row).checkState() for row in range(self.count()))
        pairs = zip(self._keys, states, strict=True)
        return tuple(key for key, state in pairs if state == Qt.CheckState.Checked)


class ReportDialog(QDialog):
    """It is modal, so the study cannot change under it."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("Report")
        self.setObjectName("report")
        self._window = window
        self._documents = window.feature(Documents)
        self.session = session = window.session
        # Painting loads Qt, so it has processes of its own, and the solvers' stay free of it.
        self.painting_jobs = Jobs(self)
        self.painting_jobs.failed.connect(session.jobs.failed)
        self._queue = RunQueue.of(session)
        self._awaited: set[Task] | None = None
        """The analyses that are being run for it; None when it waits for nothing."""
        self._painting: Job | None = None
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)

        earlier = window.preferences.value
        block = session.study.settings.get(TitleBlock)
        if block == TitleBlock():
            block = TitleBlock(author=str(earlier("report/author", "")))
        self._opened_with = block
        self.texts = Texts(block, self._documents.name)
        self.paper = QComboBox()
        for name, paper in PAPERS.items():
            way = "landscape" if paper.width_mm > paper.height_mm else "portrait"
            self.paper.addItem(f"{name}, {way}", name)
        self.paper.setCurrentIndex(max(self.paper.findData(earlier("report/paper")), 0))
        self.alternatives = _Ticks(((a.id, a.name) for a in session.study.alternatives), True)
        titles = {key: one.title for key, one in analyses().items()}
        self.appendices = _Ticks((titles | {DESIGN: "Proposed designs"}).items(), False)
        self.tabs = QTabWidget()
        self.preview = Preview()
        self.status = label()
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.cancel_button = button("Cancel", self.cancel, "Stops the analyses and the preview")
        self.run_button = button("Run again", self._run)
        self.save_buttons = {
            found[0]: button(
                f"Save as {found[0][1:].upper()}…", partial(self._save, kind), _HINTS[found[0]]
            )
            for kind, found in FORMATS.items()
        }
        self._arrange()

        self._timer.timeout.connect(self._run)
        self._queue.progressed.connect(self._follow)
        for signal in (
            self.texts.changed,
            self.paper.currentIndexChanged,
            self.alternatives.itemChanged,
            self.appendices.itemChanged,
        ):
            signal.connect(self._changed)
        session.said.connect(self.status.setText)
        self._changed()
        self._timer.start(0)

    def _arrange(self) -> None:
        side = QWidget()
        column, form = QVBoxLayout(side), QFormLayout()
        self.tabs.setFixedWidth(310)
        self.tabs.addTab(self.texts, "Text")
        self.tabs.addTab(side, "Contents")
        form.addRow("&Paper", self.paper)
        column.addLayout(form)
        for text, ticks in (("Alternatives", self.alternatives), ("Appendices", self.appendices)):
            column.addWidget(label(text, bold=True))
            column.addWidget(ticks)
        top, bottom, frame = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.tabs)
        top.addWidget(self.preview, 1)
        self.progress.setFixedWidth(140)
        bottom.addWidget(self.progress)
        buttons = [self.cancel_button, self.run_button, *self.save_buttons.values()]
        for one in [*buttons, button("Close", self.reject)]:
            one.setAutoDefault(False)  # Enter in the title must not press any of them.
            bottom.addWidget(one)
        bottom.insertWidget(3, self.status, 1)
        frame.addLayout(top, 1)
        frame.addLayout(bottom)
        self.resize(QSize(1150, 900).boundedTo(self.screen().availableSize() - QSize(40, 70)))

    @property
    def choices(self) -> Choices:
        ticked = self.appendices.ticked
        return Choices(
            self.alternatives.ticked,
            tuple(key for key in ticked if key != DESIGN),
            DESIGN in ticked,
            title=self._documents.name,
            paper=self.paper.currentData(),
        )

    @property
    def working(self) -> bool:
        return self._timer.isActive() or not self.progress.isHidden()

    def _allow_saving(self, allowed: bool) -> None:
        for one in self.save_buttons.values():
            one.setEnabled(allowed)

    def _show_state(self, text: str, working: bool = False, again: bool = False) -> None:
        self.status.setText(text)
        self.progress.setVisible(working)
        self.cancel_button.setVisible(working)
        self.run_button.setVisible(again)

    def _show_progress(self, fraction: float, text: str) -> None:
        self.progress.setValue(round(100 * fraction))
        self._show_state(text, working=True)

    def _changed(self, *_: object) -> None:
        self.painting_jobs.cancel(self._painting)
        self.preview.outdate()
        self._allow_saving(bool(self.choices.alternatives) and not self._missing())
        self._show_state("")
        self._timer.start(_SETTLE_MS)

    def _run(self) -> None:
        if self._awaited and not self._awaited <= self._outcomes().keys():
            self._stop_analyses()  # The one that is running may have been deselected.
        if not self.choices.alternatives:
            self._awaited = None
            self._show_state("Select at least one alternative.")
            return
        missing = self._missing()
        self._awaited = set(missing)
        self._queue.run(missing)

    def _outcomes(self) -> dict[Task, Outcome | None]:
        study = self.session.study
        return {
            (number, key): self._queue.current(study.alternative(number), key)
            for number, key in tasks(study, self.choices)
        }

    def _missing(self) -> list[Task]:
        return [task for task, outcome in self._outcomes().items() if outcome is None]

    def _stop_analyses(self) -> None:
        awaited, self._awaited = self._awaited, None
        if awaited:
            self._queue.cancel()

    def _follow(self) -> None:
        if self._awaited is None or self._timer.isActive():
            return
        if self._missing():
            self._show_progress(*self._queue.progress())
        else:
            self._awaited = None
            self._paint()

    def _paint(self) -> None:
        def advanced(fraction: float, text: str, page: tuple[int, int, bytes]) -> None:
            self._show_progress(fraction, text)
            self.preview.show_page(*page)

        self._allow_saving(True)
        self._show_progress(0, "Laying out the pages…")
        self._painting = self.painting_jobs.start(
            Job(
                errands.preview,
                self._material(),
                lambda count: self._show_state(counted(count, "page")),
                lambda message: self._show_state(sentence(message), again=True),
                advanced,
            )
        )

    def _material(self) -> tuple[Study, Choices, dict[Task, Outcome | None]]:
        """Without what only the window needs, which can be large."""
        study = self.session.study
        settings = study.settings.with_section(self.texts.block)
        known = {
            task: replace(one, highlights={}, extra=None)
            if isinstance(one, Result) and task[1] not in _READ_WHOLE
            else one
            for task, one in self._outcomes().items()
        }
        return replace(study, underlay=None, settings=settings), self.choices, known

    def cancel(self) -> None:
        self._timer.stop()
        self._stop_analyses()
        self.painting_jobs.cancel(self._painting)
        self._show_state("Cancelled.", again=True)

    def _save(self, kind: str) -> None:
        stem = self.texts.block.title.strip()[:100] or self._documents.name
        if path := self._documents.target("Save the report", {kind: FORMATS[kind]}, stem):
            study, choices, known = self._material()
            if is_workbook(path):
                choices = replace(choices, appendices=tuple(analyses()))
            arguments, text = (path, study, choices, known), f"Writing {path.name}…"
            store = partial(self._store, path)
            Waiting(self, self.painting_jobs, text, errands.report_bytes, arguments, store)

    def _store(self, path: Path, data: bytes) -> None:
        """A job of its own that nothing cancels, so that the file is never left half done."""
        window = self._window

        def done(_: None) -> None:
            window.session.say(f"Wrote {path}")

        def refused(message: str) -> None:
            ask(QApplication.activeWindow() or window, message)

        window.session.jobs.start(Job(errands.store, (path, data), done, refused))

    def done(self, result: int) -> None:
        self.cancel()
        self.painting_jobs.shut_down()
        block = self.texts.block
        if block != self._opened_with:
            self.session.edit_settings(block, "Change the report's text")
        for name, value in {"author": block.author, "paper": self.choices.paper}.items():
            self._window.preferences.setValue(f"report/{name}", value)
        super().done(result)
        self.deleteLater()
