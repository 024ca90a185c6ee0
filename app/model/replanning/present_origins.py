"""With an inventory, a new origin slot means the box that is there now, not the one that was there at the start."""

from app.model.box_names import box_text, is_private
from app.model.faults import Fault, task_fault
from app.model.history import History
from app.model.places import slot_in_block
from app.model.planning.piles import piles_of
from app.model.replanning.edits import Edits
from app.model.request import Request
from app.model.task import Task
from app.model.wording import slot_text


def tasks_by_present_origins(request: Request, edits: Edits, history: History) -> tuple[list[Task], list[Fault]]:
    """The new task list. A task that names the slot of a box that has been moved there names that box instead."""
    tasks = edits.tasks
    faults: list[Fault] = []
    slots = {
        index: slot
        for index, task in enumerate(tasks)
        if (index >= len(edits.remaining) or "origin" in edits.changed_fields(task.id))
        and (slot := slot_in_block(request.block, task.origin))
    }
    if request.inventory is None or not slots:
        return tasks, faults
    piles = piles_of(request, history, before_s=history.now_s)
    moved = {leg.container for leg in (*history.sea.kept, *history.land.kept)}
    for index, slot in slots.items():
        box = dict(enumerate(piles.get((slot.bay, slot.row), ()), start=1)).get(slot.tier or 0)
        if box and is_private(box):
            detail = f"The slot at {slot_text(slot)} now holds {box_text(box)}, which has no container number."
            faults.append(task_fault(index, tasks[index], "origin", detail, "A box that has a container number."))
        elif box and box in moved and tasks[index].container in (None, box):
            tasks[index] = tasks[index].model_copy(update={"origin": None, "container": box})
    return tasks, faults
