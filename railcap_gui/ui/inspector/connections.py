"""The dialog in which the user states which legs of a node connect."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from railcap_gui.analyses.result import Category, Marker, Overlay, Stroke
from railcap_gui.analyses.strokes import points_between
from railcap_gui.tracknet import marking
from railcap_gui.tracknet.topology import Meeting
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import label, menu_text

Standard = QDialogButtonBox.StandardButton
_LEG_M = 60.0


class ConnectionsDialog(QDialog):
    """The legs are numbered on the drawing, and pointing at a pair lights it."""

    def __init__(self, parent: QWidget, session: Session, meeting: Meeting) -> None:
        super().__init__(parent)
        self.setWindowTitle("Which legs connect?")
        self._session, self._meeting = session, meeting
        net = session.derived.net
        self._numbers = {
            leg: n for n, leg in enumerate(sorted(meeting.legs, key=meeting.legs.__getitem__), 1)
        }
        column = QVBoxLayout(self)
        column.addWidget(
            label(
                "Select each connection that a train can take. The drawing numbers the legs.",
                wrap=True,
            )
        )
        self.boxes: dict[marking.LegPair, QCheckBox] = {}
        for pair in marking.passable(meeting):
            names = [f"{self._numbers[leg]} ({net.segment(leg).line.name})" for leg in pair]
            box = self.boxes[pair] = QCheckBox(menu_text(" and ".join(sorted(names))))
            box.setChecked(pair in marking.connected(net, meeting))
            box.installEventFilter(self)
            column.addWidget(box)
        self.apart = QCheckBox("Tracks that are not linked pass on a bridge")
        self.apart.setChecked(meeting.is_bridge)
        self.buttons = QDialogButtonBox(Standard.Ok | Standard.Cancel | Standard.Reset)
        self.buttons.button(Standard.Reset).setText("As the geometry says")
        self.buttons.button(Standard.Reset).clicked.connect(self._reset)
        self.buttons.accepted.connect(self._state)
        self.buttons.rejected.connect(self.reject)
        column.addSpacing(8)
        column.addWidget(self.apart)
        column.addWidget(self.buttons)
        self.finished.connect(lambda: session.display.highlight(None))
        self.finished.connect(self.deleteLater)
        self._light(())

    def _light(self, lit: tuple[int, ...]) -> None:
        net = self._session.derived.net
        legs = {leg: points_between(net, [*net.plain_run(leg)], 0, _LEG_M) for leg in self._numbers}
        strokes = [Stroke(points, leg in lit) for leg, points in legs.items()]
        markers = [Marker(legs[leg][-1], 1, label=str(n)) for leg, n in self._numbers.items()]
        legend = [Category("", "neutral"), Category("", "accent")]
        self._session.display.highlight(Overlay("Legs", strokes, markers, legend))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Enter:
            self._light(next((pair for pair, box in self.boxes.items() if box is watched), ()))
        return False

    def _state(self) -> None:
        pairs = [pair for pair, box in self.boxes.items() if box.isChecked()]
        layout = marking.with_connections(
            self._session.layout, self._meeting, pairs, self.apart.isChecked()
        )
        self._session.edit_layout("State connections", layout)
        self.accept()

    def _reset(self) -> None:
        layout = marking.unmarked(self._session.layout, self._meeting)
        self._session.edit_layout("Remove stated connections", layout)
        self.accept()
