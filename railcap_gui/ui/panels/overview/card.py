"""One finding of the overview: its question, its figure and its answer."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QEnterEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout

from railcap_gui.analyses.result import format_value
from railcap_gui.design.overview import Finding
from railcap_gui.paint.theme import Theme, mixed
from railcap_gui.ui.widgets.plain import label, tooltip
from railcap_gui.wording import capitalised


class Card(QFrame):
    pointed = Signal(bool)
    clicked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.finding = Finding("", "")
        self.question, self.answer = label(bold=True), label(wrap=True)
        self.value, self.name = label(bold=True), label()
        self.link = QToolButton(autoRaise=True)
        for text, times in ((self.value, 2.0), (self.answer, 1.1)):
            font = text.font()
            font.setPointSizeF(times * font.pointSizeF())
            text.setFont(font)
        self.answer.setAlignment(Qt.AlignmentFlag.AlignTop)
        for text in (self.question, self.name):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        top, figure, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.question, 1)
        top.addWidget(self.link)
        figure.addWidget(self.value)
        figure.addWidget(self.name, 1)
        figure.setSpacing(8)
        column.addLayout(top)
        column.addLayout(figure)
        column.addWidget(self.answer, 1)
        column.setContentsMargins(12, 6, 6, 8)
        column.setSpacing(4)

    def show_finding(self, finding: Finding, link: str, theme: Theme, state: str = "") -> None:
        """`state` says why it is not final, if it is not."""
        self.finding, figure = finding, finding.figure
        self.question.setText(finding.question)
        self.link.setText(f"{link} ›")
        self.link.setVisible(bool(link))
        self.answer.setText(finding.answer or state)
        if figure:
            self.value.setText(capitalised(format_value(figure.value, figure.unit, figure.digits)))
            self.name.setText(state or figure.label.lower() * (not isinstance(figure.value, bool)))
        for text in (self.value, self.name):
            text.setVisible(figure is not None)
            text.setToolTip(tooltip(figure.hint if figure else ""))
        tone = theme.tones["neutral" if state else finding.tone]
        ink = theme.tones["neutral"] if state else theme.ink
        self.setStyleSheet(
            f"Card {{ background: {mixed(theme.paper, tone, 0.1).name()}; "
            f"border-left: 4px solid {tone} }} QLabel {{ color: {ink} }} "
            f"QToolButton {{ color: {theme.tones['accent']} }}"
        )

    def enterEvent(self, event: QEnterEvent) -> None:
        self.pointed.emit(True)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()
