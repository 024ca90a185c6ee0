"""The task list with the changes applied."""

from collections.abc import Iterator

from app.model.changes import Changes, TaskChange
from app.model.faults import Fault
from app.model.request import Request
from app.model.task import Task
from app.model.wording import shown

_TWINS = {"release_s": "release_at", "release_at": "release_s", "due_s": "due_at", "due_at": "due_s"}
_ONLY_LATENESS = {"due_s", "due_at", "priority"}


class Edits:
    def __init__(self, request: Request, changes: Changes) -> None:
        self.changes = changes
        self.old = {task.id: task for task in request.tasks}
        self.removed = {task_id: position for position, task_id in enumerate(changes.remove)}
        self.altered = {change.id: position for position, change in enumerate(changes.alter)}
        remaining = (self._altered(task) for task in request.tasks if task.id not in self.removed)
        self.remaining = {task.id: self._without_removed(task) for task in remaining}
        # A task removed and added again under its id is a new one, which other new tasks may name.
        gone = self.removed.keys() - {task.id for task in changes.add}
        self.added = [
            task.model_copy(update={"after": [other for other in task.after if other not in gone]})
            for task in changes.add
        ]

    @property
    def tasks(self) -> list[Task]:
        return [*self.remaining.values(), *self.added]

    def changed_fields(self, task_id: str) -> list[str]:
        """Those that bear on when and how the task can be done."""
        if task_id not in self.altered or task_id not in self.remaining:
            return []
        old, new = self._without_removed(self.old[task_id]), self.remaining[task_id]
        fields = (field for field in Task.model_fields if field not in _ONLY_LATENESS)
        return [field for field in fields if getattr(old, field) != getattr(new, field)]

    def faults(self) -> Iterator[Fault]:
        for task_id, position in self.removed.items():
            if task_id not in self.old:
                yield _unknown(f"/remove/{position}", task_id)
        for position, change in enumerate(self.changes.alter):
            pointer = f"/alter/{position}"
            if change.id not in self.old:
                yield _unknown(f"{pointer}/id", change.id)
            elif change.id in self.removed or self.altered[change.id] != position:
                detail = f"The task is {'also removed' if change.id in self.removed else 'altered twice'}."
                yield Fault(pointer=f"{pointer}/id", detail=detail, accepted="One change a task.", task_id=change.id)
            if "destination" in change.model_fields_set and change.destination is None:
                detail, accepted = "A task needs a destination.", "A place, or no such field to leave it as it is."
                yield Fault(pointer=f"{pointer}/destination", detail=detail, accepted=accepted, task_id=change.id)

    def relocated(self, fault: Fault) -> Fault:
        """A fault of the new request, pointing at the change that is most likely its cause."""
        changes = self.changes
        match fault.pointer.split("/")[1:]:
            case ["solver", *_]:
                return fault
            case ["tasks", index, *rest] if int(index) >= len(self.remaining):
                steps = ["add", str(int(index) - len(self.remaining)), *rest]
            case ["tasks", _, *rest] if fault.task_id in self.altered:
                position = self.altered[fault.task_id]
                is_given = rest and rest[0] in changes.alter[position].model_fields_set
                steps = ["alter", str(position), *(rest if is_given else [])]
            case ["tasks"]:
                steps = ["add"]
            case _:
                lists = [name for name in ("add", "remove", "alter") if getattr(changes, name)]
                steps = lists if len(lists) == 1 else []
                subject = f"task {shown(fault.task_id)}" if fault.task_id else "the request"
                fault = fault.model_copy(update={"detail": f"With these changes, for {subject}: {fault.detail}"})
        return fault.model_copy(update={"pointer": "".join(f"/{step}" for step in steps)})

    def _altered(self, task: Task) -> Task:
        return _apply(self.changes.alter[self.altered[task.id]], task) if task.id in self.altered else task

    def _without_removed(self, task: Task) -> Task:
        after = [other for other in task.after if other not in self.removed]
        return task if after == task.after else task.model_copy(update={"after": after})


def _apply(change: TaskChange, task: Task) -> Task:
    given = {field: getattr(change, field) for field in change.model_fields_set}
    fields = {**dict(task), **{_TWINS[field]: None for field in given if field in _TWINS}, **given}
    fields["destination"] = change.destination or task.destination
    return Task(**{field: value for field, value in fields.items() if value is not None})


def _unknown(pointer: str, task_id: str) -> Fault:
    detail = f"No task of the old plan has the id {shown(task_id)}."
    return Fault(pointer=pointer, detail=detail, accepted="The id of one of its tasks.", task_id=task_id)
