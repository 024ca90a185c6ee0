"""Each task taken by itself: its id, its places and its times."""

from collections.abc import Iterator, Sequence

from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Block, Slot
from app.model.container import Container
from app.model.faults import Fault, task_fault
from app.model.places import spot_of
from app.model.request import Request
from app.model.task import Task
from app.model.wording import shown, stack_text
from app.validation.layout import outside_faults
from app.validation.storage import Cell, cells_of


def name_faults(request: Request) -> Iterator[Fault]:
    """Ids that are repeated, and references to ids that no task has."""
    tasks = request.tasks
    ids: set[str] = set()
    for index, task in enumerate(tasks):
        if task.id in ids:
            yield task_fault(index, task, "id", f"An earlier task has the id {shown(task.id)} too.", "A unique id.")
        ids.add(task.id)
    for index, task in enumerate(tasks):
        is_sound = task.id not in task.after and ids.issuperset(task.after)
        for position, other in enumerate(() if is_sound else task.after):
            if other == task.id:
                detail = "A task cannot come after itself."
            elif other not in ids and request.on_bad_task != "bypass":
                detail = f"No task has the id {shown(other)}."
            else:
                continue
            yield task_fault(index, task, f"after/{position}", detail, "The id of another task.")
    for name in CRANE_NAMES:
        listed: set[str] = set()
        for position, task_id in enumerate(request.cranes[name].first_tasks):
            if task_id not in ids or task_id in listed:
                detail = (
                    f"Task {shown(task_id)} is listed twice."
                    if task_id in ids
                    else f"No task has the id {shown(task_id)}."
                )
                yield Fault(
                    pointer=f"/cranes/{name}/first_tasks/{position}", detail=detail, accepted="Ids of tasks, each once."
                )
            listed.add(task_id)


def held_box_faults(tasks: Sequence[Task]) -> Iterator[Fault]:
    """A crane holds one box at most."""
    held: dict[CraneName, Task] = {}
    for index, task in enumerate(tasks):
        if task.held_by and (first := held.setdefault(task.held_by, task)) is not task:
            detail = (
                f"Two boxes on one crane: the {task.held_by} crane holds the box of task {shown(first.id)} already."
            )
            yield task_fault(index, task, "origin", detail, "At most one task with each crane as its origin.")


def place_faults(request: Request, index: int, box: Container, closed: frozenset[Cell]) -> list[Fault]:
    """The faults of one task's origin and destination. `box` describes its box."""
    task, block = request.tasks[index], request.block
    faults = list(_unstated_place_faults(index, task, stocked=request.inventory is not None))
    for field, place in ("origin", task.origin), ("destination", task.destination):
        if isinstance(place, Slot):
            faults += _slot_faults(block, closed, index, task, field, place, box)
    if task.fixed and box is task:
        detail = "The task's box is fixed, and a fixed box is never lifted."
        faults.append(task_fault(index, task, "fixed", detail, "`fixed` on a box of the inventory that no task moves."))
    if "size_ft" in task.model_fields_set and task.size_ft != box.size_ft:
        source = f"task {shown(box.id)}" if isinstance(box, Task) else "the inventory"
        detail = f"The box is {task.size_ft} ft long here, but {box.size_ft} ft by {source}."
        faults.append(task_fault(index, task, "size_ft", detail, "The same size in both places, or none here."))
    if not faults and (origin := spot_of(block, task.origin)) and origin == spot_of(block, task.destination):
        faults.append(task_fault(index, task, "destination", "The destination is the origin.", "Another place."))
    return faults


def _unstated_place_faults(index: int, task: Task, stocked: bool) -> Iterator[Fault]:
    if task.origin is None and not (stocked and task.container) and not task.any_of:
        accepted = 'An origin ("sea", "land" or a slot), or a container that the inventory lists.'
        detail = "The task has no origin" + (" and no container." if stocked else ", and there is no inventory.")
        yield task_fault(index, task, "origin", detail, accepted)
    if task.destination == "yard" and not stocked:
        detail = 'A slot for "yard" can be chosen only with an inventory.'
        yield task_fault(index, task, "destination", detail, "A slot, or an inventory ([] for an empty block).")


def _slot_faults(
    block: Block, closed: frozenset[Cell], index: int, task: Task, field: str, slot: Slot, box: Container
) -> Iterator[Fault]:
    if slot.bay > block.bays + 1:
        accepted = f"A bay from 1 to {block.bays}, or a transfer point: 0 (sea) or {block.bays + 1} (land)."
        yield task_fault(index, task, f"{field}/bay", f"Bay {slot.bay} is outside the block.", accepted)
    yield from outside_faults(block, f"/tasks/{index}/{field}", task.id, row=slot.row, tier=slot.tier)
    if block.contains(slot.bay) and slot.tier is None:
        detail = "A slot in the block needs a tier."
        yield task_fault(index, task, f"{field}/tier", detail, f"A tier from 1 to {block.tiers}.")
    if box.is_long and slot.bay == block.bays:
        detail = f"A {box.size_ft} ft box at bay {slot.bay}, the last, would stick out of the block."
        yield task_fault(
            index, task, f"{field}/bay", detail, f"A bay up to {block.bays - 1}: it covers the next one too."
        )
    cells = cells_of(slot.bay, slot.row, box.is_long and block.contains(slot.bay))
    if cell := next((cell for cell in cells if cell in closed), None):
        yield task_fault(index, task, field, f"The stack at {stack_text(cell)} is closed.", "A slot in an open stack.")
