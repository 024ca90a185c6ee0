"""On tiny requests with every feature, the bound and `exact` are held against trying everything."""

import random

import pytest

from app import solve
from app.model.solver_settings import SolverSettings
from app.problem.build import build_problem
from tests.solver.brute_force import Optimum, brute_force
from tests.solver.tiny_requests import tiny_request
from tests.test_replan_properties import accepted_replan

ROUNDING_S = 0.003 * 20  # three milliseconds for each operation
MOST_MOVES = 4


def solved_exactly(request, history=None):
    settings = {"algorithm": "exact", "time_limit_s": 60, "exact": {"warm_start": False}}
    return solve(request.model_copy(update={"solver": SolverSettings(**settings)}), history=history, threads=1)


def hold_against_brute_force(request, history):
    work, schedule = build_problem(request, history), solved_exactly(request, history)
    sooner = Optimum(0, schedule.lower_bound_s - 1e-5)
    assert brute_force(work, with_due_times=False, below=sooner) == sooner
    if schedule.optimal:
        optimum, open_ids = brute_force(work), {move.task.id for move in work.moves if move.due_s is not None}
        weights = {task.id: task.priority for task in request.tasks if task.id in open_ids}
        lateness_s = sum(weights.get(report.task_id, 0) * report.lateness_s for report in schedule.tasks)
        assert lateness_s == pytest.approx(optimum.lateness_s, abs=ROUNDING_S * sum(weights.values()) + 1e-6)
        assert history or (schedule.lateness_lower_bound_s or 0) <= optimum.lateness_s + 1e-6
        assert schedule.makespan_s == pytest.approx(optimum.makespan_s, abs=ROUNDING_S)
    return schedule


@pytest.mark.parametrize("seed", range(60))
def test_exact_proves_the_true_optimum(seed):
    request = tiny_request(seed)
    schedule = hold_against_brute_force(request, None)
    assert schedule.optimal
    rounding_s = 2 * ROUNDING_S * sum(task.priority for task in request.tasks)
    assert (schedule.lateness_lower_bound_s or 0) == pytest.approx(schedule.weighted_lateness_s, abs=rounding_s)


@pytest.mark.parametrize("seed", range(100, 140))
def test_a_replan_is_called_optimal_only_if_it_is(seed):
    rng, request = random.Random(seed), tiny_request(seed)
    schedule = solved_exactly(request)
    while True:
        changed, history = accepted_replan(rng, request, schedule, None, "R")
        if len(build_problem(changed, history).moves) <= MOST_MOVES:
            break
    assert hold_against_brute_force(changed, history).replanned_at_s == history.now_s
