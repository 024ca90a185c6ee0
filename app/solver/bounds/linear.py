"""A linear programme in integers, solved by OR-Tools' GLOP and SCIP."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver.python import model_builder_helper as builder

from app.solver.background import run_watched
from app.solver.search import Search

Terms = Iterable[tuple[int, float]]
Floats = NDArray[np.float64]

MS = 0.001  # programmes count in seconds, for the solvers' tolerances

# Restarts and long rounds of cuts cost time that no node limit counts.
SCIP_SETTINGS = """
limits/gap = 0
presolving/maxrestarts = 0
presolving/maxrounds = 0
separating/maxroundsroot = 5
separating/maxrounds = 0
branching/pscost/priority = 100000
heuristics/rens/freq = -1
heuristics/alns/freq = -1
heuristics/rins/freq = -1
heuristics/feaspump/freq = -1
misc/usesymmetry = 0
"""


class Outcome(NamedTuple):
    """What a solver has proven, and its values by variable."""

    bound: float
    values: Floats

    @property
    def whole(self) -> bool:
        """Whether all variables but the objective are integers."""
        return bool(np.abs(self.values - self.values.round())[1:].max() < 1e-6)


class LinearProgramme:
    """Minimises its first variable, which alone need not be an integer."""

    def __init__(self) -> None:
        self._model = builder.ModelBuilderHelper()
        self.objective = self.variable()
        self._model.set_var_integrality(self.objective, False)
        self._model.set_var_objective_coefficient(self.objective, 1)

    def variable(self, most: float = math.inf) -> int:
        """A new one, from 0 to `most`."""
        variable: int = self._model.add_var()
        self._model.set_var_lower_bound(variable, 0)
        self._model.set_var_upper_bound(variable, most)
        self._model.set_var_integrality(variable, True)
        return variable

    def require(self, least: float, terms: Terms, most: float) -> None:
        """A variable may occur only once in `terms`."""
        row, add_term = self._model.add_linear_constraint(), self._model.add_term_to_constraint
        self._model.set_constraint_lower_bound(row, least)
        self._model.set_constraint_upper_bound(row, most)
        for variable, coefficient in terms:
            add_term(row, variable, coefficient)

    def relax(self, search: Search) -> Outcome | None:
        """The optimum with fractions allowed; None if interrupted."""
        solver = self._solve(search, "glop", "use_dual_simplex: true")
        if solver is None or solver.status() != builder.SolveStatus.OPTIMAL:
            return None
        return Outcome(solver.objective_value(), np.asarray(solver.variable_values()))

    def branch(self, search: Search, nodes: int) -> Outcome | None:
        """The bound after so many nodes, and the best solution in integers; None if there is none yet."""
        solver = self._solve(search, "scip", f"{SCIP_SETTINGS}limits/totalnodes = {nodes}")
        if solver is None or not solver.has_solution():
            return None
        return Outcome(solver.best_objective_bound(), np.asarray(solver.variable_values()))

    def _solve(self, search: Search, name: str, settings: str) -> builder.ModelSolverHelper | None:
        if search.interrupted():
            return None
        solver = builder.ModelSolverHelper(name)
        solver.set_solver_specific_parameters(settings)
        solver.set_time_limit_in_seconds(max(search.remaining_s, 0.001))

        def solve() -> builder.ModelSolverHelper:
            solver.solve(self._model)
            return solver

        return run_watched(solve, solver.interrupt_solve, search.interrupted)
