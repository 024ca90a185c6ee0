"""Task ids, and the references to them."""

from collections.abc import Iterator, Sequence

from app.model.faults import Fault, task_fault
from app.model.task import Task
from app.model.wording import shown


def name_faults(tasks: Sequence[Task]) -> Iterator[Fault]:
    ids: set[str] = set()
    for index, task in enumerate(tasks):
        if task.id in ids:
            yield task_fault(index, task, "id", f"An earlier task has the id {shown(task.id)} too.", "A unique id.")
        ids.add(task.id)
    for index, task in enumerate(tasks):
        for position, other in enumerate(task.after):
            if other == task.id:
                detail = "A task cannot come after itself."
            elif other not in ids:
                detail = f"No task has the id {shown(other)}."
            else:
                continue
            yield task_fault(index, task, f"after/{position}", detail, "The id of another task.")
