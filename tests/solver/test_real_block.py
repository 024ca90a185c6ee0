"""Long boxes, zones, and blocks with little room."""

import pytest

from app import NoPlan, solve
from tests.check.plans import box, slot, task
from tests.solver.small_block import all_legs, solved, stored_request

# Bays 1 to 3 are the sea crane's alone, 5 to 7 the land crane's.
SEVEN_STACKS = {"mode": "relay", "block": {"bays": 7, "rows": 1, "tiers": 2, "handshake_bays": [4, 4]}}


def full(*bays):
    return [box(f"{name}{bay}", bay, 1, tier) for bay in bays for tier, name in enumerate(["low", "top"], 1)]


def fetch(name, destination="sea", **fields):
    return task(name, None, destination, container=name, **fields)


def planned(data, generations=8):
    return solve(data | {"solver": {"max_generations": generations, "time_limit_s": 600}}, threads=1)


def test_a_long_box_is_worked_between_its_bays_with_each_hoist_speed_and_transfer_time():
    cranes = {"hoist_speed_mps": 1, "hoist_empty_speed_mps": 3, "sea_handling_s": 4}
    (leg,) = all_legs(solved(task("A", "sea", slot(4, 1, 3), size_ft=40), cranes=cranes))
    assert (leg.size_ft, leg.pick.gantry_bay, leg.drop.bay, leg.drop.gantry_bay) == (40, 0, 4, 4.5)
    assert (leg.pick.end_s, leg.drop.start_s, leg.drop.end_s) == (4 + 9 + 3, 20.5, 20.5 + 10 + 3 + 1)


def test_without_an_inventory_a_handover_covers_no_cell_that_a_task_names():
    tasks = task("long", "sea", "land", size_ft=40), task("a", "sea", slot(10, 1)), task("b", "land", slot(11, 3))
    handover = next(leg.drop for leg in all_legs(solved(*tasks)) if leg.task_id == "long")
    assert (handover.bay, handover.row) == (10, 2)


def test_a_box_goes_to_its_zone_even_across_the_block_and_others_keep_out_of_a_reserved_one():
    zones = [{"bays": [18, 18], "offers": ["reefer"]}, {"bays": [1, 3], "offers": ["imdg"], "reserved": True}]
    tasks = task("R", "sea", "yard", container="R", needs=["reefer"]), task("P", "sea", "yard", container="P")
    schedule = solved(*tasks, inventory=[], block={"bays": 20, "rows": 3, "tiers": 3, "zones": zones})
    assert {end.container: end.bay for end in schedule.final_positions} == {"R": 18, "P": 4}


def test_short_boxes_leave_the_places_of_long_ones_alone():
    block = {"bays": 20, "rows": 3, "tiers": 1, "long_box_bays": list(range(1, 20, 2))}
    schedule = solved(*(task(f"T{n}", "sea", "yard") for n in range(4)), inventory=[], block=block)
    assert len({((leg.drop.bay + 1) // 2, leg.drop.row) for leg in all_legs(schedule)}) == 2


def test_an_empty_block_of_four_slots_takes_three_boxes():
    assert len(planned(stored_request("false-full")).tasks) == 3


def test_the_default_block_in_relay_mode_takes_boxes_when_the_sea_side_is_full():
    inventory = [box(f"{b}-{r}-{t}", b, r, t) for b in range(1, 28) for r in range(1, 11) for t in range(1, 7)]
    tasks = [task(f"T{n}", "sea", "yard") for n in range(5)]
    schedule = planned({"mode": "relay", "inventory": inventory, "tasks": tasks})
    assert len(schedule.tasks) == 5
    assert {leg.drop.bay > 27 for leg in schedule.cranes.land.sequence} == {True}


@pytest.mark.parametrize(
    ("bays", "wanted"),
    [((1, 2, 3, 4), task("A", "sea", "yard")), ((1, 2, 3, 4), fetch("low1")), ((4,), task("A", "sea", "land"))],
)
def test_room_is_made_on_the_far_side(bays, wanted):
    schedule = planned(SEVEN_STACKS | {"tasks": [wanted], "inventory": full(*bays)})
    assert len(schedule.tasks) == 1
    assert any(entry.crane == "land" and entry.destination.bay > 4 for entry in schedule.rehandles)


def test_two_short_stacks_are_cleared_for_a_long_box():
    inventory = [box(f"B{bay}", bay) for bay in range(1, 8)]
    schedule = planned(SEVEN_STACKS | {"tasks": [task("A", "sea", "yard", size_ft=40)], "inventory": inventory})
    assert len(schedule.rehandles) == 2


def test_many_boxes_pass_through_the_last_free_slot():
    arrivals = [task(f"in{n}", "sea", "yard", container=f"C{n}") for n in range(200)]
    tasks = arrivals + [fetch(f"C{n}") for n in range(200)]
    inventory = [*full(1, 2, 3, 5, 6, 7), box("H", 4)]
    assert len(planned(SEVEN_STACKS | {"tasks": tasks, "inventory": inventory}, generations=0).tasks) == 400


def test_without_a_proof_the_search_says_for_which_task_it_found_no_room():
    data = SEVEN_STACKS | {
        "tasks": [fetch("low1"), fetch("top7", "land", after=["low1"])],
        "inventory": full(*range(1, 8)),
    }
    with pytest.raises(NoPlan, match=r'task "low1": no room .* to rehandle container "top1"'):
        planned(data)
    assert [entry.task_id for entry in planned(data | {"on_bad_task": "skip"}).unscheduled] == ["low1", "top7"]


def test_digging_in_a_tight_bay_is_no_worse_than_min_max():
    schedule = planned(stored_request("digging"))
    assert len(schedule.rehandles) <= 8
    assert schedule.makespan_s <= 2436


def test_with_fixed_orders_every_conflict_is_decided_best():
    assert planned(stored_request("fixed-order")).makespan_s <= 18_372
