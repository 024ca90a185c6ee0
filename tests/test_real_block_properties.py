"""Requests that are known to have a plan get a safe one, whatever their sizes, zones and crane states."""

import pytest

from app import solve
from app.check import check
from app.model.base import CRANE_NAMES
from app.model.parse import parse_request
from app.model.schedule import Schedule
from tests.random_requests import crowded_request, real_block_request


def solved(data):
    data["solver"]["max_generations"] = 2
    request = parse_request(data)
    # As a client gets it: every field is then a claim, `waits_for` too, and the checker judges them all.
    return request, Schedule.model_validate_json(solve(request, threads=1).model_dump_json())


@pytest.mark.parametrize("generator", [real_block_request, crowded_request])
@pytest.mark.parametrize("seed", range(30))
def test_a_request_made_from_a_legal_plan_is_planned_in_full(generator, seed):
    request, schedule = solved(generator(seed))
    assert schedule.unscheduled == []
    assert check(request, schedule) == []
    assert schedule.safety_distance_bays == request.cranes.safety_distance_bays
    for leg in (leg for name in CRANE_NAMES for leg in schedule.cranes[name].sequence if leg.leg == 2):
        assert leg.pick.gantry_bay == leg.pick.bay + (leg.size_ft > 20) / 2
    if schedule.handovers:
        assert any(
            at.waits_for for name in CRANE_NAMES for leg in schedule.cranes[name].sequence for at in leg.operations
        )


@pytest.mark.parametrize(
    ("generator", "seed"),
    [(crowded_request, 105), (crowded_request, 604), (crowded_request, 656), (real_block_request, 766)],
)
def test_a_slot_that_shuts_out_a_later_box_is_chosen_again(generator, seed):
    data = generator(seed, max_tasks=60)
    data["solver"]["time_limit_s"] = 600
    request, schedule = solved(data)
    assert len(schedule.tasks) == len(request.tasks)
    assert check(request, schedule) == []


@pytest.mark.parametrize("seed", range(20))
def test_bad_tasks_are_skipped_and_the_rest_is_planned(seed):
    data = real_block_request(seed) | {"on_bad_task": "skip"}
    data["tasks"] += [
        {"id": "UNKNOWN", "container": "NOT-HERE", "destination": "sea"},
        {"id": "OUTSIDE", "origin": "sea", "destination": {"bay": 1, "row": 99, "tier": 1}},
        {"id": "FOLLOWER", "origin": "sea", "destination": "land", "after": ["OUTSIDE"]},
    ]
    request, schedule = solved(data)
    assert {entry.task_id for entry in schedule.unscheduled} == {"UNKNOWN", "OUTSIDE", "FOLLOWER"}
    assert check(request, schedule) == []
