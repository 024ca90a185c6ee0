"""What each operation must wait for, and what it must not."""

import pytest

from tests.check.plans import box, leg, one_by_one, put, relayed, request_of, rules, schedule_of, slot, task, violations
from tests.check.test_history import replanned


def wait(index, operation):
    return {"index": index, "operation": operation}


def faults(request, schedule, **waits):
    """Where the waits are at fault, given as `land_0_pick=wait(...)` in a schedule that declares its waits."""
    schedule["safety_distance_bays"] = request["cranes"].get("safety_distance_bays", 2)
    for name, value in ({"sea_0_drop": None} | waits).items():
        put(schedule, "/cranes/{}/sequence/{}/{}/waits_for".format(*name.split("_")), value)
    found = violations(request, schedule)
    assert {violation.rule for violation in found} <= {"waits_for"}
    return ["{2}_{4}_{5}".format(*violation.pointer.split("/")) for violation in found]


def test_a_schedule_that_says_nothing_of_waits_passes():
    request, schedule = relayed()
    assert violations(request, schedule | {"safety_distance_bays": 2}) == []
    put(schedule, "/cranes/land/sequence/0/pick/waits_for", None)  # as an old plan is written today
    assert violations(request, schedule) == []


@pytest.mark.parametrize(
    ("waits", "expected"),
    [
        ({"land_0_pick": wait(0, "drop")}, []),
        ({"land_0_pick": wait(0, "drop"), "land_0_drop": wait(0, "drop")}, []),  # the same box; implied already
        ({}, ["land_0_pick"]),
        ({"land_0_drop": wait(0, "drop")}, ["land_0_pick"]),  # too late
        ({"land_0_pick": wait(0, "pick")}, ["land_0_pick"]),  # a cause, but not the last
        ({"land_0_pick": wait(1, "pick")}, ["land_0_pick"]),  # has not ended
        ({"land_0_pick": wait(0, "drop"), "land_0_drop": wait(1, "pick")}, ["land_0_drop"]),  # far apart
        ({"land_0_pick": wait(0, "drop"), "sea_1_drop": wait(0, "pick")}, ["sea_1_drop"]),
        ({"land_0_pick": wait(0, "drop"), "sea_1_drop": wait(7, "pick")}, ["sea_1_drop"]),
        ({"land_0_pick": wait(0, "drop"), "sea_1_drop": wait(-1, "drop")}, ["sea_1_drop"]),
    ],
)
def test_a_handover_is_waited_for_and_nothing_else(waits, expected):
    assert faults(*relayed(), **waits) == expected


def one_after_the_other(sea_bay, land_bay, safety=2, **fields):
    """The sea crane takes A out, and long afterwards the land crane B."""
    tasks = task("A", slot(sea_bay), "sea"), task("B", slot(land_bay, row=2), "land", **fields)
    land = one_by_one(("B", slot(land_bay, row=2), slot(21), None), start_s=200)
    schedule = schedule_of(one_by_one(("A", slot(sea_bay), slot(0), None)), land)
    return request_of(*tasks, cranes={"safety_distance_bays": safety}), schedule


@pytest.mark.parametrize(
    ("sea_bay", "land_bay", "safety", "is_too_close"),
    [(10, 11, 2, True), (10, 12, 2, False), (10, 12, 2.5, True), (14, 7, 2, True), (10, 11, 1, False)],
)
def test_operations_that_are_too_close_keep_their_order(sea_bay, land_bay, safety, is_too_close):
    without = faults(*one_after_the_other(sea_bay, land_bay, safety))
    waiting = faults(*one_after_the_other(sea_bay, land_bay, safety), land_0_pick=wait(0, "pick"))
    assert (without, waiting) == ((["land_0_pick"], []) if is_too_close else ([], ["land_0_pick"]))


def test_after_ties_the_two_services():
    assert faults(*one_after_the_other(4, 18, after=["A"])) == ["land_0_drop"]
    assert faults(*one_after_the_other(4, 18, after=["A"]), land_0_drop=wait(0, "drop")) == []
    assert faults(*one_after_the_other(4, 18, after=["A"]), land_0_pick=wait(0, "drop")) == ["land_0_pick"]


def test_a_shared_cell_ties_operations_that_are_far_enough_apart():
    tasks = task("A", slot(10), "sea", size_ft=40), task("B", "land", slot(11))
    request = request_of(*tasks, cranes={"safety_distance_bays": 0.5})
    sea = one_by_one(("A", slot(10), slot(0), None, 40))
    schedule = schedule_of(sea, one_by_one(("B", slot(21), slot(11), None), start_s=200))
    assert faults(request, schedule) == ["land_0_drop"]
    assert faults(request, schedule, land_0_drop=wait(0, "pick")) == []


def test_a_box_that_comes_back_at_the_other_end_may_be_waited_for():
    tasks = task("OUT", None, "sea", container="BOX"), task("IN", "land", "yard", container="BOX")
    land = one_by_one(("IN", slot(21), slot(18), "BOX"), start_s=200)
    schedule = schedule_of(one_by_one(("OUT", slot(4), slot(0), "BOX")), land)
    request = request_of(*tasks, inventory=[box("BOX", 4)])
    assert faults(request, schedule) == []
    assert faults(request, schedule, land_0_pick=wait(0, "drop")) == []


def test_the_last_cause_is_found_behind_later_operations_that_are_none():
    tasks = [task(name, slot(bay), "sea") for name, bay in zip("ABC", (14, 11, 5), strict=True)]
    sea = one_by_one(*((entry["id"], entry["origin"], slot(0), None) for entry in tasks))
    request = request_of(*tasks, task("D", slot(12), "land"))
    schedule = schedule_of(sea, [leg("D", slot(12), 300, slot(21), 330)])
    assert faults(request, schedule, land_0_pick=wait(0, "pick")) == ["land_0_pick"]
    assert faults(request, schedule, land_0_pick=wait(1, "pick")) == []


def test_a_deadlock_is_named():
    request, schedule = relayed()
    put(schedule, "/cranes/land/sequence/0/pick/waits_for", wait(0, "drop"))
    put(schedule, "/cranes/sea/sequence/0/drop/waits_for", wait(0, "pick"))
    assert any("deadlock" in violation.detail for violation in violations(request, schedule))


def test_a_replan_may_add_waits_to_kept_legs():
    request, schedule, history = replanned()
    history["sea"]["kept"][0]["drop"]["waits_for"] = wait(3, "pick")
    put(schedule, "/cranes/land/sequence/0/pick/waits_for", wait(0, "drop"))
    assert rules(request, schedule, history) == set()
