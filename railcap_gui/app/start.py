"""Starts the window."""

import signal
import sys
import threading
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QSettings, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from railcap_gui import __version__
from railcap_gui.bundled import EXAMPLE, RESOURCES
from railcap_gui.ui.features.documents import Documents
from railcap_gui.ui.features.failures import Failures
from railcap_gui.ui.features.help import Help
from railcap_gui.ui.features.recovery import Recovery
from railcap_gui.ui.pauses import keep_responsive
from railcap_gui.ui.window import MainWindow


class Application(QApplication):
    file_asked = Signal(object)
    """macOS hands over a file that is opened in the Finder as an event, not as an argument."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_asked.emit(Path(event.file()))
            return True
        return super().event(event)


def application() -> Application:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would never notice Ctrl+C.
    app = Application(["railcap"])
    app.setOrganizationName("Railcap")
    app.setApplicationName("Railcap")
    app.setApplicationVersion(__version__)
    app.setDesktopFileName("railcap")
    app.setWindowIcon(QIcon(str(RESOURCES / "icons" / "railcap.svg")))
    app.setStyle("Fusion")  # The one style that takes a theme's colours on every system.
    keep_responsive(app)
    # The first drawing needs a chart. Its library takes 0.2 s, which later would be a stall.
    import_module("railcap_gui.ui.widgets.chart")
    return app


def run(path: Path | None, example: bool, options: Mapping[str, Any]) -> int:
    """The options are those of `open_study`."""
    app = application()
    where = QSettings.Format.IniFormat, QSettings.Scope.UserScope
    window = MainWindow(QSettings(*where, "Railcap", "Railcap"))
    sys.excepthook = window.feature(Failures).hook
    threading.excepthook = lambda a: sys.excepthook(
        a.exc_type, a.exc_value or Exception(), a.exc_traceback
    )
    asked = [path.resolve()] if path else []

    def open_asked(file: Path) -> None:
        if asked != [file.resolve()]:  # A file named on the command line comes as an event too.
            window.feature(Documents).open(file)
        asked.clear()

    app.file_asked.connect(open_asked)
    window.show()
    if not window.feature(Recovery).offer():
        if path or example:
            window.feature(Documents).open(path or EXAMPLE, options)
        else:
            window.feature(Help).welcome_once()
    elif path:
        window.session.say(f"The recovered work is open in place of {path.name}.")
    return app.exec()
