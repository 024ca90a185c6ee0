"""Stack order without an inventory, and boxes with one."""

import pytest

from tests.check.plans import leg, one_by_one, put, relayed, request_of, rules, schedule_of, slot, task, violations


@pytest.mark.parametrize(
    ("order", "expected"),
    [("ABCD", set()), ("BACD", {"stack_order"}), ("ACBD", {"stack_order"}), ("ABDC", {"stack_order"})],
)
def test_picks_run_top_down_and_then_drops_bottom_up(order, expected):
    sea, low, high = slot(0), slot(4), slot(4, tier=2)
    ends = {"A": (high, sea), "B": (low, sea), "C": (sea, low), "D": (sea, high)}
    request = request_of(*(task(name, *places) for name, places in ends.items()))
    assert rules(request, schedule_of(one_by_one(*((name, *ends[name], None) for name in order)))) == expected


@pytest.mark.parametrize(
    ("tiers", "fetched", "expected"),
    [
        ({"A": 1, "B": 2}, "BA", set()),
        ({"A": 1, "B": 2}, "AB", {"stack_order"}),
        ({"A": 1, "B": 1}, "BA", {"stack_order"}),
        ({"A": 2, "B": 3}, "BA", {"stack_order"}),
    ],
)
def test_handovers_pile_up_last_in_first_out(tiers, fetched, expected):
    ends = {"A": slot(18), "B": slot(19)}
    request = request_of(task("A", "sea", ends["A"]), task("B", "sea", ends["B"]), task("C", slot(2), "sea"))
    sea = one_by_one(*((n, slot(0), slot(10, tier=tiers[n]), None) for n in "AB"), ("C", slot(2), slot(0), None))
    land = one_by_one(*((n, slot(10, tier=tiers[n]), ends[n], None) for n in fetched), start_s=300)
    assert rules(request, schedule_of(sea, [entry | {"leg": 2} for entry in land])) == expected


def test_a_stack_that_a_task_names_takes_no_handover():
    request, schedule = relayed()
    request["tasks"].append(task("C", "sea", slot(10)))
    sea, land = schedule["cranes"]["sea"]["sequence"], schedule["cranes"]["land"]["sequence"]
    assert rules(request, schedule_of([*sea, leg("C", slot(0), 60, slot(10), 80)], land)) == {"stack_order"}


INVENTORY = [{"container": "LOW", **slot(4)}, {"container": "TOP", **slot(4, tier=2)}]
DIG = (None, slot(4, tier=2), slot(5), "TOP")
FETCH = ("A", slot(4), slot(0), "LOW")


@pytest.mark.parametrize("box", [{"container": "LOW"}, {"origin": slot(4)}])
@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        ([DIG, FETCH], set()),
        ([DIG, (None, slot(4), slot(6), "LOW"), ("A", slot(6), slot(0), "LOW")], set()),
        ([FETCH], {"inventory"}),
        ([("A", slot(4, tier=2), slot(0), "LOW")], {"inventory"}),
        ([("A", slot(4, tier=2), slot(0), "TOP")], {"inventory", "container"}),
        ([("A", slot(7), slot(0), "LOW")], {"inventory"}),
        ([("A", slot(0), slot(0), "LOW")], {"place"}),
        ([(None, slot(4, tier=2), slot(5), "LOW"), FETCH], {"inventory"}),
        ([(None, slot(4, tier=2), slot(5, tier=2), "TOP"), FETCH], {"inventory"}),
        ([(None, slot(4, tier=2), slot(0), "TOP"), FETCH], {"rehandle"}),
    ],
)
def test_a_buried_box_is_dug_out(box, moves, expected):
    request = request_of({"id": "A", "destination": "sea", **box}, inventory=INVENTORY)
    assert rules(request, schedule_of(one_by_one(*moves))) == expected


@pytest.mark.parametrize(("name", "expected"), [(None, set()), ("MADE-UP", {"inventory"})])
def test_an_unnamed_box_stays_unnamed_when_rehandled(name, expected):
    request = request_of(task("IN", "sea", "yard"), task("A", None, "sea", container="TOP"), inventory=INVENTORY)
    moves = one_by_one(
        ("IN", slot(0), slot(4, tier=3), None),
        (None, slot(4, tier=3), slot(5), name),
        ("A", slot(4, tier=2), slot(0), "TOP"),
    )
    assert rules(request, schedule_of(moves)) == expected


def test_unnamed_boxes_are_not_interchangeable():
    request = request_of(task("A", "sea", slot(18)), task("B", "sea", "yard"), task("C", "sea", "yard"), inventory=[])
    sea = one_by_one(("A", slot(0), slot(10), None), ("B", slot(0), slot(11), None), ("C", slot(0), slot(1), None))
    assert rules(request, schedule_of(sea, [leg("A", slot(10), 300, slot(18), 330, leg=2)])) == set()
    assert rules(request, schedule_of(sea, [leg("A", slot(11), 300, slot(18), 330, leg=2)])) == {"inventory"}


def test_a_handed_over_box_may_be_rehandled_between_its_legs():
    request = request_of(task("A", "sea", slot(18), container="NEW"), inventory=[])
    land = one_by_one((None, slot(10), slot(13), "NEW"), ("A", slot(13), slot(18), "NEW"), start_s=300)
    land[1]["leg"] = 2
    schedule = schedule_of(one_by_one(("A", slot(0), slot(10), "NEW")), land)
    schedule["cranes"]["sea"]["path"] += [{"time_s": 200, "bay": 10}, {"time_s": 202, "bay": 8}]
    assert violations(request, schedule) == []


@pytest.mark.parametrize(("listed", "expected"), [("AB", set()), ("BA", {"inventory"})])
def test_tasks_on_one_container_keep_list_order(listed, expected):
    tasks = {"A": task("A", None, slot(6), container="TOP"), "B": task("B", None, slot(7), container="TOP")}
    schedule = schedule_of(one_by_one(("A", slot(4, tier=2), slot(6), "TOP"), ("B", slot(6), slot(7), "TOP")))
    assert rules(request_of(*(tasks[name] for name in listed), inventory=INVENTORY), schedule) == expected


@pytest.mark.parametrize(
    ("pointer", "value", "expected"),
    [
        ("/warnings", [], set()),
        ("/rehandles", [], {"figure"}),
        ("/rehandles/0/container", "LOW", {"figure"}),
        ("/rehandles/0/destination/bay", 6, {"figure"}),
        ("/final_positions", [], {"figure"}),
        ("/final_positions/0/bay", 4, {"figure"}),
        ("/final_positions/0/container", "OTHER", {"figure"}),
    ],
)
def test_reports_about_boxes_match_the_sequences(pointer, value, expected):
    rehandle = {"container": "TOP", "crane": "sea", "origin": slot(4, tier=2), "destination": slot(5), "start_s": 30}
    final = [{"container": "TOP", **slot(5)}, {"container": "LOW", **slot(0)}]
    schedule = schedule_of(one_by_one(DIG, FETCH), rehandles=[rehandle], final_positions=final)
    put(schedule, pointer, value)
    assert rules(request_of(task("A", slot(4), "sea"), inventory=INVENTORY), schedule) == expected


USED_AGAIN = {
    "a": ("a", slot(4), slot(0), "OLD"),
    "b": ("b", slot(0), slot(4), "NEW"),
    "c": ("c", slot(0), slot(4, tier=2), "TOP"),
    "d": ("d", slot(4, tier=2), slot(0), "TOP"),
    "e": ("e", slot(4), slot(0), "NEW"),
}


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("abcde", set()),
        ("abced", {"stack_order"}),
        ("acbde", {"stack_order"}),
        ("bacde", {"stack_order"}),
        ("abdce", {"stack_order", "inventory"}),
    ],
)
def test_without_an_inventory_a_slot_may_be_used_again(order, expected):
    tasks = [task(name, origin, target, container=number) for name, origin, target, number in USED_AGAIN.values()]
    assert rules(request_of(*tasks), schedule_of(one_by_one(*map(USED_AGAIN.get, order)))) == expected
