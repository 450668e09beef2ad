"""What is known of every alternative, and the jobs that find out the rest.

The tabs, the comparison and the second view share one ledger. It keeps each alternative's last
figures, so that they can still be shown, as outdated, after an edit.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import msgspec
from PySide6.QtCore import QObject, QTimer, Signal

from railcap_gui.analyses.base import Analysis, analyses
from railcap_gui.analyses.result import Result
from railcap_gui.design.comparison.entries import FACTS, GLANCE, Entry, Outcome, outcome_of
from railcap_gui.study.model import Alternative
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.session import Session

Task = tuple[int, str]
"""An alternative's id, and an analysis's key or `FACTS`."""
_SETTLE_MS = 150


def _analysis(key: str) -> Analysis:
    return GLANCE if key == FACTS else analyses()[key]


def _as_before(old: Inputs, new: Inputs) -> bool:
    """Names are written into a layout when it is first shown, which changes no result."""
    if not old.layout.node_names:
        new = replace(new, layout=msgspec.structs.replace(new.layout, node_names=()))
    return old == new


class Ledger(QObject):
    changed = Signal()
    progressed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._known: dict[Task, tuple[Inputs, Outcome]] = {}
        self._wanted: list[Task] = []
        self._job: Job | None = None
        self._doing: tuple[Task, Inputs] | None = None
        self._total = 0
        self._fraction = 0.0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)
        session.opened.connect(self._forget)
        session.changed.connect(lambda: self._timer.start(_SETTLE_MS))
        session.result_added.connect(lambda: self._timer.start(0))

    @staticmethod
    def of(session: Session) -> "Ledger":
        return session.findChild(Ledger) or Ledger(session)

    @property
    def running(self) -> bool:
        """Whether analyses that were asked for are still to finish."""
        return bool(self._wanted)

    @property
    def settled(self) -> bool:
        return not (self._timer.isActive() or self._job or self._wanted)

    def progress(self) -> tuple[float, str]:
        if not self._wanted:
            return 1.0, ""
        number, key = self._wanted[0]
        text = f"{self._session.study.alternative(number).name}: {_analysis(key).title}"
        return (self._total - len(self._wanted) + self._fraction) / self._total, text

    def current(self, alternative: Alternative, key: str) -> Outcome | None:
        """None if there is none for the study as it is now."""
        known = self._known.get((alternative.id, key))
        fresh = known and _as_before(known[0], self._inputs(alternative, key))
        return known[1] if known and fresh else None

    def entry(self, alternative: Alternative) -> Entry:
        number = alternative.id
        outcomes = {key: known[1] for (n, key), known in self._known.items() if n == number}
        outdated = {key for key in outcomes if self.current(alternative, key) is None}
        glance = outcomes.pop(FACTS, None)
        if not isinstance(glance, Result):
            return Entry(alternative.name, None, outcomes, frozenset(outdated))
        # The glance has the locking figures too, and follows every edit.
        if glance.figures and (FACTS not in outdated or "locking" not in outcomes):
            outcomes["locking"] = glance
            outdated = outdated | {"locking"} if FACTS in outdated else outdated - {"locking"}
        return Entry(alternative.name, glance.extra, outcomes, frozenset(outdated))

    def run(self, tasks: Iterable[Task]) -> None:
        fresh = [task for task in tasks if task not in self._wanted and self._is_open(task)]
        self._total = (self._total if self._wanted else 0) + len(fresh)
        self._wanted += fresh
        self._timer.start(0)
        self.progressed.emit()

    def run_all(self) -> None:
        self.run((a.id, key) for key in analyses() for a in self._session.study.alternatives)

    def cancel(self) -> None:
        self._wanted.clear()
        self._drop_job()
        self._timer.start(0)
        self.progressed.emit()

    def _inputs(self, alternative: Alternative, key: str) -> Inputs:
        return _analysis(key).narrowed(self._session.study.inputs(alternative))

    def _is_open(self, task: Task) -> bool:
        alternative = self._session.study.alternative(task[0])
        return alternative.id == task[0] and self.current(alternative, task[1]) is None

    def _forget(self) -> None:
        self._known.clear()
        self.cancel()

    def _drop_job(self) -> None:
        self._session.jobs.cancel(self._job)
        self._job, self._doing, self._fraction = None, None, 0.0

    def _exchange(self) -> None:
        """Takes what the panels have worked out, and gives them what they would work out again."""
        session = self._session
        ids = {alternative.id for alternative in session.study.alternatives}
        self._known = {task: known for task, known in self._known.items() if task[0] in ids}
        for alternative in session.study.alternatives:
            for key in (FACTS, *analyses()):
                inputs, known = (
                    self._inputs(alternative, key),
                    self._known.get((alternative.id, key)),
                )
                if known and known[0] == inputs:
                    continue
                if known and _as_before(known[0], inputs):
                    self._keep((alternative.id, key), inputs, known[1])
                elif result := session.result(_analysis(key), inputs):
                    self._known[alternative.id, key] = inputs, result

    def _keep(self, task: Task, inputs: Inputs, outcome: Outcome) -> None:
        self._known[task] = inputs, outcome
        if isinstance(outcome, Result) and task[1] != FACTS:
            self._session.keep_result(_analysis(task[1]), inputs, outcome)

    def _step(self) -> None:
        """One piece of work at a time, so that the window has its turn in between."""
        session, study = self._session, self._session.study
        if not session.ready:
            return
        self._exchange()
        self._wanted = [task for task in self._wanted if self._is_open(task)]
        if self._doing:
            (number, key), asked = self._doing
            if not _as_before(asked, self._inputs(study.alternative(number), key)):
                self._drop_job()
        glances = [(a.id, FACTS) for a in (session.alternative, *study.alternatives)]
        glances = [task for task in glances if self._is_open(task)]
        if quick := next((t for t in glances if self._is_quick(study.alternative(t[0]))), None):
            inputs = session.inputs_of(study.alternative(quick[0]))
            self._keep(quick, GLANCE.narrowed(inputs), outcome_of(GLANCE, inputs))
            self._timer.start(0)
        elif self._job is None and (tasks := glances + self._wanted):
            self._start(tasks[0])
        self.changed.emit()
        self.progressed.emit()

    def _is_quick(self, alternative: Alternative) -> bool:
        return self._session.is_quick(self._session.inputs_of(alternative))

    def _start(self, task: Task) -> None:
        inputs = self._inputs(self._session.study.alternative(task[0]), task[1])
        done = partial(self._done, task, inputs)
        job = Job(_analysis(task[1]).run, (inputs,), done, done, self._advance)
        self._job, self._doing = self._session.jobs.start(job), (task, inputs)

    def _done(self, task: Task, inputs: Inputs, outcome: Outcome) -> None:
        self._job, self._doing, self._fraction = None, None, 0.0
        self._keep(task, inputs, outcome)
        self._timer.start(0)

    def _advance(self, fraction: float, text: str, partial: Any) -> None:
        self._fraction = fraction
        self.progressed.emit()
