"""Runs analyses on any alternative, one after another. The results are in the `ResultStore`.

The tabs, the comparison, the second view and the report share one queue. While the user pauses, it
works out unasked what the verdict rests on, and starts each alternative from the others' plans.
"""

from collections.abc import Iterable

from PySide6.QtCore import QObject, QTimer, Signal

from railcap_gui.analyses.base import analyses
from railcap_gui.analyses.result import Result
from railcap_gui.design.catalogue import named
from railcap_gui.design.comparison.entries import (
    FACTS,
    GLANCE,
    VERDICT_KEYS,
    Entry,
    Outcome,
    outcome_of,
)
from railcap_gui.design.comparison.levelling import CAPACITY, better_capacities, reached
from railcap_gui.study.model import Alternative
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.result_store import Question, Work
from railcap_gui.ui.session import Session

Task = tuple[int, str]
"""An alternative's id, and an analysis's key or `FACTS`."""
_SETTLE_MS = 150
_PAUSE_MS = 1200


class RunQueue(QObject):
    changed = Signal()
    progressed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._store = session, session.results
        self._wanted: list[Task] = []
        self._total = 0
        self._questions: dict[Task, Question] = {}
        """Of the study as it is now."""
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)
        session.opened.connect(self.cancel)
        session.changed.connect(lambda: self._timer.start(_SETTLE_MS))
        self._store.answered.connect(lambda: self._timer.start(0))
        self._store.progressed.connect(self._advance)
        self._study = session.study
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._step)
        session.changed.connect(self._pause.start)
        self._levelled: list[Question] = []
        """The capacities that have been started from each other's plans, or are being."""
        self._levelling: Job | None = None

    @staticmethod
    def of(session: Session) -> "RunQueue":
        return session.findChild(RunQueue) or RunQueue(session)

    @property
    def running(self) -> bool:
        """Whether analyses that were asked for are still to finish."""
        return bool(self._wanted or (self._levelling and self._total))

    @property
    def settled(self) -> bool:
        """Whether all that was asked for is there."""
        work = self._store.work_for(self)
        glancing = work is not None and work.question.analysis is GLANCE
        return not (self._timer.isActive() or glancing or self.running)

    @property
    def level(self) -> bool:
        """Whether the capacities as they stand are final."""
        return not self._levelling and self._levelled == self._capacities()

    def _capacities(self) -> list[Question]:
        return [self._question((a.id, CAPACITY)) for a in self._session.study.alternatives]

    def progress(self) -> tuple[float, str]:
        if not self._wanted:
            return 1.0, "Starting from each other's plans" * bool(self._levelling)
        number, key = self._wanted[0]
        text = f"{self._session.study.alternative(number).name}: {named(key).title}"
        work = self._store.work_for(self)
        done = self._total - len(self._wanted) + (work.fraction if work else 0.0)
        return done / self._total, text

    def current(self, alternative: Alternative, key: str) -> Outcome | None:
        """None if there is none for the study as it is now."""
        latest = self._latest((alternative.id, key))
        return latest[0] if latest and latest[1] else None

    def interim(self, alternative: Alternative, key: str) -> Result | None:
        """The best so far, while it is being worked out."""
        work = self._store.work_for(self)
        if work is None or work.question.analysis.key != key:
            return None
        return work.interim if work.question == self._question((alternative.id, key)) else None

    def entry(self, alternative: Alternative) -> Entry:
        keys = FACTS, *analyses()
        known = {key: last for key in keys if (last := self._latest((alternative.id, key)))}
        outcomes = {key: outcome for key, (outcome, _) in known.items()}
        outdated = {key for key, (_, fresh) in known.items() if not fresh}
        glance = outcomes.pop(FACTS, None)
        if not isinstance(glance, Result):
            return Entry(alternative.name, None, outcomes, frozenset(outdated))
        # The glance has the locking rate too, and follows every edit.
        planned = "locking" in outcomes and "locking" not in outdated
        if glance.figures and not planned and (FACTS not in outdated or "locking" not in outcomes):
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
        self._total = 0
        self._store.withdraw(self)
        self._timer.start(0)
        self.progressed.emit()

    def _advance(self, work: Work) -> None:
        if self in work.askers:
            self.progressed.emit()

    def _question(self, task: Task) -> Question:
        if (study := self._session.study) is not self._study:
            self._study, self._questions = study, {}
        if task not in self._questions:
            inputs = study.inputs(study.alternative(task[0]))
            self._questions[task] = Question(named(task[1]), inputs)
        return self._questions[task]

    def _latest(self, task: Task) -> tuple[Outcome, bool] | None:
        exists = self._session.study.alternative(task[0]).id == task[0]
        return self._store.latest(task[0], self._question(task)) if exists else None

    def _is_open(self, task: Task) -> bool:
        alternative = self._session.study.alternative(task[0])
        return alternative.id == task[0] and self.current(alternative, task[1]) is None

    def _step(self) -> None:
        """One piece of work at a time, so that the window has its turn in between."""
        session, study = self._session, self._session.study
        if not session.ready:
            return
        self._total *= self.running
        self._wanted = [task for task in self._wanted if self._is_open(task)]
        glances = [(a.id, FACTS) for a in (session.alternative, *study.alternatives)]
        glances = [task for task in glances if self._is_open(task)]
        tasks, work = glances + self._wanted, self._store.work_for(self)
        if not tasks and study.traffic and not self._pause.isActive():
            ids = [a.id for a in (session.alternative, *study.alternatives)]
            keys = CAPACITY, *VERDICT_KEYS, "locking"
            # First what is in view, and then what the tabs show.
            unasked = [(ids[0], key) for key in VERDICT_KEYS]
            unasked += [(number, key) for key in keys for number in ids]
            tasks = [task for task in unasked if self._is_open(task)]
        if work and work.question not in map(self._question, tasks):
            self._store.withdraw(self)
        self._level()
        if quick := next((t for t in glances if self._is_quick(study.alternative(t[0]))), None):
            inputs = session.inputs_of(study.alternative(quick[0]))
            self._store.keep(self._question(quick), outcome_of(GLANCE, inputs))
        elif tasks and not self._store.work_for(self):
            self._store.ask(self._question(tasks[0]), self)
        self.changed.emit()
        self.progressed.emit()

    def _level(self) -> None:
        questions = self._capacities()
        if questions == self._levelled:
            return
        self._session.jobs.cancel(self._levelling)
        self._levelled, self._levelling = [], None
        outcomes = [self._store.outcome(question) for question in questions]
        if any(outcome is None for outcome in outcomes):
            return
        self._levelled, known = questions, [reached(outcome) for outcome in outcomes]

        def done(better: dict[int, Result] | str) -> None:
            self._levelling = None
            for position, result in better.items() if isinstance(better, dict) else ():
                self._store.keep(questions[position], result)
            self._timer.start(0)

        if sum(map(bool, known)) > 1:
            arguments = [question.inputs for question in questions], known
            self._levelling = self._session.jobs.start(
                Job(better_capacities, arguments, done, done)
            )

    def _is_quick(self, alternative: Alternative) -> bool:
        return self._session.is_quick(self._session.inputs_of(alternative))
