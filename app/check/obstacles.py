"""What cannot be done while a crane is out of service."""

import math

from app.check.plan import Plan
from app.check.steps import Stack
from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Slot
from app.model.task import Task

FLOAT_NOISE = 1e-9


class Obstacles:
    """The block as the plan leaves it, seen from the crane in service. At least one crane must be down."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._crane = next((name for name in CRANE_NAMES if not plan.is_down(name)), None)
        self._bays = _bays_left(plan, self._crane) if self._crane else range(0)
        self._piles = plan.stock.piles() if plan.stock else {}
        self._free_slots = self._count_free_slots()

    def prevent(self, task: Task) -> bool:
        """Whether the task itself is impossible, whatever becomes of the others."""
        first_leg = self._plan.half_done.get(task.id)
        needed = other_crane(first_leg.drop.crane) if first_leg else task.crane
        if self._crane is None or needed not in (None, self._crane):
            return True
        origin_bay = first_leg.drop.operation.bay if first_leg else self._plan.bay_of(task.origin)
        if stock := self._plan.stock:
            arriving = first_leg is None and self._plan.is_vehicle(task.origin)
            slot = None if arriving else stock.slots.get(stock.box_of[task.id])
            if self._lacks_room(task, slot):
                return True
            if not arriving:
                origin_bay = slot[0][0] if slot else None  # None: an earlier task has yet to bring the box
        return any(
            bay is not None and bay not in self._bays for bay in (origin_bay, self._plan.bay_of(task.destination))
        )

    def _lacks_room(self, task: Task, slot: tuple[Stack, int] | None) -> bool:
        """Whether the boxes in the way, and the task's own if it needs a slot, have nowhere to go."""
        cleared = [(slot[0], slot[1] + 1)] if slot else []
        destination = task.destination
        if isinstance(destination, Slot) and self._plan.block.contains(destination.bay):
            cleared.append(((destination.bay, destination.row), destination.tier or 1))
        # Each such stack takes none of the boxes, and sheds those from that tier up.
        wanted = sum(
            self._plan.block.tiers + 1 - tier for stack, tier in cleared if len(self._piles.get(stack, ())) >= tier
        )
        return wanted + (destination == "yard") > self._free_slots

    def _count_free_slots(self) -> int:
        block = self._plan.block
        bays = {bay for bay in self._bays if block.contains(bay)}
        bays -= {closed.bay for closed in block.closed_stacks if closed.row is None}
        closed_stacks = {(closed.bay, closed.row) for closed in block.closed_stacks if closed.bay in bays}
        boxes = sum(len(pile) for stack, pile in self._piles.items() if stack[0] in bays and stack not in closed_stacks)
        return (len(bays) * block.rows - len(closed_stacks)) * block.tiers - boxes


def _bays_left(plan: Plan, name: CraneName) -> range:
    first, last = plan.request.range_of(name)
    parked, safety = plan.parked_bay(other_crane(name)), plan.request.cranes.safety_distance_bays
    if name == "sea":
        return range(first, min(last, math.floor(parked - safety + FLOAT_NOISE)) + 1)
    return range(max(first, math.ceil(parked + safety - FLOAT_NOISE)), last + 1)
