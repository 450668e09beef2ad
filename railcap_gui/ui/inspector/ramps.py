"""The fields that give a bridge its ramps."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from railcap_gui.tracknet import ramps
from railcap_gui.tracknet.topology import Meeting
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField, number_in, number_text
from railcap_gui.ui.widgets.plain import button, label, tooltip
from railcap_gui.ui.widgets.settings import form_on


class RampsForm(QWidget):
    """`attempt` runs an edit, and shows why if it is refused."""

    def __init__(
        self, session: Session, meeting: Meeting, attempt: Callable[[Callable[[], None]], None]
    ) -> None:
        super().__init__()
        self._session, self._net = session, session.derived.net
        tracks = ramps.tracks_over(self._net, meeting)
        self._tracks = sorted(tracks, key=lambda node: not all(ramps.ramps_of(self._net, node)))
        self._track, self._height, self._gradient = Choice(), TextField(), TextField()
        self._track.addItems([self._net.segment(node.legs[0]).line.name for node in self._tracks])
        self._track.activated.connect(self._show)
        self._height.setToolTip(tooltip("Rail to rail. Below 0 for a dive-under, 0 for no ramps"))
        self._apply = button(
            "", lambda: attempt(self._build), "Splits the line, and sets gradients"
        )
        self.fields: dict[str, QWidget] = {
            "Track": self._track,
            "Height (m)": self._height,
            "Gradient (‰)": self._gradient,
        }
        form = form_on(self)
        form.setContentsMargins(0, 0, 0, 0)
        for title, field in self.fields.items():
            form.addRow(label(title), field)
        form.addRow(self._apply)
        self.fields["Ramps"] = self._apply
        self._show()

    def _show(self) -> None:
        sides = ramps.ramps_of(self._net, self._tracks[self._track.currentIndex()])
        now = sides[0] if all(sides) else None
        self._height.setText(number_text(round(now.height_m, 1) if now else ramps.USUAL_HEIGHT_M))
        self._gradient.setText(number_text(now.permille if now else ramps.USUAL_PERMILLE))
        self._apply.setText("Change the ramps" if now else "Add ramps")

    def _build(self) -> None:
        height_m = number_in(self._height.text(), -50, 50)
        permille = number_in(self._gradient.text(), 0.1, 150)
        track = self._tracks[self._track.currentIndex()]
        layout = ramps.with_ramps(self._session.layout, self._net, track, height_m, permille)
        self._session.edit_layout("Set ramps", layout)
