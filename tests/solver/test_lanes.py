"""Lanes, racks and vehicles, and what a schedule says of their waits."""

from itertools import pairwise

import pytest

from tests.check.plans import box, slot, task
from tests.solver.small_block import all_legs, legs_of, reports, small_block, solved, solved_as_stored, task_order


def lanes(end, *rows, **fields):
    return {end: [{"name": f"{end}{row}", "row": row, **fields} for row in rows]}


def causes(report):
    return {cause: time_s for cause, time_s in report.wait_causes if time_s}


def test_a_lane_needs_its_change_time_between_two_vehicles():
    tasks = [task(name, "land", slot(20, row), release_s=0) for name, row in (("A", 1), ("B", 2))]
    schedule = solved(*tasks, block=small_block(lanes=lanes("land", 1) | {"change_s": 100}))
    first, second = sorted(schedule.tasks, key=lambda report: report.service_start_s)
    assert (first.lane, second.lane, second.service_start_s - first.service_end_s) == ("land1", "land1", 100)
    assert causes(second) == {"no_lane_s": 110}


def test_a_second_lane_saves_the_change_time():
    tasks = [task(name, "land", slot(20, row)) for name, row in (("A", 1), ("B", 2))]
    schedule = solved(*tasks, block=small_block(lanes=lanes("land", 1, 2) | {"change_s": 100}))
    assert ({report.lane for report in schedule.tasks}, schedule.makespan_s) == ({"land1", "land2"}, 43)


def test_a_lane_that_is_taken_is_not_used_until_it_is_free():
    (leg,) = all_legs(solved(task("A", "land", slot(20)), block=small_block(lanes=lanes("land", 1, taken_until_s=90))))
    assert (leg.pick.start_s, leg.pick.not_before_s) == (90, 90)


def test_vehicles_that_fill_the_lanes_are_served_before_one_that_cannot_get_in():
    in_lanes = {"out A": {"vehicle": "in_lane", "lane": "land1"}, "out B": {"vehicle": "in_lane", "lane": "land2"}}
    schedule = solved_as_stored("lanes-full-gridlock", block={"lanes": lanes("land", 1, 2)}, changes=in_lanes)
    (outside,) = (report for report in schedule.tasks if report.task_id == "out Q")
    (ahead,) = (report for report in schedule.tasks if report.lane == outside.lane and report is not outside)
    assert outside.service_start_s >= ahead.service_end_s + 30


def test_no_vehicle_is_served_in_a_lane_in_which_another_stands():
    standing = {"out A": {"vehicle": "in_lane", "lane": "land3"}}
    served = reports(solved_as_stored("lane-taken", block={"lanes": lanes("land", 3, 4)}, changes=standing))
    assert served["out B"].lane == "land4" or served["out B"].service_start_s >= served["out A"].service_end_s + 30
    assert served["out C"].lane == "land4" or served["out C"].service_start_s >= served["out A"].service_end_s + 30


def test_a_rack_holds_one_box_and_lets_the_crane_work_ahead():
    vehicles = {f"out L{number}": {"release_s": 900 + 120 * number} for number in range(1, 8)}
    schedule = solved_as_stored("rack", block={"lanes": lanes("sea", 2, rack=True)}, changes=vehicles)
    served = reports(schedule)
    drops = [leg for leg in all_legs(schedule) if leg.drop.lane]
    assert (len(drops), schedule.weighted_lateness_s) == (7, 0)
    assert drops[0].drop.end_s <= served["out L1"].service_start_s == served["out L1"].service_end_s == 1020
    assert all(then.drop.start_s >= served[first.task_id].service_end_s for first, then in pairwise(drops))


def test_a_vehicle_sets_its_box_on_a_rack_without_the_crane():
    cranes, block = {"sea": {"available_s": 500}}, small_block(lanes=lanes("sea", 1, rack=True))
    (report,) = solved(task("A", "sea", slot(2), release_s=40), block=block, cranes=cranes).tasks
    assert (report.service_start_s, report.service_end_s, report.vehicle_wait_s) == (40, 40, 0)


def test_a_truck_that_has_waited_an_hour_is_served_first_with_latest_s():
    def first_served(**changes):
        schedule = solved_as_stored("starving-truck", changes={"out OLD": changes})
        return min(schedule.tasks, key=lambda report: report.service_end_s).task_id

    assert first_served(latest_s=-1800) == "out OLD" != first_served()


def test_no_crane_stands_for_a_late_vehicle_while_another_is_here():
    late = task("late", "land", slot(20), vehicle="expected", release_s=-60, due_s=-60, priority=3)
    here = task("here", "land", slot(7), vehicle="waiting", release_s=0, due_s=0)
    assert task_order(solved(late, here), "land") == ["here", "late"]


def test_a_vague_estimate_gives_way_to_a_vehicle_that_is_sure():
    def order(spread_s):
        vague = task("vague", "land", slot(20), release_s=5, due_s=5, priority=1.5, release_spread_s=spread_s)
        return task_order(solved(vague, task("sure", "land", slot(20, 2), release_s=5, due_s=5)), "land")

    assert (order(0), order(300)) == (["vague", "sure"], ["sure", "vague"])


@pytest.mark.parametrize(("name", "release_s"), [("box-hangs", 14_400), ("early-pick", 1_800)])
def test_a_box_is_not_lifted_long_before_its_vehicle_comes(name, release_s):
    (leg,) = all_legs(solved_as_stored(name))
    assert leg.drop.start_s == release_s
    assert release_s - 180 < leg.pick.not_before_s == leg.pick.start_s < release_s - 60


def test_a_reefer_stays_plugged_in_until_shortly_before_its_truck_comes():
    legs = all_legs(solved_as_stored("reefer-parked"))
    assert (legs[0].pick.start_s > 14_400 - 600, legs[-1].drop.start_s) == (True, 14_400)


def test_a_box_at_a_handover_is_not_shifted_one_bay_for_nothing():
    assert all_legs(solved_as_stored("handover-resent-yard"))[-1].drop.bay > 12


def test_a_crane_with_time_to_spare_brings_the_other_cranes_boxes_closer():
    inventory = [box(f"C{number}", 7, 1 + number % 3, 1 + number // 3) for number in range(6)]
    tasks = [task(f"T{number}", None, "land", container=f"C{number}") for number in range(6)]

    def plan(handovers):
        block = small_block(handovers=handovers, bay_length_m=30)
        return solved(*tasks, inventory=inventory, block=block, cranes={"sea": {"start": {"bay": 7, "row": 1}}})

    anywhere = plan("anywhere")
    assert max(leg.drop.bay for leg in anywhere.cranes.sea.sequence) > 11
    assert anywhere.makespan_s < plan("handshake").makespan_s


def test_a_rehandle_names_the_task_that_it_frees_and_the_wait_is_for_digging():
    inventory = [box("WANTED", 20), box("TOP", 20, tier=2)]
    schedule = solved(task("A", None, "land", container="WANTED", release_s=0), inventory=inventory)
    (report,) = schedule.tasks
    assert [(leg.container, leg.frees_task_id) for leg in all_legs(schedule)] == [("TOP", "A"), ("WANTED", None)]
    assert causes(report) == {"digging_s": 22, "own_move_s": report.vehicle_wait_s - 22}


def test_a_wait_is_split_into_after_other_work_and_a_handover():
    first = task("first", "land", slot(20), release_s=100)
    follower = task("follower", "land", slot(20, 2), release_s=0, after=["first"])
    assert causes(reports(solved(first, follower))["follower"]) == {
        "after_s": 110,
        "other_work_s": 11,
        "own_move_s": 1,
    }
    schedule = solved(task("far", slot(1), "land", release_s=0))
    assert len(legs_of(schedule, "far")) == 2
    assert causes(schedule.tasks[0]).keys() == {"handover_s", "own_move_s"}
