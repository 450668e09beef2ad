"""Jobs for the worker in tests. It imports this module, which therefore must not load Qt."""

import os
import sys
import time

from railcap_gui.analyses.result import Result
from railcap_gui.errors import InputError


def whereabouts(progress):
    return os.getpid(), "PySide6" in sys.modules


def refuse(progress):
    raise InputError("no trains")


def dawdle(progress):
    progress(0.5, "Half way")
    time.sleep(600)


def improve(inputs, progress):
    progress(0.1, "First", lambda: Result("first"))
    progress(0.2, "Too soon", lambda: 1 / 0)
    progress(0.3, "Better", lambda: Result("better"))
    while True:
        time.sleep(0.05)
        progress(0.4, "No better")


def break_down(inputs, progress):
    raise KeyError


def die(progress):
    os._exit(1)
