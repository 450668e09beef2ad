"""Labels, tooltips and messages that show users' text as text, never as markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QPushButton, QWidget

from railcap_gui.errors import InputError
from railcap_gui.wording import capitalised

Button = QMessageBox.StandardButton


def label(text: str = "", wrap: bool = False, bold: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    if bold:
        font = made.font()
        font.setBold(True)
        made.setFont(font)
    return made


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so this one always is, with the text escaped."""
    wrap = "pre-wrap" if len(text) > 70 else "pre"
    return f"<p style='white-space:{wrap}'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    """In menus, tabs and buttons an ampersand marks a shortcut."""
    return text.replace("&", "&&")


def sentence(text: str) -> str:
    return f"{capitalised(text)}{'' if text.endswith(('.', '?', '…')) else '.'}"


def button(text: str, action: Callable[[], object], hint: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tooltip(hint))
    made.clicked.connect(lambda: action())
    return made


def ask(parent: QWidget | None, text: str, detail: str = "", buttons: Button = Button.Ok) -> Button:
    """A message that waits for its answer."""
    icon = QMessageBox.Icon.Warning if buttons == Button.Ok else QMessageBox.Icon.Question
    box = QMessageBox(icon, "Railcap", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{detail}".strip())
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def attempt(parent: QWidget, work: Callable[[], object]) -> bool:
    """Shows the user why it was refused, if it was."""
    try:
        work()
    except InputError as error:
        ask(parent, str(error) if error.source else sentence(str(error)))
        return False
    return True
