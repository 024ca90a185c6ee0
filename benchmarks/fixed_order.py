"""With each crane's tasks and their order given, only the conflicts are left to decide: does `ga` find the optimum?"""

import argparse
import time
from itertools import product

from app.model.base import CRANE_NAMES
from app.model.block import Block
from app.model.schedule import Schedule
from app.planning import solve, warm_up
from benchmarks.generate import KINDS, Json, generate
from benchmarks.report import print_hardware, print_heading, print_row

# As far as the safety distance allows, so that the cranes are often in each other's way.
REACHES = {"sea": Block().bays - 1, "land": 2}


def fixed_order_request(kind: str, tasks: int, seed: int) -> Json:
    """Each task is pinned to a crane and comes `after` that crane's previous one. No two share a stack."""
    chosen: list[Json] = []
    used: set[tuple[int, int]] = set()
    previous: dict[str, list[str]] = {"sea": [], "land": []}
    for task in generate(kind, 3 * tasks, seed)["tasks"]:
        ends = task["origin"], task["destination"]
        stacks = {(end["bay"], end["row"]) for end in ends if isinstance(end, dict)}
        if stacks & used or not all(REACHES["land"] <= bay <= REACHES["sea"] for bay, _ in stacks):
            continue
        transfer_points = [end for end in ends if isinstance(end, str)]
        crane = transfer_points[0] if transfer_points else CRANE_NAMES[len(chosen) % 2]
        chosen.append(task | {"crane": crane, "after": previous[crane]})
        previous[crane] = [task["id"]]
        used |= stacks
    return {"cranes": {name: {"reach_bay": bay} for name, bay in REACHES.items()}, "tasks": chosen[:tasks]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, nargs="+", default=[10, 20, 35, 50])
    parser.add_argument("--seeds", type=int, default=2, help="cases of each kind and size")
    parser.add_argument("--time-limit", type=float, default=5, metavar="SECONDS", help="for ga")
    parser.add_argument("--exact-limit", type=float, default=60, metavar="SECONDS")
    options = parser.parse_args()

    warm_up()
    print_hardware()
    columns = "Kind", "Tasks", "Seed", "ga s", "exact s", "Proven", "ga over exact", "ga time s", "exact time s"
    print_heading(f"Orders fixed by `crane` and `after`, ga with {options.time_limit:g} s", *columns)
    cases, proven, matched = list(product(options.tasks, KINDS, range(options.seeds))), 0, 0
    for tasks, kind, seed in cases:
        request = fixed_order_request(kind, tasks, seed)
        ga, ga_s = _timed(request, "ga", options.time_limit)
        exact, exact_s = _timed(request, "exact", options.exact_limit)
        proven += exact.optimal
        matched += exact.optimal and ga.makespan_s == exact.makespan_s
        makespans = f"{ga.makespan_s:,.0f}", f"{exact.makespan_s:,.0f}", "yes" if exact.optimal else "no"
        excess = f"{ga.makespan_s / exact.makespan_s - 1:+.2%}"
        print_row(kind, len(request["tasks"]), seed, *makespans, excess, f"{ga_s:.2f}", f"{exact_s:.2f}")
    print(f"\nexact proved the optimum of {proven} of {len(cases)} cases; ga found {matched} of those.")


def _timed(request: Json, algorithm: str, time_limit_s: float) -> tuple[Schedule, float]:
    began = time.perf_counter()
    schedule = solve(request | {"solver": {"algorithm": algorithm, "time_limit_s": time_limit_s}})
    return schedule, time.perf_counter() - began


if __name__ == "__main__":
    main()
