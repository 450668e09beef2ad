"""The menu of a right click on the drawing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from railcap_gui.analyses.locking import overlays
from railcap_gui.layout import parts
from railcap_gui.layout.model import Layout, Signal
from railcap_gui.tracknet import marking
from railcap_gui.tracknet.topology import Meeting, Node
from railcap_gui.ui.features.naming_ends import EndNamer
from railcap_gui.ui.inspector import changes
from railcap_gui.ui.inspector.connections import ConnectionsDialog
from railcap_gui.ui.tools.base import Pointer
from railcap_gui.ui.tools.targets import Target, node_at, target_at
from railcap_gui.ui.widgets.plain import menu_text
from railcap_gui.ui.window import Feature, MainWindow

_ON_SELECTION = ("cut", "copy", "delete", "join", "mirror_along", "mirror_across", "half_turn")


class ContextMenu:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.session = window.session
        self.menu = QMenu(window)
        self.menu.aboutToHide.connect(lambda: self.session.display.hover(None))
        window.canvas.menu_wanted.connect(self._show)

    def _show(self, pointer: Pointer) -> None:
        session, canvas = self.session, self.window.canvas
        target = target_at(canvas, pointer.px)
        if not (target.selection.ids and target.selection.ids <= session.selection.ids):
            session.select(target.selection)
        self.menu.clear()
        place = None if target.item else node_at(session, target.node)
        if isinstance(place, Meeting):
            self._meeting(place)
        elif place:
            self._end(place)
        elif isinstance(target.item, Signal):
            signal = target.item
            self._add("Turn round", partial(changes.turn_round, session, [signal]))
            found = session.derived.net.signals if session.ready else ()
            self._routes(next((s.name for s in found if s.signal.id == signal.id), ""))
        elif not target.item:
            self._line(target)
        self.menu.addSeparator()
        for key in (*_ON_SELECTION, "paste", "fit", "copy_view", "save_view"):
            if self.window.action[key].isEnabled():
                self.menu.addAction(self.window.action[key])
        self.menu.popup(canvas.mapToGlobal(QPoint(*map(round, pointer.px))))

    def _add(self, text: str, run: Callable[[], object], checked: bool | None = None) -> QAction:
        action = self.menu.addAction(text, lambda: self.window.attempt(run))
        action.setCheckable(checked is not None)
        action.setChecked(bool(checked))
        return action

    def _edit(self, text: str, edit: Callable[[], Layout], checked: bool | None = None) -> None:
        self._add(text, lambda: self.session.edit_layout(text, edit()), checked)

    def _meeting(self, meeting: Meeting) -> None:
        up_deg = self.window.canvas.view.axis_deg + 90
        for text, now, change in changes.crossing_choices(self.session, meeting, up_deg):
            self._add(text, change, now)
        self._add(
            "Which legs connect…",
            lambda: ConnectionsDialog(self.window, self.session, meeting).open(),
        )

    def _end(self, node: Node) -> None:
        self._add("Name…", partial(self.window.feature(EndNamer).ask, node))
        change = partial(marking.with_end, self.session.layout, node)
        self._edit("Boundary", partial(change, "boundary"), node.kind == "boundary")
        self._edit("Buffer stop", partial(change, "buffer"), node.kind == "buffer")
        self._routes(node.name)

    def _line(self, target: Target) -> None:
        layout, on = self.session.layout, target.on
        if on is None:
            return
        self._edit("Split here", partial(parts.split, layout, on))
        if self.window.canvas.shown().projection:
            return
        corner = self.session.hits.vertex(self.window.canvas.view, on.at, among={on.line.id})
        if corner is None:
            self._edit("Add vertex", partial(parts.with_vertex, layout, on))
        elif 0 < corner[1] < len(on.line.points) - 1:
            self._edit("Remove vertex", partial(parts.without_vertex, layout, on.line, corner[1]))

    def _routes(self, start: str) -> None:
        if not start:
            return
        derived, display = self.session.derived, self.session.display
        every = derived.routes_in(None)
        found = [index for index in every if derived.routes[index].start == start]
        menu = self.menu.addMenu(menu_text(f"Routes from {start} ({len(found)})"))
        menu.setEnabled(bool(found))
        for index in found:
            route = derived.routes[index]
            action = menu.addAction(menu_text(f"{route.name}\t{route.length_m:,.0f} m"))
            action.hovered.connect(lambda r=route: display.hover(overlays.route_alone(derived, r)))
            action.triggered.connect(
                lambda _=False, i=index: display.highlight(
                    overlays.route_and_locked(derived, i, every)
                )
            )


FEATURE = Feature(45, ContextMenu)
