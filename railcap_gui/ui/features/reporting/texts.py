"""The form for what the planner says in a report: its title block, question and recommendation."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit, QPlainTextEdit, QWidget

from railcap_gui.report.title_block import read_logo
from railcap_gui.study.title_block import TitleBlock
from railcap_gui.ui.widgets.plain import attempt, button, label
from railcap_gui.ui.widgets.settings import form_on

_PARAGRAPHS = {
    "question": "If blank, Railcap writes it",
    "recommendation": "Your own, which follows the verdict on page 1",
}


class Texts(QWidget):
    changed = Signal()

    def __init__(self, block: TitleBlock, usual_title: str) -> None:
        super().__init__()
        self._logo = block.logo
        self.lines = {
            name: QLineEdit(getattr(block, name))
            for name in ("title", "project", "author", "revision")
        }
        self.lines["title"].setPlaceholderText(usual_title)
        self.paragraphs = {name: QPlainTextEdit() for name in _PARAGRAPHS}
        self.logo_button = button("", self._change_logo, "A PNG or JPEG image")
        self.logo_button.setAutoDefault(False)
        form = form_on(self)
        form.setContentsMargins(6, 6, 6, 6)
        for name, line in self.lines.items():
            form.addRow(name.capitalize(), line)
            line.textEdited.connect(self.changed)
        form.addRow("Logo", self.logo_button)
        for name, box in self.paragraphs.items():
            box.setPlainText(getattr(block, name))
            box.setPlaceholderText(_PARAGRAPHS[name])
            box.setTabChangesFocus(True)
            box.textChanged.connect(self.changed)
            form.addRow(label(name.capitalize()))
            form.addRow(box)
        self.paragraphs["question"].setMaximumHeight(80)
        self._name_button()

    @property
    def block(self) -> TitleBlock:
        texts = {name: line.text() for name, line in self.lines.items()}
        texts |= {name: box.toPlainText() for name, box in self.paragraphs.items()}
        return TitleBlock(**texts, logo=self._logo)

    def _name_button(self) -> None:
        self.logo_button.setText("Remove" if self._logo else "Choose…")

    def _change_logo(self) -> None:
        def change() -> None:
            kinds = "Images (*.png *.jpg *.jpeg)"
            name = "" if self._logo else QFileDialog.getOpenFileName(self, "Logo", "", kinds)[0]
            self._logo = read_logo(Path(name)) if name else b""

        attempt(self, change)
        self._name_button()
        self.changed.emit()
