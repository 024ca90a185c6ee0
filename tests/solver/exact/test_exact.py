"""What `exact` promises beyond the optimum of tiny requests."""

import random

import pytest

from app import solve
from app.model.faults import InvalidRequest
from app.model.parse import parse_request
from app.solver.exact import run
from app.validation.algorithms import MOST_TASKS_FOR_EXACT

COLD = {"exact": {"warm_start": False}}


def vessel_call(count, seed=0):
    rng = random.Random(seed)
    stacks = rng.sample([(bay, row) for bay in range(1, 51) for row in range(1, 11) if not 24 <= bay <= 27], count)
    tasks = []
    for number, (bay, row) in enumerate(stacks):
        ends = [rng.choice(["sea", "sea", "land"]), {"bay": bay, "row": row, "tier": 1}]
        rng.shuffle(ends)
        tasks.append({"id": f"T{number}", "origin": ends[0], "destination": ends[1]})
    return tasks


def exactly(tasks, solver=None, **fields):
    return {"tasks": tasks, "solver": {"algorithm": "exact", "time_limit_s": 120, **(solver or {})}, **fields}


def test_the_bound_holds_for_plans_that_are_later_but_shorter():
    tasks = [
        {"id": "far", "origin": "sea", "destination": {"bay": 12, "row": 5, "tier": 1}, "due_s": 60},
        {"id": "near", "origin": "sea", "destination": {"bay": 1, "row": 5, "tier": 1}},
    ]
    schedule = solve(exactly(tasks))
    assert (schedule.optimal, schedule.total_lateness_s) == (True, 10)
    assert schedule.makespan_s == 4 * 70 + 2 * 24 + 2
    assert schedule.lower_bound_s == 4 * 70 + 2 * 2 + 24


@pytest.mark.parametrize("tiers", [1, 2])
def test_one_handshake_stack_holds_no_more_than_its_tiers(tiers):
    slots = [{"bay": bay, "row": 1, "tier": 1} for bay in (7, 8, 9, 10)]
    tasks = [{"id": str(slot["bay"]), "origin": "sea", "destination": slot, "due_s": 0} for slot in slots]
    block = {"bays": 10, "rows": 1, "tiers": tiers, "handshake_bays": [5, 5]}
    schedule = solve(exactly(tasks, COLD, mode="relay", block=block, cranes={"land": {"available_s": 2000}}))
    assert schedule.optimal
    assert sum(leg.drop.end_s < 2000 for leg in schedule.cranes.sea.sequence) == tiers


def test_fifty_tasks_with_fixed_cranes_and_order_are_proven():
    rng, tasks, last = random.Random(1), [], {}
    for number in range(50):
        crane = rng.choice(["sea", "land"])
        ends = [crane, {"bay": 14 + number % 25, "row": rng.randint(1, 5) + 5 * (number // 25), "tier": 1}]
        rng.shuffle(ends)
        after = [last[crane]] if crane in last else []
        last[crane] = f"T{number}"
        tasks.append({"id": last[crane], "origin": ends[0], "destination": ends[1], "crane": crane, "after": after})
    schedule = solve(exactly(tasks, COLD), threads=1)
    assert schedule.optimal
    assert schedule.total_delay_s > 0
    assert schedule.lower_bound_s == schedule.makespan_s
    assert schedule.makespan_s <= solve({"tasks": tasks, "solver": {"max_generations": 5}}).makespan_s


def test_an_unfinished_search_claims_no_optimum():
    schedule = solve(exactly(vessel_call(20), {"max_generations": 2, **COLD}))
    assert not schedule.optimal
    assert schedule.lower_bound_s < schedule.makespan_s


def test_without_a_warm_start_ga_is_not_run_and_plans_improve_on_list_order(monkeypatch):
    monkeypatch.delattr(run, "run_short_ga")
    in_list_order = solve(exactly(vessel_call(6), {"max_generations": 0, **COLD}))
    assert solve(exactly(vessel_call(6), COLD)).makespan_s < in_list_order.makespan_s


def test_max_generations_gives_one_plan_on_any_number_of_threads():
    request = exactly(vessel_call(10), {"max_generations": 10, **COLD})
    assert solve(request, threads=1) == solve(request, threads=3)


@pytest.mark.parametrize("count", [15, 200])
def test_a_stop_ends_the_solving_and_the_building(count):
    reports = []
    request = exactly(vessel_call(count), {"time_limit_s": 3600, **COLD})
    schedule = solve(
        request, on_progress=lambda progress, _: reports.append(progress), should_stop=lambda: len(reports) > 6
    )
    assert schedule.lower_bound_s <= schedule.makespan_s <= reports[0].makespan_s
    assert not schedule.optimal


@pytest.mark.parametrize(
    ("request_data", "named"),
    [
        (exactly([], inventory=[]), "`inventory`"),
        (exactly([{"id": "T", "origin": "sea", "destination": "land", "size_ft": 40}]), "`size_ft`"),
        (exactly([{"id": "T", "origin": "sea_crane", "destination": "sea"}]), '"sea_crane"'),
        (exactly(vessel_call(1), cranes={"sea": {"first_tasks": ["T0"]}}), "`first_tasks`"),
        (exactly([], {"right_of_way": "sea"}), "`right_of_way`"),
        (exactly(vessel_call(MOST_TASKS_FOR_EXACT + 1)), f"more than {MOST_TASKS_FOR_EXACT} `tasks`"),
    ],
)
def test_what_it_cannot_model_is_refused_by_name(request_data, named):
    with pytest.raises(InvalidRequest) as refusal:
        parse_request(request_data)
    [fault] = refusal.value.faults
    assert named in fault.detail
