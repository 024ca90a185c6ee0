"""No plan beats the bound, whatever the request holds."""

import random

import pytest

from app import solve
from app.model.parse import parse_request
from app.problem.build import build_problem
from app.solver.bounds import bound_search
from app.solver.encode import encode
from app.solver.search import Search
from tests.random_requests import random_request
from tests.solver.brute_force import brute_force, tiny_request
from tests.test_replan_properties import accepted_replan


def bounded(work):
    """Without a plan to meet, so that every stage runs."""
    search = Search(encode(work))
    bound_search(search)
    return search


@pytest.mark.parametrize("seed", range(1000, 1080))
def test_the_bound_is_under_the_true_optimum(seed):
    work = build_problem(tiny_request(seed))
    assert bounded(work).bound / 1000 <= brute_force(work, with_due_times=False).makespan_s + 1e-6


@pytest.mark.parametrize("seed", range(80))
def test_the_bound_is_under_the_plan_and_its_replan(seed):
    data = random_request(seed, max_tasks=[5, 12, 30][seed % 3])
    data["solver"]["max_generations"] = 3
    request = parse_request(data)
    schedule = solve(request, threads=1)
    assert bounded(build_problem(request)).target / 1000 <= schedule.makespan_s

    request, history = accepted_replan(random.Random(seed), request, schedule, None, "R")
    assert (
        bounded(build_problem(request, history)).target / 1000 <= solve(request, history=history, threads=1).makespan_s
    )
