"""Changes to tasks that come too late."""

from collections.abc import Iterator

from app.model.block import Block
from app.model.faults import Fault
from app.model.places import released_end, service_end
from app.model.planning.kept import Kept
from app.model.replanning.edits import Edits
from app.model.task import Task
from app.model.wording import seconds_text
from app.model.work import End


def lock_faults(block: Block, edits: Edits, begun: Kept) -> Iterator[Fault]:
    for task_id, position in edits.removed.items():
        if (task := edits.old.get(task_id)) and (pick := begun.operation(task, "pick")):
            detail = f"The task began at {seconds_text(pick.start_s)} and cannot be removed."
            yield Fault(pointer=f"/remove/{position}", detail=detail, accepted="A task not yet begun.", task_id=task_id)
    for task_id, position in edits.altered.items():
        given = edits.changes.alter[position].model_fields_set
        for field in edits.changed_fields(task_id):
            end = _settled_by(block, edits.old[task_id], field)
            if field in given and (operation := begun.operation(edits.old[task_id], end)):
                yield Fault(
                    pointer=f"/alter/{position}/{field}",
                    detail=f"It is too late to change {field}: the task's {end} at {seconds_text(operation.start_s)} "
                    "is part of a leg already begun.",
                    accepted="A change to what is still to be done, to the due time, or to the priority.",
                    task_id=task_id,
                )


def _settled_by(block: Block, task: Task, field: str) -> End:
    """The operation after which the field can no longer change."""
    if field in ("release_s", "release_at"):
        return released_end(block, task)
    if field == "after":
        return service_end(block, task)
    return "drop" if field == "destination" else "pick"
