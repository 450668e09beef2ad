"""The quickest path between two places."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHBoxLayout, QWidget

from railcap_gui.analyses.quickest import quickest_path
from railcap_gui.analyses.result import Result
from railcap_gui.errors import InputError
from railcap_gui.tracknet.names import natural_key
from railcap_gui.ui.display import Pick
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField, number_in
from railcap_gui.ui.widgets.figures import Figures
from railcap_gui.ui.widgets.plain import button, sentence
from railcap_gui.ui.widgets.settings import form_on


class PathPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.start, self.end, self.length = Choice(), Choice(), TextField()
        self.length.setPlaceholderText("whole segments")
        self.length.setToolTip("A train reverses as soon as it has cleared the switch")
        self.pick = button("Click both on the drawing", self._pick)
        self.figures = Figures()
        side = QWidget()
        side.setFixedWidth(300)
        form = form_on(side)
        form.addRow("From", self.start)
        form.addRow("To", self.end)
        form.addRow("Train length (m)", self.length)
        form.addRow(self.pick)
        frame = QHBoxLayout(self)
        frame.addWidget(side)
        frame.addWidget(self.figures, 1)
        self.start.currentIndexChanged.connect(self._find)
        self.end.currentIndexChanged.connect(self._find)
        self.length.entered.connect(self._find)

    def refresh(self) -> None:
        names = sorted(self.session.derived.places.names(), key=natural_key)
        for choice in (self.start, self.end):
            with QSignalBlocker(choice):
                chosen = choice.currentText()
                choice.clear()
                choice.addItems(names)
                choice.setCurrentIndex(choice.findText(chosen))
        self._find()

    def _pick(self) -> None:
        def started(pick: Pick) -> None:
            self.end.setCurrentIndex(-1)
            self.start.setCurrentText(pick.place)
            self.session.display.pick_place(
                "Click where the path ends", lambda end: self.end.setCurrentText(end.place)
            )

        self.session.display.pick_place("Click where the path starts", started)

    def _find(self) -> None:
        start, end, text = self.start.currentText(), self.end.currentText(), self.length.text()
        result = Result("Quickest path", notes=["Choose where it starts and ends."])
        try:
            if start and end:
                length_m = number_in(text, 1, 10_000) if text.strip() else None
                result = quickest_path(self.session.inputs, start, end, length_m)
        except InputError as error:
            result = Result("Quickest path", headline=sentence(str(error)))
        except ValueError as error:
            result = Result("Quickest path", headline=f"Train length: {error}.")
        self.figures.show_result(result, self.session.display.theme)
        self.session.display.highlight(next(iter(result.overlays), None))
