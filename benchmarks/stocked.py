"""Full blocks through HTTP: the stored cases against our best earlier plans, and other kinds of list."""

import argparse
import csv
import json
import random
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

from app.model.request import Request
from app.model.schedule import Schedule
from app.simulation.executor import execute
from benchmarks.generate import Json, with_vehicles
from benchmarks.known_cases import FOLDER, load_case
from benchmarks.local_server import fetch_schedule, warm_server, worker_peak_mb
from benchmarks.report import mean, print_hardware, print_heading, print_row
from tests.harness.processes import Server

Planner = Callable[[Json, str, float, int], Json]  # request, mode, time limit and seed to schedule

PARTS = ("lateness", "makespan", "sized", "long", "unpunctual")
SPREAD_S, UNPUNCTUAL_TASKS, UNPUNCTUAL_LISTS, DRAWS = 120, 40, 6, 20
LONG_RUNS = (200, 6), (2_000, 60)  # tasks and time limit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS", help="for the stored cases")
    parser.add_argument("--seeds", type=int, default=3, help="for the stored cases with due times")
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep each request and its schedule")
    options = parser.parse_args()

    print_hardware()
    with warm_server() as server:
        plan = partial(_plan, server, options.save)
        if "lateness" in options.parts:
            _print_lateness(plan, options.time_limit, options.seeds)
        if "makespan" in options.parts:
            _print_makespans(plan, options.time_limit)
        if "sized" in options.parts:
            _print_sized(plan, options.time_limit)
        if "long" in options.parts:
            _print_long(plan)
        if "unpunctual" in options.parts:
            _print_unpunctual(plan, options.time_limit)
        print(f"\nThe worker's peak memory was {worker_peak_mb(server):.0f} MB.")


def _plan(server: Server, folder: Path | None, request: Json, mode: str, limit_s: float, seed: int) -> Json:
    request = request | {"mode": mode, "solver": {"time_limit_s": limit_s, "seed": seed}}
    schedule, _ = fetch_schedule(server, request)
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        for role, document in ("request", request), ("schedule", schedule):
            (folder / f"{request['name']}-{mode}-seed{seed}.{role}.json").write_text(json.dumps(document))
    return schedule


def _best_known(objective: str) -> dict[str, float]:
    with (FOLDER / "stocked" / "reference.csv").open(newline="") as file:
        return {row["case"]: float(row["best_known"]) for row in csv.DictReader(file) if row["objective"] == objective}


def _print_lateness(plan: Planner, limit_s: float, seeds: int) -> None:
    title = f"Weighted lateness in {limit_s:g} s"
    print_heading(title, "Case", "Best known s", "Each seed s", "Mean over best known", "Lower bound s")
    ratios = []
    for name, known_s in _best_known("weighted_lateness_s").items():
        schedules = [plan(load_case(f"stocked/{name}"), "mixed", limit_s, seed) for seed in range(seeds)]
        found_s = [schedule["weighted_lateness_s"] for schedule in schedules]
        own = [max(1, lateness_s) / max(1, known_s) for lateness_s in found_s]  # a case may have no lateness
        ratios += own
        bound_s = max(schedule["lateness_lower_bound_s"] for schedule in schedules)
        each = " / ".join(f"{lateness_s:,.0f}" for lateness_s in found_s)
        print_row(name, f"{known_s:,.0f}", each, f"{mean(own):.2f}", f"{bound_s:,.0f}")
    print(f"\nOver best known: {mean(ratios):.2f} on average, {max(ratios):.2f} at worst.")


def _print_makespans(plan: Planner, limit_s: float) -> None:
    print_heading(f"Makespan in {limit_s:g} s", "Case", "Best known s", "Makespan s", "Over best known", "Proven gap")
    gaps = []
    for name, known_s in _best_known("makespan_s").items():
        schedule = plan(load_case(f"stocked/{name}"), "mixed", limit_s, 0)
        found_s = schedule["makespan_s"]
        gaps.append(schedule["gap"])
        print_row(name, f"{known_s:,.0f}", f"{found_s:,.0f}", f"{found_s / known_s - 1:+.1%}", f"{gaps[-1]:.1%}")
    print(f"\nProven gap: {mean(gaps):.1%} on average, {max(gaps):.1%} at worst.")


def _print_sized(plan: Planner, limit_s: float) -> None:
    print_heading(f"Mixed sizes in {limit_s:g} s", "Case", "Mode", "Weighted lateness s", "Makespan s", "Proven gap")
    for path, mode in product(sorted((FOLDER / "sized").glob("*.json")), ("relay", "mixed")):
        request = load_case(f"sized/{path.stem}") | {"name": f"sized-{path.stem}"}
        schedule = plan(request, mode, limit_s, 0)
        figures = f"{schedule['weighted_lateness_s']:,.0f}", f"{schedule['makespan_s']:,.0f}", f"{schedule['gap']:.1%}"
        print_row(path.stem, mode, *figures)


def _print_long(plan: Planner) -> None:
    print_heading("A long list of vehicles", "Tasks", "Limit s", "Weighted lateness a task s")
    for tasks, limit_s in LONG_RUNS:
        # As many short lists as make up half the long one, since one short list says little.
        seeds = range(max(1, LONG_RUNS[-1][0] // tasks // 2))
        requests = (with_vehicles(load_case("stocked/clocked-200"), tasks, seed) for seed in seeds)
        lateness_s = mean(plan(request, "mixed", limit_s, 0)["weighted_lateness_s"] for request in requests)
        print_row(tasks, limit_s, f"{lateness_s / tasks:.1f}")


def _print_unpunctual(plan: Planner, limit_s: float) -> None:
    title = f"Weighted lateness a task, if the plan is followed while arrivals are off by {SPREAD_S} s"
    print_heading(title, "List", "Planned as if punctual s", "Planned with release_spread_s s")
    rows = []
    for seed in range(UNPUNCTUAL_LISTS):
        sure = with_vehicles(load_case("stocked/clocked-200"), UNPUNCTUAL_TASKS, seed) | {"mode": "mixed"}
        vague = sure | {"tasks": [task | {"release_spread_s": SPREAD_S} for task in sure["tasks"]]}
        request = Request.model_validate(sure)
        schedules = [Schedule.model_validate(plan(each, "mixed", limit_s, 0)) for each in (sure, vague)]
        rows.append([mean(_lateness_s(request, each, draw) for draw in range(DRAWS)) for each in schedules])
        print_row(seed, *(f"{lateness_s:.1f}" for lateness_s in rows[-1]))
    print_row("Mean", *(f"{mean(column):.1f}" for column in zip(*rows, strict=True)))


def _lateness_s(request: Request, schedule: Schedule, draw: int) -> float:
    """Each vehicle comes at a drawn time, and its due time moves with it. Nothing is planned again."""
    chance, schedule = random.Random(draw), schedule.model_copy(deep=True)
    errors_s = {task.id: chance.gauss(0, SPREAD_S) for task in request.tasks}
    tasks = {task.id: task for task in request.tasks}
    for leg in (*schedule.cranes.sea.sequence, *schedule.cranes.land.sequence):
        for operation in leg.operations:
            if leg.task_id and not request.block.contains(operation.bay):
                operation.not_before_s = (tasks[leg.task_id].release_s or 0) + errors_s[leg.task_id]
    orders = (order for own in execute(request, schedule).orders.values() for order in own)
    ends_s = {order.task_id: order.end_s for order in orders if not request.block.contains(order.bay)}
    return mean(
        task.priority * max(0, ends_s[task.id] - (task.due_s or 0) - errors_s[task.id]) for task in request.tasks
    )


if __name__ == "__main__":
    main()
