"""The task list with a re-plan's changes applied, and the changes that come too late."""

from collections.abc import Container, Iterable, Iterator, Mapping

from app.model.block import Block
from app.model.changes import Changes, TaskChange
from app.model.faults import Fault, task_fault
from app.model.history import History
from app.model.places import End, end_at_vehicle, released_ends, service_end, slot_in_block
from app.model.request import Request
from app.model.task import Task
from app.model.wording import seconds_text, shown, slot_text
from app.problem.data import box_text, is_private
from app.problem.precedence import bypassing
from app.problem.state import Kept, stacks_of
from app.validation.lanes import two_vehicles_fault

_CLOCK_FIELDS = {f"{name}_s": f"{name}_at" for name in ("release", "due", "latest", "leaves")}
_TWINS = _CLOCK_FIELDS | {at: seconds for seconds, at in _CLOCK_FIELDS.items()}
_ONLY_COST = {
    *("due_s", "due_at", "latest_s", "latest_at", "priority", "vehicle", "release_spread_s"),
    *("leaves_s", "leaves_at", "leaves_by", "weight_kg"),
}


class Edits:
    """A re-plan's changes to the task list."""

    def __init__(self, request: Request, changes: Changes) -> None:
        self.changes = changes
        self.old = {task.id: task for task in request.tasks}
        self.removed = {task_id: position for position, task_id in enumerate(changes.remove)}
        self.altered = {change.id: position for position, change in enumerate(changes.alter)}
        remaining = (self._altered(task) for task in request.tasks if task.id not in self.removed)
        self.remaining = {task.id: self._without_removed(task) for task in remaining}
        # A task removed and added again under its id is a new one, which other new tasks may name.
        gone = self.removed.keys() - {task.id for task in changes.add}
        self.added = [task.model_copy(update={"after": bridged(task.after, gone, self.old)}) for task in changes.add]

    @property
    def tasks(self) -> list[Task]:
        """The new list: the tasks that remain, then those added."""
        return [*self.remaining.values(), *self.added]

    def come_into_lanes(self, before: Iterable[str]) -> list[str]:
        """The tasks whose vehicle these changes, or those `before` them, report to be in its lane."""
        told = {change.id: change.vehicle for change in self.changes.alter if "vehicle" in change.model_fields_set}
        fresh = {id_ for id_ in told.keys() & self.remaining.keys() if self.old[id_].vehicle != "in_lane"}
        earlier = [id_ for id_ in before if id_ in self.remaining and id_ not in told]
        reported = [*(task for task in self.remaining.values() if task.id in fresh), *self.added]
        return [*earlier, *(task.id for task in reported if task.vehicle == "in_lane")]

    def changed_fields(self, task_id: str) -> list[str]:
        """Those that bear on when and how the task can be done."""
        if task_id not in self.altered or task_id not in self.remaining:
            return []
        old, new = self._without_removed(self.old[task_id]), self.remaining[task_id]
        fields = (field for field in Task.model_fields if field not in _ONLY_COST)
        return [field for field in fields if getattr(old, field) != getattr(new, field)]

    def faults(self) -> Iterator[Fault]:
        """Changes that name no task, or contradict one another."""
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

    def without_removed(self, after: list[str]) -> list[str]:
        """An `after` list in which each removed task gives way to those that it came after."""
        return bridged(after, self.removed, self.old)

    def _altered(self, task: Task) -> Task:
        return _apply(self.changes.alter[self.altered[task.id]], task) if task.id in self.altered else task

    def _without_removed(self, task: Task) -> Task:
        after = self.without_removed(task.after)
        return task if after == task.after else task.model_copy(update={"after": after})


def bridged(after: list[str], gone: Container[str], tasks: Mapping[str, Task]) -> list[str]:
    """An `after` list in which each task that is gone gives way to those that it came after."""
    return bypassing(after, gone, lambda other: tasks[other].after if other in tasks else ())


def _apply(change: TaskChange, task: Task) -> Task:
    given = {field: getattr(change, field) for field in change.model_fields_set}
    fields = {**dict(task), **{_TWINS[field]: None for field in given if field in _TWINS}, **given}
    fields["destination"] = change.destination or task.destination
    if given.get("any_of"):  # each of these stands in place of the other
        fields |= {field: None for field in ("container", "origin") if field not in given}
    elif given.get("container") or given.get("origin"):
        fields["any_of"] = None
    if "size_ft" not in given and given.get("container", task.container) != task.container:
        del fields["size_ft"]  # it was the other box's
    return Task(**{field: value for field, value in fields.items() if value is not None})


def _unknown(pointer: str, task_id: str) -> Fault:
    detail = f"No task of the old plan has the id {shown(task_id)}."
    return Fault(pointer=pointer, detail=detail, accepted="The id of one of its tasks.", task_id=task_id)


def lock_faults(block: Block, edits: Edits, begun: Kept) -> Iterator[Fault]:
    """Changes to what a crane has begun."""
    for task_id, position in edits.removed.items():
        if (task := edits.old.get(task_id)) and (began_s := _began_s(begun, task, "pick")) is not None:
            detail = f"The task began at {seconds_text(began_s)} and cannot be removed."
            yield Fault(pointer=f"/remove/{position}", detail=detail, accepted="A task not yet begun.", task_id=task_id)
    for task_id, position in edits.altered.items():
        given = edits.changes.alter[position].model_fields_set
        for field in edits.changed_fields(task_id):
            end = _settled_by(block, edits.old[task_id], field)
            done = begun.operation(edits.old[task_id], end)
            if field == "lane" and done and edits.remaining[task_id].lane in (None, done.lane):
                continue
            if field in given and (began_s := _began_s(begun, edits.old[task_id], end)) is not None:
                yield Fault(
                    pointer=f"/alter/{position}/{field}",
                    detail=f"It is too late to change {field}: the task's {end} at {seconds_text(began_s)} "
                    "is part of a leg already begun.",
                    accepted="A change to what is still to be done, to the due time, or to the priority.",
                    task_id=task_id,
                )


def taken_lane_faults(request: Request, edits: Edits, history: History) -> Iterator[Fault]:
    """Vehicles that are reported in a lane which another has not left. No `on_bad_task` excuses that."""
    kept, fresh = Kept(history), set(edits.come_into_lanes(()))
    standing: dict[str, Task] = {}
    for index, task in sorted(enumerate(request.tasks), key=lambda entry: entry[1].id in fresh):
        end = end_at_vehicle(request.block, task)
        is_there = task.vehicle == "in_lane" or task.id in history.in_lane
        if is_there and task.lane and end and not kept.operation(task, end):
            first = standing.setdefault(task.lane, task)
            if first is not task and task.id in fresh:
                yield two_vehicles_fault(index, task, first)


def _began_s(begun: Kept, task: Task, end: End) -> float | None:
    """A box that was on a crane at the start has been picked, whatever else is kept."""
    operation = begun.operation(task, end)
    return 0 if end == "pick" and task.held_by else operation.start_s if operation else None


def _settled_by(block: Block, task: Task, field: str) -> End:
    """The operation after which the field can no longer change."""
    if field in ("release_s", "release_at"):
        return released_ends(block, task)[-1]
    if field == "after":
        return service_end(block, task)
    if field == "lane":
        return end_at_vehicle(block, task) or "pick"
    return "drop" if field == "destination" else "pick"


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
        return request.completed(tasks), faults
    stacks = stacks_of(request, history, before_s=history.now_s)
    moved = {leg.container for leg in (*history.sea.kept, *history.land.kept)}
    for index, slot in slots.items():
        box = dict(enumerate(stacks.get((slot.bay, slot.row), ()), start=1)).get(slot.tier or 0)
        if box and is_private(box):
            detail = f"The slot at {slot_text(slot)} now holds {box_text(box)}, which has no container number."
            faults.append(task_fault(index, tasks[index], "origin", detail, "A box that has a container number."))
        elif box and box in moved and tasks[index].container in (None, box):
            tasks[index] = tasks[index].model_copy(update={"origin": None, "container": box})
    return request.completed(tasks), faults
