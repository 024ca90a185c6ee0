"""Random requests, random changes, and re-plans of re-plans: whatever is accepted can be planned safely."""

import json
import random
from contextlib import suppress

import pytest

from app import solve
from app.check import check
from app.model.base import CRANE_NAMES
from app.model.faults import InvalidRequest
from app.model.parse import parse_request
from app.model.replan import replan
from app.model.schedule import FALLBACK_WARNING
from benchmarks.mixed_cases import mixed_case
from tests.harness.processes import ROOT
from tests.random_requests import random_request

ROUNDS = 4
TRIES_PER_ROUND = 3
YARD_FEATURES = (
    {"lanes", "racks", "vehicles", "times", "after"},
    {"closures", "breaks", "times"},
    {"inventory", "groups", "segregation"},
    {"inventory", "lanes", "racks", "vehicles", "times", "after", "closures", "breaks", "groups", "segregation"},
)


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
    begun = [leg for leg in legs if leg.operations[0].start_s < now_s]
    return [(leg.task_id, leg.leg, leg.container, leg.pick, leg.drop) for leg in begun]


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


@pytest.mark.parametrize("seed", range(18))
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


def cut_times(rng, request, schedule):
    """Some of the moments at which an operation, a trip, a service, a closure or a break begins or ends."""
    plans = [schedule.cranes[name] for name in CRANE_NAMES]
    pauses = [*request.block.closures, *request.cranes.sea.breaks, *request.cranes.land.breaks]
    times = {time_s for pause in pauses for time_s in request.times_of(pause)}
    times |= {point.time_s for plan in plans for point in plan.path} | {task.service_end_s for task in schedule.tasks}
    times |= {op.start_s for plan in plans for leg in plan.sequence for op in leg.operations}
    times = sorted(time_s for time_s in times if 0 <= time_s <= schedule.makespan_s)
    chosen = rng.sample(times, min(len(times), 5))
    return sorted(max(0, round(time_s + rng.choice([0, 0, 0.001, -0.001, rng.uniform(0, 20)]), 3)) for time_s in chosen)


def vehicle_news(rng, request, now_s):
    """A vehicle is late, or drives into a lane."""
    task = rng.choice(request.tasks)
    lanes = request.block.lanes_at(task.origin if task.origin in CRANE_NAMES else None)
    lanes = lanes or request.block.lanes_at(task.destination if task.destination in CRANE_NAMES else None)
    news = [{"release_s": now_s + rng.randint(0, 300)}, *({"vehicle": "in_lane", "lane": lane.name} for lane in lanes)]
    return {"now_s": now_s, "alter": [{"id": task.id, **rng.choice(news)}]}


def mixed_request(seed, on_bad_task):
    """Drawn again while it has a closure or a break that cannot be kept."""
    while True:
        data = mixed_case(seed, {"short_limit"}, YARD_FEATURES[seed % len(YARD_FEATURES)])["request"]
        seed += 1_000
        with suppress(InvalidRequest):
            return parse_request(data | {"on_bad_task": on_bad_task, "solver": data["solver"] | {"time_limit_s": 2}})


@pytest.mark.parametrize("seed", [*range(10), 36, 41, 80, 121, 133])  # the last ones have found faults
def test_a_plan_with_lanes_pauses_and_yard_rules_can_be_cut_at_any_time(seed):
    rng, history = random.Random(seed), None
    request = mixed_request(seed, rng.choice(["skip", "bypass"]))
    schedule = solve(request, threads=1)
    for number, now_s in enumerate(cut_times(rng, request, schedule)):
        quiet = {"now_s": now_s}
        changes = quiet
        if request.tasks and rng.random() < 0.5:
            others = random_changes(rng, request, schedule, now_s, f"R{number}")
            changes = rng.choice([vehicle_news(rng, request, now_s), others])
        try:
            request, history = replan(request, schedule, history, changes)
        except InvalidRequest:
            request, history = replan(request, schedule, history, changes := quiet)
        old, schedule = schedule, solve(request, history=history, threads=1)
        assert check(request, schedule, history) == []
        assert not [text for text in schedule.warnings if text.startswith(FALLBACK_WARNING)]
        for name in CRANE_NAMES:
            assert begun_legs(schedule, name, now_s) == begun_legs(old, name, now_s)
        if changes is quiet:
            assert len(schedule.unscheduled) <= len(old.unscheduled)


def test_a_vehicle_cannot_be_reported_in_a_lane_that_another_has_not_left():
    tasks = [
        {"id": name, "origin": {"bay": bay, "row": 1, "tier": 1}, "destination": "land"}
        for name, bay in (("A", 40), ("B", 42))
    ]
    tasks[1] |= {"vehicle": "in_lane", "lane": "L1"}
    block = {"lanes": {"land": [{"name": "L1", "row": 1}]}}
    request = parse_request({"block": block, "tasks": tasks, "on_bad_task": "bypass", "solver": {"max_generations": 0}})
    schedule, news = solve(request), {"alter": [{"id": "A", "vehicle": "in_lane", "lane": "L1"}]}
    with pytest.raises(InvalidRequest, match='/alter/0/lane: Two vehicles in one lane: that of task "B"'):
        replan(request, schedule, None, news | {"now_s": 0})
    assert replan(request, schedule, None, news | {"now_s": 180})[1].in_lane == ["A"]


@pytest.mark.parametrize(
    ("name", "added"),
    [
        ("lanes-and-racks", {"id": "new", "origin": "land", "destination": "yard", "vehicle": "in_lane", "lane": "L1"}),
        ("yard-rules", {"id": "new", "any_of": "EMPTY 20", "destination": "land"}),
    ],
)
def test_the_service_replans_a_replan_and_checks_it(sqlite_server, name, added):
    client, sample = sqlite_server.client, json.loads((ROOT / "sample_requests" / f"{name}.json").read_text())
    job_id = sqlite_server.solved(sample | {"solver": {"max_generations": 3}})
    for changes in {"now_s": 100}, {"now_s": 600, "add": [added]}, {"now_s": 620}:
        job_id = sqlite_server.solved(changes, route=f"/jobs/{job_id}/replan")
        plan = {part: client.get(f"/jobs/{job_id}/{part}").json() for part in ("request", "schedule")}
        assert client.post("/check", json=plan).json()["violations"] == []
        assert plan["schedule"]["unscheduled"] == plan["schedule"]["warnings"] == []
    assert len(plan["schedule"]["tasks"]) == len(sample["tasks"]) + 1
    assert plan["request"]["block"]["handovers"] == "anywhere"
