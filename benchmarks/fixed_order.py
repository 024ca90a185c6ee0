"""With each crane's tasks and their order given, only the conflicts are left to decide: does `ga` find the optimum?"""

import argparse
import random
import time
from itertools import product
from typing import NamedTuple

from app.model.base import CRANE_NAMES
from app.planning import solve, warm_up
from benchmarks.generate import Json
from benchmarks.report import print_hardware, print_heading, print_row

# The gantry takes 10 s a bay, the hoist 5 s a tier each way, and rows take no time.
BAYS, ROWS, TIERS, BAY_S, TIER_S, HANDLING_S = 30, 40, 6, 10, 5, 1


def crossing_request(tasks: int, seed: int) -> Json:
    """Both cranes carry boxes between random stacks of the whole block, each in a fixed order."""
    draws = random.Random(seed)
    stacks = draws.sample(list(product(range(1, BAYS + 1), range(1, ROWS + 1))), 2 * tasks)
    slots = [{"bay": bay, "row": row, "tier": draws.randint(1, TIERS)} for bay, row in stacks]
    return {
        "mode": "mixed",
        "block": {
            "bays": BAYS,
            "rows": ROWS,
            "tiers": TIERS,
            "bay_length_m": BAY_S,
            "row_width_m": 0.1,
            "tier_height_m": TIER_S,
        },
        "cranes": {
            "gantry_speed_mps": 1,
            "trolley_speed_mps": 100,
            "hoist_speed_mps": 1,
            "handling_s": HANDLING_S,
            "safety_distance_bays": 1,
            "sea": {"reach_bay": BAYS},
            "land": {"reach_bay": 1},
        },
        "tasks": [
            {
                "id": f"T{index}",
                "crane": CRANE_NAMES[index % 2],
                "origin": slots[2 * index],
                "destination": slots[2 * index + 1],
                "after": [f"T{index - 2}"] if index > 1 else [],
            }
            for index in range(tasks)
        ],
    }


class Stop(NamedTuple):
    """A crane's start, or one of its picks and drops."""

    bay: int
    handling_s: int


def least_makespan_s(request: Json) -> int:
    """No plan for a crossing request is shorter. It tries every order of starts, and shares no code with the solver."""
    stops = [[Stop(0, 0)], [Stop(BAYS + 1, 0)]]
    for task, end in product(request["tasks"], ("origin", "destination")):
        handling_s = HANDLING_S + 2 * (TIERS + 1 - task[end]["tier"]) * TIER_S
        stops[CRANE_NAMES.index(task["crane"])].append(Stop(task[end]["bay"], handling_s))

    # By the number of stops that each crane has made: the pairs of times at which their last ones can end.
    front = {(0, 0): [(0, 0)]}
    for _ in range(len(stops[0]) + len(stops[1]) - 2):
        reached: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for (done, pairs), crane in product(front.items(), (0, 1)):
            if done[crane] + 1 == len(stops[crane]):
                continue
            last, stop = stops[crane][done[crane] : done[crane] + 2]
            rival = stops[1 - crane][done[1 - crane]]
            depth = 1 + (rival.bay - stop.bay if crane else stop.bay - rival.bay)
            trip_s = BAY_S * abs(stop.bay - last.bay)
            after_rival_s = BAY_S * depth if depth > 0 else -rival.handling_s
            new_pairs = reached.setdefault((done[0] + 1 - crane, done[1] + crane), [])
            for ends in pairs:
                end_s = max(ends[crane] + trip_s, ends[1 - crane] + after_rival_s) + stop.handling_s
                new_pairs.append((ends[0], end_s) if crane else (end_s, ends[1]))
        front = {done: _unbeaten(pairs) for done, pairs in reached.items()}
    return min(max(ends) for pairs in front.values() for ends in pairs)


def _unbeaten(pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    kept: list[tuple[int, int]] = []
    for pair in sorted(pairs):
        if not kept or pair[1] < kept[-1][1]:
            kept.append(pair)
    return kept


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, nargs="+", default=[20, 50, 100, 200, 400])
    parser.add_argument("--seeds", type=int, default=3, help="cases of each size")
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    options = parser.parse_args()

    warm_up()
    print_hardware()
    columns = "Tasks", "Seed", "Least makespan s", "ga s", "ga over the least", "Proven gap", "Time s"
    print_heading(f"Orders fixed by `crane` and `after`, ga with {options.time_limit:g} s", *columns)
    for tasks, seed in product(options.tasks, range(options.seeds)):
        request, began = crossing_request(tasks, seed), time.perf_counter()
        plan = solve(request | {"solver": {"time_limit_s": options.time_limit}})
        taken_s, least_s = time.perf_counter() - began, least_makespan_s(request)
        figures = f"{plan.makespan_s:,.0f}", f"{plan.makespan_s / least_s - 1:+.3%}", f"{plan.gap:.1%}"
        print_row(tasks, seed, f"{least_s:,}", *figures, f"{taken_s:.1f}")


if __name__ == "__main__":
    main()
