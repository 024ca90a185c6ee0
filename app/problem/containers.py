"""With an inventory: which box each task moves, found by following the boxes through the task list."""

from collections.abc import Iterable, Iterator, Mapping

from app.model.block import Slot
from app.model.faults import Fault, task_fault
from app.model.places import at_vehicle, slot_in_block
from app.model.request import Request
from app.model.task import Task
from app.model.wording import shown, slot_text, stack_text
from app.problem.data import box_text, private_name
from app.problem.precedence import Link
from app.problem.stock import Stock

_SlotKey = tuple[int, int, int]


class _Refusal(Exception):
    """The field at fault, what is wrong with it, and what would be accepted."""


class Containers:
    """By task, the box that it moves; and the faults of the tasks whose box cannot be found."""

    def __init__(self, request: Request, indices: Iterable[int], stock: Stock, replanning: bool) -> None:
        self.box_of: dict[int, str] = {}
        self.faults: list[Fault] = []
        self._request, self._stock, self._replanning = request, stock, replanning
        # The boxes that tasks have put somewhere in the block; None for one in a slot yet to be chosen.
        self._moved_to: dict[str, _SlotKey | None] = {}
        self._last_dropped: dict[_SlotKey, str] = {}
        self._last_task: dict[str, int] = {}
        for index in indices:
            task = request.tasks[index]
            try:
                self._follow(index, task)
            except _Refusal as refusal:
                self.faults.append(task_fault(index, task, *refusal.args))

    def _follow(self, index: int, task: Task) -> None:
        block = self._request.block
        box = self._arriving(task) if task.held_by or at_vehicle(block, task.origin) else self._stored(task)
        target = _key(slot) if (slot := slot_in_block(block, task.destination)) else None
        if target and target == self._slot_of(box) and not self._replanning:  # else it may have been rehandled
            raise _Refusal("destination", f"The destination is where {box_text(box)} already is.", "Another place.")
        if at_vehicle(block, task.destination):
            self._moved_to.pop(box, None)
        else:
            self._moved_to[box] = target
        if target:
            self._last_dropped[target] = box
        self.box_of[index], self._last_task[box] = box, index

    def _is_here(self, box: str | None) -> bool:
        return box in self._moved_to or (box in self._stock.by_name and box not in self._last_task)

    def _slot_of(self, box: str) -> _SlotKey | None:
        entry = None if box in self._last_task else self._stock.by_name.get(box)
        return (entry.bay, entry.row, entry.tier) if entry else self._moved_to.get(box)

    def _arriving(self, task: Task) -> str:
        if task.held_by and (self._is_here(task.container) or task.container in self._last_task):
            slot = None if task.container in self._last_task else self._slot_of(task.container or "")
            also = f"in the inventory, at {stack_text(slot[:2])}" if slot else "moved by an earlier task"
            detail = f"Container {shown(task.container)} is on the {task.held_by} crane, and also {also}."
            raise _Refusal("container", detail, "A box that is on a crane in no stack, and in no earlier task.")
        if self._is_here(task.container):
            detail = f"Container {shown(task.container)} arrives while it is already in the block."
            raise _Refusal("container", detail, "A container that is not in the block, or an earlier task removing it.")
        return task.container or private_name(task.id)

    def _stored(self, task: Task) -> str:
        box = self._box_at(task.origin, task.container) if isinstance(task.origin, Slot) else task.container or ""
        field = "container" if task.container else "origin"
        if not self._is_here(box):
            if box in self._last_task:
                taker = self._request.tasks[self._last_task[box]]
                detail = f"The box is claimed twice: {box_text(box)} has left the block with task {shown(taker.id)}."
            else:
                detail = f"Unknown container: {shown(box)} is not in the inventory, and no earlier task brings it."
            raise _Refusal(field, detail, "A container in the block. Tasks on one container run in list order.")
        if reason := self._stock.immovable.get(box):
            accepted = "A container in an open stack, which is not fixed and lies beneath none that is."
            raise _Refusal(field, f"The task needs {box_text(box)}, which {reason}.", accepted)
        return box

    def _box_at(self, origin: Slot, named: str | None) -> str:
        slot = _key(origin)
        candidates = [box for box in (self._stock.by_slot.get(slot), self._last_dropped.get(slot)) if box]
        if (
            not candidates
            and (box := self._stock.by_slot.get((slot[0] - 1, *slot[1:])))
            and self._stock.by_name[box].is_long
        ):
            detail = f"The slot at {slot_text(origin)} holds the second half of {box_text(box)}."
            raise _Refusal("origin", detail, f"Bay {slot[0] - 1}: a long box is known by its first bay.")
        if not candidates:
            detail = f"There is no box at {slot_text(origin)}, in the inventory or from an earlier task."
            raise _Refusal("origin", detail, "The slot of a box, or its container in place of the origin.")
        found = next((box for box in candidates if self._slot_of(box) == slot), candidates[-1])
        if named and named not in candidates:
            detail = f"The slot at {slot_text(origin)} holds {box_text(found)}, not {shown(named)}."
            raise _Refusal("container", detail, "An origin and a container that agree, or just one of them.")
        if not named and found != self._stock.by_slot.get(slot):
            detail = f"The slot at {slot_text(origin)} is filled only by an earlier task, with {box_text(found)}."
            raise _Refusal("origin", detail, "A container in both tasks: a slot alone means the inventory's box.")
        return named or found


def container_links(request: Request, box_of: Mapping[int, str]) -> Iterator[Link]:
    """Tasks on one container run in list order. A task that is skipped holds up the later ones too."""
    last_task: dict[str, int] = {}
    for index, task in enumerate(request.tasks):
        if box := box_of.get(index, task.container if request.skips_bad_tasks else None):
            if box in last_task and not task.held_by:
                yield Link(last_task[box], "drop", index, "pick", "container")
            last_task[box] = index


def _key(slot: Slot) -> _SlotKey:
    return slot.bay, slot.row, slot.tier or 1
