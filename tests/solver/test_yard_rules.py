"""The search keeps heights, segregation, fixed boxes, closures and breaks, and makes use of groups."""

import pytest

from app import solve
from app.check import check
from app.model.parse import parse_request
from app.simulation import UnsafeRun, execute
from tests.check.plans import box, request_of, slot, task
from tests.solver.small_block import all_legs, path_of, small_block, solved, solved_as_stored

ONLY_BAY_1 = [{"bay": bay} for bay in range(2, 21)] + [{"bay": 1, "row": 3}]


def imports(count, **facts):
    return [task(f"T{number}", "sea", "yard", container=f"C{number}", **facts) for number in range(count)]


@pytest.mark.parametrize(
    ("rules", "facts", "stored"),
    [
        ({}, {}, 6),
        ({"max_stack_height_m": 8}, {}, 6),
        ({"max_stack_height_m": 8}, {"high_cube": True}, 4),
        ({"zones": [{"bays": [1, 1], "offers": [], "max_tiers": 1}]}, {}, 2),
    ],
)
def test_no_stack_is_built_too_high(rules, facts, stored):
    block = small_block(closed_stacks=ONLY_BAY_1, **rules)
    schedule = solved(*imports(6, **facts), inventory=[], block=block, on_bad_task="skip")
    assert len(schedule.tasks) == stored


def test_an_oxidiser_is_kept_away_from_a_flammable_liquid():
    table = {"segregation": [{"classes": ["3", "5"], "bays": 1, "rows": 2}]}
    hazards = {"in CL3": {"hazards": ["3"]}, "in CL51": {"hazards": ["5.1"]}}
    one, other = (leg.drop for leg in all_legs(solved_as_stored("dg-stacked", block=table, changes=hazards)))
    assert abs(one.bay - other.bay) > 1 or abs(one.row - other.row) > 2


def beside_a_box_that_leaves(*bays):
    """The land crane stores an oxidiser in one of these bays, after the sea crane has lifted a liquid from bay 10."""
    closed = [{"bay": bay} for bay in range(1, 21) if bay not in (10, *bays)]
    closed += [{"bay": 10, "row": row} for row in (2, 3)]
    table = [{"classes": ["3", "5"], "bays": 3, "rows": 3}]
    tasks = (
        task("OUT", None, "sea", container="LIQUID"),
        task("IN", "land", "yard", container="OXIDISER", hazards=["5.1"], release_s=100, crane="land"),
    )
    request = request_of(
        *tasks,
        inventory=[box("LIQUID", 10, hazards=["3"])],
        block=small_block(closed_stacks=closed, segregation=table),
        cranes={"land": {"reach_bay": min(bays)}},
        solver={"max_generations": 4},
    )
    return parse_request(request), solve(request, threads=1)


def test_a_place_that_would_add_a_wait_for_segregation_is_the_last_resort():
    _, schedule = beside_a_box_that_leaves(11, 13)
    assert schedule.cranes.land.sequence[0].drop.bay == 11  # the cranes are in each other's way there anyway


def test_a_drop_waits_for_the_pick_of_a_box_that_it_may_not_stand_near():
    request, schedule = beside_a_box_that_leaves(13)
    drop = schedule.cranes.land.sequence[0].drop
    assert (drop.bay, drop.waits_for.index, drop.waits_for.operation) == (13, 0, "pick")

    schedule.cranes.sea.sequence[0].pick.not_before_s = 500  # the sea crane is held up
    orders = execute(request, schedule).orders
    assert orders["land"][1].start_s >= orders["sea"][0].end_s > 500
    drop.waits_for = None
    with pytest.raises(UnsafeRun, match="segregation"):
        execute(request, schedule)
    schedule.cranes.sea.sequence[0].pick.not_before_s = None
    assert [violation.rule for violation in check(request, schedule)] == ["waits_for"]


def test_a_strict_zone_holds_for_a_handover_too():
    zones = [{"bays": [19, 20], "offers": ["dg"]}, {"bays": [8, 8], "rows": [6, 6], "offers": ["dg"], "strict": True}]
    to_the_far_zone = {"in DG": {"destination": slot(20)}}
    handover, _ = all_legs(solved_as_stored("dg-handover", block={"zones": zones}, changes=to_the_far_zone))
    assert (handover.drop.bay, handover.drop.row) == (8, 6)


def test_a_box_on_top_of_a_fixed_one_is_fetched():
    schedule = solved_as_stored(
        "pinned-box-blocks-stack", block={"closed_stacks": []}, changes={"HOLD": {"fixed": True}}
    )
    assert ([leg.container for leg in all_legs(schedule)], schedule.unscheduled) == (["A"], [])


def test_nothing_is_picked_in_a_closure():
    closure = {"bays": [3, 4], "from_s": 5, "until_s": 200}
    (leg,) = all_legs(solved(task("A", slot(3), "sea"), block=small_block(closures=[closure])))
    assert (leg.pick.start_s, leg.pick.not_before_s, leg.delay_causes.pause_s) == (200, 200, 197)


def test_a_box_is_not_held_for_a_closed_bay_when_another_is_open():
    block = small_block(closures=[{"bays": [1, 6], "until_s": 500}])
    schedule = solved(*imports(1), task("later", "land", slot(20), release_s=900), inventory=[], block=block)
    assert all_legs(schedule)[0].drop.end_s < 60


def test_no_gantry_crosses_bays_in_which_a_person_works():
    closure = {"bays": [4, 5], "until_s": 200, "travel": False}
    schedule = solved(task("A", "sea", slot(8)), block=small_block(closures=[closure]))
    assert all(bay <= 3 for time_s, bay in path_of(schedule, "sea") if time_s < 205)
    assert schedule.makespan_s >= 215


def test_a_crane_stands_empty_through_its_break():
    cranes = {"sea": {"breaks": [{"from_s": 20, "until_s": 100}]}}
    (leg,) = all_legs(solved(task("A", "sea", slot(8)), cranes=cranes))
    assert (leg.pick.start_s, leg.drop.end_s) == (100, 128)


def test_any_of_takes_the_boxes_that_need_no_digging():
    inventory = [box("E1", 20, group="E"), box("FULL", 20, tier=2), box("E2", 16, group="E"), box("E3", 14, group="E")]
    schedule = solved(*(task(name, None, "land", any_of="E") for name in "AB"), inventory=inventory)
    assert sorted(leg.container for leg in all_legs(schedule)) == ["E2", "E3"]


def test_an_export_goes_on_a_lighter_box_of_its_own_group():
    facts = {"leaves_by": "sea", "leaves_s": 90_000}
    inventory = [
        box("HEAVY", 2, 1, group="V1", weight_kg=30_000, **facts),
        box("OTHER", 2, 2, group="V2", weight_kg=5_000, **facts),
        box("LIGHT", 2, 3, group="V1", weight_kg=15_000, **facts),
    ]
    (leg,) = all_legs(solved(*imports(1, group="V1", weight_kg=18_000, **facts), inventory=inventory))
    assert (leg.drop.bay, leg.drop.row, leg.drop.tier) == (2, 3, 2)
