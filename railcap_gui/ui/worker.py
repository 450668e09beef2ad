"""The worker process: it runs one function after another, and never imports Qt."""

import gc
import math
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

from railcap_gui.errors import InputError

_PROGRESS_EVERY_S = 0.1
_INTERIM_EVERY_S = 0.3
_INTERIM_SHARE = 0.2
"""Of a job's time, at most so much goes into making interim results."""


class Reporter:
    """The `Progress` of one job. It passes on no more than the window can use."""

    def __init__(self, send: Callable[..., None]) -> None:
        self._send = send
        self._text_due_s = self._interim_due_s = -math.inf
        self._make: Callable[[], object] | None = None

    def __call__(self, fraction: float, text: str = "", partial: Any = None) -> None:
        if callable(partial):
            self._make, partial = partial, None
        now_s = time.monotonic()
        if partial is None and self._make and now_s >= self._interim_due_s:
            make, self._make = self._make, None
            self._send("progress", (fraction, text, make()))
            spent_s = time.monotonic() - now_s
            self._interim_due_s = now_s + max(_INTERIM_EVERY_S, spent_s / _INTERIM_SHARE)
        elif partial is not None or now_s >= self._text_due_s:
            self._send("progress", (fraction, text, partial))
            self._text_due_s = now_s + _PROGRESS_EVERY_S


def serve(connection: Connection) -> None:
    """Answers each (function, arguments) with progress, then "done", "refused" or "failed"."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in a terminal is the window's to handle.
    gc.set_threshold(200_000)  # Derivation makes many small objects, and hardly any garbage.
    if hasattr(os, "nice"):
        os.nice(5)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sending = threading.Lock()  # Solvers report from threads of their own.

    def send(*message: object) -> None:
        with sending:
            connection.send(message)

    while True:
        try:
            function, arguments = connection.recv()
        except (EOFError, OSError):
            return
        try:
            send("done", function(*arguments, progress=Reporter(send)))
        except InputError as error:
            send("refused", str(error))
        except Exception:
            send("failed", traceback.format_exc())


def _end_with_parent() -> None:
    """Even a window that is killed leaves no solver running."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
