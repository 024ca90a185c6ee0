"""Every algorithm, on random blocks, fleets and tasks."""

import pytest

from app import solve
from app.check import check
from app.model.base import CRANE_NAMES, other_crane
from app.model.parse import parse_request
from app.problem.build import build_problem
from app.solver.algorithms import ALGORITHMS
from app.validation.algorithms import unsupported
from tests.check.plans import request_of, slot, task
from tests.random_requests import ALL_FEATURES, random_request

HEURISTICS = [name for name in ALGORITHMS if name != "exact"]


def request_for(seed, algorithm="ga", features=ALL_FEATURES, max_tasks=14, **solver):
    data = random_request(seed, features=features, max_tasks=max_tasks)
    data["solver"] |= {"algorithm": algorithm, "max_generations": 4, "seed": seed, **solver}
    return parse_request(data)


@pytest.mark.parametrize("seed", range(80))
def test_ga_plans_any_mix_of_features_safely(seed):
    request = request_for(seed, max_tasks=40 if seed % 10 == 0 else 14)
    schedule = solve(request, threads=1)
    assert check(request, schedule) == []
    assert len(schedule.tasks) + len(schedule.unscheduled) == len(request.tasks)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(20))
def test_every_algorithm_plans_safely(algorithm, seed):
    request = request_for(seed, algorithm, ALL_FEATURES - {"inventory", "right_of_way"}, max_tasks=5, time_limit_s=0.5)
    assert unsupported(request) == []
    schedule = solve(request, threads=1)
    assert check(request, schedule) == []
    assert schedule.algorithm == algorithm
    assert schedule.lower_bound_s <= schedule.makespan_s


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("tiers", [1, 2])
def test_one_handshake_stack_serves_traffic_both_ways(algorithm, tiers):
    tasks = [task(f"E{bay}", slot(bay), "land") for bay in range(1, 5)]
    tasks += [task(f"W{bay}", slot(bay), "sea") for bay in range(16, 20)]
    block = {"bays": 20, "rows": 1, "tiers": tiers, "handshake_bays": [10, 10]}
    solver = {"algorithm": algorithm, "max_generations": 8, "time_limit_s": 1}
    request = parse_request(request_of(*tasks) | {"block": block, "solver": solver})
    schedule = solve(request, threads=1)
    assert check(request, schedule) == []
    assert schedule.handovers == 8


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.parametrize("seed", range(6))
def test_a_seed_gives_one_plan_on_any_number_of_threads(algorithm, seed):
    features = ALL_FEATURES if algorithm == "ga" else ALL_FEATURES - {"inventory"}
    request = request_for(seed, algorithm, features, max_tasks=25, max_generations=20, time_limit_s=600)
    assert solve(request, threads=1) == solve(request, threads=3)


@pytest.mark.parametrize("seed", range(40))
def test_a_crane_moves_only_to_work_or_just_out_of_the_way(seed):
    request = request_for(seed)
    schedule, safety = solve(request, threads=1), request.cranes.safety_distance_bays
    bays = {n: {op.bay for leg in schedule.cranes[n].sequence for op in (leg.pick, leg.drop)} for n in CRANE_NAMES}
    for name, homeward in ("sea", -1), ("land", 1):
        refuges = {round(bay + homeward * safety, 6) for bay in bays[other_crane(name)]}
        stops = {round(point.bay, 6) for point in schedule.cranes[name].path}
        assert stops <= bays[name] | refuges | {request.start_of(name).bay}


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.parametrize("seed", range(20))
def test_with_right_of_way_the_sea_crane_waits_only_for_work_that_it_needs(algorithm, seed):
    features = frozenset({"releases", "due", "pins", "hoist", "acceleration"})
    request = request_for(seed, algorithm, features, right_of_way="sea")
    schedule, work = solve(request, threads=1), build_problem(request)
    dependent = {work.moves[link.then].task.id for link in work.precedences}
    relayed = {leg.task_id for name in CRANE_NAMES for leg in schedule.cranes[name].sequence if leg.leg == 2}
    free_legs = [leg for leg in schedule.cranes.sea.sequence[1:] if leg.task_id not in dependent | relayed]
    assert [leg.task_id for leg in free_legs if leg.delay_causes.other_crane_s > 0.002] == []
