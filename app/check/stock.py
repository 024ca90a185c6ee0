"""Follows every box of an inventory through a plan."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from app.check import wording
from app.check.steps import Stack, Step
from app.check.violation import Violation
from app.model.block import Slot
from app.model.request import Request
from app.model.task import Task


class Identity(NamedTuple):
    """Tells boxes apart, those without a number too."""

    container: str | None
    brought_by: str | None = None  # the task that brings an unnamed box

    def __str__(self) -> str:
        return wording.box(self.container) if self.brought_by is None else f"the box of task {self.brought_by}"


class Stock:
    """The stacks at the end of the plan or, if there is a `fault`, at that impossible step."""

    def __init__(self, request: Request, steps_in_time_order: list[Step]) -> None:
        inventory = request.inventory or []
        at_start = {(box.bay, box.row, box.tier): box.container for box in inventory}
        self.box_of = {task.id: _box_of(task, at_start) for task in request.tasks}
        self._piles: dict[Stack, list[Identity]] = {}
        self._containers: defaultdict[Stack, list[str]] = defaultdict(list)
        for (bay, row, _), container in sorted(at_start.items()):
            self._containers[bay, row].append(container)
        self._lifted: dict[tuple[str, int], Identity] = {}  # by crane and leg
        self.fault: Violation | None = None
        for step in steps_in_time_order:
            if detail := self._pick(step) if step.kind == "pick" else self._drop(step):
                self.fault = step.violation("inventory", detail)
                break

    def pile(self, stack: Stack) -> list[Identity]:
        """Bottom up. Made on demand, since a plan touches few of a large inventory's stacks."""
        if stack not in self._piles:
            self._piles[stack] = [Identity(container) for container in self._containers.get(stack, ())]
        return self._piles[stack]

    def piles(self) -> dict[Stack, list[Identity]]:
        return {stack: self.pile(stack) for stack in {*self._containers, *self._piles}}

    @cached_property
    def slots(self) -> dict[Identity, tuple[Stack, int]]:
        """The stack and tier of each box that is still in the block."""
        return {box: (stack, tier) for stack, pile in self.piles().items() for tier, box in enumerate(pile, 1)}

    def _expected(self, step: Step) -> Identity | None:
        return None if step.leg.task_id is None else self.box_of.get(step.leg.task_id)

    def _pick(self, step: Step) -> str | None:
        pile, tier, where = self.pile(step.stack), step.operation.tier, step.operation
        if not 1 <= tier <= len(pile):
            return f"There is no box to pick at {wording.slot(where)}: the stack is {len(pile)} high."
        if tier < len(pile):
            return f"The box at {wording.slot(where)} is buried: {pile[-1]} is on top, at tier {len(pile)}."
        expected = self._expected(step)
        is_right = pile[-1].container == step.leg.container if expected is None else pile[-1] == expected
        if not is_right:
            return f"The box at {wording.slot(where)} is {pile[-1]}, not {expected or wording.box(step.leg.container)}."
        self._lifted[step.crane, step.index] = pile.pop()
        return None

    def _drop(self, step: Step) -> str | None:
        pile = self.pile(step.stack)
        if step.operation.tier != len(pile) + 1:
            return f"The drop at {wording.slot(step.operation)} does not land on top: the stack is {len(pile)} high."
        lifted = self._lifted.pop((step.crane, step.index), None)
        pile.append(lifted or self._expected(step) or Identity(step.leg.container))
        return None


def _box_of(task: Task, at_start: dict[tuple[int, int, int], str]) -> Identity:
    container = task.container
    if container is None and isinstance(task.origin, Slot):
        container = at_start.get((task.origin.bay, task.origin.row, task.origin.tier or 1))
    return Identity(None, brought_by=task.id) if container is None else Identity(container)
