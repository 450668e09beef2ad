"""Autosave, and recovery after a crash.

Each window keeps a copy of its unsaved work and holds a lock beside it. A copy whose lock can be
taken was left by a program that has died.
"""

import json
import logging
import secrets
import threading
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from railcap_gui.errors import InputError
from railcap_gui.files.study_file import read_study, write_study
from railcap_gui.files.text import write_atomically
from railcap_gui.study.model import Study
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.widgets.plain import Button, ask
from railcap_gui.ui.window import Feature, MainWindow

AUTOSAVE_MS = 3000


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # However old it is, a lock is good while its process lives.
    return lock


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".json")):
        with suppress(OSError):
            path.unlink()


class Recovery(QObject):
    _failed = Signal(str)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.window = window
        self.session = window.session
        self.documents = window.feature(Documents)
        self.copy = window.folder / "recovery" / f"{secrets.token_hex(6)}.railcap"
        self._lock = _lock_of(self.copy)
        self._thread: threading.Thread | None = None
        self.timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self.timer.timeout.connect(self._autosave)
        self._failed.connect(self.session.said)
        self.session.edited.connect(self._follow)
        self.documents.saved.connect(self._follow)
        window.on_close.append(self._close)

    def _follow(self) -> None:
        if not self.session.modified:
            self._discard()
        elif not self.timer.isActive():  # Not restarted, or steady work would never be saved.
            self.timer.start()

    def _autosave(self) -> None:
        if self._thread and self._thread.is_alive():
            self.timer.start()
            return
        documents = self.documents
        about = [documents.name, str(documents.path or ""), documents.fingerprint]
        self._thread = threading.Thread(target=self._write, args=(self.session.study, about))
        self._thread.start()

    def _write(self, study: Study, about: object) -> None:
        try:
            self.copy.parent.mkdir(parents=True, exist_ok=True)
            self._lock.tryLock(0)
            write_atomically(self.copy.with_suffix(".json"), json.dumps(about).encode())
            write_study(self.copy, study, keep_previous=False)
        except (InputError, OSError) as error:
            logging.getLogger("railcap").error("Autosave failed: %s", error)
            self._failed.emit(f"Autosave failed, so save your work soon: {error}")

    def _discard(self) -> None:
        self.timer.stop()
        if self._thread:
            self._thread.join()
            self._thread = None
            _remove(self.copy)

    def _close(self) -> None:
        self._discard()
        self._lock.unlock()

    def offer(self) -> bool:
        """Asks about the work that earlier crashes left. True if some has been opened."""
        for copy in sorted(self.copy.parent.glob("*.railcap")):
            lock = _lock_of(copy)
            if copy != self.copy and lock.tryLock(0):
                try:
                    self.window.attempt(partial(self._ask_about, copy))
                    if self.session.modified:
                        return True
                finally:
                    lock.unlock()
        return False

    def _ask_about(self, copy: Path) -> None:
        try:
            name, path, fingerprint = json.loads(copy.with_suffix(".json").read_bytes())
            when = f" from {datetime.fromtimestamp(copy.stat().st_mtime):%d %B, %H:%M}"
        except (OSError, ValueError):
            name, path, fingerprint, when = "a study", "", None, ""
        text = f"Railcap was not closed properly. Recover the unsaved work on {name}{when}?"
        detail = "Cancel keeps it for the next start."
        answer = ask(self.window, text, detail, Button.Yes | Button.Discard | Button.Cancel)
        if answer == Button.Yes:
            study, documents = read_study(copy), self.documents
            documents.name, documents.fingerprint = name, fingerprint
            documents.path = Path(path) if path else None
            self.session.open(study, saved=False)
            self._autosave()
            if self._thread:
                self._thread.join()
        # The old copy goes only once the work is in this window's own.
        if answer == Button.Discard or (answer == Button.Yes and self.copy.exists()):
            _remove(copy)


FEATURE = Feature(12, Recovery)
