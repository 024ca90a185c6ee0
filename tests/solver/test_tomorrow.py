"""Stacking by departure estimates, and housekeeping."""

import random

import pytest

from app import solve
from tests.check.plans import box, request_of, task
from tests.solver.small_block import all_legs, solved

HOUR, DAY = 3_600, 86_400


def stocked_block(seed, **fields):
    """Two of three tiers are filled, with boxes that leave within a week, in no order."""
    chance = random.Random(seed)
    slots = [(bay, row, tier) for bay in range(1, 21) for row in (1, 2, 3) for tier in (1, 2)]
    inventory = [box(f"C{n}", *slot, leaves_s=chance.uniform(0, 7 * DAY)) for n, slot in enumerate(slots)]
    return request_of(inventory=inventory, solver={"max_generations": 4, "time_limit_s": 600}) | fields


@pytest.mark.parametrize(("leaves_s", "row"), [(2 * DAY, 2), (5 * DAY, 3)])
def test_a_box_is_put_on_the_stack_that_leaves_just_after_it(leaves_s, row):
    closed = [{"bay": bay} for bay in range(2, 21)]
    block = {"bays": 20, "rows": 3, "tiers": 4, "closed_stacks": closed}
    inventory = [box(f"C{row}", 1, row, leaves_s=time_s) for row, time_s in enumerate([-HOUR, 3 * DAY, 7 * DAY], 1)]
    (leg,) = all_legs(solved(task("A", "sea", "yard", leaves_s=leaves_s), inventory=inventory, block=block))
    assert leg.drop.row == row


def test_a_box_is_stored_where_the_crane_of_its_exit_reaches_it():
    ends = {
        side: all_legs(solved(task("A", "sea", "yard", leaves_s=DAY, leaves_by=side), inventory=[]))[-1].drop.bay
        for side in ("sea", "land")
    }
    assert ends["sea"] < 6 <= ends["land"]


@pytest.mark.parametrize(("spread_s", "row"), [(0, 1), (60, 2)])
def test_among_uncertain_vehicles_a_box_that_stays_long_is_buried_first(spread_s, row):
    """Either way one box is buried. But a crane may be idle before the later one leaves."""
    block = {"bays": 20, "rows": 2, "tiers": 2, "closed_stacks": [{"bay": bay} for bay in range(2, 21)]}
    inventory = [box("soon", 1, 1, leaves_s=HOUR), box("later", 1, 2, leaves_s=DAY)]
    last = task("A", "sea", "yard", leaves_s=9 * DAY, due_s=0, release_spread_s=spread_s)
    cranes = request_of()["cranes"] | {"sea": {"start": {"bay": 0, "row": 1}}}
    (leg,) = all_legs(solved(last, inventory=inventory, block=block, cranes=cranes))
    assert leg.drop.row == row


def test_in_a_queue_a_box_is_set_down_near_its_vehicle_and_else_near_its_exit():
    def first_bay(trucks):
        about = {"leaves_s": DAY, "leaves_by": "sea", "due_s": 0, "release_spread_s": 1}
        return all_legs(solved(*(task(f"T{n}", "land", "yard", **about) for n in range(trucks)), inventory=[]))[
            0
        ].drop.bay

    assert first_bay(1) <= 15 < first_bay(6)


def test_expected_rehandles_count_the_boxes_that_lie_on_one_that_leaves_sooner():
    inventory = [box("soon", 3, leaves_s=HOUR), box("late", 3, 1, 2, leaves_s=9 * DAY), box("unknown", 5)]
    expected = solved(task("A", None, "yard", container="late"), inventory=inventory).expected_rehandles
    assert (expected.before, expected.after) == (1, 0)
    assert solved(inventory=[box("unknown", 5)]).expected_rehandles is None


def test_a_night_without_tasks_is_used_for_remarshalling_until_little_is_left_to_gain():
    schedule = solve(stocked_block(0, housekeeping_until_s=8 * HOUR), threads=1)
    legs, expected = all_legs(schedule), schedule.expected_rehandles
    assert (schedule.makespan_s, {leg.housekeeping for leg in legs}) == (0, {True})
    assert expected.after < 0.7 * expected.before
    assert legs[-1].drop.end_s < HOUR


def test_housekeeping_ends_in_time():
    legs = all_legs(solve(stocked_block(0, housekeeping_until_s=100), threads=1))
    assert 50 < legs[-1].drop.end_s <= 100


@pytest.mark.parametrize("right_of_way", ["best", "sea"])
@pytest.mark.parametrize("seed", range(3))
def test_housekeeping_makes_no_task_later(seed, right_of_way):
    data = stocked_block(seed, tasks=[task(f"T{n}", None, "land", container=f"C{n}") for n in range(60, 120, 10)])
    data["solver"]["right_of_way"] = right_of_way
    plain, busy = solve(data, threads=1), solve(data | {"housekeeping_until_s": HOUR}, threads=1)
    assert any(leg.housekeeping for leg in all_legs(busy))
    assert (busy.tasks, busy.makespan_s) == (plain.tasks, plain.makespan_s)


def test_a_crane_keeps_house_while_it_waits_for_a_vehicle():
    data = stocked_block(0, tasks=[task(side, side, "yard", release_s=900) for side in ("sea", "land")])
    plain, busy = solve(data, threads=1), solve(data | {"housekeeping_until_s": 900}, threads=1)
    assert sum(leg.housekeeping for leg in all_legs(busy)) > 10
    assert busy.tasks == plain.tasks


def test_a_crane_keeps_house_only_after_its_first_tasks():
    tasks, cranes = [task("T1", "sea", "yard", release_s=900)], {"sea": {"first_tasks": ["T1"]}}
    first, *later = solve(stocked_block(0, tasks=tasks, cranes=cranes, housekeeping_until_s=HOUR)).cranes.sea.sequence
    assert (first.task_id, {leg.housekeeping for leg in later}) == ("T1", {True})


def test_housekeeping_without_estimates_is_warned_of():
    assert "There is no housekeeping" in solved(inventory=[box("X", 3)], housekeeping_until_s=99).warnings[0]
