"""A second alternative beside the one being edited. The two views move as one."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPainter

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Overlay, Result
from railcap_gui.layout.model import Layout
from railcap_gui.layout.view import View, points_of
from railcap_gui.paint import ghost
from railcap_gui.paint.labels import shortened, text_width_px
from railcap_gui.paint.scene import Scene, scene_of
from railcap_gui.study.alternatives import baseline_of
from railcap_gui.study.model import Alternative
from railcap_gui.ui.canvas.viewer import Viewer
from railcap_gui.ui.display import NO_OVERLAY
from railcap_gui.ui.features.alternatives.differences import Differences
from railcap_gui.ui.run_queue import RunQueue
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.window import MainWindow


class Beside(Viewer):
    def __init__(self, window: MainWindow, differences: Differences) -> None:
        super().__init__()
        self._window = window
        self._session = session = window.session
        self._differences = differences
        self._queue = RunQueue.of(session)
        self._number: int | None = None
        self._asked: object = None
        self.choice = Choice()
        self.choice.setMinimumContentsLength(14)
        self.choice.setToolTip("The alternative in the second view")
        self.choice.activated.connect(self._choose)
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self.refresh)
        window.canvas_row.addWidget(self)
        window.canvas_row.setChildrenCollapsible(False)
        self.turn_on(False)
        window.canvas.view_changed.connect(self._follow)
        self.view_changed.connect(self._lead)
        display = session.display
        sources = (session.edited, display.changed, display.theme_changed)
        for signal in (
            *sources,
            self._queue.changed,
            differences.found,
            window.canvas.schematics.changed,
        ):
            signal.connect(self._soon)
        session.opened.connect(lambda: self.turn_on(False))

    @property
    def on(self) -> bool:
        return not self.isHidden()

    @property
    def alternative(self) -> Alternative:
        return self._session.study.alternative(self._number or 0)

    def turn_on(self, on: bool, stacked: bool = False) -> None:
        session, row = self._session, self._window.canvas_row
        if on and not self.on:
            others = [a for a in session.study.alternatives if a.id != session.alternative.id]
            baseline = baseline_of(session.study)
            self._number = (baseline if baseline in others and baseline else others[0]).id
            self._keep_whole()
            self.view = self._window.canvas.view
        if not on:
            self._window.canvas.share_scale(None)
        self.setVisible(on)
        self.choice.setVisible(on)
        row.setOrientation(Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal)
        if on:
            row.setSizes([10_000, 10_000])
            self._follow(self._window.canvas.view)
            self.refresh()

    def _keep_whole(self) -> None:
        """A drawing that is all in view stays so in half the room. A close view keeps its scale."""
        canvas, view = self._window.canvas, self._window.canvas.view
        px = view.all_to_px(points_of(self._session.layout))
        if (
            not canvas.schematics.on
            and not canvas.fits_itself
            and ((px >= 0) & (px <= view.size)).all()
        ):
            points = points_of(self._session.layout, self.alternative.layout)
            canvas.fit_with(
                lambda size: replace(view, size=size).fitted(points, stretch=view.stretch > 1)
            )

    def _choose(self) -> None:
        self._number = self.choice.currentData()
        self.refresh()

    def _follow(self, view: View) -> None:
        if self.on:
            self.set_view(view)

    def _lead(self, view: View) -> None:
        canvas = self._window.canvas
        # A mere change of size must not stop the canvas from fitting itself.
        if self.on and replace(view, size=canvas.view.size) != canvas.view:
            canvas.set_view(view)

    def _soon(self) -> None:
        if self.on:
            self._timer.start()

    def refresh(self) -> None:
        session, alternative = self._session, self.alternative
        if len(session.study.alternatives) < 2:
            self.turn_on(False)
            self._window.update_actions()
            return
        listed = [(a.name, a.id) for a in session.study.alternatives]
        choice = self.choice
        if listed != [(choice.itemText(i), choice.itemData(i)) for i in range(choice.count())]:
            choice.clear()
            for name, number in listed:
                choice.addItem(name, number)
        choice.setCurrentIndex(choice.findData(alternative.id))
        inputs = session.inputs_of(alternative)
        if session.is_quick(inputs) or "scene" in inputs.derived.kept:
            scene = scene_of(inputs.derived)
        else:
            scene = self.scene if self.scene.layout is inputs.layout else Scene(inputs.layout)
        if (schematics := self._window.canvas.schematics).on:
            scene = schematics.scene_of(inputs.derived, "beside") or Scene(Layout())
        overlay, self.rival = self._like_the_canvas(alternative), session.display.chosen_overlay
        self._window.canvas.share_scale(overlay)
        self.show_scene(scene, session.display.theme, overlay)
        self.update()

    def _like_the_canvas(self, alternative: Alternative) -> Overlay | None:
        """The overlay that is chosen for the drawing, but of this alternative."""
        display = self._session.display
        if self._differences.shown:
            return self._differences.of(alternative)
        time_s = display.shown.time_s if display.shown else None
        if display.chosen == NO_OVERLAY and time_s is None:
            return None
        inputs, keys = self._session.inputs_of(alternative), self._window.keys_in_view
        outcomes = {key: self._queue.current(alternative, key) for key in keys if key in analyses()}
        # Only once, or Cancel in the comparison would start it again.
        if None in outcomes.values() and (keys, inputs) != self._asked:
            self._asked = keys, inputs
            self._queue.run((alternative.id, key) for key in outcomes)
        results = [one for one in outcomes.values() if isinstance(one, Result)]
        if time_s is not None:  # The trains of both are shown at one moment.
            playbacks = (getattr(result.extra, "playback", None) for result in results)
            playback = next(filter(None, playbacks), None)
            return playback.at(inputs.derived.net, time_s) if playback else None
        return next((o for r in results for o in r.overlays if o.title == display.chosen), None)

    def paint_over(self, painter: QPainter) -> None:
        name = shortened(self.alternative.name, 40)
        at = self.width() - text_width_px(name) - 34, self.height()
        ghost.paint_tag(painter, self.view, at, name, self.theme, faint=True)
