"""A time slider that plays trains over the drawing, and the panel that has one."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QElapsedTimer, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QGridLayout, QSlider, QToolButton, QWidget

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.playback import Playback
from railcap_gui.analyses.result import Overlay, format_value
from railcap_gui.ui.panel import ModePanel
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.chart import ChartView
from railcap_gui.ui.widgets.fields import Choice
from railcap_gui.ui.widgets.plain import label

_FRAME_MS, _STEP_MS = 50, 1200
_SPEEDS = (5, 15, 30, 60, 180)

Step = tuple[str, float, Overlay]
"""A period or time frame: its name, its place on the chart, and its picture."""


class Player(QWidget):
    moved = Signal(object)
    """The place on a chart's time axis, or None."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._playback: Playback | None = None
        self._steps: Sequence[Step] = ()
        self._time_s = 0.0
        self._clock = QElapsedTimer()
        self._ticker = QTimer(self)
        self._ticker.timeout.connect(self._advance)
        self.play = QToolButton()
        self.play.setText("Play")
        self.play.setToolTip("Play the trains over the drawing")
        self.play.setCheckable(True)
        self.play.toggled.connect(self._play)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderPressed.connect(lambda: self._slide(self.slider.value()))
        self.time = label()
        self.speed = Choice()
        for speed in _SPEEDS:
            self.speed.addItem(f"{speed} ×", speed)
        self.speed.setCurrentIndex(2)
        self.speed.setToolTip("How much faster than life")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.addWidget(self.play, 0, 0)
        grid.addWidget(self.time, 0, 1)
        grid.addWidget(self.speed, 0, 2)
        grid.addWidget(self.slider, 1, 0, 1, 3)
        grid.setColumnStretch(1, 1)
        self.load(None)

    def load(self, playback: Playback | None, steps: Sequence[Step] = (), first: int = 0) -> None:
        """Timed trains, or else steps. With neither it rests."""
        if playback is not None and playback is self._playback:
            return
        self.play.setChecked(False)
        self._playback, self._steps = playback if playback and playback.journeys else None, steps
        with QSignalBlocker(self.slider):
            if self._playback:
                self.slider.setRange(int(self._playback.start_s), int(self._playback.end_s) + 1)
                self.slider.setValue(int(self._playback.busiest_s))
            else:
                self.slider.setRange(0, max(len(steps) - 1, 0))
                self.slider.setValue(first)
        self.slider.setSingleStep(5 if self._playback else 1)
        self.slider.setPageStep(60 if self._playback else 1)
        self.speed.setVisible(self._playback is not None)
        self.setEnabled(bool(self._playback or steps))
        self._time_s = self.slider.value()
        self._tell()

    @property
    def position(self) -> float | None:
        if self._playback:
            return self._time_s
        return self._steps[self.slider.value()][1] if self._steps else None

    def _tell(self) -> None:
        text = self._steps[self.slider.value()][0] if self._steps else ""
        self.time.setText(format_value(self._time_s, "clock", 1) if self._playback else text)
        self.moved.emit(self.position)

    def _slide(self, value: int) -> None:
        self._time_s = value
        self._draw()

    def _draw(self) -> None:
        # While a changed layout is being derived, the trains belong to the old one.
        if self._playback and self._session.ready:
            self._session.display.highlight(
                self._playback.at(self._session.derived.net, self._time_s)
            )
        elif self._steps:
            self._session.display.highlight(self._steps[self.slider.value()][2])
        self._tell()

    def _play(self, playing: bool) -> None:
        self._ticker.stop()
        self.play.setText("Pause" if playing else "Play")
        if playing:
            if self.slider.value() == self.slider.maximum():
                self.slider.setValue(self.slider.minimum())
            self._draw()
            self._clock.start()
            self._ticker.start(_FRAME_MS if self._playback else _STEP_MS)

    def _advance(self) -> None:
        by = self._clock.restart() / 1000 * self.speed.currentData() if self._playback else 1
        self._time_s = min(self._time_s + by, self.slider.maximum())
        with QSignalBlocker(self.slider):
            self.slider.setValue(int(self._time_s))
        self._draw()
        if self._time_s >= self.slider.maximum():
            self.play.setChecked(False)


class PlayingPanel(ModePanel):
    """Keeps the charts' cursor on the moment that is being played."""

    def __init__(
        self, session: Session, analyses: Mapping[str, Analysis], timed: Sequence[str]
    ) -> None:
        """`timed` are the titles of the charts that have a time axis."""
        super().__init__(session, analyses)
        self._timed = timed
        self.player = Player(session)
        self.controls.addWidget(self.player)
        self.view.view_made.connect(self._follow)
        session.edited.connect(lambda: self.player.load(None))

    def _forget(self) -> None:
        self.player.load(None)
        super()._forget()

    def _follow(self, title: str, view: QWidget) -> None:
        if title in self._timed and isinstance(view, ChartView):
            self.player.moved.connect(view.show_cursor)
            view.show_cursor(self.player.position)

    def hideEvent(self, event: QHideEvent) -> None:
        self.player.play.setChecked(False)
