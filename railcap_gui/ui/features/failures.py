"""An unexpected error is logged and shown, and the study stays open."""

import logging
import platform
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from railcap_gui import __version__
from railcap_gui.errors import InputError
from railcap_gui.ui.widgets.plain import ask, sentence
from railcap_gui.ui.window import Feature, MainWindow


class Failures(QObject):
    _happened = Signal(str, str)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.log = window.folder / "railcap.log"
        self._told: set[str] = set()
        with suppress(OSError):
            self.log.parent.mkdir(parents=True, exist_ok=True)
        self._handler = RotatingFileHandler(self.log, "a", 1_000_000, 1, "utf-8", delay=True)
        form = f"%(asctime)s Railcap {__version__} on {platform.system()}: %(message)s"
        self._handler.setFormatter(logging.Formatter(form))
        logging.getLogger("railcap").addHandler(self._handler)
        # Queued, since the error may come from a paint event or from another thread.
        self._happened.connect(self._show, Qt.ConnectionType.QueuedConnection)
        window.session.jobs.failed.connect(self._job_failed)
        window.on_close.append(self._close)

    def hook(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        """For `sys.excepthook`."""
        if isinstance(error, InputError):
            self._happened.emit(sentence(str(error)), "")
            return
        details = "".join(traceback.format_exception(kind, error, trace))
        # An error in painting would otherwise come again with every frame.
        if details not in self._told:
            self._told.add(details)
            logging.getLogger("railcap").error(details)
            self._report("Something went wrong in Railcap.", details)

    def _job_failed(self, details: str) -> None:
        self._report("A calculation failed. The next one gets a fresh start.", details)

    def _report(self, text: str, details: str) -> None:
        cause = details.strip().splitlines()[-1][:300]
        self._happened.emit(
            f"{text} Your study is still open, and can be saved.",
            f"{cause}\n\nThe details are in {self.log}",
        )

    def _show(self, text: str, detail: str) -> None:
        ask(self.window, text, detail)

    def _close(self) -> None:
        logging.getLogger("railcap").removeHandler(self._handler)
        self._handler.close()


FEATURE = Feature(5, Failures)
