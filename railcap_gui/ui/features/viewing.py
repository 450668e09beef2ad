"""The View menu, the overlay chooser, and the view's turn and stretch."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QApplication, QDoubleSpinBox, QHBoxLayout, QToolButton, QWidget

from railcap_gui.layout.view import MAX_STRETCH
from railcap_gui.paint.theme import DARK, LIGHT
from railcap_gui.ui import looks
from railcap_gui.ui.actions import Action
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import button, label
from railcap_gui.ui.window import Feature, MainWindow

Key = QKeySequence.StandardKey
_THEMES = {"system": "As the system", "light": "Light", "dark": "Dark"}


class Viewing:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.canvas = canvas = window.canvas
        self.display = window.session.display
        window.add_actions(
            "View",
            [
                Action(
                    "fit",
                    "&Fit",
                    canvas.fit,
                    ("F", "Ctrl+0"),
                    "Shows everything, turned and stretched to fill the window",
                ),
                Action("zoom_in", "Zoom &in", partial(canvas.zoom, 1.5), (Key.ZoomIn, "+")),
                Action("zoom_out", "Zoom &out", partial(canvas.zoom, 1 / 1.5), (Key.ZoomOut, "-")),
                Action("true", "&True shape, north up", self._true_shape, ("T",)),
                Action(
                    "schematic",
                    "&Schematic",
                    lambda: canvas.schematics.turn_on(not canvas.schematics.on),
                    ("G",),
                    "Shows the layout on level rows, with plain line shortened",
                    checked=lambda: canvas.schematics.on,
                ),
            ],
        )
        canvas.schematics.changed.connect(window.update_actions)
        self._add_controls()
        themes = window.menu["View"].addMenu("T&heme")
        window.add_actions(
            themes,
            [
                Action(
                    f"theme_{key}",
                    text,
                    partial(self.set_theme, key),
                    checked=partial(self._is_theme, key),
                )
                for key, text in _THEMES.items()
            ],
        )
        panels = [
            Action(
                f"panel_{spec.key}",
                spec.title,
                partial(window.panel, spec.key),
                (f"Ctrl+{n}",),
                spec.hint,
            )
            for n, spec in enumerate(window.panel_specs, 1)
        ]
        window.add_actions("View", panels)
        window.menu["View"].addSeparator()
        window.menu["View"].addActions([dock.toggleViewAction() for dock in window.docks])
        window.add_actions(
            "View",
            [
                Action("alone", "&Drawing alone", self._toggle_docks, ("F9",), checked=self._alone),
                Action("arrange", "&Reset the window's layout", window.arrange_docks),
            ],
        )
        window.menu["View"].aboutToShow.connect(window.update_actions)
        self.set_theme(str(window.preferences.value("theme", "system")))

    def _add_controls(self) -> None:
        self.overlays = Choice()
        self.overlays.setMinimumContentsLength(22)
        self.overlays.setToolTip("What is painted on the drawing")
        self.overlays.textActivated.connect(self.display.choose)
        self.display.offers_changed.connect(self._list_overlays)
        session = self.window.session
        hint = "What is selected stands out in every chart, and the rest fades (Escape)"
        self.clear_button = button("Clear selection", partial(session.select_key, ""), hint)
        self.clear_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        policy = self.clear_button.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.clear_button.setSizePolicy(policy)
        row = QHBoxLayout(corner := QWidget())
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.clear_button)
        row.addWidget(self.overlays)
        self.window.panel_tabs.setCornerWidget(corner)
        self.clear_button.hide()
        for signal in (session.key_selected, session.opened):
            signal.connect(lambda *_: self.clear_button.setVisible(bool(session.key)))
        self.turn = QDoubleSpinBox(minimum=-180, maximum=180, singleStep=5, decimals=0, suffix="°")
        self.turn.setWrapping(True)
        self.turn.setToolTip("Turns the view. The drawing itself does not change.")
        self.stretch = QDoubleSpinBox(minimum=1, maximum=MAX_STRETCH, decimals=1, suffix="×")
        self.stretch.setToolTip("Enlarges the view across the tracks; also Shift with the wheel")
        bar = self.window.statusBar()
        for text, box in (("Turn", self.turn), ("Stretch", self.stretch)):
            box.setKeyboardTracking(False)
            bar.addPermanentWidget(label(text))
            bar.addPermanentWidget(box)
        for key in ("zoom_out", "zoom_in", "fit", "schematic"):
            tool = QToolButton(autoRaise=True)
            tool.setDefaultAction(self.window.action[key])
            bar.addPermanentWidget(tool)
        canvas = self.canvas
        self.turn.valueChanged.connect(lambda v: canvas.set_view(replace(canvas.view, axis_deg=v)))
        self.stretch.valueChanged.connect(
            lambda v: canvas.set_view(replace(canvas.view, stretch=v))
        )
        canvas.view_changed.connect(self._show_view)
        self._show_view()
        self._list_overlays()

    def _show_view(self) -> None:
        view = self.canvas.view
        for box, value in ((self.turn, view.axis_deg), (self.stretch, view.stretch)):
            with QSignalBlocker(box):
                box.setValue(value)

    def _list_overlays(self) -> None:
        titles = self.display.titles
        if titles != [self.overlays.itemText(i) for i in range(self.overlays.count())]:
            self.overlays.clear()
            self.overlays.addItems(titles)
        self.overlays.setCurrentText(self.display.chosen)

    def _alone(self) -> bool:
        return all(dock.isHidden() for dock in self.window.docks)

    def _toggle_docks(self) -> None:
        alone = self._alone()
        for dock in self.window.docks:
            dock.setVisible(alone)

    def _true_shape(self) -> None:
        self.canvas.schematics.turn_on(False)
        self.canvas.catch_up()
        self.canvas.set_view(replace(self.canvas.view, axis_deg=0.0, stretch=1.0))
        self.canvas.fit_as_turned()

    def _is_theme(self, key: str) -> bool:
        return bool(self.window.preferences.value("theme", "system") == key)

    def set_theme(self, key: str) -> None:
        self.window.preferences.setValue("theme", key)
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        theme = DARK if key == "dark" or (key == "system" and system_dark) else LIGHT
        QApplication.setPalette(looks.palette(theme))
        self.window.setStyleSheet(looks.style_sheet(theme))
        self.display.set_theme(theme)


FEATURE = Feature(60, Viewing)
