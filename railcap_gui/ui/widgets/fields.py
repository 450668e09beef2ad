"""Input fields that behave the same everywhere."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit


class Choice(QComboBox):
    """Scrolling past it changes nothing, and long entries do not widen its panel."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(24)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class TextField(QLineEdit):
    entered = Signal(str)
    """Only when the user has changed the text."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumWidth(56)
        self.editingFinished.connect(self._finish)

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.text().strip())


def number_text(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def number_in(text: str, least: float = -math.inf, most: float = math.inf) -> float:
    """Takes a decimal point or comma. Raises ValueError with a message for the user."""
    whole, comma, rest = text.replace(" ", "").partition(",")
    if comma and len(rest) == 3 and whole.lstrip("-0"):
        raise ValueError(f'"{text}" could mean two things; write it without a thousands mark')
    try:
        value = float(f"{whole}.{rest}" if comma else whole)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f'"{text}" is not a number')
    if value < least:
        raise ValueError(f"it must be at least {least:g}")
    if value > most:
        raise ValueError(f"it must be at most {most:g}")
    return value
