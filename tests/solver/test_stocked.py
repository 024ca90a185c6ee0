"""Planning with an inventory."""

import random

from app import solve
from tests.check.plans import slot, task
from tests.solver.small_block import legs_of, solved, task_order


def pile(bay, row, *names):
    return [{"container": name, **slot(bay, row, tier)} for tier, name in enumerate(names, 1)]


def fetch(name, destination="sea", **fields):
    return {"id": name, "container": name, "destination": destination, **fields}


def ends(schedule):
    return {box.container: (box.bay, box.row, box.tier) for box in schedule.final_positions}


def test_boxes_in_the_way_are_rehandled_top_down_and_listed():
    schedule = solved(fetch("a"), inventory=pile(4, 1, "a", "b", "c"))
    assert [(entry.container, entry.origin.tier) for entry in schedule.rehandles] == [("c", 3), ("b", 2)]
    assert task_order(schedule, "sea") == [None, None, "a"]
    assert schedule.makespan_s == 4 + 2 * (20 + 2) + 20 + 4
    assert ends(schedule).keys() == {"a", "b", "c"}


def test_a_rehandle_does_not_bury_a_box_that_is_wanted():
    around = [(3, 1), (3, 2), (4, 2), (5, 1), (5, 2)]
    wanted = [box for number, stack in enumerate(around) for box in pile(*stack, f"w{number}")]
    tasks = [fetch("a"), *(fetch(box["container"], after=["a"]) for box in wanted)]
    schedule = solved(*tasks, inventory=pile(4, 1, "a", "b") + wanted)
    assert [entry.container for entry in schedule.rehandles] == ["b"]


def test_boxes_of_one_stack_leave_top_down_without_rehandles():
    schedule = solved(fetch("a"), fetch("b"), fetch("c"), inventory=pile(4, 1, "a", "b", "c"))
    assert task_order(schedule, "sea") == ["c", "b", "a"]


def test_the_bound_gives_a_crane_the_rehandles_that_only_it_reaches():
    schedule = solved(fetch("a"), inventory=pile(4, 1, "a", "b", "c"))
    assert schedule.lower_bound_s == 3 * 20 + 2 * 4 + 4 * 1


def test_an_idle_crane_digs_for_the_busy_one():
    tasks = task("in", "sea", slot(2), container="n"), fetch("a", after=["in"], crane="sea")
    schedule = solved(*tasks, inventory=pile(12, 1, "a", "b"))
    assert [(entry.container, entry.crane) for entry in schedule.rehandles] == [("b", "land")]


def test_a_slot_in_the_yard_is_chosen_close_by():
    schedule = solved(task("in", "sea", "yard", container="n"), inventory=[])
    assert (ends(schedule)["n"][0], schedule.makespan_s) == (1, 21)


def test_a_box_that_arrives_and_leaves_is_stored_on_its_way():
    tasks = task("in", "sea", "yard", container="n"), fetch("n", "land")
    schedule = solved(*tasks, inventory=[])
    assert (schedule.handovers, schedule.makespan_s, ends(schedule)["n"][0]) == (0, 40 + 21 + 2, 21)


def test_a_handover_lands_on_top_of_a_stocked_stack_and_spares_the_wanted_box():
    stacks = [(bay, row) for bay in (10, 11) for row in (1, 2, 3)][2:]
    full = [box for bay, row in stacks for box in pile(bay, row, *(f"{bay}-{row}-{tier}" for tier in range(3)))]
    inventory = full + pile(10, 1, "wanted") + pile(10, 2, "idle")
    schedule = solved(task("over", "sea", "land"), fetch("wanted"), inventory=inventory, mode="relay")
    drop = legs_of(schedule, "over")[0].drop
    assert (drop.bay, drop.row, drop.tier, schedule.rehandles) == (10, 2, 2, [])


def test_a_taken_destination_is_cleared_even_in_a_block_one_tier_high():
    block = {"bays": 20, "rows": 3, "tiers": 1}
    schedule = solved(task("in", "sea", slot(4), container="n"), inventory=pile(4, 1, "old"), block=block)
    assert [entry.container for entry in schedule.rehandles] == ["old"]
    assert ends(schedule)["n"] == (4, 1, 1)


def test_a_box_without_a_number_is_rehandled_without_one():
    tasks = task("in", "sea", slot(4, 1, 2)), fetch("a")
    assert [entry.container for entry in solved(*tasks, inventory=pile(4, 1, "a")).rehandles] == [None]


def test_a_long_list_in_a_stocked_block_ends_near_the_bound():
    chance = random.Random(0)
    stacks = [(bay, row) for bay in [*range(1, 24), *range(28, 51)] for row in range(1, 11)]
    inventory = [box for stack in stacks for box in pile(*stack, *(f"{stack}{tier}" for tier in range(3)))]
    tasks = [fetch(box["container"], chance.choice(["sea", "land"])) for box in chance.sample(inventory, 100)]
    tasks += [task(f"in{number}", chance.choice(["sea", "land"]), "yard") for number in range(100)]
    schedule = solve({"inventory": inventory, "tasks": tasks, "solver": {"max_generations": 4, "time_limit_s": 600}})
    assert schedule.gap < 0.08
