"""How well each algorithm keeps a short time limit, and how long a small job takes from POST to result."""

import argparse
import random
import time
from itertools import product
from statistics import median
from typing import get_args

from app.collector import without_collections
from app.model.base import Algorithm
from app.model.faults import InvalidRequest
from app.planning import solve, warm_up
from app.problem.parse import parse_problem
from benchmarks.generate import KINDS, Json, generate
from benchmarks.local_server import fetch_schedule, warm_server
from benchmarks.report import print_hardware, print_heading, print_row

PARTS = ("overrun", "stocked", "turnaround")
MODES = ("relay", "mixed")
ALLOWED_SHARE, ALLOWED_S = 0.05, 0.2  # the larger one counts
SMALL_JOB_TASKS = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--algorithms", nargs="+", choices=get_args(Algorithm), default=get_args(Algorithm))
    parser.add_argument("--tasks", type=int, nargs="+", default=[20, 200, 1_000, 5_000])
    parser.add_argument("--time-limits", type=float, nargs="+", default=[0.1, 0.5, 1, 3], metavar="SECONDS")
    parser.add_argument("--seeds", type=int, default=3, help="small jobs of each kind and mode")
    options = parser.parse_args()
    print_hardware()
    if "overrun" in options.parts:
        print_overruns(options)
    if "stocked" in options.parts:
        print_stocked()
    if "turnaround" in options.parts:
        print_turnaround(options.seeds)


def print_overruns(options: argparse.Namespace) -> None:
    warm_up()
    title = "Seconds beyond the time limit, from decoded JSON to checked schedule: the worse of the two modes"
    print_heading(title, "Algorithm", "Tasks", *(f"Limit {limit_s:g} s" for limit_s in options.time_limits))
    requests = {tasks: generate("balanced", tasks) for tasks in options.tasks}
    for algorithm, tasks in product(options.algorithms, options.tasks):
        print_row(algorithm, tasks, *(_overrun(requests[tasks], algorithm, limit) for limit in options.time_limits))
    print(f"\nNegative: it ended early. Bold: more than {ALLOWED_SHARE:.0%} and more than {ALLOWED_S} s over.")


def _overrun(request: Json, algorithm: str, limit_s: float) -> str:
    overruns_s = []
    for mode in MODES:
        began = time.perf_counter()
        try:
            solve(request | {"mode": mode, "solver": {"algorithm": algorithm, "time_limit_s": limit_s}})
        except InvalidRequest:
            return "refused"
        overruns_s.append(time.perf_counter() - began - limit_s)
    text = f"{max(overruns_s):+.3f}"
    return f"**{text}**" if max(overruns_s) > max(ALLOWED_SHARE * limit_s, ALLOWED_S) else text


def print_stocked() -> None:
    warm_up()
    title = "Stocked blocks with a time limit of 1 s, on one thread"
    print_heading(title, "Boxes", "Tasks", "Clocks and groups", "Reading the request, CPU s", "In all, s")
    for (bays, rows, count), is_busy in product([(40, 8, 30), (250, 50, 5_000)], (False, True)):
        request, reading_s = _stocked(bays, rows, count, is_busy), []
        for _ in range(20 if count < 100 else 1):
            began = time.process_time()
            with without_collections():
                parse_problem(request, None)
            reading_s.append(time.process_time() - began)
        began = time.perf_counter()
        solve(request, threads=1)
        figures = f"{median(reading_s):.3f}", f"{time.perf_counter() - began:.1f}"
        print_row(len(request["inventory"]), count, "yes" if is_busy else "no", *figures)


def _stocked(bays: int, rows: int, count: int, is_busy: bool) -> Json:
    """Four tiers of six are full. Every other task brings a box. With `is_busy`, a tenth take any box of a group."""
    rng, ends = random.Random(0), ("sea", "land")
    slots = product(range(1, bays + 1), range(1, rows + 1), range(1, 5))
    boxes: list[Json] = [{"container": f"C{n}", "bay": b, "row": r, "tier": t} for n, (b, r, t) in enumerate(slots)]
    for box in boxes if is_busy else ():
        box |= {"leaves_s": rng.randrange(10**6), "leaves_by": rng.choice(ends), "group": f"G{rng.randrange(50)}"}
    tasks = []
    for number, box in enumerate(rng.sample(boxes, count)):
        wanted = {"any_of": box["group"]} if is_busy and number % 10 == 1 else {"container": box["container"]}
        arrival = {"container": f"N{number}", "origin": rng.choice(ends), "destination": "yard"}
        times = {"release_s": 30 * number, "due_s": 30 * number + 100} if is_busy else {}
        tasks.append(
            {"id": f"T{number}", **times} | (wanted | {"destination": rng.choice(ends)} if number % 2 else arrival)
        )
    return {"block": {"bays": bays, "rows": rows}, "inventory": boxes, "tasks": tasks, "solver": {"time_limit_s": 1}}


def print_turnaround(seeds: int) -> None:
    with warm_server() as server:
        title = f"From POST to fetched schedule: {SMALL_JOB_TASKS} tasks, default settings, a warm server"
        print_heading(title, "Mode", "Jobs", "Median s", "Worst s", "Median gap")
        for mode in MODES:
            requests = [
                generate(kind, SMALL_JOB_TASKS, seed) | {"mode": mode} for kind in KINDS for seed in range(seeds)
            ]
            schedules, seconds = zip(*(fetch_schedule(server, request) for request in requests), strict=True)
            gap = median(schedule["gap"] for schedule in schedules)
            print_row(mode, len(requests), f"{median(seconds):.2f}", f"{max(seconds):.2f}", f"{gap:.2%}")


if __name__ == "__main__":
    main()
