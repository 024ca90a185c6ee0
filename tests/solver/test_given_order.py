"""Timing a dispatcher's own order."""

import pytest

from app import InvalidRequest, solve
from app.check import check
from app.model.order import CraneOrder
from app.model.parse import parse_request
from app.planning import time_order
from tests.check.plans import request_of, slot, task
from tests.random_requests import random_request
from tests.solver.small_block import task_order

TASKS = task("in", "sea", slot(5)), task("out", slot(5, 2), "sea"), task("over", slot(2), "land")


def timed(sea, land, *tasks, **fields):
    return time_order(parse_request(request_of(*(tasks or TASKS), **fields)), CraneOrder(sea=sea, land=land))


def refusal(*args, **fields):
    with pytest.raises(InvalidRequest) as caught:
        timed(*args, **fields)
    return [(fault.pointer, fault.detail) for fault in caught.value.faults]


def test_the_order_is_timed_as_given_even_if_it_is_poor():
    poor, good = timed(["out", "in"], [], *TASKS[:2]), timed(["in", "out"], [], *TASKS[:2])
    assert (task_order(poor, "sea"), poor.makespan_s, good.makespan_s) == (["out", "in"], 55, 51)
    assert poor.algorithm == "given_order"


def test_a_task_in_both_lists_is_handed_over():
    assert timed(["over", "in", "out"], ["over"]).handovers == 1


def test_every_fault_of_an_order_is_named():
    assert refusal(["in", "in", "what", "over"], []) == [
        ("/order/sea/1", 'The sea crane has task "in" twice.'),
        ("/order/sea/2", 'The request has no task "what".'),
        ("/order", 'Task "out" is in neither crane\'s list.'),
        ("/order/sea/3", 'The sea crane cannot do task "over" alone.'),
    ]


@pytest.mark.parametrize("fields", [{}, {"inventory": []}])
def test_an_order_against_after_is_refused_by_name(fields):
    tasks = task("A", "sea", slot(4)), task("B", "sea", slot(5), after=["A"])
    ((pointer, detail),) = refusal(["B", "A"], [], *tasks, **fields)
    assert pointer == "/order"
    assert 'halt at "B"' in detail


def test_a_stocked_order_gets_its_rehandles():
    inventory = [{"container": name, **slot(4, 1, tier)} for tier, name in enumerate("ab", 1)]
    tasks = [{"id": name, "container": name, "destination": "sea"} for name in "ab"]
    assert task_order(timed(["a", "b"], [], *tasks, inventory=inventory), "sea") == [None, "a", "b"]


@pytest.mark.parametrize("seed", range(10, 60))
def test_the_order_of_any_plan_can_be_timed(seed):
    data = random_request(seed)
    data["solver"]["max_generations"] = 2
    request = parse_request(data)
    plan = solve(request, threads=1)
    order = {name: [task_id for task_id in task_order(plan, name) if task_id] for name in ("sea", "land")}
    schedule = time_order(request, CraneOrder(**order))
    assert check(request, schedule) == []
    assert {name: [task_id for task_id in task_order(schedule, name) if task_id] for name in order} == order
