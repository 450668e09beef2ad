"""The buttons that close areas, lock parts and leave out kinds of change."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtWidgets import QGridLayout, QMenu, QPushButton, QWidget

from railcap_gui.design.changes.model import KINDS, Kind
from railcap_gui.design.search.settings import DesignSettings
from railcap_gui.layout.model import Point
from railcap_gui.ui.display import Pick
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import button, menu_text, tooltip


def _with_menu(hint: str, fill: Callable[[QMenu], None]) -> QPushButton:
    made = QPushButton()
    made.setToolTip(tooltip(hint))
    menu = QMenu(made)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(lambda: fill(menu))
    made.setMenu(menu)
    return made


class LimitsForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        display = session.display
        self.area_button = button(
            "Close an area…",
            partial(display.pick_ground, "Drag a box where nothing may be built", self._close),
            "Mark an area of the drawing where nothing may be built",
        )
        self.lock_button = button(
            "Lock a part…",
            partial(display.pick_part, "Click what must stay as it is", self._lock),
            "Select a signal, switch, station track or line that must stay as it is",
        )
        self.kinds_button = _with_menu("The kinds of change that may be proposed", self._list_kinds)
        self.release_button = _with_menu("Open an area again, or unlock a part", self._list_limits)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        buttons = self.area_button, self.lock_button, self.kinds_button, self.release_button
        for number, one in enumerate(buttons):
            grid.addWidget(one, *divmod(number, 2))
        session.edited.connect(self._show)
        self._show()

    @property
    def _settings(self) -> DesignSettings:
        return self._session.study.settings.get(DesignSettings)

    def _edit(self, step: str, **values: object) -> None:
        self._session.edit_settings(replace(self._settings, **values), step)

    def _show(self) -> None:
        settings = self._settings
        kinds, limits = KINDS.keys() - settings.left_out, (*settings.keep_out, *settings.locked)
        some = f"{len(kinds)} of {len(KINDS)} kinds"
        self.kinds_button.setText(some if settings.left_out else "All kinds")
        self.release_button.setText(f"Release ({len(limits)})" if limits else "Release")
        self.release_button.setEnabled(bool(limits))

    def _close(self, corners: tuple[Point, ...]) -> None:
        self._edit("Close an area", keep_out=(*self._settings.keep_out, corners))

    def _lock(self, pick: Pick) -> None:
        names = {
            "signal": f"signal {pick.place}",
            "station track": f"track {pick.place}",
            "junction": pick.place,
        }
        name = names.get(pick.kind, f"line {pick.line.name}")
        self._edit(f"Lock {name}", locked=tuple(dict.fromkeys((*self._settings.locked, name))))
        self._session.say(f"Designs leave {name} as it is.")

    def _list_kinds(self, menu: QMenu) -> None:
        for kind, text in KINDS.items():
            action = menu.addAction(text, partial(self._toggle, kind))
            action.setCheckable(True)
            action.setChecked(kind not in self._settings.left_out)

    def _toggle(self, kind: Kind) -> None:
        left_out = {*self._settings.left_out} ^ {kind}
        self._edit("Change the kinds of change", left_out=tuple(k for k in KINDS if k in left_out))

    def _list_limits(self, menu: QMenu) -> None:
        areas, locked = self._settings.keep_out, self._settings.locked
        for n in range(len(areas)):
            step = f"Open area {n + 1}"
            menu.addAction(step, partial(self._edit, step, keep_out=areas[:n] + areas[n + 1 :]))
        for name in locked:
            step, rest = f"Unlock {name}", tuple(other for other in locked if other != name)
            menu.addAction(menu_text(step), partial(self._edit, step, locked=rest))
        menu.addSeparator()
        menu.addAction("Release all", partial(self._edit, "Release all", keep_out=(), locked=()))
