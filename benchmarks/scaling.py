"""How the time of one whole timing pass, and the memory of a search, grow with the number of tasks."""

import argparse
import time
import timeit
import tracemalloc

import numpy as np

from app.model.parse import parse_request
from app.planning import warm_up
from app.problem.build import build_problem
from app.solver import algorithms
from app.solver.arrays import Plan, ProblemArrays, new_plan
from app.solver.encode import encode
from app.solver.search import Search
from app.solver.sequences.timing_pass import time_plan
from benchmarks.generate import generate
from benchmarks.report import print_hardware, print_heading, print_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, nargs="+", default=[200, 2_000])
    parser.add_argument("--passes", type=int, default=500, help="in each of five timings, of which the least counts")
    options = parser.parse_args()

    warm_up()
    print_hardware()
    call_s = _pass_s(*_searched(0, "mixed")[:2], options.passes)
    columns = "Tasks", "Mode", "Pass µs", "µs a task", "Arrays kB", "kB a task", "Search's peak MB", "kB a task"
    print_heading("One whole timing pass of a plan from ga, and memory", *columns)
    for tasks in options.tasks:
        for mode in ("relay", "mixed"):
            problem, plan, peak_bytes = _searched(tasks, mode)
            pass_us = 1e6 * (_pass_s(problem, plan, options.passes) - call_s)
            arrays_kb = sum(part.nbytes for part in (*problem, *plan) if isinstance(part, np.ndarray)) / 1e3
            timing = f"{pass_us:,.1f}", f"{pass_us / tasks:.3f}"
            arrays = f"{arrays_kb:,.0f}", f"{arrays_kb / tasks:.2f}"
            print_row(tasks, mode, *timing, *arrays, f"{peak_bytes / 1e6:.1f}", f"{peak_bytes / 1e3 / tasks:.1f}")
    print(
        f"\nTimes are CPU time, less the {1e6 * call_s:.1f} µs that a call from Python takes with no tasks. "
        "Arrays are the problem and one plan. The peak is what Python and numpy allocate in a search of 8 generations."
    )


def _searched(tasks: int, mode: str) -> tuple[ProblemArrays, Plan, int]:
    """The problem, the best plan of a short search, and the most bytes allocated on the way."""
    solver = {"max_generations": 8, "time_limit_s": 60}
    request = parse_request(generate("balanced", tasks) | {"mode": mode, "solver": solver})
    tracemalloc.start()
    search = Search(encode(build_problem(request)), threads=1)
    algorithms.run(search)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    problem, best = search.encoded.problem, search.best
    plan = new_plan(problem, best.genes, best.times)
    if not time_plan(problem, plan, False):
        raise RuntimeError("The pass gave up part of the way, so its time would say nothing.")
    return problem, plan, peak_bytes


def _pass_s(problem: ProblemArrays, plan: Plan, passes: int) -> float:
    return min(timeit.repeat(lambda: time_plan(problem, plan, False), timer=time.thread_time, number=passes)) / passes


if __name__ == "__main__":
    main()
