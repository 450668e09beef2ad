"""Actions as a table. Menus, the toolbar and the shortcut sheet are all made from it."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QKeySequence

Keys = str | QKeySequence.StandardKey


@dataclass(frozen=True, slots=True)
class Action:
    key: str
    """Finds it in `MainWindow.action`, and names its icon if there is one."""
    text: str
    run: Callable[[], object]
    """May raise InputError, which the user is then shown."""
    keys: tuple[Keys, ...] = ()
    hint: str = ""
    enabled: Callable[[], bool] | None = None
    checked: Callable[[], bool] | None = None
    on_toolbar: bool = False


def sequences(keys: tuple[Keys, ...]) -> list[QKeySequence]:
    """A standard key stands for the platform's own. Doubles are dropped: Qt would obey neither."""
    found = [
        sequence
        for key in keys
        for sequence in (
            [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
        )
    ]
    return list({sequence.toString(): sequence for sequence in found}.values())
