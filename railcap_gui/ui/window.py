"""The main window: a frame of canvas, docks, menus and toolbars, which features fill."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QAction, QCloseEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QDockWidget,
    QLineEdit,
    QMainWindow,
    QMenu,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from railcap_gui.discovery import discover
from railcap_gui.ui import looks
from railcap_gui.ui.actions import Action, sequences
from railcap_gui.ui.canvas.canvas import Canvas
from railcap_gui.ui.panel import Panel, PanelSpec
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import attempt, label, tooltip

T = TypeVar("T")
_MENUS = ("&File", "&Edit", "&Draw", "&Alternatives", "&View", "&Help")
_MESSAGE_MS = 10_000


@dataclass(frozen=True, slots=True)
class Feature:
    """A module of `ui.features` announces one by calling it `FEATURE`."""

    order: int
    """Also the order of its entries in menus and on the toolbar."""
    install: Callable[["MainWindow"], object]
    """What it returns is kept, and `MainWindow.feature` finds it by its class."""


class MainWindow(QMainWindow):
    def __init__(self, preferences: QSettings) -> None:
        super().__init__()
        self.preferences = preferences
        self.folder = Path(preferences.fileName()).parent
        """Holds the log and the autosaved work too."""
        self.session = Session(self)
        self.canvas = Canvas(self.session)
        self.action: dict[str, QAction] = {}
        self.may_close: list[Callable[[], bool]] = []
        self.on_close: list[Callable[[], object]] = []
        self.droppers: dict[str, Callable[[Path], object]] = {}
        """By suffix, what takes a dropped file that is not to be opened as a study."""
        self._specs: list[Action] = []

        self.canvas_row = QSplitter()
        self.canvas_row.addWidget(self.canvas)
        self.setCentralWidget(middle := QWidget())
        self.above_canvas = QVBoxLayout(middle)
        """Insert at 0 to stand above the canvas."""
        self.above_canvas.setContentsMargins(0, 0, 0, 0)
        self.above_canvas.setSpacing(0)
        self.above_canvas.addWidget(self.canvas_row, 1)
        self.menu: dict[str, QMenu] = {name[1:]: self.menuBar().addMenu(name) for name in _MENUS}
        self.toolbar = QToolBar("Toolbar", movable=False)
        self.toolbar.setObjectName("toolbar")
        self.toolbar.setIconSize(QSize(22, 22))
        self.addToolBar(self.toolbar)
        self.hint = label()
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.statusBar().addWidget(self.hint, 1)
        self.session.said.connect(lambda text: self.statusBar().showMessage(text, _MESSAGE_MS))

        self.docks: list[QDockWidget] = []
        self._add_panels()
        features = sorted(
            discover("railcap_gui.ui.features", "FEATURE", Feature), key=lambda f: f.order
        )
        self._features: list[object] = []
        for feature in features:
            self._features.append(feature.install(self))
        for menu in self.menu.values():
            menu.menuAction().setVisible(not menu.isEmpty())
        for signal in (self.session.edited, self.session.selected, self.canvas.tool_changed):
            signal.connect(self.update_actions)
        self.session.display.theme_changed.connect(self._recolour)
        self._recolour()
        self.update_actions()
        self._restore()
        self.canvas.setFocus()

    def feature(self, kind: type[T]) -> T:
        return next(feature for feature in self._features if isinstance(feature, kind))

    def add_actions(self, menu: str | QMenu, specs: Iterable[Action | None]) -> None:
        """As a group of their own. None is a separator."""
        menu = self.menu[menu] if isinstance(menu, str) else menu
        menu.addSeparator()
        first_on_toolbar = True
        for spec in specs:
            if spec is None:
                menu.addSeparator()
                continue
            action = self.action[spec.key] = QAction(spec.text, self)
            action.setShortcuts(sequences(spec.keys))
            action.setCheckable(spec.checked is not None)
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            title = action.iconText() + (f" ({keys})" if keys else "")
            action.setToolTip(tooltip(f"{title}\n{spec.hint}".strip()))
            action.setStatusTip(spec.hint)
            action.triggered.connect(partial(self._run, spec))
            menu.addAction(action)
            self._specs.append(spec)
            if spec.on_toolbar:
                if first_on_toolbar and self.toolbar.actions():
                    self.toolbar.addSeparator()
                first_on_toolbar = False
                self.toolbar.addAction(action)

    def keep_to_canvas(self, action: QAction) -> None:
        """Its shortcut then works only while the drawing has the keyboard."""
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.canvas.addAction(action)

    def _run(self, spec: Action, *_: object) -> None:
        self.attempt(spec.run)
        self.update_actions()

    def attempt(self, work: Callable[[], object]) -> bool:
        return attempt(self, work)

    def update_actions(self) -> None:
        for spec in self._specs:
            if spec.enabled:
                self.action[spec.key].setEnabled(spec.enabled())
            if spec.checked:
                self.action[spec.key].setChecked(spec.checked())
        self.hint.setText(self.canvas.tool.hint)

    def add_dock(self, title: str, content: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(content)
        dock.setTitleBarWidget(QWidget())  # Its tabs say what it is, and height is dear.
        self.addDockWidget(area, dock)
        self.docks.append(dock)
        return dock

    def _add_panels(self) -> None:
        self.panel_specs = sorted(
            discover("railcap_gui.ui.panels", "PANEL", PanelSpec), key=lambda spec: spec.order
        )
        self.panel_tabs = QTabWidget()
        self.panel_tabs.setDocumentMode(True)
        self._panels: dict[str, Panel] = {}
        for number, spec in enumerate(self.panel_specs):
            page = QWidget()
            QVBoxLayout(page).setContentsMargins(0, 0, 0, 0)
            self.panel_tabs.addTab(page, spec.title)
            self.panel_tabs.setTabToolTip(number, tooltip(spec.hint))
        self.panel_tabs.currentChanged.connect(self._turned_to)
        self.panel_dock = self.add_dock(
            "Analyses", self.panel_tabs, Qt.DockWidgetArea.BottomDockWidgetArea
        )
        self.session.display.evidence_wanted.connect(self._show_evidence)
        self.panel("overview")

    @property
    def keys_in_view(self) -> Sequence[str]:
        """Of the analyses whose overlays are on offer."""
        key = self.panel_specs[self.panel_tabs.currentIndex()].key
        return self._panels[key].keys or [key]

    def _show_evidence(self, key: str) -> None:
        spec = next(spec for spec in self.panel_specs if key in (spec.key, *spec.also))
        self.panel(spec.key).turn_to(key)

    def _turned_to(self, number: int) -> None:
        self.panel(self.panel_specs[number].key)
        # Qt passes the keyboard on to the new panel's first field, where shortcuts would be typed.
        if self.panel_tabs.currentWidget().isAncestorOf(self.focusWidget()):
            self.canvas.setFocus()

    def panel(self, key: str) -> Panel:
        """Turns to a panel, and makes it if this is its first use."""
        number = [spec.key for spec in self.panel_specs].index(key)
        if key not in self._panels:
            self._panels[key] = self.panel_specs[number].make(self.session)
            page = self.panel_tabs.widget(number)
            if page and (layout := page.layout()):
                layout.addWidget(self._panels[key])
        self.panel_tabs.setCurrentIndex(number)
        self.panel_dock.show()
        self._panels[key].show()
        return self._panels[key]

    def _recolour(self) -> None:
        for key, action in self.action.items():
            action.setIcon(looks.icon(key, self.session.display.theme))

    def arrange_docks(self) -> None:
        """As at the first start."""
        for dock in self.docks:
            dock.show()
        self.resizeDocks([self.panel_dock], [round(self.height() * 0.42)], Qt.Orientation.Vertical)
        self.resizeDocks(self.docks[1:], [250] * len(self.docks[1:]), Qt.Orientation.Horizontal)

    def _restore(self) -> None:
        room = self.screen().availableGeometry().size()
        self.resize(QSize(1500, 940).boundedTo(room.expandedTo(QSize(1000, 640))))
        geometry, state = self.preferences.value("geometry"), self.preferences.value("docks")
        if geometry:
            self.restoreGeometry(geometry)
        elif self.size() == room:
            self.setWindowState(Qt.WindowState.WindowMaximized)
        if not (state and self.restoreState(state)):
            self.arrange_docks()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Escape, which no table or chart has a use for, works as it does on the drawing."""
        typing = isinstance(self.focusWidget(), QLineEdit | QAbstractSpinBox)
        if event.key() == Qt.Key.Key_Escape and not typing:
            self.canvas.escape()
        else:
            super().keyPressEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not all(may() for may in self.may_close):
            event.ignore()
            return
        self.preferences.setValue("geometry", self.saveGeometry())
        self.preferences.setValue("docks", self.saveState())
        for tidy in self.on_close:
            tidy()
        self.session.close()
