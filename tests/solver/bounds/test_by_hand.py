"""Bounds that can be worked out on paper. By default a bay takes 2 s, a row 1 s and a pick or drop 70 s."""

import math

import pytest

from app import solve
from app.model.parse import parse_request
from app.problem.build import build_problem
from app.solver.arrays import LAND, RELAY, SEA
from app.solver.bounds import bound_search
from app.solver.bounds.journeys import FirstLeg, journeys_of
from app.solver.bounds.operations import operations_of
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


def test_a_held_box_is_put_down_first():
    data = request_of(("sea_crane", slot(30)), ("sea", slot(1)), cranes={"sea": {"start": {"bay": 10.5, "row": 5}}})
    data["tasks"][0]["crane"] = "sea"
    assert bound_s(data) == 39 + 70 + 60 + 70 + 2 + 70


def test_a_long_box_is_worked_half_a_bay_farther_and_a_transfer_point_has_its_own_handling():
    data = request_of(("sea", slot(10), {"size_ft": 40}), cranes={"sea_handling_s": 20})
    assert bound_s(data) == 20 + 21 + 70


ALONE = {"land": {"out_of_service": True}}


def stocked(stacks, *tasks, **fields):
    """`stacks` has the boxes of each bay and row, bottom up. A task is the name of a box to fetch, or a whole task."""
    inventory = [
        {"container": name, **slot(bay, row, tier)}
        for (bay, row), names in stacks.items()
        for tier, name in enumerate(names, 1)
    ]
    return {
        "inventory": inventory,
        "tasks": [fetch(task) if isinstance(task, str) else task for task in tasks],
        **fields,
    }


def fetch(name, **fields):
    return {"id": name, "container": name, "destination": "sea", **fields}


def in_turn(names):
    return [fetch(name, after=list(names[max(0, index - 1) : index])) for index, name in enumerate(names)]


def one_bay(rows, tiers):
    closed = [{"bay": bay} for bay in (2, 3, 4)]
    block = {"bays": 4, "rows": rows, "tiers": tiers, "handshake_bays": [2, 2], "closed_stacks": closed}
    return {"mode": "relay", "block": block}


def test_a_held_box_whose_task_is_left_out_is_not_bound_to_its_crane():
    held = {"id": "H", "origin": "sea_crane", "destination": "yard", "container": "H", "crane": "land"}
    request = parse_request(stocked({}, held, on_bad_task="skip"))
    search = Search(encode(build_problem(request, without_room={"H": "no room"})))
    bound_search(search)
    assert search.bound / 1000 == 2 + 70


def test_only_the_boxes_above_a_wanted_one_add_a_rehandle():
    assert bound_s(stocked({(5, 5): "ABCD"}, "B", cranes=ALONE)) == 3 * 140 + 2 * 10 + 4 * 1


def test_a_box_wanted_after_the_one_beneath_it_is_lifted_twice():
    in_any_order = bound_s(stocked({(1, 1): "AB"}, "A", "B", **one_bay(2, 2)))
    assert (in_any_order, bound_s(stocked({(1, 1): "AB"}, *in_turn("AB"), **one_bay(2, 2)))) == (288, 430)


def test_the_other_crane_may_hold_a_box_until_the_one_beneath_it_is_gone():
    def first_leg_of_the_upper_box(destination):
        encoded = search_of(stocked({(25, 5): "AB"}, "A", fetch("B", destination=destination, after=["A"]))).encoded
        return journeys_of(encoded.data, operations_of(encoded)).first_legs[1]

    assert first_leg_of_the_upper_box("land") == FirstLeg.ANYWHERE
    assert first_leg_of_the_upper_box("sea") == FirstLeg.ON_THE_WAY


def test_the_other_crane_brings_a_box_closer_at_no_cost_only_if_it_is_in_the_way_or_handovers_are_anywhere():
    apart, stacked = {(16, row): name for row, name in enumerate("ABCDEF", 1)}, {(16, 5): "ABCDEF"}
    cranes = {"handling_s": 20, "gantry_speed_mps": 0.5, "land": {"reach_bay": 2, "start": {"bay": 16, "row": 5}}}

    def bound_of(stacks, handovers):
        return bound_s(stocked(stacks, *"ABCDEF", cranes=cranes, block={"handovers": handovers}))

    assert bound_of(apart, "handshake") > max(bound_of(stacked, "handshake"), bound_of(apart, "anywhere")) + 20


def test_a_box_that_is_in_the_way_on_every_stack_is_rehandled_again():
    data = stocked({(1, 1): "AD", (1, 2): "BC"}, *in_turn("ABCD"), **one_bay(2, 4))
    assert 7 * 140 < bound_s(data) <= solve(data | {"solver": {"max_generations": 2}}).makespan_s


@pytest.mark.parametrize("options", [{}, {"should_stop": lambda: True}], ids=["programme", "closed form"])
def test_a_stored_box_is_lifted_from_its_true_tier_and_every_trip_starts_from_rest(options):
    cranes = ALONE | {"hoist_speed_mps": 1, "gantry_acceleration_mps2": 0.5}
    at_least = 2 * (70 + 36) + 2 * 20 + 6
    assert at_least - 0.05 < bound_s(stocked({(10, 5): "A"}, "A", cranes=cranes), **options) <= at_least + 6


def test_a_box_is_stored_no_higher_than_the_stacks_allow():
    data = stocked({}, {"id": "T", "origin": "sea", "destination": "yard"}, cranes=ALONE | {"hoist_speed_mps": 1})
    assert 2 * 70 + 36 + 2 + 15 < bound_s(data) <= 2 * (70 + 36) + 2


def test_a_box_is_carried_as_far_as_its_zone():
    task = {"id": "T", "origin": "sea", "destination": "yard", "needs": ["reefer"]}
    assert bound_s(stocked({}, task, block={"zones": [{"bays": [9, 12], "offers": ["reefer"]}]})) == 140 + 18


def lateness_bound_s(data, **options):
    search = search_of(data, **options)
    bound_search(search)
    return search.lateness_bound / 1000


def test_a_task_alone_is_late_by_its_release_and_travel_times_its_priority():
    task = {"release_s": 100, "due_s": -20, "priority": 2}
    assert lateness_bound_s(request_of((slot(2), slot(7), task))) == pytest.approx(2 * (100 + 140 + 10 + 20))


def test_digging_and_earlier_tasks_make_a_task_late():
    data = stocked({(5, 5): "ABC", (1, 5): "D"}, "A", fetch("D", after=["A"], due_s=0), cranes=ALONE)
    assert lateness_bound_s(data) == pytest.approx(10 + 2 * (140 + 2) + 150 + 140, abs=4)


def test_a_crane_does_its_first_tasks_before_an_urgent_one():
    data = request_of(("sea", slot(10)), ("sea", slot(1), {"due_s": 70}), cranes={"sea": {"first_tasks": ["T1"]}})
    assert 160 <= lateness_bound_s(data) <= 180


def test_vehicles_that_come_together_wait_for_each_other_s_round_trips():
    data = request_of(*[("sea", slot(10, row), {"due_s": 70}) for row in (4, 5, 6)])
    assert lateness_bound_s(data) == pytest.approx(180 + 360)


def test_prices_on_time_weigh_a_long_urgent_task_against_a_short_one():
    data = request_of(("sea", slot(30), {"due_s": 70, "priority": 5}), ("sea", slot(1), {"due_s": 70}), cranes=ALONE)
    assert lateness_bound_s(data, should_stop=lambda: True) == pytest.approx(140 + 2 * 2)
    assert 200 < lateness_bound_s(data) <= 140 + 2 * 60


def test_a_plan_that_is_only_as_late_as_it_must_be_is_optimal():
    schedule = solve(request_of(("sea", slot(10), {"due_s": -30}), cranes={"gantry_acceleration_mps2": 0.7}))
    assert schedule.optimal
    assert 99.9 < schedule.lateness_lower_bound_s <= schedule.weighted_lateness_s == 100


def test_a_rehandle_goes_as_far_across_as_the_nearest_stack_with_room():
    def bound_with_room_in(row):
        stacks = {(1, other): [f"{other}{tier}" for tier in "ab"] for other in range(2, 5) if other != row}
        cranes = {"trolley_speed_mps": 0.3, "sea": {"start": {"bay": 0, "row": 1}}}
        return bound_s(stocked({(1, 1): "AB", **stacks}, "A", cranes=cranes, **one_bay(4, 2)))

    assert (bound_with_room_in(2), bound_with_room_in(3)) == (4 * 70 + 3 * 2 + 10, 4 * 70 + 3 * 2 + 20)


@pytest.mark.parametrize(("groups", "farthest"), [("GG", 5), ("G-", 20)])
def test_any_of_may_take_the_nearest_box_of_its_group(groups, farthest):
    data = stocked({(20, 5): "A", (5, 5): "B"}, {"id": "T", "any_of": "G", "destination": "sea"}, cranes=ALONE)
    for box, group in zip(data["inventory"], groups, strict=True):
        box["group"] = group
    assert bound_s(data) == 140 + 4 * farthest


def with_a_rack(*routes):
    return request_of(*routes, block={"lanes": {"sea": [{"name": "S", "row": 5, "rack": True}]}})


def test_a_drop_on_a_rack_need_not_wait_for_its_vehicle():
    data = with_a_rack((slot(10), "sea", {"release_s": 1000, "due_s": 990}))
    assert (bound_s(data), lateness_bound_s(data)) == (180, pytest.approx(10))


def test_a_box_that_is_set_on_a_rack_is_served_before_the_crane_comes():
    assert lateness_bound_s(with_a_rack(("sea", slot(10), {"release_s": 20, "due_s": 20}))) == pytest.approx(
        0, abs=1e-6
    )


@pytest.mark.parametrize(("times", "expected"), [({"latest_s": 60}, 90), ({"due_s": 50, "latest_s": 60}, 110)])
def test_beyond_latest_a_second_counts_nine_times_more(times, expected):
    assert lateness_bound_s(request_of(("sea", slot(10), times))) == pytest.approx(expected)


def test_a_handover_may_be_near_a_clashing_box_that_is_gone_by_then():
    block = {"handshake_bays": [20, 30], "segregation": [{"classes": ["3", "5"], "bays": 4, "rows": 10}]}
    routes = ("sea", slot(45), {"hazards": ["3"]}), (slot(19), "sea", {"hazards": ["5.1"]}), ("sea", slot(2))
    assert bound_s(request_of(*routes, block=block)) == bound_s(request_of(*routes, block=block | {"segregation": []}))
