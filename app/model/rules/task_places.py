"""Each task's origin and destination."""

from collections.abc import Iterable, Iterator

from app.model.block import Block, Slot
from app.model.faults import Fault, task_fault
from app.model.places import slot_in_block, spot_of
from app.model.request import Request
from app.model.rules.layout import outside_faults
from app.model.task import Task
from app.model.wording import shown, slot_text, stack_text
from app.model.work import Stack


def place_faults(request: Request, index: int, closed: frozenset[Stack]) -> list[Fault]:
    task, block = request.tasks[index], request.block
    faults = list(_unstated_place_faults(index, task, stocked=request.inventory is not None))
    for field, place in ("origin", task.origin), ("destination", task.destination):
        if isinstance(place, Slot):
            faults += _slot_faults(block, closed, index, task, field, place)
    if not faults and (origin := spot_of(block, task.origin)) and origin == spot_of(block, task.destination):
        faults.append(task_fault(index, task, "destination", "The destination is the origin.", "Another place."))
    return faults


def double_claim_faults(request: Request, indices: Iterable[int]) -> Iterator[Fault]:
    """Without an inventory a slot is emptied at most once, then filled at most once."""
    claimants: dict[tuple[str, int, int, int | None], Task] = {}
    for index in indices:
        task = request.tasks[index]
        for field, place in ("origin", task.origin), ("destination", task.destination):
            if slot := slot_in_block(request.block, place):
                key = field, slot.bay, slot.row, slot.tier
                if first := claimants.get(key):
                    detail = f"The slot at {slot_text(slot)} is claimed twice: it is the {field} of {shown(first.id)}."
                    yield task_fault(index, task, field, detail, f"A slot that is no other task's {field}.")
                claimants.setdefault(key, task)


def _unstated_place_faults(index: int, task: Task, stocked: bool) -> Iterator[Fault]:
    if task.origin is None and not (stocked and task.container):
        accepted = 'An origin ("sea", "land" or a slot), or a container that the inventory lists.'
        detail = "The task has no origin" + (" and no container." if stocked else ", and there is no inventory.")
        yield task_fault(index, task, "origin", detail, accepted)
    if task.destination == "yard" and not stocked:
        detail = 'A slot for "yard" can be chosen only with an inventory.'
        yield task_fault(index, task, "destination", detail, "A slot, or an inventory ([] for an empty block).")


def _slot_faults(
    block: Block, closed: frozenset[Stack], index: int, task: Task, field: str, slot: Slot
) -> Iterator[Fault]:
    if slot.bay > block.bays + 1:
        accepted = f"A bay from 1 to {block.bays}, or a transfer point: 0 (sea) or {block.bays + 1} (land)."
        yield task_fault(index, task, f"{field}/bay", f"Bay {slot.bay} is outside the block.", accepted)
    yield from outside_faults(block, f"/tasks/{index}/{field}", task.id, row=slot.row, tier=slot.tier)
    if block.contains(slot.bay) and slot.tier is None:
        detail = "A slot in the block needs a tier."
        yield task_fault(index, task, f"{field}/tier", detail, f"A tier from 1 to {block.tiers}.")
    if (slot.bay, slot.row) in closed:
        detail = f"The stack at {stack_text((slot.bay, slot.row))} is closed."
        yield task_fault(index, task, field, detail, "A slot in an open stack.")
