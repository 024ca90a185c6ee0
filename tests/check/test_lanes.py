"""Lanes, racks and what is reported about vehicles."""

import pytest

from app import solve
from app.check import check
from app.model.parse import parse_request
from app.model.replan import replan
from tests.check.plans import box, changed, leg, one_by_one, request_of, rules, schedule_of, slot, task, unscheduled

SEA = "schedule/cranes/sea/sequence"
LANES = "request/block/lanes"


def in_lane(name, row=1):
    return slot(0, row) | {"lane": name}


def report(task_id, start_s, end_s=None, **fields):
    return {"task_id": task_id, "service_start_s": start_s, "service_end_s": end_s or start_s, **fields}


def at_a_lane():
    """IN is picked in S1 from 30 to 40 s, and OUT is dropped there from 120 to 130 s."""
    request = request_of(task("IN", "sea", slot(2)), task("OUT", slot(4), "sea"))
    request["block"]["lanes"] = {"sea": [{"name": "S1", "row": 1}, {"name": "S2", "row": 1}, {"name": "S3", "row": 3}]}
    legs = one_by_one(("IN", in_lane("S1"), slot(2), None), ("OUT", slot(4), in_lane("S1"), None))
    return request, schedule_of(legs, tasks=[report("IN", 30, 40), report("OUT", 120, 130)])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, set()),
        ({f"{SEA}/0/pick/lane": None}, {"lane"}),
        ({f"{SEA}/0/pick/lane": "S9"}, {"lane"}),
        ({f"{SEA}/0/pick/lane": "S3"}, {"lane"}),
        ({f"{SEA}/0/drop/lane": "S1"}, {"lane"}),
        ({LANES: None}, {"lane"}),
        ({"request/tasks/1/lane": "S1"}, set()),
        ({"request/tasks/1/lane": "S2"}, {"lane"}),
        ({f"{LANES}/change_s": 80}, set()),
        ({f"{LANES}/change_s": 80.01}, {"lane"}),
        ({f"{LANES}/change_s": 90, f"{SEA}/1/drop/lane": "S2"}, set()),
        ({f"{LANES}/sea/0/taken_until_s": 30}, set()),
        ({f"{LANES}/sea/0/taken_until_s": 31}, {"lane"}),
        ({"request/start_time": "2026-01-01T00:00Z", f"{LANES}/sea/0/taken_until_at": "2026-01-01T00:01Z"}, {"lane"}),
        ({"request/tasks/0/vehicle": "in_lane"}, set()),
        ({"request/tasks/1/vehicle": "waiting"}, set()),
        ({"request/tasks/1/vehicle": "in_lane"}, {"lane"}),
        ({"request/tasks/1/vehicle": "in_lane", f"{SEA}/1/drop/lane": "S2"}, set()),
        ({"schedule/tasks/1/lane": "S1"}, set()),
        ({"schedule/tasks/1/lane": "S2"}, {"figure"}),
    ],
)
def test_a_lane_serves_one_vehicle_at_a_time(changes, expected):
    assert rules(*changed(at_a_lane(), changes)) == expected


def at_a_rack():
    """IN is set on the rack at 10 s and picked from 30 to 40 s; OUT is dropped from 120 to 130 s and taken at 200 s."""
    request, schedule = at_a_lane()
    request["block"]["lanes"]["change_s"] = 500  # it does not count at a rack
    for lane in request["block"]["lanes"]["sea"]:
        lane["rack"] = True
    request["tasks"][0]["release_s"], request["tasks"][1]["release_s"] = 10, 200
    return request, schedule | {"tasks": [report("IN", 10, vehicle_wait_s=0), report("OUT", 200, vehicle_wait_s=0)]}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, set()),
        ({"schedule/tasks/0": report("IN", 30, vehicle_wait_s=20)}, set()),
        ({"schedule/tasks/0": report("IN", 31)}, {"rack"}),
        ({"schedule/tasks/0": report("IN", 9)}, {"release"}),
        ({"schedule/tasks/0": report("IN", 10, 20)}, {"figure"}),
        ({"schedule/tasks/0/vehicle_wait_s": 20}, {"figure"}),
        ({"schedule/tasks/1": report("OUT", 199)}, {"release"}),
        ({"schedule/tasks/1": report("OUT", 130), "request/tasks/1/release_s": 0}, set()),
        ({"schedule/tasks/1": report("OUT", 129), "request/tasks/1/release_s": 0}, {"rack"}),
        ({"schedule/tasks": [report("OUT", 200)]}, {"rack", "figure"}),
        ({f"{LANES}/sea/0/taken_until_s": 11}, {"lane"}),
        ({"request/tasks/1/after": ["IN"]}, set()),
        ({"request/tasks/0/after": ["OUT"]}, {"after"}),
        ({"request/tasks/0/due_s": 10, "schedule/total_lateness_s": 0}, set()),
        ({"request/tasks/1/due_s": 190, "schedule/total_lateness_s": 10}, set()),
        ({"request/tasks/1/due_s": 190, "schedule/total_lateness_s": 0}, {"figure"}),
        ({f"{SEA}/1/drop/not_before_s": 100, f"{SEA}/0/pick/not_before_s": 10}, set()),
        ({f"{SEA}/0/pick/not_before_s": 9}, {"figure"}),
    ],
)
def test_at_a_rack_the_service_is_the_vehicles_moment(changes, expected):
    assert rules(*changed(at_a_rack(), changes)) == expected


@pytest.mark.parametrize(
    ("second", "lane", "expected"),
    [(40, "S1", set()), (39, "S1", {"lane"}), (10, "S2", set()), (9, "S2", {"after"})],
)
def test_a_rack_holds_one_box_and_after_ties_the_vehicles(second, lane, expected):
    request, _ = at_a_rack()
    request["tasks"][1] = task("NEXT", "sea", slot(4), after=["IN"])
    legs = one_by_one(("IN", in_lane("S1"), slot(2), None), ("NEXT", in_lane(lane), slot(4), None))
    assert rules(request, schedule_of(legs, tasks=[report("IN", 10), report("NEXT", second)])) == expected


@pytest.mark.parametrize(("lane", "expected"), [("S1", {"lane"}), ("S2", set())])
def test_a_box_keeps_its_rack_until_its_vehicle_takes_it(lane, expected):
    request, _ = at_a_rack()
    request["tasks"][0] = task("NEXT", slot(2), "sea")
    legs = one_by_one(("OUT", slot(4), in_lane("S1"), None), ("NEXT", slot(2), in_lane(lane), None))
    assert rules(request, schedule_of(legs, tasks=[report("OUT", 200), report("NEXT", 300)])) == expected


@pytest.mark.parametrize(("rack", "expected"), [(True, set()), (False, {"waits_for"})])
def test_no_crane_waits_for_the_order_of_vehicles_at_a_rack(rack, expected):
    request = request_of(task("A", slot(2), "sea"), task("B", slot(18), "land", after=["A"]))
    request["block"]["lanes"] = {"sea": [{"name": "S1", "row": 1, "rack": rack}]}
    sea, land = leg("A", slot(2), 2, in_lane("S1"), 14), leg("B", slot(18), 30, slot(21) | {"waits_for": None}, 50)
    reports = [report("A", 24 if rack else 14, 24), report("B", 50, 60)]
    assert rules(request, schedule_of([sea], [land], tasks=reports, safety_distance_bays=2)) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"request/tasks/2/lane": "S2"}, set()),
        ({}, {"lane"}),
        ({"request/tasks/0/vehicle": "in_lane"}, set()),  # only one of the two can be true
    ],
)
def test_a_vehicle_that_is_left_out_keeps_its_lane(changes, expected):
    request, schedule = at_a_lane()
    request["tasks"].append(task("STUCK", slot(99), "sea", vehicle="in_lane", lane="S1"))
    documents = request | {"on_bad_task": "skip"}, schedule | {"unscheduled": unscheduled("STUCK")}
    assert rules(*changed(documents, changes)) == expected


def test_a_replan_may_tell_of_a_vehicle_that_has_since_come_into_a_lane():
    request, schedule = changed(at_a_lane(), {"request/tasks/1/vehicle": "in_lane"})
    assert rules(request, schedule | {"replanned_at_s": 50}) == set()
    assert rules(request, schedule | {"replanned_at_s": 20}) == {"lane"}


@pytest.mark.parametrize(
    ("release_s", "now_s", "expected"), [(200, 150, set()), (250, 150, {"release"}), (250, 210, set())]
)
def test_a_replan_keeps_the_drop_on_a_rack_but_not_the_vehicles_moment(release_s, now_s, expected):
    request, schedule = changed(
        at_a_rack(), {"request/tasks/1/release_s": release_s, "schedule/tasks/1": report("OUT", 200)}
    )
    past = {
        name: {"kept": crane["sequence"], "path": crane["path"], "planned": []}
        for name, crane in schedule["cranes"].items()
    }
    assert rules(request, schedule, past | {"now_s": now_s, "rack_services_s": {"IN": 10}}) == expected
    assert rules(request, schedule, past | {"now_s": now_s, "rack_services_s": {"IN": 11}}) == expected | {"history"}


@pytest.mark.parametrize(
    ("times", "weighted_s"),
    [({"due_s": 100, "latest_s": 130}, 60), ({"due_s": 100, "latest_s": 120}, 240), ({"latest_s": 120}, 180)],
)
def test_each_second_beyond_latest_counts_nine_times_more(times, weighted_s):
    request, schedule = at_a_lane()
    request["tasks"][1] |= {"priority": 2, **times}
    schedule["total_lateness_s"] = 30 * ("due_s" in times)
    assert rules(request, schedule | {"weighted_lateness_s": weighted_s}) == set()
    assert rules(request, schedule | {"weighted_lateness_s": weighted_s - 1}) == {"figure"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, set()),
        ({"schedule/tasks/0/wait_causes/no_lane_s": 1}, {"figure"}),
        ({"schedule/tasks/0/wait_causes": {"digging_s": 110, "after_s": -10}}, {"figure"}),
        ({"schedule/tasks/0/vehicle_wait_s": None}, {"figure"}),
        ({f"{SEA}/0/delay_causes": {"lane_s": 30, "pause_s": 15}}, set()),
        ({f"{SEA}/0/delay_causes": {"lane_s": 30, "pause_s": 16}}, {"figure"}),
        ({f"{SEA}/0/frees_task_id": "NOBODY", "schedule/rehandles/0/frees_task_id": None}, {"figure"}),
        ({f"{SEA}/1/frees_task_id": "A"}, {"figure"}),
        ({"schedule/rehandles/0/frees_task_id": "NOBODY"}, {"figure"}),
    ],
)
def test_the_reasons_for_waits_and_rehandles_are_true(changes, expected):
    inventory = [box("LOW", 4), box("TOP", 4, tier=2)]
    request = request_of(task("A", None, "sea", container="LOW", release_s=20), inventory=inventory)
    legs = one_by_one((None, slot(4, tier=2), slot(5), "TOP"), ("A", slot(4), slot(0), "LOW"))
    legs[0]["frees_task_id"] = "A"
    listed = {"container": "TOP", "crane": "sea", "origin": slot(4, tier=2), "destination": slot(5), "start_s": 30}
    reports = [report("A", 120, 130, vehicle_wait_s=100, wait_causes={"digging_s": 60, "own_move_s": 40})]
    schedule = schedule_of(legs, tasks=reports, rehandles=[listed | {"frees_task_id": "A"}])
    assert rules(*changed((request, schedule), changes)) == expected


def test_a_vehicle_that_came_into_its_lane_before_a_replan_is_served_first():
    block = request_of()["block"] | {"lanes": {"land": [{"name": "L1", "row": 1}]}}
    tasks = task("A", "land", slot(20), release_s=100, due_s=100), task("B", "land", slot(19), release_s=200)
    request = parse_request(request_of(*tasks, block=block))
    request, history = replan(request, solve(request), None, {"now_s": 1, "alter": [{"id": "B", "lane": "L1"}]})
    schedule = solve(request, history=history)
    assert check(request, schedule, history) == []
    came_in = history.model_copy(update={"in_lane": ["B"]})
    assert [violation.rule for violation in check(request, schedule, came_in)] == ["lane"]
