"""The properties of what is selected. A change applies to all of it."""

from collections.abc import Callable, Sequence
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from railcap_gui.errors import InputError
from railcap_gui.layout.geometry import Polyline
from railcap_gui.layout.model import End, LayoutObject, Line, Note, Signal, Stop
from railcap_gui.layout.view import View
from railcap_gui.settings import DrawingSettings
from railcap_gui.tracknet import marking
from railcap_gui.tracknet.ramps import tracks_over
from railcap_gui.tracknet.topology import Meeting, Node
from railcap_gui.tracknet.turnouts import (
    has_branch,
    suggested_kmh,
    turnout_ratio,
    with_branch_speed,
)
from railcap_gui.ui.canvas.canvas import Canvas
from railcap_gui.ui.canvas.describing import place_title, title_of
from railcap_gui.ui.inspector import changes
from railcap_gui.ui.inspector.connections import ConnectionsDialog
from railcap_gui.ui.inspector.properties import PLURALS, PROPERTIES, Property
from railcap_gui.ui.inspector.ramps import RampsForm
from railcap_gui.ui.inspector.stations import station_fields
from railcap_gui.ui.tools.targets import node_at
from railcap_gui.ui.widgets.fields import Choice, TextField, number_in, number_text
from railcap_gui.ui.widgets.plain import button, label, sentence, tooltip
from railcap_gui.ui.widgets.settings import SettingsForm, form_on


class PropertiesForm(QScrollArea):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self.canvas = canvas
        self.session = canvas.session
        self.fields: dict[str, QWidget] = {}
        """By title."""
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumWidth(230)
        # Not at once: the change may come from one of the very fields that are replaced.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._rebuild)
        self.session.changed.connect(self._timer.start)
        self.session.selected.connect(self._timer.start)
        self._shown: object = None
        self._rebuild()

    def _rebuild(self) -> None:
        session = self.session
        items, place = session.selected_objects(), node_at(session, session.selection.node)
        shown = tuple(items) or place or session.layout.cab_signalling
        if isinstance(shown, bool) and shown is self._shown:
            return
        self._shown = shown
        focused = next((title for title, f in self.fields.items() if f.hasFocus()), None)
        position = self.verticalScrollBar().value()
        self.fields = {}
        content = QWidget()
        self._form = form_on(content)
        self._form.setContentsMargins(6, 6, 6, 6)
        self._complaint = label(wrap=True)
        self._complaint.setStyleSheet(f"color: {session.display.theme.tones['bad']}")
        if isinstance(place, Meeting):
            self._meeting(place)
        elif place:
            self._heading(place_title(session.derived.net, place))
            self._name(place.end if place.end and place.end.name else place)
            self._properties([marking.end_of(session.layout, place)])
        elif items:
            self._objects(items)
        else:
            self._form.addRow(label("Select something on the drawing to change it.", wrap=True))
            self._heading("This layout")
            signalling = self._signalling()
            self._form.addRow(label("Signalling"), signalling)
            self._heading("For new track")
            settings = SettingsForm(session, DrawingSettings)
            self._form.addRow(settings)
            self.fields = {"Signalling": signalling, **settings.fields}
        self._form.addRow(self._complaint)
        self.setWidget(content)
        self.verticalScrollBar().setValue(position)
        if focused in self.fields:
            self.fields[focused].setFocus()

    def _heading(self, text: str) -> None:
        self._form.addRow(label(text, wrap=True, bold=True))

    def _add(self, title: str, field: QWidget) -> None:
        self.fields[title] = field
        self._form.addRow(label(title), field)

    def _attempt(self, edit: Callable[[], None], title: str) -> None:
        try:
            edit()
        except (InputError, ValueError) as error:
            self._complaint.setText(sentence(f"{title} was not changed: {error}"))
            self.session.say(self._complaint.text())

    def _name(self, thing: LayoutObject | Node) -> None:
        field = TextField()
        field.setText(thing.name)
        field.entered.connect(
            lambda text: self._attempt(
                partial(changes.rename, self.session, thing, text), "The name"
            )
        )
        self._add("Name", field)

    def _signalling(self) -> Choice:
        def change(index: int) -> None:
            layout = replace(self.session.layout, cab_signalling=bool(index))
            self.session.edit_layout("Change signalling", layout)

        choice = Choice()
        choice.addItems(["lineside signals", "cab signalling"])
        choice.setCurrentIndex(int(self.session.layout.cab_signalling))
        hint = (
            "Under cab signalling, such as ETCS, a train's approach is its braking distance alone"
        )
        choice.setToolTip(tooltip(hint))
        choice.activated.connect(change)
        return choice

    def _meeting(self, meeting: Meeting) -> None:
        net = self.session.derived.net
        self._heading(place_title(net, meeting))
        for node in (net.nodes[i] for i in meeting.nodes if net.nodes[i].is_junction):
            self._name(node)
            if has_branch(node):
                self._branch_speed(node)
        if found := changes.crossing_choices(self.session, meeting, self.canvas.view.axis_deg + 90):
            choice = Choice()
            choice.addItems([text for text, _, _ in found])
            choice.setCurrentIndex(next((i for i, (_, now, _) in enumerate(found) if now), -1))
            choice.activated.connect(lambda index: found[index][2]())
            self._add("Kind", choice)
        self._form.addRow(
            button(
                "Which legs connect…", lambda: ConnectionsDialog(self, self.session, meeting).open()
            )
        )
        if meeting.is_bridge and tracks_over(net, meeting):
            self._heading("Ramps")
            ramps = RampsForm(self.session, meeting, lambda edit: self._attempt(edit, "The bridge"))
            self._form.addRow(ramps)
            self.fields |= ramps.fields

    def _branch_speed(self, node: Node) -> None:
        title = "Branch (km/h)"

        def change(text: str) -> None:
            speed_kmh = number_in(text, 1, 600) if text else None
            layout = with_branch_speed(self.session.layout, node, speed_kmh)
            self.session.edit_layout("Change branch speed", layout)

        field = TextField()
        field.setText(number_text(node.branch_speed_kmh))
        field.setPlaceholderText("as the line")
        field.setToolTip(tooltip("For trains over the branch, until their tail has cleared it"))
        field.entered.connect(lambda text: self._attempt(partial(change, text), title))
        self._add(title, field)
        ratio = turnout_ratio(self.session.layout, node)
        if ratio and (speed_kmh := suggested_kmh(ratio)) != node.branch_speed_kmh:
            text = f"Use {speed_kmh:g} km/h, for 1:{round(ratio, 1):g}"
            hint = "The usual speed for a turnout of the angle that is drawn"
            self.fields["Suggestion"] = button(text, partial(change, f"{speed_kmh:g}"), hint)
            self._form.addRow(self.fields["Suggestion"])

    def _objects(self, items: list[LayoutObject]) -> None:
        kinds = {type(item) for item in items}
        many = PLURALS.get(type(items[0]), "Objects") if len(kinds) == 1 else "Objects"
        self._heading(title_of(items[0]) if len(items) == 1 else f"{len(items):,} {many.lower()}")
        if len(items) == 1 and isinstance(items[0], Note):
            self._form.addRow(label(items[0].message, wrap=True))
        elif len(items) == 1:
            self._name(items[0])
        for kind, plural in PLURALS.items():
            alike = [item for item in items if isinstance(item, kind)]
            if alike and len(alike) < len(items):
                self._heading(f"{plural}: {len(alike)}")
            if alike:
                self._properties(alike)
            if alike and kind is Stop and self.session.ready:
                stops = [item for item in alike if isinstance(item, Stop)]
                attempt = partial(self._attempt, title="The station")
                for title, field in station_fields(self.session, stops, attempt).items():
                    self._add(title, field)
            if alike and kind is Signal:
                signals = [item for item in alike if isinstance(item, Signal)]
                self._form.addRow(
                    button("Turn round", partial(changes.turn_round, self.session, signals))
                )
        if lines := [item for item in items if isinstance(item, Line)]:
            drawn_m = sum(Polyline(line.points).length_m for line in lines)
            text = f"Drawn length: {drawn_m:,.1f} m"
            if len(lines) == 1:
                text += f", {_drawn_way(lines[0], self.canvas.view)}"
            self._form.addRow(label(text, wrap=True))
        if len(items) == 1 and isinstance(items[0], Stop) and self.session.ready:
            for track in self.session.derived.net.tracks:
                if track.stop.id == items[0].id:
                    self._form.addRow(label(f"Track length: {track.length_m:,.0f} m"))

    def _properties(self, items: Sequence[LayoutObject]) -> None:
        buffers = all(isinstance(item, End) and item.kind == "buffer" for item in items)
        for what in PROPERTIES[type(items[0])][: 1 if buffers else None]:
            field = self._field(items, what)
            field.setToolTip(tooltip(what.hint))
            self._add(what.title, field)

    def _field(self, items: Sequence[LayoutObject], what: Property) -> QWidget:
        values = {getattr(item, what.field) for item in items}
        mixed, value = len(values) > 1, next(iter(values))
        change = partial(changes.set_property, self.session, items, what)
        if what.choices:
            options = list(what.choices)
            choice = Choice()
            choice.setPlaceholderText("various")
            choice.addItems(list(what.choices.values()))
            choice.setCurrentIndex(-1 if mixed else options.index(value))
            choice.activated.connect(lambda index: change(options[index]))
            return choice
        text, read = TextField(), what.read or str
        limits = {item.limit_kmh for item in items if isinstance(item, Line)}
        usual = what.field == "speed_kmh" and len(limits) == 1
        blank = f"{min(limits):g}" if usual else what.blank
        text.setPlaceholderText("various" if mixed else blank)
        value = ", ".join(value) if isinstance(value, tuple) else value
        text.setText("" if mixed else value if isinstance(value, str) else number_text(value))
        text.entered.connect(lambda typed: self._attempt(lambda: change(read(typed)), what.title))
        return text


def _drawn_way(line: Line, view: View) -> str:
    """Direction, speed back and gradient all refer to it."""
    (x, y), (to_x, to_y) = view.to_px(line.points[0]), view.to_px(line.points[-1])
    if abs(to_x - x) >= abs(to_y - y):
        return "from left to right" if to_x >= x else "from right to left"
    return "from top to bottom" if to_y > y else "from bottom to top"
