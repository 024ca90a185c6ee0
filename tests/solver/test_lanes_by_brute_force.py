"""On tiny requests with lanes and racks, the search is held against trying everything."""

import math

import pytest

from app import solve
from app.model.solver_settings import SolverSettings
from app.problem.build import build_problem
from tests.solver.brute_force import Optimum, brute_force
from tests.solver.tiny_requests import tiny_lanes, tiny_real_block

EFFORTS = 3, 30, 300  # generations; most requests need only the first


def planned(request, generations):
    settings = SolverSettings(max_generations=generations, time_limit_s=60)
    return solve(request.model_copy(update={"solver": settings}), threads=1, quick_bounds=True)


def optimum_up_to(request, schedule):
    """Among the plans with no more rehandles. Its makespan is infinite if brute force misses even this schedule."""
    no_better = Optimum(schedule.weighted_lateness_s + 0.001, math.inf)
    return brute_force(build_problem(request), below=no_better, most_rehandles=len(schedule.rehandles))


@pytest.mark.parametrize(("stocked", "seed"), [*((False, n) for n in range(30)), *((True, n) for n in range(15))])
def test_the_search_finds_the_best_use_of_lanes_and_racks(stocked, seed):
    request = tiny_lanes(seed, stocked=stocked)
    for generations in EFFORTS:
        schedule = planned(request, generations)
        found, optimum = (schedule.weighted_lateness_s, schedule.makespan_s), optimum_up_to(request, schedule)
        if found == pytest.approx(optimum, abs=0.001):
            break
    assert found == pytest.approx(optimum, abs=0.001)


@pytest.mark.parametrize(("stocked", "seed"), [*((False, n) for n in range(20)), *((True, n) for n in range(8))])
def test_no_plan_with_lanes_and_every_other_feature_beats_brute_force(stocked, seed):
    request = tiny_real_block(seed, stocked=stocked, max_tasks=2 if stocked else 3, lanes=True)
    assert optimum_up_to(request, planned(request, EFFORTS[0])).makespan_s < math.inf
