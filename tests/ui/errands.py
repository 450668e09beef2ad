"""Jobs for the worker in tests. It imports this module, which therefore must not load Qt."""

import os
import sys
import time

from railcap_gui.errors import InputError


def whereabouts(progress):
    return os.getpid(), "PySide6" in sys.modules


def refuse(progress):
    raise InputError("no trains")


def dawdle(progress):
    progress(0.5, "Half way")
    time.sleep(600)


def die(progress):
    os._exit(1)
