"""Requests of any size: `python -m benchmarks.generate vessel 80 --seed 3` prints one."""

import argparse
import json
import math
import random
from collections.abc import Iterable
from typing import Any

from app.model.block import Block
from app.problem.data import Stack

Json = dict[str, Any]

TASKS_PER_ROW = 200  # more would run out of boxes to pick
VEHICLES_PER_HOUR = 32
LATEST_BOXES_KEPT = 20  # no box is fetched just after it came
MOVES = (("sea", "slot"), ("slot", "sea"), ("land", "slot"), ("slot", "land"), ("slot", "slot"))
# The share of each of those moves.
KINDS = {
    "balanced": (0.23, 0.23, 0.23, 0.23, 0.08),
    "discharge": (0.60, 0.05, 0.05, 0.30, 0.00),
    "vessel": (0.40, 0.40, 0.10, 0.08, 0.02),
}


def generate(kind: str, tasks: int, seed: int = 0) -> Json:
    """Slots are spread evenly over the block, outside the handshake bays. It is the default up to 2,000 tasks."""
    chance = random.Random(f"{kind}-{tasks}-{seed}")
    block = Block(rows=max(Block().rows, math.ceil(tasks / TASKS_PER_ROW)))
    yard = _Yard(chance, block)
    ends = chance.choices(MOVES, KINDS[kind], k=tasks)
    listed: list[Json] = [
        {"id": f"T{number}", "origin": start, "destination": end} for number, (start, end) in enumerate(ends, 1)
    ]
    # Slots are drawn in an order in which the tasks could be done, so the stack order forms no circle:
    # boxes that leave, then those that shift, then those that arrive.
    for task in sorted(listed, key=lambda task: (task["origin"] != "slot", task["destination"] == "slot")):
        yard.fill_in(task)
    return {"name": f"{kind}-{tasks}-seed{seed}", "block": {"rows": block.rows}, "tasks": listed}


def with_vehicles(stocked: Json, tasks: int, seed: int = 0) -> Json:
    """The stocked request's block with new tasks. Vehicles come at random, and half of them fetch a box."""
    chance, time_s = random.Random(f"vehicles-{seed}"), 300.0
    boxes, listed = [box["container"] for box in stocked["inventory"]], []
    for number in range(1, tasks + 1):
        time_s += chance.expovariate(VEHICLES_PER_HOUR / 3_600)
        side, allowed_s, priority = ("sea", 180, 3) if chance.random() < 0.55 else ("land", 60, 1)
        task = {"id": f"T{number}", "release_s": round(time_s), "due_s": round(time_s) + allowed_s}
        if chance.random() < 0.5:
            box = boxes.pop(chance.randrange(len(boxes) - LATEST_BOXES_KEPT))
            task |= {"container": box, "destination": side}
        else:
            boxes.append(f"N{number}")
            task |= {"container": boxes[-1], "origin": side, "destination": "yard"}
        listed.append(task | {"priority": priority})
    return stocked | {"name": f"vehicles-{tasks}-seed{seed}", "tasks": listed}


class _Yard:
    def __init__(self, chance: random.Random, block: Block) -> None:
        self._chance, self._block = chance, block
        first, last = self._block.handshake
        bays = [bay for bay in range(1, self._block.bays + 1) if not first <= bay <= last]
        stacks = [(bay, row) for bay in bays for row in range(1, self._block.rows + 1)]
        self._heights = {stack: chance.randint(0, self._block.tiers) for stack in stacks}
        self._dropped_on: set[Stack] = set()

    def fill_in(self, task: Json) -> None:
        source = None
        if task["origin"] == "slot":
            source = self._any(
                stack for stack, height in self._heights.items() if height and stack not in self._dropped_on
            )
            task["origin"] = self._top(source)
            self._heights[source] -= 1
        if task["destination"] == "slot":
            stack = self._any(
                stack for stack, height in self._heights.items() if height < self._block.tiers and stack != source
            )
            self._dropped_on.add(stack)
            self._heights[stack] += 1
            task["destination"] = self._top(stack)

    def _top(self, stack: Stack) -> Json:
        return {"bay": stack[0], "row": stack[1], "tier": self._heights[stack]}

    def _any(self, stacks: Iterable[Stack]) -> Stack:
        return self._chance.choice(list(stacks))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("tasks", type=int)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print(json.dumps(generate(options.kind, options.tasks, options.seed)))


if __name__ == "__main__":
    main()
