"""Plans small enough to work out by hand."""

import pytest

from tests.check.plans import slot, task
from tests.solver.small_block import legs_of, path_of, solved, task_order

SEA_TO_14 = task("S", "sea", slot(14), crane="sea")
LAND_TO_8 = task("L", "land", slot(8), crane="land")


def test_no_tasks_give_an_empty_optimal_plan():
    schedule = solved()
    assert (schedule.makespan_s, schedule.lower_bound_s, schedule.gap, schedule.optimal) == (0, 0, 0, True)
    assert path_of(schedule, "sea") == [(0, 0)]


def test_a_trip_takes_the_longer_of_gantry_and_trolley():
    assert solved(task("A", slot(0, 1), slot(1, 3))).makespan_s == 22
    assert solved(task("A", slot(0, 1), slot(5, 3))).makespan_s == 25


def test_a_free_lane_is_chosen_to_save_trolley_time():
    schedule = solved(task("out", slot(3, 1), "sea"), task("in", "sea", slot(1, 3), after=["out"]))
    assert legs_of(schedule, "out")[0].drop.row == legs_of(schedule, "in")[0].pick.row == 3
    assert schedule.makespan_s == 3 + 10 + 3 + 10 + 10 + 1 + 10


def test_hoisting_depends_on_the_tier():
    (leg,) = legs_of(solved(task("A", "sea", slot(4, 1, 3)), cranes={"hoist_speed_mps": 1.5}), "A")
    assert (leg.pick.end_s - leg.pick.start_s, leg.drop.end_s - leg.drop.start_s) == (10 + 12, 10 + 4)


@pytest.mark.parametrize(("bay", "trip_s"), [(1, 4), (4, 8), (12, 16)])
def test_an_accelerating_gantry_runs_from_rest_to_rest(bay, trip_s):
    assert solved(task("A", "sea", slot(bay)), cranes={"gantry_acceleration_mps2": 0.75}).makespan_s == 20 + trip_s


def test_a_handover_waits_for_the_giver_to_step_back():
    schedule = solved(task("A", "sea", "land"))
    first, second = legs_of(schedule, "A")
    assert second.pick.start_s == first.drop.end_s + 2
    assert schedule.makespan_s == 40 + 21 + 2
    assert second.delay_causes.handover_s == second.delay_s > 0
    assert path_of(schedule, "sea")[-1] == (first.drop.end_s + 2, first.drop.bay - 2)


def test_a_fractional_safety_distance_is_kept_exactly():
    schedule = solved(task("A", "sea", "land"), cranes={"safety_distance_bays": 1.25})
    assert schedule.makespan_s == 40 + 21 + 1.25
    assert path_of(schedule, "sea")[-1][1] == legs_of(schedule, "A")[0].drop.bay - 1.25


def test_the_best_right_of_way_lets_the_land_crane_go_first():
    best, fixed = (solved(SEA_TO_14, LAND_TO_8, solver={"right_of_way": rule}) for rule in ("best", "sea"))
    assert (best.cranes.sea.delay_s, best.cranes.land.delay_s, best.makespan_s) == (17, 0, 51)
    assert (fixed.cranes.sea.delay_s, fixed.cranes.land.delay_causes.other_crane_s, fixed.makespan_s) == (0, 19, 52)


def test_a_release_holds_the_pick_of_a_box_coming_in_and_the_drop_of_one_leaving():
    schedule = solved(task("in", "sea", slot(4), release_s=50), task("out", slot(18), "land", release_s=50))
    (arriving,), (leaving,) = legs_of(schedule, "in"), legs_of(schedule, "out")
    assert (arriving.pick.start_s, leaving.pick.start_s, leaving.drop.start_s) == (50, 3, 50)
    assert (arriving.delay_causes.release_s, leaving.delay_causes.release_s) == (50, 34)


def test_waiting_for_another_task_is_reported_as_such():
    schedule = solved(task("first", slot(4), "sea"), task("then", "land", slot(18), after=["first"]))
    assert legs_of(schedule, "then")[0].delay_causes.precedence_s == 28


def test_lateness_comes_before_makespan():
    tasks = [task("in", "sea", slot(5)), task("out", slot(5, 2), "sea", due_s=30)]
    schedule = solved(*tasks, mode="relay")
    assert task_order(schedule, "sea") == ["out", "in"]
    assert (schedule.total_lateness_s, schedule.makespan_s) == (0, 55)


@pytest.mark.parametrize("urgent", ["A", "B"])
def test_priority_decides_who_is_late(urgent):
    places = {"A": slot(3), "B": slot(4)}
    schedule = solved(*(task(i, at, "sea", due_s=0, priority=5 if i == urgent else 1) for i, at in places.items()))
    assert task_order(schedule, "sea")[0] == urgent
    lateness = {report.task_id: report.lateness_s for report in schedule.tasks}
    assert schedule.weighted_lateness_s == sum(lateness.values()) + 4 * lateness[urgent]


def test_a_busy_crane_neither_works_nor_makes_way():
    land = {"start": {"bay": 10, "row": 1}, "available_s": 100}
    schedule = solved(SEA_TO_14, task("L", "land", slot(20)), cranes={"land": land})
    assert legs_of(schedule, "S")[0].drop.start_s == 100 + 6
    assert legs_of(schedule, "L")[0].delay_causes.unavailable_s == 100


def test_what_a_parked_crane_blocks_is_unscheduled_and_the_rest_is_planned():
    land = {"start": {"bay": 12, "row": 1}, "out_of_service": True}
    schedule = solved(task("near", "sea", slot(10)), task("far", "sea", slot(11)), cranes={"land": land})
    assert task_order(schedule, "sea") == ["near"]
    assert [entry.task_id for entry in schedule.unscheduled] == ["far"]
    assert (path_of(schedule, "land"), schedule.cranes.land.out_of_service) == ([(0, 12)], True)


def test_reports_tell_times_waits_and_the_use_of_each_crane():
    start = "2026-03-02T06:00:00+01:00"
    schedule = solved(task("A", slot(4), "sea", release_s=5, due_at="2026-03-02T05:00:20Z"), start_time=start)
    (report,), sea = schedule.tasks, schedule.cranes.sea
    assert (report.service_start_s, report.service_end_s, report.vehicle_wait_s, report.lateness_s) == (18, 28, 13, 8)
    assert sea.sequence[0].drop.end_at.isoformat() == "2026-03-02T06:00:28+01:00"
    assert sea.time_split.model_dump() == {"handling_s": 20, "loaded_s": 4, "empty_s": 4, "delayed_s": 0}
    assert sea.moves_per_hour == 128.57
