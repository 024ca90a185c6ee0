"""Handovers anywhere, heights, segregation, fixed boxes, groups, and what `bypass` and `skip` let pass."""

import pytest

from tests.check.plans import (
    box,
    changed,
    leg,
    one_by_one,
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

BLOCK = "request/block"
ANYWHERE = {f"{BLOCK}/handovers": "anywhere"}
SEGREGATED = {f"{BLOCK}/segregation": [{"classes": ["5", "3"], "bays": 1, "rows": 1}]}


def handed_over_at(place, destination=None):
    """BOX is handed over on its way from bay 8, and the sea crane then makes way."""
    destination = destination or slot(18)
    tasks = task("A", None, destination, container="BOX"), task("B", "sea", slot(1))
    sea = one_by_one(("A", slot(8), place, "BOX"), ("B", slot(0), slot(1), None))
    land = [leg("A", place, 200, destination, 230, leg=2, container="BOX")]
    return request_of(*tasks, inventory=[box("BOX", 8)]), schedule_of(sea, land)


@pytest.mark.parametrize(
    ("bay", "anywhere", "in_handshake_bays"),
    [(10, set(), set()), (15, set(), {"handover"}), (6, set(), {"handover"}), (5, {"range"}, {"handover", "range"})],
)
def test_a_handover_may_be_on_any_stack_that_both_cranes_reach(bay, anywhere, in_handshake_bays):
    assert rules(*changed(handed_over_at(slot(bay)), ANYWHERE)) == anywhere
    assert rules(*handed_over_at(slot(bay))) == in_handshake_bays


def test_anywhere_is_not_a_transfer_point():
    found = violations(*changed(handed_over_at(slot(0)), ANYWHERE))
    assert any(violation.rule == "handover" and "outside the block" in violation.detail for violation in found)


def test_without_an_inventory_handovers_stay_in_the_handshake_bays():
    assert rules(*changed(relayed(), ANYWHERE | {f"{BLOCK}/handshake_bays": [11, 12]})) == {"handover"}


@pytest.mark.parametrize(
    ("zone", "expected"),
    [
        ({"bays": [8, 8], "offers": ["dangerous"]}, set()),
        ({"bays": [8, 8], "offers": ["dangerous"], "strict": True}, {"zone"}),
        ({"bays": [8, 10], "offers": ["dangerous"], "strict": True}, set()),
        ({"bays": [8, 8], "offers": ["reefer"], "strict": True}, set()),
    ],
)
def test_what_a_strict_zone_offers_is_needed_at_a_handover_too(zone, expected):
    changes = {f"{BLOCK}/zones": [zone], "request/inventory/0/needs": ["dangerous"]}
    assert rules(*changed(handed_over_at(slot(10)), changes)) == expected


def stored_at(place, *inventory, how="slot", **properties):
    """NEW is put at this place: as a chosen slot, by a rehandle, or by the user."""
    size_ft = properties.get("size_ft", 20)
    if how == "rehandle":
        request = request_of(inventory=[*inventory, box("NEW", 13, **properties)])
        return request, schedule_of(one_by_one((None, slot(13), place, "NEW", size_ft)))
    arrival = task("A", "sea", "yard" if how == "slot" else place, container="NEW", **properties)
    return request_of(arrival, inventory=list(inventory)), schedule_of(
        one_by_one(("A", slot(0), place, "NEW", size_ft))
    )


@pytest.mark.parametrize("how", ["slot", "rehandle", "by the user"])
@pytest.mark.parametrize(
    ("below", "changes", "is_allowed"),
    [
        ({}, {f"{BLOCK}/max_stack_height_m": 5.182}, True),
        ({}, {f"{BLOCK}/max_stack_height_m": 5.181}, False),
        ({"high_cube": True}, {f"{BLOCK}/max_stack_height_m": 5.487}, True),
        ({"high_cube": True}, {f"{BLOCK}/max_stack_height_m": 5.486}, False),
        ({"size_ft": 45}, {f"{BLOCK}/max_stack_height_m": 5.486}, False),
        ({}, {f"{BLOCK}/zones": [{"bays": [4, 4], "offers": [], "max_tiers": 2}]}, True),
        ({}, {f"{BLOCK}/zones": [{"bays": [5, 5], "offers": [], "max_tiers": 1}]}, False),
    ],
)
def test_no_stack_is_built_too_high(how, below, changes, is_allowed):
    documents = stored_at(slot(4, tier=2), box("LOW", 4, **{"size_ft": 40} | below), how=how, size_ft=40)
    assert rules(*changed(documents, changes)) == (set() if is_allowed or how == "by the user" else {"stack_height"})


def test_a_drop_in_the_air_is_no_fault_of_height_too():
    assert rules(*changed(stored_at(slot(4, tier=3)), {f"{BLOCK}/max_stack_height_m": 1})) == {"inventory"}


def test_a_handover_keeps_to_the_height_without_an_inventory_too():
    assert rules(*changed(relayed(), {f"{BLOCK}/max_stack_height_m": 2.6})) == set()
    too_high = {f"{BLOCK}/max_stack_height_m": 2.6, "request/tasks/0/high_cube": True}
    assert rules(*changed(relayed(), too_high)) == {"stack_height"}


@pytest.mark.parametrize("how", ["slot", "rehandle", "by the user"])
@pytest.mark.parametrize(
    ("place", "properties", "is_allowed"),
    [
        (slot(4, tier=2), {"hazards": ["3"]}, False),
        (slot(5, row=2), {"hazards": ["8", "3"]}, False),
        (slot(5, row=3), {"hazards": ["3"]}, True),
        (slot(6), {"hazards": ["3"]}, True),
        (slot(2), {"hazards": ["3"]}, True),
        (slot(2), {"hazards": ["3"], "size_ft": 40}, False),
        (slot(5), {"hazards": ["5.2"]}, True),
    ],
)
def test_segregated_boxes_have_bays_or_rows_between_them(how, place, properties, is_allowed):
    documents = stored_at(place, box("OXIDISER", 4, hazards=["5.1"]), how=how, **properties)
    assert rules(*changed(documents, SEGREGATED)) == (set() if is_allowed or how == "by the user" else {"segregation"})


@pytest.mark.parametrize(("order", "expected"), [("OCU", {"segregation"}), ("COU", {"segregation"}), ("OC", set())])
def test_segregation_holds_for_as_long_as_a_box_stands_in_a_chosen_place(order, expected):
    tasks = {
        "O": task("O", None, "sea", container="OLD"),
        "C": task("C", "sea", "yard", container="CHOSEN", hazards=["3"]),
        "U": task("U", "sea", slot(6), container="USERS", hazards=["5.1"]),
    }
    moves = {"O": (slot(4), slot(0), "OLD"), "C": (slot(0), slot(5), "CHOSEN"), "U": (slot(0), slot(6), "USERS")}
    request = request_of(*map(tasks.get, order), inventory=[box("OLD", 4, hazards=["5.1"])])
    schedule = schedule_of(one_by_one(*((name, *moves[name]) for name in order)))
    assert rules(*changed((request, schedule), SEGREGATED)) == expected


@pytest.mark.parametrize(("bay", "expected"), [(8, set()), (9, {"segregation"})])
def test_without_an_inventory_a_box_stands_in_its_origin_until_it_is_picked(bay, expected):
    request = request_of(task("A", "sea", slot(18), hazards=["3"]), task("B", slot(bay), "sea", hazards=["5.1"]))
    sea = one_by_one(("A", slot(0), slot(10), None), ("B", slot(bay), slot(0), None))
    land = [leg("A", slot(10), 200, slot(18), 230, leg=2)]
    assert rules(*changed((request, schedule_of(sea, land)), SEGREGATED)) == expected


@pytest.mark.parametrize(("fixed", "expected"), [("BENEATH", set()), ("LOW", {"fixed"}), ("TOP", {"fixed"})])
def test_a_fixed_box_is_never_lifted(fixed, expected):
    inventory = [box(name, 4, tier=tier, fixed=name == fixed) for tier, name in enumerate(("BENEATH", "LOW", "TOP"), 1)]
    request = request_of(task("A", None, "sea", container="LOW"), inventory=inventory)
    legs = one_by_one((None, slot(4, tier=3), slot(5), "TOP"), ("A", slot(4, tier=2), slot(0), "LOW"))
    assert rules(request, schedule_of(legs)) == expected


def test_without_an_inventory_nothing_is_taken_from_beneath_a_fixed_box():
    tasks = task("A", slot(4), "sea"), task("X", slot(4, tier=2), "sea", fixed=True)
    schedule = schedule_of(one_by_one(("A", slot(4), slot(0), None)), unscheduled=unscheduled("X"))
    assert rules(request_of(*tasks, on_bad_task="skip"), schedule) == {"fixed"}


@pytest.mark.parametrize(
    ("bay", "container", "expected"),
    [(6, "E2", set()), (8, "FULL", {"any_of"}), (6, None, {"any_of", "inventory"}), (2, "E1", {"any_of"})],
)
def test_any_of_takes_each_box_of_the_group_at_most_once(bay, container, expected):
    inventory = [box("E1", 4, group="empty"), box("E2", 6, group="empty"), box("FULL", 8, group="full")]
    tasks = task("A", None, slot(2), any_of="empty"), task("B", None, "sea", any_of="empty")
    legs = one_by_one(("A", slot(4), slot(2), "E1"), ("B", slot(bay), slot(0), container))
    assert rules(request_of(*tasks, inventory=inventory), schedule_of(legs)) == expected


@pytest.mark.parametrize(
    ("policy", "order", "expected"), [("bypass", "AB", set()), ("bypass", "BA", {"after"}), ("skip", "AB", {"after"})]
)
def test_the_followers_of_a_bypassed_task_go_on_in_their_order(policy, order, expected):
    bays = {"A": 2, "B": 4}
    tasks = [task("A", slot(2), "sea"), task("X", slot(99), "sea", after=["A"])]
    tasks.append(task("B", slot(4), "sea", after=["X", "FINISHED"]))
    legs = one_by_one(*((name, slot(bays[name]), slot(0), None) for name in order))
    assert rules(request_of(*tasks, on_bad_task=policy), schedule_of(legs, unscheduled=unscheduled("X"))) == expected


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ([box("B", 4)], set()),
        ([box("B", 5, tier=2)], set()),
        ([box("B", 4, tier=2)], {"closed_stack"}),
        ([box("B", 4), box("C", 4)], {"closed_stack"}),
        ([box("B", 4), box("B", 7)], {"closed_stack"}),
        ([box("B", 4), box("C", 3, size_ft=40)], {"closed_stack"}),
        ([box("B", 4), box("C", 4, tier=2, size_ft=40)], {"closed_stack"}),
    ],
)
def test_a_stack_that_cannot_be_true_is_closed(others, expected):
    tier = 1 + sum(other["bay"] == 4 for other in others)
    assert rules(*changed(stored_at(slot(4, tier=tier), *others), {"request/on_bad_task": "skip"})) == expected


@pytest.mark.parametrize(
    ("policy", "land_bay", "land_path", "expected"),
    [
        ("skip", 5.9, [(1, 5.9), (1.1, 6)], set()),
        ("bypass", 5.95, [(0.05, 6)], set()),
        ("refuse", 5.95, [(0.05, 6)], {"separation"}),
        ("skip", 5.8, [(0.2, 6)], {"separation"}),
        ("skip", 5.95, [(40, 5.95), (40.05, 6)], {"separation"}),  # the sea crane works meanwhile
        ("skip", 5.95, [(0.05, 5.9), (0.15, 6)], {"separation"}),
        ("skip", 5.95, [(0.05, 6), (0.1, 5.95), (0.15, 6)], {"separation"}),
    ],
)
def test_gantries_that_start_a_little_too_close_move_apart_first(policy, land_bay, land_path, expected):
    cranes = {"sea": {"start": {"bay": 4, "row": 1}}, "land": {"start": {"bay": land_bay, "row": 1}}}
    request = request_of(task("A", slot(4), "sea"), cranes=cranes, on_bad_task=policy)
    schedule = schedule_of(one_by_one(("A", slot(4), slot(0), None)))
    schedule["cranes"]["sea"]["path"] = path((0, 4), (56, 4), (60, 0))
    schedule["cranes"]["land"]["path"] = path((0, land_bay), *land_path)
    assert rules(request, schedule) == expected
