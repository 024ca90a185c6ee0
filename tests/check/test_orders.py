"""Tasks, places, handovers, times and paths."""

import pickle

import pytest

from app.check import UnsafePlan
from tests.check.plans import leg, path, put, relayed, request_of, rules, schedule_of, slot, task, violations


def test_good_plans_pass():
    assert violations(*relayed()) == []
    assert violations(request_of(), schedule_of()) == []


@pytest.mark.parametrize(
    ("pointer", "value", "rule"),
    [
        ("/mode", "relay", "mode"),
        ("/tasks", [task("A", "sea", slot(18))], "coverage"),
        ("/tasks/1/origin", slot(4, row=2), "place"),
        ("/tasks/1/destination", "land", "place"),
        ("/tasks/1/destination", {"bay": 0, "row": 2}, "place"),
        ("/tasks/1/container", "CSQU3054383", "container"),
        ("/tasks/1/crane", "land", "pin"),
        ("/tasks/0/crane", "sea", "pin"),
        ("/tasks/0/release_s", 0.01, "release"),
        ("/tasks/1/release_s", 50.01, "release"),
        ("/tasks/0/after", ["B"], "after"),
        ("/block/closed_stacks", [{"bay": 10}], "closed_stack"),
        ("/block/closed_stacks", [{"bay": 10, "row": 1}], "closed_stack"),
        ("/block/handshake_bays", [11, 12], "handover"),
        ("/cranes/sea/reach_bay", 9, "range"),
        ("/cranes/land/reach_bay", 11, "range"),
        ("/cranes/handling_s", 10.01, "handling"),
        ("/cranes/hoist_speed_mps", 1, "handling"),
        ("/cranes/safety_distance_bays", 2.01, "separation"),
        ("/cranes/sea/start", {"bay": 0, "row": 2}, "travel"),
        ("/cranes/land/start", {"bay": 20, "row": 1}, "path"),
        ("/cranes/land/available_s", 21.01, "availability"),
        ("/cranes/sea/available_s", 1, "availability"),
        ("/cranes/land/out_of_service", True, "availability"),
    ],
)
def test_a_plan_fails_a_stricter_request(pointer, value, rule):
    request, schedule = relayed()
    put(request, pointer, value)
    assert rules(request, schedule) == {rule}


@pytest.mark.parametrize(
    ("pointer", "value"),
    [
        ("/tasks/1/release_s", 50),  # holds back the drop on the vehicle, not the pick
        ("/tasks/1/after", ["A"]),  # A is served by its pick
        ("/tasks/1/crane", "sea"),
        ("/tasks/1/destination", {"bay": 0, "row": 1}),
        ("/block/closed_stacks", [{"bay": 10, "row": 2}]),
        ("/cranes/land/available_s", 21),
    ],
)
def test_a_plan_passes_a_request_that_it_just_meets(pointer, value):
    request, schedule = relayed()
    put(request, pointer, value)
    assert violations(request, schedule) == []


@pytest.mark.parametrize(
    ("pointer", "value", "rule"),
    [
        ("/cranes/land/sequence/0/leg", 1, "coverage"),
        ("/cranes/sea/sequence/1/task_id", "A", "coverage"),
        ("/cranes/sea/sequence/1/task_id", None, "rehandle"),
        ("/cranes/sea/sequence/0/pick/tier", 2, "place"),
        ("/cranes/sea/sequence/0/drop/tier", 4, "stack_height"),
        ("/cranes/sea/sequence/1/drop/row", 4, "range"),
        ("/cranes/land/sequence/0/pick/row", 2, "handover"),
        ("/cranes/land/sequence/0/pick/start_s", 29, "handover"),
        ("/cranes/sea/sequence/0/drop/start_s", 19.99, "travel"),
        ("/cranes/sea/sequence/1/pick/start_s", 25, "travel"),
        ("/cranes/sea/path", [], "path"),
        ("/cranes/sea/path", path((0, 0)), "path"),
        ("/cranes/sea/path/0/time_s", 1, "path"),
        ("/cranes/sea/path/1/time_s", 21, "path"),
        ("/cranes/sea/path/2/time_s", 20.01, "path"),
        ("/cranes/land/path", path((0, 21), (1, 22), (2, 21)), "rail"),
        ("/cranes/sea/sequence/0/pick/bay", 10**400, "number"),
        ("/cranes/sea/path/1/time_s", 1e308, "number"),
    ],
)
def test_a_corrupted_plan_fails(pointer, value, rule):
    request, schedule = relayed()
    put(schedule, pointer, value)
    assert rule in rules(request, schedule)


def test_a_task_that_nobody_does_is_named():
    [violation] = violations(request_of(task("A", "sea", slot(3))), schedule_of())
    assert (violation.rule, violation.task_id) == ("coverage", "A")


def test_a_violation_gives_its_cause_and_its_place():
    request, schedule = relayed()
    request["tasks"][1]["release_s"] = 61.5
    [violation] = violations(request, schedule)
    assert violation.model_dump() == {
        "container": None,
        "rule": "release",
        "detail": "The drop starts at 50 s, before the release at 61.5 s.",
        "task_id": "B",
        "crane": "sea",
        "time_s": 50,
        "pointer": "/cranes/sea/sequence/1/drop",
    }
    error = pickle.loads(pickle.dumps(UnsafePlan([violation])))
    assert error.violations == [violation]
    assert violation.detail in str(error)


def test_relay_mode_ends_a_range_at_the_handshake_bays():
    request, schedule = request_of(task("A", "sea", slot(12))), schedule_of([leg("A", slot(0), 0, slot(12), 22)])
    assert rules(request, schedule) == set()
    assert rules(request | {"mode": "relay"}, schedule | {"mode": "relay"}) == {"range"}


def test_a_handover_lies_on_the_way():
    schedule = schedule_of(
        sea=[leg("A", slot(0), 0, slot(10), 20), leg("B", slot(4), 36, slot(0), 50)],
        land=[leg("A", slot(10), 32, slot(8), 50, leg=2)],
    )
    assert rules(request_of(task("A", "sea", slot(8)), task("B", slot(4), "sea")), schedule) == {"handover"}


def test_one_crane_does_not_hand_over_to_itself():
    schedule = schedule_of([leg("A", slot(0), 0, slot(10), 20), leg("A", slot(10), 30, slot(12), 42, leg=2)])
    assert rules(request_of(task("A", "sea", slot(12))), schedule) == {"handover"}


def test_a_gantry_may_not_leave_and_return_during_an_operation():
    schedule = schedule_of([leg("A", slot(0), 0, slot(3), 13)])
    schedule["cranes"]["sea"]["path"] = path((0, 0), (2, 0), (3, 1), (4, 0), (10, 0), (13, 3))
    assert rules(request_of(task("A", "sea", slot(3))), schedule) == {"path"}


def test_hoisting_and_acceleration_are_timed():
    # 12 m at 3 m/s and 1 m/s2 take 7 s; the trolley's 6 m at 0.06 m/s2 take 20 s; hoisting 9 m twice takes 9 s.
    cranes = {"gantry_acceleration_mps2": 1, "trolley_acceleration_mps2": 0.06, "hoist_speed_mps": 2}
    request = request_of(task("A", "sea", slot(4, row=3, tier=3)), cranes=cranes)
    pick, drop = slot(0) | {"start_s": 0, "end_s": 19}, slot(4, 3, 3) | {"start_s": 39, "end_s": 52}
    schedule = schedule_of([{"task_id": "A", "pick": pick, "drop": drop}])
    schedule["cranes"]["sea"]["path"] = path((0, 0), (19, 0), (26, 4))
    assert violations(request, schedule) == []
    drop["start_s"], drop["end_s"] = 38.99, 51.99
    assert "travel" in rules(request, schedule)
