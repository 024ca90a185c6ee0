"""Schedules stay safe when they are followed by `waits_for` while times slip."""

import math
from contextlib import suppress
from functools import cache

import pytest

from app import InvalidRequest, solve
from app.model.parse import parse_request
from app.planning import NoPlan
from app.simulation import UnsafeRun, execute
from app.simulation.pauses import Timetable
from benchmarks.mixed_cases import mixed_case
from tests.random_requests import random_request, real_block_request

SLIPPING = {"handling": (0.5, 3), "stalls_per_hour": 40, "mean_stall_s": 30}
PLAIN = frozenset({"acceleration", "hoist"})


@cache
def plans(algorithm):
    drawn = [random_request(seed, features=PLAIN, max_tasks=5) for seed in range(6)]
    if algorithm == "ga":
        drawn = [make(seed) for make in (random_request, real_block_request) for seed in range(30)]
        drawn += [real_block_request(seed, max_tasks=80) for seed in range(70, 72)]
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


@cache
def plans_with_pauses():
    drawn = (mixed_case(seed, without=["short_limit", "down"])["request"] for seed in range(250))
    planned = []
    for data in drawn:
        if "closures" in data["block"] or any("breaks" in data["cranes"][name] for name in ("sea", "land")):
            with suppress(InvalidRequest, NoPlan):
                request = parse_request(data | {"solver": {"max_generations": 0}})
                planned.append((request, solve(request, threads=1, quick_bounds=True)))
    assert len(planned) > 30
    return planned


@pytest.mark.parametrize("slips", [{}, {"handling": (0.5, 3)}, SLIPPING], ids=["none", "handling", "stalls"])
def test_closures_are_kept_among_all_other_features(slips):
    for request, schedule in plans_with_pauses():
        orders = execute(request, schedule, **slips).orders
        assert all(order.end_s < math.inf for own in orders.values() for order in own)


def test_segregation_is_kept_among_all_other_features():
    executed = 0
    for seed in range(60):
        data = mixed_case(seed, without=["short_limit", "down"], having=["segregation", "inventory"])["request"]
        with suppress(InvalidRequest, NoPlan):
            request = parse_request(data | {"solver": {"max_generations": 0}})
            executed += execute(request, solve(request, threads=1, quick_bounds=True), **SLIPPING).makespan_s > 0
    assert executed > 25


def test_cranes_that_ignore_a_closure_are_found_out(monkeypatch):
    plans = plans_with_pauses()
    monkeypatch.setattr(Timetable, "target", lambda self, name, wanted, work_s: wanted)
    with pytest.raises(UnsafeRun, match="which are closed"):
        [execute(request, schedule) for request, schedule in plans]


@pytest.mark.parametrize(
    "pause",
    [
        {"block": {"closures": [{"bays": [3, 3], "from_s": 200, "until_s": 900, "travel": False}]}},
        {"block": {"closures": [{"bays": [5, 5], "from_s": 200, "until_s": 900}]}},
        {"cranes": {"sea": {"breaks": [{"from_s": 200, "until_s": 900}]}}},
    ],
    ids=["no travel", "no work", "break"],
)
def test_work_that_might_not_end_before_a_pause_waits_for_its_end(pause):
    request = parse_request(
        pause | {"tasks": [{"id": "A", "origin": "sea", "destination": {"bay": 5, "row": 1, "tier": 1}}]}
    )
    schedule = solve(request, threads=1, quick_bounds=True)
    assert execute(request, schedule).makespan_s == pytest.approx(schedule.makespan_s, abs=0.01)
    assert schedule.makespan_s < 200
    assert execute(request, schedule, handling=(1.5, 1.5)).orders["sea"][-1].start_s >= 900
