"""Schedules stay safe when they are followed by `waits_for` while times slip."""

from functools import cache

import pytest

from app import InvalidRequest, solve
from app.model.parse import parse_request
from app.planning import NoPlan
from app.simulation import UnsafeRun, execute
from tests.random_requests import random_request, real_block_request

SLIPPING = {"handling": (0.5, 3), "stalls_per_hour": 40, "mean_stall_s": 30}
PLAIN = frozenset({"acceleration", "hoist"})


@cache
def plans(algorithm):
    drawn = [random_request(seed, features=PLAIN, max_tasks=5) for seed in range(6)]
    if algorithm == "ga":
        drawn = [make(seed) for make in (random_request, real_block_request) for seed in range(70)]
        drawn += [real_block_request(seed, max_tasks=80) for seed in range(70, 73)]
    planned = []
    for data in drawn:
        data["solver"] |= {"algorithm": algorithm, "max_generations": 0 if algorithm == "ga" else 1, "time_limit_s": 1}
        try:
            request = parse_request(data)
            planned.append((request, solve(request, threads=1)))
        except (InvalidRequest, NoPlan):
            continue
    assert len(planned) > 0.6 * len(drawn)
    return planned


@pytest.mark.parametrize("algorithm", ["ga", "classic_ga", "aco", "exact"])
def test_slipping_times_are_safe(algorithm):
    for request, schedule in plans(algorithm):
        for seed in range(3):
            execution = execute(request, schedule, seed=seed, **SLIPPING)
            assert execution.closest_bays >= request.cranes.safety_distance_bays - 1e-4, request.name
            assert execution.makespan_s >= 0.5 * schedule.makespan_s, request.name


@pytest.mark.parametrize("algorithm", ["ga", "classic_ga", "aco", "exact"])
def test_planned_times_end_within_two_percent_of_the_makespan(algorithm):
    for request, schedule in plans(algorithm):
        assert execute(request, schedule).makespan_s == pytest.approx(schedule.makespan_s, rel=0.02), request.name


def without_waits(schedule):
    bare = schedule.model_copy(deep=True)
    for leg in (*bare.cranes.sea.sequence, *bare.cranes.land.sequence):
        for operation in leg.operations:
            operation.waits_for = None
    return bare


def test_without_waits_for_each_kind_of_fault_is_found():
    faults = []
    for request, schedule in plans("ga"):
        try:
            execute(request, without_waits(schedule), **SLIPPING)
        except UnsafeRun as fault:
            faults.append(str(fault))
    for kind in "Deadlock", "(handover)", "(stack)", "(after)":
        assert any(kind in fault for fault in faults), kind
