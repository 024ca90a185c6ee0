"""One small fault does not stop a block, and an order that is plainly possible is planned as such."""

import pytest

from app import solve
from app.check import check
from app.model.order import CraneOrder
from app.model.parse import parse_request
from app.planning import time_order
from tests.model.builders import faults_in, pile, precedences_of, slot, task, work_of

BLOCK = {"bays": 20, "rows": 6, "tiers": 5}
SETTINGS = {"block": BLOCK, "cranes": {"handling_s": 30}, "solver": {"max_generations": 10}}
LENIENT = pytest.mark.parametrize("on_bad_task", ["skip", "bypass"])


def fetch(container, destination="sea", **fields):
    return {"id": container, "container": container, "destination": destination, **fields}


def planned(*tasks, **fields):
    request = parse_request({"tasks": list(tasks), **SETTINGS, **fields})
    schedule = solve(request, threads=1)
    assert check(request, schedule) == []
    return schedule


def served(schedule):
    return [report.task_id for report in sorted(schedule.tasks, key=lambda report: report.service_start_s)]


def left_out(schedule):
    return [entry.task_id for entry in schedule.unscheduled]


def test_a_first_task_that_the_crane_cannot_do_is_refused_as_such():
    faults = faults_in(fetch("A"), inventory=pile(4, 1, "A"), block=BLOCK, cranes={"land": {"first_tasks": ["A"]}})
    assert list(faults) == ["/cranes/land/first_tasks/0"]


@LENIENT
@pytest.mark.parametrize(
    ("untrue", "words"),
    [
        (pile(3, 1, "gone", "F")[1:], '"F" is floating'),
        (pile(3, 1, "F") + pile(3, 1, "G"), "Two boxes in one slot"),
        ([*pile(3, 1, "G"), {"container": "F", **slot(3, 1, 2), "size_ft": 40}], "covers other bays"),
    ],
)
def test_a_stack_that_cannot_be_true_is_closed(untrue, words, on_bad_task):
    tasks, inventory = [fetch("A", "land"), fetch("F"), task("on it", "sea", slot(3))], pile(18, 3, "A") + untrue
    assert any(words in fault.detail for fault in faults_in(*tasks, inventory=inventory, block=BLOCK).values())
    schedule = planned(*tasks, inventory=inventory, on_bad_task=on_bad_task)
    assert (served(schedule), left_out(schedule)) == (["A"], ["F", "on it"])
    (warning,) = schedule.warnings
    assert warning.startswith("The stack at bay 3, row 1 cannot be true, so it is closed.")
    assert words in warning


def starts(land_bay):
    return {"sea": {"start": {"bay": 10, "row": 1}}, "land": {"start": {"bay": land_bay, "row": 1}}}


@LENIENT
@pytest.mark.parametrize("land_bay", [11.999, 11.9])
def test_gantries_that_are_a_little_too_close_are_moved_apart_first(land_bay, on_bad_task):
    schedule = planned(fetch("A", "land"), inventory=pile(12, 3, "A"), cranes=starts(land_bay), on_bad_task=on_bad_task)
    assert served(schedule) == ["A"]
    assert [point.bay for point in schedule.cranes.sea.path[:2]] == [10, pytest.approx(land_bay - 2)]


@pytest.mark.parametrize(("land_bay", "on_bad_task"), [(11.999, "refuse"), (11.89, "bypass")])
def test_gantries_that_are_too_close_are_refused_otherwise(land_bay, on_bad_task):
    assert list(faults_in(cranes=starts(land_bay), on_bad_task=on_bad_task)) == ["/cranes/sea/start/bay"]


# The far boxes come first, so only `after` explains the order.
LOADING = [fetch("L1"), fetch("L2", after=["L1"]), fetch("L3", after=["L2"]), fetch("L4", after=["L3"])]
STOCK = [box for number in (1, 2, 3, 4) for box in pile(8 - number, 2, f"L{number}")]


@pytest.mark.parametrize(("on_bad_task", "order"), [("skip", []), ("bypass", ["L2", "L3", "L4"])])
def test_under_bypass_after_may_name_a_task_that_is_finished(on_bad_task, order):
    assert served(planned(*reversed(LOADING[1:]), inventory=STOCK, on_bad_task=on_bad_task)) == order


@pytest.mark.parametrize(("on_bad_task", "order"), [("skip", ["L1"]), ("bypass", ["L1", "L3", "L4"])])
def test_under_bypass_loading_goes_on_in_order_past_a_box_that_is_held(on_bad_task, order):
    block = BLOCK | {"closed_stacks": [{"bay": 6, "row": 2}]}
    tasks = [LOADING[0] | {"release_s": 300}, *LOADING[1:]]
    schedule = planned(*reversed(tasks), inventory=STOCK, block=block, on_bad_task=on_bad_task)
    assert served(schedule) == order
    assert "closed stack at bay 6, row 2" in schedule.unscheduled[-1].reason


def test_under_bypass_a_later_task_on_the_same_box_is_still_left_out():
    arrival = task("in", "sea", slot(21, 9), container="B")
    assert left_out(planned(arrival, fetch("B"), inventory=[], on_bad_task="bypass")) == ["in", "B"]


def refill(way_of_a):
    """B stands on A for a while. Then A goes, and C takes its slot."""
    return [
        task("1", "sea", slot(5, 1, 2), container="B"),
        task("2", None, slot(8), container="B"),
        task("3", None, way_of_a, container="A"),
        task("4", "sea", slot(5), container="C"),
    ]


def test_a_slot_is_filled_again_without_a_needless_rehandle():
    schedule = planned(*refill(slot(8, 1, 2)), inventory=pile(5, 1, "A"), mode="relay")  # one crane does it all
    assert (schedule.makespan_s, schedule.rehandles) == (294, [])


def test_a_box_waits_for_the_one_beneath_it_if_the_old_one_must_be_rehandled_anyway():
    tasks = refill("sea")
    tasks[1]["after"] = tasks[2]["after"] = ["4"]
    schedule = planned(*tasks, inventory=pile(5, 1, "A"), block=BLOCK | {"handovers": "handshake"})
    assert [rehandle.container for rehandle in schedule.rehandles] == ["A"]


@pytest.mark.parametrize("order", ["1234", "3412"])
def test_either_true_order_of_a_dispatcher_is_timed(order):
    request = parse_request({"tasks": refill("sea"), "inventory": pile(5, 1, "A"), **SETTINGS})
    schedule = time_order(request, CraneOrder(sea=list(order), land=[]))
    assert [leg.task_id for leg in schedule.cranes.sea.sequence] == list(order)


@pytest.mark.parametrize("order", [["in A", "A", "in B", "B"], ["in B", "B", "in A", "A"]])
def test_two_boxes_may_use_one_slot_in_the_dispatchers_turn(order):
    tasks = [each for name in "AB" for each in (task(f"in {name}", "sea", slot(5), container=name), fetch(name))]
    schedule = time_order(parse_request({"tasks": tasks, "inventory": [], **SETTINGS}), CraneOrder(sea=order, land=[]))
    assert [leg.task_id for leg in schedule.cranes.sea.sequence] == order


@pytest.mark.parametrize(("land", "container"), [([], "near"), (["T"], "far")])
def test_any_of_takes_a_box_that_suits_the_dispatchers_cranes(land, container):
    inventory = [box | {"group": "empty"} for box in pile(2, 1, "near") + pile(19, 1, "far")]
    tasks = [{"id": "T", "any_of": "empty", "destination": "sea"}]
    request = parse_request({"tasks": tasks, "inventory": inventory, **SETTINGS})
    assert time_order(request, CraneOrder(sea=["T"], land=land)).cranes.sea.sequence[0].container == container


@pytest.mark.parametrize("named", [True, False])
def test_without_an_inventory_tasks_on_one_box_or_slot_keep_their_list_order(named):
    first, second = ({"container": name} if named else {} for name in "AB")
    tasks = [task("in", "land", slot(3), **first), task("out", slot(3), "sea", **first)]
    assert served(planned(*tasks, task("next", "sea", slot(3), **second))) == ["in", "out", "next"]
    # A lone pick without a container number means the box that stood there first.
    assert precedences_of(work_of(*tasks)) == ({"in.drop < out.pick"} if named else {"out.pick < in.drop"})
