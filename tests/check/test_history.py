"""Re-plans."""

import copy

import pytest

from tests.check.plans import (
    leg,
    path,
    put,
    relayed,
    request_of,
    rules,
    schedule_of,
    slot,
    task,
    unscheduled,
    violations,
)


def replanned():
    """At 15 s the sea crane is on its way to the handshake bays with A, and the land crane has not set out."""
    request, schedule = relayed()
    sea, land = schedule["cranes"]["sea"], schedule["cranes"]["land"]
    land["path"].insert(1, {"time_s": 15, "bay": 21})
    history = {
        "now_s": 15,
        "sea": {"kept": sea["sequence"][:1], "path": sea["path"][:4], "planned": []},
        "land": {"kept": [], "path": land["path"][:2], "planned": []},
    }
    return request, schedule, copy.deepcopy(history)


def test_a_replan_that_begins_with_what_is_kept_passes():
    assert violations(*replanned()) == []


@pytest.mark.parametrize(
    ("pointer", "value", "rule"),
    [
        ("/sea/kept/0/drop/row", 2, "history"),
        ("/sea/kept/0/pick/start_s", 0.001, "history"),
        ("/sea/path/3/time_s", 31, "history"),
        ("/land/path/1/time_s", 16, "history"),
        ("/sea/kept", [], "history"),  # its first leg is then a new one, in the past
        ("/land/out_of_service", True, "availability"),
        ("/sea/out_of_service", True, "availability"),
    ],
)
def test_a_replan_that_departs_from_its_history_fails(pointer, value, rule):
    request, schedule, history = replanned()
    put(history, pointer, value)
    assert rules(request, schedule, history) == {rule}


@pytest.mark.parametrize(
    ("pointer", "value"),
    [("/tasks/0/release_s", 500), ("/tasks/0/after", ["B"]), ("/cranes/sea/available_s", 30)],
)
def test_what_is_kept_is_not_judged_by_later_changes(pointer, value):
    request, schedule, history = replanned()
    put(request, pointer, value)
    assert rules(request, schedule) != set()
    assert violations(request, schedule, history) == []


def test_a_box_is_stranded_when_its_receiver_goes_down():
    request, schedule, history = replanned()
    history["land"]["out_of_service"] = True
    schedule = schedule_of(schedule["cranes"]["sea"]["sequence"], unscheduled=unscheduled("A"))
    schedule["cranes"]["land"]["path"] = history["land"]["path"]
    request["tasks"][1]["after"] = ["A"]  # A was served by its pick
    assert violations(request, schedule, history) == []
    history["land"]["out_of_service"] = False
    assert rules(request, schedule, history) == {"unscheduled"}


def test_without_its_history_a_replan_is_taken_at_its_word_that_a_crane_is_down():
    request, schedule, history = replanned()
    schedule = schedule_of(schedule["cranes"]["sea"]["sequence"], unscheduled=unscheduled("A"))
    schedule["cranes"]["land"] |= {"path": history["land"]["path"], "out_of_service": True}
    assert rules(request, schedule) == {"coverage", "unscheduled"}  # in a first plan only the request can say so
    assert violations(request, schedule | {"replanned_at_s": 15}) == []


def test_a_crane_said_to_be_down_begins_no_leg_after_the_replan():
    request, schedule, _ = replanned()
    schedule["cranes"]["land"]["out_of_service"] = True
    assert rules(request, schedule | {"replanned_at_s": 15}) == {"availability"}
    assert rules(request, schedule | {"replanned_at_s": 5000}) == set()


@pytest.mark.parametrize("tier", [2, 1])
def test_without_an_inventory_nothing_leaves_a_stack_after_a_kept_drop(tier):
    request = request_of(task("IN", "sea", slot(4, tier=2)), task("OUT", slot(4, tier=tier), "sea"))
    kept = leg("IN", slot(0), 0, slot(4, tier=2), 14)
    schedule = schedule_of([kept, leg("OUT", slot(4, tier=tier), 24, slot(0), 38)])
    history = {
        "now_s": 0,
        "sea": {"kept": [kept], "path": path((0, 0), (10, 0), (14, 4), (24, 4)), "planned": []},
        "land": {"kept": [], "path": path((0, 21)), "planned": []},
    }
    schedule["cranes"]["sea"]["path"].insert(3, {"time_s": 24, "bay": 4})
    assert rules(request, schedule, history) == {"stack_order"}
