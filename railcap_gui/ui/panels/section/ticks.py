"""The trains of the time window, to tick in or out."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.analyses.section.summary import Candidate
from railcap_gui.analyses.section.window import clock
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import button

_IN, _OUT = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class Ticks(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._trains: Sequence[Candidate] = ()
        self._items: dict[str, QTreeWidgetItem] = {}
        self.list = QTreeWidget()
        self.list.setHeaderLabels(["Train", "Enters", "Kind"])
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        self.list.setColumnWidth(0, 180)
        self.list.itemChanged.connect(self._ticked)
        self.list.currentItemChanged.connect(self._turned_to)
        self.all = button("All", lambda: self._leave_out(()))
        self.none = button("None", lambda: self._leave_out(self._items))
        self.basic = button(
            "Basic only", lambda: self._leave_out(t.name for t in self._trains if not t.basic)
        )
        frame, buttons = QHBoxLayout(self), QVBoxLayout()
        frame.setContentsMargins(0, 0, 6, 0)
        for push in (self.all, self.none, self.basic):
            buttons.addWidget(push)
        buttons.addStretch(1)
        frame.addWidget(self.list, 1)
        frame.addLayout(buttons)
        session.key_selected.connect(self._show_key)

    def show_trains(self, trains: Sequence[Candidate]) -> None:
        if trains != self._trains:
            self._trains = trains
            self._items = {
                t.name: QTreeWidgetItem([t.name, clock(t.entry_s, 1), ("other", "basic")[t.basic]])
                for t in trains
            }
            with QSignalBlocker(self.list):
                self.list.clear()
                self.list.addTopLevelItems(list(self._items.values()))
            self.show_ticks()
            self._show_key(self.session.key)

    def show_ticks(self) -> None:
        out = set(self.session.study.settings.get(SectionSettings).left_out)
        with QSignalBlocker(self.list):
            for name, item in self._items.items():
                item.setCheckState(0, _OUT if name in out else _IN)

    def _ticked(self) -> None:
        self._leave_out(name for name, item in self._items.items() if item.checkState(0) == _OUT)

    def _leave_out(self, names: Iterable[str]) -> None:
        """Of the trains listed. Those outside the window stay as they were."""
        settings = self.session.study.settings.get(SectionSettings)
        out = set(settings.left_out) - self._items.keys() | set(names)
        self.session.edit_settings(replace(settings, left_out=tuple(sorted(out))), "Select trains")

    def _turned_to(self, item: QTreeWidgetItem | None) -> None:
        if item and self.list.hasFocus():
            self.session.select_key(item.text(0))

    def _show_key(self, key: str) -> None:
        with QSignalBlocker(self.list):
            if key in self._items:
                self.list.setCurrentItem(self._items[key])
            else:
                self.list.clearSelection()
