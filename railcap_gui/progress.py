"""How a long job says how far it is."""

from typing import Any, Protocol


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
