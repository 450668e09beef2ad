"""Offers the difference from the baseline as an overlay, whatever the panel."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from railcap_gui.analyses.result import Overlay
from railcap_gui.design.comparison import difference
from railcap_gui.layout.model import Layout
from railcap_gui.study.alternatives import baseline_of
from railcap_gui.study.model import Alternative
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.recent import Recent
from railcap_gui.ui.session import Session

Question = tuple[Layout, Layout, str]


def _saying(text: str) -> Overlay:
    return Overlay(difference.TITLE, caption=text)


class Differences(QObject):
    found = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._known: Recent[Question, Overlay] = Recent(16)
        self._jobs: dict[int, tuple[Question, Job]] = {}
        session.edited.connect(self._offer)
        self.found.connect(self._offer)

    @property
    def shown(self) -> bool:
        return self._session.display.chosen == difference.TITLE

    def toggle(self) -> None:
        display = self._session.display
        if self.shown:
            display.choose_as_before()
        else:
            display.choose(difference.TITLE)

    def _offer(self) -> None:
        session = self._session
        if session.study.baseline is not None:
            session.display.offer_always(difference.TITLE, partial(self.of, session.alternative))
        elif difference.TITLE in session.display.titles:
            session.display.offer_always(difference.TITLE, None)

    def of(self, alternative: Alternative) -> Overlay:
        """For large layouts a notice, until `found` says that it is ready."""
        baseline = baseline_of(self._session.study)
        if baseline is None or baseline.id == alternative.id:
            return _saying("This is the baseline")
        question = baseline.layout, alternative.layout, baseline.name
        if known := self._known.get(question):
            return known
        if difference.is_quick(*question[:2]):
            return self._known.put(question, difference.difference(*question))
        asked, job = self._jobs.get(alternative.id, (None, None))
        if asked != question or not (job and job.wanted):
            self._session.jobs.cancel(job)
            done = partial(self._keep, question)
            job = Job(difference.difference, question, done, lambda why: done(_saying(why)))
            self._jobs[alternative.id] = question, self._session.jobs.start(job)
        return _saying("Finding the differences…")

    def _keep(self, question: Question, overlay: Overlay) -> None:
        self._known.put(question, overlay)
        self.found.emit()
