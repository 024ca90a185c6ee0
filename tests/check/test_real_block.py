"""Long boxes, zones, held boxes, first tasks, rehandles and housekeeping."""

import pytest

from tests.check.plans import (
    box,
    held_leg,
    leg,
    long_leg,
    one_by_one,
    put,
    request_of,
    rules,
    schedule_of,
    slot,
    task,
    unscheduled,
    violations,
)


def long_relay(**fields):
    """A 40 goes from the sea to bays 18 and 19 by way of bays 10 and 11; the sea crane then takes B out."""
    request = request_of(task("A", "sea", slot(18), size_ft=40), task("B", slot(4), "sea"), **fields)
    schedule = schedule_of(
        sea=[long_leg("A", slot(0), 0, slot(10), 20.5), leg("B", slot(4), 37, slot(0), 51)],
        land=[long_leg("A", slot(10), 33, slot(18), 51, leg=2)],
    )
    return request, schedule


def zone(bays, *offers, **fields):
    return {"bays": bays, "offers": list(offers), **fields}


@pytest.mark.parametrize(
    ("pointer", "value", "expected"),
    [
        ("/block/long_box_bays", [10], set()),  # bay 18 is the user's own choice
        ("/block/long_box_bays", [9, 11, 18], {"long_box_bay"}),
        ("/block/long_box_bays", [], {"long_box_bay"}),
        ("/block/handshake_bays", [9, 10], {"handover"}),
        ("/block/closed_stacks", [{"bay": 11, "row": 1}], {"closed_stack"}),
        ("/block/closed_stacks", [{"bay": 19}], {"closed_stack"}),
        ("/block/closed_stacks", [{"bay": 9}, {"bay": 12}], set()),
        ("/block/zones", [zone([10, 11], "reefer", reserved=True)], set()),  # a handover heeds only "45ft"
        ("/tasks/0/needs", ["reefer"], set()),
        ("/tasks/0/size_ft", 45, {"zone", "figure"}),
        ("/tasks/0/size_ft", 20, {"path", "figure"}),
        ("/cranes/sea/reach_bay", 10, {"range"}),
        ("/cranes/sea/reach_bay", 11, set()),
        ("/cranes/safety_distance_bays", 2.51, {"separation"}),
    ],
)
def test_a_long_box_covers_two_bays(pointer, value, expected):
    request, schedule = long_relay()
    put(request, pointer, value)
    assert rules(request, schedule) == expected


def test_the_gantry_works_a_long_box_half_a_bay_further():
    request = request_of(task("A", "sea", slot(4), size_ft=40))
    assert rules(request, schedule_of([long_leg("A", slot(0), 0, slot(4), 14.5)])) == set()
    assert rules(request, schedule_of([leg("A", slot(0), 0, slot(4), 14)])) == {"path", "travel"}


def test_a_long_box_does_not_begin_in_the_last_bay():
    schedule = schedule_of(land=[long_leg("A", slot(21), 0, slot(20), 20)])
    assert rules(request_of(task("A", "land", slot(20), size_ft=40)), schedule) == {"range"}


@pytest.mark.parametrize(
    ("place", "size_ft", "expected"),
    [(slot(11), 20, {"stack_order"}), (slot(9), 40, {"stack_order"}), (slot(9), 20, set()), (slot(12), 40, set())],
)
def test_no_handover_covers_a_cell_that_a_task_names(place, size_ft, expected):
    request, schedule = long_relay()
    request["tasks"].append(task("C", "sea", place, size_ft=size_ft))
    sea, land = (schedule["cranes"][name]["sequence"] for name in ("sea", "land"))
    last = (long_leg if size_ft == 40 else leg)("C", slot(0), 100, place, 130)
    assert rules(request, schedule_of([*sea, last], land)) == expected


@pytest.mark.parametrize(
    ("place", "expected"),
    [(slot(10, row=2), set()), (slot(11), {"stack_order"}), (slot(10, tier=2), {"stack_order"})],
)
def test_handovers_of_two_lengths_do_not_share_a_cell(place, expected):
    request = request_of(task("A", "sea", slot(18), size_ft=40), task("B", "sea", slot(16)), task("C", slot(2), "sea"))
    sea = [
        long_leg("A", slot(0), 0, slot(10), 30),
        leg("B", slot(0), 60, place, 90),
        leg("C", slot(2), 120, slot(0), 150),
    ]
    land = [leg("B", place, 200, slot(16), 230, leg=2), long_leg("A", slot(10), 260, slot(18), 290, leg=2)]
    assert rules(request, schedule_of(sea, land)) == expected


@pytest.mark.parametrize(("order", "expected"), [((0, 1), set()), ((1, 0), {"stack_order"})])
def test_stack_order_holds_for_each_cell(order, expected):
    request = request_of(task("OUT", slot(5), "sea"), task("IN", "sea", slot(4), size_ft=40))
    moves = [("OUT", slot(5), slot(0), None), ("IN", slot(0), slot(4), None, 40)]
    assert rules(request, schedule_of(one_by_one(*(moves[index] for index in order)))) == expected


@pytest.mark.parametrize(
    ("size_ft", "place", "expected"),
    [
        (40, slot(4, tier=2), set()),
        (45, slot(4, tier=2), set()),
        (20, slot(4, tier=2), {"inventory"}),
        (20, slot(5, tier=2), {"inventory"}),
        (20, slot(5), {"inventory"}),
        (20, slot(6), set()),
        (40, slot(3), {"inventory"}),
        (40, slot(5), {"inventory"}),
        (40, slot(5, tier=2), {"inventory"}),
        (40, slot(6), set()),
        (40, slot(7), {"inventory"}),
        (40, slot(8, tier=2), {"inventory"}),  # on two 20s
    ],
)
def test_a_box_stands_on_the_ground_or_on_one_that_covers_the_same_bays(size_ft, place, expected):
    inventory = [box("LONG", 4, size_ft=40), box("LEFT", 8), box("RIGHT", 9)]
    request = request_of(task("A", "sea", place, size_ft=size_ft), inventory=inventory)
    assert rules(request, schedule_of(one_by_one(("A", slot(0), place, None, size_ft)))) == expected


def test_an_unnamed_long_box_stays_long_when_it_is_rehandled():
    request = request_of(task("A", "sea", "yard", size_ft=40), inventory=[box("SHORT", 8)])
    arrival = ("A", slot(0), slot(4), None, 40)
    assert rules(request, schedule_of(one_by_one(arrival, (None, slot(4), slot(6), None, 40)))) == set()
    assert rules(request, schedule_of(one_by_one(arrival, (None, slot(4), slot(7), None, 40)))) == {"inventory"}


ZONES = [zone([3, 4], "reefer", rows=[1, 2], reserved=True), zone([4, 7], "45ft"), zone([8, 8], "reefer")]


@pytest.mark.parametrize("chosen", ["slot", "rehandle", "by the user"])
@pytest.mark.parametrize(
    ("properties", "place", "is_allowed"),
    [
        ({"needs": ["reefer"]}, slot(3), True),
        ({"needs": ["reefer"]}, slot(3, row=3), False),
        ({"needs": ["reefer"], "size_ft": 40}, slot(3), True),
        ({"needs": ["reefer"], "size_ft": 40}, slot(4), False),
        ({"needs": ["reefer", "45ft"]}, slot(4), True),
        ({"needs": ["reefer", "45ft"]}, slot(8), False),
        ({}, slot(3), False),
        ({}, slot(8), True),
        ({"size_ft": 40}, slot(2), False),
        ({"size_ft": 45}, slot(5), True),
        ({"size_ft": 45}, slot(4), False),
        ({"size_ft": 45}, slot(7), False),
    ],
)
def test_a_chosen_place_lies_wholly_in_the_right_zones(chosen, properties, place, is_allowed):
    size_ft = properties.get("size_ft", 20)
    if chosen == "rehandle":
        request, move = request_of(inventory=[box("BOX", 13, **properties)]), (None, slot(13), place, "BOX", size_ft)
    else:
        request = request_of(task("A", "sea", "yard" if chosen == "slot" else place, **properties), inventory=[])
        move = "A", slot(0), place, None, size_ft
    request["block"]["zones"] = ZONES
    expected = set() if is_allowed or chosen == "by the user" else {"zone"}
    assert rules(request, schedule_of(one_by_one(move))) == expected


def test_a_box_is_described_by_its_inventory_entry_or_else_its_first_task():
    tasks = task("IN", "sea", slot(2), container="BOX", needs=["reefer"]), task("ON", None, "yard", container="BOX")
    moves = ("IN", slot(0), slot(2), "BOX"), ("ON", slot(2), slot(6), "BOX")
    assert rules(request_of(*tasks, inventory=[]), schedule_of(one_by_one(*moves))) == {"zone"}
    stocked = request_of(tasks[1], inventory=[box("BOX", 2, needs=["reefer"])])
    assert rules(stocked, schedule_of(one_by_one(moves[1]))) == {"zone"}


@pytest.mark.parametrize(("spelling", "expected"), [("tcru 100001-0", set()), ("TCRU1000026", {"container"})])
def test_container_numbers_match_in_any_spelling(spelling, expected):
    inventory = [box("TCRU1000010", 4), box("TCRU1000031", 4, tier=2)]
    request = request_of(task("A", None, "sea", container="Tcru-1000010"), inventory=inventory)
    moves = one_by_one((None, slot(4, tier=2), slot(5), "tcru1000031"), ("A", slot(4), slot(0), spelling))
    assert rules(request, schedule_of(moves)) == expected


def test_hoisting_is_slower_with_a_box_and_each_transfer_point_has_its_own_time():
    # From the ground the hoist travels 9 m: 9 s with the box and 3 s without.
    cranes = {"hoist_speed_mps": 1, "hoist_empty_speed_mps": 3, "sea_handling_s": 20, "land_handling_s": 30}
    sea = {
        "task_id": "A",
        "pick": slot(0) | {"start_s": 0, "end_s": 32},
        "drop": slot(4) | {"start_s": 40, "end_s": 62},
    }
    land = leg("B", slot(18), 10, slot(21), 40)
    land["pick"]["end_s"], land["drop"]["end_s"] = 32, 82
    tasks, schedule = (task("A", "sea", slot(4)), task("B", slot(18), "land")), schedule_of([sea], [land])
    assert violations(request_of(*tasks, cranes=cranes), schedule) == []
    for field in "hoist_empty_speed_mps", "sea_handling_s", "land_handling_s":
        assert rules(request_of(*tasks, cranes=cranes | {field: None}), schedule) == {"handling"}


def test_a_crane_may_start_between_two_bays_and_times_may_be_negative():
    overdue = task("A", slot(4), "sea", release_s=-60, due_s=-5)
    request = request_of(overdue, cranes={"sea": {"start": {"bay": 1.4, "row": 1}}})
    schedule = schedule_of([leg("A", slot(4), 2.6, slot(0), 16.6)], total_lateness_s=31.6)
    assert rules(request, schedule) == {"path"}
    schedule["cranes"]["sea"]["path"][:2] = [{"time_s": 0, "bay": 1.4}]
    assert violations(request, schedule) == []


HELD = task("H", "sea_crane", slot(4), container="BOX")
OTHER = task("O", slot(6), "sea", container="OTHER")
PUT_DOWN = held_leg("H", slot(4), 4, container="BOX")
SET_ASIDE = held_leg(None, slot(2), 4, container="BOX")
FETCH_OTHER = leg("O", slot(6), 30, slot(0), 50, container="OTHER")


@pytest.mark.parametrize("inventory", [None, [box("OTHER", 6)]])
@pytest.mark.parametrize(
    ("legs", "is_legal"),
    [
        ([PUT_DOWN, FETCH_OTHER], True),
        ([FETCH_OTHER, held_leg("H", slot(4), 70, container="BOX")], False),
        ([leg("H", slot(2), 2, slot(4), 14, container="BOX"), FETCH_OTHER], False),
        ([PUT_DOWN, FETCH_OTHER | {"pick": None}], False),
        ([held_leg("O", slot(0), 4, container="OTHER"), leg("H", slot(2), 30, slot(4), 50, container="BOX")], False),
    ],
)
def test_a_crane_first_puts_down_the_box_that_it_holds(inventory, legs, is_legal):
    found = rules(request_of(HELD, OTHER, inventory=inventory), schedule_of(legs))
    assert found == set() if is_legal else "held_box" in found


def test_a_leg_without_a_pick_needs_a_held_box():
    schedule = schedule_of([held_leg("A", slot(4), 4)])
    assert rules(request_of(task("A", "sea", slot(4))), schedule) == {"held_box"}
    assert rules(request_of(task("A", "land_crane", slot(4))), schedule) == {"held_box"}


@pytest.mark.parametrize("container", ["BOX", None])
def test_a_held_box_is_set_aside_only_with_an_inventory(container):
    legs = [SET_ASIDE | {"container": container}, leg("H", slot(2), 30, slot(4), 50, container=container)]
    listed = [{"container": container, "crane": "sea", "origin": None, "destination": slot(2), "start_s": 0}]
    held, schedule = HELD | {"container": container}, schedule_of(legs, rehandles=listed)
    assert violations(request_of(held, inventory=[]), schedule) == []
    assert rules(request_of(held), schedule) == {"rehandle", "held_box"}


@pytest.mark.parametrize(("destination", "expected"), [(slot(18), set()), (slot(9), {"handover"})])
def test_a_held_box_may_be_handed_over_behind_the_crane(destination, expected):
    request = request_of(task("H", "sea_crane", destination), OTHER, cranes={"sea": {"start": {"bay": 13, "row": 1}}})
    schedule = schedule_of([held_leg("H", slot(10), 3), FETCH_OTHER], [leg("H", slot(10), 60, destination, 80, leg=2)])
    schedule["cranes"]["sea"]["path"][:2] = [{"time_s": 0, "bay": 13}]
    assert rules(request, schedule) == expected


@pytest.mark.parametrize(
    ("pointer", "value", "expected"),
    [
        ("/tasks/0/release_s", 4, set()),
        ("/tasks/0/release_s", 5, {"release"}),
        ("/tasks/0/after", ["O"], {"after"}),
        ("/tasks/0/due_s", 13, {"figure"}),
        ("/cranes/sea/available_s", 1, {"availability"}),
    ],
)
def test_a_held_box_is_served_by_its_drop(pointer, value, expected):
    request = request_of(dict(HELD), OTHER)
    put(request, pointer, value)
    assert rules(request, schedule_of([PUT_DOWN, FETCH_OTHER], total_lateness_s=0)) == expected


def test_a_crane_out_of_service_keeps_its_box():
    request = request_of(HELD, cranes={"sea": {"out_of_service": True}})
    assert violations(request, schedule_of(unscheduled=unscheduled("H"))) == []
    assert rules(request, schedule_of([PUT_DOWN])) == {"availability"}


@pytest.mark.parametrize(("legs", "expected"), [([SET_ASIDE, FETCH_OTHER], set()), ([FETCH_OTHER], {"held_box"})])
def test_the_box_of_a_skipped_task_is_still_on_the_crane(legs, expected):
    request = request_of(HELD | {"destination": slot(99)}, OTHER, inventory=[box("OTHER", 6)], on_bad_task="skip")
    assert rules(request, schedule_of(legs, unscheduled=unscheduled("H"))) == expected


STACKS = [box("A", 4), box("ON-A", 4, tier=2), box("B", 6), box("ON-B", 6, tier=2), box("IN-THE-SLOT", 8)]
MOVES = {
    "A": ("A", slot(4), slot(8), "A"),
    "B": ("B", slot(6), slot(0), "B"),
    "a": (None, slot(4, tier=2), slot(1), "ON-A"),
    "b": (None, slot(6, tier=2), slot(2), "ON-B"),
    "s": (None, slot(8), slot(3), "IN-THE-SLOT"),
}


def with_first_tasks(sea=(), land=(), **fields):
    tasks = task("A", None, slot(8), container="A"), task("B", None, "sea", container="B")
    cranes = {"sea": {"first_tasks": list(sea)}, "land": {"first_tasks": list(land)}}
    return request_of(*tasks, cranes=cranes, inventory=list(STACKS), **fields)


@pytest.mark.parametrize(
    ("first", "order", "expected"),
    [
        ("A", "asAbB", set()),
        ("AB", "absAB", set()),
        ("", "absAB", set()),
        ("A", "absAB", {"first_tasks"}),  # digs for B too soon
        ("B", "asAbB", {"first_tasks"}),
        ("BA", "absAB", {"first_tasks"}),
    ],
)
def test_a_crane_begins_with_its_first_tasks_and_the_rehandles_that_they_need(first, order, expected):
    assert rules(with_first_tasks(first), schedule_of(one_by_one(*map(MOVES.get, order)))) == expected


def test_a_first_task_is_not_left_to_the_other_crane():
    assert rules(with_first_tasks(land="A"), schedule_of(one_by_one(*map(MOVES.get, "asAbB")))) == {"first_tasks"}


def test_a_first_task_that_is_unscheduled_is_passed_over():
    request = with_first_tasks("XA", on_bad_task="skip")
    request["tasks"].append(task("X", None, "sea", container="UNKNOWN"))
    assert violations(request, schedule_of(one_by_one(*map(MOVES.get, "asAbB")), unscheduled=unscheduled("X"))) == []


def nearly_full(request):
    """Leaves the sea crane only the stacks that the plan uses."""
    request["block"]["closed_stacks"] = [{"bay": bay, "row": row} for bay in range(1, 16) for row in (2, 3)]
    request["block"]["closed_stacks"] += [{"bay": bay} for bay in range(1, 16) if bay not in (4, 12)]
    return request


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (None, {"rehandle"}),
        ("a later drop takes its place", set()),
        ("the range is nearly full", set()),
        ("it is housekeeping", set()),
        ("handovers are anywhere", set()),
        ("no handover has room", set()),
    ],
)
def test_a_box_in_nobodys_way_is_not_brought_forward_for_the_other_crane(change, expected):
    request = request_of(task("A", None, "land", container="BOX"), task("B", "sea", "sea"), inventory=[box("BOX", 4)])
    last = ("B", slot(0), slot(0), None)
    if change == "a later drop takes its place":
        request["tasks"][1]["destination"], last = "yard", ("B", slot(0), slot(4), None)
    sea = one_by_one((None, slot(4), slot(12), "BOX"), last)
    if change == "it is housekeeping":
        request["housekeeping_until_s"], sea[0]["housekeeping"] = 100, True
    if change == "handovers are anywhere":
        request["block"]["handovers"] = "anywhere"
    if change == "no handover has room":
        request["block"]["closed_stacks"] = [{"bay": 10}, {"bay": 11}]
    schedule = schedule_of(sea, one_by_one(("A", slot(12), slot(21), "BOX"), start_s=300))
    assert violations(request, schedule, judge_need=False) == []
    assert rules(nearly_full(request) if change == "the range is nearly full" else request, schedule) == expected


def test_either_crane_moves_a_box_that_is_in_the_way():
    tasks = task("A", None, "land", container="TOP"), task("B", None, "sea", container="LOW")
    sea = one_by_one((None, slot(4, tier=2), slot(12), "TOP"), ("B", slot(4), slot(0), "LOW"))
    schedule = schedule_of(sea, one_by_one(("A", slot(12), slot(21), "TOP"), start_s=300))
    assert violations(request_of(*tasks, inventory=[box("LOW", 4), box("TOP", 4, tier=2)]), schedule) == []


@pytest.mark.parametrize(
    ("document", "pointer", "value", "expected"),
    [
        ("request", "/housekeeping_until_s", 130, set()),
        ("request", "/housekeeping_until_s", 129.99, {"housekeeping"}),
        ("request", "/housekeeping_until_s", None, {"housekeeping"}),
        ("schedule", "/makespan_s", 130, {"figure"}),
        ("schedule", "/cranes/sea/finish_s", 70, {"figure"}),
        ("schedule", "/cranes/sea/sequence/1/housekeeping", False, {"figure"}),
        ("schedule", "/cranes/sea/sequence/0/housekeeping", True, {"housekeeping", "figure"}),
    ],
)
def test_housekeeping_ends_in_time_and_is_no_part_of_the_makespan(document, pointer, value, expected):
    request = request_of(task("A", "sea", slot(2)), inventory=[box("BOX", 4)], housekeeping_until_s=600)
    legs = one_by_one(("A", slot(0), slot(2), None), (None, slot(4), slot(5), "BOX"))
    legs[1]["housekeeping"] = True
    schedule = schedule_of(legs, makespan_s=70)
    put(request if document == "request" else schedule, pointer, value)
    assert rules(request, schedule) == expected


@pytest.mark.parametrize(
    ("pointer", "true_value", "false_value"),
    [
        ("/cranes/land/sequence/0/size_ft", 40, 20),
        ("/cranes/land/sequence/0/drop/gantry_bay", 18.5, 18),
        ("/cranes/sea/sequence/0/pick/gantry_bay", 0, 0.5),
        ("/cranes/sea/sequence/1/drop/not_before_s", 45, 44),
        ("/cranes/sea/sequence/1/drop/not_before_s", 51, 52),
        ("/cranes/sea/sequence/1/pick/not_before_s", 37, 45),
        ("/cranes/land/sequence/0/drop/slot", "A1-36-A-1", "A1-35-A-1"),
        ("/cranes/sea/sequence/1/pick/slot", "A1-07-A-1", "A1-04-A-1"),
        ("/cranes/sea/sequence/1/drop/slot", None, "A1-00-A-1"),
        ("/safety_distance_bays", 2, 1.5),
        ("/lateness_lower_bound_s", 12, 12.1),
        ("/block/name", "A1", "A2"),
        ("/block/rows", 3, 10),
        ("/expected_rehandles/after", 7.5, -1),
    ],
)
def test_what_is_reported_about_a_real_block_is_true(pointer, true_value, false_value):
    request, schedule = long_relay()
    names = {"pattern": "{block}-{bay:2}-{row}-{tier}", "bays": "odd_even", "rows": "ABC"}
    request["block"] |= {"name": "A1", "slot_names": names}
    request["tasks"][0]["release_s"] = -5
    request["tasks"][1] |= {"release_s": 45, "due_s": 55, "priority": 2}
    schedule |= {"block": {"bays": 20, "rows": 3, "tiers": 3}, "expected_rehandles": {"before": 0, "after": 0}}
    put(schedule, pointer, true_value)
    assert violations(request, schedule) == []
    put(schedule, pointer, false_value)
    assert [(violation.rule, violation.pointer) for violation in violations(request, schedule)] == [("figure", pointer)]
