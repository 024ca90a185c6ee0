"""The order of the tasks that name one stack: picks top down, then drops bottom up."""

from collections.abc import Iterator
from typing import Literal

from app.check.plan import Plan
from app.check.steps import Stack
from app.model.block import Slot

Turn = tuple[bool, int]  # the smaller goes first


def turn_at(kind: Literal["pick", "drop"], tier: int) -> Turn:
    return (True, tier) if kind == "drop" else (False, -tier)


def omitted_turns(plan: Plan) -> Iterator[tuple[Stack, Turn, str]]:
    """The picks and drops in named slots that the unscheduled tasks leave undone, each with its task's id."""
    for task in plan.unscheduled.values():
        origin, destination = task.origin, task.destination
        if isinstance(origin, Slot) and plan.block.contains(origin.bay) and task.id not in plan.half_done:
            yield (origin.bay, origin.row), turn_at("pick", origin.tier or 1), task.id
        if isinstance(destination, Slot) and plan.block.contains(destination.bay):
            yield (destination.bay, destination.row), turn_at("drop", destination.tier or 1), task.id


def first_omitted_turns(plan: Plan) -> dict[Stack, tuple[Turn, str]]:
    return {stack: (turn, task_id) for stack, turn, task_id in sorted(omitted_turns(plan), reverse=True)}
