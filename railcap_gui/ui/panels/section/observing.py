"""Chooses what is observed: a line on the drawing, a switch area, a station track or a table."""

from pathlib import Path

from msgspec.structs import replace
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from railcap_gui.analyses.section import overlays
from railcap_gui.analyses.section.line import BrokenLineError, waypoint_at, with_track
from railcap_gui.analyses.section.observed import observed
from railcap_gui.analyses.section.settings import Observe, SectionSettings, Waypoint
from railcap_gui.errors import InputError
from railcap_gui.files.occupation_table import read_occupations
from railcap_gui.layout.geometry import GAP_M
from railcap_gui.tracknet.names import natural_key
from railcap_gui.ui.display import Pick
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.area import AreaChooser
from railcap_gui.ui.widgets.encoding import with_encoding
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.importing import choose_table
from railcap_gui.ui.widgets.plain import ask, button, label

_KINDS: dict[Observe, str] = {
    "automatic": "Observe the main lines",
    "line": "Observe a line",
    "area": "Observe a switch area",
    "track": "Observe a station track",
    "table": "Observe a table of occupations",
}


class Observing(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._shown_line: tuple[Waypoint, ...] = ()
        self.kind = Choice()
        for kind, text in _KINDS.items():
            self.kind.addItem(text, kind)
        self.kind.activated.connect(self._choose_kind)
        self.chosen = label(wrap=True, bold=True)
        self.pick_line = button("Pick line", self._pick_line, "Click its two ends on the drawing")
        self.pick_track = button(
            "Pick track", self._pick_track, "Where there are several, click the one to observe"
        )
        self.area = AreaChooser(session, "Choose an area")
        self.area.chosen.connect(lambda names: self._set(observe="area", area=names))
        self.track = Choice()
        self.track.setPlaceholderText("Choose a track")
        self.track.activated.connect(lambda: self._set(track=self.track.currentData()))
        self.open = button("Open table…", self._open, "With the columns train, section, start, end")
        column, buttons = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        for widget in (self.kind, self.area, self.track, self.chosen):
            column.addWidget(widget)
        for push in (self.pick_line, self.pick_track, self.open):
            buttons.addWidget(push)
        column.addLayout(buttons)

    @property
    def settings(self) -> SectionSettings:
        return self.session.study.settings.get(SectionSettings)

    def refresh(self) -> None:
        settings, kind = self.settings, self.settings.observe
        self.kind.setCurrentIndex(self.kind.findData(kind))
        line = " – ".join(point.name or f"point {i}" for i, point in enumerate(settings.line, 1))
        self.chosen.setText({"line": line, "table": settings.table_name}.get(kind, ""))
        self.chosen.setVisible(bool(self.chosen.text()))
        self.pick_line.setVisible(kind in ("automatic", "line"))
        self.pick_track.setVisible(kind == "line" and len(settings.line) > 1)
        self.open.setVisible(kind == "table")
        self.area.setVisible(kind == "area")
        self.area.show_area(settings.area)
        self.track.setVisible(kind == "track")
        self.track.clear()
        for name in sorted(self.session.derived.places.tracks, key=natural_key):
            self.track.addItem(f"Track {name}", name)
        self.track.setCurrentIndex(self.track.findData(settings.track))
        if kind not in ("automatic", "table"):
            self._light()
        self._shown_line = settings.line

    def _light(self) -> None:
        """Shows the gap in a broken line, or the choice itself while there are no trains on it."""
        try:
            seen = observed(self.session.inputs)
        except BrokenLineError as error:
            self.session.display.highlight(overlays.gap(error))
            # Only for a new choice: while the user mends the drawing, the view must keep still.
            if self.settings.line != self._shown_line:
                self.session.display.focus(sorted(set(error.gap)))
        except InputError:
            return  # The analysis says the same in the panel.
        else:
            if not self.session.study.traffic:
                self.session.display.highlight(overlays.extent(self.session.derived.net, seen))

    def _set(self, **values: object) -> None:
        self.session.edit_settings(replace(self.settings, **values), "Choose what to observe")

    def _choose_kind(self) -> None:
        kind = self.kind.currentData()
        self._set(observe=kind)
        if kind == "line" and not self.settings.line:
            self._pick_line()
        elif kind == "table" and not self.settings.occupations:
            self._open()

    def _waypoint(self, pick: Pick) -> Waypoint:
        return waypoint_at(self.session.derived, pick.at, GAP_M) or Waypoint(at=pick.at)

    def _pick_line(self) -> None:
        def started(start: Pick) -> None:
            first = self._waypoint(start)
            self.session.display.pick_point(
                "Click where the observed line ends",
                lambda end: self._set(observe="line", line=(first, self._waypoint(end))),
            )

        self.session.display.pick_point("Click where the observed line starts", started)

    def _pick_track(self) -> None:
        def picked(pick: Pick) -> None:
            line = with_track(self.session.derived, self.settings.line, self._waypoint(pick))
            if line is None:
                self.session.say("No train can run between the line's ends over that track.")
            else:
                self._set(line=line)

        self.session.display.pick_point("Click the track that the line is to follow", picked)

    def _open(self) -> None:
        if path := choose_table(self, "Open a table of occupations"):
            with_encoding(self, path, lambda encoding: self._read(path, encoding))

    def _read(self, path: Path, encoding: str) -> None:
        table = read_occupations(path, encoding)
        # The window and the ticks were chosen for other trains.
        fresh = {"start_s": None, "period_min": None, "left_out": ()}
        self._set(observe="table", occupations=table.rows, table_name=path.name, **fresh)
        if table.notes:
            ask(self, f"{path.name} was read.", "\n".join(table.notes))
