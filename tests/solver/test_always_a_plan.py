"""Requests that are hard to plan at all, and what happens when the checker refuses a plan."""

import pytest

from app import planning, solve
from app.check import UnsafePlan, Violation, check
from app.model.history import History
from app.model.parse import parse_request
from app.model.schedule import FALLBACK_WARNING
from tests.check.plans import box, request_of, slot, task
from tests.solver.small_block import all_legs, small_block, solved, solved_as_stored, stored_request

LIMITS = [{"max_generations": 2}, {"time_limit_s": 0.01}]


@pytest.mark.parametrize("solver", LIMITS, ids=str)
@pytest.mark.parametrize(
    ("name", "left_out"),
    [
        ("fast-gantry", []),
        ("reefer-stranded-at-handover", []),
        ("skip-held-reefer-no-plan", ["H"]),
        ("skip-drops-possible-task", ["in B157"]),
    ],
)
def test_only_what_cannot_be_done_is_left_out(name, left_out, solver):
    assert [entry.task_id for entry in solved_as_stored(name, solver=solver).unscheduled] == left_out


@pytest.mark.parametrize("solver", LIMITS, ids=str)
@pytest.mark.parametrize("name", ["skip-held-box", "rehandle-in-nobodys-way"])
def test_a_full_block_gets_a_plan_that_accounts_for_every_task(name, solver):
    schedule = solved_as_stored(name, solver=solver)
    accounted = [entry.task_id for entry in (*schedule.tasks, *schedule.unscheduled)]
    assert sorted(accounted) == sorted(task["id"] for task in stored_request(name)["tasks"])


def test_housekeeping_leaves_a_closed_stack_alone():
    assert all_legs(solved_as_stored("housekeeping-closed-stack")) == []


def test_room_is_not_made_by_lifting_a_box_that_is_half_in_a_closed_stack():
    assert [leg.container for leg in all_legs(solved_as_stored("make-room-closed-stack"))] == ["C3", "N10"]
    schedule = solved_as_stored("make-room-closed-stack", changes={"C3": {"fixed": True}}, on_bad_task="skip")
    assert ([entry.task_id for entry in schedule.unscheduled], all_legs(schedule)) == (["T10"], [])


def test_an_older_plan_with_first_tasks_is_not_made_worse():
    request = stored_request("previous-worse")
    old = solve(request, threads=1)
    new = solve(request | {"solver": request["solver"] | {"seed": 1224}}, previous=old, threads=1)
    assert new.weighted_lateness_s <= old.weighted_lateness_s


def test_a_task_that_cannot_be_done_does_not_cost_an_older_plan_its_own():
    stored = stored_request("replan-keeps-its-tasks")
    history = History.model_validate(stored["history"])
    schedule = solve(parse_request(stored["request"], history=history), history=history, threads=1)
    assert [entry.task_id for entry in schedule.unscheduled] == ["T8"]


def test_any_of_falls_back_on_a_box_that_can_be_dug_out():
    inventory = [box("NEAR", 20, group="E"), box("STUCK", 20, tier=2, needs=["reefer"])]
    inventory += [box("FAR", 16, group="E"), box("ONE", 16, tier=2), box("TWO", 16, tier=3)]
    schedule = solved(task("A", None, "land", any_of="E"), inventory=inventory, on_bad_task="skip")
    assert [leg.container for leg in all_legs(schedule)] == ["TWO", "ONE", "FAR"]


def test_any_of_does_not_take_a_box_without_a_number():
    tasks = task("in", "land", "yard", group="E"), task("out", None, "land", any_of="E")
    assert [entry.task_id for entry in solved(*tasks, inventory=[], on_bad_task="skip").unscheduled] == ["out"]


def test_a_first_task_gives_way_to_the_box_on_its_crane():
    tasks = task("held", "sea_crane", "sea"), task("first", slot(2), slot(3))
    schedule = solved(*tasks, cranes={"sea": {"first_tasks": ["first"]}}, on_bad_task="skip")
    assert [entry.task_id for entry in schedule.unscheduled] == ["first"]


def test_a_task_out_of_reach_is_left_out_although_digging_for_another_brings_it_closer():
    closed = [{"bay": bay} for bay in (10, 11, 17, 18, 19, 20)] + [{"bay": 16, "row": row} for row in (2, 3)]
    block = small_block(closed_stacks=closed)
    inventory = [box("BELOW", 16), box("TOP", 16, tier=2)]
    tasks = task("A", None, "land", container="BELOW"), task("B", None, "sea", container="TOP")
    schedule = solved(*tasks, inventory=inventory, block=block, on_bad_task="skip")
    assert ([entry.task_id for entry in schedule.unscheduled], schedule.warnings) == (["B"], [])


@pytest.mark.parametrize("down", ["sea", "land", None])
def test_of_two_gantries_that_start_too_close_only_one_backs_off(down):
    cranes = {"sea": {"start": {"bay": 9, "row": 1}}, "land": {"start": {"bay": 10.95, "row": 1}}}
    if down:
        cranes[down]["out_of_service"] = True
    schedule = solved(cranes=cranes, on_bad_task="skip")
    assert [name for name in cranes if len(schedule.cranes[name].path) > 1] == ["land" if down == "sea" else "sea"]


def refuse_plans(monkeypatch, is_refused):
    def strict_check(request, schedule, *arguments, **options):
        objections = [Violation(rule="separation", detail="Too close.")] * is_refused(schedule)
        return check(request, schedule, *arguments, **options) + objections

    monkeypatch.setattr(planning, "check", strict_check)


def test_when_the_checker_refuses_the_best_plan_an_earlier_one_is_given_with_a_warning(monkeypatch, caplog):
    tasks = [task(f"T{bay}", slot(bay), slot(16 - bay, 2)) for bay in (1, 9, 2, 12, 3, 5, 14)]
    best = solved(*tasks)
    refuse_plans(monkeypatch, lambda schedule: schedule.makespan_s == best.makespan_s)
    spare = solved(*tasks)
    assert (spare.makespan_s > best.makespan_s, spare.optimal) == (True, False)
    assert [warning.startswith(FALLBACK_WARNING) for warning in spare.warnings] == [True]
    assert "The checker refused the best plan" in caplog.text


def test_no_plan_is_given_if_the_checker_refuses_them_all(monkeypatch):
    refuse_plans(monkeypatch, lambda schedule: True)
    with pytest.raises(UnsafePlan, match="Too close"):
        solve(request_of(task("A", "sea", slot(2))))
