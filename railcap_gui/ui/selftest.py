"""Checks an installation from end to end: bundled files, the window, the worker and reports."""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from PySide6.QtCore import QEventLoop, QSettings
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from railcap_gui.analyses.base import analyses
from railcap_gui.bundled import DOCS, EXAMPLE
from railcap_gui.errors import InputError
from railcap_gui.files import errands
from railcap_gui.report import errands as reports
from railcap_gui.report.choices import Choices
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.panels.locking.panel import LockingPanel
from railcap_gui.ui.window import MainWindow


def checks() -> Iterator[str]:
    """Names each check that has passed. The first that fails raises InputError."""
    with TemporaryDirectory() as name:
        window = MainWindow(QSettings(str(Path(name, "test.ini")), QSettings.Format.IniFormat))
        # A failure is for the caller to report; no message box may wait for a click.
        window.session.jobs.failed.disconnect()
        try:
            yield from _checks(window, Path(name))
        finally:
            window.close()


def _require(passed: object, what: str) -> str:
    if not passed:
        raise InputError(f"this check failed: {what}", "selftest")
    return what


def _checks(window: MainWindow, folder: Path) -> Iterator[str]:
    session = window.session
    there = EXAMPLE.is_file() and (DOCS / "index.md").is_file()
    yield _require(there and not window.action["line"].icon().isNull(), "examples, manual, icons")
    window.show()
    window.feature(Documents).open(EXAMPLE)
    shown = QTest.qWaitForWindowExposed(window)
    panel = window.panel("locking")
    QTest.qWait(200)
    drawn = isinstance(panel, LockingPanel) and panel.routes.matrix and window.canvas.overlay
    yield _require(shown and drawn, f"the window ({QGuiApplication.platformName()})")

    def in_worker(function: Callable[..., Any], *arguments: object) -> Any:
        loop, answers, refusals = QEventLoop(), list[Any](), list[str]()

        def ending(kept: list[Any]) -> Callable[[Any], None]:
            def keep(answer: Any) -> None:
                kept.append(answer)
                loop.quit()

            return keep

        session.jobs.start(Job(function, arguments, ending(answers), ending(refusals)))
        loop.exec()
        _require(answers, " ".join([function.__module__, *refusals]))
        return answers[0]

    for analysis in analyses().values():
        figure = in_worker(analysis.run, session.inputs).figures[0]
        yield f"{analysis.title} in the worker: {figure.label} {figure.text}"
    for suffix in (".dxf", ".geojson"):
        path = folder / f"drawing{suffix}"
        in_worker(errands.write, path, session.study, session.alternative)
        lines = in_worker(errands.read, path, {})[0].alternatives[0].layout.lines
        yield _require(len(lines) == len(session.layout.lines), f"writing and reading {suffix}")
    # Last, since painting loads Qt into the worker.
    choices = Choices((session.alternative.id,), ("locking",), methods=())
    marks = {".pdf": b"/FontFile", ".docx": b"image1.png", ".html": b"</text>", ".xlsx": b"sheet2"}
    for suffix, mark in marks.items():
        path = folder / f"report{suffix}"
        reports.store(path, in_worker(reports.report_bytes, path, session.study, choices))
        yield _require(mark in path.read_bytes(), f"writing a report as {suffix}")
