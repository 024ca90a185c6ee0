"""Bounds that can be worked out on paper. By default a bay takes 2 s, a row 1 s and a pick or drop 70 s."""

import math

import pytest

from app import solve
from app.model.parse import parse_request
from app.problem.build import build_problem
from app.solver.arrays import LAND, RELAY, SEA
from app.solver.bounds import bound_search
from app.solver.encode import encode
from app.solver.search import Search


def slot(bay, row=5, tier=1):
    return {"bay": bay, "row": row, "tier": tier}


def request_of(*routes, **fields):
    tasks = [
        {"id": f"T{number}", "origin": origin, "destination": destination, **(more[0] if more else {})}
        for number, (origin, destination, *more) in enumerate(routes, 1)
    ]
    return {"tasks": tasks, **fields}


def search_of(data, **options):
    return Search(encode(build_problem(parse_request(data))), **options)


def bound_s(data, **options):
    search = search_of(data, **options)
    bound_search(search)
    return search.bound / 1000


def test_no_work_takes_no_time():
    assert bound_s(request_of()) == 0


def test_a_crane_comes_back_from_every_drop_but_the_farthest():
    assert bound_s(request_of(("sea", slot(10)), ("sea", slot(4)))) == 4 * 70 + 8 + 8 + 20


def test_a_relay_waits_for_the_giver_to_make_way():
    assert bound_s(request_of(("sea", "land"))) == 4 * 70 + 102 + 4


def test_the_giver_cannot_end_the_plan_with_a_handover():
    # Ending at bay 24 would save the longer way back, but the land crane would have to work on.
    data = request_of(("sea", slot(30)), ("sea", slot(10)), mode="relay")
    assert bound_s(data) == 4 * 70 + 2 * 48 + 20


def test_a_slow_trolley_counts_on_empty_trips():
    data = request_of((slot(1, 1), slot(2, 1)), (slot(1, 10), slot(2, 10)), cranes={"trolley_speed_mps": 0.3})
    assert bound_s(data) == 40 + 2 * (140 + 2) + 90


def test_every_trip_loses_time_to_acceleration():
    data = request_of(("sea", slot(10)), ("sea", slot(4)), cranes={"gantry_acceleration_mps2": 0.5})
    assert bound_s(data) == pytest.approx(4 * 70 + 8 + 8 + 20 + 3 * 6, abs=0.03)


def test_work_released_late_is_all_done_after_that():
    late = {"release_s": 1000}
    data = request_of(("sea", slot(2)), ("sea", slot(10), late), ("sea", slot(4), late))
    assert bound_s(data) == 1000 + 4 * 70 + 8 + 8 + 20


def test_cranes_in_the_same_bay_take_turns():
    shifts = [(slot(20, 2 * n + 1), slot(20, 2 * n + 2), {"crane": ["sea", "land"][n % 2]}) for n in range(4)]
    assert bound_s(request_of(*shifts)) >= 8 * 70


def test_a_crane_without_work_may_be_late():
    assert bound_s(request_of(("sea", slot(20)), cranes={"land": {"available_s": 9000}})) == 140 + 40


def test_only_the_boxes_above_a_wanted_one_add_a_rehandle():
    inventory = [{"container": name, **slot(5, tier=tier)} for tier, name in enumerate("ABCD", 1)]
    data = {"inventory": inventory, "tasks": [{"id": "T", "container": "B", "destination": "sea"}]}
    data["cranes"] = {"land": {"out_of_service": True}}
    assert bound_s(data) == 3 * 140 + 2 * 10


def test_a_box_wanted_after_the_one_beneath_it_is_lifted_twice():
    inventory = [{"container": name, **slot(5, tier=tier)} for tier, name in enumerate("AB", 1)]
    tasks = [{"id": name, "container": name, "destination": "sea"} for name in "AB"]
    data = {"inventory": inventory, "tasks": tasks, "cranes": {"land": {"out_of_service": True}}}
    in_any_order = bound_s(data)
    tasks[1]["after"] = ["A"]
    assert (in_any_order, bound_s(data)) == (2 * 140 + 40, 3 * 140 + 40)


def test_a_stopped_search_still_gets_the_closed_forms():
    data = request_of(("sea", slot(10)), ("sea", slot(4)))
    assert bound_s(data, should_stop=lambda: True) == 4 * 70 + 8 + 8 + 20


def test_rounding_alone_leaves_the_plan_optimal_and_the_bound_below_the_unrounded_time():
    schedule = solve(request_of(("sea", slot(10)), cranes={"gantry_speed_mps": 0.7}))
    unrounded_s = 140 + 60 / 0.7
    assert schedule.optimal
    assert schedule.makespan_s == math.ceil(1000 * unrounded_s) / 1000
    assert unrounded_s - 0.02 < schedule.lower_bound_s <= unrounded_s


def test_the_ways_that_balance_the_cranes_are_handed_back():
    search = search_of(request_of(("sea", slot(2)), ("sea", "land"), ("land", slot(20)), ("sea", slot(3))))
    ways, stacks = bound_search(search)
    assert ways.tolist() == [SEA, RELAY, LAND, SEA]
    assert search.encoded.data.handshake_stacks[20][stacks[1]][0] in range(24, 28)
