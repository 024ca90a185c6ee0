"""One run of CP-SAT, which passes on its plans and bounds as it finds them."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExprT

from app.solver.arrays import HANDOVER_DROP, RELAY
from app.solver.background import run_watched
from app.solver.encode import Encoded
from app.solver.exact.model import Formulation
from app.solver.exact.routes import DEPOT
from app.solver.search import Search
from app.solver.sequences.arrange import assign_ways, link_legs
from app.solver.sequences.timing_pass import time_plan
from app.solver.solution import Solution, solution_of
from app.solver.timetable import timetable

# The workload bound has already got from linear programming what there is to get, and proofs are quicker without it.
SUBSOLVERS = "no_lp", "quick_restart_no_lp", "default_lp", "max_lp"
EFFORT_PER_GENERATION = 0.01  # in the solver's deterministic time, of which one unit is a second or a few


class Session(cp_model.CpSolverSolutionCallback):
    """`on_bound` gets each new bound on the objective, on the search's thread."""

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
        """CP-SAT calls this on its own threads."""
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


class Step(NamedTuple):
    """An operation as the solver has placed it."""

    start: int
    op: int
    bay: int
    row: int


class Decisions(NamedTuple):
    """A solution of the model: each move's way, and the operations that happen."""

    ways: list[int]
    steps: list[Step]


def decisions_of(formulation: Formulation, value: Callable[[LinearExprT], int]) -> Decisions:
    """`value` gives an expression's value in the solution."""
    decisions = Decisions([], [])
    for move in formulation.moves:
        decisions.ways.append(way := next(way for way, chosen in move.ways.items() if value(chosen)))
        for operation in move.operations if way == RELAY else (move.pick, move.drop):
            bay, row = (value(quantity.value) for quantity in operation.place)
            decisions.steps.append(Step(value(operation.start), operation.op, bay, row))
    return decisions


def timed(encoded: Encoded, decisions: Decisions) -> Solution | None:
    """The timing pass keeps the solver's order and places, and starts everything as early as they allow."""
    problem, plan, steps = encoded.problem, encoded.new_plan(), sorted(decisions.steps)
    stacks = np.zeros(len(decisions.ways), np.int64)
    stacks[np.array(decisions.ways) == RELAY] = [
        encoded.data.handshake_stacks[20].index((step.bay, step.row))
        for step in decisions.steps
        if step.op % 4 == HANDOVER_DROP
    ]
    assign_ways(problem, plan, np.array(decisions.ways, np.int64), stacks)
    ops = np.array([step.op for step in steps], np.int64)
    link_legs(plan, ops[ops % 2 == 0])
    plan.genes["key"][ops], plan.genes["row"][ops] = np.arange(len(ops)), [step.row for step in steps]
    return solution_of(plan) if time_plan(problem, plan, False) else None


def hints(formulation: Formulation, solution: Solution) -> Iterator[tuple[IntVar, int]]:
    """The plan's decisions; the solver works out what follows from them."""
    unit_ms = formulation.tables.unit_ms
    sequences = timetable(formulation.tables.encoded, solution)
    visits = {visit.op: visit for sequence in sequences for visit in sequence}
    ways = []
    for move in formulation.moves:
        relayed = move.pick.op + HANDOVER_DROP in visits
        ways.append(RELAY if relayed else int(solution.genes["crane"][move.pick.op]))
        yield from ((chosen, int(way == ways[-1])) for way, chosen in move.ways.items())
        for operation in move.operations if relayed else (move.pick, move.drop):
            visit = visits[operation.op]
            yield operation.start, visit.start // unit_ms
            if operation.op % 4 != HANDOVER_DROP:  # the pick has the same place
                for quantity, number in zip(operation.place, (visit.bay, visit.row), strict=True):
                    if isinstance(quantity.value, IntVar):
                        yield quantity.value, number
    for route in formulation.routes:
        used = [index for index, leg in enumerate(route.legs) if leg.way == ways[leg.move]]
        used.sort(key=lambda index: visits[route.legs[index].pick.op].start)
        yield from ((route.arcs[pair], 1) for pair in pairwise([DEPOT, *used, DEPOT]))
