"""Internal. The worker process: it runs one function after another, and never imports Qt."""

import gc
import multiprocessing
import os
import signal
import threading
import time
import traceback
from multiprocessing.connection import Connection
from typing import Any

from railcap_gui.errors import InputError

_PROGRESS_EVERY_S = 0.1


def serve(connection: Connection) -> None:
    """Answers each (function, arguments) with progress, then "done", "refused" or "failed"."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C in a terminal is the window's to handle.
    gc.set_threshold(200_000)  # Derivation makes many small objects, and hardly any garbage.
    if hasattr(os, "nice"):
        os.nice(5)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sending = threading.Lock()  # Solvers report from threads of their own.
    told_s = 0.0

    def send(*message: object) -> None:
        with sending:
            connection.send(message)

    def progress(fraction: float, text: str = "", partial: Any = None) -> None:
        nonlocal told_s
        if partial is not None or time.monotonic() - told_s > _PROGRESS_EVERY_S:
            told_s = time.monotonic()
            send("progress", (fraction, text, partial))

    while True:
        try:
            function, arguments = connection.recv()
        except (EOFError, OSError):
            return
        try:
            send("done", function(*arguments, progress=progress))
        except InputError as error:
            send("refused", str(error))
        except Exception:
            send("failed", traceback.format_exc())


def _end_with_parent() -> None:
    """Even a window that is killed leaves no solver running."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
