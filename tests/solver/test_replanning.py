"""What the search does with the plan that it inherits."""

import pytest

from app import solve
from app.model.parse import parse_request
from app.model.replan import replan
from benchmarks.generate import generate
from tests.check.plans import request_of, slot, task
from tests.random_requests import ALL_FEATURES, random_request
from tests.solver.small_block import legs_of, task_order


def replanned(request, schedule, **changes):
    request, history = replan(request, schedule, None, changes)
    return solve(request, history=history, threads=1)


def orders(schedule):
    return [[(leg.task_id, leg.pick, leg.drop) for leg in schedule.cranes[name].sequence] for name in ("sea", "land")]


def objective(schedule):
    return schedule.weighted_lateness_s, schedule.makespan_s


@pytest.mark.parametrize("seed", range(40))
def test_with_no_news_a_plan_changes_only_for_a_gain(seed):
    data = random_request(seed, features=ALL_FEATURES - {"inventory"})
    data["solver"]["max_generations"] = 12
    request = parse_request(data)
    old = solve(request, threads=1)
    new = replanned(request, old, now_s=round(old.makespan_s * (seed % 8) / 10, 3))
    assert orders(new) == orders(old) or objective(new) < objective(old)


def test_a_truck_for_the_crane_with_time_to_spare_leaves_the_rest_alone():
    request = parse_request(generate("discharge", 30) | {"mode": "relay", "solver": {"max_generations": 24}})
    old = solve(request)
    new = replanned(request, old, now_s=500, add=[task("truck", "land", slot(50, 10, 6))])
    assert new.makespan_s == old.makespan_s
    assert task_order(new, "sea") == task_order(old, "sea")
    assert [task_id for task_id in task_order(new, "land") if task_id != "truck"] == task_order(old, "land")


def test_a_box_waiting_in_the_handshake_area_is_picked_up_after_the_delay():
    request = parse_request(request_of(task("A", "sea", "land"), cranes={"land": {"available_s": 100}}))
    old = solve(request)
    first, second = legs_of(replanned(request, old, now_s=50, cranes={"land": {"available_s": 200}}), "A")
    assert first == legs_of(old, "A")[0]
    assert second.pick.start_s == 200 + 21 - first.drop.bay


@pytest.mark.parametrize(("news", "expected"), [({}, (500, 0)), ({"available_s": 600}, (0, 600))])
def test_an_idle_crane_has_waited_for_the_new_vehicle_unless_it_was_delayed(news, expected):
    request = parse_request({"tasks": [], "solver": {"max_generations": 1}})
    truck = task("A", slot(48, 5), "land") | {"release_s": 500}
    new = replanned(request, solve(request), now_s=500, add=[truck], cranes={"land": news})
    causes = new.cranes.land.delay_causes
    assert (causes.release_s, causes.unavailable_s) == expected
