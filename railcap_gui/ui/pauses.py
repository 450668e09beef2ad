"""Keeps Python's own housekeeping from stalling the window."""

import gc
import sys

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication

_QUICK_OBJECTS = 60_000


def keep_responsive(app: QGuiApplication) -> None:
    # While a thread derives, the window waits this long each time it comes back from Qt.
    sys.setswitchinterval(0.0003)
    # A full collection takes 0.3 s with a region open, and in a thread it may destroy widgets.
    gc.disable()
    timer = QTimer(app, interval=1000)
    timer.timeout.connect(_collect_what_is_new)
    timer.start()
    app.applicationStateChanged.connect(_collect_everything)


def _collect_what_is_new() -> None:
    """A burst of objects is a derivation, which has no cycles; reference counts free it."""
    if gc.get_count()[0] < _QUICK_OBJECTS:
        gc.collect()
    gc.freeze()


def _collect_everything(state: Qt.ApplicationState) -> None:
    """When the user turns to another program, a pause costs nothing."""
    if state != Qt.ApplicationState.ApplicationActive:
        gc.unfreeze()
        gc.collect()
        gc.freeze()
