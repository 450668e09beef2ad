"""Background jobs. They run in worker processes, so the window never waits for them."""

import io
import logging
import multiprocessing
import pickle
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from railcap_gui.errors import Failure
from railcap_gui.ui import worker

_WORKERS = 2
# A job that is no longer wanted may finish, if that is quicker than starting a new worker.
_GRACE_MS = 600


def _ignore(*_: object) -> None:
    pass


@dataclass(eq=False)
class Job:
    """The function must be a top-level one from below the `ui` package, and take `progress`."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    done: Callable[[Any], None]
    refused: Callable[[str], None] = _ignore
    """Gets the message for the user: bad input, or a `Failure`."""
    progress: Callable[[float, str, Any], None] = _ignore
    wanted: bool = field(default=True, init=False)


class _Trickle:
    """Unpickling holds Python's lock between reads. Reads in Python give the window its turns."""

    def __init__(self, data: bytes) -> None:
        self._stream = io.BytesIO(data)

    def read(self, size: int, /) -> bytes:
        return self._stream.read(size)

    def readline(self) -> bytes:
        return self._stream.readline()


class _Worker:
    def __init__(self) -> None:
        self.job: Job | None = None
        self.thread: threading.Thread | None = None
        context = multiprocessing.get_context("spawn")
        self._connection, far_end = context.Pipe()
        self.process = context.Process(target=worker.serve, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()

    def converse(self, job: Job, tell: Callable[[object], None]) -> None:
        """Runs in a thread: even sending blocks while the process is still starting."""
        try:
            self._connection.send((job.function, job.arguments))
            kind = "progress"
            while kind == "progress":
                kind, content = pickle.load(_Trickle(self._connection.recv_bytes()))
                tell((self, job, kind, content))
        except (EOFError, OSError):
            tell((self, job, "died", "The worker process ended unexpectedly."))
        except Exception as error:
            tell((self, job, "died", f"A job could not be handed over: {error!r}"))

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        if self.thread:
            self.thread.join()
        self._connection.close()


class Jobs(QObject):
    failed = Signal(str)
    """An unexpected error, with its details."""
    _heard = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._waiting: list[Job] = []
        self._workers: list[_Worker] = []
        self._heard.connect(self._hear, Qt.ConnectionType.QueuedConnection)

    def start(self, job: Job) -> Job:
        self._waiting.append(job)
        self._hand_out()
        return job

    def cancel(self, job: Job | None) -> None:
        """None of the job's callbacks is called after this."""
        if job is None or not job.wanted:
            return
        job.wanted = False
        if job in self._waiting:
            self._waiting.remove(job)
        QTimer.singleShot(_GRACE_MS, self, lambda: self._end_unwanted(job))

    @property
    def busy(self) -> bool:
        return bool(self._waiting) or any(w.job and w.job.wanted for w in self._workers)

    def process_ids(self) -> list[int]:
        return [w.process.pid for w in self._workers if w.process.pid]

    def shut_down(self) -> None:
        self._waiting.clear()
        while self._workers:
            self._retire(self._workers[-1])

    def _retire(self, one: _Worker) -> None:
        self._workers.remove(one)
        one.end()

    def _end_unwanted(self, job: Job) -> None:
        for one in [w for w in self._workers if w.job is job]:
            self._retire(one)
        self._hand_out()

    def _hand_out(self) -> None:
        for one in [w for w in self._workers if w.job is None and not w.process.is_alive()]:
            self._retire(one)
        while self._waiting:
            free = next((w for w in self._workers if w.job is None), None)
            if free is None:
                # A warm worker that is about to come free is quicker than a new one.
                soon = any(w.job and not w.job.wanted for w in self._workers)
                if len(self._workers) == _WORKERS or soon:
                    return
                free = _Worker()
                self._workers.append(free)
            free.job = self._waiting.pop(0)
            free.thread = threading.Thread(
                target=free.converse, args=(free.job, self._heard.emit), daemon=True
            )
            free.thread.start()

    def _hear(self, message: tuple[_Worker, Job, str, Any]) -> None:
        one, job, kind, content = message
        if one not in self._workers:
            return
        if kind == "progress":
            if job.wanted:
                job.progress(*content)
            return
        one.job = None
        if kind == "died":
            self._retire(one)
        self._hand_out()
        if not job.wanted:
            return
        job.wanted = False
        if kind == "done":
            job.done(content)
        elif kind == "refused":
            job.refused(content)
        else:
            logging.getLogger("railcap").error("%s: %s", job.function.__qualname__, content)
            job.refused(Failure("The calculation failed unexpectedly. The study is unharmed."))
            self.failed.emit(content)
