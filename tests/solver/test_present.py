"""Planning from the present: cranes at work, orders already given, bad tasks and an older plan."""

import pytest

from app import solve
from app.model.parse import parse_request
from app.model.replan import replan
from tests.check.plans import box, request_of, slot, task
from tests.model.builders import refusal
from tests.random_requests import real_block_request
from tests.solver.small_block import all_legs, legs_of, solved, stored_request, task_order


def refused(*tasks, **fields):
    return refusal(parse_request, request_of(*tasks, **fields))


def orders(schedule):
    return [
        [(leg.task_id, leg.container, [(op.bay, op.row, op.tier, op.start_s) for op in leg.operations]) for leg in legs]
        for legs in (schedule.cranes.sea.sequence, schedule.cranes.land.sequence)
    ]


def test_a_held_box_is_put_down_from_between_two_bays_once_the_crane_is_free():
    cranes = {"sea": {"start": {"bay": 3.25, "row": 1}, "available_s": 7}}
    (leg,) = all_legs(solved(task("A", "sea_crane", slot(8)), cranes=cranes))
    assert (leg.pick, leg.drop.start_s) == (None, 7 + 4.75)


def test_a_held_box_is_handed_over_behind_the_crane():
    first, second = legs_of(
        solved(task("A", "sea_crane", "land"), cranes={"sea": {"start": {"bay": 14, "row": 1}}}), "A"
    )
    assert (first.pick, first.drop.bay, second.drop.bay) == (None, 11, 21)


def test_a_crane_that_is_down_keeps_its_box():
    schedule = solved(
        task("A", "land_crane", slot(18)), task("B", "sea", slot(2)), cranes={"land": {"out_of_service": True}}
    )
    assert [(entry.task_id, entry.reason) for entry in schedule.unscheduled] == [
        ("A", "Its box is on the land crane, which is out of service.")
    ]
    assert (task_order(schedule, "sea"), task_order(schedule, "land")) == (["B"], [])


def test_a_working_crane_puts_a_box_whose_task_is_left_out_on_a_stack():
    tasks = task("A", "sea_crane", "land", container="X"), task("B", "sea", slot(2))
    down = {"land": {"out_of_service": True}}
    schedule = solved(*tasks, inventory=[], cranes=down)
    assert [(leg.task_id, leg.container, bool(leg.pick)) for leg in all_legs(schedule)] == [
        (None, "X", False),
        ("B", None, True),
    ]
    assert [entry.task_id for entry in schedule.unscheduled] == ["A"]
    assert "must put it down" in refused(*tasks, cranes=down)["/tasks/0/destination"].detail


def test_first_tasks_come_first_even_if_that_is_slower():
    tasks = task("in", "sea", slot(5)), task("out", slot(5, 2), "sea")
    assert task_order(solved(*tasks), "sea") == ["in", "out"]
    assert task_order(solved(*tasks, cranes={"sea": {"first_tasks": ["out"]}}), "sea") == ["out", "in"]


def test_each_crane_may_hand_over_before_it_takes_the_other_s_box():
    cranes = {"sea": {"first_tasks": ["A", "B"]}, "land": {"first_tasks": ["B", "A"]}}
    assert solved(task("A", "sea", "land"), task("B", "land", "sea"), cranes=cranes).handovers == 2


@pytest.mark.parametrize(
    ("tasks", "fields", "pointer", "words"),
    [
        ([], {"cranes": {"sea": {"start": {"bay": 19.5, "row": 1}}}}, "/cranes/sea/start/bay", "at bay 19.5"),
        ([task("A", "sea_crane", slot(2)), task("B", "sea_crane", slot(3))], {}, "/tasks/1/origin", "Two boxes on one"),
        (
            [task("A", "sea_crane", "sea", container="X")],
            {"inventory": [box("X", 4)]},
            "/tasks/0/container",
            "and also in",
        ),
        ([], {"cranes": {"sea": {"first_tasks": ["A"]}}}, "/cranes/sea/first_tasks/0", 'No task has the id "A"'),
        (
            [task("A", "sea", slot(2))],
            {"cranes": {"land": {"first_tasks": ["A"]}}},
            "/cranes/land/first_tasks/0",
            "no leg",
        ),
        (
            [task("A", "sea", "land"), task("B", "land", "sea")],
            {"cranes": {"sea": {"first_tasks": ["B", "A"]}, "land": {"first_tasks": ["A", "B"]}}},
            "/cranes/sea/first_tasks",
            "deadlock",
        ),
        (
            [task("A", "sea", slot(2)), task("B", "sea", slot(3), after=["A"])],
            {"cranes": {"sea": {"first_tasks": ["B"]}}},
            "/cranes/sea/first_tasks",
            "deadlock",
        ),
        (
            [task("A", "sea", slot(99)), task("B", "sea", slot(3), after=["A"])],
            {"cranes": {"sea": {"first_tasks": ["B"]}}},
            "/tasks/0/destination/bay",
            "outside the block",
        ),
    ],
)
def test_a_state_that_cannot_be_is_refused_with_its_cause(tasks, fields, pointer, words):
    faults = refused(*tasks, **fields)
    assert list(faults) == [pointer]
    assert words in faults[pointer].detail


def test_an_overdue_task_is_planned():
    assert solve(stored_request("overdue")).total_lateness_s == 100


def test_a_priority_without_a_due_time_is_warned_of():
    (warning,) = solve(stored_request("priority-alone")).warnings
    assert 'Give due_s to "B"' in warning


def test_an_unknown_box_is_skipped_only_on_request():
    data = stored_request("unknown-box")
    schedule = solve(data | {"on_bad_task": "skip"})
    assert ([report.task_id for report in schedule.tasks], schedule.unscheduled[0].task_id) == (["A"], "B")
    assert "Unknown container" in schedule.unscheduled[0].reason
    assert list(refusal(parse_request, data)) == ["/tasks/1/container"]


def test_the_box_of_a_skipped_task_stays_in_the_way():
    schedule = solved(task("top", slot(4, 1, 2), slot(99)), task("low", slot(4), "sea"), on_bad_task="skip")
    assert [entry.task_id for entry in schedule.unscheduled] == ["top", "low"]


def test_skipping_does_not_excuse_a_box_outside_the_block():
    assert list(refused(inventory=[box("X", 4, 9)], on_bad_task="skip")) == ["/inventory/0/row"]


@pytest.mark.parametrize("seed", range(40))
def test_with_no_news_a_previous_plan_changes_only_for_a_gain(seed):
    data = real_block_request(seed)
    data.pop("housekeeping_until_s", None)
    old = solve(data | {"solver": {"max_generations": 8, "time_limit_s": 600}}, threads=1)
    new = solve(data | {"solver": {"max_generations": 1, "time_limit_s": 600, "seed": 1}}, previous=old, threads=1)
    if orders(new) != orders(old):
        assert new.weighted_lateness_s <= old.weighted_lateness_s
        counts_stacks = (
            new.expected_rehandles or any(leg.size_ft > 20 for leg in all_legs(old)) or "long_box_bays" in data["block"]
        )
        assert counts_stacks or (new.weighted_lateness_s, new.makespan_s) < (old.weighted_lateness_s, old.makespan_s)


def test_a_previous_plan_is_matched_by_container_where_a_task_has_a_new_id():
    def request(prefix, generations):
        tasks = [task(f"{prefix}{bay}", None, "sea", container=f"C{bay}") for bay in (2, 3, 4)]
        inventory = [box(f"C{bay}", bay) for bay in (2, 3, 4)]
        firsts = {"sea": {"first_tasks": ["old2", "old4", "old3"]}} if prefix == "old" else {}
        return request_of(*tasks, inventory=inventory, cranes=firsts, solver={"max_generations": generations})

    new = solve(request("new", 4), previous=solve(request("old", 0)))
    assert task_order(new, "sea") == ["new2", "new4", "new3"]


def replanned(name):
    case = stored_request(name)
    request = parse_request(case["request"])
    old = solve(request, threads=1)
    request, history = replan(request, old, None, case["replan"])
    return old, solve(request, history=history, threads=1)


def test_a_replan_without_news_is_no_later_than_the_old_plan():
    old, new = replanned("replan-worse")
    assert new.weighted_lateness_s <= old.weighted_lateness_s


def test_a_replan_says_that_a_crane_reported_down_is_taken_to_finish_its_leg():
    warning = replanned("replan-crane-down")[1].warnings[0]
    assert 'finish its leg of task "A"' in warning
    assert '"land_crane"' in warning


def test_removing_tasks_from_a_chain_keeps_the_order_of_the_rest():
    tasks = [task(name, "sea", slot(n + 1), after=list("ABCD"[n - 1 : n])) for n, name in enumerate("ABCD")]
    request = parse_request(request_of(*tasks))
    changes = {"now_s": 0, "remove": ["B", "C"], "add": [task("E", "sea", slot(9), after=["C"])]}
    new, _ = replan(request, solve(request), None, changes)
    assert {task.id: task.after for task in new.tasks} == {"A": [], "D": ["A"], "E": ["A"]}


def test_the_task_of_a_held_box_cannot_be_removed():
    request = parse_request(request_of(task("A", "sea_crane", "sea", container="X", release_s=900), inventory=[]))
    assert (
        "cannot be removed"
        in refusal(replan, request, solve(request), None, {"now_s": 0, "remove": ["A"]})["/remove/0"].detail
    )


def test_a_replan_s_progress_counts_the_lateness_of_the_past():
    request = parse_request(
        request_of(task("A", "sea", slot(2), due_s=0), task("B", "sea", slot(3), release_s=99, due_s=0))
    )
    request, history = replan(request, solve(request), None, {"now_s": 50})
    seen = []
    schedule = solve(request, history=history, on_progress=lambda progress, _: seen.append(progress))
    assert seen[0].weighted_lateness_s == schedule.weighted_lateness_s == 10 + 109


def test_a_first_task_that_was_left_out_no_longer_binds_in_a_replan():
    cranes = {"sea": {"first_tasks": ["FAR", "NEAR"]}, "land": {"out_of_service": True}}
    request = parse_request(request_of(task("FAR", "sea", "land"), task("NEAR", "sea", slot(3)), cranes=cranes))
    old = solve(request, threads=1)
    request, history = replan(request, old, None, {"now_s": 5, "cranes": {"land": {"out_of_service": False}}})
    assert task_order(solve(request, history=history, threads=1), "sea") == ["NEAR", "FAR"]


@pytest.mark.parametrize(("destination", "marks"), [(slot(3), [50]), (slot(19), [None, None, 50])])
def test_the_release_of_a_held_box_holds_back_its_last_drop(destination, marks):
    legs = legs_of(solved(task("A", "sea_crane", destination, release_s=50)), "A")
    assert [operation.not_before_s for leg in legs for operation in leg.operations] == marks
