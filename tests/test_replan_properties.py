"""Random requests, random changes, and re-plans of re-plans: whatever is accepted can be planned safely."""

import random

import pytest

from app import solve
from app.check import check
from app.model.base import CRANE_NAMES
from app.model.faults import InvalidRequest
from app.model.parse import parse_request
from app.model.replan import replan
from tests.random_requests import random_request

ROUNDS = 4
TRIES_PER_ROUND = 3


def random_changes(rng, request, schedule, now_s, label):
    changes = {"now_s": now_s, "add": [], "remove": [], "alter": [], "cranes": {}}
    ids = [task.id for task in request.tasks]
    for number in range(rng.choice([0, 0, 1, 2])):
        task = {"id": f"{label}-{number}", **random_route(rng, request)}
        if ids and rng.random() < 0.3:
            task["after"] = [rng.choice(ids)]
        changes["add"].append(task)
    for task_id in rng.sample(ids, min(len(ids), rng.choice([0, 0, 1, 2]))):
        if rng.random() < 0.4:
            changes["remove"].append(task_id)
        else:
            changes["alter"].append({"id": task_id, **random_alteration(rng, request, now_s, ids)})
    for name in CRANE_NAMES:
        if rng.random() < 0.35:
            delay = {"available_s": round(now_s + rng.uniform(0, 50 + schedule.makespan_s / 3), 3)}
            changes["cranes"][name] = rng.choice([delay, delay, {"out_of_service": True}, {"out_of_service": False}])
    return changes


def random_slot(rng, block):
    return {"bay": rng.randint(1, block.bays), "row": rng.randint(1, block.rows), "tier": rng.randint(1, block.tiers)}


def random_route(rng, request):
    vehicle, place = rng.choice(CRANE_NAMES), random_slot(rng, request.block)
    routes = [{"origin": vehicle, "destination": place}, {"origin": place, "destination": vehicle}]
    if request.inventory:
        container = rng.choice(request.inventory).container
        routes += [{"origin": vehicle, "destination": "yard"}, {"container": container, "destination": vehicle}] * 2
    return rng.choice(routes)


def random_alteration(rng, request, now_s, ids):
    later_s = round(now_s + rng.uniform(0, 300), 3)
    return rng.choice(
        [
            {"due_s": later_s, "priority": 2},
            {"release_s": later_s},
            {"destination": rng.choice([*CRANE_NAMES, random_slot(rng, request.block)])},
            {"crane": rng.choice([*CRANE_NAMES, None])},
            {"after": [rng.choice(ids)]},
        ]
    )


def random_present(rng, schedule, earliest_s):
    """Often exactly when a gantry starts or stops, where a cut is most delicate."""
    turns = [point.time_s for name in CRANE_NAMES for point in schedule.cranes[name].path if point.time_s >= earliest_s]
    if turns and rng.random() < 0.3:
        return rng.choice(turns)
    return round(earliest_s + rng.uniform(0, 0.5) * max(20, schedule.makespan_s - earliest_s), 3)


def first_plan(seed):
    data = random_request(seed)
    data["solver"]["max_generations"] = 2
    request = parse_request(data)
    return request, solve(request)


def begun_legs(schedule, name, now_s):
    legs = schedule.cranes[name].sequence
    return [(leg.task_id, leg.leg, leg.container, leg.pick, leg.drop) for leg in legs if leg.pick.start_s < now_s]


def accepted_replan(rng, request, schedule, history, label):
    now_s = random_present(rng, schedule, history.now_s if history else 0)
    for _ in range(TRIES_PER_ROUND):
        changes = random_changes(rng, request, schedule, now_s, label)
        try:
            return replan(request, schedule, history, changes)
        except InvalidRequest as refusal:
            roots = {fault.pointer.split("/")[1] for fault in refusal.faults if fault.pointer}
        assert roots <= changes.keys()
    return replan(request, schedule, history, {"now_s": now_s})  # time alone is never a reason to refuse


@pytest.mark.parametrize("seed", range(60))
def test_every_accepted_replan_is_solved_safely_and_keeps_the_begun_legs(seed):
    rng, history = random.Random(seed), None
    request, schedule = first_plan(seed)
    for number in range(ROUNDS):
        request, history = accepted_replan(rng, request, schedule, history, f"R{number}")
        assert parse_request(request.model_dump(mode="json"), history=history) == request
        old, schedule = schedule, solve(request, history=history)
        assert check(request, schedule, history) == []
        as_posted_to_check = parse_request(request.model_dump(mode="json"), has_plan=True)
        assert check(as_posted_to_check, schedule) == []
        for name in CRANE_NAMES:
            assert begun_legs(schedule, name, history.now_s) == begun_legs(old, name, history.now_s)
