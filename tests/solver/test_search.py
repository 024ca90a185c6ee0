"""When a search ends, what it reports, and how good its plans are."""

import gc
import time

import pytest

from app import InvalidRequest, Request, planning, solve
from app.check import UnsafePlan, check
from app.model.parse import parse_request
from app.output import schedule as output
from app.problem.build import build_problem
from app.solver import algorithms
from app.solver.encode import encode
from app.solver.search import Search
from benchmarks.fixed_order import crossing_request, least_makespan_s
from benchmarks.generate import generate
from tests.check.plans import request_of, slot, task
from tests.solver.baseline_searches import schedule_of
from tests.solver.small_block import stored_request


def search_of(data, **options):
    search = Search(encode(build_problem(parse_request(data))), threads=1, **options)
    algorithms.run(search)
    return search


@pytest.mark.parametrize("algorithm", algorithms.ALGORITHMS)
def test_a_search_told_to_stop_returns_its_first_plan(algorithm):
    data = generate("vessel", 30) | {"solver": {"algorithm": algorithm, "time_limit_s": 3600}}
    search = search_of(data, should_stop=lambda: True)
    assert search.generation == 0
    assert check(parse_request(data), schedule_of(search)) == []


@pytest.mark.parametrize("algorithm", algorithms.ALGORITHMS)
def test_set_up_counts_against_the_limit(algorithm):
    data = generate("vessel", 30) | {"solver": {"algorithm": algorithm, "time_limit_s": 100}}
    assert search_of(data, began=time.perf_counter() - 100).generation == 0


def test_a_search_that_cannot_meet_its_bound_stalls_by_itself():
    tasks = task("A", "sea", slot(4), due_s=0), task("B", "sea", slot(1))  # the shortest plan ends with A
    search = search_of(request_of(*tasks, solver={"time_limit_s": 3600}))
    assert search.generation > 0
    assert not search.optimal


def test_a_search_that_meets_the_bound_ends_at_once():
    search = search_of(request_of(task("A", "sea", slot(4))))
    assert (search.generation, search.optimal, search.bound) == (0, True, 24_000)


def test_a_request_built_in_python_is_refused_like_any_other():
    request = Request.model_validate({"tasks": [], "inventory": [], "solver": {"algorithm": "aco"}})
    with pytest.raises(InvalidRequest, match="does not support `inventory`"):
        solve(request)


def test_garbage_collection_stays_on_when_another_thread_resumes_it_meanwhile(monkeypatch):
    def paused_by_a_thread_that_is_just_leaving():
        gc.enable()
        return False

    with monkeypatch.context() as patch:
        patch.setattr(gc, "isenabled", paused_by_a_thread_that_is_just_leaving)
        solve(request_of(task("A", "sea", slot(4))))
    still_on = gc.isenabled()
    gc.enable()
    assert still_on


def test_progress_comes_with_a_checked_plan():
    request, seen = parse_request(generate("balanced", 40) | {"solver": {"max_generations": 8}}), []
    schedule = solve(request, on_progress=lambda progress, best: seen.append((progress, best)), threads=1)
    progress, best = seen[0]
    assert best().makespan_s == progress.makespan_s > schedule.makespan_s
    assert check(request, best()) == []
    assert best().lower_bound_s == 40 * 69.999


def test_a_plan_that_fails_the_checker_is_never_returned(monkeypatch):
    draw_path = output.draw_path
    monkeypatch.setattr(output, "draw_path", lambda data, name, own, _rival, past: draw_path(data, name, own, [], past))
    with pytest.raises(UnsafePlan) as refusal:
        planning.solve(request_of(task("A", "sea", "land")))
    assert "separation" in {violation.rule for violation in refusal.value.violations}


@pytest.mark.parametrize("seed", range(3))
def test_cranes_that_cross_all_the_time_take_the_best_turns(seed):
    data = crossing_request(60, seed)
    schedule = solve(data | {"solver": {"max_generations": 8, "time_limit_s": 600}})
    assert schedule.makespan_s == pytest.approx(least_makespan_s(data), abs=0.5)  # the trolley takes a few ms


def test_quick_bounds_are_weaker_and_leave_the_plan_as_good():
    data = stored_request("digging") | {"solver": {"max_generations": 4, "time_limit_s": 600}}
    full, quick = solve(data), solve(data, quick_bounds=True)
    assert 0 < quick.lower_bound_s < full.lower_bound_s
    assert quick.makespan_s == full.makespan_s


def fixed_order_request(kind, tasks, seed):
    """Each task is pinned to a crane and comes `after` that crane's previous one. No two share a stack."""
    reaches = {"sea": 49, "land": 2}  # so that the cranes are often in each other's way
    chosen, used, previous = [], set(), {"sea": [], "land": []}
    for each in generate(kind, 3 * tasks, seed)["tasks"]:
        ends = each["origin"], each["destination"]
        stacks = {(end["bay"], end["row"]) for end in ends if isinstance(end, dict)}
        if stacks & used or not all(reaches["land"] <= bay <= reaches["sea"] for bay, _ in stacks):
            continue
        transfer_points = [end for end in ends if isinstance(end, str)]
        crane = transfer_points[0] if transfer_points else ("sea", "land")[len(chosen) % 2]
        chosen.append(each | {"crane": crane, "after": previous[crane]})
        previous[crane] = [each["id"]]
        used |= stacks
    return {"cranes": {name: {"reach_bay": bay} for name, bay in reaches.items()}, "tasks": chosen[:tasks]}


@pytest.mark.parametrize("kind", ["balanced", "discharge", "vessel"])
def test_with_cranes_and_order_fixed_ga_finds_the_optimum(kind):
    data = fixed_order_request(kind, 30, seed=0)
    proven = solve(data | {"solver": {"algorithm": "exact", "time_limit_s": 120}})
    assert proven.optimal
    assert solve(data | {"solver": {"max_generations": 12, "time_limit_s": 600}}).makespan_s == proven.makespan_s


@pytest.mark.parametrize("mode", ["relay", "mixed"])
@pytest.mark.parametrize("kind", ["balanced", "discharge", "vessel"])
def test_ga_ends_within_one_percent_of_the_bound(kind, mode):
    data = generate(kind, 40) | {"mode": mode, "solver": {"max_generations": 24, "time_limit_s": 600}}
    assert solve(data).gap < 0.01
