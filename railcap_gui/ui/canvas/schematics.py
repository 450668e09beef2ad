"""Whether layouts are shown as schematics, and those that have been worked out."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout
from railcap_gui.paint.scene import Scene, schematic_scene
from railcap_gui.settings import DrawingSettings
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.schematic import Projection, Schematic, check_size, schematic_for
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.recent import Recent
from railcap_gui.ui.session import Session
from railcap_gui.ui.widgets.plain import sentence

# Up to so many switches and crossings, a worker would take longer to start than to finish.
_QUICK_JUNCTIONS = 30
_QUICK_JUNCTIONS_AFTER_EDIT = 80

Question = tuple[Layout, DrawingSettings]


class Schematics(QObject):
    changed = Signal()
    """They were turned on or off, or one that was waited for is there."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.on = False
        self._session = session
        self._scenes: Recent[Question, Scene] = Recent(12)
        self._jobs: dict[str, tuple[Question, Job]] = {}
        self._latest: Schematic | None = None

    def turn_on(self, on: bool) -> None:
        if on != self.on:
            self.on = on
            self.changed.emit()

    def forget(self) -> None:
        """The next picture owes nothing to the last."""
        self._latest = None
        for _, job in self._jobs.values():
            self._session.jobs.cancel(job)

    def scene_of(self, derived: Derived, asker: str = "") -> Scene | None:
        """None while it is being worked out. Each asker waits for one at a time."""
        settings = self._session.study.settings.get(DrawingSettings)
        question = derived.layout, settings
        if scene := self._scenes.get(question):
            assert scene.projection
            self._latest = self._latest if asker else scene.projection.schematic
            return scene
        asked, job = self._jobs.get(asker, (None, None))
        if asked == question and job and job.wanted:
            return None
        self._session.jobs.cancel(job)
        arguments = derived.layout, settings.row_spacing_m, settings.ratio, self._latest
        known = self._latest.spots if self._latest else {}
        edited = 2 * sum(m.at in known for m in derived.net.meetings) > len(derived.net.meetings)
        most = _QUICK_JUNCTIONS_AFTER_EDIT if edited else _QUICK_JUNCTIONS
        try:
            check_size(derived)
            if len(derived.net.meetings) <= most:
                self._keep(question, derived, schematic_for(*arguments))
                return self.scene_of(derived, asker)
        except InputError as error:
            self._refused(str(error))
            return None
        job = Job(schematic_for, arguments, partial(self._done, question, derived), self._refused)
        self._jobs[asker] = question, self._session.jobs.start(job)
        return None

    def _keep(self, question: Question, derived: Derived, schematic: Schematic) -> None:
        self._scenes.put(question, schematic_scene(Projection(derived, schematic)))

    def _done(self, question: Question, derived: Derived, schematic: Schematic) -> None:
        self._keep(question, derived, schematic)
        self.changed.emit()

    def _refused(self, why: str) -> None:
        self.turn_on(False)
        self._session.say(f"The true shape is shown. {sentence(why)}")
