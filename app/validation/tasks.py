"""Each task taken by itself: its id, its places and its times."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from app.model.base import CRANE_NAMES, HORIZON_S, CraneName
from app.model.block import Block, Slot
from app.model.container import Container
from app.model.faults import Fault, task_fault
from app.model.places import slot_in_block, spot_of
from app.model.request import Request
from app.model.task import Task
from app.model.wording import shown, slot_text, stack_text
from app.validation.inventory import SAME_BAYS
from app.validation.lanes import own_lane_faults
from app.validation.layout import outside_faults
from app.validation.storage import cells_of
from app.validation.unread import Unread

_Cell = tuple[int, int]  # bay, row

# Leaves room for the longest plan, in any offset, within the years that a timestamp can hold.
_FIRST_YEAR, _LAST_YEAR = 2, 9900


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


def place_faults(request: Request, index: int, box: Container, closed: frozenset[_Cell]) -> list[Fault]:
    """The faults of one task's origin and destination. `box` describes its box."""
    task, block = request.tasks[index], request.block
    faults = list(_unstated_place_faults(index, task, stocked=request.inventory is not None))
    for field, place in ("origin", task.origin), ("destination", task.destination):
        if isinstance(place, Slot):
            faults += _slot_faults(block, closed, index, task, field, place, box)
    faults += own_lane_faults(block, index, task)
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


def double_claim_faults(request: Request, boxes: Sequence[Container], indices: Sequence[int]) -> Iterator[Fault]:
    """Without an inventory a slot is emptied at most once, then filled at most once, and boxes stand square."""
    claims: dict[tuple[str, _Cell], list[_Claim]] = defaultdict(list)
    for field in "origin", "destination":
        for index in indices:
            task = request.tasks[index]
            if not (slot := slot_in_block(request.block, getattr(task, field))):
                continue
            claim, cells = (
                _Claim(task, slot, boxes[index].is_long),
                [*cells_of(slot.bay, slot.row, boxes[index].is_long)],
            )
            rivals = [other for cell in cells for other in claims[field, cell]]
            if field == "destination" and claim.tier > 1:  # what the picks leave behind covers the same bays as they
                picks = (claims["origin", cell] for cell in cells)
                rivals += [
                    each[0]
                    for each in picks
                    if each and not each[0].covers_same_bays(claim) and min(pick.tier for pick in each) > 1
                ]
            if problem := next(filter(None, (_clash(field, claim, other) for other in rivals)), None):
                yield task_fault(index, task, field, *problem)
            else:
                for cell in cells:
                    claims[field, cell].append(claim)


class _Claim(NamedTuple):
    task: Task
    slot: Slot
    is_long: bool

    @property
    def tier(self) -> int:
        return self.slot.tier or 1

    def covers_same_bays(self, other: "_Claim") -> bool:
        return (self.slot.bay, self.is_long) == (other.slot.bay, other.is_long)


def _clash(field: str, claim: _Claim, other: _Claim) -> tuple[str, str] | None:
    """What is wrong with two claims on one cell, and what would be accepted."""
    if not claim.covers_same_bays(other):
        relation = "overlap" if claim.tier == other.tier else "share a stack with"
        box = f"the box of task {shown(other.task.id)} at {slot_text(other.slot)}"
        return f"The box at {slot_text(claim.slot)} would {relation} {box}, which covers other bays.", SAME_BAYS
    if claim.tier == other.tier:
        detail = f"The slot at {slot_text(claim.slot)} is claimed twice: it is the {field} of {shown(other.task.id)}."
        return detail, f"A slot that is no other task's {field}."
    return None


def _unstated_place_faults(index: int, task: Task, stocked: bool) -> Iterator[Fault]:
    if task.origin is None and not (stocked and task.container) and not task.any_of:
        accepted = 'An origin ("sea", "land" or a slot), or a container that the inventory lists.'
        detail = "The task has no origin" + (" and no container." if stocked else ", and there is no inventory.")
        yield task_fault(index, task, "origin", detail, accepted)
    if task.destination == "yard" and not stocked:
        detail = 'A slot for "yard" can be chosen only with an inventory.'
        yield task_fault(index, task, "destination", detail, "A slot, or an inventory ([] for an empty block).")


def _slot_faults(
    block: Block, closed: frozenset[_Cell], index: int, task: Task, field: str, slot: Slot, box: Container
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


def clock_faults(request: Request, unread: Unread) -> Iterator[Fault]:
    """Times given as dates that cannot be put on the plan's clock."""
    start = request.start_time
    if start and not _FIRST_YEAR <= start.year <= _LAST_YEAR:
        yield Fault(
            pointer="/start_time",
            detail=f"Timestamps counted from the year {start.year} could overflow.",
            accepted=f"A time in the years {_FIRST_YEAR} to {_LAST_YEAR}.",
        )
    for index, task in enumerate(request.tasks):
        times = ("release", task.release_s, task.release_at), ("due", task.due_s, task.due_at)
        for name, seconds, moment in *times, ("leaves", task.leaves_s, task.leaves_at):
            if moment and not unread.start_time and (problem := moment_problem(name, seconds, moment, start)):
                yield task_fault(index, task, f"{name}_at", *problem)
    for index, box in enumerate(() if unread.start_time else request.inventory or ()):
        if box.leaves_at and (problem := moment_problem("leaves", box.leaves_s, box.leaves_at, start)):
            yield Fault(pointer=f"/inventory/{index}/leaves_at", detail=problem[0], accepted=problem[1])


def moment_problem(
    name: str, seconds: float | None, moment: datetime, start: datetime | None
) -> tuple[str, str] | None:
    """What is wrong with the field `<name>_at`, and what would be accepted."""
    if seconds is not None:
        return f"Both {name}_s and {name}_at are given.", "One of the two."
    if start is None:
        return f"{name}_at needs the request's start_time.", f"A start_time in the request, or {name}_s."
    if abs((moment - start).total_seconds()) > HORIZON_S:
        days = abs(moment - start).days
        return f"{name}_at is {days:,} days from start_time.", f"A time within {HORIZON_S // 86_400} days of it."
    return None
