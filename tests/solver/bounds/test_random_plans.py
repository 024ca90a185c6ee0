"""No plan beats the bound, whatever the request holds."""

import math
import random

import pytest

from app import solve
from app.model.parse import parse_request
from app.problem.build import build_problem
from app.solver.bounds import bound_search, journeys
from app.solver.encode import encode
from app.solver.search import Search
from tests.random_requests import crowded_request, random_request, real_block_request
from tests.solver.brute_force import Optimum, brute_force
from tests.solver.tiny_requests import tiny_real_block, tiny_request
from tests.test_replan_properties import accepted_replan


def bounded(data):
    """Without a plan to meet, so that every stage runs."""
    search = Search(encode(data))
    bound_search(search)
    return search


def planned(request, history=None):
    """The full bounds are left to `bounded`, so they are worked out once and cannot end the search."""
    return solve(request, history=history, threads=1, quick_bounds=True)


def assert_no_plan_beats_the_bounds(data, **rules):
    search = bounded(data)
    sooner, less_late = Optimum(0, search.bound / 1000 - 1e-5), Optimum(search.lateness_bound / 1000 - 1e-5, 0)
    assert brute_force(data, with_due_times=False, below=sooner, **rules) == sooner
    assert brute_force(data, below=less_late, **rules) == less_late


def assert_bounds_hold(data, schedule):
    search = bounded(data)
    assert search.target / 1000 <= schedule.makespan_s
    assert search.lateness_target / 1000 <= schedule.weighted_lateness_s + 0.001


@pytest.mark.parametrize("seed", range(1000, 1035))
def test_the_bounds_are_under_the_true_optimum(seed):
    assert_no_plan_beats_the_bounds(build_problem(tiny_request(seed)))


@pytest.mark.parametrize("seed", range(30))
def test_so_they_are_with_long_boxes_held_boxes_and_first_tasks(seed):
    assert_no_plan_beats_the_bounds(build_problem(tiny_real_block(seed, stocked=False)))


@pytest.mark.parametrize("seed", range(32))
def test_so_they_are_with_an_inventory(seed, monkeypatch):
    making_room = seed % 2 == 0
    if not making_room:  # a tiny block would always count as nearly full
        monkeypatch.setattr(journeys, "SPARE_STACKS", 0)
    data = build_problem(tiny_real_block(seed, stocked=True, max_tasks=2))
    assert_no_plan_beats_the_bounds(data, making_room=making_room, most_rehandles=2 if making_room else 3)


@pytest.mark.parametrize("seed", range(30))
def test_so_they_are_with_lanes_racks_and_groups(seed):
    stocked = seed % 2 == 0
    data = build_problem(tiny_real_block(seed, stocked=stocked, max_tasks=2 if stocked else 3, lanes=True))
    assert_no_plan_beats_the_bounds(data, most_rehandles=2)


@pytest.mark.parametrize("seed", range(8))
def test_brute_force_misses_no_stocked_plan_that_the_search_finds(seed):
    request = tiny_real_block(seed, stocked=True, max_tasks=2)
    schedule = planned(request)
    found = Optimum(schedule.weighted_lateness_s + 0.001, math.inf)
    assert brute_force(build_problem(request), below=found, most_rehandles=len(schedule.rehandles)) < found


@pytest.mark.parametrize("seed", range(35))
def test_the_bounds_are_under_the_plans_of_real_blocks(seed):
    data = (real_block_request if seed % 4 else crowded_request)(seed, max_tasks=[3, 6, 12][seed % 3])
    data["solver"] |= {"max_generations": 2, "time_limit_s": 2}
    request = parse_request(data)
    assert_bounds_hold(build_problem(request), planned(request))


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_is_under_the_plan_and_its_replan(seed):
    data = random_request(seed, max_tasks=[5, 12, 30][seed % 3])
    data["solver"] |= {"max_generations": 3, "time_limit_s": 2}
    request = parse_request(data)
    schedule = planned(request)
    assert_bounds_hold(build_problem(request), schedule)

    request, history = accepted_replan(random.Random(seed), request, schedule, None, "R")
    assert_bounds_hold(build_problem(request, history), planned(request, history))
