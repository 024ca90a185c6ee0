"""One run of CP-SAT, which passes on its plans and bounds as it finds them."""

from collections import deque
from collections.abc import Callable

from ortools.sat.python import cp_model

from app.solver.background import run_watched
from app.solver.exact.formulation import Formulation
from app.solver.exact.translation import Decisions, decisions_of, hints, timed
from app.solver.search import Search

# The workload bound has already got from linear programming what there is to get, and proofs are quicker without it.
SUBSOLVERS = "no_lp", "quick_restart_no_lp", "default_lp", "max_lp"
EFFORT_PER_GENERATION = 0.01  # in the solver's deterministic time, of which one unit is a second or a few


class Session(cp_model.CpSolverSolutionCallback):
    def __init__(self, search: Search, formulation: Formulation, on_bound: Callable[[int], None] | None = None) -> None:
        super().__init__()
        self._search, self._formulation, self._on_bound = search, formulation, on_bound
        self._found: deque[Decisions] = deque()  # filled on the solver's threads, emptied on the search's
        self._bounds: deque[float] = deque(maxlen=1)

    def minimise(self, objective: cp_model.LinearExprT, *, hinted: bool, share_of_time: float = 1) -> int | None:
        """The least value, if it was proven."""
        search, model = self._search, self._formulation.model
        model.minimize(objective)
        model.clear_hints()  # type: ignore[no-untyped-call]
        if hinted and search.best is not None:
            for variable, value in hints(self._formulation, search.best):
                model.add_hint(variable, value)
        if search.interrupted():
            return None
        # The solver gets no time limit of its own: it would stop well short of it after one slow step.
        solver, until_s = self._solver(), search.elapsed_s + share_of_time * search.remaining_s

        def give_up() -> bool:
            if search.elapsed_s > until_s:
                solver.stop_search()
            return self._attend()

        status = run_watched(lambda: solver.solve(model, self), solver.stop_search, give_up)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {model.validate()}")
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self._bounds.append(solver.best_objective_bound)
        self._attend()
        return round(solver.objective_value) if status == cp_model.OPTIMAL else None

    def on_solution_callback(self) -> None:
        self._found.append(decisions_of(self._formulation, self.value))

    def _attend(self) -> bool:
        """Take over what the solver has found; True if it is to stop."""
        search = self._search
        while self._found:
            if solution := timed(search.encoded, self._found.popleft()):
                search.offer(solution)
        if self._bounds and self._on_bound:
            self._on_bound(round(self._bounds.pop()))
        return search.interrupted()

    def _solver(self) -> cp_model.CpSolver:
        solver, settings = cp_model.CpSolver(), self._search.settings
        solver.best_bound_callback = self._bounds.append
        parameters = solver.parameters
        parameters.random_seed = settings.seed % 2**31
        parameters.catch_sigint_signal = False
        parameters.num_workers = self._search.threads
        parameters.linearization_level = 0
        parameters.subsolvers.extend(SUBSOLVERS)
        if settings.max_generations is not None:  # several workers race each other, which cannot be repeated
            parameters.num_workers = 1
            parameters.max_deterministic_time = settings.max_generations * EFFORT_PER_GENERATION
        return solver
