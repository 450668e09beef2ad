"""Small linear programmes, solved by OR-Tools' GLOP."""

from collections.abc import Iterable
from math import inf


class Programme:
    """The sum of each variable times its cost is made least. Variables are numbered from 0."""

    def __init__(self) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._variables: list[pywraplp.Variable] = []

    def variable(self, low: float = 0.0, high: float = inf, cost: float = 0.0) -> int:
        self._variables.append(self._solver.NumVar(low, high, ""))
        self._solver.Objective().SetCoefficient(self._variables[-1], cost)
        return len(self._variables) - 1

    def require(self, terms: Iterable[tuple[int, float]], low: float, high: float = inf) -> None:
        """Of the sum of these variables, each times its factor."""
        constraint = self._solver.Constraint(low, high)
        for number, factor in terms:
            variable = self._variables[number]
            constraint.SetCoefficient(variable, factor + constraint.GetCoefficient(variable))

    def solve(self) -> list[float] | None:
        if self._solver.Solve() != self._solver.OPTIMAL:
            # Its presolve can call a programme infeasible whose rows are all but equal.
            self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
            if self._solver.Solve() != self._solver.OPTIMAL:
                return None
        return [variable.solution_value() for variable in self._variables]
