"""The one owner of the analyses' results, and of the jobs that are working more out."""

from dataclasses import dataclass, field, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.result import Result
from railcap_gui.design.comparison.entries import Outcome
from railcap_gui.errors import Failure
from railcap_gui.layout.model import Layout
from railcap_gui.traffic.inputs import Inputs
from railcap_gui.ui.jobs import Job, Jobs
from railcap_gui.ui.recent import Recent

_KEPT = 200


class Question:
    """An analysis, and no more of the inputs than it reads."""

    def __init__(self, analysis: Analysis, inputs: Inputs) -> None:
        self.analysis, self.inputs = analysis, analysis.narrowed(inputs)
        self._hash = hash((analysis.key, self.inputs))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Question) or self._hash != other._hash:
            return False
        return (self.analysis.key, self.inputs) == (other.analysis.key, other.inputs)


@dataclass(eq=False)
class Work:
    """One job, however many are waiting for it."""

    question: Question
    askers: set[object] = field(default_factory=set)
    job: Job | None = None
    fraction: float = 0.0
    text: str = "Working"
    interim: Result | None = None
    """The best so far. It is shown, but never kept as the answer."""


class ResultStore(QObject):
    answered = Signal(object)
    """A `Question` has an outcome now."""
    progressed = Signal(object)
    """A `Work` has news."""

    def __init__(self, jobs: Jobs, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._recent: Recent[Question, Outcome] = Recent(_KEPT)
        self._latest: dict[tuple[int, str], tuple[Question, Outcome]] = {}
        self._works: list[Work] = []

    def outcome(self, question: Question) -> Outcome | None:
        if (found := self._recent.get(question)) is not None:
            return found
        return next((known for asked, known in self._latest.values() if asked == question), None)

    def latest(self, alternative: int, question: Question) -> tuple[Outcome, bool] | None:
        """The last outcome that this alternative had, and whether it answers this question."""
        slot = alternative, question.analysis.key
        if (found := self.outcome(question)) is not None:
            self._latest[slot] = question, found
            return found, True
        return (self._latest[slot][1], False) if slot in self._latest else None

    def keep(self, question: Question, outcome: Outcome) -> None:
        self._recent.put(question, outcome)
        self.answered.emit(question)

    def ask(self, question: Question, asker: object) -> Work:
        """Starts a job, or joins the one under way. An asker waits for one question at a time."""
        work = next((work for work in self._works if work.question == question), None)
        if work and asker in work.askers:
            return work
        self.withdraw(asker)
        if isinstance(self.outcome(question), Failure):
            self._recent.remove(question)
            self._latest = {at: last for at, last in self._latest.items() if last[0] != question}
        if work is None:
            work = Work(question)
            self._works.append(work)
            done, advance = partial(self._done, work), partial(self._advance, work)
            job = Job(question.analysis.run, (question.inputs,), done, done, advance)
            work.job = self._jobs.start(job)
        work.askers.add(asker)
        return work

    def work_for(self, asker: object) -> Work | None:
        return next((work for work in self._works if asker in work.askers), None)

    def withdraw(self, asker: object) -> None:
        """A job ends when nobody waits for it any more."""
        if work := self.work_for(asker):
            work.askers.remove(asker)
            if not work.askers:
                self._works.remove(work)
                self._jobs.cancel(work.job)

    def keep_alternatives(self, ids: set[int]) -> None:
        self._latest = {slot: last for slot, last in self._latest.items() if slot[0] in ids}

    def carry_over(self, old: Layout, new: Layout) -> None:
        """For a change that alters no result, as when automatic names are written down."""

        def moved(question: Question) -> Question:
            return Question(question.analysis, replace(question.inputs, layout=new))

        for question, outcome in [*self._latest.values(), *self._recent.items()]:
            if question.inputs.layout == old:
                self._recent.put(moved(question), outcome)
        for work in self._works:
            if work.question.inputs.layout == old:
                work.question = moved(work.question)

    def _done(self, work: Work, outcome: Outcome) -> None:
        self._works.remove(work)
        self.keep(work.question, outcome)

    def _advance(self, work: Work, fraction: float, text: str, interim: object) -> None:
        work.fraction, work.text = fraction, text
        if isinstance(interim, Result):
            work.interim = interim
        self.progressed.emit(work)
