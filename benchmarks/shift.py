"""An eight-hour shift: the vessel's moves are known, trucks come unannounced, and each arrival brings a re-plan."""

import argparse
import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.check import UnsafePlan, check
from app.model.block import Block
from app.model.history import History
from app.model.parse import parse_request
from app.model.replan import replan
from app.model.request import Request
from app.model.schedule import Schedule
from app.planning import solve, warm_up
from benchmarks.generate import Json
from benchmarks.report import mean, print_hardware, print_heading, print_row
from benchmarks.shift_dispatch import RULES, dispatch

Planner = Callable[[Request, History | None], Schedule]

CRANES = {
    "gantry_speed_mps": 4,
    "gantry_acceleration_mps2": 0.35,
    "trolley_speed_mps": 0.8,
    "trolley_acceleration_mps2": 0.3,
    "hoist_speed_mps": 0.8,
    "handling_s": 12,
}
VESSEL_GRACE_S = 300  # from a vehicle's arrival until its box is due
VESSEL_PRIORITY = 3


@dataclass
class Outcome:
    truck_waits_s: list[float]
    vessel_lateness_s: list[float]
    replans_s: list[float]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--vessel-moves", type=float, default=16, help="an hour")
    parser.add_argument("--trucks", type=float, default=13, help="an hour")
    parser.add_argument("--time-limit", type=float, default=0.8, help="seconds of search for each re-plan")
    options = parser.parse_args()

    warm_up()
    print_hardware()
    planners: dict[str, Planner] = {name: partial(dispatch, rule) for name, rule in RULES.items()}
    planners["ga"] = lambda request, history: solve(request, history=history)
    shifts = [_shift(seed, options) for seed in range(options.seeds)]
    trucks = "Mean truck wait s", "95th percentile s"
    vessel = "Vessel lateness a shift s", "Late vessel moves"
    title = f"{options.seeds} shifts with {sum(len(arrivals) for _, arrivals in shifts)} trucks"
    print_heading(title, "Planner", *trucks, *vessel, "Slowest re-plan s")
    for name, planner in planners.items():
        outcomes = [_work_shift(planner, *shift) for shift in shifts]
        waits = [wait for outcome in outcomes for wait in outcome.truck_waits_s]
        lateness = [late for outcome in outcomes for late in outcome.vessel_lateness_s]
        print_row(
            name,
            f"{mean(waits):,.0f}",
            f"{np.percentile(waits, 95):,.0f}",
            f"{sum(lateness) / len(outcomes):,.0f}",
            f"{mean(late > 0 for late in lateness):.1%}",
            f"{max(took for outcome in outcomes for took in outcome.replans_s):.2f}",
        )


def _shift(seed: int, options: argparse.Namespace) -> tuple[Request, list[Json]]:
    """The request at the start of the shift, and the trucks to come. No two tasks share a stack."""
    chance, block, end_s = random.Random(seed), Block(), 3600 * options.hours
    bays = [bay for bay in range(1, block.bays + 1) if not block.handshake[0] <= bay <= block.handshake[1]]
    stacks = [{"bay": bay, "row": row} for bay in bays for row in range(1, block.rows + 1)]
    chance.shuffle(stacks)

    def task(name: str, end: str, arrival_s: float, grace_s: float) -> Json:
        slot = stacks.pop() | {"tier": chance.randint(1, block.tiers)}
        origin, destination = chance.choice([(end, slot), (slot, end)])
        times = {"release_s": round(arrival_s), "due_s": round(arrival_s) + grace_s}
        return {"id": name, "origin": origin, "destination": destination, **times}

    vessel = [
        task(f"V{number}", "sea", arrival_s, VESSEL_GRACE_S) | {"priority": VESSEL_PRIORITY}
        for number, arrival_s in enumerate(np.arange(VESSEL_GRACE_S, end_s, 3600 / options.vessel_moves))
    ]
    trucks: list[Json] = []
    arrival_s = 0.0
    while (arrival_s := arrival_s + chance.expovariate(options.trucks / 3600)) < end_s:
        trucks.append(task(f"T{len(trucks)}", "land", arrival_s, 0))  # due at once: every second of waiting counts
    return parse_request({"cranes": CRANES, "tasks": vessel, "solver": {"time_limit_s": options.time_limit}}), trucks


def _work_shift(planner: Planner, request: Request, trucks: list[Json]) -> Outcome:
    history: History | None = None
    schedule, replans_s = planner(request, None), []
    for truck in trucks:
        began = time.perf_counter()
        request, history = replan(request, schedule, history, {"now_s": truck["release_s"], "add": [truck]})
        schedule = planner(request, history)
        replans_s.append(time.perf_counter() - began)
    if violations := check(request, schedule, history):
        raise UnsafePlan(violations)
    return Outcome(
        truck_waits_s=[report.vehicle_wait_s or 0 for report in schedule.tasks if report.task_id.startswith("T")],
        vessel_lateness_s=[report.lateness_s for report in schedule.tasks if report.task_id.startswith("V")],
        replans_s=replans_s,
    )


if __name__ == "__main__":
    main()
