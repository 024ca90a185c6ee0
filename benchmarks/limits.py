"""How well each algorithm keeps a short time limit, and how long a small job takes from POST to result."""

import argparse
import time
from itertools import product
from statistics import median
from typing import get_args

from app.model.base import Algorithm
from app.model.faults import InvalidRequest
from app.planning import solve, warm_up
from benchmarks.generate import KINDS, Json, generate
from benchmarks.local_server import fetch_schedule, warm_server
from benchmarks.report import print_hardware, print_heading, print_row

MODES = ("relay", "mixed")
ALLOWED_SHARE, ALLOWED_S = 0.05, 0.2  # the larger one counts
SMALL_JOB_TASKS = 20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=["overrun", "turnaround"], default=["overrun", "turnaround"])
    parser.add_argument("--algorithms", nargs="+", choices=get_args(Algorithm), default=get_args(Algorithm))
    parser.add_argument("--tasks", type=int, nargs="+", default=[20, 200, 1_000, 5_000])
    parser.add_argument("--time-limits", type=float, nargs="+", default=[0.1, 0.5, 1, 3], metavar="SECONDS")
    parser.add_argument("--seeds", type=int, default=3, help="small jobs of each kind and mode")
    options = parser.parse_args()
    print_hardware()
    if "overrun" in options.parts:
        print_overruns(options)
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
