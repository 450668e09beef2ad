"""How a long job says how far it is, and how it is kept to a time limit."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from typing import Any, Protocol

_DEADLINE = ContextVar("deadline", default=inf)


class Progress(Protocol):
    """Told how far a job is (0 to 1), and optionally its result so far.

    A `partial` value always arrives. A solver whose answer improves passes instead a function
    that makes the `Result`: it is called only when someone is watching and the next is due,
    which may be during a later call.
    Cancelling ends the worker process, so a job need not look out for it.
    """

    def __call__(self, fraction: float, text: str = "", partial: Any = None) -> None: ...


def no_progress(fraction: float, text: str = "", partial: Any = None) -> None:
    """For callers with nobody to tell."""


class OutOfTimeError(Exception):
    """The work under way is given up, so that no figure depends on where it was cut."""


@contextmanager
def ending_within(limit_s: float) -> Iterator[None]:
    """For a job that runs many solvers, each with a time limit of its own."""
    token = _DEADLINE.set(min(_DEADLINE.get(), time.monotonic() + limit_s))
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def time_left_s() -> float:
    """Raises if there is none. Work that can take long calls it at every step."""
    if (left_s := _DEADLINE.get() - time.monotonic()) <= 0:
        raise OutOfTimeError
    return left_s
