"""A window with unsaved work and a busy worker, which a test kills. Run as a program."""

import os
import sys
import time
from pathlib import Path


def main(folder, study, during_save):
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication

    from railcap_gui.ui.features.documents import Documents
    from railcap_gui.ui.features.recovery import Recovery
    from railcap_gui.ui.jobs import Job
    from railcap_gui.ui.window import MainWindow
    from tests.drawings import draw, line
    from tests.ui import errands

    app = QApplication([])
    window = MainWindow(QSettings(str(folder / "preferences.ini"), QSettings.Format.IniFormat))
    session, recovery, started = window.session, window.feature(Recovery), []
    recovery.timer.setInterval(0)
    window.feature(Documents).open(study)
    session.edit_layout("Draw", draw(line("unsaved", (0, 50), (100, 50)), onto=session.layout))
    session.jobs.start(Job(errands.dawdle, (), print, progress=lambda *_: started.append(True)))
    while not (recovery.copy.exists() and started):
        app.processEvents()
        time.sleep(0.01)

    def wait_for_the_end(*_):
        print(*session.jobs.process_ids(), flush=True)
        time.sleep(600)

    if during_save:
        os.fsync = wait_for_the_end
        window.feature(Documents).save()
    wait_for_the_end()


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3] == "True")
