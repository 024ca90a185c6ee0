"""A terminal system that plans again after every finished task, sending the whole present state each time."""

import itertools
import random
import statistics
import time
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from benchmarks.service_client import Client

Json = dict[str, Any]
HEADING = """\
| Database | Plans | Median (ms) | p95 (ms) | Before the worker, median (ms) | In the worker (ms) | After it (ms) \
| Request (kB) | Schedule (kB) | Legs |
| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |"""
BOXES, OPEN_TASKS, TIME_LIMIT_S = 1_300, 40, 0.3
BLOCK = {"bays": 40, "rows": 9, "tiers": 5, "bay_length_m": 6.5, "row_width_m": 2.9, "tier_height_m": 2.9}
CRANES = {
    "gantry_speed_mps": 4,
    "gantry_acceleration_mps2": 0.35,
    "trolley_speed_mps": 1,
    "trolley_acceleration_mps2": 0.3,
    "hoist_speed_mps": 1,
    "handling_s": 12,
    "safety_distance_bays": 2.5,
}
_HANDSHAKE_BAYS = range(19, 23)
_BETWEEN_VEHICLES_S, _ALLOWED_WAIT_S = 100, 120


class Yard:
    """A block that follows each plan until its first task is done."""

    def __init__(self) -> None:
        self._chance, self._numbers = random.Random(0), itertools.count(1)
        self._stacks: dict[tuple[int, int], list[str]] = {
            (bay, row): [] for bay in range(1, BLOCK["bays"] + 1) for row in range(1, BLOCK["rows"] + 1)
        }
        self._tasks: dict[str, Json] = {}
        self._starts = {"sea": {"bay": 0, "row": 5}, "land": {"bay": BLOCK["bays"] + 1, "row": 5}}
        for _ in range(BOXES):
            self._stack_with_room().append(f"C{next(self._numbers)}")
        self._add_tasks()

    def request(self, previous_job_id: str | None) -> Json:
        inventory = [
            {"container": box, "bay": bay, "row": row, "tier": tier}
            for (bay, row), stack in self._stacks.items()
            for tier, box in enumerate(stack, 1)
        ]
        return {
            "block": BLOCK,
            "cranes": CRANES | {name: {"start": start} for name, start in self._starts.items()},
            "inventory": inventory,
            "tasks": list(self._tasks.values()),
            "previous_job_id": previous_job_id,
            "solver": {"time_limit_s": TIME_LIMIT_S},
        }

    def follow(self, schedule: Json) -> None:
        """Legs that have begun by then count as finished."""
        now_s = min(task["service_end_s"] for task in schedule["tasks"])
        legs = [(leg, name) for name, plan in schedule["cranes"].items() for leg in plan["sequence"]]
        for leg, name in sorted(legs, key=lambda entry: entry[0]["drop"]["end_s"]):
            if leg["pick"]["start_s"] < now_s:
                self._finish(leg, name)
        for task in self._tasks.values():
            task |= {name: max(0, round(task[name] - now_s)) for name in ("release_s", "due_s")}
        self._add_tasks()

    def _finish(self, leg: Json, crane: str) -> None:
        box, pick, drop = leg["container"], leg["pick"], leg["drop"]
        if box in (source := self._stacks.get((pick["bay"], pick["row"]), [])):
            source.remove(box)
        if (target := self._stacks.get((drop["bay"], drop["row"]))) is not None:
            (target if len(target) < BLOCK["tiers"] else self._stack_with_room()).append(box)
        if leg["task_id"] and (target is None or self._tasks[leg["task_id"]]["destination"] == "yard"):
            del self._tasks[leg["task_id"]]
        starts = self._starts | {crane: {"bay": drop["bay"], "row": drop["row"]}}
        if starts["land"]["bay"] - starts["sea"]["bay"] >= CRANES["safety_distance_bays"]:
            self._starts = starts

    def _add_tasks(self) -> None:
        """As many boxes come as go."""
        while len(self._tasks) < OPEN_TASKS:
            number, side = next(self._numbers), self._chance.choice(["sea", "land"])
            if number % 2:
                move = {"container": f"C{number}", "origin": side, "destination": "yard"}
            else:
                wanted = {task["container"] for task in self._tasks.values()}
                boxes = [box for stack in self._stacks.values() for box in stack if box not in wanted]
                move = {"container": self._chance.choice(boxes), "destination": side}
            last_s = max((task["release_s"] for task in self._tasks.values()), default=0)
            release_s = last_s + round(self._chance.expovariate(1 / _BETWEEN_VEHICLES_S))
            times = {"release_s": release_s, "due_s": release_s + _ALLOWED_WAIT_S}
            self._tasks[f"T{number}"] = {"id": f"T{number}", **move, **times}

    def _stack_with_room(self) -> list[str]:
        stacks = (stack for (bay, _), stack in self._stacks.items() if bay not in _HANDSHAKE_BAYS)
        return self._chance.choice([stack for stack in stacks if len(stack) < BLOCK["tiers"]])


class Turn(NamedTuple):
    total_ms: float
    before_ms: float
    in_worker_ms: float
    after_ms: float
    request_kb: float
    schedule_kb: float
    legs: int  # digging varies through the day, and the size of a schedule with it


def measure(url: str, plans: int) -> Iterator[str]:
    """Rows for all plans, and for the first and the last tenth. The service must share this machine's clock."""
    client, yard, turns, job_id = Client(url), Yard(), [], None
    for _ in range(plans):
        request = yard.request(job_id)
        time.sleep(random.uniform(0, 0.1))  # arrive at any phase of the worker's polling
        posted = time.time()
        job = client.json("POST", "/schedule?wait=60", request)
        request_bytes, job_id = client.bytes_sent, job["id"]
        schedule = client.json("GET", f"/jobs/{job_id}/schedule")
        fetched = time.time()
        started, finished = (datetime.fromisoformat(job[name]).timestamp() for name in ("started_at", "finished_at"))
        spans = (fetched - posted, started - posted, finished - started, fetched - finished)
        legs = sum(len(plan["sequence"]) for plan in schedule["cranes"].values())
        turns.append(Turn(*(1000 * span for span in spans), request_bytes / 1000, client.bytes_received / 1000, legs))
        yard.follow(schedule)
    tenth = max(2, plans // 10)
    for name, part in ((f"all {plans}", turns), (f"first {tenth}", turns[:tenth]), (f"last {tenth}", turns[-tenth:])):
        median, *medians = map(statistics.median, zip(*part, strict=True))
        p95 = statistics.quantiles([turn.total_ms for turn in part], n=20, method="inclusive")[-1]
        yield " | ".join([name, *(f"{value:.0f}" for value in (median, p95, *medians))])
