"""What may be left out while a crane is out of service."""

import pytest

from tests.check.plans import (
    box,
    leg,
    path,
    relayed,
    request_of,
    rules,
    schedule_of,
    slot,
    task,
    unscheduled,
    violations,
)

FAR = task("FAR", "sea", slot(18))


def land_down(*tasks, parked=21, **fields):
    return request_of(*tasks, cranes={"land": {"out_of_service": True, "start": {"bay": parked, "row": 1}}}, **fields)


def test_nothing_is_left_out_while_both_cranes_work():
    assert rules(request_of(FAR), schedule_of(unscheduled=unscheduled("FAR"))) == {"unscheduled"}


@pytest.mark.parametrize(
    ("tasks", "unexcused"),
    [
        ([FAR], []),
        ([task("A", "sea", slot(15))], ["A"]),
        ([task("A", "sea", slot(15), crane="land")], []),
        ([task("B", "sea", slot(3), after=["A"]), task("A", "sea", slot(2), after=["FAR"]), FAR], []),
        ([task("A", slot(4, tier=2), "land"), task("B", slot(4), "sea"), task("C", "sea", slot(4))], []),
        ([task("A", slot(4), "land"), task("B", slot(4, tier=2), "sea")], ["B"]),
    ],
)
def test_only_impossible_tasks_and_their_dependents_are_left_out(tasks, unexcused):
    found = violations(land_down(*tasks), schedule_of(unscheduled=unscheduled(*(entry["id"] for entry in tasks))))
    assert [(violation.rule, violation.task_id) for violation in found] == [("unscheduled", id_) for id_ in unexcused]


@pytest.mark.parametrize(("bay", "expected"), [(10, {"unscheduled"}), (11, set())])
def test_the_parked_crane_shortens_the_other_ones_range(bay, expected):
    schedule = schedule_of(unscheduled=unscheduled("A"))
    schedule["cranes"]["land"]["path"] = path((0, 12))
    assert rules(land_down(task("A", "sea", slot(bay)), parked=12), schedule) == expected


@pytest.mark.parametrize(
    ("tasks", "rule"),
    [
        ([task("FAR", slot(4, tier=2), "land"), task("A", slot(4), "sea")], "stack_order"),
        ([FAR, task("A", slot(4), "sea", after=["FAR"])], "after"),
    ],
)
def test_a_task_that_depends_on_an_unscheduled_one_is_not_done(tasks, rule):
    schedule = schedule_of([leg("A", slot(4), 4, slot(0), 18)], unscheduled=unscheduled("FAR"))
    assert rules(land_down(*tasks), schedule) == {rule}


@pytest.mark.parametrize("listed", [("FAR", "FAR"), ("FAR", "UNKNOWN")])
def test_the_list_holds_each_task_once(listed):
    assert rules(land_down(FAR), schedule_of(unscheduled=unscheduled(*listed))) == {"coverage"}


def test_a_box_is_not_carried_towards_a_crane_that_is_down():
    schedule = schedule_of([leg("FAR", slot(0), 0, slot(10), 20)], unscheduled=unscheduled("FAR"))
    assert rules(land_down(FAR), schedule) == {"coverage"}


def test_a_crane_out_of_service_does_not_make_way():
    schedule = schedule_of()
    schedule["cranes"]["land"]["path"] = path((0, 12), (5, 17))
    assert rules(land_down(parked=12), schedule) == {"availability"}


@pytest.mark.parametrize(("bay", "expected"), [(15, {"unscheduled"}), (16, set())])
def test_a_container_is_looked_up_in_the_inventory(bay, expected):
    request = land_down(task("A", None, "sea", container="BOX"), inventory=[{"container": "BOX", **slot(bay)}])
    assert rules(request, schedule_of(unscheduled=unscheduled("A"))) == expected


def test_a_container_that_cannot_arrive_cannot_leave():
    tasks = task("IN", "land", "yard", container="BOX"), task("OUT", None, "sea", container="BOX")
    assert rules(land_down(*tasks, inventory=[]), schedule_of(unscheduled=unscheduled("IN", "OUT"))) == set()


@pytest.mark.parametrize(("free_slots", "expected"), [(0, set()), (1, {"unscheduled"})])
def test_a_box_needs_a_free_slot_within_range(free_slots, expected):
    slots = [slot(bay, row, tier) for bay in range(1, 16) for row in (1, 2, 3) for tier in (1, 2, 3)]
    inventory = [{"container": f"BOX{index}", **place} for index, place in enumerate(slots[: len(slots) - free_slots])]
    request = land_down(task("A", "sea", "yard"), inventory=inventory)
    assert rules(request, schedule_of(unscheduled=unscheduled("A"))) == expected


@pytest.mark.parametrize(("other", "expected"), [(slot(4, tier=2), set()), (slot(5), {"unscheduled"})])
def test_a_box_may_stay_as_the_support_of_an_unscheduled_drop(other, expected):
    tasks = task("IN", "land", other), task("OUT", None, "sea", container="BOX")
    request = land_down(*tasks, inventory=[{"container": "BOX", **slot(4)}])
    assert rules(request, schedule_of(unscheduled=unscheduled("IN", "OUT"))) == expected


@pytest.mark.parametrize(("size_ft", "expected"), [(20, {"unscheduled"}), (40, set())])
def test_a_long_box_needs_both_its_bays_within_range(size_ft, expected):
    request = land_down(task("A", "sea", slot(15), size_ft=size_ft))
    assert rules(request, schedule_of(unscheduled=unscheduled("A"))) == expected


def skipping(*tasks, **fields):
    request = request_of(*tasks, on_bad_task="skip", **fields)
    request["block"] |= {"closed_stacks": [{"bay": 2}], "zones": [{"bays": [7, 7], "offers": ["reefer"]}]}
    return request


STOCK = [box("BOX", 4), box("LONG", 12, size_ft=40), box("SHUT-IN", 2)]


@pytest.mark.parametrize(
    "bad",
    [
        {"container": "UNKNOWN", "destination": "sea"},
        {"container": "SHUT-IN", "destination": "sea"},
        {"container": "BOX", "origin": "sea", "destination": "yard"},
        {"container": "BOX", "origin": slot(12), "destination": "sea"},
        {"container": "BOX", "destination": "sea", "size_ft": 40},
        {"container": "BOX", "destination": slot(4)},
        {"container": "BOX", "destination": "land", "crane": "sea"},
        {"container": "BOX", "destination": "sea", "after": ["NOBODY"]},
        {"container": "BOX", "destination": "sea", "after": ["X"]},
        {"container": "BOX", "destination": "sea", "due_at": "2026-01-01T00:00:00Z"},
        {"destination": "sea"},
        {"origin": slot(9), "destination": "sea"},
        {"origin": "sea", "destination": "sea"},
        {"origin": "sea", "destination": slot(99)},
        {"origin": "sea", "destination": slot(5, row=4)},
        {"origin": "sea", "destination": slot(5, tier=2)},
        {"origin": "sea", "destination": {"bay": 5, "row": 1}},
        {"origin": "sea", "destination": slot(1), "size_ft": 40},
        {"origin": "sea", "destination": slot(12, tier=2)},
        {"origin": "land", "destination": slot(20), "size_ft": 40},
        {"origin": "sea", "destination": "yard", "needs": ["dangerous"]},
        {"origin": "sea", "destination": "yard", "needs": ["reefer"], "size_ft": 40},
        {"origin": slot(0, row=4), "destination": "yard"},
    ],
)
def test_a_task_that_cannot_be_done_may_be_skipped_with_those_that_follow_it(bad):
    tasks = {"id": "X", **bad}, task("Y", "sea", slot(8), after=["X"])
    assert violations(skipping(*tasks, inventory=STOCK), schedule_of(unscheduled=unscheduled("X", "Y"))) == []


@pytest.mark.parametrize(
    "good",
    [
        {"container": "BOX", "destination": "sea"},
        {"origin": slot(12), "destination": "land"},
        {"origin": "sea", "destination": slot(4)},
        {"origin": "sea", "destination": slot(12, tier=2), "size_ft": 40},
        {"origin": "land", "destination": "yard", "needs": ["reefer"]},
        {"origin": "land_crane", "destination": "yard"},
    ],
)
def test_a_task_that_can_be_done_is_not_skipped(good):
    request = skipping({"id": "X", **good}, inventory=STOCK)
    assert rules(request, schedule_of(unscheduled=unscheduled("X"))) == {"unscheduled"}


def test_a_circle_may_be_skipped():
    tasks = task("A", "sea", slot(4), after=["B"]), task("B", "sea", slot(5), after=["A"])
    assert violations(skipping(*tasks), schedule_of(unscheduled=unscheduled("A", "B"))) == []


def test_a_skipped_task_names_no_stack():
    request, schedule = relayed()
    request["tasks"] += [task("X", slot(10), slot(99)), task("Y", slot(4), "land")]
    assert violations(request | {"on_bad_task": "skip"}, schedule | {"unscheduled": unscheduled("X", "Y")}) == []


def test_a_skipped_task_describes_no_box():
    tasks = task("X", "sea", slot(99), container="NEW", needs=["reefer"]), task("A", "sea", "yard", container="NEW")
    schedule = schedule_of([leg("A", slot(0), 0, slot(4), 14, container="NEW")], unscheduled=unscheduled("X"))
    assert violations(skipping(*tasks, inventory=[]), schedule) == []


def test_a_box_whose_departure_is_skipped_does_not_arrive_again():
    tasks = task("X", None, slot(99), container="BOX"), task("A", "sea", "yard", container="BOX")
    schedule = schedule_of([leg("A", slot(0), 0, slot(5), 15, container="BOX")], unscheduled=unscheduled("X"))
    assert rules(skipping(*tasks, inventory=STOCK), schedule) == {"inventory"}


def test_a_task_after_a_skipped_one_is_not_done():
    tasks = task("X", "sea", slot(99)), task("A", "sea", slot(4), after=["X"])
    schedule = schedule_of([leg("A", slot(0), 0, slot(4), 14)], unscheduled=unscheduled("X"))
    assert rules(skipping(*tasks), schedule) == {"after"}


def test_a_box_does_not_go_on_to_its_next_task_while_an_earlier_one_is_left_out():
    tasks = task("X", None, slot(18), container="BOX"), task("A", None, "sea", container="BOX")
    request = request_of(*tasks, inventory=[box("BOX", 4)], cranes={"land": {"out_of_service": True}})
    schedule = schedule_of([leg("A", slot(4), 10, slot(0), 30, container="BOX")], unscheduled=unscheduled("X"))
    assert rules(request, schedule) == {"inventory"}


IN, OUT = task("X", "sea", "yard"), task("X", None, "sea", container="LOW")
STUCK = task("STUCK", slot(99), "sea", vehicle="in_lane", lane="S1")
LANES = [{"name": "S1", "row": 1}, {"name": "S2", "row": 2}]
TABLE = {"segregation": [{"classes": ["3", "5"], "bays": 20, "rows": 3}]}


@pytest.mark.parametrize(
    ("tasks", "block", "top", "is_possible"),
    [
        ([IN, STUCK], {"lanes": {"sea": LANES}}, {}, True),
        ([IN, STUCK], {"lanes": {"sea": LANES[:1]}}, {}, False),
        ([IN | {"lane": "S1"}, STUCK], {"lanes": {"sea": LANES}}, {}, False),
        ([IN | {"lane": "S9"}], {"lanes": {"sea": LANES}}, {}, False),
        ([IN | {"lane": "S1", "vehicle": "in_lane"}], {"lanes": {"sea": [LANES[0] | {"taken_until_s": 9}]}}, {}, False),
        ([IN | {"vehicle": "waiting", "release_s": 60}], {}, {}, False),
        ([IN | {"origin": slot(0, row=3)}], {"lanes": {"sea": LANES}}, {}, False),
        ([IN | {"lane": "S2", "vehicle": "in_lane"}, STUCK], {"lanes": {"sea": LANES}}, {}, True),
        ([OUT], {}, {"high_cube": True}, True),
        ([OUT], {}, {"fixed": True}, False),
        ([OUT | {"container": "TOP"}], {}, {"fixed": True}, False),
        ([IN], {"max_stack_height_m": 3}, {}, True),
        ([IN], {"max_stack_height_m": 2.5}, {}, False),
        ([IN], TABLE, {"hazards": ["5.1"]}, True),
        ([IN | {"hazards": ["3"]}], TABLE, {"hazards": ["5.1"]}, False),
        ([task("X", None, "sea", any_of="empty")], {}, {"group": "empty"}, True),
        ([task("X", None, "sea", any_of="empty")], {}, {"group": "empty", "fixed": True}, False),
        ([task("X", None, "sea", any_of="empty")], {}, {}, False),
        ([OUT], {}, {"tier": 3}, False),
        ([IN | {"after": ["STUCK", "FINISHED"]}, STUCK], {"lanes": {"sea": LANES}}, {}, True),
        ([IN | {"after": ["Y"]}, IN | {"id": "Y", "after": ["X"]}], {}, {}, False),
    ],
)
def test_lanes_and_the_yards_rules_excuse_a_task(tasks, block, top, is_possible):
    request = request_of(*tasks, inventory=[box("LOW", 4), box("TOP", 4, tier=2) | top], on_bad_task="bypass")
    request["block"] |= block
    found = violations(request, schedule_of(unscheduled=unscheduled(*(entry["id"] for entry in tasks))))
    assert [(violation.rule, violation.task_id) for violation in found] == [("unscheduled", "X")] * is_possible


@pytest.mark.parametrize(("rack", "expected"), [(True, set()), (False, {"unscheduled"})])
def test_a_box_that_is_on_its_rack_cannot_be_served_after_another(rack, expected):
    tasks = task("A", "sea", slot(4)), task("X", "land", slot(18), vehicle="in_lane", lane="L1", after=["A"])
    request = request_of(*tasks, on_bad_task="skip")
    request["block"]["lanes"] = {"land": [{"name": "L1", "row": 1, "rack": rack}]}
    assert rules(request, schedule_of([leg("A", slot(0), 0, slot(4), 14)], unscheduled=unscheduled("X"))) == expected


def test_a_crane_that_keeps_its_box_still_makes_way():
    tasks = task("HELD", "land_crane", slot(99)), task("A", "sea", slot(14))
    request = request_of(*tasks, on_bad_task="skip", cranes={"land": {"start": {"bay": 12, "row": 1}}})
    schedule = schedule_of(unscheduled=unscheduled("HELD", "A"))
    schedule["cranes"]["land"]["path"] = path((0, 12))
    assert [(violation.rule, violation.task_id) for violation in violations(request, schedule)] == [
        ("unscheduled", "A")
    ]
