"""Shares a time limit among the solvers so that equal input gives equal output.

Each step is given an amount of work, which is counted and so is the same on every run. The clock
only steps in on a machine that is too slow or too busy to do that work within the limit.
"""

import time
from dataclasses import dataclass
from math import ceil, inf
from typing import TYPE_CHECKING, Any

from railcap_gui.progress import time_left_s

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver

_WORK_PER_S = 0.25
"""In CP-SAT's deterministic seconds."""
_STEPS_PER_WORK = 1e7
"""Inner steps of a search written in Python that take about as long as one such second."""
_USED = 0.5
"""The share of the limit that counted work takes on an ordinary machine."""
_LEAST_CLOCK_S = 2.0


@dataclass(frozen=True, slots=True)
class Outcome:
    solver: "CpSolver | None"
    """None if no solution was found."""
    bound: int
    finished: bool


class Budget:
    def __init__(self, limit_s: float, clocked: bool = True) -> None:
        self.work = self._given = limit_s * _WORK_PER_S
        self._deadline = time.monotonic() + (
            max(0.85 * limit_s, _LEAST_CLOCK_S) if clocked else inf
        )
        self.cut_by_clock = False

    def steps(self, share: float) -> int:
        return int(max(self.work, 0) * share * _STEPS_PER_WORK)

    def spend(self, steps: int) -> bool:
        """Returns whether there is time to go on."""
        time_left_s()
        self.work -= steps / _STEPS_PER_WORK
        self.cut_by_clock |= time.monotonic() > self._deadline
        return not self.cut_by_clock

    @property
    def left_s(self) -> float:
        """What the work that is left takes on an ordinary machine."""
        return max(self.work, 0) / _WORK_PER_S * _USED

    @property
    def spent_s(self) -> float:
        """The same, for the work that has been done."""
        return (self._given - self.work) / _WORK_PER_S * _USED

    def spend_s(self, counted_s: float) -> bool:
        """For a search that counts its own work in such seconds."""
        self.work -= counted_s * _WORK_PER_S / _USED
        return self.spend(0)

    def allows(self, terms: int) -> bool:
        """Whether a model of this size is worth building."""
        return self.spend(0) and terms * 100 < self.steps(1.0)

    def solve(self, model: "CpModel", share: float, **parameters: Any) -> Outcome:
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        work = max(self.work, 0) * share
        solver.parameters.num_workers = 1
        solver.parameters.max_deterministic_time = work
        left_s = min(self._deadline - time.monotonic(), time_left_s())
        solver.parameters.max_time_in_seconds = max(left_s, 0.0)
        solver.parameters.catch_sigint_signal = False
        for name, value in parameters.items():
            setattr(solver.parameters, name, value)
        status = solver.solve(model)
        assert status != cp_model.MODEL_INVALID, model.validate()
        self.work -= solver.deterministic_time
        self.spend(0)
        found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        bound = 0 if status == cp_model.INFEASIBLE else ceil(solver.best_objective_bound - 1e-6)
        return Outcome(solver if found else None, bound, finished)
