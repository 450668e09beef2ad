"""The form for an incident: what is closed, when, and for how long."""

from math import dist

from msgspec.structs import replace
from PySide6.QtWidgets import QHBoxLayout

from railcap_gui.analyses.delays.settings import IncidentSettings
from railcap_gui.errors import InputError
from railcap_gui.files.cells import Clock, clock_text
from railcap_gui.layout.geometry import Polyline
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.names import natural_key
from railcap_gui.tracknet.steps import segment_of
from railcap_gui.ui.display import Pick
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.fields import Choice, TextField
from railcap_gui.ui.widgets.plain import button
from railcap_gui.ui.widgets.settings import SettingsForm

_AT_SWITCH_M = 100.0
"""A click by a switch may snap to the signal that guards it."""


def _place_at(derived: Derived, pick: Pick) -> str:
    """The station track under a click, else the switch by it, else the section under it."""
    net = derived.net
    number = min(
        range(len(net.segments)), key=lambda n: Polyline(net.segments[n].points).nearest(pick.at)[0]
    )
    ends = (net.nodes[n] for n in net.segments[number].nodes)
    node = min(ends, key=lambda end: (not end.is_junction, dist(end.at, pick.at)))
    track = next((t for t in net.tracks if number in map(segment_of, t.steps)), None)
    sections = derived.sections
    if node.is_junction and not track and dist(node.at, pick.at) <= _AT_SWITCH_M:
        return sections.names[sections.of[~node.index]]
    return f"track {track.name}" if track else sections.names[sections.of[number]]


class IncidentForm(SettingsForm):
    def __init__(self, session: Session) -> None:
        super().__init__(session, IncidentSettings)
        self.place, self.start = Choice(), TextField()
        self.place.activated.connect(lambda: self._close(self.place.currentData()))
        self.pick_button = button("Pick", self._pick, "Click it on the drawing")
        self.start.setToolTip("On the clock of the plan. Blank: as the traffic starts")
        self.start.entered.connect(self._enter_start)
        row = QHBoxLayout()
        row.addWidget(self.place, 1)
        row.addWidget(self.pick_button)
        self.form.insertRow(0, "Close", row)
        self.form.insertRow(1, "From", self.start)

    @property
    def settings(self) -> IncidentSettings:
        return self._session.study.settings.get(IncidentSettings)

    def list_places(self) -> None:
        net, settings = self._session.derived.net, self.settings
        tracks = (f"track {track.name}" for track in net.tracks)
        junctions = (node.label for node in net.nodes if node.is_junction)
        names = [*sorted(tracks, key=natural_key), *sorted(junctions, key=natural_key)]
        self.place.clear()
        for name in dict.fromkeys(["", *names, settings.place]):
            self.place.addItem(name or "choose…", name)
        self.place.setCurrentIndex(self.place.findData(settings.place))
        self.start.setPlaceholderText(clock_text(self._session.inputs.timetable.start_s))
        self.start.setText("" if settings.start_s is None else clock_text(settings.start_s))

    def _close(self, place: str) -> None:
        self._session.edit_settings(replace(self.settings, place=place), "Choose what is closed")

    def _pick(self) -> None:
        self._session.display.pick_point(
            "Click the switch or track that is closed",
            lambda pick: self._close(_place_at(self._session.derived, pick)),
        )

    def _enter_start(self, text: str) -> None:
        try:
            changed = replace(self.settings, start_s=Clock([text]).seconds(text))
        except InputError as error:
            self._session.say(f"The time of the incident was not changed: {error}.")
        else:
            self._session.edit_settings(changed, "Change the time of the incident")
        self.list_places()
