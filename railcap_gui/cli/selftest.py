"""`railcap selftest`."""

import argparse
import os

from railcap_gui import qtcheck
from railcap_gui.cli import common
from railcap_gui.cli.output import say
from railcap_gui.errors import InputError


def run(args: argparse.Namespace) -> None:
    if not qtcheck.has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if message := qtcheck.missing_libraries_message(need_display=True):
        raise InputError(message)
    from railcap_gui.app.start import application
    from railcap_gui.ui.selftest import checks

    application()
    for passed in checks():
        say(f"ok: {passed}")


COMMAND = common.Command("selftest", "check this installation", 130, lambda parser: None, run)
