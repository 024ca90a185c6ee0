"""What may be left out while a crane is out of service."""

import pytest

from tests.check.plans import leg, path, request_of, rules, schedule_of, slot, task, unscheduled, violations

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
